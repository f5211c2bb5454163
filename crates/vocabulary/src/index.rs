//! Indexes: `index::fields(["name", "role"]).unique()`.

use super::chain::{Arg, Chain};
use super::signature::{Head, Method};
use crate::Annotation;

/// An entry of `indexes()`. Its columns are those of its fields, then those of its edges.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Index(#[doc(hidden)] pub Chain);

/// An index over fields.
pub fn fields(names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
    Index(Chain::new(Head::IndexFields, [Arg::texts(names)]))
}

/// An index over the key columns of edges.
pub fn edges(names: impl IntoIterator<Item = impl AsRef<str>>) -> Index {
    Index(Chain::new(Head::IndexEdges, [Arg::texts(names)]))
}

impl Index {
    flags! {
        /// No two rows have the same values.
        unique => Unique;
    }

    texts! {
        /// Names the index in the database.
        storage_key(name) => StorageKey;
        /// Covers only the rows that meet an SQL condition.
        partial(condition) => Partial;
        /// Names the index method, such as `"gin"`.
        method(name) => Using;
    }

    /// Sets the fields.
    pub fn fields(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::Fields, [Arg::texts(names)]))
    }

    /// Sets the edges.
    pub fn edges(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::Edges, [Arg::texts(names)]))
    }

    /// Sorts these of its fields and edges from high to low.
    pub fn descending(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with(Method::Descending, [Arg::texts(names)]))
    }

    /// Adds a user's own setting.
    pub fn annotation(self, annotation: Annotation) -> Self {
        Self(self.0.with(Method::Annotation, [Arg::Annotation(Box::new(annotation))]))
    }

    /// In an upsert, takes a modifier away from the index that exists: `without("unique")`.
    pub fn without(self, modifier: &str) -> Self {
        Self(self.0.without(modifier))
    }
}

/// Reading an index.
impl Index {
    /// The names of its fields.
    pub fn get_fields(&self) -> Vec<&str> {
        self.0.index_fields()
    }

    /// The names of its edges.
    pub fn get_edges(&self) -> Vec<&str> {
        self.0.index_edges()
    }

    /// See [`unique`](Self::unique).
    pub fn is_unique(&self) -> bool {
        self.0.has(Method::Unique)
    }

    /// See [`storage_key`](Self::storage_key).
    pub fn get_storage_key(&self) -> Option<&str> {
        self.0.text_of(Method::StorageKey)
    }

    /// See [`partial`](Self::partial).
    pub fn get_partial(&self) -> Option<&str> {
        self.0.text_of(Method::Partial)
    }

    /// See [`descending`](Self::descending).
    pub fn get_descending(&self) -> Vec<&str> {
        self.0.texts_of(Method::Descending)
    }

    /// See [`method`](Self::method).
    pub fn get_method(&self) -> Option<&str> {
        self.0.text_of(Method::Using)
    }

    /// See [`annotation`](Self::annotation).
    pub fn get_annotations(&self) -> Vec<&Annotation> {
        self.0.annotations()
    }
}
