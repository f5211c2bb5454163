//! The OpenAPI document.

mod schemas;

use std::collections::HashMap;

use heck::ToUpperCamelCase;
use schemast::FieldType;
use schemast::api::Operation;
use serde_json::{Map, Value as Json, json};

use crate::model::{Model, Names, Type, ascii};
use crate::rest::{Resource, VIEWED, View};

/// The most rows in a page, or ids in an edge.
const MAX_ITEMS: usize = 1000;
const PROBLEMS: [(u16, &str, &str); 9] = [
    (400, "BadRequest", "The path, the query or the JSON cannot be read."),
    (401, "Unauthorized", "The policy does not know the caller."),
    (403, "Forbidden", "The policy refuses."),
    (404, "NotFound", "There is no such row."),
    (409, "Conflict", "A unique value is taken, or other rows stand in the way."),
    (413, "TooLarge", "The body is larger than 2 MiB."),
    (415, "NotJson", "The body is not application/json."),
    (422, "Invalid", "Values are not valid."),
    (503, "Unavailable", "The database is busy or away, or the request took too long."),
];

struct Document<'d> {
    model: &'d Model<'d>,
    names: Names,
    schemas: Map<String, Json>,
    /// The names of the schemas of responses.
    views: HashMap<&'d View, String>,
    operation_ids: Names,
}

pub(crate) fn document(
    model: &Model<'_>,
    resources: &[Resource],
    denies_unknown_fields: bool,
) -> String {
    let mut document = Document {
        model,
        names: Names::default(),
        schemas: Map::new(),
        views: HashMap::new(),
        operation_ids: Names::default(),
    };
    // The plain names go to the types, whatever else would take them.
    resources.iter().for_each(|resource| drop(document.view(resource, Operation::Read)));
    let by_type: HashMap<usize, &Resource> = resources.iter().map(|own| (own.at, own)).collect();
    // As text, since the values of a large model would take gigabytes.
    let mut all_paths = String::new();
    for resource in resources {
        let mut paths = json!({});
        document.operations(resource, &mut paths, denies_unknown_fields);
        for (edge, segment) in &resource.subresources {
            let (own, edge) = (&model.types[resource.at], &model.types[resource.at].edges[*edge]);
            let Some(target) = by_type.get(&edge.target) else {
                continue;
            };
            let operation = if edge.is_unique() { Operation::Read } else { Operation::List };
            let name = format!("{}{}", own.name, edge.name.to_upper_camel_case());
            let summary = format!("Get `{}` of one {}", edge.name, own.name);
            paths[format!("{}/{segment}", resource.item)]["get"] =
                document.operation(operation, (own, true), target, &name, summary);
        }
        let text = format!("{paths:#}");
        if let Some(members) = text.strip_prefix('{').and_then(|own| own.strip_suffix("\n}")) {
            all_paths.push(if all_paths.is_empty() { '{' } else { ',' });
            all_paths += &members.replace('\n', "\n  ");
        }
    }
    all_paths += if all_paths.is_empty() { "{}" } else { "\n  }" };
    let problem = document.add("Problem", problem());
    let responses: Map<_, _> = PROBLEMS.iter().map(|(_, name, description)| ((*name).to_owned(), json!({ "description": description, "content": { "application/problem+json": { "schema": problem } } }))).collect();
    let whole = json!({
        "openapi": "3.1.0",
        "x-generated": crate::output::MARK,
        "info": { "title": "API", "version": "1" },
        "servers": [{ "url": "." }],
        "security": [{}, { "bearer": [] }],
        "paths": null,
        "components": { "schemas": document.schemas, "responses": responses, "securitySchemes": { "bearer": { "type": "http", "scheme": "bearer" } } },
    });
    let text = format!("{whole:#}\n");
    let (before, after) = text.split_once("\"paths\": null").unwrap_or_default();
    [before, "\"paths\": ", &all_paths, after].concat()
}

fn problem() -> Json {
    let text = json!({ "type": "string" });
    let fault = json!({ "type": "object", "properties": { "field": text, "detail": text }, "required": ["field", "detail"] });
    json!({
        "type": "object",
        "description": "Problem details, by RFC 9457.",
        "properties": { "type": text, "title": text, "status": { "type": "integer" }, "detail": text, "errors": { "type": "array", "items": fault } },
        "required": ["type", "title", "status", "detail", "errors"],
    })
}

fn reference(name: &str) -> Json {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

impl<'d> Document<'d> {
    /// Returns a reference to it.
    fn add(&mut self, name: &str, schema: Json) -> Json {
        let name = self.names.take(&ascii(name));
        self.schemas.insert(name.clone(), schema);
        reference(&name)
    }

    fn view(&mut self, resource: &'d Resource, operation: Operation) -> Json {
        let view =
            &resource.views[VIEWED.iter().position(|own| *own == operation).unwrap_or_default()];
        if let Some(name) = self.views.get(view) {
            return reference(name);
        }
        let suffix = match operation {
            Operation::Create => "Created",
            Operation::Update => "Updated",
            Operation::List => "Listed",
            _ => "",
        };
        let added = self.add(
            &format!("{}{suffix}", self.model.types[view.at].name),
            schemas::response(self.model, view),
        );
        self.views.extend(self.schemas.keys().next_back().map(|name| (view, name.clone())));
        added
    }

    fn operations(
        &mut self,
        resource: &'d Resource,
        paths: &mut Json,
        denies_unknown_fields: bool,
    ) {
        let own = &self.model.types[resource.at];
        for &operation in &resource.operations {
            let (path, method, summary) = match operation {
                Operation::Create => (&resource.path, "post", "Create one"),
                Operation::List => (&resource.path, "get", "List rows of"),
                Operation::Read => (&resource.item, "get", "Get one"),
                Operation::Update => (&resource.item, "patch", "Change one"),
                _ => (&resource.item, "delete", "Delete one"),
            };
            let mut described = self.operation(
                operation,
                (own, *path == resource.item),
                resource,
                &own.name.to_string(),
                format!("{summary} {}", own.name),
            );
            if let Operation::Create | Operation::Update = operation {
                let schema = schemas::body(
                    self.model,
                    resource,
                    operation == Operation::Create,
                    denies_unknown_fields,
                );
                let schema = self.add(&format!("{}{operation:?}", own.name), schema);
                described["requestBody"] = json!({ "required": true, "content": { "application/json": { "schema": schema } } });
            }
            paths[path][method] = described;
        }
    }

    /// `own` has the path, with its key or without, and `shown` the response.
    fn operation(
        &mut self,
        operation: Operation,
        (own, has_key): (&Type<'_>, bool),
        shown: &'d Resource,
        name: &str,
        summary: String,
    ) -> Json {
        let key = own.key.iter().filter(|_| has_key).map(|&at| &own.fields[at]);
        let mut parameters: Vec<Json> = key.map(|field| json!({ "name": field.source.name(), "in": "path", "required": true, "schema": schemas::of_type(field) })).collect();
        let content = |schema: Json| json!({ "application/json": { "schema": schema } });
        let mut responses = match operation {
            Operation::Delete => json!({ "204": { "description": "It is deleted." } }),
            Operation::Create => {
                json!({ "201": { "description": "The new row.", "content": content(self.view(shown, operation)) } })
            }
            Operation::List => {
                parameters.extend(query(&self.model.types[shown.at], shown));
                let total = json!({ "description": "The number of rows on all pages.", "required": true, "schema": { "type": "integer" } });
                let rows =
                    content(json!({ "type": "array", "items": self.view(shown, operation) }));
                json!({ "200": { "description": "One page.", "headers": { "X-Total-Count": total }, "content": rows } })
            }
            _ => {
                json!({ "200": { "description": "The row.", "content": content(self.view(shown, operation)) } })
            }
        };
        let (reads, has_body) = (
            matches!(operation, Operation::Read | Operation::List),
            matches!(operation, Operation::Create | Operation::Update),
        );
        let occurs = |status| match status {
            404 => has_key,
            409 => !reads,
            413 | 415 => has_body,
            _ => true,
        };
        for (status, name, _) in PROBLEMS.into_iter().filter(|(status, ..)| occurs(*status)) {
            responses[status.to_string()] =
                json!({ "$ref": format!("#/components/responses/{name}") });
        }
        // The HTTP library gives this answer, which has no body.
        if has_key || operation == Operation::List {
            responses["414"] = json!({ "description": "The URL is longer than 64 KiB." });
        }
        let id = self.operation_ids.take(&ascii(&format!("{}{name}", operation.name())));
        json!({ "tags": [own.name.to_string()], "summary": summary, "operationId": id, "parameters": parameters, "responses": responses })
    }
}

fn query(own: &Type<'_>, resource: &Resource) -> Vec<Json> {
    let parameter =
        |name: &str, schema: Json| json!({ "name": name, "in": "query", "schema": schema });
    let fields = || resource.filters.iter().map(|&at| &own.fields[at]);
    let orders: Vec<String> =
        fields().flat_map(|field| [field.json.clone(), format!("-{}", field.json)]).collect();
    let mut all = vec![
        parameter(
            "page",
            json!({ "type": "integer", "minimum": 1, "maximum": 1_000_000_000, "default": 1 }),
        ),
        parameter(
            "itemsPerPage",
            json!({ "type": "integer", "minimum": 1, "maximum": MAX_ITEMS, "default": 30 }),
        ),
    ];
    all.extend((!orders.is_empty()).then(|| {
        json!({ "name": "sort", "in": "query", "description": "A `-` sorts downward.", "explode": false, "schema": { "type": "array", "items": { "type": "string", "enum": orders } } })
    }));
    for field in fields() {
        let (name, schema, kind) = (&field.json, schemas::of_type(field), field.kind());
        let is_taken = ["page", "itemsPerPage", "sort"].contains(&name.as_str());
        all.push(parameter(
            &if is_taken { format!("{name}.eq") } else { name.clone() },
            schema.clone(),
        ));
        let has_order = !matches!(kind, FieldType::Bool | FieldType::Enumeration | FieldType::Uuid);
        let comparisons = ["ne", "lt", "lte", "gt", "gte"]
            .into_iter()
            .take(if has_order { 5 } else { 1 })
            .map(|operator| (operator, schema.clone()));
        let others = [
            Some(("in", json!({ "type": "array", "items": schema, "maxItems": MAX_ITEMS }))),
            field.is_optional.then(|| ("null", json!({ "type": "boolean" }))),
            matches!(kind, FieldType::String | FieldType::Text)
                .then(|| ("contains", json!({ "type": "string", "maxLength": 1000 }))),
        ];
        all.extend(
            comparisons
                .chain(others.into_iter().flatten())
                .map(|(operator, schema)| parameter(&format!("{name}.{operator}"), schema)),
        );
    }
    all
}
