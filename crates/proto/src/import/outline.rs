//! How messages and their fields are recognised among the schemas.

use schemast::Definition;
use schemast_edit::import::{
    EntryKind, EntryOutline, ExistingEntry, Giver, Mark, Numbering, Recognition, Record,
    TypeOutline,
};
use schemast_vocabulary::settings::ProtoSettings;
use schemast_vocabulary::signature::Head;

use super::entry::{Entry, Shape};
use super::select::TakenMessage;
use super::source::origin;
use crate::annotations::field_name;
use crate::compile::Protos;

pub(super) const RECOGNITION: Recognition = Recognition::ByNumber(Numbering {
    mark_of,
    is_name_for,
    type_noun: "message",
    entry_noun: "field",
});

/// `entries` has those of each message.
pub(super) fn of_messages<'a>(
    protos: &'a Protos,
    messages: &[TakenMessage<'_>],
    entries: &[Vec<Entry<'_>>],
) -> Vec<TypeOutline<'a>> {
    let mut outlines = Vec::new();
    for (message, entries) in messages.iter().zip(entries) {
        outlines.push(TypeOutline {
            name: message.type_name.clone(),
            renames: message.former_name.clone(),
            source_name: message.declared.name.clone(),
            entries: entries.iter().map(|entry| of_entry(protos, entry)).collect(),
            origin: origin(protos, message.declared.place),
        });
    }
    outlines
}

fn of_entry<'a>(protos: &'a Protos, entry: &Entry<'_>) -> EntryOutline<'a> {
    EntryOutline {
        name: entry.preferred_name(),
        source_name: entry.declared.name.clone(),
        kind: match entry.shape {
            Shape::Field(_) => EntryKind::Field,
            Shape::Edge(_) => EntryKind::Edge,
        },
        number: Some(entry.number()),
        origin: origin(protos, entry.declared.place),
    }
}

/// Whether [`Entry::preferred_name`] may give `name` for a field that the file calls `field_name`.
fn is_name_for(name: &str, field_name: &str) -> bool {
    if field_name.eq_ignore_ascii_case("id") {
        return matches!(name, "id" | "id_value");
    }
    name == field_name || name.strip_prefix("field") == Some(field_name)
}

/// Reads what the `proto::` annotations say of an entry of `owner`.
fn mark_of(owner: &Definition, entry: &ExistingEntry<'_>) -> Mark {
    let settings = ProtoSettings::of(entry.annotations());
    let field = settings.field.unwrap_or_default();

    // The number of an entry that is not written in the type is kept with the type.
    let mut number = field.number;
    if entry.giver != Giver::Itself {
        let listed = ProtoSettings::of(&owner.annotations).numbers;
        if let Some(&(_, listed_number)) = listed.iter().find(|(name, _)| *name == entry.name) {
            number = Some(listed_number);
        }
    }

    let answers_own_type =
        entry.chain.is_some_and(|edge| edge.head == Head::From && edge.str(0) == owner.name);
    Mark {
        number,
        source_name: field_name(&settings, entry.name),
        record: Record::parse_entry(field.imported.unwrap_or_default()),
        is_companion: answers_own_type && settings.skip,
    }
}
