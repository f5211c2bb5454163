//! What is dropped, kept and added among the parts of a table.

use super::identity::Link;
use crate::Flavour;
use crate::spelling::{self, essence};
use crate::tables::{Column, Named};
use crate::tokens;

pub(crate) struct Changes<'t, T> {
    pub(crate) dropped: Vec<&'t T>,
    /// Those that mean the same, under the same name or another.
    pub(crate) kept: Vec<(&'t T, &'t T)>,
    pub(crate) added: Vec<&'t T>,
}

impl<'t, T> Changes<'t, T> {
    pub(super) fn of(old: &'t [T], new: &'t [T], links: &[Link]) -> Self {
        let dropped =
            (0..old.len()).filter(|&position| links.iter().all(|link| link.old != position));
        let added =
            (0..new.len()).filter(|&position| links.iter().all(|link| link.new != position));
        Changes {
            dropped: dropped.map(|position| &old[position]).collect(),
            kept: links.iter().map(|link| (&old[link.old], &new[link.new])).collect(),
            added: added.map(|position| &new[position]).collect(),
        }
    }

    pub(super) fn reversed(&self) -> Self {
        Changes {
            dropped: self.added.clone(),
            kept: self.kept.iter().map(|&(old, new)| (new, old)).collect(),
            added: self.dropped.clone(),
        }
    }

    pub(crate) fn adds_or_drops(&self) -> bool {
        !self.added.is_empty() || !self.dropped.is_empty()
    }

    /// Drops and adds again those for which `must` holds.
    pub(super) fn redo(&mut self, must: impl Fn(&T, &T) -> bool) {
        for (old, new) in self.kept.extract_if(.., |(old, new)| must(old, new)) {
            self.dropped.push(old);
            self.added.push(new);
        }
    }
}

impl<'t, T: Named> Changes<'t, T> {
    /// Pairs those for which `is_same` holds, and first those that also have one name.
    pub(super) fn by_meaning(old: &'t [T], new: &'t [T], is_same: impl Fn(&T, &T) -> bool) -> Self {
        let mut dropped: Vec<&T> = old.iter().collect();
        let mut added: Vec<&T> = new.iter().collect();
        let mut kept = Vec::new();
        for needs_name in [true, false] {
            added.retain(|new| {
                let is_partner =
                    |old: &&T| (!needs_name || old.name() == new.name()) && is_same(old, new);
                let Some(position) = dropped.iter().position(is_partner) else { return true };
                kept.push((dropped.remove(position), *new));
                false
            });
        }
        Changes { dropped, kept, added }
    }

    pub(crate) fn renamed(&self) -> impl Iterator<Item = (&'t T, &'t T)> {
        self.kept.iter().copied().filter(|(old, new)| old.name() != new.name())
    }
}

impl<'t> Changes<'t, Column> {
    /// The name that a column is to have, unless it goes.
    pub(crate) fn new_name(&self, name: &str) -> Option<&'t str> {
        self.kept.iter().find(|(old, _)| old.name == name).map(|(_, new)| new.name.as_str())
    }

    /// The name that a column had, unless it is added.
    pub(crate) fn old_name(&self, name: &str) -> Option<&'t str> {
        self.kept.iter().find(|(_, new)| new.name == name).map(|(old, _)| old.name.as_str())
    }

    pub(crate) fn are_same(&self, old: &[String], new: &[String]) -> bool {
        old.iter().map(|name| self.new_name(name)).eq(new.iter().map(|name| Some(name.as_str())))
    }

    /// Whether the new SQL is what a database makes of the old one when it renames the columns.
    pub(crate) fn is_same_sql(
        &self,
        old: Option<&String>,
        new: Option<&String>,
        flavour: Flavour,
    ) -> bool {
        let (Some(old), Some(new)) = (old, new) else { return old == new };
        if self.dropped.iter().any(|column| spelling::names_column(old, &column.name)) {
            return false;
        }
        let renames: Vec<_> =
            self.renamed().map(|(old, new)| (old.name.as_str(), new.name.as_str())).collect();
        if old == new && renames.is_empty() {
            return true;
        }
        words(&spelling::with_columns(old, &renames, flavour), flavour) == words(new, flavour)
    }
}

/// SQL apart from its spaces, its case and the quotes around its names.
fn words(sql: &str, flavour: Flavour) -> Vec<String> {
    let tokens = tokens::split(sql, flavour).into_iter();
    let word = |token: tokens::Token<'_>| match token.kind {
        tokens::Kind::Word | tokens::Kind::Name => essence(token.text),
        _ => token.text.to_owned(),
    };
    tokens.map(word).collect()
}

/// What becomes of the values of an enumeration that stays one.
#[derive(Default, Clone)]
pub(crate) struct ValueChanges<'t> {
    pub(crate) renamed: Vec<(&'t str, &'t str)>,
    pub(crate) removed: Vec<&'t str>,
    pub(crate) added: Vec<&'t str>,
    /// Added values with a former name that the snapshots lack, but that rows may hold.
    pub(crate) unrecorded: Vec<(&'t str, &'t str)>,
}

impl<'t> ValueChanges<'t> {
    pub(super) fn reversed(&self) -> Self {
        ValueChanges {
            renamed: self.renamed.iter().map(|&(old, new)| (new, old)).collect(),
            removed: self.added.clone(),
            added: self.removed.clone(),
            unrecorded: Vec::new(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.renamed.is_empty() && self.removed.is_empty() && self.added.is_empty()
    }

    /// Each value that rows must give up, with the one that they get.
    pub(crate) fn replacements(&self) -> Vec<(&'t str, &'t str)> {
        [&self.renamed[..], &self.unrecorded].concat()
    }

    /// Whether a value takes the name that another gives up.
    pub(crate) fn passes_names_on(&self) -> bool {
        self.renamed.iter().any(|(_, new)| self.renamed.iter().any(|(old, _)| old == new))
    }
}
