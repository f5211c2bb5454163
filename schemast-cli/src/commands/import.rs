use std::path::PathBuf;

use clap::{Args, Subcommand};
use schemast::Result;

use super::writing::Writing;
use crate::Outcome;
use crate::arguments::Project;

/// Merge a model from elsewhere into the schemas. Edits by hand stay
#[derive(Subcommand)]
pub(crate) enum Import {
    Proto(Proto),
    Db(Db),
    /// Merge the schemas of an ent application. It needs no Go toolchain
    #[command(after_help = "Example:\n  schemast import ent ent/schema")]
    Ent(Application),
    /// Merge SeaORM entities
    #[command(after_help = "Example:\n  schemast import sea-orm entity/src")]
    SeaOrm(Application),
}

impl Import {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        match self {
            Import::Proto(command) => command.run(project),
            Import::Db(command) => command.run(project),
            Import::Ent(command) => {
                command.merge(schemast_import::Import::ent(&command.source)?, project)
            }
            Import::SeaOrm(command) => {
                command.merge(schemast_import::Import::sea_orm(&command.source)?, project)
            }
        }
    }
}

/// Merge the messages of .proto files. It needs no protoc
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast import proto user.proto --all
  schemast import proto api/shop/v1/*.proto -I api --dry-run")]
pub(crate) struct Proto {
    /// The files whose messages to take
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Where to look for imports [default: the current directory, and beside the files]
    #[arg(short = 'I', long = "include", alias = "proto_path", value_name = "DIR")]
    includes: Vec<PathBuf>,
    /// Take every message, and not only those marked for generation
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Proto {
    fn run(self, project: &Project) -> Result<Outcome> {
        let import = schemast_proto::Import::read(&self.files, &self.includes)?;
        self.writing.edit(&project.dir()?, &if self.all { import.all() } else { import })
    }
}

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
    fn run(self, project: &Project) -> Result<Outcome> {
        let import = schemast_sql::Database::open(&self.url)?.import()?;
        self.writing
            .edit(&project.dir()?, &if self.overwrite { import.overwrite() } else { import })
    }
}

#[derive(Args)]
pub(crate) struct Application {
    /// The folder of its model
    #[arg(value_name = "DIR")]
    source: PathBuf,
    /// Leave out the fields, edges and indexes that cannot be read, and import the rest
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Application {
    fn merge(&self, import: schemast_import::Import, project: &Project) -> Result<Outcome> {
        self.writing.edit(&project.dir()?, &if self.partial { import.partial() } else { import })
    }
}
