//! A live database: its history, and applying and reverting migrations.

mod address;
mod connection;
mod dry_run;
mod guards;
mod history;
mod ledger;
mod lock;
mod misplaced_down;
mod rebuild;
mod records;
mod resets;
mod run;
mod session;
mod turns;

pub(crate) use connection::{Connection, Failure, Row};
pub use dry_run::{DryRun, PendingFile};
pub use records::Mark;
use schemast::{Diagnostic, Dialect, Error, Graph, Result};
use schemast_base::codes;

use self::address::Address;
use self::history::History;
use self::ledger::Ledger;
use self::lock::Lock;
use self::run::File;
use self::session::Cleanup;
use self::turns::Goal;
use crate::drift::{self, Difference};
use crate::{Import, Migration, Migrations, inspect, layout};

/// A connection to SQLite, PostgreSQL or MySQL. Its calls block, so in an asynchronous program make them
/// on a thread that may.
pub struct Database {
    connection: Connection,
    /// What the last file has made necessary. It waits for the next call, since there often is none.
    cleanup: Cleanup,
    notices: Vec<Diagnostic>,
}

/// Where one migration stands in a database.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The number that its name starts with.
    pub version: i64,
    /// The name of its files, without their endings.
    pub name: String,
    /// Whether it ran.
    pub state: State,
}

/// Whether a migration ran.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It is yet to run.
    Pending,
    /// It ran.
    Applied,
    /// It ran, and its up file was edited afterwards.
    Edited,
    /// It ran, and its files are gone.
    Missing,
    /// A part of it was committed. The text says which, and how to go on.
    Stopped(String),
    /// A part of it was committed, and another run is at work on it.
    Running,
}

/// The statement that is about to run.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'m> {
    /// The migration that it is in.
    pub migration: &'m Migration,
    /// How many statements of it have run. After the last, this is `total`.
    pub done: usize,
    /// How many it has.
    pub total: usize,
}

impl Database {
    /// Connects to `sqlite://FILE`, `postgres://…` or `mysql://…`. No message holds the password.
    pub fn open(url: &str) -> Result<Database> {
        Database::position(Address::parse(url, false)?)
    }

    /// Like [`open`](Self::open), but a SQLite file that is missing is created.
    pub fn create(url: &str) -> Result<Database> {
        Database::position(Address::parse(url, true)?)
    }

    fn position(address: Address) -> Result<Database> {
        Ok(Database {
            connection: Connection::open(address)?,
            cleanup: Cleanup::Nothing,
            notices: Vec::new(),
        })
    }

    /// The kind of database that it is.
    pub fn dialect(&self) -> Dialect {
        self.connection.flavour.dialect()
    }

    /// Every migration of the directory or of the database's history, in order. It changes nothing.
    pub fn status(&mut self, migrations: &Migrations) -> Result<Vec<Status>> {
        self.clean_session()?;
        let ledger = Ledger::locate(&mut self.connection, migrations)?;
        // A run may start or end while the history is read, so the lock is looked at on both sides.
        let was_locked = Lock::is_taken(&mut self.connection)?;
        let history = History::read(&mut self.connection, &ledger)?;
        let is_running = was_locked || Lock::is_taken(&mut self.connection)?;

        let mut all = self.checked_status(migrations, &ledger, &history)?;
        for status in all.iter_mut().filter(|status| matches!(status.state, State::Stopped(_))) {
            if is_running {
                status.state = State::Running;
                continue;
            }
            let stopped = migrations.find(status.version).zip(history.stop_of(status.version));
            let Some((migration, stop)) = stopped else { continue };

            let outlook = match File::read(&mut self.connection, &ledger, migration, stop.direction)
            {
                Ok(file) => run::outlook(&mut self.connection, &file, &history)?,
                Err(_) => format!(
                    "{} of its statements ran, and its file is now refused; `migrate {}` says why",
                    stop.done,
                    stop.direction.command()
                ),
            };
            status.state = State::Stopped(outlook);
        }
        Ok(all)
    }

    /// Refuses migrations that are for another database, or that conflict.
    fn checked_status(
        &mut self,
        migrations: &Migrations,
        ledger: &Ledger,
        history: &History,
    ) -> Result<Vec<Status>> {
        if let Err(error) = migrations.tables_for(self.dialect(), i64::MAX) {
            return Err(error.map(|fault| with_last_applied(fault, migrations, history)));
        }
        history.status(migrations, ledger, session::syntax(&mut self.connection)?)
    }

    /// Applies every migration that has not run, also one that is older than some that have, and goes on
    /// with one that stopped. Other runs wait meanwhile. Returns the names of those that it applied.
    pub fn apply(
        &mut self,
        migrations: &Migrations,
        mut progress: impl FnMut(Progress<'_>),
    ) -> Result<Vec<String>> {
        turns::pursue(self, migrations, Goal::ApplyAll, &mut progress)
    }

    /// Reverts the migration that ran last, or else all with a version above `to`, starting with the one
    /// that ran last. Returns their names.
    pub fn revert(
        &mut self,
        migrations: &Migrations,
        to: Option<i64>,
        mut progress: impl FnMut(Progress<'_>),
    ) -> Result<Vec<String>> {
        turns::pursue(
            self,
            migrations,
            to.map_or(Goal::RevertLast, Goal::RevertAfter),
            &mut progress,
        )
    }

    /// The warnings and notes of the files that have run or were recorded since the last call.
    pub fn take_notices(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.notices)
    }

    /// How the database differs from the tables that its applied migrations leave, or all of them if
    /// none is applied. Tables, indexes and constraints that the schemas do not have are no difference.
    pub fn drift(&mut self, migrations: &Migrations) -> Result<Vec<Difference>> {
        let Some(after_all) = migrations.tables_for(self.dialect(), i64::MAX)? else {
            let fault = Diagnostic::error(
                codes::NO_MIGRATIONS,
                "there is no migration to compare the database with",
            );
            let help = "write the first with `schemast migrate diff first --dialect sqlite`, or with \
                        `postgres` or `mysql`";
            return Err(fault.with_help(help).into());
        };
        self.clean_session()?;

        let ledger = Ledger::locate(&mut self.connection, migrations)?;
        let history = History::read(&mut self.connection, &ledger)?;
        let is_applied = |version| history.record(version).is_some_and(|record| record.is_whole);
        let mut expected = after_all;
        if migrations.all().iter().any(|migration| !is_applied(migration.version()))
            && let Some((_, so_far)) = migrations.tables(is_applied)?
        {
            expected = so_far;
        }
        Ok(drift::between(
            &expected,
            &inspect::tables(&mut self.connection)?.tables,
            self.connection.flavour,
        ))
    }

    /// Like [`drift`](Self::drift), from the tables of `graph`.
    pub fn drift_from(&mut self, graph: &Graph) -> Result<Vec<Difference>> {
        self.clean_session()?;
        Ok(drift::between(
            &layout::tables(graph, self.dialect())?,
            &inspect::tables(&mut self.connection)?.tables,
            self.connection.flavour,
        ))
    }

    /// Reads the tables, and returns a mutator that merges them into schemas.
    pub fn import(&mut self) -> Result<Import> {
        self.clean_session()?;
        let mut found = inspect::tables(&mut self.connection)?;
        found.tables.retain(|table| !ledger::is_bookkeeping(table));
        Ok(Import::of(found, self.connection.flavour))
    }

    fn clean_session(&mut self) -> Result<()> {
        self.cleanup.perform(&mut self.connection)?;
        self.cleanup = Cleanup::Nothing;
        Ok(())
    }

    fn locked<T>(&mut self, work: impl FnOnce(&mut Database) -> Result<T>) -> Result<T> {
        self.clean_session()?;
        let lock = Lock::take(&mut self.connection)?;
        let outcome = work(self);
        lock.free(&mut self.connection);
        outcome
    }
}

impl std::fmt::Debug for Database {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Database").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}

fn unknown_version(version: i64) -> Error {
    Diagnostic::error(codes::UNKNOWN_VERSION, format!("no migration has the version {version}"))
        .with_help("`schemast migrate status` lists them")
        .into()
}

/// The advice for a conflict is to revert, so it says what that would undo.
fn with_last_applied(fault: Diagnostic, migrations: &Migrations, history: &History) -> Diagnostic {
    if fault.code() != codes::MIGRATION_CONFLICT {
        return fault;
    }
    let Some(help) = fault.help() else { return fault };

    let last = history.records.last().and_then(|record| migrations.find(record.version));
    let help = match last {
        Some(last) if fault.message().contains(last.name()) => {
            format!(
                "{help}\nin this database {} ran last, so `migrate revert` undoes it",
                last.name()
            )
        }
        Some(last) => format!(
            "{help}\nin this database {} ran last, which is neither of them; one that has not run needs no revert",
            last.name()
        ),
        None => return fault,
    };
    fault.with_help(help)
}
