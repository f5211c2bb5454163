//! What PostgreSQL does not take.

use super::{ByName, Fault, OTHER_NAME};
use crate::Flavour::Postgres;
use crate::domain::Domain;
use crate::spelling::{SqlType, names_column};
use crate::tables::{Column, Index, Table};

const SYSTEM_COLUMNS: [&str; 6] = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];
const MOST_COLUMNS: usize = 1600;
const MOST_INDEX_COLUMNS: usize = 32;
const LONGEST_ENUM_VALUE: usize = 63;

pub(super) fn faults(table: &Table, all: &ByName<'_>) -> Vec<Fault> {
    let mut faults = Vec::new();
    if table.columns.len() > MOST_COLUMNS {
        let message = format!(
            "`{}` has more than the {MOST_COLUMNS} columns that PostgreSQL allows",
            table.name
        );
        faults.push(Fault::new("columns", message, "move some fields to another type"));
    }
    for column in &table.columns {
        faults.extend(column_fault(table, column, all));
    }
    for index in &table.indexes {
        faults.extend(index_fault(table, index));
    }

    for key in &table.foreign_keys {
        let Some(target) = all.get(key.table.as_str()) else { continue };
        for (name, target_name) in key.columns.iter().zip(&key.references) {
            let Some((column, referred)) = table.column(name).zip(target.column(target_name))
            else {
                continue;
            };
            let [held, wanted] = [(table, column), (target, referred)]
                .map(|(table, column)| Domain::of(table, column, Postgres));
            let is_known = held != Domain::Unknown && wanted != Domain::Unknown;
            let are_comparable = column.native_enum() == referred.native_enum()
                && (held.is_same_family(&wanted)
                    || held.is_text() && wanted.is_text()
                    || matches!(held, Domain::Integer(_)) && wanted.has_fractions());
            if is_known && !are_comparable {
                let message = format!(
                    "`{}.{name}` is of type {}, so it cannot refer to `{}.{target_name}`, which is of type {}",
                    table.name, column.sql_type, target.name, referred.sql_type
                );
                faults.push(Fault::new("key type", message, "give both the same type"));
            }
        }
    }
    faults
}

fn column_fault(table: &Table, column: &Column, all: &ByName<'_>) -> Option<Fault> {
    let path = format!("`{}.{}`", table.name, column.name);
    if SYSTEM_COLUMNS.contains(&column.name.as_str()) {
        let message = format!("{path} has the name of a system column of PostgreSQL");
        return Some(Fault::new("system column", message, OTHER_NAME));
    }

    if let Some(type_name) = column.native_enum() {
        if let Some(long) =
            column.values.iter().find(|listed| listed.value.len() > LONGEST_ENUM_VALUE)
        {
            let message = format!(
                "the value {:?} of {path} is longer than the {LONGEST_ENUM_VALUE} bytes that an enum type allows",
                long.value
            );
            return Some(Fault::new(
                "enum value",
                message,
                "shorten it, or take the `schema_type` away",
            ));
        }
        if all.contains_key(type_name.trim_matches('"')) {
            let message =
                format!("the enum type of {path} has the name of a table, which is a type too");
            return Some(Fault::new("enum name", message, "give it another `schema_type`"));
        }
    }

    let expression = column.generating_clause()?;
    if column.default.is_some() {
        let message = format!("{path} is generated, so it can have no default");
        return Some(Fault::new("generated default", message, "take the default away"));
    }
    let mut others = table.columns.iter().filter(|other| other.name != column.name);
    let read =
        others.find(|other| other.is_generated() && names_column(expression, &other.name))?;
    let message = format!("{path} is generated from `{}`, which is generated too", read.name);
    Some(Fault::new("generated twice", message, "write it in terms of stored columns"))
}

fn index_fault(table: &Table, index: &Index) -> Option<Fault> {
    let method = index.method.as_deref().unwrap_or("btree");
    let is_built_in = ["hash", "gin", "gist", "spgist", "brin"].contains(&method);
    let has_json = index
        .columns
        .iter()
        .filter_map(|name| table.column(name))
        .any(|column| SqlType::of(&column.sql_type, Postgres).base == "json");
    let cause = if index.columns.len() > MOST_INDEX_COLUMNS {
        format!("has more than {MOST_INDEX_COLUMNS} columns")
    } else if is_built_in && (index.unique || !index.descending.is_empty()) {
        format!("is of the method {method}, which is neither unique nor ordered")
    } else if ["hash", "spgist"].contains(&method) && index.columns.len() > 1 {
        format!("is of the method {method}, which takes one column")
    } else if has_json {
        "has a column of type json, which has no order; jsonb has one".to_owned()
    } else {
        return None;
    };
    let message = format!("PostgreSQL cannot build the index `{}`: it {cause}", index.name);
    Some(Fault::new("index", message, "change the index, or remove it"))
}
