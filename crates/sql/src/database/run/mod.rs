//! Running one file. Whatever is committed of it is committed together with a record of that.

mod autocommit;
mod file;
mod hazards;
mod lost_state;
mod mysql;
mod resume;
mod storage_pragmas;
mod transactions;
mod unseen_state;

use std::time::Instant;

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::connection::{Connection, Failure};
use super::history::{Checksums, History, Stop};
use super::ledger::Ledger;
use super::resets::Defaults;
use super::{Progress, guards, misplaced_down, rebuild, session};
use crate::migrations::Script;
use crate::statements::Effect;
use crate::{Flavour, Migration};

pub(super) use file::File;
pub(super) use resume::{outlook, starting_point};

/// How the help of a failure ends if the file has left no trace.
pub(super) const UNCHANGED: &str = "nothing was changed";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

impl Direction {
    pub(super) fn script(self, migration: &Migration) -> Result<Script> {
        match self {
            Direction::Up => migration.up(),
            Direction::Down => migration.down(),
        }
    }

    pub(super) fn command(self) -> &'static str {
        match self {
            Direction::Up => "apply",
            Direction::Down => "revert",
        }
    }
}

pub(super) struct Run<'r> {
    connection: &'r mut Connection,
    ledger: &'r Ledger,
    file: &'r File<'r>,
    progress: &'r mut dyn FnMut(Progress<'_>),
    notices: &'r mut Vec<Diagnostic>,
    keeper: rebuild::Keeper,
    defaults: Defaults,
    checksums: Checksums,
    /// The checksum of the up file as SQL, taken before an edit during a long run could change it.
    up_checksum: String,
    start: Instant,
    /// The number of statements that need not run again.
    done: usize,
    /// The statement that an earlier run may have carried out.
    in_doubt: Option<usize>,
    /// Whether the history says that the migration is half done.
    is_half_done: bool,
    /// Whether the statement that failed may have had a part of its effect.
    failed_in_part: bool,
    /// MySQL's number for the failure of a statement of the file.
    failure_number: Option<u16>,
    /// What stays although the run is rolled back, each as a clause of the message.
    leftovers: Vec<String>,
}

/// Runs `file`, or the rest of it if `history` says that it stopped.
pub(super) fn file(
    connection: &mut Connection,
    ledger: &Ledger,
    history: &History,
    file: &File<'_>,
    progress: &mut dyn FnMut(Progress<'_>),
    notices: &mut Vec<Diagnostic>,
) -> Result<()> {
    let stop = starting_point(connection, file, history)?;
    notices.extend(misplaced_down::doubt_about_name(file));
    let mut run = Run {
        connection,
        ledger,
        file,
        progress,
        notices,
        keeper: rebuild::Keeper::default(),
        defaults: Defaults::default(),
        checksums: Checksums::default(),
        up_checksum: ledger.checksum(file.migration)?,
        start: Instant::now(),
        done: stop.map_or(0, |stop| stop.done),
        in_doubt: stop.and_then(|stop| stop.statement_in_doubt(&file.statements)),
        is_half_done: stop.is_some(),
        failed_in_part: false,
        failure_number: None,
        leftovers: Vec::new(),
    };

    let outcome = match run.connection.flavour {
        Flavour::Mysql => mysql::run(&mut run),
        Flavour::Sqlite | Flavour::Postgres => transactions::run(&mut run),
    };
    if let Err(error) = outcome {
        return Err(run.give_up(error));
    }

    if file.statements.is_empty() {
        let message = format!("{} has no statements, so only the history changed", file.path());
        run.notices.push(Diagnostic::warning(codes::EMPTY_MIGRATION, message));
    }
    run.report(file.statements.len());
    Ok(())
}

impl Run<'_> {
    fn report(&mut self, done: usize) {
        let total = self.file.statements.len();
        (self.progress)(Progress { migration: self.file.migration, done, total });
    }

    /// Gives the session the settings that it starts with, and those from the statements that have run.
    fn prepare_session(&mut self) -> Result<()> {
        let file = self.file;
        self.defaults = session::prepare(self.connection, file, self.notices)?;
        for position in resume::settings_before(file, self.done) {
            self.execute(position)?;
        }
        Ok(())
    }

    /// Sends one statement of the file.
    fn execute(&mut self, position: usize) -> Result<()> {
        let statement = &self.file.statements[position];
        if statement.depends_on_escapes() && session::syntax(self.connection)? != statement.syntax {
            let cause =
                "the server now has another rule for backslashes than this statement was read by";
            return Err(self
                .file
                .fault(position, cause)
                .with_help("write a quote in a string as `''`")
                .into());
        }

        let outcome = match &statement.copy_data {
            Some(data) => self.connection.copy_in(&statement.sql, data),
            None => self.keeper.execute(self.connection, statement),
        };
        outcome.or_else(|failure| self.judge(position, &failure))?;
        Ok(self.defaults.restore_after(self.connection, statement)?)
    }

    /// A failure is none if it shows that a run which was cut short got through this statement.
    fn judge(&mut self, position: usize, failure: &Failure) -> Result<()> {
        if self.in_doubt == Some(position) && resume::shows_it_ran(failure) {
            let message = format!(
                "the run that was cut short got through this statement: {}",
                failure.message
            );
            self.notices.push(
                Diagnostic::note(codes::ALREADY_DONE, message).at(self.file.locate(position)),
            );
            return Ok(());
        }

        self.failure_number = failure.number;
        let statement = &self.file.statements[position];
        if statement.stated_reason().is_some() {
            return Err(guards::explain(self.connection, self.file, position, failure).into());
        }
        let mut fault = self.file.fault(position, &failure.message);
        if hazards::refuses_transaction(&failure.message) && self.file.starts_in_transaction() {
            fault = fault.with_help("make `-- no-transaction` the very first line of the file");
        }
        Err(fault.into())
    }

    /// Records how far the file has come. It counts when the transaction that is open is committed.
    fn save(&mut self, done: usize, is_in_doubt: bool) -> Result<()> {
        let stop = Stop {
            version: self.file.migration.version(),
            direction: self.file.direction,
            done,
            checksum: self.checksums.of_first(done, &self.file.statements),
            is_in_doubt,
        };
        self.ledger.save_progress(self.connection, &stop)
    }

    fn record_half_done(&mut self) -> Result<()> {
        let migration = self.file.migration;
        match self.file.direction {
            Direction::Up => self.ledger.add(self.connection, migration),
            Direction::Down => self.ledger.mark_half_done(self.connection, migration.version()),
        }
    }

    fn record_whole(&mut self) -> Result<()> {
        let version = self.file.migration.version();
        if self.file.direction == Direction::Down {
            return self.ledger.forget(self.connection, version);
        }
        if !self.is_half_done {
            self.record_half_done()?;
        }
        self.ledger.complete(
            self.connection,
            version,
            &self.up_checksum,
            Some(self.start.elapsed()),
        )
    }

    /// Leaves the history true after a failure, and adds to `error` what was changed and how to go on.
    fn give_up(&mut self, error: Error) -> Error {
        let state = match self.settle() {
            Ok(state) => state,
            Err(_) => {
                "it is not known how much of it was committed; `migrate status` says".to_owned()
            }
        };
        // A failure of one of our own statements has no line, but the file may have caused it.
        let path = self.file.path();
        let error =
            error.map(
                |fault| if fault.code() == codes::DATABASE { fault.prefixed(&path) } else { fault },
            );
        error.map(|fault| match fault.help() {
            Some(help) => {
                let help = format!("{help}\n{state}");
                fault.with_help(help)
            }
            None => fault.with_help(&state),
        })
    }

    /// Rolls back what can be, and returns what the database is left with.
    fn settle(&mut self) -> Result<String> {
        match self.connection.flavour {
            Flavour::Mysql => mysql::clean_up(self)?,
            Flavour::Sqlite | Flavour::Postgres => transactions::clean_up(self)?,
        }

        let migration = self.file.migration;
        let history = History::read(self.connection, self.ledger)?;
        if let Some(stop) = history.stop_of(migration.version()) {
            let ran = self.file.statements.iter().take(stop.done);
            if stop.is_in_doubt || ran.clone().any(|statement| statement.effect.changes_database())
            {
                let mut clauses = std::mem::take(&mut self.leftovers);
                clauses.push(
                    "what was committed cannot be undone, so mend the data or the rest of the file"
                        .to_owned(),
                );
                let outlook = outlook(self.connection, self.file, &history)?;
                return Ok(format!("{}: {outlook}", clauses.join("; ")));
            }
            self.take_back_record()?;
        } else if history.record(migration.version()).is_some()
            == (self.file.direction == Direction::Up)
        {
            return Ok("the history has changed all the same; see `migrate status`".to_owned());
        }

        if self.leftovers.is_empty() {
            return Ok(UNCHANGED.to_owned());
        }
        Ok(format!(
            "{}; the rest was rolled back, and the file can run again",
            self.leftovers.join("; ")
        ))
    }

    fn take_back_record(&mut self) -> Result<()> {
        let version = self.file.migration.version();
        match self.file.direction {
            Direction::Up => self.ledger.forget(self.connection, version)?,
            Direction::Down => self.ledger.complete(self.connection, version, "checksum", None)?,
        }
        self.ledger.end_progress(self.connection)
    }

    /// Notes something that a rollback will not undo.
    fn leave(&mut self, clause: &str) {
        if !self.leftovers.iter().any(|known| known == clause) {
            self.leftovers.push(clause.to_owned());
        }
    }

    fn effect(&self, position: usize) -> Effect {
        self.file.statements[position].effect
    }
}
