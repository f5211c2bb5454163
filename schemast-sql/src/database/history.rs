//! sqlx's table of applied migrations and, on MySQL, ours of how far one that stopped has come.

use std::time::Duration;

use schemast::Result;

use super::connection::{Connection, HISTORY};
use super::run::Direction;
use super::{State, Status};
use crate::statements;
use crate::{Flavour, Migration, Migrations};

const PROGRESS: &str = "_schemast_progress";

pub(super) struct History {
    records: Vec<Record>,
    pub(super) stop: Option<Stop>,
}

struct Record {
    version: i64,
    description: String,
    is_whole: bool,
    checksum: String,
}

/// How far a migration has come.
#[derive(Clone)]
pub(super) struct Stop {
    pub(super) version: i64,
    pub(super) direction: Direction,
    /// The number of statements that have run, and a checksum of them.
    pub(super) done: usize,
    pub(super) checksum: String,
    /// Whether the next was started, and so may have run, before the run was cut short.
    pub(super) is_in_doubt: bool,
}

impl History {
    pub(super) fn read(connection: &mut Connection) -> Result<History> {
        let hex = if connection.flavour == Flavour::Postgres {
            "encode(checksum, 'hex')"
        } else {
            "hex(checksum)"
        };
        let mut history = History { records: Vec::new(), stop: None };
        if connection.has_table(HISTORY)? {
            let rows = connection.query(format!(
                "SELECT version, description, success, {hex} FROM {HISTORY} ORDER BY version"
            ))?;
            history.records.extend(rows.iter().map(|row| Record {
                version: row.number(0),
                description: row.text(1),
                is_whole: row.flag(2),
                checksum: row.text(3),
            }));
        }
        if connection.flavour == Flavour::Mysql && connection.has_table(PROGRESS)? {
            history.stop = connection
                .query(format!("SELECT version, is_up, done, checksum, in_doubt FROM {PROGRESS}"))?
                .first()
                .map(|row| Stop {
                    version: row.number(0),
                    direction: if row.flag(1) { Direction::Up } else { Direction::Down },
                    done: row.number(2) as usize,
                    checksum: row.text(3),
                    is_in_doubt: row.flag(4),
                });
            history.stop = history.stop.filter(|stop| {
                history
                    .records
                    .iter()
                    .any(|record| record.version == stop.version && !record.is_whole)
            });
        }
        Ok(history)
    }

    /// `None` if it never ran, and `Some(false)` if a part did.
    pub(super) fn is_whole(&self, version: i64) -> Option<bool> {
        self.records.iter().find(|record| record.version == version).map(|record| record.is_whole)
    }

    pub(super) fn status(&self, migrations: &Migrations) -> Result<Vec<Status>> {
        let mut all = Vec::new();
        for migration in migrations.all() {
            let state =
                match self.records.iter().find(|record| record.version == migration.version()) {
                    None => State::Pending,
                    Some(record) if !record.is_whole => State::Stopped(self.explain(migration)?),
                    Some(record) if migration.up()?.has_checksum(&record.checksum) => {
                        State::Applied
                    }
                    Some(_) => State::Edited,
                };
            all.push(Status {
                version: migration.version(),
                name: migration.name().to_owned(),
                state,
            });
        }
        let gone = self
            .records
            .iter()
            .filter(|record| migrations.all().iter().all(|own| own.version() != record.version));
        all.extend(gone.map(|Record { version, description, .. }| Status {
            version: *version,
            name: format!("{version}_{}", description.replace(' ', "_")),
            state: State::Missing,
        }));
        all.sort_by_key(|status| status.version);
        Ok(all)
    }

    pub(super) fn explain(&self, migration: &Migration) -> Result<String> {
        let Some(stop) = self.stop.as_ref().filter(|stop| stop.version == migration.version())
        else {
            return Ok("another program stopped in it, at a statement that is not known; finish it by hand and run `migrate baseline`".to_owned());
        };
        let (script, command) = match stop.direction {
            Direction::Up => (migration.up()?, "apply"),
            Direction::Down => (migration.down()?, "revert"),
        };
        let statements = statements::split(script.source.text(), Flavour::Mysql);
        let next = statements.get(stop.done).map_or("its end".to_owned(), |next| {
            script.source.locate(next.start..next.start).to_string()
        });
        let doubt = if stop.is_in_doubt { ", and the run was cut short in the next" } else { "" };
        Ok(format!(
            "{} of its {} statements ran{doubt}; `migrate {command}` goes on from {next}",
            stop.done,
            statements.len()
        ))
    }
}

/// Records a migration, in place of any record that it has.
pub(super) fn record(
    connection: &mut Connection,
    migration: &Migration,
    is_whole: bool,
    took: Duration,
) -> Result<()> {
    let (flavour, checksum) = (connection.flavour, migration.up()?.checksum());
    let checksum = if flavour == Flavour::Postgres {
        format!("decode('{checksum}', 'hex')")
    } else {
        format!("X'{checksum}'")
    };
    let values = format!(
        "{}, {}, {is_whole}, {checksum}, {}",
        migration.version(),
        flavour.text(&migration.description()),
        took.as_nanos().min(i64::MAX as u128)
    );
    let verb = if flavour == Flavour::Postgres {
        forget(connection, migration).map(|()| "INSERT")?
    } else {
        "REPLACE"
    };
    Ok(connection.execute(format!("{verb} INTO {HISTORY} (version, description, success, checksum, execution_time) VALUES ({values})"))?)
}

pub(super) fn forget(connection: &mut Connection, migration: &Migration) -> Result<()> {
    Ok(connection
        .execute(format!("DELETE FROM {HISTORY} WHERE version = {}", migration.version()))?)
}

pub(super) fn record_all(connection: &mut Connection, migrations: &[&Migration]) -> Result<()> {
    connection.ensure_history()?;
    connection.execute("BEGIN")?;
    let recorded = migrations
        .iter()
        .try_for_each(|migration| record(connection, migration, true, Duration::ZERO));
    connection.execute(if recorded.is_ok() { "COMMIT" } else { "ROLLBACK" })?;
    recorded
}

pub(super) fn start_progress(connection: &mut Connection) -> Result<()> {
    let columns = "slot int PRIMARY KEY, version bigint NOT NULL, is_up boolean NOT NULL, done int NOT NULL, checksum char(96) NOT NULL, in_doubt boolean NOT NULL";
    Ok(connection.execute(format!("CREATE TABLE IF NOT EXISTS {PROGRESS} ({columns})"))?)
}

pub(super) fn save_progress(
    connection: &mut Connection,
    Stop { version, direction, done, checksum, is_in_doubt }: &Stop,
) -> Result<()> {
    let (is_up, checksum) = (*direction == Direction::Up, connection.flavour.text(checksum));
    Ok(connection.execute(format!(
        "REPLACE INTO {PROGRESS} VALUES (1, {version}, {is_up}, {done}, {checksum}, {is_in_doubt})"
    ))?)
}

pub(super) fn end_progress(connection: &mut Connection) -> Result<()> {
    Ok(connection.execute(format!("DROP TABLE IF EXISTS {PROGRESS}"))?)
}
