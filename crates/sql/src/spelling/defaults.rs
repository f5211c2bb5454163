//! The default of a column, apart from how it is spelled.

use serde_json::Value;

use super::expressions::{bare_tokens, essence};
use crate::Flavour;
use crate::tokens::{Kind, Token};

/// What a default is.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Meaning {
    /// A string, a number or a truth value, as its text.
    Literal(String),
    /// As hexadecimal digits in lower case.
    Bytes(String),
    Now,
    Expression(String),
}

/// `None` for `NULL`.
pub(crate) fn meaning(default: &str, flavour: Flavour) -> Option<Meaning> {
    let mut words = bare_tokens(default, flavour);
    words.retain(|token| !is_charset_prefix(token));

    let joined: String = words.iter().map(|token| token.text.to_lowercase()).collect();
    if joined == "null" {
        return None;
    }
    if is_now(&joined) {
        return Some(Meaning::Now);
    }
    if joined == "true" || joined == "false" || is_number(&joined) {
        return Some(Meaning::Literal(joined));
    }

    Some(match &words[..] {
        [hex] if joined.starts_with("0x") => Meaning::Bytes(hex.text[2..].to_lowercase()),
        [prefix, hex] if prefix.is("x") => Meaning::Bytes(hex.unquoted().to_lowercase()),
        [text] if text.kind == Kind::Text && flavour == Flavour::Mysql => {
            Meaning::Literal(text.unescaped())
        }
        [text] if text.kind == Kind::Text => Meaning::Literal(text.unquoted()),
        [prefix, text] if prefix.is("e") && text.kind == Kind::Text => {
            Meaning::Literal(text.unescaped())
        }
        _ => Meaning::Expression(essence(default)),
    })
}

/// MySQL prints a string as `_utf8mb4'text'`.
fn is_charset_prefix(token: &Token<'_>) -> bool {
    token.kind == Kind::Word && token.text.starts_with("_utf8")
}

/// `joined` has no parentheses, so a precision follows the name directly.
fn is_now(joined: &str) -> bool {
    let name = joined.trim_end_matches(|c: char| c.is_ascii_digit());
    ["current_timestamp", "now", "current_date", "curdate"].contains(&name)
}

/// Rust would also parse words such as `inf`.
fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && text.parse::<f64>().is_ok()
}

/// Whether two defaults of a column of this kind give the same value.
pub(crate) fn is_same_default(
    a: Option<&str>,
    b: Option<&str>,
    is_text: bool,
    flavour: Flavour,
) -> bool {
    match [a, b].map(|default| meaning(default?, flavour)) {
        [a, b] if a == b => true,
        [Some(Meaning::Literal(a)), Some(Meaning::Literal(b))] if !is_text => {
            is_same_value(&parse_literal(&a), &parse_literal(&b))
        }
        [Some(Meaning::Bytes(bytes)), Some(Meaning::Literal(text))]
        | [Some(Meaning::Literal(text)), Some(Meaning::Bytes(bytes))] => bytes == hex(&text),
        _ => false,
    }
}

/// Numbers and truth values are JSON too. What is left are such things as times, to which PostgreSQL
/// adds a zone, and UUIDs.
fn parse_literal(text: &str) -> Value {
    serde_json::from_str(text)
        .unwrap_or_else(|_| Value::from(text.trim_end_matches("+00").to_lowercase()))
}

fn is_same_value(a: &Value, b: &Value) -> bool {
    if a == b {
        return true;
    }
    // Large integers that differ can round to the same float.
    let are_integers = a.is_i64() && b.is_i64() || a.is_u64() && b.is_u64();
    !are_integers && as_number(a).is_some() && as_number(a) == as_number(b)
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

fn hex(text: &str) -> String {
    text.bytes().map(|byte| format!("{byte:02x}")).collect()
}
