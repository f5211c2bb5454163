//! Where the history is kept, and the statements that write it.

use std::time::Duration;

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::connection::Connection;
use super::history::{History, Stop};
use super::run::Direction;
use crate::tables::Table;
use crate::tokens::{self, Kind, Token};
use crate::{Flavour, Migration, Migrations};

const USUAL_NAME: &str = "_sqlx_migrations";
const PROGRESS_NAME: &str = "_schemast_progress";

/// sqlx's table of applied migrations, and beside it ours of how far one that stopped has come. On
/// PostgreSQL the schema is found once, so that no file can lead a later statement to another.
#[derive(Clone)]
pub(super) struct Ledger {
    flavour: Flavour,
    pub(super) schema: Option<String>,
    pub(super) name: String,
    ignored_chars: Vec<char>,
}

impl Ledger {
    pub(super) fn locate(connection: &mut Connection, migrations: &Migrations) -> Result<Ledger> {
        let config = migrations.sqlx_config();
        let usual = Ledger {
            flavour: connection.flavour,
            schema: None,
            name: USUAL_NAME.to_owned(),
            ignored_chars: config.ignored_chars.clone(),
        };
        let mut ledger = match &config.table_name {
            Some(sql) => usual.renamed(sql)?,
            None => usual.clone(),
        };

        if ledger.flavour == Flavour::Postgres && ledger.schema.is_none() {
            ledger.schema = ledger.postgres_schema(connection, migrations)?;
        }
        if config.table_name.is_some() {
            ledger.expect_nothing_left_in(&usual, connection, migrations)?;
        }
        Ok(ledger)
    }

    fn renamed(&self, sql: &str) -> Result<Ledger> {
        let part = |token: &Token<'_>| match token.kind {
            Kind::Word if self.flavour == Flavour::Postgres => {
                Some(token.text.to_ascii_lowercase())
            }
            Kind::Word | Kind::Name => Some(token.unquoted()),
            _ => None,
        };
        let parts = match &tokens::split(sql, self.flavour)[..] {
            [name] => part(name).map(|name| (None, name)),
            [schema, dot, name] if dot.text == "." => part(schema).map(Some).zip(part(name)),
            _ => None,
        };

        let is_reachable = |(schema, _): &(Option<String>, String)| {
            self.flavour != Flavour::Sqlite || schema.as_deref().is_none_or(|name| name == "main")
        };
        let Some((schema, name)) = parts.filter(is_reachable) else {
            let message = format!(
                "`table-name` in sqlx.toml is `{sql}`, which names no table of this database"
            );
            let help = "write NAME, or on PostgreSQL and MySQL also SCHEMA.NAME";
            return Err(Diagnostic::error(codes::SQLX_CONFIG, message).with_help(help).into());
        };
        Ok(Ledger { schema, name, ..self.clone() })
    }

    /// Migrations that were recorded before the table got another name must not run again.
    fn expect_nothing_left_in(
        &self,
        usual: &Ledger,
        connection: &mut Connection,
        migrations: &Migrations,
    ) -> Result<()> {
        let history = History::read(connection, self)?;
        let left = History::read(connection, usual)?;
        for migration in migrations.all() {
            if history.record(migration.version()).is_none() && left.has_file(migration, self)? {
                let message = format!(
                    "sqlx.toml keeps the history in {}, but {} is recorded in {USUAL_NAME}",
                    self.records(),
                    migration.name()
                );
                let help = format!(
                    "rename {USUAL_NAME} or copy its rows, or take `table-name` out of sqlx.toml"
                );
                return Err(Diagnostic::error(codes::SQLX_CONFIG, message).with_help(help).into());
            }
        }
        Ok(())
    }

    /// The current schema, unless a migration has put another before the one that holds the history.
    fn postgres_schema(
        &self,
        connection: &mut Connection,
        migrations: &Migrations,
    ) -> Result<Option<String>> {
        let current = connection.value("SELECT pg_catalog.current_schema()")?;
        let holders = connection.query(format!(
            "SELECT nspname, nspname = ANY (current_schemas(false))
             FROM pg_catalog.pg_class, pg_catalog.pg_namespace AS space
             WHERE space.oid = relnamespace AND relname = {} AND relkind IN ('r', 'p')
               AND has_schema_privilege(space.oid, 'USAGE') AND has_table_privilege(pg_class.oid, 'SELECT')
             ORDER BY array_position(current_schemas(false), nspname), nspname",
            self.flavour.text(&self.name)
        ))?;
        if holders.iter().any(|row| row.get(0) == current.as_deref()) {
            return Ok(current);
        }

        let has_own_path = connection.address.postgres_setting("search_path").is_some();
        for row in &holders {
            let other = Ledger { schema: Some(row.text(0)), ..self.clone() };
            let is_on_path = row.flag(1);
            if !is_on_path && has_own_path {
                continue;
            }

            let history = History::read(connection, &other)?;
            let mut has_ours = false;
            for migration in migrations.all() {
                if !history.has_file(migration, self)? {
                    continue;
                }
                has_ours = true;

                let words = words_of(migration)?;
                let made_current =
                    current.as_ref().is_some_and(|schema| creates_schema(&words, schema));
                if is_on_path && made_current || !has_own_path && moves_search_path(&words) {
                    return Ok(other.schema);
                }
            }
            if has_ours && is_on_path {
                return Err(Ledger { schema: current, ..self.clone() }.doubt_about(&other));
            }
        }
        Ok(current)
    }

    fn doubt_about(&self, other: &Ledger) -> Error {
        let expected = self.records();
        let other = other.records();
        let message = format!(
            "there is no history at {expected}, but {other} further along the search path has these migrations"
        );
        let help = format!(
            "to go on with that history, take the first schema out of the search path; for a new one, run `CREATE TABLE {expected} (LIKE {other} INCLUDING ALL)`"
        );
        Diagnostic::error(codes::HIDDEN_HISTORY, message).with_help(help).into()
    }

    /// Creates the schemas that `sqlx.toml` asks for, and the table.
    pub(super) fn ensure(connection: &mut Connection, migrations: &Migrations) -> Result<Ledger> {
        for schema in &migrations.sqlx_config().create_schemas {
            if connection.flavour == Flavour::Sqlite {
                if schema == "main" {
                    continue;
                }
                let message = format!(
                    "`create-schemas` in sqlx.toml has `{schema}`, but SQLite has no schemas"
                );
                return Err(Diagnostic::error(codes::SQLX_CONFIG, message).into());
            }
            connection.execute(format!("CREATE SCHEMA IF NOT EXISTS {schema}"))?;
        }

        let ledger = Ledger::locate(connection, migrations)?;
        if !ledger.has_records(connection)? {
            connection.ensure_history(&ledger.records())?;
        }
        Ok(ledger)
    }

    fn qualified(&self, name: &str) -> String {
        match &self.schema {
            Some(schema) => format!("{}.{}", self.flavour.name(schema), self.flavour.name(name)),
            None => self.flavour.name(name),
        }
    }

    /// sqlx's table, as SQL.
    pub(super) fn records(&self) -> String {
        self.qualified(&self.name)
    }

    /// Ours, as SQL. It exists only while a migration is half done.
    pub(super) fn progress(&self) -> String {
        self.qualified(&self.progress_name())
    }

    /// Several histories may share a schema.
    fn progress_name(&self) -> String {
        if self.name == USUAL_NAME {
            return PROGRESS_NAME.to_owned();
        }
        let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(self.name.as_bytes());
        format!("{PROGRESS_NAME}_{checksum:08x}")
    }

    pub(super) fn has_records(&self, connection: &mut Connection) -> Result<bool> {
        self.has_table(connection, &self.name)
    }

    pub(super) fn has_progress(&self, connection: &mut Connection) -> Result<bool> {
        self.has_table(connection, &self.progress_name())
    }

    fn has_table(&self, connection: &mut Connection, name: &str) -> Result<bool> {
        let name = self.flavour.text(name);
        let schema = self.schema.as_deref().map(|schema| self.flavour.text(schema));
        let catalogue = match self.flavour {
            Flavour::Sqlite => format!("sqlite_master WHERE name = {name} COLLATE NOCASE"),
            Flavour::Postgres => format!(
                "pg_catalog.pg_tables WHERE schemaname = {} AND tablename = {name}",
                schema.as_deref().unwrap_or("current_schema()")
            ),
            Flavour::Mysql => format!(
                "information_schema.tables WHERE table_schema = {} AND table_name = {name}",
                schema.as_deref().unwrap_or("DATABASE()")
            ),
        };
        Ok(connection.value(format!("SELECT 1 FROM {catalogue} LIMIT 1"))?.is_some())
    }

    pub(super) fn is_checksum_of(&self, migration: &Migration, recorded: &str) -> Result<bool> {
        Ok(migration.up()?.has_checksum(recorded, &self.ignored_chars))
    }

    pub(super) fn checksum_digits(&self, migration: &Migration) -> Result<String> {
        Ok(migration.up()?.checksum(&self.ignored_chars))
    }

    /// The checksum that a record of `migration` has, as SQL.
    pub(super) fn checksum(&self, migration: &Migration) -> Result<String> {
        let digits = self.checksum_digits(migration)?;
        Ok(match self.flavour {
            Flavour::Postgres => format!("pg_catalog.decode('{digits}', 'hex')"),
            Flavour::Sqlite | Flavour::Mysql => format!("X'{digits}'"),
        })
    }

    /// Records a migration as begun. It fails if a program that takes no lock has recorded it meanwhile.
    pub(super) fn add(&self, connection: &mut Connection, migration: &Migration) -> Result<()> {
        let records = self.records();
        let version = migration.version();
        // The times must show what ran last, also within one second or after the clock was set back.
        // Between equal times the version decides.
        let time = match self.flavour {
            Flavour::Sqlite => "CURRENT_TIMESTAMP".to_owned(),
            Flavour::Postgres => {
                "greatest(now(), max(installed_on) + interval '1 microsecond')".to_owned()
            }
            Flavour::Mysql => format!(
                "GREATEST(NOW(), COALESCE(MAX(installed_on + INTERVAL (version > {version}) SECOND), NOW()))"
            ),
        };
        let source = if self.flavour == Flavour::Sqlite {
            String::new()
        } else {
            format!(" FROM {records}")
        };

        Ok(connection.execute(format!(
            "INSERT INTO {records} (version, description, installed_on, success, checksum, execution_time)
             SELECT {version}, {}, {time}, false, {}, 0{source}",
            self.flavour.text(&migration.description()),
            self.checksum(migration)?
        ))?)
    }

    /// Marks a record as whole. `took` replaces its duration.
    pub(super) fn complete(
        &self,
        connection: &mut Connection,
        version: i64,
        checksum: &str,
        took: Option<Duration>,
    ) -> Result<()> {
        let nanoseconds = match took {
            Some(took) => took.as_nanos().min(i64::MAX as u128).to_string(),
            None => "execution_time".to_owned(),
        };
        Ok(connection.execute(format!(
            "UPDATE {} SET success = true, checksum = {checksum}, execution_time = {nanoseconds} WHERE version = {version}",
            self.records()
        ))?)
    }

    pub(super) fn mark_half_done(&self, connection: &mut Connection, version: i64) -> Result<()> {
        let sql =
            format!("UPDATE {} SET success = false WHERE version = {version}", self.records());
        Ok(connection.execute(sql)?)
    }

    pub(super) fn forget(&self, connection: &mut Connection, version: i64) -> Result<()> {
        Ok(connection
            .execute(format!("DELETE FROM {} WHERE version = {version}", self.records()))?)
    }

    pub(super) fn start_progress(&self, connection: &mut Connection) -> Result<()> {
        let columns = "slot int PRIMARY KEY, version bigint NOT NULL, is_up boolean NOT NULL, \
            done int NOT NULL, checksum char(96) NOT NULL, in_doubt boolean NOT NULL";
        // It must be rolled back together with the rows that it tells of.
        let engine = if self.flavour == Flavour::Mysql { " ENGINE = InnoDB" } else { "" };
        let sql = format!("CREATE TABLE IF NOT EXISTS {} ({columns}){engine}", self.progress());
        Ok(connection.execute(sql)?)
    }

    pub(super) fn save_progress(&self, connection: &mut Connection, stop: &Stop) -> Result<()> {
        let Stop { version, direction, done, checksum, is_in_doubt } = stop;
        let is_up = *direction == Direction::Up;
        let row = format!(
            "INTO {} VALUES (1, {version}, {is_up}, {done}, '{checksum}', {is_in_doubt})",
            self.progress()
        );
        Ok(connection.execute(match self.flavour {
            Flavour::Postgres => {
                format!("DELETE FROM {} WHERE slot = 1; INSERT {row}", self.progress())
            }
            Flavour::Sqlite | Flavour::Mysql => format!("REPLACE {row}"),
        })?)
    }

    pub(super) fn end_progress(&self, connection: &mut Connection) -> Result<()> {
        Ok(connection.execute(format!("DROP TABLE IF EXISTS {}", self.progress()))?)
    }
}

/// Whether it is a history or a record of progress, under whatever name `sqlx.toml` has led to.
pub(super) fn is_bookkeeping(table: &Table) -> bool {
    let of_history =
        ["version", "description", "installed_on", "success", "checksum", "execution_time"];
    table.name.starts_with(PROGRESS_NAME)
        || table.columns.iter().map(|column| column.name.as_str()).eq(of_history)
}

/// The words of an up file, in upper case.
fn words_of(migration: &Migration) -> Result<Vec<String>> {
    let text = migration.up()?.source.text().to_uppercase();
    Ok(tokens::words_anywhere(&text).map(str::to_owned).collect())
}

/// Whether a file changes the search path of later sessions.
fn moves_search_path(words: &[String]) -> bool {
    let alters_defaults = words.array_windows().any(|[verb, object]| {
        verb == "ALTER" && ["DATABASE", "ROLE", "USER"].contains(&object.as_str())
    });
    alters_defaults && words.iter().any(|word| word == "SEARCH_PATH")
}

fn creates_schema(words: &[String], schema: &str) -> bool {
    words.array_windows().enumerate().any(|(position, [verb, object])| {
        let name = words[position + 2..]
            .iter()
            .find(|word| !["IF", "NOT", "EXISTS", "AUTHORIZATION"].contains(&word.as_str()));
        let is_that_schema = name.is_some_and(|name| {
            *name == schema.to_uppercase()
                || ["CURRENT_USER", "CURRENT_ROLE", "SESSION_USER"].contains(&name.as_str())
        });
        verb == "CREATE" && object == "SCHEMA" && is_that_schema
    })
}
