use clap::Args;
use schemast::Result;

use crate::Outcome;
use crate::arguments::Project;
use crate::commands::writing::Writing;

/// Merge the tables of a live database
#[derive(Args)]
#[command(after_help = "\
To adopt a database:
  schemast import db sqlite://app.db
  schemast migrate diff first --dialect sqlite
  schemast migrate baseline --url sqlite://app.db")]
pub(crate) struct Db {
    /// sqlite://FILE, postgres://… or mysql://…
    #[arg(env = "DATABASE_URL", hide_env_values = true)]
    url: String,
    /// Where a field or an edge differs from the database, make it as the database has it
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Db {
    pub(super) fn run(self, project: &Project) -> Result<Outcome> {
        let mut import = schemast_sql::Database::open(&self.url)?.import()?;
        if self.overwrite {
            import = import.overwrite();
        }
        self.writing.edit(&project.dir_to_write()?, &import)
    }
}
