//! PostgreSQL, where every step is a statement and all of them are one transaction.

use std::collections::BTreeMap;

use schemast::{Diagnostic, FieldType, Result};

use super::{Fills, Script, definitions, in_order};
use crate::Flavour::Postgres;
use crate::diff::{Steps, TableSteps, ValueChanges, is_retyped};
use crate::spelling::SqlType;
use crate::tables::{Column, Table};

fn name(name: &str) -> String {
    Postgres.name(name)
}

pub(super) fn render(script: &mut Script, steps: &Steps<'_>, fills: &Fills) -> Result<()> {
    script.guard_values(steps);
    let [old_enums, new_enums] = [
        native_enums(steps.dropped.iter().copied().chain(steps.kept.iter().map(|table| table.old))),
        native_enums(steps.created.iter().copied().chain(steps.kept.iter().map(|table| table.new))),
    ];
    alter_enums(script, &old_enums, &new_enums);
    for table in &steps.kept {
        for constraint in table
            .foreign_keys
            .dropped
            .iter()
            .map(|key| &key.name)
            .chain(table.checks.dropped.iter().map(|check| &check.name))
        {
            script.alter(&table.old.name, format!("DROP CONSTRAINT {}", name(constraint)));
        }
    }
    if !steps.dropped.is_empty() {
        script.push(format!(
            "DROP TABLE {}",
            Postgres.names(steps.dropped.iter().map(|table| &table.name))
        ));
    }
    steps.kept.iter().for_each(|table| drop_parts(script, table));
    script.rename_tables(steps);
    let indexes = steps
        .kept
        .iter()
        .flat_map(|table| table.indexes.renamed())
        .map(|(old, new)| (old.name.as_str(), new.name.as_str()));
    for (old, new) in in_order(indexes) {
        script.push(format!("ALTER INDEX {} RENAME TO {}", name(&old), name(&new)));
    }
    for table in &steps.kept {
        script.rename_columns(table, &[]);
        let keys =
            table.foreign_keys.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str()));
        for (old, new) in
            in_order(keys.chain(
                table.checks.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str())),
            ))
        {
            script.alter(
                &table.new.name,
                format!("RENAME CONSTRAINT {} TO {}", name(&old), name(&new)),
            );
        }
    }
    for table in &steps.created {
        script.push(definitions::create_table(table, &table.name, Postgres));
        table
            .indexes
            .iter()
            .for_each(|index| script.push(definitions::create_index(&table.name, index, Postgres)));
    }
    steps.kept.iter().try_for_each(|table| alter_table(script, table, fills))?;
    script.add_foreign_keys(steps, Postgres);
    if script.runs_bare {
        script.push("COMMIT");
    }
    Ok(())
}

/// The column with the most values, for each enum type that a `schema_type` names.
fn native_enums<'t>(tables: impl Iterator<Item = &'t Table>) -> BTreeMap<&'t str, &'t Column> {
    let mut columns: Vec<_> = tables
        .flat_map(|table| &table.columns)
        .filter_map(|column| Some((column.native_enum()?, column)))
        .collect();
    columns.sort_by_key(|(_, column)| column.values.len());
    columns.into_iter().collect()
}

/// A type is never dropped, nor a value of one, since more than our tables may use it.
fn alter_enums(script: &mut Script, old: &BTreeMap<&str, &Column>, new: &BTreeMap<&str, &Column>) {
    let mut added = Vec::new();
    for (type_name, column) in new {
        let Some(before) = old.get(type_name) else {
            let values = column
                .values
                .iter()
                .map(|own| Postgres.text(&own.value))
                .collect::<Vec<_>>()
                .join(", ");
            let body = format!(
                "BEGIN CREATE TYPE {type_name} AS ENUM ({values}); EXCEPTION WHEN duplicate_object THEN NULL; END"
            );
            script.push(format!("DO {}", Postgres.text(&body)));
            continue;
        };
        let changes = ValueChanges::of(before, column);
        for (old, new) in in_order(changes.renamed.iter().copied()) {
            script.push(format!(
                "ALTER TYPE {type_name} RENAME VALUE {} TO {}",
                Postgres.text(&old),
                Postgres.text(&new)
            ));
        }
        added.extend(changes.added.iter().map(|value| {
            format!("ALTER TYPE {type_name} ADD VALUE IF NOT EXISTS {}", Postgres.text(value))
        }));
    }
    // A new value cannot be used in the transaction that adds it. Adding it twice does no harm.
    if !added.is_empty() {
        script.runs_bare = true;
        script.statements.splice(
            ..0,
            ["BEGIN".to_owned()]
                .into_iter()
                .chain(added)
                .chain(["COMMIT", "BEGIN"].map(str::to_owned)),
        );
    }
}

fn drop_parts(script: &mut Script, table: &TableSteps<'_>) {
    let own = &table.old.name;
    for index in &table.indexes.dropped {
        // In a database that was adopted, it may be a constraint.
        if index.unique {
            script.alter(own, format!("DROP CONSTRAINT IF EXISTS {}", name(&index.name)));
        }
        script.push(format!(
            "DROP INDEX {}{}",
            if index.unique { "IF EXISTS " } else { "" },
            name(&index.name)
        ));
    }
    if table.changes_key {
        // The name of a primary key is the server's choice, and outlives a rename of its table.
        let query = "SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) FROM pg_constraint WHERE contype = 'p'";
        let body = format!(
            "BEGIN EXECUTE ({query} AND conrelid = {}::regclass); END",
            Postgres.text(&name(own))
        );
        script.push(format!(
            "{}DO {}",
            super::comment("Drops the primary key."),
            Postgres.text(&body)
        ));
    }
    table
        .columns
        .dropped
        .iter()
        .for_each(|column| script.alter(own, format!("DROP COLUMN {}", name(&column.name))));
}

fn alter_table(script: &mut Script, table: &TableSteps<'_>, fills: &Fills) -> Result<()> {
    let own = &table.new.name;
    if table.old.clause != table.new.clause {
        return Err(unalterable(own));
    }
    for &(old, new) in table.columns.kept.iter().filter(|(old, new)| old != new) {
        if !table.columns.is_same_sql(old.clause.as_ref(), new.clause.as_ref()) {
            return Err(unalterable(&format!("{own}.{}", new.name)));
        }
        alter_column(script, table.new, old, new, fills.get(table.new, new));
    }
    for &column in &table.columns.added {
        let (at_first, fill) = fills.at_first(table.new, column);
        script.alter(own, format!("ADD COLUMN {}", definitions::column(&at_first, Postgres)));
        alter_column(script, table.new, &at_first, column, fill);
    }
    if table.changes_key {
        script.alter(own, format!("ADD PRIMARY KEY ({})", Postgres.names(&table.new.key)));
    }
    table
        .indexes
        .added
        .iter()
        .for_each(|index| script.push(definitions::create_index(own, index, Postgres)));
    table.checks.added.iter().for_each(|check| {
        script.alter(own, format!("ADD {}", definitions::check(check, Postgres)))
    });
    Ok(())
}

fn unalterable(what: &str) -> schemast::Error {
    let fault = Diagnostic::error(
        "unsupported",
        format!(
            "the `sql::clause` of `{what}` changes, and PostgreSQL has no general way to alter one"
        ),
    );
    fault.with_help("put the clause back, or remove the field and add it under another name").into()
}

fn alter_column(script: &mut Script, own: &Table, old: &Column, new: &Column, fill: Option<&str>) {
    let (table, column) = (&own.name, name(&new.name));
    let alter = |script: &mut Script, change: String| {
        script.alter(table, format!("ALTER COLUMN {column} {change}"))
    };
    let is_retyped = is_retyped(old, new);
    let casts = is_retyped && SqlType::of(&old.sql_type).base != SqlType::of(&new.sql_type).base;
    if old.increments && !new.increments {
        alter(script, "DROP IDENTITY IF EXISTS".to_owned());
    }
    // A default of the old type would be cast too, and may not be castable.
    if old.increments && !new.increments
        || old.default.is_some() && (casts || new.default.is_none())
    {
        alter(script, "DROP DEFAULT".to_owned());
    }
    if is_retyped || old.collation != new.collation {
        let using = conversion(&column, old, new)
            .filter(|_| casts)
            .map_or(String::new(), |value| format!(" USING {value}"));
        alter(script, format!("TYPE {}{using}", definitions::column_type(new, Postgres)));
    }
    if new.native_enum().is_none() {
        script.rename_values(own, old, new);
    }
    fill.into_iter().for_each(|value| script.fill(own, new, value));
    if let Some(default) = new.default.as_ref().filter(|_| casts || old.default != new.default) {
        alter(script, format!("SET DEFAULT {default}"));
    }
    if old.nullable != new.nullable {
        alter(script, format!("{} NOT NULL", if new.nullable { "DROP" } else { "SET" }));
    }
    if new.increments && !old.increments {
        alter(script, "ADD GENERATED BY DEFAULT AS IDENTITY".to_owned());
        let sequence = format!(
            "pg_get_serial_sequence({}, {})",
            Postgres.text(&name(table)),
            Postgres.text(&new.name)
        );
        script.push(format!(
            "SELECT setval({sequence}, greatest(max({column}), 0) + 1, false) FROM {}",
            name(table)
        ));
    }
}

/// `None` where the server's own conversion is right. A cast to a limited text would cut what is too
/// long, while that conversion refuses it.
fn conversion(column: &str, old: &Column, new: &Column) -> Option<String> {
    let is_text = |own: &Column| {
        matches!(own.field_type(), FieldType::String | FieldType::Text | FieldType::Enumeration)
            && own.native_enum().is_none()
    };
    let is_number = |own: &Column| {
        own.field_type().int_range().is_some()
            || matches!(
                own.field_type(),
                FieldType::Float | FieldType::Float32 | FieldType::Decimal
            )
    };
    let to = &new.sql_type;
    Some(match (old.field_type(), new.field_type()) {
        (FieldType::Bytes, _) if is_text(new) => format!("convert_from({column}, 'UTF8')"),
        (_, FieldType::Bytes) => format!("convert_to({column}::text, 'UTF8')"),
        _ if is_text(new) => return None,
        (FieldType::Bool, _) if is_number(new) => format!("{column}::integer::{to}"),
        (_, FieldType::Bool) if is_number(old) => format!("{column} <> 0"),
        (FieldType::Time, FieldType::Date) | (FieldType::Date, FieldType::Time) => {
            format!("{column}::{to}")
        }
        _ if is_text(old) && new.native_enum().is_none() || is_number(old) && is_number(new) => {
            format!("{column}::{to}")
        }
        _ => format!("{column}::text::{to}"),
    })
}
