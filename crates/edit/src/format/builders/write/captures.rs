//! Whether a new name for a type would change what some code means.

use schemast_base::{Diagnostic, Location, Result, Span, codes};
use schemast_source::resolve::{Namespace, Resolution, Route, RouteStep};
use schemast_source::usage::{Occurrence, occurrences};

use super::references::{References, is_named_by_entry};
use super::{is_exported, is_reserved};

/// Refuses if `new` would hide something that the code uses, or be hidden where the code names the type.
pub(super) fn expect_no_capture(references: &References<'_>, new: &str) -> Result<()> {
    let definition = references.definition;
    let files = definition.home.files;
    if !is_exported(files, new) {
        return Err(name_taken(new, None).into());
    }
    if files.with_word(new).next().is_none() {
        return Ok(());
    }

    if let Some(rival) = definition.home.scope().items_named(new).next() {
        return Err(name_taken(new, Some(definition.home.locate(rival.name.span))).into());
    }
    for occurrence in &references.certain {
        if let Some(rival) = rival_of(occurrence, new) {
            return Err(name_taken(new, Some(rival)).into());
        }
    }
    for occurrence in occurrences(files, new)? {
        if would_lose_its_meaning(&occurrence, references) {
            return Err(name_taken(new, Some(occurrence.location())).into());
        }
    }
    Ok(())
}

fn name_taken(new: &str, location: Option<Location>) -> Diagnostic {
    let message = format!("`{new}` already means something else in this code");
    Diagnostic::error(codes::NAME_TAKEN, message).at(location).with_help("choose another name")
}

/// Whether an occurrence of the new name means something now, and would come to mean the type.
fn would_lose_its_meaning(occurrence: &Occurrence<'_>, references: &References<'_>) -> bool {
    let definition = references.definition;
    if occurrence.names_macro() {
        return false;
    }
    let old_routes = routes_with(occurrence, definition.name());
    let Some(to_type) = old_routes.iter().find(|route| definition.is_meant_by(&route.resolution))
    else {
        return false;
    };
    let routes = occurrence.routes();
    let Some(present) = routes.first() else { return false };
    if hides(present, to_type) {
        return false;
    }

    // An entry that already waits for a type of this name loses nothing.
    let name = &occurrence.path[occurrence.path.len() - 1].text;
    match &present.resolution {
        Resolution::Elsewhere(_) if present.ends_in_directory() => false,
        Resolution::Foreign(path) if path.len() == 1 => {
            is_reserved(name)
                || occurrence.place.sees_unreadable_glob() && !is_named_by_entry(occurrence)
        }
        _ => true,
    }
}

/// What would take the place of the type at `occurrence`, or clash with it, once that says `new`.
fn rival_of(occurrence: &Occurrence<'_>, new: &str) -> Option<Location> {
    let place = occurrence.site.place;
    if occurrence.is_last() && occurrence.import().is_some_and(|import| import.alias().is_none()) {
        // One scope cannot bind a name twice.
        let route = place.route(&[new.into()], Namespace::Types);
        if !place.scope().bound(new).is_empty() && !route.ends_in_directory() {
            return route.steps.first().and_then(location_of).or(Some(occurrence.location()));
        }
    }

    if occurrence.is_first() {
        let generics = &place.file.outline().ok()?.generics;
        let point = Span::at(occurrence.site.offset);
        if let Some(generic) = generics
            .iter()
            .find(|generic| generic.name.text == new && generic.scope.contains(point))
        {
            return Some(place.locate(generic.name.span));
        }
    }

    let routes = occurrence.routes();
    let to_type = routes.first()?;
    for route in routes_with(occurrence, new) {
        let has_meaning = match &route.resolution {
            Resolution::Item(..)
            | Resolution::Member(..)
            | Resolution::Module(_)
            | Resolution::Library(_) => true,
            Resolution::Elsewhere(_) | Resolution::Foreign(_) => {
                occurrence.is_first() && !route.steps.is_empty() && !route.ends_in_directory()
            }
        };
        if has_meaning && !hides(to_type, &route) {
            return route.steps.last().and_then(location_of).or(Some(occurrence.location()));
        }
    }
    None
}

/// The routes that `occurrence` would have with another last name.
fn routes_with<'a>(occurrence: &Occurrence<'a>, name: &str) -> Vec<Route<'a>> {
    let mut path = occurrence.segments();
    path.pop();
    path.push(name.into());
    occurrence.routes_of(&path)
}

/// Whether the last name of `first` would win over that of `second`, if they were spelled alike: it is
/// bound in an inner scope, or by name where the other comes from a glob.
fn hides(first: &Route<'_>, second: &Route<'_>) -> bool {
    let place_of =
        |step: &RouteStep<'_>| location_of(step).map(|place| (place.path().to_owned(), place.span));
    let pairs = first.steps.iter().zip(&second.steps);
    let shared_steps = pairs.take_while(|(left, right)| place_of(left) == place_of(right)).count();

    let rank = |route: &Route<'_>| match route.steps.get(shared_steps)? {
        RouteStep::Item(place, _) => Some((place.scope().body.start, true)),
        RouteStep::Import(place, import) => Some((place.scope().body.start, import.name.is_some())),
        RouteStep::Missing(..) | RouteStep::AboveRoot => None,
    };
    rank(first) > rank(second)
}

fn location_of(step: &RouteStep<'_>) -> Option<Location> {
    match step {
        RouteStep::Item(place, item) => Some(place.locate(item.name.span)),
        RouteStep::Import(place, import) => Some(place.locate(import.span)),
        RouteStep::Missing(..) | RouteStep::AboveRoot => None,
    }
}
