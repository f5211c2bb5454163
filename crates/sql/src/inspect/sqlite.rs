//! The tables of a SQLite database, from its pragmas and from the text that created them.

use super::{Catalogue, key_clause, sqlite_text, texts};
use crate::Flavour::Sqlite;
use crate::database::{Connection, Failure};
use crate::tables::{Column, ForeignKey, Index, Table};
use crate::tokens;

pub(super) fn catalogue(connection: &mut Connection) -> schemast::Result<Catalogue> {
    let query = "SELECT name, type FROM pragma_table_list
        WHERE schema = 'main' AND type IN ('table', 'virtual') AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'";

    let mut catalogue = Catalogue::default();
    for row in connection.query(query)? {
        let name = row.text(0);
        if row.get(1) != Some("table") {
            catalogue.left_out.push(format!("`{name}` is a virtual table"));
        } else if let Some(table) = read(connection, &name, &mut catalogue)? {
            catalogue.tables.push(table);
        }
    }

    let targets = catalogue.tables.clone();
    for key in catalogue.tables.iter_mut().flat_map(|table| &mut table.foreign_keys) {
        spell_as_declared(key, &targets);
    }
    Ok(catalogue)
}

/// A foreign key may spell its target in any case.
fn spell_as_declared(key: &mut ForeignKey, tables: &[Table]) {
    let Some(target) = tables.iter().find(|table| table.name.eq_ignore_ascii_case(&key.table))
    else {
        return;
    };

    key.table = target.name.clone();
    for name in &mut key.references {
        let declared = target.columns.iter().find(|column| column.name.eq_ignore_ascii_case(name));
        if let Some(column) = declared {
            *name = column.name.clone();
        }
    }
}

/// One table, if the database has it.
pub(crate) fn table(connection: &mut Connection, name: &str) -> Result<Option<Table>, Failure> {
    read(connection, name, &mut Catalogue::default())
}

/// `catalogue` learns of the indexes that are left out.
fn read(
    connection: &mut Connection,
    name: &str,
    catalogue: &mut Catalogue,
) -> Result<Option<Table>, Failure> {
    let query = format!(
        "SELECT sql FROM sqlite_master WHERE type = 'table' AND name = {} COLLATE NOCASE",
        Sqlite.text(name)
    );
    let Some(create) = connection.query(query)?.pop() else { return Ok(None) };

    let key = primary_key(connection, name)?;
    let mut table = Table {
        name: name.to_owned(),
        columns: columns(connection, name, &key)?,
        key,
        foreign_keys: foreign_keys(connection, name)?,
        indexes: indexes(connection, name, catalogue)?,
        ..Table::default()
    };
    sqlite_text::complete(&mut table, &create.text(0));
    Ok(Some(table))
}

fn primary_key(connection: &mut Connection, table: &str) -> Result<Vec<String>, Failure> {
    let query = format!(
        "SELECT name FROM pragma_table_xinfo({}) WHERE pk > 0 ORDER BY pk",
        Sqlite.text(table)
    );
    Ok(texts(&connection.query(query)?, 0))
}

fn columns(
    connection: &mut Connection,
    table: &str,
    key: &[String],
) -> Result<Vec<Column>, Failure> {
    let query = format!(
        "SELECT name, type, \"notnull\", dflt_value FROM pragma_table_xinfo({}) ORDER BY cid",
        Sqlite.text(table)
    );

    // Any key but the rowid has an index, even in a table without a rowid.
    let key_indexes = connection.query(format!(
        "SELECT name FROM pragma_index_list({}) WHERE origin = 'pk'",
        Sqlite.text(table)
    ))?;

    let mut columns = Vec::new();
    for row in connection.query(query)? {
        let name = row.text(0);
        // By an old fault SQLite lets a key be NULL, which nothing relies on.
        let nullable = !row.flag(2) && !key.contains(&name);
        columns.push(Column {
            is_rowid: key_indexes.is_empty() && key == [name.as_str()],
            name,
            sql_type: row.text(1),
            nullable,
            default: row.get(3).map(str::to_owned),
            ..Column::default()
        });
    }
    Ok(columns)
}

/// In the order in which the text of the table has them.
fn foreign_keys(connection: &mut Connection, table: &str) -> Result<Vec<ForeignKey>, Failure> {
    let query = format!(
        "SELECT id, \"from\", \"table\", \"to\", on_delete, on_update FROM pragma_foreign_key_list({}) ORDER BY id DESC, seq",
        Sqlite.text(table)
    );

    let mut keys = Vec::new();
    for parts in connection.query(query)?.chunk_by(|a, b| a.get(0) == b.get(0)) {
        let first = &parts[0];
        let target = first.text(2);
        // A key that leaves the columns of its target out means the primary key.
        let references = if first.get(3).is_some() {
            texts(parts, 3)
        } else {
            primary_key(connection, &target)?
        };

        keys.push(ForeignKey {
            name: String::new(),
            columns: texts(parts, 1),
            table: target,
            references,
            on_delete: first.text(4),
            clause: key_clause(&first.text(5)),
            edge: None,
        });
    }
    Ok(keys)
}

fn indexes(
    connection: &mut Connection,
    table: &str,
    catalogue: &mut Catalogue,
) -> Result<Vec<Index>, Failure> {
    let query = format!(
        "SELECT l.name, l.\"unique\", m.sql FROM pragma_index_list({}) l JOIN sqlite_master m USING (name) WHERE origin <> 'pk' ORDER BY l.name",
        Sqlite.text(table)
    );

    let mut indexes = Vec::new();
    for row in connection.query(query)? {
        let parts = connection.query(format!(
            "SELECT name, \"desc\" FROM pragma_index_xinfo({}) WHERE key ORDER BY seqno",
            Sqlite.text(&row.text(0))
        ))?;
        // The index of a `UNIQUE` constraint has no text, and a name that SQLite made up.
        let name = if row.get(2).is_some() { row.text(0) } else { String::new() };

        let create = row.text(2);
        let words = tokens::split(&create, Sqlite);
        let has_expression = parts.iter().any(|part| part.get(0).is_none());
        let has_collation =
            words.iter().take_while(|word| !word.is("where")).any(|word| word.is("collate"));
        if has_expression || has_collation {
            catalogue.leave_index(table, &name);
            continue;
        }

        let where_keyword = words.iter().find(|word| word.is("where"));
        indexes.push(Index {
            name,
            columns: texts(&parts, 0),
            unique: row.flag(1),
            descending: texts(parts.iter().filter(|part| part.flag(1)), 0),
            partial: where_keyword.map(|keyword| create[keyword.end()..].trim().to_owned()),
            method: None,
        });
    }
    Ok(indexes)
}
