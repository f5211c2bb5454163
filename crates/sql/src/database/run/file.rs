//! A file that is about to run, and what is refused in one before anything does.

use schemast::{Diagnostic, Error, Location, Result};
use schemast_base::codes;

use super::Direction;
use super::autocommit::Autocommit;
use crate::database::connection::Connection;
use crate::database::ledger::Ledger;
use crate::database::session;
use crate::migrations::Script;
use crate::statements::{self, Effect, Statement, Words};
use crate::tokens::Syntax;
use crate::{Flavour, Migration};

pub(in crate::database) struct File<'m> {
    pub(in crate::database) migration: &'m Migration,
    pub(in crate::database) direction: Direction,
    pub(in crate::database) script: Script,
    pub(in crate::database) statements: Vec<Statement>,
    /// The rules that the session starts with.
    pub(super) syntax: Syntax,
}

impl<'m> File<'m> {
    pub(in crate::database) fn read(
        connection: &mut Connection,
        ledger: &Ledger,
        migration: &'m Migration,
        direction: Direction,
    ) -> Result<File<'m>> {
        let script = direction.script(migration)?;
        let syntax = session::syntax(connection)?;
        let statements = statements::read(&script.source, syntax)?;
        let file = File { migration, direction, script, statements, syntax };

        let database = match syntax.flavour {
            Flavour::Mysql => connection.value("SELECT DATABASE()")?,
            Flavour::Sqlite | Flavour::Postgres => None,
        };
        for (position, statement) in file.statements.iter().enumerate() {
            if !matches!(statement.effect, Effect::Rows | Effect::Read)
                && let Some((message, help)) =
                    objection(&statement.words(), ledger, database.as_deref())
            {
                return Err(file.refusal(position, message, &help));
            }
        }
        file.expect_closed_transactions()?;
        Ok(file)
    }

    pub(in crate::database) fn locate(&self, position: usize) -> Location {
        self.script.source.locate(self.statements[position].span.clone())
    }

    pub(in crate::database) fn path(&self) -> String {
        self.script.source.locate(0..0).path().display().to_string()
    }

    /// The failure of the statement at `position`, or past the last, of the file as a whole.
    pub(in crate::database) fn fault(&self, position: usize, cause: &str) -> Diagnostic {
        let message = format!("{} failed: {cause}", self.migration.name());
        let location = (position < self.statements.len()).then(|| self.locate(position));
        Diagnostic::error(codes::MIGRATION_FAILED, message).at(location)
    }

    fn refusal(&self, position: usize, message: &str, help: &str) -> Error {
        Diagnostic::error(codes::BAD_SQL, message).at(self.locate(position)).with_help(help).into()
    }

    /// A client would drop what is not committed, and the file would be recorded without its effect.
    fn expect_closed_transactions(&self) -> Result<()> {
        let mut begin = None;
        let mut has_open_changes = false;
        let mut has_kept_changes = false;
        let mut last_discard = None;
        let mut has_ended_one = false;
        let mut autocommit = Autocommit::default();

        for (position, statement) in self.statements.iter().enumerate() {
            if self.syntax.flavour == Flavour::Mysql && autocommit.commits_at(position, statement) {
                has_kept_changes |= std::mem::take(&mut has_open_changes);
                begin = None;
            }
            if statement.effect != Effect::Begin {
                begin = begin.or(autocommit.off_since);
            }

            match statement.effect {
                Effect::Begin => begin = begin.or(Some(position)),
                Effect::Commit | Effect::Rollback => {
                    if statement.effect == Effect::Commit {
                        has_kept_changes |= has_open_changes;
                    } else if has_open_changes {
                        last_discard = Some(position);
                    } else if begin.is_none() && !has_ended_one && self.starts_in_transaction() {
                        let message =
                            "this `ROLLBACK` has no `BEGIN`, so it would undo the whole file";
                        return Err(self.refusal(position, message, "delete it"));
                    }
                    begin = is_chained(statement).then_some(position);
                    has_open_changes = false;
                    has_ended_one = true;
                }
                // MySQL commits before and after such a statement.
                Effect::Structure if self.syntax.flavour == Flavour::Mysql => {
                    has_kept_changes = true;
                    begin = None;
                }
                effect if effect.changes_database() && begin.is_some() => has_open_changes = true,
                effect if effect.changes_database() => has_kept_changes = true,
                _ => {
                    let is_wrapped = self.starts_in_transaction() && !has_ended_one;
                    if self.syntax.flavour == Flavour::Sqlite
                        && statement.starts_with("SAVEPOINT")
                        && begin.is_none()
                        && !is_wrapped
                    {
                        let message = "this `SAVEPOINT` stands outside any transaction";
                        return Err(self.refusal(
                            position,
                            message,
                            "put `BEGIN` before it, and `COMMIT` after its `RELEASE`",
                        ));
                    }
                }
            }
        }

        if let Some(position) = begin
            && has_open_changes
        {
            let help = "end it with `COMMIT`; if the file is a dump, it was cut short";
            return Err(self.refusal(position, "this transaction is never committed", help));
        }
        if let Some(position) = last_discard
            && !has_kept_changes
        {
            let message = "this undoes all that the file does, so it cannot count as having run";
            return Err(self.refusal(
                position,
                message,
                "write `COMMIT`; to try a file, use `migrate apply --dry-run`",
            ));
        }
        Ok(())
    }

    /// Whether the runner opens a transaction for it.
    pub(super) fn starts_in_transaction(&self) -> bool {
        self.syntax.flavour != Flavour::Mysql && !self.script.is_bare()
    }
}

/// Whether a `COMMIT` or a `ROLLBACK` opens the next transaction at once.
pub(super) fn is_chained(statement: &Statement) -> bool {
    statement.words().has(&["AND", "CHAIN"])
}

/// Why a statement cannot be part of a migration, and the fix. `database` is MySQL's current one.
fn objection(
    words: &Words<'_>,
    ledger: &Ledger,
    database: Option<&str>,
) -> Option<(&'static str, String)> {
    let is_about_history =
        words.name_at(2).is_some_and(|name| name.eq_ignore_ascii_case(&ledger.name));
    if is_about_history
        && (words.starts_with(&["DROP", "TABLE"]) || words.starts_with(&["CREATE", "TABLE"]))
    {
        let help = format!(
            "dump without it: pg_dump has `--exclude-table={0}`, mysqldump has `--ignore-table=DATABASE.{0}`, and sqlite3's `.dump` takes the names of tables",
            ledger.name
        );
        return Some(("this statement would replace the history of the migrations", help));
    }

    if removes_history(words, ledger) {
        let help =
            format!("drop or rename the other objects one by one, and leave {}", ledger.records());
        return Some(("this statement would take away the history of the migrations", help));
    }

    let ends_session = words.is_any_at(0, &["COMMIT", "ROLLBACK"])
        && words.has(&["RELEASE"])
        && !words.has(&["NO", "RELEASE"]);
    let is_two_phase = words.starts_with(&["XA"]) || words.starts_with(&["PREPARE", "TRANSACTION"]);
    let bars_writing = words.starts_with(&["FLUSH"]) && words.has_any(&["LOCK", "EXPORT"]);
    if ends_session || is_two_phase || bars_writing {
        return Some((
            "after this statement the migration could not be recorded",
            "run it outside the migrations".to_owned(),
        ));
    }
    if words.starts_with(&["DISCARD", "ALL"]) {
        return Some((
            "this statement would free the lock that keeps other runs out",
            "write `RESET ALL`".to_owned(),
        ));
    }

    let database = database?;
    if words.starts_with(&["SET"]) && words.has(&["gtid_purged", "="]) {
        let help = "make the dump with `--set-gtid-purged=OFF`".to_owned();
        return Some(("this statement would change the state of the server's replication", help));
    }
    let dump_help = "delete it; make a dump without `--databases`, and name a table of another database as DATABASE.TABLE";
    if words.starts_with(&["USE"]) && words.name_at(1).as_deref() != Some(database) {
        return Some((
            "the statements below would change another database than that of the URL",
            dump_help.to_owned(),
        ));
    }
    let drops_database =
        words.starts_with(&["DROP"]) && words.is_any_at(1, &["DATABASE", "SCHEMA"]);
    if drops_database && words.name_at(2).as_deref() == Some(database) {
        return Some((
            "this statement would drop the history of the migrations",
            dump_help.to_owned(),
        ));
    }
    None
}

/// Whether it drops or renames the schema that holds the history, or drops the table among others.
fn removes_history(words: &Words<'_>, ledger: &Ledger) -> bool {
    if words.starts_with(&["DROP", "TABLE"]) {
        return words.has(&[",", &ledger.name]);
    }
    let Some(schema) = &ledger.schema else { return false };
    let drops_schema = words.starts_with(&["DROP", "SCHEMA"]) && words.mentions(schema);
    let renames_schema = words.starts_with(&["ALTER", "SCHEMA"])
        && words.has_at(3, &["RENAME"])
        && words.name_at(2).is_some_and(|name| name.eq_ignore_ascii_case(schema));
    drops_schema || renames_schema
}
