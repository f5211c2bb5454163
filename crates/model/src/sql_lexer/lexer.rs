//! Where each token ends, by the rules of one database.

use super::{Flavour, Kind, Token};

/// The rules by which a database reads SQL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Syntax {
    /// The database.
    pub flavour: Flavour,
    /// Whether a backslash escapes the next character of a plain string. Servers have a setting for it.
    pub backslash_escapes: bool,
}

impl Syntax {
    /// That of a server whose settings were left alone.
    pub fn usual(flavour: Flavour) -> Syntax {
        Syntax { flavour, backslash_escapes: flavour == Flavour::Mysql }
    }
}

/// Yields tokens and comments. What stands in MySQL's `/*! .. */` is SQL, between two marks.
pub struct Lexer<'s> {
    sql: &'s str,
    position: usize,
    /// A script can change it between two statements.
    pub syntax: Syntax,
    is_in_versioned_comment: bool,
    /// Whether the text ended inside a string, a quoted name or a comment.
    pub is_cut_short: bool,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Token<'s>;

    fn next(&mut self) -> Option<Token<'s>> {
        let rest = self.sql[self.position..].trim_start_matches(is_space);
        let start = self.sql.len() - rest.len();
        let (kind, length) = self.measure(rest, rest.chars().next()?);

        self.is_cut_short = length.is_none();
        let text = &rest[..length.unwrap_or(rest.len())];
        self.position = start + text.len();
        Some(Token { kind, text, start })
    }
}

impl<'s> Lexer<'s> {
    /// Starts offset the beginning of `sql`.
    pub fn new(sql: &'s str, syntax: Syntax) -> Lexer<'s> {
        Lexer { sql, position: 0, syntax, is_in_versioned_comment: false, is_cut_short: false }
    }

    /// Goes on from this byte.
    pub fn go_to(&mut self, position: usize) {
        self.position = position;
        self.is_cut_short = false;
    }

    /// The kind of the token that `rest` starts with, and its length unless it is never closed.
    fn measure(&mut self, rest: &str, first: char) -> (Kind, Option<usize>) {
        use Flavour::{Mysql, Postgres, Sqlite};
        let Syntax { flavour, backslash_escapes } = self.syntax;

        match (first, flavour) {
            ('-', Sqlite | Postgres) if rest.starts_with("--") => self.line_comment(rest),
            ('-', Mysql) if is_mysql_dash_comment(rest) => self.line_comment(rest),
            ('#', Mysql) => self.line_comment(rest),
            ('/', _) if rest.starts_with("/*") => self.block_comment(rest),
            ('*', Mysql) if self.is_in_versioned_comment && rest.starts_with("*/") => {
                self.is_in_versioned_comment = false;
                (Kind::Mark, Some(2))
            }
            ('\'', Postgres) if self.follows_e_prefix(rest) => (Kind::Text, e_string_length(rest)),
            ('\'', _) => (Kind::Text, quoted_length(rest, first, backslash_escapes)),
            ('"', Mysql) => (Kind::Name, quoted_length(rest, first, backslash_escapes)),
            ('"', _) | ('`', Sqlite | Mysql) => (Kind::Name, quoted_length(rest, first, false)),
            ('[', Sqlite) => (Kind::Name, length_through(rest, 1, "]")),
            ('$', Postgres) => match dollar_tag(rest) {
                Some(tag) => (Kind::Text, length_through(rest, tag.len(), tag)),
                None => (Kind::Mark, Some(1)),
            },
            _ if is_word_part(first) => {
                (Kind::Word, Some(rest.find(|c| !is_word_part(c)).unwrap_or(rest.len())))
            }
            _ => (Kind::Mark, Some(first.len_utf8())),
        }
    }

    /// Only PostgreSQL takes a carriage return for the end of a line.
    fn line_comment(&self, rest: &str) -> (Kind, Option<usize>) {
        let length = match rest.find(['\n', '\r']) {
            Some(end) if self.syntax.flavour == Flavour::Postgres => {
                if rest[end..].starts_with("\r\n") { end + 2 } else { end + 1 }
            }
            _ => length_through(rest, 0, "\n").unwrap_or(rest.len()),
        };
        (Kind::Comment, Some(length))
    }

    fn block_comment(&mut self, rest: &str) -> (Kind, Option<usize>) {
        if self.syntax.flavour == Flavour::Postgres {
            return (Kind::Comment, nested_comment_length(rest));
        }

        let versioned = rest.strip_prefix("/*!").or_else(|| rest.strip_prefix("/*M!"));
        // No server has the version 999999. With it mariadb-dump hides a line that is for its client.
        if self.syntax.flavour == Flavour::Mysql
            && let Some(inside) = versioned
            && !inside.starts_with("999999")
        {
            self.is_in_versioned_comment = true;
            let after_version = inside.trim_start_matches(|c: char| c.is_ascii_digit());
            return (Kind::Mark, Some(rest.len() - after_version.len()));
        }
        (Kind::Comment, length_through(rest, 2, "*/"))
    }

    /// Whether the word `E` stands directly before `rest`.
    fn follows_e_prefix(&self, rest: &str) -> bool {
        let before = &self.sql[..self.sql.len() - rest.len()];
        before.strip_suffix(['e', 'E']).is_some_and(|before| !before.ends_with(is_word_part))
    }
}

/// A byte-order mark is also left between files that were joined.
fn is_space(c: char) -> bool {
    c.is_ascii_whitespace() || c == '\u{b}' || c == '\u{feff}'
}

/// All three databases take any character outside ASCII for a letter.
fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$' || !c.is_ascii()
}

/// On MySQL `1--2` is a subtraction.
fn is_mysql_dash_comment(text: &str) -> bool {
    let Some(after) = text.strip_prefix("--") else { return false };
    after.chars().next().is_none_or(|next| next == ' ' || next.is_ascii_control())
}

/// The length up to and with the first `end` after the byte `from`.
fn length_through(text: &str, from: usize, end: &str) -> Option<usize> {
    text[from..].find(end).map(|offset| from + offset + end.len())
}

fn quoted_length(text: &str, quote: char, has_escapes: bool) -> Option<usize> {
    let mut chars = text.char_indices().skip(1).peekable();
    while let Some((offset, c)) = chars.next() {
        if c == '\\' && has_escapes {
            chars.next();
        } else if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return Some(offset + 1);
        }
    }
    None
}

/// A string that starts on the next line continues an `E` string, and has its escapes too.
fn e_string_length(text: &str) -> Option<usize> {
    let mut length = quoted_length(text, '\'', true)?;
    loop {
        let next = text[length..].trim_start_matches(is_space);
        let gap = &text[length..text.len() - next.len()];
        if !next.starts_with('\'') || !gap.contains(['\n', '\r']) {
            return Some(length);
        }
        length += gap.len() + quoted_length(next, '\'', true)?;
    }
}

fn nested_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut offset = 0;
    loop {
        match text.as_bytes().get(offset..offset + 2)? {
            b"/*" => depth += 1,
            b"*/" if depth == 1 => return Some(offset + 2),
            b"*/" => depth -= 1,
            _ => {
                offset += 1;
                continue;
            }
        }
        offset += 2;
    }
}

/// The `$$` or `$name$` that `text` starts with. `$1` is a parameter.
pub(super) fn dollar_tag(text: &str) -> Option<&str> {
    let name_length = text[1..].find(|c| c == '$' || !is_word_part(c))?;
    let is_tag = text[1 + name_length..].starts_with('$')
        && !text[1..].starts_with(|c: char| c.is_ascii_digit());
    is_tag.then(|| &text[..name_length + 2])
}
