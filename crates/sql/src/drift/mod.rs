//! How a live database differs from the tables that it should have.

mod columns;

use std::fmt;

pub(crate) use columns::of_column;

use crate::Flavour;
use crate::spelling::essence;
use crate::tables::{Check, ForeignKey, Index, Table};

/// One way in which a database is not as it should be.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The name of the table.
    pub table: String,
    /// The name of the column, if it concerns one.
    pub column: Option<String>,
    /// What is so, and what should be.
    pub message: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.column {
            Some(column) => write!(f, "{}.{column}: {}", self.table, self.message),
            None => write!(f, "{}: {}", self.table, self.message),
        }
    }
}

impl Difference {
    fn in_table(table: &Table, message: impl Into<String>) -> Difference {
        Difference { table: table.name.clone(), column: None, message: message.into() }
    }

    fn in_column(table: &Table, column: &str, message: impl Into<String>) -> Difference {
        Difference { column: Some(column.to_owned()), ..Difference::in_table(table, message) }
    }
}

/// Tables, indexes and constraints that only the database has are no difference.
pub(crate) fn between(expected: &[Table], live: &[Table], flavour: Flavour) -> Vec<Difference> {
    let mut differences = Vec::new();
    for table in expected {
        let Some(live_table) = find_table(live, &table.name, flavour) else {
            differences.push(Difference::in_table(table, "the table is missing"));
            continue;
        };

        differences.extend(of_columns(table, live_table, flavour));
        for message in of_indexes_and_constraints(table, live_table, flavour) {
            differences.push(Difference::in_table(table, message));
        }
    }
    differences
}

/// MySQL can have tables whose names differ only in case, so the exact name comes first.
pub(crate) fn find_table<'t>(
    tables: &'t [Table],
    name: &str,
    flavour: Flavour,
) -> Option<&'t Table> {
    let exact = tables.iter().find(|table| table.name == name);
    exact.or_else(|| tables.iter().find(|table| is_same_name(&table.name, name, flavour)))
}

fn of_columns(expected: &Table, live: &Table, flavour: Flavour) -> Vec<Difference> {
    let mut differences = Vec::new();

    for column in &expected.columns {
        let name = &column.name;
        let messages =
            match live.columns.iter().find(|found| is_same_name(&found.name, name, flavour)) {
                Some(live_column) => of_column(column, live_column, flavour),
                None => vec!["the column is missing".to_owned()],
            };
        for message in messages {
            differences.push(Difference::in_column(expected, name, message));
        }
    }

    for live_column in &live.columns {
        let name = &live_column.name;
        if !expected.columns.iter().any(|column| is_same_name(name, &column.name, flavour)) {
            let message = "the column is not in the schemas";
            differences.push(Difference::in_column(expected, name, message));
        }
    }
    differences
}

fn of_indexes_and_constraints(expected: &Table, live: &Table, flavour: Flavour) -> Vec<String> {
    let mut messages = Vec::new();
    if !are_same_names(&expected.key, &live.key, flavour) {
        messages.push(format!(
            "the primary key is ({}), and should be ({})",
            live.key.join(", "),
            expected.key.join(", ")
        ));
    }

    for index in &expected.indexes {
        messages.extend(of_index(index, live, flavour));
    }
    for key in &expected.foreign_keys {
        messages.extend(of_foreign_key(key, live, flavour));
    }
    for check in &expected.checks {
        if !live.checks.iter().any(|found| is_same_check(found, check, flavour)) {
            messages.push(format!("the check `{}` ({}) is missing", check.name, check.condition));
        }
    }
    messages
}

/// Later migrations drop and rename by name, so that counts where the database has one.
fn of_index(index: &Index, live: &Table, flavour: Flavour) -> Option<String> {
    let name = &index.name;
    let alike: Vec<&Index> =
        live.indexes.iter().filter(|found| is_same_index(found, index, flavour)).collect();
    if alike.iter().any(|found| found.name.is_empty() || is_same_name(&found.name, name, flavour)) {
        return None;
    }

    let kind = if index.unique { "unique index" } else { "index" };
    let columns = index.columns.join(", ");
    if live.indexes.iter().any(|found| found.name == *name) {
        Some(format!("the {kind} `{name}` is not as it should be, over ({columns})"))
    } else if let Some(found) = alike.first() {
        Some(format!("the {kind} `{name}` is called `{}`", found.name))
    } else {
        Some(format!("the {kind} `{name}` over ({columns}) is missing"))
    }
}

fn of_foreign_key(key: &ForeignKey, live: &Table, flavour: Flavour) -> Option<String> {
    let name = &key.name;
    let columns = key.columns.join(", ");

    let alike = live.foreign_keys.iter().filter(|found| is_same_key(found, key, flavour));
    let Some(found) = alike.max_by_key(|found| found.name == *name) else {
        let target = &key.table;
        return Some(format!("the foreign key `{name}` from ({columns}) to `{target}` is missing"));
    };

    // On MySQL the two rules are one.
    let rule = if flavour == Flavour::Mysql {
        key.on_delete.replace("RESTRICT", "NO ACTION")
    } else {
        key.on_delete.clone()
    };
    if found.on_delete != rule {
        return Some(format!(
            "the foreign key from ({columns}) is ON DELETE {}, and should be ON DELETE {rule}",
            found.on_delete
        ));
    }

    if !found.name.is_empty() && !is_same_name(&found.name, name, flavour) {
        return Some(format!("the foreign key `{name}` is called `{}`", found.name));
    }
    None
}

/// Whether two indexes do the same, whatever they are called.
pub(crate) fn is_same_index(a: &Index, b: &Index, flavour: Flavour) -> bool {
    let is_same_condition = match (&a.partial, &b.partial) {
        (Some(a), Some(b)) => flavour != Flavour::Sqlite || essence(a) == essence(b),
        (a, b) => a == b,
    };
    are_same_names(&a.columns, &b.columns, flavour)
        && are_same_names(&a.descending, &b.descending, flavour)
        && a.unique == b.unique
        && a.method == b.method
        && is_same_condition
}

/// Whether two foreign keys link the same columns.
pub(crate) fn is_same_key(a: &ForeignKey, b: &ForeignKey, flavour: Flavour) -> bool {
    are_same_names(&a.columns, &b.columns, flavour)
        && is_same_name(&a.table, &b.table, flavour)
        && are_same_names(&a.references, &b.references, flavour)
}

/// A server rewrites a condition beyond recognition, so there a check goes by its name.
fn is_same_check(a: &Check, b: &Check, flavour: Flavour) -> bool {
    match flavour {
        Flavour::Sqlite => essence(&a.condition) == essence(&b.condition),
        Flavour::Postgres | Flavour::Mysql => is_same_name(&a.name, &b.name, flavour),
    }
}

fn is_same_name(a: &str, b: &str, flavour: Flavour) -> bool {
    a == b || flavour != Flavour::Postgres && a.eq_ignore_ascii_case(b)
}

fn are_same_names(a: &[String], b: &[String], flavour: Flavour) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_name(a, b, flavour))
}
