//! The entries that only one of two versions of a type has.

use rustc_hash::FxHashSet;
use schemast_model::{Declaration, GivenEntry, Model, Namesakes, WithMixins};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

/// An entry that changed is both lost and gained.
#[derive(Default)]
pub(super) struct Difference<'m> {
    pub(super) lost: Vec<GivenEntry<'m>>,
    pub(super) gained: Vec<GivenEntry<'m>>,
}

impl<'m> Difference<'m> {
    /// Among the entries in a type's own lists.
    pub(super) fn of_own(old: Option<&'m Declaration>, new: Option<&'m Declaration>) -> Self {
        Difference::between(old.map(WithMixins::alone), new.map(WithMixins::alone))
    }

    /// Among the entries of a type and its mixins.
    pub(super) fn with_mixins(before: &'m Model, after: &'m Model, type_name: &str) -> Self {
        let old = before.get(type_name).map(|declaration| before.with_mixins(declaration));
        let new = after.get(type_name).map(|declaration| after.with_mixins(declaration));
        Difference::between(old, new)
    }

    fn between(old: Option<WithMixins<'m>>, new: Option<WithMixins<'m>>) -> Self {
        let mut difference = Difference::default();
        if let Some((old, new)) = old.as_ref().zip(new.as_ref())
            && old.givers().map(|giver| giver.id).eq(new.givers().map(|giver| giver.id))
        {
            return difference;
        }

        for part in Part::ALL {
            let old_entries = old.as_ref().map_or(Vec::new(), |old| old.entries(part));
            let new_entries = new.as_ref().map_or(Vec::new(), |new| new.entries(part));
            difference.add_list(&old_entries, &new_entries);
        }
        difference
    }

    fn add_list(&mut self, old: &[GivenEntry<'m>], new: &[GivenEntry<'m>]) {
        // Most of a list stands where it stood, and that is quicker to compare than to pair.
        let same_count = old.iter().zip(new).take_while(|(old, new)| is_same(old, new)).count();
        let old = &old[same_count..];
        let new = &new[same_count..];

        let old_chains: Vec<&Chain> = old.iter().map(GivenEntry::chain).collect();
        let partners = Namesakes::pair(&old_chains, new.iter().map(GivenEntry::chain));
        let mut is_kept = vec![false; old.len()];
        for (given, partner) in new.iter().zip(partners) {
            match partner {
                Some(position) if is_same(&old[position], given) => is_kept[position] = true,
                _ => self.gained.push(*given),
            }
        }

        for (given, is_kept) in old.iter().zip(is_kept) {
            if !is_kept {
                self.lost.push(*given);
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lost.is_empty() && self.gained.is_empty()
    }

    /// Those that are lost, and then those that are gained.
    pub(super) fn entries(&self) -> impl Iterator<Item = GivenEntry<'m>> {
        self.lost.iter().chain(&self.gained).copied()
    }

    /// The fields and edges whose names are new.
    pub(super) fn new_members(&self) -> Vec<GivenEntry<'m>> {
        members_only_in(&self.gained, &self.lost)
    }

    /// The fields and edges whose names are gone.
    pub(super) fn lost_members(&self) -> Vec<GivenEntry<'m>> {
        members_only_in(&self.lost, &self.gained)
    }
}

/// The fields and edges among `entries` that have no namesake among `others`.
fn members_only_in<'m>(
    entries: &[GivenEntry<'m>],
    others: &[GivenEntry<'m>],
) -> Vec<GivenEntry<'m>> {
    let is_member =
        |given: &&GivenEntry<'m>| matches!(given.entry.part(), Part::Field | Part::Edge);
    let other_names: FxHashSet<&str> =
        others.iter().filter(is_member).map(GivenEntry::name).collect();
    let members = entries.iter().filter(is_member);
    members.filter(|given| !other_names.contains(given.name())).copied().collect()
}

/// A check says less of an entry that has opaque code, so that counts too.
fn is_same(old: &GivenEntry<'_>, new: &GivenEntry<'_>) -> bool {
    old.chain() == new.chain() && old.entry.opaque.is_empty() == new.entry.opaque.is_empty()
}
