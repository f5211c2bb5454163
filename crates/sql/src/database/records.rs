//! Changing the history without running anything.

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::connection::Connection;
use super::history::{Checksums, History, Stop};
use super::ledger::Ledger;
use super::run::{Direction, File};
use super::{Database, State, Status, session, unknown_version};
use crate::{Migration, Migrations, drift, inspect};

/// What [`Database::mark`] is to record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// Its up file, as it is now, has run. For one that was edited or has stopped.
    Applied,
    /// Nothing of it is in the database. For one that has stopped, is missing or was only recorded.
    Pending,
    /// The statements before this line have run, and the rest has not. For one that has stopped.
    NextLine(usize),
}

impl Database {
    /// Records the migrations up to the version `to`, or all of them, as applied, without running them.
    /// It is refused unless the database already has the tables that they would leave. Files that were
    /// written by hand cannot be checked, and each gets a [notice](Self::take_notices).
    pub fn baseline(&mut self, migrations: &Migrations, to: Option<i64>) -> Result<Vec<String>> {
        if let Some(version) = to.filter(|version| migrations.find(*version).is_none()) {
            return Err(unknown_version(version));
        }
        let last = to.unwrap_or(i64::MAX);

        self.locked(|database| {
            database.expect_tables_of(migrations, last)?;
            let ledger = Ledger::locate(&mut database.connection, migrations)?;
            let history = History::read(&mut database.connection, &ledger)?;
            let all = database.checked_status(migrations, &ledger, &history)?;
            let is_due = |status: &&Status| {
                status.version <= last && !matches!(status.state, State::Applied | State::Missing)
            };
            let due: Vec<&Status> = all.iter().filter(is_due).collect();
            expect_one_purpose(&due)?;

            let connection = &mut database.connection;
            let ledger = Ledger::ensure(connection, migrations)?;
            connection.in_transaction(|connection| {
                for status in &due {
                    let Some(migration) = migrations.find(status.version) else { continue };
                    if status.state == State::Pending {
                        ledger.add(connection, migration)?;
                    }
                    ledger.complete(
                        connection,
                        status.version,
                        &ledger.checksum(migration)?,
                        None,
                    )?;
                }
                Ok(())
            })?;
            drop_stale_progress(connection, &ledger)?;

            let pending = due.iter().filter(|status| status.state == State::Pending);
            let recorded = pending.filter_map(|status| migrations.find(status.version));
            database
                .notices
                .extend(recorded.filter(|migration| !migration.is_planned()).map(unchecked));
            Ok(due.iter().map(|status| status.name.clone()).collect())
        })
    }

    fn expect_tables_of(&mut self, migrations: &Migrations, last: i64) -> Result<()> {
        let Some(expected) = migrations.tables_for(self.dialect(), last)? else { return Ok(()) };
        let found = inspect::tables(&mut self.connection)?.tables;
        let differences = drift::between(&expected, &found, self.connection.flavour);

        let help = "a baseline is for a database that already has these tables; `migrate apply` creates them, and `import db` reads those that it has";
        let faults = differences.iter().map(|difference| {
            Diagnostic::error(codes::DRIFT, difference.to_string()).with_help(help)
        });
        Error::unless_empty(faults.collect())
    }

    /// Corrects the record of one migration that was edited, has stopped or is missing, after a person
    /// has seen to it. Nothing runs. Returns its name.
    pub fn mark(&mut self, migrations: &Migrations, version: i64, mark: Mark) -> Result<String> {
        self.locked(|database| {
            let connection = &mut database.connection;
            let ledger = Ledger::locate(connection, migrations)?;
            let history = History::read(connection, &ledger)?;
            let all = history.status(migrations, &ledger, session::syntax(connection)?)?;
            let Some(status) = all.into_iter().find(|status| status.version == version) else {
                return Err(unknown_version(version));
            };

            let never_ran = history.record(version).is_some_and(|record| record.never_ran);
            match (mark, &status.state, migrations.find(version)) {
                (Mark::Applied, State::Edited | State::Stopped(_), Some(migration)) => {
                    ledger.complete(connection, version, &ledger.checksum(migration)?, None)?;
                }
                (Mark::Pending, State::Stopped(_) | State::Missing, _) => {
                    ledger.forget(connection, version)?
                }
                (Mark::Pending, State::Applied | State::Edited, _) if never_ran => {
                    ledger.forget(connection, version)?
                }
                (Mark::NextLine(line), State::Stopped(_), Some(migration)) => {
                    move_stop(connection, &ledger, &history, migration, line)?;
                }
                _ => return Err(unfit(&status, mark)),
            }
            drop_stale_progress(connection, &ledger)?;
            Ok(status.name)
        })
    }
}

fn unchecked(migration: &Migration) -> Diagnostic {
    let message = format!(
        "{} was written by hand, so it is not known whether the database has what it does",
        migration.name()
    );
    let help =
        format!("if it has yet to run, use `migrate mark {} --pending`", migration.version());
    Diagnostic::warning(codes::NOT_CHECKED, message).with_help(help)
}

/// A baseline that is meant to accept an edit would also record what is pending, which then never runs.
fn expect_one_purpose(due: &[&Status]) -> Result<()> {
    let pending = due.iter().find(|status| status.state == State::Pending);
    let known = due.iter().find(|status| status.state != State::Pending);
    let (Some(pending), Some(known)) = (pending, known) else { return Ok(()) };

    let message = format!(
        "besides accepting {}, this would record {}, which has not run",
        known.name, pending.name
    );
    let help = format!("`migrate mark {} --applied` accepts that one alone", known.version);
    Err(Diagnostic::error(codes::MIXED_BASELINE, message).with_help(help).into())
}

fn move_stop(
    connection: &mut Connection,
    ledger: &Ledger,
    history: &History,
    migration: &Migration,
    line: usize,
) -> Result<()> {
    let version = migration.version();
    let direction = history.stop_of(version).map_or(Direction::Up, |stop| stop.direction);
    let file = File::read(connection, ledger, migration, direction)?;
    let Some(done) =
        (0..file.statements.len()).find(|&position| file.locate(position).line() == line)
    else {
        let message = format!("no statement starts on line {line} of {}", file.path());
        let help = "give the line of the first statement that has not run";
        return Err(Diagnostic::error(codes::BAD_MARK, message).with_help(help).into());
    };

    let checksum = Checksums::default().of_first(done, &file.statements);
    ledger.start_progress(connection)?;
    ledger
        .save_progress(connection, &Stop { version, direction, done, checksum, is_in_doubt: false })
}

fn drop_stale_progress(connection: &mut Connection, ledger: &Ledger) -> Result<()> {
    if ledger.has_progress(connection)? && History::read(connection, ledger)?.stop.is_none() {
        ledger.end_progress(connection)?;
    }
    Ok(())
}

fn unfit(status: &Status, mark: Mark) -> Error {
    let (needed, help) = match mark {
        Mark::Applied => (
            "was neither edited nor stopped",
            "`migrate apply` runs what is pending, and `migrate baseline` records it",
        ),
        Mark::Pending if status.state == State::Pending => {
            ("is pending already", "`migrate apply` runs it")
        }
        Mark::Pending => (
            "is neither stopped nor missing",
            "it ran on this database; `migrate revert` undoes it by its down file, which you may have to write",
        ),
        Mark::NextLine(_) => ("has not stopped", "`migrate status` says where each stands"),
    };
    Diagnostic::error(codes::BAD_MARK, format!("{} {needed}", status.name)).with_help(help).into()
}
