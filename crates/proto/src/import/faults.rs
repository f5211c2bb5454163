//! Checking the result of an import, and tracing its faults back to the .proto files.

use std::collections::{HashMap, HashSet};

use prost_reflect::{FieldDescriptor, MessageDescriptor};
use schemast::{Context, Definition, Diagnostic, Error, Location, Result, Severity};

use super::select::TakenMessage;
use super::source::{Item, Sources};

/// The errors that a check finds. A directory that has no files yet has none.
pub(super) fn errors(context: &Context) -> Vec<Diagnostic> {
    if !context.has_files() {
        return Vec::new();
    }
    let mut faults = context.check();
    faults.retain(|fault| fault.severity() == Severity::Error);
    faults
}

/// Reports each error that is not among `known` at the message, or the field, that it comes from.
pub(super) fn expect_no_new_ones(
    context: &Context,
    known: &[Diagnostic],
    sources: &Sources<'_>,
    messages: &[TakenMessage],
) -> Result<()> {
    let known: HashSet<&str> = known.iter().map(Diagnostic::message).collect();
    let mut new_faults = errors(context);
    new_faults.retain(|fault| !known.contains(fault.message()));
    if new_faults.is_empty() {
        return Ok(());
    }

    let descriptors: HashMap<&str, &MessageDescriptor> =
        messages.iter().map(|message| (message.type_name.as_str(), &message.descriptor)).collect();
    let (definitions, _) = context.definitions()?;

    let mut located = Vec::new();
    for fault in new_faults {
        let cause = fault.location().and_then(|place| cause_of(place, &definitions, &descriptors));
        located.push(match cause {
            Some(item) => fault.caused_at(sources.locate(&item), "the schema would say this"),
            None => fault,
        });
    }
    Error::unless_empty(located)
}

/// The message or field that a place in a schema file was made from.
fn cause_of(
    place: &Location,
    definitions: &[Definition],
    descriptors: &HashMap<&str, &MessageDescriptor>,
) -> Option<Item> {
    let enclosing = definitions
        .iter()
        .filter(|definition| definition.location.path() == place.path())
        .filter(|definition| definition.location.line() <= place.line())
        .max_by_key(|definition| definition.location.line())?;
    let message = *descriptors.get(enclosing.name.as_str())?;

    let (line, _) = place.source_line();
    Some(match first_field_named_in(line, message) {
        Some(field) => Item::from(&field),
        None => Item::from(message),
    })
}

fn first_field_named_in(line: &str, message: &MessageDescriptor) -> Option<FieldDescriptor> {
    // A line that goes on with a chain does not name its entry.
    if line.trim_start().starts_with('.') {
        return None;
    }
    let mentions = message
        .fields()
        .filter_map(|field| Some((line.find(&format!("(\"{}\"", field.name()))?, field)));
    let (_, field) = mentions.min_by_key(|(offset, _)| *offset)?;
    Some(field)
}
