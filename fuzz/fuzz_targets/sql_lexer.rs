//! The tokens of any text cover it in order, and a name or a string that we quote is one token again.
#![no_main]

use schemast_model::sql_lexer::{self, Flavour, Kind, Lexer, Syntax, Token};

fn expect_to_cover(sql: &str, tokens: &[Token<'_>]) {
    let mut covered = 0;
    for token in tokens {
        assert!(!token.text.is_empty());
        assert_eq!(token.text, &sql[token.start..token.end()]);
        assert!(is_blank(&sql[covered..token.start]));
        covered = token.end();

        let _ = (token.unquoted(), token.unescaped(), token.dollar_quoted());
    }
    assert!(is_blank(&sql[covered..]));
}

fn is_blank(gap: &str) -> bool {
    gap.chars().all(|character| character.is_whitespace() || character == '\u{feff}')
}

fn expect_to_stay_text(text: &str, flavour: Flavour) {
    let literal = flavour.text(text);
    assert!(sql_lexer::is_fragment(&literal, flavour), "{literal}");

    let name = flavour.name(text);
    let [token] = sql_lexer::with_comments(&name, flavour)[..] else { panic!("{name}") };
    assert_eq!((token.kind, token.unquoted().as_str()), (Kind::Name, text));
}

libfuzzer_sys::fuzz_target!(|sql: &str| {
    for flavour in Flavour::ALL {
        for backslash_escapes in [false, true] {
            let lexer = Lexer::new(sql, Syntax { flavour, backslash_escapes });
            expect_to_cover(sql, &lexer.collect::<Vec<_>>());
        }
        expect_to_cover(sql, &sql_lexer::with_comments(sql, flavour));

        let tokens = sql_lexer::split(sql, flavour);
        assert!(sql_lexer::closing(&tokens, 0) < tokens.len().max(1));
        assert!(sql.contains(sql_lexer::unwrapped(sql, flavour)));
        let _ = sql_lexer::is_fragment(sql, flavour);

        expect_to_stay_text(sql, flavour);
    }
});
