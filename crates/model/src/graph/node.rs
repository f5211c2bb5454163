//! A schema of the graph, and its entries.

use std::ops::Deref;

use schemast_base::Location;
use schemast_vocabulary::settings::{ApiSettings, ProtoSettings, RenamedFrom, SqlSettings};
use schemast_vocabulary::{Annotation, Field, Index};

use super::Link;

/// One schema.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Node {
    /// The name of the struct.
    pub name: String,
    /// Where the struct is.
    pub location: Location,
    /// The doc comment of the struct.
    pub comment: Option<String>,
    /// The name of its table: the plural in snake case, unless `sql::table` gives one.
    pub table: String,
    /// The names of the fields that are its primary key.
    pub key: Vec<String>,
    /// Whether the first of the `fields` is an `id` that nobody wrote.
    pub has_implicit_id: bool,
    /// The fields: the implicit `id`, those of the mixins, then its own.
    pub fields: Vec<Member<Field>>,
    /// The edges.
    pub edges: Vec<Link>,
    /// The indexes.
    pub indexes: Vec<Member<Index>>,
    /// The annotations, without those that a later one overrides.
    pub annotations: Vec<Member<Annotation>>,
    /// Whether opaque code may give it more than this. Only a partial graph has such nodes.
    pub is_partial: bool,
}

impl Node {
    /// The field called `name`.
    pub fn field(&self, name: &str) -> Option<&Member<Field>> {
        self.fields.iter().find(|field| field.name() == name)
    }

    /// The edge called `name`.
    pub fn edge(&self, name: &str) -> Option<&Link> {
        self.edges.iter().find(|link| link.edge.name() == name)
    }

    /// The fields of the primary key, in its order.
    pub fn key_fields(&self) -> impl Iterator<Item = &Member<Field>> {
        self.key.iter().filter_map(|name| self.field(name))
    }

    /// The first annotation with this [name](Annotation::name), such as `"sql::table"`.
    pub fn annotation(&self, name: &str) -> Option<&Member<Annotation>> {
        self.annotations.iter().find(|annotation| annotation.name() == name)
    }

    /// The name that it had before it was renamed.
    pub fn renamed_from(&self) -> Option<&str> {
        RenamedFrom::of(self.annotation_entries()).map(|hint| hint.name)
    }

    /// The names that it gave up while another type had the same first name.
    pub fn former_names(&self) -> Vec<&str> {
        RenamedFrom::of(self.annotation_entries()).map_or(Vec::new(), |hint| hint.former_names)
    }

    pub(super) fn annotation_entries(&self) -> impl Iterator<Item = &Annotation> {
        self.annotations.iter().map(|annotation| &annotation.entry)
    }
}

/// What the outputs ask of a schema.
#[doc(hidden)]
impl Node {
    /// What its `sql::` annotations say.
    pub fn sql_settings(&self) -> SqlSettings<'_> {
        SqlSettings::of(self.annotation_entries())
    }

    /// What its `proto::` annotations say.
    pub fn proto_settings(&self) -> ProtoSettings<'_> {
        ProtoSettings::of(self.annotation_entries())
    }

    /// What its `api::` annotations say.
    pub fn api_settings(&self) -> ApiSettings<'_> {
        ApiSettings::of(self.annotation_entries())
    }

    /// Whether the field called `name` is the primary key or a part of it.
    pub fn is_in_key(&self, name: &str) -> bool {
        self.key.iter().any(|part| part == name)
    }

    /// Whether the field called `name` is the `id` that nobody wrote.
    pub fn is_implicit_id(&self, name: &str) -> bool {
        self.has_implicit_id && self.fields.first().is_some_and(|id| id.name() == name)
    }
}

/// An entry, and where it comes from. It dereferences to the entry.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Member<T> {
    /// The entry.
    pub entry: T,
    /// Where it is written.
    pub location: Location,
    /// The mixin that gives it, unless it is the type's own.
    pub mixin: Option<String>,
}

impl<T> Deref for Member<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.entry
    }
}
