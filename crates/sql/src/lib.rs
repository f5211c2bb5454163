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
mod tokens;

pub use database::{Database, DryRun, Mark, PendingFile, Progress, State, Status};
pub use drift::Difference;
pub use import::Import;
pub use migrations::{Migration, Migrations, Plan, Planning, SqlxConfig};
use schemast::{Dialect, Graph, Result};

/// The statements that create the tables of `graph`, laid out and named as ent does it.
pub fn create_tables(graph: &Graph, dialect: Dialect) -> Result<String> {
    let tables = layout::tables(graph, dialect)?;
    let steps = diff::Steps::creating(&tables, dialect.into());
    limits::check(&steps, graph)?;
    Ok(render::script(&steps, &render::Fills::default(), render::Purpose::Export)?.body())
}

/// The databases that this crate knows. [`Dialect`] may gain others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Flavour {
    Sqlite,
    Postgres,
    Mysql,
}

impl From<Dialect> for Flavour {
    fn from(dialect: Dialect) -> Flavour {
        match dialect {
            Dialect::Sqlite => Flavour::Sqlite,
            Dialect::Mysql => Flavour::Mysql,
            _ => Flavour::Postgres,
        }
    }
}

impl Flavour {
    fn dialect(self) -> Dialect {
        match self {
            Flavour::Sqlite => Dialect::Sqlite,
            Flavour::Postgres => Dialect::Postgres,
            Flavour::Mysql => Dialect::Mysql,
        }
    }

    /// A name in quotes.
    fn name(self, name: &str) -> String {
        let quote = if self == Flavour::Mysql { "`" } else { "\"" };
        format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)))
    }

    fn names(self, names: impl IntoIterator<Item: AsRef<str>>) -> String {
        names.into_iter().map(|name| self.name(name.as_ref())).collect::<Vec<_>>().join(", ")
    }

    /// A string literal. It holds no line break, which a checkout might change.
    fn text(self, text: &str) -> String {
        let quoted = |text: &str| format!("'{}'", text.replace('\'', "''"));
        let escaped = || {
            quoted(
                &text
                    .replace('\\', "\\\\")
                    .replace('\n', "\\n")
                    .replace('\r', "\\r")
                    .replace('\0', "\\0"),
            )
        };
        match self {
            Flavour::Mysql => escaped(),
            Flavour::Postgres if text.contains(['\\', '\n', '\r']) => format!("E{}", escaped()),
            Flavour::Sqlite if text.contains(['\n', '\r', '\0']) => {
                let joined = ['\n', '\r', '\0'].into_iter().fold(quoted(text), |all, c| {
                    all.replace(c, &format!("' || char({}) || '", u32::from(c)))
                });
                format!("({joined})")
            }
            _ => quoted(text),
        }
    }
}
