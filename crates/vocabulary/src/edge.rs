//! Relations: `edge::to::<Pet>("pets")`, answered by `edge::from::<User>("owner", "pets")`.

use super::chain::{Arg, Chain};
use super::signature::{Head, Method};
use crate::{Annotation, Schema};

spelled! {
    /// What the database does to the rows that refer to a deleted row.
    OnDelete {
        /// Refuses the deletion, at the end of the statement.
        NoAction = "no_action",
        /// Refuses the deletion at once.
        Restrict = "restrict",
        /// Deletes them too.
        Cascade = "cascade",
        /// Empties their key.
        SetNull = "set_null",
        /// Sets their key to its default.
        SetDefault = "set_default",
    }
}

/// An entry of `edges()`. Two edges are equal when they mean the same.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Edge(#[doc(hidden)] pub Chain);

/// A relation to `T`. An edge to its own type that no inverse answers is symmetric.
pub fn to<T: Schema>(name: impl AsRef<str>) -> Edge {
    Edge(Chain::new(Head::To, [Arg::type_name::<T>(), Arg::text(name)]))
}

/// The way back along the edge that `T` calls `inverse`.
pub fn from<T: Schema>(name: impl AsRef<str>, inverse: impl AsRef<str>) -> Edge {
    Edge(Chain::new(Head::From, [Arg::type_name::<T>(), Arg::text(name), Arg::text(inverse)]))
}

impl Edge {
    flags! {
        /// Leads to at most one row.
        unique => Unique;
        /// Must be set on creation.
        required => Required;
        /// Cannot change after the row is created.
        immutable => Immutable;
    }

    texts! {
        /// Keeps the foreign key in a field of this type.
        field(name) => Field;
        /// Names the key column or, for a many-to-many edge, the join table.
        storage_key(name) => StorageKey;
        /// Describes the edge in the outputs.
        comment(text) => Comment;
        /// Adds an attribute in generated Rust code.
        attribute(text) => Attribute;
        /// Records the former name, so that a migration renames the key column or join table.
        renamed_from(name) => RenamedFrom;
    }

    /// Records the names that it gave up while another edge had the same first name, the earliest
    /// first. A migration tells the two apart by them.
    pub fn former_names(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::FormerNames, [Arg::texts(names)]))
    }

    /// Keeps a many-to-many edge in the rows of `T`, which the edge `name` leads to.
    pub fn through<T: Schema>(self, name: impl AsRef<str>) -> Self {
        Self(self.0.with(Method::Through, [Arg::type_name::<T>(), Arg::text(name)]))
    }

    /// Does what [`field`](Self::field) does, for a key of several columns.
    pub fn key_fields(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::KeyFields, [Arg::texts(names)]))
    }

    /// Names the fields of the target that the key refers to, if those are not its primary key.
    pub fn references(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::References, [Arg::texts(names)]))
    }

    /// Sets the delete rule of the foreign key.
    pub fn on_delete(self, rule: OnDelete) -> Self {
        Self(self.0.with(Method::OnDelete, [Arg::text(rule.name())]))
    }

    /// Names the columns of the join table: the key of this type, then that of the target.
    pub fn join_columns(self, source: impl AsRef<str>, target: impl AsRef<str>) -> Self {
        Self(self.0.with(Method::JoinColumns, [Arg::text(source), Arg::text(target)]))
    }

    /// Names the foreign-key constraint, or the two of a join table.
    pub fn constraint_names(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::ConstraintNames, [Arg::texts(names)]))
    }

    /// Adds a setting for an output, or a user's own.
    pub fn annotation(self, annotation: Annotation) -> Self {
        Self(self.0.with(Method::Annotation, [Arg::Annotation(Box::new(annotation))]))
    }

    /// Names the target that a [`Placeholder`](crate::Placeholder) stands for.
    pub fn with_type(mut self, name: impl AsRef<str>) -> Self {
        self.0.set_edge_target(name);
        self
    }

    /// Does what [`through`](Self::through) does, for a type that the program cannot name.
    pub fn through_type(self, type_name: impl AsRef<str>, name: impl AsRef<str>) -> Self {
        Self(self.0.with(Method::Through, [Arg::text(type_name), Arg::text(name)]))
    }

    /// In an upsert, takes a modifier away from the edge that exists: `without("required")`.
    pub fn without(self, modifier: &str) -> Self {
        Self(self.0.without(modifier))
    }
}

/// Reading an edge.
impl Edge {
    /// The name.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The name of the type that the edge leads to.
    pub fn target(&self) -> &str {
        self.0.edge_target()
    }

    /// For an edge made by [`from`], the name of the edge that it answers.
    pub fn inverse_of(&self) -> Option<&str> {
        self.0.inverse_name()
    }

    /// See [`unique`](Self::unique).
    pub fn is_unique(&self) -> bool {
        self.0.has(Method::Unique)
    }

    /// See [`required`](Self::required).
    pub fn is_required(&self) -> bool {
        self.0.has(Method::Required)
    }

    /// See [`immutable`](Self::immutable).
    pub fn is_immutable(&self) -> bool {
        self.0.has(Method::Immutable)
    }

    /// See [`field`](Self::field).
    pub fn get_field(&self) -> Option<&str> {
        self.0.text_of(Method::Field)
    }

    /// The type and the edge name given to [`through`](Self::through).
    pub fn get_through(&self) -> Option<(&str, &str)> {
        self.0.through()
    }

    /// See [`on_delete`](Self::on_delete).
    pub fn get_on_delete(&self) -> Option<OnDelete> {
        OnDelete::from_name(self.0.text_of(Method::OnDelete)?)
    }

    /// See [`storage_key`](Self::storage_key).
    pub fn get_storage_key(&self) -> Option<&str> {
        self.0.text_of(Method::StorageKey)
    }

    /// See [`join_columns`](Self::join_columns).
    pub fn get_join_columns(&self) -> Option<(&str, &str)> {
        self.0.join_columns()
    }

    /// See [`constraint_names`](Self::constraint_names).
    pub fn get_constraint_names(&self) -> Vec<&str> {
        self.0.texts_of(Method::ConstraintNames)
    }

    /// See [`comment`](Self::comment).
    pub fn get_comment(&self) -> Option<&str> {
        self.0.text_of(Method::Comment)
    }

    /// See [`attribute`](Self::attribute).
    pub fn get_attributes(&self) -> Vec<&str> {
        self.0.attributes()
    }

    /// See [`annotation`](Self::annotation).
    pub fn get_annotations(&self) -> Vec<&Annotation> {
        self.0.annotations()
    }

    /// See [`former_names`](Self::former_names).
    pub fn get_former_names(&self) -> Vec<&str> {
        self.0.texts_of(Method::FormerNames)
    }

    /// See [`renamed_from`](Self::renamed_from).
    pub fn get_renamed_from(&self) -> Option<&str> {
        self.0.text_of(Method::RenamedFrom)
    }
}
