//! Keeps new tables and columns from taking names that others have. Messages called `Option` and
//! `Options` are common, and both would get the table `options`.

use std::collections::{HashMap, HashSet};

use schemast::{Definition, Kind, naming};

/// Names in lower case. A key column counts as taken at both ends of its edge, which errs on the
/// safe side.
#[derive(Default)]
pub(super) struct Storage {
    tables: HashSet<String>,
    columns: HashMap<String, HashSet<String>>,
}

impl Storage {
    pub(super) fn of(existing: &[Definition]) -> Storage {
        let mut storage = Storage::default();
        for own in existing.iter().filter(|own| own.kind == Kind::Schema) {
            let table = own
                .annotations
                .iter()
                .find(|annotation| annotation.name() == "sql::table")
                .and_then(|table| table.value()?.as_str());
            storage
                .tables
                .insert(table.map_or_else(|| naming::table(&own.name), str::to_lowercase));
            let columns = own
                .fields
                .iter()
                .map(|field| field.get_storage_key().unwrap_or(field.name()).to_lowercase());
            storage.columns.entry(own.name.clone()).or_default().extend(columns);
            for edge in own
                .edges
                .iter()
                .filter(|edge| edge.inverse_of().is_none() && edge.get_field().is_none())
            {
                let name = edge
                    .get_storage_key()
                    .map_or_else(|| naming::key_column(&own.name, edge.name()), str::to_lowercase);
                storage.take_key(&own.name, edge.target(), name, !edge.is_unique());
            }
        }
        storage
    }

    fn take_key(&mut self, owner: &str, target: &str, name: String, may_join: bool) {
        for end in [owner, target] {
            self.columns.entry(end.to_owned()).or_default().insert(name.clone());
        }
        self.tables.extend(may_join.then_some(name));
    }

    /// Another name for the table of a new type, if it needs one.
    pub(super) fn table(&mut self, type_name: &str, given: Option<&str>) -> Option<String> {
        let name = given.map_or_else(|| naming::table(type_name), str::to_lowercase);
        let other =
            alternative(&name, |name| self.tables.contains(name)).filter(|_| given.is_none());
        self.tables.insert(other.clone().unwrap_or(name));
        other
    }

    /// Another name for the column of a new field, if it needs one.
    pub(super) fn column(&mut self, type_name: &str, field: &str) -> Option<String> {
        let (columns, name) =
            (self.columns.entry(type_name.to_owned()).or_default(), field.to_lowercase());
        let other = alternative(&name, |name| columns.contains(name));
        columns.insert(other.clone().unwrap_or(name));
        other
    }

    /// Another name for the key column or join table of a new edge, if it needs one.
    pub(super) fn key(
        &mut self,
        owner: &str,
        edge: &str,
        target: &str,
        may_join: bool,
    ) -> Option<String> {
        let name = naming::key_column(owner, edge);
        let is_column = |name: &str| {
            [owner, target]
                .iter()
                .any(|end| self.columns.get(*end).is_some_and(|columns| columns.contains(name)))
        };
        let other =
            alternative(&name, |name| is_column(name) || may_join && self.tables.contains(name));
        self.take_key(owner, target, other.clone().unwrap_or(name), may_join);
        other
    }
}

/// `name` with a number, if it is taken.
pub(super) fn alternative(name: &str, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    is_taken(name)
        .then(|| (2..).map(|number| format!("{name}_{number}")).find(|other| !is_taken(other)))?
}
