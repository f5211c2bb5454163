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

/// One pair of brackets that is still open, or the file itself.
#[derive(Default)]
struct Level {
    /// The opening bracket as it is written.
    opener: Option<Token>,
    is_vec: bool,
    /// Tokens since the last separator.
    run: usize,
    /// Tokens that can open a list of their own, inside which a comma ends nothing.
    lists: usize,
}

impl Level {
    /// An upper bound on how deep the parser recurses for the tokens of this level.
    fn open_tokens(&self) -> usize {
        self.run + self.lists
    }
}

pub(super) fn read(text: &str, edition: Edition) -> Result<Tokens, Fault> {
    let lexed = LexedStr::new(edition, text);
    if let Some((token, message)) = lexed.errors().next() {
        return Err(Fault::syntax(lexed.text_range(token).into(), message));
    }

    let mut reader = TokenReader {
        text,
        code: Vec::with_capacity(lexed.len()),
        level: Level::default(),
        outer_levels: Vec::new(),
        open_tokens_outside: 0,
        previous: SyntaxKind::EOF,
    };
    let mut comments = Vec::new();
    for position in 0..lexed.len() {
        let token = Token { kind: lexed.kind(position), span: lexed.text_range(position).into() };
        if token.kind == SyntaxKind::COMMENT {
            comments.push(token.span);
        } else if !token.kind.is_trivia() {
            reader.add(token)?;
        }
    }

    if let Some(Token { span, .. }) = reader.level.opener {
        return Err(Fault::syntax(span, &format!("this `{}` is never closed", span.of(text))));
    }
    Ok(Tokens { code: reader.code, comments })
}

struct TokenReader<'t> {
    text: &'t str,
    code: Vec<Token>,
    /// The innermost.
    level: Level,
    outer_levels: Vec<Level>,
    /// The sum over `outer_levels`.
    open_tokens_outside: usize,
    /// The kind of the last token, as it is written.
    previous: SyntaxKind,
}

impl TokenReader<'_> {
    fn add(&mut self, written: Token) -> Result<(), Fault> {
        if written.kind == T![;] || (self.previous == T!['}'] && starts_statement(written.kind)) {
            self.level.run = 0;
            self.level.lists = 0;
        }
        self.level.run += 1;

        let mut token = written;
        match written.kind {
            T!['('] | T!['['] | T!['{'] => token = self.open(written)?,
            T![')'] | T![']'] | T!['}'] => token = self.close(written)?,
            T![,] => self.level.run = 0,
            T![<] | T![|] => self.level.lists += 1,
            _ => {}
        }

        if self.open_tokens_outside + self.level.open_tokens() > MAX_OPEN_TOKENS {
            let message = format!("an expression is more than {MAX_OPEN_TOKENS} tokens long");
            return Err(Fault::limit(written.span, message));
        }
        self.code.push(token);
        self.previous = written.kind;
        Ok(())
    }

    /// Returns the token that the parser is to see for the bracket.
    fn open(&mut self, bracket: Token) -> Result<Token, Fault> {
        let name_length =
            if self.previous == T![!] { vec_macro_length(self.text, &self.code) } else { 0 };
        let mut token = bracket;
        if let Some(first) = self.code.drain(self.code.len() - name_length..).next() {
            token = Token { kind: T!['['], span: Span::new(first.span.start, bracket.span.end) };
        }

        self.open_tokens_outside += self.level.open_tokens();
        let inner = Level { opener: Some(bracket), is_vec: name_length > 0, ..Level::default() };
        self.outer_levels.push(std::mem::replace(&mut self.level, inner));
        if self.outer_levels.len() > MAX_BRACKETS {
            let message = format!("brackets are nested more than {MAX_BRACKETS} deep");
            return Err(Fault::limit(bracket.span, message));
        }
        Ok(token)
    }

    /// Returns the token that the parser is to see for the bracket.
    fn close(&mut self, mut bracket: Token) -> Result<Token, Fault> {
        let opener = self.level.opener;
        if opener.is_none_or(|opener| opener.kind != opener_of(bracket.kind)) {
            let cause = format!("unexpected `{}`", bracket.span.of(self.text));
            let mut fault = Fault::syntax(bracket.span, &cause);
            fault.opened_at = opener.map(|opener| opener.span);
            return Err(fault);
        }

        if self.level.is_vec {
            bracket.kind = T![']'];
        }
        self.level = self.outer_levels.pop().unwrap_or_default();
        self.open_tokens_outside -= self.level.open_tokens();
        Ok(bracket)
    }
}

impl Tokens {
    /// The tokens in the form that the parser takes.
    pub(super) fn input(&self, text: &str, edition: Edition) -> Input {
        let mut input = Input::with_capacity(self.code.len());
        for (position, &Token { kind, span }) in self.code.iter().enumerate() {
            if kind == SyntaxKind::IDENT {
                let keyword = SyntaxKind::from_contextual_keyword(span.of(text), edition);
                input.push_ident(keyword.unwrap_or(kind), edition);
                continue;
            }

            input.push(kind, edition);
            // Of a float, the parser takes this to mean that digits follow its dot.
            let is_joint = match kind {
                SyntaxKind::FLOAT_NUMBER => !span.of(text).ends_with('.'),
                _ => self.code.get(position + 1).is_some_and(|next| next.span.start == span.end),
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
fn vec_macro_length(text: &str, tokens: &[Token]) -> usize {
    let ends_with = |words: &[&str]| {
        let tail = tokens.iter().rev().map(|token| token.span.of(text));
        tail.take(words.len()).eq(words.iter().rev().copied())
    };
    if !ends_with(&["vec", "!"]) {
        return 0;
    }
    if !ends_with(&[":", ":", "vec", "!"]) {
        return 2;
    }

    for krate in ["std", "alloc"] {
        let absolute = [":", ":", krate, ":", ":", "vec", "!"];
        for spelling in [&absolute[..], &absolute[2..]] {
            if ends_with(spelling) {
                return spelling.len();
            }
        }
    }
    0
}
