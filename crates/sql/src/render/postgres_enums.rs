//! PostgreSQL's own enum types, which a `schema_type` may name.
//!
//! Several fields may share one, and so may tables that the schemas do not know. So a type has the
//! values of all its fields, and neither it nor a value of it is ever dropped. It may therefore be there
//! already, and have more values than any snapshot says.

use std::collections::BTreeMap;

use super::{Purpose, Script, cases, texts};
use crate::Flavour::Postgres;
use crate::diff::{ColumnChange, Steps};
use crate::tables::{Column, Table};

/// The values of each type, in the order in which its fields list them.
fn types<'t>(tables: impl Iterator<Item = &'t Table>) -> BTreeMap<&'t str, Vec<&'t str>> {
    let mut types: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for column in tables.flat_map(|table| &table.columns) {
        let Some(type_name) = column.native_enum() else { continue };
        let values = types.entry(type_name).or_default();
        for listed in &column.values {
            if !values.contains(&listed.value.as_str()) {
                values.push(&listed.value);
            }
        }
    }
    types
}

/// Whether the renames of a column's values can be made in its type, where no row needs to change. All
/// fields of the type must agree on them, and no name may be passed on or used again.
pub(super) fn renames_in_type(steps: &Steps<'_>, change: &ColumnChange<'_>) -> bool {
    let Some(type_name) = change.old.native_enum() else { return false };
    let is_of_type = |column: &&Column| column.native_enum() == Some(type_name);
    let old_columns = || steps.old_tables().flat_map(|table| &table.columns).filter(is_of_type);
    let new_columns = || steps.new_tables().flat_map(|table| &table.columns).filter(is_of_type);

    let mut renames: Vec<(&str, &str)> = Vec::new();
    for other in changes_from(steps, type_name) {
        if other.new.native_enum() != Some(type_name) {
            return false;
        }
        renames.extend(&other.values.renamed);
    }
    renames.iter().all(|&(old, new)| {
        renames.iter().all(|other| (other.0 == old) == (other.1 == new))
            && !old_columns().any(|column| column.has_value(new))
            && !new_columns().any(|column| column.has_value(old))
    })
}

/// The changes of the columns that are of this type at first.
fn changes_from<'s, 't>(
    steps: &'s Steps<'t>,
    type_name: &'s str,
) -> impl Iterator<Item = &'s ColumnChange<'t>> {
    let changes = steps.kept.iter().flat_map(|table| &table.changed);
    changes.filter(move |change| change.old.native_enum() == Some(type_name))
}

fn renames_made_in_type<'t>(steps: &Steps<'t>, type_name: &str) -> Vec<(&'t str, &'t str)> {
    let changes = changes_from(steps, type_name).filter(|change| !change.values.renamed.is_empty());
    let changes = changes.filter(|change| renames_in_type(steps, change));
    let mut renames: Vec<_> = changes.flat_map(|change| change.values.renamed.clone()).collect();
    renames.sort_unstable();
    renames.dedup();
    renames
}

fn add_value(type_name: &str, value: &str) -> String {
    format!("ALTER TYPE {type_name} ADD VALUE IF NOT EXISTS {}", Postgres.text(value))
}

/// The statements that create types and add values. A value cannot be used in the transaction that adds
/// it, so these go into one of their own. To run them twice does no harm.
pub(super) fn additions(steps: &Steps<'_>, purpose: Purpose) -> Vec<String> {
    let old_types = types(steps.old_tables());
    let mut statements = Vec::new();
    for (type_name, values) in types(steps.new_tables()) {
        let Some(old_values) = old_types.get(type_name) else {
            let mut otherwise = "NULL;".to_owned();
            if purpose == Purpose::Migration {
                let additions =
                    values.iter().map(|value| format!("{};", add_value(type_name, value)));
                otherwise = additions.collect::<Vec<_>>().join(" ");
            }
            statements.push(super::postgres::block(&format!(
                "BEGIN CREATE TYPE {type_name} AS ENUM ({}); EXCEPTION WHEN duplicate_object THEN {otherwise} END",
                texts(&values, Postgres)
            )));
            continue;
        };
        let renames = renames_made_in_type(steps, type_name);
        let mut present = old_values.clone();
        for value in values {
            if !present.contains(&value) && renames.iter().all(|(_, new)| *new != value) {
                let place = place_of(value, type_name, steps, &present, &renames);
                statements.push(format!("{}{place}", add_value(type_name, value)));
                present.push(value);
            }
        }
    }
    statements
}

/// Where a new value is to sort: beside the one whose rows it gets, or else as its field lists it.
/// `renames` are those that the type is yet to make.
fn place_of(
    value: &str,
    type_name: &str,
    steps: &Steps<'_>,
    present: &[&str],
    renames: &[(&str, &str)],
) -> String {
    let mut moves = changes_from(steps, type_name).flat_map(|change| &change.values.renamed);
    if let Some((former, _)) = moves.find(|(_, new)| *new == value) {
        return format!(" AFTER {}", Postgres.text(former));
    }

    let mut columns = steps.new_tables().flat_map(|table| &table.columns);
    let Some(column) =
        columns.find(|column| column.native_enum() == Some(type_name) && column.has_value(value))
    else {
        return String::new();
    };
    let later = column.values.iter().skip_while(|listed| listed.value != value);
    let mut later_now = later.map(|listed| {
        let renamed = renames.iter().find(|(_, new)| *new == listed.value);
        renamed.map_or(listed.value.as_str(), |(old, _)| old)
    });
    match later_now.find(|next| present.contains(next)) {
        Some(next) => format!(" BEFORE {}", Postgres.text(next)),
        None => String::new(),
    }
}

/// Renames values in their types. Tables and columns still have their old names.
pub(super) fn rename_in_types(script: &mut Script, steps: &Steps<'_>) {
    for type_name in types(steps.kept.iter().map(|table| table.old)).into_keys() {
        for (old, new) in renames_made_in_type(steps, type_name) {
            let [old_text, new_text] = [old, new].map(|value| Postgres.text(value));
            let mut updates = String::new();
            for table in &steps.kept {
                let changes = table.changed.iter().filter(|change| {
                    change.old.native_enum() == Some(type_name)
                        && change.values.renamed.contains(&(old, new))
                });
                for change in changes.filter(|change| !change.old.is_generated()) {
                    let [table, column] =
                        [&table.old.name, &change.old.name].map(|name| Postgres.name(name));
                    updates += &format!(
                        " UPDATE {table} SET {column} = {new_text} WHERE {column} = {old_text};"
                    );
                }
            }

            let has_new = format!(
                "EXISTS (SELECT FROM pg_enum WHERE enumtypid = {}::regtype AND enumlabel = {new_text})",
                Postgres.text(type_name)
            );
            let body = format!(
                "BEGIN IF {has_new}\n  THEN{updates}\n  \
                 ELSE ALTER TYPE {type_name} RENAME VALUE {old_text} TO {new_text};\nEND IF; END"
            );
            script.reads_rows = true;
            script.explain(
                "If the type still has the new name from an earlier value, the rows move to that.",
                super::postgres::block(&body),
            );
        }
    }
}

/// Moves the rows of a column to values that its type has by now.
pub(super) fn move_rows(script: &mut Script, table: &Table, change: &ColumnChange<'_>) {
    let renamed = &change.values.renamed;
    if renamed.is_empty() || change.new.is_generated() {
        return;
    }
    let text = format!("{}::text", Postgres.name(&change.new.name));
    let value = format!("(CASE {text}{} END)::{}", cases(renamed, Postgres), change.new.sql_type);
    let former = texts(renamed.iter().map(|(old, _)| old), Postgres);
    script.update(table, change.new, &value, &format!("{text} IN ({former})"));
    script.guard_renamed_rows(table, change);
}
