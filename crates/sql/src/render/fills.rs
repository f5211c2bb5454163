//! Values for the rows that exist, in a column that is added or that becomes required.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use schemast::{DefaultValue, Diagnostic, Field, FieldType, Result};
use schemast_base::codes;

use crate::Flavour;
use crate::diff::Steps;
use crate::domain::{Digits, Domain, Length};
use crate::layout::{literal, now};
use crate::tables::{Column, Table};

/// By the names of the table and the column.
#[derive(Default)]
pub(crate) struct Fills(HashMap<(String, String), Fill>);

/// An SQL expression.
pub(super) enum Fill {
    /// It is the same for all rows.
    Constant(String),
    OfRow(String),
}

impl Fills {
    fn fill(&self, table: &Table, column: &Column) -> Option<&Fill> {
        self.0.get(&(table.name.clone(), column.name.clone()))
    }

    pub(super) fn insert(&mut self, table: &Table, column: &Column, fill: Fill) {
        self.0.insert((table.name.clone(), column.name.clone()), fill);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn get(&self, table: &Table, column: &Column) -> Option<&str> {
        self.fill(table, column).map(|(Fill::Constant(sql) | Fill::OfRow(sql))| sql.as_str())
    }

    /// The column as it is first added. A constant goes in as a default, since an `UPDATE` would fire
    /// triggers; any other fill is returned, to be set afterwards.
    pub(super) fn at_first(&self, table: &Table, column: &Column) -> (Column, Option<&str>) {
        let unnumbered = Column { increments: false, ..column.clone() };
        match self.fill(table, column) {
            None => (column.clone(), None),
            Some(Fill::OfRow(sql)) => {
                (Column { nullable: true, default: None, ..unnumbered }, Some(sql))
            }
            Some(Fill::Constant(sql)) => {
                (Column { default: Some(sql.clone()), ..unnumbered }, None)
            }
        }
    }

    /// Each path is `Type.field` or `table.column`, and each value is written as a default is in a spec.
    pub(crate) fn given(steps: &Steps<'_>, given: &[(String, String)]) -> Result<Fills> {
        let mut fills = Fills::default();
        for copy in &steps.copies {
            fills.insert(copy.table, copy.column, Fill::OfRow(steps.flavour.name(copy.source)));
        }

        let fillable = fillable_columns(steps);
        for (path, text) in given {
            let found = fillable.iter().find(|(table, column)| paths(table, column).contains(path));
            let Some(&(table, column)) = found else {
                return Err(unknown_path(path, &fillable).into());
            };

            let value = expect_to_fit(table, column, text, steps.flavour)
                .and_then(|()| value(column, text, steps.flavour))
                .map_err(|error| {
                    error.map(|fault| fault.prefixed(&format!("the fill for `{path}`")))
                })?;
            fills.insert(table, column, Fill::Constant(value));
        }
        Ok(fills)
    }
}

/// The columns that the steps add or make required, and that the database does not compute.
fn fillable_columns<'t>(steps: &Steps<'t>) -> Vec<(&'t Table, &'t Column)> {
    let mut fillable = Vec::new();
    for table in &steps.kept {
        for &column in &table.columns.added {
            fillable.push((table.new, column));
        }
        for &(old, new) in &table.columns.kept {
            if old.nullable && !new.nullable {
                fillable.push((table.new, new));
            }
        }
    }
    fillable.retain(|(_, column)| !column.is_generated());
    fillable
}

/// The names of a column in the database and in the schemas.
fn paths(table: &Table, column: &Column) -> [String; 2] {
    // The key of an edge goes by the type that declares the edge.
    let type_name = column.origin.owner.as_ref().unwrap_or(&table.origin.name);
    [format!("{}.{}", table.name, column.name), format!("{type_name}.{}", column.origin.name)]
}

fn unknown_path(path: &str, fillable: &[(&Table, &Column)]) -> Diagnostic {
    let message = format!("`{path}` is not a column that this migration adds or makes required");
    let fault = Diagnostic::error(codes::BAD_FILL, message);

    let choices: Vec<String> =
        fillable.iter().flat_map(|(table, column)| paths(table, column)).collect();
    if choices.is_empty() { fault } else { fault.choosing(path, &choices) }
}

/// A database would round it without a word, store what the field cannot read, or fail half way.
fn expect_to_fit(table: &Table, column: &Column, text: &str, flavour: Flavour) -> Result<()> {
    let (whole, after_point) = text.split_once('.').unwrap_or((text, ""));
    let fraction: String = after_point.chars().take_while(char::is_ascii_digit).collect();
    let fraction_digits = fraction.trim_end_matches('0').len() as u64;
    let whole_digits = whole.trim_start_matches(['-', '0']).len() as u64;
    let is_outside =
        |range: &RangeInclusive<i128>| text.parse().is_ok_and(|number| !range.contains(&number));

    let domain = Domain::of(table, column, flavour);
    let cause = match &domain {
        _ if column.field_type().int_range().as_ref().is_some_and(is_outside) => {
            format!("is out of the range of {}", column.kind)
        }
        Domain::Decimal { digits: Some(Digits { scale: most, .. }), .. }
        | Domain::Time { digits: most, .. }
        | Domain::TimeOfDay { digits: most }
            if fraction_digits > *most =>
        {
            format!("has more digits after the point than {} keeps", column.sql_type)
        }
        _ => {
            let fits = match &domain {
                Domain::Integer(range) => !is_outside(range),
                Domain::Decimal { digits: Some(digits), .. } => whole_digits <= digits.whole,
                Domain::Text(Length::Characters(most) | Length::Exactly(most)) => {
                    text.chars().count() as u64 <= *most
                }
                Domain::Time { is_zoned: true, .. } if flavour == Flavour::Mysql => {
                    let seconds =
                        chrono::DateTime::parse_from_rfc3339(text).map(|time| time.timestamp());
                    seconds.is_err()
                        || seconds.is_ok_and(|seconds| (1..=i64::from(i32::MAX)).contains(&seconds))
                }
                _ => true,
            };
            if fits {
                return Ok(());
            }
            format!("does not fit in {}", column.sql_type)
        }
    };
    Err(Diagnostic::error(codes::BAD_FILL, format!("`{text}` {cause}")).into())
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
        let values: Vec<&str> = column.values.iter().map(|listed| listed.value.as_str()).collect();
        return Err(Diagnostic::error(
            codes::BAD_FILL,
            format!("`{text}` is not one of its values"),
        )
        .choosing(text, &values)
        .into());
    }
    Ok(match spec.parse::<Field>()?.get_default() {
        Some(DefaultValue::Value(value)) => literal(value, column, flavour),
        _ => now(column, flavour),
    })
}
