//! What the history of a database says: which migrations ran, and how far one that stopped has come.

use std::collections::HashSet;

use schemast::{Error, Result, SourceFile};
use sha2::{Digest, Sha384};

use super::connection::{Connection, Row};
use super::ledger::Ledger;
use super::run::Direction;
use super::{State, Status};
use crate::statements::{self, Statement};
use crate::tokens::Syntax;
use crate::{Flavour, Migration, Migrations};

#[derive(PartialEq)]
pub(super) struct History {
    /// In the order in which they ran.
    pub(super) records: Vec<Record>,
    pub(super) stop: Option<Stop>,
}

#[derive(PartialEq)]
pub(super) struct Record {
    pub(super) version: i64,
    description: String,
    pub(super) is_whole: bool,
    checksum: String,
    /// Whether it took no time, as when `baseline` made the record.
    pub(super) never_ran: bool,
}

/// How far a migration has come.
#[derive(Clone, PartialEq)]
pub(super) struct Stop {
    pub(super) version: i64,
    pub(super) direction: Direction,
    /// The number of statements that have run for good, and a checksum of them.
    pub(super) done: usize,
    pub(super) checksum: String,
    /// Whether the next that changes something was started, and so may have run in whole or in part.
    pub(super) is_in_doubt: bool,
}

/// Takes the checksums of the first statements of a file, in rising numbers, in one pass.
#[derive(Default)]
pub(super) struct Checksums {
    hasher: Sha384,
    taken: usize,
}

impl Checksums {
    pub(super) fn of_first(&mut self, count: usize, statements: &[Statement]) -> String {
        if count < self.taken {
            *self = Checksums::default();
        }
        for statement in statements.iter().take(count).skip(self.taken) {
            self.hasher.update(statement.sql.replace('\r', "") + ";");
            if let Some(data) = &statement.copy_data {
                self.hasher.update(data.replace('\r', ""));
            }
        }
        self.taken = count;
        format!("{:x}", self.hasher.clone().finalize())
    }
}

fn number<T: std::str::FromStr>(row: &Row, column: usize, table: &str) -> Result<T> {
    let text = row.text(column);
    text.parse().map_err(|_| Error::new(format!("{table} has `{text}` where a number belongs")))
}

impl History {
    pub(super) fn read(connection: &mut Connection, ledger: &Ledger) -> Result<History> {
        let mut history = History { records: Vec::new(), stop: None };
        if !ledger.has_records(connection)? {
            return Ok(history);
        }

        let table = ledger.records();
        let (checksum, order) = match connection.flavour {
            Flavour::Sqlite => ("hex(checksum)", "rowid"),
            Flavour::Postgres => ("encode(checksum, 'hex')", "installed_on, version"),
            Flavour::Mysql => ("hex(checksum)", "installed_on, version"),
        };
        let sql = format!(
            "SELECT version, description, success, {checksum}, execution_time FROM {table} ORDER BY {order}"
        );
        for row in connection.query(sql)? {
            history.records.push(Record {
                version: number(&row, 0, &table)?,
                description: row.text(1),
                is_whole: row.flag(2),
                checksum: row.text(3).to_lowercase(),
                never_ran: row.flag(2) && row.get(4) == Some("0"),
            });
        }

        if history.records.iter().any(|record| !record.is_whole) {
            let stop = Stop::read(connection, ledger)?;
            history.stop = stop.filter(|stop| history.is_half_done(stop.version));
        }
        Ok(history)
    }

    pub(super) fn record(&self, version: i64) -> Option<&Record> {
        self.records.iter().find(|record| record.version == version)
    }

    pub(super) fn is_half_done(&self, version: i64) -> bool {
        self.record(version).is_some_and(|record| !record.is_whole)
    }

    pub(super) fn stop_of(&self, version: i64) -> Option<&Stop> {
        self.stop.as_ref().filter(|stop| stop.version == version)
    }

    /// Whether it has a record of this very file.
    pub(super) fn has_file(&self, migration: &Migration, ledger: &Ledger) -> Result<bool> {
        match self.record(migration.version()) {
            Some(record) => ledger.is_checksum_of(migration, &record.checksum),
            None => Ok(false),
        }
    }

    /// Changes it as the run of a whole file has changed the database's.
    pub(super) fn note_finished(
        &mut self,
        migration: &Migration,
        direction: Direction,
        ledger: &Ledger,
    ) -> Result<()> {
        let version = migration.version();
        self.stop = None;
        self.records.retain(|record| record.version != version);
        if direction == Direction::Up {
            let checksum = ledger.checksum_digits(migration)?;
            self.records.push(Record {
                version,
                description: migration.description(),
                is_whole: true,
                checksum,
                never_ran: false,
            });
        }
        Ok(())
    }

    /// In the order of their versions.
    pub(super) fn status(
        &self,
        migrations: &Migrations,
        ledger: &Ledger,
        syntax: Syntax,
    ) -> Result<Vec<Status>> {
        let mut all = Vec::new();
        for record in &self.records {
            let version = record.version;
            let Some(migration) = migrations.find(version) else {
                let name = format!("{version}_{}", record.description.replace(' ', "_"));
                all.push(Status { version, name, state: State::Missing });
                continue;
            };

            let state = if !record.is_whole {
                State::Stopped(self.explain(migration, syntax))
            } else if ledger.is_checksum_of(migration, &record.checksum)? {
                State::Applied
            } else {
                State::Edited
            };
            all.push(Status { version, name: migration.name().to_owned(), state });
        }

        let recorded: HashSet<i64> = self.records.iter().map(|record| record.version).collect();
        for migration in migrations.all() {
            let version = migration.version();
            if !recorded.contains(&version) {
                all.push(Status {
                    version,
                    name: migration.name().to_owned(),
                    state: State::Pending,
                });
            }
        }
        all.sort_by_key(|status| status.version);
        Ok(all)
    }

    /// How far a migration that is half done has come, and how to go on.
    pub(super) fn explain(&self, migration: &Migration, syntax: Syntax) -> String {
        let Some(stop) = self.stop_of(migration.version()) else {
            return format!(
                "another program stopped in it, at a statement that is not known; {}",
                by_hand(migration, Direction::Up)
            );
        };
        let statements = stop
            .direction
            .script(migration)
            .and_then(|script| Ok((statements::read(&script.source, syntax)?, script.source)));
        let Ok((statements, source)) = statements else {
            return format!("{} of its statements ran, and its file cannot be read now", stop.done);
        };

        let text = stop.extent(&statements, &source);
        let next = match statements.get(stop.done) {
            Some(next) => source.locate(next.span.clone()).to_string(),
            None => "its end".to_owned(),
        };
        format!("{text}; `migrate {}` goes on from {next}", stop.direction.command())
    }
}

impl Stop {
    fn read(connection: &mut Connection, ledger: &Ledger) -> Result<Option<Stop>> {
        if !ledger.has_progress(connection)? {
            return Ok(None);
        }

        let table = ledger.progress();
        let rows = connection
            .query(format!("SELECT version, is_up, done, checksum, in_doubt FROM {table}"))?;
        let Some(row) = rows.first() else { return Ok(None) };
        Ok(Some(Stop {
            version: number(row, 0, &table)?,
            direction: if row.flag(1) { Direction::Up } else { Direction::Down },
            done: number(row, 2, &table)?,
            checksum: row.text(3),
            is_in_doubt: row.flag(4),
        }))
    }

    /// Says which statements ran.
    pub(super) fn extent(&self, statements: &[Statement], source: &SourceFile) -> String {
        let mut text = format!("{} of its {} statements ran", self.done, statements.len());
        if let Some(position) = self.statement_in_doubt(statements) {
            let line = source.locate(statements[position].span.clone()).line();
            text += &format!(", and the one on line {line} may have");
        }
        text
    }

    pub(super) fn statement_in_doubt(&self, statements: &[Statement]) -> Option<usize> {
        if !self.is_in_doubt {
            return None;
        }
        (self.done..statements.len())
            .find(|&position| statements[position].effect.changes_database())
    }
}

/// The advice for a migration that cannot go on by itself.
pub(super) fn by_hand(migration: &Migration, direction: Direction) -> String {
    let (finished, undone) = match direction {
        Direction::Up => ("--applied", "--pending"),
        Direction::Down => ("--pending", "--applied"),
    };
    let mark = format!("migrate mark {}", migration.version());
    format!(
        "finish it by hand and run `{mark} {finished}`, or undo it by hand and run `{mark} {undone}`"
    )
}
