//! Keeps new tables and columns from taking names that others have. Messages called `Option` and
//! `Options` are common, and both would get the table `options`.

use std::collections::{HashMap, HashSet};

use schemast::{Definition, Kind, naming};
use schemast_edit::import::numbered_name;
use schemast_vocabulary::settings::SqlSettings;

/// The names that are taken, in lower case. A key column counts as taken at both ends of its edge, which
/// errs on the safe side.
#[derive(Default)]
pub(super) struct StorageNames {
    tables: HashSet<String>,
    /// By the name of the type.
    columns: HashMap<String, HashSet<String>>,
}

impl StorageNames {
    pub(super) fn of(existing: &[Definition]) -> StorageNames {
        let mut names = StorageNames::default();
        for schema in existing.iter().filter(|definition| definition.kind == Kind::Schema) {
            names.add_schema(schema);
        }
        names
    }

    fn add_schema(&mut self, schema: &Definition) {
        self.tables.insert(match SqlSettings::of(&schema.annotations).table {
            Some(table) => table.to_lowercase(),
            None => naming::table(&schema.name),
        });

        let columns = self.columns.entry(schema.name.clone()).or_default();
        for field in &schema.fields {
            columns.insert(field.get_storage_key().unwrap_or(field.name()).to_lowercase());
        }

        for edge in &schema.edges {
            if edge.inverse_of().is_some() || edge.get_field().is_some() {
                continue;
            }
            let name = match edge.get_storage_key() {
                Some(name) => name.to_lowercase(),
                None => naming::key_column(&schema.name, edge.name()),
            };
            self.add_key(&schema.name, edge.target(), name, !edge.is_unique());
        }
    }

    /// `may_join` says that the name may be that of a join table, and not of a column.
    fn add_key(&mut self, owner: &str, target: &str, name: String, may_join: bool) {
        for end in [owner, target] {
            self.columns.entry(end.to_owned()).or_default().insert(name.clone());
        }
        if may_join {
            self.tables.insert(name);
        }
    }

    /// Takes a name for the table of a new type. Returns it if it is neither the usual nor the given one.
    pub(super) fn take_table(&mut self, type_name: &str, given: Option<&str>) -> Option<String> {
        if let Some(given) = given {
            self.tables.insert(given.to_lowercase());
            return None;
        }
        take(&mut self.tables, naming::table(type_name))
    }

    /// Takes a name for the column of a new field. Returns it if it is not the usual one.
    pub(super) fn take_column(&mut self, type_name: &str, field: &str) -> Option<String> {
        take(self.columns.entry(type_name.to_owned()).or_default(), field.to_lowercase())
    }

    /// Takes a name for the key column or join table of a new edge. Returns it if it is not the usual one.
    pub(super) fn take_key(
        &mut self,
        owner: &str,
        edge: &str,
        target: &str,
        may_join: bool,
    ) -> Option<String> {
        let usual = naming::key_column(owner, edge);
        let other = numbered_name(&usual, |name| {
            self.has_column(owner, name)
                || self.has_column(target, name)
                || may_join && self.tables.contains(name)
        });
        self.add_key(owner, target, other.clone().unwrap_or(usual), may_join);
        other
    }

    fn has_column(&self, type_name: &str, column: &str) -> bool {
        self.columns.get(type_name).is_some_and(|columns| columns.contains(column))
    }
}

fn take(taken: &mut HashSet<String>, usual: String) -> Option<String> {
    let other = numbered_name(&usual, |name| taken.contains(name));
    taken.insert(other.clone().unwrap_or(usual));
    other
}
