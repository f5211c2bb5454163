//! Edit a data model kept as hand-written Rust files, without harming what people wrote.

mod vocabulary;

/// Declares what the vocabulary alone does not need.
macro_rules! with_edit {
    ($($item:item)*) => { $(#[cfg(feature = "edit")] $item)* };
}

#[cfg(feature = "edit")]
mod diagnostic;
#[cfg(feature = "edit")]
mod files;
#[cfg(feature = "edit")]
mod read;
#[cfg(feature = "edit")]
mod source;
#[cfg(feature = "edit")]
mod store;
#[cfg(feature = "edit")]
mod syntax;
#[cfg(feature = "edit")]
mod workers;

with_edit! {
    pub use diagnostic::{Diagnostic, Error, Result, Severity};
    pub use read::{Definition, Kind};
    pub use source::Location;
}

pub use vocabulary::annotation::Annotation;
pub use vocabulary::code::{Check, Code, Generator, Verdict};
pub use vocabulary::edge::{Edge, OnDelete};
pub use vocabulary::field::{DefaultValue, EnumValue, Field, FieldType, Validator};
pub use vocabulary::index::Index;
pub use vocabulary::mixin::MixinRef;
pub use vocabulary::schema::{Mixin, Placeholder, Schema};
pub use vocabulary::sql::Dialect;
pub use vocabulary::value::{Number, Value};
pub use vocabulary::{annotation, api, edge, field, index, mixin, proto, sql};

/// All that a schema file needs.
pub mod prelude {
    pub use crate::{Annotation, Dialect, Edge, Field, Index, Mixin, MixinRef, OnDelete};
    pub use crate::{Placeholder, Schema, annotation, api, edge, field, index, mixin, proto, sql};
}
