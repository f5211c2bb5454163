use std::path::PathBuf;

use clap::Args;
use schemast::Result;

use crate::Outcome;
use crate::arguments::Project;
use crate::commands::writing::Writing;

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
    pub(super) fn run(self, project: &Project) -> Result<Outcome> {
        let mut export = schemast_proto::Export::new();
        if let Some(prefix) = self.go_package {
            export = export.go_package(prefix);
        }
        if self.all {
            export = export.all();
        }
        if self.allow_breaking {
            export = export.allow_breaking();
        }
        self.writing.derive(&project.dir()?, &self.out, |context| export.run(context, &self.out))
    }
}
