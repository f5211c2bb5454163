#[cfg(feature = "importers")]
mod application;
#[cfg(feature = "databases")]
mod db;
#[cfg(feature = "protobuf")]
mod proto;

use clap::Subcommand;
use schemast::Result;

use crate::Outcome;
use crate::arguments::Project;

/// Merge a model from elsewhere into the schemas. Edits by hand stay
#[derive(Subcommand)]
pub(crate) enum Import {
    #[cfg(feature = "protobuf")]
    Proto(proto::Proto),
    #[cfg(feature = "databases")]
    Db(db::Db),
    /// Merge the schemas of an ent application. It needs no Go toolchain
    #[cfg(feature = "importers")]
    #[command(after_help = "Example:\n  schemast import ent ent/schema")]
    Ent(application::Application),
    /// Merge SeaORM entities
    #[cfg(feature = "importers")]
    #[command(after_help = "Example:\n  schemast import sea-orm entity/src")]
    SeaOrm(application::Application),
}

impl Import {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        match self {
            #[cfg(feature = "protobuf")]
            Import::Proto(command) => command.run(project),
            #[cfg(feature = "databases")]
            Import::Db(command) => command.run(project),
            #[cfg(feature = "importers")]
            Import::Ent(command) => command.ent(project),
            #[cfg(feature = "importers")]
            Import::SeaOrm(command) => command.sea_orm(project),
        }
    }
}
