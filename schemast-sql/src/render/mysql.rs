//! MySQL and MariaDB, where each statement commits by itself. What can be known to fail is tried first.

use super::{Fills, Script, definitions, in_order, name_until_dropped};
use crate::Flavour::Mysql;
use crate::diff::{Steps, TableSteps, ValueChanges};
use crate::tables::{Column, ForeignKey, Table};

fn name(name: &str) -> String {
    Mysql.name(name)
}

fn is_modified(table: &TableSteps<'_>, old: &Column, new: &Column) -> bool {
    old != new
        && (table.columns.is_altered(old, new)
            || new.sql_type == "enum" && !ValueChanges::of(old, new).is_empty())
}

pub(super) fn render(script: &mut Script, steps: &Steps<'_>, fills: &Fills) {
    if steps
        .kept
        .iter()
        .any(|table| table.columns.kept.iter().any(|(old, new)| is_modified(table, old, new)))
    {
        let note = super::comment("Without this, the server may cut a value that does not fit.");
        script.push(format!("{note}SET SESSION sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')"));
    }
    script.guard_values(steps);
    steps.kept.iter().for_each(|table| guard_required(script, table, fills));
    let own_keys = steps
        .dropped
        .iter()
        .flat_map(|table| table.foreign_keys.iter().map(move |key| (*table, key)));
    for (table, key) in own_keys.chain(
        steps
            .kept
            .iter()
            .flat_map(|table| table.foreign_keys.dropped.iter().map(|key| (table.old, *key))),
    ) {
        script.alter(&table.name, format!("DROP FOREIGN KEY {}", name(&key.name)));
    }
    steps.dropped.iter().for_each(|table| script.push(format!("DROP TABLE {}", name(&table.name))));
    for table in &steps.kept {
        table.foreign_keys.dropped.iter().for_each(|key| drop_own_index(script, table, key));
        table.checks.dropped.iter().for_each(|check| {
            script.alter(&table.old.name, format!("DROP CONSTRAINT {}", name(&check.name)))
        });
        table.indexes.dropped.iter().for_each(|index| {
            script.alter(&table.old.name, format!("DROP INDEX {}", name(&index.name)))
        });
    }
    script.rename_tables(steps);
    for table in &steps.kept {
        script.rename_columns(table, &table.columns.dropped);
        for (old, new) in in_order(
            table.indexes.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str())),
        ) {
            script.alter(&table.new.name, format!("RENAME INDEX {} TO {}", name(&old), name(&new)));
        }
    }
    for table in &steps.created {
        script.push(definitions::create_table(table, &table.name, Mysql));
        table
            .indexes
            .iter()
            .for_each(|index| script.push(definitions::create_index(&table.name, index, Mysql)));
    }
    steps.kept.iter().for_each(|table| alter_table(script, table, fills));
    script.add_foreign_keys(steps, Mysql);
}

/// The server makes an index for a foreign key that has none, and leaves it behind under the key's name.
/// It may or may not be there, but any new index on its columns takes its place.
fn drop_own_index(script: &mut Script, table: &TableSteps<'_>, key: &ForeignKey) {
    let now = |name: &String| {
        Some(table.columns.kept.iter().find(|(old, _)| old.name == *name)?.1.name.clone())
    };
    let columns: Option<Vec<String>> = key.columns.iter().map(now).collect();
    let added = &table.foreign_keys.added;
    let is_in_the_way = added
        .iter()
        .any(|other| other.name == key.name && Some(&other.columns) != columns.as_ref());
    let is_left = columns.is_some_and(|columns| added.iter().all(|other| other.columns != columns));
    let indexed = table.old.indexes.iter().map(|index| &index.columns).chain([&table.old.key]);
    let staying = table
        .old
        .foreign_keys
        .iter()
        .filter(|other| !table.foreign_keys.dropped.contains(other))
        .map(|other| &other.columns);
    let is_shared = indexed.into_iter().any(|columns| columns.starts_with(&key.columns))
        || staying.into_iter().any(|columns| columns[0] == key.columns[0]);
    if (is_in_the_way || is_left) && !is_shared {
        let passing = name("schemast_passing");
        script
            .alter(&table.old.name, format!("ADD INDEX {passing} ({})", Mysql.names(&key.columns)));
        script.alter(&table.old.name, format!("DROP INDEX {passing}"));
    }
}

/// Left to itself, the server makes up zeros and empty texts.
fn guard_required(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) {
    let own = &table.old.name;
    if let Some(column) = table
        .columns
        .added
        .iter()
        .find(|column| column.needs_value() && fills.get(table.new, column).is_none())
    {
        script.guard(
            &format!("{own} has rows, which would have no value for {}", column.name),
            &name(own),
        );
    }
    for (old, _) in
        table.columns.kept.iter().filter(|(old, new)| {
            old.nullable && !new.nullable && fills.get(table.new, new).is_none()
        })
    {
        script.guard(
            &format!("{own}.{} is empty in some rows", old.name),
            &format!("{} WHERE {} IS NULL", name(own), name(&old.name)),
        );
    }
}

fn alter_table(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) {
    let own = &table.new.name;
    let modify = |column: &Column| format!("MODIFY COLUMN {}", definitions::column(column, Mysql));
    // The columns that it has until the last statement here.
    let kept = table.columns.kept.iter().map(|(_, new)| (*new).clone());
    let present = Table { name: own.clone(), columns: kept.collect(), ..Table::default() };
    // A key and the column that counts it can change only together.
    let mut changes: Vec<String> =
        table.changes_key.then(|| "DROP PRIMARY KEY".to_owned()).into_iter().collect();
    for &(old, new) in table.columns.kept.iter().filter(|(old, new)| old != new) {
        let fill = fills.get(table.new, new);
        let renames_values = !ValueChanges::of(old, new).renamed.is_empty();
        // On the way, the column must hold both the old values and the new.
        if is_modified(table, old, new)
            && (renames_values
                || fill.is_some() && (old.sql_type != new.sql_type || old.values != new.values))
        {
            let sql_type =
                if new.sql_type == "enum" { "varchar(255)" } else { &new.sql_type }.to_owned();
            script.alter(
                own,
                modify(&Column { sql_type, default: None, nullable: old.nullable, ..new.clone() }),
            );
        }
        script.rename_values(&present, old, new);
        fill.into_iter().for_each(|value| script.fill(&present, new, value));
        changes.extend(is_modified(table, old, new).then(|| modify(new)));
    }
    for &column in &table.columns.added {
        let (at_first, fill) = fills.at_first(table.new, column);
        let addition = format!("ADD COLUMN {}", definitions::column(&at_first, Mysql));
        if at_first == *column && fill.is_none() {
            changes.push(addition);
            continue;
        }
        script.alter(own, addition);
        fill.into_iter().for_each(|value| script.fill(&present, column, value));
        changes.push(modify(column));
    }
    changes.extend(
        table
            .columns
            .dropped
            .iter()
            .map(|column| format!("DROP COLUMN {}", name(&name_until_dropped(table, column)))),
    );
    changes.extend(
        table.changes_key.then(|| format!("ADD PRIMARY KEY ({})", Mysql.names(&table.new.key))),
    );
    if !changes.is_empty() {
        script.alter(own, changes.join(",\n  "));
    }
    if definitions::encoding(table.old) != definitions::encoding(table.new) {
        let charset = table.new.charset.as_deref().or(table
            .new
            .collation
            .as_deref()
            .and_then(|name| name.split('_').next()));
        let encoding = definitions::encoding(&Table {
            charset: charset.map(str::to_owned),
            collation: table.new.collation.clone(),
            ..Default::default()
        });
        script.alter(own, format!("CONVERT TO{encoding}"));
        table
            .new
            .columns
            .iter()
            .filter(|column| column.charset.is_some() || column.collation.is_some())
            .for_each(|column| script.alter(own, modify(column)));
    }
    table
        .new
        .clause
        .iter()
        .filter(|_| table.old.clause != table.new.clause)
        .for_each(|clause| script.alter(own, clause));
    table
        .indexes
        .added
        .iter()
        .for_each(|index| script.push(definitions::create_index(own, index, Mysql)));
    table
        .checks
        .added
        .iter()
        .for_each(|check| script.alter(own, format!("ADD {}", definitions::check(check, Mysql))));
}
