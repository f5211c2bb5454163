use clap::Args;
use schemast::{Kind, Result};

use crate::arguments::Project;
use crate::{Outcome, terminal};

/// Print the names of the schemas, one a line
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast list
  schemast list --mixins")]
pub(crate) struct List {
    /// Print the names of the mixins instead
    #[arg(long)]
    mixins: bool,
}

impl List {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let (definitions, warnings) = project.load()?.definitions()?;
        terminal::report(&warnings);

        let kind = if self.mixins { Kind::Mixin } else { Kind::Schema };
        let mut names = String::new();
        for definition in definitions.iter().filter(|definition| definition.kind == kind) {
            names += &format!("{}\n", definition.name);
        }
        terminal::print(&names)?;
        Ok(Outcome::Done)
    }
}
