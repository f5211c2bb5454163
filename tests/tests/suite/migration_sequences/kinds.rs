//! The kinds of field, and the markers that each can hold. A marker is plain text that reads the same
//! on every database.

use std::ops::RangeInclusive;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// With the name of its builder.
    Integer(&'static str),
    /// With its `max_len`.
    String(Option<usize>),
    Text,
    Bytes,
    Bool,
    Float,
    Float32,
    Decimal,
    Time,
    Date,
    Uuid,
    Json,
    Strings,
    Ints,
    Floats,
    Enum,
    Other,
}

pub const INT: Kind = Kind::Integer("int");

pub const INTEGERS: [Kind; 10] = [
    INT,
    Kind::Integer("int8"),
    Kind::Integer("int16"),
    Kind::Integer("int32"),
    Kind::Integer("int64"),
    Kind::Integer("uint"),
    Kind::Integer("uint8"),
    Kind::Integer("uint16"),
    Kind::Integer("uint32"),
    Kind::Integer("uint64"),
];

pub const TEXTS: [Kind; 4] =
    [Kind::String(None), Kind::String(Some(40)), Kind::String(Some(80)), Kind::Text];

pub const OTHERS: [Kind; 13] = [
    Kind::Bytes,
    Kind::Bool,
    Kind::Float,
    Kind::Float32,
    Kind::Decimal,
    Kind::Time,
    Kind::Date,
    Kind::Uuid,
    Kind::Json,
    Kind::Strings,
    Kind::Ints,
    Kind::Floats,
    Kind::Other,
];

impl Kind {
    /// Its name in a spec.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Integer(name) => name,
            Kind::String(_) => "string",
            Kind::Text => "text",
            Kind::Bytes => "bytes",
            Kind::Bool => "bool",
            Kind::Float => "float",
            Kind::Float32 => "float32",
            Kind::Decimal => "decimal",
            Kind::Time => "time",
            Kind::Date => "date",
            Kind::Uuid => "uuid",
            Kind::Json => "json",
            Kind::Strings => "strings",
            Kind::Ints => "ints",
            Kind::Floats => "floats",
            Kind::Enum => "enum",
            Kind::Other => "other",
        }
    }

    /// Whether every database can index it.
    pub fn is_indexable(self) -> bool {
        !matches!(
            self,
            Kind::Text | Kind::Bytes | Kind::Json | Kind::Strings | Kind::Ints | Kind::Floats
        )
    }

    /// Whether it can be indexed, and has another marker for each row.
    pub fn can_be_unique(self) -> bool {
        self.is_indexable() && !matches!(self, Kind::Bool | Kind::Enum)
    }

    /// The kinds that the test changes it to. The test of type pairs tries all the others.
    pub fn conversions(self) -> Vec<Kind> {
        match self {
            Kind::Integer(_) => [&INTEGERS[..], &[TEXTS[0], Kind::Decimal, Kind::Float]].concat(),
            Kind::String(_) | Kind::Text => {
                [&TEXTS[..], &TEXTS[..], &[Kind::String(Some(3)), INT, Kind::Uuid]].concat()
            }
            Kind::Float => vec![Kind::Float32],
            Kind::Float32 => vec![Kind::Float],
            Kind::Enum | Kind::Uuid | Kind::Date => vec![TEXTS[0]],
            _ => Vec::new(),
        }
    }

    /// Whether `new` holds every value of this kind, on every database.
    pub fn widens_to(self, new: Kind) -> bool {
        match (self, new) {
            (Kind::Integer(old), Kind::Integer(new)) => {
                range(new).contains(range(old).start()) && range(new).contains(range(old).end())
            }
            (Kind::String(Some(old)), Kind::String(Some(new))) => old <= new,
            (Kind::String(_), Kind::String(None) | Kind::Text) => true,
            (Kind::Float32, Kind::Float) => true,
            _ => self == new,
        }
    }

    /// The marker with this number. An enum has its values instead.
    pub fn marker(self, number: u32) -> String {
        let day = format!("{}-{:02}-{:02}", 2000 + number % 30, 1 + number % 12, 1 + number % 28);
        match self {
            Kind::Integer("int8" | "uint8") => (1 + number % 120).to_string(),
            Kind::Integer("int16" | "uint16") => number.to_string(),
            // A few are too large for the narrow integers.
            Kind::Integer(_) if number.is_multiple_of(11) => (100_000 + number).to_string(),
            Kind::Integer(_) => number.to_string(),
            Kind::String(Some(3)) => (number % 1000).to_string(),
            Kind::String(_) | Kind::Text | Kind::Bytes | Kind::Other => format!("m{number}"),
            Kind::Bool => (number % 2).to_string(),
            Kind::Float | Kind::Float32 => format!("{number}.5"),
            Kind::Decimal => format!("{number}.25"),
            Kind::Time => format!("{day} 12:00:{:02}", number % 60),
            Kind::Date => day,
            Kind::Uuid => format!("aaaaaaaa-0000-4000-8000-{number:012}"),
            Kind::Json => format!("{{\"m\":{number}}}"),
            Kind::Strings => format!("[\"m{number}\"]"),
            Kind::Ints => format!("[{number}]"),
            Kind::Floats => format!("[{number}.5]"),
            Kind::Enum => unreachable!("the markers of an enum are its values"),
        }
    }

    /// Whether it can hold a marker that came from one of the kinds that it is converted from or to.
    pub fn holds(self, marker: &str) -> bool {
        match self {
            Kind::Integer(name) => marker.parse().is_ok_and(|number| range(name).contains(&number)),
            Kind::String(Some(length)) => marker.len() <= length,
            Kind::Float | Kind::Float32 | Kind::Decimal => marker.parse::<f64>().is_ok(),
            Kind::Uuid => marker.len() == 36,
            Kind::Date => marker.len() == 10 && marker.contains('-'),
            _ => true,
        }
    }

    /// A marker as a default or a fill is written.
    pub fn as_argument(self, marker: &str) -> String {
        match self {
            Kind::Bool => (marker == "1").to_string(),
            Kind::Time => format!("{}Z", marker.replace(' ', "T")),
            Kind::Strings | Kind::Ints | Kind::Floats => marker.replace(['[', ']', '"'], ""),
            _ => marker.to_owned(),
        }
    }

    /// The marker in what a database printed, without the ways in which databases differ.
    pub fn read(self, printed: &str) -> String {
        match self {
            Kind::Bool if printed == "t" => "1".to_owned(),
            Kind::Bool if printed == "f" => "0".to_owned(),
            Kind::Bytes if printed.starts_with("\\x") => from_hex(&printed[2..]),
            Kind::Time => {
                let in_utc = printed.trim_end_matches('Z').split('+').next().unwrap();
                in_utc.replace('T', " ")
            }
            Kind::Json | Kind::Strings | Kind::Ints | Kind::Floats => printed.replace(' ', ""),
            _ if printed.contains('.') && printed.parse::<f64>().is_ok() => {
                printed.trim_end_matches('0').trim_end_matches('.').to_owned()
            }
            _ => printed.to_owned(),
        }
    }
}

fn range(integer: &str) -> RangeInclusive<i128> {
    let digits = integer.trim_start_matches(char::is_alphabetic);
    let bits: u32 = if digits.is_empty() { 64 } else { digits.parse().unwrap() };
    if integer.starts_with('u') {
        0..=(1 << bits) - 1
    } else {
        -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
    }
}

fn from_hex(hex: &str) -> String {
    let starts = (0..hex.len()).step_by(2);
    starts
        .map(|start| char::from(u8::from_str_radix(&hex[start..start + 2], 16).unwrap()))
        .collect()
}
