//! Renaming a column or a value in one piece of SQL.

use std::ops::Range;

use super::reading::{Reading, StringLiteral};
use super::{Outcome, needs_quotes, patterns};
use crate::sql_lexer::{Flavour, Token, quoted};

/// Other text for some bytes of the SQL.
#[derive(PartialEq)]
struct Replacement {
    range: Range<usize>,
    text: String,
}

/// The new spelling of one value of an enumeration.
pub(super) struct ValueRename<'a> {
    pub(super) column: &'a str,
    /// Whether the SQL is an annotation of that column, as its default is.
    pub(super) on_column: bool,
    pub(super) old: &'a str,
    pub(super) new: &'a str,
}

pub(super) fn column(
    sql: &str,
    dialect: Option<Flavour>,
    old: &str,
    new: &str,
) -> (String, Outcome) {
    let mut is_in_doubt = false;
    let mut proposals = Vec::new();

    for reading in Reading::possible(sql, dialect) {
        let mut replacements = Vec::new();
        for token in reading.mentions_of(old) {
            // A setting of the server says whether this is a name or a string.
            if dialect == Some(Flavour::Mysql) && token.text.starts_with('"') {
                is_in_doubt = true;
            } else {
                replacements.push(new_name(token, dialect, new));
            }
        }
        proposals.push(replacements);
    }

    let (renamed, outcome) = apply_agreed(sql, &proposals);
    (renamed, if is_in_doubt { Outcome::InDoubt } else { outcome })
}

/// Keeps the kind of quotes that the old name has.
fn new_name(token: &Token<'_>, dialect: Option<Flavour>, new: &str) -> Replacement {
    let mut range = token.start..token.end();
    let text = match token.text.chars().next() {
        Some(quote @ ('"' | '`')) => quoted(new, quote),
        // The brackets stay, since to PostgreSQL they are tokens of their own.
        Some('[') if token.text.ends_with(']') && !new.contains(']') => {
            range = range.start + 1..range.end - 1;
            new.to_owned()
        }
        _ if !needs_quotes(new) => new.to_owned(),
        _ if dialect == Some(Flavour::Mysql) => quoted(new, '`'),
        _ => quoted(new, '"'),
    };
    Replacement { range, text }
}

pub(super) fn value(
    sql: &str,
    dialect: Option<Flavour>,
    rename: &ValueRename<'_>,
) -> (String, Outcome) {
    let readings = Reading::possible(sql, dialect);
    let proposals: Vec<_> = readings.iter().map(|reading| new_values(reading, rename)).collect();
    let (renamed, outcome) = apply_agreed(sql, &proposals);

    let is_left = Reading::possible(&renamed, dialect).iter().any(|reading| {
        reading.has_column(rename.column) && patterns::may_mean(reading, rename.old)
    });
    (renamed, if is_left { Outcome::InDoubt } else { outcome })
}

fn new_values(reading: &Reading<'_>, rename: &ValueRename<'_>) -> Vec<Replacement> {
    let mut replacements = Vec::new();
    if changes_case_of(reading, rename.old) || changes_case_of(reading, rename.new) {
        return replacements;
    }

    let mut is_about_column = rename.on_column;
    for position in 0..reading.tokens.len() {
        if reading.is_column(position) {
            is_about_column = reading.is_column_named(position, rename.column);
        } else if is_about_column
            && let Some(string) = reading.string(position)
            && string.value == rename.old
            && !is_compared_with_other_column(reading, position, rename.column)
        {
            replacements.push(new_string(&string, reading.flavour, rename.new));
        }
    }
    replacements
}

/// `lower(role)` is never equal to `'Owner'`, so such a value cannot just take the place of another.
fn changes_case_of(reading: &Reading<'_>, value: &str) -> bool {
    reading.has_any_word(&["lower", "lcase"]) && value.to_lowercase() != value
        || reading.has_any_word(&["upper", "ucase"]) && value.to_uppercase() != value
}

/// Whether the string at `position` is the left side of a comparison such as `'admin' = name`.
fn is_compared_with_other_column(reading: &Reading<'_>, position: usize, column: &str) -> bool {
    let after = &reading.tokens[position + 1..];
    let operator_length =
        after.iter().take_while(|token| ["=", "<", ">", "!"].contains(&token.text)).count();
    let operand = position + 1 + operator_length;

    operator_length > 0
        && operand < reading.tokens.len()
        && reading.is_column(operand)
        && !reading.is_column_named(operand, column)
}

fn new_string(string: &StringLiteral<'_>, flavour: Flavour, new: &str) -> Replacement {
    let token = &string.token;
    if let Some(inside) = token.dollar_quoted()
        && !new.contains('$')
    {
        let start = token.start + (token.text.len() - inside.len()) / 2;
        return Replacement { range: start..start + inside.len(), text: new.to_owned() };
    }

    let text = flavour.text(new);
    let start = match string.prefix {
        // The new string brings a prefix of its own.
        Some(prefix) if !text.starts_with('\'') => prefix.start,
        _ => token.start,
    };
    Replacement { range: start..token.end(), text }
}

/// Makes the replacements that every reading proposes. Any other leaves the outcome in doubt.
fn apply_agreed(sql: &str, proposals: &[Vec<Replacement>]) -> (String, Outcome) {
    let Some((first, others)) = proposals.split_first() else {
        return (sql.to_owned(), Outcome::InDoubt);
    };

    let mut renamed = String::new();
    let mut done = 0;
    for replacement in first {
        if others.iter().all(|other| other.contains(replacement)) {
            renamed += &sql[done..replacement.range.start];
            renamed += &replacement.text;
            done = replacement.range.end;
        }
    }
    renamed += &sql[done..];

    let all_agree = others.iter().all(|other| other == first);
    (renamed, if all_agree { Outcome::Followed } else { Outcome::InDoubt })
}
