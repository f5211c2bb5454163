//! Finding names in a text without parsing it.

use ra_ap_parser::{Edition, LexedStr, SyntaxKind, T};
use schemast_base::{Span, text_start};

use super::Ident;
use super::tokens::Token;

/// Each name holds a copy of the path before it.
const MAX_SEGMENTS: usize = 64;

/// A name in code, other than a method or a struct's field.
#[derive(Debug)]
pub struct Mention {
    /// The path that ends with it.
    pub path: Vec<Ident>,
    /// That of the name alone.
    pub span: Span,
    /// Whether `::` follows.
    pub continues: bool,
    /// Whether it is between braces in a string, which may be a format string.
    pub is_in_string: bool,
}

impl Mention {
    /// The name, without `r#`.
    pub fn name(&self) -> &str {
        self.path.last().map_or("", Ident::as_str)
    }

    /// Whether the name is looked up in the scope, and not in what comes before it.
    pub fn is_bare(&self) -> bool {
        self.path.len() == 1
    }
}

/// Every name in `text`, in order, with those that format strings capture.
pub fn mentions(text: &str) -> Vec<Mention> {
    let start = text_start(text);
    let lexed = LexedStr::new(Edition::Edition2021, &text[start..]);
    let mut tokens = Vec::with_capacity(lexed.len());
    for position in (0..lexed.len()).filter(|&position| !lexed.kind(position).is_trivia()) {
        let range = lexed.text_range(position);
        let span = Span::new(start + range.start, start + range.end);
        tokens.push(Token { kind: lexed.kind(position), span });
    }

    let mut found = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let before = &tokens[..position];
        let written = token.span.of(text);
        match token.kind {
            SyntaxKind::STRING => found.extend(captures(written, token.span.start)),
            SyntaxKind::IDENT | T![self] | T![Self] | T![super] | T![crate]
                if !ends_with_member_dot(before) =>
            {
                let mut path = qualifier(before, found.last());
                path.push(written.strip_prefix("r#").unwrap_or(written).into());
                let continues = tokens.get(position + 1..position + 3).is_some_and(is_separator);
                found.push(Mention { path, span: token.span, continues, is_in_string: false });
            }
            _ => {}
        }
    }
    found
}

/// Whether the last token is a dot that is not part of `..`.
fn ends_with_member_dot(tokens: &[Token]) -> bool {
    let mut kinds = tokens.iter().rev().map(|token| token.kind);
    kinds.next() == Some(T![.]) && kinds.next() != Some(T![.])
}

fn is_separator(pair: &[Token]) -> bool {
    pair.iter().all(|token| token.kind == T![:])
}

/// The path that a name after the tokens `before` continues.
fn qualifier(before: &[Token], last_mention: Option<&Mention>) -> Vec<Ident> {
    let Some((earlier, pair)) = before.split_last_chunk::<2>() else { return Vec::new() };
    if !is_separator(pair) {
        return Vec::new();
    }

    if let Some(mention) = last_mention
        && earlier.last().is_some_and(|token| token.span == mention.span)
        && mention.path.len() < MAX_SEGMENTS
    {
        return mention.path.clone();
    }
    // `<T>::name` and `::name`.
    vec![Ident::default()]
}

/// The names after a `{` in a string, which starts at `offset`.
fn captures(string: &str, offset: usize) -> impl Iterator<Item = Mention> {
    string.match_indices('{').filter_map(move |(brace, _)| {
        let rest = &string[brace + 1..];
        let (name, after) = rest.split_at(rest.find(|character| !is_word_char(character))?);
        if name.is_empty() || !after.starts_with(['}', ':']) {
            return None;
        }

        let start = offset + brace + 1;
        let span = Span::new(start, start + name.len());
        Some(Mention { path: vec![name.into()], span, continues: false, is_in_string: true })
    })
}

/// The words of `text`, be they in code, comments or strings.
pub fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_word_char(character)).filter(|word| !word.is_empty())
}

/// Whether `text` has only the characters that words are made of.
pub(crate) fn is_word(text: &str) -> bool {
    text.chars().all(is_word_char)
}

pub(super) fn is_word_char(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Where `word` stands whole in `text`, be it in code, comments or strings. Much quicker than
/// [`mentions`].
pub fn word_offsets<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = usize> + 'a {
    memchr::memmem::find_iter(text.as_bytes(), word)
        .filter(move |&start| is_whole(text, start, word.len()))
}

/// Finds one word in many texts. Preparing a search costs more than making it in a short text.
pub struct WordFinder<'w>(memchr::memmem::Finder<'w>);

impl<'w> WordFinder<'w> {
    /// Prepares the search.
    pub fn new(word: &'w str) -> Self {
        WordFinder(memchr::memmem::Finder::new(word))
    }

    /// The same as [`word_offsets`].
    pub fn offsets<'a>(&'a self, text: &'a str) -> impl Iterator<Item = usize> {
        let length = self.0.needle().len();
        self.0.find_iter(text.as_bytes()).filter(move |&start| is_whole(text, start, length))
    }
}

fn is_whole(text: &str, start: usize, length: usize) -> bool {
    length > 0
        && !text[..start].ends_with(is_word_char)
        && !text[start + length..].starts_with(is_word_char)
}

/// Whether `name` is a keyword in any edition.
pub fn is_keyword(name: &str) -> bool {
    name == "_" || SyntaxKind::from_keyword(name, Edition::LATEST).is_some()
}

/// Whether `name` can name an item, as it is.
pub fn is_identifier(name: &str) -> bool {
    let token = LexedStr::single_token(Edition::LATEST, name);
    token == Some((SyntaxKind::IDENT, None)) && !is_keyword(name) && !name.contains('#')
}

/// Whether `code` has a `return`, `break` or `continue`.
pub fn jumps(code: &str) -> bool {
    if !["return", "break", "continue"].iter().any(|word| code.contains(word)) {
        return false;
    }

    let lexed = LexedStr::new(Edition::Edition2021, code);
    let mut kinds = (0..lexed.len()).map(|position| lexed.kind(position));
    kinds.any(|kind| matches!(kind, T![return] | T![break] | T![continue]))
}
