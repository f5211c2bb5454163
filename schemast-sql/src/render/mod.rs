//! From steps to the statements of one database.

mod definitions;
mod fills;
mod mysql;
mod postgres;
mod sqlite;

use std::collections::HashSet;

pub(crate) use definitions::foreign_key;
pub(crate) use fills::Fills;
use schemast::Result;
pub(crate) use sqlite::{Known, REBUILD_MARK, needs_rebuild};

use crate::Flavour;
use crate::diff::{Steps, TableSteps, ValueChanges};
use crate::tables::{Column, Table};

/// Statements, each with the comments above it.
pub(crate) struct Script {
    flavour: Flavour,
    statements: Vec<String>,
    /// Whether it opens and commits its transactions itself.
    runs_bare: bool,
}

pub(crate) fn script(steps: &Steps<'_>, fills: &Fills) -> Result<Script> {
    let mut script = Script { flavour: steps.flavour, statements: Vec::new(), runs_bare: false };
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
    pub(crate) fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    pub(crate) fn body(&self) -> String {
        let mut text = String::new();
        let mut was_long = false;
        for statement in &self.statements {
            let is_long = statement.contains('\n');
            text += if !text.is_empty() && (is_long || was_long) { "\n" } else { "" };
            text += &format!("{statement};\n");
            was_long = is_long;
        }
        text
    }

    /// The text of a migration file, with `notes` as comments at its top.
    pub(crate) fn file(&self, notes: &[String]) -> String {
        let head: String = self
            .runs_bare
            .then_some("no-transaction")
            .into_iter()
            .chain(notes.iter().map(String::as_str))
            .map(comment)
            .collect();
        format!("{head}{}{}", if head.is_empty() { "" } else { "\n" }, self.body())
    }

    fn push(&mut self, statement: impl Into<String>) {
        self.statements.push(statement.into());
    }

    fn alter(&mut self, table: &str, change: impl AsRef<str>) {
        self.push(format!("ALTER TABLE {} {}", self.flavour.name(table), change.as_ref()));
    }

    /// Statements that fail, and so stop the migration, if `rows` gives any. It is what follows `FROM`.
    fn guard(&mut self, reason: &str, rows: &str) {
        let (flavour, note) = (self.flavour, comment(&format!("Stops if {reason}.")));
        let message = flavour.text(reason);
        match flavour {
            // The path is not constant, so it is looked at only if there is a row.
            Flavour::Sqlite => self.push(format!("{note}SELECT json_extract('0', {message} || substr(count(*), 1, 0)) FROM {rows} HAVING count(*) > 0")),
            Flavour::Postgres => self.push(format!("{note}SELECT ({message} || left(count(*)::text, 0))::integer FROM {rows} HAVING count(*) > 0")),
            // A subquery that gives two rows where one is expected is an error in every SQL mode.
            Flavour::Mysql => self.push(format!("{note}SELECT (SELECT 1 UNION ALL SELECT 2 FROM DUAL WHERE EXISTS (SELECT 1 FROM {rows}))")),
        }
    }

    /// No database knows the values of an enumeration that it keeps as text. These come first, so that
    /// they stop a migration before it has changed anything.
    fn guard_values(&mut self, steps: &Steps<'_>) {
        let flavour = self.flavour;
        for table in &steps.kept {
            for &(old, new) in
                table.columns.kept.iter().filter(|(old, new)| old.values != new.values)
            {
                let removed = ValueChanges::of(old, new).removed;
                let (test, values, what) = match old.values.is_empty() {
                    true => (
                        "NOT IN",
                        new.values.iter().map(|own| own.value.as_str()).collect(),
                        "a value that is not in its enumeration",
                    ),
                    false => ("IN", removed, "a value that is removed"),
                };
                let list =
                    values.iter().map(|value| flavour.text(value)).collect::<Vec<_>>().join(", ");
                let cast = if flavour == Flavour::Postgres { "::text" } else { "" };
                if !values.is_empty() {
                    let rows = format!(
                        "{} WHERE {}{cast} {test} ({list})",
                        flavour.name(&table.old.name),
                        flavour.name(&old.name)
                    );
                    self.guard(&format!("{}.{} holds {what}", table.old.name, old.name), &rows);
                }
            }
        }
    }

    /// Gives rows the new names of their values. The column has its new name by now.
    fn rename_values(&mut self, table: &Table, old: &Column, new: &Column) {
        let (flavour, renamed) = (self.flavour, ValueChanges::of(old, new).renamed);
        if !renamed.is_empty() {
            let list =
                renamed.iter().map(|(old, _)| flavour.text(old)).collect::<Vec<_>>().join(", ");
            self.update(
                table,
                new,
                &new_value(&flavour.name(&new.name), &renamed, flavour),
                &format!("IN ({list})"),
            );
        }
    }

    fn fill(&mut self, table: &Table, column: &Column, value: &str) {
        self.update(table, column, value, "IS NULL");
    }

    /// MySQL leaves a column with `ON UPDATE` as it is only if that is set too.
    fn update(&mut self, table: &Table, column: &Column, value: &str, test: &str) {
        let is_stamped = |own: &&Column| {
            own.name != column.name
                && own
                    .clause
                    .as_ref()
                    .is_some_and(|clause| clause.to_uppercase().contains("ON UPDATE"))
        };
        let stamped = table
            .columns
            .iter()
            .filter(is_stamped)
            .map(|own| format!(", {0} = {0}", self.flavour.name(&own.name)));
        let (kept, [table, column]) = (
            stamped.collect::<String>(),
            [&table.name, &column.name].map(|name| self.flavour.name(name)),
        );
        self.push(format!("UPDATE {table} SET {column} = {value}{kept} WHERE {column} {test}"));
    }

    /// These come last, when all the tables that they refer to are there.
    fn add_foreign_keys(&mut self, steps: &Steps<'_>, flavour: Flavour) {
        let mut add = |table: &Table, key| {
            self.alter(&table.name, format!("ADD {}", definitions::foreign_key(key, flavour)))
        };
        for table in &steps.created {
            table.foreign_keys.iter().for_each(|key| add(table, key));
        }
        for table in &steps.kept {
            table.foreign_keys.added.iter().for_each(|key| add(table.new, key));
        }
    }

    fn rename_tables(&mut self, steps: &Steps<'_>) {
        for (old, new) in in_order(
            steps.kept.iter().map(|table| (table.old.name.as_str(), table.new.name.as_str())),
        ) {
            self.alter(&old, format!("RENAME TO {}", self.flavour.name(&new)));
        }
    }

    /// A column that is to be dropped later first gives up its name, if another is to have that.
    fn rename_columns(&mut self, table: &TableSteps<'_>, dropped_later: &[&Column]) {
        let aside: Vec<_> = dropped_later
            .iter()
            .map(|column| (column.name.as_str(), name_until_dropped(table, column)))
            .collect();
        let kept =
            table.columns.kept.iter().map(|(old, new)| (old.name.as_str(), new.name.as_str()));
        for (old, new) in in_order(aside.iter().map(|(old, new)| (*old, new.as_str())).chain(kept))
        {
            self.alter(
                &table.new.name,
                format!("RENAME COLUMN {} TO {}", self.flavour.name(&old), self.flavour.name(&new)),
            );
        }
    }
}

fn name_until_dropped(table: &TableSteps<'_>, column: &Column) -> String {
    match table.new.columns.iter().any(|other| other.name.eq_ignore_ascii_case(&column.name)) {
        true => format!(
            "_schemast_dropped_{}",
            table.old.columns.iter().position(|own| own == column).unwrap_or(0)
        ),
        false => column.name.clone(),
    }
}

/// The renames that change a name, going by way of another where the new name is still in use.
fn in_order<'n>(renames: impl Iterator<Item = (&'n str, &'n str)>) -> Vec<(String, String)> {
    let renames: Vec<_> = renames.filter(|(old, new)| old != new).collect();
    let in_use: HashSet<String> = renames.iter().map(|(old, _)| old.to_lowercase()).collect();
    let (mut first, mut last) = (Vec::new(), Vec::new());
    for (at, (old, new)) in renames.into_iter().enumerate() {
        let aside = in_use.contains(&new.to_lowercase()).then(|| format!("_schemast_renamed_{at}"));
        first.push((old.to_owned(), aside.clone().unwrap_or_else(|| new.to_owned())));
        last.extend(aside.map(|aside| (aside, new.to_owned())));
    }
    [first, last].concat()
}

/// An expression for the value of `column` after the renames of its values.
fn new_value(column: &str, renamed: &[(&str, &str)], flavour: Flavour) -> String {
    let cases: String = renamed
        .iter()
        .map(|(old, new)| format!(" WHEN {} THEN {}", flavour.text(old), flavour.text(new)))
        .collect();
    if cases.is_empty() {
        column.to_owned()
    } else {
        format!("CASE {column}{cases} ELSE {column} END")
    }
}
