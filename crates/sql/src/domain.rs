//! The values that a column can hold.

use std::ops::RangeInclusive;

use schemast::FieldType;

use crate::Flavour;
use crate::spelling::SqlType;
use crate::tables::{Column, Table, has_word};
use crate::tokens::{self, Kind};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Domain {
    Bool,
    Integer(RangeInclusive<i128>),
    Decimal {
        /// `None` if there is no limit.
        digits: Option<Digits>,
        is_unsigned: bool,
    },
    /// With the bits of its mantissa.
    Float(u32),
    Text(Length),
    /// The values of an enumeration, which the column lists.
    Choice,
    Bytes(Length),
    Time {
        /// Of the fraction of a second.
        digits: u64,
        /// Whether it is an instant, and not the reading of some clock.
        is_zoned: bool,
    },
    TimeOfDay {
        digits: u64,
    },
    Date,
    Uuid,
    Json {
        /// Whether it is kept as it was written, with any key that stands twice.
        is_verbatim: bool,
    },
    /// A JSON array with items of this type of field.
    List(FieldType),
    /// One of PostgreSQL's arrays.
    Array(Box<Domain>),
    /// MySQL's `set(..)` or `enum(..)`, where a `schema_type` spells the members out.
    Members {
        is_set: bool,
        members: Vec<String>,
    },
    Unknown,
}

/// Before and after the decimal point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Digits {
    pub(crate) whole: u64,
    pub(crate) scale: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Unlimited,
    Characters(u64),
    /// Shorter values are padded to this length.
    Exactly(u64),
    Bytes(u64),
}

impl Length {
    /// `width` is the most bytes that a character takes.
    fn contains(self, other: Length, width: u64) -> bool {
        use Length::{Bytes, Characters, Exactly, Unlimited};
        match (self, other) {
            (Unlimited, _) => true,
            (_, Unlimited) => false,
            (Exactly(room), Exactly(length)) => room >= length,
            // Spaces at the end of a value would be taken for padding.
            (Exactly(_), _) => false,
            (Characters(room), Characters(length) | Exactly(length) | Bytes(length)) => {
                room >= length
            }
            (Bytes(room), Bytes(length)) => room >= length,
            (Bytes(room), Characters(length) | Exactly(length)) => {
                room >= length.saturating_mul(width)
            }
        }
    }
}

/// What SQLite makes of a value that is stored in a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Affinity {
    None,
    Text,
    Numeric,
    Real,
}

impl Affinity {
    /// By the rules of SQLite, which looks for these letters anywhere in the name of the type.
    pub(crate) fn of(table: &Table, column: &Column) -> Affinity {
        let name = column.sql_type.to_lowercase();
        let has_any = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        if name.contains("int") {
            Affinity::Numeric
        } else if has_any(&["char", "clob", "text"]) {
            Affinity::Text
        } else if name.is_empty() || name.contains("blob") {
            Affinity::None
        } else if has_any(&["real", "floa", "doub"]) {
            Affinity::Real
        } else if name == "any" && has_word(&table.clause, "strict") {
            Affinity::None
        } else {
            Affinity::Numeric
        }
    }
}

impl Domain {
    /// What the database lets the column hold.
    pub(crate) fn of(table: &Table, column: &Column, flavour: Flavour) -> Domain {
        if !column.values.is_empty() {
            return Domain::Choice;
        }
        match flavour {
            Flavour::Sqlite => of_sqlite(table, column),
            Flavour::Postgres => of_postgres(&SqlType::of(&column.sql_type, flavour)),
            Flavour::Mysql => of_mysql(column),
        }
    }

    /// What a field of this type takes.
    pub(crate) fn of_field(field_type: FieldType) -> Domain {
        if let Some(range) = field_type.int_range() {
            return Domain::Integer(range);
        }
        match field_type {
            FieldType::Bool => Domain::Bool,
            FieldType::Float | FieldType::Float32 => Domain::Float(53),
            FieldType::Decimal => Domain::Decimal { digits: None, is_unsigned: false },
            FieldType::String | FieldType::Text => Domain::Text(Length::Unlimited),
            FieldType::Enumeration => Domain::Choice,
            FieldType::Bytes => Domain::Bytes(Length::Unlimited),
            FieldType::Time => Domain::Time { digits: 9, is_zoned: false },
            FieldType::Date => Domain::Date,
            FieldType::Uuid => Domain::Uuid,
            FieldType::Json => Domain::Json { is_verbatim: true },
            FieldType::Strings | FieldType::Ints | FieldType::Floats => Domain::List(field_type),
            _ => Domain::Unknown,
        }
    }

    /// Whether it is known to hold each value of `other` as it is. `width` is the most bytes that a
    /// character takes.
    pub(crate) fn contains(&self, other: &Domain, width: u64) -> bool {
        use Domain::*;
        match (self, other) {
            (Bool, Bool) | (Date, Date) | (Uuid, Uuid) => true,
            (Integer(wide), Integer(narrow)) => {
                wide.contains(narrow.start()) && wide.contains(narrow.end())
            }
            (Decimal { is_unsigned: true, .. }, Decimal { is_unsigned: false, .. }) => false,
            (Decimal { digits: None, .. }, Decimal { .. }) => true,
            (Decimal { digits: Some(wide), .. }, Decimal { digits: Some(narrow), .. }) => {
                wide.whole >= narrow.whole && wide.scale >= narrow.scale
            }
            (Float(wide), Float(narrow)) => wide >= narrow,
            (Text(wide), Text(narrow)) => wide.contains(*narrow, width),
            // More padding would make other bytes of them.
            (Bytes(Length::Exactly(_)), Bytes(_)) => self == other,
            (Bytes(wide), Bytes(narrow)) => wide.contains(*narrow, 1),
            (Time { digits: wide, is_zoned }, Time { digits: narrow, is_zoned: was_zoned }) => {
                is_zoned == was_zoned && wide >= narrow
            }
            (TimeOfDay { digits: wide }, TimeOfDay { digits: narrow }) => wide >= narrow,
            (Json { is_verbatim }, Json { is_verbatim: was_verbatim }) => {
                *is_verbatim || !was_verbatim
            }
            (Json { .. }, List(_)) => true,
            (List(wide), List(narrow)) => wide == narrow,
            (Array(wide), Array(narrow)) => wide.contains(narrow, width),
            (Members { is_set, members: wide }, Members { is_set: was_set, members: narrow }) => {
                is_set == was_set && narrow.iter().all(|member| wide.contains(member))
            }
            _ => false,
        }
    }

    pub(crate) fn is_same_family(&self, other: &Domain) -> bool {
        *self != Domain::Unknown && std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Domain::Bool | Domain::Integer(_)) || self.has_fractions()
    }

    pub(crate) fn has_fractions(&self) -> bool {
        matches!(self, Domain::Decimal { .. } | Domain::Float(_))
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self, Domain::Text(_) | Domain::Choice)
    }
}

fn integer(bits: u32, is_unsigned: bool) -> Domain {
    if is_unsigned {
        Domain::Integer(0..=(1 << bits) - 1)
    } else {
        Domain::Integer(-(1 << (bits - 1))..=(1 << (bits - 1)) - 1)
    }
}

fn decimal(numbers: &[u64], is_unsigned: bool) -> Domain {
    let digits = match *numbers {
        [] => None,
        [whole] => Some(Digits { whole, scale: 0 }),
        [all, scale] if all >= scale => Some(Digits { whole: all - scale, scale }),
        _ => return Domain::Unknown,
    };
    // No database takes more, and a guard spells the largest value out.
    if digits.is_some_and(|digits| digits.whole > 1000) {
        return Domain::Unknown;
    }
    Domain::Decimal { digits, is_unsigned }
}

/// SQLite enforces no type, so the field says what the column holds, unless the affinity overrules it.
fn of_sqlite(table: &Table, column: &Column) -> Domain {
    let domain = Domain::of_field(column.field_type());
    match (Affinity::of(table, column), domain) {
        (Affinity::Text, domain) if domain.is_number() => Domain::Text(Length::Unlimited),
        (Affinity::Real, domain) if domain.is_number() => Domain::Float(53),
        (_, Domain::Integer(_)) => integer(64, false),
        (_, domain) => domain,
    }
}

fn of_postgres(sql_type: &SqlType) -> Domain {
    if let Some(base) = sql_type.base.strip_suffix("[]") {
        let item = SqlType { base: base.to_owned(), numbers: sql_type.numbers.clone() };
        return Domain::Array(Box::new(of_postgres(&item)));
    }
    let digits = sql_type.numbers.first().map_or(6, |digits| *digits.min(&6));
    match (sql_type.base.as_str(), &sql_type.numbers[..]) {
        ("boolean", _) => Domain::Bool,
        ("smallint", _) => integer(16, false),
        ("integer", _) => integer(32, false),
        ("bigint", _) => integer(64, false),
        ("numeric", numbers) => decimal(numbers, false),
        ("real", _) => Domain::Float(24),
        ("double", _) => Domain::Float(53),
        ("text" | "varchar", []) => Domain::Text(Length::Unlimited),
        ("varchar", [length]) => Domain::Text(Length::Characters(*length)),
        ("char", [length]) => Domain::Text(Length::Exactly(*length)),
        ("bytea", _) => Domain::Bytes(Length::Unlimited),
        ("timestamp", _) => Domain::Time { digits, is_zoned: false },
        ("timestamptz", _) => Domain::Time { digits, is_zoned: true },
        ("time", _) => Domain::TimeOfDay { digits },
        ("date", _) => Domain::Date,
        ("uuid", _) => Domain::Uuid,
        ("json", _) => Domain::Json { is_verbatim: true },
        ("jsonb", _) => Domain::Json { is_verbatim: false },
        _ => Domain::Unknown,
    }
}

fn of_mysql(column: &Column) -> Domain {
    let words = tokens::split(&column.sql_type, Flavour::Mysql);
    if let Some(first) = words.first().filter(|first| first.is("set") || first.is("enum")) {
        let members = words.iter().filter(|word| word.kind == Kind::Text);
        return Domain::Members {
            is_set: first.is("set"),
            members: members.map(|member| member.text.to_owned()).collect(),
        };
    }

    let sql_type = SqlType::of(&column.sql_type, Flavour::Mysql);
    let is_unsigned = sql_type.base.ends_with(" unsigned");
    let digits = sql_type.numbers.first().map_or(0, |digits| *digits.min(&6));
    match (sql_type.base.trim_end_matches(" unsigned"), &sql_type.numbers[..]) {
        ("boolean", _) => Domain::Bool,
        ("tinyint", _) => integer(8, is_unsigned),
        ("smallint", _) => integer(16, is_unsigned),
        ("mediumint", _) => integer(24, is_unsigned),
        ("integer", _) if column.is_serial() => integer(64, true),
        ("integer", _) => integer(32, is_unsigned),
        ("bigint", _) => integer(64, is_unsigned),
        ("numeric", numbers) => decimal(numbers, is_unsigned),
        ("float", []) if !is_unsigned => Domain::Float(24),
        ("double", []) if !is_unsigned => Domain::Float(53),
        ("varchar", [length]) => Domain::Text(Length::Characters(*length)),
        ("char", [length]) => Domain::Text(Length::Exactly(*length)),
        ("tinytext", []) => Domain::Text(Length::Bytes(255)),
        ("text", []) => Domain::Text(Length::Bytes(65_535)),
        ("mediumtext", []) => Domain::Text(Length::Bytes(16_777_215)),
        ("longtext", []) => Domain::Text(Length::Unlimited),
        ("varbinary", [length]) => Domain::Bytes(Length::Characters(*length)),
        ("binary", [length]) => Domain::Bytes(Length::Exactly(*length)),
        ("tinyblob", []) => Domain::Bytes(Length::Bytes(255)),
        ("blob", []) => Domain::Bytes(Length::Bytes(65_535)),
        ("mediumblob", []) => Domain::Bytes(Length::Bytes(16_777_215)),
        ("longblob", []) => Domain::Bytes(Length::Unlimited),
        ("datetime", _) => Domain::Time { digits, is_zoned: false },
        ("timestamp", _) => Domain::Time { digits, is_zoned: true },
        ("time", _) => Domain::TimeOfDay { digits },
        ("date", _) => Domain::Date,
        ("uuid", _) => Domain::Uuid,
        ("json", _) => Domain::Json { is_verbatim: false },
        _ => Domain::Unknown,
    }
}
