//! Renames types in the code, and the files that are named after them.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Error, Result, codes, workers};
use schemast_source::files::Files;
use schemast_source::resolve::{Resolution, ScopeRef};
use schemast_source::syntax::{Ident, ItemKind, MacroCall, NameRole};
use schemast_source::usage::{Occurrence, occurrences};

use super::captures::expect_no_capture;
use super::names::spelled;
use super::outer_crate::uses_outside;
use super::references::{doubt, has_in_macro, paths_in_strings, references_to_type};
use super::{Editor, file_stem, step, vacant_name};
use crate::format::TypeRename;
use crate::format::builders::read::require;
use crate::workspace::Workspace;

/// A module that is named after a type, and gets the type's new name.
struct ModuleMove {
    parent: Vec<Ident>,
    old_stem: Ident,
    new_stem: String,
}

impl ModuleMove {
    fn module(&self) -> Vec<Ident> {
        [&self.parent[..], std::slice::from_ref(&self.old_stem)].concat()
    }

    /// The folder that holds its file, with a `/` at the end unless it is the top.
    fn folder(&self) -> String {
        self.parent.iter().map(|name| format!("{name}/")).collect()
    }
}

/// No two of `renames` have a name in common.
pub(super) fn rename_types(workspace: &mut Workspace, renames: &[TypeRename]) -> Result<()> {
    let moves = module_moves(&workspace.files, renames)?;

    step(workspace, |editor| {
        editor.each(renames, Editor::rename_type)?;
        editor.each(&moves, Editor::rename_module)
    })?;

    for module_move in &moves {
        move_files(&mut workspace.files, module_move);
    }
    Ok(())
}

/// A warning for each use outside the directory of a name that the `rounds` of renames take away.
pub(super) fn uses_left_behind(files: &Files, rounds: &[Vec<TypeRename>]) -> Vec<Diagnostic> {
    let mut first_names: BTreeMap<&str, &str> = BTreeMap::new();
    for TypeRename { old, new } in rounds.iter().flatten() {
        let first_name = first_names.remove(old.as_str()).unwrap_or(old);
        first_names.insert(new, first_name);
    }

    let mut warnings = Vec::new();
    for (new, old) in first_names.into_iter().filter(|(new, old)| new != old) {
        for location in uses_outside(files, old) {
            let message =
                format!("this code is outside the schema directory, and still says `{old}`");
            let warning = Diagnostic::warning(codes::USED_OUTSIDE, message).at(location);
            warnings.push(warning.with_help(format!("write `{new}` there")));
        }
    }
    warnings
}

impl Editor<'_> {
    fn rename_type(&mut self, rename: &TypeRename) -> Result<()> {
        let TypeRename { old, new } = rename;
        let references = references_to_type(self.files, old)?;
        expect_no_capture(&references, new)?;

        let definition = references.definition;
        self.splice(definition.home).replace(definition.item.name.span, new.as_str());
        for occurrence in &references.certain {
            self.splice(occurrence.place).replace(occurrence.span(), new.as_str());
            if let Some(call) = occurrence.macro_call()
                && !MacroCall::is_standard(&call.name)
            {
                let message = format!(
                    "`{old}` was taken for the type here, though `{}` may read it otherwise",
                    call.name
                );
                self.notices.push(
                    Diagnostic::note(codes::POSSIBLE_REFERENCE, message).at(occurrence.location()),
                );
            }
        }

        self.notices.extend(references.doubts());
        let in_strings = paths_in_strings(self.files, old).into_iter();
        self.notices.extend(in_strings.map(|location| doubt(old, location)));
        Ok(())
    }

    fn rename_module(&mut self, module_move: &ModuleMove) -> Result<()> {
        let ModuleMove { parent, old_stem, new_stem } = module_move;
        if let Some(parent) = ScopeRef::of_module(self.files, parent) {
            for line in parent.scope().items_named(old_stem).filter(|item| !item.kind.is_value()) {
                self.splice(parent).replace(line.name.span, spelled(new_stem));
            }
        }
        for occurrence in references_to_module(self.files, &module_move.module())? {
            self.splice(occurrence.place).replace(occurrence.span(), spelled(new_stem));
        }
        Ok(())
    }
}

/// The segments of paths that name `module` by its own name.
pub(super) fn references_to_module<'a>(
    files: &'a Files,
    module: &[Ident],
) -> Result<Vec<Occurrence<'a>>> {
    let Some(stem) = module.last() else { return Ok(Vec::new()) };
    let mut found = occurrences(files, stem)?;
    found.retain(|occurrence| {
        let needs_other_kind = occurrence.is_last()
            && matches!(
                occurrence.role(),
                Some(NameRole::Value | NameRole::Pattern | NameRole::Macro | NameRole::Type)
            );
        let routes = occurrence.routes();
        !needs_other_kind
            && routes.iter().any(
                |route| matches!(&route.resolution, Resolution::Module(path) if path == module),
            )
    });
    Ok(found)
}

fn module_moves(files: &Files, renames: &[TypeRename]) -> Result<Vec<ModuleMove>> {
    if places_files_by_hand(files) {
        return Ok(Vec::new());
    }
    let moves = Error::collect(workers::map(renames, |rename| module_move(files, rename)))?;
    let moves: Vec<ModuleMove> = moves.into_iter().flatten().collect();

    // Each move was worked out as if it were the only one. The engine makes them one by one if they meet.
    let mut sources = FxHashSet::default();
    let mut destinations = FxHashSet::default();
    let mut are_apart = moves.iter().all(|module_move| {
        sources.insert(module_move.module())
            && destinations.insert((&module_move.parent, module_move.new_stem.to_lowercase()))
    });
    for ModuleMove { parent, .. } in &moves {
        are_apart &= (1..=parent.len()).all(|depth| !sources.contains(&parent[..depth]));
    }
    if !are_apart {
        return Err(Error::new("these files cannot be moved at the same time"));
    }
    Ok(moves)
}

/// Whether any `mod` line has `#[path]`, which may name any file.
fn places_files_by_hand(files: &Files) -> bool {
    let tops = files.with_word("path").filter_map(|file| ScopeRef::of(files, file).ok());
    let mut items = tops.flat_map(ScopeRef::scopes).flat_map(|place| &place.scope().items);
    items.any(|item| matches!(item.kind, ItemKind::FileModule { has_path: true }))
}

fn module_move(files: &Files, rename: &TypeRename) -> Result<Option<ModuleMove>> {
    let Some((home, _)) = require(files, &rename.old)?.item else { return Ok(None) };
    let Some((old_stem, parent)) = home.file.module.split_last() else { return Ok(None) };
    let wanted_stem = file_stem(&rename.new);
    if !is_named_after(old_stem, &rename.old) || *old_stem == wanted_stem {
        return Ok(None);
    }

    // Only Rust files would move, and a link would become a copy.
    let folder = files.dir.join(home.file.module.join("/"));
    let has_other_files = folder.is_dir() && !holds_only_sources(&folder);
    if home.file.source.path.is_symlink() || folder.is_symlink() || has_other_files {
        return Ok(None);
    }

    let mut module_move =
        ModuleMove { parent: parent.to_vec(), old_stem: old_stem.clone(), new_stem: String::new() };
    module_move.new_stem = vacant_name(files, &module_move.folder(), &wanted_stem, &rename.new);
    Ok(can_follow(files, &module_move)?.then_some(module_move))
}

/// Whether all code that names the module can be given the new name.
fn can_follow(files: &Files, module_move: &ModuleMove) -> Result<bool> {
    let ModuleMove { parent, old_stem, new_stem } = module_move;
    let parent = ScopeRef::of_module(files, parent);
    if parent.is_some_and(|parent| has_in_macro(parent, old_stem))
        || !uses_outside(files, old_stem).is_empty()
        || !paths_in_strings(files, old_stem).is_empty()
    {
        return Ok(false);
    }

    for occurrence in references_to_module(files, &module_move.module())? {
        if !occurrence.is_last() {
            continue;
        }
        // A macro may do anything with a lone word, and an import may come to clash or bring a value too.
        let routes = occurrence.routes();
        let brings_value =
            routes.iter().any(|route| matches!(route.resolution, Resolution::Item(..)));
        if occurrence.role() == Some(NameRole::Unparsed)
            || brings_value
            || occurrence.place.file.has_word(new_stem)
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `stem` is `user` or `user_2` for the type `User`.
fn is_named_after(stem: &str, type_name: &str) -> bool {
    let Some(rest) = stem.strip_prefix(file_stem(type_name).trim_end_matches('_')) else {
        return false;
    };
    rest.trim_start_matches('_').bytes().all(|byte| byte.is_ascii_digit())
}

fn holds_only_sources(folder: &Path) -> bool {
    let is_source = |entry: std::fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => holds_only_sources(&entry.path()),
        Ok(kind) => kind.is_file() && entry.path().extension().is_some_and(|ending| ending == "rs"),
        Err(_) => false,
    };
    std::fs::read_dir(folder)
        .is_ok_and(|mut entries| entries.all(|entry| entry.is_ok_and(is_source)))
}

fn move_files(files: &mut Files, module_move: &ModuleMove) {
    let folder = module_move.folder();
    let old_start = format!("{folder}{}", module_move.old_stem);
    let names: Vec<String> =
        files.in_module(&module_move.module()).map(|file| file.name.clone()).collect();

    for old_name in names {
        let new_name = format!("{folder}{}{}", module_move.new_stem, &old_name[old_start.len()..]);
        files.rename(&old_name, &new_name);
    }
}
