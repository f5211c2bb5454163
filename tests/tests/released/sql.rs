//! The library `schemast-sql`.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use schemast_sql::{
    Database, Difference, Import, Migration, Migrations, Plan, Planning, Progress, State, Status,
};
use serde::Serialize;

mod database_items {
    use super::*;

    fn traits()
    where
        Database: Debug + Send + Sync + Unpin,
    {
    }

    fn signatures() {
        let _: fn(&str) -> schemast::Result<Database> = Database::open;
        let _: fn(&str) -> schemast::Result<Database> = Database::create;
        let _: fn(&Database) -> schemast::Dialect = Database::dialect;
        let _: fn(&mut Database, &Migrations) -> schemast::Result<Vec<Status>> = Database::status;
        let _: fn(&mut Database, &Migrations, Option<i64>) -> schemast::Result<Vec<String>> =
            Database::baseline;
        let _: fn(&mut Database, &Migrations) -> schemast::Result<Vec<Difference>> =
            Database::drift;
        let _: fn(&mut Database, &schemast::Graph) -> schemast::Result<Vec<Difference>> =
            Database::drift_from;
        let _: fn(&mut Database) -> schemast::Result<Import> = Database::import;
    }

    fn apply(
        this: &mut Database,
        migrations: &Migrations,
        progress: impl FnMut(Progress<'_>),
    ) -> schemast::Result<Vec<String>> {
        Database::apply(this, migrations, progress)
    }

    fn revert(
        this: &mut Database,
        migrations: &Migrations,
        to: Option<i64>,
        progress: impl FnMut(Progress<'_>),
    ) -> schemast::Result<Vec<String>> {
        Database::revert(this, migrations, to, progress)
    }
}

mod difference_items {
    use super::*;

    fn traits()
    where
        Difference: Clone + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Serialize,
        Difference: Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Difference) {
        let _: String = value.table;
        let _: Option<String> = value.column;
        let _: String = value.message;
    }
}

mod functions {
    use super::*;

    fn signatures() {
        let _: fn(&schemast::Graph, schemast::Dialect) -> schemast::Result<String> =
            schemast_sql::create_tables;
    }
}

mod import_items {
    use super::*;

    fn traits()
    where
        Import: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + schemast::Mutator,
    {
    }

    fn signatures() {
        let _: fn(Import) -> Import = Import::overwrite;
    }
}

mod migration_items {
    use super::*;

    fn traits()
    where
        Migration: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Migration) -> i64 = Migration::version;
        let _: fn(&Migration) -> &str = Migration::name;
    }
}

mod migrations_items {
    use super::*;

    fn traits()
    where
        Migrations: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(&Migrations, &schemast::Graph, &Planning) -> schemast::Result<Plan> =
            Migrations::plan;
        let _: fn(&Migrations, &str) -> schemast::Result<Plan> = Migrations::blank;
        let _: fn(&Migrations) -> &[Migration] = Migrations::all;
        let _: fn(&Migrations) -> schemast::Result<Option<schemast::Dialect>> = Migrations::dialect;
    }

    fn load(dir: impl AsRef<Path>) -> schemast::Result<Migrations> {
        Migrations::load(dir)
    }
}

mod plan_items {
    use super::*;

    fn traits()
    where
        Plan: Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Plan) {
        let _: Vec<schemast::FileChange> = value.files;
        let _: Vec<schemast::Diagnostic> = value.notices;
    }
}

mod planning_items {
    use super::*;

    fn traits()
    where
        Planning: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn(Planning) -> Planning = Planning::allow_destructive;
    }

    fn new(name: impl Into<String>, dialect: schemast::Dialect) -> Planning {
        Planning::new(name, dialect)
    }

    fn fill(this: Planning, path: impl Into<String>, value: impl Into<String>) -> Planning {
        Planning::fill(this, path, value)
    }
}

mod progress_items {
    use super::*;

    fn traits()
    where
        Progress<'static>: Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin,
        Progress<'static>: UnwindSafe,
    {
    }

    fn public_fields(value: Progress<'static>) {
        let _: &'static Migration = value.migration;
        let _: usize = value.done;
        let _: usize = value.total;
    }
}

mod state_items {
    use super::*;

    fn traits()
    where
        State: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn variants(value: State) -> State {
        let _: fn(String) -> State = State::Stopped;
        match value {
            State::Pending => State::Pending,
            State::Applied => State::Applied,
            State::Edited => State::Edited,
            State::Missing => State::Missing,
            State::Stopped(inner) => State::Stopped(inner),
            other => other,
        }
    }
}

mod status_items {
    use super::*;

    fn traits()
    where
        Status: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin,
        Status: UnwindSafe,
    {
    }

    fn public_fields(value: Status) {
        let _: i64 = value.version;
        let _: String = value.name;
        let _: State = value.state;
    }
}
