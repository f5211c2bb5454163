use clap::Args;
use schemast::{Diagnostic, Dialect, Result};
use schemast_sql::{Migrations, Plan, Planning};

use crate::arguments::{Project, dialect};
use crate::commands::writing::Writing;

/// Write the next migration, if the schemas have changed. It needs no database
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast migrate diff first --dialect postgres
  schemast migrate diff add_age --fill User.age=0
  schemast migrate diff drop_notes --allow-destructive
  schemast migrate diff missing --check")]
pub(super) struct Diff {
    /// Words for the names of its files
    name: String,
    /// The database [default: that of the migrations so far]
    #[arg(long, value_parser = dialect())]
    dialect: Option<Dialect>,
    /// Write steps that lose data
    #[arg(long)]
    allow_destructive: bool,
    /// A value for the rows that exist, in a column that is added or becomes required
    #[arg(long = "fill", value_name = "TYPE.FIELD=VALUE", value_parser = fill)]
    fills: Vec<(String, String)>,
    #[command(flatten)]
    pub(super) writing: Writing,
}

fn fill(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(path, value)| (path.to_owned(), value.to_owned()))
        .ok_or_else(|| "write it as User.age=0".to_owned())
}

impl Diff {
    pub(super) fn plan(&self, project: &Project, migrations: &Migrations) -> Result<Plan> {
        let unknown = || {
            schemast::Error::from(
                Diagnostic::error("no-dialect", "the first migration needs to know its database")
                    .with_help("add `--dialect sqlite`, `postgres` or `mysql`"),
            )
        };
        let dialect = self.dialect.map_or_else(|| migrations.dialect()?.ok_or_else(unknown), Ok)?;
        let planning = self
            .fills
            .iter()
            .fold(Planning::new(&self.name, dialect), |planning, (path, value)| {
                planning.fill(path, value)
            });
        migrations.plan(
            &project.load()?.graph()?,
            &if self.allow_destructive { planning.allow_destructive() } else { planning },
        )
    }
}
