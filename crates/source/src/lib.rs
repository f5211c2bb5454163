//! Rust files: finding, parsing, resolving and evaluating them, changing them by byte ranges, and
//! writing many as one. It knows nothing of the vocabulary.

mod cargo_target;
pub mod evaluate;
pub mod files;
pub mod resolve;
pub mod rustfmt;
pub mod splice;
pub mod store;
pub mod syntax;
pub mod toml_file;
pub mod usage;
