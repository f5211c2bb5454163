//! Questions about the words of one statement.

use std::ops::Deref;

use crate::tokens::{Kind, Lexer, Syntax, Token};

/// The tokens of a statement, without comments and without the marks of MySQL's `/*! .. */`.
pub(crate) struct Words<'s>(Vec<Token<'s>>);

impl<'s> Deref for Words<'s> {
    type Target = [Token<'s>];

    fn deref(&self) -> &[Token<'s>] {
        &self.0
    }
}

impl<'s> Words<'s> {
    pub(crate) fn of(sql: &'s str, syntax: Syntax) -> Words<'s> {
        let tokens = Lexer::new(sql, syntax);
        Words(
            tokens
                .filter(|token| token.kind != Kind::Comment && !token.is_version_mark())
                .collect(),
        )
    }

    pub(crate) fn starts_with(&self, phrase: &[&str]) -> bool {
        self.has_at(0, phrase)
    }

    /// Whether these words or marks follow one another from `position` on.
    pub(crate) fn has_at(&self, position: usize, phrase: &[&str]) -> bool {
        phrase.iter().enumerate().all(|(offset, word)| {
            self.get(position + offset).is_some_and(|token| token.text.eq_ignore_ascii_case(word))
        })
    }

    pub(crate) fn find(&self, phrase: &[&str]) -> Option<usize> {
        (0..self.len()).find(|&position| self.has_at(position, phrase))
    }

    pub(crate) fn has(&self, phrase: &[&str]) -> bool {
        self.find(phrase).is_some()
    }

    pub(crate) fn has_any(&self, words: &[&str]) -> bool {
        self.iter().any(|token| token.is_any(words))
    }

    pub(crate) fn is_any_at(&self, position: usize, words: &[&str]) -> bool {
        self.get(position).is_some_and(|token| token.is_any(words))
    }

    /// Whether `name` stands in it, in quotes or not.
    pub(crate) fn mentions(&self, name: &str) -> bool {
        self.iter().any(|token| {
            token.is(name)
                || token.kind == Kind::Name && token.unquoted().eq_ignore_ascii_case(name)
        })
    }

    /// The tokens of the name at `position`, with its schema, after any `IF [NOT] EXISTS` or `ONLY`.
    pub(crate) fn path_at(&self, mut position: usize) -> &[Token<'s>] {
        while self.is_any_at(position, &["IF", "NOT", "EXISTS", "ONLY"]) {
            position += 1;
        }

        let mut last = position;
        while self.has_at(last + 1, &["."]) {
            last += 2;
        }
        self.get(position..=last).unwrap_or(&[])
    }

    /// The last part of [`path_at`](Self::path_at), without quotes.
    pub(crate) fn name_at(&self, position: usize) -> Option<String> {
        self.path_at(position).last().map(Token::unquoted)
    }

    /// The name of the pragma, if it is one of SQLite's.
    pub(crate) fn pragma(&self) -> Option<String> {
        if !self.starts_with(&["PRAGMA"]) {
            return None;
        }
        self.name_at(1).map(|name| name.to_lowercase())
    }

    /// The name of MySQL's `@variable` at `position`, in lower case. `@@name` is a setting.
    pub(crate) fn variable_at(&self, position: usize) -> Option<String> {
        let name = self.get(position + 1)?;
        let is_attached = position
            .checked_sub(1)
            .map(|before| &self[before])
            .is_some_and(|previous| previous.end() == self[position].start && previous.text == "@");
        let is_variable = self[position].text == "@" && name.kind != Kind::Mark && !is_attached;
        is_variable.then(|| name.unquoted().to_lowercase())
    }
}
