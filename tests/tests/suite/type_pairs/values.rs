//! Values as a database prints them, and whether two in columns of different types are the same.

use std::collections::BTreeMap;

use schemast::Dialect;
use schemast_tests::Db;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Integers and decimals.
    Exact,
    Single,
    Double,
    Bool,
    /// Instants, dates and times of day.
    Time,
    Json,
    Text,
    Bytes,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Value {
    family: Family,
    /// Bytes that are not UTF-8 are given as a list.
    pub text: String,
}

/// `value` as SQL. Bytes are given in hexadecimal.
pub fn literal(db: &Db, family: Family, value: &str) -> String {
    match (family, db.dialect) {
        (Family::Bytes, Dialect::Postgres) => format!("'\\x{value}'"),
        (Family::Bytes, _) => format!("X'{value}'"),
        _ => format!("'{value}'"),
    }
}

/// The values of the column by their ids, without the NULLs.
pub fn read(db: &Db, family: Family) -> Result<BTreeMap<usize, Value>, String> {
    let printed = match (db.dialect, family) {
        (Dialect::Sqlite, _) => {
            "typeof(v), CASE typeof(v) WHEN 'real' THEN quote(v) WHEN 'blob' THEN hex(v) ELSE v END"
        }
        (Dialect::Postgres, Family::Bytes) => "encode(v, 'hex')",
        (Dialect::Postgres, Family::Single) => "v::float8",
        (Dialect::Postgres, _) => "v::text",
        (_, Family::Bytes) => "HEX(v)",
        // MySQL prints only six digits of a single.
        (_, Family::Single) => "CAST(v AS DOUBLE)",
        _ => "v",
    };

    let mut values = BTreeMap::new();
    for line in db.try_sql(&format!("SELECT id, {printed} FROM things WHERE v IS NOT NULL"))? {
        let (id, rest) = line.split_once('|').unwrap();
        let (family, text) =
            if db.dialect == Dialect::Sqlite { sqlite_cell(rest, family) } else { (family, rest) };
        let text = if family == Family::Bytes { from_hex(text) } else { text.to_owned() };
        values.insert(id.parse().unwrap(), Value { family, text });
    }
    Ok(values)
}

/// In SQLite each value has a type of its own, whatever its column says.
fn sqlite_cell(cell: &str, of_column: Family) -> (Family, &str) {
    match cell.split_once('|').unwrap() {
        ("integer", text) => (Family::Exact, text),
        ("real", text) => (Family::Double, text),
        ("blob", text) => (Family::Bytes, text),
        // It has no type for times, so there the column says what the text is.
        (_, text) if of_column == Family::Time => (Family::Time, text),
        (_, text) => (Family::Text, text),
    }
}

fn from_hex(hex: &str) -> String {
    let starts = (0..hex.len()).step_by(2);
    let bytes = starts.map(|start| u8::from_str_radix(&hex[start..start + 2], 16).unwrap());
    String::from_utf8(bytes.collect()).unwrap_or_else(|error| format!("{:?}", error.as_bytes()))
}

impl Value {
    /// Whether `new` says all that this did. A text must be found again letter for letter, so `007` is
    /// not kept as 7, while a number may be written in any way.
    pub fn is_kept_as(&self, new: &Value) -> bool {
        if self.is_float() && new.is_float() {
            return self.text.parse::<f64>().map(f64::to_bits)
                == new.text.parse().map(f64::to_bits);
        }

        let mut old_spellings = self.spellings();
        let mut new_spellings = new.spellings();
        if new.family == Family::Json {
            // Spaces around a JSON document are no part of it.
            old_spellings.push(self.text.trim().to_owned());
            // JSON may spell its numbers in any way. `007` is none of them.
            if self.text.parse::<serde_json::Number>().is_ok() {
                old_spellings.extend(plain_number(&self.text));
            }
            old_spellings.push(format!("\"{}\"", self.text));
        }
        if matches!(new.family, Family::Text | Family::Bytes) {
            // The text may be any spelling of the old value.
            let family = if self.is_float() { Family::Exact } else { self.family };
            new_spellings.extend(Value { family, text: new.text.clone() }.spellings());
        }
        old_spellings.iter().any(|spelling| new_spellings.contains(spelling))
    }

    /// Whether `new` is this with fewer digits: a number nearby, or a time within a day.
    pub fn is_rounded_to(&self, new: &Value) -> bool {
        if let (Ok(old), Ok(new)) = (self.text.trim().parse::<f64>(), new.text.parse::<f64>()) {
            return (old - new).abs() <= f64::max(1.0, old.abs() / 100_000.0);
        }
        if let (Some(old), Some(new)) = (day_number(&self.text), day_number(&new.text)) {
            return old.abs_diff(new) <= 1;
        }

        let is_clock_time = |value: &Value| value.text.find(':') == Some(2);
        is_clock_time(self) && is_clock_time(new) && self.text.get(..5) == new.text.get(..5)
    }

    fn is_float(&self) -> bool {
        matches!(self.family, Family::Single | Family::Double)
    }

    /// The texts that mean this value and no other.
    fn spellings(&self) -> Vec<String> {
        let mut spellings = vec![self.text.clone()];
        match self.family {
            Family::Exact => spellings.extend(plain_number(&self.text)),
            // Both its true value, and the shortest digits that are read back as it.
            Family::Single | Family::Double => {
                let number: f64 = self.text.parse().unwrap();
                spellings.extend(plain_number(&format!("{number:.1100}")));
                spellings.push(number.to_string());
                if self.family == Family::Single {
                    spellings.push((number as f32).to_string());
                }
            }
            Family::Bool => match self.text.as_str() {
                "1" | "true" => spellings.extend(["1".to_owned(), "true".to_owned()]),
                "0" | "false" => spellings.extend(["0".to_owned(), "false".to_owned()]),
                _ => {}
            },
            Family::Time => {
                let mut time = self.text.trim_end_matches("+00");
                if time.contains('.') {
                    time = time.trim_end_matches('0').trim_end_matches('.');
                }
                spellings.push(time.to_owned());
                spellings.push(time.trim_end_matches(" 00:00:00").to_owned());
            }
            Family::Json => {
                spellings.push(self.text.replace(": ", ":").replace(", ", ","));
                spellings.extend(plain_number(&self.text));
            }
            Family::Text | Family::Bytes => {}
        }
        spellings
    }
}

/// A number with all its digits, and without an exponent or spare zeros.
fn plain_number(text: &str) -> Option<String> {
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }

    // With enough zeros on both sides, the point falls among the digits.
    let exponent: isize = exponent.parse().ok()?;
    let zeros = "0".repeat(exponent.unsigned_abs());
    let padded = format!("{zeros}{digits}{zeros}");
    let (whole, fraction) =
        padded.split_at((zeros.len() + whole.len()).strict_add_signed(exponent));

    let plain =
        format!("{sign}{:0>1}.{}", whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    Some(plain.trim_end_matches('.').to_owned())
}

/// It counts each month as 31 days, as long as those whose last day is among the values.
fn day_number(text: &str) -> Option<u32> {
    let parts: Vec<&str> = text.get(..10)?.split('-').collect();
    let [year, month, day] = parts[..] else { return None };
    Some(
        (year.parse::<u32>().ok()? * 12 + month.parse::<u32>().ok()?) * 31
            + day.parse::<u32>().ok()?,
    )
}

#[test]
fn the_judge_tells_kept_values_from_changed_ones() {
    use Family::{Bool, Double, Exact, Json, Single, Text, Time};
    let value = |family, text: &str| Value { family, text: text.to_owned() };

    for (old_family, old, new_family, new, is_kept) in [
        (Exact, "1.50", Exact, "1.5000", true),
        (Exact, "0.1", Double, "0.1", true),
        (Double, "1e19", Text, "1.0e+19", true),
        (Single, "0.10000000149011612", Exact, "0.1", true),
        (Time, "2030-01-31", Time, "2030-01-31 00:00:00+00", true),
        (Text, "{\"a\":1}", Json, "{\"a\": 1}", true),
        (Exact, "9007199254740993", Double, "9.007199254740992e15", false),
        (Double, "0.1", Single, "0.10000000149011612", false),
        (Exact, "100", Exact, "1", false),
        (Exact, "2", Bool, "true", false),
        (Text, "007", Exact, "7", false),
        (Text, "a ", Text, "a", false),
        (Time, "2030-01-31 12:34:56.5", Time, "2030-01-31 12:34:57", false),
    ] {
        assert_eq!(
            value(old_family, old).is_kept_as(&value(new_family, new)),
            is_kept,
            "{old}, {new}"
        );
    }
}
