//! Removes the files that a removal of types has emptied, and the globs that have nothing left to give.

use std::collections::{BTreeMap, BTreeSet};

use schemast_base::{BYTE_ORDER_MARK, Result, Span};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::items;
use schemast_source::syntax::{Import, ItemKind, Visibility};
use schemast_source::usage::Occurrence;

use super::references::has_in_macro;
use super::rename_type::references_to_module;
use super::tidy::{Losses, tidy};
use super::{Editor, step, unsafe_edit};
use crate::workspace::Workspace;

/// `names` are those of the files that lost a type or an import of one. Those that hold no more than
/// private imports go, with their `mod` lines, which may in turn empty the file above.
pub(super) fn remove_empty_files(
    workspace: &mut Workspace,
    mut names: BTreeSet<String>,
) -> Result<()> {
    while !names.is_empty() {
        let mark = workspace.files.mark();
        let empty_files = step(workspace, |editor| editor.let_go_of_modules(&names))?;

        let changed = workspace.files.changed_since(mark);
        names = changed.iter().map(|file| file.name.clone()).collect();
        for name in empty_files {
            workspace.files.remove(&name);
        }
        tidy(workspace, mark, Losses::new())?;
    }
    Ok(())
}

impl<'a> Editor<'a> {
    /// Returns the files that are to go.
    fn let_go_of_modules(&mut self, names: &BTreeSet<String>) -> Result<Vec<String>> {
        let mut empty_files = Vec::new();
        let mut useless_imports = Vec::new();
        for file in names.iter().filter_map(|name| self.files.get(name)) {
            let top = ScopeRef::of(self.files, file)?;
            for place in
                top.scopes().filter(|place| place.outer().is_none() && !place.module().is_empty())
            {
                let widest = widest_name(place);
                if widest == Visibility::Public {
                    continue;
                }
                expect_not_declared_by_macro(place)?;

                let is_empty = place.index == 0 && holds_only_imports(place);
                for occurrence in references_to_module(self.files, &place.module())? {
                    let Some(import) = occurrence.import() else { continue };
                    let is_glob = is_glob_of(occurrence.place, import, place);
                    if is_empty || is_glob && gives_nothing(place, occurrence.place) {
                        useless_imports.push(occurrence);
                    } else if is_glob && import.visibility > widest {
                        self.allow_import(occurrence.place, import);
                    }
                }
                if is_empty {
                    self.remove_mod_line(place);
                    empty_files.push(file.name.clone());
                }
            }
        }
        self.remove_imports(&useless_imports);
        Ok(empty_files)
    }

    /// Removes those of `occurrences` that are imports.
    pub(super) fn remove_imports(&mut self, occurrences: &[Occurrence<'a>]) {
        let mut by_scope: BTreeMap<(&str, usize), (ScopeRef<'a>, Vec<Span>)> = BTreeMap::new();
        for occurrence in occurrences {
            let Some(import) = occurrence.import() else { continue };
            let place = occurrence.place;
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

/// The widest visibility among the names of a module. A macro may give any.
fn widest_name(module: ScopeRef<'_>) -> Visibility {
    let scope = module.scope();
    if scope.macros.len() > scope.macro_definitions.len() {
        return Visibility::Public;
    }
    let of_items = scope.items.iter().map(|item| item.visibility);
    let of_imports = scope.uses.iter().map(|item| item.visibility);
    of_items.chain(of_imports).max().unwrap_or(Visibility::Private)
}

/// Whether code at `viewer` can see none of the names of `module`.
fn gives_nothing(module: ScopeRef<'_>, viewer: ScopeRef<'_>) -> bool {
    widest_name(module) == Visibility::Private && !viewer.module().starts_with(&module.module())
}

/// A macro that declares a module would miss its file, or pass on the names of a module that has none.
fn expect_not_declared_by_macro(module: ScopeRef<'_>) -> Result<()> {
    let path = module.module();
    let Some((stem, parent)) = path.split_last() else { return Ok(()) };
    let Some(parent) = ScopeRef::of_module(module.files, parent) else { return Ok(()) };
    if parent.scope().items_named(stem).next().is_some() || !has_in_macro(parent, stem) {
        return Ok(());
    }

    let mut macros = parent.scope().macros.iter();
    let span = macros
        .rfind(|span| parent.text(**span).contains(stem.as_str()))
        .copied()
        .unwrap_or_default();
    let cause =
        format!("this macro declares the module `{stem}`, which would be left without its type");
    let help = format!("take `{stem}` out of it by hand, and remove the type then");
    Err(unsafe_edit(parent.locate(span), cause).with_help(help).into())
}

fn holds_only_imports(top: ScopeRef<'_>) -> bool {
    let mut rest = top.file.text().trim_start_matches(BYTE_ORDER_MARK).to_owned();
    for item in top.scope().uses.iter().filter(|item| item.visibility == Visibility::Private) {
        rest = rest.replacen(top.text(item.span), "", 1);
    }
    rest.trim().is_empty() && top.tree.comments.is_empty()
}

fn is_glob_of(place: ScopeRef<'_>, import: &Import, module: ScopeRef<'_>) -> bool {
    import.name.is_none()
        && matches!(place.resolve_import(import, Namespace::Types), Resolution::Module(path) if path == module.module())
}
