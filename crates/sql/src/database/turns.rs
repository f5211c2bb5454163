//! Which migrations are due, and running them one after another while other runs wait.

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::connection::Connection;
use super::history::History;
use super::ledger::Ledger;
use super::run::{self, Direction, File};
use super::session::{self, Cleanup};
use super::{Database, Progress, State, Status, misplaced_down, unknown_version};
use crate::{Flavour, Migration, Migrations};

#[derive(Clone, Copy)]
pub(super) enum Goal {
    ApplyAll,
    RevertLast,
    RevertAfter(i64),
}

/// What is left to do, and the history from which that followed.
struct Agenda<'m> {
    ledger: Ledger,
    history: History,
    /// The next comes last.
    due: Vec<&'m Migration>,
    /// Whether one of the `create-schemas` of `sqlx.toml` was new.
    has_created_schemas: bool,
}

/// Each file gets a clean session, and on a server the lock ends with the session. So every file is a
/// turn of its own, and another run may have had one in between.
pub(super) fn pursue(
    database: &mut Database,
    migrations: &Migrations,
    goal: Goal,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Vec<String>> {
    let direction = match goal {
        Goal::ApplyAll => Direction::Up,
        Goal::RevertLast | Goal::RevertAfter(_) => Direction::Down,
    };
    let mut names = Vec::new();
    let mut agenda: Option<Agenda<'_>> = None;

    loop {
        agenda = database.locked(|database| {
            let mut agenda = match agenda.take() {
                Some(old)
                    if History::read(&mut database.connection, &old.ledger)? == old.history =>
                {
                    old
                }
                _ => plan(database, migrations, goal, direction)?,
            };
            let Some(migration) = agenda.due.pop() else { return Ok(None) };

            let Database { connection, cleanup, notices } = database;
            let file = File::read(connection, &agenda.ledger, migration, direction)?;
            *cleanup = Cleanup::after(&file.statements, connection.flavour);
            run::file(connection, &agenda.ledger, &agenda.history, &file, progress, notices)
                .map_err(|error| {
                    error.map(|fault| after_others(fault, &names, agenda.has_created_schemas))
                })?;
            names.push(migration.name().to_owned());

            agenda.history.note_finished(migration, direction, &agenda.ledger)?;
            Ok((!agenda.due.is_empty()).then_some(agenda))
        })?;
        if agenda.is_none() {
            return Ok(names);
        }
    }
}

/// The schemas and the files that this call has finished are not undone by the failure of a later one.
fn after_others(fault: Diagnostic, finished: &[String], has_created_schemas: bool) -> Diagnostic {
    let help = match (fault.help(), finished.last()) {
        (Some(help), Some(last)) if help.ends_with(run::UNCHANGED) => {
            format!("{help} by this file; what ran before it, up to {last}, stays done")
        }
        (Some(help), None) if help.ends_with(run::UNCHANGED) && has_created_schemas => {
            format!(
                "{help} by this file; the schemas that sqlx.toml asks for were created, and stay"
            )
        }
        _ => return fault,
    };
    fault.with_help(help)
}

fn plan<'m>(
    database: &mut Database,
    migrations: &'m Migrations,
    goal: Goal,
    direction: Direction,
) -> Result<Agenda<'m>> {
    let mut ledger = Ledger::locate(&mut database.connection, migrations)?;
    let history = History::read(&mut database.connection, &ledger)?;
    let mut due = match goal {
        Goal::ApplyAll => due_to_apply(database, migrations, &ledger, &history)?,
        Goal::RevertLast => due_to_revert(database, migrations, &ledger, &history, None)?,
        Goal::RevertAfter(version) => {
            due_to_revert(database, migrations, &ledger, &history, Some(version))?
        }
    };

    // What can be refused in any of the files is refused before the first one runs.
    let connection = &mut database.connection;
    Error::collect(due.iter().map(|migration| {
        let file = File::read(connection, &ledger, migration, direction)?;
        if history.record(migration.version()).is_none() {
            misplaced_down::expect_none(&file)?;
        }
        Ok(())
    }))?;

    let mut has_created_schemas = false;
    if !due.is_empty() {
        expect_no_extensions(migrations, connection.flavour)?;
        let schemas_before = count_schemas(connection, migrations)?;
        ledger = Ledger::ensure(connection, migrations)?;
        has_created_schemas = count_schemas(connection, migrations)? != schemas_before;
    }
    due.reverse();
    Ok(Agenda { ledger, history, due, has_created_schemas })
}

/// `None` where `sqlx.toml` creates none.
fn count_schemas(connection: &mut Connection, migrations: &Migrations) -> Result<Option<String>> {
    if migrations.sqlx_config().create_schemas.is_empty() || connection.flavour == Flavour::Sqlite {
        return Ok(None);
    }
    Ok(connection.value("SELECT count(*) FROM information_schema.schemata")?)
}

/// One that stopped comes first, since the others expect it whole.
pub(super) fn due_to_apply<'m>(
    database: &mut Database,
    migrations: &'m Migrations,
    ledger: &Ledger,
    history: &History,
) -> Result<Vec<&'m Migration>> {
    let all = database.checked_status(migrations, ledger, history)?;
    expect_sound(all.iter())?;

    let stopped = all.iter().filter(|status| matches!(status.state, State::Stopped(_)));
    let pending = all.iter().filter(|status| status.state == State::Pending);
    Ok(stopped.chain(pending).filter_map(|status| migrations.find(status.version)).collect())
}

/// The last to have run comes first. Migrations that conflict can be reverted, since that is the way out.
fn due_to_revert<'m>(
    database: &mut Database,
    migrations: &'m Migrations,
    ledger: &Ledger,
    history: &History,
    after: Option<i64>,
) -> Result<Vec<&'m Migration>> {
    if migrations.dialect()?.is_some_and(|dialect| dialect != database.dialect()) {
        migrations.tables_for(database.dialect(), i64::MAX)?;
    }
    let all = history.status(migrations, ledger, session::syntax(&mut database.connection)?)?;

    let mut records: Vec<_> = history.records.iter().rev().collect();
    records.sort_by_key(|record| record.is_whole);
    match after {
        None => {
            records.truncate(1);
            let baselined = records.first().filter(|record| record.never_ran);
            if let Some(migration) = baselined.and_then(|record| migrations.find(record.version)) {
                return Err(only_baselined(migration, history).into());
            }
        }
        Some(version)
            if !matches!(version, -1 | 0) && all.iter().all(|status| status.version != version) =>
        {
            return Err(unknown_version(version));
        }
        Some(version) => records.retain(|record| record.version > version),
    }

    if after == Some(0) && history.record(0).is_some() {
        let message = "the migration with the version 0 stays applied";
        let help = "`migrate revert --to=-1` undoes it too";
        database.notices.push(Diagnostic::warning(codes::NOT_REVERTED, message).with_help(help));
    }

    expect_sound(
        all.iter().filter(|status| records.iter().any(|record| record.version == status.version)),
    )?;
    Ok(records.iter().filter_map(|record| migrations.find(record.version)).collect())
}

/// One `revert` too many would drop the tables that the database was adopted with.
fn only_baselined(migration: &Migration, history: &History) -> Diagnostic {
    let versions = history.records.iter().map(|record| record.version);
    let target = match versions.filter(|version| *version < migration.version()).max() {
        Some(previous) => format!("--to {previous}"),
        None if migration.version() == 0 => "--to=-1".to_owned(),
        None => "--to 0".to_owned(),
    };
    let message = format!("{} was only recorded, and never ran on this database", migration.name());
    Diagnostic::error(codes::NEVER_RAN, message).with_help(format!(
        "its down file may drop what the database had before; `migrate revert {target}` runs it all the same, and `migrate mark {} --pending` only takes back the record", migration.version()
    ))
}

fn expect_sound<'s>(all: impl Iterator<Item = &'s Status>) -> Result<()> {
    let faults = all.filter_map(|Status { version, name, state }| match state {
        State::Edited => Some(
            Diagnostic::error(codes::EDITED_MIGRATION, format!("{name} was edited after it was applied")).with_help(format!(
                "bring the file back and make the change in a new migration; if the edit changes nothing, `migrate mark {version} --applied` accepts it"
            )),
        ),
        State::Missing => Some(
            Diagnostic::error(codes::MISSING_MIGRATION, format!("{name} was applied to this database, but its files are not here"))
                .with_help("get them from the branch that has them, or revert it from there"),
        ),
        State::Pending | State::Applied | State::Stopped(_) | State::Running => None,
    });
    Error::unless_empty(faults.collect())
}

fn expect_no_extensions(migrations: &Migrations, flavour: Flavour) -> Result<()> {
    if flavour != Flavour::Sqlite || !migrations.sqlx_config().loads_sqlite_extensions {
        return Ok(());
    }
    let message = "sqlx.toml has `unsafe-load-extensions`, and schemast loads no SQLite extensions";
    let help = "run these migrations with `sqlx migrate run`";
    Err(Diagnostic::error(codes::SQLX_CONFIG, message).with_help(help).into())
}
