//! What a session that stopped may have held without its file showing it.
//!
//! Settings, variables, temporary tables and prepared statements have names, by which `lost_state`
//! follows them. Here a file goes on only if the part that ran is known to have left nothing else that
//! the rest could read, or if a person has written that it needs nothing.

use schemast::{Error, Result};

use super::File;
use super::resume::refusal;
use crate::database::connection::Connection;
use crate::statements::{Effect, Statement, Words};
use crate::{Flavour, tokens};

/// The comment by which a person says that the statements below need nothing from those above.
const NEW_SESSION: &str = "new-session";

/// Statements and pragmas of unknown effect on the database that leave the session as it is.
const MAINTENANCE: &[&str] =
    &["ANALYZE", "CHECKPOINT", "CLUSTER", "OPTIMIZE", "REFRESH", "REINDEX", "VACUUM"];
const STORED_PRAGMAS: &[&str] =
    &["application_id", "journal_mode", "optimize", "user_version", "wal_checkpoint"];

/// The servers' own functions that leave something in the session.
const SESSION_FUNCTIONS: &[&str] =
    &["get_lock", "pg_advisory_lock", "pg_try_advisory_lock", "set_config", "setseed"];

/// The ways to ask what earlier statements of the session have done.
const LOOKS_BACK: &[&str] = &[
    "@@identity",
    "@@local.identity",
    "@@session.identity",
    "currval",
    "found_rows",
    "last_insert_id",
    "last_insert_rowid",
    "lastval",
    "total_changes",
];

/// The code that a statement can run without holding it. SQLite's cannot reach the session.
#[derive(Default)]
struct StoredCode {
    functions: Vec<String>,
    has_triggers: bool,
}

/// Refuses to go on after the first `done` statements unless a new session is known to do.
pub(super) fn expect_none(connection: &mut Connection, file: &File<'_>, done: usize) -> Result<()> {
    let code = StoredCode::read(connection, file, done)?;
    let statements = &file.statements;
    let rest = || done..statements.len();
    let is_planned = file.migration.is_planned();

    let first_change = rest().find(|&position| {
        statements[position].effect.changes_database()
            || statements[position].guard_reason().is_some()
    });
    let first_look_back =
        rest().find(|&position| looks_back(&statements[position], position == done));
    // A plan relies on nothing that a trigger leaves, but a statement that was added to it may.
    let first_after_trigger = if is_planned {
        rest().find(|&position| reads_own_variable(&statements[position]))
    } else {
        first_change
    };
    let first_hidden_reader = rest().find(|&position| {
        let statement = &statements[position];
        code.is_run_by(statement, is_planned) || !is_planned && code.may_be_triggered_by(statement)
    });

    for origin in (session_start(file, done)..done).rev() {
        let statement = &statements[origin];
        let (what, user) = if code.is_run_by(statement, is_planned) || changes_session(statement) {
            ("a setting or a variable", first_change)
        } else if code.may_be_triggered_by(statement) && first_after_trigger.is_some() {
            ("what a trigger has set", first_after_trigger)
        } else if writes_rows(statement) {
            ("the id of the row", first_look_back.or(first_hidden_reader))
        } else if statement.effect == Effect::Session {
            ("a variable or a temporary table", first_hidden_reader)
        } else {
            continue;
        };
        if let Some(user) = user {
            return Err(doubt(file, what, origin, user, done));
        }
    }
    Ok(())
}

/// The first statement on whose session those from `done` on may depend.
pub(super) fn session_start(file: &File<'_>, done: usize) -> usize {
    let is_marked =
        |statement: &Statement| statement.comments.iter().any(|line| line == NEW_SESSION);
    let up_to_next = done.saturating_add(1).min(file.statements.len());
    file.statements[..up_to_next].iter().rposition(is_marked).unwrap_or(0)
}

/// The refusal because the statement at `user` may need `what`, which the one at `origin` has left.
pub(super) fn doubt(file: &File<'_>, what: &str, origin: usize, user: usize, done: usize) -> Error {
    let cause = format!(
        "the rest may need {what} from line {}, which ended with the session that stopped",
        file.locate(origin).line()
    );
    let advice = format!(
        "put a line `-- {NEW_SESSION}` directly above the first statement that has not run, on line {}, and make again below it whatever the rest needs",
        file.locate(done).line()
    );
    refusal(file, Some(user), &cause, &advice)
}

impl StoredCode {
    fn read(connection: &mut Connection, file: &File<'_>, done: usize) -> Result<StoredCode> {
        let (functions, triggers) = match connection.flavour {
            Flavour::Sqlite => return Ok(StoredCode::default()),
            Flavour::Postgres => (
                "SELECT proname FROM pg_catalog.pg_proc, pg_catalog.pg_language AS language
                 WHERE language.oid = prolang AND lanname NOT IN ('c', 'internal')
                   AND pronamespace::regnamespace::text NOT IN ('pg_catalog', 'information_schema')",
                "SELECT 1 FROM pg_catalog.pg_trigger WHERE NOT tgisinternal LIMIT 1",
            ),
            Flavour::Mysql => (
                "SELECT routine_name FROM information_schema.routines
                 WHERE routine_type = 'FUNCTION' AND routine_schema <> 'sys'",
                "SELECT 1 FROM information_schema.triggers WHERE trigger_schema = DATABASE() LIMIT 1",
            ),
        };
        let mut code = StoredCode {
            functions: connection.query(functions)?.iter().map(|row| row.text(0)).collect(),
            has_triggers: connection.value(triggers)?.is_some(),
        };

        // The file may have dropped what it used, or have yet to create it.
        for (position, statement) in file.statements.iter().enumerate() {
            if statement.effect != Effect::Structure {
                continue;
            }
            let words = statement.words();
            code.functions
                .extend(words.find(&["FUNCTION"]).and_then(|position| words.name_at(position + 1)));
            code.has_triggers |= position < done && words.has_any(&["TRIGGER"]);
        }
        Ok(code)
    }

    /// Whether it is or calls code that is not followed here, such as a procedure or a block.
    fn is_run_by(&self, statement: &Statement, is_planned: bool) -> bool {
        let words = statement.words();
        if statement.effect == Effect::Unknown {
            let is_known = words.is_any_at(0, MAINTENANCE)
                || words.pragma().is_some_and(|name| STORED_PRAGMAS.contains(&name.as_str()))
                || is_planned && is_plain_block(statement);
            return !is_known;
        }
        let may_call = writes_rows(statement) || statement.effect == Effect::Session;
        may_call && self.functions.iter().any(|function| calls(&words, function))
    }

    /// Views, cascades and other triggers lead from one table to the next, so any trigger counts.
    fn may_be_triggered_by(&self, statement: &Statement) -> bool {
        self.has_triggers && (statement.effect == Effect::Rows || statement.starts_with("TRUNCATE"))
    }
}

fn calls(words: &Words<'_>, function: &str) -> bool {
    words
        .array_windows()
        .any(|[name, next]| next.text == "(" && name.unquoted().eq_ignore_ascii_case(function))
}

fn writes_rows(statement: &Statement) -> bool {
    if statement.effect != Effect::Structure {
        return statement.effect == Effect::Rows;
    }
    let words = statement.words();
    words.is_any_at(1, &["TABLE", "UNLOGGED", "MATERIALIZED"]) && words.has(&["SELECT"])
}

/// A `DO` block as they are planned, which changes types and sequences and sets nothing.
fn is_plain_block(statement: &Statement) -> bool {
    let sql = statement.sql.to_lowercase();
    let mut words = tokens::words_anywhere(&sql);
    let reaches_session = |word: &str| {
        ["call", "prepare", "reset", "set", "temp", "temporary"].contains(&word)
            || SESSION_FUNCTIONS.contains(&word)
    };
    statement.syntax.flavour == Flavour::Postgres
        && statement.starts_with("DO")
        && !words.any(reaches_session)
}

/// Whether it changes the session in a way that repeating the file's settings does not.
fn changes_session(statement: &Statement) -> bool {
    let words = statement.words();
    if statement.effect == Effect::Setting {
        // A database in memory, or without a name, is gone with its connection.
        let attaches_temporary = words.starts_with(&["ATTACH"])
            && (statement.sql.contains("memory") || words.has(&["''"]));
        return attaches_temporary || statement.sql.contains("pg_temp");
    }
    // This undoes the settings since the savepoint, which would be repeated all the same.
    let undoes_settings = statement.syntax.flavour == Flavour::Postgres
        && statement.effect == Effect::Session
        && words.starts_with(&["ROLLBACK"]);
    undoes_settings || SESSION_FUNCTIONS.iter().any(|function| calls(&words, function))
}

/// The text is searched, and not the words, since a block or a prepared statement is in quotes.
fn looks_back(statement: &Statement, is_first_of_rest: bool) -> bool {
    let sql = statement.sql.to_lowercase();
    let words = statement.words();
    let asks_about_previous = calls(&words, "row_count") || calls(&words, "changes");
    LOOKS_BACK.iter().any(|name| sql.contains(name))
        || words.has(&["PREVIOUS", "VALUE"])
        || is_first_of_rest && asks_about_previous
}

/// Whether it reads a variable other than those in which a plan keeps the former settings.
fn reads_own_variable(statement: &Statement) -> bool {
    let words = statement.words();
    let mut variables = (0..words.len()).filter_map(|position| words.variable_at(position));
    variables.any(|name| !name.starts_with("schemast_")) || calls(&words, "current_setting")
}
