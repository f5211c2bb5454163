//! JSON Schema for the bodies of requests and responses.

use serde_json::{Map, Value as Json, json};

use super::MAX_ITEMS;
use super::fields::{Direction, allow_null, array, default_of, of_field, of_type};
use crate::model::{Edge, Field, Model, Type};
use crate::rest::{Resource, View};

/// The requests that have a body.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Body {
    Create,
    Update,
}

/// The schema of an object, while its members are added.
#[derive(Default)]
struct ObjectSchema<'m> {
    properties: Map<String, Json>,
    required: Vec<&'m str>,
    /// Each is a schema that lets an object choose between two sets of required members.
    choices: Vec<Json>,
}

impl ObjectSchema<'_> {
    fn into_json(self) -> Json {
        let mut schema = json!({ "type": "object", "properties": self.properties });
        if !self.required.is_empty() {
            schema["required"] = self.required.into();
        }
        if !self.choices.is_empty() {
            schema["allOf"] = self.choices.into();
        }
        schema
    }
}

/// One row, as `view` shows it.
pub(super) fn response(model: &Model<'_>, view: &View) -> Json {
    let entity = &model.types[view.type_index];
    let mut object = ObjectSchema::default();
    for (field_index, field) in entity.fields.iter().enumerate() {
        if !field.is_written() || view.hidden.contains(&field_index) {
            continue;
        }
        object.properties.insert(field.json.clone(), of_field(field, Direction::Response));

        let is_left_out_when_empty = field.is_optional && !field.source.is_nillable();
        if !is_left_out_when_empty && !field.attributes.has("skip_serializing_if") {
            object.required.push(&field.json);
        }
    }

    for (edge_index, nested) in &view.edges {
        let edge = &entity.edges[*edge_index];
        let row = response(model, nested);
        object
            .properties
            .insert(edge.json.clone(), if edge.is_unique() { row } else { array(row) });
    }

    let mut schema = object.into_json();
    if let Some(comment) = entity.node.and_then(|node| node.comment.as_deref()) {
        schema["description"] = comment.into();
    }
    schema
}

pub(super) fn request(
    model: &Model<'_>,
    resource: &Resource,
    body: Body,
    denies_unknown_fields: bool,
) -> Json {
    let object = match body {
        Body::Create => new_row(model, resource),
        Body::Update => changes(model, resource),
    };

    let mut schema = object.into_json();
    if denies_unknown_fields {
        schema["additionalProperties"] = false.into();
    }
    schema
}

fn new_row<'m>(model: &'m Model<'_>, resource: &Resource) -> ObjectSchema<'m> {
    let entity = &model.types[resource.type_index];
    let [edge_indexes, _] = &resource.edges;
    let edges: Vec<&Edge<'_>> = edge_indexes.iter().map(|index| &entity.edges[*index]).collect();

    let mut object = ObjectSchema::default();
    for &field_index in &resource.fields {
        let field = &entity.fields[field_index];
        let mut schema = of_field(field, Direction::Request);
        if let Some(default) = default_of(field) {
            schema["default"] = default;
        }
        object.properties.insert(field.json.clone(), schema);

        if field.is_required() && !edges.iter().any(|edge| edge.is_held_by(field_index)) {
            object.required.push(&field.json);
        }
    }

    for edge in edges {
        object.properties.insert(edge.json.clone(), ids(model, edge));

        let key_fields = settable_key_fields(entity, resource, edge);
        if !edge.is_required() && !key_fields.iter().any(|field| field.is_required()) {
            continue;
        }
        if key_fields.is_empty() {
            object.required.push(&edge.json);
        } else {
            // A client gives either the edge, or the fields that hold its key.
            let names: Vec<&String> = key_fields.iter().map(|field| &field.json).collect();
            let choice = json!({ "anyOf": [{ "required": [edge.json] }, { "required": names }] });
            object.choices.push(choice);
        }
    }
    object
}

/// The fields that hold the key of `edge`, as far as a body may have them.
fn settable_key_fields<'m, 'g>(
    entity: &'m Type<'g>,
    resource: &Resource,
    edge: &Edge<'_>,
) -> Vec<&'m Field<'g>> {
    let indexes = resource.fields.iter().filter(|field_index| edge.is_held_by(**field_index));
    indexes.map(|field_index| &entity.fields[*field_index]).collect()
}

/// An update needs no member.
fn changes<'m>(model: &'m Model<'_>, resource: &Resource) -> ObjectSchema<'m> {
    let entity = &model.types[resource.type_index];
    let mut object = ObjectSchema::default();
    for &field_index in &resource.fields {
        let field = &entity.fields[field_index];
        if field.access().can_update {
            object.properties.insert(field.json.clone(), of_field(field, Direction::Request));
        }
    }

    let [_, edge_indexes] = &resource.edges;
    for &edge_index in edge_indexes {
        let edge = &entity.edges[edge_index];
        object.properties.insert(edge.json.clone(), ids(model, edge));
    }
    object
}

/// A request sets an edge by the ids of its rows.
fn ids(model: &Model<'_>, edge: &Edge<'_>) -> Json {
    let target = &model.types[edge.target];
    let mut schema = id(target);
    let mut description = format!("The id of {}.", target.name);
    if !edge.is_unique() {
        schema = array(schema);
        schema["minItems"] = u8::from(edge.is_required()).into();
        schema["maxItems"] = MAX_ITEMS.into();
        description = format!("The ids of {}.", target.name);
    }

    if let Some(comment) = edge.comment() {
        description = format!("{comment} {description}");
    }
    schema["description"] = description.into();
    if !edge.is_required() {
        allow_null(&mut schema);
    }
    schema
}

/// The id of a row with a composite key is an array of its parts.
fn id(entity: &Type<'_>) -> Json {
    if let [field_index] = entity.key[..] {
        return of_type(&entity.fields[field_index]);
    }
    let parts: Json = entity.key.iter().map(|index| of_type(&entity.fields[*index])).collect();
    let count = entity.key.len();
    json!({ "type": "array", "prefixItems": parts, "minItems": count, "maxItems": count })
}
