use std::path::PathBuf;

use clap::Args;
use schemast::{Plan, Result};

use super::writing::Writing;
use crate::Outcome;
use crate::arguments::Project;

/// Make the upserts, renames and removals of a plan, all of them or none
#[derive(Args)]
#[command(after_help = r#"Example of a plan:
  [[edit]]
  upsert = "User"
  fields = ["name:string", "age:int:optional"]
  edges = ["pets:Pet"]

  [[edit]]
  rename = "User.name"
  to = "full_name"

  [[edit]]
  remove = "User.age"
  cascade = true"#)]
pub(crate) struct Apply {
    /// A TOML file, or - for standard input
    plan: PathBuf,
    #[command(flatten)]
    writing: Writing,
}

impl Apply {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let plan = if self.plan.as_os_str() == "-" {
            Plan::read(std::io::stdin().lock(), "<stdin>")?
        } else {
            Plan::load(&self.plan)?
        };
        self.writing.edit(&project.dir_to_write()?, &plan)
    }
}
