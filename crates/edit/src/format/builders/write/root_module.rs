//! The root module, which declares the files of the directory and re-exports their types.

use std::collections::BTreeSet;

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, RouteStep, ScopeRef};
use schemast_source::splice::{items, line_end_at};
use schemast_source::syntax::{self, ItemKind, Visibility};
use schemast_source::usage::{Declared, Occurrence, occurrences_in};

use super::names::spelled;
use super::outer_crate::clashes_outside;
use super::references::is_spelling_of_entry;
use super::{Editor, step};
use crate::format::builders::read::{find, types_in};
use crate::workspace::{Pending, Workspace};

/// How much [`register`] is to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Registration {
    AsNeeded,
    /// Creates the root module even if it has nothing to declare.
    Always,
}

/// Declares the waiting files in the root module, and re-exports their types.
pub(crate) fn register(workspace: &mut Workspace, registration: Registration) -> Result<()> {
    if has_inline_root(&workspace.files) {
        return Ok(());
    }
    let mut file_names = waiting_files(&workspace.files, &workspace.pending)?;
    if file_names.is_empty() && registration == Registration::AsNeeded {
        return Ok(());
    }

    let files = &mut workspace.files;
    let root_name = files.root.clone();
    if files.get(&root_name).is_none() {
        let top_files = files.all().filter(|file| file.module.len() == 1);
        file_names.extend(top_files.map(|file| file.name.clone()));
        files.set(&root_name, format!("//! The data model.{}", line_end(files)));
    }

    step(workspace, |editor| {
        let files = editor.files;
        let Some(root_file) = files.get(&root_name) else { return Ok(()) };
        let root = ScopeRef::of(files, root_file)?;

        let mut additions = RootAdditions::default();
        for file in file_names.iter().filter_map(|name| files.get(name)) {
            editor.plan_declaration(root, file, &mut additions);
        }
        editor.add_to_root(root, additions);
        Ok(())
    })
}

/// The files directly below the root that are new, or undeclared although new code names a type of
/// theirs. They stay pending, since the edit may yet be taken back to before this point.
fn waiting_files(files: &Files, pending: &Pending) -> Result<BTreeSet<String>> {
    let mut names = pending.files.clone();
    for type_name in &pending.named_types {
        let Some(declaration) = find(files, type_name)? else { continue };
        let file = declaration.place.file;
        if let [stem] = &file.module[..]
            && !root_has_word(files, stem)
        {
            names.insert(file.name.clone());
        }
    }
    names.retain(|name| files.get(name).is_some_and(|file| file.module.len() == 1));
    Ok(names)
}

/// What the root module is to get.
#[derive(Default)]
struct RootAdditions {
    /// The names of modules, with `pub ` before those that are to be public.
    modules: Vec<String>,
    /// The paths of types.
    exports: Vec<String>,
}

impl<'a> Editor<'a> {
    /// Adds what `root` lacks of `file` and its types to `additions`.
    fn plan_declaration(
        &mut self,
        root: ScopeRef<'a>,
        file: &'a File,
        additions: &mut RootAdditions,
    ) {
        let [stem] = &file.module[..] else { return };
        let can_name_module =
            stem.is_ascii() && (syntax::is_identifier(stem) || syntax::is_keyword(stem));
        if !can_name_module {
            let path = file.source.path.display();
            let message = format!("{path} cannot be declared as a module under its name");
            self.notices.push(Diagnostic::warning(codes::UNDECLARED_FILE, message));
            return;
        }

        let module = spelled(stem);
        if root.scope().bound(stem).is_empty() {
            additions.modules.push(module.clone());
        }
        if root.globs().any(|glob| glob.path.last().is_some_and(|last| last.text == *stem)) {
            return;
        }

        for declaration in types_in(self.files, file).unwrap_or_default() {
            let name = declaration.name.as_str();
            let Some((home, item)) = declaration.item else { continue };
            let is_at_top = home.index == 0 && home.file.name == file.name;
            if !is_at_top
                || item.visibility != Visibility::Public
                || !root.scope().bound(name).is_empty()
            {
                continue;
            }

            // rustc warns of a `pub(crate) use` that nothing needs.
            if exports_within_crate(root) && self.files.with_word(name).count() == 1 {
                continue;
            }
            if is_exported(self.files, name) {
                additions.exports.push(format!("{module}::{name}"));
                continue;
            }

            // The type can then only be reached through its module.
            additions.modules.pop_if(|last| *last == module);
            additions.modules.push(format!("pub {module}"));
            let message =
                format!("`{name}` is not re-exported, since it would hide another `{name}`");
            let notice = Diagnostic::note(codes::NOT_EXPORTED, message);
            self.notices.push(notice.at(declaration.location()));
        }
    }

    fn add_to_root(&mut self, root: ScopeRef<'a>, additions: RootAdditions) {
        let RootAdditions { modules, mut exports } = additions;
        let mut modules: Vec<&str> = modules.iter().map(String::as_str).collect();
        modules.sort_by_key(|module| module.trim_start_matches("pub "));
        // With a space, `user::User` comes before `user2::User2`.
        exports.sort_by_key(|path| path.replace("::", " "));

        // Lines join those of their kind. Where the root has none, they are handed back.
        let layout = root.layout();
        let scope = root.scope();
        let splice = self.splice(root);
        let mut new_groups = Vec::new();
        new_groups.extend(items::add_modules(layout, splice, scope, &modules));
        new_groups.extend(items::add_exports(layout, splice, scope, &exports));
        let lines = new_groups.join("\n\n");
        if lines.is_empty() {
            return;
        }

        let last_module =
            scope.items.iter().rfind(|item| matches!(item.kind, ItemKind::FileModule { .. }));
        if let Some(last) = last_module {
            items::insert_after(layout, splice, last.span, &lines, true);
        } else if let Some(first) = scope.first_item {
            items::insert_before(layout, splice, first, &lines, true);
        } else {
            items::insert_last(layout, splice, &lines);
        }
    }
}

/// Whether the modules of `root` are public, while its last `use` passes a name on to this crate alone.
fn exports_within_crate(root: ScopeRef<'_>) -> bool {
    let scope = root.scope();
    let last_export = scope.uses.iter().rfind(|item| item.visibility != Visibility::Private);
    let mut modules =
        scope.items.iter().filter(|item| matches!(item.kind, ItemKind::FileModule { .. }));
    last_export.is_some_and(|item| item.visibility == Visibility::Restricted)
        && modules.all(|item| item.visibility == Visibility::Public)
}

impl Pending {
    /// Whether the root module does not have `name` yet, but will.
    pub(super) fn will_export(&self, files: &Files, home: ScopeRef<'_>, name: &str) -> bool {
        let module = home.module();
        let [stem] = &module[..] else { return false };
        let is_undeclared = self.files.contains(&home.file.name) || !root_has_word(files, stem);
        home.index == 0 && is_undeclared && !has_inline_root(files) && is_exported(files, name)
    }
}

/// Whether the root module is written out in a file above the directory.
fn has_inline_root(files: &Files) -> bool {
    files.get(&files.root).is_none()
        && files.outer_crate().is_some_and(|outer| outer.inline_module.is_some())
}

fn root_has_word(files: &Files, word: &str) -> bool {
    files.get(&files.root).is_some_and(|root| root.has_word(word))
}

/// Whether importing a type of this name would hide one that schema files use.
pub(super) fn is_reserved(name: &str) -> bool {
    name != "Self" && schemast_model::naming::is_reserved(name)
}

/// Whether the root module can re-export `name` without breaking the code that sees its names.
pub(super) fn is_exported(files: &Files, name: &str) -> bool {
    if clashes_outside(files, name) {
        return false;
    }
    if !is_reserved(name) {
        return !files.with_globs_and_word(name).any(|file| has_rival_from_glob(files, file, name));
    }
    if files.with_globs().any(|file| globs_root(files, file)) {
        return false;
    }
    let Some(root) = files.get(&files.root) else { return true };
    let found = occurrences_in(files, root, name).unwrap_or_default();
    !found.iter().any(Occurrence::is_first)
}

/// Whether `file` sees the names of the root module, and uses another `name` that a glob gives it.
fn has_rival_from_glob(files: &Files, file: &File, name: &str) -> bool {
    if !file.module.is_empty() && !globs_root(files, file) {
        return false;
    }
    let own_struct = find(files, name).ok().flatten().and_then(|written| written.item);
    let own_struct = own_struct.map(|(home, item)| Declared::in_scope(home, item));

    let found = occurrences_in(files, file, name).unwrap_or_default();
    found.iter().filter(|occurrence| occurrence.is_first()).any(|occurrence| {
        let routes = occurrence.routes();
        let Some(route) = routes.first() else { return false };
        match route.steps.first() {
            Some(RouteStep::Import(_, import)) if import.name.is_none() => {
                !route.ends_in_directory()
                    && !own_struct.is_some_and(|own| own.is_meant_by(&route.resolution))
            }
            Some(_) => false,
            None => {
                occurrence.place.sees_unreadable_glob()
                    && !is_spelling_of_entry(occurrence.place, name)
            }
        }
    })
}

/// Whether `file` imports all names of the root module.
pub(super) fn globs_root(files: &Files, file: &File) -> bool {
    let Ok(top) = ScopeRef::of(files, file) else { return false };
    for place in top.scopes() {
        for glob in place.globs() {
            if let Resolution::Module(module) = place.resolve_import(glob, Namespace::Types)
                && module.is_empty()
            {
                return true;
            }
        }
    }
    false
}

/// The line end for new files: that of the root module, or else of any file.
pub(super) fn line_end(files: &Files) -> &'static str {
    let mut examples = files.get(&files.root).into_iter().chain(files.all());
    match examples.find(|file| file.text().contains('\n')) {
        Some(example) => line_end_at(example.text(), 0),
        None => "\n",
    }
}
