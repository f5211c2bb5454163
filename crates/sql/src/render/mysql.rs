//! MySQL and MariaDB, where each statement commits by itself. What can be known to fail is tried first.

use super::{Fills, Script, definitions, in_order, name_until_dropped};
use crate::Flavour::Mysql;
use crate::diff::{ColumnChange, Steps, TableSteps};
use crate::domain::Domain;
use crate::tables::{Column, ForeignKey, Table};

fn name(name: &str) -> String {
    Mysql.name(name)
}

/// Whether the column is given its definition anew.
pub(super) fn is_modified(change: &ColumnChange<'_>) -> bool {
    change.is_altered() || change.new.sql_type == "enum" && !change.values.is_empty()
}

pub(super) fn render(script: &mut Script, steps: &Steps<'_>, fills: &Fills) {
    script.guard_all(steps, fills);
    guard_check_names(script, steps);
    drop_all(script, steps);

    script.rename_tables(steps);
    for table in &steps.kept {
        let aside: Vec<_> = dropped_last(table)
            .map(|column| (column.name.as_str(), name_at_drop(table, column)))
            .collect();
        script.rename_columns(table, &aside);
        let indexes =
            table.indexes.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str()));
        for (old, new) in in_order(indexes) {
            script.alter(&table.new.name, format!("RENAME INDEX {} TO {}", name(&old), name(&new)));
        }
    }

    for table in &steps.created {
        script.create_table(table);
    }
    for table in &steps.kept {
        alter_table(script, table, fills);
    }
    script.add_foreign_keys(steps);
    script.wrap_in_mysql_settings(steps);
}

/// The files do not say which of the two servers they are for.
fn guard_check_names(script: &mut Script, steps: &Steps<'_>) {
    for check in crate::limits::repeated_check_names(steps) {
        script.guard(
            &format!("the server is not MariaDB, and so takes the check name {check} only once"),
            "SELECT VERSION() AS version FROM DUAL WHERE VERSION() NOT LIKE '%MariaDB%'",
        );
    }
}

fn drop_all(script: &mut Script, steps: &Steps<'_>) {
    for table in &steps.dropped {
        for key in &table.foreign_keys {
            script.alter(&table.name, format!("DROP FOREIGN KEY {}", name(&key.name)));
        }
    }
    for table in &steps.kept {
        for key in &table.foreign_keys.dropped {
            script.alter(&table.old.name, format!("DROP FOREIGN KEY {}", name(&key.name)));
        }
    }
    for table in &steps.dropped {
        script.push(format!("DROP TABLE {}", name(&table.name)));
    }

    for table in &steps.kept {
        let table_name = &table.old.name;
        for key in &table.foreign_keys.dropped {
            drop_index_of_key(script, table, key);
        }
        for check in &table.checks.dropped {
            script.alter(table_name, format!("DROP CONSTRAINT {}", name(&check.name)));
        }
        for index in &table.indexes.dropped {
            script.alter(table_name, format!("DROP INDEX {}", name(&index.name)));
        }
        // They would keep the columns that they read from changing, and may read each other.
        for column in table.old.columns.iter().rev().filter(|column| column.is_generated()) {
            if table.columns.dropped.contains(&column) {
                script.alter(table_name, format!("DROP COLUMN {}", name(&column.name)));
            }
        }
    }
}

/// Stored columns go in the statement that changes the key, since a table cannot be left without any.
fn dropped_last<'t>(table: &TableSteps<'t>) -> impl Iterator<Item = &'t Column> {
    table.columns.dropped.iter().copied().filter(|column| !column.is_generated())
}

/// A column that is to be dropped first gives up its name, if another is to have that.
fn name_at_drop(table: &TableSteps<'_>, column: &Column) -> String {
    if table.new.columns.iter().any(|other| other.name.eq_ignore_ascii_case(&column.name)) {
        name_until_dropped(table.old, column)
    } else {
        column.name.clone()
    }
}

/// The server makes an index for a foreign key that has none, and leaves it behind under the key's name.
/// It may or may not be there, but any new index on its columns takes its place.
fn drop_index_of_key(script: &mut Script, table: &TableSteps<'_>, key: &ForeignKey) {
    let added = &table.foreign_keys.added;
    let is_on_same_columns =
        |other: &ForeignKey| table.columns.are_same(&key.columns, &other.columns);
    let is_in_the_way =
        added.iter().any(|other| other.name == key.name && !is_on_same_columns(other));
    let has_staying_column = key.columns.iter().any(|name| table.columns.new_name(name).is_some());
    let is_left = has_staying_column && !added.iter().any(|other| is_on_same_columns(other));

    let mut indexed = table.old.indexes.iter().map(|index| &index.columns).chain([&table.old.key]);
    let mut staying = table.foreign_keys.kept.iter().map(|(old, _)| &old.columns);
    let is_shared = indexed.any(|columns| columns.starts_with(&key.columns))
        || staying.any(|columns| columns.first() == key.columns.first());

    if (is_in_the_way || is_left) && !is_shared {
        let passing = name("schemast_passing");
        script
            .alter(&table.old.name, format!("ADD INDEX {passing} ({})", Mysql.names(&key.columns)));
        script.alter(&table.old.name, format!("DROP INDEX {passing}"));
    }
}

fn modify(column: &Column) -> String {
    format!("MODIFY COLUMN {}", definitions::column(column, Mysql))
}

fn alter_table(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) {
    if table.is_unchanged() {
        return;
    }
    let table_name = &table.new.name;
    // Each column that follows the table is then modified. `CONVERT TO` would choose other types.
    let encoding = definitions::encoding(table.new);
    if definitions::encoding(table.old) != encoding {
        script.alter(table_name, format!("DEFAULT{encoding}"));
    }

    // The columns that it has until the last statement here.
    let kept = table.columns.kept.iter().map(|(_, new)| (*new).clone());
    let present = Table { name: table_name.clone(), columns: kept.collect(), ..Table::default() };
    // A key and the column that counts it can change only together.
    let mut changes = Vec::new();
    if table.changes_key {
        let mut of_key =
            table.changed.iter().filter(|change| table.old.key.contains(&change.old.name));
        if of_key.any(|change| change.values.passes_names_on()) {
            script.alter(table_name, "DROP PRIMARY KEY");
        } else {
            changes.push("DROP PRIMARY KEY".to_owned());
        }
    }
    for change in &table.changed {
        change_rows(script, &present, change, fills.get(table.new, change.new));
        if is_modified(change) {
            changes.push(modify(change.new));
        }
    }

    for column in table.added_in_order() {
        let (at_first, fill) = fills.at_first(table.new, column);
        let addition = format!("ADD COLUMN {}", definitions::column(&at_first, Mysql));
        if at_first == *column && fill.is_none() {
            changes.push(addition);
            continue;
        }
        script.alter(table_name, addition);
        if let Some(value) = fill {
            script.fill(&present, column, value);
        }
        changes.push(modify(column));
    }

    for column in dropped_last(table) {
        changes.push(format!("DROP COLUMN {}", name(&name_at_drop(table, column))));
    }
    if table.changes_key {
        changes.push(format!("ADD PRIMARY KEY ({})", Mysql.names(&table.new.key)));
    }
    if !changes.is_empty() {
        script.alter(table_name, changes.join(",\n  "));
    }

    if let Some(clause) = &table.new.clause
        && table.old.clause != table.new.clause
    {
        script.alter(table_name, clause);
    }
    for index in &table.indexes.added {
        script.push(definitions::create_index(table_name, index, Mysql));
    }
    for check in &table.checks.added {
        script.alter(table_name, format!("ADD {}", definitions::check(check, Mysql)));
    }
}

/// Brings the values of a column into a form that its new definition takes.
fn change_rows(script: &mut Script, table: &Table, change: &ColumnChange<'_>, fill: Option<&str>) {
    let ColumnChange { old, new, conversion, .. } = change;
    let on_the_way = |sql_type: &str| Column {
        sql_type: sql_type.to_owned(),
        default: None,
        nullable: old.nullable,
        increments: false,
        ..(*new).clone()
    };

    // The guard reads bytes as UTF-8, and the server would read them in the new character set.
    let is_decoded = matches!(conversion.from, Domain::Bytes(_)) && conversion.charset.is_some();
    if conversion.is_retyped && (is_decoded || goes_by_text(&conversion.from, &conversion.to)) {
        // Only a text of limited length can stay in an index.
        let is_long = matches!(conversion.from, Domain::Json { .. } | Domain::Bytes(_))
            && matches!(conversion.to, Domain::Json { .. } | Domain::Bytes(_));
        let text = on_the_way(match conversion.to {
            Domain::Text(_) => &new.sql_type,
            _ if is_long => "longtext",
            _ => "varchar(255)",
        });
        let text =
            Column { clause: None, charset: Some("utf8mb4".to_owned()), collation: None, ..text };
        script.alter(&table.name, modify(&text));
    }

    // On the way, the column must hold both the old values and the new.
    let renames_values = !change.values.renamed.is_empty();
    if is_modified(change) && (renames_values || fill.is_some() && change.is_unsettled()) {
        let sql_type =
            if new.sql_type == "enum" || renames_values { "varchar(255)" } else { &new.sql_type };
        script.alter(&table.name, modify(&on_the_way(sql_type)));
    }
    script.rename_values(table, change);
    if let Some(value) = fill {
        script.fill(table, new, value);
    }
}

/// The guard judges such a value by its text. Left to itself, the server would take the position of an
/// enum value for a number, or a number for a date.
fn goes_by_text(from: &Domain, to: &Domain) -> bool {
    let is_time = |domain: &Domain| matches!(domain, Domain::Time { .. } | Domain::Date);
    let is_direct = from.is_same_family(to)
        || from.is_number() && to.is_number()
        || is_time(from) && is_time(to)
        || matches!(from, Domain::Text(_) | Domain::Unknown)
        || matches!(to, Domain::Text(_) | Domain::Unknown);
    !is_direct
}
