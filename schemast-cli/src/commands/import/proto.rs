use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;
use schemast::Result;

use crate::Outcome;
use crate::arguments::Project;
use crate::commands::writing::Writing;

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
    pub(super) fn run(self, project: &Project) -> Result<Outcome> {
        let mut import = schemast_proto::Import::read(&self.files, &self.includes)?;
        if self.all {
            import = import.all();
        }

        // Freeing a large API takes long, and the process is about to end.
        let import = ManuallyDrop::new(import);
        self.writing.edit(&project.dir_to_write()?, &*import)
    }
}
