//! What an upsert makes of one list of a type that exists.

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Result, codes};
use schemast_model::{Declaration, EntryId, GivenEntry, Namesakes, WithMixins};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::rules;
use schemast_vocabulary::signature::{Method, Part};

use super::{Mode, UpsertSchema};
use crate::draft::{Cause, Draft};
use crate::format::unsafe_edit;
use crate::mutators::merge::{counterpart, merge, substitute};
use crate::mutators::subject::{has_string, has_word};

/// One list, while the entries of an upsert are worked into it.
pub(super) struct ListUpsert<'u, 'm> {
    upsert: &'u UpsertSchema,
    owner: &'m Declaration,
    part: Part,
    is_replacing: bool,
    /// The new meaning of each entry that the list has, and then of those that it gets. `None` stands
    /// for one that the upsert does not speak of.
    slots: Vec<Option<Chain>>,
    existing_count: usize,
    namesakes: Namesakes,
    inherited: Vec<GivenEntry<'m>>,
    /// The slots that the given entries went to, in their order.
    given_order: Vec<usize>,
    /// The entries of mixins that already say what is asked for.
    satisfied_by: Vec<EntryId>,
    notices: Vec<Diagnostic>,
}

impl<'u, 'm> ListUpsert<'u, 'm> {
    pub(super) fn plan(
        upsert: &'u UpsertSchema,
        owner: &WithMixins<'m>,
        part: Part,
    ) -> Result<Self> {
        let list = owner.declaration.list(part);
        let is_replacing = upsert.mode == Mode::Replace && part != Part::Mixin;
        if is_replacing && let Some(opaque) = list.opaque.first() {
            let cause = format!(
                "the {} of `{}` cannot be replaced, since some are opaque code",
                part.method(),
                upsert.name
            );
            return Err(unsafe_edit(opaque.location().cloned(), cause).into());
        }

        // A type may take in a mixin that one of its mixins already does.
        let mut inherited = if part == Part::Mixin { Vec::new() } else { owner.entries(part) };
        inherited.retain(|given| given.giver.id != owner.declaration.id);

        let mut planned = ListUpsert {
            upsert,
            owner: owner.declaration,
            part,
            is_replacing,
            slots: vec![None; list.entries.len()],
            existing_count: list.entries.len(),
            namesakes: Namesakes::among(list.entries.iter().map(|entry| &entry.chain)),
            inherited,
            given_order: Vec::new(),
            satisfied_by: Vec::new(),
            notices: Vec::new(),
        };

        let given: Vec<&Chain> = upsert.given(part).collect();
        let given_namesakes = Namesakes::among(given.iter().copied());
        for (position, &new) in given.iter().enumerate() {
            rules::expect_known_modifiers(new)?;
            let mut earlier = given_namesakes.of(new).into_iter().filter(|&other| other < position);
            if !earlier.any(|other| given[other] == new) {
                planned.work_in(new)?;
            }
        }
        Ok(planned)
    }

    fn work_in(&mut self, new: &Chain) -> Result<()> {
        if let Some(position) = self.existing_counterpart(new) {
            let location = &self.owner.entries(self.part)[position].location;
            let old = self.meaning(position).clone();
            let changed = self.changed(&old, new);
            let changed = changed.map_err(|error| error.map(|fault| fault.at(location.clone())))?;
            self.put(position, changed);
            return Ok(());
        }
        if self.is_inherited(new)? {
            return Ok(());
        }

        self.expect_not_hidden(new)?;
        let (position, added) = match self.added_twin(new) {
            Some(position) => (position, merge(self.meaning(position), new)?),
            None => (self.slots.len(), new.clone()),
        };
        rules::expect_sound(&self.upsert.name, None, &added)?;
        self.put(position, added);
        Ok(())
    }

    fn put(&mut self, position: usize, meaning: Chain) {
        if position == self.slots.len() {
            self.slots.push(None);
        }
        self.namesakes.add(&meaning, position);
        if self.slots[position].replace(meaning).is_none() {
            self.given_order.push(position);
        }
    }

    fn meaning(&self, position: usize) -> &Chain {
        match &self.slots[position] {
            Some(chain) => chain,
            None => &self.owner.entries(self.part)[position].chain,
        }
    }

    /// The position of the entry that exists and that `new` speaks of.
    fn existing_counterpart(&self, new: &Chain) -> Option<usize> {
        let mut candidates = self.namesakes.of(new);
        candidates.retain(|&position| position < self.existing_count);
        // When replacing, each old entry serves one new one.
        if self.is_replacing {
            candidates.retain(|&position| self.slots[position].is_none());
        }

        let chains: Vec<&Chain> =
            candidates.iter().map(|&position| self.meaning(position)).collect();
        counterpart(&chains, new).map(|index| candidates[index])
    }

    /// The position of an annotation that this upsert has added, and that sets the same as `new`.
    fn added_twin(&self, new: &Chain) -> Option<usize> {
        if self.part != Part::Annotation {
            return None;
        }
        let mut added =
            self.namesakes.of(new).into_iter().filter(|&position| position >= self.existing_count);
        added.find(|&position| self.meaning(position).shares_subject(new))
    }

    /// What `new` makes of the entry that exists.
    fn changed(&mut self, old: &Chain, new: &Chain) -> Result<Chain> {
        let type_name = &self.upsert.name;
        let changed = match self.upsert.mode {
            Mode::Merge => merge(old, new)?,
            Mode::Replace => substitute(old, new),
            Mode::Append if old == new => old.clone(),
            Mode::Append => {
                let message =
                    format!("`{type_name}` already has {}, in another form", old.describe());
                let fault = Diagnostic::error(codes::DUPLICATE_NAME, message);
                return Err(fault.with_help("use `UpsertSchema` to change it").into());
            }
        };
        rules::expect_sound(type_name, Some(old), &changed)?;

        if let Some(field_type) = new.field_type()
            && old.head != new.head
            && changed.has(Method::SchemaType)
            && !new.has(Method::SchemaType)
        {
            let message = format!(
                "`{type_name}.{}` has another type now, and keeps its `schema_type`",
                new.name()
            );
            let spec = format!("{}:{field_type}:no-schema_type", new.name());
            let help = format!("`schemast upsert {type_name} {spec}` gives it the usual column");
            self.notices
                .push(Diagnostic::warning(codes::COLUMN_TYPE_KEPT, message).with_help(help));
        }

        let given_values: FxHashSet<String> = new.stored_enum_values().into_iter().collect();
        let mut kept_values = changed.stored_enum_values();
        kept_values.retain(|value| !given_values.contains(value));
        if !kept_values.is_empty() && !given_values.is_empty() {
            let path = format!("{type_name}.{}", new.name());
            let message = format!("`{path}` also keeps `{}`", kept_values.join("`, `"));
            let help = format!("`schemast remove {path}.VALUE` takes a value away");
            self.notices.push(Diagnostic::note(codes::VALUES_KEPT, message).with_help(help));
        }
        Ok(changed)
    }

    /// Whether a mixin already gives all that `new` asks for. One that gives it otherwise is an
    /// error, unless it is an annotation, which the type's own overrides.
    fn is_inherited(&mut self, new: &Chain) -> Result<bool> {
        let chains: Vec<&Chain> = self.inherited.iter().map(GivenEntry::chain).collect();
        let Some(position) = counterpart(&chains, new) else { return Ok(false) };
        let GivenEntry { giver, entry } = self.inherited[position];

        let is_given = match self.upsert.mode {
            Mode::Merge => merge(&entry.chain, new).is_ok_and(|merged| merged == entry.chain),
            Mode::Replace | Mode::Append => *new == entry.chain,
        };
        if is_given {
            self.satisfied_by.push(entry.id);
        }
        if is_given || self.part == Part::Annotation {
            return Ok(is_given);
        }

        let mixin = &giver.name;
        let message = format!(
            "`{}` has {} from the mixin `{mixin}`, in another form",
            self.upsert.name,
            new.describe()
        );
        let help = format!("upsert `{mixin}` to change it for every type that uses the mixin");
        Err(Diagnostic::error(codes::FROM_MIXIN, message)
            .at(entry.location.clone())
            .with_help(help)
            .into())
    }

    /// Opaque code may already give the entry that is about to be added.
    fn expect_not_hidden(&mut self, new: &Chain) -> Result<()> {
        for opaque in &self.owner.list(self.part).opaque {
            let location = opaque.location().cloned();
            let code = opaque.location().map_or("", |location| location.text());
            let has_its_name = match self.part {
                Part::Field | Part::Edge => has_string(code, new.name()),
                Part::Mixin => has_word(code, new.name()),
                Part::Index | Part::Annotation => false,
            };
            if has_its_name {
                let cause = format!("this opaque code may already give {}", new.describe());
                return Err(unsafe_edit(location, cause).into());
            }

            let message = format!(
                "the {} of `{}` include opaque code, which was kept as it is",
                self.part.method(),
                self.upsert.name
            );
            let notice = Diagnostic::warning(codes::OPAQUE, message).at(location);
            self.notices.push(notice.with_help("make sure that it does not give the same entries"));
        }
        Ok(())
    }

    /// The entries that the list gets.
    pub(super) fn added(&self) -> impl Iterator<Item = &Chain> {
        (self.existing_count..self.slots.len()).map(|position| self.meaning(position))
    }

    /// The entries that the list is to have.
    pub(super) fn outcome(&self) -> impl Iterator<Item = &Chain> {
        let staying = (0..self.slots.len()).filter(|&position| !self.goes(position));
        staying.map(|position| self.meaning(position))
    }

    fn goes(&self, position: usize) -> bool {
        self.is_replacing && self.slots[position].is_none()
    }

    /// Returns whether anything changes.
    pub(super) fn apply(self, draft: &mut Draft<'_>) -> bool {
        draft.notify(self.notices);
        for id in self.satisfied_by {
            draft.warn_of_opaque_calls(id);
        }

        let existing = self.owner.entries(self.part);
        let mut ids: Vec<EntryId> = existing.iter().map(|entry| entry.id).collect();
        let mut has_changes = false;

        for (position, new_meaning) in self.slots.into_iter().enumerate() {
            match (existing.get(position), new_meaning) {
                (None, Some(chain)) => ids.push(draft.add(self.owner.id, chain, Cause::Edit)),
                (Some(entry), Some(chain)) if chain != entry.chain => {
                    draft.set(entry.id, chain, Cause::Edit)
                }
                (Some(entry), Some(_)) => {
                    draft.warn_of_opaque_calls(entry.id);
                    continue;
                }
                (Some(entry), None) if self.is_replacing => {
                    let message =
                        format!("removed {} from `{}`", entry.chain.describe(), self.upsert.name);
                    draft.notify([Diagnostic::note(codes::REMOVED, message)]);
                    draft.remove(entry.id, Cause::Edit);
                }
                _ => continue,
            }
            has_changes = true;
        }

        if self.is_replacing && (has_changes || !self.given_order.is_sorted()) {
            let order = self.given_order.iter().map(|&position| ids[position]).collect();
            draft.set_order(self.owner.id, self.part, order);
            has_changes = true;
        }
        has_changes
    }
}
