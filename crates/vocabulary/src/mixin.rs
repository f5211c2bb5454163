//! Using a mixin: `mixin::of::<Timestamps>()`.

use super::chain::{Arg, Chain};
use super::signature::Head;
use crate::Mixin;

/// An entry of `mixins()`.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct MixinRef(#[doc(hidden)] pub Chain);

/// Takes in the fields, edges, indexes and annotations of `T`.
pub fn of<T: Mixin>() -> MixinRef {
    MixinRef(Chain::new(Head::Mixin, [Arg::type_name::<T>()]))
}

impl MixinRef {
    /// Names the mixin that a [`Placeholder`](crate::Placeholder) stands for.
    pub fn with_type(mut self, name: impl AsRef<str>) -> Self {
        self.0.set_name(name);
        self
    }

    /// The name of the mixin.
    pub fn name(&self) -> &str {
        self.0.name()
    }
}
