//! Naming the types whose meaning changed, although no edit was about them.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;

use schemast_base::{Diagnostic, codes};
use schemast_model::check::Checker;
use schemast_model::compare::{Change, known_changes};
use schemast_model::{Declaration, Entry, Kind, Piece};

use super::versions::{Models, TypeVersions, Versions};

/// A message lists no more changes of one type than this.
const MAX_LISTED: usize = 5;

pub(super) fn notices<'m>(
    versions: &Versions<'_>,
    models: &Models,
    before: &Checker<'m>,
    after: &Checker<'m>,
) -> Vec<Diagnostic> {
    let announced = &versions.workspace.pending.announced_types;
    let lenders = lenders(versions);
    let changed_mixins = changed_mixins(versions, models);
    let is_wanted = |name: &str| {
        !announced.contains(name) || lenders.contains_key(name) || changed_mixins.contains_key(name)
    };

    let changes = known_changes(before, after, is_wanted);
    let mut notices = Vec::new();
    let mut receivers: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for changes in changes.chunk_by(|left, right| type_of(left) == type_of(right)) {
        let name = type_of(&changes[0]);
        let mixins = changed_mixins.get(name).map_or(&[][..], Vec::as_slice);
        for mixin in mixins {
            receivers.entry(mixin).or_default().insert(name);
        }

        let location = models.after.get(name).map(|declaration| declaration.location.clone());
        let is_due_to_mixins = !mixins.is_empty() && !versions.changed.contains(name);
        if let Some(lender) = lenders.get(name) {
            notices.push(borrower_warning(name, lender, &listed(changes)).at(location));
        } else if !announced.contains(name) && !is_due_to_mixins {
            let message = format!("this edit also changes `{name}`{}", listed(changes));
            notices.push(Diagnostic::note(codes::ALSO_CHANGED, message).at(location));
        }
    }

    // A comparison shows a mixin only in the schemas that take it in.
    for (name, lender) in &lenders {
        if let Some(mixin) = models.after.get(name).filter(|found| found.kind == Kind::Mixin) {
            notices.push(borrower_warning(name, lender, "").at(mixin.location.clone()));
        }
    }
    for (mixin, names) in receivers {
        let names = Vec::from_iter(names).join("`, `");
        let message = format!("through the mixin `{mixin}`, this edit also changes `{names}`");
        notices.push(Diagnostic::note(codes::ALSO_CHANGED, message));
    }
    notices
}

fn borrower_warning(name: &str, lender: &str, details: &str) -> Diagnostic {
    let message =
        format!("this edit also changes `{name}`, which uses code of `{lender}`{details}");
    Diagnostic::warning(codes::ALSO_CHANGED, message)
        .with_help(format!("if that is not meant, give `{name}` entries of its own"))
}

fn type_of(change: &Change) -> &str {
    change.path.split('.').next().unwrap_or(&change.path)
}

/// The end of a message, with the changes as `diff` words them.
fn listed(changes: &[Change]) -> String {
    let mut lines: Vec<String> = changes.iter().take(MAX_LISTED).map(Change::summary).collect();
    if changes.len() > MAX_LISTED {
        lines.push(format!("and {} more", changes.len() - MAX_LISTED));
    }
    format!(": {}", lines.join("; "))
}

/// For each type that has any, the mixins that changed while it took them in.
fn changed_mixins<'m>(
    versions: &Versions<'_>,
    models: &'m Models,
) -> BTreeMap<&'m str, Vec<&'m str>> {
    let mut found = BTreeMap::new();
    for declaration in models.after.declarations() {
        let Some(old) = models.before.get(&declaration.name) else { continue };
        let old_mixins = models.before.with_mixins(old).mixins;
        let is_announced = versions.workspace.pending.announced_types.contains(&declaration.name);

        let mut names = Vec::new();
        for mixin in models.after.with_mixins(declaration).mixins {
            let is_kept = old_mixins.iter().any(|old_mixin| old_mixin.name == mixin.name);
            if versions.changed.contains(mixin.name.as_str()) && (is_kept || !is_announced) {
                names.push(mixin.name.as_str());
            }
        }
        if !names.is_empty() {
            found.insert(declaration.name.as_str(), names);
        }
    }
    found
}

/// For each type that lost or gained an entry which stands in the `impl` of another, that other.
fn lenders<'v>(versions: &'v Versions<'_>) -> BTreeMap<&'v str, &'v str> {
    let changed: Vec<&TypeVersions> =
        versions.changed.iter().map(|name| versions.get(name)).collect();
    let old_bodies = Bodies::of(changed.iter().filter_map(|versions| versions.before.as_deref()));
    let new_bodies = Bodies::of(changed.iter().filter_map(|versions| versions.after.as_deref()));

    let mut found = BTreeMap::new();
    for borrower in changed {
        let (Some(_), Some(new)) = (&borrower.before, &borrower.after) else { continue };
        let difference = borrower.difference();
        let of_gained = difference.gained.iter().filter_map(|given| new_bodies.around(given.entry));
        let of_lost = difference.lost.iter().filter_map(|given| old_bodies.around(given.entry));

        if let Some(lender) = of_gained.chain(of_lost).find(|host| host.name != new.name) {
            found.insert(new.name.as_str(), lender.name.as_str());
        }
    }
    found
}

/// Types by the file and the offset at which their `impl` starts.
struct Bodies<'d>(BTreeMap<(&'d OsStr, usize), &'d Declaration>);

impl<'d> Bodies<'d> {
    fn of(declarations: impl Iterator<Item = &'d Declaration>) -> Self {
        let mut by_start = BTreeMap::new();
        for declaration in declarations {
            let body = &declaration.body_location;
            by_start.insert((body.path().as_os_str(), body.span.start), declaration);
        }
        Bodies(by_start)
    }

    /// The type in whose `impl` an entry starts.
    fn around(&self, entry: &'d Entry) -> Option<&'d Declaration> {
        let (_, head) = entry.source_map.iter().find(|(piece, _)| *piece == Piece::Head)?;
        let path = head.path().as_os_str();
        let (_, last) = self.0.range((path, 0)..=(path, head.span.start)).next_back()?;
        last.body_location.span.contains(head.span).then_some(last)
    }
}
