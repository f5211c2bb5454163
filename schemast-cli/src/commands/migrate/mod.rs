mod diff;
mod running;
mod status;

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use schemast::{Diagnostic, Result};
use schemast_base::codes;
use schemast_sql::{Database, Migrations, Plan, SqlxConfig, State};
use serde_json::json;

use self::diff::Diff;
use self::running::{Apply, MarkOne};
use super::writing::Writing;
use crate::arguments::Project;
use crate::{Outcome, terminal};

/// Plan, apply and revert migrations
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast rename User.name full_name
  schemast migrate diff rename_name --dialect sqlite
  schemast migrate apply --url sqlite://app.db")]
pub(crate) struct Migrate {
    /// The directory of the migrations [default: `migrations` of schemast.toml, else `migrations-dir` of sqlx.toml, else ./migrations]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    migrations: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Diff(Diff),
    /// Write an empty migration, for statements of your own
    New {
        /// Words for the names of its files
        name: String,
        #[command(flatten)]
        writing: Writing,
    },
    Apply(Apply),
    /// Undo the migration that ran last
    Revert {
        #[command(flatten)]
        url: Url,
        /// Undo all that came after this one; 0 undoes all but a version 0
        #[arg(long, value_name = "VERSION", value_parser = version)]
        to: Option<i64>,
    },
    /// List the migrations, and whether each has run. Exits with 1 if one was edited, is gone or stopped
    Status {
        #[command(flatten)]
        url: Url,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Record the migrations as applied, on a database that already has their tables
    Baseline {
        #[command(flatten)]
        url: Url,
        /// Only those up to this one
        #[arg(long, value_name = "VERSION", value_parser = version)]
        to: Option<i64>,
    },
    Mark(MarkOne),
    /// Print how the database differs from what the migrations give, and exit with 1 if it does
    Drift {
        #[command(flatten)]
        url: Url,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
struct Url {
    /// sqlite://FILE, postgres://… or mysql://… [env: DATABASE_URL, or the variable that sqlx.toml names]
    #[arg(long)]
    url: Option<String>,
}

impl Url {
    /// Without one, the process ends as for any other missing argument.
    fn resolve(self, migrations: &Migrations) -> String {
        let variable = migrations.sqlx_config().url_variable();
        if let Some(url) = self.url.or_else(|| std::env::var(variable).ok()) {
            return url;
        }
        let message =
            format!("name the database with `--url <URL>`, or in the variable {variable}\n");
        clap::Error::raw(clap::error::ErrorKind::MissingRequiredArgument, message).exit()
    }
}

/// Takes the whole name of a migration too.
fn version(text: &str) -> Result<i64, String> {
    let digits = text.split_once('_').map_or(text, |(digits, _)| digits);
    digits
        .parse()
        .map_err(|_| "give the number that the name of a migration starts with".to_owned())
}

impl Migrate {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        crate::hints::remember_migrations(self.migrations.as_deref());
        let dir = match self.migrations {
            Some(dir) => dir,
            None => SqlxConfig::discover()?.choose_dir(project.migrations()?)?,
        };
        let migrations = Migrations::load(&dir)?;
        terminal::report(migrations.notices());

        match self.command {
            Command::Diff(diff) => {
                write(&diff.plan(project, &migrations)?, &migrations, &dir, diff.writing)
            }
            Command::New { name, writing } => {
                write(&migrations.blank(&name)?, &migrations, &dir, writing)
            }
            Command::Apply(apply) => apply.run(&migrations, &dir),
            Command::Revert { url, to } => {
                running::revert(&url.resolve(&migrations), &migrations, to)
            }
            Command::Baseline { url, to } => {
                let url = url.resolve(&migrations);
                expect_migrations(&migrations, &dir)?;
                running::baseline(&url, &migrations, to)
            }
            Command::Mark(mark) => mark.run(&migrations),
            Command::Status { url, json } => {
                status::run(&url.resolve(&migrations), &migrations, json)
            }
            Command::Drift { url, json } => {
                drift(&url.resolve(&migrations), project, &migrations, json)
            }
        }
    }
}

/// Writes the files of a new migration, or shows them.
fn write(plan: &Plan, migrations: &Migrations, dir: &Path, writing: Writing) -> Result<Outcome> {
    terminal::report(&plan.notices);
    if !plan.files.is_empty() {
        terminal::report(migrations.sqlx_config().notice_on_new_files().as_slice());
    }

    if writing.is_for_real() {
        schemast::write_files(dir, &plan.files)?;
    }
    writing.conclude(&plan.files)
}

/// Refuses a directory that has no migration.
fn expect_migrations(migrations: &Migrations, dir: &Path) -> Result<()> {
    if !migrations.all().is_empty() {
        return Ok(());
    }
    let message = format!("there is no migration in {}", dir.display());
    let fault = Diagnostic::error(codes::NO_MIGRATIONS, message);
    let help = "write the first with `schemast migrate diff first --dialect sqlite`, or with `postgres` \
                or `mysql`";
    Err(fault.with_help(help).into())
}

fn drift(url: &str, project: &Project, migrations: &Migrations, as_json: bool) -> Result<Outcome> {
    let mut database = Database::open(url)?;
    let differences = if migrations.dialect()?.is_some() {
        database.drift(migrations)?
    } else {
        database.drift_from(&project.load()?.graph()?)?
    };

    if as_json {
        terminal::print_json(&json!({ "differences": differences }))?;
    } else if differences.is_empty() {
        terminal::say("no drift");
        let status = database.status(migrations)?;
        let pending = status.iter().filter(|status| status.state == State::Pending).count();
        if pending > 0 {
            terminal::say(&format!(
                "pending, and so not compared: {pending} of {} migrations",
                status.len()
            ));
        }
    } else {
        let lines = differences.iter().map(|difference| format!("{difference}\n"));
        terminal::print(&lines.collect::<String>())?;
    }
    Ok(Outcome::found_if(!differences.is_empty()))
}
