//! Pairing what a source has with what exists. Types, entries and values all go by these rules.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// The names of something that exists.
#[derive(Debug, Clone, Copy)]
pub struct KnownAs<'a> {
    /// What it is called now.
    pub current: &'a str,
    /// What it was called before it was renamed.
    pub first: Option<&'a str>,
}

/// Which name counts where the source has both the first and the current name of something.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precedence {
    /// The source does not learn of renames, as the code of another application does not.
    FirstName,
    /// Renames reach the source sooner or later, as migrations bring them there.
    CurrentName,
}

/// For each name of the source, the position of what it means among `existing`. Nothing is meant twice.
pub fn recognise(
    source_names: &[&str],
    existing: &[KnownAs<'_>],
    precedence: Precedence,
) -> Vec<Option<usize>> {
    let mut pairing = Pairing::new(source_names.len(), existing.len());
    let source_name = |position: usize| Some(source_names[position]);

    if precedence == Precedence::FirstName {
        let first_names = first_names_in_force(source_names, existing);
        pairing.pair_by(source_name, |position| first_names[position]);
    }
    pairing.pair_by(source_name, |position| Some(existing[position].current));
    if precedence == Precedence::CurrentName {
        pairing.pair_by(source_name, |position| existing[position].first);
    }
    pairing.partners
}

/// A first name has lapsed once the source has the current one too, and the first is in use again here.
fn first_names_in_force<'a>(
    source_names: &[&str],
    existing: &[KnownAs<'a>],
) -> Vec<Option<&'a str>> {
    let in_source: FxHashSet<&str> = source_names.iter().copied().collect();
    let never_renamed: FxHashSet<&str> =
        existing.iter().filter(|names| names.first.is_none()).map(|names| names.current).collect();

    let mut first_names = Vec::new();
    for names in existing {
        let is_used_again = names.first.is_some_and(|first| never_renamed.contains(first));
        let has_lapsed = is_used_again && in_source.contains(names.current);
        first_names.push(if has_lapsed { None } else { names.first });
    }
    first_names
}

/// Pairs the items of a source with those that exist, in several passes. Each takes linear time.
pub(super) struct Pairing {
    /// For each item of the source, the position of the one that exists.
    pub(super) partners: Vec<Option<usize>>,
    is_claimed: Vec<bool>,
}

impl Pairing {
    pub(super) fn new(source_count: usize, existing_count: usize) -> Pairing {
        Pairing { partners: vec![None; source_count], is_claimed: vec![false; existing_count] }
    }

    /// Pairs the items that are still single and have equal keys, each with the first that fits.
    pub(super) fn pair_by<Key: Eq + Hash>(
        &mut self,
        source_key: impl Fn(usize) -> Option<Key>,
        existing_key: impl Fn(usize) -> Option<Key>,
    ) {
        let mut candidates: FxHashMap<Key, VecDeque<usize>> = FxHashMap::default();
        for (position, &is_claimed) in self.is_claimed.iter().enumerate() {
            if !is_claimed && let Some(key) = existing_key(position) {
                candidates.entry(key).or_default().push_back(position);
            }
        }
        if candidates.is_empty() {
            return;
        }

        for (position, partner) in self.partners.iter_mut().enumerate() {
            if partner.is_none()
                && let Some(key) = source_key(position)
                && let Some(candidate) = candidates.get_mut(&key).and_then(VecDeque::pop_front)
            {
                *partner = Some(candidate);
                self.is_claimed[candidate] = true;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Precedence::{CurrentName, FirstName};
    use super::{KnownAs, recognise};

    fn renamed(first: &'static str, current: &'static str) -> KnownAs<'static> {
        KnownAs { current, first: Some(first) }
    }

    #[test]
    fn either_name_is_known_whichever_has_precedence() {
        for precedence in [FirstName, CurrentName] {
            for name in ["name", "nick"] {
                let found = recognise(&["age", name], &[renamed("name", "nick")], precedence);
                assert_eq!(found, [None, Some(0)]);
            }
        }
    }

    #[test]
    fn precedence_decides_for_names_that_were_swapped() {
        let existing = [renamed("a", "b"), renamed("b", "a")];
        assert_eq!(recognise(&["a", "b"], &existing, FirstName), [Some(0), Some(1)]);
        assert_eq!(recognise(&["a", "b"], &existing, CurrentName), [Some(1), Some(0)]);
    }

    #[test]
    fn a_first_name_that_is_used_again_lapses_once_the_source_has_both() {
        let existing = [renamed("name", "nick"), KnownAs { current: "name", first: None }];
        assert_eq!(recognise(&["name"], &existing, FirstName), [Some(0)]);
        assert_eq!(recognise(&["name", "nick"], &existing, FirstName), [Some(1), Some(0)]);
    }
}
