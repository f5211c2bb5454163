//! Finding columns and values in the SQL of checks, partial indexes and default expressions.
//!
//! The databases disagree on where strings and comments end, and most SQL in a schema does not say
//! which one it is for. So it is read once for each database that could take it. A rename changes
//! only what all of these readings agree on, while a search finds what any of them has.
//!
//! [`follow_column`] and [`follow_value`] rename in a whole entry. They heed `.dialect(..)`, and say
//! when the user must be warned. The functions that take a bare text cannot do either.

mod entries;
mod keywords;
mod patterns;
mod reading;
mod rename;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use entries::{Outcome, any, follow_column, follow_value};
pub use keywords::needs_quotes;
use reading::Reading;

use crate::sql_lexer::{Flavour, Kind};

/// Whether `sql` may read this column.
pub fn has_column(sql: &str, column: &str) -> bool {
    Reading::possible(sql, None).iter().any(|reading| reading.has_column(column))
}

/// Whether `sql` has this very value as a string. A pattern still works once a value is removed.
pub fn has_exact_value(sql: &str, value: &str) -> bool {
    let readings = Reading::possible(sql, None);
    readings.iter().flat_map(Reading::strings).any(|string| string.value == value)
}

/// The place and the name of each column in SQL that is meant for this database.
pub fn columns(sql: &str, flavour: Flavour) -> Vec<(Range<usize>, String)> {
    let reading = Reading::new(sql, flavour);
    reading.columns().map(|token| (token.start..token.end(), token.unquoted())).collect()
}

/// Every name and every string in `sql`, as any database reads it: without quotes, sorted, and each once.
///
/// Case is kept, while a column matches in any case. A value can also be meant by a string that
/// differs from it, such as the pattern of a `LIKE`, so look for the SQL of a value by its column.
pub fn words(sql: &str) -> Vec<String> {
    let mut words = Vec::new();
    for flavour in Flavour::ALL {
        let reading = Reading::new(sql, flavour);
        for token in &reading.tokens {
            if matches!(token.kind, Kind::Word | Kind::Name) {
                words.push(token.unquoted());
            }
        }
        words.extend(reading.strings().map(|string| string.value));
    }

    words.sort();
    words.dedup();
    words
}

/// A piece of SQL with another name for a column. Strings, functions and types stay as they are, and
/// so does a name that only some databases take for the column.
#[doc(hidden)]
pub fn rename_column(sql: &str, old: &str, new: &str) -> String {
    rename::column(sql, None, old, new).0
}

/// Renames that are to happen at once, each an old and a new name, as renames that can be made one after
/// another. They go by way of names that nothing has, so that two names can change places.
pub fn one_at_a_time<'n>(
    renames: impl IntoIterator<Item = (&'n str, &'n str)>,
) -> Vec<(String, String)> {
    let mut away = Vec::new();
    let mut back = Vec::new();
    for (position, (old, new)) in renames.into_iter().enumerate() {
        let interim = format!("schemast_renaming_{position}");
        away.push((old.to_owned(), interim.clone()));
        back.push((interim, new.to_owned()));
    }
    away.extend(back);
    away
}
