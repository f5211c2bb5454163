//! How a live column differs from the one that it should be.

use schemast::FieldType;

use crate::spelling::{Meaning, SqlType, is_same_default, meaning};
use crate::tables::Column;
use crate::{Flavour, tokens};

/// A message for each difference.
pub(crate) fn of_column(expected: &Column, live: &Column, flavour: Flavour) -> Vec<String> {
    let mut messages = Vec::new();

    if !has_right_type(expected, live, flavour) {
        messages.push(message("the type", &live.sql_type, &expected.sql_type));
    }
    if !has_right_values(expected, live, flavour) {
        messages.push(message("the set of values", &values(live), &values(expected)));
    }
    if expected.nullable != live.nullable && !expected.is_generated() {
        messages.push(message("it", presence(live), presence(expected)));
    }
    if !has_right_default(expected, live, flavour) {
        let found = live.default.as_deref().unwrap_or("none");
        let wanted = expected.default.as_deref().unwrap_or("none");
        messages.push(message("the default", found, wanted));
    }

    let should_increment = should_increment(expected, flavour);
    // A rowid is numbered with or without `AUTOINCREMENT`, and takes the values that it is given too.
    let is_numbered_anyway = should_increment && live.is_rowid;
    if should_increment != live.increments && !is_numbered_anyway {
        messages.push(message("it", numbering(live.increments), numbering(should_increment)));
    }

    // MySQL's catalogue does not say whether a column has its collation from its table.
    if flavour != Flavour::Mysql
        && let Some(wanted) = &expected.collation
        && !live.collation.as_ref().is_some_and(|found| found.eq_ignore_ascii_case(wanted))
    {
        let found = live.collation.as_deref().unwrap_or("the usual one");
        messages.push(message("the collation", found, wanted));
    }
    messages
}

fn message(subject: &str, found: &str, wanted: &str) -> String {
    format!("{subject} is {found}, and should be {wanted}")
}

fn has_right_type(expected: &Column, live: &Column, flavour: Flavour) -> bool {
    let wanted = SqlType::of(&expected.sql_type, flavour);
    let found = SqlType::of(&live.sql_type, flavour);

    // ent leaves the length out on PostgreSQL, and takes the `uuid` of MariaDB where there is one.
    let is_varchar_of_ent = flavour == Flavour::Postgres
        && wanted.base == "varchar"
        && found == SqlType::of("varchar", flavour);
    let is_uuid_of_ent = expected.field_type() == FieldType::Uuid && found.base == "uuid";
    // A `schema_type` may spell the values out, which are compared on their own.
    let is_same_enum =
        live.sql_type == "enum" && !expected.values.is_empty() && wanted.base.starts_with("enum ");

    wanted == found || is_varchar_of_ent || is_uuid_of_ent || is_same_enum
}

fn has_right_values(expected: &Column, live: &Column, flavour: Flavour) -> bool {
    if live.values.is_empty() {
        return true;
    }
    // PostgreSQL never drops a value from its own enums, so there it may have more.
    has_values_of(live, expected) && (flavour != Flavour::Mysql || has_values_of(expected, live))
}

fn has_values_of(column: &Column, other: &Column) -> bool {
    other.values.iter().all(|listed| column.has_value(&listed.value))
}

fn values(column: &Column) -> String {
    column.values.iter().map(|listed| listed.value.as_str()).collect::<Vec<_>>().join(", ")
}

fn presence(column: &Column) -> &'static str {
    if column.nullable { "optional" } else { "required" }
}

fn has_right_default(expected: &Column, live: &Column, flavour: Flavour) -> bool {
    let is_text = matches!(
        expected.field_type(),
        FieldType::String | FieldType::Text | FieldType::Enumeration
    );
    if is_same_default(expected.default.as_deref(), live.default.as_deref(), is_text, flavour) {
        return true;
    }

    let has_none = live.default.as_ref().is_none_or(|sql| meaning(sql, flavour).is_none());
    has_none && ent_omits_default(expected, flavour)
}

/// Of defaults, ent gives the database only numbers, truth values and texts.
fn ent_omits_default(column: &Column, flavour: Flavour) -> bool {
    use FieldType::{Bytes, Floats, Ints, Json, Strings, Time, Uuid};

    let is_now =
        column.default.as_ref().is_some_and(|sql| meaning(sql, flavour) == Some(Meaning::Now));
    is_now || matches!(column.field_type(), Json | Strings | Ints | Floats | Bytes | Uuid | Time)
}

fn should_increment(column: &Column, flavour: Flavour) -> bool {
    let clause = tokens::split(column.clause.as_deref().unwrap_or_default(), flavour);
    column.increments
        || clause.iter().any(|word| word.is("auto_increment"))
        || clause.array_windows().any(|[first, second]| first.is("as") && second.is("identity"))
}

fn numbering(increments: bool) -> &'static str {
    if increments { "numbered by the database" } else { "not numbered by the database" }
}
