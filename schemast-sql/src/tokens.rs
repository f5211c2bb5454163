//! The words of a piece of SQL, as far as finding statements, clauses and literals needs them.

use crate::Flavour;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    /// A name in quotes or brackets.
    Name,
    Text,
    Comment,
    Mark,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'s> {
    pub(crate) kind: Kind,
    pub(crate) text: &'s str,
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn is(&self, word: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(word)
    }

    pub(crate) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// A name or a text without its quotes.
    pub(crate) fn unquoted(&self) -> String {
        match (self.kind, self.text.get(..1), self.text.get(1..self.text.len().saturating_sub(1))) {
            (Kind::Name | Kind::Text, Some(quote), Some(inside)) => {
                inside.replace(&quote.repeat(2), quote)
            }
            _ => self.text.to_owned(),
        }
    }
}

/// The tokens without the comments. MySQL has backslash escapes and `#` comments.
pub(crate) fn split(sql: &str, flavour: Flavour) -> Vec<Token<'_>> {
    with_comments(sql, flavour).into_iter().filter(|token| token.kind != Kind::Comment).collect()
}

pub(crate) fn with_comments(sql: &str, flavour: Flavour) -> Vec<Token<'_>> {
    let is_mysql = flavour == Flavour::Mysql;
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut start) = (Vec::<Token<'_>>::new(), 0);
    while let Some(first) = sql[start..].chars().next() {
        let rest = &sql[start..];
        let until = |from: usize, end: &str| {
            rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
        };
        let previous = tokens.last().filter(|token| token.end() == start);
        let tag = rest.strip_prefix('$').and_then(|after| {
            after.find(|c| !is_word(c)).filter(|&at| after[at..].starts_with('$'))
        });
        let (kind, length) = match first {
            _ if first.is_whitespace() || first == '\u{feff}' => {
                start += first.len_utf8();
                continue;
            }
            '-' | '#' if rest.starts_with("--") || is_mysql && first == '#' => {
                (Kind::Comment, until(1, "\n"))
            }
            '/' if rest.starts_with("/*") && !(is_mysql && rest.starts_with("/*!")) => {
                (Kind::Comment, until(2, "*/"))
            }
            '\'' => (
                Kind::Text,
                quoted_length(rest, first, is_mysql || previous.is_some_and(|token| token.is("e"))),
            ),
            '"' | '`' => (Kind::Name, quoted_length(rest, first, is_mysql && first == '"')),
            // After a name, a bracket is a subscript or makes an array type.
            '[' if previous.is_none_or(|token| token.kind == Kind::Mark && token.text != ")")
                && !is_mysql =>
            {
                (Kind::Name, until(1, "]"))
            }
            '$' if !is_mysql
                && previous.is_none_or(|token| token.kind != Kind::Word)
                && let Some(at) = tag =>
            {
                (Kind::Text, until(at + 2, &rest[..at + 2]))
            }
            _ if is_word(first) => (Kind::Word, rest.find(|c| !is_word(c)).unwrap_or(rest.len())),
            _ => (Kind::Mark, first.len_utf8()),
        };
        tokens.push(Token { kind, text: &rest[..length], start });
        start += length;
    }
    tokens
}

fn quoted_length(text: &str, quote: char, has_escapes: bool) -> usize {
    let mut chars = text.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        if c == '\\' && has_escapes {
            chars.next();
        } else if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return at + 1;
        }
    }
    text.len()
}

/// The position of the `)` that closes the `(` at `open`, or else of the last token.
pub(crate) fn closing(tokens: &[Token<'_>], open: usize) -> usize {
    let mut depth = 0;
    let is_it = |token: &Token<'_>| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth == 0
    };
    tokens[open..].iter().position(is_it).map_or(tokens.len() - 1, |at| open + at)
}

/// `sql` without the parentheses that enclose all of it.
pub(crate) fn unwrapped(sql: &str, flavour: Flavour) -> &str {
    let all = split(sql, flavour);
    let mut tokens = &all[..];
    while tokens.len() > 2 && tokens[0].text == "(" && closing(tokens, 0) == tokens.len() - 1 {
        tokens = &tokens[1..tokens.len() - 1];
    }
    tokens.first().zip(tokens.last()).map_or("", |(first, last)| &sql[first.start..last.end()])
}

/// Whether `sql` can stand inside a statement without ending it or reaching past its own end.
pub(crate) fn is_fragment(sql: &str, flavour: Flavour) -> bool {
    let probe = format!("{sql} )");
    let (tokens, mut depth) = (with_comments(&probe, flavour), 0);
    let Some((last, own)) = tokens.split_last() else { return false };
    let stays_inside = own.iter().all(|token| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth >= 0 && token.text != ";"
    });
    stays_inside && depth == 0 && last.text == ")"
}
