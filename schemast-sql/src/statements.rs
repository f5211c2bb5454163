//! The statements of a migration file.

use crate::Flavour;
use crate::tokens::{self, Kind};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Statement {
    /// Without the `;`.
    pub(crate) sql: String,
    /// Where it starts in the file.
    pub(crate) start: usize,
    /// The comment lines directly above it, without their `--`.
    pub(crate) comments: Vec<String>,
}

impl Statement {
    pub(crate) fn starts_with(&self, words: &str) -> bool {
        self.sql.get(..words.len()).is_some_and(|start| start.eq_ignore_ascii_case(words))
    }
}

pub(crate) fn split(file: &str, flavour: Flavour) -> Vec<Statement> {
    let all = tokens::with_comments(file, flavour);
    let (mut statements, mut comments) = (Vec::new(), Vec::new());
    // The body of a trigger or a routine has semicolons of its own.
    let (mut words, mut has_body, mut depth) = (Vec::new(), false, 0_usize);
    for (at, token) in all.iter().enumerate() {
        let next_is = |word: &str| all.get(at + 1).is_some_and(|next| next.is(word));
        if token.kind == Kind::Comment {
            if words.is_empty() {
                comments.push(token.text.trim_start_matches('-').trim().to_owned());
                if file[token.end()..].starts_with(['\n', '\r']) {
                    comments.clear();
                }
            }
            continue;
        }
        if token.text != ";" || depth > 0 {
            words.push(token);
        }
        has_body |= words.len() < 12
            && words.first().is_some_and(|first| first.is("create"))
            && ["trigger", "procedure", "function", "event"].iter().any(|word| token.is(word));
        if has_body && (token.is("begin") || token.is("case") && !all[at - 1].is("end")) {
            depth += 1;
        } else if token.is("end") && !["if", "while", "loop", "repeat"].into_iter().any(next_is) {
            depth = depth.saturating_sub(1);
        }
        if token.text == ";" && depth == 0 {
            statements.extend(of(file, &words, std::mem::take(&mut comments)));
            (words, has_body) = (Vec::new(), false);
        }
    }
    statements.extend(of(file, &words, comments));
    statements
}

fn of(file: &str, words: &[&tokens::Token<'_>], comments: Vec<String>) -> Option<Statement> {
    let start = words.first()?.start;
    Some(Statement { sql: file[start..words.last()?.end()].to_owned(), start, comments })
}

#[cfg(test)]
mod tests {
    use crate::Flavour;

    #[test]
    fn only_a_semicolon_between_statements_ends_one() {
        let cases = [
            (
                Flavour::Sqlite,
                "CREATE TRIGGER t AFTER INSERT ON [a;b] BEGIN SELECT CASE 1 WHEN 1 THEN ';' END; END",
            ),
            (Flavour::Sqlite, r"SELECT '\' /* ; */, 1"),
            (Flavour::Postgres, r"DO $x$ BEGIN PERFORM E'\';'; END $x$"),
            (Flavour::Mysql, r"CREATE PROCEDURE p() BEGIN IF 1 THEN SELECT '\';'; END IF; END"),
        ];
        for (flavour, sql) in cases {
            let statements =
                super::split(&format!("-- Apart.\n\n-- Own;\n{sql};;\nCOMMIT -- last"), flavour);
            assert_eq!(
                statements.iter().map(|own| own.sql.as_str()).collect::<Vec<_>>(),
                [sql, "COMMIT"]
            );
            assert_eq!(statements[0].comments, ["Own;"]);
        }
    }
}
