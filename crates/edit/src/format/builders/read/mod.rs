//! The reader: what builder files mean, found without compiling or running them.

mod declaration;
mod hidden;
mod lists;
mod types;

pub(super) use declaration::declaration;
pub(super) use hidden::{hidden_types, may_hide_type};
pub(super) use lists::{EvaluatedType, WrittenList};
pub(super) use types::{WrittenType, find, require, types_in, types_named};
