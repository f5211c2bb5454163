//! One connection to any of the databases, on which all values travel as text.

use std::str::FromStr;
use std::time::Duration;

use schemast::{Diagnostic, Error, Result};
use sqlx::migrate::Migrate;
use sqlx::mysql::{MySqlConnectOptions, MySqlDatabaseError};
use sqlx::postgres::{PgConnectOptions, PgDatabaseError};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{
    AssertSqlSafe, ConnectOptions, MySqlConnection, PgConnection, Row as _, SqliteConnection,
};
use tokio::runtime::Runtime;

use crate::Flavour;

pub(super) const HISTORY: &str = "_sqlx_migrations";
const CONNECT_TIME: Duration = Duration::from_secs(30);
/// How long a run waits for another that is writing to the same SQLite file.
const BUSY_TIME: Duration = Duration::from_secs(600);
/// The name that sqlx gives its lock, so that its runs and ours take turns.
const MYSQL_LOCK: &str = "LOWER(HEX(CAST(0x3d32ad9e AS UNSIGNED) * CRC32(DATABASE())))";

enum Driver {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
    Mysql(MySqlConnection),
}

pub(crate) struct Connection {
    pub(crate) flavour: Flavour,
    driver: Driver,
    /// The password, as the URL has it.
    secrets: Vec<String>,
    runtime: Runtime,
}

pub(crate) struct Row(Vec<Option<String>>);

impl Row {
    pub(crate) fn get(&self, at: usize) -> Option<&str> {
        self.0.get(at)?.as_deref()
    }

    /// `""` for NULL.
    pub(crate) fn text(&self, at: usize) -> String {
        self.get(at).unwrap_or_default().to_owned()
    }

    pub(crate) fn flag(&self, at: usize) -> bool {
        matches!(self.get(at), Some("1" | "t" | "YES"))
    }

    pub(crate) fn number(&self, at: usize) -> i64 {
        self.get(at).and_then(|text| text.parse().ok()).unwrap_or(0)
    }
}

/// A statement that the database refused.
pub(crate) struct Failure {
    pub(crate) message: String,
    /// MySQL's number for it.
    pub(crate) number: Option<u16>,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Diagnostic::error("database", failure.message).into()
    }
}

fn secrets(url: &str) -> Vec<String> {
    let after_scheme = url.split_once("://").map_or(url, |(_, rest)| rest);
    let in_authority =
        after_scheme.rsplit_once('@').and_then(|(user, _)| Some(user.split_once(':')?.1));
    let in_query = url.split(['?', '&']).filter_map(|pair| pair.strip_prefix("password="));
    in_authority
        .into_iter()
        .chain(in_query)
        .filter(|secret| !secret.is_empty())
        .map(str::to_owned)
        .collect()
}

fn describe(error: &sqlx::Error, secrets: &[String]) -> Failure {
    let database = error.as_database_error();
    let mut message = database.map_or_else(|| error.to_string(), |own| own.message().to_owned());
    message.extend(
        database
            .and_then(|own| own.try_downcast_ref::<PgDatabaseError>()?.detail())
            .map(|detail| format!(": {detail}")),
    );
    // What a server says holds no password, and blanking a short one out of it would give that away.
    if database.is_none() {
        message = secrets.iter().fold(message, |message, secret| message.replace(secret, "***"));
    }
    Failure {
        message,
        number: database
            .and_then(|own| Some(own.try_downcast_ref::<MySqlDatabaseError>()?.number())),
    }
}

impl Connection {
    pub(super) fn open(url: &str, creates: bool) -> Result<Connection> {
        let (url, secrets) = (url.trim(), secrets(url));
        let flavour = match url.split(':').next() {
            Some("sqlite") => Flavour::Sqlite,
            Some("postgres" | "postgresql") => Flavour::Postgres,
            Some("mysql" | "mariadb") => Flavour::Mysql,
            _ => {
                return Err(Diagnostic::error(
                    "bad-url",
                    "a database URL starts with `sqlite:`, `postgres://` or `mysql://`",
                )
                .with_help("for example, sqlite://app.db")
                .into());
            }
        };
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(|cause| Error::new(format!("cannot start the database driver: {cause}")))?;
        let refusal = |cause: String| {
            Diagnostic::error(
                "connect",
                format!("cannot connect to the {} database: {cause}", flavour.dialect()),
            )
        };
        if flavour == Flavour::Sqlite
            && let Ok(options) = SqliteConnectOptions::from_str(url)
            && !creates
            && !url.contains("memory")
            && !options.get_filename().exists()
        {
            let fault = Diagnostic::error(
                "no-database",
                format!("there is no database at {}", options.get_filename().display()),
            );
            return Err(fault.with_help("`schemast migrate apply` creates it").into());
        }
        let connect = async {
            Ok::<_, sqlx::Error>(match flavour {
                Flavour::Sqlite => Driver::Sqlite(
                    SqliteConnectOptions::from_str(url)?
                        .create_if_missing(creates)
                        .busy_timeout(BUSY_TIME)
                        .connect()
                        .await?,
                ),
                Flavour::Postgres => {
                    Driver::Postgres(PgConnectOptions::from_str(url)?.connect().await?)
                }
                Flavour::Mysql => {
                    Driver::Mysql(MySqlConnectOptions::from_str(url)?.connect().await?)
                }
            })
        };
        let driver = match runtime
            .block_on(async { tokio::time::timeout(CONNECT_TIME, connect).await })
        {
            Ok(Ok(driver)) => driver,
            // A URL that does not parse may have been split anywhere, so nothing of it is shown.
            Ok(Err(sqlx::Error::Configuration(_))) => {
                return Err(refusal("the URL is not valid".to_owned()).with_help("percent-encode any `@`, `/`, `?` or `#` in the password, and check the options after `?`").into());
            }
            Ok(Err(error)) => return Err(refusal(describe(&error, &secrets).message).into()),
            Err(_) => {
                return Err(
                    refusal(format!("no answer in {} seconds", CONNECT_TIME.as_secs())).into()
                );
            }
        };
        let mut connection = Connection { flavour, driver, secrets, runtime };
        if flavour == Flavour::Mysql
            && connection.query("SELECT DATABASE()")?.iter().all(|row| row.get(0).is_none())
        {
            return Err(Diagnostic::error("bad-url", "the URL names no database")
                .with_help("end it with one, as mysql://user@host/shop does")
                .into());
        }
        Ok(connection)
    }

    pub(crate) fn query(&mut self, sql: impl Into<String>) -> Result<Vec<Row>, Failure> {
        macro_rules! rows {
            ($connection:expr, $cell:ty) => {{
                let rows = self
                    .runtime
                    .block_on(sqlx::raw_sql(AssertSqlSafe(sql.into())).fetch_all($connection));
                let cell = |bytes: Option<$cell>| {
                    bytes.map(|bytes| String::from_utf8_lossy(bytes.as_ref()).into_owned())
                };
                rows.and_then(|rows| {
                    rows.iter()
                        .map(|row| {
                            (0..row.len())
                                .map(|at| row.try_get_unchecked(at).map(cell))
                                .collect::<Result<_, _>>()
                                .map(Row)
                        })
                        .collect()
                })
            }};
        }
        let rows = match &mut self.driver {
            Driver::Sqlite(connection) => rows!(connection, Vec<u8>),
            Driver::Postgres(connection) => rows!(connection, String),
            Driver::Mysql(connection) => rows!(connection, Vec<u8>),
        };
        rows.map_err(|error| describe(&error, &self.secrets))
    }

    pub(crate) fn execute(&mut self, sql: impl Into<String>) -> Result<(), Failure> {
        self.query(sql).map(drop)
    }

    pub(super) fn has_table(&mut self, name: &str) -> Result<bool> {
        let catalogue = match self.flavour {
            Flavour::Sqlite => "sqlite_master WHERE name",
            Flavour::Postgres => {
                "information_schema.tables WHERE table_schema = current_schema() AND table_name"
            }
            Flavour::Mysql => {
                "information_schema.tables WHERE table_schema = DATABASE() AND table_name"
            }
        };
        Ok(!self
            .query(format!("SELECT 1 FROM {catalogue} = {}", self.flavour.text(name)))?
            .is_empty())
    }

    pub(super) fn ensure_history(&mut self) -> Result<()> {
        let created = match &mut self.driver {
            Driver::Sqlite(connection) => connection.ensure_migrations_table(HISTORY),
            Driver::Postgres(connection) => connection.ensure_migrations_table(HISTORY),
            Driver::Mysql(connection) => connection.ensure_migrations_table(HISTORY),
        };
        self.runtime
            .block_on(created)
            .map_err(|cause| Error::new(format!("cannot create {HISTORY}: {cause}")))
    }

    /// The server frees the lock if the connection ends. SQLite has none, so there each migration looks at
    /// the history again inside its transaction.
    pub(super) fn lock(&mut self) -> Result<()> {
        match &mut self.driver {
            Driver::Sqlite(_) => Ok(()),
            Driver::Postgres(connection) => self
                .runtime
                .block_on(connection.lock())
                .map_err(|cause| Error::new(format!("cannot lock the database: {cause}"))),
            // sqlx asks to wait for ever, which MariaDB answers at once with NULL.
            Driver::Mysql(_) => loop {
                match self
                    .query(format!("SELECT GET_LOCK({MYSQL_LOCK}, 60)"))?
                    .first()
                    .and_then(|row| row.get(0))
                {
                    Some("1") => return Ok(()),
                    Some(_) => {}
                    None => return Err(Error::new("cannot lock the database")),
                }
            },
        }
    }

    pub(super) fn unlock(&mut self) -> Result<()> {
        match self.flavour {
            Flavour::Sqlite => {}
            Flavour::Postgres => self.execute("SELECT pg_advisory_unlock_all()")?,
            Flavour::Mysql => self.execute(format!("SELECT RELEASE_LOCK({MYSQL_LOCK})"))?,
        }
        Ok(())
    }
}
