//! What the steps can do to a database that has rows.

use super::links::Rebinding;
use super::{ColumnChange, Effect, Steps, TableSteps, locks};
use crate::Flavour;
use crate::domain::Domain;
use crate::render::Fills;
use crate::spelling::names_column;
use crate::tables::{Check, ForeignKey, Index, has_word};
use crate::tokens::{self, Kind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RiskKind {
    /// A table or a column goes.
    Drops,
    /// Values may not stay what they are.
    Converts,
    CanFail,
    Locks,
}

impl RiskKind {
    pub(crate) fn needs_leave(self) -> bool {
        matches!(self, RiskKind::Drops | RiskKind::Converts)
    }
}

pub(crate) struct Risk {
    pub(crate) kind: RiskKind,
    pub(crate) message: String,
    /// Whether values lose their last digits, which no guard stops.
    pub(crate) rounds: bool,
    /// The `--fill` that would take the risk away.
    pub(crate) fill: Option<String>,
}

impl Risk {
    pub(super) fn new(kind: RiskKind, message: String) -> Risk {
        Risk { kind, message, rounds: false, fill: None }
    }
}

pub(crate) fn risks(steps: &Steps<'_>, fills: &Fills) -> Vec<Risk> {
    let mut risks = Vec::new();
    for table in &steps.dropped {
        risks.push(dropping(steps, "table", &table.name));
    }
    for table in steps.kept.iter().filter(|table| !table.is_unchanged()) {
        for column in table.columns.dropped.iter().filter(|column| !column.is_generated()) {
            risks.push(dropping(steps, "column", &format!("{}.{}", table.old.name, column.name)));
        }
        for change in &table.changed {
            risks.extend(of_conversion(steps, table, change));
        }
        risks.extend(of_clauses(table, steps.flavour));
        risks.extend(of_stale_expressions(table, steps.flavour));
        risks.extend(of_required_columns(table, fills));
        risks.extend(of_new_rules(table, steps.flavour));
    }
    for Rebinding { table, former, taken_over } in &steps.rebindings {
        let step = format!(
            "an edge of `{}` takes its key from `{taken_over}` in place of `{former}`",
            table.name
        );
        risks.push(if steps.has_leave {
            Risk::new(
                RiskKind::Converts,
                format!("{step}, so a row in which they differ is linked to another"),
            )
        } else {
            Risk::new(RiskKind::CanFail, format!("{step}, which fails if that would change a link"))
        });
    }
    risks.extend(locks::notes(steps, fills));
    risks.sort_by_key(|risk| risk.kind);
    risks
}

fn dropping(steps: &Steps<'_>, noun: &str, path: &str) -> Risk {
    let message = match steps.causes.get(path) {
        Some(cause) => format!("the {noun} `{path}` is dropped and made anew, because {cause}"),
        None => format!("the {noun} `{path}` is dropped"),
    };
    Risk::new(RiskKind::Drops, message)
}

fn of_conversion(
    steps: &Steps<'_>,
    table: &TableSteps<'_>,
    change: &ColumnChange<'_>,
) -> Vec<Risk> {
    let ColumnChange { old, new, conversion, .. } = change;
    let path = format!("`{}.{}`", table.new.name, new.name);
    let mut risks = Vec::new();
    for value in &change.values.removed {
        let message =
            format!("the value {value:?} is removed from {path}, which fails if rows hold it");
        risks.push(Risk::new(RiskKind::CanFail, message));
    }
    if new.is_generated() {
        return risks;
    }

    let step = match conversion.charset {
        _ if conversion.is_retyped => {
            format!("{path} changes from {} to {}", old.sql_type, new.sql_type)
        }
        Some(charset) => format!("{path} gets the character set {charset}"),
        None => format!("{path} changes from {} to {}", old.kind, new.kind),
    };
    let rounds = conversion.rounds() && steps.may_round;
    let outcome = if rounds {
        "values are rounded to fit, and one that is out of range stops the migration"
    } else {
        "a value that would not stay what it is stops the migration"
    };
    let (kind, message) = match conversion.effect {
        Effect::Keeps => return risks,
        Effect::Restricts
            if conversion.to == Domain::Choice && conversion.from != Domain::Choice =>
        {
            (
                RiskKind::CanFail,
                format!("{path} becomes an enumeration, which fails if rows hold other values"),
            )
        }
        Effect::Restricts => {
            (RiskKind::CanFail, format!("{step}, which fails if a value does not fit"))
        }
        Effect::Narrows => {
            (RiskKind::Converts, format!("{step}, which cannot hold every value; {outcome}"))
        }
        Effect::Casts => (RiskKind::Converts, format!("{step}, which is a cast; {outcome}")),
    };
    risks.push(Risk { rounds, ..Risk::new(kind, message) });
    risks
}

/// A clause is SQL that the planner does not understand, such as an engine that keeps no rows.
fn of_clauses(table: &TableSteps<'_>, flavour: Flavour) -> Vec<Risk> {
    let unknown = |path: &str, clause: &str| {
        let message =
            format!("`{path}` gets the clause `{clause}`, which is not known to keep every value");
        Risk::new(RiskKind::Converts, message)
    };
    let mut risks = Vec::new();
    if let Some(clause) = &table.new.clause
        && table.old.clause != table.new.clause
    {
        let keeps_values = match flavour {
            Flavour::Sqlite => {
                !has_word(&table.new.clause, "rowid") || has_word(&table.old.clause, "rowid")
            }
            Flavour::Postgres | Flavour::Mysql => has_only(clause, HARMLESS_IN_MYSQL_TABLES),
        };
        if !keeps_values {
            risks.push(unknown(&table.new.name, clause));
        }
    }

    // SQLite's copy stops at a row that breaks a clause, and PostgreSQL alters none.
    for change in table.changed.iter().filter(|change| change.changes_clause) {
        if let Some(clause) = &change.new.clause
            && flavour == Flavour::Mysql
            && !has_only(clause, HARMLESS_IN_MYSQL_COLUMNS)
        {
            risks.push(unknown(&format!("{}.{}", table.new.name, change.new.name), clause));
        }
    }
    risks
}

const HARMLESS_IN_MYSQL_TABLES: &str =
    "comment engine innodb row_format dynamic compressed key_block_size auto_increment";
const HARMLESS_IN_MYSQL_COLUMNS: &str =
    "comment on update current_timestamp now visible invisible auto_increment";

/// Whether the clause is made of `words`, numbers, marks and the text of a comment.
fn has_only(clause: &str, words: &str) -> bool {
    let tokens = tokens::split(clause, Flavour::Mysql);
    // Any other string could be the name of an engine.
    let strings = tokens.iter().filter(|token| token.kind == Kind::Text).count();
    let comments = tokens.iter().filter(|token| token.is("comment")).count();

    tokens.iter().all(|token| match token.kind {
        Kind::Word => {
            token.text.parse::<u64>().is_ok() || words.split(' ').any(|word| token.is(word))
        }
        Kind::Text => strings == comments,
        Kind::Mark => true,
        Kind::Name | Kind::Comment => false,
    })
}

/// SQL that still has the former name of a value would compute something else, or apply to no row.
fn of_stale_expressions(table: &TableSteps<'_>, flavour: Flavour) -> Vec<Risk> {
    let mut expressions: Vec<(String, &str)> = Vec::new();
    for column in &table.new.columns {
        if let Some(clause) = column.generating_clause() {
            expressions.push((format!("the column `{}`", column.name), clause));
        }
    }
    for check in &table.new.checks {
        expressions.push((format!("the check `{}`", check.name), &check.condition));
    }
    for index in &table.new.indexes {
        if let Some(condition) = &index.partial {
            expressions.push((format!("the index `{}`", index.name), condition));
        }
    }

    let mut risks = Vec::new();
    for (subject, sql) in expressions {
        for change in table.changed.iter().filter(|change| names_column(sql, &change.new.name)) {
            for (old, _) in &change.values.renamed {
                if !change.new.has_value(old) && has_string(sql, old, flavour) {
                    let message = format!(
                        "{subject} still has {old:?} in its SQL, which is no value of `{}.{}` any more",
                        table.new.name, change.new.name
                    );
                    risks.push(Risk::new(RiskKind::Converts, message));
                }
            }
        }
    }
    risks
}

fn has_string(sql: &str, value: &str, flavour: Flavour) -> bool {
    tokens::split(sql, flavour).iter().any(|token| {
        // On MySQL, double quotes make a string too.
        let is_string =
            token.kind == Kind::Text || flavour == Flavour::Mysql && token.text.starts_with('"');
        is_string && token.unquoted() == value
    })
}

fn of_required_columns(table: &TableSteps<'_>, fills: &Fills) -> Vec<Risk> {
    let added = table.columns.added.iter().filter(|column| column.needs_value());
    let added = added.map(|column| {
        (*column, "is required and has no default, so adding it fails if the table has rows")
    });
    let required = table.changed.iter().filter(|change| change.becomes_required());
    let required =
        required.map(|change| (change.new, "becomes required, which fails if rows have no value"));

    let mut risks = Vec::new();
    for (column, step) in added.chain(required) {
        if fills.get(table.new, column).is_none() {
            let path = format!("{}.{}", table.new.name, column.name);
            let risk = Risk::new(RiskKind::CanFail, format!("`{path}` {step}"));
            risks.push(Risk { fill: Some(format!("--fill {path}=VALUE")), ..risk });
        }
    }
    risks
}

fn of_new_rules(table: &TableSteps<'_>, flavour: Flavour) -> Vec<Risk> {
    let name = &table.new.name;
    let mut messages = Vec::new();

    for index in table.new_unique_indexes(flavour) {
        messages.push(format!(
            "the unique index `{}` fails if two rows of `{name}` have the same values",
            index.name
        ));
    }
    for key in table.new_foreign_keys() {
        messages.push(format!(
            "the foreign key `{}` fails if a row of `{name}` refers to nothing",
            key.name
        ));
    }
    for check in table.new_checks(flavour) {
        messages.push(format!(
            "the check `{}` fails if a row of `{name}` does not meet it",
            check.condition
        ));
    }

    if table.becomes_symmetric() {
        messages.push(format!(
            "the links of `{name}` are to go both ways, which fails if one has no way back"
        ));
    }

    for change in
        table.changed.iter().filter(|change| change.old.increments && !change.new.is_numbered())
    {
        messages.push(format!(
            "`{name}.{}` is no longer numbered, so an insert without it fails",
            change.new.name
        ));
    }
    for change in table.changed.iter().filter(|change| change.is_recollated) {
        let column = &change.new.name;
        let unique =
            table.new.indexes.iter().filter(|index| index.unique).map(|index| &index.columns);
        let keys = table.new.foreign_keys.iter().map(|key| &key.columns);
        if unique.chain(keys).chain([&table.new.key]).any(|columns| columns.contains(column)) {
            messages.push(format!(
                "`{name}.{column}` gets another collation, which fails if that breaks a key"
            ));
        }
    }

    if table.changes_key {
        messages.push(format!("the new primary key of `{name}` fails if two rows have the same"));
    }
    messages.into_iter().map(|message| Risk::new(RiskKind::CanFail, message)).collect()
}

/// The rules that rows may break, without those that are only dropped and made again.
impl<'t> TableSteps<'t> {
    pub(crate) fn new_unique_indexes(&self, flavour: Flavour) -> impl Iterator<Item = &'t Index> {
        self.indexes.added.iter().copied().filter(move |index| {
            let held_before = self.old.indexes.iter().any(|old| {
                old.unique
                    && self.columns.are_same(&old.columns, &index.columns)
                    && self.columns.is_same_sql(
                        old.partial.as_ref(),
                        index.partial.as_ref(),
                        flavour,
                    )
            });
            index.unique && !held_before && !self.starts_empty(&index.columns)
        })
    }

    pub(crate) fn new_foreign_keys(&self) -> impl Iterator<Item = &'t ForeignKey> {
        self.foreign_keys.added.iter().copied().filter(|key| {
            let mut dropped = self.foreign_keys.dropped.iter();
            let held_before = dropped.any(|old| self.columns.are_same(&old.columns, &key.columns));
            !held_before && !self.starts_empty(&key.columns)
        })
    }

    pub(crate) fn new_checks(&self, flavour: Flavour) -> impl Iterator<Item = &'t Check> {
        self.checks.added.iter().copied().filter(move |check| {
            !self.checks.dropped.iter().any(|old| {
                self.columns.is_same_sql(Some(&old.condition), Some(&check.condition), flavour)
            })
        })
    }

    /// In a new column that starts empty, no row can be at fault.
    fn starts_empty(&self, names: &[String]) -> bool {
        self.columns.added.iter().any(|column| {
            names.contains(&column.name)
                && column.nullable
                && column.default.is_none()
                && !column.is_generated()
        })
    }
}
