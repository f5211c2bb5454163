//! One connection to any of the databases, on which all values travel as text.

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;
use sqlx::migrate::Migrate;
use sqlx::mysql::MySqlDatabaseError;
use sqlx::postgres::PgDatabaseError;
use sqlx::{
    AssertSqlSafe, Column as _, ConnectOptions, Connection as _, MySqlConnection, PgConnection,
    Row as _, SqliteConnection,
};
use tokio::runtime::Runtime;

use super::address::{Address, Options};
use crate::Flavour;

/// How much of the data of a `COPY` goes into one message.
const COPY_CHUNK: usize = 1 << 20;

enum Driver {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
    Mysql(MySqlConnection),
}

pub(crate) struct Connection {
    pub(crate) flavour: Flavour,
    pub(super) address: Address,
    driver: Driver,
    runtime: Runtime,
}

pub(crate) struct Row(Vec<Option<String>>);

impl Row {
    pub(crate) fn get(&self, column: usize) -> Option<&str> {
        self.0.get(column)?.as_deref()
    }

    /// `""` for NULL.
    pub(crate) fn text(&self, column: usize) -> String {
        self.get(column).unwrap_or_default().to_owned()
    }

    pub(crate) fn flag(&self, column: usize) -> bool {
        matches!(self.get(column), Some("1" | "t" | "YES"))
    }
}

/// A statement that the database refused.
pub(crate) struct Failure {
    pub(crate) message: String,
    /// MySQL's number for it.
    pub(crate) number: Option<u16>,
}

/// Rows for a person to read, under the names of their columns.
pub(super) struct Listing {
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<Vec<Option<Vec<u8>>>>,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Diagnostic::error(codes::DATABASE, failure.message).into()
    }
}

fn describe(error: &sqlx::Error, address: &Address) -> Failure {
    // What a server says holds no password, and blanking a short one out of it would give that away.
    let Some(refusal) = error.as_database_error() else {
        return Failure { message: address.without_secrets(error.to_string()), number: None };
    };

    let mut message = refusal.message().to_owned();
    if let Some(postgres) = refusal.try_downcast_ref::<PgDatabaseError>() {
        if let Some(detail) = postgres.detail() {
            message += &format!(": {detail}");
        }
        // This has the number of the row at fault.
        if let Some(place) = postgres.r#where().filter(|place| place.starts_with("COPY ")) {
            message += &format!(" ({place})");
        }
    }
    let number = refusal.try_downcast_ref::<MySqlDatabaseError>().map(MySqlDatabaseError::number);
    Failure { message, number }
}

fn connect(address: &Address, runtime: &Runtime) -> Result<Driver> {
    let attempt = async {
        match &address.options {
            Options::Sqlite(options) => options.connect().await.map(Driver::Sqlite),
            Options::Postgres(options) => options.connect().await.map(Driver::Postgres),
            Options::Mysql(options) => options.connect().await.map(Driver::Mysql),
        }
    };

    let time = address.connect_time;
    let cause = match runtime.block_on(async { tokio::time::timeout(time, attempt).await }) {
        Ok(Ok(driver)) => return Ok(driver),
        Ok(Err(error)) => describe(&error, address).message,
        Err(_) => format!("no answer in {} seconds", time.as_secs()),
    };
    let message =
        format!("cannot connect to the {} database: {cause}", address.flavour().dialect());
    Err(Diagnostic::error(codes::CONNECT, message).into())
}

impl Connection {
    pub(super) fn open(address: Address) -> Result<Connection> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(|cause| Error::new(format!("cannot start the database driver: {cause}")))?;
        let driver = connect(&address, &runtime)?;
        Ok(Connection { flavour: address.flavour(), address, driver, runtime })
    }

    /// Ends the session, and starts another.
    pub(super) fn reconnect(&mut self) -> Result<()> {
        let new = connect(&self.address, &self.runtime)?;
        let closed = match std::mem::replace(&mut self.driver, new) {
            Driver::Sqlite(connection) => self.runtime.block_on(connection.close()),
            Driver::Postgres(connection) => self.runtime.block_on(connection.close()),
            Driver::Mysql(connection) => self.runtime.block_on(connection.close()),
        };
        // The old session may be broken, which is a reason to replace it.
        drop(closed);
        Ok(())
    }

    pub(super) fn list(&mut self, sql: impl Into<String>) -> Result<Listing, Failure> {
        macro_rules! list {
            ($connection:expr, $cell:ty) => {
                async {
                    let found =
                        sqlx::raw_sql(AssertSqlSafe(sql.into())).fetch_all($connection).await?;
                    let columns = found.first().map_or(&[][..], |row| row.columns());
                    let columns = columns.iter().map(|column| column.name().to_owned()).collect();

                    let mut rows = Vec::new();
                    for row in &found {
                        let cells = (0..row.len()).map(|column| {
                            let cell: Option<$cell> = row.try_get_unchecked(column)?;
                            Ok(cell.map(Vec::from))
                        });
                        rows.push(cells.collect::<sqlx::Result<_>>()?);
                    }
                    Ok(Listing { columns, rows })
                }
            };
        }

        let listing = match &mut self.driver {
            Driver::Sqlite(connection) => self.runtime.block_on(list!(connection, Vec<u8>)),
            Driver::Postgres(connection) => self.runtime.block_on(list!(connection, String)),
            Driver::Mysql(connection) => self.runtime.block_on(list!(connection, Vec<u8>)),
        };
        listing.map_err(|error| describe(&error, &self.address))
    }

    pub(crate) fn query(&mut self, sql: impl Into<String>) -> Result<Vec<Row>, Failure> {
        let text = |cell: Option<Vec<u8>>| Some(String::from_utf8_lossy(&cell?).into_owned());
        let rows = self.list(sql)?.rows.into_iter();
        Ok(rows.map(|cells| Row(cells.into_iter().map(text).collect())).collect())
    }

    /// The first value of the first row, unless there is none or it is NULL.
    pub(super) fn value(&mut self, sql: impl Into<String>) -> Result<Option<String>, Failure> {
        Ok(self.query(sql)?.first().and_then(|row| row.get(0)).map(str::to_owned))
    }

    /// Runs `sql`, and keeps none of its rows.
    pub(crate) fn execute(&mut self, sql: impl Into<String>) -> Result<(), Failure> {
        let sql = sqlx::raw_sql(AssertSqlSafe(sql.into()));
        let outcome = match &mut self.driver {
            Driver::Sqlite(connection) => self.runtime.block_on(sql.execute(connection)).map(drop),
            Driver::Postgres(connection) => {
                self.runtime.block_on(sql.execute(connection)).map(drop)
            }
            Driver::Mysql(connection) => self.runtime.block_on(sql.execute(connection)).map(drop),
        };
        outcome.map_err(|error| describe(&error, &self.address))
    }

    /// Runs PostgreSQL's `COPY .. FROM stdin`.
    pub(super) fn copy_in(&mut self, sql: &str, data: &str) -> Result<(), Failure> {
        let Driver::Postgres(connection) = &mut self.driver else {
            return Err(Failure { message: "only PostgreSQL has `COPY`".to_owned(), number: None });
        };
        let outcome = self.runtime.block_on(async {
            let mut copy = connection.copy_in_raw(sql).await?;
            for chunk in data.as_bytes().chunks(COPY_CHUNK) {
                copy.send(chunk).await?;
            }
            copy.finish().await
        });
        outcome.map(drop).map_err(|error| describe(&error, &self.address))
    }

    /// Runs `work` in a transaction, which is committed only if that succeeds.
    pub(super) fn in_transaction(
        &mut self,
        work: impl FnOnce(&mut Connection) -> Result<()>,
    ) -> Result<()> {
        self.begin()?;
        if let Err(error) = work(self) {
            self.roll_back();
            return Err(error);
        }
        Ok(self.execute("COMMIT")?)
    }

    /// A SQLite transaction that starts by reading cannot wait for its turn to write.
    pub(super) fn begin(&mut self) -> Result<(), Failure> {
        self.execute(if self.flavour == Flavour::Sqlite { "BEGIN IMMEDIATE" } else { "BEGIN" })
    }

    /// After a failure, when there may be no transaction left and no use in a second error.
    pub(super) fn roll_back(&mut self) {
        let _ = self.execute("ROLLBACK");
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

    /// Lets sqlx create its table under `name`, which is SQL.
    pub(super) fn ensure_history(&mut self, name: &str) -> Result<()> {
        let created = match &mut self.driver {
            Driver::Sqlite(connection) => connection.ensure_migrations_table(name),
            Driver::Postgres(connection) => connection.ensure_migrations_table(name),
            Driver::Mysql(connection) => connection.ensure_migrations_table(name),
        };
        self.runtime
            .block_on(created)
            .map_err(|cause| Error::new(format!("cannot create {name}: {cause}")))
    }
}
