//! A model that has been read and is yet to be merged. The readers change its edges and indexes as they
//! learn more, so those are plain data and not builders.

mod dangling;

use std::path::PathBuf;

use schemast::{Annotation, Edge, Field, Index, Location, OnDelete, Placeholder, edge, index};

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// Comments give paths from here.
    pub(crate) root: PathBuf,
    /// The mixins come first.
    pub(crate) types: Vec<Type>,
    /// Those that concern no type that is imported.
    pub(crate) gaps: Vec<Gap>,
}

/// A schema or a mixin.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Type {
    pub(crate) name: String,
    pub(crate) is_mixin: bool,
    pub(crate) comment: String,
    pub(crate) mixins: Vec<String>,
    pub(crate) fields: Vec<Field>,
    pub(crate) edges: Vec<DraftEdge>,
    pub(crate) indexes: Vec<DraftIndex>,
    pub(crate) annotations: Vec<Annotation>,
    /// Empty for `id`.
    pub(crate) key: Vec<String>,
    /// The comments above fields and edges in the source, by their names.
    pub(crate) remarks: Vec<(String, String)>,
    pub(crate) gaps: Vec<Gap>,
}

/// Something that is not carried over.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Gap {
    pub(crate) location: Location,
    /// The field or edge that it belongs to.
    pub(crate) subject: Option<String>,
    pub(crate) what: String,
    /// Whether a field, an edge or an index is lost with it.
    pub(crate) loses_entry: bool,
    /// Whether it is told only once for the whole model, at the first place that has it.
    pub(crate) is_general: bool,
}

impl Gap {
    /// One that the import warns of.
    pub(crate) fn detail(
        location: &Location,
        subject: Option<&str>,
        what: impl Into<String>,
    ) -> Gap {
        Gap {
            location: location.clone(),
            subject: subject.map(str::to_owned),
            what: what.into(),
            loses_entry: false,
            is_general: false,
        }
    }

    /// One that stops the import, unless that is partial.
    pub(crate) fn entry(location: &Location, what: impl Into<String>) -> Gap {
        Gap { loses_entry: true, ..Gap::detail(location, None, what) }
    }
}

/// An edge.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct DraftEdge {
    pub(crate) location: Option<Location>,
    pub(crate) name: String,
    pub(crate) target: String,
    pub(crate) inverse_of: Option<String>,
    pub(crate) unique: bool,
    pub(crate) required: bool,
    pub(crate) immutable: bool,
    pub(crate) fields: Vec<String>,
    pub(crate) references: Vec<String>,
    /// The type, and the name of the edge to its rows.
    pub(crate) through: Option<(String, String)>,
    pub(crate) on_delete: Option<OnDelete>,
    pub(crate) storage_key: Option<String>,
    pub(crate) join_columns: Option<[String; 2]>,
    pub(crate) constraint_names: Vec<String>,
    pub(crate) comment: Option<String>,
    pub(crate) attribute: Option<String>,
    pub(crate) annotations: Vec<Annotation>,
}

/// An index.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct DraftIndex {
    pub(crate) location: Option<Location>,
    pub(crate) fields: Vec<String>,
    pub(crate) edges: Vec<String>,
    pub(crate) unique: bool,
    pub(crate) storage_key: Option<String>,
    pub(crate) partial: Option<String>,
    pub(crate) descending: Vec<String>,
    pub(crate) method: Option<String>,
    pub(crate) annotations: Vec<Annotation>,
}

impl DraftEdge {
    pub(crate) fn build(self) -> Edge {
        let mut edge = match &self.inverse_of {
            Some(inverse) => edge::from::<Placeholder>(&self.name, inverse),
            None => edge::to::<Placeholder>(&self.name),
        };
        edge = edge.with_type(self.target);

        if self.unique {
            edge = edge.unique();
        }
        if self.required {
            edge = edge.required();
        }
        if self.immutable {
            edge = edge.immutable();
        }

        match &self.fields[..] {
            [] => {}
            [only] => edge = edge.field(only),
            several => edge = edge.key_fields(several),
        }
        if !self.references.is_empty() {
            edge = edge.references(self.references);
        }
        if let Some((type_name, name)) = self.through {
            edge = edge.through_type(type_name, name);
        }
        if let Some(rule) = self.on_delete {
            edge = edge.on_delete(rule);
        }

        if let Some(name) = self.storage_key {
            edge = edge.storage_key(name);
        }
        if let Some([owner, target]) = self.join_columns {
            edge = edge.join_columns(owner, target);
        }
        if !self.constraint_names.is_empty() {
            edge = edge.constraint_names(self.constraint_names);
        }

        if let Some(text) = self.comment {
            edge = edge.comment(text);
        }
        if let Some(attribute) = self.attribute {
            edge = edge.attribute(attribute);
        }
        for annotation in self.annotations {
            edge = edge.annotation(annotation);
        }
        edge
    }
}

impl DraftIndex {
    pub(crate) fn build(self) -> Index {
        let mut index = if self.fields.is_empty() {
            index::edges(self.edges)
        } else if self.edges.is_empty() {
            index::fields(self.fields)
        } else {
            index::fields(self.fields).edges(self.edges)
        };

        if self.unique {
            index = index.unique();
        }
        if let Some(name) = self.storage_key {
            index = index.storage_key(name);
        }
        if let Some(condition) = self.partial {
            index = index.partial(condition);
        }
        if let Some(method) = self.method {
            index = index.method(method);
        }
        if !self.descending.is_empty() {
            index = index.descending(self.descending);
        }
        for annotation in self.annotations {
            index = index.annotation(annotation);
        }
        index
    }
}
