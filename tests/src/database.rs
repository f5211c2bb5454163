//! An empty database of each kind, and a look at it that does not go through schemast.

use std::cell::RefCell;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use schemast::Dialect;
use sqlx::migrate::Migrator;
use sqlx::{AssertSqlSafe, Connection, MySqlConnection, PgConnection, Row, SqliteConnection};
use tokio::runtime::Runtime;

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

enum Driver {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
    Mysql(MySqlConnection),
}

struct Client {
    driver: RefCell<Driver>,
    runtime: Runtime,
}

impl Client {
    fn connect(dialect: Dialect, url: &str) -> Client {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let driver = runtime.block_on(async {
            match dialect {
                Dialect::Sqlite => Driver::Sqlite(
                    SqliteConnection::connect(&format!("{url}?mode=rwc")).await.unwrap(),
                ),
                Dialect::Postgres => Driver::Postgres(PgConnection::connect(url).await.unwrap()),
                _ => Driver::Mysql(MySqlConnection::connect(url).await.unwrap()),
            }
        });
        Client { driver: RefCell::new(driver), runtime }
    }

    fn query(&self, sql: &str) -> Result<Vec<String>, String> {
        macro_rules! rows {
            ($connection:expr, $cell:ty) => {{
                let rows =
                    self.runtime.block_on(sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all($connection));
                let text = |cell: Option<$cell>| {
                    cell.map_or("NULL".to_owned(), |bytes| {
                        String::from_utf8_lossy(bytes.as_ref()).into_owned()
                    })
                };
                rows.map(|rows| {
                    rows.iter()
                        .map(|row| {
                            (0..row.len())
                                .map(|at| text(row.get_unchecked(at)))
                                .collect::<Vec<_>>()
                                .join("|")
                        })
                        .collect()
                })
            }};
        }
        match &mut *self.driver.borrow_mut() {
            Driver::Sqlite(connection) => rows!(connection, Vec<u8>),
            Driver::Postgres(connection) => rows!(connection, String),
            Driver::Mysql(connection) => rows!(connection, Vec<u8>),
        }
        .map_err(|error| error.to_string())
    }
}

pub struct Db {
    pub dialect: Dialect,
    pub url: String,
    client: Client,
    /// The server's own database, and the name of this one.
    server: Option<(Client, String)>,
    _folder: tempfile::TempDir,
}

impl Db {
    pub fn new(dialect: Dialect) -> Db {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let folder = tempfile::tempdir().unwrap();
        let (url, server) = if dialect == Dialect::Sqlite {
            (format!("sqlite://{}", folder.path().join("test.db").display()), None)
        } else {
            let own =
                std::env::var(format!("SCHEMAST_{}_URL", dialect.name().to_uppercase())).unwrap();
            let name = format!(
                "schemast_{}_{}",
                std::process::id(),
                COUNT.fetch_add(1, Ordering::Relaxed)
            );
            let server = Client::connect(dialect, &own);
            server.query(&format!("CREATE DATABASE {name}")).unwrap();
            (format!("{}/{name}", own.rsplit_once('/').unwrap().0), Some((server, name)))
        };
        let client = Client::connect(dialect, &url);
        if dialect == Dialect::Mysql {
            client.query("SET SESSION sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')").unwrap();
        }
        Db { dialect, url, client, server, _folder: folder }
    }

    /// The rows, each with `|` between its values. Names may be in double quotes on every database.
    #[track_caller]
    pub fn sql(&self, sql: &str) -> Vec<String> {
        self.try_sql(sql).unwrap_or_else(|error| panic!("{sql}: {error}"))
    }

    pub fn try_sql(&self, sql: &str) -> Result<Vec<String>, String> {
        self.client.query(sql)
    }

    /// The one of these that is for this database.
    pub fn pick<T>(&self, [sqlite, postgres, mysql]: [T; 3]) -> T {
        match self.dialect {
            Dialect::Sqlite => sqlite,
            Dialect::Postgres => postgres,
            _ => mysql,
        }
    }

    /// Makes it empty again, which is quicker than making another.
    pub fn clear(&self) {
        match (self.dialect, &self.server) {
            (Dialect::Mysql, Some((_, name))) => {
                self.sql(&format!("DROP DATABASE {name}; CREATE DATABASE {name}; USE {name}"))
            }
            (Dialect::Postgres, _) => self.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public"),
            _ => {
                let drops = self.sql("SELECT 'DROP TABLE \"' || name || '\";' FROM sqlite_master WHERE type = 'table' AND name <> 'sqlite_sequence'");
                self.sql(&format!(
                    "PRAGMA foreign_keys = OFF; {} PRAGMA foreign_keys = ON",
                    drops.concat()
                ))
            }
        };
    }

    pub fn delete_rows(&self) {
        let tables = self.sql(self.pick([
            "SELECT name FROM sqlite_master WHERE type = 'table'",
            "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
            "SHOW TABLES",
        ]));
        for table in tables.iter().filter(|name| !name.starts_with('_')) {
            self.sql(&format!("DELETE FROM \"{table}\""));
        }
    }

    /// One line for each column, index and constraint, in the order of their text.
    pub fn structure(&self) -> Vec<String> {
        let queries = self.pick([
            &[
                "SELECT m.name, c.name, c.type, c.\"notnull\", c.dflt_value, c.pk, m.sql LIKE '%AUTOINCREMENT%' FROM sqlite_master m, pragma_table_xinfo(m.name) c WHERE m.type = 'table'",
                "SELECT m.name, i.name, i.\"unique\", i.partial, c.seqno, c.name FROM sqlite_master m, pragma_index_list(m.name) i, pragma_index_info(i.name) c WHERE m.type = 'table' AND i.origin <> 'pk'",
                "SELECT m.name, k.\"from\", k.\"table\", k.\"to\", k.on_delete FROM sqlite_master m, pragma_foreign_key_list(m.name) k WHERE m.type = 'table'",
                "SELECT name, (length(sql) - length(replace(sql, 'CHECK (', ''))) / 7 FROM sqlite_master WHERE type = 'table'",
            ][..],
            &[
                "SELECT table_name, column_name, data_type, character_maximum_length, is_nullable, regexp_replace(column_default, '::[a-z ]+', ''), is_identity FROM information_schema.columns WHERE table_schema = 'public'",
                "SELECT tablename, indexdef FROM pg_indexes WHERE schemaname = 'public' AND indexname !~ '_pkey[0-9]*$'",
                "SELECT conrelid::regclass, CASE WHEN contype <> 'p' THEN conname END, CASE WHEN contype <> 'c' THEN pg_get_constraintdef(oid) END FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype <> 'n'",
            ],
            &[
                "SELECT table_name, column_name, column_type, is_nullable, column_default, extra, collation_name FROM information_schema.columns WHERE table_schema = DATABASE()",
                "SELECT table_name, index_name, non_unique, seq_in_index, column_name FROM information_schema.statistics WHERE table_schema = DATABASE()",
                "SELECT table_name, constraint_name, column_name, referenced_table_name, referenced_column_name FROM information_schema.key_column_usage WHERE table_schema = DATABASE()",
                "SELECT table_name, constraint_name, delete_rule FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()",
                "SELECT table_name, constraint_name, constraint_type FROM information_schema.table_constraints WHERE table_schema = DATABASE()",
            ],
        ]);
        let mut lines: Vec<String> = queries.iter().flat_map(|query| self.sql(query)).collect();
        lines.retain(|line| {
            !line.starts_with("_sqlx_migrations|") && !line.starts_with("sqlite_sequence|")
        });
        lines.sort();
        lines
    }

    /// Runs the migrations of `dir` with sqlx's own migrator, or else undoes them all.
    pub fn run_sqlx(&self, dir: &Path, is_up: bool) -> Result<(), String> {
        let mut runner = SqlxRunner::connect(self);
        if is_up { runner.apply(dir) } else { runner.revert_to(dir, 0) }
    }
}

/// sqlx's own migrator, on a connection of its own. After a failure that connection may still hold a
/// lock or a transaction, so drop it.
pub struct SqlxRunner(Client);

impl SqlxRunner {
    pub fn connect(db: &Db) -> SqlxRunner {
        SqlxRunner(Client::connect(db.dialect, &db.url))
    }

    pub fn apply(&mut self, dir: &Path) -> Result<(), String> {
        let outcome = self.0.runtime.block_on(async {
            let migrator = Migrator::new(dir).await?;
            match self.0.driver.get_mut() {
                Driver::Sqlite(connection) => migrator.run(connection).await,
                Driver::Postgres(connection) => migrator.run(connection).await,
                Driver::Mysql(connection) => migrator.run(connection).await,
            }
        });
        outcome.map_err(|error| error.to_string())
    }

    /// Undoes the migrations after `version`.
    pub fn revert_to(&mut self, dir: &Path, version: i64) -> Result<(), String> {
        let outcome = self.0.runtime.block_on(async {
            let migrator = Migrator::new(dir).await?;
            match self.0.driver.get_mut() {
                Driver::Sqlite(connection) => migrator.undo(connection, version).await,
                Driver::Postgres(connection) => migrator.undo(connection, version).await,
                Driver::Mysql(connection) => migrator.undo(connection, version).await,
            }
        });
        outcome.map_err(|error| error.to_string())
    }
}

impl Drop for Db {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.server {
            let _ = self.client.query("ROLLBACK");
            if self.dialect == Dialect::Postgres {
                // A database in use cannot be dropped, and PostgreSQL 12 has no `WITH (FORCE)`.
                let _ = server.query(&format!(
                    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
                ));
            }
            let _ = server.query(&format!("DROP DATABASE {name}"));
        }
    }
}
