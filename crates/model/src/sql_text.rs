//! Finding columns and values in the SQL of checks, partial indexes and default expressions.

use schemast_base::Span;
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::{Head, Method};

use crate::sql_lexer::{self, Flavour, Kind};

/// Words that are not taken for a column without quotes.
const RESERVED: &str = "add all alter and any array as asc between both by case cast check collate column \
    constraint create cross current_date current_time current_timestamp current_user default delete desc distinct \
    drop else end escape except exists false for foreign from group having in inner insert intersect interval \
    into is join like limit natural not null on or order outer primary references select set some table then \
    to true union unique update using values when where with";

/// Words that name a column without quotes on some databases, and need them on others.
const PARTLY_RESERVED: &str =
    "full groups index key keys left match offset only range rank right row rows user window";

#[derive(Debug, PartialEq)]
enum Token {
    /// A name that may be a column's, and the quote that closes it.
    Name(String, Option<char>),
    Text(String),
}

fn tokens(sql: &str) -> Vec<(Span, Token)> {
    let is_word = |c: char| c.is_alphanumeric() || "_$".contains(c);
    let (mut found, mut at, mut previous) = (Vec::new(), 0, "");
    while let Some(first) = sql[at..].chars().next() {
        let rest = &sql[at..];
        let until =
            |end: &str| rest[1..].find(end).map_or(rest.len(), |found| 1 + found + end.len());
        let is_subscript = sql[..at].ends_with(|c| is_word(c) || c == ')');
        let (length, token) = match first {
            '-' if rest.starts_with("--") => (until("\n"), None),
            '/' if rest.starts_with("/*") => (until("*/"), None),
            '[' if !is_subscript && rest[1..].starts_with(char::is_alphabetic) => (
                until("]"),
                Some(Token::Name(rest[1..until("]")].trim_end_matches(']').to_owned(), Some(']'))),
            ),
            '\'' | '"' | '`' => {
                let (length, text) = quoted(rest, first);
                (
                    length,
                    Some(if first == '\'' {
                        Token::Text(text)
                    } else {
                        Token::Name(text, Some(first))
                    }),
                )
            }
            _ if is_word(first) => {
                let word = &rest[..rest.find(|c| !is_word(c)).unwrap_or(rest.len())];
                (
                    word.len(),
                    Some(Token::Name(word.to_owned(), None)).filter(|_| !is_among(RESERVED, word)),
                )
            }
            _ => (first.len_utf8(), None),
        };
        // Functions, tables, types and the fields of `extract` are not columns.
        let next = rest[length..].trim_start();
        let is_other = next.starts_with(['(', '.', '\''])
            || next.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("from "))
                && previous == "("
                && sql[..at].to_lowercase().replace(' ', "").ends_with("extract(")
            || [":", "as", "collate"].iter().any(|word| previous.eq_ignore_ascii_case(word));
        found.extend(
            token
                .filter(|token| !is_other || matches!(token, Token::Text(_)))
                .map(|token| (Span::new(at, at + length), token)),
        );
        previous = if first.is_whitespace() { previous } else { &rest[..length] };
        at += length;
    }
    found
}

/// The length and the content of the quoted text that `sql` starts with.
fn quoted(sql: &str, quote: char) -> (usize, String) {
    let (mut text, mut chars) = (String::new(), sql.char_indices().skip(1).peekable());
    while let Some((at, c)) = chars.next() {
        if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return (at + 1, text);
        }
        text.push(c);
    }
    (sql.len(), text)
}

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|reserved| reserved.eq_ignore_ascii_case(word))
}

/// Whether a column of this name needs quotes, which differ between the databases.
pub fn needs_quotes(column: &str) -> bool {
    is_among(RESERVED, column)
        || is_among(PARTLY_RESERVED, column)
        || column.starts_with(|c: char| c.is_ascii_digit())
        || column.contains(|c: char| c.is_uppercase() || !c.is_alphanumeric() && c != '_')
}

fn is_column(token: &Token, column: &str) -> bool {
    matches!(token, Token::Name(name, _) if name.eq_ignore_ascii_case(column))
}

pub fn has_column(sql: &str, column: &str) -> bool {
    tokens(sql).iter().any(|(_, token)| is_column(token, column))
}

pub fn has_value(sql: &str, value: &str) -> bool {
    tokens(sql).iter().any(|(_, token)| matches!(token, Token::Text(text) if text == value))
}

/// Every name and every string in `sql`, as any database reads it: without quotes, sorted, and each once.
///
/// Case is kept, while a column matches in any case. A value can also be meant by a string that
/// differs from it, such as the pattern of a `LIKE`, so look for the SQL of a value by its column.
pub fn words(sql: &str) -> Vec<String> {
    let mut words = Vec::new();
    for flavour in [Flavour::Sqlite, Flavour::Postgres, Flavour::Mysql] {
        for token in sql_lexer::split(sql, flavour) {
            if matches!(token.kind, Kind::Word | Kind::Name | Kind::Text) {
                words.push(token.dollar_quoted().map_or_else(|| token.unquoted(), str::to_owned));
            }
        }
    }
    words.sort();
    words.dedup();
    words
}

fn replaced(sql: &str, mut replacement: impl FnMut(&Token) -> Option<String>) -> String {
    let (mut new, mut done) = (String::new(), 0);
    for (span, token) in tokens(sql) {
        if let Some(text) = replacement(&token) {
            new += &sql[done..span.start];
            new += &text;
            done = span.end;
        }
    }
    new + &sql[done..]
}

/// A piece of SQL with another name for a column. Strings, functions and types stay as they are.
#[doc(hidden)]
pub fn rename_column(sql: &str, old: &str, new: &str) -> String {
    replaced(sql, |token| match token {
        _ if !is_column(token, old) => None,
        Token::Name(_, Some(']')) => Some(format!("[{new}]")),
        Token::Name(_, Some(quote)) => Some(format!("{quote}{new}{quote}")),
        _ if needs_quotes(new) => Some(format!("\"{new}\"")),
        _ => Some(new.to_owned()),
    })
}

/// Renames a value where the last column before it is `column`, or where there is none and the
/// text is `on_column` itself.
pub fn rename_value(sql: &str, column: &str, on_column: bool, old: &str, new: &str) -> String {
    let mut is_ours = on_column;
    replaced(sql, |token| match token {
        Token::Name(..) => {
            is_ours = is_column(token, column);
            None
        }
        Token::Text(text) => {
            (is_ours && text == old).then(|| format!("'{}'", new.replace('\'', "''")))
        }
    })
}

/// Changes each piece of SQL in an entry and its annotations.
pub fn edit(chain: &mut Chain, change: &mut impl FnMut(&str) -> String) {
    let edit_text = |arg: &mut Arg, change: &mut dyn FnMut(&str) -> String| {
        if let Some(sql) = arg.as_str() {
            *arg = Arg::text(change(sql));
        }
    };
    if matches!(chain.head, Head::SqlCheck | Head::SqlDefault | Head::SqlClause) {
        edit_text(&mut chain.args[0], change);
    }
    for call in &mut chain.calls {
        match (call.method, call.args.first_mut()) {
            (Method::Partial, Some(condition)) => edit_text(condition, change),
            (_, Some(Arg::Annotation(annotation))) => edit(&mut annotation.0, change),
            _ => {}
        }
    }
}

/// Whether any SQL in an entry and its annotations passes `test`.
pub fn any(chain: &Chain, test: &impl Fn(&str) -> bool) -> bool {
    matches!(chain.head, Head::SqlCheck | Head::SqlDefault | Head::SqlClause) && test(chain.str(0))
        || chain.text_of(Method::Partial).is_some_and(test)
        || chain.annotations().iter().any(|annotation| any(&annotation.0, test))
}

#[cfg(test)]
mod tests {
    use super::{rename_column, rename_value};

    #[test]
    fn only_columns_are_renamed() {
        let sql = "date > DATE '2020-01-01' AND date(t.Date) <> 'date' /* date */ AND \"date\"::date = CAST([date] AS date) OR `date` = update_date";
        let renamed = "day > DATE '2020-01-01' AND date(t.day) <> 'date' /* date */ AND \"day\"::date = CAST([day] AS date) OR `day` = update_date";
        assert_eq!(rename_column(sql, "date", "day"), renamed);
        assert_eq!(
            rename_column("year = extract(year from born)", "year", "order"),
            "\"order\" = extract(year from born)"
        );
    }

    #[test]
    fn only_the_values_of_the_column_are_renamed() {
        let sql = "role IN ('admin', 'x') OR name = 'admin'";
        assert_eq!(
            rename_value(sql, "role", false, "admin", "o'wner"),
            "role IN ('o''wner', 'x') OR name = 'admin'"
        );
    }
}
