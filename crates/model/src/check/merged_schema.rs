//! A schema with the entries of its mixins, as the passes of a check see it.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::FieldType;
use schemast_vocabulary::chain::Arg;
use schemast_vocabulary::signature::{Head, Part};

use super::{Finding, Omissions, Opacity};
use crate::graph::{Cardinality, Storage};
use crate::{GivenEntry, WithMixins, naming};

/// A schema whose lists start with the entries of its mixins, and lack those that are omitted.
pub struct MergedSchema<'m> {
    /// The type and its mixins.
    pub merged: WithMixins<'m>,
    /// Its fields, without the implicit `id`.
    pub fields: Vec<GivenEntry<'m>>,
    /// Its edges.
    pub edges: Vec<GivenEntry<'m>>,
    /// Its indexes.
    pub indexes: Vec<GivenEntry<'m>>,
    /// Its annotations that no later one overrides.
    pub annotations: Vec<GivenEntry<'m>>,
    /// One for each edge, unless it could not be resolved.
    pub relations: Vec<Option<Relation>>,
    field_positions: FxHashMap<&'m str, usize>,
    edge_positions: FxHashMap<&'m str, usize>,
    opacity: Opacity,
}

/// What an edge comes to once it is paired with its inverse.
pub struct Relation {
    /// The position of its target among the schemas.
    pub target: usize,
    /// The position of its inverse among the edges of the target.
    pub inverse: Option<usize>,
    /// How many rows there are at each end.
    pub cardinality: Cardinality,
    /// Whether it leads to its own type and serves as its own inverse.
    pub is_symmetric: bool,
    /// Where the database keeps it.
    pub storage: Storage,
    /// Whether neither opaque code nor another fault casts doubt on the cardinality.
    pub(super) is_certain: bool,
}

impl<'m> MergedSchema<'m> {
    pub(super) fn new(merged: WithMixins<'m>, omitted: &Omissions, opacity: Opacity) -> Self {
        let fields = kept_entries(&merged, Part::Field, omitted);
        let edges = kept_entries(&merged, Part::Edge, omitted);
        MergedSchema {
            indexes: kept_entries(&merged, Part::Index, omitted),
            annotations: kept_entries(&merged, Part::Annotation, omitted),
            relations: edges.iter().map(|_| None).collect(),
            field_positions: first_positions(&fields),
            edge_positions: first_positions(&edges),
            fields,
            edges,
            merged,
            opacity,
        }
    }

    /// The name of the type.
    pub fn name(&self) -> &'m str {
        self.merged.name()
    }

    /// The first field called `name`.
    pub fn field(&self, name: &str) -> Option<GivenEntry<'m>> {
        let position = *self.field_positions.get(name)?;
        Some(self.fields[position])
    }

    /// The position of the first edge called `name`.
    pub fn edge_position(&self, name: &str) -> Option<usize> {
        self.edge_positions.get(name).copied()
    }

    /// The first annotation with this head.
    pub fn annotation(&self, head: Head) -> Option<GivenEntry<'m>> {
        self.annotations.iter().copied().find(|given| given.chain().head == head)
    }

    fn annotation_argument(&self, head: Head) -> Option<&'m Arg> {
        self.annotation(head)?.chain().argument()
    }

    /// Whether this list may have entries that were not read.
    pub(super) fn is_open(&self, part: Part) -> bool {
        self.opacity == Opacity::MayHideEntries && self.merged.may_have_more(part)
    }

    /// The name of its table.
    pub fn table(&self) -> String {
        match self.annotation_argument(Head::SqlTable).and_then(Arg::as_str) {
            Some(table) => table.to_owned(),
            None => naming::table(self.name()),
        }
    }

    /// The names of the fields in its primary key.
    pub fn key(&self) -> Vec<&'m str> {
        match self.annotation_argument(Head::SqlKey) {
            Some(fields) => fields.strs(),
            None => vec!["id"],
        }
    }

    /// Whether its key is an `id` that no entry declares.
    pub fn has_implicit_id(&self) -> bool {
        self.field("id").is_none() && self.key() == ["id"]
    }

    /// The type of a field, which may be the implicit `id`.
    pub(super) fn field_type(&self, name: &str) -> Option<FieldType> {
        match self.field(name) {
            Some(field) => field.chain().field_type(),
            None if name == "id" && self.has_implicit_id() => Some(FieldType::Int),
            None => None,
        }
    }

    pub(super) fn finding(&self, culprit: GivenEntry<'m>, diagnostic: Diagnostic) -> Finding<'m> {
        Finding { diagnostic, type_name: self.name(), culprit: Some(culprit) }
    }

    /// The fault of naming a field that the type does not have.
    pub(super) fn missing_field(&self, name: &str) -> Option<Diagnostic> {
        if self.field_type(name).is_some() || self.is_open(Part::Field) {
            return None;
        }

        let message = format!("`{}` has no field `{name}`", self.name());
        let fault = Diagnostic::error(codes::UNKNOWN_FIELD, message);
        Some(if self.edge_position(name).is_some() {
            fault.with_help(format!("`{name}` is an edge; name the `field` that holds its key, or in an index write it under `edges`"))
        } else {
            fault
                .with_help("add the field, or take the name out")
                .suggesting(name, self.fields.iter().map(GivenEntry::name))
        })
    }
}

fn kept_entries<'m>(
    merged: &WithMixins<'m>,
    part: Part,
    omitted: &Omissions,
) -> Vec<GivenEntry<'m>> {
    let mut entries = merged.entries(part);
    entries.retain(|given| !omitted.entries.contains(&given.entry.id));
    entries
}

/// The position of the first entry with each name.
fn first_positions<'m>(entries: &[GivenEntry<'m>]) -> FxHashMap<&'m str, usize> {
    let mut positions = FxHashMap::default();
    positions.reserve(entries.len());
    for (position, given) in entries.iter().enumerate() {
        positions.entry(given.name()).or_insert(position);
    }
    positions
}
