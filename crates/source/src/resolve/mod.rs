//! What a path means at a place: as much of Rust's name resolution as one directory allows.

mod macros;
mod outside;
mod search;

use schemast_base::{Location, Result, Span};

use self::search::{MAX_DEPTH, Search};
use crate::files::{File, Files};
use crate::splice::Layout;
use crate::syntax::{Condition, Ident, Import, Item, ItemKind, MacroDefinition, Scope, Tree};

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

/// A scope of a file, from which paths can be resolved.
#[derive(Clone, Copy)]
pub struct ScopeRef<'a> {
    /// The directory.
    pub files: &'a Files,
    /// The file that holds the scope.
    pub file: &'a File,
    /// The syntax of that file.
    pub tree: &'a Tree,
    /// The position of the scope in [`Tree::scopes`].
    pub index: usize,
}

/// What a path means.
#[derive(Clone)]
pub enum Resolution<'a> {
    /// A path within the [`Library`].
    Library(Vec<Ident>),
    /// A module of the directory.
    Module(Vec<Ident>),
    /// An item of the directory, and the scope that declares it.
    Item(ScopeRef<'a>, &'a Item),
    /// A name within an item, such as an associated constant.
    Member(ScopeRef<'a>, &'a Item, Ident),
    /// Something in the user's crate that the directory does not hold.
    Elsewhere(Vec<Ident>),
    /// Something in another crate, or in the standard prelude.
    Foreign(Vec<Ident>),
}

/// One name can stand for a type and for a value at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    /// Types and modules. A struct counts only as a type, even where it is a constructor too.
    Types,
    /// Functions, constants and statics.
    Values,
}

/// What a path means, with all that it takes for it to mean that.
pub struct Route<'a> {
    /// Where the path ends.
    pub resolution: Resolution<'a>,
    /// What it passes on its way.
    pub steps: Vec<RouteStep<'a>>,
}

/// Something that a path passes.
pub enum RouteStep<'a> {
    /// An import or a glob, and the scope that has it.
    Import(ScopeRef<'a>, &'a Import),
    /// An item, which may be a module, and the scope that declares it.
    Item(ScopeRef<'a>, &'a Item),
    /// This module of the directory is not seen to have this name.
    Missing(Vec<Ident>, Ident),
    /// A `super` leads out of the directory.
    AboveRoot,
}

impl Route<'_> {
    /// Whether it passes this import of `file`, in whichever of the file's trees.
    pub fn passes(&self, file: &File, import: &Import) -> bool {
        self.steps.iter().any(|step| {
            matches!(step, RouteStep::Import(place, passed)
                if passed.span == import.span && std::ptr::eq(place.file, file))
        })
    }

    /// Whether it passes an import that some builds lack.
    pub fn passes_conditional_import(&self) -> bool {
        self.steps.iter().any(|step| {
            matches!(step, RouteStep::Import(_, import) if import.condition != Condition::Always)
        })
    }

    /// Whether it ends in a module of the directory that is not seen to have the name.
    pub fn ends_in_directory(&self) -> bool {
        matches!(self.steps.last(), Some(RouteStep::Missing(..)))
    }
}

impl Resolution<'_> {
    /// The path from the prelude. A name that the user's crate passes on is taken to be the
    /// library's.
    pub fn in_library(&self, library: &Library) -> Option<&[Ident]> {
        match self {
            Resolution::Library(path) => Some(path),
            Resolution::Elsewhere(path) => {
                let start =
                    path.iter().position(|name| library.prelude.contains(&name.as_str()))?;
                Some(&path[start..])
            }
            Resolution::Module(_)
            | Resolution::Item(..)
            | Resolution::Member(..)
            | Resolution::Foreign(_) => None,
        }
    }

    /// Whether this is what the library has at `path` from its prelude.
    pub fn is_in_library(&self, library: &Library, path: &[&str]) -> bool {
        self.in_library(library).is_some_and(|found| found == path)
    }

    /// Whether this is that very item, and not a namesake.
    pub fn is_item(&self, item: &Item) -> bool {
        matches!(self, Resolution::Item(_, found) if std::ptr::eq(*found, item))
    }
}

/// Finding scopes.
impl<'a> ScopeRef<'a> {
    /// The top of a file.
    pub fn of(files: &'a Files, file: &'a File) -> Result<ScopeRef<'a>> {
        Ok(ScopeRef { files, file, tree: file.tree()?, index: 0 })
    }

    /// The top of a file, in the tree of its outline, which has the scope of every block.
    pub fn of_outline(files: &'a Files, file: &'a File) -> Result<ScopeRef<'a>> {
        Ok(ScopeRef { files, file, tree: &file.outline()?.tree, index: 0 })
    }

    /// The module with this path from the directory, be it a file or inline.
    pub fn of_module(files: &'a Files, module: &[Ident]) -> Option<ScopeRef<'a>> {
        for length in (0..=module.len()).rev() {
            let (file_path, inline_path) = module.split_at(length);
            if let Some(file) = files.of_module(file_path) {
                let top = ScopeRef::of(files, file).ok()?;
                return Some(top.enter(top.tree.scope_of_module(inline_path)?));
            }
        }
        None
    }

    /// Another scope of the same file.
    pub fn enter(self, index: usize) -> ScopeRef<'a> {
        ScopeRef { index, ..self }
    }

    /// The innermost scope of the same file around `offset`.
    pub fn at(self, offset: usize) -> ScopeRef<'a> {
        self.enter(self.tree.scope_at(offset))
    }

    /// Every scope of the file.
    pub fn scopes(self) -> impl Iterator<Item = ScopeRef<'a>> {
        (0..self.tree.scopes.len()).map(move |index| self.enter(index))
    }

    /// For a block, the scope whose names it sees.
    pub fn outer(self) -> Option<ScopeRef<'a>> {
        Some(self.enter(self.scope().outer?))
    }

    /// This scope, and those around it up to its module.
    pub fn outward(self) -> impl Iterator<Item = ScopeRef<'a>> {
        std::iter::successors(Some(self), |scope| scope.outer())
    }

    /// The module that is, or holds, this scope.
    pub fn module_place(self) -> ScopeRef<'a> {
        self.outward().last().unwrap_or(self)
    }

    /// The nearest module above that of this scope which the directory holds.
    pub fn parent_module(self) -> Option<ScopeRef<'a>> {
        let module = self.module();
        (0..module.len()).rev().find_map(|end| ScopeRef::of_module(self.files, &module[..end]))
    }
}

/// What a scope has.
impl<'a> ScopeRef<'a> {
    /// Its items and imports.
    pub fn scope(self) -> &'a Scope {
        &self.tree.scopes[self.index]
    }

    /// The path of its module from the directory.
    pub fn module(self) -> Vec<Ident> {
        [&self.file.module[..], &self.scope().module].concat()
    }

    /// The text and the comments of its file.
    pub fn layout(self) -> Layout<'a> {
        Layout { text: self.file.text(), comments: &self.tree.comments }
    }

    /// A part of its file.
    pub fn text(self, span: Span) -> &'a str {
        span.of(self.file.text())
    }

    /// A place in its file, for a message.
    pub fn locate(self, span: Span) -> Location {
        self.file.locate(span)
    }

    /// Whether code here sees a glob that leads out of the directory, and so may bring in any name.
    pub fn sees_unreadable_glob(self) -> bool {
        self.outward().any(|scope| scope.globs().any(|glob| scope.is_unreadable(glob)))
    }

    /// Whether a glob of this scope leads neither to the library nor to anything in the directory.
    pub fn is_unreadable(self, glob: &Import) -> bool {
        let source = self.resolve_import(glob, Namespace::Types);
        matches!(source, Resolution::Foreign(_) | Resolution::Elsewhere(_))
    }

    /// Its imports that end with `*`.
    pub fn globs(self) -> impl Iterator<Item = &'a Import> + Clone {
        let scope = self.scope();
        scope.globs.iter().map(move |&position| &scope.imports[position])
    }
}

/// Resolving names.
impl<'a> ScopeRef<'a> {
    /// What `path` means here. A name of the library's prelude that nothing here binds is taken
    /// to come from a glob that cannot be followed.
    pub fn resolve(self, path: &[Ident], namespace: Namespace) -> Resolution<'a> {
        Search::default().path(self, path, namespace, None, 0)
    }

    /// Like [`resolve`](Self::resolve), with the items and imports that the path passes.
    pub fn route(self, path: &[Ident], namespace: Namespace) -> Route<'a> {
        Search::recorded(|search| search.path(self, path, namespace, None, 0))
    }

    /// What an item, an import or a glob that can be followed makes of `name`.
    pub fn lookup(self, name: &str, namespace: Namespace) -> Option<Resolution<'a>> {
        Search::default().lexical(self, name, namespace, None, 0)
    }

    /// What an import of this scope leads to.
    pub fn resolve_import(self, import: &Import, namespace: Namespace) -> Resolution<'a> {
        Search::default().import(self, import, namespace, 0)
    }

    /// Like [`resolve_import`](Self::resolve_import), with all that the import's path passes.
    pub fn route_of_import(self, import: &Import, namespace: Namespace) -> Route<'a> {
        Search::recorded(|search| search.import(self, import, namespace, 0))
    }

    /// What the start of an import's path means, and all that it passes.
    pub fn route_in_import(
        self,
        import: &Import,
        start: &[Ident],
        namespace: Namespace,
    ) -> Route<'a> {
        Search::recorded(|search| search.path(self, start, namespace, Some(import), 1))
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

    /// For a path that starts with `crate`, how many of its names lead to the directory's own
    /// module: two of `crate::schema::User`. It is `None` for a path that leads elsewhere.
    pub fn names_to_root(self, path: &[Ident]) -> Option<usize> {
        let (first, rest) = path.split_first()?;
        if first != "crate" {
            return None;
        }
        if self.files.is_whole_crate() {
            return Some(1);
        }
        let outer_crate = self.files.outer_crate();
        if let Some(outer) = outer_crate
            && rest.starts_with(&outer.module)
        {
            return Some(1 + outer.module.len());
        }

        // The crate may have the directory by `#[path]`, or pass it on under another path.
        let is_root = |name: &Ident| *name == self.files.module_name || name == "schema";
        let module = &rest[..=rest.iter().position(is_root)?];
        let is_namesake =
            outer_crate.is_some_and(|outer| ScopeRef::of_module(outer.files(), module).is_some());
        if is_namesake { None } else { Some(1 + module.len()) }
    }

    /// The nearest scope, among the blocks and modules around this one, with a `macro_rules!` of
    /// this name, and each such definition there.
    pub fn macro_definitions(self, name: &str) -> Option<(ScopeRef<'a>, Vec<&'a MacroDefinition>)> {
        let mut place = self;
        loop {
            let all = place.scope().macro_definitions.iter();
            let found: Vec<_> = all.filter(|definition| definition.name.text == name).collect();
            if !found.is_empty() {
                return Some((place, found));
            }
            place = place.outer().or_else(|| place.parent_module())?;
        }
    }

    /// The name under which the type at `path` was declared, through any aliases.
    pub fn type_name(self, path: &[Ident]) -> Ident {
        let mut place = self;
        let mut path = path;
        for _ in 0..MAX_DEPTH {
            if place.is_plain_name_of_type(path) {
                break;
            }
            match place.resolve(path, Namespace::Types) {
                Resolution::Item(home, Item { kind: ItemKind::Alias(Some(target)), .. }) => {
                    place = home;
                    path = &target.segments;
                }
                Resolution::Item(_, item) => return item.name.text.clone(),
                Resolution::Member(.., name) => return name,
                Resolution::Library(path)
                | Resolution::Module(path)
                | Resolution::Elsewhere(path)
                | Resolution::Foreign(path) => return path.last().cloned().unwrap_or_default(),
            }
        }
        path.last().cloned().unwrap_or_default()
    }

    /// Like [`type_name`](Self::type_name), but `None` for a type that is known to be outside the directory.
    pub fn name_of_own_type(self, path: &[Ident]) -> Option<Ident> {
        if !self.is_plain_name_of_type(path)
            && let Resolution::Item(_, item) = self.resolve(path, Namespace::Types)
            && item.kind.is_data()
        {
            return Some(item.name.text.clone());
        }
        if self.is_type_from_outside(path) { None } else { Some(self.type_name(path)) }
    }

    /// Whether `path` is one name that this file does not bind and some file may declare. Taking
    /// it as it stands saves parsing the files that the globs lead to.
    fn is_plain_name_of_type(self, path: &[Ident]) -> bool {
        let [name] = path else { return false };
        self.index == 0
            && self.scope().bound(name).is_empty()
            && !self.files.that_may_declare(name).is_empty()
    }
}
