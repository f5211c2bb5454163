//! Which thing of an old version is which of a new one.

use std::collections::HashMap;

/// A name, and the original name that `renamed_from` records.
type Names<'t> = (&'t str, Option<&'t str>);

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
    // What an old item and a new one must share, from the surest sign to the weakest.
    type Key<'t> = fn(Names<'t>) -> Option<(&'t str, &'t str)>;
    let both: Key<'t> = |(name, hint)| Some((name, hint?));
    let hint: Key<'t> = |(_, hint)| Some((hint?, ""));
    let name: Key<'t> = |(name, _)| Some((name, ""));
    let unhinted: Key<'t> = |(name, hint)| hint.is_none().then_some((name, ""));
    let mut partners: Vec<Option<usize>> = vec![None; new.len()];
    let mut is_taken = vec![false; old.len()];
    // The last is a rename back to the original name, which leaves no hint.
    for (of_old, of_new) in
        [(both, both), (hint, hint), (name, hint), (name, name), (hint, unhinted)]
    {
        let free = (0..old.len()).rev().filter(|&at| !is_taken[at]);
        let mut free: HashMap<_, usize> =
            free.filter_map(|at| Some((of_old(names(&old[at]))?, at))).collect();
        for (item, partner) in
            new.iter().zip(&mut partners).filter(|(_, partner)| partner.is_none())
        {
            *partner = of_new(names(item)).and_then(|key| free.remove(&key));
            partner.iter().for_each(|&at| is_taken[at] = true);
        }
    }
    let kept =
        new.iter().zip(partners).map(|(item, partner)| (partner.map(|at| &old[at]), Some(item)));
    let gone = old
        .iter()
        .zip(is_taken)
        .filter(|(_, is_taken)| !is_taken)
        .map(|(item, _)| (Some(item), None));
    kept.chain(gone).collect()
}

#[cfg(test)]
mod tests {
    /// Items are written `name` or `name<original`.
    fn pairs(old: &str, new: &str) -> String {
        let [old, new] = [old, new].map(|items| {
            items
                .split(' ')
                .map(|item| {
                    item.split_once('<').map_or((item, None), |(name, hint)| (name, Some(hint)))
                })
                .collect::<Vec<_>>()
        });
        let name = |item: Option<&(&str, _)>| item.map_or("-", |item| item.0).to_owned();
        let pairs = super::pair_by_name(&old, &new, |item| *item).into_iter();
        pairs.map(|(old, new)| format!("{}>{}", name(old), name(new))).collect::<Vec<_>>().join(" ")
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
    fn stale_hints_are_harmless() {
        assert_eq!(pairs("b<a a", "b<a a"), "b>b a>a");
        assert_eq!(pairs("b<a a", "b a"), "b>b a>a");
        assert_eq!(pairs("b", "b<a"), "b>b");
        assert_eq!(pairs("b<a", "a<c"), "->a b>-");
        assert_eq!(pairs("b<a a", "a"), "a>a b>-");
    }
}
