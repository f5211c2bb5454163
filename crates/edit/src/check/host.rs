//! A schema with the entries of its mixins, as the passes of a check see it.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, codes};
use schemast_model::graph::{Cardinality, Storage};
use schemast_model::naming;
use schemast_vocabulary::FieldType;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::{Finding, Opacity};
use crate::format::builders::read::{Merged, Omissions, Reading};

/// An entry, and the schema or mixin that has it in its list.
#[derive(Clone, Copy)]
pub(crate) struct Given<'r, 'a> {
    pub(crate) giver: &'r Reading<'a>,
    pub(crate) entry: &'r WrittenEntry<'a>,
}

impl<'r> Given<'r, '_> {
    pub(crate) fn chain(&self) -> &'r Chain {
        &self.entry.chain
    }

    pub(crate) fn name(&self) -> &'r str {
        self.chain().name()
    }

    /// Of a field.
    pub(crate) fn column(&self) -> &'r str {
        self.chain().text_of(Method::StorageKey).unwrap_or(self.name())
    }
}

pub(crate) struct Host<'r, 'a> {
    pub(crate) merged: Merged<'r, 'a>,
    pub(crate) fields: Vec<Given<'r, 'a>>,
    pub(crate) edges: Vec<Given<'r, 'a>>,
    pub(crate) indexes: Vec<Given<'r, 'a>>,
    pub(crate) annotations: Vec<Given<'r, 'a>>,
    /// One for each edge, unless it could not be resolved.
    pub(crate) relations: Vec<Option<Relation>>,
    /// The position of the first field, and of the first edge, with each name.
    positions: [FxHashMap<&'r str, usize>; 2],
    opacity: Opacity,
}

pub(crate) struct Relation {
    /// Among the hosts.
    pub(crate) target: usize,
    /// Among the edges of the target.
    pub(crate) inverse: Option<usize>,
    pub(crate) cardinality: Cardinality,
    pub(crate) is_symmetric: bool,
    pub(crate) storage: Storage,
    /// Whether opaque code or another fault leaves no doubt about the cardinality.
    pub(super) is_certain: bool,
}

impl<'r, 'a> Host<'r, 'a> {
    pub(super) fn new(merged: Merged<'r, 'a>, omitted: &Omissions, opacity: Opacity) -> Self {
        let [fields, edges, indexes, annotations] =
            [Part::Field, Part::Edge, Part::Index, Part::Annotation].map(|part| {
                let entries = merged
                    .entries(part)
                    .into_iter()
                    .filter(|(_, entry)| !omitted.entries.contains(&entry.id()));
                entries.map(|(giver, entry)| Given { giver, entry }).collect::<Vec<_>>()
            });
        let positions = [&fields, &edges].map(|all| {
            all.iter().enumerate().rev().map(|(at, given)| (given.name(), at)).collect()
        });
        let relations = edges.iter().map(|_| None).collect();
        Host { merged, fields, edges, indexes, annotations, relations, positions, opacity }
    }

    pub(crate) fn name(&self) -> &'r str {
        self.merged.own.name()
    }

    pub(crate) fn field(&self, name: &str) -> Option<Given<'r, 'a>> {
        Some(self.fields[*self.positions[0].get(name)?])
    }

    pub(crate) fn edge_position(&self, name: &str) -> Option<usize> {
        self.positions[1].get(name).copied()
    }

    pub(crate) fn annotation(&self, head: Head) -> Option<Given<'r, 'a>> {
        self.annotations.iter().copied().find(|given| given.chain().head == head)
    }

    /// Whether this list may have entries that were not read.
    pub(super) fn is_open(&self, part: Part) -> bool {
        self.opacity == Opacity::MayHideEntries && self.merged.may_have_more(part)
    }

    pub(crate) fn table(&self) -> String {
        let given =
            self.annotation(Head::SqlTable).and_then(|table| table.chain().args[0].as_str());
        given.map_or_else(|| naming::table(self.name()), str::to_owned)
    }

    pub(crate) fn key(&self) -> Vec<&'r str> {
        self.annotation(Head::SqlKey).map_or_else(|| vec!["id"], |key| key.chain().args[0].strs())
    }

    pub(crate) fn has_implicit_id(&self) -> bool {
        self.field("id").is_none() && self.key() == ["id"]
    }

    /// The type of a field, which may be the implicit `id`.
    pub(super) fn field_type(&self, name: &str) -> Option<FieldType> {
        match self.field(name).map(|field| field.chain().head) {
            Some(Head::Field(field_type)) => Some(field_type),
            _ => (name == "id" && self.has_implicit_id()).then_some(FieldType::Int),
        }
    }

    pub(super) fn finding(
        &self,
        culprit: Given<'r, 'a>,
        diagnostic: Diagnostic,
    ) -> Finding<'r, 'a> {
        Finding { diagnostic, host: self.name(), culprit: Some(culprit) }
    }

    /// The fault of naming a field that the type does not have.
    pub(super) fn missing_field(&self, name: &str) -> Option<Diagnostic> {
        if self.field_type(name).is_some() || self.is_open(Part::Field) {
            return None;
        }
        let fault = Diagnostic::error(
            codes::UNKNOWN_FIELD,
            format!("`{}` has no field `{name}`", self.name()),
        );
        Some(match self.edge_position(name) {
            Some(_) => {
                fault.with_help(format!("`{name}` is an edge; an index names those with `edges`"))
            }
            None => fault
                .with_help("add the field, or take the name out")
                .suggesting(name, self.fields.iter().map(Given::name)),
        })
    }
}
