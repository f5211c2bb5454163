//! The changes within one type.

use std::collections::HashMap;

use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Head, Method};
use schemast_vocabulary::{EnumValue, field};

use super::pairing::{Pair, pair_by_name, pair_differing};
use super::renames::{self, NameChange, RenamedValues, with_new_member_names, without_records};
use super::risk::{self, Risk};
use super::{Action, Change, Subject};
use crate::GivenEntry;
use crate::check::MergedSchema;
use crate::graph::Cardinality;

/// Collects the changes of a comparison.
pub(super) struct Differ<'m> {
    /// The new name of each type that stays, by its old one.
    pub(super) new_type_names: HashMap<&'m str, &'m str>,
    pub(super) changes: Vec<Change>,
}

/// A type that both versions have.
struct KeptType<'t, 'm> {
    old: &'t MergedSchema<'m>,
    new: &'t MergedSchema<'m>,
    /// Its fields and edges that have other names.
    renamed_members: Vec<NameChange>,
}

/// A field or an edge that both versions have.
struct KeptMember<'c> {
    path: String,
    old: &'c Chain,
    new: &'c Chain,
}

impl Differ<'_> {
    pub(super) fn compare_types<'m>(
        &mut self,
        old: Option<&MergedSchema<'m>>,
        new: Option<&MergedSchema<'m>>,
    ) {
        match (old, new) {
            (Some(old), Some(new)) => self.compare_kept_type(old, new),
            (Some(old), None) => self.removed(Subject::Type, old.name()),
            (None, Some(new)) => self.added(Subject::Type, new.name()),
            (None, None) => {}
        }
    }

    fn compare_kept_type<'m>(&mut self, old: &MergedSchema<'m>, new: &MergedSchema<'m>) {
        self.compare_names(Subject::Type, new.name(), old.name(), new.name());

        let fields = pair_members(&old.fields, &new.fields);
        let edges = pair_members(&old.edges, &new.edges);
        let mut renamed_members = name_changes(&fields);
        renamed_members.extend(name_changes(&edges));
        let owner = KeptType { old, new, renamed_members };

        let mut renamed_values = Vec::new();
        for pair in fields {
            renamed_values.extend(self.compare_fields(&owner, pair));
        }
        for pair in edges {
            self.compare_edges(&owner, pair);
        }

        let indexes = owner.with_new_names(&old.indexes, &renamed_values);
        self.compare_unnamed(Subject::Index, new.name(), &indexes, &new.indexes, has_same_columns);

        let annotations = owner.with_new_names(&old.annotations, &renamed_values);
        self.compare_unnamed(
            Subject::Annotation,
            new.name(),
            &annotations,
            &new.annotations,
            Chain::shares_subject,
        );
    }

    /// Returns the renames of its values, which the rest of the type is to follow.
    fn compare_fields(
        &mut self,
        owner: &KeptType<'_, '_>,
        (old, new): Pair<'_, GivenEntry<'_>>,
    ) -> Option<RenamedValues> {
        // A written `id` takes the place of the implicit one.
        let implicit_id = field::int("id").0;
        let is_id = old.or(new).is_some_and(|field| field.name() == "id");
        let mut old = old.map(GivenEntry::chain);
        let mut new = new.map(GivenEntry::chain);
        if is_id && owner.old.has_implicit_id() {
            old.get_or_insert(&implicit_id);
        }
        if is_id && owner.new.has_implicit_id() {
            new.get_or_insert(&implicit_id);
        }

        let KeptMember { path, old, new } =
            self.compare_presence(Subject::Field, owner, old, new)?;
        let mut old = with_new_member_names(old, &owner.renamed_members);
        let column = new.text_of(Method::StorageKey).unwrap_or(new.name()).to_owned();
        let mut renamed_values = RenamedValues { column, changes: Vec::new() };

        if old.head == new.head {
            renamed_values.changes = self.compare_values(&path, &old, new);
            renamed_values.apply_to_field(&mut old);
        } else {
            let before = old.field_type().map(|field_type| field_type.to_string());
            let after = new.field_type().map(|field_type| field_type.to_string());
            self.changed(Subject::Field, &path, before, after, risk::of_type(&old, new));
        }
        self.compare_modifiers(Subject::Field, &path, &old, new);

        if renamed_values.changes.is_empty() { None } else { Some(renamed_values) }
    }

    /// Returns the values that are stored under other texts.
    fn compare_values(&mut self, field_path: &str, old: &Chain, new: &Chain) -> Vec<NameChange> {
        let old_values = values_with_hints(old);
        let new_values = values_with_hints(new);
        let pairs = pair_by_name(&old_values, &new_values, |(listed, hint)| (&listed.value, *hint));

        let mut renamed = Vec::new();
        for (before, after) in pairs {
            let Some((latest, _)) = after.or(before) else { continue };
            let path = format!("{field_path}.{}", latest.value);
            match (before, after) {
                (Some((before, _)), Some((after, _))) if before.value != after.value => {
                    self.compare_names(Subject::Value, &path, &before.value, &after.value);
                    renamed
                        .push(NameChange { old: before.value.clone(), new: after.value.clone() });
                }
                (Some((before, _)), Some((after, _))) => {
                    self.compare_names(Subject::Value, &path, &before.name, &after.name);
                }
                (Some(_), None) => self.removed(Subject::Value, &path),
                (None, _) => self.added(Subject::Value, &path),
            }
        }
        renamed
    }

    fn compare_edges(&mut self, owner: &KeptType<'_, '_>, (old, new): Pair<'_, GivenEntry<'_>>) {
        let old = old.map(GivenEntry::chain);
        let new = new.map(GivenEntry::chain);
        let Some(kept) = self.compare_presence(Subject::Edge, owner, old, new) else { return };
        let KeptMember { path, new, .. } = kept;

        let mut old = with_new_member_names(kept.old, &owner.renamed_members);
        renames::rename_types(&mut old, &self.new_type_names);

        // The name of the inverse is compared where that edge is.
        if old.head != new.head || old.edge_target() != new.edge_target() {
            old.set_name(new.name());
            let before = Some(old.head_spec());
            self.changed(Subject::Edge, &path, before, Some(new.head_spec()), Risk::BOTH);
        }

        if let Some(before) = cardinality(owner.old, kept.old)
            && let Some(after) = cardinality(owner.new, new)
            && before != after
        {
            let before = Some(before.to_string());
            self.changed(Subject::Edge, &path, before, Some(after.to_string()), Risk::BOTH);
        }

        self.compare_modifiers(Subject::Edge, &path, &old, new);
    }

    /// Reports a field or an edge that is added, removed or renamed. Returns one that stays.
    fn compare_presence<'c>(
        &mut self,
        subject: Subject,
        owner: &KeptType<'_, '_>,
        old: Option<&'c Chain>,
        new: Option<&'c Chain>,
    ) -> Option<KeptMember<'c>> {
        let path = format!("{}.{}", owner.new.name(), new.or(old)?.name());
        if let Some((old, new)) = old.zip(new) {
            self.compare_names(subject, &path, old.name(), new.name());
            return Some(KeptMember { path, old, new });
        }
        self.entry_differs(subject, &path, old, new);
        None
    }

    fn compare_modifiers(&mut self, subject: Subject, path: &str, old: &Chain, new: &Chain) {
        let new = &without_records(new);
        let pairs = pair_differing(&modifiers(old), &modifiers(new), Call::shares_slot);
        for (before, after) in pairs {
            let risk = risk::of_modifier(new, before, after);
            self.changed(
                subject,
                path,
                before.map(Call::to_string),
                after.map(Call::to_string),
                risk,
            );
        }
    }

    /// Compares the indexes or the annotations of a type.
    fn compare_unnamed(
        &mut self,
        subject: Subject,
        type_name: &str,
        old: &[Chain],
        new: &[GivenEntry<'_>],
        replaces: fn(&Chain, &Chain) -> bool,
    ) {
        let new: Vec<Chain> = new.iter().map(|given| without_records(given.chain())).collect();
        for (before, after) in pair_differing(&without_hint(old), &without_hint(&new), replaces) {
            self.entry_differs(subject, type_name, before, after);
        }
    }

    fn compare_names(&mut self, subject: Subject, path: &str, old: &str, new: &str) {
        if old != new {
            let before = Some(old.to_owned());
            self.record(
                Action::Renamed,
                subject,
                path,
                before,
                Some(new.to_owned()),
                Risk::CLIENTS,
            );
        }
    }

    /// Records a change that shows whole entries.
    fn entry_differs(
        &mut self,
        subject: Subject,
        path: &str,
        old: Option<&Chain>,
        new: Option<&Chain>,
    ) {
        let action = match (old, new) {
            (None, _) => Action::Added,
            (Some(_), None) => Action::Removed,
            (Some(_), Some(_)) => Action::Changed,
        };
        let before = old.map(Chain::to_string);
        let after = new.map(Chain::to_string);
        self.record(action, subject, path, before, after, risk::of_entry(old, new));
    }

    fn added(&mut self, subject: Subject, path: &str) {
        self.record(Action::Added, subject, path, None, None, Risk::NONE);
    }

    fn removed(&mut self, subject: Subject, path: &str) {
        self.record(Action::Removed, subject, path, None, None, Risk::BOTH);
    }

    fn changed(
        &mut self,
        subject: Subject,
        path: &str,
        before: Option<String>,
        after: Option<String>,
        risk: Risk,
    ) {
        self.record(Action::Changed, subject, path, before, after, risk);
    }

    fn record(
        &mut self,
        action: Action,
        subject: Subject,
        path: &str,
        before: Option<String>,
        after: Option<String>,
        Risk { loses_data, breaks_clients }: Risk,
    ) {
        let path = path.to_owned();
        self.changes.push(Change {
            action,
            subject,
            path,
            before,
            after,
            loses_data,
            breaks_clients,
        });
    }
}

impl KeptType<'_, '_> {
    /// Its old indexes or annotations, as the renames alone would have left them.
    fn with_new_names(
        &self,
        entries: &[GivenEntry<'_>],
        renamed_values: &[RenamedValues],
    ) -> Vec<Chain> {
        let mut chains = Vec::new();
        for given in entries {
            let mut chain = with_new_member_names(given.chain(), &self.renamed_members);
            for values in renamed_values {
                values.apply_to_sql(&mut chain);
            }
            chains.push(chain);
        }
        chains
    }
}

fn pair_members<'t, 'm>(
    old: &'t [GivenEntry<'m>],
    new: &'t [GivenEntry<'m>],
) -> Vec<Pair<'t, GivenEntry<'m>>> {
    pair_by_name(old, new, |given| (given.name(), given.chain().text_of(Method::RenamedFrom)))
}

fn name_changes(pairs: &[Pair<'_, GivenEntry<'_>>]) -> Vec<NameChange> {
    let mut changes = Vec::new();
    for pair in pairs {
        if let (Some(old), Some(new)) = pair
            && old.name() != new.name()
        {
            changes.push(NameChange { old: old.name().to_owned(), new: new.name().to_owned() });
        }
    }
    changes
}

/// The values of an enumeration, each with what its `value_renamed_from` says.
fn values_with_hints(field: &Chain) -> Vec<(EnumValue, Option<&str>)> {
    let mut values = Vec::new();
    for listed in field.enum_values() {
        let hint = field.keyed(Method::ValueRenamedFrom, &listed.value).and_then(Arg::as_str);
        values.push((listed, hint));
    }
    values
}

fn cardinality(schema: &MergedSchema<'_>, edge: &Chain) -> Option<Cardinality> {
    let position = schema.edge_position(edge.name())?;
    Some(schema.relations[position].as_ref()?.cardinality)
}

fn has_same_columns(old_index: &Chain, new_index: &Chain) -> bool {
    old_index.columns() == new_index.columns()
}

/// The modifiers that do more than record a rename.
fn modifiers(chain: &Chain) -> Vec<&Call> {
    chain.modifiers().filter(|call| !call.method.is_rename_hint()).collect()
}

/// The entries that do more than record the rename of their type.
fn without_hint(chains: &[Chain]) -> Vec<&Chain> {
    chains.iter().filter(|chain| chain.head != Head::RenamedFrom).collect()
}
