//! A type together with the mixins that it takes in.

use rustc_hash::FxHashSet;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

use crate::{Declaration, Entry, Kind, Namesakes};

/// An entry, and the schema or mixin that has it in its own list.
#[derive(Debug, Clone, Copy)]
pub struct GivenEntry<'m> {
    /// The schema or mixin.
    pub giver: &'m Declaration,
    /// The entry.
    pub entry: &'m Entry,
}

impl<'m> GivenEntry<'m> {
    /// The meaning of the entry.
    pub fn chain(&self) -> &'m Chain {
        &self.entry.chain
    }

    /// The name of a field, an edge or a mixin.
    pub fn name(&self) -> &'m str {
        self.chain().name()
    }

    /// The column of a field.
    pub fn column(&self) -> &'m str {
        self.chain().text_of(Method::StorageKey).unwrap_or(self.name())
    }
}

/// A type, and the mixins that it takes in.
#[derive(Debug)]
pub struct WithMixins<'m> {
    /// The type.
    pub declaration: &'m Declaration,
    /// Each mixin once, and after the mixins that it takes in itself.
    pub mixins: Vec<&'m Declaration>,
    /// The entries that take in something that is no mixin of the model.
    pub missing: Vec<&'m Entry>,
    /// The entries that take in the type itself.
    pub cycles: Vec<&'m Entry>,
}

impl<'m> WithMixins<'m> {
    /// The type as if it had no mixins.
    pub fn alone(declaration: &'m Declaration) -> Self {
        WithMixins { declaration, mixins: Vec::new(), missing: Vec::new(), cycles: Vec::new() }
    }

    /// Looks mixins up with `find`, along the entries for which `is_followed` holds.
    pub fn new(
        declaration: &'m Declaration,
        find: impl Fn(&str) -> Option<&'m Declaration>,
        is_followed: impl Fn(&Entry) -> bool,
    ) -> Self {
        let mut found = WithMixins::alone(declaration);
        if declaration.entries(Part::Mixin).is_empty() {
            return found;
        }

        // A stack of our own, since a chain of mixins may be longer than recursion allows.
        let mut seen = FxHashSet::default();
        let mut path = vec![(declaration, declaration.entries(Part::Mixin).iter())];
        while let Some((current, uses)) = path.last_mut() {
            let Some(entry) = uses.next() else {
                if current.id != declaration.id {
                    found.mixins.push(current);
                }
                path.pop();
                continue;
            };
            if !is_followed(entry) {
                continue;
            }

            let mixin = find(entry.chain.name()).filter(|mixin| mixin.kind == Kind::Mixin);
            let Some(mixin) = mixin else {
                found.missing.push(entry);
                continue;
            };
            if mixin.name == declaration.name {
                found.cycles.push(entry);
            } else if seen.insert(mixin.id) {
                path.push((mixin, mixin.entries(Part::Mixin).iter()));
            }
        }
        found
    }

    /// The name of the type.
    pub fn name(&self) -> &'m str {
        &self.declaration.name
    }

    /// The mixins, and then the type.
    pub fn givers(&self) -> impl Iterator<Item = &'m Declaration> {
        self.mixins.iter().copied().chain([self.declaration])
    }

    /// The entries of one list, those of the mixins first. A later annotation overrides an earlier one.
    pub fn entries(&self, part: Part) -> Vec<GivenEntry<'m>> {
        let count = self.givers().map(|giver| giver.entries(part).len()).sum();
        let mut entries = Vec::with_capacity(count);
        for giver in self.givers() {
            entries.extend(giver.entries(part).iter().map(|entry| GivenEntry { giver, entry }));
        }
        if part == Part::Annotation { self.effective_annotations(&entries) } else { entries }
    }

    /// The annotation with this head that counts, if there is one.
    pub fn annotation(&self, head: Head) -> Option<GivenEntry<'m>> {
        self.entries(Part::Annotation).into_iter().find(|given| given.chain().head == head)
    }

    fn effective_annotations(&self, annotations: &[GivenEntry<'m>]) -> Vec<GivenEntry<'m>> {
        let namesakes = Namesakes::among(annotations.iter().map(GivenEntry::chain));
        let mut effective = Vec::new();
        for (position, given) in annotations.iter().enumerate() {
            // A mixin's former name is its own business.
            let is_private =
                given.chain().head == Head::RenamedFrom && given.giver.id != self.declaration.id;
            let is_overridden = namesakes.of(given.chain()).into_iter().any(|other| {
                other > position && annotations[other].chain().shares_subject(given.chain())
            });
            if !is_private && !is_overridden {
                effective.push(*given);
            }
        }
        effective
    }

    /// Whether opaque code or a missing mixin may add to this list.
    pub fn may_have_more(&self, part: Part) -> bool {
        let hides_entries = |giver: &Declaration| {
            !giver.list(part).opaque.is_empty() || !giver.list(Part::Mixin).opaque.is_empty()
        };
        !self.missing.is_empty() || self.givers().any(hides_entries)
    }
}
