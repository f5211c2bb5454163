//! What SQLite does not take.

use super::{Fault, OTHER_NAME};
use crate::tables::{Table, has_word};

const STRICT_TYPES: [&str; 6] = ["int", "integer", "real", "text", "blob", "any"];
const MOST_COLUMNS: usize = 2000;

pub(super) fn faults(table: &Table) -> Vec<Fault> {
    let mut faults = Vec::new();
    for name in table.indexes.iter().map(|index| &index.name).chain([&table.name]) {
        if name.to_lowercase().starts_with("sqlite_") {
            let message = format!("SQLite keeps the name `{name}` for itself");
            faults.push(Fault::new("sqlite name", message, OTHER_NAME));
        }
    }
    if table.columns.len() > MOST_COLUMNS {
        let message =
            format!("`{}` has more than the {MOST_COLUMNS} columns that SQLite allows", table.name);
        faults.push(Fault::new("columns", message, "move some fields to another type"));
    }

    for column in &table.columns {
        let path = format!("`{}.{}`", table.name, column.name);
        let is_strict_type =
            STRICT_TYPES.iter().any(|name| column.sql_type.eq_ignore_ascii_case(name));
        if has_word(&table.clause, "strict") && !is_strict_type {
            let message = format!(
                "{path} is of type {}, which a STRICT table does not take",
                column.sql_type
            );
            faults.push(Fault::new(
                "strict",
                message,
                "use integer, real, text, blob or any as its `schema_type`",
            ));
        }
        if column.increments && has_word(&table.clause, "rowid") {
            let message = format!("SQLite cannot number {path} in a table WITHOUT ROWID");
            faults.push(Fault::new(
                "without rowid",
                message,
                "annotate the field with `sql::no_increment`",
            ));
        }
        if column.is_generated() && (column.default.is_some() || table.key.contains(&column.name)) {
            let message =
                format!("{path} is generated, so it can have no default and be in no primary key");
            faults.push(Fault::new("generated", message, "take the default or the key away"));
        }
    }
    faults
}
