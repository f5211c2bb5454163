//! A schema with the entries of its mixins, as the passes of a check see it.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::FieldType;
use schemast_vocabulary::signature::{Head, Part};

use super::{Finding, Opacity};
use crate::check::Omissions;
use crate::graph::{Cardinality, Storage};
use crate::{GivenEntry, WithMixins, naming};

pub struct MergedSchema<'m> {
    pub merged: WithMixins<'m>,
    pub fields: Vec<GivenEntry<'m>>,
    pub edges: Vec<GivenEntry<'m>>,
    pub indexes: Vec<GivenEntry<'m>>,
    pub annotations: Vec<GivenEntry<'m>>,
    /// One for each edge, unless it could not be resolved.
    pub relations: Vec<Option<Relation>>,
    /// The position of the first field, and of the first edge, with each name.
    positions: [FxHashMap<&'m str, usize>; 2],
    opacity: Opacity,
}

pub struct Relation {
    /// Among the schemas.
    pub target: usize,
    /// Among the edges of the target.
    pub inverse: Option<usize>,
    pub cardinality: Cardinality,
    pub is_symmetric: bool,
    pub storage: Storage,
    /// Whether opaque code or another fault leaves no doubt about the cardinality.
    pub(super) is_certain: bool,
}

impl<'m> MergedSchema<'m> {
    pub(super) fn new(merged: WithMixins<'m>, omitted: &Omissions, opacity: Opacity) -> Self {
        let [fields, edges, indexes, annotations] =
            [Part::Field, Part::Edge, Part::Index, Part::Annotation].map(|part| {
                let entries = merged
                    .entries(part)
                    .into_iter()
                    .filter(|given| !omitted.entries.contains(&given.entry.id));
                entries.collect::<Vec<_>>()
            });
        let positions = [&fields, &edges].map(|all| {
            all.iter().enumerate().rev().map(|(at, given)| (given.name(), at)).collect()
        });
        let relations = edges.iter().map(|_| None).collect();
        MergedSchema { merged, fields, edges, indexes, annotations, relations, positions, opacity }
    }

    pub fn name(&self) -> &'m str {
        self.merged.name()
    }

    pub fn field(&self, name: &str) -> Option<GivenEntry<'m>> {
        Some(self.fields[*self.positions[0].get(name)?])
    }

    pub fn edge_position(&self, name: &str) -> Option<usize> {
        self.positions[1].get(name).copied()
    }

    pub fn annotation(&self, head: Head) -> Option<GivenEntry<'m>> {
        self.annotations.iter().copied().find(|given| given.chain().head == head)
    }

    /// Whether this list may have entries that were not read.
    pub(super) fn is_open(&self, part: Part) -> bool {
        self.opacity == Opacity::MayHideEntries && self.merged.may_have_more(part)
    }

    pub fn table(&self) -> String {
        let given =
            self.annotation(Head::SqlTable).and_then(|table| table.chain().args[0].as_str());
        given.map_or_else(|| naming::table(self.name()), str::to_owned)
    }

    pub fn key(&self) -> Vec<&'m str> {
        self.annotation(Head::SqlKey).map_or_else(|| vec!["id"], |key| key.chain().args[0].strs())
    }

    pub fn has_implicit_id(&self) -> bool {
        self.field("id").is_none() && self.key() == ["id"]
    }

    /// The type of a field, which may be the implicit `id`.
    pub(super) fn field_type(&self, name: &str) -> Option<FieldType> {
        match self.field(name).map(|field| field.chain().head) {
            Some(Head::Field(field_type)) => Some(field_type),
            _ => (name == "id" && self.has_implicit_id()).then_some(FieldType::Int),
        }
    }

    pub(super) fn finding(&self, culprit: GivenEntry<'m>, diagnostic: Diagnostic) -> Finding<'m> {
        Finding { diagnostic, schema: self.name(), culprit: Some(culprit) }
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
                .suggesting(name, self.fields.iter().map(GivenEntry::name)),
        })
    }
}
