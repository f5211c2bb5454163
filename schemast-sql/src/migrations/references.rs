//! Conflicts between one branch that adds a foreign key and another that changes what it refers to. They
//! change different tables, so each snapshot also records what it took the other end to be.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::diff::{Steps, TableSteps};
use crate::tables::{Column, ForeignKey, Table};

/// What a new foreign key refers to, as the migration finds it.
#[derive(Serialize, Deserialize, PartialEq)]
pub(super) struct Target {
    pub(super) table: String,
    /// The first name of its type.
    first_name: String,
    columns: Vec<Column>,
    is_unique: bool,
}

pub(super) fn targets(steps: &Steps<'_>) -> Vec<Target> {
    let of_created = steps.created.iter().flat_map(|table| &table.foreign_keys);
    let of_kept = steps.kept.iter().flat_map(|table| table.foreign_keys.added.iter().copied());
    let mut targets = Vec::new();
    for key in of_created.chain(of_kept) {
        let Some(table) = steps.kept.iter().find(|table| table.new.name == key.table) else {
            continue;
        };
        let names = key.references.iter().filter_map(|name| table.columns.old_name(name));
        let names: Vec<String> = names.map(str::to_owned).collect();
        let target = Target {
            table: table.old.name.clone(),
            first_name: table.old.origin.first_name().to_owned(),
            columns: names.iter().filter_map(|name| table.old.column(name)).cloned().collect(),
            is_unique: table.old.is_unique(&names),
        };
        if !targets.contains(&target) {
            targets.push(target);
        }
    }
    targets
}

impl Target {
    /// Whether the tables still have it as the migration found it.
    pub(super) fn is_in(&self, tables: &BTreeMap<String, Table>) -> bool {
        let Some(table) = tables.get(&self.table) else { return false };
        let names: Vec<String> = self.columns.iter().map(|column| column.name.clone()).collect();
        table.origin.first_name() == self.first_name
            && self.columns.iter().all(|column| has_alike(table, column))
            && (!self.is_unique || table.is_unique(&names))
    }
}

/// Whether a key that refers to `column` could refer to its namesake in `table` just as well.
fn has_alike(table: &Table, column: &Column) -> bool {
    table.column(&column.name).is_some_and(|other| {
        other.origin.first_name() == column.origin.first_name()
            && other.sql_type == column.sql_type
            && other.collation == column.collation
            && other.values == column.values
    })
}

/// The names of the keys that refer to a table, unless the steps only add to it.
pub(super) fn referrers(steps: &Steps<'_>, table: &TableSteps<'_>) -> Option<Vec<String>> {
    let keys = steps.old_tables().flat_map(|holder| &holder.foreign_keys);
    let only_adds = table.old.name == table.new.name
        && !table.changes_key
        && table.indexes.dropped.is_empty()
        && table.changed.iter().all(|change| !is_referable(table.old, change.old));
    (!only_adds).then(|| {
        keys.filter(|key| key.table == table.old.name).map(|key| key.name.clone()).collect()
    })
}

fn is_referable(table: &Table, column: &Column) -> bool {
    let unique = table.indexes.iter().filter(|index| index.unique).map(|index| &index.columns);
    unique.chain([&table.key]).any(|names| names.contains(&column.name))
}

/// A key that the migration did not know of, and whose target it changes from `before` to `after`.
pub(super) fn overlooked<'t>(
    tables: &'t BTreeMap<String, Table>,
    known: &[String],
    before: &Table,
    after: &Table,
) -> Option<(&'t Table, &'t ForeignKey)> {
    let is_disturbed = |key: &ForeignKey| {
        let mut columns = key.references.iter().filter_map(|name| before.column(name));
        before.name != after.name
            || !columns.all(|column| has_alike(after, column))
            || before.is_unique(&key.references) && !after.is_unique(&key.references)
    };
    let mut keys =
        tables.values().flat_map(|holder| holder.foreign_keys.iter().map(move |key| (holder, key)));
    keys.find(|(_, key)| {
        key.table == before.name && !known.contains(&key.name) && is_disturbed(key)
    })
}
