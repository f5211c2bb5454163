//! Carries what was made by hand over a rebuild of a SQLite table: indexes, triggers, checks, collations,
//! foreign keys and unique constraints. A file that was written without the database cannot know them.

use super::connection::{Connection, Failure};
use crate::Flavour::Sqlite;
use crate::inspect;
use crate::render::{self, Known, REBUILD_MARK};
use crate::spelling::essence;
use crate::statements::Statement;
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
    let mut triggers = Vec::new();
    for row in
        connection.query("SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger'")?
    {
        let table = Sqlite.name(&row.text(1));
        let sql = row.text(2);
        let words = tokens::split(&sql, Sqlite);
        let event =
            words.iter().find(|word| word.is("insert") || word.is("update") || word.is("delete"));
        let statement = match event {
            Some(event) if event.is("insert") => format!("INSERT INTO {table} DEFAULT VALUES"),
            Some(event) if event.is("delete") => format!("DELETE FROM {table}"),
            _ => {
                let query =
                    format!("SELECT name FROM pragma_table_info({})", Sqlite.text(&row.text(1)));
                // A view that is broken has no columns to list.
                let Ok(columns) = connection.query(query) else { continue };
                let assignments =
                    columns.iter().map(|column| format!("{0} = {0}", Sqlite.name(&column.text(0))));
                format!("UPDATE {table} SET {}", assignments.collect::<Vec<_>>().join(", "))
            }
        };
        triggers.push((row.text(0), connection.execute(format!("EXPLAIN {statement}")).err()));
    }
    Ok(triggers)
}

impl Keeper {
    pub(super) fn start(&mut self, connection: &mut Connection) -> Result<(), Failure> {
        if connection.flavour == Sqlite {
            let views = connection.query("SELECT name FROM sqlite_master WHERE type = 'view'")?;
            self.views = views
                .iter()
                .map(|row| row.text(0))
                .filter(|view| is_sound(connection, view).is_ok())
                .collect();
            let sound = triggers(connection)?.into_iter().filter(|(_, failure)| failure.is_none());
            self.triggers = sound.map(|(name, _)| name).collect();
        }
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
            if let Some(failure) = failure.filter(|_| were_sound.contains(&name)) {
                return Err(refusal(format!(
                    "the trigger `{name}` would no longer work: {}",
                    failure.message
                )));
            }
        }
        Ok(())
    }

    pub(super) fn execute(
        &mut self,
        connection: &mut Connection,
        statement: &Statement,
    ) -> Result<(), Failure> {
        if let Some(known) = statement
            .comments
            .iter()
            .find_map(|line| line.strip_prefix(REBUILD_MARK))
            .filter(|_| connection.flavour == Sqlite)
        {
            return self.collect(
                connection,
                &serde_json::from_str(known).map_err(|cause| {
                    refusal(format!("the comment above this is damaged: {cause}"))
                })?,
            );
        }
        connection.execute(if statement.starts_with("CREATE TABLE") {
            let create = self.completed(&statement.sql);
            in_order(&create, &std::mem::take(&mut self.order))
        } else {
            statement.sql.clone()
        })?;
        if statement.starts_with("PRAGMA legacy_alter_table = OFF") {
            for sql in std::mem::take(&mut self.dependents) {
                connection.execute(&sql).map_err(|failure| {
                    refusal(format!(
                        "`{sql}` was made by hand, and would no longer work: {}",
                        failure.message
                    ))
                })?;
            }
        }
        Ok(())
    }

    fn collect(&mut self, connection: &mut Connection, known: &Known) -> Result<(), Failure> {
        let Some(live) = inspect::sqlite_table(connection, &known.table)? else { return Ok(()) };
        let has =
            |names: &[String], name: &str| names.iter().any(|own| own.eq_ignore_ascii_case(name));
        let is_listed = |lists: &[Vec<String>], names: &[String]| {
            lists
                .iter()
                .any(|own| own.len() == names.len() && names.iter().all(|name| has(own, name)))
        };
        self.order = live.columns.iter().map(|column| column.name.clone()).collect();
        let advice = "`schemast import db --overwrite` takes it into the schemas";
        for column in &live.columns {
            if !has(&known.columns, &column.name) {
                return Err(refusal(format!(
                    "`{}` has the column `{}`, which the schemas do not know and a rebuild would lose; {advice}",
                    live.name, column.name
                )));
            }
            self.collations.extend(
                column
                    .collation
                    .clone()
                    .filter(|_| !has(&known.custom, &column.name))
                    .map(|name| (column.name.clone(), name)),
            );
        }
        let clauses = live
            .columns
            .iter()
            .map(|column| (column.name.as_str(), &column.clause))
            .chain([("", &live.clause)]);
        if let Some(clause) = clauses
            .filter(|(name, _)| !has(&known.custom, name))
            .find_map(|(_, clause)| clause.as_ref())
        {
            return Err(refusal(format!(
                "`{}` has `{clause}`, which the schemas do not know and a rebuild would lose; {advice}",
                live.name
            )));
        }
        if let Some(rule) = live.unmodelled.first() {
            return Err(refusal(format!(
                "`{}` has a constraint with `{rule}`, which a rebuild would lose; write this migration by hand",
                live.name
            )));
        }
        let checks = live.checks.iter().filter(|check| {
            known.checks.iter().all(|own| essence(own) != essence(&check.condition))
        });
        let keys = live.foreign_keys.iter().filter(|key| !is_listed(&known.keys, &key.columns));
        let unique = live
            .indexes
            .iter()
            .filter(|index| index.name.is_empty() && !is_listed(&known.unique, &index.columns));
        self.constraints.extend(checks.map(|check| format!("CHECK ({})", check.condition)));
        self.constraints.extend(
            keys.map(|key| render::foreign_key(key, Sqlite))
                .chain(unique.map(|index| format!("UNIQUE ({})", Sqlite.names(&index.columns)))),
        );
        let rows = connection.query(format!("SELECT name, sql FROM sqlite_master WHERE tbl_name = {} COLLATE NOCASE AND type <> 'table' AND sql IS NOT NULL", Sqlite.text(&known.table)))?;
        self.dependents = rows
            .iter()
            .filter(|row| !has(&known.indexes, &row.text(0)))
            .map(|row| row.text(1))
            .collect();
        Ok(())
    }

    fn completed(&mut self, create: &str) -> String {
        let (words, mut sql) = (tokens::split(create, Sqlite), create.to_owned());
        let Some(open) = words.iter().position(|token| token.text == "(") else { return sql };
        let end = words[tokens::closing(&words, open) - 1].end();
        sql.insert_str(
            end,
            &self
                .constraints
                .drain(..)
                .map(|constraint| format!(",\n  {constraint}"))
                .collect::<String>(),
        );
        let collations = std::mem::take(&mut self.collations);
        for part in inspect::definitions(&words, open).into_iter().rev() {
            let own = collations.iter().find(|(column, _)| {
                part[0].unquoted().eq_ignore_ascii_case(column)
                    && !part.iter().any(|token| token.is("collate"))
            });
            if let Some(((_, collation), last)) = own.zip(part.last()) {
                sql.insert_str(last.end(), &format!(" COLLATE {}", Sqlite.name(collation)));
            }
        }
        sql
    }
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
        if let Some(position) = position.filter(|_| first.kind == tokens::Kind::Name) {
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
