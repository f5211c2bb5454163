//! Finding every fault of a model, in ordered passes. A pass says nothing of what an earlier one
//! could not resolve, so one mistake gives one message.

mod entries;
mod members;
mod merged_schema;
mod nodes;
mod relations;
mod storage;

use std::collections::HashSet;

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Severity, workers};

pub use self::merged_schema::{MergedSchema, Relation};
pub use self::storage::{StoredKind, StoredName};
use crate::{Declaration, EntryId, GivenEntry, Kind, Model, WithMixins};

impl Model {
    /// Every fault of the model with `others` among them, each once, in the order of files and lines.
    /// Opaque code is a warning.
    pub fn check(&self, others: Vec<Diagnostic>) -> Vec<Diagnostic> {
        Checker::run(self, &Omissions::default(), Opacity::MayHideEntries).report(others)
    }
}

/// What to make of a name that is not found in a list with opaque code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Opacity {
    /// It is no fault, since that code may give it.
    MayHideEntries,
    /// It is a fault. Comparing two such runs shows what an edit would leave dangling.
    HidesNothing,
}

/// What to leave out of a [`Model`], to see how it would fare without.
#[derive(Debug, Default, Clone)]
pub struct Omissions {
    /// The names of types.
    pub types: FxHashSet<String>,
    /// Entries of the other types.
    pub entries: FxHashSet<EntryId>,
}

/// A fault, and what it comes from.
pub struct Finding<'m> {
    /// The message.
    pub diagnostic: Diagnostic,
    /// The name of the type in which it shows.
    pub type_name: &'m str,
    /// The entry without which it would not show.
    pub culprit: Option<GivenEntry<'m>>,
}

/// A model with its mixins merged and its edges paired, and the faults that were found on the way.
pub struct Checker<'m> {
    model: &'m Model,
    omitted: &'m Omissions,
    opacity: Opacity,
    /// The schemas, in the order of their names.
    pub schemas: Vec<MergedSchema<'m>>,
    findings: Vec<Finding<'m>>,
}

impl<'m> Checker<'m> {
    /// Runs all passes.
    pub fn run(model: &'m Model, omitted: &'m Omissions, opacity: Opacity) -> Self {
        let mut checker = Checker::relating(model, omitted, opacity);

        let declarations: Vec<&Declaration> = checker.declarations().collect();
        let of_entries =
            workers::map(&declarations, |declaration| checker.entry_findings(declaration));
        let (of_storage, of_members) = workers::both(
            || checker.storage_findings(),
            || workers::map(&checker.schemas, members::check),
        );

        checker.findings.splice(..0, of_entries.into_iter().flatten());
        checker.findings.extend(of_members.into_iter().flatten());
        checker.findings.extend(of_storage);
        checker
    }

    /// Merges the mixins and pairs the edges, and has the findings of that pass alone.
    pub fn relating(model: &'m Model, omitted: &'m Omissions, opacity: Opacity) -> Self {
        let mut checker =
            Checker { model, omitted, opacity, schemas: Vec::new(), findings: Vec::new() };

        let mut schemas: Vec<&Declaration> = checker.declarations().collect();
        schemas.retain(|declaration| declaration.kind == Kind::Schema);
        checker.schemas = workers::map(&schemas, |declaration| {
            MergedSchema::new(checker.with_mixins(declaration), omitted, opacity)
        });

        checker.relate();
        checker
    }

    fn declarations(&self) -> impl Iterator<Item = &'m Declaration> + use<'m> {
        let omitted = self.omitted;
        let all = self.model.declarations().iter().map(|declaration| &**declaration);
        all.filter(|declaration| !omitted.types.contains(&declaration.name))
    }

    fn declaration(&self, name: &str) -> Option<&'m Declaration> {
        if self.omitted.types.contains(name) { None } else { self.model.get(name) }
    }

    fn with_mixins(&self, declaration: &'m Declaration) -> WithMixins<'m> {
        WithMixins::new(
            declaration,
            |name| self.declaration(name),
            |entry| !self.omitted.entries.contains(&entry.id),
        )
    }

    /// The position of a schema among the [`schemas`](Self::schemas).
    pub fn schema_position(&self, name: &str) -> Option<usize> {
        self.schemas.binary_search_by(|schema| schema.name().cmp(name)).ok()
    }

    /// The errors and the warnings, without those about opaque code and whole files.
    pub fn findings(&self) -> &[Finding<'m>] {
        &self.findings
    }

    /// The findings that are errors.
    pub fn errors(&self) -> impl Iterator<Item = &Finding<'m>> {
        self.findings.iter().filter(|finding| finding.diagnostic.severity() == Severity::Error)
    }

    /// The findings, the faults of whole files, the opaque code and `others`, each once.
    fn report(&self, others: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let mut faults = self.model.faults.clone();
        faults.extend(self.declarations().flat_map(Declaration::opaque).cloned());
        faults.extend(self.findings.iter().map(|finding| finding.diagnostic.clone()));
        faults.extend(others);

        let mut seen = HashSet::new();
        faults.retain(|fault| seen.insert(fault.to_string()));
        faults.sort_by_cached_key(|fault| {
            fault.location().map(|location| (location.path().to_owned(), location.span))
        });
        faults
    }
}
