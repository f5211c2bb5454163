//! The pass over the tokens that comes before parsing. It refuses what would exhaust the parser's
//! stack, and turns `vec![..]` into an array, since macros parse as bare tokens.

use ra_ap_parser::{Edition, Input, LexedStr, SyntaxKind, T};
use schemast_base::Span;

use super::parse::Fault;

/// The deepest nesting of brackets.
const MAX_BRACKETS: usize = 256;

/// The most tokens that can be waiting, at one point, for their expressions and types to end.
const MAX_OPEN_TOKENS: usize = 20_000;

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub(super) kind: SyntaxKind,
    /// That of the `[` of a `vec!` starts with the macro's name.
    pub(super) span: Span,
}

pub(super) struct Tokens {
    pub(super) code: Vec<Token>,
    pub(super) comments: Vec<Span>,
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

pub(super) fn read(text: &str, edition: Edition) -> Result<Tokens, Fault> {
    let lexed = LexedStr::new(edition, text);
    if let Some((token, message)) = lexed.errors().next() {
        return Err(Fault::syntax(lexed.text_range(token).into(), message));
    }
    let (mut code, mut comments) = (Vec::<Token>::with_capacity(lexed.len()), Vec::new());
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    let mut waiting_outside = 0;
    let mut previous = SyntaxKind::EOF;
    for position in 0..lexed.len() {
        let (kind, at) = (lexed.kind(position), Span::from(lexed.text_range(position)));
        if kind.is_trivia() {
            comments.extend((kind == SyntaxKind::COMMENT).then_some(at));
            continue;
        }
        let mut token = Token { kind, span: at };
        if kind == T![;] || (previous == T!['}'] && starts_statement(kind)) {
            (level.run, level.lists) = (0, 0);
        }
        level.run += 1;
        match kind {
            T!['('] | T!['['] | T!['{'] => {
                let name = if previous == T![!] { vec_macro(text, &code) } else { 0 };
                if let Some(first) = code.drain(code.len() - name..).next() {
                    token = Token { kind: T!['['], span: Span::new(first.span.start, at.end) };
                }
                waiting_outside += level.run + level.lists;
                let opener = Some((kind, at.start));
                let inner = Level { opener, is_vec: name > 0, ..Level::default() };
                outer.push(std::mem::replace(&mut level, inner));
                if outer.len() > MAX_BRACKETS {
                    let message = format!("brackets are nested more than {MAX_BRACKETS} deep");
                    return Err(Fault::limit(at, message));
                }
            }
            T![')'] | T![']'] | T!['}'] => {
                let opener = level.opener.map(|(opener, _)| opener);
                let (true, Some(enclosing)) = (opener == Some(opener_of(kind)), outer.pop()) else {
                    let mut fault = Fault::syntax(at, &format!("unexpected `{}`", at.of(text)));
                    fault.opened_at = level.opener.map(|(_, at)| Span::new(at, at + 1));
                    return Err(fault);
                };
                if level.is_vec {
                    token.kind = T![']'];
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
        code.push(token);
        previous = kind;
    }
    if let Some((_, at)) = level.opener {
        let at = Span::new(at, at + 1);
        return Err(Fault::syntax(at, &format!("this `{}` is never closed", at.of(text))));
    }
    Ok(Tokens { code, comments })
}

impl Tokens {
    pub(super) fn input(&self, text: &str, edition: Edition) -> Input {
        let mut input = Input::with_capacity(self.code.len());
        for (at, &Token { kind, span }) in self.code.iter().enumerate() {
            if kind == SyntaxKind::IDENT {
                let keyword = SyntaxKind::from_contextual_keyword(span.of(text), edition);
                input.push_ident(keyword.unwrap_or(kind), edition);
                continue;
            }
            input.push(kind, edition);
            // Of a float, the parser takes this to mean that digits follow its dot.
            let is_joint = match kind {
                SyntaxKind::FLOAT_NUMBER => !span.of(text).ends_with('.'),
                _ => self.code.get(at + 1).is_some_and(|next| next.span.start == span.end),
            };
            if is_joint {
                input.was_joint();
            }
        }
        input
    }

    /// `text` with an array for each `vec!`, and every offset as it was.
    pub(super) fn spelled(&self, text: &str) -> String {
        let mut bytes = text.as_bytes().to_owned();
        for Token { kind, span } in &self.code {
            if matches!(kind, T!['['] | T![']']) {
                bytes[span.start..span.end].fill(b' ');
                bytes[span.end - 1] = if *kind == T!['['] { b'[' } else { b']' };
            }
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }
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

/// How many of the last `tokens` spell `vec!`, with or without a path.
fn vec_macro(text: &str, tokens: &[Token]) -> usize {
    let ends_with = |words: &[&str]| {
        let tail = tokens.iter().rev().map(|token| token.span.of(text));
        tail.take(words.len()).eq(words.iter().rev().copied())
    };
    if !ends_with(&[":", ":", "vec", "!"]) {
        return if ends_with(&["vec", "!"]) { 2 } else { 0 };
    }
    match ["std", "alloc"].into_iter().find(|k| ends_with(&[k, ":", ":", "vec", "!"])) {
        Some(krate) if ends_with(&[":", ":", krate, ":", ":", "vec", "!"]) => 7,
        Some(_) => 5,
        None => 0,
    }
}
