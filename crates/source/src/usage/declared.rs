//! An item with its place, the code that uses it, and how far it can be seen.

use std::collections::BTreeSet;

use schemast_base::{Result, Span};

use super::{Occurrence, Site, files_that_see, occurrences_in};
use crate::files::Files;
use crate::resolve::{Namespace, Resolution, Route, RouteStep, ScopeRef};
use crate::syntax::{Ident, Impl, Item, NameRole, Visibility};

/// An item of a scope or of an `impl`.
#[derive(Clone, Copy)]
pub struct Declared<'a> {
    /// The scope that has it, or its `impl`.
    pub home: ScopeRef<'a>,
    /// The `impl` that has it, if one does.
    pub block: Option<&'a Impl>,
    /// The item itself.
    pub item: &'a Item,
}

impl<'a> Declared<'a> {
    /// An item that stands directly in `home`.
    pub fn in_scope(home: ScopeRef<'a>, item: &'a Item) -> Self {
        Declared { home, block: None, item }
    }

    /// The items of one scope and of its `impl` blocks.
    pub fn all_in(home: ScopeRef<'a>) -> impl Iterator<Item = Declared<'a>> {
        let scope = home.scope();
        let members = scope.impls.iter().flat_map(move |block| {
            block.items.iter().map(move |item| Declared { home, block: Some(block), item })
        });
        scope.items.iter().map(move |item| Declared::in_scope(home, item)).chain(members)
    }

    /// The item of the directory that a type or a trait at `place` is.
    pub fn of_type(place: ScopeRef<'a>, path: &[Ident]) -> Option<Declared<'a>> {
        match place.resolve(path, Namespace::Types) {
            Resolution::Item(home, item) => Some(Declared::in_scope(home, item)),
            _ => None,
        }
    }

    /// Its name.
    pub fn name(&self) -> &'a Ident {
        &self.item.name.text
    }

    /// Where its name is.
    pub fn site(&self) -> Site<'a> {
        Site { place: self.home, offset: self.item.name.span.start }
    }

    /// What tells it from all others. It goes by place and not by address, since a file has two trees.
    pub fn id(&self) -> (&'a str, Span) {
        (&self.home.file.name, self.item.name.span)
    }

    /// Whether `meaning` is this very item.
    pub fn is_meant_by(&self, meaning: &Resolution<'_>) -> bool {
        matches!(meaning, Resolution::Item(home, item) if (&*home.file.name, item.name.span) == self.id())
    }

    /// The type whose `impl` has it, if the directory has that type.
    pub fn owner(&self) -> Option<Declared<'a>> {
        Declared::of_type(self.home, &self.block?.self_type.as_ref()?.segments)
    }

    /// Calls `is_enough` for each occurrence in code that may mean it, under any name that an import gives
    /// it, until that returns true. Returns whether it did.
    pub fn any_use(&self, mut is_enough: impl FnMut(&Occurrence<'a>) -> bool) -> Result<bool> {
        // A member can be used wherever a value of its type gets to.
        let visibility = match self.block {
            Some(block) if block.trait_path.is_some() => Visibility::Public,
            _ => self.item.visibility,
        };
        let mut seen_names = BTreeSet::from([self.name()]);
        let mut waiting_names = vec![self.name()];

        while let Some(name) = waiting_names.pop() {
            for file in files_that_see(self.home, name, visibility) {
                for occurrence in occurrences_in(self.home.files, file, name)? {
                    if !self.may_be_meant_by(&occurrence) {
                        continue;
                    }
                    match occurrence.import() {
                        Some(import) if occurrence.is_last() => {
                            waiting_names
                                .extend(import.alias().filter(|alias| seen_names.insert(alias)));
                        }
                        Some(_) => {}
                        None if is_enough(&occurrence) => return Ok(true),
                        None => {}
                    }
                }
            }
        }
        Ok(false)
    }

    /// Whether code may use it at more places than `count`. It may if some file cannot be read.
    pub fn has_more_uses_than(&self, count: usize) -> bool {
        let mut seen = 0;
        let found = self.any_use(|_| {
            seen += 1;
            seen > count
        });
        found.unwrap_or(true)
    }

    fn may_be_meant_by(&self, occurrence: &Occurrence<'a>) -> bool {
        if occurrence.role() == Some(NameRole::Macro) && occurrence.is_last() {
            return false;
        }
        let routes = occurrence.routes();
        if self.block.is_none() {
            // A macro, or the crate around the directory, may pass it on where that cannot be seen.
            let may_lead_back = |route: &Route<'_>| {
                matches!(route.resolution, Resolution::Elsewhere(_))
                    && self.item.visibility != Visibility::Private
                    && (route.ends_in_directory()
                        || self
                            .home
                            .files
                            .outer_crate()
                            .is_none_or(|outer| !outer.has_word(self.name())))
            };
            return routes
                .iter()
                .any(|route| self.is_meant_by(&route.resolution) || may_lead_back(route));
        }

        match routes.first().map(|route| &route.resolution) {
            Some(Resolution::Member(home, named, _)) => {
                let named = Declared::in_scope(*home, named);
                // An alias or a trait may stand for any type.
                !named.item.kind.is_data()
                    || self.owner().is_none_or(|owner| owner.id() == named.id())
            }
            Some(Resolution::Elsewhere(_)) => !occurrence.is_first(),
            Some(_) => false,
            // What a receiver or a generic parameter is, only rustc knows.
            None => {
                !occurrence.is_first()
                    || matches!(occurrence.role(), Some(NameRole::Method | NameRole::Associated))
            }
        }
    }

    /// How far outside the directory it can be named: not at all, within the crate, or from other crates.
    pub fn reach(&self) -> Visibility {
        if self.item.visibility == Visibility::Private {
            return Visibility::Private;
        }
        if self.block.is_some() {
            let of_owner = self.owner().map_or(Visibility::Public, |owner| owner.reach());
            return of_owner.min(self.item.visibility);
        }
        let namespace =
            if self.item.kind.is_value() { Namespace::Values } else { Namespace::Types };
        reach_of_name(self.home, self.name(), namespace, |route| {
            self.is_meant_by(&route.resolution)
        })
    }
}

/// How far outside the directory the `name` of `home` can be named, through its own module or by way of
/// one above it. `is_it` tells whether a route leads to what is asked about.
pub fn reach_of_name(
    home: ScopeRef<'_>,
    name: &Ident,
    namespace: Namespace,
    is_it: impl Fn(&Route<'_>) -> bool,
) -> Visibility {
    let module = home.module();
    let mut widest = Visibility::Private;
    for depth in 0..=module.len() {
        let Some(place) = ScopeRef::of_module(home.files, &module[..depth]) else { continue };
        let route = place.route(std::slice::from_ref(name), namespace);
        let entrance = match route.steps.first() {
            Some(RouteStep::Import(_, import)) => import.visibility,
            Some(RouteStep::Item(_, item)) => item.visibility,
            Some(RouteStep::Missing(..) | RouteStep::AboveRoot) | None => continue,
        };
        // A glob passes a name on no further than it could be seen before.
        let own = match &route.resolution {
            Resolution::Item(_, item) => item.visibility,
            _ => Visibility::Public,
        };
        if is_it(&route) {
            widest =
                widest.max(entrance.min(own).min(reach_of_module(home.files, &module[..depth])));
        }
    }
    widest
}

/// How far outside the directory one of its modules can be named.
pub fn reach_of_module(files: &Files, module: &[Ident]) -> Visibility {
    let mut reach = Visibility::Public;
    if files.root == "main.rs" || files.outer_crate().is_some_and(|outer| !outer.is_module_public) {
        reach = Visibility::Restricted;
    }
    for (depth, name) in module.iter().enumerate() {
        let Some(parent) = ScopeRef::of_module(files, &module[..depth]) else { continue };
        let line = parent.scope().items_named(name).find(|item| !item.kind.is_value());
        reach = reach.min(line.map_or(Visibility::Private, |line| line.visibility));
    }

    if files.is_whole_crate() && reach == Visibility::Restricted {
        Visibility::Private
    } else {
        reach
    }
}
