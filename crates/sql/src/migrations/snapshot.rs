//! What a migration does to the tables. Each has a file of its own, so two branches never edit the same
//! one, and replaying them all shows whether the branches agree.

use std::collections::BTreeMap;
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
    pub(super) tables: Vec<TableChange>,
    /// `None` in a snapshot of the first release, whose merges are judged as they were then.
    #[serde(default)]
    pub(super) targets: Option<Vec<Target>>,
    #[serde(default)]
    pub(super) enum_uses: BTreeMap<String, usize>,
}

/// One table as the migration finds it and as it leaves it.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct TableChange {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) before: Option<Table>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) after: Option<Table>,
    /// Whether it is written anew from `after`, which loses what another branch did to it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) rebuilt: bool,
    /// The foreign keys that were known to refer to it, if the change could disturb one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) referrers: Option<Vec<String>>,
}

impl Snapshot {
    /// The content of the file for these steps.
    pub(super) fn text(steps: &Steps<'_>) -> String {
        // One line for each table keeps the file short in a review.
        let lines: Vec<String> = changes(steps)
            .iter()
            .map(|change| serde_json::to_string(change).unwrap_or_default())
            .collect();

        let mut text = format!(
            "{{\"version\": {VERSION}, \"dialect\": \"{}\", \"tables\": [\n{}\n]",
            steps.flavour.dialect(),
            lines.join(",\n")
        );
        text += &format!(", \"targets\": {}", serde_json::json!(references::targets(steps)));
        let enum_uses = references::enum_uses(steps);
        if !enum_uses.is_empty() {
            text += &format!(", \"enum_uses\": {}", serde_json::json!(enum_uses));
        }
        text + "}\n"
    }

    pub(super) fn read(path: &Path) -> Result<Snapshot> {
        /// What can be read of a snapshot of any version.
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }

        let text = std::fs::read_to_string(path).map_err(|cause| Error::io("read", path, cause))?;
        let text = text.trim_start_matches('\u{feff}');
        let snapshot = serde_json::from_str::<Snapshot>(text);

        let version = match &snapshot {
            Ok(snapshot) => Some(snapshot.version),
            Err(_) => serde_json::from_str::<Head>(text).ok().map(|head| head.version),
        };
        if let Some(version) = version
            && version > VERSION
        {
            let message = format!(
                "{} is of version {version}, and this schemast reads up to {VERSION}",
                path.display()
            );
            let fault = Diagnostic::error(codes::NEWER_VERSION, message);
            return Err(fault.with_help("install a newer schemast").into());
        }

        snapshot.map_err(|cause| {
            let message = format!("{} is damaged: {cause}", path.display());
            let fault = Diagnostic::error(codes::BAD_SNAPSHOT, message);
            fault.with_help("bring it back from version control").into()
        })
    }

    pub(super) fn dialect(&self) -> Result<Dialect> {
        Dialect::from_name(&self.dialect).ok_or_else(|| {
            let message =
                format!("a snapshot is for `{}`, which this schemast does not know", self.dialect);
            Diagnostic::error(codes::BAD_SNAPSHOT, message).into()
        })
    }
}

fn changes(steps: &Steps<'_>) -> Vec<TableChange> {
    let mut changes = Vec::new();
    for &table in &steps.dropped {
        changes.push(TableChange { before: Some(table.clone()), ..TableChange::default() });
    }
    for &table in &steps.created {
        changes.push(TableChange { after: Some(table.clone()), ..TableChange::default() });
    }

    for table in &steps.kept {
        if table.is_unchanged() || is_reordered_only(table) {
            continue;
        }
        changes.push(TableChange {
            before: Some(table.old.clone()),
            after: Some(with_stored_order(table, steps.flavour)),
            rebuilt: steps.flavour == Flavour::Sqlite && crate::render::needs_rebuild(table),
            referrers: references::referrers(steps, table),
        });
    }
    changes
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
pub(super) fn is_same(a: &Table, b: &Table) -> bool {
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
pub(super) fn frame(table: &Table) -> (&str, &[String], [&Option<String>; 3]) {
    (&table.name, &table.key, [&table.charset, &table.collation, &table.clause])
}
