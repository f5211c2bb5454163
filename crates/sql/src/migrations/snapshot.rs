//! What a migration does to the tables. Each has a file of its own, so two branches never edit the same
//! one, and replaying them all shows whether the branches agree.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use schemast::{Diagnostic, Dialect, Error, Result};
use schemast_base::codes;
use serde::{Deserialize, Serialize};

use super::references::{self, Target};
use crate::Flavour;
use crate::diff::{Steps, TableSteps};
use crate::tables::{Named, StoredOrder, Table};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Snapshot {
    version: u32,
    dialect: String,
    tables: Vec<Change>,
    /// `None` in a snapshot of the first release, whose merges are judged as they were then.
    #[serde(default)]
    targets: Option<Vec<Target>>,
    #[serde(default)]
    enum_uses: BTreeMap<String, usize>,
}

/// One table as the migration finds it and as it leaves it.
#[derive(Serialize, Deserialize)]
struct Change {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    before: Option<Table>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    after: Option<Table>,
    /// Whether it is written anew from `after`, which loses what another branch did to it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    rebuilt: bool,
    /// The foreign keys that were known to refer to it, if the change could disturb one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    referrers: Option<Vec<String>>,
}

impl Snapshot {
    pub(super) fn text(steps: &Steps<'_>) -> String {
        let change = |before: Option<&Table>, after: Option<&Table>, rebuilt| Change {
            before: before.cloned(),
            after: after.cloned(),
            rebuilt,
            referrers: None,
        };
        let is_rebuilt =
            |table| steps.flavour == Flavour::Sqlite && crate::render::needs_rebuild(table);
        let changed =
            steps.kept.iter().filter(|table| !table.is_unchanged() && !is_reordered_only(table));
        let kept = changed.map(|table| {
            let after = with_stored_order(table, steps.flavour);
            let referrers = references::referrers(steps, table);
            Change { referrers, ..change(Some(table.old), Some(&after), is_rebuilt(table)) }
        });
        let whole = steps
            .dropped
            .iter()
            .map(|table| change(Some(table), None, false))
            .chain(steps.created.iter().map(|table| change(None, Some(table), false)));
        // One line for each table keeps the file short in a review.
        let lines: Vec<String> = whole
            .chain(kept)
            .map(|change| serde_json::to_string(&change).unwrap_or_default())
            .collect();
        let mut targets =
            format!(", \"targets\": {}", serde_json::json!(references::targets(steps)));
        let enum_uses = references::enum_uses(steps);
        if !enum_uses.is_empty() {
            targets += &format!(", \"enum_uses\": {}", serde_json::json!(enum_uses));
        }
        format!(
            "{{\"version\": {VERSION}, \"dialect\": \"{}\", \"tables\": [\n{}\n]{targets}}}\n",
            steps.flavour.dialect(),
            lines.join(",\n")
        )
    }

    pub(super) fn read(path: &Path) -> Result<Snapshot> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let text = std::fs::read_to_string(path).map_err(|cause| Error::io("read", path, cause))?;
        let text = text.trim_start_matches('\u{feff}');
        let read = serde_json::from_str::<Snapshot>(text);
        let version = read
            .as_ref()
            .map(|snapshot| snapshot.version)
            .or_else(|_| serde_json::from_str::<Head>(text).map(|head| head.version));
        if let Some(newer) = version.ok().filter(|version| *version > VERSION) {
            let fault = Diagnostic::error(
                codes::NEWER_VERSION,
                format!(
                    "{} is of version {newer}, and this schemast reads up to {VERSION}",
                    path.display()
                ),
            );
            return Err(fault.with_help("install a newer schemast").into());
        }
        read.map_err(|cause| {
            Diagnostic::error(
                codes::BAD_SNAPSHOT,
                format!("{} is damaged: {cause}", path.display()),
            )
            .with_help("bring it back from version control")
            .into()
        })
    }

    pub(super) fn dialect(&self) -> Result<Dialect> {
        Dialect::from_name(&self.dialect).ok_or_else(|| {
            Diagnostic::error(
                codes::BAD_SNAPSHOT,
                format!("a snapshot is for `{}`, which this schemast does not know", self.dialect),
            )
            .into()
        })
    }
}

fn with_stored_order(table: &TableSteps<'_>, flavour: Flavour) -> Table {
    let mut after = table.new.clone();
    let stored = table.columns_as_stored();
    if flavour == Flavour::Sqlite && !stored.iter().copied().eq(&after.columns) {
        after.stored_order = StoredOrder(stored.iter().map(|column| column.name.clone()).collect());
    }
    after
}

/// The order of fields is evidence of who is who only among those with a hint.
fn is_reordered_only(table: &TableSteps<'_>) -> bool {
    let has_hints = table.new.columns.iter().any(|column| column.origin.was.is_some());
    is_same(table.old, table.new)
        && table.old.origin == table.new.origin
        && table.changed.is_empty()
        && !table.columns.adds_or_drops()
        && !has_hints
}

/// Equal but for the order of their parts.
fn is_same(a: &Table, b: &Table) -> bool {
    fn same<T: Named>(a: &[T], b: &[T]) -> bool {
        a.len() == b.len() && a.iter().all(|part| b.contains(part))
    }
    a == b
        || frame(a) == frame(b)
            && same(&a.columns, &b.columns)
            && same(&a.indexes, &b.indexes)
            && same(&a.foreign_keys, &b.foreign_keys)
            && same(&a.checks, &b.checks)
}

/// All of a table but its parts.
fn frame(table: &Table) -> (&str, &[String], [&Option<String>; 3]) {
    (&table.name, &table.key, [&table.charset, &table.collation, &table.clause])
}

/// The last migration that changed a table, and how.
#[derive(Clone, Copy)]
struct Last<'m> {
    migration: &'m str,
    rebuilt: bool,
}

pub(super) fn replay(snapshots: Vec<(&str, Snapshot)>) -> Result<Option<(Dialect, Vec<Table>)>> {
    let Some(dialect) = snapshots.first().map(|(_, first)| first.dialect()).transpose()? else {
        return Ok(None);
    };
    let mut tables: BTreeMap<String, Table> = BTreeMap::new();
    let mut last: HashMap<String, Last<'_>> = HashMap::new();
    for (migration, snapshot) in snapshots {
        if snapshot.dialect()? != dialect {
            return Err(Diagnostic::error(
                codes::WRONG_DIALECT,
                format!(
                    "{migration} is for {}, but those before it are for {dialect}",
                    snapshot.dialect
                ),
            )
            .into());
        }
        let conflict = |table: &str, cause: String| {
            let other =
                last.get(table).map_or("a migration that is missing", |last| last.migration);
            let fault = Diagnostic::error(
                codes::MIGRATION_CONFLICT,
                format!("{migration} conflicts with {other}: {cause}"),
            );
            Error::from(fault.with_help("revert the one of the two that is not released, delete its files and run `migrate diff` again"))
        };
        if let Some(Target { table, .. }) =
            snapshot.targets.iter().flatten().find(|target| !target.is_in(&tables))
        {
            return Err(conflict(
                table,
                format!("one refers to `{table}`, whose name, key or enum the other changes"),
            ));
        }
        for (type_name, known) in &snapshot.enum_uses {
            let holders: Vec<&Table> =
                references::holders_of_enum(tables.values(), type_name).collect();
            let newest =
                holders.iter().max_by_key(|table| last.get(&table.name).map(|last| last.migration));
            if let Some(table) = newest.filter(|_| holders.len() > *known) {
                let cause = format!(
                    "one renames a value of the type {type_name}, which the other gives to a column"
                );
                return Err(conflict(&table.name, cause));
            }
        }
        for change in &snapshot.tables {
            if let (Some(known), Some(before), Some(after)) =
                (&change.referrers, &change.before, &change.after)
                && let Some((holder, key)) = references::overlooked(&tables, known, before, after)
            {
                let cause =
                    format!("one refers to `{}`, whose name or key the other changes", key.table);
                return Err(conflict(&holder.name, cause));
            }
        }

        let (mut touched, mut results) = (HashSet::new(), Vec::new());
        for Change { before, after, rebuilt, .. } in snapshot.tables {
            let Some(before) = before else {
                results.extend(after.map(|after| (after, false)));
                continue;
            };
            let name = &before.name;
            let current = tables.remove(name).ok_or_else(|| {
                conflict(
                    name,
                    format!("one needs the table `{name}`, which the other drops or renames"),
                )
            })?;
            touched.insert(name.clone());
            match after {
                _ if is_same(&current, &before) => {
                    results.extend(after.map(|after| (after, rebuilt)))
                }
                Some(after)
                    if !rebuilt
                        && !last.get(name).is_some_and(|last| last.rebuilt)
                        && frame(&after) == frame(&before)
                        && frame(&current) == frame(&before) =>
                {
                    let stale = references::stale_column(&before, &current, &after)
                        .or_else(|| references::stale_column(&before, &after, &current));
                    if let Some(column) = stale.filter(|_| snapshot.targets.is_some()) {
                        let cause = format!(
                            "one needs the column `{}` of `{name}` as it was, which the other changes",
                            column.name
                        );
                        return Err(conflict(name, cause));
                    }
                    results.push((
                        merged(current, &before, after).map_err(|cause| conflict(name, cause))?,
                        false,
                    ));
                }
                _ => {
                    return Err(conflict(
                        name,
                        format!("both change the table `{name}`, and one of them as a whole"),
                    ));
                }
            }
        }
        let mut changed = Vec::new();
        for (table, rebuilt) in results {
            changed.push((table.name.clone(), rebuilt));
            if let Some(table) = tables.insert(table.name.clone(), table) {
                return Err(conflict(
                    &table.name,
                    format!("both create the table `{}`", table.name),
                ));
            }
        }
        touched.extend(changed.iter().map(|(name, _)| name.clone()));
        for table in tables.values() {
            let has = |table: &Table, names: &[String]| {
                names.iter().all(|name| table.column(name).is_some())
            };
            let is_touched = touched.contains(&table.name);
            let mut keys =
                table.foreign_keys.iter().filter(|key| is_touched || touched.contains(&key.table));
            if let Some(key) = keys.find(|key| {
                !has(table, &key.columns)
                    || !tables.get(&key.table).is_some_and(|target| has(target, &key.references))
            }) {
                return Err(conflict(
                    if is_touched { &key.table } else { &table.name },
                    format!("the foreign key `{}` needs what the other drops or renames", key.name),
                ));
            }
            if let Some(index) =
                table.indexes.iter().find(|index| is_touched && !has(table, &index.columns))
            {
                return Err(conflict(
                    &table.name,
                    format!("the index `{}` needs what the other drops or renames", index.name),
                ));
            }
        }
        last.extend(touched.into_iter().map(|name| (name, Last { migration, rebuilt: false })));
        last.extend(changed.into_iter().map(|(name, rebuilt)| (name, Last { migration, rebuilt })));
    }
    Ok(Some((dialect, tables.into_values().collect())))
}

/// `current`, which another branch made of `before`, with the changes from `before` to `after`.
fn merged(mut current: Table, before: &Table, after: Table) -> Result<Table, String> {
    fn merge<T: Named>(
        table: &str,
        current: &mut Vec<T>,
        before: &[T],
        after: Vec<T>,
    ) -> Result<(), String> {
        let both = |part: &T| format!("both change the {} `{}` of `{table}`", T::NOUN, part.name());
        // Both may have recorded a change that needed no SQL, such as a new enum value.
        let is_agreed = |part: &T| {
            let is_in_both =
                |version: &T| version.name() == part.name() && current.contains(version);
            before.iter().any(|version| version.name() == part.name())
                && after.iter().any(is_in_both)
        };
        let before: Vec<&T> = before.iter().filter(|part| !is_agreed(part)).collect();
        let after: Vec<T> = after.iter().filter(|part| !is_agreed(part)).cloned().collect();

        for &part in before.iter().filter(|part| !after.contains(part)) {
            current.remove(current.iter().position(|own| own == part).ok_or_else(|| both(part))?);
        }
        for part in after.into_iter().filter(|part| !before.contains(&part)) {
            if current.iter().any(|own| own.name().eq_ignore_ascii_case(part.name())) {
                return Err(both(&part));
            }
            current.push(part);
        }
        Ok(())
    }
    if after.origin != before.origin {
        current.origin = after.origin;
    }
    merge(&before.name, &mut current.columns, &before.columns, after.columns)?;
    merge(&before.name, &mut current.indexes, &before.indexes, after.indexes)?;
    merge(&before.name, &mut current.foreign_keys, &before.foreign_keys, after.foreign_keys)?;
    merge(&before.name, &mut current.checks, &before.checks, after.checks)?;
    Ok(current)
}
