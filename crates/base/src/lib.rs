//! What every part of schemast needs: texts and places in them, diagnostics, and worker threads.
//! It knows no language and no data model.

pub mod codes;
mod diagnostic;
pub mod encoding;
mod json;
mod shell;
mod suggestion;
mod text;
pub mod workers;

pub use diagnostic::{Diagnostic, Error, Result, Severity};
pub use shell::shell_word;
pub use suggestion::nearest;
pub use text::{BYTE_ORDER_MARK, Location, Source, SourceFile, Span, text_start};
