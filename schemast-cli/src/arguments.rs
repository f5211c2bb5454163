//! The arguments that commands share.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, Parser};
use schemast::{Config, Context, Error, Result};

use crate::commands::Command;

/// Edit a data model kept as hand-written Rust files, without harming what people wrote.
#[derive(Parser)]
#[command(
    name = "schemast",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  schemast upsert User --field name:string --field age:int:optional --edge pets:Pet
  schemast rename User.name full_name --dry-run
  schemast check

Exit status: 0 done; 1 the input is at fault, or a check found something; 2 wrong usage."
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    pub(crate) project: Project,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Args)]
pub(crate) struct Project {
    /// The schema directory [default: `dir` of the nearest schemast.toml, else the model of the project, else ./schema]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    pub(crate) dir: Option<PathBuf>,
}

impl Project {
    pub(crate) fn dir(&self) -> Result<PathBuf> {
        match &self.dir {
            Some(dir) => Ok(dir.clone()),
            None => Ok(Config::discover()?.dir),
        }
    }

    /// For commands that create the directory if it is missing.
    pub(crate) fn dir_to_write(&self) -> Result<PathBuf> {
        if let Some(dir) = &self.dir {
            crate::terminal::report(Config::notice_wrong_folder(dir)?.as_slice());
        }
        self.dir()
    }

    /// Where the migrations are, unless a flag or sqlx.toml says otherwise.
    #[cfg(feature = "databases")]
    pub(crate) fn migrations(&self) -> Result<PathBuf> {
        if let Some(config) = Config::nearest()? {
            return Ok(config.migrations);
        }
        let usual = Config::usual().migrations;
        if self.dir.is_some() || usual.is_dir() {
            return Ok(usual);
        }
        // Running migrations needs no model. A command that does reports why there is none.
        Ok(Config::discover().map_or(usual, |config| config.migrations))
    }

    /// For commands that only read.
    pub(crate) fn load(&self) -> Result<Context> {
        let context = Context::load(self.dir()?)?;
        crate::terminal::report(context.notices());
        Ok(context)
    }
}

/// Parses a spec for clap, which makes a bad one wrong usage.
pub(crate) fn spec<T: FromStr<Err = Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Error| error.to_string())
}

/// Parses the name of a database, and gives clap the names for its help.
#[cfg(feature = "databases")]
pub(crate) fn dialect() -> impl clap::builder::TypedValueParser<Value = schemast::Dialect> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    use schemast::Dialect;

    let names = PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name()));
    names.try_map(|name| Dialect::from_name(&name).ok_or("no such database"))
}
