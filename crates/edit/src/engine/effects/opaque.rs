//! The opaque code that a transaction may concern. No check sees into it, so it gets a warning.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Location, codes};
use schemast_model::{Declaration, GivenEntry, Model};
use schemast_source::syntax;
use schemast_vocabulary::signature::Part;

use super::difference::Difference;
use super::versions::{Models, Versions};
use crate::mutators::{has_string, may_refer};
use crate::users::Code;

/// `said` are the notices of the edits themselves. Code that they point at is not pointed at again.
pub(super) fn warnings(
    versions: &mut Versions<'_>,
    models: &Models,
    said: &[Diagnostic],
) -> Vec<Diagnostic> {
    let opaque_by_word = opaque_by_word(&models.after);
    if opaque_by_word.is_empty() {
        return Vec::new();
    }

    let mut warnings = borrowed_lists(versions, &models.after);
    let created = &versions.workspace.pending.created_types;
    for declaration in models.after.declarations() {
        // All entries of a renamed type would pass for new.
        let name = &declaration.name;
        if models.before.get(name).is_none() && !created.contains(name) {
            continue;
        }

        let difference = Difference::with_mixins(&models.before, &models.after, name);
        let givers: Vec<&Declaration> = models.after.with_mixins(declaration).givers().collect();
        let new_members = difference.new_members();
        warnings.extend(givers.iter().flat_map(|giver| may_give(giver, &new_members)));

        for lost in difference.lost_members() {
            for &(holder, location) in opaque_by_word.get(lost.name()).into_iter().flatten() {
                let is_giver = givers.iter().any(|giver| giver.id == holder.id);
                if has_string(location.text(), lost.name())
                    && (is_giver || may_lead_to(holder, name))
                {
                    warnings.push(may_refer("this opaque code", location.clone(), lost.name()));
                }
            }
        }
    }

    let mut pointed_at: FxHashSet<(&Path, &str)> =
        said.iter().filter_map(Diagnostic::location).map(piece_of_code).collect();
    let mut fresh = Vec::new();
    for warning in &warnings {
        if warning.location().is_none_or(|location| pointed_at.insert(piece_of_code(location))) {
            fresh.push(warning.clone());
        }
    }
    fresh
}

/// For each word, the opaque code that has it, with its type.
fn opaque_by_word(model: &Model) -> FxHashMap<&str, Vec<(&Declaration, &Location)>> {
    let mut by_word: FxHashMap<&str, Vec<(&Declaration, &Location)>> = FxHashMap::default();
    for declaration in model.declarations() {
        for location in declaration.opaque().filter_map(Diagnostic::location) {
            for word in syntax::words_in(location.text()) {
                by_word.entry(word).or_default().push((declaration, location));
            }
        }
    }
    by_word
}

/// An edit moves code, so its text tells it better than its place does.
fn piece_of_code(location: &Location) -> (&Path, &str) {
    (location.path(), location.text())
}

/// The opaque code of `giver` that may give one of the new members a second time.
fn may_give(giver: &Declaration, new_members: &[GivenEntry<'_>]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for part in [Part::Field, Part::Edge] {
        for location in giver.list(part).opaque.iter().filter_map(Diagnostic::location) {
            let spelled =
                new_members.iter().find(|given| has_string(location.text(), given.name()));
            let message = if let Some(given) = spelled {
                format!("this opaque code of `{}` may already give `{}`", giver.name, given.name())
            } else if new_members.iter().any(|given| given.entry.part() == part) {
                let list = part.method();
                format!(
                    "the {list} of `{}` include opaque code, which was kept as it is",
                    giver.name
                )
            } else {
                continue;
            };

            let warning = Diagnostic::warning(codes::OPAQUE, message).at(location.clone());
            warnings.push(warning.with_help("make sure that it does not give the same entries"));
        }
    }
    warnings
}

fn may_lead_to(declaration: &Declaration, target: &str) -> bool {
    let edges = declaration.list(Part::Edge);
    edges.all_opaque().next().is_some()
        || edges.entries.iter().any(|edge| edge.chain.edge_target() == target)
}

/// The opaque lists that call a list which changed.
fn borrowed_lists(versions: &mut Versions<'_>, after: &Model) -> Vec<Diagnostic> {
    let mut changed_lists = BTreeSet::new();
    for name in &versions.changed {
        let changed = versions.get(name);
        if changed.before.is_some() && changed.after.is_some() {
            let difference = changed.difference();
            let parts = difference.entries().map(|given| given.entry.part());
            changed_lists.extend(parts.map(|part| Code::List(name.clone(), part)));
        }
    }

    let mut warnings = Vec::new();
    for user in versions.users.of(&versions.workspace.files, changed_lists) {
        let Code::List(name, part) = user else { continue };
        let Some(opaque) = after.get(&name).and_then(|user| user.list(part).opaque.first()) else {
            continue;
        };

        let message = format!(
            "this edit may also change `{name}`, whose {} are opaque and use code that it changed",
            part.method()
        );
        let warning = Diagnostic::warning(codes::ALSO_CHANGED, message);
        warnings.push(warning.at(opaque.location().cloned()).with_help("look that code over"));
    }
    warnings
}
