//! A schema or a mixin as its file declares it, in whatever format.

use std::sync::Arc;

use schemast_base::{Diagnostic, Location, codes};
use schemast_vocabulary::signature::Part;

use crate::{Entry, TypeId};

/// Which trait a type implements.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// [`Schema`](schemast_vocabulary::Schema).
    Schema,
    /// [`Mixin`](schemast_vocabulary::Mixin).
    Mixin,
}

impl Kind {
    /// The name of the trait.
    #[doc(hidden)]
    pub fn trait_name(self) -> &'static str {
        match self {
            Kind::Schema => "Schema",
            Kind::Mixin => "Mixin",
        }
    }

    /// The word for it in messages.
    #[doc(hidden)]
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Schema => "schema",
            Kind::Mixin => "mixin",
        }
    }
}

/// A type with its own entries. Nothing in it has been checked.
#[derive(Debug, Clone)]
pub struct Declaration {
    /// Its identity.
    pub id: TypeId,
    /// Its name.
    pub name: String,
    /// Whether it is a schema or a mixin.
    pub kind: Kind,
    /// Its doc comment, without the marks.
    pub comment: Option<String>,
    /// Where its name is written.
    pub location: Location,
    /// Where the code starts that makes it a schema or a mixin.
    pub body_location: Location,
    /// Its lists, in the order of [`Part::ALL`].
    pub lists: [EntryList; 5],
}

/// One of the five lists of a type.
#[derive(Debug, Clone, Default)]
pub struct EntryList {
    /// The entries that are known at least by name.
    pub entries: Vec<Arc<Entry>>,
    /// Code that may add other entries.
    pub opaque: Vec<Diagnostic>,
}

impl Declaration {
    /// One of its lists.
    pub fn list(&self, part: Part) -> &EntryList {
        &self.lists[part as usize]
    }

    /// The entries of one of its lists.
    pub fn entries(&self, part: Part) -> &[Arc<Entry>] {
        &self.list(part).entries
    }

    /// The entries of all its lists.
    pub fn all_entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.lists.iter().flat_map(|list| &list.entries)
    }

    /// All the code in this type that could not be read.
    pub fn opaque(&self) -> impl Iterator<Item = &Diagnostic> {
        self.lists.iter().flat_map(EntryList::all_opaque)
    }

    /// The error for having the name of `first`.
    pub fn duplicate_of(&self, first: &Declaration) -> Diagnostic {
        // One struct may be declared a schema twice.
        let location =
            if self.location == first.location { &self.body_location } else { &self.location };
        let message = format!("the type `{}` is declared twice", self.name);
        Diagnostic::error(codes::DUPLICATE_TYPE, message)
            .at(location.clone())
            .with_related(first.location.clone(), "it is first declared here")
            .with_help("a name must be unique in the whole directory; rename or delete one of them by hand")
    }
}

impl EntryList {
    /// The opaque code of the list, and then that within its entries.
    pub fn all_opaque(&self) -> impl Iterator<Item = &Diagnostic> {
        self.opaque.iter().chain(self.entries.iter().flat_map(|entry| &entry.opaque))
    }
}
