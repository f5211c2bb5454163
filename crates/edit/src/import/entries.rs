//! The edits for the fields and edges of one type.

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Result, codes};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::Method;
use schemast_vocabulary::{Annotation, Edge, Field};

use super::edits::Phase;
use super::existing::{ExistingEntry, Giver, kind_of};
use super::found::{Claim, FoundEntry, ValueChanges};
use super::matching::EntryMatch;
use super::outline::{EntryKind, Numbering};
use super::record::Record;
use super::three_way::Modifiers;
use super::types::TypePlanner;
use crate::{Context, Mutator, Remove, Rename};

impl<'a> TypePlanner<'_, 'a> {
    pub(super) fn merge_entries(&mut self, entries: Vec<FoundEntry>) {
        let matched = self.matched;
        let final_names: FxHashSet<&str> =
            matched.entries.iter().map(|entry| entry.name.as_str()).collect();

        for (entry, mut found) in matched.entries.iter().zip(entries) {
            set_name(&mut found.chain, &entry.name);
            self.references.follow(&mut found.chain);

            let Some(existing) = &entry.existing else {
                self.add_entry(found);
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

    fn add_entry(&mut self, found: FoundEntry) {
        match found.claim {
            Claim::Changes { stamp, .. } => self.upsert_entry(stamped(found.chain, stamp)),
            Claim::Set { .. } | Claim::Nothing => self.upsert_entry(found.chain),
        }
        if let Some(companion) = found.companion {
            self.upsert_entry(companion.0);
        }
    }

    fn upsert_entry(&mut self, chain: Chain) {
        match kind_of(&chain) {
            EntryKind::Field => self.upsert(|upsert| upsert.field(Field(chain))),
            EntryKind::Edge => self.upsert(|upsert| upsert.edge(Edge(chain))),
        }
    }

    /// Follows a rename that was made in the source.
    fn rename_entry(&mut self, entry: &EntryMatch<'a>, name: &str, final_names: &FxHashSet<&str>) {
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
        self.change_values(entry, found.value_changes);

        let mut chain = found.chain;
        match found.claim {
            Claim::Nothing => {}
            Claim::Set { .. } if is_renamed_here(entry) => {}
            Claim::Set { speaks_for } => {
                for name in speaks_for {
                    if has_modifier(current, name) && !has_modifier(&chain, name) {
                        chain = chain.without(name);
                    }
                }
                self.upsert_entry(chain);
            }
            Claim::Changes { record, stamp } => {
                let is_settled = record == *last_record
                    && current.annotations().contains(&&stamp)
                    && current.named_types().next() == chain.named_types().next();
                if is_settled {
                    return;
                }

                let conflicts = Modifiers::new(last_record, &record, current).reduce(&mut chain);
                // What differs at the first import is no change of the source.
                if !last_record.is_empty() {
                    for method in conflicts {
                        let what = format!("`{}`", method.name());
                        self.warn_of_conflict(&entry.outline.origin, &what);
                    }
                }
                self.upsert_entry(stamped(chain, stamp));
            }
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
            let removal = Remove::value(type_name, &entry.name, value);
            self.edits.push(Phase::RemoveValue, origin, removal);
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
        let would_take_away = speaks_for
            .iter()
            .any(|name| has_modifier(current, name) && !has_modifier(&found.chain, name));
        if is_renamed_here(entry) || !would_take_away && says_all_of(current, &found.chain) {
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
            let is_its_companion = |other: &&ExistingEntry<'_>| {
                other.mark.is_companion && other.inverse_of() == Some(gone.name)
            };
            if let Some(companion) = matched.others.iter().find(is_its_companion) {
                let removal = Remove::edge(&matched.name, companion.name);
                self.edits.push(Phase::RemoveInverse, &matched.origin, removal);
            }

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
            self.edits.push(phase, &matched.origin, RemovalWithHelp { removal, help });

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

fn is_renamed_here(entry: &EntryMatch<'_>) -> bool {
    entry.name != entry.outline.name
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
