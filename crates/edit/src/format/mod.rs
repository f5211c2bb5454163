//! The ways in which Rust files can hold a model.

pub(crate) mod builders;
