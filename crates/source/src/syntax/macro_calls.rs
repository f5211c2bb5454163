//! The calls of macros in a file. They are found among the tokens, since one may stand in the
//! arguments of another.

use ra_ap_parser::{SyntaxKind, T};
use schemast_base::Span;

use super::Ident;
use super::tokens::Token;

/// The standard macros that take ordinary code, each with the position of its format string.
const STANDARD: [(&str, Option<usize>); 26] = [
    ("assert", Some(1)),
    ("assert_eq", Some(2)),
    ("assert_ne", Some(2)),
    ("concat", None),
    ("dbg", None),
    ("debug_assert", Some(1)),
    ("debug_assert_eq", Some(2)),
    ("debug_assert_ne", Some(2)),
    ("env", None),
    ("eprint", Some(0)),
    ("eprintln", Some(0)),
    ("format", Some(0)),
    ("format_args", Some(0)),
    ("include_bytes", None),
    ("include_str", None),
    ("matches", None),
    ("option_env", None),
    ("panic", Some(0)),
    ("print", Some(0)),
    ("println", Some(0)),
    ("thread_local", None),
    ("todo", Some(0)),
    ("unimplemented", Some(0)),
    ("unreachable", Some(0)),
    ("write", Some(1)),
    ("writeln", Some(1)),
];

/// A call of a macro, or an attribute. The `derive(..)` in an attribute counts as a call too.
#[derive(Debug)]
pub struct MacroCall {
    /// The last name of a macro's path, or the first of an attribute's.
    pub name: Ident,
    /// With the brackets.
    pub arguments: Span,
    /// The format string, if it is a standard macro that has one.
    pub format_string: Option<Span>,
}

impl MacroCall {
    /// Whether `name` is that of a standard macro, which brings no names of its own and takes its
    /// arguments for ordinary code.
    pub fn is_standard(name: &str) -> bool {
        STANDARD.iter().any(|(standard, _)| *standard == name)
    }
}

/// A bracket that is not closed yet.
struct OpenBracket {
    /// The position of the call whose arguments it starts.
    call: Option<usize>,
    comma_count: usize,
}

pub(super) fn collect(text: &str, tokens: &[Token]) -> Vec<MacroCall> {
    let mut calls: Vec<MacroCall> = Vec::new();
    let mut open_brackets: Vec<OpenBracket> = Vec::new();

    for (position, token) in tokens.iter().enumerate() {
        if matches!(token.kind, T!['('] | T!['['] | T!['{']) {
            let mut call = None;
            if let Some(name) = name_of_call(text, &tokens[..position], &tokens[position + 1..]) {
                call = Some(calls.len());
                calls.push(MacroCall {
                    name: name.into(),
                    arguments: token.span,
                    format_string: None,
                });
            }
            open_brackets.push(OpenBracket { call, comma_count: 0 });
            continue;
        }

        let Some(innermost) = open_brackets.last_mut() else { continue };
        match (token.kind, innermost.call) {
            (T![')'] | T![']'] | T!['}'], call) => {
                if let Some(call) = call {
                    calls[call].arguments.end = token.span.end;
                }
                open_brackets.pop();
            }
            (T![,], _) => innermost.comma_count += 1,
            (SyntaxKind::STRING, Some(call))
                if STANDARD.contains(&(calls[call].name.as_str(), Some(innermost.comma_count))) =>
            {
                calls[call].format_string.get_or_insert(token.span);
            }
            _ => {}
        }
    }
    calls
}

/// What is called by the bracket between `before` and `after`, if a macro is.
fn name_of_call<'t>(text: &'t str, before: &[Token], after: &[Token]) -> Option<&'t str> {
    let word = |token: &Token| token.span.of(text);
    match before {
        [.., name, bang] if name.kind == SyntaxKind::IDENT && bang.kind == T![!] => {
            Some(word(name))
        }
        [.., hash, bang] if hash.kind == T![#] && bang.kind == T![!] => after.first().map(word),
        [.., hash] if hash.kind == T![#] => after.first().map(word),
        [.., name] if word(name) == "derive" => Some("derive"),
        _ => None,
    }
}
