mod diff;

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use schemast::{Diagnostic, Result};
use schemast_sql::{Database, Migrations, Plan, Progress, State, Status};
use serde_json::json;

use self::diff::Diff;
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
    /// The directory of the migrations [default: `migrations` of schemast.toml, else ./migrations]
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
    /// Apply the migrations that have not run. A missing SQLite file is created
    Apply(Url),
    /// Undo the last migration
    Revert {
        #[command(flatten)]
        url: Url,
        /// Undo all that came after this one; 0 undoes all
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
    /// sqlite://FILE, postgres://… or mysql://…
    #[arg(long, env = "DATABASE_URL", hide_env_values = true)]
    url: String,
}

/// Takes the whole name of a migration too.
fn version(text: &str) -> Result<i64, String> {
    text.split('_')
        .next()
        .and_then(|digits| digits.parse().ok())
        .ok_or_else(|| "give the number that the name of a migration starts with".to_owned())
}

impl Migrate {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let dir = self
            .migrations
            .map_or_else(|| schemast::Config::discover().map(|config| config.migrations), Ok)?;
        let migrations = Migrations::load(&dir)?;
        let write = |plan: Plan, writing: Writing| {
            terminal::report(&plan.notices);
            if writing.is_for_real() {
                schemast::write_files(&dir, &plan.files)?;
            }
            writing.conclude(&plan.files)
        };
        let expect_some = || match migrations.all().is_empty() {
            true => Err(Diagnostic::error(
                "no-migrations",
                format!("there is no migration in {}", dir.display()),
            )
            .with_help("write the first with `schemast migrate diff`")),
            false => Ok(()),
        };
        match self.command {
            Command::Diff(diff) => write(diff.plan(project, &migrations)?, diff.writing),
            Command::New { name, writing } => write(migrations.blank(&name)?, writing),
            Command::Apply(Url { url }) => {
                expect_some()?;
                conclude(
                    &Database::create(&url)?
                        .apply(&migrations, |progress| show("applied", progress))?,
                    "nothing to apply",
                )
            }
            Command::Revert { url, to } => conclude(
                &Database::open(&url.url)?
                    .revert(&migrations, to, |progress| show("reverted", progress))?,
                "nothing to revert",
            ),
            Command::Baseline { url, to } => {
                expect_some()?;
                let recorded = Database::open(&url.url)?.baseline(&migrations, to)?;
                recorded.iter().for_each(|name| terminal::say(&format!("recorded {name}")));
                conclude(&recorded, "nothing to record")
            }
            Command::Status { url, json } => status(&url.url, &migrations, json),
            Command::Drift { url, json } => {
                let mut database = Database::open(&url.url)?;
                let differences = if migrations.dialect()?.is_some() {
                    database.drift(&migrations)?
                } else {
                    database.drift_from(&project.load()?.graph()?)?
                };
                match json {
                    true => terminal::print_json(&json!({ "differences": differences }))?,
                    false if differences.is_empty() => terminal::say("no drift"),
                    false => terminal::print(
                        &differences
                            .iter()
                            .map(|difference| format!("{difference}\n"))
                            .collect::<String>(),
                    )?,
                }
                Ok(if differences.is_empty() { Outcome::Done } else { Outcome::Found })
            }
        }
    }
}

fn conclude(names: &[String], if_none: &str) -> Result<Outcome> {
    if names.is_empty() {
        terminal::say(if_none);
    }
    Ok(Outcome::Done)
}

fn show(verb: &str, Progress { migration, done, total, .. }: Progress<'_>) {
    if std::io::stderr().is_terminal() {
        terminal::overwrite_line(&if done < total {
            format!("{}: statement {} of {total}", migration.name(), done + 1)
        } else {
            String::new()
        });
    }
    if done == total {
        terminal::say(&format!("{verb} {}", migration.name()));
    }
}

fn status(url: &str, migrations: &Migrations, as_json: bool) -> Result<Outcome> {
    let rows: Vec<(i64, String, State)> = match Database::open(url) {
        Err(error) if error.code() == "no-database" => migrations
            .all()
            .iter()
            .map(|own| (own.version(), own.name().to_owned(), State::Pending))
            .collect(),
        database => database?
            .status(migrations)?
            .into_iter()
            .map(|Status { version, name, state, .. }| (version, name, state))
            .collect(),
    };
    let described = rows.iter().map(|(version, name, state)| {
        let (word, detail) = match state {
            State::Pending => ("pending", None),
            State::Applied => ("applied", None),
            State::Edited => ("edited", Some("its up file was changed after it was applied")),
            State::Stopped(detail) => ("stopped", Some(detail.as_str())),
            _ => ("missing", Some("it was applied, but its files are not here")),
        };
        (version, name, word, detail)
    });
    if as_json {
        // As a string, since a version has more digits than JavaScript keeps.
        let all = described.clone().map(|(version, name, state, detail)| json!({ "version": version.to_string(), "name": name, "state": state, "detail": detail }));
        terminal::print_json(&json!({ "migrations": all.collect::<Vec<_>>() }))?;
    } else {
        let line = |(_, name, word, detail): (_, _, &str, Option<&str>)| {
            format!(
                "{word:<8}{name}{}\n",
                detail.map(|detail| format!(": {detail}")).unwrap_or_default()
            )
        };
        terminal::print(&described.clone().map(line).collect::<String>())?;
    }
    Ok(if described.clone().any(|(.., detail)| detail.is_some()) {
        Outcome::Found
    } else {
        Outcome::Done
    })
}
