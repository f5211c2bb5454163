//! Tables, migrations and database import for schemast schemas.
//!
//! [`create_tables`] prints the tables of a checked model. [`Migrations`] plans the step from the last
//! snapshot to them, without a database. [`Database`] applies and reverts migrations, finds drift and
//! reads a live database into a mutator.
//!
//! ```no_run
//! use schemast::{Context, Dialect};
//! use schemast_sql::{Database, Migrations, Planning};
//!
//! let graph = Context::load("schema")?.graph()?;
//! let plan = Migrations::load("migrations")?.plan(&graph, &Planning::new("add_age", Dialect::Sqlite))?;
//! schemast::write_files("migrations", &plan.files)?;
//! Database::create("sqlite://app.db")?.apply(&Migrations::load("migrations")?, |_| ())?;
//! # Ok::<(), schemast::Error>(())
//! ```

mod database;
mod diff;
mod domain;
mod drift;
mod import;
mod inspect;
mod layout;
mod limits;
mod migrations;
mod render;
mod spelling;
mod statements;
mod tables;

pub use database::{Database, DryRun, Mark, PendingFile, Progress, State, Status};
pub use drift::Difference;
pub use import::Import;
pub use migrations::{Migration, Migrations, Plan, Planning, SqlxConfig};
use schemast::{Dialect, Graph, Result};
use schemast_model::sql_lexer::{self as tokens, Flavour};

/// The statements that create the tables of `graph`, laid out and named as ent does it.
pub fn create_tables(graph: &Graph, dialect: Dialect) -> Result<String> {
    let tables = layout::tables(graph, dialect)?;
    let steps = diff::Steps::creating(&tables, dialect.into());
    limits::check(&steps, graph)?;
    Ok(render::script(&steps, &render::Fills::default(), render::Purpose::Export)?.body())
}
