//! The tables of the current schema of a PostgreSQL database.

use schemast::Result;

use super::{Catalogue, add_to_clause, key_clause};
use crate::Flavour::Postgres;
use crate::database::{Connection, Row};
use crate::tables::{Check, Column, EnumValue, ForeignKey, Index, Table};
use crate::tokens::unwrapped;

/// The condition on `pg_class t` for the tables that are read.
const OURS: &str = "t.relnamespace = current_schema()::regnamespace AND t.relkind IN ('r', 'p') AND NOT t.relispartition";

pub(super) fn catalogue(connection: &mut Connection) -> Result<Catalogue> {
    let mut catalogue = Catalogue::default();
    for row in connection.query(format!("SELECT t.relname FROM pg_class t WHERE {OURS}"))? {
        catalogue.tables.push(Table { name: row.text(0), ..Table::default() });
    }
    catalogue.tables.sort_by(|a, b| a.name.cmp(&b.name));

    read_columns(connection, &mut catalogue)?;
    read_constraints(connection, &mut catalogue)?;
    read_indexes(connection, &mut catalogue)?;
    for table in &mut catalogue.tables {
        recognise_serial_key(table);
    }
    Ok(catalogue)
}

fn read_columns(connection: &mut Connection, catalogue: &mut Catalogue) -> Result<()> {
    let query = format!(
        "SELECT t.relname, a.attname, format_type(a.atttypid, a.atttypmod), NOT a.attnotnull, pg_get_expr(d.adbin, d.adrelid), a.attidentity <> '', a.attgenerated <> '',
           (SELECT collname FROM pg_collation WHERE oid = a.attcollation AND oid <> y.typcollation),
           (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = y.oid)
         FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid JOIN pg_type y ON y.oid = a.atttypid
           LEFT JOIN pg_attrdef d ON d.adrelid = t.oid AND d.adnum = a.attnum
         WHERE {OURS} AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum"
    );

    for row in connection.query(query)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        let mut column = Column {
            name: row.text(1),
            sql_type: row.text(2),
            nullable: row.flag(3),
            increments: row.flag(5),
            collation: row.get(7).map(str::to_owned),
            ..Column::default()
        };

        if let Some(expression) = row.get(4) {
            let is_generated = row.flag(6);
            if is_generated {
                let expression = unwrapped(expression, Postgres);
                column.clause = Some(format!("GENERATED ALWAYS AS ({expression}) STORED"));
            } else {
                column.default = Some(expression.to_owned());
            }
        }
        for value in json_list(&row, 8) {
            column.values.push(EnumValue { value, ..EnumValue::default() });
        }
        table.columns.push(column);
    }
    Ok(())
}

fn read_constraints(connection: &mut Connection, catalogue: &mut Catalogue) -> Result<()> {
    // A foreign key to a partitioned table has one more for each partition.
    let query = format!(
        "SELECT t.relname, c.conname, c.contype, {}, CASE WHEN f.relnamespace = t.relnamespace THEN f.relname::text ELSE f.oid::regclass::text END, {},
           c.confdeltype, c.confupdtype, c.condeferrable, c.condeferred, pg_get_expr(c.conbin, c.conrelid)
         FROM pg_class t JOIN pg_constraint c ON c.conrelid = t.oid LEFT JOIN pg_class f ON f.oid = c.confrelid
         WHERE {OURS} AND c.conparentid = 0 ORDER BY c.conname",
        column_names_query("c.conrelid", "c.conkey"),
        column_names_query("c.confrelid", "c.confkey"),
    );

    for row in connection.query(query)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        match row.get(2) {
            Some("p") => table.key = json_list(&row, 3),
            Some("c") => table.checks.push(Check {
                name: row.text(1),
                condition: unwrapped(&row.text(10), Postgres).to_owned(),
            }),
            Some("f") => table.foreign_keys.push(foreign_key(&row)),
            // Unique and exclusion constraints are found among the indexes.
            _ => {}
        }
    }
    Ok(())
}

/// From a row of the query for constraints.
fn foreign_key(row: &Row) -> ForeignKey {
    let is_deferrable = row.flag(8);
    let is_deferred = row.flag(9);
    let mut clause = key_clause(rule(&row.text(7)));
    if is_deferred {
        add_to_clause(&mut clause, "DEFERRABLE INITIALLY DEFERRED");
    } else if is_deferrable {
        add_to_clause(&mut clause, "DEFERRABLE");
    }

    ForeignKey {
        name: row.text(1),
        columns: json_list(row, 3),
        table: row.text(4),
        references: json_list(row, 5),
        on_delete: rule(&row.text(6)).to_owned(),
        clause,
        edge: None,
    }
}

/// What happens on a delete or an update, which the catalogue gives as a letter.
fn rule(letter: &str) -> &'static str {
    match letter {
        "r" => "RESTRICT",
        "c" => "CASCADE",
        "n" => "SET NULL",
        "d" => "SET DEFAULT",
        _ => "NO ACTION",
    }
}

fn read_indexes(connection: &mut Connection, catalogue: &mut Catalogue) -> Result<()> {
    let query = format!(
        "SELECT t.relname, c.relname, {}, i.indisunique, i.indoption, pg_get_expr(i.indpred, i.indrelid), m.amname,
           i.indexprs IS NULL AND i.indnatts = i.indnkeyatts AND i.indisvalid AND NOT i.indisexclusion
             AND NOT EXISTS (SELECT FROM pg_opclass WHERE oid = ANY (i.indclass) AND NOT opcdefault)
         FROM pg_class t JOIN pg_index i ON i.indrelid = t.oid JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am m ON m.oid = c.relam
         WHERE {OURS} AND NOT i.indisprimary ORDER BY c.relname",
        column_names_query("t.oid", "i.indkey::int2[]"),
    );

    for row in connection.query(query)? {
        let columns = json_list(&row, 2);
        let index = Index {
            name: row.text(1),
            descending: descending_columns(&columns, &row.text(4)),
            columns,
            unique: row.flag(3),
            partial: row.get(5).map(|sql| unwrapped(sql, Postgres).to_owned()),
            method: Some(row.text(6)).filter(|method| method != "btree"),
        };

        let is_plain = row.flag(7);
        match catalogue.table(&row.text(0)) {
            Some(table) if is_plain => table.indexes.push(index),
            _ => catalogue.leave_index(&row.text(0), &index.name),
        }
    }
    Ok(())
}

/// `options` has a number for each column, whose lowest bit stands for `DESC`.
fn descending_columns(columns: &[String], options: &str) -> Vec<String> {
    let mut descending = Vec::new();
    for (column, option) in columns.iter().zip(options.split(' ')) {
        if option.parse::<u8>().is_ok_and(|bits| bits & 1 == 1) {
            descending.push(column.clone());
        }
    }
    descending
}

/// The catalogue shows a `serial` as an integer whose default draws from a sequence.
fn recognise_serial_key(table: &mut Table) {
    for column in &mut table.columns {
        let draws_number = column.default.as_ref().is_some_and(|sql| sql.starts_with("nextval("));
        if draws_number && table.key == [column.name.as_str()] {
            column.default = None;
            column.increments = true;
        }
    }
}

/// A query for the names of the columns of `table` whose numbers are in `numbers`, as JSON.
fn column_names_query(table: &str, numbers: &str) -> String {
    format!(
        "(SELECT json_agg(a.attname ORDER BY k.n) FROM unnest({numbers}) WITH ORDINALITY k(number, n) JOIN pg_attribute a ON a.attrelid = {table} AND a.attnum = k.number)"
    )
}

/// The strings of a JSON array. An aggregate of no rows is NULL.
fn json_list(row: &Row, column: usize) -> Vec<String> {
    serde_json::from_str(&row.text(column)).unwrap_or_default()
}
