//! The data model: what schemas declare, whether that is sound, and the facts that follow from it.
//! It knows neither Rust syntax nor the disk.

pub mod check;
pub mod compare;
mod declaration;
mod definition;
mod diagram;
mod entry;
pub mod graph;
mod mixins;
mod model;
mod namesakes;
pub mod naming;
pub mod sql_lexer;
pub mod sql_text;

pub use declaration::{Declaration, EntryList, Kind};
pub use definition::Definition;
pub use diagram::Diagram;
pub use entry::{Entry, EntryId, Piece, TypeId};
pub use graph::{Cardinality, Graph, JoinTable, KeyColumn, Link, Member, Node, Storage};
pub use mixins::{GivenEntry, WithMixins};
pub use model::Model;
pub use namesakes::Namesakes;
