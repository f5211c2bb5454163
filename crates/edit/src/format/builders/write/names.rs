//! How to name a builder or a type at a place: as the file already does, else by a new import,
//! else by a whole path.

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Binding, Condition, Ident, Import, Item, Scope, Visibility};
use schemast_source::usage::{Declared, Occurrence, Site, is_built_with, occurrences_in};
use schemast_vocabulary::reading::VOCABULARY;

use super::references::is_spelling_of_entry;
use super::{Editor, file_stem, is_exported, is_reserved, vacant_name};
use crate::format::builders::read::find;

impl<'a> Editor<'a> {
    /// The spelling of `path`, which leads from the prelude.
    pub(super) fn vocabulary(&mut self, place: ScopeRef<'a>, path: &[&str]) -> String {
        if let Some(spelling) =
            spelling_in_scope(place, path).or_else(|| spelling_by_alias(place, path))
        {
            return spelling;
        }

        let meaning_of_crate = place.lookup("schemast", Namespace::Types);
        let is_crate_hidden =
            meaning_of_crate.is_some_and(|found| !found.is_in_library(&VOCABULARY, &[]));
        let crate_path = if is_crate_hidden { "::schemast" } else { "schemast" };

        let first = path[0];
        let is_in_scope = if place.lookup(first, Namespace::Types).is_some() {
            false
        } else if is_mentioned(place, first) {
            // It may come from a glob of the user's own prelude, or mean something else.
            has_user_prelude(place) && (path.len() > 1 || stands_alone(place, first))
        } else {
            !self.avoids_imports
                && imports_from_library(place)
                && self.import(place, format!("{crate_path}::{first}"))
        };

        let short = path.join("::");
        if is_in_scope { short } else { format!("{crate_path}::{short}") }
    }

    /// The spelling of the standard `Vec`.
    pub(super) fn vec_type(&self, place: ScopeRef<'a>) -> &'static str {
        match place.lookup("Vec", Namespace::Types) {
            None | Some(Resolution::Foreign(_)) => "Vec",
            Some(_) => "std::vec::Vec",
        }
    }

    /// The spelling of the schema or mixin `name`, which need not exist yet.
    pub(crate) fn type_path(&mut self, place: ScopeRef<'a>, name: &str) -> Result<String> {
        self.named_types.insert(name.to_owned());
        let definition = find(self.files, name)?.and_then(|declaration| declaration.item);
        let item = definition.map(|(_, item)| item);
        if let Some((home, item)) = definition {
            self.warn_if_conditional(place, Declared::in_scope(home, item));
        }

        let bound = place.lookup(name, Namespace::Types);
        if bound.is_some() && means_type(place, name, name, item) {
            return Ok(name.to_owned());
        }
        if let Some(alias) = alias_of_type(place, name, item) {
            return Ok(alias.to_owned());
        }

        let module = match definition {
            Some((home, item)) => self.module_with(place, home, item)?,
            None if is_exported(self.files, name) => Vec::new(),
            None => vec![vacant_name(self.files, "", &file_stem(name), name).into()],
        };
        let path = format!("{}::{name}", module_path(place, &module));
        let is_taken = bound.is_some()
            || is_reserved(name)
            || is_mentioned(place, name) && place.sees_unreadable_glob();
        if is_taken {
            return Ok(path);
        }

        // The root is about to re-export it.
        if place.module() == module {
            return Ok(name.to_owned());
        }
        let is_imported = !self.avoids_imports && self.import(place, path.clone());
        Ok(if is_imported { name.to_owned() } else { path })
    }

    /// Warns if code at `place` is to name a type that some of its builds lack.
    fn warn_if_conditional(&mut self, place: ScopeRef<'a>, target: Declared<'a>) {
        // Code under `#[cfg]` is likely to be under the right one.
        if self.avoids_imports || !may_be_conditional(target) {
            return;
        }
        if !is_built_with(target.site(), Site { place, offset: place.scope().body.start }) {
            let message = format!(
                "`{}` exists in only some builds, and {} now names it in all",
                target.name(),
                place.file.source.path.display()
            );
            let warning = Diagnostic::warning(codes::MISSING_TYPE, message)
                .at(target.home.locate(target.item.name.span));
            self.notices.push(warning.with_help("put the same `#[cfg]` on both types"));
        }
    }

    /// The outermost module in which code at `place` can find `item`, which is defined in `home`.
    fn module_with(
        &self,
        place: ScopeRef<'a>,
        home: ScopeRef<'a>,
        item: &'a Item,
    ) -> Result<Vec<Ident>> {
        let name = item.name.text.as_str();
        if item.visibility != Visibility::Private
            && self.pending.will_export(self.files, home, name)
        {
            return Ok(Vec::new());
        }

        let viewer = place.module();
        let home_module = home.module();
        for depth in 0..=home_module.len() {
            let module = &home_module[..depth];
            let has_item = depth == home_module.len() || imports_item(self.files, module, item);
            if has_item && is_reachable(self.files, &viewer, module, name) {
                return Ok(module.to_vec());
            }
        }

        let message = format!("`{name}` cannot be named from {}", place.file.source.path.display());
        let fault = Diagnostic::error(codes::PRIVATE_TYPE, message)
            .at(home.locate(item.name.span))
            .with_help("make it and its module public, or re-export it");
        Err(fault.into())
    }
}

/// A look at the text of its file and of those above it, which spares them from being parsed.
fn may_be_conditional(target: Declared<'_>) -> bool {
    let ScopeRef { files, file, .. } = target.home;
    let mut outward =
        (0..=file.module.len()).filter_map(|depth| files.of_module(&file.module[..depth]));
    outward.any(|file| file.has_word("cfg"))
}

/// The longest end of `path` whose first name already means the right thing at `place`.
fn spelling_in_scope(place: ScopeRef<'_>, path: &[&str]) -> Option<String> {
    let names_our_crate = place.file.has_word("schemast");
    let has_conditions = place.file.has_word("cfg");
    for start in 0..path.len() {
        let is_function_or_variant = start > 0 && start + 1 == path.len();
        let namespace = if is_function_or_variant { Namespace::Values } else { Namespace::Types };
        if let Some(meaning) = place.lookup(path[start], namespace)
            && !(has_conditions && depends_on_build(place, path[start], namespace))
            && may_be_ours(&meaning, names_our_crate)
            && meaning.is_in_library(&VOCABULARY, &path[..=start])
        {
            return Some(path[start..].join("::"));
        }
    }
    None
}

/// `path` by way of an import of our crate, of its prelude or of a start of `path`, under any name.
fn spelling_by_alias(place: ScopeRef<'_>, path: &[&str]) -> Option<String> {
    let names_our_crate = place.file.has_word("schemast");
    for (scope, import) in imports_at(place) {
        let Some(alias) = usable_name(import) else { continue };
        for namespace in [Namespace::Types, Namespace::Values] {
            let meaning = scope.resolve_import(import, namespace);
            let Some(imported) = meaning.in_library(&VOCABULARY) else { continue };
            let imported = if imported == ["prelude"] { &[] } else { imported };

            if may_be_ours(&meaning, names_our_crate)
                && path.get(..imported.len()).is_some_and(|start| imported == start)
            {
                return Some([&[alias], &path[imported.len()..]].concat().join("::"));
            }
        }
    }
    None
}

/// Where a file names our crate itself, a `Field` from the user's crate is another one.
fn may_be_ours(meaning: &Resolution<'_>, names_our_crate: bool) -> bool {
    !names_our_crate || matches!(meaning, Resolution::Library(_))
}

/// The name that an import binds in every build, unless it is a glob or `as _`.
fn usable_name(import: &Import) -> Option<&str> {
    import.name.as_deref().filter(|name| *name != "_" && import.condition == Condition::Always)
}

/// Whether `name` gets its meaning at `place` from an import that some builds lack.
fn depends_on_build(place: ScopeRef<'_>, name: &str, namespace: Namespace) -> bool {
    place.route(&[name.into()], namespace).passes_conditional_import()
}

/// Whether `word` is the type `name` at `place`, in every build. Its struct is `item` if the directory
/// has it.
fn means_type(place: ScopeRef<'_>, word: &str, name: &str, item: Option<&Item>) -> bool {
    let path = [word.into()];
    let route = place.route(&path, Namespace::Types);
    if route.passes_conditional_import() {
        return false;
    }
    let Resolution::Elsewhere(end) = &route.resolution else {
        return item.is_some_and(|item| route.resolution.is_item(item));
    };
    if end.last().is_none_or(|last| last != name) || is_reserved(name) {
        return false;
    }

    // An import may wait for the type, or for the root module to pass it on.
    if route.ends_in_directory() {
        let module = ScopeRef::of_module(place.files, &end[..end.len() - 1]);
        if module
            .is_none_or(|module| module.scope().macros.is_empty() && !module.sees_unreadable_glob())
        {
            return true;
        }
    }
    place.leads_back(&path, name).unwrap_or_else(|| is_spelling_of_entry(place, word))
}

fn alias_of_type<'a>(place: ScopeRef<'a>, name: &str, item: Option<&Item>) -> Option<&'a str> {
    for (_, import) in imports_at(place) {
        if import.path.last().is_some_and(|last| last.text == name)
            && let Some(alias) = usable_name(import)
            && means_type(place, alias, name, item)
        {
            return Some(alias);
        }
    }
    None
}

/// Whether the name of `item` means that item in `module`.
fn imports_item(files: &Files, module: &[Ident], item: &Item) -> bool {
    let Some(place) = ScopeRef::of_module(files, module) else { return false };
    let route = place.route(std::slice::from_ref(&item.name.text), Namespace::Types);
    route.resolution.is_item(item) && !route.passes_conditional_import()
}

/// Whether code in the module `viewer` may use each segment of the path `module::name`.
fn is_reachable(files: &Files, viewer: &[Ident], module: &[Ident], name: &str) -> bool {
    is_visible(files, viewer, module, name)
        && (0..module.len())
            .all(|depth| is_visible(files, viewer, &module[..depth], &module[depth]))
}

/// Whether code in the module `viewer` may use what `name` is in `module`.
fn is_visible(files: &Files, viewer: &[Ident], module: &[Ident], name: &str) -> bool {
    if viewer.starts_with(module) {
        return true;
    }
    let Some(scope) = ScopeRef::of_module(files, module).map(ScopeRef::scope) else { return true };

    let bindings = scope.bound(name);
    if bindings.is_empty() {
        scope.globs.iter().any(|&glob| is_public(scope, &Binding::Import(glob)))
    } else {
        bindings.iter().any(|binding| is_public(scope, binding))
    }
}

fn is_public(scope: &Scope, binding: &Binding) -> bool {
    match *binding {
        Binding::Item(position) => scope.items[position].visibility != Visibility::Private,
        Binding::Import(position) => scope.imports[position].visibility != Visibility::Private,
    }
}

fn imports_from_library(place: ScopeRef<'_>) -> bool {
    imports_at(place).any(|(scope, import)| {
        matches!(scope.resolve_import(import, Namespace::Types), Resolution::Library(_))
    })
}

/// Whether a glob leads to a module of the user's crate that is outside the directory.
fn has_user_prelude(place: ScopeRef<'_>) -> bool {
    glob_sources(place).any(|source| matches!(source, Resolution::Elsewhere(_)))
}

/// Where the globs lead that code at `place` sees.
fn glob_sources(place: ScopeRef<'_>) -> impl Iterator<Item = Resolution<'_>> {
    let globs = imports_at(place).filter(|(_, import)| import.name.is_none());
    globs.map(|(scope, glob)| scope.resolve_import(glob, Namespace::Types))
}

/// Whether the file has `name` with no path before it.
fn stands_alone(place: ScopeRef<'_>, name: &str) -> bool {
    lone_occurrences(place, name).next().is_some()
}

/// The imports that code at `place` sees, each with its scope.
fn imports_at(place: ScopeRef<'_>) -> impl Iterator<Item = (ScopeRef<'_>, &Import)> {
    place
        .outward()
        .flat_map(|scope| scope.scope().imports.iter().map(move |import| (scope, import)))
}

/// Whether the module's code has `name` where it would be a type or a module.
fn is_mentioned(place: ScopeRef<'_>, name: &str) -> bool {
    let module = place.module_place().scope().body;
    let is_capitalized = name.starts_with(char::is_uppercase);
    lone_occurrences(place, name).any(|occurrence| {
        module.contains(occurrence.span()) && (!occurrence.is_last() || is_capitalized)
    })
}

/// Where the file of `place` starts a path with `name`.
fn lone_occurrences<'a>(place: ScopeRef<'a>, name: &str) -> impl Iterator<Item = Occurrence<'a>> {
    let found = occurrences_in(place.files, place.file, name).unwrap_or_default();
    found.into_iter().filter(Occurrence::is_first)
}

/// The path to `module` that the file's imports use, or else the relative one.
fn module_path(place: ScopeRef<'_>, module: &[Ident]) -> String {
    let segments = path_from_crate(place, module).unwrap_or_else(|| relative_path(place, module));
    let segments: Vec<String> = segments.iter().map(|name| spelled(name)).collect();
    segments.join("::")
}

/// The path from `crate` by which an import takes something out of `module`.
fn path_from_crate(place: ScopeRef<'_>, module: &[Ident]) -> Option<Vec<Ident>> {
    for import in &place.module_place().scope().imports {
        if import.path.first().is_none_or(|first| first.text != "crate") {
            continue;
        }
        let mut parent: Vec<Ident> = import.path.iter().map(|name| name.text.clone()).collect();
        parent.pop();
        if let Resolution::Module(found) = place.resolve(&parent, Namespace::Types)
            && found == module
        {
            return Some(parent);
        }
    }
    None
}

fn relative_path(place: ScopeRef<'_>, module: &[Ident]) -> Vec<Ident> {
    let here = place.module();
    let shared = here.iter().zip(module).take_while(|(left, right)| left == right).count();

    let mut path = match here.len() - shared {
        0 => vec!["self".into()],
        levels_up => vec!["super".into(); levels_up],
    };
    path.extend_from_slice(&module[shared..]);
    path
}

/// A segment of a path, with `r#` if it needs one.
pub(super) fn spelled(name: &str) -> String {
    let is_raw = syntax::is_keyword(name) && !["self", "super", "crate"].contains(&name);
    if is_raw { format!("r#{name}") } else { name.to_owned() }
}
