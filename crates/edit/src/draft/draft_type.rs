//! One type of a draft: the declaration that the files have, and what has changed since.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_model::{Declaration, Entry, EntryId, EntryList, Namesakes};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

use super::words::words_of;

/// Why an entry changes. Of several causes, the last in this order counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// A type that it names has another name.
    TypeName,
    /// It follows a rename in some other way, or is what is renamed.
    Rename,
    /// An upsert or a removal.
    Edit,
}

pub(super) struct DraftType {
    pub(super) base: Arc<Declaration>,
    pub(super) name: String,
    /// The doc comment that an edit has set.
    pub(super) comment: Option<String>,
    pub(super) is_changed: bool,
    pub(super) is_removed: bool,
    pub(super) lists: [DraftList; 5],
    /// For each word, the entries that have it or once did.
    by_word: OnceLock<FxHashMap<String, Vec<EntryId>>>,
}

#[derive(Default)]
pub(super) struct DraftList {
    /// The changed entries by their positions. `None` is one that is gone.
    pub(super) changed: BTreeMap<usize, (Option<Arc<Entry>>, Cause)>,
    /// How many entries were added after those that are written.
    added: usize,
    /// The order that an edit asked for. Entries that were added since come after these.
    pub(super) order: Option<Vec<EntryId>>,
    namesakes: OnceLock<Namesakes>,
}

impl DraftType {
    pub(super) fn new(base: Arc<Declaration>) -> DraftType {
        DraftType {
            name: base.name.clone(),
            base,
            comment: None,
            is_changed: false,
            is_removed: false,
            lists: Default::default(),
            by_word: OnceLock::new(),
        }
    }

    pub(super) fn list(&self, part: Part) -> &DraftList {
        &self.lists[part as usize]
    }

    pub(super) fn id_at(&self, part: Part, position: usize) -> EntryId {
        EntryId { owner: self.base.id, part, position }
    }

    /// The entry as the files have it, if they do.
    pub(super) fn written_entry(&self, id: EntryId) -> Option<&Arc<Entry>> {
        self.base.entries(id.part).get(id.position)
    }

    pub(super) fn written_ids(&self) -> impl Iterator<Item = EntryId> {
        self.base.all_entries().map(|entry| entry.id)
    }

    /// The entry as it is now, unless it is gone.
    pub(super) fn entry(&self, id: EntryId) -> Option<&Arc<Entry>> {
        if self.is_removed {
            return None;
        }
        match self.list(id.part).changed.get(&id.position) {
            Some((entry, _)) => entry.as_ref(),
            None => self.written_entry(id),
        }
    }

    /// The entries of a list as they are now, in the order that they are to have.
    pub(super) fn entries(&self, part: Part) -> Vec<&Arc<Entry>> {
        let list = self.list(part);
        let length = self.base.entries(part).len() + list.added;
        let by_position = (0..length).map(|position| self.id_at(part, position));

        let Some(order) = &list.order else {
            return by_position.filter_map(|id| self.entry(id)).collect();
        };
        let ordered: FxHashSet<&EntryId> = order.iter().collect();
        let later = by_position.filter(|id| !ordered.contains(id));
        order.iter().copied().chain(later).filter_map(|id| self.entry(id)).collect()
    }

    pub(super) fn all_entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        Part::ALL.into_iter().flat_map(|part| self.entries(part))
    }

    /// At least those entries that speak of the same thing as `chain`.
    pub(super) fn namesakes_of(&self, chain: &Chain) -> Vec<EntryId> {
        let part = chain.head.part();
        let positions = self.namesakes(part).of(chain).into_iter();
        positions.map(|position| self.id_at(part, position)).collect()
    }

    /// At least those fields and edges that are called `name`.
    pub(super) fn members_named(&self, name: &str) -> Vec<EntryId> {
        let mut found = Vec::new();
        for part in [Part::Field, Part::Edge] {
            let positions = self.namesakes(part).named(name).iter();
            found.extend(positions.map(|&position| self.id_at(part, position)));
        }
        found
    }

    fn namesakes(&self, part: Part) -> &Namesakes {
        self.list(part).namesakes.get_or_init(|| {
            let mut namesakes = Namesakes::default();
            for entry in self.entries(part) {
                namesakes.add(&entry.chain, entry.id.position);
            }
            namesakes
        })
    }

    /// At least those entries that have `word` among their [words](words_of), in any case.
    pub(super) fn with_word(&self, word: &str) -> &[EntryId] {
        let by_word = self.by_word.get_or_init(|| {
            let mut by_word = FxHashMap::default();
            for entry in self.all_entries() {
                index_words(&mut by_word, entry);
            }
            by_word
        });
        by_word.get(&word.to_lowercase()).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, chain: Chain, cause: Cause) -> EntryId {
        let part = chain.head.part();
        let id = self.id_at(part, self.base.entries(part).len() + self.list(part).added);
        self.lists[part as usize].added += 1;

        let location = self.base.location.clone();
        let entry = Entry {
            id,
            chain,
            location,
            source_map: Vec::new(),
            opaque: Vec::new(),
            is_indirect: false,
        };
        self.put(id, Some(entry), cause);
        id
    }

    /// Gives an entry another meaning, or with `None` removes it.
    pub(super) fn set(&mut self, id: EntryId, chain: Option<Chain>, cause: Cause) {
        let Some(current) = self.entry(id) else { return };
        let entry = chain.map(|chain| current.with_chain(chain));
        let earlier_cause = self.list(id.part).changed.get(&id.position).map(|(_, cause)| *cause);
        self.put(id, entry, cause.max(earlier_cause.unwrap_or(cause)));
    }

    fn put(&mut self, id: EntryId, entry: Option<Entry>, cause: Cause) {
        let list = &mut self.lists[id.part as usize];
        if let Some(entry) = &entry {
            if let Some(namesakes) = list.namesakes.get_mut() {
                namesakes.add(&entry.chain, id.position);
            }
            if let Some(by_word) = self.by_word.get_mut() {
                index_words(by_word, entry);
            }
        }
        list.changed.insert(id.position, (entry.map(Arc::new), cause));
    }

    pub(super) fn set_order(&mut self, part: Part, order: Vec<EntryId>) {
        self.lists[part as usize].order = Some(order);
    }

    /// The type as it is now.
    pub(super) fn declaration(&self) -> Arc<Declaration> {
        if self.is_changed { self.declaration_with(self.all_entries()) } else { self.base.clone() }
    }

    /// The type as if it had only these of its entries.
    pub(super) fn declaration_with<'e>(
        &self,
        entries: impl Iterator<Item = &'e Arc<Entry>>,
    ) -> Arc<Declaration> {
        let base = &self.base;
        let mut lists = Part::ALL
            .map(|part| EntryList { entries: Vec::new(), opaque: base.list(part).opaque.clone() });
        for entry in entries {
            lists[entry.part() as usize].entries.push(entry.clone());
        }

        Arc::new(Declaration {
            id: base.id,
            name: self.name.clone(),
            kind: base.kind,
            comment: self.comment.as_ref().or(base.comment.as_ref()).cloned(),
            location: base.location.clone(),
            body_location: base.body_location.clone(),
            lists,
        })
    }
}

fn index_words(by_word: &mut FxHashMap<String, Vec<EntryId>>, entry: &Entry) {
    for word in words_of(entry) {
        let ids = by_word.entry(word).or_default();
        if ids.last() != Some(&entry.id) {
            ids.push(entry.id);
        }
    }
}
