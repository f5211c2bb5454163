//! The statements of a migration file, as the database's own client finds them.

mod bodies;
mod effect;
mod reader;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

pub(crate) use effect::Effect;
pub(crate) use reader::read;
pub(crate) use words::Words;

use crate::tokens::{self, Syntax};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Statement {
    /// Without the `;`.
    pub(crate) sql: String,
    /// Its bytes in the file.
    pub(crate) span: Range<usize>,
    /// The comment lines directly above it, without their `--`.
    pub(crate) comments: Vec<String>,
    /// The lines of data after PostgreSQL's `COPY .. FROM stdin`.
    pub(crate) copy_data: Option<String>,
    pub(crate) effect: Effect,
    /// The rules by which its end was found.
    pub(crate) syntax: Syntax,
}

impl Statement {
    pub(crate) fn starts_with(&self, words: &str) -> bool {
        self.sql.get(..words.len()).is_some_and(|start| start.eq_ignore_ascii_case(words))
    }

    pub(crate) fn words(&self) -> Words<'_> {
        Words::of(&self.sql, self.syntax)
    }

    /// The REASON of a comment `-- Stops if REASON.` above it.
    pub(crate) fn stated_reason(&self) -> Option<&str> {
        let reason = self.comments.iter().find_map(|line| line.strip_prefix("Stops if "))?;
        Some(reason.strip_suffix('.').unwrap_or(reason))
    }

    /// Why it stops the migration, if it is a guard: a query that fails when rows are at fault.
    pub(crate) fn guard_reason(&self) -> Option<&str> {
        let reason = self.stated_reason()?;
        let words = self.words();
        let is_query = words.starts_with(&["SELECT"])
            || words.is_any_at(0, &["WITH", "VALUES"])
                && !words.has_any(&["INSERT", "UPDATE", "DELETE", "MERGE", "INTO"])
            || words.starts_with(&["(", "SELECT"]);
        is_query.then_some(reason)
    }

    /// The query for the rows that a guard calls `at_fault`. Older guards have none.
    pub(crate) fn rows_at_fault(&self) -> Option<String> {
        let words = self.words();
        let with_clause = &self.sql[..main_select(&words)?];

        for open in (0..words.len()).filter(|&position| words[position].text == "(") {
            let close = tokens::closing(&words, open);
            if words.has_at(close + 1, &["AS", "at_fault"])
                || words.has_at(close + 1, &["at_fault"])
            {
                let rows = &self.sql[words[open].start..words[close].end()];
                return Some(format!("{with_clause}SELECT * FROM {rows} AS at_fault"));
            }
        }
        let is_in_with_clause = Words::of(with_clause, self.syntax).mentions("at_fault");
        is_in_with_clause.then(|| format!("{with_clause}SELECT * FROM at_fault"))
    }

    /// Whether its strings would end elsewhere if the server had the other rule for backslashes.
    pub(crate) fn depends_on_escapes(&self) -> bool {
        if !self.sql.contains("\\'") && !self.sql.contains("\\\"") {
            return false;
        }
        let other = Syntax { backslash_escapes: !self.syntax.backslash_escapes, ..self.syntax };
        let other_words = Words::of(&self.sql, other);
        !self.words().iter().map(|word| word.text).eq(other_words.iter().map(|word| word.text))
    }
}

/// The byte at which the first `SELECT` outside any parentheses starts.
fn main_select(words: &Words<'_>) -> Option<usize> {
    let mut position = 0;
    loop {
        let word = words.get(position)?;
        if word.is("SELECT") {
            return Some(word.start);
        }
        position =
            if word.text == "(" { tokens::closing(words, position) + 1 } else { position + 1 };
    }
}
