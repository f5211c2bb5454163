//! Guards: statements that fail, and so stop a migration under any runner, if the database is not fit
//! for it. They stand at the top of a file and use the old names, so that they stop it before it has
//! changed anything.

mod casts;
mod mysql_dependents;
mod postgres_dependents;
mod restated;
mod rows;
mod sqlite_dependents;
mod texts;

use super::{Fills, Script, comment, exact_text};
use crate::Flavour;
use crate::diff::{ColumnChange, Steps, TableSteps};
use crate::tables::Table;

impl Script {
    pub(super) fn guard_all(&mut self, steps: &Steps<'_>, fills: &Fills) {
        match self.flavour {
            Flavour::Sqlite => sqlite_dependents::guard(self, steps),
            Flavour::Postgres => postgres_dependents::guard(self, steps),
            Flavour::Mysql => mysql_dependents::guard(self, steps),
        }
        self.guard_conversions(steps);
        for table in changed_tables(steps) {
            restated::guard(self, table);
            guard_generated_by_hand(self, table);
            rows::guard(self, steps, table, fills);
        }
        if !steps.has_leave {
            rows::guard_links(self, steps);
        }
    }

    pub(super) fn guard_conversions(&mut self, steps: &Steps<'_>) {
        for table in changed_tables(steps) {
            casts::guard(self, table, steps.may_round);
        }
    }

    /// After the rows of a column were given its new values. A trigger can make an update skip a row.
    pub(super) fn guard_renamed_rows(&mut self, table: &Table, change: &ColumnChange<'_>) {
        let flavour = self.flavour;
        let renamed = &change.values.renamed;
        let given_up = renamed
            .iter()
            .map(|(old, _)| old)
            .filter(|old| renamed.iter().all(|(_, new)| new != *old));
        let given_up = super::texts(given_up, flavour);
        if given_up.is_empty() {
            return;
        }
        let column = flavour.name(&change.new.name);
        let query = format!(
            "SELECT {column} FROM {} WHERE {} IN ({given_up})",
            flavour.name(&table.name),
            exact_text(&column, change.new, flavour)
        );
        self.guard(
            &format!(
                "a trigger kept the former name of a value in {}.{}",
                table.name, change.new.name
            ),
            &query,
        );
    }

    /// Stops if `query` gives a row. The runner shows those rows.
    pub(super) fn guard(&mut self, reason: &str, query: &str) {
        self.guard_with(reason, query, Naming::Nothing);
    }

    /// Stops if `query` finds an object, whose name it gives as `dependent`.
    pub(super) fn guard_objects(&mut self, reason: &str, query: &str) {
        self.guard_with(reason, query, Naming::Dependents);
    }

    /// Stops if a row of the table meets `condition`.
    fn guard_rows(&mut self, reason: &str, table: &Table, column: Option<&str>, condition: &str) {
        let flavour = self.flavour;
        let mut shown: Vec<&str> = table.key.iter().map(String::as_str).collect();
        shown.extend(column.filter(|name| !table.key.iter().any(|part| part == name)));
        let mut query =
            format!("SELECT {} FROM {}", flavour.names(shown), flavour.name(&table.name));
        if !condition.is_empty() {
            query += &format!(" WHERE {condition}");
        }
        self.reads_rows = true;
        self.guard(reason, &query);
    }

    fn guard_with(&mut self, reason: &str, query: &str, naming: Naming) {
        let note = comment(&format!("Stops if {reason}."));
        let message = self.flavour.text(reason);
        let rows = format!("(\n  {}\n) AS at_fault", query.replace("\n\t", "\n    "));
        // The text that is no path, or no number, is not constant, so it is looked at only if there is a row.
        let statement = match (self.flavour, naming) {
            (Flavour::Sqlite, Naming::Nothing) => format!(
                "SELECT json_extract('0', {message} || substr(count(*), 1, 0)) FROM {rows} HAVING count(*) > 0"
            ),
            (Flavour::Sqlite, Naming::Dependents) => format!(
                "SELECT json_extract('0', {message} || ': ' || group_concat(dependent, ', ')) FROM {rows} HAVING count(*) > 0"
            ),
            (Flavour::Postgres, Naming::Nothing) => format!(
                "SELECT ({message} || left(count(*)::text, 0))::integer FROM {rows} HAVING count(*) > 0"
            ),
            (Flavour::Postgres, Naming::Dependents) => format!(
                "SELECT ({message} || ': ' || string_agg(dependent, ', '))::integer FROM {rows} HAVING count(*) > 0"
            ),
            // A subquery that gives two rows where one is expected is an error in every SQL mode.
            (Flavour::Mysql, _) => format!(
                "SELECT (SELECT 1 UNION ALL SELECT 2 FROM DUAL WHERE EXISTS (SELECT 1 FROM {rows}))"
            ),
        };
        self.push(note + &statement);
    }
}

/// What the server's own error lists, for those who run the file with another tool.
#[derive(Clone, Copy)]
enum Naming {
    Nothing,
    Dependents,
}

fn changed_tables<'s, 't>(steps: &'s Steps<'t>) -> impl Iterator<Item = &'s TableSteps<'t>> {
    steps.kept.iter().filter(|table| !table.is_unchanged())
}

/// A generated column that the schemas lack may compute something else from a renamed value.
fn guard_generated_by_hand(script: &mut Script, table: &TableSteps<'_>) {
    let flavour = script.flavour;
    let renaming = table.changed.iter().filter(|change| !change.values.renamed.is_empty());
    let columns: Vec<&str> = renaming.map(|change| change.old.name.as_str()).collect();
    if columns.is_empty() {
        return;
    }

    let name = flavour.text(&table.old.name);
    let known = super::texts(table.old.columns.iter().map(|column| &column.name), flavour);
    let pattern = word_pattern(&columns, flavour);
    let query = match flavour {
        Flavour::Sqlite => {
            format!(
                "SELECT name AS dependent FROM pragma_table_xinfo({name}) WHERE hidden > 1 AND name NOT IN ({known})"
            )
        }
        Flavour::Postgres => format!(
            "SELECT column_name::text AS dependent FROM information_schema.columns WHERE table_schema = ANY (current_schemas(false))\n\t\
             AND table_name = {name} AND column_name NOT IN ({known}) AND generation_expression ~ {pattern}"
        ),
        Flavour::Mysql => format!(
            "SELECT column_name AS dependent FROM information_schema.columns WHERE table_schema = DATABASE()\n\t\
             AND table_name = {name} AND column_name NOT IN ({known}) AND generation_expression REGEXP {pattern}"
        ),
    };
    let reason = format!(
        "a generated column of {} that was made by hand may need a value that is renamed",
        table.old.name
    );
    script.guard_objects(&reason, &query);
}

/// The old names of the columns that get another name.
fn renamed_columns<'t>(table: &TableSteps<'t>) -> Vec<&'t str> {
    table.columns.renamed().map(|(old, _)| old.name.as_str()).collect()
}

/// The old names of the columns that go, without generated ones that are only made again.
fn lost_columns<'t>(table: &TableSteps<'t>) -> Vec<&'t str> {
    let is_remade = |name: &str| {
        table.columns.added.iter().any(|added| added.name == name && added.is_generated())
    };
    let dropped = table.columns.dropped.iter().map(|column| column.name.as_str());
    dropped.filter(|name| !is_remade(name)).collect()
}

/// The old names of the tables that get another name or go.
fn vanishing_tables<'t>(steps: &Steps<'t>) -> Vec<&'t str> {
    let renamed = steps.kept.iter().filter(|table| table.old.name != table.new.name);
    let tables = renamed.map(|table| table.old).chain(steps.dropped.iter().copied());
    tables.map(|table| table.name.as_str()).collect()
}

/// The names of the indexes and constraints that the schemas give a table, and of the keys that refer to it.
fn known_parts<'t>(steps: &Steps<'t>, table: &'t Table) -> Vec<&'t str> {
    let mut names: Vec<&str> = table.indexes.iter().map(|index| index.name.as_str()).collect();
    names.extend(table.checks.iter().map(|check| check.name.as_str()));
    for other in steps.old_tables() {
        let keys = other.foreign_keys.iter();
        let keys = keys.filter(|key| other.name == table.name || key.table == table.name);
        names.extend(keys.map(|key| key.name.as_str()));
    }
    // `IN ()` is no SQL.
    if names.is_empty() {
        names.push("");
    }
    names
}

/// A string literal with a regular expression that finds any of the names as a word. It may find more.
fn word_pattern(names: &[&str], flavour: Flavour) -> String {
    flavour.text(&format!("(^|[^[:alnum:]_])({})([^[:alnum:]_]|$)", choices(names)))
}

/// A regular expression for any of the texts. A mark in them stands for any one or two, since a quote is
/// doubled inside quotes.
fn choices(texts: &[&str]) -> String {
    let is_mark = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_';
    texts.iter().map(|text| text.replace(is_mark, "..?")).collect::<Vec<_>>().join("|")
}
