use clap::Args;
use schemast::{Diagnostic, Dialect, Result};
use schemast_base::codes;
use schemast_sql::{Migrations, Plan, Planning};

use crate::arguments::{Project, dialect};
use crate::commands::writing::Writing;

/// Write the next migration, if the schemas have changed. It needs no database
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast migrate diff first --dialect postgres
  schemast migrate diff add_age --fill User.age=0
  schemast migrate diff full_names --rename User.name=full_name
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
    /// A rename that was made by hand. Leave NEW empty for something that was removed
    #[arg(long = "rename", value_name = "OLD=NEW", value_parser = rename)]
    renames: Vec<(String, String)>,
    #[command(flatten)]
    pub(super) writing: Writing,
}

fn fill(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((path, value)) => Ok((path.to_owned(), value.to_owned())),
        None => Err("write it as User.age=0".to_owned()),
    }
}

fn rename(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((old, new)) if !old.is_empty() => Ok((old.to_owned(), new.to_owned())),
        _ => Err("write it as User.name=full_name".to_owned()),
    }
}

impl Diff {
    pub(super) fn plan(&self, project: &Project, migrations: &Migrations) -> Result<Plan> {
        let mut planning = Planning::new(&self.name, self.dialect(migrations)?);
        for (path, value) in &self.fills {
            planning = planning.fill(path, value);
        }
        for (old, new) in &self.renames {
            planning = planning.rename(old, new);
        }
        if self.allow_destructive {
            planning = planning.allow_destructive();
        }
        migrations.plan(&project.load()?.graph()?, &planning)
    }

    fn dialect(&self, migrations: &Migrations) -> Result<Dialect> {
        if let Some(given) = self.dialect {
            return Ok(given);
        }
        if let Some(so_far) = migrations.dialect()? {
            return Ok(so_far);
        }
        let fault =
            Diagnostic::error(codes::NO_DIALECT, "the first migration needs to know its database");
        Err(fault.with_help("add `--dialect sqlite`, `postgres` or `mysql`").into())
    }
}
