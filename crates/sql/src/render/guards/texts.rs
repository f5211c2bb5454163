//! Conditions for a value whose text is not one that its new type would give back.

use schemast::FieldType;

use super::casts::{Cast, bytes_fault, float_type};
use crate::Flavour::{self, Mysql, Postgres, Sqlite};
use crate::domain::{Digits, Domain, Length};
use crate::render::texts;

const DATE: &str = "[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])";
const TIME_OF_DAY: &str = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]";
const JSON_STRING: &str = r#""([^"\\]+|\\.)*""#;

pub(super) fn any_of(conditions: impl IntoIterator<Item = String>) -> Option<String> {
    let conditions: Vec<String> = conditions.into_iter().collect();
    (!conditions.is_empty()).then(|| conditions.join("\n\tOR "))
}

pub(super) fn fault(cast: &Cast<'_>, to: &Domain) -> Option<String> {
    let text = cast.text();
    let of_type = match (to, cast.flavour) {
        (Domain::Text(length), _) => length_fault(cast, &text, *length),
        (Domain::Bytes(length), flavour) => bytes_fault(&text, *length, flavour),
        (Domain::Choice, flavour) => {
            let values = texts(cast.new.values.iter().map(|listed| &listed.value), flavour);
            Some(format!("{} NOT IN ({values})", exactly(&text, flavour)))
        }
        (Domain::Bool, Postgres) => Some(format!("{text} NOT IN ('0', '1', 'false', 'true')")),
        (Domain::Bool, flavour) => Some(format!("{} NOT IN ('0', '1')", exactly(&text, flavour))),
        (_, Sqlite) => sqlite_fault(&text, to),
        (_, Postgres | Mysql) => server_fault(cast, &text, to),
    };
    any_of(has_no_faithful_text(cast, &text, to).into_iter().chain(of_type))
}

fn exactly(text: &str, flavour: Flavour) -> String {
    match flavour {
        Sqlite => format!("{text} COLLATE BINARY"),
        Postgres => format!("{text} COLLATE \"C\""),
        Mysql => format!("CAST({text} AS BINARY)"),
    }
}

/// Bytes may be no text at all, and the text of a float may lack digits.
fn has_no_faithful_text(cast: &Cast<'_>, text: &str, to: &Domain) -> Option<String> {
    let column = cast.column;
    match (cast.flavour, cast.from) {
        (Sqlite, Domain::Bytes(_) | Domain::Unknown) if *to != Domain::Unknown => Some(format!(
            "instr(CAST({column} AS BLOB), X'00') OR {text} GLOB '*[^ -~]*' AND EXISTS (\n\t\
             WITH RECURSIVE place(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM place WHERE n < length({text}))\n\t\
             SELECT 1 FROM place WHERE char(unicode(substr({text}, n, 1))) <> substr({text}, n, 1))"
        )),
        (Sqlite, _) if matches!(to, Domain::Unknown) => None,
        (Sqlite, from) if from.has_fractions() => {
            Some(format!("CAST({text} AS NUMERIC) <> {column}"))
        }
        (Sqlite, _) if matches!(to, Domain::Bytes(_)) => None,
        (Sqlite, _) => Some(format!("typeof({column}) = 'blob'")),
        (Mysql, Domain::Bytes(_)) => Some(format!("NOT (CAST({text} AS BINARY) <=> {column})")),
        // `ALTER TABLE` writes a FLOAT with six digits, whatever a query shows.
        (Mysql, Domain::Float(24)) => Some(format!(
            "CAST(round({column} + 0e0, 5 - floor(log10(abs({column})))) AS FLOAT) <> {column}"
        )),
        (Mysql, Domain::Float(bits)) => {
            Some(format!("CAST({text} AS {}) <> {column}", float_type(*bits, Mysql)))
        }
        // The bytes of a text are those of its character set, and the way back takes them for UTF-8.
        (Mysql, from) if from.is_text() && matches!(to, Domain::Bytes(_)) => {
            Some(format!("CAST({text} AS BINARY) <> CAST({column} AS BINARY)"))
        }
        (Mysql | Postgres, _) => None,
    }
}

fn length_fault(cast: &Cast<'_>, text: &str, length: Length) -> Option<String> {
    match length {
        Length::Unlimited => None,
        Length::Characters(most) => Some(format!("char_length({text}) > {most}")),
        Length::Exactly(most) => Some(format!("char_length({text}) > {most} OR {text} LIKE '% '")),
        Length::Bytes(_) => {
            let stored = match cast.charset {
                Some(charset) => format!("CONVERT({text} USING {})", cast.flavour.name(charset)),
                None if cast.from.is_text() => cast.column.to_owned(),
                None => text.to_owned(),
            };
            bytes_fault(&stored, length, cast.flavour)
        }
    }
}

/// The condition that all of `text` matches a regular expression.
fn matches(text: &str, pattern: &str, flavour: Flavour) -> String {
    if flavour == Postgres {
        format!("{} ~ {}", exactly(text, flavour), flavour.text(&format!("^({pattern})$")))
    } else {
        // There `$` also matches before a line break at the end.
        format!("{text} REGEXP {}", flavour.text(&format!("^({pattern})\\z")))
    }
}

/// At fault if `is_readable` does not hold, or else if `fault` does, which may rely on it.
fn unless_readable(is_readable: &str, fault: &str) -> String {
    format!("CASE WHEN {is_readable}\n\tTHEN {fault} ELSE TRUE END")
}

/// A decimal point and up to `digits` digits, after which there may be zeros.
fn fraction_pattern(digits: u64) -> String {
    // PostgreSQL takes no larger count in a pattern.
    if digits == 0 {
        "([.]0+)?".to_owned()
    } else {
        format!("([.][0-9]{{1,{}}}0*)?", digits.min(255))
    }
}

fn server_fault(cast: &Cast<'_>, text: &str, to: &Domain) -> Option<String> {
    let flavour = cast.flavour;
    let is_like = |pattern: &str| matches(text, pattern, flavour);
    let is_unlike = |pattern: &str| format!("NOT ({})", matches(text, pattern, flavour));
    Some(match (to, flavour) {
        (Domain::Integer(range), _) => {
            let number = format!("CAST({text} AS DECIMAL(40, 0))");
            let is_outside = format!("{number} NOT BETWEEN {} AND {}", range.start(), range.end());
            unless_readable(&is_like("0|-?[1-9][0-9]{0,30}"), &is_outside)
        }
        (Domain::Decimal { digits, is_unsigned }, _) => {
            let sign = if *is_unsigned { "" } else { "-?" };
            is_unlike(&format!("{sign}{}", decimal_pattern(*digits)))
        }
        (Domain::Float(bits), _) => float_fault(text, *bits, flavour),
        (Domain::Uuid, _) => is_unlike("[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"),
        (Domain::Date, Postgres) => is_unlike(DATE),
        (Domain::Date, _) => {
            unless_readable(&is_like(DATE), &format!("CAST({text} AS DATE) IS NULL"))
        }
        (Domain::TimeOfDay { digits }, _) => {
            is_unlike(&format!("{TIME_OF_DAY}{}", fraction_pattern(*digits)))
        }
        (Domain::Time { digits, is_zoned }, _) => time_fault(text, *digits, *is_zoned, flavour),
        (Domain::Json { is_verbatim }, _) => return json_fault(text, *is_verbatim, flavour),
        (Domain::List(field_type), _) => return list_fault(text, *field_type, flavour),
        (Domain::Members { is_set: false, members }, _) => {
            format!("{} NOT IN ({})", exactly(text, flavour), members.join(", "))
        }
        // In strict mode the server refuses a text that is no list of the members.
        (Domain::Members { is_set: true, .. }, _)
            if matches!(cast.from, Domain::Members { .. }) =>
        {
            return None;
        }
        // Whatever the type is, the value is kept if it gives the same text back.
        (_, Postgres) => format!("{text}::{}::text <> {text}", cast.new.sql_type),
        _ => "TRUE".to_owned(),
    })
}

/// A number without its sign that has no more than these digits.
fn decimal_pattern(digits: Option<Digits>) -> String {
    match digits {
        None => "(0|[1-9][0-9]*)([.][0-9]+)?".to_owned(),
        Some(Digits { whole: 0, scale }) => format!("0{}", fraction_pattern(scale)),
        Some(Digits { whole, scale }) => {
            format!("(0|[1-9][0-9]{{0,{}}}){}", whole.min(255) - 1, fraction_pattern(scale))
        }
    }
}

fn float_fault(text: &str, bits: u32, flavour: Flavour) -> String {
    let float = format!("CAST({text} AS {})", float_type(bits, flavour));
    let loses_digits = if flavour == Postgres {
        format!(
            "{float}::text::numeric <> {text}::numeric OR {text} LIKE '%e%' AND {float}::text <> {text}"
        )
    } else {
        let sure_digits = if bits < 53 { 6 } else { 15 };
        let is_short = matches(text, &format!("-?[0-9.]{{1,{sure_digits}}}"), flavour);
        format!("NOT ({is_short}) AND CAST({float} AS BINARY) <> CAST({text} AS BINARY)")
    };

    let is_number = matches(text, "-?(0|[1-9][0-9]*)([.][0-9]+)?(e[-+]?[0-9]{1,3})?", flavour);
    unless_readable(&is_number, &loses_digits)
}

fn time_fault(text: &str, digits: u64, is_zoned: bool, flavour: Flavour) -> String {
    // The server keeps only the instant, so any other offset would be lost.
    let zone = if flavour == Postgres && is_zoned { "(Z|[+]00(:00)?)?" } else { "" };
    let pattern = format!("{DATE}([ T]{TIME_OF_DAY}{}{zone})?", fraction_pattern(digits));
    let is_time = matches(text, &pattern, flavour);
    if flavour == Postgres {
        return format!("NOT ({is_time})");
    }

    let time = format!("CAST({text} AS DATETIME(6))");
    let mut fault = format!("{time} IS NULL");
    if is_zoned {
        fault += &format!(" OR {}", is_no_mysql_timestamp(&time));
    }
    unless_readable(&is_time, &fault)
}

fn list_fault(text: &str, field_type: FieldType, flavour: Flavour) -> Option<String> {
    let (list, item) = match field_type {
        FieldType::Strings => (without_json_strings(text, flavour), ""),
        FieldType::Ints => (text.to_owned(), "0-9-"),
        _ => (text.to_owned(), "0-9.eE+-"),
    };
    let is_list = matches(&list, &format!(r"\s*\[[\s,{item}]*\]\s*"), flavour);
    any_of([format!("NOT ({is_list})")].into_iter().chain(json_fault(text, true, flavour)))
}

pub(super) fn is_no_mysql_timestamp(time: &str) -> String {
    format!("{time} < '1970-01-01 00:00:01' OR {time} >= '2038-01-19 03:14:08'")
}

fn without_json_strings(json: &str, flavour: Flavour) -> String {
    without(json, JSON_STRING, flavour)
}

fn without(text: &str, pattern: &str, flavour: Flavour) -> String {
    let everywhere = if flavour == Postgres { ", 'g'" } else { "" };
    format!("regexp_replace({text}, {}, ''{everywhere})", flavour.text(pattern))
}

/// A server that parses JSON keeps one of two equal keys, and MySQL only a double's worth of a number.
/// Either shows in how many colons and digits stand outside the strings.
fn json_fault(text: &str, is_verbatim: bool, flavour: Flavour) -> Option<String> {
    let (parsed, uncounted) = match flavour {
        Postgres if is_verbatim => return Some(format!("{text}::json IS NULL")),
        Postgres => (format!("{text}::jsonb::text"), "[^:]"),
        _ if is_verbatim => return Some(format!("NOT JSON_VALID({text})")),
        _ => (format!("CONVERT(JSON_EXTRACT({text}, '$') USING utf8mb4)"), "[^:1-9]"),
    };
    let [before, after] = [text, &parsed].map(|json| {
        format!("length({})", without(&without_json_strings(json, flavour), uncounted, flavour))
    });
    let mut loses_parts = format!("{before}\n\t<> {after}");
    if flavour == Mysql {
        // Its parser takes a zero byte for the end.
        loses_parts += &format!(" OR LOCATE(X'00', CAST({text} AS BINARY))");
    }
    Some(if flavour == Postgres {
        loses_parts
    } else {
        unless_readable(&format!("JSON_VALID({text})"), &loses_parts)
    })
}

/// SQLite has no regular expressions.
fn sqlite_fault(text: &str, to: &Domain) -> Option<String> {
    let is_json = format!("json_valid({text})");
    Some(match to {
        Domain::Integer(range) => {
            let number = format!("CAST({text} AS INTEGER)");
            let is_outside = format!("{number} NOT BETWEEN {} AND {}", range.start(), range.end());
            format!("CAST({number} AS TEXT) <> {} OR {is_outside}", exactly(text, Sqlite))
        }
        Domain::Float(_) | Domain::Decimal { .. } => {
            let storage = if matches!(to, Domain::Float(_)) { "REAL" } else { "NUMERIC" };
            // A float is sure to keep 15 digits.
            let is_short = format!("length({text}) <= 15 AND {text} NOT GLOB '*[^0-9.-]*'");
            let comes_back =
                format!("CAST(CAST({text} AS {storage}) AS TEXT) = {}", exactly(text, Sqlite));
            let fault = format!(
                "json_type({text}) NOT IN ('integer', 'real') OR NOT ({is_short} OR {comes_back})"
            );
            unless_readable(&is_json, &fault)
        }
        Domain::Uuid => {
            let shape = [8, 4, 4, 4, 12].map(|digits| "?".repeat(digits)).join("-");
            format!(
                "{text} NOT GLOB '{shape}' OR {text} GLOB '*[^0-9a-fA-F-]*' OR length(replace({text}, '-', '')) <> 32"
            )
        }
        Domain::Date => format!("date({text}, '+0 days') IS NOT {}", exactly(text, Sqlite)),
        Domain::Time { .. } => is_no_sqlite_time(text),
        Domain::Json { .. } => format!("NOT {is_json}"),
        Domain::List(field_type) => {
            let types = match field_type {
                FieldType::Strings => "'text'",
                FieldType::Ints => "'integer'",
                _ => "'integer', 'real'",
            };
            // The column could have the name of one of `json_each`, so it is read outside.
            let has_other = format!(
                "EXISTS (SELECT 1 FROM (SELECT {text} AS list) AS source, json_each(source.list) AS item WHERE item.type NOT IN ({types}))"
            );
            unless_readable(&is_json, &format!("json_type({text}) <> 'array' OR {has_other}"))
        }
        _ => return None,
    })
}

/// SQLite's functions also read numbers, `now` and the 31st of February.
pub(super) fn is_no_sqlite_time(text: &str) -> String {
    format!(
        "datetime({text}) IS NULL OR date(substr({text}, 1, 10), '+0 days') IS NOT substr({text}, 1, 10)"
    )
}
