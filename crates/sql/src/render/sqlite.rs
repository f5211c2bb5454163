//! SQLite, which renames and adds columns in place, and for all else has the table copied.

use super::sqlite_rebuild::rebuild;
use super::{DROPPED, Fills, Script, definitions, name_until_dropped, texts};
use crate::Flavour::Sqlite;
use crate::diff::{ColumnChange, Effect, Steps, TableSteps};
use crate::tables::{Column, Table};

pub(super) fn name(name: &str) -> String {
    Sqlite.name(name)
}

pub(crate) fn needs_rebuild(table: &TableSteps<'_>) -> bool {
    // Another branch may have changed the table since, and a copy would be made of how it was before.
    if table.undoes_in_place {
        return false;
    }
    let is_simple = |column: &&Column| {
        let is_constant = column
            .default
            .as_ref()
            .is_none_or(|sql| !sql.starts_with('(') && !sql.starts_with("CURRENT_"));
        is_constant && !column.needs_value() && !column.increments && column.clause.is_none()
    };
    let changes_rows = |change: &ColumnChange<'_>| {
        change.is_altered() || change.conversion.effect == Effect::Casts
    };
    table.changes_key
        || !table.columns.dropped.is_empty()
        || !table.columns.added.iter().all(is_simple)
        || table.changed.iter().any(changes_rows)
        || table.foreign_keys.adds_or_drops()
        || table.checks.adds_or_drops()
        || table.old.clause != table.new.clause
        // In a database that was adopted, it may be a constraint of the table.
        || table.indexes.dropped.iter().any(|index| index.unique && index.partial.is_none())
}

pub(super) fn render(script: &mut Script, steps: &Steps<'_>, fills: &Fills) {
    let (rebuilt, in_place): (Vec<_>, Vec<_>) =
        steps.kept.iter().partition(|table| needs_rebuild(table));
    let mut changes = in_place.iter().flat_map(|table| &table.changed);
    let renames_values = changes.any(|change| !change.values.replacements().is_empty());
    // With foreign keys on, dropping a table deletes the rows that cascade from it. They can be turned
    // off only outside a transaction.
    script.runs_bare = !rebuilt.is_empty() || !steps.dropped.is_empty() || renames_values;
    if script.runs_bare {
        script.push("PRAGMA foreign_keys = OFF");
        script.push("BEGIN");
    }
    script.guard_all(steps, fills);

    for table in &steps.dropped {
        script.push(format!("DROP TABLE {}", name(&table.name)));
    }
    for table in &steps.kept {
        let renamed = table.indexes.renamed().map(|(old, _)| old);
        for index in table.indexes.dropped.iter().copied().chain(renamed) {
            script.push(format!("DROP INDEX IF EXISTS {}", name(&index.name)));
        }
    }
    script.rename_tables(steps);
    for table in &steps.kept {
        script.rename_columns(table, &set_aside(table));
    }

    for table in &steps.created {
        script.create_table(table);
    }
    for table in &in_place {
        alter_in_place(script, table, fills);
    }
    for table in &rebuilt {
        rebuild(script, table, fills);
    }

    if steps.kept.iter().any(|table| !table.columns.dropped.is_empty()) {
        let query = format!(
            "SELECT type || ' ' || name AS dependent FROM sqlite_master WHERE instr(sql, '{DROPPED}')"
        );
        script.guard_objects("something made by hand needs a column that is dropped", &query);
    }
    if script.runs_bare {
        let updated = in_place.iter().filter(|table| {
            table.changed.iter().any(|change| !change.values.replacements().is_empty())
        });
        guard_foreign_keys(script, rebuilt.iter().chain(updated).map(|table| table.new));
        script.push("COMMIT");
        script.push("PRAGMA foreign_keys = ON");
    }
}

/// The names that dropped columns have until the rebuild. SQLite writes them into all that needs them.
pub(super) fn set_aside<'t>(table: &TableSteps<'t>) -> Vec<(&'t str, String)> {
    let dropped = table.columns.dropped.iter();
    dropped.map(|column| (column.name.as_str(), name_until_dropped(table.old, column))).collect()
}

fn alter_in_place(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) {
    let table_name = &table.new.name;
    for change in &table.changed {
        script.rename_values(table.new, change);
    }
    for (_, aside) in set_aside(table) {
        script.alter(table_name, format!("DROP COLUMN {}", name(&aside)));
    }
    for column in &table.columns.added {
        script.alter(table_name, format!("ADD COLUMN {}", definitions::column(column, Sqlite)));
        if let Some(value) = fills.get(table.new, column) {
            script.push(format!(
                "UPDATE {} SET {} = {value}",
                name(table_name),
                name(&column.name)
            ));
        }
    }
    let renamed = table.indexes.renamed().map(|(_, new)| new);
    for index in table.indexes.added.iter().copied().chain(renamed) {
        script.push(definitions::create_index(table_name, index, Sqlite));
    }
}

/// Checks the keys of the tables, and those that refer to them, which were off meanwhile. SQLite raises
/// an error of its own for a key that has lost its unique index.
fn guard_foreign_keys<'t>(script: &mut Script, tables: impl Iterator<Item = &'t Table>) {
    let names = texts(tables.map(|table| &table.name), Sqlite);
    if names.is_empty() {
        return;
    }
    let query = format!(
        "SELECT fault.\"table\", fault.rowid, fault.parent FROM sqlite_master AS holder, pragma_foreign_key_check(holder.name) AS fault\n\t\
         WHERE holder.type = 'table' AND (holder.name COLLATE NOCASE IN ({names})\n\t\
         OR EXISTS (SELECT 1 FROM pragma_foreign_key_list(holder.name) WHERE \"table\" COLLATE NOCASE IN ({names})))\n\t\
         AND (fault.\"table\" COLLATE NOCASE IN ({names}) OR fault.parent COLLATE NOCASE IN ({names}))"
    );
    script.guard("a row refers to nothing", &query);
}
