//! Types, defaults and expressions apart from how they are spelled. A server says `now()` for
//! `CURRENT_TIMESTAMP`, and `tinyint(1)` for `boolean`.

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
    pub(crate) fn of(sql_type: &str) -> SqlType {
        let (mut words, mut numbers, mut depth) = (Vec::new(), Vec::new(), 0);
        let all = tokens::split(sql_type, Flavour::Sqlite);
        for token in &all {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            match token.kind {
                Kind::Word
                    if depth > 0
                        && let Ok(number) = token.text.parse() =>
                {
                    numbers.push(number)
                }
                Kind::Word | Kind::Text => words.push(token.text.to_lowercase()),
                Kind::Name if token.text != "[]" => words.push(token.unquoted()),
                _ => {}
            }
        }
        let sign = if words.iter().any(|word| word == "unsigned") { " unsigned" } else { "" };
        words.retain(|word| word != "unsigned");
        let name = words.join(" ");
        let mut synonyms = SYNONYMS.split(',').filter_map(|pair| pair.split_once('='));
        let mut base =
            synonyms.find(|(other, _)| *other == name).map_or(name.as_str(), |(_, own)| own);
        if base == "tinyint" && numbers == [1] && sign.is_empty() {
            base = "boolean";
        }
        // A display width is no part of the type, nor is a scale or a precision of zero.
        if ["integer", "boolean", "year"].contains(&base) || base.ends_with("int") {
            numbers.clear();
        }
        numbers.pop_if(|last| *last == 0 && base != "varchar");
        SqlType {
            base: format!("{base}{sign}{}", "[]".repeat(sql_type.matches('[').count())),
            numbers,
        }
    }

    /// Whether it is the same kind of type as `other`, and at least as large.
    pub(crate) fn holds(&self, other: &SqlType) -> bool {
        let ladders = [
            "char varchar text mediumtext longtext",
            "tinytext text",
            "tinyblob blob mediumblob longblob",
            "tinyint smallint mediumint integer bigint",
            "real double",
            "json jsonb",
        ];
        let is_above = |ladder: &&str| {
            let [own, other] =
                [self, other].map(|side| ladder.split(' ').position(|base| base == side.base));
            other.is_some() && own > other
        };
        let is_as_large = match (&self.numbers[..], &other.numbers[..]) {
            ([], _) => {
                self.base != other.base
                    || !["char", "timestamp", "datetime", "time"].contains(&self.base.as_str())
                    || other.numbers.is_empty()
            }
            ([digits, scale @ ..], [other_digits, other_scale @ ..]) => {
                let [scale, other_scale] =
                    [scale, other_scale].map(|scale| scale.first().copied().unwrap_or(0));
                scale >= other_scale
                    && digits.saturating_sub(scale) >= other_digits.saturating_sub(other_scale)
            }
            (_, []) => ["timestamp", "datetime", "time"].contains(&self.base.as_str()),
        };
        (self.base == other.base || ladders.iter().any(is_above)) && is_as_large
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
            assert_eq!(SqlType::of(a), SqlType::of(b));
        }
        for (wide, narrow) in [
            ("varchar(30)", "varchar(28)"),
            ("text", "varchar(5)"),
            ("numeric(10,3)", "numeric(8,2)"),
            ("datetime(6)", "datetime"),
        ] {
            assert!(
                SqlType::of(wide).holds(&SqlType::of(narrow))
                    && !SqlType::of(narrow).holds(&SqlType::of(wide)),
                "{wide}"
            );
        }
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
