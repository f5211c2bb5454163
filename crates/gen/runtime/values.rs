//! Values of any field: from text, to text and JSON, and in order.

use std::cmp::Ordering;

use base64::prelude::*;
use chrono::{DateTime, Datelike, SecondsFormat};
use sea_orm::Value;
use serde_json::{Value as Json, json};

/// A value of the same kind as `null`.
pub(crate) fn parse(null: &Value, text: &str) -> Option<Value> {
    Some(match null {
        Value::Bool(_) => text.parse::<bool>().ok()?.into(),
        Value::TinyInt(_) => text.parse::<i8>().ok()?.into(),
        Value::SmallInt(_) => text.parse::<i16>().ok()?.into(),
        Value::Int(_) => text.parse::<i32>().ok()?.into(),
        Value::BigInt(_) => text.parse::<i64>().ok()?.into(),
        Value::Float(_) => text.parse::<f32>().ok()?.into(),
        Value::Double(_) => text.parse::<f64>().ok()?.into(),
        Value::Decimal(_) => rust_decimal::Decimal::from_str_exact(text).ok()?.into(),
        Value::Bytes(_) => {
            BASE64_STANDARD.decode(text).or_else(|_| BASE64_URL_SAFE.decode(text)).ok()?.into()
        }
        Value::Json(_) => text.parse::<Json>().ok()?.into(),
        Value::ChronoDate(_) => text.parse::<chrono::NaiveDate>().ok()?.into(),
        Value::ChronoDateTimeUtc(_) => DateTime::parse_from_rfc3339(text).ok()?.to_utc().into(),
        _ => text.into(),
    })
}

pub(crate) fn json(value: &Value) -> Json {
    match value {
        Value::Bytes(Some(bytes)) => BASE64_STANDARD.encode(bytes).into(),
        Value::Decimal(Some(number)) => number.to_string().into(),
        Value::ChronoDate(Some(day)) => day.to_string().into(),
        Value::ChronoDateTimeUtc(Some(time)) => {
            time.to_rfc3339_opts(SecondsFormat::AutoSi, true).into()
        }
        Value::Json(document) => json!(document),
        other => sea_orm::sea_query::sea_value_to_json_value(other),
    }
}

/// As [`parse`] reads it.
pub(crate) fn text(value: &Value) -> String {
    match json(value) {
        Json::String(text) if !matches!(value, Value::Json(_)) => text,
        other => other.to_string(),
    }
}

pub(crate) fn is_null(value: &Value) -> bool {
    *value == value.as_null()
}

/// Whether a key of these values refers to no row.
pub(crate) fn any_null(key: &[Value]) -> bool {
    key.iter().any(is_null)
}

/// Whether JSON and every database have a way to write it.
pub(crate) fn is_storable(value: &Value) -> bool {
    let years = 1..=9999;
    match value {
        Value::Float(Some(number)) => number.is_finite(),
        Value::Double(Some(number)) => number.is_finite(),
        Value::ChronoDate(Some(day)) => years.contains(&day.year()),
        Value::ChronoDateTimeUtc(Some(time)) => years.contains(&time.year()),
        _ => true,
    }
}

/// Of a number, and the text of another.
pub(crate) fn compare(value: &Value, other: &str) -> Option<Ordering> {
    match value {
        Value::Float(Some(number)) => number.partial_cmp(&other.parse().ok()?),
        Value::Double(Some(number)) => number.partial_cmp(&other.parse().ok()?),
        Value::Decimal(Some(number)) => number.partial_cmp(&other.parse().ok()?),
        _ => text(value).parse::<i128>().ok()?.partial_cmp(&other.parse().ok()?),
    }
}

/// In characters, bytes or items.
pub(crate) fn length(value: &Value) -> Option<usize> {
    match value {
        Value::String(text) => Some(text.as_ref()?.chars().count()),
        Value::Bytes(bytes) => Some(bytes.as_ref()?.len()),
        Value::Json(list) => Some(list.as_ref()?.as_array()?.len()),
        _ => None,
    }
}
