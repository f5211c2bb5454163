//! Edits as values.

pub(crate) mod merge;
mod plan;
mod remove;
mod rename;
mod specs;
mod subject;
mod upsert;

pub use plan::Plan;
pub use remove::Remove;
pub use rename::Rename;
pub use specs::UpsertSpecs;
pub(crate) use subject::{has_string, may_refer};
pub(crate) use upsert::Mode;
pub use upsert::UpsertSchema;

use schemast_base::Result;

use crate::Context;

/// An edit of a [`Context`]. A closure that takes `&mut Context` is one too.
///
/// ```
/// use schemast::{Context, Mutator, Result, field};
///
/// struct SoftDelete(&'static str);
///
/// impl Mutator for SoftDelete {
///     fn mutate(&self, context: &mut Context) -> Result<()> {
///         context.append_field(self.0, field::time("deleted_at").optional())
///     }
/// }
/// ```
pub trait Mutator {
    /// Makes the edit. If it fails under [`mutate`], what it did so far is taken back.
    fn mutate(&self, context: &mut Context) -> Result<()>;
}

impl<F: Fn(&mut Context) -> Result<()>> Mutator for F {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        self(context)
    }
}

/// Applies the mutators in order, all of them or none. Edges may name types that a later mutator,
/// or a later run, creates.
pub fn mutate(context: &mut Context, mutators: &[&dyn Mutator]) -> Result<()> {
    context.transaction(|context| mutators.iter().try_for_each(|mutator| mutator.mutate(context)))
}
