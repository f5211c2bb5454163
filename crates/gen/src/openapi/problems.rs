//! The responses to requests that fail.

use schemast::api::Operation;
use serde_json::{Value as Json, json};

/// The status of each, its name among the components, and its description.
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

/// The schema of the body that all of them have.
pub(super) fn schema() -> Json {
    let text = json!({ "type": "string" });
    let fault = json!({
        "type": "object",
        "properties": { "field": text, "detail": text },
        "required": ["field", "detail"],
    });
    json!({
        "type": "object",
        "description": "Problem details, by RFC 9457.",
        "properties": {
            "type": text,
            "title": text,
            "status": { "type": "integer" },
            "detail": text,
            "errors": { "type": "array", "items": fault },
        },
        "required": ["type", "title", "status", "detail", "errors"],
    })
}

/// Each of them by its name, given a reference to their [`schema`].
pub(super) fn responses(schema: &Json) -> Json {
    let mut responses = json!({});
    for (_, name, description) in PROBLEMS {
        responses[name] = json!({
            "description": description,
            "content": { "application/problem+json": { "schema": schema } },
        });
    }
    responses
}

/// Adds those that a route can give. `has_key` says whether its path names one row.
pub(super) fn add_responses(responses: &mut Json, operation: Operation, has_key: bool) {
    for (status, name, _) in PROBLEMS {
        let can_occur = match status {
            404 => has_key,
            409 => !matches!(operation, Operation::Read | Operation::List),
            413 | 415 => matches!(operation, Operation::Create | Operation::Update),
            _ => true,
        };
        if can_occur {
            let reference = format!("#/components/responses/{name}");
            responses[status.to_string()] = json!({ "$ref": reference });
        }
    }

    // The HTTP library gives this answer, which has no body.
    if has_key || operation == Operation::List {
        responses["414"] = json!({ "description": "The URL is longer than 64 KiB." });
    }
}
