//! The part of the model that one edit concerns.
//!
//! A mutator works on a [`Model`], and may look through all of it. If each edit of a long plan got the
//! whole model, the plan would cost the square of its length. So there it gets its surroundings: its
//! subject, what may refer to that, and what those need to be checked. Whatever else is wrong with such
//! a part is wrong both before and after the edit, and does not count.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemast_base::Result;
use schemast_model::{Entry, EntryId, Model, TypeId};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

use super::{Draft, collector};

/// How much of the model each edit is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sight {
    /// All of it. A single edit gets this, so that its errors can suggest any name.
    Whole,
    Surroundings,
}

/// What a rename or a removal is about.
#[derive(Default)]
pub(crate) struct Focus {
    pub(crate) type_name: String,
    /// Whether it is about the type itself, and so about all of its entries.
    pub(crate) is_whole_type: bool,
    /// The entries of the type that have this word are subjects.
    pub(crate) word: Option<String>,
    /// So are its namesakes of this entry.
    pub(crate) like: Option<Chain>,
    /// And so are these entries, of any type.
    pub(crate) entries: FxHashSet<EntryId>,
    /// Other names that matter, such as the new one of a rename.
    pub(crate) other_names: Vec<String>,
}

/// A model, and the entries for which it has all that may depend on them.
pub(crate) struct Surroundings {
    pub(crate) model: Model,
    /// `None` if the model is whole.
    subjects: Option<FxHashSet<EntryId>>,
}

impl Surroundings {
    /// Whether it shows all that an edit of these entries would reach. If not, they belong in the focus.
    pub(crate) fn covers(&self, mut entries: impl Iterator<Item = EntryId>) -> bool {
        self.subjects.as_ref().is_none_or(|subjects| entries.all(|id| subjects.contains(&id)))
    }
}

/// Entries by their types. A type may have none.
pub(super) type Selection = BTreeMap<TypeId, BTreeSet<EntryId>>;

impl Draft<'_> {
    /// What a rename or a removal needs to see. It reads all types.
    pub(crate) fn surroundings(&mut self, focus: &Focus) -> Result<Surroundings> {
        self.read_all()?;
        if self.sight == Sight::Whole {
            return Ok(Surroundings { model: self.whole_model(), subjects: None });
        }

        self.references();
        let references = self.references.as_ref().expect("they were built just above");
        let (selection, subjects) = collector::collect(self, references, focus);
        self.expect_up_to_date(selection.keys())?;
        Ok(Surroundings { model: self.model_of(&selection), subjects: Some(subjects) })
    }

    /// What an upsert needs to see: a type and its mixins, with at least their entries that speak of the
    /// same as one of `chains`, or are called by one of `names`. It reads no other type.
    pub(crate) fn namesakes(
        &mut self,
        id: TypeId,
        chains: &[Chain],
        names: &[&str],
    ) -> Result<Model> {
        if self.sight == Sight::Whole {
            return self.model_with_mixins(id);
        }

        let mut selection = Selection::new();
        for giver in self.read_givers(id)? {
            let giver = &self.types[&giver];
            let selected = selection.entry(giver.base.id).or_default();
            selected.extend(giver.entries(Part::Mixin).iter().map(|entry| entry.id));
            selected.extend(chains.iter().flat_map(|chain| giver.namesakes_of(chain)));
            selected.extend(names.iter().flat_map(|name| giver.members_named(name)));
        }
        Ok(self.model_of(&selection))
    }

    /// A type and its mixins, with all their entries. It reads no other type.
    pub(crate) fn model_with_mixins(&mut self, id: TypeId) -> Result<Model> {
        let givers = self.read_givers(id)?;
        let declarations = givers.iter().map(|giver| self.declaration(*giver));
        Ok(Model::new(declarations.collect(), Vec::new()))
    }

    /// Like [`givers`](Self::givers), for mixins that may not have been read.
    fn read_givers(&mut self, id: TypeId) -> Result<Vec<TypeId>> {
        let mut waiting = vec![id];
        let mut seen = FxHashSet::from_iter([id]);
        while let Some(giver) = waiting.pop() {
            let uses: Vec<Arc<Entry>> =
                self.types[&giver].entries(Part::Mixin).into_iter().cloned().collect();
            for entry in uses {
                let mixin = self.find(entry.chain.name())?;
                waiting.extend(mixin.filter(|mixin| seen.insert(*mixin)));
            }
        }

        let givers = self.givers(id);
        self.expect_up_to_date(&givers)?;
        Ok(givers)
    }

    /// A type, and the mixins that it takes in, directly or not.
    pub(super) fn givers(&self, id: TypeId) -> Vec<TypeId> {
        reachable(id, |giver| {
            let uses = self.types[&giver].entries(Part::Mixin).into_iter();
            uses.filter_map(|entry| self.id_of(entry.chain.name())).collect()
        })
    }

    fn whole_model(&self) -> Model {
        if let Some(base) = &self.base
            && self.changed_types.is_empty()
        {
            return base.clone();
        }
        let present = self.types.values().filter(|draft_type| !draft_type.is_removed);
        Model::new(present.map(|draft_type| draft_type.declaration()).collect(), Vec::new())
    }

    fn model_of(&self, selection: &Selection) -> Model {
        let declarations = selection.iter().map(|(id, entries)| {
            self.types[id].declaration_with(entries.iter().filter_map(|entry| self.entry(*entry)))
        });
        Model::new(declarations.collect(), Vec::new())
    }
}

/// `start`, and the types that `next` leads to from there, each once.
pub(super) fn reachable(start: TypeId, next: impl Fn(TypeId) -> Vec<TypeId>) -> Vec<TypeId> {
    let mut found = vec![start];
    let mut seen = FxHashSet::from_iter([start]);
    let mut done = 0;
    while let Some(&current) = found.get(done) {
        found.extend(next(current).into_iter().filter(|id| seen.insert(*id)));
        done += 1;
    }
    found
}
