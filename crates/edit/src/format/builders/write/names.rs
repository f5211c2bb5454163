//! How to name a builder or a type at a place: as the file already does, else by a new import,
//! else by a whole path.

use schemast_base::{Diagnostic, Result, codes};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Binding, Ident, Import, Item, Visibility};
use schemast_vocabulary::reading::VOCABULARY;

use super::{Editor, file_stem, is_exported, is_reserved, vacant_name};
use crate::format::builders::read::find;

impl<'a> Editor<'a> {
    /// The spelling of `path`, which leads from the prelude.
    pub(super) fn vocabulary(&mut self, place: ScopeRef<'a>, path: &[&str]) -> String {
        // Where the file names our crate itself, a `Field` from the user's crate is another one.
        let is_direct = place.file.has_word("schemast");
        let is_ours =
            |meaning: &Resolution<'_>| !is_direct || matches!(meaning, Resolution::Library(_));
        for start in 0..path.len() {
            let namespace = if start > 0 && start + 1 == path.len() {
                Namespace::Values
            } else {
                Namespace::Types
            };
            if place.lookup(path[start], namespace).is_some_and(|meaning| {
                is_ours(&meaning) && meaning.is_in_library(&VOCABULARY, &path[..=start])
            }) {
                return path[start..].join("::");
            }
        }
        let by_alias = imports_at(place).find_map(|(scope, import)| {
            let name = import.name.as_ref().filter(|name| *name != "_")?;
            let known =
                [Namespace::Types, Namespace::Values].into_iter().find_map(|namespace| {
                    let meaning = scope.resolve_import(import, namespace);
                    let known = meaning.in_library(&VOCABULARY).filter(|_| is_ours(&meaning))?;
                    let known = if known == ["prelude"] { &[] } else { known };
                    (known.len() <= path.len() && known == &path[..known.len()])
                        .then_some(known.len())
                })?;
            Some([&[name.as_str()], &path[known..]].concat().join("::"))
        });
        if let Some(spelling) = by_alias {
            return spelling;
        }
        let (first, short) = (path[0], path.join("::"));
        let krate = if place
            .lookup("schemast", Namespace::Types)
            .is_some_and(|found| !found.is_in_library(&VOCABULARY, &[]))
        {
            "::schemast"
        } else {
            "schemast"
        };
        let is_free = place.lookup(first, Namespace::Types).is_none();
        // It may come from a glob of the user's own prelude, or mean something else.
        let is_mentioned = is_free && is_mentioned(place, first);
        let is_used_so = || {
            let start = &path[..path.len().min(2)];
            place.file.mentions_of(start[start.len() - 1]).any(|found| found.path == start)
        };
        let imports_by_name = || {
            imports_at(place).any(|(scope, import)| {
                matches!(scope.resolve_import(import, Namespace::Types), Resolution::Library(_))
            })
        };
        let has_own_prelude = || {
            let globs = imports_at(place).filter(|(_, import)| import.name.is_none());
            globs.into_iter().any(|(scope, glob)| {
                matches!(scope.resolve_import(glob, Namespace::Types), Resolution::Elsewhere(_))
            })
        };
        let is_in_scope = match is_mentioned {
            true => has_own_prelude() && (path.len() > 1 || is_used_so()),
            false => {
                is_free
                    && !self.avoids_imports
                    && imports_by_name()
                    && self.import(place, format!("{krate}::{first}"))
            }
        };
        if is_in_scope { short } else { format!("{krate}::{short}") }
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
        let item = find(self.files, name)?.and_then(|declaration| declaration.item);
        let is_it = |meaning: &Resolution<'_>| match (meaning, item) {
            (Resolution::Elsewhere(path), _) => {
                path.last().is_some_and(|last| last == name) && !is_reserved(name)
            }
            (meaning, Some((_, item))) => meaning.is_item(item),
            _ => false,
        };
        let bound = place.lookup(name, Namespace::Types);
        if bound.as_ref().is_some_and(is_it) {
            return Ok(name.to_owned());
        }
        let aliases = imports_at(place)
            .filter(|(_, import)| import.path.last().is_some_and(|last| last.text == name));
        let mut aliases = aliases
            .filter(|(scope, import)| is_it(&scope.resolve_import(import, Namespace::Types)));
        if let Some(alias) =
            aliases.find_map(|(_, import)| import.name.as_ref().filter(|name| *name != "_"))
        {
            return Ok(alias.to_string());
        }
        let module = match item {
            Some((home, item)) => self.module_with(place, home, item)?,
            None if is_exported(self.files, name) => Vec::new(),
            None => vec![vacant_name(self.files, "", &file_stem(name), name).into()],
        };
        let path = format!("{}::{name}", module_path(place, &module));
        let has_foreign_glob = || {
            let globs = imports_at(place).filter(|(_, import)| import.name.is_none());
            globs.into_iter().any(|(scope, glob)| {
                matches!(
                    scope.resolve_import(glob, Namespace::Types),
                    Resolution::Foreign(_) | Resolution::Elsewhere(_)
                )
            })
        };
        let is_taken =
            bound.is_some() || is_reserved(name) || is_mentioned(place, name) && has_foreign_glob();
        // The root is about to re-export it.
        if !is_taken && place.module() == module {
            return Ok(name.to_owned());
        }
        let is_imported = !is_taken && !self.avoids_imports && self.import(place, path.clone());
        Ok(if is_imported { name.to_owned() } else { path })
    }

    /// The outermost module in which code at `place` can find `item`.
    fn module_with(
        &self,
        place: ScopeRef<'a>,
        home: ScopeRef<'a>,
        item: &'a Item,
    ) -> Result<Vec<Ident>> {
        let (name, from, module) = (item.name.text.as_str(), place.module(), home.module());
        if item.visibility != Visibility::Private
            && self.pending.will_export(self.files, home, name)
        {
            return Ok(Vec::new());
        }
        let is_visible = |module: &[Ident], name: &str| {
            let Some(scope) = ScopeRef::of_module(self.files, module).map(ScopeRef::scope) else {
                return true;
            };
            let is_public = |binding: &Binding| match *binding {
                Binding::Item(at) => scope.items[at].visibility != Visibility::Private,
                Binding::Import(at) => scope.imports[at].visibility != Visibility::Private,
            };
            let globs = scope.globs.iter().map(|&at| Binding::Import(at));
            let bound = scope.bound(name);
            from.starts_with(module)
                || bound.iter().any(is_public)
                || bound.is_empty() && globs.into_iter().any(|glob| is_public(&glob))
        };
        let has_it = |length: &usize| {
            let prefix = &module[..*length];
            let found = ScopeRef::of_module(self.files, prefix)
                .and_then(|place| place.lookup(name, Namespace::Types));
            (*length == module.len() || found.is_some_and(|meaning| meaning.is_item(item)))
                && is_visible(prefix, name)
                && (0..*length).all(|at| is_visible(&module[..at], &module[at]))
        };
        let length = (0..=module.len()).find(has_it).ok_or_else(|| {
            Diagnostic::error(
                codes::PRIVATE_TYPE,
                format!("`{name}` cannot be named from {}", place.file.source.path.display()),
            )
            .at(home.locate(item.name.span))
            .with_help("make it and its module public, or re-export it")
        })?;
        Ok(module[..length].to_vec())
    }
}

/// The imports that code at `place` sees, each with its scope.
fn imports_at(place: ScopeRef<'_>) -> impl Iterator<Item = (ScopeRef<'_>, &Import)> {
    let outward =
        std::iter::successors(Some(place), |place| Some(place.enter(place.scope().outer?)));
    outward.flat_map(|scope| scope.scope().imports.iter().map(move |import| (scope, import)))
}

/// Whether the module's code has `name` where it would be a type or a module.
fn is_mentioned(place: ScopeRef<'_>, name: &str) -> bool {
    let may_be_type =
        |found: &syntax::Mention| found.continues || name.starts_with(char::is_uppercase);
    let module = place.module_place().scope().body;
    place
        .file
        .mentions_of(name)
        .any(|found| module.contains(found.span) && found.is_bare() && may_be_type(found))
}

/// The path to `module` that the file's imports use, or else the relative one.
pub(crate) fn module_path(place: ScopeRef<'_>, module: &[Ident]) -> String {
    let used = place.module_place().scope().imports.iter().find_map(|import| {
        let names: Vec<Ident> = import.path.iter().map(|name| name.text.clone()).collect();
        let (_, start) = names.split_last().filter(|_| names[0] == "crate")?;
        matches!(place.resolve(start, Namespace::Types), Resolution::Module(found) if found == module)
            .then(|| start.to_vec())
    });
    let segments = used.unwrap_or_else(|| {
        let from = place.module();
        let shared = from.iter().zip(module).take_while(|(a, b)| a == b).count();
        let start = match from.len() - shared {
            0 => vec!["self".into()],
            up => vec!["super".into(); up],
        };
        [&start, &module[shared..]].concat()
    });
    segments.iter().map(|name| spelled(name)).collect::<Vec<_>>().join("::")
}

/// A segment of a path, with `r#` if it needs one.
pub(super) fn spelled(name: &str) -> String {
    let is_raw = syntax::is_keyword(name) && !["self", "super", "crate"].contains(&name);
    format!("{}{name}", if is_raw { "r#" } else { "" })
}
