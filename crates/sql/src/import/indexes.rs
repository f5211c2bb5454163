//! From the indexes of a live table to those of its schema.

use schemast::{Diagnostic, index};
use schemast_base::codes;

use super::Importer;
use super::entities::Entity;
use crate::layout::unique_name;
use crate::tables::{Index, Table};
use crate::{Flavour, drift};

impl Importer<'_> {
    pub(super) fn describe_indexes(&mut self, position: usize) {
        let flavour = self.flavour;
        let live = self.entities[position].live;

        for index in &live.indexes {
            let entity = &self.entities[position];
            if is_known(index, entity, flavour)
                || is_made_for_foreign_key(index, live, flavour)
                || unique_column(index, entity, flavour).is_some()
            {
                continue;
            }

            match entry_for(index, entity, flavour) {
                Some(entry) => {
                    // What is new in the database looks just like what was removed by hand.
                    if entity.current.is_some() {
                        let message = format!("`{}` gets the index `{entry}`", entity.name);
                        self.notices.push(Diagnostic::note(codes::ADDED_BY_IMPORT, message));
                    }
                    self.found_type(position).indexes.push(entry);
                }
                None => self.skip(&format!(
                    "the index `{}` of `{}` is over the key column of an edge",
                    index.name, live.name
                )),
            }
        }
    }
}

/// Whether the schema has an index of this name, or one just like it.
fn is_known(index: &Index, entity: &Entity<'_>, flavour: Flavour) -> bool {
    let Some(current) = entity.current else { return false };
    let renamed = Index {
        columns: entity.expected_names(&index.columns),
        descending: entity.expected_names(&index.descending),
        ..index.clone()
    };
    current.table.indexes.iter().any(|expected| {
        expected.name == index.name || drift::is_same_index(expected, &renamed, flavour)
    })
}

/// MySQL makes one for each foreign key, and names it after the key or its first column.
fn is_made_for_foreign_key(index: &Index, table: &Table, flavour: Flavour) -> bool {
    if flavour != Flavour::Mysql || index.unique {
        return false;
    }
    table.foreign_keys.iter().any(|key| {
        let has_its_name = key.name == index.name || index.columns.first() == Some(&index.name);
        key.columns == index.columns && has_its_name
    })
}

/// Whether a live column is unique, and the schema that exists does not make it so.
pub(super) fn lacks_unique(column: &str, entity: &Entity<'_>, flavour: Flavour) -> bool {
    entity.live.indexes.iter().any(|index| {
        unique_column(index, entity, flavour) == Some(column) && !is_known(index, entity, flavour)
    })
}

/// The column of the field whose `unique` would give just this index.
fn unique_column<'i>(index: &'i Index, entity: &Entity<'_>, flavour: Flavour) -> Option<&'i str> {
    let live = entity.live;
    let [column] = &index.columns[..] else { return None };

    let is_plain = index.unique && index.partial.is_none() && index.descending.is_empty();
    let has_usual_name =
        index.name.is_empty() || index.name == unique_name(&live.name, &index.columns, flavour);
    let has_field = entity.field(column).is_some();
    (is_plain && index.columns != live.key && has_usual_name && has_field).then_some(column)
}

/// `None` if one of its columns has no field.
fn entry_for(index: &Index, entity: &Entity<'_>, flavour: Flavour) -> Option<schemast::Index> {
    let live = entity.live;
    let mut entry = index::fields(entity.fields(&index.columns)?);
    if index.unique {
        entry = entry.unique();
    }
    if !index.descending.is_empty() {
        entry = entry.descending(entity.fields(&index.descending)?);
    }
    if let Some(condition) = &index.partial {
        entry = entry.partial(entity.in_expected_names(condition));
    }
    if let Some(method) = &index.method {
        entry = entry.method(method);
    }

    // Indexes over the same columns are told apart by their names alone.
    let is_alone = live.indexes.iter().filter(|other| other.columns == index.columns).count() == 1;
    let usual_name = format!("{}_{}", entity.name.to_lowercase(), index.columns.join("_"));
    if is_alone && (index.name.is_empty() || index.name == usual_name) {
        Some(entry)
    } else if index.name.is_empty() {
        Some(entry.storage_key(unique_name(&live.name, &index.columns, flavour)))
    } else {
        Some(entry.storage_key(&index.name))
    }
}
