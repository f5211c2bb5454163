//! Gives numbers to the fields and values that have none, and records every number that is in use.

use schemast::{
    DefaultValue, Diagnostic, Field, FieldType, Graph, Member, Node, Result, UpsertSchema, field,
    proto,
};
use schemast_base::codes;
use schemast_edit::import::Record;
use schemast_model::graph::FieldOrEdge;

use super::entries::{self, Entry, full_message_name};
use super::exported_nodes;
use super::model::Message;
use super::previous::Previous;
use crate::annotations::{
    extension_numbers, used_field_numbers, used_value_numbers, value_names, value_numbers,
};
use crate::numbers::Numbers;

/// The upserts that save what is not saved yet.
pub(super) fn numbers(graph: &Graph, previous: &Previous) -> Result<Vec<UpsertSchema>> {
    let mut upserts = Vec::new();
    for node in exported_nodes(graph) {
        let entries = entries::of(node);
        let published = previous.message(&full_message_name(node));
        let upsert = number_entries(node, &entries, published);
        upserts.extend(upsert.map_err(|fault| fault.at(node.location.clone()))?);

        for entry in &entries {
            if let Some(field) = entry.source.field()
                && field.field_type() == FieldType::Enumeration
            {
                let upsert = number_values(node, entry, field, previous);
                upserts.extend(upsert.map_err(|fault| fault.at(field.location.clone()))?);
            }
        }
    }
    Ok(upserts)
}

/// The numbers of the fields of one message, while new ones are given out.
struct FieldNumbers<'p> {
    /// The message in the files that clients were built from.
    published: Option<&'p Message>,
    /// Those that the schema records as `used`.
    saved: Numbers,
    /// Those that its entries have.
    current: Numbers,
    /// All that the schema or the published message has ever had.
    used: Numbers,
    /// Those that are kept for extensions.
    extensions: Numbers,
}

impl FieldNumbers<'_> {
    /// Takes the number for an entry that has none.
    fn take(&mut self, name: &str, is_whole_key: bool) -> Result<i64, Diagnostic> {
        let taken = self.used.clone().union(&self.extensions);
        let number = match self.published_number(name) {
            Some(number) => number,
            None if is_whole_key && !taken.contains(1) => 1,
            None => {
                // The number 1 is kept for the key.
                let highest = self.current.ranges().last().map_or(1, |range| *range.end());
                taken.free_after(highest).ok_or_else(exhausted)?
            }
        };
        self.used.add(number..=number);
        self.current.add(number..=number);
        Ok(number)
    }

    fn published_number(&self, name: &str) -> Option<i64> {
        let number = self.published?.field_named(name)?.number;
        // A number that the schema had before belongs to a field that was removed, whatever its name.
        if [&self.saved, &self.current, &self.extensions].iter().any(|taken| taken.contains(number))
        {
            return None;
        }
        Some(number)
    }
}

fn number_entries(
    node: &Node,
    entries: &[Entry<'_>],
    published: Option<&Message>,
) -> Result<Option<UpsertSchema>, Diagnostic> {
    let settings = node.proto_settings();
    let saved = used_field_numbers(&settings)?;
    let current = Numbers::default().with(entries.iter().filter_map(|entry| entry.number));
    let mut used = saved.clone().union(&current).with(numbers_of(&settings.numbers));
    if let Some(published) = published {
        let field_numbers = published.fields.iter().map(|field| field.number);
        used = used.union(&published.reserved).with(field_numbers);
    }
    // The file that it was imported from still has the fields that were removed here.
    let imported = settings.message.and_then(|message| message.imported).unwrap_or_default();
    used = used.with(Record::parse_type(imported).removed_numbers());
    let extensions = extension_numbers(&settings)?;
    let mut numbers = FieldNumbers { published, saved, current, used, extensions };

    // What is gone leaves the type's list. Its number stays among the used ones.
    let mut type_numbers = settings.numbers.clone();
    type_numbers.retain(|(name, _)| {
        entries.iter().any(|entry| entry.is_numbered_by_type && entry.source.name() == *name)
    });

    let mut upsert = UpsertSchema::new(&node.name);
    for entry in entries.iter().filter(|entry| entry.number.is_none()) {
        let number = numbers.take(&entry.name, node.key == [entry.source.name()])?;
        if entry.is_numbered_by_type {
            type_numbers.push((entry.source.name(), number));
            continue;
        }
        let annotation = proto::field(number as u32);
        upsert = match entry.source {
            FieldOrEdge::Field(field) => upsert.field(field.entry.clone().annotation(annotation)),
            FieldOrEdge::Edge(link) => upsert.edge(link.edge.entry.clone().annotation(annotation)),
        };
    }

    if type_numbers != settings.numbers {
        upsert = upsert.annotation(proto::numbers(as_arguments(&type_numbers)));
    } else if numbers.used == numbers.saved && entries.iter().all(|entry| entry.number.is_some()) {
        return Ok(None);
    }
    let message = match settings.message {
        Some(message) => message.annotation.clone(),
        None => proto::message(),
    };
    Ok(Some(upsert.annotation(message.used(numbers.used.to_string()))))
}

fn number_values(
    node: &Node,
    entry: &Entry<'_>,
    field: &Member<Field>,
    previous: &Previous,
) -> Result<Option<UpsertSchema>, Diagnostic> {
    let Some(enum_name) = entry.declared_enum(field, &full_message_name(node))? else {
        return Ok(None);
    };
    let published = previous.enumeration(&enum_name);
    let saved = used_value_numbers(&entry.settings)?;
    let saved_pairs = value_numbers(&entry.settings);
    let mut used = saved.clone().with(numbers_of(saved_pairs));
    if let Some(published) = published {
        used = used.union(&published.reserved).with(published.numbers());
    }

    // The default is the zero, if the enum is numbered for the first time.
    let zero = match field.get_default() {
        Some(DefaultValue::Value(value)) if used.ranges().is_empty() => value.as_str(),
        _ => None,
    };

    let values = field.values();
    let mut pairs = saved_pairs.to_vec();
    for (value, name) in values.iter().zip(value_names(&entry.settings, &entry.name, &values)) {
        let stored = value.value.as_str();
        if pairs.iter().any(|(numbered, _)| *numbered == stored) {
            continue;
        }
        let number = match published.and_then(|published| published.number_of(&name)) {
            Some(number)
                if !saved.contains(number) && numbers_of(&pairs).all(|taken| taken != number) =>
            {
                number
            }
            _ if zero == Some(stored) => 0,
            _ => used.free_after(numbers_of(&pairs).max().unwrap_or(0)).ok_or_else(exhausted)?,
        };
        used.add(number..=number);
        pairs.push((stored, number));
    }

    // An open enum has a zero, be it one that the export adds.
    if !entry.has_closed_enum() {
        used.add(0..=0);
    }
    if pairs.len() == saved_pairs.len() && used == saved {
        return Ok(None);
    }

    // An enumeration without values leaves those of the field as they are.
    let annotation = proto::enumeration(as_arguments(&pairs)).used(used.to_string());
    let change = field::enumeration(field.name(), [""; 0]).annotation(annotation);
    let declaring_type = field.mixin.as_ref().unwrap_or(&node.name);
    Ok(Some(UpsertSchema::new(declaring_type).field(change)))
}

fn numbers_of(pairs: &[(&str, i64)]) -> impl Iterator<Item = i64> {
    pairs.iter().map(|(_, number)| *number)
}

/// Each of these numbers was read from 32 bits, or is at most that of the last field.
fn as_arguments<'a>(pairs: &[(&'a str, i64)]) -> impl Iterator<Item = (&'a str, i32)> {
    pairs.iter().map(|(name, number)| (*name, *number as i32))
}

fn exhausted() -> Diagnostic {
    Diagnostic::error(codes::NO_NUMBER, "every number is in use or reserved")
}
