//! The edits for the fields and edges of one type.

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Result, codes};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::Method;
use schemast_vocabulary::{Annotation, Edge, EnumValue, Field};

use super::by_number::is_renamed_on_both_sides;
use super::contrast::type_word;
use super::edits::Phase;
use super::existing::{ExistingEntry, Giver, kind_of};
use super::found::{Claim, FoundEntry, ValueChanges};
use super::matching::EntryMatch;
use super::outline::{EntryKind, Numbering, Recognition};
use super::record::Record;
use super::removed::RemovedEntry;
use super::three_way::Modifiers;
use super::types::TypePlanner;
use super::whole::keep_what_renames_gave;
use crate::{Context, Mutator, Remove, Rename};

impl<'a> TypePlanner<'_, 'a> {
    pub(super) fn merge_entries(&mut self, entries: Vec<FoundEntry>, last_record: Option<&Record>) {
        let matched = self.matched;
        let final_names: FxHashSet<&str> =
            matched.entries.iter().map(|entry| entry.name.as_str()).collect();
        let existing = matched.entries.iter().filter_map(|entry| entry.existing.as_ref());
        let imported = existing.filter(|entry| entry.was_imported());
        let highest_imported = imported.filter_map(|entry| entry.mark.number).max();

        for (entry, mut found) in matched.entries.iter().zip(entries) {
            set_name(&mut found.chain, &entry.name);
            self.references.follow(&mut found.chain);

            let Some(existing) = &entry.existing else {
                match RemovedEntry::of(entry, &found, last_record) {
                    Some(removed) if removed.has_changed => {
                        self.warn_of_removed(entry, &entry.name)
                    }
                    Some(_) => {}
                    None => self.add_entry(entry, found, highest_imported),
                }
                continue;
            };
            match (existing.giver, existing.chain) {
                (Giver::Itself, Some(current)) => {
                    self.rename_entry(entry, existing.name, &final_names);
                    self.change_entry(entry, &existing.mark.record, current, found);
                }
                (Giver::Mixin(mixin), Some(current)) => {
                    self.leave_to_mixin(entry, mixin, current, &found);
                }
                (Giver::Implicit, _) | (_, None) => {}
            }
        }
    }

    /// `name` is that of the entry, or the path from the type to one of its values.
    fn warn_of_removed(&mut self, entry: &EntryMatch<'a>, name: &str) {
        let message = format!("`{}.{name}` was removed by hand, and stays away", self.matched.name);
        let notice = Diagnostic::warning(codes::EDITED_BY_HAND, message)
            .with_help("upsert it to have it back");
        self.edits.notices.push(notice.at(entry.outline.origin.location()));
    }

    fn add_entry(
        &mut self,
        entry: &EntryMatch<'a>,
        found: FoundEntry,
        highest_imported: Option<i64>,
    ) {
        // One that was deleted in an editor has left no record, but new ones seldom have low numbers.
        if entry.outline.number.is_some() && entry.outline.number < highest_imported {
            let message = format!("`{}` gets `{}`", self.matched.name, entry.name);
            let notice = Diagnostic::note(codes::ADDED_BY_IMPORT, message)
                .with_help("if you had deleted it, `schemast remove` keeps it away");
            self.edits.notices.push(notice.at(entry.outline.origin.location()));
        }

        match found.claim {
            Claim::Changes { stamp, .. } => self.upsert_entry(stamped(found.chain, stamp)),
            Claim::Set { .. } | Claim::Nothing => self.upsert_entry(found.chain),
        }
        if let Some(companion) = found.companion {
            self.upsert_entry(companion.0);
        }
    }

    pub(super) fn upsert_entry(&mut self, chain: Chain) {
        match kind_of(&chain) {
            EntryKind::Field => self.upsert(|upsert| upsert.field(Field(chain))),
            EntryKind::Edge => self.upsert(|upsert| upsert.edge(Edge(chain))),
        }
    }

    /// Follows a rename that was made in the source.
    fn rename_entry(&mut self, entry: &EntryMatch<'a>, name: &str, final_names: &FxHashSet<&str>) {
        if let Recognition::ByNumber(numbering) = self.matches.recognition
            && is_renamed_on_both_sides(entry, numbering)
        {
            let what = format!("the name of `{}.{name}`", self.matched.name);
            self.warn_of_conflict(&entry.outline.origin, &what);
        }
        if name == entry.name {
            return;
        }
        let type_name = &self.matched.name;
        let origin = &entry.outline.origin;

        let mut path = format!("{type_name}.{name}");
        if final_names.contains(name) {
            let aside = format!("{name}_renamed_{}", entry.outline.number.unwrap_or_default());
            self.edits.push(Phase::RenameAside, origin, Rename::new(&path, &aside));
            path = format!("{type_name}.{aside}");
        }
        self.edits.push(Phase::RenameEntry, origin, Rename::new(&path, &entry.name));
    }

    fn change_entry(
        &mut self,
        entry: &EntryMatch<'a>,
        last_record: &Record,
        current: &Chain,
        found: FoundEntry,
    ) {
        let mut chain = found.chain;
        if let Some(source) = self.whole_source {
            self.merge_whole_entry(source, entry, current, chain);
            return;
        }

        match found.claim {
            Claim::Nothing => {}
            Claim::Set { speaks_for } => {
                for name in speaks_for {
                    if has_modifier(current, name) && !has_modifier(&chain, name) {
                        chain = chain.without(name);
                    }
                }
                let subject = format!("`{}.{}`", self.matched.name, entry.name);
                self.warn_of_overwriting(&subject, current, &chain);
                self.upsert_entry(chain);
            }
            Claim::Changes { record, stamp } => {
                list_values_that_stay(current, &found.value_changes, &mut chain);
                self.change_values(entry, found.value_changes);

                let is_settled = record == *last_record
                    && current.annotations().contains(&&stamp)
                    && chain.annotations().is_empty()
                    && current.named_types().next() == chain.named_types().next();
                if is_settled {
                    return;
                }

                self.warn_of_other_type(entry, [last_record, &record], current, &chain);
                let conflicts = Modifiers::new(last_record, &record, current).reduce(&mut chain);
                // What differs at the first import is no change of the source.
                if !last_record.is_empty() {
                    for method in conflicts {
                        let what = format!("`{}`", method.name());
                        self.warn_of_conflict(&entry.outline.origin, &what);
                    }
                }
                if chain.is_edge() && chain.edge_target() != self.matched.name {
                    self.remove_companion(current.name());
                }
                self.upsert_entry(stamped(chain, stamp));
                if let Some(companion) = found.companion {
                    self.upsert_entry(companion.0);
                }
            }
        }
    }

    /// Removes the inverse that an import made up for an edge that led to its own type.
    fn remove_companion(&mut self, edge_name: &str) {
        let matched = self.matched;
        let is_its_companion = |other: &&ExistingEntry<'_>| {
            other.mark.is_companion && other.inverse_of() == Some(edge_name)
        };
        let Some(companion) = matched.others.iter().find(is_its_companion) else { return };

        let removal = Remove::edge(&matched.name, companion.name);
        self.edits.push(Phase::RemoveInverse, &matched.origin, removal);
        let message =
            format!("removed `{}.{}`, the inverse of `{edge_name}`", matched.name, companion.name);
        self.edits.notices.push(Diagnostic::note(codes::REMOVED, message));
    }

    /// Warns if the type of a field, or the target of an edge, was not as the last import left it, and
    /// the source has another.
    fn warn_of_other_type(
        &mut self,
        entry: &EntryMatch<'a>,
        [last_record, record]: [&Record; 2],
        current: &Chain,
        outcome: &Chain,
    ) {
        let path = format!("{}.{}", self.matched.name, entry.name);
        let origin = &entry.outline.origin;
        let last_word = last_record.type_word();
        let has_changed_in_source = last_word.is_some() && last_word != record.type_word();

        let (old, new) = match current.field_type().zip(outcome.field_type()) {
            Some((old, new)) => (type_word(old), type_word(new)),
            None => (current.edge_target().to_owned(), outcome.edge_target().to_owned()),
        };
        let is_chosen_by_hand = if current.is_edge() {
            let former = self.matches.get(&new).and_then(|target| target.existing);
            !has_changed_in_source && former.is_none_or(|target| target.name != old)
        } else {
            last_word != Some(&old)
        };
        if !is_chosen_by_hand {
            return;
        }

        if old != new {
            let message = format!(
                "`{path}` now has `{new}` in place of `{old}`, which was chosen by hand and does not fit this"
            );
            let notice = Diagnostic::warning(codes::EDITED_BY_HAND, message);
            self.edits.notices.push(notice.at(origin.location()));
        } else if has_changed_in_source && record.type_word() != Some(&old) {
            self.warn_of_conflict(origin, &format!("the type of `{path}`"));
        }
    }

    fn change_values(&mut self, entry: &EntryMatch<'a>, changes: ValueChanges) {
        let type_name = &self.matched.name;
        let origin = &entry.outline.origin;
        for (old, new) in changes.renamed {
            let rename = Rename::value(type_name, &entry.name, old, new);
            self.edits.push(Phase::RenameValue, origin, rename);
        }
        for value in changes.removed {
            let message = format!(
                "removed the value `{type_name}.{}.{value}`, which is gone from the source",
                entry.name
            );
            self.edits.notices.push(Diagnostic::note(codes::REMOVED, message));

            let removal = Remove::value(type_name, &entry.name, value);
            self.edits.push(Phase::RemoveValue, origin, removal);
        }

        for value in changes.kept_names {
            let what = format!("the name of `{type_name}.{}.{value}`", entry.name);
            self.warn_of_conflict(origin, &what);
        }
        for value in changes.kept_away {
            self.warn_of_removed(entry, &format!("{}.{value}", entry.name));
        }
    }

    /// Other types may use the mixin too, so its entry stays. Warns if the source would have changed it.
    fn leave_to_mixin(
        &mut self,
        entry: &EntryMatch<'a>,
        mixin: &str,
        current: &Chain,
        found: &FoundEntry,
    ) {
        let Claim::Set { speaks_for } = &found.claim else { return };
        let differs = if let Some(source) = self.whole_source {
            let mut wanted = found.chain.clone();
            keep_what_renames_gave(entry, current, &mut wanted);
            !source.contrast(current, &wanted).is_empty()
        } else {
            let would_take_away = speaks_for
                .iter()
                .any(|name| has_modifier(current, name) && !has_modifier(&found.chain, name));
            would_take_away || !says_all_of(current, &found.chain)
        };
        if !differs {
            return;
        }

        let message = format!(
            "`{}` has {} from the mixin `{mixin}`, in another form, and that was kept",
            self.matched.name,
            current.describe()
        );
        let help = format!("upsert `{mixin}` to change it for every type that uses the mixin");
        let notice = Diagnostic::warning(codes::FROM_MIXIN, message).with_help(help);
        self.edits.notices.push(notice.at(entry.outline.origin.location()));
    }

    pub(super) fn remove_gone_entries(&mut self, numbering: Numbering) {
        let matched = self.matched;
        let Numbering { type_noun, entry_noun, .. } = numbering;

        for gone in &matched.gone {
            self.remove_companion(gone.name);

            let (phase, removal) = match gone.kind() {
                EntryKind::Field => (Phase::RemoveField, Remove::field(&matched.name, gone.name)),
                EntryKind::Edge if gone.inverse_of().is_some() => {
                    (Phase::RemoveInverse, Remove::edge(&matched.name, gone.name))
                }
                EntryKind::Edge => (Phase::RemoveEdge, Remove::edge(&matched.name, gone.name)),
            };
            let path = format!("{}.{}", matched.name, gone.name);
            let help = format!(
                "its {entry_noun} is gone from this {type_noun}; `schemast remove {path} --cascade` removes what depends on it too"
            );
            self.edits.push(
                phase,
                &matched.origin,
                RemovalWithHelp { removal: removal.of_import(), help },
            );

            let message = format!(
                "removed `{path}`, whose {entry_noun} is gone from `{}`",
                matched.source_name
            );
            self.edits.notices.push(Diagnostic::note(codes::REMOVED, message));
        }
    }
}

/// A removal whose refusal has another help, since an import has no `--cascade`.
struct RemovalWithHelp {
    removal: Remove,
    help: String,
}

impl Mutator for RemovalWithHelp {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        self.removal.mutate(context).map_err(|error| {
            error.map(|fault| {
                if fault.code() == codes::STILL_USED { fault.with_help(&self.help) } else { fault }
            })
        })
    }
}

/// `found` lists only the values that are new. With the others too, an upsert does not remark on those.
fn list_values_that_stay(current: &Chain, changes: &ValueChanges, found: &mut Chain) {
    let added = found.enum_values();
    if added.is_empty() {
        return;
    }

    // The renames come before the upsert, and the removals after it.
    let mut values = Vec::new();
    for value in current.stored_enum_values() {
        let renamed = changes.renamed.iter().find(|(old, _)| *old == value);
        let value = renamed.map_or(value.clone(), |(_, new)| new.clone());
        values.push(EnumValue::from((&value, &value)));
    }
    found.set_enum_values(values.into_iter().chain(added));
}

fn set_name(entry: &mut Chain, name: &str) {
    // An edge has its target first.
    let position = match kind_of(entry) {
        EntryKind::Field => 0,
        EntryKind::Edge => 1,
    };
    entry.args[position] = Arg::text(name);
}

fn stamped(entry: Chain, stamp: Annotation) -> Chain {
    entry.with(Method::Annotation, [Arg::Annotation(Box::new(stamp))])
}

/// Whether the entry has the modifier or the annotation of this name. `default` is any kind of default.
fn has_modifier(entry: &Chain, name: &str) -> bool {
    let slot = Method::find(entry.head.part(), name).map(Method::slot);
    entry.calls.iter().any(|call| Some(call.method.slot()) == slot)
        || entry.annotations().iter().any(|annotation| annotation.name() == name)
}

/// Whether `current` has the type and all modifiers of `found`, and any values that it lists.
fn says_all_of(current: &Chain, found: &Chain) -> bool {
    let has_argument = |(current, found): (&Arg, &Arg)| match found.items() {
        [] => current == found,
        values => values.iter().all(|value| current.items().contains(value)),
    };
    current.head == found.head
        && current.args.iter().zip(&found.args).all(has_argument)
        && found.modifiers().all(|wanted| current.modifiers().any(|call| call == wanted))
}
