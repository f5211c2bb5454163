//! A schema directory in memory: loading it, editing it with mutators, and writing it back.

mod check;
mod compare;
mod config;
mod context;
mod format;
mod graph;
mod mutators;

pub use compare::{Action, Change, Comparison, Subject, compare, pair_by_name};
pub use config::Config;
pub use context::{Context, FileChange, write_files};
pub use format::builders::read::{Definition, Kind};
pub use mutators::{Mutator, Plan, Remove, Rename, UpsertSchema, mutate};
