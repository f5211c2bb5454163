//! The OpenAPI document.

mod bodies;
mod fields;
mod problems;
mod queries;

use std::collections::HashMap;

use heck::ToUpperCamelCase;
use schemast::api::Operation;
use serde_json::{Map, Value as Json, json};

use self::bodies::Body;
use crate::model::{Model, Names, Type, ascii};
use crate::rest::{Resource, View};

/// The most rows in a page, or ids in an edge.
const MAX_ITEMS: usize = 1000;

pub(crate) fn document(
    model: &Model<'_>,
    resources: &[Resource],
    denies_unknown_fields: bool,
) -> String {
    let mut document = Document {
        model,
        resources_by_type: resources
            .iter()
            .map(|resource| (resource.type_index, resource))
            .collect(),
        denies_unknown_fields,
        schemas: Map::new(),
        schema_names: Names::default(),
        view_references: HashMap::new(),
        operation_ids: Names::default(),
    };

    // The plain names go to the types, whatever else would take them.
    for resource in resources {
        document.response_schema(resource, Operation::Read);
    }
    let paths = document.paths_as_text(resources);
    let problem = document.add_schema("Problem", problems::schema());

    let whole = json!({
        "openapi": "3.1.0",
        "x-generated": crate::output::MARK,
        "info": { "title": "API", "version": "1" },
        "servers": [{ "url": "." }],
        "security": [{}, { "bearer": [] }],
        "paths": null,
        "components": {
            "schemas": document.schemas,
            "responses": problems::responses(&problem),
            "securitySchemes": { "bearer": { "type": "http", "scheme": "bearer" } },
        },
    });
    let text = format!("{whole:#}\n");
    let (before, after) = text.split_once("\"paths\": null").unwrap_or_default();
    [before, "\"paths\": ", &paths, after].concat()
}

struct Document<'d> {
    model: &'d Model<'d>,
    resources_by_type: HashMap<usize, &'d Resource>,
    denies_unknown_fields: bool,
    /// Those under `components`, by their names.
    schemas: Map<String, Json>,
    schema_names: Names,
    /// Responses that show the same share one schema.
    view_references: HashMap<&'d View, Json>,
    operation_ids: Names,
}

/// One method at one path.
struct Route<'d> {
    operation: Operation,
    /// The type under whose path it is.
    entity: &'d Type<'d>,
    /// Whether the path has the key of a row of `entity`.
    has_key: bool,
    /// What the response has rows of. For the route of an edge, that is the target.
    shown: &'d Resource,
    /// What follows the name of the operation in its id.
    subject: String,
    summary: String,
}

impl<'d> Document<'d> {
    /// The value of `paths`, indented for its place. Each resource becomes text at once, since the
    /// values of a large model would take gigabytes.
    fn paths_as_text(&mut self, resources: &'d [Resource]) -> String {
        let mut text = String::new();
        for resource in resources {
            let mut paths = json!({});
            self.add_own_routes(resource, &mut paths);
            self.add_edge_routes(resource, &mut paths);

            let object = format!("{paths:#}");
            let members = object.strip_prefix('{').and_then(|rest| rest.strip_suffix("\n}"));
            if let Some(members) = members {
                text.push(if text.is_empty() { '{' } else { ',' });
                text += &members.replace('\n', "\n  ");
            }
        }
        text += if text.is_empty() { "{}" } else { "\n  }" };
        text
    }

    fn add_own_routes(&mut self, resource: &'d Resource, paths: &mut Json) {
        let entity = &self.model.types[resource.type_index];
        for &operation in &resource.operations {
            let (method, action, body) = match operation {
                Operation::Create => ("post", "Create one", Some(Body::Create)),
                Operation::List => ("get", "List rows of", None),
                Operation::Read => ("get", "Get one", None),
                Operation::Update => ("patch", "Change one", Some(Body::Update)),
                Operation::Delete => ("delete", "Delete one", None),
                // The server has no route for any other.
                _ => continue,
            };
            let has_key = !matches!(operation, Operation::Create | Operation::List);
            let mut described = self.describe(&Route {
                operation,
                entity,
                has_key,
                shown: resource,
                subject: entity.name.to_string(),
                summary: format!("{action} {}", entity.name),
            });

            if let Some(body) = body {
                let schema =
                    bodies::request(self.model, resource, body, self.denies_unknown_fields);
                let schema = self.add_schema(&format!("{}{operation:?}", entity.name), schema);
                described["requestBody"] = json!({ "required": true, "content": content(schema) });
            }
            let path = if has_key { &resource.item } else { &resource.path };
            paths[path][method] = described;
        }
    }

    fn add_edge_routes(&mut self, resource: &'d Resource, paths: &mut Json) {
        let entity = &self.model.types[resource.type_index];
        for (edge_index, segment) in &resource.subresources {
            let edge = &entity.edges[*edge_index];
            let Some(&target) = self.resources_by_type.get(&edge.target) else { continue };
            paths[format!("{}/{segment}", resource.item)]["get"] = self.describe(&Route {
                operation: if edge.is_unique() { Operation::Read } else { Operation::List },
                entity,
                has_key: true,
                shown: target,
                subject: format!("{}{}", entity.name, edge.name.to_upper_camel_case()),
                summary: format!("Get `{}` of one {}", edge.name, entity.name),
            });
        }
    }

    /// The Operation Object of a route, without its request body.
    fn describe(&mut self, route: &Route<'d>) -> Json {
        let Route { operation, entity, has_key, shown, .. } = *route;
        let mut parameters = Vec::new();
        if has_key {
            parameters.extend(key_parameters(entity));
        }
        if operation == Operation::List {
            parameters.extend(queries::parameters(&self.model.types[shown.type_index], shown));
        }

        let mut responses = self.success(operation, shown);
        problems::add_responses(&mut responses, operation, has_key);

        let id = ascii(&format!("{}{}", operation.name(), route.subject));
        json!({
            "tags": [entity.name.to_string()],
            "summary": route.summary,
            "operationId": self.operation_ids.take(&id),
            "parameters": parameters,
            "responses": responses,
        })
    }

    /// The response to a request that succeeds, under its status.
    fn success(&mut self, operation: Operation, shown: &'d Resource) -> Json {
        if operation == Operation::Delete {
            return json!({ "204": { "description": "It is deleted." } });
        }

        let row = self.response_schema(shown, operation);
        if operation == Operation::Create {
            return json!({ "201": { "description": "The new row.", "content": content(row) } });
        }
        if operation != Operation::List {
            return json!({ "200": { "description": "The row.", "content": content(row) } });
        }

        let total = json!({
            "description": "The number of rows on all pages.",
            "required": true,
            "schema": { "type": "integer" },
        });
        json!({
            "200": {
                "description": "One page.",
                "headers": { "X-Total-Count": total },
                "content": content(json!({ "type": "array", "items": row })),
            },
        })
    }

    /// A reference to the schema of one row in a response. The first use adds that schema.
    fn response_schema(&mut self, resource: &'d Resource, operation: Operation) -> Json {
        let [created, read, updated, listed] = &resource.views;
        let (view, suffix) = match operation {
            Operation::Create => (created, "Created"),
            Operation::Update => (updated, "Updated"),
            Operation::List => (listed, "Listed"),
            _ => (read, ""),
        };
        if let Some(reference) = self.view_references.get(view) {
            return reference.clone();
        }

        let name = format!("{}{suffix}", self.model.types[view.type_index].name);
        let reference = self.add_schema(&name, bodies::response(self.model, view));
        self.view_references.insert(view, reference.clone());
        reference
    }

    /// Returns a reference to it.
    fn add_schema(&mut self, name: &str, schema: Json) -> Json {
        let name = self.schema_names.take(&ascii(name));
        let reference = json!({ "$ref": format!("#/components/schemas/{name}") });
        self.schemas.insert(name, schema);
        reference
    }
}

fn key_parameters(entity: &Type<'_>) -> Vec<Json> {
    let mut parameters = Vec::new();
    for &field_index in &entity.key {
        let field = &entity.fields[field_index];
        parameters.push(json!({
            "name": field.source.name(),
            "in": "path",
            "required": true,
            "schema": fields::of_type(field),
        }));
    }
    parameters
}

fn content(schema: Json) -> Json {
    json!({ "application/json": { "schema": schema } })
}
