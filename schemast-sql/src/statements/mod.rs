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

    /// Why it stops the migration, if it is a guard: a `SELECT` that fails when rows are at fault.
    pub(crate) fn guard_reason(&self) -> Option<&str> {
        if !self.starts_with("SELECT") {
            return None;
        }
        self.comments.iter().find_map(|line| line.strip_prefix("Stops if ")?.strip_suffix('.'))
    }

    /// The query in a guard's `(..) AS at_fault`, which names the rows. Older guards have none.
    pub(crate) fn rows_at_fault(&self) -> Option<&str> {
        let words = self.words();
        (0..words.len()).filter(|&at| words[at].text == "(").find_map(|open| {
            let close = tokens::closing(&words, open);
            let is_named = words.has_at(close + 1, &["AS", "at_fault"]);
            is_named.then(|| &self.sql[words[open].end()..words[close].start])
        })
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
