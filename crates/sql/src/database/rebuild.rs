//! Carries what was made by hand over a rebuild of a SQLite table: indexes, triggers, checks, collations,
//! foreign keys and unique constraints. A file that was written without the database cannot know them.

use super::connection::{Connection, Failure};
use crate::Flavour::Sqlite;
use crate::inspect;
use crate::render::{self, Known, REBUILD_MARK};
use crate::spelling::essence;
use crate::statements::Statement;
use crate::tables::Table;
use crate::tokens;

#[derive(Default)]
pub(super) struct Keeper {
    /// For the `CREATE TABLE` that comes next: more constraints, and collations by column.
    constraints: Vec<String>,
    collations: Vec<(String, String)>,
    /// The columns in the order in which the table has them.
    order: Vec<String>,
    /// The indexes and triggers to create again when the copy has the table's name.
    dependents: Vec<String>,
    /// The views and the triggers that worked at the start.
    views: Vec<String>,
    triggers: Vec<String>,
}

fn refusal(message: String) -> Failure {
    Failure { message, number: None }
}

fn is_sound(connection: &mut Connection, view: &str) -> Result<(), Failure> {
    connection.execute(format!("SELECT * FROM {} LIMIT 0", Sqlite.name(view)))
}

/// Each trigger, with the reason why it cannot run if there is one. SQLite looks at the body of a
/// trigger only when it compiles a statement that fires it.
fn triggers(connection: &mut Connection) -> Result<Vec<(String, Option<Failure>)>, Failure> {
    let query = "SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger'";

    let mut triggers = Vec::new();
    for row in connection.query(query)? {
        if let Some(statement) = firing_statement(connection, &row.text(1), &row.text(2)) {
            triggers.push((row.text(0), connection.execute(format!("EXPLAIN {statement}")).err()));
        }
    }
    Ok(triggers)
}

/// A statement that would fire the trigger that `create` made on `table`.
fn firing_statement(connection: &mut Connection, table: &str, create: &str) -> Option<String> {
    let name = Sqlite.name(table);
    let words = tokens::split(create, Sqlite);
    match words.iter().find(|word| word.is_any(&["insert", "update", "delete"])) {
        Some(event) if event.is("insert") => Some(format!("INSERT INTO {name} DEFAULT VALUES")),
        Some(event) if event.is("delete") => Some(format!("DELETE FROM {name}")),
        _ => {
            let query = format!("SELECT name FROM pragma_table_info({})", Sqlite.text(table));
            // A view that is broken has no columns to list.
            let columns = connection.query(query).ok()?;
            let assignments =
                columns.iter().map(|column| format!("{0} = {0}", Sqlite.name(&column.text(0))));
            Some(format!("UPDATE {name} SET {}", assignments.collect::<Vec<_>>().join(", ")))
        }
    }
}

impl Keeper {
    /// Notes which views and triggers work before the file runs.
    pub(super) fn start(&mut self, connection: &mut Connection) -> Result<(), Failure> {
        if connection.flavour != Sqlite {
            return Ok(());
        }

        let views = connection.query("SELECT name FROM sqlite_master WHERE type = 'view'")?;
        let names = views.iter().map(|row| row.text(0));
        self.views = names.filter(|view| is_sound(connection, view).is_ok()).collect();

        let sound = triggers(connection)?.into_iter().filter(|(_, failure)| failure.is_none());
        self.triggers = sound.map(|(name, _)| name).collect();
        Ok(())
    }

    /// SQLite lets a table go from under a view or a trigger without a word.
    pub(super) fn finish(&mut self, connection: &mut Connection) -> Result<(), Failure> {
        for view in std::mem::take(&mut self.views) {
            if connection.has_table(&view).unwrap_or(false) {
                is_sound(connection, &view).map_err(|failure| {
                    refusal(format!("the view `{view}` would no longer work: {}", failure.message))
                })?;
            }
        }

        let were_sound = std::mem::take(&mut self.triggers);
        if were_sound.is_empty() {
            return Ok(());
        }
        for (name, failure) in triggers(connection)? {
            if let Some(failure) = failure
                && were_sound.contains(&name)
            {
                return Err(refusal(format!(
                    "the trigger `{name}` would no longer work: {}",
                    failure.message
                )));
            }
        }
        Ok(())
    }

    /// Runs a statement, with what was made by hand added where it is a step of a rebuild.
    pub(super) fn execute(
        &mut self,
        connection: &mut Connection,
        statement: &Statement,
    ) -> Result<(), Failure> {
        let mark = statement.comments.iter().find_map(|line| line.strip_prefix(REBUILD_MARK));
        if connection.flavour == Sqlite
            && let Some(json) = mark
        {
            // The statement is a guard for runners that carry nothing over, so it does not run.
            let known = serde_json::from_str(json)
                .map_err(|cause| refusal(format!("the comment above this is damaged: {cause}")))?;
            return self.collect(connection, &known);
        }

        if statement.starts_with("CREATE TABLE") {
            let create = self.completed(&statement.sql);
            return connection.execute(in_order(&create, &std::mem::take(&mut self.order)));
        }

        connection.execute(&statement.sql)?;
        if statement.starts_with("PRAGMA legacy_alter_table = OFF") {
            self.restore_dependents(connection)?;
        }
        Ok(())
    }

    fn restore_dependents(&mut self, connection: &mut Connection) -> Result<(), Failure> {
        for sql in std::mem::take(&mut self.dependents) {
            if let Err(Failure { message, .. }) = connection.execute(&sql) {
                return Err(refusal(format!(
                    "`{sql}` was made by hand, and would no longer work: {message}"
                )));
            }
        }
        Ok(())
    }

    /// Notes what the live table has beyond what the migration knows.
    fn collect(&mut self, connection: &mut Connection, known: &Known) -> Result<(), Failure> {
        let Some(live) = inspect::sqlite_table(connection, &known.table)? else { return Ok(()) };
        expect_no_loss(&live, known)?;

        self.order = live.columns.iter().map(|column| column.name.clone()).collect();
        for column in &live.columns {
            if let Some(collation) = &column.collation
                && !has_name(&known.custom, &column.name)
            {
                self.collations.push((column.name.clone(), collation.clone()));
            }
        }
        self.constraints.extend(unknown_constraints(&live, known));

        let rows = connection.query(format!(
            "SELECT name, sql FROM sqlite_master WHERE tbl_name = {} COLLATE NOCASE AND type <> 'table' AND sql IS NOT NULL",
            Sqlite.text(&known.table)
        ))?;
        let unknown = rows.iter().filter(|row| !has_name(&known.indexes, &row.text(0)));
        self.dependents = unknown.map(|row| row.text(1)).collect();
        Ok(())
    }

    /// `create` with the constraints and collations that were collected.
    fn completed(&mut self, create: &str) -> String {
        let mut sql = create.to_owned();
        let words = tokens::split(create, Sqlite);
        let Some(open) = words.iter().position(|token| token.text == "(") else { return sql };

        // Text is inserted from the end, so that the offsets before it hold.
        let end = words[tokens::closing(&words, open) - 1].end();
        for constraint in self.constraints.drain(..).rev() {
            sql.insert_str(end, &format!(",\n  {constraint}"));
        }

        let collations = std::mem::take(&mut self.collations);
        for definition in inspect::definitions(&words, open).into_iter().rev() {
            let name = definition[0].unquoted();
            let kept = collations.iter().find(|(column, _)| name.eq_ignore_ascii_case(column));
            if let Some((_, collation)) = kept
                && let Some(last) = definition.last()
                && !definition.iter().any(|token| token.is("collate"))
            {
                sql.insert_str(last.end(), &format!(" COLLATE {}", Sqlite.name(collation)));
            }
        }
        sql
    }
}

/// Refuses a table with something that can be neither planned nor carried over.
fn expect_no_loss(live: &Table, known: &Known) -> Result<(), Failure> {
    let mut columns = live.columns.iter();
    if let Some(column) = columns.find(|column| !has_name(&known.columns, &column.name)) {
        return Err(unknown_part(live, &format!("the column `{}`", column.name)));
    }

    for column in &live.columns {
        if let Some(clause) = &column.clause
            && !has_name(&known.custom, &column.name)
        {
            return Err(unknown_part(live, &format!("`{clause}`")));
        }
    }
    // The empty name stands for the table itself.
    if let Some(clause) = &live.clause
        && !has_name(&known.custom, "")
    {
        return Err(unknown_part(live, &format!("`{clause}`")));
    }

    if let Some(rule) = live.unmodelled.first() {
        return Err(refusal(format!(
            "`{}` has a constraint with `{rule}`, which a rebuild would lose; write this migration by hand",
            live.name
        )));
    }
    Ok(())
}

fn unknown_part(table: &Table, part: &str) -> Failure {
    let advice = "`schemast import db --overwrite` takes it into the schemas";
    refusal(format!(
        "`{}` has {part}, which the schemas do not know and a rebuild would lose; {advice}",
        table.name
    ))
}

/// The definitions of the checks, foreign keys and unique constraints that were made by hand.
fn unknown_constraints(live: &Table, known: &Known) -> Vec<String> {
    let mut constraints = Vec::new();
    for check in &live.checks {
        let condition = essence(&check.condition);
        if !known.checks.iter().any(|planned| essence(planned) == condition) {
            constraints.push(format!("CHECK ({})", check.condition));
        }
    }
    for key in &live.foreign_keys {
        if !has_set_of_names(&known.keys, &key.columns) {
            constraints.push(render::foreign_key(key, Sqlite));
        }
    }
    for index in &live.indexes {
        if index.name.is_empty() && !has_set_of_names(&known.unique, &index.columns) {
            constraints.push(format!("UNIQUE ({})", Sqlite.names(&index.columns)));
        }
    }
    constraints
}

fn has_name(names: &[String], wanted: &str) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(wanted))
}

fn has_set_of_names(sets: &[Vec<String>], wanted: &[String]) -> bool {
    sets.iter()
        .any(|set| set.len() == wanted.len() && wanted.iter().all(|name| has_name(set, name)))
}

/// A `CREATE TABLE` whose columns of these names stand in this order, in the places that they had.
fn in_order(create: &str, order: &[String]) -> String {
    let words = tokens::split(create, Sqlite);
    let Some(open) = words.iter().position(|token| token.text == "(") else {
        return create.to_owned();
    };

    let mut places = Vec::new();
    for part in inspect::definitions(&words, open) {
        let (Some(first), Some(last)) = (part.first(), part.last()) else { continue };
        let position = order.iter().position(|name| first.unquoted().eq_ignore_ascii_case(name));
        // A constraint starts with a word, and a planned column with a name in quotes.
        if let Some(position) = position
            && first.kind == tokens::Kind::Name
        {
            places.push((position, first.start..last.end()));
        }
    }

    let mut sorted = places.clone();
    sorted.sort_by_key(|(position, _)| *position);
    let mut sql = create.to_owned();
    for ((_, place), (_, definition)) in places.into_iter().zip(sorted).rev() {
        sql.replace_range(place, &create[definition]);
    }
    sql
}
