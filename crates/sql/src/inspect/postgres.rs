//! The tables of the current schema of a PostgreSQL database.

use schemast::Result;

use super::{Catalogue, key_clause};
use crate::Flavour::Postgres;
use crate::database::{Connection, Row};
use crate::tables::{Check, Column, EnumValue, ForeignKey, Index, Table};
use crate::tokens::unwrapped;

const OURS: &str = "t.relnamespace = current_schema()::regnamespace AND t.relkind IN ('r', 'p') AND NOT t.relispartition";

/// A query for the names of the columns of `table` whose numbers are in `numbers`, as JSON.
fn names(table: &str, numbers: &str) -> String {
    format!(
        "(SELECT json_agg(a.attname ORDER BY k.n) FROM unnest({numbers}) WITH ORDINALITY k(number, n) JOIN pg_attribute a ON a.attrelid = {table} AND a.attnum = k.number)"
    )
}

fn list(row: &Row, at: usize) -> Vec<String> {
    serde_json::from_str(&row.text(at)).unwrap_or_default()
}

fn rule(letter: &str) -> &'static str {
    match letter {
        "r" => "RESTRICT",
        "c" => "CASCADE",
        "n" => "SET NULL",
        "d" => "SET DEFAULT",
        _ => "NO ACTION",
    }
}

pub(super) fn catalogue(connection: &mut Connection) -> Result<Catalogue> {
    let mut catalogue = Catalogue::default();
    let rows = connection.query(format!("SELECT t.relname FROM pg_class t WHERE {OURS}"))?;
    catalogue.tables.extend(rows.iter().map(|row| Table { name: row.text(0), ..Table::default() }));
    catalogue.tables.sort_by(|a, b| a.name.cmp(&b.name));

    let columns = format!(
        "SELECT t.relname, a.attname, format_type(a.atttypid, a.atttypmod), NOT a.attnotnull, pg_get_expr(d.adbin, d.adrelid), a.attidentity <> '', a.attgenerated <> '',
           (SELECT collname FROM pg_collation WHERE oid = a.attcollation AND oid <> y.typcollation),
           (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = y.oid)
         FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid JOIN pg_type y ON y.oid = a.atttypid
           LEFT JOIN pg_attrdef d ON d.adrelid = t.oid AND d.adnum = a.attnum
         WHERE {OURS} AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum"
    );
    for row in connection.query(columns)? {
        let expression = row.get(4).map(str::to_owned);
        let (default, clause) = if row.flag(6) {
            (
                None,
                expression.map(|sql| {
                    format!("GENERATED ALWAYS AS ({}) STORED", unwrapped(&sql, Postgres))
                }),
            )
        } else {
            (expression, None)
        };
        let values = list(&row, 8)
            .into_iter()
            .map(|value| EnumValue { value, ..EnumValue::default() })
            .collect();
        let column = Column {
            name: row.text(1),
            sql_type: row.text(2),
            nullable: row.flag(3),
            increments: row.flag(5),
            collation: row.get(7).map(str::to_owned),
            default,
            clause,
            values,
            ..Column::default()
        };
        catalogue
            .table(&row.text(0))
            .into_iter()
            .for_each(|table| table.columns.push(column.clone()));
    }

    // A foreign key to a partitioned table has one more for each partition.
    let constraints = format!(
        "SELECT t.relname, c.conname, c.contype, {}, CASE WHEN f.relnamespace = t.relnamespace THEN f.relname::text ELSE f.oid::regclass::text END, {},
           c.confdeltype, c.confupdtype, c.condeferrable, c.condeferred, pg_get_expr(c.conbin, c.conrelid)
         FROM pg_class t JOIN pg_constraint c ON c.conrelid = t.oid LEFT JOIN pg_class f ON f.oid = c.confrelid
         WHERE {OURS} AND c.conparentid = 0 ORDER BY c.conname",
        names("c.conrelid", "c.conkey"),
        names("c.confrelid", "c.confkey"),
    );
    for row in connection.query(constraints)? {
        let Some(table) = catalogue.table(&row.text(0)) else { continue };
        match row.get(2) {
            Some("p") => table.key = list(&row, 3),
            Some("c") => table.checks.push(Check {
                name: row.text(1),
                condition: unwrapped(&row.text(10), Postgres).to_owned(),
            }),
            Some("f") => {
                let deferral =
                    [(row.flag(9), "DEFERRABLE INITIALLY DEFERRED"), (row.flag(8), "DEFERRABLE")]
                        .into_iter()
                        .find(|(holds, _)| *holds);
                let clause =
                    key_clause(rule(&row.text(7)), deferral.map_or("", |(_, words)| words));
                table.foreign_keys.push(ForeignKey {
                    name: row.text(1),
                    columns: list(&row, 3),
                    table: row.text(4),
                    references: list(&row, 5),
                    on_delete: rule(&row.text(6)).to_owned(),
                    clause,
                    edge: None,
                });
            }
            _ => {}
        }
    }

    let indexes = format!(
        "SELECT t.relname, c.relname, {}, i.indisunique, i.indoption, pg_get_expr(i.indpred, i.indrelid), m.amname,
           i.indexprs IS NULL AND i.indnatts = i.indnkeyatts AND i.indisvalid AND NOT i.indisexclusion
             AND NOT EXISTS (SELECT FROM pg_opclass WHERE oid = ANY (i.indclass) AND NOT opcdefault)
         FROM pg_class t JOIN pg_index i ON i.indrelid = t.oid JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am m ON m.oid = c.relam
         WHERE {OURS} AND NOT i.indisprimary ORDER BY c.relname",
        names("t.oid", "i.indkey::int2[]"),
    );
    for row in connection.query(indexes)? {
        let (columns, options) = (list(&row, 2), row.text(4));
        let is_descending =
            |(_, option): &(&String, &str)| option.parse::<u8>().is_ok_and(|bits| bits & 1 == 1);
        let descending = columns
            .iter()
            .zip(options.split(' '))
            .filter(is_descending)
            .map(|(name, _)| name.clone())
            .collect();
        let index = Index {
            name: row.text(1),
            columns,
            unique: row.flag(3),
            descending,
            partial: row.get(5).map(|sql| unwrapped(sql, Postgres).to_owned()),
            method: Some(row.text(6)).filter(|method| method != "btree"),
        };
        match catalogue.table(&row.text(0)) {
            Some(table) if row.flag(7) => table.indexes.push(index),
            _ => catalogue.leave_index(&row.text(0), &index.name),
        }
    }
    for table in &mut catalogue.tables {
        // A `serial` key.
        let key = table.columns.iter_mut().filter(|column| table.key == [column.name.as_str()]);
        key.for_each(|column| {
            column.increments |= column.default.take_if(|sql| sql.starts_with("nextval(")).is_some()
        });
    }
    Ok(catalogue)
}
