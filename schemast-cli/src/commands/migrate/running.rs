//! The commands that change a database or its history.

use std::io::IsTerminal;
use std::path::Path;

use clap::{ArgGroup, Args};
use schemast::Result;
use schemast_base::codes;
use schemast_sql::{Database, Mark, Migrations, Progress};

use super::{Url, expect_migrations, version};
use crate::{Outcome, terminal};

/// Apply the migrations that have not run. A missing SQLite file is created
#[derive(Args)]
pub(super) struct Apply {
    #[command(flatten)]
    url: Url,
    /// Print what would run and which rows would stop it, and change nothing. Exits with 1 if any would
    #[arg(long)]
    dry_run: bool,
}

/// Correct the record of a migration that was edited, has stopped or is missing. Nothing runs
#[derive(Args)]
#[command(group = ArgGroup::new("mark").required(true))]
pub(super) struct MarkOne {
    /// The migration
    #[arg(id = "migration", value_name = "VERSION", value_parser = version)]
    version: i64,
    /// Its up file, as it is now, has run
    #[arg(long, group = "mark")]
    applied: bool,
    /// Nothing of it is in the database
    #[arg(long, group = "mark")]
    pending: bool,
    /// The statements before this line have run, and the rest has not
    #[arg(long, group = "mark", value_name = "LINE")]
    next_line: Option<usize>,
    #[command(flatten)]
    url: Url,
}

impl Apply {
    pub(super) fn run(self, migrations: &Migrations, dir: &Path) -> Result<Outcome> {
        let url = self.url.resolve(migrations);
        expect_migrations(migrations, dir)?;
        if self.dry_run {
            return dry_run(&url, migrations);
        }

        let mut database = Database::create(&url)?;
        let applied = database.apply(migrations, |progress| show_progress("applied", progress));
        terminal::report(&database.take_notices());
        conclude(&applied?, "nothing to apply")
    }
}

impl MarkOne {
    pub(super) fn run(self, migrations: &Migrations) -> Result<Outcome> {
        let (mark, words) = match self.next_line {
            Some(line) => (Mark::NextLine(line), format!("to go on from line {line}")),
            None if self.applied => (Mark::Applied, "as applied".to_owned()),
            None => (Mark::Pending, "as pending".to_owned()),
        };
        let mut database = Database::open(&self.url.resolve(migrations))?;
        let name = database.mark(migrations, self.version, mark)?;
        terminal::say(&format!("marked {name} {words}"));
        Ok(Outcome::Done)
    }
}

fn dry_run(url: &str, migrations: &Migrations) -> Result<Outcome> {
    let mut database = match Database::open(url) {
        // A SQLite file that is missing would start empty.
        Err(error) if error.code() == codes::NO_DATABASE => Database::open("sqlite::memory:")?,
        database => database?,
    };
    let outlook = database.dry_run(migrations)?;

    for file in &outlook.files {
        terminal::print(&format!("-- would apply {}\n{}\n\n", file.name, file.sql.trim_end()))?;
    }
    if outlook.files.is_empty() {
        terminal::say("nothing to apply");
    }
    terminal::report(&outlook.findings);
    Ok(Outcome::found_if(outlook.would_stop()))
}

pub(super) fn revert(url: &str, migrations: &Migrations, to: Option<i64>) -> Result<Outcome> {
    let mut database = Database::open(url)?;
    let reverted = database.revert(migrations, to, |progress| show_progress("reverted", progress));
    terminal::report(&database.take_notices());
    conclude(&reverted?, "nothing to revert")
}

pub(super) fn baseline(url: &str, migrations: &Migrations, to: Option<i64>) -> Result<Outcome> {
    let mut database = Database::open(url)?;
    let recorded = database.baseline(migrations, to)?;
    for name in &recorded {
        terminal::say(&format!("recorded {name}"));
    }
    terminal::report(&database.take_notices());
    conclude(&recorded, "nothing to record")
}

fn conclude(names: &[String], if_none: &str) -> Result<Outcome> {
    if names.is_empty() {
        terminal::say(if_none);
    }
    Ok(Outcome::Done)
}

fn show_progress(verb: &str, Progress { migration, done, total, .. }: Progress<'_>) {
    let name = migration.name();
    if std::io::stderr().is_terminal() {
        if done < total {
            terminal::overwrite_line(&format!("{name}: statement {} of {total}", done + 1));
        } else {
            terminal::overwrite_line("");
        }
    }
    if done == total {
        terminal::say(&format!("{verb} {name}"));
    }
}
