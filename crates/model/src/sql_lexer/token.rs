//! A token of SQL, and what it stands for.

use super::lexer::dollar_tag;

/// What a token is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a number, or a name without quotes.
    Word,
    /// A name in quotes or brackets.
    Name,
    /// A string. A prefix such as `E` or `x` is a word of its own.
    Text,
    /// A comment, with the line break that ends it.
    Comment,
    /// Any other character, or one end of MySQL's `/*! .. */`.
    Mark,
}

/// A piece of SQL that the database reads as one.
#[derive(Debug, Clone, Copy)]
pub struct Token<'s> {
    /// What it is.
    pub kind: Kind,
    /// As it is written, with any quotes.
    pub text: &'s str,
    /// The offset of its first byte.
    pub start: usize,
}

impl Token<'_> {
    /// Whether it is this word, in any case and without quotes.
    pub fn is(&self, word: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(word)
    }

    /// Whether it is one of these words.
    pub fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    /// Whether it opens or closes MySQL's `/*! .. */`.
    pub fn is_version_mark(&self) -> bool {
        self.kind == Kind::Mark && (self.text.starts_with("/*") || self.text == "*/")
    }

    /// The offset after its last byte.
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// What it adds to the number of open parentheses.
    pub fn depth_change(&self) -> i32 {
        match self.text {
            "(" => 1,
            ")" => -1,
            _ => 0,
        }
    }

    /// What stands between PostgreSQL's dollar quotes, if it has those.
    pub fn dollar_quoted(&self) -> Option<&str> {
        if self.kind != Kind::Text || !self.text.starts_with('$') {
            return None;
        }
        let tag = dollar_tag(self.text)?;
        self.text.strip_prefix(tag)?.strip_suffix(tag)
    }

    /// A name or a text without its quotes.
    pub fn unquoted(&self) -> String {
        if matches!(self.kind, Kind::Name | Kind::Text)
            && let Some(quote) = self.text.get(..1)
            && let Some(inside) = self.text.get(1..self.text.len() - 1)
        {
            return inside.replace(&quote.repeat(2), quote);
        }
        self.text.to_owned()
    }

    /// The value of a string in which a backslash escapes the next character.
    pub fn unescaped(&self) -> String {
        let inside = self.unquoted();
        let mut characters = inside.chars();
        let mut value = String::new();

        while let Some(character) = characters.next() {
            if character != '\\' {
                value.push(character);
                continue;
            }
            value.push(match characters.next() {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('0') => '\0',
                Some(escaped) => escaped,
                None => '\\',
            });
        }
        value
    }
}
