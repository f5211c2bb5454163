//! Renames types in the code, and the files that are named after them.

use std::path::Path;

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Error, Result, codes, workers};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{Ident, ItemKind};

use super::names::spelled;
use super::references::{MovedFiles, Reference, Role, references, references_to_type};
use super::{Editor, file_stem, is_exported, is_reserved, step, vacant_name};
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
pub(super) fn rename_types(
    workspace: &mut Workspace,
    renames: &[TypeRename],
    moved_files: &mut MovedFiles,
) -> Result<()> {
    let moves = module_moves(&workspace.files, renames)?;

    step(workspace, |editor| {
        editor.each(renames, |editor, rename| editor.rename_type(rename, moved_files))?;
        editor.each(&moves, Editor::rename_module)
    })?;

    for module_move in &moves {
        move_files(&mut workspace.files, module_move, moved_files);
    }
    Ok(())
}

impl Editor<'_> {
    fn rename_type(&mut self, rename: &TypeRename, moved_files: &MovedFiles) -> Result<()> {
        let mut checked_scopes = FxHashSet::default();
        for Reference { place, span, role, .. } in
            references_to_type(self.files, &rename.old, &rename.uses, moved_files)?
        {
            let is_bound_here = match role {
                Role::Import(import) => import.name.as_deref() == Some(rename.old.as_str()),
                Role::Bare | Role::Start => true,
                Role::Qualified => false,
            };
            if is_bound_here && checked_scopes.insert((&place.file.name, place.index)) {
                expect_no_capture(place, &rename.new)?;
            }
            self.splice(place).replace(span, rename.new.as_str());
        }
        Ok(())
    }

    fn rename_module(&mut self, module_move: &ModuleMove) -> Result<()> {
        let ModuleMove { parent, old_stem, new_stem } = module_move;
        let module = module_move.module();
        for Reference { place, span, meaning, role } in references(self.files, old_stem)? {
            let is_mod_line = place.module() == *parent
                && place.scope().items_named(old_stem).any(|item| item.name.span == span);
            let is_path = !matches!(role, Role::Bare)
                && matches!(meaning, Resolution::Module(found) if found == module);
            if is_mod_line || is_path {
                self.splice(place).replace(span, spelled(new_stem));
            }
        }
        Ok(())
    }
}

/// The new name must not take the place of another that the code uses.
fn expect_no_capture(place: ScopeRef<'_>, new: &str) -> Result<()> {
    let message = format!("`{new}` already means something else in this code");
    let fault = || Diagnostic::error(codes::NAME_TAKEN, &message).with_help("choose another name");

    let mention = place.file.mentions_of(new).find(|mention| {
        mention.is_bare() && !mention.is_in_string && !place.tree.variants.contains(&mention.span)
    });
    // An entry that already waits for a type of this name loses nothing.
    if let Some(mention) = mention
        && (is_reserved(new)
            || !matches!(
                place.lookup(new, Namespace::Types),
                None | Some(Resolution::Elsewhere(_))
            ))
    {
        return Err(fault().at(place.locate(mention.span)).into());
    }
    if !is_exported(place.files, new) {
        return Err(fault().into());
    }
    Ok(())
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
    Ok(Some(module_move))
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

fn move_files(files: &mut Files, module_move: &ModuleMove, moved_files: &mut MovedFiles) {
    let folder = module_move.folder();
    let old_start = format!("{folder}{}", module_move.old_stem);
    let names: Vec<String> =
        files.in_module(&module_move.module()).map(|file| file.name.clone()).collect();

    for old_name in names {
        let new_name = format!("{folder}{}{}", module_move.new_stem, &old_name[old_start.len()..]);
        files.rename(&old_name, &new_name);
        moved_files.record(files.dir.join(old_name), files.dir.join(new_name));
    }
}
