//! Types that were read together.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Error, Result, Severity};

use crate::{Declaration, WithMixins};

/// The types of a directory, or some of them. It owns its data, and knows no format.
#[derive(Debug, Clone, Default)]
pub struct Model {
    declarations: Vec<Arc<Declaration>>,
    /// The faults of whole files, and of names that are declared twice.
    pub faults: Vec<Diagnostic>,
    /// Types that entries name, and that code which could not be read may declare.
    pub unread_types: FxHashSet<String>,
}

impl Model {
    /// Of two declarations with one name, the first is kept and the second becomes a fault.
    pub fn new(mut declarations: Vec<Arc<Declaration>>, mut faults: Vec<Diagnostic>) -> Model {
        declarations.sort_by(|left, right| left.name.cmp(&right.name));
        declarations.dedup_by(|second, first| {
            let is_duplicate = second.name == first.name;
            if is_duplicate {
                faults.push(second.duplicate_of(first));
            }
            is_duplicate
        });
        Model { declarations, faults, unread_types: FxHashSet::default() }
    }

    /// Refuses a model in which a file does not parse, or a name is declared twice.
    pub fn expect_readable(&self) -> Result<()> {
        let errors = self.faults.iter().filter(|fault| fault.severity() == Severity::Error);
        Error::unless_empty(errors.cloned().collect())
    }

    /// The schemas and mixins, in the order of their names.
    pub fn declarations(&self) -> &[Arc<Declaration>] {
        &self.declarations
    }

    /// Takes the [`declarations`](Self::declarations) out.
    pub fn into_declarations(self) -> Vec<Arc<Declaration>> {
        self.declarations
    }

    /// The schema or mixin called `name`.
    pub fn get(&self, name: &str) -> Option<&Declaration> {
        let found = self.declarations.binary_search_by(|other| other.name.as_str().cmp(name));
        Some(&self.declarations[found.ok()?])
    }

    /// A type with the mixins that it takes in.
    pub fn with_mixins<'m>(&'m self, declaration: &'m Declaration) -> WithMixins<'m> {
        WithMixins::new(declaration, |name| self.get(name), |_| true)
    }

    /// The types that have the entries of the type `giver`: itself, and those that take it in.
    pub fn receivers_of(&self, giver: &str) -> Vec<WithMixins<'_>> {
        let mut receivers = Vec::new();
        for declaration in &self.declarations {
            let receiver = self.with_mixins(declaration);
            if receiver.givers().any(|other| other.name == giver) {
                receivers.push(receiver);
            }
        }
        receivers
    }
}
