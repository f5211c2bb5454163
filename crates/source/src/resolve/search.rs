//! The search for what one path means, through items, imports and globs.

use super::{Namespace, Resolution, Route, RouteStep, ScopeRef};
use crate::syntax::{Binding, Ident, Import, Item, ItemKind, Visibility};

/// Imports may form cycles.
pub(super) const MAX_DEPTH: usize = 24;

/// Globs may fan out.
const MAX_SCOPES_SEARCHED: usize = 100_000;

/// The state of one search. In its methods, `within` is the import that the path belongs to, which
/// cannot supply its own first name, and `depth` counts the imports that have been followed.
#[derive(Default)]
pub(super) struct Search<'a> {
    scopes_searched: usize,
    /// What the path has passed so far, if the caller asked for that.
    steps: Option<Vec<RouteStep<'a>>>,
}

/// Which names of a scope a search may see.
#[derive(Clone, Copy)]
enum Access {
    All,
    NotPrivate,
}

impl Access {
    fn allows(self, visibility: Visibility) -> bool {
        match self {
            Access::All => true,
            Access::NotPrivate => visibility != Visibility::Private,
        }
    }
}

/// A name that is looked for in one scope.
#[derive(Clone, Copy)]
struct Wanted<'w> {
    name: &'w str,
    namespace: Namespace,
    within: Option<&'w Import>,
    access: Access,
}

impl Wanted<'_> {
    fn may_come_from(self, import: &Import) -> bool {
        let is_being_resolved = self.within.is_some_and(|within| std::ptr::eq(within, import));
        self.access.allows(import.visibility) && !is_being_resolved
    }
}

impl<'a> Search<'a> {
    pub(super) fn recorded(run: impl FnOnce(&mut Search<'a>) -> Resolution<'a>) -> Route<'a> {
        let mut search = Search { scopes_searched: 0, steps: Some(Vec::new()) };
        let resolution = run(&mut search);
        Route { resolution, steps: search.steps.unwrap_or_default() }
    }

    fn record(&mut self, step: impl FnOnce() -> RouteStep<'a>) {
        if let Some(steps) = &mut self.steps {
            steps.push(step());
        }
    }

    /// Tries the way through `import`, and forgets its steps if it leads nowhere.
    fn try_import(
        &mut self,
        place: ScopeRef<'a>,
        import: &'a Import,
        follow: impl FnOnce(&mut Self) -> Option<Resolution<'a>>,
    ) -> Option<Resolution<'a>> {
        let step_count = self.steps.as_ref().map_or(0, Vec::len);
        self.record(|| RouteStep::Import(place, import));

        let found = follow(self);
        if found.is_none()
            && let Some(steps) = &mut self.steps
        {
            steps.truncate(step_count);
        }
        found
    }

    pub(super) fn import(
        &mut self,
        place: ScopeRef<'a>,
        import: &Import,
        namespace: Namespace,
        depth: usize,
    ) -> Resolution<'a> {
        self.path(place, &import.segments(), namespace, Some(import), depth + 1)
    }

    pub(super) fn path(
        &mut self,
        place: ScopeRef<'a>,
        path: &[Ident],
        namespace: Namespace,
        within: Option<&Import>,
        depth: usize,
    ) -> Resolution<'a> {
        let Some(first) = path.first() else { return Resolution::Foreign(Vec::new()) };
        // Only the last name can be a value.
        let namespace_of = |position: usize| {
            if position + 1 == path.len() { namespace } else { Namespace::Types }
        };

        let (mut resolution, names_used) = match first.as_str() {
            "self" => (Resolution::Module(place.module()), 1),
            "super" => (Resolution::Module(place.module()), 0),
            "crate" => match place.files.root_of_other_target(place.file) {
                Some(module) => (Resolution::Module(module.to_vec()), 1),
                None => start_at_crate(place, path),
            },
            _ => match self.first_name(place, first, namespace_of(0), within, depth) {
                start
                    if namespace_of(0) == Namespace::Types && is_own_crate(place, &start, path) =>
                {
                    start_at_crate(place, &[&["crate".into()], &path[1..]].concat())
                }
                start => (start, 1),
            },
        };
        for (position, name) in path.iter().enumerate().skip(names_used) {
            resolution = self.member(place, resolution, name, namespace_of(position), depth);
        }
        resolution
    }

    fn first_name(
        &mut self,
        place: ScopeRef<'a>,
        name: &Ident,
        namespace: Namespace,
        within: Option<&Import>,
        depth: usize,
    ) -> Resolution<'a> {
        let library = place.files.library;
        if name == library.name && place.scope().bound(name).is_empty() {
            return Resolution::Library(Vec::new());
        }

        match self.lexical(place, name, namespace, within, depth) {
            Some(resolution) => resolution,
            None if name == library.name => Resolution::Library(Vec::new()),
            None if library.prelude.contains(&name.as_str()) => {
                Resolution::Library(vec![name.clone()])
            }
            None => Resolution::Foreign(vec![name.clone()]),
        }
    }

    /// What `name` means after `owner` and `::`.
    fn member(
        &mut self,
        from: ScopeRef<'a>,
        owner: Resolution<'a>,
        name: &Ident,
        namespace: Namespace,
        depth: usize,
    ) -> Resolution<'a> {
        match owner {
            Resolution::Library(path) if path == ["prelude"] => {
                Resolution::Library(vec![name.clone()])
            }
            Resolution::Library(path) => Resolution::Library(joined(path, name)),
            Resolution::Module(mut path) if name == "super" => {
                if path.pop().is_some() {
                    return Resolution::Module(path);
                }
                self.record(|| RouteStep::AboveRoot);
                Resolution::Elsewhere(Vec::new())
            }
            Resolution::Module(path) => self.member_of_module(from, path, name, namespace, depth),
            Resolution::Item(place, item) => Resolution::Member(place, item, name.clone()),
            Resolution::Member(..) => Resolution::Foreign(vec![name.clone()]),
            Resolution::Elsewhere(path) => Resolution::Elsewhere(joined(path, name)),
            Resolution::Foreign(path) => Resolution::Foreign(joined(path, name)),
        }
    }

    fn member_of_module(
        &mut self,
        from: ScopeRef<'a>,
        module: Vec<Ident>,
        name: &Ident,
        namespace: Namespace,
        depth: usize,
    ) -> Resolution<'a> {
        let wanted = Wanted { name, namespace, within: None, access: Access::All };
        if let Some(place) = ScopeRef::of_module(from.files, &module)
            && let Some(resolution) = self.in_scope(place, wanted, depth)
        {
            return resolution;
        }

        // A file is a module even if no `mod` line names it yet.
        let path = joined(module, name);
        if namespace == Namespace::Types && from.files.of_module(&path).is_some() {
            return Resolution::Module(path);
        }
        self.record(|| RouteStep::Missing(path[..path.len() - 1].to_vec(), name.clone()));
        Resolution::Elsewhere(path)
    }

    /// Looks in `place`, and then in the scopes around it.
    pub(super) fn lexical(
        &mut self,
        place: ScopeRef<'a>,
        name: &str,
        namespace: Namespace,
        within: Option<&Import>,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        let wanted = Wanted { name, namespace, within, access: Access::All };
        place.outward().find_map(|place| self.in_scope(place, wanted, depth))
    }

    fn in_scope(
        &mut self,
        place: ScopeRef<'a>,
        wanted: Wanted<'_>,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        if depth > MAX_DEPTH || self.scopes_searched > MAX_SCOPES_SEARCHED {
            return None;
        }
        self.scopes_searched += 1;

        if let Some(resolution) = self.bound_by_name(place, wanted, depth) {
            return Some(resolution);
        }

        if wanted.namespace == Namespace::Types && place.has_mod_line_in_macro(wanted.name) {
            return Some(Resolution::Module(joined(place.module(), &wanted.name.into())));
        }
        // What a macro declares is taken to be private.
        if matches!(wanted.access, Access::All)
            && place.may_declare_by_macro(wanted.name, wanted.namespace)
        {
            self.record(|| RouteStep::Missing(place.module(), wanted.name.into()));
            return Some(Resolution::Elsewhere(joined(place.module(), &wanted.name.into())));
        }

        // The start of a glob's own path is rarely another glob's doing, and trying them all for
        // each of them takes exponential time.
        let is_start_of_glob = wanted.within.is_some_and(|import| import.name.is_none());
        if is_start_of_glob && depth > 2 {
            return None;
        }
        self.bound_by_glob(place, wanted, depth)
    }

    fn bound_by_name(
        &mut self,
        place: ScopeRef<'a>,
        wanted: Wanted<'_>,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        let scope = place.scope();

        // Items go first: beside `mod slug;`, `use slug::slug;` can only bring a value.
        for item in scope.items_named(wanted.name) {
            let is_in_namespace = item.kind.is_value() == (wanted.namespace == Namespace::Values);
            if is_in_namespace && wanted.access.allows(item.visibility) {
                self.record(|| RouteStep::Item(place, item));
                return Some(resolution_of_item(place, item));
            }
        }

        for binding in scope.bound(wanted.name) {
            let Binding::Import(position) = *binding else { continue };
            let import = &scope.imports[position];
            if !wanted.may_come_from(import) {
                continue;
            }

            let found = self.try_import(place, import, |search| {
                let resolution = search.import(place, import, wanted.namespace, depth);
                fits_namespace(&resolution, wanted.namespace).then_some(resolution)
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn bound_by_glob(
        &mut self,
        place: ScopeRef<'a>,
        wanted: Wanted<'_>,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        let library_name = place.files.library.name;
        let is_of_library =
            |glob: &&Import| glob.path.first().is_some_and(|first| first.text == library_name);

        // The library's globs go first, since they need no other file.
        let of_library = place.globs().filter(is_of_library);
        let others = place.globs().filter(|glob| !is_of_library(glob));
        for glob in of_library.chain(others) {
            if !wanted.may_come_from(glob) {
                continue;
            }

            let found = self.try_import(place, glob, |search| {
                search.glob(place, glob, wanted.name, wanted.namespace, depth)
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    pub(super) fn glob(
        &mut self,
        place: ScopeRef<'a>,
        glob: &Import,
        name: &str,
        namespace: Namespace,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        let library = place.files.library;

        // Nearly every name in a schema file comes this way.
        if is_glob_of_prelude(place, glob) {
            if namespace != Namespace::Types || !library.prelude.contains(&name) {
                return None;
            }
            // With room for the function, which comes next.
            let mut path = Vec::with_capacity(2);
            path.push(name.into());
            return Some(Resolution::Library(path));
        }

        match self.import(place, glob, Namespace::Types, depth) {
            Resolution::Library(mut path) => {
                path.retain(|segment| segment != "prelude");
                path.push(name.into());
                let exists = (library.has_path)(&path);
                let resolution = Resolution::Library(path);
                (exists && fits_namespace(&resolution, namespace)).then_some(resolution)
            }
            Resolution::Module(module) => {
                self.glob_of_module(place, &module, name, namespace, depth)
            }
            Resolution::Item(home, item) => {
                let is_variant = namespace == Namespace::Values && has_variant(home, item, name);
                is_variant.then(|| Resolution::Member(home, item, name.into()))
            }
            Resolution::Member(..) | Resolution::Elsewhere(_) | Resolution::Foreign(_) => None,
        }
    }

    fn glob_of_module(
        &mut self,
        place: ScopeRef<'a>,
        module: &[Ident],
        name: &str,
        namespace: Namespace,
        depth: usize,
    ) -> Option<Resolution<'a>> {
        let is_ancestor = place.module().starts_with(module);

        // A file that neither has the word nor passes names on need not be parsed.
        if !is_ancestor
            && let Some(file) = place.files.of_module(module)
            && !file.has_word(name)
            && !file.text().contains("pub use")
            && !file.text().contains(") use")
        {
            return None;
        }

        let access = if is_ancestor { Access::All } else { Access::NotPrivate };
        let wanted = Wanted { name, namespace, within: None, access };
        self.in_scope(ScopeRef::of_module(place.files, module)?, wanted, depth + 1)
    }
}

/// Where a path that starts with `crate` first is known to be, and how many of its names that takes.
fn start_at_crate<'a>(place: ScopeRef<'a>, path: &[Ident]) -> (Resolution<'a>, usize) {
    match place.names_to_root(path) {
        Some(count) => (Resolution::Module(Vec::new()), count),
        None => (Resolution::Elsewhere(Vec::new()), 1),
    }
}

/// Whether `start`, which is what the first name of `path` means, is the crate itself.
fn is_own_crate(place: ScopeRef<'_>, start: &Resolution<'_>, path: &[Ident]) -> bool {
    match start {
        Resolution::Item(_, item) => {
            matches!(&item.kind, ItemKind::ExternCrate(name) if name == "self")
        }
        Resolution::Foreign(names) => {
            let may_be_crate = names == &path[..1] && path[0].starts_with(char::is_lowercase);
            may_be_crate
                && !["std", "core"].contains(&path[0].as_str())
                && place.files.is_own_crate(&path[0])
        }
        Resolution::Library(_)
        | Resolution::Module(_)
        | Resolution::Member(..)
        | Resolution::Elsewhere(_) => false,
    }
}

fn joined(mut path: Vec<Ident>, name: &Ident) -> Vec<Ident> {
    path.push(name.clone());
    path
}

fn is_glob_of_prelude(place: ScopeRef<'_>, glob: &Import) -> bool {
    let [krate, module] = &glob.path[..] else { return false };
    krate.text == place.files.library.name
        && module.text == "prelude"
        && place.scope().bound(&krate.text).is_empty()
}

fn has_variant(home: ScopeRef<'_>, item: &Item, name: &str) -> bool {
    let mut variants = home.tree.variants.iter().filter(|variant| item.span.contains(**variant));
    variants.any(|variant| home.text(*variant).trim_start_matches("r#") == name)
}

fn resolution_of_item<'a>(place: ScopeRef<'a>, item: &'a Item) -> Resolution<'a> {
    match &item.kind {
        ItemKind::FileModule { .. } | ItemKind::InlineModule => {
            Resolution::Module(joined(place.module(), &item.name.text))
        }
        ItemKind::ExternCrate(name) if name == place.files.library.name => {
            Resolution::Library(Vec::new())
        }
        ItemKind::ExternCrate(_)
        | ItemKind::Data
        | ItemKind::Trait
        | ItemKind::Alias(_)
        | ItemKind::Const(_)
        | ItemKind::Function(_) => Resolution::Item(place, item),
    }
}

/// `proto::field` is a function, and does not hide the module `field`.
fn fits_namespace(resolution: &Resolution<'_>, namespace: Namespace) -> bool {
    match resolution {
        Resolution::Module(_) => namespace == Namespace::Types,
        Resolution::Library(path) => match path.get(1) {
            None => namespace == Namespace::Types,
            Some(name) if name.starts_with(char::is_lowercase) => namespace == Namespace::Values,
            Some(_) => true,
        },
        Resolution::Item(..)
        | Resolution::Member(..)
        | Resolution::Elsewhere(_)
        | Resolution::Foreign(_) => true,
    }
}
