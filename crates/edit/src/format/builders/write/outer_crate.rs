//! What the rest of the crate has to do with a type of the directory.

use schemast_base::Location;
use schemast_source::files::{Files, OuterCrate};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::Ident;
use schemast_source::usage::{Occurrence, occurrences_in};

use super::is_reserved;

/// Whether `path`, which leaves the directory at `place`, comes back to its type `name`. `None` if the
/// crate does not tell.
pub(super) fn leads_back(place: ScopeRef<'_>, path: &[Ident], name: &str) -> Option<bool> {
    let outer = place.files.outer_crate()?;
    let module = [&outer.module[..], &place.module()].concat();
    let path = &without_imports_of_blocks(place, path)?;

    match ScopeRef::of_module(outer.files(), &module)?.resolve(path, Namespace::Types) {
        Resolution::Item(home, item) => {
            Some(outer.is_in_directory(home.file) && item.name.text == name)
        }
        Resolution::Module(_) | Resolution::Member(..) | Resolution::Library(_) => Some(false),
        Resolution::Foreign(path) if path.len() > 1 => Some(false),
        Resolution::Foreign(_) | Resolution::Elsewhere(_) => None,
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

/// The places outside the directory that name its type or its module `name`.
pub(super) fn uses_outside(files: &Files, name: &str) -> Vec<Location> {
    let Some(outer) = files.outer_crate().filter(|outer| outer.has_word(name)) else {
        return Vec::new();
    };

    let whole = outer.files();
    let mut places = Vec::new();
    for file in whole.with_word(name).filter(|file| !outer.is_in_directory(file)) {
        let mut found = occurrences_in(whole, file, name).unwrap_or_default();
        found.retain(|occurrence| enters_directory(outer, occurrence, name));
        found.dedup_by_key(|occurrence| occurrence.span());
        places.extend(found.iter().map(Occurrence::location));
    }
    places
}

fn enters_directory(outer: &OuterCrate, occurrence: &Occurrence<'_>, name: &str) -> bool {
    let routes = occurrence.routes();
    let Some(route) = routes.first() else { return false };
    let Resolution::Foreign(path) = &route.resolution else {
        return is_in_directory(outer, &route.resolution);
    };

    // A binary, a test or an example enters the library by its name, as if it were another crate.
    if path.len() > 1 {
        return leads_in_from_other_target(outer, path);
    }
    let mut globs = occurrence.place.outward().flat_map(|scope| scope.globs());
    !is_reserved(name)
        && globs.any(|glob| {
            leads_in_from_other_target(outer, &[glob.segments(), path.clone()].concat())
        })
}

fn leads_in_from_other_target(outer: &OuterCrate, path: &[Ident]) -> bool {
    let Some(root) = ScopeRef::of_module(outer.files(), &[]) else { return false };
    is_in_directory(outer, &root.resolve(&path[1..], Namespace::Types))
}

fn is_in_directory(outer: &OuterCrate, meaning: &Resolution<'_>) -> bool {
    match meaning {
        Resolution::Item(home, _) => outer.is_in_directory(home.file),
        Resolution::Module(path) => path.starts_with(&outer.module) && *path != outer.module,
        // A macro of the directory may give it.
        Resolution::Elsewhere(path) => {
            path.len() == outer.module.len() + 1 && path.starts_with(&outer.module)
        }
        Resolution::Member(..) | Resolution::Library(_) | Resolution::Foreign(_) => false,
    }
}
