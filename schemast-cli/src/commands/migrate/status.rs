//! `migrate status`.

use schemast::Result;
use schemast_base::codes;
use schemast_sql::{Database, Migrations, State};
use serde_json::json;

use crate::{Outcome, terminal};

struct Line {
    version: i64,
    name: String,
    state: &'static str,
    /// What is wrong with it.
    detail: Option<String>,
}

pub(super) fn run(url: &str, migrations: &Migrations, as_json: bool) -> Result<Outcome> {
    let lines = read_lines(url, migrations)?;
    if as_json {
        let objects: Vec<_> = lines.iter().map(Line::json).collect();
        terminal::print_json(&json!({ "migrations": objects }))?;
    } else {
        terminal::print(&lines.iter().map(Line::text).collect::<String>())?;
    }
    Ok(Outcome::found_if(lines.iter().any(|line| line.detail.is_some())))
}

fn read_lines(url: &str, migrations: &Migrations) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    match Database::open(url) {
        Ok(mut database) => {
            for status in database.status(migrations)? {
                lines.push(Line::of(status.version, &status.name, status.state));
            }
        }
        // Nothing has run on a SQLite file that is missing.
        Err(error) if error.code() == codes::NO_DATABASE => {
            for migration in migrations.all() {
                lines.push(Line::of(migration.version(), migration.name(), State::Pending));
            }
        }
        Err(error) => return Err(error),
    }
    Ok(lines)
}

impl Line {
    fn of(version: i64, name: &str, state: State) -> Line {
        let (state, detail) = match state {
            State::Pending => ("pending", None),
            State::Applied => ("applied", None),
            State::Running => ("running", None),
            State::Edited => {
                ("edited", Some("its up file was changed after it was applied".to_owned()))
            }
            State::Stopped(detail) => ("stopped", Some(detail)),
            _ => ("missing", Some("it was applied, but its files are not here".to_owned())),
        };
        Line { version, name: name.to_owned(), state, detail }
    }

    /// The version is a string, since it has more digits than JavaScript keeps.
    fn json(&self) -> serde_json::Value {
        json!({ "version": self.version.to_string(), "name": self.name, "state": self.state, "detail": self.detail })
    }

    fn text(&self) -> String {
        match &self.detail {
            Some(detail) => format!("{:<8}{}: {detail}\n", self.state, self.name),
            None => format!("{:<8}{}\n", self.state, self.name),
        }
    }
}
