//! The settings that a file starts with, and clearing away those that it leaves.

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::connection::{Connection, Failure};
use super::resets::Defaults;
use super::run::File;
use crate::statements::Statement;
use crate::tokens::Syntax;
use crate::{Flavour, Migration};

/// What it takes to make the session as good as new.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cleanup {
    Nothing,
    /// PostgreSQL's `DISCARD ALL`.
    Discard,
    Reconnect,
}

impl Cleanup {
    pub(super) fn after(statements: &[Statement], flavour: Flavour) -> Cleanup {
        // These change what new sessions start with, and may stand in a `DO` block.
        let changes_defaults = |statement: &Statement| {
            let sql = statement.sql.to_uppercase();
            let words: Vec<&str> =
                sql.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
            words
                .array_windows()
                .any(|pair| matches!(pair, ["ALTER", "DATABASE" | "ROLE" | "USER"]))
                && (sql.contains("SET"))
        };
        if flavour == Flavour::Postgres && !statements.iter().any(changes_defaults) {
            Cleanup::Discard
        } else {
            Cleanup::Reconnect
        }
    }

    /// On the servers this also frees the lock.
    pub(super) fn perform(self, connection: &mut Connection) -> Result<()> {
        match self {
            Cleanup::Nothing => Ok(()),
            Cleanup::Discard => match connection.execute("DISCARD ALL") {
                Ok(()) => Ok(()),
                Err(_) => connection.reconnect(),
            },
            // A database in memory would be gone with its connection.
            Cleanup::Reconnect
                if connection.flavour == Flavour::Sqlite && sqlite_file(connection)?.is_none() =>
            {
                clear_sqlite(connection)
            }
            Cleanup::Reconnect => connection.reconnect(),
        }
    }
}

fn clear_sqlite(connection: &mut Connection) -> Result<()> {
    let temporary = "SELECT type, name FROM sqlite_temp_master WHERE name NOT LIKE 'sqlite_%'";
    for row in connection.query(temporary)? {
        let name = Flavour::Sqlite.name(&row.text(1));
        connection.execute(format!("DROP {} IF EXISTS temp.{name}", row.text(0)))?;
    }

    connection.execute("PRAGMA foreign_keys = ON")?;
    let switches = [
        "case_sensitive_like",
        "ignore_check_constraints",
        "legacy_alter_table",
        "recursive_triggers",
        "writable_schema",
    ];
    for name in switches {
        connection.execute(format!("PRAGMA {name} = OFF"))?;
    }
    Ok(())
}

/// The path of a SQLite database, unless it is in memory.
pub(super) fn sqlite_file(connection: &mut Connection) -> Result<Option<String>> {
    let path = connection.value("SELECT file FROM pragma_database_list WHERE name = 'main'")?;
    Ok(path.filter(|path| !path.is_empty()))
}

/// The rules by which the session reads SQL just now.
pub(super) fn syntax(connection: &mut Connection) -> Result<Syntax, Failure> {
    let backslash_escapes = match connection.flavour {
        Flavour::Sqlite => false,
        Flavour::Postgres => {
            connection.value("SHOW standard_conforming_strings")?.as_deref() == Some("off")
        }
        Flavour::Mysql => {
            let mode = connection.value("SELECT @@SESSION.sql_mode LIMIT 1")?;
            !mode.is_some_and(|mode| mode.contains("NO_BACKSLASH_ESCAPES"))
        }
    };
    Ok(Syntax { flavour: connection.flavour, backslash_escapes })
}

/// The driver changes some settings as it connects. A planned file keeps those, so that it does the same
/// under sqlx's runner. One that was written by hand gets the server's, as it would in the client.
pub(super) fn prepare(
    connection: &mut Connection,
    file: &File<'_>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Defaults> {
    let mut defaults = Defaults::default();
    match connection.flavour {
        Flavour::Sqlite => {}
        Flavour::Postgres => {
            notices.extend(prepare_postgres(connection, file.migration, &mut defaults)?);
            defaults.expect_no_inner_reset(file)?;
        }
        Flavour::Mysql => {
            notices.extend(prepare_mysql(connection, file.migration, &file.statements)?);
        }
    }
    Ok(defaults)
}

fn prepare_mysql(
    connection: &mut Connection,
    migration: &Migration,
    statements: &[Statement],
) -> Result<Vec<Diagnostic>> {
    if migration.is_planned() {
        return Ok(Vec::new());
    }
    connection.execute("SET SESSION sql_mode = @@GLOBAL.sql_mode")?;
    if !connection.address.has_time_zone() {
        connection.execute("SET SESSION time_zone = @@GLOBAL.time_zone")?;
    }

    let has_pipes = statements
        .iter()
        .take_while(|statement| !statement.sql.to_lowercase().contains("sql_mode"))
        .any(|statement| statement.sql.contains("||") && statement.words().has(&["|", "|"]));
    let mode = connection.value("SELECT @@SESSION.sql_mode")?;
    if !has_pipes || mode.is_some_and(|mode| mode.contains("PIPES_AS_CONCAT")) {
        return Ok(Vec::new());
    }
    let message = format!(
        "in {}, `||` means OR, as it does in the mysql client, but under sqlx's runner it joins strings",
        migration.name()
    );
    Ok(vec![
        Diagnostic::warning(codes::AMBIGUOUS_SQL, message).with_help("write `OR` or `CONCAT(..)`"),
    ])
}

fn prepare_postgres(
    connection: &mut Connection,
    migration: &Migration,
    defaults: &mut Defaults,
) -> Result<Vec<Diagnostic>> {
    let mut notices = Vec::new();
    for (name, variable) in [("TimeZone", "PGTZ"), ("DateStyle", "PGDATESTYLE")] {
        let mut value = connection.address.postgres_setting(name);
        if value.is_none() && !migration.is_planned() {
            value = match std::env::var(variable) {
                Ok(value) => Some(value),
                Err(_) => postgres_default(connection, name)?,
            };
            if value.is_none() && name == "TimeZone" {
                notices.extend(unknown_time_zone(connection, migration)?);
            }
        }

        if let Some(value) = value {
            defaults.set(connection, name, &value)?;
        }
    }
    Ok(notices)
}

/// What a session would start with if the driver set nothing, as far as this role may see it.
fn postgres_default(connection: &mut Connection, name: &str) -> Result<Option<String>> {
    let for_role_or_database = format!(
        "SELECT substr(setting, length('{name}') + 2)
         FROM pg_db_role_setting, unnest(setconfig) AS setting
         WHERE setting ILIKE '{name}=%'
           AND setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))
           AND setrole IN (0, (SELECT oid FROM pg_roles WHERE rolname = session_user))
         ORDER BY setrole = 0, setdatabase = 0"
    );
    if let Some(value) = connection.value(for_role_or_database)? {
        return Ok(Some(value));
    }

    let may_read_files = "SELECT has_table_privilege('pg_file_settings', 'SELECT')
        AND has_function_privilege('pg_show_all_file_settings()', 'EXECUTE')";
    if connection.value(may_read_files)?.as_deref() != Some("t") {
        return Ok(None);
    }
    Ok(connection.value(format!(
        "SELECT setting FROM pg_file_settings WHERE name ILIKE '{name}' AND error IS NULL ORDER BY seqno DESC"
    ))?)
}

/// A server is set up with the same zone for its sessions and its log, and every role may see the second.
fn unknown_time_zone(
    connection: &mut Connection,
    migration: &Migration,
) -> Result<Option<Diagnostic>> {
    let zone = connection.value("SHOW log_timezone")?;
    let Some(zone) = zone.filter(|zone| !zone.ends_with("UTC") && !zone.ends_with("GMT")) else {
        return Ok(None);
    };
    let message = format!(
        "{} runs in UTC, since this role cannot see the server's time zone, which may be {zone}",
        migration.name()
    );
    let help = "choose one with `SET TIME ZONE` in the file, or with the variable PGTZ";
    Ok(Some(Diagnostic::warning(codes::AMBIGUOUS_SQL, message).with_help(help)))
}
