//! The types that the directory has before an import.

use rustc_hash::FxHashMap;
use schemast_base::Result;
use schemast_model::Definition;
use schemast_vocabulary::Annotation;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::settings::RenamedFrom;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::outline::{EntryKind, Mark};
use super::pairing::KnownAs;
use crate::Context;

/// Every schema and mixin, each with the entries of its mixins.
#[derive(Debug)]
pub struct Existing {
    definitions: Vec<Definition>,
    positions: FxHashMap<String, usize>,
}

/// A field or an edge that a type has now.
#[derive(Debug, Clone)]
pub struct ExistingEntry<'a> {
    /// What it is called now.
    pub name: &'a str,
    /// `None` for the implicit `id`.
    pub chain: Option<&'a Chain>,
    /// Where it is written.
    pub giver: Giver<'a>,
    /// What an earlier import or export left on it. It is read only for a match by number.
    pub mark: Mark,
}

/// Where an entry of a type is written. An import changes only those of the type itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Giver<'a> {
    /// In the type.
    Itself,
    /// In the mixin of this name, or in one that it takes in.
    Mixin(&'a str),
    /// Nowhere: it is the `id` that a type has without saying so.
    Implicit,
}

impl Existing {
    /// Reads all types. A directory that has no files, or is not there, has none.
    pub fn read(context: &Context) -> Result<Existing> {
        let mut definitions = Vec::new();
        if context.has_files() {
            (definitions, _) = context.merged_definitions()?;
        }

        let mut positions = FxHashMap::default();
        for (position, definition) in definitions.iter().enumerate() {
            positions.insert(definition.name.clone(), position);
        }
        Ok(Existing { definitions, positions })
    }

    /// In the order of their names.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// The type that is called `name` now.
    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.positions.get(name).map(|&position| &self.definitions[position])
    }

    /// The fields of a type, and then its edges.
    pub(super) fn entries_of<'a>(&'a self, definition: &'a Definition) -> Vec<ExistingEntry<'a>> {
        let mut givers = FxHashMap::default();
        for mixin in definition.mixins.iter().filter_map(|mixin| self.get(mixin.name())) {
            for chain in chains_of(mixin) {
                givers.insert(chain.name(), Giver::Mixin(&mixin.name));
            }
        }

        chains_of(definition)
            .map(|chain| ExistingEntry {
                name: chain.name(),
                chain: Some(chain),
                giver: givers.get(chain.name()).copied().unwrap_or(Giver::Itself),
                mark: Mark::default(),
            })
            .collect()
    }
}

fn chains_of(definition: &Definition) -> impl Iterator<Item = &Chain> {
    let fields = definition.fields.iter().map(|field| &field.0);
    fields.chain(definition.edges.iter().map(|edge| &edge.0))
}

/// The names that a type has and had.
pub(super) fn names_of_type(definition: &Definition) -> KnownAs<'_> {
    let hint = RenamedFrom::of(&definition.annotations);
    KnownAs { current: &definition.name, first: hint.map(|hint| hint.name) }
}

impl<'a> ExistingEntry<'a> {
    pub(super) fn implicit_id() -> Self {
        ExistingEntry { name: "id", chain: None, giver: Giver::Implicit, mark: Mark::default() }
    }

    /// Whether it is a field or an edge.
    pub fn kind(&self) -> EntryKind {
        self.chain.map_or(EntryKind::Field, kind_of)
    }

    /// Its annotations.
    pub fn annotations(&self) -> Vec<&'a Annotation> {
        self.chain.map(Chain::annotations).unwrap_or_default()
    }

    /// Whether an import that keeps a record has given it or taken it over.
    pub fn was_imported(&self) -> bool {
        !self.mark.record.is_empty()
    }

    /// For an `edge::from`, the edge that it answers.
    pub(super) fn inverse_of(&self) -> Option<&'a str> {
        let chain = self.chain?;
        (chain.head == Head::From).then(|| chain.str(2))
    }

    pub(super) fn names(&self) -> KnownAs<'a> {
        let first = self.chain.and_then(|chain| chain.text_of(Method::RenamedFrom));
        KnownAs { current: self.name, first }
    }
}

/// Of the chain of a field or an edge.
pub(super) fn kind_of(chain: &Chain) -> EntryKind {
    if chain.head.part() == Part::Edge { EntryKind::Edge } else { EntryKind::Field }
}
