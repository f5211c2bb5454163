//! Removes types from the code, with their imports and, if nothing else is in them, their files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::FxHashMap;
use schemast_base::{BYTE_ORDER_MARK, Diagnostic, Location, Result, Span, codes};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::items;
use schemast_source::syntax::{Impl, ItemKind, Visibility};

use super::references::{MovedFiles, Reference, Role, references, references_to_type};
use super::tidy::{Losses, tidy};
use super::{Editor, step};
use crate::format::TypeRemoval;
use crate::format::builders::read::require;
use crate::workspace::Workspace;

/// The `impl` blocks of a type, apart from the one that makes it a schema. It refuses while code other
/// than the entries at `going`, imports and those blocks names the type.
pub(crate) fn other_impls(files: &Files, name: &str, going: &[Location]) -> Result<Vec<Location>> {
    let written = require(files, name)?;
    let found = references_to_type(files, name, going, &MovedFiles::default())?;

    let mut doomed = Regions::default();
    for location in going {
        doomed.add(location.path(), location.span);
    }
    for (place, span) in own_code(files, name, &found)? {
        doomed.add(&place.file.source.path, span);
    }

    let is_left = |reference: &&Reference<'_>| {
        !matches!(reference.role, Role::Import(_)) && !doomed.contains(reference)
    };
    let left: Vec<&Reference<'_>> = found.iter().filter(is_left).collect();
    if !left.is_empty() {
        let message = format!("`{name}` is still in use, in code that schemast does not remove");
        let mut fault = Diagnostic::error(codes::STILL_USED, message).at(written.location());
        for reference in left {
            fault = fault.with_related(reference.place.locate(reference.span), "it is named here");
        }
        return Err(fault.with_help("change that code by hand first").into());
    }

    let mut impls = Vec::new();
    for reference in &found {
        if let Some(block) = impl_of(reference)
            && !std::ptr::eq(block, written.block)
        {
            impls.push(reference.place.locate(block.span));
        }
    }
    Ok(impls)
}

/// Also tidies after the `earlier` losses.
pub(super) fn remove_types(
    workspace: &mut Workspace,
    removals: &[TypeRemoval],
    moved_files: &MovedFiles,
    earlier: Losses,
) -> Result<()> {
    let mark = workspace.files.mark();
    let homes = step(workspace, |editor| {
        let mut homes = BTreeSet::new();
        let mut removed = Regions::default();
        let mut imports = Vec::new();
        for TypeRemoval { name, uses } in removals {
            let found = references_to_type(editor.files, name, uses, moved_files)?;
            for (place, span) in own_code(editor.files, name, &found)? {
                place.layout().remove_with_comments(editor.splice(place), span);
                removed.add(&place.file.source.path, span);
                homes.insert(place.file.name.clone());
            }
            imports.extend(found);
        }

        imports.retain(|reference| !removed.contains(reference));
        editor.remove_imports(&imports);
        Ok(homes)
    })?;

    tidy(workspace, mark, earlier)?;
    remove_empty_files(workspace, &homes)
}

/// The struct of a type and its `impl` blocks, given the references to it.
fn own_code<'a>(
    files: &'a Files,
    name: &str,
    references: &[Reference<'a>],
) -> Result<Vec<(ScopeRef<'a>, Span)>> {
    let mut code = Vec::new();
    for reference in references {
        code.extend(impl_of(reference).map(|block| (reference.place, block.span)));
    }
    code.extend(require(files, name)?.item.map(|(home, item)| (home, item.span)));
    Ok(code)
}

/// The `impl` block that `reference` is the type of.
fn impl_of<'a>(reference: &Reference<'a>) -> Option<&'a Impl> {
    let impls = &reference.place.scope().impls;
    let block = impls.get(impls.partition_point(|block| block.span.end <= reference.span.start))?;
    block.self_type.as_ref()?.span.contains(reference.span).then_some(block)
}

/// Stretches of code, by their files.
#[derive(Default)]
struct Regions<'a>(FxHashMap<&'a Path, Vec<Span>>);

impl<'a> Regions<'a> {
    fn add(&mut self, path: &'a Path, span: Span) {
        self.0.entry(path).or_default().push(span);
    }

    fn contains(&self, reference: &Reference<'_>) -> bool {
        let spans = self.0.get(reference.place.file.source.path.as_path());
        spans.is_some_and(|spans| spans.iter().any(|span| span.contains(reference.span)))
    }
}

/// Removes the files that hold no more than private imports, with their `mod` lines. The globs of one
/// that stays go if it has nothing left to give.
fn remove_empty_files(workspace: &mut Workspace, names: &BTreeSet<String>) -> Result<()> {
    let mark = workspace.files.mark();
    let empty_files = step(workspace, |editor| {
        let mut empty_files = Vec::new();
        let mut useless_imports = Vec::new();
        for name in names {
            let Some(file) = editor.files.get(name) else { continue };
            let top = ScopeRef::of(editor.files, file)?;
            if file.module.is_empty() || gives_something(top) {
                continue;
            }

            let is_empty = holds_only_imports(top);
            let imports = imports_of_module(top)?.into_iter();
            useless_imports.extend(imports.filter(|import| is_empty || is_glob_of(import, top)));
            if is_empty {
                editor.remove_mod_line(top);
                empty_files.push(name);
            }
        }
        editor.remove_imports(&useless_imports);
        Ok(empty_files)
    })?;

    for name in empty_files {
        workspace.files.remove(name);
    }
    tidy(workspace, mark, Losses::new())
}

/// Whether other modules may get anything from this one.
fn gives_something(top: ScopeRef<'_>) -> bool {
    let scope = top.scope();
    scope.items.iter().any(|item| item.visibility != Visibility::Private)
        || scope.uses.iter().any(|item| item.visibility != Visibility::Private)
        || !scope.macros.is_empty()
}

fn holds_only_imports(top: ScopeRef<'_>) -> bool {
    let mut rest = top.file.text().trim_start_matches(BYTE_ORDER_MARK).to_owned();
    for item in &top.scope().uses {
        rest = rest.replacen(top.text(item.span), "", 1);
    }
    rest.trim().is_empty() && top.tree.comments.is_empty()
}

/// The imports whose paths lead to or through the module of a file.
fn imports_of_module(top: ScopeRef<'_>) -> Result<Vec<Reference<'_>>> {
    let Some(stem) = top.file.module.last() else { return Ok(Vec::new()) };
    let mut found = references(top.files, stem)?;
    found.retain(|reference| {
        matches!(reference.role, Role::Import(_)) && is_module_of(&reference.meaning, top)
    });
    Ok(found)
}

fn is_glob_of(reference: &Reference<'_>, top: ScopeRef<'_>) -> bool {
    let Role::Import(import) = reference.role else { return false };
    import.name.is_none()
        && is_module_of(&reference.place.resolve_import(import, Namespace::Types), top)
}

fn is_module_of(meaning: &Resolution<'_>, top: ScopeRef<'_>) -> bool {
    matches!(meaning, Resolution::Module(module) if *module == top.file.module)
}

impl<'a> Editor<'a> {
    /// Removes those of `references` that are imports.
    fn remove_imports(&mut self, references: &[Reference<'a>]) {
        let mut by_scope: BTreeMap<(&str, usize), (ScopeRef<'a>, Vec<Span>)> = BTreeMap::new();
        for &Reference { place, role, .. } in references {
            let Role::Import(import) = role else { continue };
            let key = (place.file.name.as_str(), place.index);
            let (_, leaves) = by_scope.entry(key).or_insert_with(|| (place, Vec::new()));
            leaves.push(import.span);
        }

        for (place, leaves) in by_scope.into_values() {
            items::remove_imports(place.layout(), self.splice(place), place.scope(), &leaves);
        }
    }

    fn remove_mod_line(&mut self, top: ScopeRef<'a>) {
        let Some((stem, parent)) = top.file.module.split_last() else { return };
        let Some(parent) = ScopeRef::of_module(self.files, parent) else { return };
        for item in parent.scope().items_named(stem) {
            if matches!(item.kind, ItemKind::FileModule { .. }) {
                parent.layout().remove(self.splice(parent), item.span);
            }
        }
    }
}
