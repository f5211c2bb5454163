//! Which values a field can hold.

use std::cmp::Ordering;

use crate::{FieldType, Validator, Value};

/// What the types of fields have in common, as far as values go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A string or a text.
    Text,
    /// One of a fixed set of texts.
    Enumeration,
    /// Binary data.
    Bytes,
    /// True or false.
    Bool,
    /// A whole number of any width and sign.
    Integer,
    /// A floating-point number.
    Fraction,
    /// An exact decimal number.
    Decimal,
    /// An instant.
    Time,
    /// A day of the calendar.
    Date,
    /// A UUID.
    Uuid,
    /// Any JSON value.
    Json,
    /// A list with items of this type.
    List(FieldType),
    /// A type of which nothing is known.
    Other,
}

impl Shape {
    /// The shape of a type.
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
    if fits(field_type, value) {
        return None;
    }

    let wanted = match Shape::of(field_type) {
        Shape::Text | Shape::Enumeration => "a text",
        Shape::Bytes => "a text or a byte string",
        Shape::Bool => "`true` or `false`",
        Shape::Integer => {
            let range = field_type.int_range()?;
            return Some(format!("an integer from {} to {}", range.start(), range.end()));
        }
        Shape::Fraction => "a number that the type can hold",
        Shape::Decimal => "a decimal number such as \"9.99\"",
        Shape::Time => "a time such as \"2030-01-31T12:00:00Z\"",
        Shape::Date => "a date such as \"2030-01-31\"",
        Shape::Uuid => "a UUID with its four hyphens",
        Shape::Json => "JSON",
        Shape::List(item_type) => return Some(format!("a list of `{item_type}` values")),
        Shape::Other => return None,
    };
    Some(wanted.to_owned())
}

fn fits(field_type: FieldType, value: &Value) -> bool {
    let text = value.as_str();
    match Shape::of(field_type) {
        Shape::Text | Shape::Enumeration => text.is_some(),
        Shape::Bytes => text.is_some() || is_list_of(FieldType::Uint8, value),
        Shape::Bool => matches!(value, Value::Bool(_)),
        Shape::Integer => match (value, field_type.int_range()) {
            (Value::Int(number), Some(range)) => range.contains(number),
            _ => false,
        },
        Shape::Fraction => is_number_of(field_type, value),
        Shape::Decimal => is_number_of(field_type, value) || text.is_some_and(is_decimal),
        Shape::Time => text.is_some_and(|text| chrono::DateTime::parse_from_rfc3339(text).is_ok()),
        Shape::Date => text.is_some_and(is_date),
        Shape::Uuid => text.is_some_and(is_uuid),
        Shape::Json => text.is_none_or(is_json),
        Shape::List(item_type) => is_list_of(item_type, value),
        Shape::Other => true,
    }
}

fn is_list_of(item_type: FieldType, value: &Value) -> bool {
    value.as_list().is_some_and(|items| items.iter().all(|item| fits(item_type, item)))
}

fn is_number_of(field_type: FieldType, value: &Value) -> bool {
    let greatest = if field_type == FieldType::Float32 { f32::MAX.into() } else { f64::MAX };
    match value {
        Value::Int(_) => true,
        Value::Float(number) => number.abs() <= greatest,
        Value::Bool(_) | Value::Text(_) | Value::List(_) => false,
    }
}

fn is_date(text: &str) -> bool {
    text.len() == "2030-01-31".len() && text.parse::<chrono::NaiveDate>().is_ok()
}

fn is_json(text: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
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
    let zero = Value::Int(0);
    match validator {
        Validator::Min(min) => is_below(value, min),
        Validator::Max(max) => is_above(value, max),
        Validator::Range(min, max) => is_below(value, min) || is_above(value, max),
        Validator::Positive => !is_above(value, &zero),
        Validator::Negative => !is_below(value, &zero),
        Validator::NonNegative => is_below(value, &zero),
        Validator::MinLen(min) => length(field_type, value) < min,
        Validator::MaxLen(max) => length(field_type, value) > max,
        Validator::NotEmpty => length(field_type, value) == 0,
        Validator::Matches(pattern) => match (regex::Regex::new(pattern), value.as_str()) {
            (Ok(regex), Some(text)) => !regex.is_match(text),
            _ => false,
        },
        Validator::Custom(_) => false,
    }
}

fn is_below(value: &Value, bound: &Value) -> bool {
    compare_to_bound(value, bound) == Some(Ordering::Less)
}

fn is_above(value: &Value, bound: &Value) -> bool {
    compare_to_bound(value, bound) == Some(Ordering::Greater)
}

fn compare_to_bound(value: &Value, bound: &Value) -> Option<Ordering> {
    match value {
        // A decimal may be given as a text.
        Value::Text(text) => Value::Float(text.parse().ok()?).compare(bound),
        _ => value.compare(bound),
    }
}

/// In characters, bytes or items.
fn length(field_type: FieldType, value: &Value) -> u64 {
    let length = match value {
        Value::Text(text) if field_type == FieldType::Bytes => text.len(),
        Value::Text(text) => text.chars().count(),
        Value::List(items) => items.len(),
        Value::Bool(_) | Value::Int(_) | Value::Float(_) => 0,
    };
    length as u64
}

impl FieldType {
    /// Whether every value of `other` can become one of this type without loss.
    #[doc(hidden)]
    pub fn holds_all_of(self, other: FieldType) -> bool {
        if self == other {
            return true;
        }
        if let (Some(range), Some(other_range)) = (self.int_range(), other.int_range()) {
            return range.contains(other_range.start()) && range.contains(other_range.end());
        }

        // A float holds an integer exactly as long as that fits in its mantissa.
        let fits_mantissa =
            |bits: u32| other.int_range().is_some_and(|range| *range.end() < 1 << bits);
        match (self, Shape::of(other)) {
            (FieldType::Text, shape) => !matches!(shape, Shape::Bytes | Shape::Other),
            (
                FieldType::String,
                Shape::Enumeration | Shape::Bool | Shape::Integer | Shape::Fraction,
            ) => true,
            (FieldType::String, Shape::Time | Shape::Date | Shape::Uuid | Shape::Decimal) => true,
            (FieldType::Float, _) => {
                other == FieldType::Float32 || fits_mantissa(f64::MANTISSA_DIGITS)
            }
            (FieldType::Float32, _) => fits_mantissa(f32::MANTISSA_DIGITS),
            (FieldType::Decimal, Shape::Integer) | (FieldType::Time, Shape::Date) => true,
            (FieldType::Json, Shape::List(_)) | (FieldType::Bytes, Shape::Text) => true,
            (_, Shape::Bool) => self.int_range().is_some(),
            _ => false,
        }
    }
}
