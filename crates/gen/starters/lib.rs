//! This file, `hooks.rs`, `policy.rs` and `main.rs` are yours. `schemast generate` rewrites only `generated/`.

mod generated;
pub mod hooks;
pub mod policy;

pub use generated::*;
