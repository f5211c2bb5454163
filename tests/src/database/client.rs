//! One blocking connection to a database of any kind.

use std::cell::RefCell;

use schemast::Dialect;
use sqlx::{AssertSqlSafe, Connection, MySqlConnection, PgConnection, Row, SqliteConnection};
use tokio::runtime::Runtime;

pub(super) enum Driver {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
    Mysql(MySqlConnection),
}

pub(super) struct Client {
    pub(super) driver: RefCell<Driver>,
    pub(super) runtime: Runtime,
}

impl Client {
    pub(super) fn connect(dialect: Dialect, url: &str) -> Client {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let driver = runtime.block_on(Driver::connect(dialect, url)).unwrap();
        Client { driver: RefCell::new(driver), runtime }
    }

    /// The rows, each with `|` between its values.
    pub(super) fn query(&self, sql: &str) -> Result<Vec<String>, String> {
        let mut driver = self.driver.borrow_mut();
        self.runtime.block_on(driver.query(sql)).map_err(|error| error.to_string())
    }
}

impl Driver {
    async fn connect(dialect: Dialect, url: &str) -> sqlx::Result<Driver> {
        Ok(match dialect {
            Dialect::Sqlite => {
                Driver::Sqlite(SqliteConnection::connect(&format!("{url}?mode=rwc")).await?)
            }
            Dialect::Postgres => Driver::Postgres(PgConnection::connect(url).await?),
            Dialect::Mysql => Driver::Mysql(MySqlConnection::connect(url).await?),
            other => panic!("the tests have no driver for {other}"),
        })
    }

    async fn query(&mut self, sql: &str) -> sqlx::Result<Vec<String>> {
        let query = sqlx::raw_sql(AssertSqlSafe(sql));
        Ok(match self {
            Driver::Sqlite(connection) => lines::<_, Vec<u8>>(&query.fetch_all(connection).await?),
            Driver::Postgres(connection) => lines::<_, String>(&query.fetch_all(connection).await?),
            Driver::Mysql(connection) => lines::<_, Vec<u8>>(&query.fetch_all(connection).await?),
        })
    }
}

/// `Cell` is a type as which the driver gives the text of a value of any type.
fn lines<'r, R, Cell>(rows: &'r [R]) -> Vec<String>
where
    R: Row,
    Cell: sqlx::Decode<'r, R::Database> + AsRef<[u8]>,
    usize: sqlx::ColumnIndex<R>,
{
    let mut lines = Vec::new();
    for row in rows {
        let mut values = Vec::new();
        for column_index in 0..row.len() {
            values.push(match row.get_unchecked::<Option<Cell>, _>(column_index) {
                Some(cell) => String::from_utf8_lossy(cell.as_ref()).into_owned(),
                None => "NULL".to_owned(),
            });
        }
        lines.push(values.join("|"));
    }
    lines
}
