//! The tables of a MySQL or MariaDB database.

use schemast::Result;

use super::{Catalogue, add_to_clause, key_clause, texts};
use crate::Flavour::Mysql;
use crate::database::{Connection, Row};
use crate::tables::{Check, Column, EnumValue, ForeignKey, Index, Table};
use crate::tokens::{self, Kind, unwrapped};

/// The two have catalogues that differ in places.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Server {
    Mysql,
    Mariadb,
}

pub(super) fn catalogue(connection: &mut Connection) -> Result<Catalogue> {
    let version = connection.query("SELECT VERSION()")?;
    let is_mariadb = version.iter().any(|row| row.text(0).contains("MariaDB"));
    let server = if is_mariadb { Server::Mariadb } else { Server::Mysql };

    let mut catalogue = Catalogue::default();
    read_tables(connection, &mut catalogue)?;
    read_columns(connection, &mut catalogue, server)?;
    read_indexes(connection, &mut catalogue)?;
    read_foreign_keys(connection, &mut catalogue)?;
    read_checks(connection, &mut catalogue, server)?;
    Ok(catalogue)
}

fn read_tables(connection: &mut Connection, catalogue: &mut Catalogue) -> Result<()> {
    let query = "SELECT table_name, table_collation, engine
        FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type <> 'VIEW'";

    for row in connection.query(query)? {
        let unusual_engine = row.get(2).filter(|engine| *engine != "InnoDB");
        catalogue.tables.push(Table {
            name: row.text(0),
            collation: row.get(1).map(str::to_owned),
            clause: unusual_engine.map(|engine| format!("ENGINE = {engine}")),
            ..Table::default()
        });
    }
    catalogue.tables.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(())
}

fn read_columns(
    connection: &mut Connection,
    catalogue: &mut Catalogue,
    server: Server,
) -> Result<()> {
    let query = "SELECT table_name, column_name, column_type, is_nullable, column_default, extra, collation_name, column_comment, generation_expression
        FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position";

    for row in connection.query(query)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        let extra = row.text(5).to_lowercase();
        let mut column = Column {
            name: row.text(1),
            sql_type: row.text(2),
            nullable: row.flag(3),
            increments: extra.contains("auto_increment"),
            clause: column_clause(&extra, &row.text(8), &row.text(7)),
            ..Column::default()
        };

        if column.sql_type.starts_with("enum(") {
            column.values = enum_values(&column.sql_type);
            column.sql_type = "enum".to_owned();
        }
        if let Some(default) = row.get(4) {
            column.default = Some(default_as_sql(default, &column.sql_type, &extra, server));
        }
        if row.get(6) != table.collation.as_deref() {
            column.collation = row.get(6).map(str::to_owned);
        }
        table.columns.push(column);
    }
    Ok(())
}

fn enum_values(sql_type: &str) -> Vec<EnumValue> {
    let strings =
        tokens::split(sql_type, Mysql).into_iter().filter(|token| token.kind == Kind::Text);
    strings.map(|string| EnumValue { value: string.unescaped(), ..EnumValue::default() }).collect()
}

/// MariaDB gives SQL. MySQL gives the bare value, or SQL with one more level of escapes.
fn default_as_sql(default: &str, sql_type: &str, extra: &str, server: Server) -> String {
    let is_bits = default.starts_with("b'") && sql_type.starts_with("bit");
    if server == Server::Mariadb || is_bits {
        default.to_owned()
    } else if extra.contains("default_generated") {
        default.replace("\\'", "'").replace("\\\\", "\\")
    } else {
        Mysql.text(default)
    }
}

/// `extra` is in lower case. `expression` and `comment` are empty if the column has none.
fn column_clause(extra: &str, expression: &str, comment: &str) -> Option<String> {
    let mut clause = None;

    if !expression.is_empty() {
        let expression = expression.replace("\\'", "'");
        let storage = if extra.contains("virtual") { "VIRTUAL" } else { "STORED" };
        add_to_clause(&mut clause, &format!("GENERATED ALWAYS AS ({expression}) {storage}"));
    }
    if let Some((_, rest)) = extra.split_once("on update ") {
        let value = rest.split([' ', ',']).next().unwrap_or(rest).replace("()", "").to_uppercase();
        add_to_clause(&mut clause, &format!("ON UPDATE {value}"));
    }
    if extra.contains("invisible") {
        add_to_clause(&mut clause, "INVISIBLE");
    }
    if !comment.is_empty() {
        add_to_clause(&mut clause, &format!("COMMENT {}", Mysql.text(comment)));
    }
    clause
}

fn read_indexes(connection: &mut Connection, catalogue: &mut Catalogue) -> Result<()> {
    let query = "SELECT table_name, index_name, column_name, non_unique, collation, sub_part, index_type
        FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY BINARY table_name, index_name, seq_in_index";

    for parts in connection.query(query)?.chunk_by(have_same_table_and_name) {
        let first = &parts[0];
        let index_type = first.text(6).to_lowercase();
        let is_special = ["fulltext", "spatial"].contains(&index_type.as_str());
        let index = Index {
            name: first.text(1),
            columns: texts(parts, 2),
            unique: !first.flag(3),
            descending: texts(parts.iter().filter(|part| part.get(4) == Some("D")), 2),
            partial: None,
            method: is_special.then_some(index_type),
        };

        let has_expression = parts.iter().any(|part| part.get(2).is_none());
        let has_prefix = !is_special && parts.iter().any(|part| part.get(5).is_some());
        let is_plain = !has_expression && !has_prefix;
        match catalogue.table(&first.text(0)) {
            Some(table) if is_plain && index.name == "PRIMARY" => table.key = index.columns,
            Some(table) if is_plain => table.indexes.push(index),
            _ => catalogue.leave_index(&first.text(0), &index.name),
        }
    }
    Ok(())
}

fn read_foreign_keys(connection: &mut Connection, catalogue: &mut Catalogue) -> Result<()> {
    let query = "SELECT k.table_name, k.constraint_name, k.column_name, IF(k.referenced_table_schema = k.table_schema, k.referenced_table_name, CONCAT(k.referenced_table_schema, '.', k.referenced_table_name)),
          k.referenced_column_name, r.delete_rule, r.update_rule
        FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r
          ON r.constraint_schema = DATABASE() AND r.constraint_name = k.constraint_name AND r.table_name = k.table_name
        WHERE k.table_schema = DATABASE() AND k.referenced_table_name IS NOT NULL ORDER BY BINARY k.table_name, k.constraint_name, k.ordinal_position";

    for parts in connection.query(query)?.chunk_by(have_same_table_and_name) {
        let first = &parts[0];
        let Some(table) = catalogue.table(&first.text(0)) else { continue };
        // Here the two rules mean the same.
        let on_delete = first.text(5).replace("RESTRICT", "NO ACTION");
        let on_update = first.text(6).replace("RESTRICT", "NO ACTION");

        table.foreign_keys.push(ForeignKey {
            name: first.text(1),
            columns: texts(parts, 2),
            table: first.text(3),
            references: texts(parts, 4),
            on_delete,
            clause: key_clause(&on_update),
            edge: None,
        });
    }
    Ok(())
}

/// An index or a key has one row for each of its columns.
fn have_same_table_and_name(a: &Row, b: &Row) -> bool {
    a.get(0) == b.get(0) && a.get(1) == b.get(1)
}

fn read_checks(
    connection: &mut Connection,
    catalogue: &mut Catalogue,
    server: Server,
) -> Result<()> {
    let query = match server {
        Server::Mariadb => "SELECT table_name, constraint_name, check_clause, level FROM information_schema.check_constraints WHERE constraint_schema = DATABASE() ORDER BY 2",
        Server::Mysql => "SELECT t.table_name, c.constraint_name, c.check_clause FROM information_schema.check_constraints c JOIN information_schema.table_constraints t
              USING (constraint_schema, constraint_name) WHERE c.constraint_schema = DATABASE() AND t.constraint_type = 'CHECK' ORDER BY 2",
    };

    for row in connection.query(query)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        let condition = match server {
            Server::Mariadb => row.text(2),
            Server::Mysql => unwrapped(&row.text(2).replace("\\'", "'"), Mysql).to_owned(),
        };
        let check = Check { name: row.text(1), condition };

        if row.get(3) == Some("Column")
            && let Some(column) = holder_of(&check, table)
        {
            add_to_column(&check, column);
        } else {
            table.checks.push(check);
        }
    }
    Ok(())
}

/// The column in whose definition MariaDB keeps a check. The check is named after it, but keeps that
/// name when the column is renamed.
fn holder_of<'t>(check: &Check, table: &'t mut Table) -> Option<&'t mut Column> {
    let columns = table.columns.iter_mut();
    let mentioned = columns.filter(|column| check.condition.contains(&Mysql.name(&column.name)));
    mentioned.max_by_key(|column| column.name == check.name)
}

/// MariaDB makes JSON of a text and a check.
fn add_to_column(check: &Check, column: &mut Column) {
    if check.condition == format!("json_valid({})", Mysql.name(&column.name)) {
        column.sql_type = "json".to_owned();
        column.collation = None;
    } else {
        add_to_clause(&mut column.clause, &format!("CHECK ({})", check.condition));
    }
}
