//! Entries as text: specs such as `email:string:unique`, and JSON.

mod generators;
mod heads;
mod json;
pub(crate) mod member;
mod modifiers;
mod parse;
mod print;
mod scanner;

use schemast_base::{Diagnostic, codes};

/// Reading a spec stops at its first fault.
type Result<T> = std::result::Result<T, Diagnostic>;

fn bad_spec(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::BAD_SPEC, cause)
}
