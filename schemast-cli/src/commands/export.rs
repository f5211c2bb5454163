use std::path::PathBuf;

use clap::{Args, Subcommand};
use schemast::{Dialect, Result};

use super::generate::Json;
use super::writing::Writing;
use crate::arguments::{Project, dialect};
use crate::{Outcome, terminal};

/// Derive files for other tools from the schemas
#[derive(Subcommand)]
pub(crate) enum Export {
    Proto(Proto),
    /// Print the options that .proto files can use to say how they become schemas
    #[command(after_help = "\
Example:
  mkdir schemast && schemast export proto-options > schemast/options.proto")]
    ProtoOptions,
    /// Print the OpenAPI 3.1 document of the REST server
    #[command(after_help = "\
Example:
  schemast export openapi > openapi.json")]
    Openapi(Json),
    /// Print the statements that create the tables
    #[command(after_help = "\
Example:
  schemast export sql --dialect postgres > schema.sql")]
    Sql {
        #[arg(long, value_parser = dialect())]
        dialect: Dialect,
    },
}

impl Export {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        match self {
            Export::Proto(command) => command.run(project),
            Export::Openapi(json) => {
                terminal::print(&json.generator().openapi(&project.load()?.graph()?)?)
                    .map(|()| Outcome::Done)
            }
            Export::Sql { dialect } => {
                terminal::print(&schemast_sql::create_tables(&project.load()?.graph()?, dialect)?)
                    .map(|()| Outcome::Done)
            }
            Export::ProtoOptions => {
                terminal::print(schemast_proto::OPTIONS).map(|()| Outcome::Done)
            }
        }
    }
}

/// Write a .proto file for each package, and save new field numbers in the schemas
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast upsert User --annotation 'proto::message()' --annotation 'proto::service()'
  schemast export proto --out proto
  schemast export proto --out proto --check")]
pub(crate) struct Proto {
    /// The directory of the .proto files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// First give `proto::message()` to every schema that is not skipped
    #[arg(long)]
    all: bool,
    /// Set each file's go_package to this import path and its folder
    #[arg(long, value_name = "PREFIX")]
    go_package: Option<String>,
    /// Make changes that break clients of the files that are there
    #[arg(long)]
    allow_breaking: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Proto {
    fn run(self, project: &Project) -> Result<Outcome> {
        let mut export = self
            .go_package
            .into_iter()
            .fold(schemast_proto::Export::new(), schemast_proto::Export::go_package);
        if self.all {
            export = export.all();
        }
        if self.allow_breaking {
            export = export.allow_breaking();
        }
        self.writing.derive(&project.dir()?, &self.out, |context| export.run(context, &self.out))
    }
}
