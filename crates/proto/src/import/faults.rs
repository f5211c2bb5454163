//! Checking the result of an import, and tracing its faults back to the .proto files.

use std::collections::{HashMap, HashSet};

use schemast::{Context, Definition, Diagnostic, Error, Location, Result, Severity};

use super::select::TakenMessage;
use crate::compile::declarations::{Field, Message};
use crate::compile::{Place, Protos};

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
    protos: &Protos,
    messages: &[TakenMessage<'_>],
) -> Result<()> {
    let known: HashSet<&str> = known.iter().map(Diagnostic::message).collect();
    let mut new_faults = errors(context);
    new_faults.retain(|fault| !known.contains(fault.message()));
    if new_faults.is_empty() {
        return Ok(());
    }

    let by_type_name: HashMap<&str, &Message> =
        messages.iter().map(|message| (message.type_name.as_str(), message.declared)).collect();
    let (definitions, _) = context.definitions()?;

    let mut located = Vec::new();
    for fault in new_faults {
        let cause = fault.location().and_then(|place| cause_of(place, &definitions, &by_type_name));
        located.push(match cause {
            Some(place) => fault.caused_at(protos.locate(place), "the schema would say this"),
            None => fault,
        });
    }
    Error::unless_empty(located)
}

/// The place of the message or field that a place in a schema file was made from.
fn cause_of(
    place: &Location,
    definitions: &[Definition],
    by_type_name: &HashMap<&str, &Message>,
) -> Option<Place> {
    let enclosing = definitions
        .iter()
        .filter(|definition| definition.location.path() == place.path())
        .filter(|definition| definition.location.line() <= place.line())
        .max_by_key(|definition| definition.location.line())?;
    let message = *by_type_name.get(enclosing.name.as_str())?;

    let (line, _) = place.source_line();
    Some(first_field_named_in(line, message).map_or(message.place, |field| field.place))
}

fn first_field_named_in<'p>(line: &str, message: &'p Message) -> Option<&'p Field> {
    // A line that goes on with a chain does not name its entry.
    if line.trim_start().starts_with('.') {
        return None;
    }
    let mentions = message
        .fields
        .iter()
        .filter_map(|field| Some((line.find(&format!("(\"{}\"", field.name))?, field)));
    let (_, field) = mentions.min_by_key(|(offset, _)| *offset)?;
    Some(field)
}
