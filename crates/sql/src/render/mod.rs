//! From steps to the statements of one database.

mod definitions;
mod fills;
mod guards;
mod mysql;
mod postgres;
mod postgres_enums;
mod settings;
mod sqlite;
mod sqlite_rebuild;
mod stand_ins;

use std::collections::HashSet;

pub(crate) use definitions::foreign_key;
pub(crate) use fills::Fills;
use schemast::Result;
pub(crate) use sqlite::needs_rebuild;
pub(crate) use sqlite_rebuild::{Known, REBUILD_MARK};

use crate::Flavour;
use crate::diff::{ColumnChange, Steps, TableSteps};
use crate::tables::{Column, Table, has_word};

/// Statements, each with the comments above it.
pub(crate) struct Script {
    flavour: Flavour,
    purpose: Purpose,
    statements: Vec<String>,
    /// Whether it opens and commits its transactions itself.
    runs_bare: bool,
    /// Whether a guard or an update looks at the rows of a table.
    reads_rows: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It runs on a database with a history.
    Migration,
    /// It shows the tables, or creates them in an empty database.
    Export,
}

pub(crate) fn script(steps: &Steps<'_>, fills: &Fills, purpose: Purpose) -> Result<Script> {
    let mut script = Script::new(steps.flavour, purpose);
    match steps.flavour {
        Flavour::Sqlite => sqlite::render(&mut script, steps, fills),
        Flavour::Postgres => postgres::render(&mut script, steps, fills)?,
        Flavour::Mysql => mysql::render(&mut script, steps, fills),
    }
    Ok(script)
}

/// A comment line that no text can break out of.
pub(crate) fn comment(text: &str) -> String {
    format!("-- {}\n", text.replace(char::is_control, " "))
}

impl Script {
    fn new(flavour: Flavour, purpose: Purpose) -> Script {
        Script { flavour, purpose, statements: Vec::new(), runs_bare: false, reads_rows: false }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    pub(crate) fn body(&self) -> String {
        let mut text = String::new();
        let mut was_long = false;
        for statement in &self.statements {
            let is_long = statement.contains('\n');
            if !text.is_empty() && (is_long || was_long) {
                text += "\n";
            }
            text += &format!("{statement};\n");
            was_long = is_long;
        }
        text
    }

    /// The text of a migration file, with `notes` as comments at its top.
    pub(crate) fn file(&self, notes: &[String]) -> String {
        let mut text = String::new();
        if self.runs_bare {
            text += &comment("no-transaction");
        }
        text.extend(notes.iter().map(|note| comment(note)));
        if !text.is_empty() {
            text += "\n";
        }
        if self.is_empty() {
            // MySQL refuses a query that is only comments.
            text +=
                &comment("The database stays as it is. Only the snapshot has something to record.");
            text += "SELECT 1;\n";
        }
        text + &self.body()
    }

    fn push(&mut self, statement: impl Into<String>) {
        self.statements.push(statement.into());
    }

    fn explain(&mut self, reason: &str, statement: impl AsRef<str>) {
        self.push(comment(reason) + statement.as_ref());
    }

    fn alter(&mut self, table: &str, change: impl AsRef<str>) {
        self.push(format!("ALTER TABLE {} {}", self.flavour.name(table), change.as_ref()));
    }

    fn create_table(&mut self, table: &Table) {
        self.push(definitions::create_table(table, &table.name, self.flavour));
        for index in &table.indexes {
            self.push(definitions::create_index(&table.name, index, self.flavour));
        }
    }

    /// Gives rows the new names of their values, in a column of text that has its new name by now.
    fn rename_values(&mut self, table: &Table, change: &ColumnChange<'_>) {
        let replacements = change.values.replacements();
        if replacements.is_empty() || change.new.is_generated() {
            return;
        }
        let flavour = self.flavour;
        let column = exact_text(&flavour.name(&change.new.name), change.new, flavour);
        let value = format!("CASE {column}{} END", cases(&replacements, flavour));
        let former = texts(replacements.iter().map(|(old, _)| *old), flavour);
        self.update(table, change.new, &value, &format!("{column} IN ({former})"));
        self.guard_renamed_rows(table, change);
    }

    fn fill(&mut self, table: &Table, column: &Column, value: &str) {
        let is_empty = format!("{} IS NULL", self.flavour.name(&column.name));
        self.update(table, column, value, &is_empty);
    }

    fn update(&mut self, table: &Table, column: &Column, value: &str, condition: &str) {
        let flavour = self.flavour;
        let mut assignments = format!("{} = {value}", flavour.name(&column.name));
        // MySQL leaves a column with `ON UPDATE` as it is only if that is set too.
        for other in table.columns.iter().filter(|other| other.name != column.name) {
            if flavour == Flavour::Mysql && has_word(&other.clause, "update") {
                assignments += &format!(", {0} = {0}", flavour.name(&other.name));
            }
        }
        self.reads_rows = true;
        self.push(format!(
            "UPDATE {} SET {assignments} WHERE {condition}",
            flavour.name(&table.name)
        ));
    }

    /// These come last, when all the tables that they refer to are there.
    fn add_foreign_keys(&mut self, steps: &Steps<'_>) {
        let flavour = self.flavour;
        for table in &steps.created {
            for key in &table.foreign_keys {
                self.alter(&table.name, format!("ADD {}", foreign_key(key, flavour)));
            }
        }
        for table in &steps.kept {
            for key in &table.foreign_keys.added {
                self.alter(&table.new.name, format!("ADD {}", foreign_key(key, flavour)));
            }
        }
    }

    fn rename_tables(&mut self, steps: &Steps<'_>) {
        let names =
            steps.kept.iter().map(|table| (table.old.name.as_str(), table.new.name.as_str()));
        for (old, new) in in_order(names) {
            self.alter(&old, format!("RENAME TO {}", self.flavour.name(&new)));
        }
    }

    /// `aside` has other names for columns that are to be dropped later.
    fn rename_columns(&mut self, table: &TableSteps<'_>, aside: &[(&str, String)]) {
        let flavour = self.flavour;
        let aside = aside.iter().map(|(old, new)| (*old, new.as_str()));
        let kept = table.columns.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str()));
        for (old, new) in in_order(aside.chain(kept)) {
            let change = format!("RENAME COLUMN {} TO {}", flavour.name(&old), flavour.name(&new));
            self.alter(&table.new.name, change);
        }
    }
}

/// Starts the name of a column that is about to be dropped.
const DROPPED: &str = "_schemast_dropped_";

fn name_until_dropped(table: &Table, column: &Column) -> String {
    let position = table.columns.iter().take_while(|other| other.name != column.name).count();
    format!("{DROPPED}{position}")
}

/// The renames that change a name, going by way of another where the new name is still in use.
fn in_order<'n>(renames: impl Iterator<Item = (&'n str, &'n str)>) -> Vec<(String, String)> {
    let renames: Vec<_> = renames.filter(|(old, new)| old != new).collect();
    let in_use: HashSet<String> = renames.iter().map(|(old, _)| old.to_lowercase()).collect();
    let mut first = Vec::new();
    let mut last = Vec::new();
    for (position, (old, new)) in renames.into_iter().enumerate() {
        if in_use.contains(&new.to_lowercase()) {
            let aside = format!("_schemast_renamed_{position}");
            first.push((old.to_owned(), aside.clone()));
            last.push((aside, new.to_owned()));
        } else {
            first.push((old.to_owned(), new.to_owned()));
        }
    }
    [first, last].concat()
}

/// String literals, for `IN (..)`.
fn texts(values: impl IntoIterator<Item: AsRef<str>>, flavour: Flavour) -> String {
    values.into_iter().map(|value| flavour.text(value.as_ref())).collect::<Vec<_>>().join(", ")
}

/// `value`, which is of the column's type, in a form that equals only the very same text.
fn exact_text(value: &str, column: &Column, flavour: Flavour) -> String {
    match flavour {
        Flavour::Sqlite if column.collation.is_some() => format!("{value} COLLATE BINARY"),
        Flavour::Sqlite => value.to_owned(),
        Flavour::Postgres if column.collation.is_some() => format!("{value}::text COLLATE \"C\""),
        Flavour::Postgres => format!("{value}::text"),
        Flavour::Mysql => format!("CAST(CONVERT({value} USING utf8mb4) AS BINARY)"),
    }
}

fn cases(replacements: &[(&str, &str)], flavour: Flavour) -> String {
    let case = |(old, new): &(&str, &str)| {
        format!(" WHEN {} THEN {}", flavour.text(old), flavour.text(new))
    };
    replacements.iter().map(case).collect()
}

/// An expression for `value` after the renames of the column's enum values.
fn with_renamed_values(value: &str, change: &ColumnChange<'_>, flavour: Flavour) -> String {
    let replacements = change.values.replacements();
    if replacements.is_empty() {
        return value.to_owned();
    }
    let exact = exact_text(value, change.old, flavour);
    format!("CASE {exact}{} ELSE {value} END", cases(&replacements, flavour))
}
