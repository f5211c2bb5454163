//! Which builds have a piece of code.

use schemast_base::Span;

use super::Site;
use crate::resolve::ScopeRef;
use crate::syntax::Condition;

/// Whether every build that has the code at `other` also has the code at `site`. Conditions are
/// compared by their text, so the answer may be no where it could be yes.
pub fn is_built_with(site: Site<'_>, other: Site<'_>) -> bool {
    let mut needed = conditions_in_file(site);
    let mut given = conditions_in_file(other);
    if !std::ptr::eq(site.place.file, other.place.file) {
        needed.extend(conditions_of_file(site.place));
        given.extend(conditions_of_file(other.place));
    }
    needed.iter().all(|condition| given.contains(condition))
}

fn conditions_in_file(site: Site<'_>) -> Vec<String> {
    let Ok(outline) = site.place.file.outline() else { return Vec::new() };
    let point = Span::new(site.offset, site.offset + 1);
    let around = outline.conditionals.iter().filter(|code| code.span.contains(point));
    around.map(|code| code.condition.clone()).collect()
}

/// Those of the `mod` lines that lead to the file of `place`.
fn conditions_of_file(place: ScopeRef<'_>) -> Vec<String> {
    let module = &place.file.module;
    let mut conditions = Vec::new();
    for (depth, name) in module.iter().enumerate() {
        let Some(parent) = ScopeRef::of_module(place.files, &module[..depth]) else { continue };
        for line in parent.scope().items_named(name).filter(|item| !item.kind.is_value()) {
            if line.condition.max(parent.scope().condition) != Condition::Always {
                conditions.extend(conditions_in_file(Site {
                    place: parent,
                    offset: line.name.span.start,
                }));
            }
        }
    }
    conditions
}
