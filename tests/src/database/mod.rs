//! An empty database of each kind, and a look at it that does not go through schemast.

mod client;
mod sqlx_runner;
mod structure;

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use schemast::Dialect;

use self::client::Client;
pub use self::sqlx_runner::SqlxRunner;

/// Declares tests that take a [`Db`], once for each database that is named.
#[macro_export]
macro_rules! on_databases {
    ($($(#[$doc:meta])* $([$($only:ident),*])? fn $name:ident($db:ident) $body:block)*) => {$(
        $(#[$doc])*
        fn $name($db: $crate::Db) $body

        mod $name {
            $crate::on_databases!(@all $name $($($only)*)?);
        }
    )*};
    (@all $name:ident) => { $crate::on_databases!(@all $name sqlite postgres mysql); };
    (@all $name:ident $($kind:ident)+) => { $($crate::on_databases!(@$kind $name);)+ };
    (@sqlite $name:ident) => {
        #[test]
        fn sqlite() {
            super::$name($crate::Db::new(schemast::Dialect::Sqlite));
        }
    };
    (@postgres $name:ident) => {
        #[test]
        #[cfg_attr(not(postgres), ignore = "SCHEMAST_POSTGRES_URL is not set")]
        fn postgres() {
            super::$name($crate::Db::new(schemast::Dialect::Postgres));
        }
    };
    (@mysql $name:ident) => {
        #[test]
        #[cfg_attr(not(mysql), ignore = "SCHEMAST_MYSQL_URL is not set")]
        fn mysql() {
            super::$name($crate::Db::new(schemast::Dialect::Mysql));
        }
    };
}

/// A database of one test, which goes when this is dropped.
pub struct Db {
    pub dialect: Dialect,
    pub url: String,
    client: Client,
    /// `None` for SQLite.
    on_server: Option<ServerDatabase>,
    _folder: tempfile::TempDir,
}

struct ServerDatabase {
    name: String,
    url: String,
    /// Connected to the server's own database, from which this one is made and dropped.
    administrator: Client,
}

impl ServerDatabase {
    fn create(dialect: Dialect) -> ServerDatabase {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let name = format!("schemast_{}_{number}", std::process::id());

        let variable = format!("SCHEMAST_{}_URL", dialect.name().to_uppercase());
        let server_url = std::env::var(variable).unwrap();
        let administrator = Client::connect(dialect, &server_url);
        administrator.query(&format!("CREATE DATABASE {name}")).unwrap();

        let (address, _) = server_url.rsplit_once('/').unwrap();
        ServerDatabase { url: format!("{address}/{name}"), name, administrator }
    }
}

impl Db {
    pub fn new(dialect: Dialect) -> Db {
        let folder = tempfile::tempdir().unwrap();
        let on_server =
            if dialect == Dialect::Sqlite { None } else { Some(ServerDatabase::create(dialect)) };
        let url = match &on_server {
            Some(database) => database.url.clone(),
            None => format!("sqlite://{}", folder.path().join("test.db").display()),
        };

        let client = Client::connect(dialect, &url);
        if dialect == Dialect::Mysql {
            client.query("SET SESSION sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')").unwrap();
        }
        Db { dialect, url, client, on_server, _folder: folder }
    }

    /// The rows, each with `|` between its values. Names may be in double quotes on every database.
    #[track_caller]
    pub fn sql(&self, sql: &str) -> Vec<String> {
        self.try_sql(sql).unwrap_or_else(|error| panic!("{sql}: {error}"))
    }

    pub fn try_sql(&self, sql: &str) -> Result<Vec<String>, String> {
        self.client.query(sql)
    }

    /// The one of these that is for this database: SQLite, PostgreSQL or MySQL.
    pub fn pick<T>(&self, choices: [T; 3]) -> T {
        pick(self.dialect, choices)
    }

    /// Makes it empty again, which is quicker than making another.
    pub fn clear(&self) {
        let Some(ServerDatabase { name, .. }) = &self.on_server else {
            self.sql("PRAGMA foreign_keys = OFF");
            for table in self.tables().iter().filter(|table| *table != "sqlite_sequence") {
                self.sql(&format!("DROP TABLE \"{table}\""));
            }
            self.sql("PRAGMA foreign_keys = ON");
            return;
        };

        if self.dialect == Dialect::Mysql {
            self.sql(&format!("DROP DATABASE {name}; CREATE DATABASE {name}; USE {name}"));
        } else {
            self.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
        }
    }

    /// Empties every table but the history of the migrations.
    pub fn delete_rows(&self) {
        for table in self.tables().iter().filter(|table| !table.starts_with('_')) {
            self.sql(&format!("DELETE FROM \"{table}\""));
        }
    }

    fn tables(&self) -> Vec<String> {
        self.sql(self.pick([
            "SELECT name FROM sqlite_master WHERE type = 'table'",
            "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
            "SHOW TABLES",
        ]))
    }

    /// Runs the migrations of `dir` with sqlx's own migrator, or else undoes them all.
    pub fn run_sqlx(&self, dir: &Path, is_up: bool) -> Result<(), String> {
        let mut runner = SqlxRunner::connect(self);
        if is_up { runner.apply(dir) } else { runner.revert_to(dir, 0) }
    }
}

pub(crate) fn pick<T>(dialect: Dialect, [sqlite, postgres, mysql]: [T; 3]) -> T {
    match dialect {
        Dialect::Sqlite => sqlite,
        Dialect::Postgres => postgres,
        Dialect::Mysql => mysql,
        other => panic!("nothing is given for {other}"),
    }
}

impl Drop for Db {
    fn drop(&mut self) {
        let Some(ServerDatabase { name, administrator, .. }) = &self.on_server else { return };

        let _ = self.client.query("ROLLBACK");
        if self.dialect == Dialect::Postgres {
            // A database in use cannot be dropped, and PostgreSQL 12 has no `WITH (FORCE)`.
            let _ = administrator.query(&format!(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
            ));
        }
        let _ = administrator.query(&format!("DROP DATABASE {name}"));
    }
}
