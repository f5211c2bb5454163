use std::path::PathBuf;

use clap::Args;
use schemast::Result;
use schemast_import::Import;

use crate::Outcome;
use crate::arguments::Project;
use crate::commands::writing::Writing;

#[derive(Args)]
pub(crate) struct Application {
    /// The folder of its model
    #[arg(value_name = "SOURCE")]
    source: PathBuf,
    /// Leave out the fields, edges and indexes that cannot be read, and import the rest
    #[arg(long)]
    partial: bool,
    /// Also take away the modifiers and annotations that the source lacks
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Application {
    pub(super) fn ent(self, project: &Project) -> Result<Outcome> {
        self.merge(Import::ent(&self.source)?, project)
    }

    pub(super) fn sea_orm(self, project: &Project) -> Result<Outcome> {
        self.merge(Import::sea_orm(&self.source)?, project)
    }

    fn merge(&self, mut import: Import, project: &Project) -> Result<Outcome> {
        if self.partial {
            import = import.partial();
        }
        if self.overwrite {
            import = import.overwrite();
        }
        self.writing.edit(&project.dir_to_write()?, &import)
    }
}
