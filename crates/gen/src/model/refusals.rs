//! What a graph may have and generated code cannot.

use std::collections::HashMap;

use schemast::{Diagnostic, Error, Field, FieldType, Location, Member, Node, Result};
use schemast_base::codes;
use schemast_model::graph::{FieldFacts, column_name};
use schemast_model::sql_lexer::Flavour;

use super::Type;

/// The longest name that all three databases keep whole.
const MAX_NAME: usize = 63;

/// `name` is that of a table or a column.
pub(super) fn expect_short(name: &str, location: &Location) -> Result<()> {
    if name.len() <= MAX_NAME {
        return Ok(());
    }
    let message = format!(
        "`{name}` has more than {MAX_NAME} bytes, so the databases would each shorten it their own way"
    );
    let help = "give a shorter name with `storage_key`, `join_columns` or `sql::table`";
    Err(unsupported(message, location, help))
}

pub(super) fn expect_supported(
    node: &Node,
    field: &Member<Field>,
    facts: &FieldFacts,
) -> Result<()> {
    let name = field.name();
    let is_json = matches!(
        field.field_type(),
        FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats
    );
    if is_json && let Some(column_type) = &facts.column(Flavour::Postgres).sql_type {
        let column_type = column_type.to_lowercase();
        if column_type.ends_with(']') || ["bytea", "hstore"].contains(&column_type.as_str()) {
            let message = format!(
                "generated code keeps `{name}` as JSON, which a column of type `{column_type}` does not hold"
            );
            let help = "make it a `field::other`, which is read and written as text";
            return Err(unsupported(message, &field.location, help));
        }
    }

    if field.is_sensitive() && node.is_in_key(name) {
        let message = format!("`{name}` is sensitive, but as a key it would be in URLs and logs");
        let help = "make it unique, and give the type another key";
        return Err(unsupported(message, &field.location, help));
    }
    expect_short(column_name(field), &field.location)
}

/// One fault for each field or edge whose name in JSON an earlier one has.
pub(super) fn json_clashes(entity: &Type<'_>) -> Vec<Diagnostic> {
    let fields = entity.fields.iter().filter(|field| field.is_declared);
    let fields = fields.map(|field| (&field.json, &field.source.location));
    let edges = entity.edges.iter().map(|edge| (&edge.json, edge.location));

    let mut seen = HashMap::new();
    let mut faults = Vec::new();
    for (name, location) in fields.chain(edges) {
        let Some(earlier) = seen.insert(name, location) else { continue };
        let message = format!("`{}` would have `{name}` twice in JSON", entity.name);
        let fault = Diagnostic::error(codes::JSON_CLASH, message)
            .at(location.clone())
            .with_related(earlier.clone(), "this is the other")
            .with_help(r#"give one another name with `attribute("serde(rename = \"…\")")`"#);
        faults.push(fault);
    }
    faults
}

fn unsupported(message: String, location: &Location, help: &str) -> Error {
    Diagnostic::error(codes::UNSUPPORTED, message).at(location.clone()).with_help(help).into()
}
