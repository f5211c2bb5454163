//! What applying the migrations would do, found without changing the database.

use schemast::{Diagnostic, Error, Result, Severity};
use schemast_base::codes;

use super::address::Address;
use super::connection::Connection;
use super::history::History;
use super::ledger::Ledger;
use super::run::{self, Direction, File};
use super::session::{self, Cleanup};
use super::{Database, guards, misplaced_down, turns};
use crate::statements::{Effect, Statement};
use crate::{Flavour, Migrations};

/// What [`Database::apply`] would do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DryRun {
    /// The files that would run, in order.
    pub files: Vec<PendingFile>,
    /// An error for each thing that would stop them, with the rows at fault, and a warning or a note
    /// for what could not be tried.
    pub findings: Vec<Diagnostic>,
}

/// A file that would run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PendingFile {
    /// The name of its migration.
    pub name: String,
    /// Its text, or of one that stopped the rest.
    pub sql: String,
}

impl DryRun {
    /// Whether something was found that would stop a migration.
    pub fn would_stop(&self) -> bool {
        self.findings.iter().any(|finding| finding.severity() == Severity::Error)
    }
}

/// A file, and the first of its statements that is still to run.
struct Rest<'m> {
    file: File<'m>,
    start: usize,
}

impl Database {
    /// Finds what [`apply`](Self::apply) would run and what would stop it, and changes nothing. On SQLite
    /// it runs the files on a temporary copy. On a server it evaluates, in a read-only transaction, the
    /// guards that stand before the first change.
    pub fn dry_run(&mut self, migrations: &Migrations) -> Result<DryRun> {
        self.clean_session()?;
        let ledger = Ledger::locate(&mut self.connection, migrations)?;
        let history = History::read(&mut self.connection, &ledger)?;

        let mut rests = Vec::new();
        for migration in turns::due_to_apply(self, migrations, &ledger, &history)? {
            let file = File::read(&mut self.connection, &ledger, migration, Direction::Up)?;
            if history.record(migration.version()).is_none() {
                misplaced_down::expect_none(&file)?;
            }
            let stop = if rests.is_empty() {
                run::starting_point(&mut self.connection, &file, &history)?
            } else {
                None
            };
            rests.push(Rest { start: stop.map_or(0, |stop| stop.done), file });
        }

        let findings = match self.connection.flavour {
            _ if rests.is_empty() => Vec::new(),
            Flavour::Sqlite => try_on_copy(&mut self.connection, migrations, &rests)?,
            Flavour::Postgres | Flavour::Mysql => {
                self.cleanup = Cleanup::Reconnect;
                let findings = try_guards(&mut self.connection, &rests);
                self.connection.roll_back();
                findings?
            }
        };
        let findings = findings.into_iter().map(in_the_conditional).collect();
        Ok(DryRun { files: rests.iter().map(Rest::pending_file).collect(), findings })
    }
}

impl Rest<'_> {
    fn statements(&self) -> impl Iterator<Item = (usize, &Statement)> {
        self.file.statements.iter().enumerate().skip(self.start)
    }

    fn pending_file(&self) -> PendingFile {
        let text = self.file.script.source.text();
        let sql = match self.file.statements.get(self.start) {
            _ if self.start == 0 => text.trim_start_matches('\u{feff}'),
            Some(next) => &text[next.span.start..],
            None => "",
        };
        PendingFile { name: self.file.migration.name().to_owned(), sql: sql.to_owned() }
    }
}

/// Rewords the failure of a trial.
fn in_the_conditional(finding: Diagnostic) -> Diagnostic {
    if finding.code() != codes::MIGRATION_FAILED {
        return finding;
    }
    let message = finding.message().replacen(" failed: ", " would fail: ", 1);
    let reworded = Diagnostic::error(codes::WOULD_FAIL, message).at(finding.location().cloned());
    match finding.help() {
        Some(help) => reworded.with_help(help),
        None => reworded,
    }
}

fn try_on_copy(
    connection: &mut Connection,
    migrations: &Migrations,
    rests: &[Rest<'_>],
) -> Result<Vec<Diagnostic>> {
    // These reach files that have no copy.
    for rest in rests {
        let reaches_out = rest.statements().find(|(_, statement)| {
            statement.starts_with("ATTACH")
                || statement.starts_with("VACUUM") && statement.words().has(&["INTO"])
        });
        if let Some((position, _)) = reaches_out {
            let message = "nothing was tried, since this statement could change another file";
            return Ok(vec![
                Diagnostic::warning(codes::NOT_TRIED, message).at(rest.file.locate(position)),
            ]);
        }
    }

    let folder =
        tempfile::tempdir().map_err(|cause| Error::io("write to", &std::env::temp_dir(), cause))?;
    let path = folder.path().join("copy.db");
    let Ok(address) = url::Url::from_file_path(&path) else {
        return Err(Error::new(format!("cannot copy the database to {}", path.display())));
    };
    // Without a mode, the copy of a database in memory would be in memory too.
    let target = Flavour::Sqlite.text(&format!("{address}?mode=rwc"));
    connection.execute(format!("VACUUM INTO {target}"))?;

    let mut copy = Database::position(Address::of_sqlite_file(&path))?;
    let outcome = copy.apply(migrations, |_| ());
    let mut findings = copy.take_notices();
    if let Err(error) = outcome {
        findings.extend(error.diagnostics().iter().map(without_state));
    }
    Ok(findings)
}

/// The last line of the help of a failure says what the database is left with, here the copy.
fn without_state(fault: &Diagnostic) -> Diagnostic {
    if fault.code() != codes::MIGRATION_FAILED {
        return fault.clone();
    }
    let bare = Diagnostic::error(fault.code(), fault.message()).at(fault.location().cloned());
    match fault.help().and_then(|help| help.rsplit_once('\n')) {
        Some((help, _)) => bare.with_help(help),
        None => bare,
    }
}

fn try_guards(connection: &mut Connection, rests: &[Rest<'_>]) -> Result<Vec<Diagnostic>> {
    let mut findings = Vec::new();
    let mut is_unchanged = true;
    for rest in rests {
        let mut end_of_tried = rest.start;
        if is_unchanged {
            end_of_tried = try_leading_guards(connection, rest, &mut findings)?;
            is_unchanged = end_of_tried == rest.file.statements.len();
        }

        for (position, statement) in
            rest.statements().filter(|(position, _)| *position >= end_of_tried)
        {
            if statement.stated_reason().is_none() {
                continue;
            }
            let cause = match statement.guard_reason() {
                Some(_) => "it depends on statements before it, which have not run",
                None => "it is not a query that only reads",
            };
            findings.push(not_evaluated(&rest.file, position, cause));
        }
    }

    let message = "on a server only guards are tried, so another statement may still fail";
    findings.push(Diagnostic::note(codes::NOT_TRIED, message));
    Ok(findings)
}

/// Returns the position of the first statement that a dry run cannot get past.
fn try_leading_guards(
    connection: &mut Connection,
    rest: &Rest<'_>,
    findings: &mut Vec<Diagnostic>,
) -> Result<usize> {
    let file = &rest.file;
    Cleanup::after(&[], connection.flavour).perform(connection)?;
    let defaults = session::prepare(connection, file, findings)?;
    connection.execute(match connection.flavour {
        Flavour::Mysql => "SET SESSION TRANSACTION READ ONLY",
        _ => "BEGIN READ ONLY",
    })?;

    let mut end = file.statements.len();
    for (position, statement) in file.statements.iter().enumerate() {
        let has_run = position < rest.start;
        match statement.effect {
            Effect::Setting if is_about_transactions(statement) => {}
            Effect::Setting => {
                if let Err(failure) = connection.execute(&statement.sql) {
                    findings.push(file.fault(position, &failure.message));
                    end = position;
                    break;
                }
                defaults.restore_after(connection, statement)?;
            }
            _ if has_run => {}
            Effect::Read if statement.guard_reason().is_some() => {
                findings.extend(try_guard(connection, file, position)?)
            }
            Effect::Read | Effect::Begin | Effect::Commit | Effect::Rollback => {}
            Effect::LockTables | Effect::UnlockTables => {}
            Effect::Session
            | Effect::AddValue
            | Effect::Rows
            | Effect::Structure
            | Effect::Unknown => {
                end = position;
                break;
            }
        }
    }
    connection.roll_back();
    Ok(end)
}

/// Such a setting could make the session writable again.
fn is_about_transactions(statement: &Statement) -> bool {
    let sql = statement.sql.to_lowercase();
    sql.contains("read_only") || statement.words().has(&["TRANSACTION"])
}

fn try_guard(
    connection: &mut Connection,
    file: &File<'_>,
    position: usize,
) -> Result<Option<Diagnostic>> {
    let statement = &file.statements[position];
    guards::prepare(connection, statement, true)?;
    let finding = match connection.execute(&statement.sql) {
        Ok(()) => None,
        // One that cannot be evaluated here would fail in the real run too, unless it writes.
        Err(failure) if failure.message.to_lowercase().replace('-', " ").contains("read only") => {
            Some(not_evaluated(file, position, &failure.message))
        }
        Err(failure) => Some(guards::explain(connection, file, position, &failure)),
    };

    if connection.flavour == Flavour::Postgres {
        connection.execute("ROLLBACK TO SAVEPOINT schemast_guard")?;
    }
    guards::release(connection, statement, true)?;
    Ok(finding)
}

fn not_evaluated(file: &File<'_>, position: usize, cause: &str) -> Diagnostic {
    let reason = file.statements[position].stated_reason().unwrap_or("rows are at fault");
    Diagnostic::warning(codes::NOT_TRIED, format!("it is not known whether {reason}"))
        .at(file.locate(position))
        .with_help(format!("this guard was not evaluated: {cause}"))
}
