//! JSON Schema for fields, bodies and responses.

use schemast::{DefaultValue, FieldType, Validator};
use serde_json::{Map, Value as Json, json};

use crate::emit;
use crate::model::{Edge, Field, Model, Storage};
use crate::rest::{Resource, View};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Request,
    Response,
}

fn integer(range: std::ops::RangeInclusive<i128>) -> Json {
    let (min, max) = (*range.start() as i64, *range.end().min(&i64::MAX.into()) as i64);
    json!({ "type": "integer", "format": if max > i32::MAX.into() { "int64" } else { "int32" }, "minimum": min, "maximum": max })
}

/// What its type allows, whatever its validators say.
pub(super) fn of_type(field: &Field<'_>) -> Json {
    let text = |format: &str| json!({ "type": "string", "format": format });
    let list = |items: Json| json!({ "type": "array", "items": items });
    match field.kind() {
        kind if let Some(range) = kind.int_range() => integer(range),
        FieldType::Bool => json!({ "type": "boolean" }),
        FieldType::Float => json!({ "type": "number", "format": "double" }),
        FieldType::Float32 => json!({ "type": "number", "format": "float" }),
        FieldType::Bytes => {
            json!({ "type": "string", "format": "byte", "contentEncoding": "base64" })
        }
        FieldType::Decimal => {
            json!({ "type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$" })
        }
        FieldType::Time => text("date-time"),
        FieldType::Date => text("date"),
        FieldType::Uuid => text("uuid"),
        FieldType::Json => json!({}),
        FieldType::Strings => list(json!({ "type": "string" })),
        FieldType::Ints => list(integer(i64::MIN.into()..=i64::MAX.into())),
        FieldType::Floats => list(json!({ "type": "number" })),
        FieldType::Enumeration => {
            json!({ "type": "string", "enum": field.source.values().into_iter().map(|own| own.value).collect::<Vec<_>>() })
        }
        _ => json!({ "type": "string" }),
    }
}

fn or_null(mut schema: Json) -> Json {
    if let Some(kind) = schema.get_mut("type") {
        *kind = kind
            .as_array()
            .map_or_else(|| vec![kind.clone()], Vec::clone)
            .into_iter()
            .chain(["null".into()])
            .collect();
    }
    schema
        .get_mut("enum")
        .and_then(Json::as_array_mut)
        .into_iter()
        .for_each(|values| values.push(Json::Null));
    schema
}

/// Whether ECMAScript reads it as the `regex` crate does.
fn is_portable(pattern: &str) -> bool {
    let pattern = pattern.replace(r"\\", "").replace("(?:", "(");
    ![
        "(?", "[[", "[:", "&&", "--", "~~", r"\p", r"\P", r"\A", r"\z", r"\x{", r"\u{", r"\U",
        r"\<", r"\>", r"\b{",
    ]
    .iter()
    .any(|part| pattern.contains(part))
}

/// Adds a validator. Returns it in words if JSON Schema cannot say it.
fn constrain(schema: &mut Json, kind: FieldType, validator: Validator<'_>) -> Option<String> {
    let bound = |value| emit::text(kind, value).parse().unwrap_or(Json::Null);
    let unit = if schema["type"] == "array" { "Items" } else { "Length" };
    let settings: Vec<(String, Json)> = match validator {
        Validator::Min(min) => vec![("minimum".into(), bound(min))],
        Validator::Max(max) => vec![("maximum".into(), bound(max))],
        Validator::Range(min, max) => {
            vec![("minimum".into(), bound(min)), ("maximum".into(), bound(max))]
        }
        Validator::Positive => vec![("exclusiveMinimum".into(), 0.into())],
        Validator::Negative => vec![("exclusiveMaximum".into(), 0.into())],
        Validator::NonNegative => vec![("minimum".into(), 0.into())],
        Validator::MinLen(min) => vec![(format!("min{unit}"), min.into())],
        Validator::MaxLen(max) => vec![(format!("max{unit}"), max.into())],
        Validator::NotEmpty => vec![(format!("min{unit}"), 1.into())],
        Validator::Matches(pattern) if is_portable(pattern) => {
            vec![("pattern".into(), pattern.into())]
        }
        Validator::Matches(pattern) => return Some(format!("Must match `{pattern}`.")),
        _ => return Some("The server checks it further.".to_owned()),
    };
    // Their strings are not what is measured.
    if matches!(kind, FieldType::Decimal | FieldType::Bytes) {
        return Some(
            settings
                .iter()
                .map(|(name, value)| format!("{name}: {value}."))
                .collect::<Vec<_>>()
                .join(" "),
        );
    }
    for (name, value) in settings.into_iter().filter(|(_, value)| !value.is_null()) {
        let order = schema
            .get(&name)
            .and_then(Json::as_f64)
            .zip(value.as_f64())
            .and_then(|(had, own)| own.partial_cmp(&had));
        if order.is_none_or(|order| order.is_ge() == name.starts_with("min")) {
            schema[name] = value;
        }
    }
    None
}

fn of_field(field: &Field<'_>, direction: Direction) -> Json {
    let (source, kind) = (field.source, field.kind());
    let mut notes: Vec<String> = source.get_comment().map(str::to_owned).into_iter().collect();
    let mut schema = json!({});
    if !field.attributes.has_codec() {
        schema = of_type(field);
        notes.extend(
            source
                .get_validators()
                .into_iter()
                .filter_map(|validator| constrain(&mut schema, kind, validator)),
        );
    }
    if direction == Direction::Request && schema["format"] == "byte" {
        (schema["type"], schema["items"]) = (json!(["string", "array"]), integer(0..=255));
    }
    let extras = [
        ("description", (!notes.is_empty()).then(|| notes.join(" ").into())),
        ("deprecated", source.is_deprecated().then_some(true.into())),
        ("writeOnly", source.is_sensitive().then_some(true.into())),
    ];
    extras
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .for_each(|(name, value): (_, Json)| schema[name] = value);
    let may_be_null = field.is_optional
        && (direction == Direction::Request
            || source.is_nillable()
            || field.attributes.has("skip_serializing_if"));
    if may_be_null { or_null(schema) } else { schema }
}

fn default_of(field: &Field<'_>) -> Option<Json> {
    let DefaultValue::Value(value) =
        field.default().filter(|_| !field.is_sensitive() && !field.attributes.has_codec())?
    else {
        return None;
    };
    let text = emit::text(field.kind(), value);
    if of_type(field)["type"] == "string" { Some(text.into()) } else { text.parse().ok() }
}

fn object(properties: Map<String, Json>, required: Vec<&str>) -> Json {
    let mut schema = json!({ "type": "object", "properties": properties });
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    schema
}

pub(super) fn response(model: &Model<'_>, view: &View) -> Json {
    let (own, mut properties, mut required) = (&model.types[view.at], Map::new(), Vec::new());
    for (_, field) in own
        .fields
        .iter()
        .enumerate()
        .filter(|(at, field)| field.is_written() && !view.hidden.contains(at))
    {
        properties.insert(field.json.clone(), of_field(field, Direction::Response));
        let is_always_there = (!field.is_optional || field.source.is_nillable())
            && !field.attributes.has("skip_serializing_if");
        required.extend(is_always_there.then_some(field.json.as_str()));
    }
    for (at, further) in &view.edges {
        let (edge, schema) = (&own.edges[*at], response(model, further));
        properties.insert(
            edge.json.clone(),
            if edge.is_unique() { schema } else { json!({ "type": "array", "items": schema }) },
        );
    }
    let mut schema = object(properties, required);
    own.node
        .and_then(|node| node.comment.as_deref())
        .into_iter()
        .for_each(|comment| schema["description"] = comment.into());
    schema
}

fn ids(model: &Model<'_>, edge: &Edge<'_>) -> Json {
    let target = &model.types[edge.target];
    let mut parts: Vec<Json> = target.key.iter().map(|&at| of_type(&target.fields[at])).collect();
    let count = parts.len();
    let id = if count == 1 {
        parts.remove(0)
    } else {
        json!({ "type": "array", "prefixItems": parts, "minItems": count, "maxItems": count })
    };
    let mut schema = if edge.is_unique() {
        id
    } else {
        json!({ "type": "array", "items": id, "minItems": u8::from(edge.is_required()), "maxItems": super::MAX_ITEMS })
    };
    let what = format!("The {} of {}.", if edge.is_unique() { "id" } else { "ids" }, target.name);
    schema["description"] =
        edge.comment().map_or_else(|| what.clone(), |comment| format!("{comment} {what}")).into();
    if edge.is_required() { schema } else { or_null(schema) }
}

pub(super) fn body(
    model: &Model<'_>,
    resource: &Resource,
    is_new: bool,
    denies_unknown_fields: bool,
) -> Json {
    let (own, mut properties, mut required) = (&model.types[resource.at], Map::new(), Vec::new());
    let edges: Vec<&Edge<'_>> =
        resource.edges[usize::from(!is_new)].iter().map(|&at| &own.edges[at]).collect();
    let holds =
        |edge: &Edge<'_>, at: usize| edge.storage == Storage::Own && edge.from.contains(&at);
    for &at in resource
        .fields
        .iter()
        .filter(|&at| is_new || !own.fields[*at].is_immutable && !own.key.contains(at))
    {
        let (field, mut schema) = (&own.fields[at], of_field(&own.fields[at], Direction::Request));
        default_of(field)
            .filter(|_| is_new)
            .into_iter()
            .for_each(|default| schema["default"] = default);
        properties.insert(field.json.clone(), schema);
        required.extend(
            (is_new && field.is_required() && !edges.iter().any(|edge| holds(edge, at)))
                .then_some(field.json.as_str()),
        );
    }
    let mut choices = Vec::new();
    for edge in edges {
        properties.insert(edge.json.clone(), ids(model, edge));
        let fields: Vec<&Field<'_>> = resource
            .fields
            .iter()
            .filter(|&&at| holds(edge, at))
            .map(|&at| &own.fields[at])
            .collect();
        match is_new && (edge.is_required() || fields.iter().any(|field| field.is_required())) {
            true if fields.is_empty() => required.push(&edge.json),
            true => choices.push(json!({ "anyOf": [{ "required": [edge.json] }, { "required": fields.iter().map(|field| &field.json).collect::<Vec<_>>() }] })),
            false => {}
        }
    }
    let mut schema = object(properties, required);
    if !choices.is_empty() {
        schema["allOf"] = choices.into();
    }
    if denies_unknown_fields {
        schema["additionalProperties"] = false.into();
    }
    schema
}
