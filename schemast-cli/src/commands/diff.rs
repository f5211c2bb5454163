use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use clap::{Args, ValueEnum};
use schemast::{Change, Context, Result};
use serde_json::json;

use crate::arguments::Project;
use crate::{Outcome, terminal};

/// Print what changed in meaning, and mark what can lose data or break clients
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast diff git:HEAD
  schemast diff git:main git:HEAD --format markdown
  schemast diff git:v1.0:old/schema
  schemast diff old/schema new/schema --json
  schemast diff git:origin/main --fail-on data-loss")]
pub(crate) struct Diff {
    /// A directory, git:REV for the schema directory in that revision, or git:REV:PATH for another
    old: PathBuf,
    /// The same [default: the schema directory as it is]
    new: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Exit with 1 if there is such a change
    #[arg(long, value_enum, value_name = "KIND", value_delimiter = ',')]
    fail_on: Vec<Concern>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
}

#[derive(Clone, Copy, ValueEnum)]
enum Concern {
    Any,
    DataLoss,
    Breaking,
}

impl Diff {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let old = load_side(project, &self.old)?;
        let new = match &self.new {
            Some(side) => load_side(project, side)?,
            None => project.load()?,
        };
        let comparison = schemast::compare(&old, &new)?;
        terminal::report(&comparison.warnings);

        let format = if self.json { Format::Json } else { self.format };
        match format {
            Format::Json => terminal::print_json(&json!(comparison))?,
            Format::Markdown => terminal::print(&comparison.to_markdown())?,
            Format::Text if comparison.changes.is_empty() => terminal::say("no change in meaning"),
            Format::Text => terminal::print_styled(&comparison.to_string(), style_by_risk)?,
        }

        let mut changes = comparison.changes.iter();
        let fails =
            changes.any(|change| self.fail_on.iter().any(|concern| concern.is_raised_by(change)));
        Ok(Outcome::found_if(fails))
    }
}

impl Concern {
    fn is_raised_by(self, change: &Change) -> bool {
        match self {
            Concern::Any => true,
            Concern::DataLoss => change.loses_data,
            Concern::Breaking => change.breaks_clients,
        }
    }
}

/// Loads a directory, or `git:REV`.
fn load_side(project: &Project, side: &Path) -> Result<Context> {
    match side.to_str().and_then(|side| side.strip_prefix("git:")) {
        Some(revision) => Context::load_revision(project.dir()?, revision),
        None => Context::load(side),
    }
}

fn style_by_risk(line: &str) -> Style {
    match line.rsplit_once("  [") {
        Some((_, risks)) if risks.starts_with("can lose data") => AnsiColor::Red.on_default(),
        Some((_, "can break clients]")) => AnsiColor::Yellow.on_default(),
        _ => Style::new(),
    }
}
