//! Specs as the generators of Rails and Loco take them. None of these spellings is one of ours.

mod column_types;
mod references;

use schemast_base::{Diagnostic, shell_word};

use super::bad_spec;
use crate::chain::Chain;
use crate::signature::Method;

pub(super) use self::column_types::{read as read_column, time_or_time_of_day};
pub(super) use self::references::{is_reference, read as read_reference};

const MARKS: [char; 3] = ['!', '^', '?'];

/// The signs after a type: `!` for required, `^` for required and unique, `?` for optional.
#[derive(Clone, Copy, Default)]
struct Marks {
    is_required: bool,
    is_unique: bool,
    is_optional: bool,
}

impl Marks {
    /// Notes the marks at the end of `text`, and returns the rest.
    fn take<'t>(&mut self, text: &'t str) -> &'t str {
        let rest = text.trim_end_matches(MARKS);
        let marks = &text[rest.len()..];
        self.is_required |= marks.contains(['!', '^']);
        self.is_unique |= marks.contains('^');
        self.is_optional |= marks.contains('?');
        rest
    }

    fn expect_agreement(self) -> super::Result<()> {
        if self.is_required && self.is_optional {
            let fault = bad_spec("`?` makes it optional, while `!` and `^` make it required");
            return Err(fault.with_help("leave one of them out"));
        }
        Ok(())
    }

    fn apply_to(self, mut field: Chain) -> Chain {
        if self.is_required {
            field = field.without(Method::Optional.name());
        }
        if self.is_optional {
            field = field.with(Method::Optional, []);
        }
        if self.is_unique {
            field = field.with(Method::Unique, []);
        }
        field
    }
}

/// Splits `decimal{10,2}` into the type and what the braces hold.
fn split_braces(typed: &str) -> (&str, Option<&str>) {
    match typed.strip_suffix('}').and_then(|open| open.split_once('{')) {
        Some((type_name, inside)) => (type_name, Some(inside)),
        None => (typed, None),
    }
}

/// Rails takes `.` and `-` for the comma, at which a shell would split the word.
fn brace_items(inside: &str) -> Vec<&str> {
    inside.split([',', '.', '-']).map(str::trim).collect()
}

/// An error that offers specs, each with its meaning.
fn ask(cause: impl Into<String>, offers: &[(String, &str)]) -> Diagnostic {
    let offers: Vec<String> =
        offers.iter().map(|(spec, meaning)| format!("`{}` {meaning}", shell_word(spec))).collect();
    bad_spec(cause).with_help(format!("write {}", offers.join(", or ")))
}
