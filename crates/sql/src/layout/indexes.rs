//! The indexes of a table: those that are declared, and those that make columns unique.

use schemast::{Diagnostic, Location, Member, Node, Result, Storage};
use schemast_base::codes;
use schemast_model::graph::column_name;

use super::literals::is_mysql_large_type;
use super::{Layout, Schema, fragment, unique_name};
use crate::Flavour;
use crate::tables::{Index, Table};

impl Layout<'_> {
    /// The declared indexes, and then those of unique fields that none of them covers.
    pub(super) fn add_indexes(&mut self, schema: Schema<'_>) -> Result<()> {
        let Schema { node, table_index, .. } = schema;
        for declared in &node.indexes {
            let index = self.declared_index(node, declared)?;
            if index.method.is_none() {
                let table = &self.tables[table_index];
                self.expect_indexable(table, &index.columns, &declared.location)?;
            }
            self.tables[table_index].indexes.push(index);
        }

        for field in node.fields.iter().filter(|field| field.is_unique()) {
            let columns = vec![column_name(field).to_owned()];
            self.expect_indexable(&self.tables[table_index], &columns, &field.location)?;
            self.make_unique(table_index, columns);
        }
        Ok(())
    }

    fn declared_index(&mut self, node: &Node, declared: &Member<schemast::Index>) -> Result<Index> {
        let location = &declared.location;
        let mut columns = self.columns_of(node, &declared.get_fields());
        columns.extend(self.columns_of(node, &declared.get_edges()));
        let name = match declared.get_storage_key() {
            Some(name) => self.names.given(name, location)?,
            None => {
                self.names.derived(&format!("{}_{}", node.name.to_lowercase(), columns.join("_")))
            }
        };

        let mut partial = None;
        if let Some(condition) = declared.get_partial() {
            let condition = fragment(condition, self.flavour, location)?;
            if self.flavour != Flavour::Mysql {
                partial = Some(condition);
            } else if declared.is_unique() {
                // An index of all rows serves the same queries, but would forbid more.
                let message = "MySQL has no partial indexes, and without its condition this one would forbid too much";
                let fault = Diagnostic::error(codes::UNSUPPORTED, message);
                return Err(fault.at(location.clone()).into());
            }
        }

        Ok(Index {
            name,
            columns,
            unique: declared.is_unique(),
            descending: self.columns_of(node, &declared.get_descending()),
            partial,
            method: declared.get_method().and_then(|method| index_method(method, self.flavour)),
        })
    }

    /// The columns of the fields and edges with these names.
    fn columns_of(&self, node: &Node, names: &[&str]) -> Vec<String> {
        let mut columns = Vec::new();
        for name in names {
            if let Some(field) = node.field(name) {
                columns.push(column_name(field).to_owned());
            } else if let Some(Storage::OwnKey(key)) = node.edge(name).map(|link| &link.storage) {
                columns.extend(key.iter().map(|part| self.names.shortened(&part.column)));
            }
        }
        columns
    }

    /// Adds a unique index, unless the key or another index does its work.
    pub(super) fn make_unique(&mut self, table_index: usize, columns: Vec<String>) {
        let table = &mut self.tables[table_index];
        if table.is_unique(&columns) {
            return;
        }

        // On MySQL the name of an index need only be free within its table.
        let wanted = unique_name(&table.name, &columns, self.flavour);
        let is_free_in_table = table.indexes.iter().all(|index| index.name != wanted);
        let name = if self.flavour == Flavour::Mysql && is_free_in_table {
            self.names.shortened(&wanted)
        } else {
            self.names.derived(&wanted)
        };
        table.indexes.push(Index { name, columns, unique: true, ..Index::default() });
    }

    /// MySQL indexes no column of unlimited length.
    pub(super) fn expect_indexable(
        &self,
        table: &Table,
        columns: &[String],
        location: &Location,
    ) -> Result<()> {
        if self.flavour != Flavour::Mysql {
            return Ok(());
        }
        for column in columns.iter().filter_map(|name| table.column(name)) {
            if is_mysql_large_type(&column.sql_type.to_lowercase()) {
                let message = format!(
                    "MySQL cannot index `{}`, which is of type {}",
                    column.name, column.sql_type
                );
                let help =
                    "make it a string, or give it a `max_len` or a `schema_type` of limited length";
                let fault = Diagnostic::error(codes::UNSUPPORTED, message);
                return Err(fault.at(location.clone()).with_help(help).into());
            }
        }
        Ok(())
    }
}

/// The method in lower case, unless it is the usual one or belongs to another database.
fn index_method(given: &str, flavour: Flavour) -> Option<String> {
    let method = given.to_lowercase();
    let belongs_to = match method.as_str() {
        "btree" => return None,
        "fulltext" | "spatial" => Flavour::Mysql,
        // Extensions of PostgreSQL bring methods of their own, so no list of them is whole.
        _ => Flavour::Postgres,
    };
    (flavour == belongs_to).then_some(method)
}
