//! An export that fails takes back the numbers that it gave out. Its errors then have to point into the
//! files as they are, and not as they would have been.

use schemast::{Diagnostic, Graph, Location};

/// `fault` has places in `edited`, and gets those of the same types and entries in `saved`.
pub(super) fn moved(fault: Diagnostic, edited: &Graph, saved: &Graph) -> Diagnostic {
    let place_in_saved =
        |place: &Location| counterpart(place, edited, saved).unwrap_or(place).clone();

    let mut moved = Diagnostic::new(fault.severity(), fault.code(), fault.message())
        .at(fault.location().map(place_in_saved));
    if let Some(help) = fault.help() {
        moved = moved.with_help(help);
    }
    for (place, label) in fault.related() {
        moved = moved.with_related(place_in_saved(place), label);
    }
    moved
}

fn counterpart<'g>(place: &Location, edited: &Graph, saved: &'g Graph) -> Option<&'g Location> {
    for node in edited.nodes() {
        if node.location == *place {
            return Some(&saved.node(&node.name)?.location);
        }

        let mut entries = node.message_entries().into_iter().map(|entry| entry.source);
        if let Some(entry) = entries.find(|entry| entry.location() == place) {
            let saved_entries = saved.node(&node.name)?.message_entries();
            let namesake =
                saved_entries.iter().find(|saved| saved.source.name() == entry.name())?;
            return Some(namesake.source.location());
        }
    }
    None
}
