//! How a live database differs from the tables that it should have.

use std::fmt;

use schemast::FieldType;

use crate::Flavour;
use crate::spelling::{Meaning, SqlType, essence, is_same_default, meaning};
use crate::tables::{Column, ForeignKey, Index, Table};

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
        write!(
            f,
            "{}{}: {}",
            self.table,
            self.column.iter().map(|name| format!(".{name}")).collect::<String>(),
            self.message
        )
    }
}

fn is_same_name(a: &str, b: &str, flavour: Flavour) -> bool {
    a == b || flavour != Flavour::Postgres && a.eq_ignore_ascii_case(b)
}

fn are_same_names(a: &[String], b: &[String], flavour: Flavour) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_name(a, b, flavour))
}

pub(crate) fn between(expected: &[Table], live: &[Table], flavour: Flavour) -> Vec<Difference> {
    let mut differences = Vec::new();
    for table in expected {
        let mut report = |column: Option<&Column>, message| {
            differences.push(Difference {
                table: table.name.clone(),
                column: column.map(|own| own.name.clone()),
                message,
            })
        };
        let found = live
            .iter()
            .find(|own| own.name == table.name)
            .or_else(|| live.iter().find(|own| is_same_name(&own.name, &table.name, flavour)));
        let Some(live) = found else {
            report(None, "the table is missing".to_owned());
            continue;
        };
        for column in &table.columns {
            match live.columns.iter().find(|own| is_same_name(&own.name, &column.name, flavour)) {
                Some(own) => of_column(column, own, flavour)
                    .into_iter()
                    .for_each(|message| report(Some(column), message)),
                None => report(Some(column), "the column is missing".to_owned()),
            }
        }
        for column in live.columns.iter().filter(|own| {
            !table.columns.iter().any(|column| is_same_name(&own.name, &column.name, flavour))
        }) {
            report(Some(column), "the column is not in the schemas".to_owned());
        }
        if !are_same_names(&table.key, &live.key, flavour) {
            report(
                None,
                format!(
                    "the primary key is ({}), and should be ({})",
                    live.key.join(", "),
                    table.key.join(", ")
                ),
            );
        }
        let indexes = table.indexes.iter().filter_map(|index| of_index(index, live, flavour));
        let keys = table.foreign_keys.iter().filter_map(|key| of_foreign_key(key, live, flavour));
        // A server rewrites a condition beyond recognition, so there a check goes by its name.
        let checks = table.checks.iter().filter(|check| {
            !live.checks.iter().any(|own| {
                if flavour == Flavour::Sqlite {
                    essence(&own.condition) == essence(&check.condition)
                } else {
                    is_same_name(&own.name, &check.name, flavour)
                }
            })
        });
        let checks = checks
            .map(|check| format!("the check `{}` ({}) is missing", check.name, check.condition));
        indexes.chain(keys).chain(checks).for_each(|message| report(None, message));
    }
    differences
}

pub(crate) fn of_column(expected: &Column, live: &Column, flavour: Flavour) -> Vec<String> {
    let mut messages = Vec::new();
    let mut differ = |what: &str, is: &str, should: &str| {
        messages.push(format!("{what} is {is}, and should be {should}"))
    };
    let (kind, [wanted, found]) = (
        expected.field_type(),
        [expected, live].map(|column| SqlType::of(&column.sql_type, flavour)),
    );
    // ent leaves the length out on PostgreSQL, and takes the `uuid` of MariaDB where there is one.
    let is_as_ent = flavour == Flavour::Postgres
        && wanted.base == "varchar"
        && found == SqlType::of("varchar", flavour)
        || kind == FieldType::Uuid && found.base == "uuid";
    // A `schema_type` may spell the values out, which are compared below.
    let is_same_enum =
        live.sql_type == "enum" && !expected.values.is_empty() && wanted.base.starts_with("enum ");
    if wanted != found && !is_as_ent && !is_same_enum {
        differ("the type", &live.sql_type, &expected.sql_type);
    }
    let values = |column: &Column| {
        column.values.iter().map(|own| own.value.as_str()).collect::<Vec<_>>().join(", ")
    };
    let has_all = |a: &Column, b: &Column| b.values.iter().all(|own| a.has_value(&own.value));
    // PostgreSQL never drops a value from its own enums.
    if !live.values.is_empty()
        && (!has_all(live, expected) || flavour == Flavour::Mysql && !has_all(expected, live))
    {
        differ("the set of values", &values(live), &values(expected));
    }
    let presence = |column: &Column| if column.nullable { "optional" } else { "required" };
    if expected.nullable != live.nullable && !expected.is_generated() {
        differ("it", presence(live), presence(expected));
    }
    // Of defaults, ent gives the database only numbers, truth values and texts.
    let is_now =
        expected.default.as_ref().is_some_and(|sql| meaning(sql, flavour) == Some(Meaning::Now));
    let is_optional = is_now
        || matches!(
            kind,
            FieldType::Json
                | FieldType::Strings
                | FieldType::Ints
                | FieldType::Floats
                | FieldType::Bytes
                | FieldType::Uuid
                | FieldType::Time
        );
    let is_text = matches!(kind, FieldType::String | FieldType::Text | FieldType::Enumeration);
    let has_none = live.default.as_ref().is_none_or(|sql| meaning(sql, flavour).is_none());
    if !(is_same_default(expected.default.as_deref(), live.default.as_deref(), is_text, flavour)
        || is_optional && has_none)
    {
        differ(
            "the default",
            live.default.as_deref().unwrap_or("none"),
            expected.default.as_deref().unwrap_or("none"),
        );
    }
    let counts = expected.increments
        || expected.clause.as_ref().is_some_and(|clause| {
            ["AUTO_INCREMENT", "AS IDENTITY"]
                .iter()
                .any(|words| clause.to_uppercase().contains(words))
        });
    if counts != live.increments {
        let counting = |counts| {
            if counts { "numbered by the database" } else { "not numbered by the database" }
        };
        differ("it", counting(live.increments), counting(counts));
    }
    if let Some(collation) = expected.collation.as_ref().filter(|own| {
        flavour != Flavour::Mysql
            && !live.collation.as_ref().is_some_and(|live| live.eq_ignore_ascii_case(own))
    }) {
        differ("the collation", live.collation.as_deref().unwrap_or("the usual one"), collation);
    }
    messages
}

pub(crate) fn is_same_index(a: &Index, b: &Index, flavour: Flavour) -> bool {
    let is_same_condition = match (&a.partial, &b.partial) {
        (Some(a), Some(b)) => flavour != Flavour::Sqlite || essence(a) == essence(b),
        (a, b) => a == b,
    };
    are_same_names(&a.columns, &b.columns, flavour)
        && are_same_names(&a.descending, &b.descending, flavour)
        && (a.unique, &a.method) == (b.unique, &b.method)
        && is_same_condition
}

/// Later migrations drop and rename by name, so that counts where the database has one.
fn of_index(index: &Index, live: &Table, flavour: Flavour) -> Option<String> {
    let (name, mut alike) =
        (&index.name, live.indexes.iter().filter(|own| is_same_index(own, index, flavour)));
    if alike.clone().any(|own| own.name.is_empty() || is_same_name(&own.name, name, flavour)) {
        return None;
    }
    let kind = if index.unique { "unique index" } else { "index" };
    Some(match (live.indexes.iter().any(|own| own.name == *name), alike.next()) {
        (true, _) => format!(
            "the {kind} `{name}` is not as it should be, over ({})",
            index.columns.join(", ")
        ),
        (_, Some(own)) => format!("the {kind} `{name}` is called `{}`", own.name),
        _ => format!("the {kind} `{name}` over ({}) is missing", index.columns.join(", ")),
    })
}

pub(crate) fn is_same_key(a: &ForeignKey, b: &ForeignKey, flavour: Flavour) -> bool {
    are_same_names(&a.columns, &b.columns, flavour)
        && is_same_name(&a.table, &b.table, flavour)
        && are_same_names(&a.references, &b.references, flavour)
}

fn of_foreign_key(key: &ForeignKey, live: &Table, flavour: Flavour) -> Option<String> {
    let alike = live.foreign_keys.iter().filter(|own| is_same_key(own, key, flavour));
    let rule = if flavour == Flavour::Mysql {
        key.on_delete.replace("RESTRICT", "NO ACTION")
    } else {
        key.on_delete.clone()
    };
    let (name, columns) = (&key.name, key.columns.join(", "));
    match alike.max_by_key(|own| own.name == *name) {
        None => {
            Some(format!("the foreign key `{name}` from ({columns}) to `{}` is missing", key.table))
        }
        Some(own) if own.on_delete != rule => Some(format!(
            "the foreign key from ({columns}) is ON DELETE {}, and should be ON DELETE {rule}",
            own.on_delete
        )),
        Some(own) if !own.name.is_empty() && !is_same_name(&own.name, name, flavour) => {
            Some(format!("the foreign key `{name}` is called `{}`", own.name))
        }
        Some(_) => None,
    }
}
