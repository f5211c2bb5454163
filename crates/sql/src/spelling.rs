//! Types, defaults and expressions apart from how they are spelled. A server says `now()` for
//! `CURRENT_TIMESTAMP`, and `tinyint(1)` for `boolean`.

use schemast::naming;

use crate::Flavour;
use crate::tokens::{self, Kind, Token};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SqlType {
    /// In lower case, without its numbers, and under one name of those that mean the same.
    pub(crate) base: String,
    pub(crate) numbers: Vec<u64>,
}

const SYNONYMS: &str = "character varying=varchar,nvarchar=varchar,national varchar=varchar,character=char,bpchar=char,nchar=char,\
    int=integer,int4=integer,serial=integer,int8=bigint,bigserial=bigint,int2=smallint,smallserial=smallint,bool=boolean,\
    double precision=double,float8=double,float4=real,decimal=numeric,timestamp with time zone=timestamptz,\
    timestamp without time zone=timestamp,time without time zone=time,time with time zone=timetz,bit varying=varbit,=blob";

impl SqlType {
    pub(crate) fn of(sql_type: &str, flavour: Flavour) -> SqlType {
        let mut words = Vec::new();
        let mut numbers = Vec::new();
        let mut depth = 0;
        for token in tokens::split(sql_type, flavour) {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            match token.kind {
                Kind::Word
                    if depth > 0
                        && let Ok(number) = token.text.parse() =>
                {
                    numbers.push(number)
                }
                Kind::Word => words.push(token.text.to_lowercase()),
                Kind::Text => words.push(token.text.to_owned()),
                Kind::Name if token.text != "[]" => words.push(token.unquoted()),
                // PostgreSQL has scales below zero, which round to tens or hundreds.
                Kind::Mark if token.text == "-" => words.push("-".to_owned()),
                _ => {}
            }
        }

        let sign = if words.iter().any(|word| word == "unsigned") { " unsigned" } else { "" };
        words.retain(|word| word != "unsigned");
        let name = words.join(" ");
        let mut synonyms = SYNONYMS.split(',').filter_map(|pair| pair.split_once('='));
        let usual_name = synonyms.find(|(other, _)| *other == name).map(|(_, usual)| usual);

        let (base, numbers) = match (flavour, usual_name.unwrap_or(&name), &numbers[..]) {
            (_, "tinyint", [1]) if sign.is_empty() => ("boolean", vec![]),
            // A display width is no part of the type.
            (_, base @ ("integer" | "boolean" | "year"), _) => (base, vec![]),
            (_, base, _) if base.ends_with("int") => (base, vec![]),
            // What is left unstated is the database's default.
            (Flavour::Postgres, "float", [..=24]) => ("real", vec![]),
            (Flavour::Postgres, "float", _) => ("double", vec![]),
            (Flavour::Postgres | Flavour::Mysql, "char", []) if name != "bpchar" => {
                ("char", vec![1])
            }
            (Flavour::Mysql, "binary", []) => ("binary", vec![1]),
            (Flavour::Mysql, "numeric", []) => ("numeric", vec![10]),
            (Flavour::Mysql, "real", numbers) => ("double", numbers.to_vec()),
            (Flavour::Mysql, "float", [25..=53]) => ("double", vec![]),
            (Flavour::Mysql, "float", [_]) => ("float", vec![]),
            (Flavour::Mysql, base @ ("datetime" | "timestamp" | "time"), [0]) => (base, vec![]),
            (_, "numeric", [digits, 0]) => ("numeric", vec![*digits]),
            (_, base, numbers) => (base, numbers.to_vec()),
        };
        let brackets = "[]".repeat(sql_type.matches('[').count());
        SqlType { base: format!("{base}{sign}{brackets}"), numbers }
    }
}

/// What a default is.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Meaning {
    /// A string, a number or a truth value, as its text.
    Literal(String),
    Bytes(String),
    Now,
    Expression(String),
}

/// `None` for `NULL`.
pub(crate) fn meaning(default: &str, flavour: Flavour) -> Option<Meaning> {
    let all = tokens::split(default, flavour);
    let mut words = without_casts(&all);
    let is_charset =
        |token: &Token<'_>| token.kind == Kind::Word && token.text.starts_with("_utf8");
    words.retain(|token| !["(", ")"].contains(&token.text) && !is_charset(token));
    let joined = words.iter().map(|token| token.text.to_lowercase()).collect::<String>();
    let is_now = |name: &&str| {
        joined
            .strip_prefix(*name)
            .is_some_and(|precision| precision.bytes().all(|byte| byte.is_ascii_digit()))
    };
    Some(match &words[..] {
        _ if joined == "null" => return None,
        _ if ["current_timestamp", "now", "current_date", "curdate"].iter().any(is_now) => {
            Meaning::Now
        }
        _ if joined == "true"
            || joined == "false"
            || joined.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                && joined.parse::<f64>().is_ok() =>
        {
            Meaning::Literal(joined)
        }
        [hex] if joined.starts_with("0x") => Meaning::Bytes(hex.text[2..].to_lowercase()),
        [mark, hex] if mark.is("x") => Meaning::Bytes(hex.unquoted().to_lowercase()),
        [text] if text.kind == Kind::Text && flavour == Flavour::Mysql => {
            Meaning::Literal(unescaped(&text.unquoted()))
        }
        [text] if text.kind == Kind::Text => Meaning::Literal(text.unquoted()),
        [mark, text] if mark.is("e") && text.kind == Kind::Text => {
            Meaning::Literal(unescaped(&text.unquoted()))
        }
        _ => Meaning::Expression(essence(default)),
    })
}

pub(crate) fn unescaped(text: &str) -> String {
    let (mut plain, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        plain.extend(match (c, (c == '\\').then(|| chars.next()).flatten()) {
            (_, Some('n')) => Some('\n'),
            (_, Some('r')) => Some('\r'),
            (_, Some('t')) => Some('\t'),
            (_, Some('0')) => Some('\0'),
            (c, next) => next.or(Some(c)),
        });
    }
    plain
}

/// Whether two defaults of a column of this kind give the same value.
pub(crate) fn is_same_default(
    a: Option<&str>,
    b: Option<&str>,
    is_text: bool,
    flavour: Flavour,
) -> bool {
    let hex = |text: &str| text.bytes().map(|byte| format!("{byte:02x}")).collect::<String>();
    match [a, b].map(|default| meaning(default?, flavour)) {
        [a, b] if a == b => true,
        [Some(Meaning::Literal(a)), Some(Meaning::Literal(b))] if !is_text => {
            let [a, b] = [a, b].map(|text| {
                serde_json::from_str(&text).unwrap_or_else(|_| {
                    serde_json::Value::from(text.trim_end_matches("+00").to_lowercase())
                })
            });
            let number =
                |value: &serde_json::Value| value.as_f64().or(value.as_bool().map(f64::from));
            let is_exact = a.is_i64() && b.is_i64() || a.is_u64() && b.is_u64();
            a == b || !is_exact && number(&a).is_some() && number(&a) == number(&b)
        }
        [Some(Meaning::Bytes(bytes)), Some(Meaning::Literal(text))]
        | [Some(Meaning::Literal(text)), Some(Meaning::Bytes(bytes))] => bytes == hex(&text),
        _ => false,
    }
}

fn without_casts<'s>(tokens: &[Token<'s>]) -> Vec<Token<'s>> {
    let (mut kept, mut at) = (Vec::new(), 0);
    while let Some(token) = tokens.get(at) {
        at += 1;
        if token.text != ":" || tokens.get(at).is_none_or(|next| next.text != ":") {
            kept.push(*token);
            continue;
        }
        at += 2;
        while let Some(next) = tokens.get(at) {
            at = match next.text {
                "(" => tokens::closing(tokens, at) + 1,
                "." => at + 2,
                "[" | "]" | "[]" => at + 1,
                _ if ["varying", "precision", "with", "without", "time", "zone"]
                    .iter()
                    .any(|word| next.is(word)) =>
                {
                    at + 1
                }
                _ => break,
            };
        }
    }
    kept
}

/// An expression without casts, parentheses, quotes around names, and case.
pub(crate) fn essence(expression: &str) -> String {
    let words = without_casts(&tokens::split(expression, Flavour::Sqlite))
        .into_iter()
        .filter(|token| !["(", ")"].contains(&token.text));
    let word = |token: Token<'_>| match token.kind {
        Kind::Text => token.text.to_owned(),
        _ if token.is("current_timestamp") => "now".to_owned(),
        _ => token.unquoted().to_lowercase(),
    };
    words.map(word).collect::<Vec<_>>().join(" ")
}

/// Whether an expression reads this column.
pub(crate) fn names_column(sql: &str, column: &str) -> bool {
    naming::rename_column(sql, column, "schemast_probe") != sql
}

/// An expression with other names for some of its columns, which may change places.
pub(crate) fn with_columns(sql: &str, renames: &[(&str, &str)], flavour: Flavour) -> String {
    let marker = |position: usize| format!("schemast_marker_{position}");
    let mut marked = sql.to_owned();
    for (position, (old, _)) in renames.iter().enumerate() {
        marked = naming::rename_column(&marked, old, &marker(position));
    }

    let mut renamed = marked.clone();
    for token in tokens::split(&marked, flavour).iter().rev() {
        let name = token.unquoted();
        if let Some(position) = (0..renames.len()).find(|&position| marker(position) == name) {
            renamed.replace_range(token.start..token.end(), &flavour.name(renames[position].1));
        }
    }
    renamed
}

#[cfg(test)]
mod tests {
    use super::{SqlType, is_same_default};
    use crate::Flavour::{Mysql, Postgres};

    #[test]
    fn types_are_equal_under_their_synonyms() {
        for (a, b) in [
            ("tinyint(1)", "BOOL"),
            ("int(10) unsigned", "INTEGER UNSIGNED"),
            ("character varying(5)[]", "varchar (5)[]"),
            ("timestamp(3) with time zone", "timestamptz(3)"),
        ] {
            assert_eq!(SqlType::of(a, Postgres), SqlType::of(b, Postgres));
        }
    }

    #[test]
    fn an_unstated_precision_is_that_of_the_database() {
        assert_eq!(SqlType::of("timestamp(0)", Mysql), SqlType::of("timestamp", Mysql));
        assert_ne!(SqlType::of("timestamp(0)", Postgres), SqlType::of("timestamp", Postgres));
        assert_eq!(SqlType::of("decimal", Mysql), SqlType::of("decimal(10,0)", Mysql));
        assert_ne!(SqlType::of("decimal", Postgres), SqlType::of("decimal(10,0)", Postgres));
    }

    #[test]
    fn defaults_are_equal_if_their_values_are() {
        for (a, b) in [
            ("now()", "CURRENT_TIMESTAMP"),
            ("'{\"a\": 1}'::jsonb", "'{\"a\":1}'"),
            ("'-5'::integer", "-5.0"),
            ("1", "true"),
            ("NULL::character varying", "NULL"),
        ] {
            assert!(is_same_default(Some(a), Some(b), false, Postgres), "{a}");
        }
        for (a, b) in [("'NULL'", "NULL"), ("''", "NULL"), ("'1'", "'1.0'"), ("'now()'", "now()")] {
            assert!(!is_same_default(Some(a), Some(b), true, Mysql), "{a}");
        }
    }
}
