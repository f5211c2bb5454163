//! Running a file on SQLite and PostgreSQL, which can roll back changes to tables too.
//!
//! A file is one transaction, unless it says `-- no-transaction` or commits by itself. Then each commit
//! carries a record of how far the file has come, and the last carries the record of the whole.

use schemast::Result;

use super::file::is_chained;
use super::{Run, hazards};
use crate::Flavour;
use crate::database::guards;
use crate::statements::{Effect, Statement};

/// Who opened the transaction that is open.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Runner,
    File,
}

struct Transactions<'t, 'r> {
    run: &'t mut Run<'r>,
    statements: &'r [Statement],
    open: Option<Owner>,
    /// Whether the open transaction has changed anything, or has added enum values.
    has_changes: bool,
    has_added_values: bool,
    has_seen_views: bool,
    takes_role: bool,
}

pub(super) fn run(run: &mut Run<'_>) -> Result<()> {
    run.prepare_session()?;
    let statements = &run.file.statements;
    let takes_role =
        run.connection.flavour == Flavour::Postgres && statements.iter().any(sets_role);
    Transactions {
        run,
        statements,
        open: None,
        has_changes: false,
        has_added_values: false,
        has_seen_views: false,
        takes_role,
    }
    .run_all()
}

pub(super) fn clean_up(run: &mut Run<'_>) -> Result<()> {
    run.connection.roll_back();
    if run.connection.flavour == Flavour::Postgres {
        run.connection.execute("RESET SESSION AUTHORIZATION; RESET ALL; RESET ROLE")?;
    }
    Ok(())
}

impl Transactions<'_, '_> {
    fn run_all(&mut self) -> Result<()> {
        if self.run.done == 0 && self.run.file.starts_in_transaction() {
            self.set_foreign_keys_first()?;
            self.begin(Owner::Runner)?;
        }

        let end = self.statements.len();
        for position in self.run.done..end {
            self.run.report(position);
            match self.run.effect(position) {
                Effect::Begin => self.begin_for_file(position)?,
                Effect::Commit if self.open.is_some() && self.is_last_needed(position) => {
                    return self.conclude(position);
                }
                Effect::Commit | Effect::Rollback => self.end_for_file(position)?,
                _ if self.open.is_some() => self.execute(position)?,
                _ => self.execute_alone(position)?,
            }
        }

        if self.open.is_none() {
            self.begin_for_record()?;
        }
        self.conclude(end)
    }

    /// SQLite passes over `PRAGMA foreign_keys` inside a transaction.
    fn set_foreign_keys_first(&mut self) -> Result<()> {
        let leading =
            self.statements.iter().take_while(|statement| statement.starts_with("PRAGMA"));
        for (position, statement) in leading.enumerate() {
            if hazards::is_foreign_keys_pragma(statement) {
                self.run.execute(position)?;
            }
        }
        Ok(())
    }

    /// Whether all that follows is sure to succeed and means nothing once the session ends.
    fn is_last_needed(&self, position: usize) -> bool {
        self.statements[position + 1..].iter().all(hazards::is_foreign_keys_pragma)
    }

    fn begin(&mut self, owner: Owner) -> Result<()> {
        self.run.connection.begin()?;
        self.open = Some(owner);
        self.note_views()
    }

    fn note_views(&mut self) -> Result<()> {
        if !self.has_seen_views {
            self.has_seen_views = true;
            self.run.keeper.start(self.run.connection)?;
        }
        Ok(())
    }

    /// The file may have made its own transactions read-only.
    fn begin_for_record(&mut self) -> Result<()> {
        match self.run.connection.flavour {
            Flavour::Postgres => self.run.connection.execute("BEGIN READ WRITE")?,
            _ => self.run.connection.begin()?,
        }
        self.open = Some(Owner::Runner);
        Ok(())
    }

    fn begin_for_file(&mut self, position: usize) -> Result<()> {
        let is_sqlite = self.run.connection.flavour == Flavour::Sqlite;
        let is_plain = is_sqlite || self.statements[position].words().len() <= 2;
        let mut effects = self.statements[position..].iter().map(|statement| statement.effect);
        let is_committed = effects
            .find(|effect| matches!(effect, Effect::Commit | Effect::Rollback))
            != Some(Effect::Rollback);

        if self.open == Some(Owner::Runner) {
            // What came before joins the file's transaction, so a failure in that undoes both.
            if is_plain && is_committed {
                self.open = Some(Owner::File);
                return Ok(());
            }
            self.commit(position, "COMMIT")?;
        }

        if is_sqlite && self.open.is_none() {
            return self.begin(Owner::File);
        }
        self.run.execute(position)?;
        self.open = Some(Owner::File);
        self.note_views()
    }

    fn end_for_file(&mut self, position: usize) -> Result<()> {
        let statement = &self.statements[position];
        if statement.effect == Effect::Commit && self.open.is_some() {
            if self.statements[position + 1..].iter().all(|later| later.effect != Effect::Commit) {
                self.check_views(position)?;
            }
            self.commit(position + 1, &statement.sql)?;
        } else {
            self.run.execute(position)?;
            self.has_changes = false;
            self.has_added_values = false;
        }
        self.open = is_chained(statement).then_some(Owner::File);
        Ok(())
    }

    fn execute(&mut self, position: usize) -> Result<()> {
        let statement = &self.statements[position];
        hazards::check_before(self.run, position, self.open == Some(Owner::Runner))?;
        guards::prepare(self.run.connection, statement, self.open.is_some())?;
        self.run.execute(position)?;
        guards::release(self.run.connection, statement, self.open.is_some())?;

        self.has_changes |= statement.effect.changes_database();
        self.has_added_values |= statement.effect == Effect::AddValue;
        Ok(())
    }

    /// Runs a statement that the file has put outside any transaction.
    fn execute_alone(&mut self, position: usize) -> Result<()> {
        let statement = &self.statements[position];
        if !statement.effect.changes_database() {
            self.execute(position)?;
            self.note_commit();
            return Ok(());
        }
        if can_share_transaction(statement) {
            self.run.connection.begin()?;
            match self.execute(position) {
                Ok(()) => return self.commit(position + 1, "COMMIT"),
                // An extension can make any statement one of those that refuse a transaction.
                Err(error)
                    if error
                        .diagnostics()
                        .iter()
                        .any(|fault| hazards::refuses_transaction(fault.message())) =>
                {
                    self.run.connection.roll_back();
                }
                Err(error) => return Err(error),
            }
        }

        self.save_alone(self.run.done, true)?;
        let outcome = self.execute(position);
        let outcome = hazards::check_index(self.run, position, outcome);
        if outcome.is_ok() {
            self.run.done = position + 1;
            self.has_changes = false;
            return self.save_alone(position + 1, false);
        }

        // A block or a procedure can commit a part of its work.
        let may_commit = statement.starts_with("CALL")
            || statement.starts_with("DO") && statement.sql.to_uppercase().contains("COMMIT");
        if !may_commit && self.run.in_doubt != Some(position) {
            // If this fails too, the doubt stays, which is the safe side.
            let _ = self.save_alone(self.run.done, false);
        }
        outcome
    }

    fn save_alone(&mut self, done: usize, is_in_doubt: bool) -> Result<()> {
        self.begin_for_record()?;
        self.save(done, is_in_doubt)?;
        self.run.connection.execute("COMMIT")?;
        self.open = None;
        Ok(())
    }

    fn save(&mut self, done: usize, is_in_doubt: bool) -> Result<()> {
        self.take_back_role()?;
        if !self.run.is_half_done {
            self.run.ledger.start_progress(self.run.connection)?;
            self.run.record_half_done()?;
            self.run.is_half_done = true;
        }
        self.run.save(done, is_in_doubt)
    }

    /// Commits by `sql`, with the record that the first `done` statements have run.
    fn commit(&mut self, done: usize, sql: &str) -> Result<()> {
        if self.has_changes {
            self.save(done, false)?;
            self.run.done = done;
        }
        let file = self.run.file;
        self.run
            .connection
            .execute(sql)
            .map_err(|failure| file.fault(done.saturating_sub(1), &failure.message))?;
        self.open = None;
        self.note_commit();
        Ok(())
    }

    fn note_commit(&mut self) {
        self.has_changes = false;
        if std::mem::take(&mut self.has_added_values) {
            self.run.leave("the enum types and values that it adds were committed");
        }
    }

    /// Commits for the last time. `position` is the file's `COMMIT`, or its end.
    fn conclude(&mut self, position: usize) -> Result<()> {
        self.check_views(position)?;
        if !self.has_changes && self.open == Some(Owner::File) {
            self.commit(position, "COMMIT")?;
            self.begin_for_record()?;
        }

        self.take_back_role()?;
        self.run.record_whole()?;
        if self.run.is_half_done {
            self.run.ledger.end_progress(self.run.connection)?;
        }
        let file = self.run.file;
        Ok(self
            .run
            .connection
            .execute("COMMIT")
            .map_err(|failure| file.fault(position, &failure.message))?)
    }

    fn check_views(&mut self, position: usize) -> Result<()> {
        let file = self.run.file;
        Ok(self
            .run
            .keeper
            .finish(self.run.connection)
            .map_err(|failure| file.fault(position, &failure.message))?)
    }

    /// A role that the file has taken may not write the history. Checks that were deferred run first,
    /// so that they still run as that role.
    fn take_back_role(&mut self) -> Result<()> {
        if self.takes_role {
            self.run.connection.execute(
                "SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL SESSION AUTHORIZATION DEFAULT; SET LOCAL role TO DEFAULT",
            )?;
        }
        Ok(())
    }
}

/// Whether it is known to mean the same inside a transaction of its own.
fn can_share_transaction(statement: &Statement) -> bool {
    if statement.effect == Effect::Rows {
        return true;
    }
    let words = statement.words();
    let is_special = words.has_any(&["CONCURRENTLY"])
        || words.is_any_at(1, &["DATABASE", "TABLESPACE", "SUBSCRIPTION", "SYSTEM"]);
    statement.effect == Effect::Structure && !is_special
}

fn sets_role(statement: &Statement) -> bool {
    if statement.effect != Effect::Setting {
        return false;
    }
    let sql = statement.sql.to_uppercase();
    sql.contains("ROLE") || sql.contains("AUTHORIZATION")
}
