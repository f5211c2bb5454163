//! What a path means at a place: as much of Rust's name resolution as one directory allows.

use std::cell::Cell;

use schemast_base::{Location, Result, Span};

use crate::files::{File, Files};
use crate::splice::Layout;
use crate::syntax::{Binding, Ident, Import, Item, ItemKind, Scope, Tree, Visibility};

/// Imports may form cycles, and globs may fan out.
const MAX_DEPTH: usize = 24;
const MAX_STEPS: usize = 100_000;

/// A crate that the files use, and whose source is not at hand.
#[derive(Debug)]
pub struct Library {
    /// The name by which paths enter it.
    pub name: &'static str,
    /// The types and modules that its `prelude` gives.
    pub prelude: &'static [&'static str],
    /// Whether it has something at this path from its prelude.
    pub has_path: fn(&[Ident]) -> bool,
}

/// A scope of a file.
#[derive(Clone, Copy)]
pub struct ScopeRef<'a> {
    pub files: &'a Files,
    pub file: &'a File,
    pub tree: &'a Tree,
    pub index: usize,
}

#[derive(Clone)]
pub enum Resolution<'a> {
    /// A path within the [`Library`].
    Library(Vec<Ident>),
    /// A module of the directory.
    Module(Vec<Ident>),
    Item(ScopeRef<'a>, &'a Item),
    /// A name within an item, such as an associated constant.
    Member(ScopeRef<'a>, &'a Item, Ident),
    /// Something in the user's crate that the directory does not hold.
    Elsewhere(Vec<Ident>),
    /// Something in another crate, or in the standard prelude.
    Foreign(Vec<Ident>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    /// Types and modules.
    Types,
    Values,
}

impl Resolution<'_> {
    /// The path from the prelude. A name that the user's crate passes on is taken to be ours.
    pub fn in_library(&self, library: &Library) -> Option<&[Ident]> {
        match self {
            Resolution::Library(path) => Some(path),
            Resolution::Elsewhere(path) => Some(
                &path[path.iter().position(|name| library.prelude.contains(&name.as_str()))?..],
            ),
            _ => None,
        }
    }

    pub fn is_in_library(&self, library: &Library, path: &[&str]) -> bool {
        self.in_library(library).is_some_and(|found| found == path)
    }

    pub fn is_item(&self, item: &Item) -> bool {
        matches!(self, Resolution::Item(_, own) if std::ptr::eq(*own, item))
    }
}

impl<'a> ScopeRef<'a> {
    /// The top of a file.
    pub fn of(files: &'a Files, file: &'a File) -> Result<ScopeRef<'a>> {
        Ok(ScopeRef { files, file, tree: file.tree()?, index: 0 })
    }

    pub fn of_module(files: &'a Files, module: &[Ident]) -> Option<ScopeRef<'a>> {
        let mut lengths = (0..=module.len()).rev();
        let (length, file) = lengths.find_map(|n| Some((n, files.of_module(&module[..n])?)))?;
        let top = ScopeRef::of(files, file).ok()?;
        top.scopes()
            .find(|place| place.scope().outer.is_none() && place.scope().module == module[length..])
    }

    pub fn enter(self, index: usize) -> ScopeRef<'a> {
        ScopeRef { index, ..self }
    }

    pub fn at(self, offset: usize) -> ScopeRef<'a> {
        self.enter(self.tree.scope_at(offset))
    }

    /// Every scope of the file.
    pub fn scopes(self) -> impl Iterator<Item = ScopeRef<'a>> {
        (0..self.tree.scopes.len()).map(move |index| self.enter(index))
    }

    pub fn scope(self) -> &'a Scope {
        &self.tree.scopes[self.index]
    }

    /// The module that is, or holds, this scope.
    pub fn module_place(self) -> ScopeRef<'a> {
        self.scope().outer.map_or(self, |outer| self.enter(outer).module_place())
    }

    pub fn module(self) -> Vec<Ident> {
        [&self.file.module[..], &self.scope().module].concat()
    }

    pub fn layout(self) -> Layout<'a> {
        Layout { text: self.file.text(), comments: &self.tree.comments }
    }

    pub fn text(self, span: Span) -> &'a str {
        span.of(self.file.text())
    }

    pub fn locate(self, span: Span) -> Location {
        self.file.locate(span)
    }

    /// A name of the prelude that nothing here binds is taken to come from a glob that we cannot
    /// follow.
    pub fn resolve(self, path: &[Ident], namespace: Namespace) -> Resolution<'a> {
        Search::default().path(self, path, namespace, None, 0)
    }

    /// What an item, an import or a glob that we can follow makes of `name`.
    pub fn lookup(self, name: &str, namespace: Namespace) -> Option<Resolution<'a>> {
        Search::default().lexical(self, name, namespace, None, 0)
    }

    pub fn resolve_import(self, import: &Import, namespace: Namespace) -> Resolution<'a> {
        Search::default().import(self, import, namespace, 0)
    }

    /// What the start of an import's path means.
    pub fn resolve_in_import(self, import: &Import, start: &[Ident]) -> Resolution<'a> {
        Search::default().path(self, start, Namespace::Types, Some(import), 1)
    }

    /// What one glob of this scope makes of `name`.
    pub fn through_glob(
        self,
        glob: &Import,
        name: &str,
        namespace: Namespace,
    ) -> Option<Resolution<'a>> {
        Search::default().glob(self, glob, name, namespace, 0)
    }

    pub fn globs(self) -> impl Iterator<Item = &'a Import> + Clone {
        self.scope().globs.iter().map(move |&at| &self.scope().imports[at])
    }

    /// The name under which the type at `path` was declared, through any aliases.
    pub fn type_name(self, path: &[Ident]) -> Ident {
        let (mut place, mut path) = (self, path);
        for _ in 0..MAX_DEPTH {
            if let [name] = path
                && place.index == 0
                && place.scope().bound(name).is_empty()
                && !place.files.that_may_declare(name).is_empty()
            {
                break;
            }
            match place.resolve(path, Namespace::Types) {
                Resolution::Item(home, Item { kind: ItemKind::Alias(Some(target)), .. }) => {
                    (place, path) = (home, &target.segments);
                }
                Resolution::Item(_, item) => return item.name.text.clone(),
                Resolution::Member(.., name) => return name,
                Resolution::Library(path)
                | Resolution::Module(path)
                | Resolution::Elsewhere(path)
                | Resolution::Foreign(path) => {
                    return path.last().cloned().unwrap_or_default();
                }
            }
        }
        path.last().cloned().unwrap_or_default()
    }
}

#[derive(Default)]
struct Search {
    steps: Cell<usize>,
}

impl Search {
    fn import<'a>(
        &self,
        place: ScopeRef<'a>,
        import: &Import,
        namespace: Namespace,
        depth: usize,
    ) -> Resolution<'a> {
        let path: Vec<Ident> = import.path.iter().map(|name| name.text.clone()).collect();
        self.path(place, &path, namespace, Some(import), depth + 1)
    }

    /// `within` is the import that the path belongs to, which cannot supply its own first name.
    fn path<'a>(
        &self,
        place: ScopeRef<'a>,
        path: &[Ident],
        namespace: Namespace,
        within: Option<&Import>,
        depth: usize,
    ) -> Resolution<'a> {
        let Some((first, mut rest)) = path.split_first() else {
            return Resolution::Foreign(Vec::new());
        };
        let namespace_at = |left: usize| if left == 0 { namespace } else { Namespace::Types };
        let mut meaning = match first.as_str() {
            "self" => Resolution::Module(place.module()),
            "super" => {
                self.member(place, Resolution::Module(place.module()), first, namespace, depth)
            }
            "crate" if matches!(place.files.root.as_str(), "lib.rs" | "main.rs") => {
                Resolution::Module(Vec::new())
            }
            "crate" => match rest
                .iter()
                .position(|name| *name == place.files.module_name || name == "schema")
            {
                Some(at) => {
                    rest = &rest[at + 1..];
                    Resolution::Module(Vec::new())
                }
                None => Resolution::Elsewhere(Vec::new()),
            },
            name if name == place.files.library.name && place.scope().bound(first).is_empty() => {
                Resolution::Library(Vec::new())
            }
            name => match self.lexical(place, name, namespace_at(rest.len()), within, depth) {
                Some(meaning) => meaning,
                None if name == place.files.library.name => Resolution::Library(Vec::new()),
                None if place.files.library.prelude.contains(&name) => {
                    Resolution::Library(vec![first.clone()])
                }
                None => Resolution::Foreign(vec![first.clone()]),
            },
        };
        for (at, name) in rest.iter().enumerate() {
            meaning = self.member(place, meaning, name, namespace_at(rest.len() - at - 1), depth);
        }
        meaning
    }

    fn member<'a>(
        &self,
        from: ScopeRef<'a>,
        of: Resolution<'a>,
        name: &Ident,
        namespace: Namespace,
        depth: usize,
    ) -> Resolution<'a> {
        let longer = |mut path: Vec<Ident>| {
            path.push(name.clone());
            path
        };
        match of {
            Resolution::Library(path) if path == ["prelude"] => {
                Resolution::Library(vec![name.clone()])
            }
            Resolution::Library(path) => Resolution::Library(longer(path)),
            Resolution::Module(mut path) if name == "super" => match path.pop() {
                Some(_) => Resolution::Module(path),
                None => Resolution::Elsewhere(Vec::new()),
            },
            Resolution::Module(path) => {
                let module = ScopeRef::of_module(from.files, &path);
                let found = module.and_then(|module| {
                    self.in_scope(module, name, namespace, None, Visibility::Private, depth)
                });
                let path = longer(path);
                match found {
                    Some(meaning) => meaning,
                    None if namespace == Namespace::Types
                        && from.files.of_module(&path).is_some() =>
                    {
                        Resolution::Module(path)
                    }
                    None => Resolution::Elsewhere(path),
                }
            }
            Resolution::Item(place, item) => Resolution::Member(place, item, name.clone()),
            Resolution::Member(..) => Resolution::Foreign(vec![name.clone()]),
            Resolution::Elsewhere(path) => Resolution::Elsewhere(longer(path)),
            Resolution::Foreign(path) => Resolution::Foreign(longer(path)),
        }
    }

    fn lexical<'a>(
        &self,
        place: ScopeRef<'a>,
        name: &str,
        namespace: Namespace,
        within: Option<&Import>,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        let outward =
            std::iter::successors(Some(place), |place| Some(place.enter(place.scope().outer?)));
        outward.into_iter().find_map(|place| {
            self.in_scope(place, name, namespace, within, Visibility::Private, depth)
        })
    }

    /// With `least` above private, private names are passed over.
    fn in_scope<'a>(
        &self,
        place: ScopeRef<'a>,
        name: &str,
        namespace: Namespace,
        within: Option<&Import>,
        least: Visibility,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        if depth > MAX_DEPTH || self.steps.replace(self.steps.get() + 1) > MAX_STEPS {
            return None;
        }
        let scope = place.scope();
        let visible =
            |visibility| least == Visibility::Private || visibility != Visibility::Private;
        let usable = |import: &Import| {
            visible(import.visibility) && !within.is_some_and(|within| std::ptr::eq(within, import))
        };
        let bound = scope.bound(name).iter().find_map(|binding| match *binding {
            Binding::Item(at) => {
                let item = &scope.items[at];
                let fits = visible(item.visibility)
                    && item.kind.is_value() == (namespace == Namespace::Values);
                fits.then(|| item_meaning(place, item))
            }
            Binding::Import(at) if usable(&scope.imports[at]) => {
                Some(self.import(place, &scope.imports[at], namespace, depth))
                    .filter(|meaning| fits_namespace(meaning, namespace))
            }
            Binding::Import(_) => None,
        });
        // The start of a glob's own path is rarely another glob's doing, and trying them all for
        // each of them takes exponential time.
        if bound.is_some() || within.is_some_and(|import| import.name.is_none()) && depth > 2 {
            return bound;
        }
        // Our own globs first, since they need no other file.
        let is_ours = |glob: &&Import| {
            glob.path.first().is_some_and(|first| first.text == place.files.library.name)
        };
        let globs = place.globs().filter(|glob| usable(glob));
        let mut globs = globs.clone().filter(is_ours).chain(globs.filter(|glob| !is_ours(glob)));
        globs.find_map(|glob| self.glob(place, glob, name, namespace, depth))
    }

    fn glob<'a>(
        &self,
        place: ScopeRef<'a>,
        glob: &Import,
        name: &str,
        namespace: Namespace,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        // Nearly every name in a schema file comes this way.
        if let [krate, module] = &glob.path[..]
            && (krate.text == place.files.library.name && module.text == "prelude")
            && place.scope().bound(&krate.text).is_empty()
        {
            let is_given =
                namespace == Namespace::Types && place.files.library.prelude.contains(&name);
            // With room for the function, which comes next.
            let mut path = Vec::with_capacity(2);
            path.push(name.into());
            return is_given.then_some(Resolution::Library(path));
        }
        match self.import(place, glob, Namespace::Types, depth) {
            Resolution::Library(mut path) => {
                path.retain(|segment| segment != "prelude");
                path.push(name.into());
                Some(Resolution::Library(path)).filter(|meaning| {
                    meaning
                        .in_library(place.files.library)
                        .is_some_and(place.files.library.has_path)
                        && fits_namespace(meaning, namespace)
                })
            }
            Resolution::Module(module) => {
                let is_ancestor = place.module().starts_with(&module);
                let may_pass_on = |text: &str| text.contains("pub use") || text.contains(") use");
                let file = place.files.of_module(&module).filter(|_| !is_ancestor);
                if file.is_some_and(|file| !file.has_word(name) && !may_pass_on(file.text())) {
                    return None;
                }
                let least = if is_ancestor { Visibility::Private } else { Visibility::Restricted };
                self.in_scope(
                    ScopeRef::of_module(place.files, &module)?,
                    name,
                    namespace,
                    None,
                    least,
                    depth + 1,
                )
            }
            _ => None,
        }
    }
}

fn item_meaning<'a>(place: ScopeRef<'a>, item: &'a Item) -> Resolution<'a> {
    match &item.kind {
        ItemKind::FileModule { .. } | ItemKind::InlineModule => {
            Resolution::Module([place.module(), vec![item.name.text.clone()]].concat())
        }
        ItemKind::ExternCrate(name) if name == place.files.library.name => {
            Resolution::Library(Vec::new())
        }
        _ => Resolution::Item(place, item),
    }
}

/// `proto::field` is a function, and does not hide the module `field`.
fn fits_namespace(meaning: &Resolution<'_>, namespace: Namespace) -> bool {
    let is_value = match meaning {
        Resolution::Library(path) if path.len() < 2 => false,
        Resolution::Library(path) if path[1].starts_with(char::is_lowercase) => true,
        Resolution::Module(_) => false,
        _ => return true,
    };
    is_value == (namespace == Namespace::Values)
}
