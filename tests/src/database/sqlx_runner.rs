//! Running migrations as a user of sqlx does, without schemast.

use std::path::Path;

use sqlx::migrate::Migrator;

use super::Db;
use super::client::{Client, Driver};

/// sqlx's own migrator, on a connection of its own. After a failure that connection may still hold a
/// lock or a transaction, so drop it.
pub struct SqlxRunner {
    client: Client,
}

impl SqlxRunner {
    pub fn connect(db: &Db) -> SqlxRunner {
        SqlxRunner { client: Client::connect(db.dialect, &db.url) }
    }

    pub fn apply(&mut self, dir: &Path) -> Result<(), String> {
        let outcome = self.client.runtime.block_on(async {
            let migrator = Migrator::new(dir).await?;
            match self.client.driver.get_mut() {
                Driver::Sqlite(connection) => migrator.run(connection).await,
                Driver::Postgres(connection) => migrator.run(connection).await,
                Driver::Mysql(connection) => migrator.run(connection).await,
            }
        });
        outcome.map_err(|error| error.to_string())
    }

    /// Undoes the migrations after `version`.
    pub fn revert_to(&mut self, dir: &Path, version: i64) -> Result<(), String> {
        let outcome = self.client.runtime.block_on(async {
            let migrator = Migrator::new(dir).await?;
            match self.client.driver.get_mut() {
                Driver::Sqlite(connection) => migrator.undo(connection, version).await,
                Driver::Postgres(connection) => migrator.undo(connection, version).await,
                Driver::Mysql(connection) => migrator.undo(connection, version).await,
            }
        });
        outcome.map_err(|error| error.to_string())
    }
}
