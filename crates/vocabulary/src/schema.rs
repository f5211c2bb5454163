//! The traits that schema files implement.

use crate::{Annotation, Edge, Field, Index, MixinRef};

macro_rules! lists {
    () => {
        /// The mixins whose entries come before this type's own.
        fn mixins() -> Vec<MixinRef> {
            Vec::new()
        }

        /// The fields. A 64-bit, auto-incremented `id` is implicit unless one is named so.
        fn fields() -> Vec<Field> {
            Vec::new()
        }

        /// The relations to other types.
        fn edges() -> Vec<Edge> {
            Vec::new()
        }

        /// The indexes.
        fn indexes() -> Vec<Index> {
            Vec::new()
        }

        /// Settings for the outputs, and users' own.
        fn annotations() -> Vec<Annotation> {
            Vec::new()
        }
    };
}

/// One type of the data model.
pub trait Schema {
    lists!();
}

/// Entries that several types share, through [`mixin::of`](crate::mixin::of).
pub trait Mixin {
    lists!();
}

/// Stands for a type that the program cannot name, because it exists only in the schema files or
/// not yet. Name the real one with [`Edge::with_type`] or [`MixinRef::with_type`].
#[derive(Debug, Clone, Copy)]
pub struct Placeholder;

impl Schema for Placeholder {}
impl Mixin for Placeholder {}
