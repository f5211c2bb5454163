#[cfg(feature = "protobuf")]
mod proto;

use clap::Subcommand;
use schemast::Result;

use crate::arguments::Project;
use crate::{Outcome, terminal};

/// Derive files for other tools from the schemas
#[derive(Subcommand)]
pub(crate) enum Export {
    #[cfg(feature = "protobuf")]
    Proto(proto::Proto),
    /// Print the options that .proto files can use to say how they become schemas
    #[command(after_help = "\
Example:
  mkdir schemast && schemast export proto-options > schemast/options.proto")]
    #[cfg(feature = "protobuf")]
    ProtoOptions,
    /// Print the OpenAPI 3.1 document of the REST server
    #[command(after_help = "\
Example:
  schemast export openapi > openapi.json")]
    #[cfg(feature = "generator")]
    Openapi(super::generate::JsonOptions),
    /// Print the statements that create the tables
    #[command(after_help = "\
Example:
  schemast export sql --dialect postgres > schema.sql")]
    #[cfg(feature = "databases")]
    Sql {
        /// The database
        #[arg(long, value_parser = crate::arguments::dialect())]
        dialect: schemast::Dialect,
    },
}

impl Export {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let text = match self {
            #[cfg(feature = "protobuf")]
            Export::Proto(command) => return command.run(project),
            #[cfg(feature = "protobuf")]
            Export::ProtoOptions => schemast_proto::OPTIONS.to_owned(),
            #[cfg(feature = "generator")]
            Export::Openapi(json) => json.generator().openapi(&project.load()?.graph()?)?,
            #[cfg(feature = "databases")]
            Export::Sql { dialect } => {
                schemast_sql::create_tables(&project.load()?.graph()?, dialect)?
            }
        };
        terminal::print(&text)?;
        Ok(Outcome::Done)
    }
}
