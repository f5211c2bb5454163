//! Which thing of an old version is which of a new one.

use std::collections::{HashMap, VecDeque};

/// An item of the old version and its self in the new one. At least one of them is there.
pub(super) type Pair<'t, T> = (Option<&'t T>, Option<&'t T>);

/// What an item is known by in one round of pairing.
#[derive(Clone, Copy)]
enum Sign {
    NameAndHint,
    Hint,
    Name,
    NameWithoutHint,
}

/// The sign of an old item and that of a new one which must agree, from the surest to the weakest.
const ROUNDS: [(Sign, Sign); 5] = [
    (Sign::NameAndHint, Sign::NameAndHint),
    // Renamed again.
    (Sign::Hint, Sign::Hint),
    // Renamed for the first time.
    (Sign::Name, Sign::Hint),
    (Sign::Name, Sign::Name),
    // Renamed back to the original name, which leaves no hint.
    (Sign::Hint, Sign::NameWithoutHint),
];

impl Sign {
    /// Takes an item's name, and the original name that its `renamed_from` records.
    fn key<'t>(self, (name, hint): (&'t str, Option<&'t str>)) -> Option<(&'t str, &'t str)> {
        match self {
            Sign::NameAndHint => Some((name, hint?)),
            Sign::Hint => Some((hint?, "")),
            Sign::NameWithoutHint if hint.is_some() => None,
            Sign::Name | Sign::NameWithoutHint => Some((name, "")),
        }
    }
}

/// Pairs the types, fields, edges or values of two versions, following `renamed_from`. `names` gives
/// an item's name and what its `renamed_from` says.
///
/// The new items come in their order, each with its old self if it had one, and then the old items
/// that are gone. A hint that both versions have, or that names nothing, changes no pairing.
#[doc(hidden)]
pub fn pair_by_name<'t, T>(
    old: &'t [T],
    new: &'t [T],
    names: impl Fn(&'t T) -> (&'t str, Option<&'t str>),
) -> Vec<(Option<&'t T>, Option<&'t T>)> {
    let mut partners: Vec<Option<&'t T>> = vec![None; new.len()];
    let mut is_taken = vec![false; old.len()];

    for (old_sign, new_sign) in ROUNDS {
        let mut free_positions: HashMap<_, VecDeque<usize>> = HashMap::new();
        for (position, item) in old.iter().enumerate() {
            if !is_taken[position]
                && let Some(key) = old_sign.key(names(item))
            {
                // Items that have one name are paired in their order. Of those with one hint, the first counts.
                let positions = free_positions.entry(key).or_default();
                if positions.is_empty() || !matches!(old_sign, Sign::Hint) {
                    positions.push_back(position);
                }
            }
        }

        for (item, partner) in new.iter().zip(&mut partners) {
            if partner.is_none()
                && let Some(key) = new_sign.key(names(item))
                && let Some(position) = free_positions.get_mut(&key).and_then(VecDeque::pop_front)
            {
                *partner = Some(&old[position]);
                is_taken[position] = true;
            }
        }
    }

    let mut pairs: Vec<_> = partners.into_iter().zip(new.iter().map(Some)).collect();
    for (item, is_taken) in old.iter().zip(is_taken) {
        if !is_taken {
            pairs.push((Some(item), None));
        }
    }
    pairs
}

/// Pairs things without names, leaving out those that both versions have alike: each new item with
/// the old one that it `replaces`, and then the old ones that are left.
pub(super) fn pair_differing<'t, T: PartialEq>(
    old: &[&'t T],
    new: &[&'t T],
    replaces: impl Fn(&T, &T) -> bool,
) -> Vec<Pair<'t, T>> {
    let mut gone: Vec<&T> = old.iter().copied().filter(|item| !new.contains(item)).collect();

    let mut pairs = Vec::new();
    for &item in new {
        if !old.contains(&item) {
            let position = gone.iter().position(|old_item| replaces(old_item, item));
            pairs.push((position.map(|position| gone.remove(position)), Some(item)));
        }
    }
    pairs.extend(gone.into_iter().map(|item| (Some(item), None)));
    pairs
}

#[cfg(test)]
mod tests {
    /// Items are written `name` or `name<original`.
    fn items(text: &str) -> Vec<(&str, Option<&str>)> {
        let mut items = Vec::new();
        for word in text.split(' ') {
            items.push(match word.split_once('<') {
                Some((name, hint)) => (name, Some(hint)),
                None => (word, None),
            });
        }
        items
    }

    /// Pairs are written `old>new`, with `-` for a side that is missing.
    fn pairs(old: &str, new: &str) -> String {
        let mut words = Vec::new();
        for (old_item, new_item) in super::pair_by_name(&items(old), &items(new), |item| *item) {
            let old_name = old_item.map_or("-", |(name, _)| name);
            let new_name = new_item.map_or("-", |(name, _)| name);
            words.push(format!("{old_name}>{new_name}"));
        }
        words.join(" ")
    }

    #[test]
    fn hints_are_followed() {
        assert_eq!(pairs("a x", "b<a y"), "a>b ->y x>-");
        assert_eq!(pairs("b<a", "c<a"), "b>c", "a second rename");
        assert_eq!(pairs("b<a", "a"), "b>a", "a rename back");
        assert_eq!(pairs("a b", "a<b b<a"), "b>a a>b", "a swap");
        assert_eq!(pairs("a", "b<a a"), "a>b ->a", "the old name used again");
    }

    #[test]
    fn a_name_that_both_versions_have_twice_is_no_change() {
        assert_eq!(pairs("a a", "a a"), "a>a a>a");
    }

    #[test]
    fn stale_hints_are_harmless() {
        assert_eq!(pairs("b<a a", "b<a a"), "b>b a>a");
        assert_eq!(pairs("b<a a", "b a"), "b>b a>a");
        assert_eq!(pairs("b", "b<a"), "b>b");
        assert_eq!(pairs("b<a", "a<c"), "->a b>-");
        assert_eq!(pairs("b<a a", "a"), "a>a b>-");
    }
}
