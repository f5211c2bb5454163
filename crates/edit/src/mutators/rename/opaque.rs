//! The opaque code that a rename cannot follow, and warns of.

use schemast_base::Diagnostic;
use schemast_model::{Declaration, EntryList, Model, WithMixins};
use schemast_vocabulary::signature::Part;

use super::renaming::{Renaming, Target};
use crate::mutators::subject::{has_string, may_refer, opaque_mentions};

pub(super) fn warnings(model: &Model, renaming: &Renaming<'_>) -> Vec<Diagnostic> {
    let Renaming { old, target, .. } = renaming;
    let receivers = model.receivers_of(&renaming.owner.name);
    let givers: Vec<&Declaration> = receivers.iter().flat_map(WithMixins::givers).collect();
    let all_types = model.declarations().iter().map(|declaration| &**declaration);

    let mut locations = match target {
        Target::Type => {
            // A type's name in a macro is renamed with the rest, unless it is in a string.
            let mut mentions = opaque_mentions(all_types, old);
            mentions.retain(|location| has_string(location.text(), old));
            mentions
        }
        Target::Edge(_) => opaque_mentions(all_types, old),
        Target::Field(_) | Target::Through(_) | Target::Value(_) | Target::ValueName(_) => {
            opaque_mentions(givers.iter().copied(), old)
        }
    };

    // Code that gives edges, indexes or annotations may come by the name without spelling it.
    let mut lists: Vec<&EntryList> = Vec::new();
    if matches!(target, Target::Field(_) | Target::Edge(_) | Target::Value(_)) {
        for giver in givers {
            lists.extend([Part::Edge, Part::Index, Part::Annotation].map(|part| giver.list(part)));
        }
    }
    if let Target::Edge(edge) = target
        && let Some(other_end) = model.get(edge.chain().edge_target())
    {
        lists.push(other_end.list(Part::Edge));
    }

    let mut opaque: Vec<&Diagnostic> = lists.into_iter().flat_map(EntryList::all_opaque).collect();
    if let Target::Value(field) = target {
        opaque.extend(&field.entry.opaque);
    }
    locations.extend(opaque.into_iter().filter_map(Diagnostic::location).cloned());
    locations.into_iter().map(|location| may_refer("this opaque code", location, old)).collect()
}
