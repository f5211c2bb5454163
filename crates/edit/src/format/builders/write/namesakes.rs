//! Finding an entry in a long list without comparing it with all the others.

use rustc_hash::FxHashMap;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

/// Positions in a list, by the names of the entries there. Indexes and annotations have no names,
/// so all of those go together.
#[derive(Default)]
pub(crate) struct Namesakes<'c>(FxHashMap<&'c str, Vec<usize>>);

impl<'c> Namesakes<'c> {
    pub(crate) fn among(chains: impl Iterator<Item = &'c Chain>) -> Self {
        let mut all = Namesakes::default();
        chains.enumerate().for_each(|(at, chain)| all.add(chain, at));
        all
    }

    pub(crate) fn add(&mut self, chain: &'c Chain, position: usize) {
        self.0.entry(name(chain)).or_default().push(position);
    }

    pub(crate) fn of(&self, chain: &Chain) -> impl Iterator<Item = usize> {
        self.0.get(name(chain)).into_iter().flatten().copied()
    }
}

fn name(chain: &Chain) -> &str {
    if matches!(chain.head.part(), Part::Index | Part::Annotation) { "" } else { chain.name() }
}
