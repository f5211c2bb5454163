//! The fields and edges of a schema as its protobuf message has them.

use schemast_base::Location;
use schemast_vocabulary::settings::ProtoSettings;
use schemast_vocabulary::{Annotation, Field};

use super::{Link, Member, Node};

/// A field or an edge of a schema.
#[derive(Debug, Clone, Copy)]
pub enum FieldOrEdge<'g> {
    /// A field.
    Field(&'g Member<Field>),
    /// An edge.
    Edge(&'g Link),
}

impl<'g> FieldOrEdge<'g> {
    /// Its name in the schema.
    pub fn name(self) -> &'g str {
        match self {
            FieldOrEdge::Field(field) => field.name(),
            FieldOrEdge::Edge(link) => link.edge.name(),
        }
    }

    /// Where it is written.
    pub fn location(self) -> &'g Location {
        match self {
            FieldOrEdge::Field(field) => &field.location,
            FieldOrEdge::Edge(link) => &link.edge.location,
        }
    }

    /// Its comment.
    pub fn comment(self) -> Option<&'g str> {
        match self {
            FieldOrEdge::Field(field) => field.get_comment(),
            FieldOrEdge::Edge(link) => link.edge.get_comment(),
        }
    }

    /// The name that it had before it was renamed.
    pub fn renamed_from(self) -> Option<&'g str> {
        match self {
            FieldOrEdge::Field(field) => field.get_renamed_from(),
            FieldOrEdge::Edge(link) => link.edge.get_renamed_from(),
        }
    }

    /// The field, if it is one.
    pub fn field(self) -> Option<&'g Member<Field>> {
        match self {
            FieldOrEdge::Field(field) => Some(field),
            FieldOrEdge::Edge(_) => None,
        }
    }

    fn annotations(self) -> Vec<&'g Annotation> {
        match self {
            FieldOrEdge::Field(field) => field.get_annotations(),
            FieldOrEdge::Edge(link) => link.edge.get_annotations(),
        }
    }
}

/// A field or an edge, and what its message knows of it.
#[derive(Debug, Clone)]
pub struct MessageEntry<'g> {
    /// The field or the edge.
    pub source: FieldOrEdge<'g>,
    /// What its `proto::` annotations say.
    pub settings: ProtoSettings<'g>,
    /// Its number, once it has been given one.
    pub number: Option<i64>,
    /// Whether its number belongs in the type's `proto::numbers`, since it is implicit or a mixin's.
    pub is_numbered_by_type: bool,
}

#[doc(hidden)]
impl Node {
    /// One for each field and then for each edge, with those that are skipped.
    pub fn message_entries(&self) -> Vec<MessageEntry<'_>> {
        let type_numbers = self.proto_settings().numbers;
        let fields = self.fields.iter().map(FieldOrEdge::Field);
        let edges = self.edges.iter().map(FieldOrEdge::Edge);

        let mut entries = Vec::with_capacity(self.fields.len() + self.edges.len());
        for source in fields.chain(edges) {
            let is_numbered_by_type = match source {
                FieldOrEdge::Field(field) => {
                    field.mixin.is_some() || self.is_implicit_id(field.name())
                }
                FieldOrEdge::Edge(link) => link.edge.mixin.is_some(),
            };
            let settings = ProtoSettings::of(source.annotations());
            let mut number = settings.field.and_then(|field| field.number);
            if is_numbered_by_type
                && let Some((_, listed)) =
                    type_numbers.iter().find(|(name, _)| *name == source.name())
            {
                number = Some(*listed);
            }
            entries.push(MessageEntry { source, settings, number, is_numbered_by_type });
        }
        entries
    }
}
