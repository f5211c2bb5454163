//! An edge with its inverse: their cardinality, and which kind of storage that takes.

use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::signature::Method;

use crate::GivenEntry;
use crate::check::{Checker, Finding, MergedSchema};
use crate::graph::{Cardinality, Storage};

/// What only the edge on the side of the key can say.
const KEY_METHODS: [Method; 3] = [Method::Field, Method::KeyFields, Method::References];

/// What either edge can say for both.
const SHARED_METHODS: [Method; 3] = [Method::StorageKey, Method::OnDelete, Method::Through];

/// One end of a relation, with the edge that leaves it if there is one.
#[derive(Clone, Copy)]
pub(super) struct End<'c, 'm> {
    pub(super) schema: &'c MergedSchema<'m>,
    pub(super) edge: Option<GivenEntry<'m>>,
}

impl<'m> End<'_, 'm> {
    pub(super) fn has(self, method: Method) -> bool {
        self.edge.is_some_and(|edge| edge.chain().has(method))
    }

    pub(super) fn text_of(self, method: Method) -> Option<&'m str> {
        self.edge?.chain().text_of(method)
    }

    pub(super) fn texts_of(self, method: Method) -> Vec<&'m str> {
        self.edge.map(|edge| edge.chain().texts_of(method)).unwrap_or_default()
    }

    pub(super) fn has_opaque_code(self) -> bool {
        self.edge.is_some_and(|edge| !edge.entry.opaque.is_empty())
    }

    /// A modifier by which the edge claims that its own table holds the key.
    pub(super) fn key_method(self) -> Option<Method> {
        KEY_METHODS.into_iter().find(|&method| self.has(method))
    }
}

/// A relation, from the end that declares it with `edge::to`.
pub(super) struct EdgePair<'c, 'm> {
    /// The end with the `edge::to`.
    pub(super) near: End<'c, 'm>,
    /// Its target, with the `edge::from` if there is one.
    pub(super) far: End<'c, 'm>,
    /// The name of the `edge::to`.
    pub(super) name: &'m str,
    pub(super) cardinality: Cardinality,
    /// Whether the edge leads to its own type and serves as its own inverse.
    pub(super) is_symmetric: bool,
    pub(super) findings: Vec<Finding<'m>>,
}

impl<'c, 'm> EdgePair<'c, 'm> {
    pub(super) fn new(near: End<'c, 'm>, far: End<'c, 'm>, name: &'m str) -> Self {
        let is_unique = near.has(Method::Unique);
        let is_symmetric = far.edge.is_none() && near.schema.name() == far.schema.name();
        let inverse_is_unique = if far.edge.is_some() {
            far.has(Method::Unique)
        } else if is_symmetric {
            is_unique
        } else {
            // A lone edge is many-to-one or one-to-many.
            !is_unique
        };

        let cardinality = Cardinality::of(is_unique, inverse_is_unique);
        EdgePair { near, far, name, cardinality, is_symmetric, findings: Vec::new() }
    }

    /// How the relation is stored. What stands against that is added to the findings.
    pub(super) fn storage(&mut self, checker: &Checker<'m>) -> Storage {
        self.check_agreement();

        let EdgePair { near, far, .. } = *self;
        match self.cardinality {
            Cardinality::ManyToMany => Storage::JoinTable(self.join_table(checker)),
            Cardinality::ManyToOne => Storage::OwnKey(self.foreign_key(near, far)),
            Cardinality::OneToOne if self.is_symmetric => {
                Storage::OwnKey(self.foreign_key(near, far))
            }
            Cardinality::OneToOne | Cardinality::OneToMany => {
                Storage::TargetKey(self.foreign_key(far, near))
            }
        }
    }

    fn check_agreement(&mut self) {
        if self.near.has(Method::Required) && self.far.has(Method::Required) {
            let message = "an edge and its inverse are both required";
            let fault = Diagnostic::error(codes::BAD_EDGE, message)
                .with_help("neither row could be created first; leave one of them optional");
            self.report(self.far, Method::Required, fault);
        }

        for method in SHARED_METHODS {
            if let Some(near_text) = self.near.text_of(method)
                && let Some(far_text) = self.far.text_of(method)
                && near_text != far_text
            {
                let message = format!("an edge and its inverse differ in `{}`", method.name());
                let fault = Diagnostic::error(codes::BAD_EDGE, message)
                    .with_help("they are one relation, so one of them is enough to say it");
                self.report(self.far, method, fault);
            }
        }
    }

    /// Reports a fault at the call of `method` on the edge of `end`, if there is such an edge.
    pub(super) fn report(&mut self, end: End<'c, 'm>, method: Method, fault: Diagnostic) {
        if let Some(edge) = end.edge {
            self.findings.push(end.schema.finding(edge, fault.at(edge.entry.locate_call(method))));
        }
    }

    /// What either edge gives to `method`.
    pub(super) fn text_of(&self, method: Method) -> Option<&'m str> {
        self.near.text_of(method).or_else(|| self.far.text_of(method))
    }
}
