//! How the schemas differ from the database after an import.

use std::collections::HashMap;

use schemast::{Context, Diagnostic, Result};
use schemast_base::codes;

use super::entities::{Entity, recognise_tables};
use super::indexes::lacks_unique;
use super::names::TakenNames;
use crate::tables::Table;
use crate::{Flavour, drift, layout};

const LEFT_AS_THEY_ARE: &str = "the schemas were left as they are: `migrate diff` changes the database, and `import db --overwrite` changes the schemas";

/// A live table, and the one that the schemas give for it.
struct Pair<'i> {
    entity: Entity<'i>,
    expected: &'i Table,
}

/// What was renamed in the schemas is compared with the table or the column that it still is.
pub(super) fn warn(context: &mut Context, live: &[Table], flavour: Flavour) -> Result<()> {
    let graph = context.graph()?;
    let expected = layout::tables(&graph, flavour.dialect())?;

    let mut pairs = HashMap::new();
    for (table, expected) in live.iter().zip(recognise_tables(live, &expected, Some(&graph))) {
        if let Some(expected) = expected {
            let mut type_names = TakenNames::default();
            let entity = Entity::new(table, Some(expected), Some(&graph), &mut type_names);
            pairs.insert(table.name.as_str(), Pair { entity, expected });
        }
    }

    let mut renamed = Vec::new();
    for table in live {
        let Some(pair) = pairs.get(table.name.as_str()) else {
            renamed.push(table.clone());
            continue;
        };
        for message in pair.pending_renames() {
            let notice = Diagnostic::warning(codes::DIFFERS, message);
            context.notify(notice.with_help("`migrate diff` plans the rename"));
        }
        // Drift does not count an index that only the database has.
        for column in &table.columns {
            if lacks_unique(&column.name, &pair.entity, flavour) {
                let message = format!(
                    "{}.{}: the column is unique, and its field is not",
                    table.name, column.name
                );
                context.notify(
                    Diagnostic::warning(codes::DIFFERS, message).with_help(LEFT_AS_THEY_ARE),
                );
            }
        }
        renamed.push(pair.in_expected_names(&pairs));
    }

    let tables: HashMap<&str, &Table> =
        expected.iter().map(|table| (table.name.as_str(), table)).collect();
    for difference in drift::between(&expected, &renamed, flavour) {
        let is_missing = drift::find_table(&renamed, &difference.table, flavour).is_none();
        let help = match tables.get(difference.table.as_str()) {
            Some(table) if is_missing => help_for_missing(table),
            _ => LEFT_AS_THEY_ARE.to_owned(),
        };
        context.notify(Diagnostic::warning(codes::DIFFERS, difference.to_string()).with_help(help));
    }
    Ok(())
}

/// Nothing tells a table that was dropped from one that is yet to be made.
fn help_for_missing(table: &Table) -> String {
    let origin = &table.origin;
    let path = match &origin.owner {
        Some(owner) => format!("{owner}.{}", origin.name),
        None => origin.name.clone(),
    };
    format!("if it is new, a migration makes it; if it was dropped, run `schemast remove {path}`")
}

impl Pair<'_> {
    fn pending_renames(&self) -> Vec<String> {
        let live = self.entity.live;
        let mut messages = Vec::new();
        if live.name != self.expected.name {
            let name = &self.expected.name;
            messages.push(format!("{}: the table is called `{name}` in the schemas", live.name));
        }
        for column in &live.columns {
            if let Some(expected) = self.entity.expected_column(&column.name)
                && expected.name != column.name
            {
                messages.push(format!(
                    "{}.{}: the column is called `{}` in the schemas",
                    live.name, column.name, expected.name
                ));
            }
        }
        messages
    }

    /// The live table as it would be after the renames. `pairs` goes by the names of live tables.
    fn in_expected_names(&self, pairs: &HashMap<&str, Pair<'_>>) -> Table {
        let entity = &self.entity;
        let mut table = entity.live.clone();
        table.name.clone_from(&self.expected.name);
        table.key = entity.expected_names(&table.key);

        for column in &mut table.columns {
            if let Some(expected) = entity.expected_column(&column.name) {
                column.name.clone_from(&expected.name);
            }
        }
        for index in &mut table.indexes {
            index.columns = entity.expected_names(&index.columns);
            index.descending = entity.expected_names(&index.descending);
            index.partial = index.partial.as_ref().map(|sql| entity.in_expected_names(sql));
        }
        for check in &mut table.checks {
            check.condition = entity.in_expected_names(&check.condition);
        }
        for key in &mut table.foreign_keys {
            key.columns = entity.expected_names(&key.columns);
            if let Some(target) = pairs.get(key.table.as_str()) {
                key.table.clone_from(&target.expected.name);
                key.references = target.entity.expected_names(&key.references);
            }
        }
        table
    }
}
