//! Values as SQL writes them for one column.

use schemast::{FieldType, Value};

use crate::Flavour;
use crate::spelling::SqlType;
use crate::tables::Column;

/// The current time or day, as the column takes it.
pub(crate) fn now(column: &Column, flavour: Flavour) -> String {
    if column.field_type() == FieldType::Date {
        let today = if flavour == Flavour::Mysql { "(CURRENT_DATE)" } else { "CURRENT_DATE" };
        return today.to_owned();
    }
    if flavour == Flavour::Mysql
        && let [digits] = SqlType::of(&column.sql_type, flavour).numbers[..]
    {
        return format!("CURRENT_TIMESTAMP({digits})");
    }
    "CURRENT_TIMESTAMP".to_owned()
}

/// A value of the column, as a default or in a statement.
pub(crate) fn literal(value: &Value, column: &Column, flavour: Flavour) -> String {
    let sql = plain_literal(value, column, flavour);

    // MySQL takes a default for these only as an expression.
    if flavour == Flavour::Mysql
        && is_mysql_large_type(&SqlType::of(&column.sql_type, flavour).base)
    {
        return format!("({sql})");
    }
    sql
}

/// Whether a type, in lower case, is one whose values MySQL keeps outside the row.
pub(super) fn is_mysql_large_type(name: &str) -> bool {
    ["text", "blob", "json"].iter().any(|end| name.ends_with(end))
}

fn plain_literal(value: &Value, column: &Column, flavour: Flavour) -> String {
    let field_type = column.field_type();
    if field_type == FieldType::Bytes {
        return bytes_literal(value, flavour);
    }
    if let (FieldType::Time, Value::Text(text)) = (field_type, value)
        && let Ok(time) = chrono::DateTime::parse_from_rfc3339(text)
    {
        let zone = if flavour == Flavour::Postgres { "+00" } else { "" };
        return flavour.text(&format!("{}{zone}", time.naive_utc()));
    }

    let is_json = matches!(
        field_type,
        FieldType::Json | FieldType::Strings | FieldType::Ints | FieldType::Floats
    );
    match value {
        Value::Text(text) => flavour.text(text),
        Value::List(items) if column.sql_type.ends_with("[]") => flavour.text(&array_text(items)),
        Value::List(_) => flavour.text(&serde_json::json!(value).to_string()),
        scalar if is_json => flavour.text(&scalar.to_string()),
        scalar => scalar.to_string(),
    }
}

/// Bytes are given as a text or as a list of numbers.
fn bytes_literal(value: &Value, flavour: Flavour) -> String {
    let bytes: Vec<u8> = match value.as_str() {
        Some(text) => text.as_bytes().to_vec(),
        None => {
            let items = value.as_list().unwrap_or_default();
            items.iter().filter_map(|item| u8::try_from(item.as_int()?).ok()).collect()
        }
    };

    let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    match flavour {
        Flavour::Postgres => flavour.text(&format!("\\x{hex}")),
        Flavour::Sqlite | Flavour::Mysql => format!("X'{hex}'"),
    }
}

/// An array of PostgreSQL, such as `{"a","b"}`.
fn array_text(items: &[Value]) -> String {
    let mut written = Vec::new();
    for item in items {
        written.push(match item.as_str() {
            Some(text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
            None => item.to_string(),
        });
    }
    format!("{{{}}}", written.join(","))
}
