//! Finds the surroundings of an edit: from its subject to what may depend on that, and from there to
//! what those entries refer to.

use rustc_hash::FxHashSet;
use schemast_model::{EntryId, TypeId, naming};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::references::{References, Referrers};
use super::surroundings::{Selection, reachable};
use super::words::ALWAYS_SEEN;
use super::{Draft, Focus};

/// Returns the entries to show, and those among them whose dependents are all there.
pub(super) fn collect(
    draft: &Draft<'_>,
    references: &References,
    focus: &Focus,
) -> (Selection, FxHashSet<EntryId>) {
    let mut collector = Collector {
        draft,
        references,
        selection: Selection::new(),
        subjects: FxHashSet::default(),
        seen: FxHashSet::default(),
        shaped: FxHashSet::default(),
        unsupported: Vec::new(),
    };
    collector.add_focus(focus);
    collector.add_support();
    (collector.selection, collector.subjects)
}

/// An entry as one type has it. The entry of a mixin means something else in each type that takes it in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Use {
    receiver: TypeId,
    entry: EntryId,
}

struct Collector<'d> {
    draft: &'d Draft<'d>,
    references: &'d References,
    selection: Selection,
    subjects: FxHashSet<EntryId>,
    seen: FxHashSet<Use>,
    /// The types that have been added with their mixins and their key.
    shaped: FxHashSet<TypeId>,
    /// The selected entries whose own references have not been followed yet.
    unsupported: Vec<Use>,
}

impl<'d> Collector<'d> {
    fn add_focus(&mut self, focus: &Focus) {
        let draft = self.draft;
        self.add_opaque_with(focus.word.as_ref().unwrap_or(&focus.type_name));
        if focus.is_whole_type {
            for name in focus.other_names.iter().chain([&focus.type_name]) {
                self.add_bearers_of_name(name);
            }
        }
        for &entry in &focus.entries {
            self.add_subject(entry, focus);
        }

        let Some(id) = draft.id_of(&focus.type_name) else { return };
        self.add_type(id);
        if focus.is_whole_type {
            for receiver in self.receivers(id) {
                self.add_whole_type(receiver);
            }
            for entry in draft.types[&id].all_entries() {
                self.subjects.insert(entry.id);
                if entry.chain.head == Head::RenamedFrom {
                    self.add_bearers_of_name(entry.chain.str(0));
                }
            }
            return;
        }

        for giver in draft.givers(id) {
            let giver = &draft.types[&giver];
            let mut found = focus.like.as_ref().map_or(Vec::new(), |like| giver.namesakes_of(like));
            found.extend(focus.word.iter().flat_map(|word| giver.with_word(word)));
            for entry in found {
                if entry.owner == id {
                    self.add_subject(entry, focus);
                } else {
                    self.add_entry(id, entry);
                }
            }
        }
    }

    /// The type of this name, and those that had it first.
    fn add_bearers_of_name(&mut self, type_name: &str) {
        self.add_type_named(type_name);
        for &hint in self.references.to(type_name).map_or(&[][..], |found| &found.former_names) {
            self.add_entry(hint.owner, hint);
        }
    }

    fn add_opaque_with(&mut self, word: &str) {
        for &(owner, entry) in self.references.opaque_with(word) {
            self.add_type(owner);
            if let Some(entry) = entry {
                self.add_entry(owner, entry);
            }
        }
    }

    /// Adds an entry and what may depend on it, in every type that has it.
    fn add_subject(&mut self, id: EntryId, focus: &Focus) {
        let Some(entry) = self.draft.entry(id) else { return };
        if !self.subjects.insert(id) {
            return;
        }

        // A mixin may give anything, and every edge that leads to a type depends on its key.
        let concerns_whole_type = match entry.chain.head {
            Head::Mixin | Head::SqlKey => true,
            Head::Field(_) => entry.chain.name() == "id",
            _ => false,
        };
        for receiver in self.receivers(id.owner) {
            if concerns_whole_type {
                self.add_whole_type(receiver);
            }
            self.add_entry(receiver, id);
            for name in names_of(&entry.chain).chain(focus.other_names.iter().map(String::as_str)) {
                self.add_mentions(receiver, name);
            }
            self.add_dependents_of_relation(Use { receiver, entry: id });
        }
        for name in &focus.other_names {
            self.add_opaque_with(name);
        }
    }

    fn add_whole_type(&mut self, receiver: TypeId) {
        let draft = self.draft;
        self.add_type(receiver);
        for giver in draft.givers(receiver) {
            for entry in draft.types[&giver].all_entries() {
                self.add_entry(receiver, entry.id);
                self.add_dependents_of_relation(Use { receiver, entry: entry.id });
            }
        }

        for &referrer in self.references.naming(&draft.types[&receiver].name) {
            for other in self.receivers(referrer.owner) {
                self.add_entry(other, referrer);
                self.add_dependents_of_relation(Use { receiver: other, entry: referrer });
            }
        }
    }

    /// An edge and its inverse are one relation. Indexes depend on either of them, and SQL depends on
    /// their key column, which may be in either table.
    fn add_dependents_of_relation(&mut self, edge: Use) {
        let draft = self.draft;
        if edge.entry.part != Part::Edge {
            return;
        }
        for end in self.inverses(edge).into_iter().chain([edge]) {
            let Some(entry) = draft.entry(end.entry) else { continue };
            let chain = &entry.chain;
            if end != edge {
                self.add_mentions(end.receiver, chain.name());
            }

            let derived = naming::key_column(&draft.types[&end.receiver].name, chain.name());
            let column = chain.text_of(Method::StorageKey).unwrap_or(&derived);
            for table in draft.id_of(chain.edge_target()).into_iter().chain([end.receiver]) {
                self.add_mentions(table, column);
            }
        }
    }

    /// Adds the entries that may refer to a field, an edge or a column of `receiver` by `name`.
    fn add_mentions(&mut self, receiver: TypeId, name: &str) {
        let draft = self.draft;
        for giver in draft.givers(receiver) {
            for &entry in draft.types[&giver].with_word(name) {
                self.add_entry(receiver, entry);
            }
        }

        let Some(referrers) = self.referrers(receiver) else { return };
        for &edge in referrers.by_member.get(name).into_iter().flatten().chain(&referrers.through) {
            for other in self.receivers(edge.owner) {
                self.add_entry(other, edge);
            }
        }
    }

    /// Adds what the selected entries refer to, and what that refers to.
    fn add_support(&mut self) {
        let draft = self.draft;
        while let Some(used) = self.unsupported.pop() {
            let Some(entry) = draft.entry(used.entry) else { continue };
            let chain = &entry.chain;
            for name in chain.named_types() {
                self.add_type_named(name);
            }
            for name in own_members_named_by(chain) {
                self.add_members(used.receiver, name);
            }
            if entry.part() != Part::Edge {
                continue;
            }

            for inverse in self.inverses(used) {
                self.add_entry(inverse.receiver, inverse.entry);
            }
            if let Some(target) = draft.id_of(chain.edge_target()) {
                for name in chain.texts_of(Method::References) {
                    self.add_members(target, name);
                }
            }
            if let Some(through) = chain.text_of(Method::Through).and_then(|name| draft.id_of(name))
            {
                for giver in draft.givers(through) {
                    for edge in draft.types[&giver].entries(Part::Edge) {
                        self.add_entry(through, edge.id);
                    }
                }
            }
        }
    }

    fn add_members(&mut self, receiver: TypeId, name: &str) {
        for member in self.members(receiver, name) {
            self.add_entry(receiver, member);
        }
    }

    fn add_entry(&mut self, receiver: TypeId, entry: EntryId) {
        if self.draft.entry(entry).is_none() || !self.seen.insert(Use { receiver, entry }) {
            return;
        }
        self.add_type(receiver);
        self.selection.entry(entry.owner).or_default().insert(entry);
        self.unsupported.push(Use { receiver, entry });
    }

    fn add_type_named(&mut self, name: &str) {
        if let Some(id) = self.draft.id_of(name) {
            self.add_type(id);
        }
    }

    /// Adds a type with its mixins, its key and the name of its table.
    fn add_type(&mut self, id: TypeId) {
        let draft = self.draft;
        if draft.types[&id].is_removed || !self.shaped.insert(id) {
            return;
        }
        for giver in draft.givers(id) {
            self.selection.entry(giver).or_default();
            for &entry in draft.types[&giver].with_word(ALWAYS_SEEN) {
                self.add_entry(id, entry);
            }
        }
        self.add_members(id, "id");
    }

    /// At least those fields and edges of a type that are called `name`.
    fn members(&self, receiver: TypeId, name: &str) -> Vec<EntryId> {
        let givers = self.draft.givers(receiver).into_iter();
        givers.flat_map(|giver| self.draft.types[&giver].members_named(name)).collect()
    }

    /// At least the edge that `edge` answers, or those that answer it.
    fn inverses(&self, edge: Use) -> Vec<Use> {
        let Some(entry) = self.draft.entry(edge.entry) else { return Vec::new() };
        let Some(target) = self.draft.id_of(entry.chain.edge_target()) else { return Vec::new() };

        let candidates = match entry.chain.inverse_name() {
            Some(name) => self.members(target, name),
            None => {
                let answers = self
                    .referrers(edge.receiver)
                    .and_then(|found| found.by_member.get(entry.chain.name()));
                let givers = self.draft.givers(target);
                answers
                    .into_iter()
                    .flatten()
                    .copied()
                    .filter(|id| givers.contains(&id.owner))
                    .collect()
            }
        };
        candidates.into_iter().map(|entry| Use { receiver: target, entry }).collect()
    }

    /// A type, and those that take it in, directly or not.
    fn receivers(&self, id: TypeId) -> Vec<TypeId> {
        reachable(id, |giver| {
            let uses = self.referrers(giver).map_or(&[][..], |found| &found.mixin_uses);
            let present = uses.iter().filter(|entry| self.draft.entry(**entry).is_some());
            present.map(|entry| entry.owner).collect()
        })
    }

    fn referrers(&self, id: TypeId) -> Option<&'d Referrers> {
        self.references.to(&self.draft.types[&id].name)
    }
}

/// The names by which others may refer to a field or an edge, and the one that it had first.
fn names_of(chain: &Chain) -> impl Iterator<Item = &str> {
    let mut names = Vec::new();
    if matches!(chain.head.part(), Part::Field | Part::Edge) {
        names.push(chain.name());
        names.extend(chain.text_of(Method::StorageKey));
        names.extend(chain.text_of(Method::RenamedFrom));
    }
    names.into_iter()
}

/// The fields and edges of its own type that an entry needs.
fn own_members_named_by(chain: &Chain) -> Vec<&str> {
    match chain.head {
        Head::IndexFields | Head::IndexEdges => chain.columns().concat(),
        Head::SqlKey => chain.args[0].strs(),
        Head::To | Head::From => {
            let mut names = chain.texts_of(Method::KeyFields);
            names.extend(chain.text_of(Method::Field));
            names
        }
        _ => Vec::new(),
    }
}
