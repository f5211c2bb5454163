//! A schema directory in memory: loading it, editing it with mutators, and writing it back.
//!
//! A mutator plans its change on a draft of the model. The engine has a format turn that into byte
//! edits, reads the files back, and checks them.

mod config;
mod context;
mod draft;
mod engine;
mod format;
pub mod import;
mod mutators;
mod users;
mod workspace;

pub use config::Config;
pub use context::{Context, FileChange, compare, write_files};
pub use mutators::{Mutator, Plan, Remove, Rename, UpsertSchema, UpsertSpecs, mutate};
