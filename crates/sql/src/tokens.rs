//! The tokens of SQL, which the model's lexer finds, and the parentheses among them.

pub(crate) use schemast_model::sql_lexer::{Kind, Lexer, Syntax, Token, split, with_comments};

use crate::Flavour;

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
