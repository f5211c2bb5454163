//! What an importer says so that its types and entries can be recognised.

use std::fmt;
use std::rc::Rc;

use schemast_base::{Diagnostic, Location};
use schemast_model::Definition;

use super::existing::ExistingEntry;
use super::record::Record;

/// How an import tells which type or entry each of its own is.
#[derive(Debug, Clone, Copy)]
pub enum Recognition {
    /// By name. What was renamed here is still known by its first name.
    ByName,
    /// The importer has worked it out, and gives the names that types and entries have here.
    AsNamed,
    /// Types are as named. Entries go by a number that renames leave alone, so the source can rename
    /// them, and an imported entry that it no longer has is removed.
    ByNumber(Numbering),
}

/// The policy of a source that numbers its entries.
#[derive(Debug, Clone, Copy)]
pub struct Numbering {
    /// Reads the mark of an entry of a type. It is also asked about the implicit `id`.
    pub mark_of: fn(&Definition, &ExistingEntry<'_>) -> Mark,
    /// Whether an import may have given the first name to an entry that the source calls by the second.
    pub is_name_for: fn(&str, &str) -> bool,
    /// What the source calls a type, for messages.
    pub type_noun: &'static str,
    /// What the source calls an entry, for messages.
    pub entry_noun: &'static str,
}

/// What ties an entry that exists to a source that numbers its entries.
#[derive(Debug, Clone, Default)]
pub struct Mark {
    /// Its number, if it has one.
    pub number: Option<i64>,
    /// The name that it has, or would have, in the source.
    pub source_name: String,
    /// Empty unless it was imported.
    pub record: Record,
    /// Whether it is an inverse that an import made up, which goes when its edge does.
    pub is_companion: bool,
}

/// A type of the source, as far as it takes to recognise it.
#[derive(Debug)]
pub struct TypeOutline<'a> {
    /// The name that it gets if it is new. Edges and mixin lists of the source call it so.
    pub name: String,
    /// The name that it has here, if the source asks that it be renamed to `name`.
    pub renames: Option<String>,
    /// Its full name in the source, for messages.
    pub source_name: String,
    /// Its fields and edges.
    pub entries: Vec<EntryOutline<'a>>,
    /// Where the source has it.
    pub origin: Origin<'a>,
}

/// A field or an edge of the source, as far as it takes to recognise it.
#[derive(Debug)]
pub struct EntryOutline<'a> {
    /// The name that it gets if it is new and that name is free.
    pub name: String,
    /// What the indexes, keys and edges of the source call it.
    pub source_name: String,
    /// Whether it is a field or an edge.
    pub kind: EntryKind,
    /// Its number, if the source numbers its entries.
    pub number: Option<i64>,
    /// Where the source has it.
    pub origin: Origin<'a>,
}

/// The two kinds of entry that have names. They share one name space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    /// A field.
    Field,
    /// An edge.
    Edge,
}

/// A place in the source, or none. It is looked up only for a message, since that may be slow.
#[derive(Clone, Default)]
pub struct Origin<'a>(Option<Rc<dyn Fn() -> Location + 'a>>);

impl<'a> Origin<'a> {
    /// The place that `locate` gives.
    pub fn new(locate: impl Fn() -> Location + 'a) -> Self {
        Origin(Some(Rc::new(locate)))
    }

    pub(super) fn is_known(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn location(&self) -> Option<Location> {
        self.0.as_ref().map(|locate| locate())
    }

    /// Points a fault that was found in the schema files at the source that caused it.
    pub(super) fn blame(&self, fault: Diagnostic) -> Diagnostic {
        match self.location() {
            Some(location) => fault.caused_at(location, "it concerns this code"),
            None => fault,
        }
    }
}

impl fmt::Debug for Origin<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Origin").field(&self.location()).finish()
    }
}
