//! The strings that can stand for a value without being equal to it.

use super::reading::{Reading, StringLiteral};
use crate::sql_lexer::Flavour;

/// Where one of these words stands, a string may be compared without regard to case.
const IGNORING_CASE: &[&str] =
    &["lower", "upper", "lcase", "ucase", "initcap", "collate", "citext"];

const WITH_WILDCARDS: &[&str] = &["like", "ilike", "glob"];

const WITH_REGULAR_EXPRESSIONS: &[&str] = &["regexp", "rlike", "similar", "regexp_like"];

/// Whether the SQL may depend on how `value` is spelled.
pub(super) fn may_mean(reading: &Reading<'_>, value: &str) -> bool {
    reading.strings().any(|string| string_may_mean(reading, &string, value))
        || has_in_double_quotes(reading, value)
}

fn string_may_mean(reading: &Reading<'_>, string: &StringLiteral<'_>, value: &str) -> bool {
    if string.value == value || is_item_of_array(&string.value, value) {
        return true;
    }

    let text = string.value.to_lowercase();
    let value = value.to_lowercase();
    if text == value && reading.has_any_word(IGNORING_CASE) {
        return true;
    }

    // The nearest of the words and operators before the string says how it is compared.
    for token in reading.tokens[..string.position].iter().rev() {
        if token.is_any(WITH_WILDCARDS) {
            return fits_wildcards(&text, &value);
        }
        if token.is_any(WITH_REGULAR_EXPRESSIONS) || token.text == "~" {
            return shares_letters(&text, &value);
        }
        if token.is_any(&["and", "or", "in", "when", "then", "else"])
            || ["=", "<", ">"].contains(&token.text)
        {
            break;
        }
    }
    false
}

/// PostgreSQL writes an array as `'{admin,"super user"}'`.
fn is_item_of_array(text: &str, value: &str) -> bool {
    let Some(items) = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) else {
        return false;
    };
    items.split(',').any(|item| item.trim().trim_matches('"') == value)
}

/// Whether the parts between the wildcards stand in `value` in their order. Any wildcard is taken for
/// any number of characters. A pattern of wildcards alone says nothing of how a value is spelled.
fn fits_wildcards(pattern: &str, value: &str) -> bool {
    let parts: Vec<&str> = pattern.split(['%', '_', '*', '?', '\\']).collect();
    let [first, middle @ .., last] = &parts[..] else { return pattern == value };
    if parts.iter().all(|part| part.is_empty()) {
        return false;
    }

    let Some(mut rest) = value.strip_prefix(first) else { return false };
    for part in middle {
        let Some((_, after)) = rest.split_once(part) else { return false };
        rest = after;
    }
    rest.ends_with(last)
}

/// Whether a regular expression spells out a part of `value`. Single letters are mostly ranges and
/// classes, as in `[a-z]\d`.
fn shares_letters(expression: &str, value: &str) -> bool {
    let mut runs = expression.split(|c: char| !c.is_alphanumeric());
    runs.any(|run| run == value || run.len() > 1 && value.contains(run))
}

/// MySQL takes `role = "admin"` for a string, and so does SQLite if there is no such column.
fn has_in_double_quotes(reading: &Reading<'_>, value: &str) -> bool {
    if reading.flavour == Flavour::Postgres {
        return false;
    }
    reading.tokens.iter().enumerate().any(|(position, token)| {
        let is_operand = ["=", ">", ","].iter().any(|mark| reading.follows(position, &[mark]))
            || reading.follows(position, &["in", "("]);
        is_operand && token.text.starts_with('"') && token.unquoted() == value
    })
}
