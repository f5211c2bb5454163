//! A project with a database, driven through the command line.

use std::ops::Deref;

use crate::{Db, Project, Run};

/// It dereferences to its project.
pub struct App {
    pub project: Project,
    pub db: Db,
}

impl Deref for App {
    type Target = Project;

    fn deref(&self) -> &Project {
        &self.project
    }
}

impl App {
    pub fn new(db: Db) -> App {
        App { project: Project::empty(), db }
    }

    /// With the tables that these commands give.
    #[track_caller]
    pub fn with(db: Db, commands: &[&str]) -> App {
        let app = App::new(db);
        app.change(commands, "");
        app
    }

    /// `schemast` with the database in its environment.
    pub fn on_db(&self, line: &str) -> Run {
        Run::of(self.schemast(line).env("DATABASE_URL", &self.db.url), b"")
    }

    /// Runs the commands, and plans a migration.
    #[track_caller]
    pub fn plan(&self, commands: &[&str], flags: &str) -> Run {
        for line in commands {
            self.ok(line);
        }
        self.run(&format!("migrate diff step --dialect {} {flags}", self.db.dialect))
    }

    /// Like [`plan`](Self::plan), and applies it. A migration must run, and leave no drift and nothing
    /// more to plan.
    #[track_caller]
    pub fn change(&self, commands: &[&str], flags: &str) -> Run {
        let history_before = self.history_length();
        let planned = self.plan(commands, flags).exits(0);
        let applied = self.on_db("migrate apply");
        assert_eq!(applied.code, Some(0), "{}\n{}", applied.err, self.last(".up.sql"));

        // A planner that overlooked the change would also find nothing more to plan.
        assert!(self.history_length() > history_before, "no migration ran: {}", planned.err);
        self.on_db("migrate drift").exits(0);
        self.ok("migrate diff more --check");
        planned
    }

    /// As the database itself tells it. Before the first migration it has no such table.
    fn history_length(&self) -> usize {
        let versions = self.db.try_sql("SELECT version FROM _sqlx_migrations WHERE success");
        versions.map_or(0, |versions| versions.len())
    }

    /// Imports the database, and takes it for the first migration.
    #[track_caller]
    pub fn adopt(&self) -> Run {
        let imported = self.ok(&format!("import db {}", self.db.url));
        self.plan(&[], "").exits(0);
        self.on_db("migrate baseline").exits(0);
        self.on_db("migrate drift").exits(0);
        self.ok(&format!("import db {} --check", self.db.url));
        imported
    }

    #[track_caller]
    pub fn sql(&self, sql: &str) -> Vec<String> {
        self.db.sql(sql)
    }

    /// The path of the newest file of the migrations with this ending.
    pub fn last_path(&self, ending: &str) -> String {
        let name = self.files_in("migrations").into_keys().rfind(|name| name.ends_with(ending));
        format!("migrations/{}", name.unwrap())
    }

    /// The text of the file at [`last_path`](Self::last_path).
    pub fn last(&self, ending: &str) -> String {
        self.read(&self.last_path(ending))
    }
}
