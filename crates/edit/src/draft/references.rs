//! Which entries refer from one type to another. Nothing is ever taken out, so an answer may list
//! entries that have changed since.

use rustc_hash::FxHashMap;
use schemast_model::{Declaration, Entry, EntryId, TypeId};
use schemast_vocabulary::signature::{Head, Method};

use super::Draft;
use super::words::opaque_words;

#[derive(Default)]
pub(super) struct References {
    /// By the name of the type that is referred to.
    by_type: FxHashMap<String, Referrers>,
    /// For each word, the types whose opaque code has it, with the entry if the code is within one.
    opaque: FxHashMap<String, Vec<(TypeId, Option<EntryId>)>>,
}

#[derive(Default)]
pub(super) struct Referrers {
    /// The entries that name the type.
    all: Vec<EntryId>,
    /// The entries that take it in as a mixin.
    pub(super) mixin_uses: Vec<EntryId>,
    /// The edges that go through it.
    pub(super) through: Vec<EntryId>,
    /// The annotations that give it as a former name.
    pub(super) former_names: Vec<EntryId>,
    /// The edges that name one of its fields or edges, by that name.
    pub(super) by_member: FxHashMap<String, Vec<EntryId>>,
}

impl Draft<'_> {
    /// Of all types, which must have been read.
    pub(super) fn references(&mut self) -> &References {
        self.references.get_or_insert_with(|| {
            let mut references = References::default();
            for draft_type in self.types.values() {
                references.add_written(&draft_type.base);
                if draft_type.is_changed {
                    for entry in draft_type.all_entries() {
                        references.add_entry(entry);
                    }
                }
            }
            references
        })
    }
}

impl References {
    fn add_written(&mut self, declaration: &Declaration) {
        for list in &declaration.lists {
            for word in opaque_words(&list.opaque) {
                self.opaque.entry(word).or_default().push((declaration.id, None));
            }
        }
        for entry in declaration.all_entries() {
            self.add_entry(entry);
            for word in opaque_words(&entry.opaque) {
                self.opaque.entry(word).or_default().push((declaration.id, Some(entry.id)));
            }
        }
    }

    pub(super) fn add_entry(&mut self, entry: &Entry) {
        let chain = &entry.chain;
        for name in chain.named_types() {
            push_new(&mut self.referrers_mut(name).all, entry.id);
        }
        if let Some(name) = chain.text_of(Method::Through) {
            push_new(&mut self.referrers_mut(name).through, entry.id);
        }

        match chain.head {
            Head::Mixin => push_new(&mut self.referrers_mut(chain.name()).mixin_uses, entry.id),
            Head::RenamedFrom => {
                push_new(&mut self.referrers_mut(chain.str(0)).former_names, entry.id)
            }
            Head::To | Head::From => {
                let by_member = &mut self.referrers_mut(chain.edge_target()).by_member;
                for member in
                    chain.texts_of(Method::References).into_iter().chain(chain.inverse_name())
                {
                    push_new(by_member.entry(member.to_owned()).or_default(), entry.id);
                }
            }
            _ => {}
        }
    }

    fn referrers_mut(&mut self, type_name: &str) -> &mut Referrers {
        self.by_type.entry(type_name.to_owned()).or_default()
    }

    pub(super) fn to(&self, type_name: &str) -> Option<&Referrers> {
        self.by_type.get(type_name)
    }

    /// At least those entries that name a type, or that the files have naming it.
    pub(super) fn naming(&self, type_name: &str) -> &[EntryId] {
        self.to(type_name).map_or(&[], |referrers| &referrers.all)
    }

    /// The opaque code that has `word`, in any case.
    pub(super) fn opaque_with(&self, word: &str) -> &[(TypeId, Option<EntryId>)] {
        self.opaque.get(&word.to_lowercase()).map_or(&[], Vec::as_slice)
    }
}

/// An entry that changes again and again is listed once.
fn push_new(ids: &mut Vec<EntryId>, id: EntryId) {
    if ids.last() != Some(&id) {
        ids.push(id);
    }
}
