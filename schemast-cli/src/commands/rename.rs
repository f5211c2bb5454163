use clap::Args;
use schemast::Result;

use super::writing::Writing;
use crate::Outcome;
use crate::arguments::Project;

/// Rename a type, field, edge or enum value, with every reference to it
#[derive(Args)]
#[command(after_help = "\
The original name is recorded as `renamed_from`, so that a migration keeps the data.

Examples:
  schemast rename User Account
  schemast rename User.name full_name
  schemast rename User.role.admin owner")]
pub(crate) struct Rename {
    /// Type, Type.field, Type.edge or Type.field.value
    path: String,
    /// The new name
    name: String,
    #[command(flatten)]
    writing: Writing,
}

impl Rename {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        self.writing.edit(&project.dir()?, &schemast::Rename::new(&self.path, self.name))
    }
}
