//! The reader: what the files mean, found without compiling or running them.

mod declaration;
mod definition;
mod entry;
mod eval;
mod eval_entry;
mod model;
mod resolve;
mod val;

pub(crate) use declaration::{Listing, Reading};
pub(crate) use declaration::{declarations_in, find, require};
pub use definition::{Definition, Kind};
pub(crate) use definition::{Merged, mixins_of};
pub(crate) use entry::{Entry, Holder, Site, Written};
pub(crate) use eval::read_annotation;
pub(crate) use model::{EntryId, Model, Omissions};
pub(crate) use resolve::{Meaning, Namespace, PRELUDE, Place};
