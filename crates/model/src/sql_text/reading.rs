//! A piece of SQL as one database reads it: which tokens are columns, and what its strings hold.

use super::keywords::is_reserved;
use crate::sql_lexer::{self, Flavour, Kind, Token};

pub(super) struct Reading<'s> {
    pub(super) flavour: Flavour,
    /// Without the comments.
    pub(super) tokens: Vec<Token<'s>>,
}

/// A string of characters, and not of bytes or bits.
pub(super) struct StringLiteral<'s> {
    /// Among the tokens.
    pub(super) position: usize,
    pub(super) token: Token<'s>,
    /// Such as `E`, `N` or `_utf8`.
    pub(super) prefix: Option<Token<'s>>,
    pub(super) value: String,
}

impl<'s> Reading<'s> {
    pub(super) fn new(sql: &'s str, flavour: Flavour) -> Reading<'s> {
        Reading { flavour, tokens: sql_lexer::split(sql, flavour) }
    }

    /// The reading of `dialect`, or else those of the databases that could take `sql`. If none could,
    /// nothing tells them apart, and all count.
    pub(super) fn possible(sql: &'s str, dialect: Option<Flavour>) -> Vec<Reading<'s>> {
        if let Some(flavour) = dialect {
            return vec![Reading::new(sql, flavour)];
        }

        let (sound, unsound): (Vec<_>, Vec<_>) =
            Flavour::ALL.into_iter().map(|flavour| Reading::new(sql, flavour)).partition(
                |reading| sql_lexer::is_fragment(sql, reading.flavour) && !reading.is_foreign(),
            );
        if sound.is_empty() { unsound } else { sound }
    }

    /// The token that stands `distance` before the one at `position`.
    pub(super) fn before(&self, position: usize, distance: usize) -> Option<&Token<'s>> {
        self.tokens.get(position.checked_sub(distance)?)
    }

    /// Whether these words and marks stand directly before the token at `position`.
    pub(super) fn follows(&self, position: usize, texts: &[&str]) -> bool {
        position.checked_sub(texts.len()).is_some_and(|start| self.has_from(start, texts))
    }

    /// Whether these words and marks stand directly after the token at `position`.
    pub(super) fn precedes(&self, position: usize, texts: &[&str]) -> bool {
        self.has_from(position + 1, texts)
    }

    fn has_from(&self, start: usize, texts: &[&str]) -> bool {
        self.tokens.get(start..start + texts.len()).is_some_and(|tokens| {
            tokens.iter().zip(texts).all(|(token, text)| token.text.eq_ignore_ascii_case(text))
        })
    }

    pub(super) fn has_any_word(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| token.is_any(words))
    }

    /// Whether it has a token that only makes sense as a part of another database's quotes or comments.
    fn is_foreign(&self) -> bool {
        (0..self.tokens.len()).any(|position| self.is_foreign_token(position))
    }

    fn is_foreign_token(&self, position: usize) -> bool {
        let token = &self.tokens[position];
        let is_postgres = self.flavour == Flavour::Postgres;

        match token.kind {
            Kind::Word => !is_postgres && token.text.starts_with('$'),
            Kind::Text => !is_postgres && self.prefix(position).is_some_and(|word| word.is("e")),
            Kind::Name => token.text.starts_with('[') && self.follows(position, &["array"]),
            Kind::Mark => match token.text {
                "\\" | "`" => true,
                "#" => !is_postgres,
                "[" => !is_postgres || !self.may_be_subscript(position),
                // The end of a comment that PostgreSQL would have nested.
                "*" => self.precedes(position, &["/"]),
                _ => false,
            },
            Kind::Comment => false,
        }
    }

    /// Whether PostgreSQL takes a bracket here, for a subscript or an array.
    fn may_be_subscript(&self, position: usize) -> bool {
        self.before(position, 1).is_some_and(|previous| match previous.kind {
            Kind::Word => previous.is("array") || !is_reserved(previous.text),
            Kind::Name => true,
            Kind::Mark => [")", "]", "[", ","].contains(&previous.text),
            Kind::Text | Kind::Comment => false,
        })
    }

    pub(super) fn has_column(&self, column: &str) -> bool {
        self.mentions_of(column).next().is_some()
    }

    pub(super) fn mentions_of(&self, column: &str) -> impl Iterator<Item = &Token<'s>> {
        let positions = 0..self.tokens.len();
        positions
            .filter(move |&position| self.is_column_named(position, column))
            .map(|position| &self.tokens[position])
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &Token<'s>> {
        let positions = 0..self.tokens.len();
        positions
            .filter(|&position| self.is_column(position))
            .map(|position| &self.tokens[position])
    }

    pub(super) fn is_column_named(&self, position: usize, column: &str) -> bool {
        self.tokens[position].unquoted().eq_ignore_ascii_case(column) && self.is_column(position)
    }

    /// Whether the token at `position` is a name that may be a column's.
    pub(super) fn is_column(&self, position: usize) -> bool {
        let token = &self.tokens[position];
        let is_name = match token.kind {
            Kind::Word => !is_reserved(token.text) && !self.is_time_keyword(position),
            Kind::Name => true,
            Kind::Text | Kind::Comment | Kind::Mark => false,
        };

        let is_function_or_table =
            self.precedes(position, &["("]) || self.precedes(position, &["."]);
        // As in `DATE '2020-01-01'` and `name ILIKE 'a%'`.
        let introduces_string =
            self.tokens.get(position + 1).is_some_and(|next| next.kind == Kind::Text);
        let is_type_or_collation = self.follows(position, &[":", ":"])
            || self.follows(position, &["as"])
            || self.follows(position, &["collate"]);

        is_name && !is_function_or_table && !introduces_string && !is_type_or_collation
    }

    /// Whether a word such as `day` or `time`, which could name a column, is a part of SQL's syntax here.
    fn is_time_keyword(&self, position: usize) -> bool {
        let is_extracted =
            self.follows(position, &["extract", "("]) && self.precedes(position, &["from"]);
        let is_unit = self.before(position, 2).is_some_and(|token| token.is("interval"))
            && self
                .before(position, 1)
                .is_some_and(|amount| amount.kind != Kind::Mark && !is_reserved(amount.text));
        let is_of_time_zone = self.has_from(position, &["at", "time", "zone"])
            || self.has_from(position, &["time", "zone"])
            || self.follows(position + 1, &["time", "zone"]);

        is_extracted || is_unit || is_of_time_zone
    }

    pub(super) fn strings(&self) -> impl Iterator<Item = StringLiteral<'s>> {
        (0..self.tokens.len()).filter_map(|position| self.string(position))
    }

    pub(super) fn string(&self, position: usize) -> Option<StringLiteral<'s>> {
        let token = self.tokens[position];
        let prefix = self.prefix(position);
        if token.kind != Kind::Text || prefix.is_some_and(|word| word.is_any(&["x", "b"])) {
            return None;
        }

        let has_escapes = match self.flavour {
            Flavour::Sqlite => false,
            Flavour::Postgres => prefix.is_some_and(|word| word.is("e")),
            Flavour::Mysql => true,
        };
        let value = match token.dollar_quoted() {
            Some(inside) => inside.to_owned(),
            None if has_escapes => token.unescaped(),
            None => token.unquoted(),
        };
        Some(StringLiteral { position, token, prefix, value })
    }

    /// The word before the string at `position` that says how to read it.
    fn prefix(&self, position: usize) -> Option<Token<'s>> {
        let word = *self.before(position, 1)?;
        let is_prefix = word.is_any(&["e", "n", "x", "b"]) || word.text.starts_with('_');
        (is_prefix && word.end() == self.tokens[position].start).then_some(word)
    }
}
