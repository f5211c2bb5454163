//! Conflicts between a branch that refers to something and another that changes it. A foreign key or a
//! shared enum type reaches into another table, so each snapshot records what it took that to be.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Flavour;
use crate::diff::{Steps, TableSteps};
use crate::spelling::names_column;
use crate::tables::{Column, ForeignKey, Index, Table};

/// What a new foreign key refers to, or a new column shares its enum type with, as the migration finds it.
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
    if steps.flavour == Flavour::Postgres {
        targets.extend(shared_enums(steps));
    }
    targets
}

fn shared_enums(steps: &Steps<'_>) -> Vec<Target> {
    let mut newcomers: Vec<&Column> =
        steps.created.iter().flat_map(|table| &table.columns).collect();
    for table in &steps.kept {
        newcomers.extend(&table.columns.added);
        let retyped = table.changed.iter().filter(|change| change.conversion.is_retyped);
        newcomers.extend(retyped.map(|change| change.new));
    }
    let types: Vec<&str> = newcomers.iter().filter_map(|column| column.native_enum()).collect();

    if types.is_empty() {
        return Vec::new();
    }

    let mut targets = Vec::new();
    for table in steps.old_tables() {
        let is_shared =
            |column: &&Column| column.native_enum().is_some_and(|name| types.contains(&name));
        let columns: Vec<Column> = table.columns.iter().filter(is_shared).cloned().collect();
        if !columns.is_empty() {
            let first_name = table.origin.first_name().to_owned();
            targets.push(Target {
                table: table.name.clone(),
                first_name,
                columns,
                is_unique: false,
            });
        }
    }
    targets
}

/// For each of PostgreSQL's enum types with a value that is renamed, how many columns have the type.
pub(super) fn enum_uses(steps: &Steps<'_>) -> BTreeMap<String, usize> {
    let changes = steps.kept.iter().flat_map(|table| &table.changed);
    let renaming = changes
        .filter(|change| steps.flavour == Flavour::Postgres && !change.values.renamed.is_empty());
    let types = renaming.filter_map(|change| change.old.native_enum());
    types.map(|name| (name.to_owned(), holders_of_enum(steps.old_tables(), name).count())).collect()
}

/// The table of each column that has the type.
pub(super) fn holders_of_enum<'t>(
    tables: impl Iterator<Item = &'t Table>,
    type_name: &str,
) -> impl Iterator<Item = &'t Table> {
    let columns = tables.flat_map(|table| table.columns.iter().map(move |column| (table, column)));
    columns
        .filter(move |(_, column)| column.native_enum() == Some(type_name))
        .map(|(table, _)| table)
}

/// A column of `before` that one branch changed into `changed`, while the other made a new part of
/// `referring` name it.
pub(super) fn stale_column<'t>(
    before: &'t Table,
    changed: &Table,
    referring: &Table,
) -> Option<&'t Column> {
    let checks = referring
        .checks
        .iter()
        .filter(|check| !before.checks.contains(check) && !changed.checks.contains(check));
    let indexes: Vec<&Index> = referring
        .indexes
        .iter()
        .filter(|index| !before.indexes.contains(index) && !changed.indexes.contains(index))
        .collect();
    let generated = referring
        .columns
        .iter()
        .filter(|column| column.is_generated() && !before.columns.contains(column));
    let mut expressions: Vec<&String> = checks.map(|check| &check.condition).collect();
    expressions.extend(indexes.iter().filter_map(|index| index.partial.as_ref()));
    expressions.extend(generated.filter_map(|column| column.clause.as_ref()));

    before.columns.iter().find(|column| {
        let now = changed
            .column(&column.name)
            .filter(|now| now.origin.first_name() == column.origin.first_name());
        let is_read = expressions.iter().any(|sql| names_column(sql, &column.name));
        match now {
            Some(now) => is_read && !has_values_of(now, column),
            None => is_read || indexes.iter().any(|index| index.columns.contains(&column.name)),
        }
    })
}

fn has_values_of(column: &Column, former: &Column) -> bool {
    former.values.iter().all(|listed| column.values.contains(listed))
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
            && has_values_of(other, column)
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
