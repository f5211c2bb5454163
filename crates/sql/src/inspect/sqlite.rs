//! The tables of a SQLite database. Its pragmas say nothing of checks, collations and computed columns,
//! so those come from the text that created the table.

use super::{Catalogue, key_clause};
use crate::Flavour::Sqlite;
use crate::database::{Connection, Failure};
use crate::tables::{Check, Column, ForeignKey, Index, Table};
use crate::tokens::{self, Token, closing};

pub(super) fn catalogue(connection: &mut Connection) -> schemast::Result<Catalogue> {
    let mut catalogue = Catalogue::default();
    for row in connection.query("SELECT name, type FROM pragma_table_list WHERE schema = 'main' AND type IN ('table', 'virtual') AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'")? {
        match row.get(1) {
            Some("table") => {
                let table = read(connection, &row.text(0), &mut catalogue)?;
                catalogue.tables.extend(table);
            }
            _ => catalogue.left_out.push(format!("`{}` is a virtual table", row.text(0))),
        }
    }
    // A foreign key may spell its target in any case, and leave its columns out.
    let targets = catalogue.tables.clone();
    for key in catalogue.tables.iter_mut().flat_map(|table| &mut table.foreign_keys) {
        if let Some(target) =
            targets.iter().find(|table| table.name.eq_ignore_ascii_case(&key.table))
        {
            let spelled = |name: &String| {
                target
                    .columns
                    .iter()
                    .find(|column| column.name.eq_ignore_ascii_case(name))
                    .map_or(name, |column| &column.name)
                    .clone()
            };
            (key.table, key.references) =
                (target.name.clone(), key.references.iter().map(spelled).collect());
        }
    }
    Ok(catalogue)
}

pub(crate) fn table(connection: &mut Connection, name: &str) -> Result<Option<Table>, Failure> {
    read(connection, name, &mut Catalogue::default())
}

fn read(
    connection: &mut Connection,
    name: &str,
    catalogue: &mut Catalogue,
) -> Result<Option<Table>, Failure> {
    let own = Sqlite.text(name);
    let Some(create) = connection
        .query(format!(
            "SELECT sql FROM sqlite_master WHERE type = 'table' AND name = {own} COLLATE NOCASE"
        ))?
        .pop()
    else {
        return Ok(None);
    };
    let mut table =
        Table { name: name.to_owned(), key: key_of(connection, name)?, ..Table::default() };
    for row in connection.query(format!(
        "SELECT name, type, \"notnull\", dflt_value FROM pragma_table_xinfo({own}) ORDER BY cid"
    ))? {
        // By an old fault SQLite lets a key be NULL, which nothing relies on.
        let nullable = !row.flag(2) && !table.key.contains(&row.text(0));
        table.columns.push(Column {
            name: row.text(0),
            sql_type: row.text(1),
            nullable,
            default: row.get(3).map(str::to_owned),
            ..Column::default()
        });
    }
    let keys = connection.query(format!("SELECT id, \"from\", \"table\", \"to\", on_delete, on_update FROM pragma_foreign_key_list({own}) ORDER BY id DESC, seq"))?;
    for parts in keys.chunk_by(|a, b| a.get(0) == b.get(0)) {
        let (first, names) = (&parts[0], |at| parts.iter().map(|part| part.text(at)).collect());
        let references =
            if first.get(3).is_some() { names(3) } else { key_of(connection, &first.text(2))? };
        table.foreign_keys.push(ForeignKey {
            name: String::new(),
            columns: names(1),
            table: first.text(2),
            references,
            on_delete: first.text(4),
            clause: key_clause(&first.text(5), ""),
            edge: None,
        });
    }
    for row in connection.query(format!("SELECT l.name, l.\"unique\", m.sql FROM pragma_index_list({own}) l JOIN sqlite_master m USING (name) WHERE origin <> 'pk' ORDER BY l.name"))? {
        let parts = connection.query(format!("SELECT name, \"desc\" FROM pragma_index_xinfo({}) WHERE key ORDER BY seqno", Sqlite.text(&row.text(0))))?;
        let (sql, name) = (row.text(2), if row.get(2).is_some() { row.text(0) } else { String::new() });
        let words = tokens::split(&sql, Sqlite);
        let condition = words.iter().position(|token| token.is("where"));
        if parts.iter().any(|part| part.get(0).is_none()) || words[..condition.unwrap_or(words.len())].iter().any(|token| token.is("collate")) {
            catalogue.leave_index(&table.name, &name);
            continue;
        }
        let [columns, descending] = [false, true].map(|only| parts.iter().filter(|part| !only || part.flag(1)).map(|part| part.text(0)).collect());
        table.indexes.push(Index { name, columns, unique: row.flag(1), descending, partial: condition.map(|at| sql[words[at].end()..].trim().to_owned()), method: None });
    }
    read_text(&mut table, &create.text(0));
    Ok(Some(table))
}

fn key_of(connection: &mut Connection, table: &str) -> Result<Vec<String>, Failure> {
    Ok(connection
        .query(format!(
            "SELECT name FROM pragma_table_xinfo({}) WHERE pk > 0 ORDER BY pk",
            Sqlite.text(table)
        ))?
        .iter()
        .map(|row| row.text(0))
        .collect())
}

/// The tokens of each column and constraint between the parenthesis at `open` and its partner.
pub(crate) fn definitions<'t, 's>(words: &'t [Token<'s>], open: usize) -> Vec<&'t [Token<'s>]> {
    let mut depth = 0;
    let is_end = |token: &Token<'_>| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth == 0 && token.text == ","
    };
    words[open + 1..closing(words, open).max(open + 1)]
        .split(is_end)
        .filter(|part| !part.is_empty())
        .collect()
}

fn read_text(table: &mut Table, sql: &str) {
    let words = tokens::split(sql, Sqlite);
    let Some(open) = words.iter().position(|token| token.text == "(") else { return };
    table.clause = Some(sql[words[closing(&words, open)].end()..].trim().to_owned())
        .filter(|options| !options.is_empty());
    let mut keys = table.foreign_keys.iter_mut();
    for (position, part) in definitions(&words, open).into_iter().enumerate() {
        // The columns come first, and the foreign keys are in the order of the text.
        let mut column =
            table.columns.get_mut(position).filter(|column| part[0].unquoted() == column.name);
        let (mut at, mut key, mut extras) = (usize::from(column.is_some()), None, Vec::new());
        while let Some(token) = part.get(at) {
            let group =
                part.get(at + 1).filter(|next| next.text == "(").map(|_| closing(part, at + 1));
            let inside = group.map_or("", |end| {
                sql[part[at + 1].end()..part[end].start.max(part[at + 1].end())].trim()
            });
            let next = |count: usize| part.get(at + count).map(Token::unquoted).unwrap_or_default();
            let name = at
                .checked_sub(2)
                .filter(|&before| part[before].is("constraint"))
                .map(|before| part[before + 1].unquoted());
            match token.text.to_lowercase().as_str() {
                _ if token.kind != tokens::Kind::Word => {}
                "check" if group.is_some() => table
                    .checks
                    .push(Check { name: name.unwrap_or_default(), condition: inside.to_owned() }),
                "collate" => column.iter_mut().for_each(|column| column.collation = Some(next(1))),
                "as" if let Some(end) = group => {
                    let storage = if part.get(end + 1).is_some_and(|word| word.is("stored")) {
                        "STORED"
                    } else {
                        "VIRTUAL"
                    };
                    extras.push(format!("GENERATED ALWAYS AS ({inside}) {storage}"));
                }
                "references" => key = keys.next(),
                "deferred" => key.iter_mut().for_each(|key| {
                    key.clause = Some(
                        format!(
                            "{} DEFERRABLE INITIALLY DEFERRED",
                            key.clause.take().unwrap_or_default()
                        )
                        .trim()
                        .to_owned(),
                    )
                }),
                "conflict" if part[at - 1].is("on") => {
                    let rule = format!("ON CONFLICT {}", next(1).to_uppercase());
                    extras.push(if at > 1 && part[at - 2].is("null") {
                        format!("NOT NULL {rule}")
                    } else {
                        format!("UNIQUE {rule}")
                    });
                }
                _ => {}
            }
            at = if token.text == "(" { closing(part, at) } else { at } + 1;
        }
        let counts = part.iter().any(|token| token.is("autoincrement"));
        match column {
            Some(column) => {
                column.clause = Some(extras.join(" ")).filter(|clause| !clause.is_empty())
            }
            // A rule on a constraint of the table has no place in the schemas, so it stops a rebuild.
            None => table.unmodelled.extend(extras),
        }
        table
            .columns
            .iter_mut()
            .filter(|column| counts && table.key == [column.name.as_str()])
            .for_each(|column| column.increments = true);
    }
}
