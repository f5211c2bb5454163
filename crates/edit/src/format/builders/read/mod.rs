//! The reader: what the files mean, found without compiling or running them.

mod declaration;
mod definition;
mod model;

pub(crate) use declaration::{Listing, Reading};
pub(crate) use declaration::{declarations_in, find, require};
pub use definition::{Definition, Kind};
pub(crate) use definition::{Merged, mixins_of};
pub(crate) use model::{Model, Omissions};
pub(crate) use schemast_vocabulary::reading::EntryId;
