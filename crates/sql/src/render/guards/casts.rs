//! Guards for values that another type would not keep.
//!
//! Each function gives the condition that a value is at fault, or `None` if every value fits. Numbers
//! and times have rules of their own. Any other value is kept if its text is one of the new type.

use std::ops::RangeInclusive;

use super::texts::{self, any_of};
use crate::Flavour::{self, Mysql, Postgres, Sqlite};
use crate::diff::{ColumnChange, Effect, TableSteps};
use crate::domain::{Affinity, Digits, Domain, Length};
use crate::render::{Script, sqlite_rebuild};
use crate::tables::Column;

pub(super) fn guard(script: &mut Script, table: &TableSteps<'_>, may_round: bool) {
    let flavour = script.flavour;
    for change in table.changed.iter().filter(|change| !change.new.is_generated()) {
        let ColumnChange { old, new, conversion, .. } = change;
        let column = flavour.name(&old.name);
        let Some(fault) = fault(&column, change, flavour, may_round) else { continue };

        let path = format!("{}.{}", table.old.name, old.name);
        let reason = if conversion.to == Domain::Choice && conversion.from != Domain::Choice {
            format!("{path} holds a value that is not in its enumeration")
        } else if conversion.is_retyped && conversion.field_takes.is_none() {
            format!("{path} holds a value that {} would not keep as it is", new.sql_type)
        } else if let Some(charset) = conversion.charset {
            format!("{path} holds a text that does not fit in {charset}")
        } else {
            format!("{path} holds a value that is not of type {}", new.kind)
        };
        let condition = format!("{column} IS NOT NULL AND (\n\t{fault})");
        script.guard_rows(&reason, table.old, Some(&old.name), &condition);
    }
}

fn fault(
    column: &str,
    change: &ColumnChange<'_>,
    flavour: Flavour,
    may_round: bool,
) -> Option<String> {
    let conversion = &change.conversion;
    // A column of text may hold more than the values of its enumeration.
    let may_be_cut = conversion.from == Domain::Choice && conversion.is_retyped;
    if conversion.effect == Effect::Keeps && !may_be_cut {
        return None;
    }

    let cast = Cast {
        column,
        from: &conversion.from,
        new: change.new,
        flavour,
        may_round: may_round && conversion.rounds(),
        charset: conversion.charset,
    };
    let mut faults = Vec::new();
    if conversion.is_retyped || conversion.from != conversion.to || conversion.charset.is_some() {
        faults.extend(cast.fault(&conversion.to));
    }
    if let Some(takes) = &conversion.field_takes {
        faults.extend(cast.fault(takes));
    }
    if let Some(charset) = conversion.charset.filter(|name| !name.eq_ignore_ascii_case("utf8mb4")) {
        let text = cast.text();
        let charset = flavour.name(charset);
        faults.push(format!(
            "CAST(CONVERT(CONVERT({text} USING {charset}) USING utf8mb4) AS BINARY) <> CAST({text} AS BINARY)"
        ));
    }
    if let Some(affinity) = conversion.affinity {
        faults.extend(changed_by_affinity(
            &sqlite_rebuild::converted(column, conversion),
            affinity,
            cast.may_round,
        ));
    }
    faults.dedup();
    any_of(faults)
}

/// SQLite turns what it stores into what the column prefers, even if digits are lost.
fn changed_by_affinity(value: &str, affinity: Affinity, may_round: bool) -> Option<String> {
    let reads_as_number =
        format!("typeof({value}) = 'text' AND CAST({value} AS NUMERIC) = {value}");
    match affinity {
        Affinity::None => None,
        Affinity::Text => Some(format!(
            "typeof({value}) = 'real' AND CAST(CAST({value} AS TEXT) AS REAL) <> {value}"
        )),
        Affinity::Numeric => {
            Some(format!("{reads_as_number} AND CAST(CAST({value} AS NUMERIC) AS TEXT) <> {value}"))
        }
        Affinity::Real if may_round => Some(reads_as_number),
        Affinity::Real => Some(format!(
            "{reads_as_number} OR typeof({value}) = 'integer' AND CAST({value} AS REAL) <> {value}"
        )),
    }
}

pub(super) struct Cast<'a> {
    /// In quotes.
    pub(super) column: &'a str,
    pub(super) from: &'a Domain,
    pub(super) new: &'a Column,
    pub(super) flavour: Flavour,
    may_round: bool,
    pub(super) charset: Option<&'a str>,
}

impl Cast<'_> {
    fn fault(&self, to: &Domain) -> Option<String> {
        let Cast { column, flavour, .. } = *self;
        match (self.from, to) {
            (Domain::Choice, Domain::Choice) => None,
            (from, to) if from.is_number() && to.is_number() => {
                let is_no_number = format!("typeof({column}) NOT IN ('integer', 'real')");
                any_of(
                    (flavour == Sqlite)
                        .then_some(is_no_number)
                        .into_iter()
                        .chain(self.number_fault(to)),
                )
            }
            (Domain::Time { .. } | Domain::Date, Domain::Time { .. } | Domain::Date)
            | (Domain::TimeOfDay { .. }, Domain::TimeOfDay { .. }) => self.time_fault(to),
            (Domain::Bytes(_), Domain::Bytes(length)) => bytes_fault(column, *length, flavour),
            // There is no rule for what MySQL makes of these.
            (Domain::Unknown, _) | (_, Domain::Unknown) if flavour == Mysql => {
                Some("TRUE".to_owned())
            }
            _ => texts::fault(self, to),
        }
    }

    /// The value as text.
    pub(super) fn text(&self) -> String {
        let column = self.column;
        match (self.flavour, self.from) {
            (Sqlite, _) => format!("CAST({column} AS TEXT)"),
            (Postgres, Domain::Bytes(_)) => format!("convert_from({column}, 'UTF8')"),
            (Postgres, _) => format!("{column}::text"),
            (Mysql, _) => format!("CONVERT({column} USING utf8mb4)"),
        }
    }

    fn number_fault(&self, to: &Domain) -> Option<String> {
        let column = self.column;
        let number = match (self.flavour, self.from, to) {
            (Postgres, Domain::Bool, _) => format!("{column}::integer"),
            // A plain cast would keep only 15 digits.
            (Postgres, Domain::Float(_), Domain::Decimal { .. }) => {
                format!("{column}::text::numeric")
            }
            _ => column.to_owned(),
        };
        match to {
            Domain::Bool => Some(format!("{number} NOT IN (0, 1)")),
            Domain::Integer(range) => Some(self.integer_fault(&number, range)),
            Domain::Decimal { digits, is_unsigned } => {
                let is_negative = is_unsigned.then(|| format!("{number} < 0"));
                any_of(
                    digits
                        .map(|digits| self.decimal_fault(&number, digits))
                        .into_iter()
                        .chain(is_negative),
                )
            }
            Domain::Float(bits) => self.float_fault(&number, *bits),
            _ => None,
        }
    }

    fn integer_fault(&self, number: &str, range: &RangeInclusive<i128>) -> String {
        let least = range.start();
        if !self.from.has_fractions() {
            return format!("{number} NOT BETWEEN {least} AND {}", range.end());
        }
        // The bound is a power of two, which a float holds exactly. SQLite rounds by way of a float.
        let mut too_large = range.end() + 1;
        // MariaDB converts a float by way of a signed integer, and cuts it to that.
        if self.flavour == Mysql && matches!(self.from, Domain::Float(_)) {
            too_large = too_large.min(1 << 63);
        }
        let rounded = match self.flavour {
            Sqlite => format!("iif(typeof({number}) = 'real', round({number}), {number})"),
            Postgres | Mysql => format!("round({number})"),
        };
        let is_outside = format!("{rounded} < {least} OR {rounded} >= {too_large}");
        if self.may_round { is_outside } else { format!("{is_outside} OR {rounded} <> {number}") }
    }

    fn decimal_fault(&self, number: &str, digits: Digits) -> String {
        let too_large = format!("1{}", "0".repeat(digits.whole as usize));
        if !self.from.has_fractions() {
            return format!("{number} <= -{too_large} OR {number} >= {too_large}");
        }
        let rounded = format!("round({number}, {})", digits.scale);
        let is_outside = format!("abs({rounded}) >= {too_large}");
        if self.may_round { is_outside } else { format!("{is_outside} OR {rounded} <> {number}") }
    }

    fn float_fault(&self, number: &str, bits: u32) -> Option<String> {
        let float = float_type(bits, self.flavour);
        match (self.from, self.flavour) {
            (Domain::Bool, _) => None,
            (Domain::Integer(_), _) => {
                Some(format!("{number} NOT BETWEEN -{0} AND {0}", 1_u64 << bits))
            }
            (Domain::Float(old_bits), _) if *old_bits <= bits => None,
            // PostgreSQL refuses by itself what is out of range.
            (_, Mysql) if self.may_round && bits < 53 => {
                Some(format!("abs({number}) > 3.402823466e38"))
            }
            _ if self.may_round => None,
            (Domain::Decimal { .. }, Postgres) => {
                Some(format!("{number}::{float}::text::numeric <> {number}"))
            }
            (Domain::Decimal { .. }, Mysql) => {
                Some(format!("CAST(CAST({number} AS {float}) AS DECIMAL(65, 30)) <> {number}"))
            }
            _ => Some(format!("CAST({number} AS {float}) <> {number}")),
        }
    }

    fn time_fault(&self, to: &Domain) -> Option<String> {
        let Cast { column, flavour, .. } = *self;
        let mut faults = Vec::new();
        if flavour == Sqlite {
            faults.push(texts::is_no_sqlite_time(column));
        }
        if flavour == Mysql && matches!(to, Domain::Time { is_zoned: true, .. }) {
            faults.push(texts::is_no_mysql_timestamp(column));
        }
        if self.may_round {
            return any_of(faults);
        }

        match (self.from, to) {
            (Domain::Time { .. }, Domain::Date) => faults.push(match flavour {
                Sqlite => format!(
                    "strftime('%H:%M:%f', {column}) <> '00:00:00.000' OR {column} GLOB '*.*[1-9]*'"
                ),
                Postgres => format!("{column}::date <> {column}"),
                Mysql => format!("TIME({column}) <> '00:00:00'"),
            }),
            (
                Domain::Time { digits: old, .. } | Domain::TimeOfDay { digits: old },
                Domain::Time { digits: new, .. } | Domain::TimeOfDay { digits: new },
            ) if new < old && *new < 6 => {
                let unit = 10_u32.pow(6 - *new as u32);
                faults.push(match flavour {
                    Postgres => {
                        format!("extract(microseconds FROM {column})::bigint % {unit} <> 0")
                    }
                    Sqlite | Mysql => format!("MICROSECOND({column}) % {unit} <> 0"),
                });
            }
            _ => {}
        }
        any_of(faults)
    }
}

pub(super) fn float_type(bits: u32, flavour: Flavour) -> &'static str {
    match flavour {
        Sqlite => "REAL",
        Postgres if bits < 53 => "real",
        Postgres => "float8",
        Mysql if bits < 53 => "FLOAT",
        Mysql => "DOUBLE",
    }
}

pub(super) fn bytes_fault(value: &str, length: Length, flavour: Flavour) -> Option<String> {
    let bytes = match flavour {
        Sqlite => format!("length(CAST({value} AS BLOB))"),
        Postgres | Mysql => format!("octet_length({value})"),
    };
    match length {
        Length::Unlimited => None,
        Length::Exactly(length) => Some(format!("{bytes} <> {length}")),
        Length::Characters(most) | Length::Bytes(most) => Some(format!("{bytes} > {most}")),
    }
}
