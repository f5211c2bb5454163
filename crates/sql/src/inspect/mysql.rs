//! The tables of a MySQL or MariaDB database.

use schemast::Result;

use super::{Catalogue, key_clause};
use crate::Flavour::Mysql;
use crate::database::{Connection, Row};
use crate::tables::{Check, Column, EnumValue, ForeignKey, Index, Table};
use crate::tokens::{self, Kind, unwrapped};

pub(super) fn catalogue(connection: &mut Connection) -> Result<Catalogue> {
    let mut catalogue = Catalogue::default();
    let is_mariadb =
        connection.query("SELECT VERSION()")?.iter().any(|row| row.text(0).contains("MariaDB"));
    let rows = connection.query("SELECT table_name, table_collation, engine FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type <> 'VIEW'")?;
    catalogue.tables.extend(rows.iter().map(|row| {
        Table {
            name: row.text(0),
            collation: row.get(1).map(str::to_owned),
            clause: row
                .get(2)
                .filter(|engine| *engine != "InnoDB")
                .map(|engine| format!("ENGINE = {engine}")),
            ..Table::default()
        }
    }));
    catalogue.tables.sort_by(|a, b| a.name.cmp(&b.name));

    let columns = "SELECT table_name, column_name, column_type, is_nullable, column_default, extra, collation_name, column_comment, generation_expression
        FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position";
    for row in connection.query(columns)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        let collation =
            row.get(6).filter(|own| Some(*own) != table.collation.as_deref()).map(str::to_owned);
        table.columns.push(Column { collation, ..column(&row, is_mariadb) });
    }

    let indexes = "SELECT table_name, index_name, column_name, non_unique, collation, sub_part, index_type
        FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY BINARY table_name, index_name, seq_in_index";
    for parts in
        connection.query(indexes)?.chunk_by(|a, b| (a.get(0), a.get(1)) == (b.get(0), b.get(1)))
    {
        let (first, names) = (&parts[0], |wanted: fn(&&Row) -> bool| {
            parts.iter().filter(wanted).map(|part| part.text(2)).collect()
        });
        let method = Some(first.text(6).to_lowercase())
            .filter(|method| ["fulltext", "spatial"].contains(&method.as_str()));
        let is_plain = parts
            .iter()
            .all(|part| part.get(2).is_some() && (part.get(5).is_none() || method.is_some()));
        let index = Index {
            name: first.text(1),
            columns: names(|_| true),
            unique: !first.flag(3),
            descending: names(|part| part.get(4) == Some("D")),
            partial: None,
            method,
        };
        match catalogue.table(&first.text(0)) {
            Some(table) if index.name == "PRIMARY" && is_plain => table.key = index.columns,
            Some(table) if is_plain => table.indexes.push(index),
            _ => catalogue.leave_index(&first.text(0), &index.name),
        }
    }

    let keys = "SELECT k.table_name, k.constraint_name, k.column_name, IF(k.referenced_table_schema = k.table_schema, k.referenced_table_name, CONCAT(k.referenced_table_schema, '.', k.referenced_table_name)),
          k.referenced_column_name, r.delete_rule, r.update_rule
        FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r
          ON r.constraint_schema = DATABASE() AND r.constraint_name = k.constraint_name AND r.table_name = k.table_name
        WHERE k.table_schema = DATABASE() AND k.referenced_table_name IS NOT NULL ORDER BY BINARY k.table_name, k.constraint_name, k.ordinal_position";
    for parts in
        connection.query(keys)?.chunk_by(|a, b| (a.get(0), a.get(1)) == (b.get(0), b.get(1)))
    {
        let (first, names) = (&parts[0], |at| parts.iter().map(|part| part.text(at)).collect());
        // Here the two mean the same.
        let [on_delete, on_update] =
            [5, 6].map(|at| first.text(at).replace("RESTRICT", "NO ACTION"));
        let key = ForeignKey {
            name: first.text(1),
            columns: names(2),
            table: first.text(3),
            references: names(4),
            on_delete,
            clause: key_clause(&on_update, ""),
            edge: None,
        };
        catalogue
            .table(&first.text(0))
            .into_iter()
            .for_each(|table| table.foreign_keys.push(key.clone()));
    }

    let checks = match is_mariadb {
        true => "SELECT table_name, constraint_name, check_clause, level FROM information_schema.check_constraints WHERE constraint_schema = DATABASE() ORDER BY 2",
        false => "SELECT t.table_name, c.constraint_name, c.check_clause FROM information_schema.check_constraints c JOIN information_schema.table_constraints t
              USING (constraint_schema, constraint_name) WHERE c.constraint_schema = DATABASE() AND t.constraint_type = 'CHECK' ORDER BY 2",
    };
    for row in connection.query(checks)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        let condition = if is_mariadb {
            row.text(2)
        } else {
            unwrapped(&row.text(2).replace("\\'", "'"), Mysql).to_owned()
        };
        // MariaDB keeps a column's own check in its definition, and makes JSON of a text and such a check.
        // The check keeps its name when its column is renamed.
        let named = table.columns.iter_mut().filter(|column| {
            row.get(3) == Some("Column") && condition.contains(&Mysql.name(&column.name))
        });
        match named.max_by_key(|column| column.name == row.text(1)) {
            Some(column) if condition == format!("json_valid({})", Mysql.name(&column.name)) => {
                (column.sql_type, column.collation) = ("json".to_owned(), None)
            }
            Some(column) => {
                column.clause = Some(
                    format!("{} CHECK ({condition})", column.clause.take().unwrap_or_default())
                        .trim()
                        .to_owned(),
                )
            }
            None => table.checks.push(Check { name: row.text(1), condition }),
        }
    }
    Ok(catalogue)
}

fn column(row: &Row, is_mariadb: bool) -> Column {
    let (mut sql_type, extra, mut values) = (row.text(2), row.text(5).to_lowercase(), Vec::new());
    if sql_type.starts_with("enum(") {
        let texts =
            tokens::split(&sql_type, Mysql).into_iter().filter(|token| token.kind == Kind::Text);
        values = texts
            .map(|token| EnumValue { value: token.unescaped(), ..EnumValue::default() })
            .collect();
        sql_type = "enum".to_owned();
    }
    // MariaDB gives SQL. MySQL gives the bare value, or SQL with one more level of escapes.
    let default = row.get(4).map(|text| match () {
        () if is_mariadb || text.starts_with("b'") && sql_type.starts_with("bit") => {
            text.to_owned()
        }
        () if extra.contains("default_generated") => text.replace("\\'", "'").replace("\\\\", "\\"),
        () => Mysql.text(text),
    });
    let storage = if extra.contains("virtual") { "VIRTUAL" } else { "STORED" };
    let clauses = [
        row.get(8)
            .filter(|sql| !sql.is_empty())
            .map(|sql| format!("GENERATED ALWAYS AS ({}) {storage}", sql.replace("\\'", "'"))),
        extra.split_once("on update ").map(|(_, value)| {
            format!(
                "ON UPDATE {}",
                value.split([' ', ',']).next().unwrap_or(value).replace("()", "").to_uppercase()
            )
        }),
        extra.contains("invisible").then(|| "INVISIBLE".to_owned()),
        row.get(7)
            .filter(|text| !text.is_empty())
            .map(|text| format!("COMMENT {}", Mysql.text(text))),
    ];
    let clause = Some(clauses.into_iter().flatten().collect::<Vec<_>>().join(" "))
        .filter(|clause| !clause.is_empty());
    Column {
        name: row.text(1),
        sql_type,
        values,
        nullable: row.flag(3),
        default,
        increments: extra.contains("auto_increment"),
        clause,
        ..Column::default()
    }
}
