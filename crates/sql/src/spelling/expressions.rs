//! Expressions, apart from how they are spelled.

use schemast_model::sql_text;

use crate::Flavour;
use crate::tokens::{self, Kind, Token};

/// The words that go on with the name of a type, as in `timestamp with time zone`.
const TYPE_ENDINGS: &[&str] = &["varying", "precision", "with", "without", "time", "zone"];

/// An expression without casts, parentheses, quotes around names, and case.
pub(crate) fn essence(expression: &str) -> String {
    let mut words = Vec::new();
    for token in bare_tokens(expression, Flavour::Sqlite) {
        if token.kind == Kind::Text {
            words.push(token.text.to_owned());
        } else if token.is("current_timestamp") {
            words.push("now".to_owned());
        } else {
            words.push(token.unquoted().to_lowercase());
        }
    }
    words.join(" ")
}

/// The tokens of an expression without its parentheses and PostgreSQL's `::type`.
pub(super) fn bare_tokens(expression: &str, flavour: Flavour) -> Vec<Token<'_>> {
    let all = tokens::split(expression, flavour);
    let mut bare = Vec::new();
    let mut position = 0;

    while let Some(token) = all.get(position) {
        if token.text == ":" && all.get(position + 1).is_some_and(|next| next.text == ":") {
            position = end_of_type(&all, position + 2);
            continue;
        }
        if token.text != "(" && token.text != ")" {
            bare.push(*token);
        }
        position += 1;
    }
    bare
}

/// The position after the type whose first word is at `start`.
fn end_of_type(tokens: &[Token<'_>], start: usize) -> usize {
    let mut position = start + 1;
    while let Some(token) = tokens.get(position) {
        position = match token.text {
            "(" => tokens::closing(tokens, position) + 1,
            "." => position + 2,
            "[" | "]" | "[]" => position + 1,
            _ if token.is_any(TYPE_ENDINGS) => position + 1,
            _ => break,
        };
    }
    position
}

/// An expression with other names for some of its columns, which may change places.
pub(crate) fn with_columns(sql: &str, renames: &[(&str, &str)], flavour: Flavour) -> String {
    let mut renamed = sql.to_owned();
    for (range, column) in sql_text::columns(sql, flavour).into_iter().rev() {
        if let Some((_, new)) = renames.iter().find(|(old, _)| old.eq_ignore_ascii_case(&column)) {
            renamed.replace_range(range, &flavour.name(new));
        }
    }
    renamed
}
