//! Renames a type in the code, and the file that is named after it.

use std::collections::HashSet;

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Ident, ItemKind};

use super::names::spelled;
use super::references::{Reference, Role, references};
use super::{file_stem, is_exported, is_reserved, unsafe_edit, vacant_name};
use crate::Context;
use crate::format::builders::read::{Model, Reading, require};

pub(crate) struct TypeRename {
    old: String,
    new: String,
    /// The files in which entries name the type. There the name means it even if it leads out of
    /// the directory, or nowhere.
    users: HashSet<String>,
}

/// The files with entries that name the type.
pub(super) fn users_of(model: &Model<'_>, name: &str) -> HashSet<String> {
    let entries = model.readings.iter().flat_map(Reading::all_entries);
    let naming = entries.filter(|entry| entry.chain.named_types().any(|other| other == name));
    naming.map(|entry| entry.head.provenance.place.file.name.clone()).collect()
}

/// The references to the type `name`.
pub(super) fn references_to<'a>(
    files: &'a Files,
    name: &str,
    users: &HashSet<String>,
) -> Result<Vec<Reference<'a>>> {
    let declaration = require(files, name)?;
    let Some((_, item)) = declaration.item else {
        return Err(unsafe_edit(
            declaration.location(),
            format!("the struct of `{name}` is not in the directory"),
        )
        .into());
    };
    let mut found = references(files, name)?;
    found.retain(|reference| match &reference.meaning {
        Resolution::Elsewhere(_) => users.contains(&reference.place.file.name),
        Resolution::Foreign(path) => {
            path.len() == 1 && users.contains(&reference.place.file.name) && !is_reserved(name)
        }
        meaning => meaning.is_item(item),
    });
    Ok(found)
}

impl TypeRename {
    pub(crate) fn prepare(model: &Model<'_>, old: &str, new: &str) -> TypeRename {
        TypeRename { old: old.to_owned(), new: new.to_owned(), users: users_of(model, old) }
    }

    pub(crate) fn apply(self, context: &mut Context) -> Result<()> {
        let TypeRename { old, new, users } = &self;
        let moved = self.module_move(&context.files)?;
        context.step(|editor| {
            let files = editor.files;
            let mut checked = HashSet::new();
            for Reference { place, span, role, .. } in references_to(files, old, users)? {
                let is_bound_here = match role {
                    Role::Import(import) => import.name.as_deref() == Some(old.as_str()),
                    Role::Bare | Role::Start => true,
                    Role::Qualified => false,
                };
                if is_bound_here && checked.insert((&place.file.name, place.index)) {
                    self.expect_no_capture(place)?;
                }
                editor.splice(place).replace(span, new.as_str());
            }
            let Some((module, stem)) = &moved else { return Ok(()) };
            let Some((name, parent)) = module.split_last() else { return Ok(()) };
            for Reference { place, span, meaning, role } in references(files, name)? {
                let is_declaration = place.module() == parent
                    && place.scope().items_named(name).any(|item| item.name.span == span);
                let is_path = !matches!(role, Role::Bare)
                    && matches!(meaning, Resolution::Module(found) if found == *module);
                if is_declaration || is_path {
                    editor.splice(place).replace(span, spelled(stem));
                }
            }
            Ok(())
        })?;
        if let Some((module, stem)) = moved {
            let inside = context.files.all().filter(|file| file.module.starts_with(&module));
            for name in inside.map(|file| file.name.clone()).collect::<Vec<_>>() {
                let end = module.join("/").len();
                let start = end - module.last().map_or(0, Ident::len);
                context.files.rename(&name, &format!("{}{stem}{}", &name[..start], &name[end..]));
            }
        }
        Ok(())
    }

    /// The new name must not take the place of another that the code uses.
    fn expect_no_capture(&self, place: ScopeRef<'_>) -> Result<()> {
        let new = self.new.as_str();
        let mentions = place.file.has_word(new).then(|| syntax::mentions(place.file.text()));
        let mention = mentions.into_iter().flatten().find(|found| {
            found.path == [new] && !found.is_in_string && !place.tree.variants.contains(&found.span)
        });
        // An entry that already waits for a type of this name loses nothing.
        let means_other = is_reserved(new)
            || !matches!(
                place.lookup(new, Namespace::Types),
                None | Some(Resolution::Elsewhere(_))
            );
        let location = match mention.filter(|_| means_other) {
            Some(mention) => Some(place.locate(mention.span)),
            None if is_exported(place.files, new) => return Ok(()),
            None => None,
        };
        let fault = Diagnostic::error(
            codes::NAME_TAKEN,
            format!("`{new}` already means something else in this code"),
        );
        Err(fault.at(location).with_help("choose another name").into())
    }

    /// The module that is named after the type, and its new name.
    fn module_move(&self, files: &Files) -> Result<Option<(Vec<Ident>, String)>> {
        let Some((home, _)) = require(files, &self.old)?.item else { return Ok(None) };
        let Some((own, parent)) = home.file.module.split_last() else { return Ok(None) };
        let (old_stem, new_stem) = (file_stem(&self.old), file_stem(&self.new));
        let numbered = own
            .strip_prefix(old_stem.trim_end_matches('_'))
            .map(|rest| rest.trim_start_matches('_'));
        let is_named_so =
            numbered.is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
        let folder = files.dir.join(home.file.module.join("/"));
        // Only Rust files would move, and a link would become a copy.
        let must_stay = home.file.source.path.is_symlink()
            || folder.is_symlink()
            || folder.is_dir() && !holds_only_sources(&folder);
        let has_path = |place: ScopeRef<'_>| {
            place
                .scope()
                .items
                .iter()
                .any(|item| matches!(item.kind, ItemKind::FileModule { has_path: true }))
        };
        let is_placed_by_hand = files
            .containing("path")
            .filter_map(|file| ScopeRef::of(files, file).ok())
            .flat_map(ScopeRef::scopes)
            .any(has_path);
        if !is_named_so || *own == new_stem || must_stay || is_placed_by_hand {
            return Ok(None);
        }
        let folder: String = parent.iter().map(|name| format!("{name}/")).collect();
        Ok(Some((home.file.module.clone(), vacant_name(files, &folder, &new_stem, &self.new))))
    }
}

fn holds_only_sources(folder: &std::path::Path) -> bool {
    let is_source = |entry: std::fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => holds_only_sources(&entry.path()),
        Ok(kind) => kind.is_file() && entry.path().extension().is_some_and(|end| end == "rs"),
        Err(_) => false,
    };
    std::fs::read_dir(folder)
        .is_ok_and(|mut entries| entries.all(|entry| entry.is_ok_and(is_source)))
}
