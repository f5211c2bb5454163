//! The two programs that run migration files: schemast's and sqlx's. Each keeps its connection from one
//! sequence to the next, since connecting takes longer than a step.

use std::path::Path;

use schemast_sql::{Database, Migrations};
use schemast_tests::{Db, SqlxRunner};

pub enum Runner {
    Schemast(Option<Box<Database>>),
    Sqlx(Option<SqlxRunner>),
}

impl Runner {
    pub fn name(&self) -> &'static str {
        match self {
            Runner::Schemast(_) => "schemast",
            Runner::Sqlx(_) => "sqlx",
        }
    }

    pub fn disconnect(&mut self) {
        match self {
            Runner::Schemast(connection) => *connection = None,
            Runner::Sqlx(connection) => *connection = None,
        }
    }

    pub fn apply(&mut self, db: &Db, dir: &Path) -> Result<(), String> {
        let outcome = match self {
            Runner::Schemast(connection) => {
                let migrations = Migrations::load(dir).unwrap();
                let applied = open(connection, db).apply(&migrations, |_| ());
                return applied.map(drop).map_err(|error| error.to_string());
            }
            Runner::Sqlx(connection) => {
                connection.get_or_insert_with(|| SqlxRunner::connect(db)).apply(dir)
            }
        };

        if outcome.is_err() {
            self.disconnect();
            // On MySQL sqlx records a file before it runs, and asks that the record be deleted by hand.
            db.sql("DELETE FROM _sqlx_migrations WHERE NOT success");
        }
        outcome
    }

    /// Reverts the newest migration of the directory.
    pub fn revert(&mut self, db: &Db, dir: &Path) -> Result<(), String> {
        let migrations = Migrations::load(dir).unwrap();
        let outcome = match self {
            Runner::Schemast(connection) => {
                let reverted = open(connection, db).revert(&migrations, None, |_| ());
                return reverted.map(drop).map_err(|error| error.to_string());
            }
            Runner::Sqlx(connection) => {
                let previous = migrations.all().iter().nth_back(1);
                let version = previous.map_or(0, |migration| migration.version());
                connection.get_or_insert_with(|| SqlxRunner::connect(db)).revert_to(dir, version)
            }
        };

        if outcome.is_err() {
            self.disconnect();
            db.sql("UPDATE _sqlx_migrations SET success = TRUE");
        }
        outcome
    }

    /// What `migrate drift` finds. A project that sqlx runs is not asked.
    pub fn drift(&mut self, db: &Db, dir: &Path) -> Vec<String> {
        let Runner::Schemast(connection) = self else { return Vec::new() };
        let differences = open(connection, db).drift(&Migrations::load(dir).unwrap()).unwrap();
        differences.iter().map(|difference| format!("{difference:?}")).collect()
    }
}

fn open<'c>(connection: &'c mut Option<Box<Database>>, db: &Db) -> &'c mut Database {
    connection.get_or_insert_with(|| Box::new(Database::open(&db.url).unwrap()))
}
