//! Which values a field can hold.

use std::cmp::Ordering;

use crate::{FieldType, Validator, Value};

/// What the types of fields have in common, as far as values go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Text,
    Enumeration,
    Bytes,
    Bool,
    Integer,
    Fraction,
    Decimal,
    Time,
    Date,
    Uuid,
    Json,
    List(FieldType),
    Other,
}

impl Shape {
    pub fn of(field_type: FieldType) -> Shape {
        use FieldType::*;
        match field_type {
            String | Text => Shape::Text,
            Enumeration => Shape::Enumeration,
            Bytes => Shape::Bytes,
            Bool => Shape::Bool,
            Int | Int8 | Int16 | Int32 | Int64 | Uint | Uint8 | Uint16 | Uint32 | Uint64 => {
                Shape::Integer
            }
            Float | Float32 => Shape::Fraction,
            Decimal => Shape::Decimal,
            Time => Shape::Time,
            Date => Shape::Date,
            Uuid => Shape::Uuid,
            Json => Shape::Json,
            Strings => Shape::List(String),
            Ints => Shape::List(Int),
            Floats => Shape::List(Float),
            Other => Shape::Other,
        }
    }
}

/// What a value of the type looks like, unless `value` is one.
pub(super) fn misfit(field_type: FieldType, value: &Value) -> Option<String> {
    let text = |test: fn(&str) -> bool| value.as_str().is_some_and(test);
    let list_of = |item_type| {
        value
            .as_list()
            .is_some_and(|items| items.iter().all(|item| misfit(item_type, item).is_none()))
    };
    let limit = if field_type == FieldType::Float32 { f32::MAX.into() } else { f64::MAX };
    let is_number = matches!(value, Value::Int(_))
        || matches!(value, Value::Float(number) if number.abs() <= limit);
    let (fits, wanted) = match Shape::of(field_type) {
        Shape::Text | Shape::Enumeration => (text(|_| true), "a text"),
        Shape::Bytes => (text(|_| true) || list_of(FieldType::Uint8), "a text or a byte string"),
        Shape::Bool => (matches!(value, Value::Bool(_)), "`true` or `false`"),
        Shape::Integer => {
            let range = field_type.int_range()?;
            let fits = value.as_int().is_some_and(|number| range.contains(&number));
            return (!fits)
                .then(|| format!("an integer from {} to {}", range.start(), range.end()));
        }
        Shape::Fraction => (is_number, "a number that the type can hold"),
        Shape::Decimal => (is_number || text(is_decimal), "a decimal number such as \"9.99\""),
        Shape::Time => (
            text(|text| chrono::DateTime::parse_from_rfc3339(text).is_ok()),
            "a time such as \"2030-01-31T12:00:00Z\"",
        ),
        Shape::Date => (
            text(|text| text.len() == 10 && text.parse::<chrono::NaiveDate>().is_ok()),
            "a date such as \"2030-01-31\"",
        ),
        Shape::Uuid => (text(is_uuid), "a UUID with its four hyphens"),
        Shape::Json => (
            value.as_str().is_none()
                || text(|text| serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()),
            "JSON",
        ),
        Shape::List(item_type) => {
            return (!list_of(item_type)).then(|| format!("a list of `{item_type}` values"));
        }
        Shape::Other => return None,
    };
    (!fits).then(|| wanted.to_owned())
}

fn is_decimal(text: &str) -> bool {
    let mut parts = text.strip_prefix('-').unwrap_or(text).splitn(2, '.');
    parts.all(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && text.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}

/// Whether a value of the right type is known to fail a validator.
pub(super) fn breaks(field_type: FieldType, value: &Value, validator: Validator<'_>) -> bool {
    let number = value
        .as_str()
        .and_then(|text| text.parse().ok())
        .map_or_else(|| value.clone(), Value::Float);
    let is = |order: Ordering, bound: &Value| number.compare(bound) == Some(order);
    let length = match value {
        Value::Text(text) if field_type == FieldType::Bytes => text.len(),
        Value::Text(text) => text.chars().count(),
        other => other.as_list().map_or(0, <[_]>::len),
    } as u64;
    let zero = Value::Int(0);
    match validator {
        Validator::Min(min) => is(Ordering::Less, min),
        Validator::Max(max) => is(Ordering::Greater, max),
        Validator::Range(min, max) => is(Ordering::Less, min) || is(Ordering::Greater, max),
        Validator::Positive => !is(Ordering::Greater, &zero),
        Validator::Negative => !is(Ordering::Less, &zero),
        Validator::NonNegative => is(Ordering::Less, &zero),
        Validator::MinLen(min) => length < min,
        Validator::MaxLen(max) => length > max,
        Validator::NotEmpty => length == 0,
        Validator::Matches(pattern) => regex::Regex::new(pattern)
            .is_ok_and(|regex| value.as_str().is_some_and(|text| !regex.is_match(text))),
        Validator::Custom(_) => false,
    }
}

impl FieldType {
    /// Whether every value of `other` can become one of this type without loss.
    #[doc(hidden)]
    pub fn holds_all_of(self, other: FieldType) -> bool {
        if let (Some(own), Some(other)) = (self.int_range(), other.int_range()) {
            return own.contains(other.start()) && own.contains(other.end());
        }
        let fits_digits =
            |bits: u32| other.int_range().is_some_and(|range| *range.end() < 1 << bits);
        match (self, Shape::of(other)) {
            _ if self == other => true,
            (FieldType::Text, shape) => !matches!(shape, Shape::Bytes | Shape::Other),
            (
                FieldType::String,
                Shape::Enumeration | Shape::Bool | Shape::Integer | Shape::Fraction,
            ) => true,
            (FieldType::String, Shape::Time | Shape::Date | Shape::Uuid | Shape::Decimal) => true,
            (FieldType::Float, _) => other == FieldType::Float32 || fits_digits(53),
            (FieldType::Float32, _) => fits_digits(24),
            (FieldType::Decimal, Shape::Integer) | (FieldType::Time, Shape::Date) => true,
            (FieldType::Json, Shape::List(_)) | (FieldType::Bytes, Shape::Text) => true,
            (_, Shape::Bool) => self.int_range().is_some(),
            _ => false,
        }
    }
}
