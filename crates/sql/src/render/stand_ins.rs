//! Values for the required columns that a down file brings back. Their own values are gone.

use schemast::Value;

use super::fills::{Fill, Fills};
use crate::Flavour::{self, Mysql, Postgres, Sqlite};
use crate::diff::{Steps, TableSteps};
use crate::domain::Domain;
use crate::layout::{literal, now};
use crate::spelling::SqlType;
use crate::tables::{Column, Table};

impl Fills {
    /// A column that gets none comes back only while its table is empty; a guard sees to that.
    pub(crate) fn stand_ins(steps: &Steps<'_>) -> Fills {
        let mut fills = Fills::default();
        for table in &steps.kept {
            for column in &table.columns.added {
                if let Some(fill) = stand_in(table, column, steps.flavour) {
                    fills.insert(table.new, column, fill);
                }
            }
        }
        fills
    }
}

fn stand_in(table: &TableSteps<'_>, column: &Column, flavour: Flavour) -> Option<Fill> {
    // Any key would link the row to a stranger.
    let is_link = table.new.foreign_keys.iter().any(|key| key.columns.contains(&column.name));
    if is_link || column.is_numbered() || column.is_generated() {
        return None;
    }

    let must_differ =
        is_in_unique(table.new, column) && (!column.nullable || column.default.is_some());
    if must_differ && let Some(sql) = distinct_value(table, column, flavour) {
        return Some(Fill::OfRow(sql));
    }
    if column.needs_value() {
        empty_value(table.new, column, flavour).map(Fill::Constant)
    } else {
        None
    }
}

fn is_in_unique(table: &Table, column: &Column) -> bool {
    table.key.contains(&column.name)
        || table.indexes.iter().any(|index| index.unique && index.columns.contains(&column.name))
}

/// What the column holds, by its field where the SQL type is only the text of that.
fn domain(table: &Table, column: &Column, flavour: Flavour) -> Domain {
    let of_field = Domain::of_field(column.field_type());
    match Domain::of(table, column, flavour) {
        Domain::Text(_) | Domain::Json { .. }
            if !of_field.is_text() && of_field != Domain::Unknown =>
        {
            of_field
        }
        stored => stored,
    }
}

/// A value that is made from the key of the row.
fn distinct_value(table: &TableSteps<'_>, column: &Column, flavour: Flavour) -> Option<String> {
    let [old_key] = &table.old.key[..] else { return None };
    let key_column = table.new.column(table.columns.new_name(old_key)?)?;
    let key = flavour.name(&key_column.name);
    let is_number = key_column.field_type().int_range().is_some();
    let text = format!("CAST({key} AS {})", if flavour == Mysql { "CHAR" } else { "TEXT" });
    Some(match (domain(table.new, column, flavour), flavour) {
        (Domain::Integer(_) | Domain::Decimal { .. } | Domain::Float(_), _) if is_number => key,
        (Domain::Text(_), _) => text,
        (Domain::Bytes(_), Sqlite) => format!("CAST({key} AS BLOB)"),
        (Domain::Bytes(_), Postgres) => format!("convert_to({text}, 'UTF8')"),
        (Domain::Bytes(_), Mysql) => text,
        (Domain::Uuid, Sqlite) if is_number => {
            format!("printf('00000000-0000-0000-0000-%012x', {key})")
        }
        (Domain::Uuid, Sqlite) => {
            "'00000000-0000-0000-0000-' || lower(hex(randomblob(6)))".to_owned()
        }
        (Domain::Uuid, Postgres) => format!("md5({text})::uuid"),
        (Domain::Uuid, Mysql) => "UUID()".to_owned(),
        (Domain::Time { .. }, Sqlite) if is_number => format!("datetime({key}, 'unixepoch')"),
        (Domain::Time { .. }, Postgres) if is_number => format!("to_timestamp({key})"),
        (Domain::Time { .. }, Mysql) if is_number => format!("FROM_UNIXTIME({key})"),
        (Domain::Date, Sqlite) if is_number => format!("date({key} * 86400, 'unixepoch')"),
        (Domain::Date, Postgres) if is_number => format!("DATE '1970-01-01' + {key}::integer"),
        (Domain::Date, Mysql) if is_number => format!("DATE '1970-01-01' + INTERVAL {key} DAY"),
        _ => return None,
    })
}

fn empty_value(table: &Table, column: &Column, flavour: Flavour) -> Option<String> {
    let value: Value = match domain(table, column, flavour) {
        Domain::Bool if flavour == Postgres => return Some("false".to_owned()),
        Domain::Bool | Domain::Integer(_) | Domain::Decimal { .. } | Domain::Float(_) => 0.into(),
        Domain::Time { .. } | Domain::Date => return Some(now(column, flavour)),
        Domain::TimeOfDay { .. } => "00:00:00".into(),
        Domain::Uuid => "00000000-0000-0000-0000-000000000000".into(),
        Domain::Json { .. } => "null".into(),
        Domain::List(_) => "[]".into(),
        Domain::Array(_) => "{}".into(),
        Domain::Choice => column.values.first()?.value.as_str().into(),
        Domain::Members { is_set: false, members } => return members.into_iter().next(),
        Domain::Text(_) | Domain::Bytes(_) | Domain::Members { is_set: true, .. } => "".into(),
        Domain::Unknown => match (SqlType::of(&column.sql_type, flavour).base.as_str(), flavour) {
            (_, Sqlite)
            | ("citext" | "xml" | "tsvector" | "hstore" | "ltree" | "varbit", Postgres) => {
                "".into()
            }
            ("inet" | "cidr", Postgres) => "0.0.0.0/32".into(),
            ("macaddr" | "macaddr8", Postgres) => "00:00:00:00:00:00".into(),
            ("interval" | "money" | "oid", Postgres) => "0".into(),
            ("timetz", Postgres) => "00:00:00+00".into(),
            ("point", Postgres) => "(0,0)".into(),
            (
                "int4range" | "int8range" | "numrange" | "tsrange" | "tstzrange" | "daterange",
                Postgres,
            ) => "empty".into(),
            ("year" | "bit" | "float" | "double" | "float unsigned" | "double unsigned", Mysql) => {
                0.into()
            }
            _ => return None,
        },
    };
    Some(literal(&value, column, flavour))
}
