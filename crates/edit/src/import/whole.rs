//! The merge with a source that gives its whole model and keeps no record.
//!
//! Nothing tells an edit by hand from a change of such a source. So it sets what it says, and what it
//! does not say stays. Each is a warning: the first names what was there, and the second what differs.

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::Field;
use schemast_vocabulary::chain::{Call, Chain};
use schemast_vocabulary::signature::{Head, Method};

use super::contrast::{Contrast, modifier_name};
use super::edits::Edits;
use super::matching::{EntryMatch, Matches};
use super::types::TypePlanner;
use crate::mutators::merge::merge;

/// The annotations in which an export keeps the numbers that clients rely on. No source takes them away.
const KEPT_BY_EXPORT: [Head; 4] =
    [Head::ProtoMessage, Head::ProtoField, Head::ProtoEnumeration, Head::ProtoNumbers];

/// A source that gives its whole model, so that what it lacks is a difference.
#[derive(Debug, Clone, Copy)]
pub struct WholeSource {
    /// The command that imports it, such as `import ent`.
    pub command: &'static str,
    /// The modifiers and annotations that it has no way to say. They are no difference.
    pub cannot_say: &'static [&'static str],
    /// Whether it takes away the modifiers and annotations that it lacks.
    pub overwrites: bool,
    /// Whether it spells out an `id` that is left implicit here, and so sets it as it does any field.
    pub declares_id: bool,
}

impl WholeSource {
    /// Whether it counts that the source lacks the modifier or the annotation of this name.
    pub(super) fn speaks_for(&self, name: &str) -> bool {
        !self.cannot_say.contains(&name) && KEPT_BY_EXPORT.iter().all(|head| head.name() != name)
    }

    fn speaks_for_call(&self, call: &Call) -> bool {
        !call.method.is_rename_hint() && self.speaks_for(&modifier_name(call))
    }

    /// How `current` differs from `found`, in what the source has a say on.
    pub(super) fn contrast(&self, current: &Chain, found: &Chain) -> Contrast {
        let mut spoken_for = current.clone();
        spoken_for.calls.retain(|call| self.speaks_for_call(call));

        Contrast {
            here: Contrast::between(&spoken_for, found).here,
            source: Contrast::between(current, &upserted(current, found)).source,
        }
    }

    /// Makes an upsert of `found` take away what else `current` has.
    pub(super) fn take_away_the_rest(&self, current: &Chain, found: &mut Chain) {
        let wanted: Vec<Call> = found.modifiers().cloned().collect();
        for call in current.modifiers() {
            if self.speaks_for_call(call) && !wanted.contains(call) {
                found.without.push(modifier_name(call));
            }
        }
    }

    pub(super) fn difference(&self, message: String) -> Diagnostic {
        let help = format!("it was left as it is; `{} --overwrite` changes it", self.command);
        Diagnostic::warning(codes::DIFFERS, message).with_help(help)
    }
}

/// Warns of the types that the source does not have.
pub(super) fn report_other_types(matches: &Matches<'_>, edits: &mut Edits<'_>) {
    let matched: FxHashSet<&str> =
        matches.types().iter().map(|matched| matched.name.as_str()).collect();
    for definition in matches.existing.definitions() {
        let name = &definition.name;
        if !matched.contains(name.as_str()) {
            edits.notices.push(only_here(&format!("`{name}`"), name));
        }
    }
}

impl TypePlanner<'_, '_> {
    /// `found` is the field or the edge as the source has it, in the names that apply here.
    pub(super) fn merge_whole_entry(
        &mut self,
        source: WholeSource,
        entry: &EntryMatch<'_>,
        current: &Chain,
        mut found: Chain,
    ) {
        let path = format!("{}.{}", self.matched.name, entry.name);
        let subject = format!("`{path}`");
        keep_what_renames_gave(entry, current, &mut found);

        let given_values: FxHashSet<String> = found.stored_enum_values().into_iter().collect();
        if found.head == current.head {
            for value in current.enum_values() {
                if !given_values.contains(&value.value) {
                    let path = format!("{path}.{}", value.value);
                    self.edits.notices.push(only_here(&format!("the value `{path}`"), &path));
                }
            }
            list_current_values(current, &mut found);
        }

        let mut outcome = current.clone();
        if source.overwrites || !entry.is_renamed_here() {
            let mut given = found.clone();
            if source.overwrites {
                source.take_away_the_rest(current, &mut given);
            } else if found.head != current.head && current.has(Method::SchemaType) {
                // The column types were those for values of the former type.
                given.without.push(Method::SchemaType.name().to_owned());
            }
            outcome = upserted(current, &given);
            self.warn_of_overwriting(&subject, current, &given);
            self.upsert_entry(given);
        }
        self.warn_of_difference(source, &subject, &outcome, &found);
    }

    pub(super) fn warn_of_difference(
        &mut self,
        source: WholeSource,
        subject: &str,
        outcome: &Chain,
        found: &Chain,
    ) {
        let contrast = source.contrast(outcome, found);
        if !contrast.is_empty() {
            self.edits.notices.push(source.difference(contrast.as_difference(subject)));
        }
    }
}

/// What an upsert of `given` makes of `current`. Where it fails, the upsert itself says why.
pub(super) fn upserted(current: &Chain, given: &Chain) -> Chain {
    merge(current, given).unwrap_or_else(|_| current.clone())
}

/// The warning for something that the source lacks, and that may hold data. `path` leads to it.
pub(super) fn only_here(subject: &str, path: &str) -> Diagnostic {
    let help = format!("it was kept; if the source has dropped it, run `schemast remove {path}`");
    Diagnostic::warning(codes::DIFFERS, format!("{subject} is not in the source")).with_help(help)
}

/// A renamed value has its own name for code, and a renamed field may keep the column of the source.
pub(super) fn keep_what_renames_gave(entry: &EntryMatch<'_>, current: &Chain, found: &mut Chain) {
    let first_name = &entry.outline.name;
    if !found.is_edge()
        && !found.has(Method::StorageKey)
        && current.text_of(Method::StorageKey) == Some(first_name)
    {
        *found = Field(found.clone()).storage_key(first_name).0;
    }

    if found.head != current.head || !current.has(Method::ValueRenamedFrom) {
        return;
    }
    let mut values = found.enum_values();
    for renamed in current.enum_values() {
        if current.keyed(Method::ValueRenamedFrom, &renamed.value).is_some()
            && let Some(value) = values.iter_mut().find(|value| value.value == renamed.value)
        {
            *value = renamed;
        }
    }
    found.set_enum_values(values);
}

/// Adds the values that only `current` has, so that an upsert does not remark on them as well.
fn list_current_values(current: &Chain, found: &mut Chain) {
    let mut values = found.enum_values();
    if values.is_empty() {
        return;
    }
    let given: FxHashSet<String> = found.stored_enum_values().into_iter().collect();
    values.extend(current.enum_values().into_iter().filter(|value| !given.contains(&value.value)));
    found.set_enum_values(values);
}
