//! Who waits while a migration works through a large table.

use std::collections::HashSet;

use super::{ColumnChange, Risk, RiskKind, Steps, TableSteps};
use crate::Flavour;
use crate::domain::{Domain, Length};
use crate::render::{Fills, needs_rebuild};
use crate::spelling::{Meaning, meaning};
use crate::tables::{Column, has_word};

pub(super) fn notes(steps: &Steps<'_>, fills: &Fills) -> Vec<Risk> {
    // To drop a foreign key locks both of its tables.
    let of_kept = steps.kept.iter().flat_map(|table| table.foreign_keys.dropped.iter().copied());
    let of_dropped = steps.dropped.iter().flat_map(|table| &table.foreign_keys);
    let former_targets: HashSet<&str> =
        of_kept.chain(of_dropped).map(|key| key.table.as_str()).collect();
    let added_keys = steps.kept.iter().flat_map(|table| &table.foreign_keys.added);
    let new_targets: HashSet<&str> = added_keys.map(|key| key.table.as_str()).collect();

    let mut notes = Vec::new();
    let mut shut_out: Vec<&str> = Vec::new();
    let mut read_only: Vec<&str> = Vec::new();
    for table in &steps.kept {
        let name = table.new.name.as_str();
        let shuts_out_readers = steps.flavour == Flavour::Postgres
            && (former_targets.contains(table.old.name.as_str()) || is_locked_exclusively(table));
        let work = slow_work(table, steps.flavour, fills);
        if !work.is_empty() {
            let waiting = match steps.flavour {
                Flavour::Postgres if shuts_out_readers => "reads and writes of it wait",
                Flavour::Postgres | Flavour::Mysql => "writes to it wait",
                Flavour::Sqlite => {
                    "all writes to the database wait, and reads too unless it is in WAL mode,"
                }
            };
            notes.push(format!("if `{name}` is large, {waiting} while {}", work.join(" and ")));
        } else if shuts_out_readers {
            shut_out.push(name);
        } else if steps.flavour != Flavour::Sqlite && new_targets.contains(name) {
            read_only.push(name);
        }
    }

    // A transaction holds each of its locks until it ends.
    if !notes.is_empty() && !shut_out.is_empty() {
        notes.push(format!("reads and writes of {} wait for that too", listed(&shut_out)));
    }
    if !read_only.is_empty() {
        notes.push(format!("writes to {} wait while foreign keys are checked", listed(&read_only)));
    }
    notes.into_iter().map(|note| Risk::new(RiskKind::Locks, note)).collect()
}

fn listed(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// The steps that read or write every row, and keep others waiting meanwhile.
fn slow_work(table: &TableSteps<'_>, flavour: Flavour, fills: &Fills) -> Vec<String> {
    if flavour == Flavour::Sqlite && needs_rebuild(table) {
        return vec!["it is copied, since SQLite cannot make this change in place".to_owned()];
    }

    let mut work = Vec::new();
    for change in &table.changed {
        work.extend(slow_work_on_column(table, change, flavour, fills));
    }
    for column in &table.columns.added {
        if is_computed_for_each_row(column, flavour) {
            work.push(format!("each row is written anew for `{}`", column.name));
        }
    }

    for index in &table.indexes.added {
        // InnoDB builds an ordinary index while writes go on.
        if flavour != Flavour::Mysql || index.method.is_some() {
            work.push(format!("the index `{}` is built", index.name));
        }
    }
    for key in &table.foreign_keys.added {
        work.push(format!("the foreign key `{}` is checked", key.name));
    }
    for check in &table.checks.added {
        work.push(format!("the rows are checked against `{}`", check.name));
    }
    if table.changes_key {
        work.push("its key changes".to_owned());
    }
    work
}

fn slow_work_on_column(
    table: &TableSteps<'_>,
    change: &ColumnChange<'_>,
    flavour: Flavour,
    fills: &Fills,
) -> Vec<String> {
    let name = &change.new.name;
    let is_postgres = flavour == Flavour::Postgres;
    let is_rewritten = rewrites(change, flavour);

    let mut work = Vec::new();
    if is_rewritten {
        work.push(format!("`{name}` is converted"));
    } else if is_postgres && change.becomes_required() {
        work.push(format!("`{name}` is checked for empty values"));
    }

    // The server cannot reuse an index with a condition, even where it keeps the table as it is.
    if is_postgres && change.conversion.is_retyped && !is_rewritten {
        for (_, index) in &table.indexes.kept {
            if index.partial.is_some() && index.columns.contains(name) {
                work.push(format!("the index `{}` is built again", index.name));
            }
        }
    }

    let is_relabelled =
        is_postgres && change.new.native_enum().is_some() && !change.values.passes_names_on();
    let updates_values = !change.values.renamed.is_empty() && !is_relabelled;
    if updates_values || fills.get(table.new, change.new).is_some() {
        work.push(format!("`{name}` is updated"));
    }
    work
}

fn rewrites(change: &ColumnChange<'_>, flavour: Flavour) -> bool {
    let conversion = &change.conversion;
    if flavour == Flavour::Mysql {
        // Only values at the end of an enum are added in place.
        let mut pairs = change.old.values.iter().zip(&change.new.values);
        let is_appended =
            change.values.removed.is_empty() && pairs.all(|(old, new)| old.value == new.value);
        return conversion.is_retyped
            || change.is_recollated
            || change.new.sql_type == "enum" && !is_appended;
    }
    // These have the same bytes on the disk.
    let is_relabelled = match (&conversion.from, &conversion.to) {
        (Domain::Text(Length::Exactly(_)), _) => false,
        (Domain::Text(_), Domain::Text(_)) | (Domain::Time { .. }, Domain::Time { .. }) => true,
        (Domain::Decimal { digits: Some(old), .. }, Domain::Decimal { digits: Some(new), .. }) => {
            old.scale == new.scale
        }
        (Domain::Decimal { .. }, Domain::Decimal { .. }) => true,
        _ => false,
    };
    change.is_recollated || conversion.is_retyped && (conversion.needs_leave() || !is_relabelled)
}

fn is_computed_for_each_row(column: &Column, flavour: Flavour) -> bool {
    // The planner cannot know which functions give the same value each time.
    let default = column.default.as_deref().and_then(|sql| meaning(sql, flavour));
    matches!(default, Some(Meaning::Expression(_)))
        || column.is_numbered()
        || column.is_generated() && has_word(&column.clause, "stored")
}

/// On PostgreSQL every step but a new index or a new foreign key takes ACCESS EXCLUSIVE.
fn is_locked_exclusively(table: &TableSteps<'_>) -> bool {
    table.old.name != table.new.name
        || table.changes_key
        || table.columns.adds_or_drops()
        || table.checks.adds_or_drops()
        || table.checks.renamed().next().is_some()
        || table.foreign_keys.renamed().next().is_some()
        || !table.indexes.dropped.is_empty()
        || !table.foreign_keys.dropped.is_empty()
        || table
            .changed
            .iter()
            .any(|change| change.is_altered() || change.old.name != change.new.name)
}
