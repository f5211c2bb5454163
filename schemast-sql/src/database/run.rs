//! Running one file: as one transaction with its record, or on MySQL statement by statement.

use std::time::{Duration, Instant};

use schemast::{Diagnostic, Error, Result};

use super::connection::{Connection, Failure};
use super::history::{self, History, Stop};
use super::{Progress, rebuild};
use crate::migrations::{Script, checksum};
use crate::statements::{self, Statement};
use crate::{Flavour, Migration};

/// What MySQL says of a statement that has already had its effect: something exists, or does not.
const ALREADY_DONE: [u16; 12] =
    [1005, 1022, 1050, 1051, 1054, 1060, 1061, 1091, 1146, 1176, 1826, 3822];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

struct Run<'r> {
    connection: &'r mut Connection,
    migration: &'r Migration,
    direction: Direction,
    script: Script,
    statements: Vec<Statement>,
    progress: &'r mut dyn FnMut(Progress<'_>),
    start: Instant,
}

/// Returns `false` if another run came first.
pub(super) fn migration(
    connection: &mut Connection,
    migration: &Migration,
    direction: Direction,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<bool> {
    let script = if direction == Direction::Up { migration.up()? } else { migration.down()? };
    let statements = statements::split(script.source.text(), connection.flavour);
    connection.ensure_history()?;
    let mut run = Run {
        connection,
        migration,
        direction,
        script,
        statements,
        progress,
        start: Instant::now(),
    };
    let ran = match run.connection.flavour {
        Flavour::Mysql => run.one_by_one().map(|()| true),
        _ => run.as_one().inspect_err(|_| {
            // There may be no transaction to roll back, and no use in a second error.
            let _ = run.connection.execute("ROLLBACK");
            if run.connection.flavour == Flavour::Sqlite {
                let _ = run
                    .connection
                    .execute("PRAGMA legacy_alter_table = OFF; PRAGMA foreign_keys = ON");
            }
        }),
    }?;
    if ran {
        run.report(run.statements.len());
    }
    Ok(ran)
}

impl Run<'_> {
    fn report(&mut self, done: usize) {
        (self.progress)(Progress { migration: self.migration, done, total: self.statements.len() });
    }

    fn fault(&self, at: usize, failure: &Failure) -> Diagnostic {
        let statement = &self.statements[at];
        // A guard fails by a trick, whose own message says nothing.
        let reason = statement
            .comments
            .iter()
            .find_map(|line| line.strip_prefix("Stops if ")?.strip_suffix('.'));
        let is_trick = reason.is_some_and(|reason| {
            failure.number == Some(1242)
                || failure.message.contains(reason.split('\'').next().unwrap_or(reason))
        });
        let cause = reason.filter(|_| is_trick).unwrap_or(&failure.message);
        let location =
            self.script.source.locate(statement.start..statement.start + statement.sql.len());
        Diagnostic::error("migration-failed", format!("{} failed: {cause}", self.migration.name()))
            .at(location)
    }

    fn conclude(&mut self) -> Result<()> {
        match self.direction {
            Direction::Up => {
                history::record(self.connection, self.migration, true, self.start.elapsed())
            }
            Direction::Down => history::forget(self.connection, self.migration),
        }
    }

    /// A file that opens its own transactions is recorded in the last of them.
    fn as_one(&mut self) -> Result<bool> {
        let is_bare = self
            .script
            .source
            .text()
            .trim_start_matches('\u{feff}')
            .starts_with("-- no-transaction");
        let is_commit = |statement: &Statement| {
            ["COMMIT", "END"].iter().any(|word| statement.starts_with(word))
        };
        let last_commit = self.statements.iter().rposition(is_commit).filter(|_| is_bare);
        let mut keeper = rebuild::Keeper::default();
        if !is_bare && !self.begin(&mut keeper)? {
            return Ok(false);
        }
        let (mut is_whole, statements) = (!is_bare, self.statements.clone());
        for (at, statement) in statements.iter().enumerate() {
            self.report(at);
            if is_bare
                && statement.starts_with("BEGIN")
                && self.connection.flavour == Flavour::Sqlite
                && !is_whole
            {
                is_whole = true;
                if self.begin(&mut keeper)? {
                    continue;
                }
                return self
                    .connection
                    .execute("PRAGMA foreign_keys = ON")
                    .map(|()| false)
                    .map_err(Error::from);
            }
            is_whole |= statement.starts_with("BEGIN");
            if Some(at) == last_commit {
                keeper
                    .finish(self.connection)
                    .map_err(|failure| self.fault(at, &failure).with_help("nothing was changed"))?;
                self.conclude()?;
            }
            let help = if is_whole {
                "nothing was changed"
            } else {
                "this file runs outside a transaction, so the statements above this one ran"
            };
            keeper
                .execute(self.connection, statement)
                .map_err(|failure| self.fault(at, &failure).with_help(help))?;
        }
        if last_commit.is_none() {
            keeper.finish(self.connection)?;
            self.conclude()?;
        }
        if !is_bare {
            self.connection.execute("COMMIT")?;
        }
        Ok(true)
    }

    /// Opens the transaction, unless another run has done this migration meanwhile.
    fn begin(&mut self, keeper: &mut rebuild::Keeper) -> Result<bool> {
        self.connection.execute(if self.connection.flavour == Flavour::Sqlite {
            "BEGIN IMMEDIATE"
        } else {
            "BEGIN"
        })?;
        let is_due = History::read(self.connection)?.is_whole(self.migration.version()).is_some()
            == (self.direction == Direction::Down);
        if is_due {
            keeper.start(self.connection)?
        } else {
            self.connection.execute("ROLLBACK")?
        }
        Ok(is_due)
    }

    fn checksum_of(&self, done: usize) -> String {
        checksum(
            &self
                .statements
                .iter()
                .take(done)
                .map(|statement| statement.sql.replace('\r', "") + ";")
                .collect::<String>(),
        )
    }

    /// Where an earlier run stopped, or the start.
    fn starting_point(&mut self) -> Result<Stop> {
        let (history, version) = (History::read(self.connection)?, self.migration.version());
        let refusal = |cause: String| {
            Err(Diagnostic::error(
                "stopped-migration",
                format!("{} is half done", self.migration.name()),
            )
            .with_help(cause)
            .into())
        };
        match history.stop.clone().filter(|stop| stop.version == version) {
            Some(stop)
                if stop.direction == self.direction
                    && stop.checksum == self.checksum_of(stop.done) =>
            {
                Ok(stop)
            }
            Some(stop) if stop.direction == self.direction => refusal(format!(
                "its first {} statements ran and were edited since; bring those back",
                stop.done
            )),
            _ if history.is_whole(version) == Some(false) => {
                refusal(history.explain(self.migration)?)
            }
            _ if history.stop.is_some() => refusal(
                "another migration stopped, and must be finished first; see `migrate status`"
                    .to_owned(),
            ),
            _ => Ok(Stop {
                version,
                direction: self.direction,
                done: 0,
                checksum: self.checksum_of(0),
                is_in_doubt: false,
            }),
        }
    }

    fn one_by_one(&mut self) -> Result<()> {
        let mut stop = self.starting_point()?;
        let in_doubt = stop.is_in_doubt.then_some(stop.done);
        history::start_progress(self.connection)?;
        history::save_progress(self.connection, &stop)?;
        history::record(self.connection, self.migration, false, Duration::ZERO)?;
        let statements = self.statements.clone();
        let is_harmless = |statement: &Statement| {
            statement.starts_with("SET ") || statement.starts_with("SELECT")
        };
        // The settings of the session that stopped are gone with it.
        statements[..stop.done.min(statements.len())]
            .iter()
            .filter(|own| own.starts_with("SET "))
            .try_for_each(|own| self.connection.execute(&own.sql))?;
        for (at, statement) in statements.iter().enumerate().skip(stop.done) {
            self.report(at);
            // A change to rows commits together with its progress. A change to tables cannot.
            let changes_rows = ["UPDATE", "INSERT", "DELETE", "REPLACE"]
                .iter()
                .any(|word| statement.starts_with(word));
            history::save_progress(
                self.connection,
                &Stop { is_in_doubt: !changes_rows, ..stop.clone() },
            )?;
            if changes_rows {
                self.connection.execute("BEGIN")?;
            }
            let outcome = self.connection.execute(&statement.sql);
            if let Some(failure) = outcome.err().filter(|failure| {
                in_doubt != Some(at)
                    || !failure.number.is_some_and(|number| ALREADY_DONE.contains(&number))
            }) {
                let fault = self.fault(at, &failure);
                let help = self
                    .give_up(&stop, statements[..at].iter().all(is_harmless))
                    .unwrap_or_else(|_| "`migrate status` says how far it came".to_owned());
                return Err(fault.with_help(help).into());
            }
            stop = Stop {
                done: at + 1,
                checksum: self.checksum_of(at + 1),
                is_in_doubt: false,
                ..stop
            };
            history::save_progress(self.connection, &stop)?;
            if changes_rows {
                self.connection.execute("COMMIT")?;
            }
        }
        self.conclude()?;
        history::end_progress(self.connection)
    }

    /// Leaves the history true after a statement has failed, and says how to go on.
    fn give_up(&mut self, stop: &Stop, is_unchanged: bool) -> Result<String> {
        self.connection.execute("ROLLBACK")?;
        if !is_unchanged {
            history::save_progress(self.connection, &Stop { is_in_doubt: false, ..stop.clone() })?;
            return Ok(format!(
                "MySQL cannot undo the statements above, so mend the data or this statement: {}",
                History::read(self.connection)?.explain(self.migration)?
            ));
        }
        match self.direction {
            Direction::Up => history::forget(self.connection, self.migration)?,
            Direction::Down => {
                history::record(self.connection, self.migration, true, Duration::ZERO)?
            }
        }
        history::end_progress(self.connection).map(|()| "nothing was changed".to_owned())
    }
}
