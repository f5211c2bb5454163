//! Which texts can be a name, a piece of SQL or a piece of Rust.

use schemast_base::{Diagnostic, codes, workers};

/// Type paths and attributes are short, and their parser recurses.
const MAX_RUST_TEXT: usize = 1024;

/// Why `name` cannot name a field or an edge, if it cannot.
pub fn name_fault(name: &str) -> Option<Diagnostic> {
    let is_word = name.chars().all(|character| character.is_alphanumeric() || character == '_')
        && name.contains(char::is_alphanumeric);
    if is_word {
        return None;
    }

    let message = format!("{name:?} cannot name a field or an edge");
    let help = "use letters, digits and underscores; `storage_key` gives the column any name";
    Some(Diagnostic::error(codes::BAD_NAME, message).with_help(help))
}

/// Refuses an argument of `builder` that no database would take.
pub(super) fn blank_fault(text: &str, builder: &str) -> Option<Diagnostic> {
    let cause = if text.contains('\0') {
        "has a NUL character"
    } else if text.trim().is_empty() {
        "is empty"
    } else {
        return None;
    };
    Some(Diagnostic::error(codes::BAD_VALUE, format!("the text of `{builder}` {cause}")))
}

/// What a text must parse as.
#[derive(Clone, Copy)]
pub(super) enum RustSyntax {
    Type,
    Attribute,
}

impl RustSyntax {
    fn noun(self) -> &'static str {
        match self {
            RustSyntax::Type => "type",
            RustSyntax::Attribute => "attribute",
        }
    }

    fn parse_error(self, text: &str) -> Option<String> {
        let error = match self {
            RustSyntax::Type => syn::parse_str::<syn::Type>(text).err()?,
            RustSyntax::Attribute => syn::parse_str::<syn::Meta>(text).err()?,
        };
        Some(error.to_string())
    }
}

pub(super) fn rust_fault(text: &str, syntax: RustSyntax) -> Option<Diagnostic> {
    let cause = if text.len() > MAX_RUST_TEXT {
        format!("it is longer than {MAX_RUST_TEXT} bytes, which is past the limit")
    } else {
        workers::on_deep_stack(|| syntax.parse_error(text))?
    };

    let message = format!("this is not a Rust {}: {cause}", syntax.noun());
    let mut fault = Diagnostic::error(codes::BAD_VALUE, message);
    if text.starts_with('#') {
        fault = fault.with_help("leave out the `#[` and `]`");
    }
    Some(fault)
}
