//! JSON Schema for the values of one field.

use std::ops::RangeInclusive;

use schemast::{DefaultValue, FieldType, Validator, Value};
use serde_json::{Value as Json, json};

use crate::emit;
use crate::model::Field;

/// What the `regex` crate has, and ECMAScript lacks or reads in another way.
const UNPORTABLE_SYNTAX: [&str; 16] = [
    "(?", "[[", "[:", "&&", "--", "~~", r"\p", r"\P", r"\A", r"\z", r"\x{", r"\u{", r"\U", r"\<",
    r"\>", r"\b{",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Request,
    Response,
}

/// With its validators, its comment and its flags.
pub(super) fn of_field(field: &Field<'_>, direction: Direction) -> Json {
    let source = field.source;
    let mut notes = Vec::new();
    if let Some(comment) = source.get_comment() {
        notes.push(comment.to_owned());
    }

    // The user's own code may read and write any JSON.
    let mut schema = json!({});
    if !field.attributes.has_codec() {
        schema = of_type(field);
        for validator in source.get_validators() {
            add_validator(&mut schema, &mut notes, field.kind(), validator);
        }
    }

    // A request may also give bytes as a list of numbers.
    if direction == Direction::Request && schema["format"] == "byte" {
        schema["type"] = json!(["string", "array"]);
        schema["items"] = integer(0..=255);
    }
    if !notes.is_empty() {
        schema["description"] = notes.join(" ").into();
    }
    if source.is_deprecated() {
        schema["deprecated"] = true.into();
    }
    if source.is_sensitive() {
        schema["writeOnly"] = true.into();
    }

    let writes_null = source.is_nillable() || field.attributes.has("skip_serializing_if");
    if field.is_optional && (direction == Direction::Request || writes_null) {
        allow_null(&mut schema);
    }
    schema
}

/// What its type allows, whatever its validators say.
pub(super) fn of_type(field: &Field<'_>) -> Json {
    if let Some(range) = field.kind().int_range() {
        return integer(range);
    }
    match field.kind() {
        FieldType::Bool => json!({ "type": "boolean" }),
        FieldType::Float => json!({ "type": "number", "format": "double" }),
        FieldType::Float32 => json!({ "type": "number", "format": "float" }),
        FieldType::Bytes => {
            json!({ "type": "string", "format": "byte", "contentEncoding": "base64" })
        }
        FieldType::Decimal => {
            json!({ "type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$" })
        }
        FieldType::Time => json!({ "type": "string", "format": "date-time" }),
        FieldType::Date => json!({ "type": "string", "format": "date" }),
        FieldType::Uuid => json!({ "type": "string", "format": "uuid" }),
        FieldType::Json => json!({}),
        FieldType::Strings => array(json!({ "type": "string" })),
        FieldType::Ints => array(integer(i64::MIN.into()..=i64::MAX.into())),
        FieldType::Floats => array(json!({ "type": "number" })),
        FieldType::Enumeration => {
            let values: Json = field.source.values().into_iter().map(|value| value.value).collect();
            json!({ "type": "string", "enum": values })
        }
        // Strings, texts and `other`, all of which the generated code keeps in a string.
        _ => json!({ "type": "string" }),
    }
}

/// Its default, if that is a fixed value which may be shown.
pub(super) fn default_of(field: &Field<'_>) -> Option<Json> {
    if field.is_sensitive() || field.attributes.has_codec() {
        return None;
    }
    let DefaultValue::Value(value) = field.default()? else { return None };
    let text = emit::text(field.kind(), value);
    if of_type(field)["type"] == "string" { Some(text.into()) } else { text.parse().ok() }
}

pub(super) fn array(items: Json) -> Json {
    json!({ "type": "array", "items": items })
}

/// A schema without a `type` allows it already.
pub(super) fn allow_null(schema: &mut Json) {
    match schema.get_mut("type") {
        Some(Json::Array(types)) => types.push("null".into()),
        Some(single) => *single = json!([single.take(), "null"]),
        None => {}
    }
    if let Some(Json::Array(values)) = schema.get_mut("enum") {
        values.push(Json::Null);
    }
}

/// SQLite and PostgreSQL keep no integer above `i64::MAX`, so the API takes none.
fn integer(range: RangeInclusive<i128>) -> Json {
    let min = i64::try_from(*range.start()).unwrap_or(i64::MIN);
    let max = i64::try_from(*range.end()).unwrap_or(i64::MAX);
    let format = if max > i32::MAX.into() { "int64" } else { "int32" };
    json!({ "type": "integer", "format": format, "minimum": min, "maximum": max })
}

/// Adds a validator to `schema`, or to `notes` in words if JSON Schema cannot say it.
fn add_validator(
    schema: &mut Json,
    notes: &mut Vec<String>,
    kind: FieldType,
    validator: Validator<'_>,
) {
    let (min_size, max_size) = if schema["type"] == "array" {
        ("minItems", "maxItems")
    } else {
        ("minLength", "maxLength")
    };
    let keywords: Vec<(&str, Json)> = match validator {
        Validator::Min(min) => vec![("minimum", bound(kind, min))],
        Validator::Max(max) => vec![("maximum", bound(kind, max))],
        Validator::Range(min, max) => {
            vec![("minimum", bound(kind, min)), ("maximum", bound(kind, max))]
        }
        Validator::Positive => vec![("exclusiveMinimum", 0.into())],
        Validator::Negative => vec![("exclusiveMaximum", 0.into())],
        Validator::NonNegative => vec![("minimum", 0.into())],
        Validator::MinLen(min) => vec![(min_size, min.into())],
        Validator::MaxLen(max) => vec![(max_size, max.into())],
        Validator::NotEmpty => vec![(min_size, 1.into())],
        // A schema has room for one pattern.
        Validator::Matches(pattern) if is_portable(pattern) && schema.get("pattern").is_none() => {
            vec![("pattern", pattern.into())]
        }
        Validator::Matches(pattern) => {
            notes.push(format!("Must match `{pattern}`."));
            return;
        }
        _ => {
            notes.push("The server checks it further.".to_owned());
            return;
        }
    };

    for (keyword, value) in keywords {
        // These travel as strings, which are not what is measured.
        if matches!(kind, FieldType::Decimal | FieldType::Bytes) {
            notes.push(format!("{keyword}: {value}."));
        } else if !value.is_null() {
            tighten(schema, keyword, value);
        }
    }
}

fn bound(kind: FieldType, value: &Value) -> Json {
    emit::text(kind, value).parse().unwrap_or(Json::Null)
}

/// Sets a keyword, unless the schema has a stricter number for it.
fn tighten(schema: &mut Json, keyword: &str, value: Json) {
    if let Some(present) = schema.get(keyword).and_then(Json::as_f64)
        && let Some(new) = value.as_f64()
    {
        let is_stricter = if keyword.starts_with("min") { new >= present } else { new < present };
        if !is_stricter {
            return;
        }
    }
    schema[keyword] = value;
}

/// Whether ECMAScript reads it as the `regex` crate does.
fn is_portable(pattern: &str) -> bool {
    let pattern = pattern.replace(r"\\", "").replace("(?:", "(");
    UNPORTABLE_SYNTAX.iter().all(|syntax| !pattern.contains(syntax))
}
