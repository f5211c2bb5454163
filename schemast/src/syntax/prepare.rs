//! The pass over the tokens that comes before parsing. It refuses what would exhaust the parser's
//! stack, and rewrites the text, keeping every offset, so that one parse sees all of it.

use ra_ap_parser::{Edition, LexedStr, SyntaxKind, T};

use super::parse::Fault;
use crate::source::{Span, text_start};

/// The deepest nesting of brackets.
const MAX_BRACKETS: usize = 256;

/// The most tokens that can be waiting, at one point, for their expressions and types to end.
const MAX_OPEN_TOKENS: usize = 20_000;

pub(super) struct Prepared {
    /// The text with `vec![..]` turned into an array, since macros parse as bare tokens, and
    /// without the byte-order mark and carriage returns, which rustc drops before it parses.
    pub(super) text: String,
    pub(super) comments: Vec<Span>,
    /// For each `vec!`, in order, the offset of its opening bracket and of its first byte.
    pub(super) vecs: Vec<(usize, usize)>,
}

/// One pair of brackets that is still open.
#[derive(Default)]
struct Level {
    opener: Option<(SyntaxKind, usize)>,
    is_vec: bool,
    /// Tokens since the last separator.
    run: usize,
    /// Tokens that can open a list of their own, inside which a comma ends nothing.
    lists: usize,
}

pub(super) fn prepare(original: &str) -> Result<Prepared, Fault> {
    let start = text_start(original);
    let plain = " ".repeat(start) + &original[start..].replace("\r\n", "\n ");
    let lexed = LexedStr::new(Edition::Edition2021, &plain);
    if let Some((token, message)) = lexed.errors().next() {
        return Err(Fault::syntax(lexed.text_range(token).into(), message));
    }
    let span = |token: usize| Span::from(lexed.text_range(token));
    let all = 0..lexed.len();
    let comments = all.clone().filter(|&token| lexed.kind(token) == SyntaxKind::COMMENT);
    let tokens: Vec<usize> = all.filter(|&token| !lexed.kind(token).is_trivia()).collect();

    let mut text = plain.clone().into_bytes();
    let mut vecs = Vec::new();
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    let mut waiting_outside = 0;
    let mut previous = SyntaxKind::EOF;
    for (position, &token) in tokens.iter().enumerate() {
        let (kind, at) = (lexed.kind(token), span(token));
        if kind == T![;] || (previous == T!['}'] && starts_statement(kind)) {
            (level.run, level.lists) = (0, 0);
        }
        level.run += 1;
        match kind {
            T!['('] | T!['['] | T!['{'] => {
                let name = vec_macro(&lexed, &tokens[..position]);
                for &token in name {
                    text[lexed.text_range(token)].fill(b' ');
                }
                if let Some(&first) = name.first() {
                    text[at.start] = b'[';
                    vecs.push((at.start, span(first).start));
                }
                waiting_outside += level.run + level.lists;
                let opener = Some((kind, at.start));
                let inner = Level { opener, is_vec: !name.is_empty(), ..Level::default() };
                outer.push(std::mem::replace(&mut level, inner));
                if outer.len() > MAX_BRACKETS {
                    let message = format!("brackets are nested more than {MAX_BRACKETS} deep");
                    return Err(Fault::limit(at, message));
                }
            }
            T![')'] | T![']'] | T!['}'] => {
                let opener = level.opener.map(|(opener, _)| opener);
                let (true, Some(enclosing)) = (opener == Some(opener_of(kind)), outer.pop()) else {
                    let mut fault = Fault::syntax(at, &format!("unexpected `{}`", at.of(&plain)));
                    fault.opened_at = level.opener.map(|(_, at)| Span::new(at, at + 1));
                    return Err(fault);
                };
                if level.is_vec {
                    text[at.start] = b']';
                }
                level = enclosing;
                waiting_outside -= level.run + level.lists;
            }
            T![,] => level.run = 0,
            T![<] | T![|] => level.lists += 1,
            _ => {}
        }
        if waiting_outside + level.run + level.lists > MAX_OPEN_TOKENS {
            let message = format!("an expression is more than {MAX_OPEN_TOKENS} tokens long");
            return Err(Fault::limit(at, message));
        }
        previous = kind;
    }
    if let Some((_, at)) = level.opener {
        let at = Span::new(at, at + 1);
        return Err(Fault::syntax(at, &format!("this `{}` is never closed", at.of(&plain))));
    }
    let text = String::from_utf8_lossy(&text).into_owned();
    Ok(Prepared { text, comments: comments.map(span).collect(), vecs })
}

fn opener_of(closer: SyntaxKind) -> SyntaxKind {
    match closer {
        T![')'] => T!['('],
        T![']'] => T!['['],
        _ => T!['{'],
    }
}

/// Whether a token after a `}` cannot go on with the same expression.
fn starts_statement(kind: SyntaxKind) -> bool {
    let continues = matches!(kind, T![else] | T![as] | T![in]);
    !continues && (!kind.is_punct() || kind == T![#])
}

/// The last of `tokens`, if they spell `vec!` with or without a path.
fn vec_macro<'a>(lexed: &LexedStr<'_>, tokens: &'a [usize]) -> &'a [usize] {
    let ends_with = |words: &[&str]| {
        let tail = tokens.iter().rev().map(|&token| lexed.text(token));
        tail.take(words.len()).eq(words.iter().rev().copied())
    };
    if !ends_with(&["vec", "!"]) {
        return &[];
    }
    let mut length = 2;
    if ends_with(&[":", ":", "vec", "!"]) {
        let krate = ["std", "alloc"].into_iter().find(|k| ends_with(&[k, ":", ":", "vec", "!"]));
        length = match krate {
            Some(krate) if ends_with(&[":", ":", krate, ":", ":", "vec", "!"]) => 7,
            Some(_) => 5,
            None => 0,
        };
    }
    &tokens[tokens.len() - length..]
}
