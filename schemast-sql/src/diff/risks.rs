//! What the steps can do to a database that has rows.

use schemast::FieldType;

use super::{Steps, TableSteps, ValueChanges, is_retyped};
use crate::Flavour;
use crate::render::Fills;
use crate::spelling::SqlType;
use crate::tables::Column;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RiskKind {
    LosesData,
    CanFail,
    Locks,
}

pub(crate) struct Risk {
    pub(crate) kind: RiskKind,
    pub(crate) message: String,
}

/// What another type means for the values of a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conversion {
    /// They stay where they are.
    Plain,
    /// All of them fit, but the table is written anew.
    Widening,
    /// They are read as something else, which fails for those that are not.
    Cast,
    Narrowing,
}

impl Conversion {
    pub(crate) fn of(old: &Column, new: &Column) -> Conversion {
        let ([before, after], [from, to]) = (
            [old, new].map(|column| SqlType::of(&column.sql_type)),
            [old, new].map(Column::field_type),
        );
        let is_text =
            |kind| matches!(kind, FieldType::String | FieldType::Text | FieldType::Enumeration);
        // A text that has no limit, or more room than any number, time or UUID needs.
        let has_room = after.numbers.first().is_none_or(|length| *length >= 64) || !is_text(to);
        match () {
            () if !is_retyped(old, new) => Conversion::Plain,
            () if after.holds(&before) => {
                if is_text(from) {
                    Conversion::Plain
                } else {
                    Conversion::Widening
                }
            }
            () if is_text(from) && (!is_text(to) || to == FieldType::Enumeration)
                || from == FieldType::Enumeration =>
            {
                Conversion::Cast
            }
            () if from != to
                && !(is_text(from) && is_text(to))
                && before.base != after.base
                && to.holds_all_of(from)
                && has_room =>
            {
                Conversion::Widening
            }
            () => Conversion::Narrowing,
        }
    }
}

pub(crate) fn risks(steps: &Steps<'_>, fills: &Fills) -> Vec<Risk> {
    let dropped = steps.dropped.iter().map(|table| Risk {
        kind: RiskKind::LosesData,
        message: format!("the table `{}` is dropped", table.name),
    });
    let mut risks: Vec<Risk> = dropped.collect();
    for table in &steps.kept {
        of_table(table, steps.flavour, fills, &mut |kind, message| {
            risks.push(Risk { kind, message })
        });
    }
    risks.sort_by_key(|risk| risk.kind);
    risks
}

fn of_table(
    table: &TableSteps<'_>,
    flavour: Flavour,
    fills: &Fills,
    flag: &mut impl FnMut(RiskKind, String),
) {
    use RiskKind::{CanFail, Locks, LosesData};
    let name = &table.new.name;
    let path = |column: &Column| format!("`{name}.{}`", column.name);
    let fill = |column: &Column| format!("`--fill {name}.{}=VALUE` gives them one", column.name);
    let mut locks = Vec::new();
    for column in table.columns.dropped.iter().filter(|column| !column.is_generated()) {
        flag(LosesData, format!("the column {} is dropped", path(column)));
    }
    for column in table
        .columns
        .added
        .iter()
        .filter(|column| column.needs_value() && fills.get(table.new, column).is_none())
    {
        flag(
            CanFail,
            format!(
                "{} is required and has no default, so adding it fails if the table has rows; {}",
                path(column),
                fill(column)
            ),
        );
    }
    for &(old, new) in table.columns.kept.iter().filter(|(old, new)| old != new) {
        let change = format!("{} changes from {} to {}", path(new), old.sql_type, new.sql_type);
        let conversion = Conversion::of(old, new);
        match conversion {
            Conversion::Narrowing => {
                flag(LosesData, format!("{change}, which cannot hold every value"))
            }
            Conversion::Cast => {
                flag(CanFail, format!("{change}, which fails for a value that cannot be read so"))
            }
            Conversion::Plain | Conversion::Widening => {}
        }
        locks.extend(
            (conversion != Conversion::Plain).then(|| format!("`{}` is converted", new.name)),
        );
        if old.nullable && !new.nullable && fills.get(table.new, new).is_none() {
            flag(
                CanFail,
                format!(
                    "{} becomes required, which fails if rows have no value; {}",
                    path(new),
                    fill(new)
                ),
            );
        }
        for value in ValueChanges::of(old, new).removed {
            flag(
                CanFail,
                format!(
                    "the value {value:?} is removed from {}, which fails if rows hold it",
                    path(new)
                ),
            );
        }
        if old.values.is_empty() && !new.values.is_empty() && conversion != Conversion::Cast {
            flag(
                CanFail,
                format!(
                    "{} becomes an enumeration, which fails if rows hold other values",
                    path(new)
                ),
            );
        }
    }
    // In a new column that starts empty, no row can be at fault.
    let starts_empty = |columns: &[String]| {
        table.columns.added.iter().any(|column| {
            columns.contains(&column.name) && column.nullable && column.default.is_none()
        })
    };
    for index in &table.indexes.added {
        if index.unique && !starts_empty(&index.columns) {
            flag(
                CanFail,
                format!(
                    "the unique index `{}` fails if two rows of `{name}` have the same values",
                    index.name
                ),
            );
        }
        locks.extend(
            (flavour != Flavour::Mysql).then(|| format!("the index `{}` is built", index.name)),
        );
    }
    for key in table.foreign_keys.added.iter().filter(|key| !starts_empty(&key.columns)) {
        let is_known = |old: &&crate::tables::ForeignKey| {
            old.columns
                .iter()
                .map(|name| table.columns.new_name(name))
                .eq(key.columns.iter().map(|name| Some(name.as_str())))
        };
        if !table.foreign_keys.dropped.iter().any(is_known) {
            flag(
                CanFail,
                format!(
                    "the foreign key `{}` fails if a row of `{name}` refers to nothing",
                    key.name
                ),
            );
        }
        locks.push(format!("the foreign key `{}` is checked", key.name));
    }
    for check in table.checks.added.iter().filter(|check| {
        !table
            .checks
            .dropped
            .iter()
            .any(|old| table.columns.is_same_sql(Some(&old.condition), Some(&check.condition)))
    }) {
        flag(
            CanFail,
            format!("the check `{}` fails if a row of `{name}` does not meet it", check.condition),
        );
    }
    if table.changes_key {
        flag(CanFail, format!("the new primary key of `{name}` fails if two rows have the same"));
        locks.push("its key changes".to_owned());
    }
    if flavour == Flavour::Sqlite && crate::render::needs_rebuild(table) {
        locks = vec!["it is copied, since SQLite cannot make this change in place".to_owned()];
    }
    if !locks.is_empty() {
        flag(
            Locks,
            format!("if `{name}` is large, writes to it wait while {}", locks.join(" and ")),
        );
    }
}

impl Column {
    /// Whether rows that exist cannot get this column without being given a value.
    pub(crate) fn needs_value(&self) -> bool {
        !self.nullable && self.default.is_none() && !self.increments && !self.is_generated()
    }
}
