//! The column of a field, from what the graph knows of it.

use schemast::{DefaultValue, Diagnostic, Field, Location, Result};
use schemast_base::codes;
use schemast_model::graph::{ColumnFacts, ColumnPlace, column_name};
use schemast_vocabulary::settings::SqlSettings;

use super::{fragment, fragment_for, literal, now, origin};
use crate::spelling::{Meaning, meaning};
use crate::tables::{Column, EnumValue};
use crate::{Flavour, tokens};

/// The column that a field would get which is in no graph yet.
pub(crate) fn column(
    field: &Field,
    is_whole_key: bool,
    flavour: Flavour,
    location: &Location,
) -> Result<Column> {
    let settings = SqlSettings::of(field.get_annotations());
    let place = ColumnPlace { flavour, is_whole_key, is_in_strict_table: false };
    from_facts(field, &settings, &ColumnFacts::of(field, &settings, place), flavour, location)
}

pub(super) fn from_facts(
    field: &Field,
    settings: &SqlSettings<'_>,
    facts: &ColumnFacts,
    flavour: Flavour,
    location: &Location,
) -> Result<Column> {
    let dialect = flavour.dialect();
    if let Some(given) = field.get_schema_type(dialect) {
        fragment(given, flavour, location)?;
    }
    let Some(sql_type) = facts.sql_type.as_deref() else {
        let message = format!(
            "`{}` is of type `{}`, and has no `schema_type` for {dialect}",
            field.name(),
            field.field_type()
        );
        return Err(Diagnostic::error(codes::UNSUPPORTED, message).at(location.clone()).into());
    };

    let mut column = Column {
        name: column_name(field).to_owned(),
        origin: origin(field.name(), field.get_renamed_from(), field.get_former_names()),
        kind: field.field_type().name().to_owned(),
        sql_type: sql_type.to_owned(),
        values: enum_values(field),
        nullable: field.is_optional(),
        increments: facts.increments,
        collation: settings.collation.get(dialect).map(str::to_owned),
        clause: fragment_for(&settings.clause, flavour, location)?,
        ..Column::default()
    };
    if flavour == Flavour::Mysql {
        column.charset = settings.charset.get(dialect).map(str::to_owned);
    }
    column.default = match fragment_for(&settings.default_expr, flavour, location)? {
        Some(expression) => Some(default_of_expression(&expression, &column, flavour)),
        None => default_of_field(field, &column, flavour),
    };
    Ok(column)
}

fn enum_values(field: &Field) -> Vec<EnumValue> {
    let mut values = Vec::new();
    for schemast::EnumValue { value, .. } in field.values() {
        let former_names = field.get_value_former_names(&value);
        values.push(EnumValue {
            was: field.get_value_renamed_from(&value).map(str::to_owned),
            former_names: former_names.into_iter().map(str::to_owned).collect(),
            value,
        });
    }
    values
}

fn default_of_expression(expression: &str, column: &Column, flavour: Flavour) -> String {
    // MySQL wants the current time with the precision of the column.
    if flavour == Flavour::Mysql && meaning(expression, flavour) == Some(Meaning::Now) {
        return now(column, flavour);
    }
    format!("({})", tokens::unwrapped(expression, flavour))
}

fn default_of_field(field: &Field, column: &Column, flavour: Flavour) -> Option<String> {
    match field.get_default()? {
        DefaultValue::Value(value) => Some(literal(value, column, flavour)),
        DefaultValue::Now => Some(now(column, flavour)),
        // The generated code supplies the others.
        _ => None,
    }
}
