//! Splits a .proto file into tokens, and walks along them.

use super::comments;
use crate::compile::declarations::Comments;
use crate::compile::fault::{Fault, Place, Spot};
use crate::compile::literals;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    Name,
    Number,
    Text,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
struct Token {
    kind: TokenKind,
    start: u32,
    end: u32,
}

pub(super) struct Tokens<'t> {
    file: usize,
    bytes: &'t [u8],
    /// The last is of the kind `End`.
    tokens: Vec<Token>,
    /// The index of the next token.
    pub(super) position: usize,
}

impl<'t> Tokens<'t> {
    pub(super) fn of(file: usize, bytes: &'t [u8]) -> Result<Tokens<'t>, Fault> {
        let mut tokens = Vec::new();
        let mut offset = 0;
        while offset < bytes.len() {
            let start = offset as u32;
            let (kind, length) = next_piece(&bytes[offset..]).map_err(|cause| {
                Fault::new(Place { file, spot: Spot::Bytes { start, end: start + 1 } }, cause)
            })?;
            offset += length;
            if let Some(kind) = kind {
                tokens.push(Token { kind, start, end: offset as u32 });
            }
        }
        tokens.push(Token { kind: TokenKind::End, start: offset as u32, end: offset as u32 });
        Ok(Tokens { file, bytes, tokens, position: 0 })
    }

    fn token(&self, index: usize) -> Token {
        self.tokens[index.min(self.tokens.len() - 1)]
    }

    fn bytes_of(&self, index: usize) -> &'t [u8] {
        let token = self.token(index);
        &self.bytes[token.start as usize..token.end as usize]
    }

    pub(super) fn kind(&self) -> TokenKind {
        self.token(self.position).kind
    }

    /// The next token, unless it is a string that is not UTF-8.
    pub(super) fn peek(&self) -> &'t str {
        str::from_utf8(self.bytes_of(self.position)).unwrap_or_default()
    }

    pub(super) fn peek_second(&self) -> &'t str {
        str::from_utf8(self.bytes_of(self.position + 1)).unwrap_or_default()
    }

    pub(super) fn take(&mut self) -> &'t str {
        let text = self.peek();
        self.position += 1;
        text
    }

    /// Takes the next token if it is this one.
    pub(super) fn take_if(&mut self, wanted: &str) -> bool {
        let is_there = self.bytes_of(self.position) == wanted.as_bytes();
        self.position += usize::from(is_there);
        is_there
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<(), Fault> {
        if self.take_if(wanted) { Ok(()) } else { Err(self.unexpected(&format!("'{wanted}'"))) }
    }

    pub(super) fn name(&mut self) -> Result<&'t str, Fault> {
        if self.kind() != TokenKind::Name {
            return Err(self.unexpected("a name"));
        }
        Ok(self.take())
    }

    /// `a.b.C`
    pub(super) fn dotted_name(&mut self) -> Result<String, Fault> {
        let mut name = self.name()?.to_owned();
        while self.take_if(".") {
            name.push('.');
            name += self.name()?;
        }
        Ok(name)
    }

    /// `a.b.C` or `.a.b.C`
    pub(super) fn type_name(&mut self) -> Result<String, Fault> {
        if self.take_if(".") { Ok(format!(".{}", self.dotted_name()?)) } else { self.dotted_name() }
    }

    /// One that has 32 bits and a sign.
    pub(super) fn integer(&mut self) -> Result<i64, Fault> {
        let first = self.position;
        let sign = if self.take_if("-") { -1 } else { 1 };
        if self.kind() != TokenKind::Number {
            return Err(self.unexpected("an integer"));
        }

        let number = literals::integer(self.take()).and_then(|n| i32::try_from(sign * n).ok());
        let refusal = || Fault::new(self.place_since(first), "this is no integer of 32 bits");
        number.map(i64::from).ok_or_else(refusal)
    }

    /// The bytes of a string, and of those that follow it at once.
    pub(super) fn string(&mut self) -> Result<Vec<u8>, Fault> {
        if self.kind() != TokenKind::Text {
            return Err(self.unexpected("a string"));
        }

        let mut bytes = Vec::new();
        while self.kind() == TokenKind::Text {
            let quoted = self.bytes_of(self.position);
            let Some(part) = literals::unescaped(&quoted[1..quoted.len() - 1]) else {
                return Err(self.fault("this string has an escape that protobuf lacks"));
            };
            bytes.extend(part);
            self.position += 1;
        }
        Ok(bytes)
    }

    pub(super) fn utf8_string(&mut self) -> Result<String, Fault> {
        let first = self.position;
        String::from_utf8(self.string()?)
            .map_err(|_| Fault::new(self.place_since(first), "this string is not UTF-8"))
    }

    /// The place of a declaration that starts with the token at `first`.
    pub(super) fn line_from(&self, first: usize) -> Place {
        Place { file: self.file, spot: Spot::RestOfLine(self.token(first).start) }
    }

    /// From the token at `first` to the last that was taken.
    pub(super) fn place_since(&self, first: usize) -> Place {
        let start = self.token(first).start;
        let end = self.token(self.position.saturating_sub(1).max(first)).end;
        Place { file: self.file, spot: Spot::Bytes { start, end } }
    }

    /// A fault at the next token.
    pub(super) fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.place_since(self.position), message)
    }

    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        let found = match self.kind() {
            TokenKind::End => "the end of the file".to_owned(),
            TokenKind::Text => "a string".to_owned(),
            _ => format!("'{}'", self.peek()),
        };
        self.fault(format!("expected {expected}, but found {found}"))
    }

    /// The comments of the declaration that starts with the token at `first`, and whose `;` or `{` was
    /// just taken.
    pub(super) fn comments_since(&self, first: usize) -> Comments {
        let (_, leading) = self.comments_before(first);
        let (trailing, _) = self.comments_before(self.position);
        Comments { leading, trailing }
    }

    fn comments_before(&self, index: usize) -> (String, String) {
        let start = index.checked_sub(1).map_or(0, |previous| self.token(previous).end);
        let gap = &self.bytes[start as usize..self.token(index).start as usize];
        let ends_scope = matches!(self.bytes_of(index), b"" | b"}");
        comments::split(gap, index > 0, !ends_scope)
    }
}

/// The kind and the length of the token that `rest` starts with. Space and comments have no kind.
fn next_piece(rest: &[u8]) -> Result<(Option<TokenKind>, usize), &'static str> {
    let length_while = |is_part: fn(u8) -> bool| rest.iter().take_while(|b| is_part(**b)).count();

    Ok(match rest {
        [b'/', b'/', ..] => (None, length_while(|byte| byte != b'\n')),
        [b'/', b'*', ..] => (None, comments::block_length(rest).ok_or("this comment has no end")?),
        [b'"' | b'\'', ..] => {
            let length = string_length(rest).ok_or("this string does not end in its line")?;
            (Some(TokenKind::Text), length)
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            (Some(TokenKind::Number), number_length(rest))
        }
        [first, ..] if is_name_part(*first) => (Some(TokenKind::Name), length_while(is_name_part)),
        [first, ..] if is_space(*first) => (None, length_while(is_space)),
        [first, ..] if first.is_ascii_graphic() => (Some(TokenKind::Symbol), 1),
        _ => return Err("this character can stand only in a comment or a string"),
    })
}

fn is_name_part(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub(super) fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b
}

/// With both of its quotes.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        match *text.get(length)? {
            b'\n' => return None,
            b'\\' => length += 2,
            byte if byte == text[0] => return Some(length + 1),
            _ => length += 1,
        }
    }
}

/// It takes all that may belong to a number. Whoever needs the value finds out whether it is one.
fn number_length(text: &[u8]) -> usize {
    let is_hexadecimal = matches!(text, [b'0', b'x' | b'X', ..]);
    let continues = text.windows(2).take_while(|pair| match pair {
        [b'e' | b'E', b'+' | b'-'] => !is_hexadecimal,
        _ => is_name_part(pair[1]) || pair[1] == b'.',
    });
    1 + continues.count()
}
