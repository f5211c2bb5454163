use clap::Args;
use schemast::{Index, Result};

use super::writing::Writing;
use crate::Outcome;
use crate::arguments::{Project, spec};

/// Remove a type, field, edge, index or enum value, unless something refers to it
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast remove User.age
  schemast remove User.role.guest
  schemast remove User --index name,age
  schemast remove User --annotation sql::table
  schemast remove Pet --cascade --dry-run")]
pub(crate) struct Remove {
    /// Type, Type.field, Type.edge or Type.field.value
    path: String,
    /// Remove the type's index with these columns or this storage key
    #[arg(long, value_name = "SPEC", value_parser = spec::<Index>, group = "entry")]
    index: Option<Index>,
    /// Remove the type's annotations with this name
    #[arg(long, value_name = "NAME", group = "entry")]
    annotation: Option<String>,
    /// Stop the type from taking this mixin in
    #[arg(long, value_name = "NAME", group = "entry")]
    mixin: Option<String>,
    /// Also remove what refers to it
    #[arg(long)]
    cascade: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Remove {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let mut remove = if let Some(index) = self.index {
            schemast::Remove::index(self.path, index)
        } else if let Some(name) = self.annotation {
            schemast::Remove::annotation(self.path, name)
        } else if let Some(name) = self.mixin {
            schemast::Remove::mixin(self.path, name)
        } else {
            schemast::Remove::new(&self.path)
        };
        if self.cascade {
            remove = remove.cascade();
        }
        self.writing.edit(&project.dir()?, &remove)
    }
}
