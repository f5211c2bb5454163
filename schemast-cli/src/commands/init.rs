use std::path::PathBuf;

use clap::Args;
use schemast::{Config, Context, Diagnostic, Result};
use schemast_base::codes;

use super::writing::Writing;
use crate::arguments::Project;
use crate::{Outcome, package, terminal};

/// Write schemast.toml and an empty schema module. No other command needs this first
#[derive(Args)]
#[command(after_help = "\
In a Cargo package, it says which lines that needs to compile the schemas.

Examples:
  schemast init
  schemast init --dir src/schema")]
pub(crate) struct Init {
    #[command(flatten)]
    writing: Writing,
}

impl Init {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let config = match Config::nearest()? {
            Some(config) => config,
            None if project.dir.is_some() => Config::usual(),
            None => Config::discover()?,
        };
        let dir = project.dir.as_ref().unwrap_or(&config.dir);

        let has_config_here =
            config.path.as_ref().is_some_and(|path| path.components().count() == 1);
        let is_configured = config.path.is_some() && config.is_for(dir);
        if has_config_here && !is_configured {
            let message =
                format!("schemast.toml already names the directory {}", config.dir.display());
            return Err(Diagnostic::error(codes::ALREADY_CONFIGURED, message)
                .with_help("change its `dir`, or leave out `--dir`")
                .into());
        }

        let mut changes = self.writing.changes(dir, &Context::init)?;
        if !is_configured {
            // The file goes where it leaves the migrations of a model that was found as they are.
            let folder = match project.dir {
                Some(_) => PathBuf::new(),
                None => config.migrations.with_file_name(""),
            };
            if self.writing.is_for_real() {
                Config::create_in(&folder, dir)?;
            }
            changes.push(Config::draft_in(&folder, dir));
        }

        let outcome = self.writing.conclude(&changes)?;
        terminal::report(&package::advice(dir).unwrap_or_default());
        Ok(outcome)
    }
}
