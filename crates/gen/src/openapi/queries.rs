//! The query parameters of a list: its page, its order and its filters.

use schemast::FieldType;
use serde_json::{Value as Json, json};

use super::{MAX_ITEMS, fields};
use crate::model::{Field, Type};
use crate::rest::Resource;

/// A field with one of these names is filtered by `NAME.eq`.
const RESERVED_NAMES: [&str; 3] = ["page", "itemsPerPage", "sort"];

/// `entity` is the type of `resource`.
pub(super) fn parameters(entity: &Type<'_>, resource: &Resource) -> Vec<Json> {
    let page = json!({ "type": "integer", "minimum": 1, "maximum": 1_000_000_000, "default": 1 });
    let page_size = json!({ "type": "integer", "minimum": 1, "maximum": MAX_ITEMS, "default": 30 });
    let mut parameters = vec![parameter("page", &page), parameter("itemsPerPage", &page_size)];

    let filtered: Vec<&Field<'_>> =
        resource.filters.iter().map(|field_index| &entity.fields[*field_index]).collect();
    if !filtered.is_empty() {
        parameters.push(sort(&filtered));
    }
    for field in filtered {
        parameters.extend(filters(field));
    }
    parameters
}

fn sort(fields: &[&Field<'_>]) -> Json {
    let mut orders = Vec::new();
    for field in fields {
        orders.push(field.json.clone());
        orders.push(format!("-{}", field.json));
    }
    json!({
        "name": "sort",
        "in": "query",
        "description": "A `-` sorts downward.",
        "explode": false,
        "schema": { "type": "array", "items": { "type": "string", "enum": orders } },
    })
}

fn filters(field: &Field<'_>) -> Vec<Json> {
    let name = field.json.as_str();
    let value = fields::of_type(field);
    let filter = |operator: &str, schema: &Json| parameter(&format!("{name}.{operator}"), schema);

    let mut filters = Vec::new();
    if RESERVED_NAMES.contains(&name) {
        filters.push(filter("eq", &value));
    } else {
        filters.push(parameter(name, &value));
    }
    filters.push(filter("ne", &value));
    if !matches!(field.kind(), FieldType::Bool | FieldType::Enumeration | FieldType::Uuid) {
        filters.extend(["lt", "lte", "gt", "gte"].map(|operator| filter(operator, &value)));
    }

    filters.push(filter("in", &json!({ "type": "array", "items": value, "maxItems": MAX_ITEMS })));
    if field.is_optional {
        filters.push(filter("null", &json!({ "type": "boolean" })));
    }
    if matches!(field.kind(), FieldType::String | FieldType::Text) {
        filters.push(filter("contains", &json!({ "type": "string", "maxLength": 1000 })));
    }
    filters
}

fn parameter(name: &str, schema: &Json) -> Json {
    json!({ "name": name, "in": "query", "schema": schema })
}
