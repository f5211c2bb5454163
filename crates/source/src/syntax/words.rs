//! Finding names in a text without parsing it.

use ra_ap_parser::{Edition, LexedStr, SyntaxKind, T};
use rustc_hash::FxHashMap;
use schemast_base::text_start;

/// Whether the code of `old` has some name more often than that of `new`, or a string that may
/// capture one. If not, nothing can have become unused.
pub fn may_have_lost_a_name(old: &str, new: &str) -> bool {
    let mut surplus: FxHashMap<&str, isize> = FxHashMap::default();
    for (text, weight) in [(old, 1), (new, -1)] {
        let text = &text[text_start(text)..];
        let lexed = LexedStr::new(Edition::Edition2021, text);
        for position in 0..lexed.len() {
            let written = &text[lexed.text_range(position)];
            let kind = lexed.kind(position);
            if kind == SyntaxKind::IDENT || kind == SyntaxKind::STRING && written.contains('{') {
                *surplus.entry(written).or_default() += weight;
            }
        }
    }
    surplus.values().any(|count| *count > 0)
}

/// Whether `code` stops in the middle of a string.
pub fn ends_in_string(code: &str) -> bool {
    let lexed = LexedStr::new(Edition::Edition2021, code);
    let Some(last) = lexed.len().checked_sub(1) else { return false };
    lexed.kind(last) == SyntaxKind::STRING && lexed.error(last).is_some()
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

/// Where `word` stands whole in `text`, be it in code, comments or strings.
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
