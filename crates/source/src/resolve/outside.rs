//! What a path means that leaves the directory, as far as the crate around it tells.

use super::{Namespace, Resolution, ScopeRef};
use crate::syntax::{Ident, ItemKind};

impl ScopeRef<'_> {
    /// Whether `path`, which leaves the directory here, comes back to its type `name`. `None` if the crate
    /// does not tell.
    pub fn leads_back(self, path: &[Ident], name: &str) -> Option<bool> {
        let outer = self.files.outer_crate()?;
        let module = [&outer.module[..], &self.module()].concat();
        let path = &without_imports_of_blocks(self, path)?;

        match ScopeRef::of_module(outer.files(), &module)?.resolve(path, Namespace::Types) {
            Resolution::Item(home, item) => {
                Some(outer.is_in_directory(home.file) && item.name.text == name)
            }
            Resolution::Module(_) | Resolution::Member(..) | Resolution::Library(_) => Some(false),
            Resolution::Foreign(path) if path.len() > 1 => Some(false),
            Resolution::Foreign(_) | Resolution::Elsewhere(_) => None,
        }
    }

    /// Whether `path` is known to name a struct of another crate, or of this one outside the directory.
    pub fn is_type_from_outside(self, path: &[Ident]) -> bool {
        if self.is_plain_name_of_type(path) && !self.sees_unreadable_glob() {
            return false;
        }
        let route = self.route(path, Namespace::Types);
        let name = match &route.resolution {
            // Where the crate is not known, neither is the name that it has for itself.
            Resolution::Foreign(names) if names.len() > 1 => {
                return self.files.outer_crate().is_some()
                    || !names.contains(&self.files.module_name.as_str().into());
            }
            Resolution::Foreign(names) | Resolution::Elsewhere(names)
                if !route.ends_in_directory() =>
            {
                names.last()
            }
            _ => None,
        };

        let outer =
            self.files.outer_crate().filter(|outer| name.is_some_and(|name| outer.has_word(name)));
        let Some(outer) = outer else { return false };
        let module = [&outer.module[..], &self.module()].concat();
        let meaning = ScopeRef::of_module(outer.files(), &module)
            .map(|place| place.resolve(path, Namespace::Types));
        matches!(meaning, Some(Resolution::Item(home, item))
            if !outer.is_in_directory(home.file) && matches!(item.kind, ItemKind::Data))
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
