//! A directory of migrations in sqlx's format, each with a snapshot of the tables that it changes.

mod listing;
mod planning;
mod references;
mod replay;
mod script;
mod snapshot;
mod sqlx_config;

use std::path::{Path, PathBuf};

use schemast::{Diagnostic, Dialect, Error, Result};
use schemast_base::codes;

use self::snapshot::Snapshot;
use crate::tables::Table;

pub use planning::{Plan, Planning};
pub(crate) use script::Script;
pub use sqlx_config::SqlxConfig;

const SNAPSHOT_END: &str = ".snapshot.json";

/// In an up file that was planned, by which a snapshot that is gone is missed.
const PLANNED: &str = "Planned by schemast. Keep the snapshot beside this file.";

/// The smallest version that schemast gives: the year 1000, to the millisecond.
const FIRST_VERSION: i64 = 10_000_000_000_000_000;

/// The migrations of a directory, in the order of their versions.
#[derive(Debug)]
pub struct Migrations {
    dir: PathBuf,
    all: Vec<Migration>,
    sqlx_config: SqlxConfig,
    notices: Vec<Diagnostic>,
}

/// One migration. Those that were written by hand have no snapshot, and perhaps no way down.
#[derive(Debug)]
pub struct Migration {
    version: i64,
    stem: String,
    up: PathBuf,
    down: Option<PathBuf>,
    snapshot: Option<PathBuf>,
}

impl Migration {
    /// The number that its name starts with.
    pub fn version(&self) -> i64 {
        self.version
    }

    /// The name of its files, without their endings: `20300131120000000_add_age`.
    pub fn name(&self) -> &str {
        &self.stem
    }

    /// As sqlx records it.
    pub(crate) fn description(&self) -> String {
        self.stem.split_once('_').map_or("", |(_, words)| words).replace('_', " ")
    }

    /// Whether `migrate diff` wrote it.
    pub(crate) fn is_planned(&self) -> bool {
        self.snapshot.is_some()
    }

    pub(crate) fn up(&self) -> Result<Script> {
        Script::read(&self.up)
    }

    pub(crate) fn down(&self) -> Result<Script> {
        Script::read(self.down.as_ref().ok_or_else(|| {
            Diagnostic::error(codes::NO_DOWN, format!("{} has no down file", self.stem))
        })?)
    }
}

impl Migrations {
    /// Lists the migrations of `dir`, with the settings of any `sqlx.toml` that is for it. A directory
    /// that does not exist has none.
    pub fn load(dir: impl AsRef<Path>) -> Result<Migrations> {
        let dir = dir.as_ref();
        // This ends a write that was cut short.
        schemast::write_files(dir, &[])?;

        let sqlx_config = SqlxConfig::for_dir(dir)?;
        let mut notices = Vec::new();
        let all = listing::read(dir, &sqlx_config, &mut notices)?;
        Ok(Migrations { dir: dir.to_owned(), all, sqlx_config, notices })
    }

    /// A warning for each file of the directory that looks like SQL, but is no migration.
    pub fn notices(&self) -> &[Diagnostic] {
        &self.notices
    }

    /// What `sqlx.toml` says of them.
    pub fn sqlx_config(&self) -> &SqlxConfig {
        &self.sqlx_config
    }

    pub(crate) fn find(&self, version: i64) -> Option<&Migration> {
        let position = self.all.binary_search_by_key(&version, Migration::version);
        position.ok().map(|position| &self.all[position])
    }

    /// All of them.
    pub fn all(&self) -> &[Migration] {
        &self.all
    }

    /// The tables after the migrations with the wanted versions, and the database that they are for, unless no
    /// migration has a snapshot.
    pub(crate) fn tables(
        &self,
        is_wanted: impl Fn(i64) -> bool,
    ) -> Result<Option<(Dialect, Vec<Table>)>> {
        let wanted = self.all.iter().filter(|migration| is_wanted(migration.version));
        for migration in wanted.clone() {
            if migration.snapshot.is_none() && migration.up()?.source.text().contains(PLANNED) {
                let message = format!("{} has lost its snapshot", migration.up.display());
                let help =
                    format!("bring {}{SNAPSHOT_END} back from version control", migration.stem);
                return Err(Diagnostic::error(codes::BAD_SNAPSHOT, message).with_help(help).into());
            }
        }

        let mut snapshots = Vec::new();
        for migration in wanted {
            if let Some(path) = &migration.snapshot {
                snapshots.push(Snapshot::read(path).map(|read| (migration.stem.as_str(), read)));
            }
        }
        replay::tables(Error::collect(snapshots)?)
    }

    /// Refuses migrations that are for another database, or that conflict.
    pub(crate) fn tables_for(&self, dialect: Dialect, last: i64) -> Result<Option<Vec<Table>>> {
        let Some((planned_for, tables)) = self.tables(|version| version <= last)? else {
            return Ok(None);
        };

        if planned_for != dialect {
            let message = format!(
                "the migrations in {} are for {planned_for}, not for {dialect}",
                self.dir.display()
            );
            let help =
                "keep one directory for each kind of database, and name it with `--migrations`";
            return Err(Diagnostic::error(codes::WRONG_DIALECT, message).with_help(help).into());
        }
        Ok(Some(tables))
    }

    /// The kind of database that they are for, unless no migration has a snapshot.
    pub fn dialect(&self) -> Result<Option<Dialect>> {
        let last = self.all.iter().rev().find_map(|migration| migration.snapshot.as_ref());
        last.map(|path| Snapshot::read(path)?.dialect()).transpose()
    }
}
