//! The tokens of SQL, as far as finding statements, clauses, names and strings needs them.

mod flavour;
mod lexer;
mod token;

pub use flavour::Flavour;
pub(crate) use flavour::quoted;
pub use lexer::{Lexer, Syntax};
pub use token::{Kind, Token};

/// The tokens without the comments.
pub fn split(sql: &str, flavour: Flavour) -> Vec<Token<'_>> {
    let mut tokens = with_comments(sql, flavour);
    tokens.retain(|token| token.kind != Kind::Comment);
    tokens
}

/// The tokens of a type, an expression or a definition. Types and expressions of every database are
/// also read as SQLite's, so here a bracket directly after a name is a subscript or makes an array type.
pub fn with_comments(sql: &str, flavour: Flavour) -> Vec<Token<'_>> {
    let mut lexer = Lexer::new(sql, Syntax::usual(flavour));
    let mut tokens: Vec<Token<'_>> = Vec::new();

    while let Some(mut token) = lexer.next() {
        let follows_value = tokens.last().is_some_and(|previous| {
            previous.end() == token.start && (previous.kind != Kind::Mark || previous.text == ")")
        });
        if follows_value && token.text.starts_with('[') {
            token = Token { kind: Kind::Mark, text: &token.text[..1], start: token.start };
            lexer.go_to(token.end());
        }
        tokens.push(token);
    }
    tokens
}

/// The words of `sql`, even those in strings and comments. The body of a function is a string, and
/// can run SQL from further strings, so only this finds all that a statement may do.
pub fn words_anywhere(sql: &str) -> impl Iterator<Item = &str> {
    sql.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The position of the `)` that closes the `(` at `open`, or else of the last token.
pub fn closing(tokens: &[Token<'_>], open: usize) -> usize {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate().skip(open) {
        depth += token.depth_change();
        if depth == 0 {
            return position;
        }
    }
    tokens.len().saturating_sub(1)
}

/// `sql` without the parentheses that enclose all of it.
pub fn unwrapped(sql: &str, flavour: Flavour) -> &str {
    let all = split(sql, flavour);
    let mut tokens = &all[..];
    while tokens.len() > 2 && tokens[0].text == "(" && closing(tokens, 0) == tokens.len() - 1 {
        tokens = &tokens[1..tokens.len() - 1];
    }

    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => &sql[first.start..last.end()],
        _ => "",
    }
}

/// Whether `sql` can stand inside a statement without ending it or reaching past its own end.
pub fn is_fragment(sql: &str, flavour: Flavour) -> bool {
    // A string or a comment that is left open swallows this parenthesis.
    let probe = format!("{sql} )");
    let tokens = with_comments(&probe, flavour);
    let Some((last, inside)) = tokens.split_last() else { return false };

    let mut depth = 0;
    for token in inside {
        depth += token.depth_change();
        if depth < 0 || token.text == ";" {
            return false;
        }
    }
    depth == 0 && last.text == ")"
}
