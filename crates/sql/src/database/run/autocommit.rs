//! MySQL's `autocommit`. While it is off, a transaction is always open.

use crate::statements::{Effect, Statement, Words};

/// Follows the setting through a file.
#[derive(Default)]
pub(super) struct Autocommit {
    /// The statement since which it is not known to be on.
    pub(super) off_since: Option<usize>,
    /// The variables in which it was saved while it was on.
    saved_as_on: Vec<String>,
    has_locked_tables: bool,
}

impl Autocommit {
    /// Takes in the statement at `statement_position`, and returns whether it makes the server commit without a `COMMIT`.
    pub(super) fn commits_at(&mut self, statement_position: usize, statement: &Statement) -> bool {
        match statement.effect {
            Effect::Structure => true,
            Effect::Begin | Effect::LockTables => {
                self.has_locked_tables = statement.effect == Effect::LockTables;
                true
            }
            Effect::UnlockTables => std::mem::take(&mut self.has_locked_tables),
            Effect::Setting | Effect::Session => {
                self.follow_set(statement_position, &statement.words())
            }
            _ => false,
        }
    }

    /// Returns whether it turns the setting on again, which commits.
    fn follow_set(&mut self, statement_position: usize, words: &Words<'_>) -> bool {
        if !words.starts_with(&["SET"]) {
            return false;
        }

        let mut commits = false;
        for position in 1..words.len() {
            if let Some(variable) = words.variable_at(position) {
                let is_saved = words.has_at(position + 2, &["=", "@", "@", "autocommit"]);
                if is_saved && self.off_since.is_none() {
                    self.saved_as_on.push(variable);
                }
            }

            let is_setting = words[position].unquoted().eq_ignore_ascii_case("autocommit")
                && words.variable_at(position - 1).is_none();
            let sign_at = position + 1 + usize::from(words.has_at(position + 1, &[":"]));
            if !is_setting || !words.has_at(sign_at, &["="]) {
                continue;
            }
            if self.means_on(words, sign_at + 1) {
                commits |= self.off_since.take().is_some();
            } else {
                self.off_since = self.off_since.or(Some(statement_position));
            }
        }
        commits
    }

    fn means_on(&self, words: &Words<'_>, value_at: usize) -> bool {
        if let Some(variable) = words.variable_at(value_at) {
            return self.saved_as_on.contains(&variable);
        }
        let value = words.get(value_at).map(|value| value.unquoted().to_lowercase());
        matches!(value.as_deref(), Some("1" | "on" | "true" | "default"))
    }
}
