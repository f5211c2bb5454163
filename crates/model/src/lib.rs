//! The data model: what schemas declare, whether that is sound, and the facts that follow from it.
//! It knows neither Rust syntax nor the disk.

#![allow(missing_docs)]

mod diagram;
pub mod graph;
pub mod naming;
pub mod sql_lexer;
pub mod sql_text;

pub use diagram::Diagram;
pub use graph::{Cardinality, Graph, JoinTable, KeyColumn, Link, Member, Node, Storage};
