//! The field type that is nearest to the type of a column, and the values that it can hold.

use schemast::{Field, FieldType, Validator, Value};

use crate::Flavour;
use crate::spelling::{Meaning, SqlType};
use crate::tables::Column;

pub(super) fn field_type_of(column: &Column, flavour: Flavour) -> FieldType {
    if !column.values.is_empty() {
        return FieldType::Enumeration;
    }
    let sql_type = SqlType::of(&column.sql_type, flavour);
    let base = sql_type.base.as_str();

    // All of SQLite's numbers have 64 bits, and its texts no limit.
    if flavour == Flavour::Sqlite {
        match base {
            "text" => return FieldType::String,
            "real" | "float" => return FieldType::Float,
            _ if base.contains("int") && !base.contains("point") => return FieldType::Int,
            _ => {}
        }
    }

    match base {
        "boolean" => FieldType::Bool,
        "varchar" | "char" => FieldType::String,
        "tinyint" => FieldType::Int8,
        "smallint" | "year" => FieldType::Int16,
        "mediumint" | "integer" => FieldType::Int32,
        "bigint" => FieldType::Int,
        "tinyint unsigned" => FieldType::Uint8,
        "smallint unsigned" => FieldType::Uint16,
        "mediumint unsigned" | "integer unsigned" => FieldType::Uint32,
        "bigint unsigned" => FieldType::Uint,
        "real" | "float" => FieldType::Float32,
        "double" => FieldType::Float,
        "numeric" => FieldType::Decimal,
        "timestamp" | "timestamptz" | "datetime" => FieldType::Time,
        "date" => FieldType::Date,
        "uuid" => FieldType::Uuid,
        "json" | "jsonb" => FieldType::Json,
        "bytea" | "binary" | "varbinary" => FieldType::Bytes,
        _ if base.ends_with("text") || base == "clob" => FieldType::Text,
        _ if base.ends_with("blob") => FieldType::Bytes,
        _ => FieldType::Other,
    }
}

/// Whether a key column of one type can refer to a column of the other.
pub(super) fn hold_like_values(first: FieldType, second: FieldType) -> bool {
    let is_integer = |field_type: FieldType| field_type.int_range().is_some();
    let is_text = |field_type| matches!(field_type, FieldType::String | FieldType::Text);
    first == second || is_integer(first) && is_integer(second) || is_text(first) && is_text(second)
}

/// The field with this default, if a field of its type can have that as a value.
pub(super) fn with_default(field: &Field, meaning: Meaning) -> Option<Field> {
    let is_temporal = matches!(field.field_type(), FieldType::Time | FieldType::Date);
    match meaning {
        Meaning::Now if is_temporal => Some(field.clone().default_now()),
        Meaning::Literal(text) => Some(field.clone().default(value_of(field, text)?)),
        Meaning::Now | Meaning::Bytes(_) | Meaning::Expression(_) => None,
    }
}

fn value_of(field: &Field, text: String) -> Option<Value> {
    let is_valid_text = match field.field_type() {
        FieldType::String | FieldType::Text => fits_length(field, &text),
        FieldType::Enumeration => field.values().iter().any(|listed| listed.value == text),
        FieldType::Decimal => is_plain_decimal(&text),
        FieldType::Json => serde_json::from_str::<serde_json::Value>(&text).is_ok(),
        FieldType::Bool => return boolean(&text),
        FieldType::Float | FieldType::Float32 => {
            let number =
                text.parse::<f64>().ok().filter(|number| number.abs() < f32::MAX.into())?;
            return Some(number.into());
        }
        other => {
            let range = other.int_range()?;
            let number = text.parse::<i128>().ok().filter(|number| range.contains(number))?;
            return Some(number.into());
        }
    };
    if is_valid_text { Some(text.into()) } else { None }
}

fn boolean(text: &str) -> Option<Value> {
    match text {
        "0" | "false" => Some(false.into()),
        "1" | "true" => Some(true.into()),
        _ => None,
    }
}

fn fits_length(field: &Field, text: &str) -> bool {
    let length = text.chars().count() as u64;
    let is_exceeded =
        |rule: &Validator<'_>| matches!(rule, Validator::MaxLen(limit) if length > *limit);
    !field.get_validators().iter().any(is_exceeded)
}

/// Digits with a sign and a point, and no exponent.
fn is_plain_decimal(text: &str) -> bool {
    let mut parts = text.trim_start_matches('-').split('.');
    text.parse::<f64>().is_ok() && parts.all(|digits| digits.parse::<u128>().is_ok())
}
