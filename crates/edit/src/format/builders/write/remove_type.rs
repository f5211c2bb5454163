//! Removes types from the code, with their imports and, if nothing else is in them, their files.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Location, Result, Span, codes};
use schemast_source::files::Files;
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::Impl;
use schemast_source::usage::Occurrence;

use super::empty_files::remove_empty_files;
use super::outer_crate::uses_outside;
use super::references::{References, references_to_type};
use super::step;
use super::tidy::{Losses, tidy};
use crate::format::builders::read::require;
use crate::workspace::Workspace;

/// The `impl` blocks of a type, apart from the one that makes it a schema. It refuses while code other
/// than the entries at `going`, imports and those blocks names the type.
pub(crate) fn other_impls(files: &Files, name: &str, going: &[Location]) -> Result<Vec<Location>> {
    let written = require(files, name)?;
    let references = references_under_any_name(files, name)?;

    let mut doomed = Regions::default();
    for location in going {
        doomed.add(location.path(), location.span);
    }
    for (place, span) in own_code(&references) {
        doomed.add(&place.file.source.path, span);
    }

    let mut left = uses_outside(files, name);
    for occurrence in &references.certain {
        if occurrence.import().is_none() && !doomed.contains(occurrence) {
            left.push(occurrence.location());
        }
    }
    expect_unused(name, written.location(), left)?;

    let mut impls = Vec::new();
    for occurrence in &references.certain {
        if let Some(block) = impl_of(occurrence)
            && (block.span != written.block.span
                || occurrence.place.file.name != written.place.file.name)
        {
            impls.push(occurrence.place.locate(block.span));
        }
    }
    Ok(impls)
}

/// `uses` are the places at which code that stays names the type.
fn expect_unused(name: &str, definition: Location, uses: Vec<Location>) -> Result<()> {
    if uses.is_empty() {
        return Ok(());
    }
    let message = format!("`{name}` is still in use, in code that schemast does not remove");
    let mut fault = Diagnostic::error(codes::STILL_USED, message).at(definition);
    for location in uses {
        fault = fault.with_related(location, "it is named here");
    }
    Err(fault.with_help("change that code by hand first").into())
}

/// Also tidies after the `earlier` losses.
pub(super) fn remove_types(
    workspace: &mut Workspace,
    names: &[String],
    earlier: Losses,
) -> Result<()> {
    let mark = workspace.files.mark();
    let homes = step(workspace, |editor| {
        let mut homes = BTreeSet::new();
        let mut removed = Regions::default();
        let mut found = Vec::new();
        for name in names {
            let references = references_under_any_name(editor.files, name)?;
            for (place, span) in own_code(&references) {
                place.layout().remove_with_comments(editor.splice(place), span);
                removed.add(&place.file.source.path, span);
                homes.insert(place.file.name.clone());
            }
            found.push(references);
        }

        let mut imports = Vec::new();
        for mut references in found {
            // An entry that went may have been made by a helper or a variable, which stays.
            let left = references.certain.iter().filter(|occurrence| {
                occurrence.import().is_none() && !removed.contains(occurrence)
            });
            let definition = references.definition;
            let location = definition.home.locate(definition.item.name.span);
            expect_unused(definition.name(), location, left.map(Occurrence::location).collect())?;

            references.doubtful.retain(|occurrence| !removed.contains(occurrence));
            editor.notices.extend(references.doubts());
            imports.extend(
                references.certain.into_iter().filter(|occurrence| !removed.contains(occurrence)),
            );
        }
        // A module that only passed the type on has nothing left to give either.
        homes.extend(imports.iter().map(|occurrence| occurrence.place.file.name.clone()));
        editor.remove_imports(&imports);
        Ok(homes)
    })?;

    tidy(workspace, mark, earlier)?;
    remove_empty_files(workspace, homes)
}

/// With the code that calls the type what some `use .. as` does.
fn references_under_any_name<'a>(files: &'a Files, name: &str) -> Result<References<'a>> {
    let mut references = references_to_type(files, name)?;
    let has_alias = |occurrence: &Occurrence<'_>| {
        occurrence.import().is_some_and(|import| import.alias().is_some())
    };
    if references.certain.iter().any(has_alias) {
        references.definition.any_use(|occurrence| {
            if occurrence.path.last().is_some_and(|last| last.text != name) {
                references.certain.push(*occurrence);
            }
            false
        })?;
    }
    Ok(references)
}

/// The struct of a type and its `impl` blocks.
fn own_code<'a>(references: &References<'a>) -> Vec<(ScopeRef<'a>, Span)> {
    let mut code = Vec::new();
    for occurrence in &references.certain {
        code.extend(impl_of(occurrence).map(|block| (occurrence.place, block.span)));
    }
    code.push((references.definition.home, references.definition.item.span));
    code
}

/// The `impl` block that `occurrence` is the type of. One for `Vec<Pet>` is not one for `Pet`.
fn impl_of<'a>(occurrence: &Occurrence<'a>) -> Option<&'a Impl> {
    let start = occurrence.path[0].span.start;
    let impls = &occurrence.place.scope().impls;
    let block = impls.get(impls.partition_point(|block| block.span.end <= start))?;
    (block.self_type.as_ref()?.span.start == start && occurrence.is_last()).then_some(block)
}

/// Stretches of code, by their files.
#[derive(Default)]
struct Regions<'a>(FxHashMap<&'a Path, Vec<Span>>);

impl<'a> Regions<'a> {
    fn add(&mut self, path: &'a Path, span: Span) {
        self.0.entry(path).or_default().push(span);
    }

    fn contains(&self, occurrence: &Occurrence<'_>) -> bool {
        let spans = self.0.get(occurrence.place.file.source.path.as_path());
        spans.is_some_and(|spans| spans.iter().any(|span| span.contains(occurrence.span())))
    }
}
