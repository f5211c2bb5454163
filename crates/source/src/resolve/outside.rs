//! What a path means that leaves the directory, as far as the crate around it tells.

use super::{Namespace, Resolution, ScopeRef};
use crate::files::OuterCrate;
use crate::syntax::{Ident, Item};

impl<'a> ScopeRef<'a> {
    /// Whether `path`, which leaves the directory here, comes back to its type `name`. `None` if the crate
    /// does not tell.
    pub fn leads_back(self, path: &[Ident], name: &str) -> Option<bool> {
        let outer = self.files.outer_crate()?;
        let path = &without_imports_of_blocks(self, path)?;

        match self.module_in(outer)?.resolve(path, Namespace::Types) {
            Resolution::Item(home, item) => {
                Some(outer.is_in_directory(home.file) && item.name.text == name)
            }
            Resolution::Module(_) | Resolution::Member(..) | Resolution::Library(_) => Some(false),
            Resolution::Foreign(path) if path.len() > 1 => Some(false),
            Resolution::Foreign(_) | Resolution::Elsewhere(_) => None,
        }
    }

    /// Whether `path` is known to name a struct of another crate, or of this one outside the directory.
    pub(super) fn is_type_from_outside(self, path: &[Ident]) -> bool {
        if self.is_plain_name_of_type(path) && !self.may_see_outside() {
            return false;
        }
        let route = self.route(path, Namespace::Types);
        match &route.resolution {
            // Where the crate is not known, neither is the name that it has for itself.
            Resolution::Foreign(names) if names.len() > 1 => {
                self.files.outer_crate().is_some()
                    || !names.contains(&self.files.module_name.as_str().into())
            }
            Resolution::Foreign(names) | Resolution::Elsewhere(names)
                if !route.ends_in_directory() =>
            {
                let found = names
                    .last()
                    .and_then(|name| self.item_by_way_of_crate(path, name, Namespace::Types));
                found.is_some_and(|(item, is_inside)| !is_inside && item.kind.is_data())
            }
            _ => false,
        }
    }

    /// Whether the crate has a function of its own at `path`, which was taken for the library's since it
    /// comes from outside the directory.
    pub fn hides_library_function(self, path: &[Ident], resolution: &Resolution<'_>) -> bool {
        if !matches!(resolution, Resolution::Elsewhere(_)) && !self.may_see_outside() {
            return false;
        }
        path.last()
            .is_some_and(|name| self.item_by_way_of_crate(path, name, Namespace::Values).is_some())
    }

    /// Whether `path`, which cannot be followed in the directory, comes back to an item of it.
    pub fn comes_back(self, path: &[Ident]) -> bool {
        let Some(outer) = self.files.outer_crate() else { return false };
        let Some(place) = self.module_in(outer) else { return false };

        [Namespace::Values, Namespace::Types].into_iter().any(|namespace| {
            match place.resolve(path, namespace) {
                Resolution::Item(home, _) | Resolution::Member(home, ..) => {
                    outer.is_in_directory(home.file)
                }
                _ => false,
            }
        })
    }

    /// The item that the whole crate has at `path`, which ends in `name`, and whether it is in the directory.
    fn item_by_way_of_crate(
        self,
        path: &[Ident],
        name: &str,
        namespace: Namespace,
    ) -> Option<(&'a Item, bool)> {
        let outer = self.files.outer_crate().filter(|outer| outer.has_word(name))?;
        match self.module_in(outer)?.resolve(path, namespace) {
            Resolution::Item(home, item) => Some((item, outer.is_in_directory(home.file))),
            _ => None,
        }
    }

    /// The module of this scope among the files of the whole crate.
    fn module_in(self, outer: &'a OuterCrate) -> Option<ScopeRef<'a>> {
        let module = [&outer.module[..], &self.module()].concat();
        ScopeRef::of_module(outer.files(), &module)
    }

    /// Whether code here sees a glob that starts anywhere but at the library. It is quick to tell.
    fn may_see_outside(self) -> bool {
        let mut globs = self.outward().flat_map(ScopeRef::globs);
        globs.any(|glob| {
            glob.path.first().is_some_and(|first| first.text != self.files.library.name)
        }) && self.sees_unreadable_glob()
    }
}

/// `path` as the module around `place` would have to spell it. The crate is read from the disk, where the
/// blocks may not be as they are here.
fn without_imports_of_blocks(place: ScopeRef<'_>, path: &[Ident]) -> Option<Vec<Ident>> {
    let mut path = path.to_vec();
    for block in place.outward().filter(|scope| scope.outer().is_some()) {
        let scope = block.scope();
        if let Some(import) =
            scope.imports.iter().find(|import| import.name.as_ref() == path.first())
        {
            path.splice(..1, import.segments());
        } else if !scope.bound(&path[0]).is_empty() {
            return None;
        } else if let [glob] = block.globs().collect::<Vec<_>>()[..]
            && path.len() == 1
            && block.is_unreadable(glob)
        {
            path.splice(..0, glob.segments());
        }
    }
    Some(path)
}
