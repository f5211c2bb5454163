//! Whether rustc takes an item for used, or would warn of dead code.

use rustc_hash::FxHashSet;
use schemast_base::Span;

use super::{Declared, Occurrence, Site, is_built_with};
use crate::files::Files;
use crate::syntax::{Impl, Visibility};

/// A longer chain of items that use each other is taken to end in use.
const MAX_DEPTH: usize = 64;

impl<'a> Declared<'a> {
    /// Whether every build that has it also uses it. `is_kept` tells of items that are about to get an
    /// `#[allow]`, which makes them count as used.
    pub fn is_surely_used(&self, is_kept: &dyn Fn(&Declared<'_>) -> bool) -> bool {
        if self.home.files.is_used_outside(self.name(), self.reach()) {
            return true;
        }
        let mut search =
            Search { subject: *self, is_kept, visited: FxHashSet::from_iter([self.id()]) };
        search.has_live_user(*self, 0)
    }

    /// Whether it has an attribute that silences the warning of dead code.
    pub fn is_allowed_to_be_dead(&self) -> bool {
        let before_name =
            self.home.text(Span::new(self.item.span.start, self.item.name.span.start));
        let mut attributes = before_name.split("#[").skip(1);
        self.name().starts_with('_') || attributes.any(|attribute| attribute.contains("dead_code"))
    }
}

impl Files {
    /// Whether something of this name and this reach counts as used by code outside the directory.
    pub fn is_used_outside(&self, name: &str, reach: Visibility) -> bool {
        match reach {
            Visibility::Public => true,
            Visibility::Restricted => self.outer_crate().is_some_and(|outer| outer.has_word(name)),
            Visibility::Private => false,
        }
    }
}

/// A search from an item, through those that use it, for one that is used in its own right.
struct Search<'a, 'k> {
    subject: Declared<'a>,
    is_kept: &'k dyn Fn(&Declared<'_>) -> bool,
    visited: FxHashSet<(&'a str, Span)>,
}

impl<'a> Search<'a, '_> {
    fn has_live_user(&mut self, used: Declared<'a>, depth: usize) -> bool {
        // While some file does not parse, the crate has a worse fault than a warning.
        used.any_use(|occurrence| self.is_live(occurrence, depth)).unwrap_or(true)
    }

    fn is_live(&mut self, occurrence: &Occurrence<'a>, depth: usize) -> bool {
        let site = occurrence.site;
        if occurrence.is_never_expanded || !is_built_with(site, self.subject.site()) {
            return false;
        }
        if let Some(block) = trait_impl_around(site) {
            return !self.is_impl_of_subject(site, block);
        }
        let Some(user) = item_around(site) else { return !is_in_head_of_impl(site) };

        if !self.visited.insert(user.id()) {
            return false;
        }
        depth >= MAX_DEPTH
            || user.is_allowed_to_be_dead()
            || (self.is_kept)(&user)
            || user.name() == "main"
            || user.reach() != Visibility::Private
            || self.has_live_user(user, depth + 1)
    }

    /// What implements a trait is used if both the trait and the type are. So it keeps neither in use.
    fn is_impl_of_subject(&self, site: Site<'a>, block: &Impl) -> bool {
        let paths = [&block.trait_path, &block.self_type].into_iter().flatten();
        let mut named =
            paths.filter_map(|path| Declared::of_type(site.place.module_place(), &path.segments));
        named.any(|item| item.id() == self.subject.id())
    }
}

fn impl_around<'a>(site: Site<'a>) -> Option<&'a Impl> {
    let impls = &site.place.module_place().scope().impls;
    impls.iter().find(|block| block.span.contains(Span::at(site.offset)))
}

fn trait_impl_around<'a>(site: Site<'a>) -> Option<&'a Impl> {
    impl_around(site).filter(|block| block.trait_path.is_some())
}

fn is_in_head_of_impl(site: Site<'_>) -> bool {
    impl_around(site).is_some_and(|block| site.offset < block.body.start)
}

/// The innermost item whose code has `site`.
fn item_around(site: Site<'_>) -> Option<Declared<'_>> {
    let mut items = site.place.outward().flat_map(Declared::all_in);
    items.find(|declared| declared.item.span.contains(Span::at(site.offset)))
}
