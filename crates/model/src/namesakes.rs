//! Finding an entry in a long list without comparing it with all the others.

use rustc_hash::FxHashMap;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

/// Positions in a list, by what identifies the entries there. Two entries that are equal, or that
/// speak of the same thing, are namesakes. Some others are too, so callers still compare.
#[derive(Debug, Default)]
pub struct Namesakes(FxHashMap<String, Vec<usize>>);

impl Namesakes {
    /// Of the entries of one list.
    pub fn among<'c>(chains: impl Iterator<Item = &'c Chain>) -> Self {
        let mut namesakes = Namesakes::default();
        for (position, chain) in chains.enumerate() {
            namesakes.add(chain, position);
        }
        namesakes
    }

    /// Records that the entry at `position` is `chain`, besides whatever it was before.
    pub fn add(&mut self, chain: &Chain, position: usize) {
        for key in keys(chain).into_iter().flatten() {
            let positions = self.0.entry(key).or_default();
            if positions.last() != Some(&position) {
                positions.push(position);
            }
        }
    }

    /// The positions of the namesakes of `chain`, in order.
    pub fn of(&self, chain: &Chain) -> Vec<usize> {
        let mut positions = Vec::new();
        for key in keys(chain).into_iter().flatten() {
            positions.extend_from_slice(self.named(&key));
        }
        positions.sort_unstable();
        positions.dedup();
        positions
    }

    /// For each of `wanted`, the position of one of `chains` that equals it and serves no earlier one.
    pub fn pair<'c>(
        chains: &[&Chain],
        wanted: impl IntoIterator<Item = &'c Chain>,
    ) -> Vec<Option<usize>> {
        let namesakes = Namesakes::among(chains.iter().copied());
        let mut is_taken = vec![false; chains.len()];

        let mut partners = Vec::new();
        for chain in wanted {
            let mut candidates = namesakes.of(chain).into_iter();
            let partner =
                candidates.find(|&position| !is_taken[position] && chains[position] == chain);
            if let Some(position) = partner {
                is_taken[position] = true;
            }
            partners.push(partner);
        }
        partners
    }

    /// The positions of the fields, edges or mixins that are or were called `name`.
    pub fn named(&self, name: &str) -> &[usize] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }
}

/// What an entry is known by, and the name that an index or a check may have besides.
fn keys(chain: &Chain) -> [Option<String>; 2] {
    let given_name = |method| chain.text_of(method).map(str::to_owned);
    match (chain.head.part(), chain.head) {
        (Part::Mixin | Part::Field | Part::Edge, _) => [Some(chain.name().to_owned()), None],
        (Part::Index, _) => {
            [Some(chain.columns().concat().join(",")), given_name(Method::StorageKey)]
        }
        (Part::Annotation, Head::SqlCheck | Head::Custom) => {
            [Some(chain.str(0).to_owned()), given_name(Method::Named)]
        }
        (Part::Annotation, head) => [Some(head.name()), None],
    }
}
