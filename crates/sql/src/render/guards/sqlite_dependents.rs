//! Guards for what was made by hand on SQLite, and would break without a word.
//!
//! Views, triggers and indexes follow a rename there. A dropped column is renamed first, so SQLite itself
//! marks all that needs it, and the rebuild looks for the mark.

use super::{changed_tables, lost_columns, renamed_columns};
use crate::Flavour::Sqlite;
use crate::diff::Steps;
use crate::render::{Script, sqlite_rebuild, texts};

const OBJECTS: &str = "SELECT type || ' ' || name AS dependent FROM sqlite_master AS object WHERE ";

pub(super) fn guard(script: &mut Script, steps: &Steps<'_>) {
    guard_dropped_tables(script, steps);
    guard_virtual_tables(script, steps);
    guard_views_of_views(script, steps);
    guard_renamed_values(script, steps);
}

/// The condition that the SQL of an object has one of the names as a word. It may find more.
fn has_words(names: &[&str]) -> String {
    let has_word = |name: &&str| {
        let word = name.to_ascii_lowercase().replace(['*', '[', ']', '"', '\''], "?");
        format!("lower(sql) || ' ' GLOB {}", Sqlite.text(&format!("*[^a-z0-9_]{word}[^a-z0-9_]*")))
    };
    format!("({})", names.iter().map(has_word).collect::<Vec<_>>().join(" OR "))
}

fn guard_dropped_tables(script: &mut Script, steps: &Steps<'_>) {
    if steps.dropped.is_empty() {
        return;
    }
    let rows = steps
        .dropped
        .iter()
        .map(|table| format!("({})", Sqlite.text(&table.name.to_ascii_lowercase())));
    // The tables whose keys the schemas know lose them in this migration.
    let losers = steps.kept.iter().filter(|table| !table.foreign_keys.dropped.is_empty());
    let losers = texts(losers.map(|table| &table.old.name), Sqlite);
    let query = format!(
        "WITH dropped(table_name) AS (VALUES {})\n  \
         {OBJECTS}lower(tbl_name) NOT IN dropped AND (\n\t\
         (type IN ('view', 'trigger') OR sql LIKE 'CREATE VIRTUAL %')\n\t\
         AND EXISTS (SELECT 1 FROM dropped WHERE lower(sql) || ' ' GLOB '*[^a-z0-9_]' || table_name || '[^a-z0-9_]*')\n\t\
         OR type = 'table' AND name NOT IN ({losers})\n\t\
         AND EXISTS (SELECT 1 FROM pragma_foreign_key_list(object.name) WHERE lower(\"table\") IN dropped))",
        rows.collect::<Vec<_>>().join(", ")
    );
    script.guard_objects("something made by hand needs a table that is dropped", &query);
}

/// A full-text index names its table and columns in arguments, and finds its rows by their rowids.
fn guard_virtual_tables(script: &mut Script, steps: &Steps<'_>) {
    let mut conditions = Vec::new();
    for table in changed_tables(steps) {
        let names_table = has_words(&[&table.old.name]);
        let columns = [renamed_columns(table), lost_columns(table)].concat();
        if table.old.name != table.new.name || sqlite_rebuild::changes_rowids(table) {
            conditions.push(names_table);
        } else if !columns.is_empty() {
            conditions.push(format!("{names_table} AND {}", has_words(&columns)));
        }
    }
    if !conditions.is_empty() {
        let query = format!(
            "{OBJECTS}sql LIKE 'CREATE VIRTUAL %' AND (\n\t{})",
            conditions.join("\n\tOR ")
        );
        script.guard_objects("a virtual table needs a name or a rowid that changes", &query);
    }
}

/// The condition that an object reads a view that meets `condition`, as `inner_view`.
fn reads_view(condition: &str) -> String {
    format!(
        "EXISTS (SELECT 1 FROM sqlite_master AS inner_view WHERE inner_view.type = 'view' AND inner_view.name <> object.name AND {condition}\n\t\
         AND lower(object.sql) || ' ' GLOB '*[^a-z0-9_]' || lower(inner_view.name) || '[^a-z0-9_]*')"
    )
}

/// A rename does not reach through a `*`, and SQLite takes a name in double quotes that it cannot find
/// for a string.
fn guard_views_of_views(script: &mut Script, steps: &Steps<'_>) {
    let columns = changed_tables(steps)
        .flat_map(|table| [renamed_columns(table), lost_columns(table)].concat());
    let has_name = |column: &str| {
        format!("instr(lower(sql), {})", Sqlite.text(&Sqlite.name(&column.to_ascii_lowercase())))
    };
    let has_names: Vec<String> = columns.map(has_name).collect();
    if !has_names.is_empty() {
        let query = format!(
            "{OBJECTS}type IN ('view', 'trigger') AND ({})\n\tAND {}",
            has_names.join(" OR "),
            reads_view("instr(replace(inner_view.sql, '(*)', ''), '*')")
        );
        script.guard_objects(
            "something reads a column that is renamed or dropped through the `*` of a view",
            &query,
        );
    }
}

fn guard_renamed_values(script: &mut Script, steps: &Steps<'_>) {
    for table in changed_tables(steps) {
        for change in table.changed.iter().filter(|change| !change.values.renamed.is_empty()) {
            let has_value =
                |(old, _): &(&str, &str)| format!("instr(sql, {})", Sqlite.text(&Sqlite.text(old)));
            let has_values: Vec<String> = change.values.renamed.iter().map(has_value).collect();
            let name = Sqlite.text(&table.old.name);
            let column = Sqlite.text(&change.old.name);
            let holders = steps
                .old_tables()
                .filter(|other| other.foreign_keys.iter().any(|key| key.table == table.old.name));
            // A key that names no column refers to the primary key.
            let unnamed =
                if table.old.key.contains(&change.old.name) { column.as_str() } else { "''" };
            let query = format!(
                "{OBJECTS}type <> 'table' AND name NOT IN ({}) AND ({})\n\tAND ({} AND {}\n\tOR {})\n\t\
                 OR type = 'table' AND name NOT IN ({}) AND EXISTS (SELECT 1 FROM pragma_foreign_key_list(object.name)\n\t\
                 WHERE \"table\" = {name} COLLATE NOCASE AND coalesce(\"to\", {unnamed}) = {column} COLLATE NOCASE)",
                texts(table.old.indexes.iter().map(|index| &index.name), Sqlite),
                has_values.join(" OR "),
                has_words(&[&table.old.name]),
                has_words(&[&change.old.name]),
                reads_view("TRUE"),
                texts(holders.map(|holder| &holder.name), Sqlite)
            );
            let reason = format!(
                "something made by hand needs a value of {}.{} that is renamed",
                table.old.name, change.old.name
            );
            script.guard_objects(&reason, &query);
        }
    }
}
