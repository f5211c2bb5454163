//! Values for the rows that exist, in a column that is added or that becomes required.

use std::collections::HashMap;

use schemast::{DefaultValue, Diagnostic, Field, FieldType, Result, Value};

use crate::Flavour;
use crate::diff::Steps;
use crate::layout::{literal, now};
use crate::tables::{Column, Table};

/// SQL expressions, by the names of the table and the column.
#[derive(Default)]
pub(crate) struct Fills(HashMap<(String, String), String>);

impl Fills {
    pub(crate) fn get(&self, table: &Table, column: &Column) -> Option<&str> {
        self.0.get(&(table.name.clone(), column.name.clone())).map(String::as_str)
    }

    /// The column as it is first added. A constant goes in as a default, since an `UPDATE` would fire
    /// triggers; any other fill is returned, to be set afterwards.
    pub(super) fn at_first(&self, table: &Table, column: &Column) -> (Column, Option<&str>) {
        let is_of_row =
            |sql: &str| ["(SELECT ", "CAST(", "\"", "`"].iter().any(|start| sql.starts_with(start));
        match self.get(table, column) {
            None => (column.clone(), None),
            Some(fill) if is_of_row(fill) => (
                Column { nullable: true, default: None, increments: false, ..column.clone() },
                Some(fill),
            ),
            Some(fill) => (
                Column { default: Some(fill.to_owned()), increments: false, ..column.clone() },
                None,
            ),
        }
    }

    /// Each path is `Type.field` or `table.column`, and each value is written as a default is in a spec.
    pub(crate) fn given(steps: &Steps<'_>, given: &[(String, String)]) -> Result<Fills> {
        let open = steps.kept.iter().flat_map(|table| {
            let required = table
                .columns
                .kept
                .iter()
                .filter(|(old, new)| old.nullable && !new.nullable)
                .map(|(_, new)| new);
            table.columns.added.iter().chain(required).map(|column| (table.new, *column))
        });
        let paths = |(table, column): (&Table, &Column)| {
            [
                format!("{}.{}", table.name, column.name),
                format!("{}.{}", table.origin.name, column.origin.name),
            ]
        };
        let mut fills = Fills::default();
        for (path, text) in given {
            let Some((table, column)) = open.clone().find(|place| paths(*place).contains(path))
            else {
                let fault = Diagnostic::error(
                    "bad-fill",
                    format!("`{path}` is not a column that this migration adds or makes required"),
                );
                return Err(fault.suggesting(path, open.flat_map(paths)).into());
            };
            let value = value(column, text, steps.flavour).map_err(|error| {
                error.map(|fault| fault.prefixed(&format!("the fill for `{path}`")))
            })?;
            fills.0.insert((table.name.clone(), column.name.clone()), value);
        }
        Ok(fills)
    }

    /// For a migration that undoes another: stand-ins for the values of the required columns that it dropped.
    pub(crate) fn stand_ins(steps: &Steps<'_>) -> Fills {
        let columns = steps
            .kept
            .iter()
            .flat_map(|table| table.columns.added.iter().map(move |column| (table, *column)));
        let is_required = |(table, column): &(&crate::diff::TableSteps<'_>, &Column)| {
            column.needs_value()
                || !column.nullable && !column.increments && is_in_unique(table.new, column)
        };
        let fills = columns.filter(is_required).map(|(table, column)| {
            let key = table.columns.kept.iter().map(|(_, new)| *new).find(|own| {
                table.old.key.len() == 1
                    && table.columns.new_name(&table.old.key[0]) == Some(&own.name)
            });
            (
                (table.new.name.clone(), column.name.clone()),
                stand_in(table.new, column, key, steps.flavour),
            )
        });
        Fills(fills.collect())
    }
}

fn is_in_unique(table: &Table, column: &Column) -> bool {
    table.key.contains(&column.name)
        || table.indexes.iter().any(|index| index.unique && index.columns.contains(&column.name))
}

fn value(column: &Column, text: &str, flavour: Flavour) -> Result<String> {
    let is_bare = text == "now"
        || matches!(
            column.field_type(),
            FieldType::Strings | FieldType::Ints | FieldType::Floats | FieldType::Bytes
        );
    let spec = format!(
        "x:{}:default={}",
        column.kind,
        if is_bare { text.to_owned() } else { format!("'{}'", text.replace('\'', "''")) }
    );
    if !column.values.is_empty() && !column.has_value(text) {
        let values: Vec<&str> = column.values.iter().map(|own| own.value.as_str()).collect();
        return Err(Diagnostic::error("bad-fill", format!("`{text}` is not one of its values"))
            .choosing(text, &values)
            .into());
    }
    Ok(match spec.parse::<Field>()?.get_default() {
        Some(DefaultValue::Value(value)) => literal(value, column, flavour),
        _ => now(column, flavour),
    })
}

/// An empty value, or one made from the row's `key` where rows must differ.
fn stand_in(table: &Table, column: &Column, key: Option<&Column>, flavour: Flavour) -> String {
    let kind = column.field_type();
    let target = table.foreign_keys.iter().find_map(|key| {
        Some((
            &key.table,
            &key.references[key.columns.iter().position(|name| *name == column.name)?],
        ))
    });
    if let Some((target, name)) = target {
        // MySQL reads the table that it updates only through a derived one.
        let name = flavour.name(name);
        return format!(
            "(SELECT {name} FROM (SELECT {name} FROM {} ORDER BY 1 LIMIT 1) AS {})",
            flavour.name(target),
            flavour.name("first")
        );
    }
    let is_number = kind.int_range().is_some()
        || matches!(kind, FieldType::Float | FieldType::Float32 | FieldType::Decimal);
    match key.filter(|_| is_in_unique(table, column)) {
        Some(key) if is_number && key.field_type().int_range().is_some() => {
            return flavour.name(&key.name);
        }
        Some(key) if matches!(kind, FieldType::String | FieldType::Text) => {
            return format!(
                "CAST({} AS {})",
                flavour.name(&key.name),
                if flavour == Flavour::Mysql { "CHAR" } else { "TEXT" }
            );
        }
        _ => {}
    }
    let value: Value = match kind {
        _ if is_number => 0.into(),
        FieldType::Bool => false.into(),
        FieldType::Time | FieldType::Date => return now(column, flavour),
        FieldType::Uuid => "00000000-0000-0000-0000-000000000000".into(),
        FieldType::Json => "null".into(),
        FieldType::Strings | FieldType::Ints | FieldType::Floats => "[]".into(),
        _ => column.values.first().map_or("", |own| &own.value).into(),
    };
    literal(&value, column, flavour)
}
