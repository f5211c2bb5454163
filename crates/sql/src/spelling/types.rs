//! The type of a column, apart from how it is spelled.

use crate::Flavour;
use crate::tokens::{self, Kind};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SqlType {
    /// In lower case, without its numbers, and under one name of those that mean the same.
    pub(crate) base: String,
    pub(crate) numbers: Vec<u64>,
}

/// A name of a type, and the one that stands for it here.
const SYNONYMS: &[(&str, &str)] = &[
    ("character varying", "varchar"),
    ("nvarchar", "varchar"),
    ("national varchar", "varchar"),
    ("character", "char"),
    ("bpchar", "char"),
    ("nchar", "char"),
    ("int", "integer"),
    ("int4", "integer"),
    ("serial", "integer"),
    ("int8", "bigint"),
    ("bigserial", "bigint"),
    ("int2", "smallint"),
    ("smallserial", "smallint"),
    ("bool", "boolean"),
    ("double precision", "double"),
    ("float8", "double"),
    ("float4", "real"),
    ("decimal", "numeric"),
    ("timestamp with time zone", "timestamptz"),
    ("timestamp without time zone", "timestamp"),
    ("time without time zone", "time"),
    ("time with time zone", "timetz"),
    ("bit varying", "varbit"),
    // SQLite lets a column have no type.
    ("", "blob"),
];

impl SqlType {
    pub(crate) fn of(sql_type: &str, flavour: Flavour) -> SqlType {
        let (mut words, numbers) = words_and_numbers(sql_type, flavour);
        let sign = if words.iter().any(|word| word == "unsigned") { " unsigned" } else { "" };
        words.retain(|word| word != "unsigned");

        let name = words.join(" ");
        let synonym = SYNONYMS.iter().find(|(other, _)| *other == name);
        let usual_name = synonym.map_or(name.as_str(), |(_, usual)| usual);

        let (base, numbers) = match (flavour, usual_name, &numbers[..]) {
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

fn words_and_numbers(sql_type: &str, flavour: Flavour) -> (Vec<String>, Vec<u64>) {
    let mut words = Vec::new();
    let mut numbers = Vec::new();
    let mut depth = 0;

    for token in tokens::split(sql_type, flavour) {
        depth += token.depth_change();
        match token.kind {
            Kind::Word => match token.text.parse() {
                Ok(number) if depth > 0 => numbers.push(number),
                _ => words.push(token.text.to_lowercase()),
            },
            Kind::Text => words.push(token.text.to_owned()),
            Kind::Name if token.text != "[]" => words.push(token.unquoted()),
            // PostgreSQL has scales below zero, which round to tens or hundreds.
            Kind::Mark if token.text == "-" => words.push("-".to_owned()),
            Kind::Name | Kind::Mark | Kind::Comment => {}
        }
    }
    (words, numbers)
}
