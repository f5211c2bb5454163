//! Replays the snapshots of all migrations, which gives the tables that they leave, and shows whether
//! migrations that were planned on different branches agree.

use std::collections::{BTreeMap, HashMap, HashSet};

use schemast::{Diagnostic, Dialect, Error, Result};
use schemast_base::codes;

use super::references::{self, Target};
use super::snapshot::{Snapshot, TableChange, frame, is_same};
use crate::tables::{ForeignKey, Named, Table};

/// The tables after the migrations, each given with its name, and the database that they are for.
pub(super) fn tables(snapshots: Vec<(&str, Snapshot)>) -> Result<Option<(Dialect, Vec<Table>)>> {
    let Some((_, first)) = snapshots.first() else { return Ok(None) };
    let dialect = first.dialect()?;

    let mut replay = Replay::default();
    for (migration, snapshot) in snapshots {
        let other_dialect = snapshot.dialect()?;
        if other_dialect != dialect {
            let message = format!(
                "{migration} is for {other_dialect}, but those before it are for {dialect}"
            );
            return Err(Diagnostic::error(codes::WRONG_DIALECT, message).into());
        }

        if let Err(conflict) = replay.apply(migration, snapshot) {
            return Err(replay.explain(migration, &conflict));
        }
    }
    Ok(Some((dialect, replay.tables.into_values().collect())))
}

/// What the migrations so far have left.
#[derive(Default)]
struct Replay<'m> {
    tables: BTreeMap<String, Table>,
    /// By the name of the table, which may be gone.
    last_changes: HashMap<String, LastChange<'m>>,
}

/// The last migration that changed a table, and how.
#[derive(Clone, Copy)]
struct LastChange<'m> {
    migration: &'m str,
    rebuilt: bool,
}

/// Why a migration cannot follow the last one that changed `table`.
struct Conflict {
    table: String,
    cause: String,
}

impl Conflict {
    fn new(table: &str, cause: String) -> Conflict {
        Conflict { table: table.to_owned(), cause }
    }
}

impl<'m> Replay<'m> {
    fn apply(&mut self, migration: &'m str, snapshot: Snapshot) -> Result<(), Conflict> {
        self.check_targets(&snapshot)?;
        self.check_enum_uses(&snapshot)?;
        self.check_referrers(&snapshot)?;

        // All tables are taken out before any is put back, since two may swap their names.
        let checks_stale_columns = snapshot.targets.is_some();
        let mut touched = HashSet::new();
        let mut results = Vec::new();
        for change in snapshot.tables {
            if let Some(before) = &change.before {
                touched.insert(before.name.clone());
            }
            let rebuilt = change.rebuilt && change.before.is_some();
            if let Some(table) = self.take_changed(change, checks_stale_columns)? {
                results.push((table, rebuilt));
            }
        }

        let mut rebuilt_tables = HashSet::new();
        for (table, rebuilt) in results {
            let name = table.name.clone();
            if self.tables.insert(name.clone(), table).is_some() {
                return Err(Conflict::new(&name, format!("both create the table `{name}`")));
            }
            if rebuilt {
                rebuilt_tables.insert(name.clone());
            }
            touched.insert(name);
        }
        self.check_keys_and_indexes(&touched)?;

        for name in touched {
            let rebuilt = rebuilt_tables.contains(&name);
            self.last_changes.insert(name, LastChange { migration, rebuilt });
        }
        Ok(())
    }

    fn explain(&self, migration: &str, conflict: &Conflict) -> Error {
        let other = self.last_migration(&conflict.table).unwrap_or("a migration that is missing");
        let message = format!("{migration} conflicts with {other}: {}", conflict.cause);
        let help = "revert the one of the two that is not released, delete its files and run `migrate diff` again";
        Diagnostic::error(codes::MIGRATION_CONFLICT, message).with_help(help).into()
    }

    fn last_migration(&self, table: &str) -> Option<&'m str> {
        self.last_changes.get(table).map(|last| last.migration)
    }

    /// What the migration refers to must still be as it found it.
    fn check_targets(&self, snapshot: &Snapshot) -> Result<(), Conflict> {
        let mut targets = snapshot.targets.iter().flatten();
        if let Some(Target { table, .. }) = targets.find(|target| !target.is_in(&self.tables)) {
            let cause =
                format!("one refers to `{table}`, whose name, key or enum the other changes");
            return Err(Conflict::new(table, cause));
        }
        Ok(())
    }

    /// An enum type whose value is renamed must have no more columns than the migration knew.
    fn check_enum_uses(&self, snapshot: &Snapshot) -> Result<(), Conflict> {
        for (type_name, known) in &snapshot.enum_uses {
            let holders: Vec<&Table> =
                references::holders_of_enum(self.tables.values(), type_name).collect();
            let newest = holders.iter().max_by_key(|table| self.last_migration(&table.name));

            if holders.len() > *known
                && let Some(table) = newest
            {
                let cause = format!(
                    "one renames a value of the type {type_name}, which the other gives to a column"
                );
                return Err(Conflict::new(&table.name, cause));
            }
        }
        Ok(())
    }

    /// The migration must know each foreign key whose target it changes.
    fn check_referrers(&self, snapshot: &Snapshot) -> Result<(), Conflict> {
        for change in &snapshot.tables {
            if let Some(known) = &change.referrers
                && let Some(before) = &change.before
                && let Some(after) = &change.after
                && let Some((holder, key)) =
                    references::overlooked(&self.tables, known, before, after)
            {
                let cause =
                    format!("one refers to `{}`, whose name or key the other changes", key.table);
                return Err(Conflict::new(&holder.name, cause));
            }
        }
        Ok(())
    }

    /// Takes the table of a change out, and returns what becomes of it unless it is dropped.
    fn take_changed(
        &mut self,
        change: TableChange,
        checks_stale_columns: bool,
    ) -> Result<Option<Table>, Conflict> {
        let Some(before) = change.before else { return Ok(change.after) };
        let name = &before.name;
        let Some(current) = self.tables.remove(name) else {
            let cause = format!("one needs the table `{name}`, which the other drops or renames");
            return Err(Conflict::new(name, cause));
        };
        if is_same(&current, &before) {
            return Ok(change.after);
        }

        // Another branch has changed it. That is fine while both only changed some of its parts.
        let is_rebuilt =
            change.rebuilt || self.last_changes.get(name).is_some_and(|last| last.rebuilt);
        let after = match change.after {
            Some(after)
                if !is_rebuilt
                    && frame(&after) == frame(&before)
                    && frame(&current) == frame(&before) =>
            {
                after
            }
            _ => {
                let cause = format!("both change the table `{name}`, and one of them as a whole");
                return Err(Conflict::new(name, cause));
            }
        };

        let stale = references::stale_column(&before, &current, &after)
            .or_else(|| references::stale_column(&before, &after, &current));
        if checks_stale_columns && let Some(column) = stale {
            let cause = format!(
                "one needs the column `{}` of `{name}` as it was, which the other changes",
                column.name
            );
            return Err(Conflict::new(name, cause));
        }
        merged(current, &before, after).map(Some)
    }

    /// The foreign keys and indexes that a migration may have disturbed must have their columns.
    fn check_keys_and_indexes(&self, touched: &HashSet<String>) -> Result<(), Conflict> {
        for table in self.tables.values() {
            let is_touched = touched.contains(&table.name);

            for key in &table.foreign_keys {
                if (is_touched || touched.contains(&key.table)) && !self.is_whole(table, key) {
                    let changed_by_other = if is_touched { &key.table } else { &table.name };
                    let cause = format!(
                        "the foreign key `{}` needs what the other drops or renames",
                        key.name
                    );
                    return Err(Conflict::new(changed_by_other, cause));
                }
            }

            for index in &table.indexes {
                if is_touched && !has_columns(table, &index.columns) {
                    let cause =
                        format!("the index `{}` needs what the other drops or renames", index.name);
                    return Err(Conflict::new(&table.name, cause));
                }
            }
        }
        Ok(())
    }

    fn is_whole(&self, holder: &Table, key: &ForeignKey) -> bool {
        has_columns(holder, &key.columns)
            && self
                .tables
                .get(&key.table)
                .is_some_and(|target| has_columns(target, &key.references))
    }
}

fn has_columns(table: &Table, names: &[String]) -> bool {
    names.iter().all(|name| table.column(name).is_some())
}

/// `current`, which another branch made of `before`, with the changes from `before` to `after`.
fn merged(mut current: Table, before: &Table, after: Table) -> Result<Table, Conflict> {
    if after.origin != before.origin {
        current.origin = after.origin;
    }

    let table = &before.name;
    merge_parts(table, &mut current.columns, &before.columns, &after.columns)?;
    merge_parts(table, &mut current.indexes, &before.indexes, &after.indexes)?;
    merge_parts(table, &mut current.foreign_keys, &before.foreign_keys, &after.foreign_keys)?;
    merge_parts(table, &mut current.checks, &before.checks, &after.checks)?;
    Ok(current)
}

fn merge_parts<T: Named>(
    table: &str,
    current: &mut Vec<T>,
    before: &[T],
    after: &[T],
) -> Result<(), Conflict> {
    // Both may have recorded a change that needed no SQL, such as a new enum value.
    let agreed: Vec<&str> = after
        .iter()
        .filter(|part| current.contains(part) && before.iter().any(|old| old.name() == part.name()))
        .map(Named::name)
        .collect();

    for part in before {
        if agreed.contains(&part.name()) || after.contains(part) {
            continue;
        }
        let Some(position) = current.iter().position(|present| present == part) else {
            return Err(changed_by_both(table, part));
        };
        current.remove(position);
    }

    for part in after {
        if agreed.contains(&part.name()) || before.contains(part) {
            continue;
        }
        if current.iter().any(|present| present.name().eq_ignore_ascii_case(part.name())) {
            return Err(changed_by_both(table, part));
        }
        current.push(part.clone());
    }
    Ok(())
}

fn changed_by_both<T: Named>(table: &str, part: &T) -> Conflict {
    Conflict::new(table, format!("both change the {} `{}` of `{table}`", T::NOUN, part.name()))
}
