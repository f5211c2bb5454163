//! Reading the tables of a live database from its catalogue.
//!
//! A column's `kind` is left empty. An index or a constraint that has no name of its own has `""`.

mod mysql;
mod postgres;
mod sqlite;
mod sqlite_text;

use schemast::Result;
pub(crate) use sqlite::table as sqlite_table;
pub(crate) use sqlite_text::definitions;

use crate::Flavour;
use crate::database::{Connection, Row};
use crate::tables::Table;

#[derive(Debug, Default)]
pub(crate) struct Catalogue {
    /// In the order of their names.
    pub(crate) tables: Vec<Table>,
    /// What else the database has, and why it is not among the tables.
    pub(crate) left_out: Vec<String>,
}

pub(crate) fn tables(connection: &mut Connection) -> Result<Catalogue> {
    let mut catalogue = match connection.flavour {
        Flavour::Sqlite => sqlite::catalogue(connection),
        Flavour::Postgres => postgres::catalogue(connection),
        Flavour::Mysql => mysql::catalogue(connection),
    }?;

    catalogue
        .tables
        .retain(|table| !["_sqlx_migrations", "_schemast_progress"].contains(&table.name.as_str()));
    catalogue.tables.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(catalogue)
}

impl Catalogue {
    /// The tables must be in the order of their names.
    fn table(&mut self, name: &str) -> Option<&mut Table> {
        let position = self.tables.binary_search_by(|table| table.name.as_str().cmp(name)).ok()?;
        Some(&mut self.tables[position])
    }

    fn leave_index(&mut self, table: &str, index: &str) {
        self.left_out
            .push(format!("the index `{index}` of `{table}` is over more than plain columns"));
    }
}

/// The part of a foreign key after its delete rule.
fn key_clause(on_update: &str) -> Option<String> {
    let is_usual = ["NO ACTION", ""].contains(&on_update);
    if is_usual { None } else { Some(format!("ON UPDATE {on_update}")) }
}

fn add_to_clause(clause: &mut Option<String>, words: &str) {
    match clause {
        Some(clause) => *clause += &format!(" {words}"),
        None => *clause = Some(words.to_owned()),
    }
}

/// What each of the rows has in one column.
fn texts<'r>(rows: impl IntoIterator<Item = &'r Row>, column: usize) -> Vec<String> {
    rows.into_iter().map(|row| row.text(column)).collect()
}
