//! PostgreSQL's `RESET` goes back to what the driver asked for as it connected, and not to the time
//! zone and date style that psql would have.

use schemast::Result;

use super::connection::{Connection, Failure};
use super::run::File;
use crate::Flavour::Postgres;
use crate::statements::{Statement, Words};

/// The settings that a file started with in place of the driver's, by name.
#[derive(Default)]
pub(super) struct Defaults(Vec<(&'static str, String)>);

impl Defaults {
    /// Gives the session this value, and remembers it unless the driver's is the same.
    pub(super) fn set(
        &mut self,
        connection: &mut Connection,
        name: &'static str,
        value: &str,
    ) -> Result<()> {
        let of_driver = connection.value(format!("SHOW {name}"))?;
        connection.execute(format!("SET {name} = {}", Postgres.text(value)))?;

        let current = connection.value(format!("SHOW {name}"))?;
        if current != of_driver {
            self.0.extend(current.map(|current| (name, current)));
        }
        Ok(())
    }

    /// Puts them back where `statement` has reset them.
    pub(super) fn restore_after(
        &self,
        connection: &mut Connection,
        statement: &Statement,
    ) -> Result<(), Failure> {
        if self.0.is_empty() {
            return Ok(());
        }

        let words = statement.words();
        let scope = if words.starts_with(&["SET", "LOCAL"]) { "LOCAL" } else { "SESSION" };
        for (name, value) in &self.0 {
            if resets_at(&words, 0, name) {
                connection.execute(format!("SET {scope} {name} = {}", Postgres.text(value)))?;
            }
        }
        Ok(())
    }

    /// Refuses a reset in the middle of a statement, whose rest would run with the driver's value.
    pub(super) fn expect_no_inner_reset(&self, file: &File<'_>) -> Result<()> {
        for (name, value) in &self.0 {
            // `Etc/UTC` is the driver's zone by another name.
            if value.ends_with("/UTC") {
                continue;
            }
            let mut statements = file.statements.iter();
            if let Some(position) = statements.position(|statement| resets_inside(statement, name))
            {
                let cause =
                    format!("inside a statement, {name} would be reset to the driver's value");
                let help = format!("set it to '{value}', or reset it in a statement of its own");
                return Err(file.fault(position, &cause).with_help(help).into());
            }
        }
        Ok(())
    }
}

fn resets_inside(statement: &Statement, name: &str) -> bool {
    let words = statement.words();
    let quoted_name = format!("'{name}'");
    let sets_null = |words: &Words<'_>| words.has(&["set_config", "(", &quoted_name, ",", "NULL"]);
    if !statement.starts_with("DO") {
        return sets_null(&words);
    }

    words.iter().filter_map(|word| word.dollar_quoted()).any(|body| {
        let body = Words::of(body, statement.syntax);
        sets_null(&body) || (0..body.len()).any(|position| resets_at(&body, position, name))
    })
}

/// Whether a `RESET`, or a `SET` to the default, of the setting `name` starts at this word.
fn resets_at(words: &Words<'_>, start: usize, name: &str) -> bool {
    if words.has_at(start, &["RESET", "ALL"]) {
        return true;
    }
    if !words.is_any_at(start, &["SET", "RESET"]) {
        return false;
    }

    let name_at = start + 1 + usize::from(words.is_any_at(start + 1, &["SESSION", "LOCAL"]));
    let is_time_zone = name == "TimeZone" && words.has_at(name_at, &["TIME", "ZONE"]);
    let is_named =
        words.get(name_at).is_some_and(|word| word.unquoted().eq_ignore_ascii_case(name));
    // The value is the third word in both `TIME ZONE LOCAL` and `TimeZone TO DEFAULT`.
    let is_default =
        words[start].is("RESET") || words.is_any_at(name_at + 2, &["DEFAULT", "LOCAL"]);
    (is_time_zone || is_named) && is_default
}
