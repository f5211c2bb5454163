//! Finding names in code that is not lowered, such as closures and macro calls.

use ra_ap_parser::{Edition, LexedStr, SyntaxKind, T};
use schemast_base::{Span, text_start};

use super::Ident;

const MAX_SEGMENTS: usize = 64;

/// A name in code, other than a method or a struct's field.
#[derive(Debug)]
pub struct Mention {
    /// The path that ends with it.
    pub path: Vec<Ident>,
    pub span: Span,
    /// Whether `::` follows.
    pub continues: bool,
    /// Whether it is between braces in a string, which may be a format string.
    pub is_in_string: bool,
}

impl Mention {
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
    let tokens: Vec<usize> = (0..lexed.len()).filter(|&at| !lexed.kind(at).is_trivia()).collect();
    let kind = |position: usize| tokens.get(position).map(|&token| lexed.kind(token));
    let separator_at = |position| [kind(position), kind(position + 1)] == [Some(T![:]); 2];
    let mut found: Vec<Mention> = Vec::new();
    let mut previous_name = None;
    for (position, &token) in tokens.iter().enumerate() {
        let (word, offset) = (lexed.text(token), start + lexed.text_start(token));
        let before = |count: usize| position.checked_sub(count).and_then(kind);
        match lexed.kind(token) {
            SyntaxKind::STRING => found.extend(captures(word, offset)),
            SyntaxKind::IDENT | T![self] | T![Self] | T![super] | T![crate] => {
                if before(1) == Some(T![.]) && before(2) != Some(T![.]) {
                    continue;
                }
                let mut path = match found.last() {
                    _ if position < 2 || !separator_at(position - 2) => Vec::new(),
                    Some(last)
                        if previous_name == position.checked_sub(3)
                            && last.path.len() < MAX_SEGMENTS =>
                    {
                        last.path.clone()
                    }
                    // `<T>::name` and `::name`.
                    _ => vec![Ident::default()],
                };
                path.push(word.strip_prefix("r#").unwrap_or(word).into());
                let span = Span::new(offset, offset + word.len());
                found.push(Mention {
                    path,
                    span,
                    continues: separator_at(position + 1),
                    is_in_string: false,
                });
                previous_name = Some(position);
            }
            _ => {}
        }
    }
    found
}

fn captures(string: &str, offset: usize) -> impl Iterator<Item = Mention> {
    string.match_indices('{').filter_map(move |(at, _)| {
        let rest = &string[at + 1..];
        let (name, after) = rest.split_at(rest.find(|c| !is_word_char(c))?);
        let span = Span::new(offset + at + 1, offset + at + 1 + name.len());
        let is_capture = !name.is_empty() && after.starts_with(['}', ':']);
        is_capture.then(|| Mention {
            path: vec![name.into()],
            span,
            continues: false,
            is_in_string: true,
        })
    })
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Where `word` stands whole in `text`, be it in code, comments or strings. Much quicker than
/// [`mentions`].
pub fn word_offsets<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = usize> + 'a {
    memchr::memmem::find_iter(text.as_bytes(), word).filter(move |&at| {
        !word.is_empty()
            && !text[..at].ends_with(is_word_char)
            && !text[at + word.len()..].starts_with(is_word_char)
    })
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
    ["return", "break", "continue"].iter().any(|word| code.contains(word)) && {
        let lexed = LexedStr::new(Edition::Edition2021, code);
        (0..lexed.len()).any(|at| matches!(lexed.kind(at), T![return] | T![break] | T![continue]))
    }
}
