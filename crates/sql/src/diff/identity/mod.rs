//! Which old thing is which new one, among the types, the fields of a type or the values of a field.
//!
//! The evidence is names, `renamed_from` hints and names in the database. A hint holds the first name
//! that a thing had, so once a name is used again, two things have one lineage. What the evidence does
//! not settle is a [`Doubt`], and never a guess.

#[cfg(test)]
mod tests;

use std::collections::HashMap;

/// A type, a field, an edge or an enum value.
pub(super) struct Item<'t> {
    /// For an edge, the present name of the type that declares it. Only items of one scope share a
    /// lineage.
    pub(super) scope: &'t str,
    pub(super) name: &'t str,
    pub(super) hint: Option<&'t str>,
    /// The names that it gave up while a sibling had the same first name.
    pub(super) former_names: &'t [String],
    /// The name of its table or its column.
    pub(super) stored_as: &'t str,
    /// Whether someone chose `stored_as`, so that it says something of its own.
    pub(super) has_storage_key: bool,
    /// For a field, the edge that keeps its key in it. `--rename` may call it by that name too.
    pub(super) edge: Option<&'t str>,
}

impl<'t> Item<'t> {
    fn first_name(&self) -> (&'t str, &'t str) {
        (self.scope, self.hint.unwrap_or(self.name))
    }

    fn full_name(&self) -> (&'t str, &'t str) {
        (self.scope, self.name)
    }

    fn is_twin_of(&self, other: &Item<'_>) -> bool {
        self.full_name() == other.full_name() && self.has_hints_of(other)
    }

    fn has_hints_of(&self, other: &Item<'_>) -> bool {
        self.hint == other.hint && self.former_names == other.former_names
    }

    /// Whether the first name that it gave up since `old` was recorded is that of `old`.
    fn continues(&self, old: &Item<'_>) -> bool {
        let since = self.former_names.strip_prefix(old.former_names);
        self.first_name() == old.first_name()
            && since.and_then(<[String]>::first).is_some_and(|name| name == old.name)
    }
}

pub(super) struct Siblings<'a, 't> {
    pub(super) old: &'a [Item<'t>],
    pub(super) new: &'a [Item<'t>],
    /// Whether both lists are in the order of the source, which a rename keeps.
    pub(super) is_ordered: bool,
    /// Whether the items at two positions agree in what a rename leaves alone, such as their type.
    pub(super) are_alike: &'a dyn Fn(usize, usize) -> bool,
    /// Whether the user expects something to be dropped.
    pub(super) expects_loss: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Evidence {
    /// `--rename` says so.
    Told,
    /// They had the same first name.
    Lineage,
    /// They have the same name, or the hint of the new one is the name of the old one.
    Name,
    /// They have the same name in the database.
    Storage,
}

/// An old item and a new one, by their positions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Link {
    pub(super) old: usize,
    pub(super) new: usize,
    pub(super) evidence: Evidence,
}

/// An old item, and the new one that it became, unless it was removed.
pub(super) type Reading = (usize, Option<usize>);

/// Two readings that exclude each other, and that both fit.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Doubt(pub(super) [Reading; 2]);

impl<'t> Siblings<'_, 't> {
    /// The items that stay, in the order of the new ones. `told` is what the user has settled.
    pub(super) fn identify(&self, told: &[Reading]) -> Result<Vec<Link>, Vec<Doubt>> {
        let mut settled = Settled::new(self);
        for &(old, new) in told {
            settled.is_old_taken[old] = true;
            if let Some(new) = new {
                settled.add(Link { old, new, evidence: Evidence::Told });
            }
        }

        let mut candidates = self.candidates();
        candidates.retain(|link| settled.is_open(link));
        let mut doubts = Vec::new();
        let mut groups = connected(candidates);
        while let Some(mut group) = groups.pop() {
            if let [link] = group[..] {
                settled.add(link);
            } else if let Some(link) = self.only_heir(&group) {
                settled.add(link);
                group.retain(|link| settled.is_open(link));
                groups.extend(connected(group));
            } else if let Some(links) =
                self.by_former_names(&group).or_else(|| self.unmoved(&group))
            {
                for link in links {
                    settled.add(link);
                }
            } else {
                doubts.extend(rivals(&group));
            }
        }
        if !doubts.is_empty() {
            return Err(doubts);
        }

        self.pair_the_rest(&mut settled, Evidence::Name, Item::full_name);
        self.pair_the_rest(&mut settled, Evidence::Storage, |item| ("", item.stored_as));
        let mut links = settled.links;
        links.sort_by_key(|link| link.new);

        for link in links.iter().filter(|link| self.is_renamed_back(link)) {
            if !self.looks_renamed(link, &links) {
                doubts.push(Doubt([(link.old, Some(link.new)), (link.old, None)]));
            }
        }
        if doubts.is_empty() { Ok(links) } else { Err(doubts) }
    }

    /// Whether the item has its first name again, which leaves no hint. To remove it, and to add another
    /// under that name, gives the same source.
    pub(super) fn is_renamed_back(&self, link: &Link) -> bool {
        let old = &self.old[link.old];
        let new = &self.new[link.new];
        link.evidence == Evidence::Lineage
            && new.hint.is_none()
            && old.name != new.name
            && !(old.has_storage_key && old.stored_as == new.stored_as)
    }

    /// A rename changes neither the type of an item nor its place.
    fn looks_renamed(&self, link: &Link, all: &[Link]) -> bool {
        let has_moved = all.iter().any(|other| (other.old < link.old) != (other.new < link.new));
        (self.are_alike)(link.old, link.new)
            && !(self.is_ordered && has_moved)
            && !self.expects_loss
    }

    /// Every pair that some history of edits could have led to.
    fn candidates(&self) -> Vec<Link> {
        let mut by_first_name: HashMap<_, Vec<usize>> = HashMap::new();
        let mut by_name = HashMap::new();
        let mut by_storage = HashMap::new();
        for (position, item) in self.old.iter().enumerate() {
            by_first_name.entry(item.first_name()).or_default().push(position);
            by_name.insert(item.full_name(), position);
            by_storage.insert(item.stored_as, position);
        }

        let mut links = Vec::new();
        for (new, item) in self.new.iter().enumerate() {
            let mut olds = Vec::new();
            for &old in by_first_name.get(&item.first_name()).into_iter().flatten() {
                olds.push((old, Evidence::Lineage));
            }
            // The old item's hint was deleted, and then it may have been renamed again.
            if let Some(&old) = by_name.get(&item.first_name())
                && item.hint.is_none_or(|hint| hint != item.name && !self.has_twin(old, new))
            {
                olds.push((old, Evidence::Name));
            }
            if let Some(&old) = by_storage.get(item.stored_as)
                && (item.has_storage_key || self.old[old].has_storage_key)
            {
                olds.push((old, Evidence::Storage));
            }

            let start = links.len();
            for (old, evidence) in olds {
                if links[start..].iter().all(|link: &Link| link.old != old) {
                    links.push(Link { old, new, evidence });
                }
            }
        }
        links
    }

    /// Whether either item stands unchanged on the other side.
    fn has_twin(&self, old: usize, new: usize) -> bool {
        self.new.iter().any(|item| item.is_twin_of(&self.old[old]))
            || self.old.iter().any(|item| item.is_twin_of(&self.new[new]))
    }

    /// The one new item whose hint leads to an old item and nowhere else. Whatever else has that item's
    /// name now was added after the rename.
    fn only_heir(&self, group: &[Link]) -> Option<Link> {
        let is_claim =
            |link: &Link| link.evidence == Evidence::Lineage && self.new[link.new].hint.is_some();
        let is_alone = |claim: &Link| {
            let mut others = group.iter().filter(|other| *other != claim);
            others.all(|other| {
                // A column that another item takes over by its storage key may hold that item's values.
                let is_rival = is_claim(other)
                    || other.evidence == Evidence::Storage && self.new[other.new].has_storage_key;
                other.new != claim.new && !(other.old == claim.old && is_rival)
            })
        };
        group.iter().copied().find(|link| is_claim(link) && is_alone(link))
    }

    /// The pairs among items of one first name, if their former names account for all of them.
    fn by_former_names(&self, group: &[Link]) -> Option<Vec<Link>> {
        let shares_item = |a: &Link, b: &Link| a.old == b.old || a.new == b.new;
        let mut links: Vec<Link> = group.to_vec();
        links.retain(|link| self.new[link.new].continues(&self.old[link.old]));
        // An item that was alone with its first name recorded nothing when it was renamed.
        let had_sibling = |link: &Link| {
            let first_name = self.old[link.old].first_name();
            self.old.iter().filter(|item| item.first_name() == first_name).count() > 1
        };
        if links.is_empty() || rivals(&links).is_some() || !links.iter().all(had_sibling) {
            return None;
        }

        let mut rest: Vec<Link> = group.to_vec();
        rest.retain(|link| !links.iter().any(|taken| shares_item(link, taken)));
        let twins = rest.iter().filter(|link| self.new[link.new].is_twin_of(&self.old[link.old]));
        links.extend(twins);
        rest.iter().all(|link| links.iter().any(|taken| shares_item(link, taken))).then_some(links)
    }

    /// Each old item of the group with its namesake, if nothing suggests that they changed places.
    fn unmoved(&self, group: &[Link]) -> Option<Vec<Link>> {
        let is_straight = |link: &Link| {
            let old = &self.old[link.old];
            let new = &self.new[link.new];
            old.full_name() == new.full_name()
                && old.stored_as == new.stored_as
                && (new.hint.is_none() || new.has_hints_of(old))
        };
        let (mut straight, crossed): (Vec<Link>, Vec<Link>) =
            group.iter().partition(|link| is_straight(link));
        let has_lost_hints =
            straight.iter().any(|link| self.old[link.old].hint != self.new[link.new].hint);

        for link in &crossed {
            let namesake = straight.iter().find(|other| other.old == link.old)?;
            let is_added = straight.iter().all(|other| other.new != link.new);
            if is_added && (has_lost_hints || self.new[link.new].hint.is_some()) {
                return None;
            }
            let fits_crossed = (self.are_alike)(link.old, link.new);
            let fits_straight = (self.are_alike)(namesake.old, namesake.new);
            if fits_crossed && !fits_straight {
                return None;
            }
            // Without an order, only their looks tell deleted hints from names that were swapped back.
            if has_lost_hints && !self.is_ordered && (fits_crossed || !fits_straight) {
                return None;
            }
        }

        straight.sort_by_key(|link| link.new);
        if self.is_ordered && !straight.is_sorted_by_key(|link| link.old) {
            return None;
        }
        Some(straight.into_iter().map(|link| Link { evidence: Evidence::Name, ..link }).collect())
    }

    fn pair_the_rest(
        &self,
        settled: &mut Settled,
        evidence: Evidence,
        key: fn(&Item<'t>) -> (&'t str, &'t str),
    ) {
        let open = (0..self.old.len()).filter(|&old| !settled.is_old_taken[old]);
        let mut open: HashMap<_, usize> = open.map(|old| (key(&self.old[old]), old)).collect();
        for (new, item) in self.new.iter().enumerate() {
            if !settled.is_new_taken[new]
                && let Some(old) = open.remove(&key(item))
            {
                settled.add(Link { old, new, evidence });
            }
        }
    }
}

struct Settled {
    links: Vec<Link>,
    is_old_taken: Vec<bool>,
    is_new_taken: Vec<bool>,
}

impl Settled {
    fn new(siblings: &Siblings<'_, '_>) -> Settled {
        Settled {
            links: Vec::new(),
            is_old_taken: vec![false; siblings.old.len()],
            is_new_taken: vec![false; siblings.new.len()],
        }
    }

    fn add(&mut self, link: Link) {
        self.is_old_taken[link.old] = true;
        self.is_new_taken[link.new] = true;
        self.links.push(link);
    }

    fn is_open(&self, link: &Link) -> bool {
        !self.is_old_taken[link.old] && !self.is_new_taken[link.new]
    }
}

/// The links in groups, so that no item is in two groups.
fn connected(links: Vec<Link>) -> Vec<Vec<Link>> {
    let mut by_old: HashMap<usize, Vec<Link>> = HashMap::new();
    let mut by_new: HashMap<usize, Vec<Link>> = HashMap::new();
    for link in &links {
        by_old.entry(link.old).or_default().push(*link);
        by_new.entry(link.new).or_default().push(*link);
    }

    let mut groups = Vec::new();
    for start in links {
        let mut group = Vec::new();
        let mut olds_to_visit = vec![start.old];
        while let Some(old) = olds_to_visit.pop() {
            for link in by_old.remove(&old).into_iter().flatten() {
                let neighbours = by_new.remove(&link.new).into_iter().flatten();
                olds_to_visit.extend(neighbours.map(|neighbour| neighbour.old));
                group.push(link);
            }
        }
        if !group.is_empty() {
            group.sort_by_key(|link| (link.old, link.new));
            groups.push(group);
        }
    }
    groups
}

/// Two links of the group that share an item.
fn rivals(group: &[Link]) -> Option<Doubt> {
    group.iter().enumerate().find_map(|(position, first)| {
        let mut later = group[position + 1..].iter();
        let second = later.find(|link| link.old == first.old || link.new == first.new)?;
        Some(Doubt([first, second].map(|link| (link.old, Some(link.new)))))
    })
}
