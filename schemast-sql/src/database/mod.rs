//! A live database: its history, and applying and reverting migrations.

mod connection;
mod history;
mod rebuild;
mod run;

pub(crate) use connection::{Connection, Failure, Row};
use schemast::{Diagnostic, Dialect, Error, Graph, Result};

use self::history::History;
use self::run::Direction;
use crate::drift::{self, Difference};
use crate::{Import, Migration, Migrations, inspect, layout};

/// A connection to SQLite, PostgreSQL or MySQL. Its calls block, so in an asynchronous program make them
/// on a thread that may.
pub struct Database {
    connection: Connection,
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
    /// On MySQL, a part of it ran. The text says which, and how to go on.
    Stopped(String),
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
        Ok(Database { connection: Connection::open(url, false)? })
    }

    /// Like [`open`](Self::open), but a SQLite file that is missing is created.
    pub fn create(url: &str) -> Result<Database> {
        Ok(Database { connection: Connection::open(url, true)? })
    }

    /// The kind of database that it is.
    pub fn dialect(&self) -> Dialect {
        self.connection.flavour.dialect()
    }

    /// Every migration of the directory or of the database's history, in order. It changes nothing.
    pub fn status(&mut self, migrations: &Migrations) -> Result<Vec<Status>> {
        migrations.tables_for(self.dialect(), i64::MAX)?;
        History::read(&mut self.connection)?.status(migrations)
    }

    /// Applies every migration that has not run, also one that is older than some that have, and goes on
    /// with one that stopped. Other runs wait meanwhile. Returns the names of those that it applied.
    pub fn apply(
        &mut self,
        migrations: &Migrations,
        mut progress: impl FnMut(Progress<'_>),
    ) -> Result<Vec<String>> {
        self.locked(|database| {
            let all = database.status(migrations)?;
            expect_sound(&all)?;
            // One that stopped comes first, since the others expect it whole.
            let is_stopped = |status: &&Status| matches!(status.state, State::Stopped(_));
            let due = all
                .iter()
                .filter(is_stopped)
                .chain(all.iter().filter(|status| status.state == State::Pending));
            database.run(migrations, due, Direction::Up, &mut progress)
        })
    }

    /// Reverts the migrations after the version `to`, newest first, or else the last one. Returns their names.
    pub fn revert(
        &mut self,
        migrations: &Migrations,
        to: Option<i64>,
        mut progress: impl FnMut(Progress<'_>),
    ) -> Result<Vec<String>> {
        self.locked(|database| {
            let all = database.status(migrations)?;
            if let Some(version) =
                to.filter(|to| *to != 0 && all.iter().all(|status| status.version != *to))
            {
                return Err(unknown_version(version));
            }
            let ran = all.iter().rev().filter(|status| {
                status.state != State::Pending && status.version > to.unwrap_or(i64::MIN)
            });
            let due: Vec<Status> =
                ran.take(if to.is_some() { usize::MAX } else { 1 }).cloned().collect();
            expect_sound(&due)?;
            Error::collect(
                migrations
                    .all()
                    .iter()
                    .filter(|own| due.iter().any(|status| status.version == own.version()))
                    .map(Migration::down),
            )?;
            database.run(migrations, due.iter(), Direction::Down, &mut progress)
        })
    }

    /// Records the migrations up to the version `to`, or all of them, as applied, without running them.
    /// It is refused unless the database already has the tables that they would leave.
    pub fn baseline(&mut self, migrations: &Migrations, to: Option<i64>) -> Result<Vec<String>> {
        if let Some(version) =
            to.filter(|to| migrations.all().iter().all(|own| own.version() != *to))
        {
            return Err(unknown_version(version));
        }
        let last = to.unwrap_or(i64::MAX);
        self.locked(|database| {
            let expected = migrations.tables_for(database.dialect(), last)?.unwrap_or_default();
            let differences = drift::between(&expected, &inspect::tables(&mut database.connection)?.tables, database.connection.flavour);
            let help = "a baseline is for a database that already has these tables; `migrate apply` creates them, and `import db` reads those that it has";
            Error::unless_empty(differences.iter().map(|difference| Diagnostic::error("drift", difference.to_string()).with_help(help)).collect())?;
            let all = database.status(migrations)?;
            let is_due = |own: &&Migration| own.version() <= last && all.iter().any(|status| status.version == own.version() && status.state != State::Applied);
            let due: Vec<&Migration> = migrations.all().iter().filter(is_due).collect();
            history::record_all(&mut database.connection, &due)?;
            Ok(due.iter().map(|own| own.name().to_owned()).collect())
        })
    }

    /// How the database differs from the tables that all the migrations leave. Tables, indexes and
    /// constraints that the schemas do not have are no difference.
    pub fn drift(&mut self, migrations: &Migrations) -> Result<Vec<Difference>> {
        let Some(expected) = migrations.tables_for(self.dialect(), i64::MAX)? else {
            let fault = Diagnostic::error(
                "no-migrations",
                "there is no migration to compare the database with",
            );
            return Err(fault.with_help("write the first with `schemast migrate diff`").into());
        };
        Ok(drift::between(
            &expected,
            &inspect::tables(&mut self.connection)?.tables,
            self.connection.flavour,
        ))
    }

    /// Like [`drift`](Self::drift), from the tables of `graph`.
    pub fn drift_from(&mut self, graph: &Graph) -> Result<Vec<Difference>> {
        Ok(drift::between(
            &layout::tables(graph, self.dialect())?,
            &inspect::tables(&mut self.connection)?.tables,
            self.connection.flavour,
        ))
    }

    /// Reads the tables, and returns a mutator that merges them into schemas.
    pub fn import(&mut self) -> Result<Import> {
        Ok(Import::of(inspect::tables(&mut self.connection)?, self.connection.flavour))
    }

    fn locked<T>(&mut self, work: impl FnOnce(&mut Database) -> Result<T>) -> Result<T> {
        self.connection.lock()?;
        let outcome = work(self);
        let unlocked = self.connection.unlock();
        outcome.and_then(|value| unlocked.map(|()| value))
    }

    fn run<'s>(
        &mut self,
        migrations: &Migrations,
        due: impl Iterator<Item = &'s Status>,
        direction: Direction,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for migration in due.filter_map(|status| {
            migrations.all().iter().find(|own| own.version() == status.version)
        }) {
            if run::migration(&mut self.connection, migration, direction, progress)? {
                names.push(migration.name().to_owned());
            }
        }
        Ok(names)
    }
}

impl std::fmt::Debug for Database {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Database").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}

fn unknown_version(version: i64) -> Error {
    Diagnostic::error("unknown-version", format!("no migration has the version {version}"))
        .with_help("`schemast migrate status` lists them")
        .into()
}

fn expect_sound(all: &[Status]) -> Result<()> {
    let faults = all.iter().filter_map(|Status { name, state, .. }| match state {
        State::Edited => Some(
            Diagnostic::error("edited-migration", format!("{name} was edited after it was applied"))
                .with_help("bring the file back and make the change in a new migration; if the edit changes nothing, `migrate baseline` accepts it"),
        ),
        State::Missing => Some(
            Diagnostic::error("missing-migration", format!("{name} was applied to this database, but its files are not here"))
                .with_help("get them from the branch that has them, or revert it from there"),
        ),
        _ => None,
    });
    Error::unless_empty(faults.collect())
}
