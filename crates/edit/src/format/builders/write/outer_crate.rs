//! What the rest of the crate has to do with a type of the directory.

use schemast_base::{Location, Result};
use schemast_source::files::{File, Files, OuterCrate};
use schemast_source::resolve::{Namespace, Resolution, Route, ScopeRef};
use schemast_source::syntax::{Import, ItemKind, Visibility};
use schemast_source::usage::{Declared, Occurrence, occurrences_in, reach_of_module};

use super::{is_reserved, unsafe_edit};

/// Refuses if the directory's own module is written out in a file above it. Its `mod` lines are there.
pub(super) fn expect_own_root(files: &Files) -> Result<()> {
    let Some(location) = files.outer_crate().and_then(|outer| outer.inline_module.clone()) else {
        return Ok(());
    };
    let cause = "the `mod` lines of the schema directory are here, where schemast does not write";
    let help = format!("move what is between the braces to {}", files.dir.join("mod.rs").display());
    Err(unsafe_edit(location, cause).with_help(help).into())
}

/// Whether a new `name` in the root module would clash with one that code outside the directory has from
/// another glob, or would hide one of Rust's own there.
pub(super) fn clashes_outside(files: &Files, name: &str) -> bool {
    let Some(outer) = files.outer_crate().filter(|outer| outer.has_word(name)) else {
        return false;
    };
    let whole = outer.files();

    let candidates = whole.with_globs().filter(|file| !outer.is_in_directory(file));
    let tops = candidates.filter_map(|file| ScopeRef::of_outline(whole, file).ok());
    tops.flat_map(ScopeRef::scopes).any(|place| {
        let Some(glob) = place.globs().find(|glob| passes_directory_on(outer, place, glob, 0))
        else {
            return false;
        };
        if !place.scope().bound(name).is_empty() {
            return false;
        }

        let mut meanings =
            place.globs().filter_map(|other| place.through_glob(other, name, Namespace::Types));
        let has_rival = meanings.any(|meaning| !is_in_directory(outer, &meaning));
        let found = occurrences_in(whole, place.file, name).unwrap_or_default();
        let is_used =
            found.iter().any(|occurrence| occurrence.is_first() && occurrence.is_looked_up());
        has_rival && (is_used || glob.visibility != Visibility::Private)
            || is_reserved(name) && is_used
    })
}

/// Whether `glob` brings the names of the directory's root module, be it by way of other globs.
fn passes_directory_on(
    outer: &OuterCrate,
    place: ScopeRef<'_>,
    glob: &Import,
    depth: usize,
) -> bool {
    const MAX_DEPTH: usize = 3;

    let Resolution::Module(module) = place.resolve_import(glob, Namespace::Types) else {
        return false;
    };
    if module == outer.module {
        return true;
    }
    let source = ScopeRef::of_module(place.files, &module).filter(|_| depth < MAX_DEPTH);
    source.is_some_and(|source| {
        let is_seen = |next: &&Import| {
            next.visibility != Visibility::Private || place.module().starts_with(&module)
        };
        source
            .globs()
            .filter(is_seen)
            .any(|next| passes_directory_on(outer, source, next, depth + 1))
    })
}

/// Where the crate declares or imports a `name` outside the directory that other crates cannot use, if no
/// code has that name any more.
pub(super) fn unused_outside(files: &Files, name: &str) -> Vec<Location> {
    let Some(outer) = files.outer_crate() else { return Vec::new() };
    let stays_inside = |route: &Route<'_>| matches!(route.resolution, Resolution::Item(..));
    let leads_out = |occurrence: &Occurrence<'_>| !occurrence.routes().iter().any(stays_inside);
    if files.with_word(name).any(|file| has_in_code(files, file, name, leads_out))
        || !outer.has_word(name)
    {
        return Vec::new();
    }

    let whole = outer.files();
    let outside: Vec<_> =
        whole.with_word(name).filter(|file| !outer.is_in_directory(file)).collect();
    if outside.iter().any(|file| has_in_code(whole, file, name, |_| true)) {
        return Vec::new();
    }

    let mut places = Vec::new();
    let tops = outside.iter().filter_map(|file| ScopeRef::of(whole, file).ok());
    for place in tops.flat_map(ScopeRef::scopes) {
        for declared in Declared::all_in(place)
            .filter(|declared| declared.name() == name && declared.block.is_none())
        {
            let is_module =
                matches!(declared.item.kind, ItemKind::FileModule { .. } | ItemKind::InlineModule);
            if !is_module && declared.reach() != Visibility::Public {
                places.push(place.locate(declared.item.name.span));
            }
        }
        for import in
            place.scope().imports.iter().filter(|import| import.name.as_deref() == Some(name))
        {
            if import.visibility.min(reach_of_module(whole, &place.module())) != Visibility::Public
            {
                places.push(place.locate(import.span));
            }
        }
    }
    places
}

/// Whether code other than an import may have an occurrence of `name` that passes `test`.
fn has_in_code(
    files: &Files,
    file: &File,
    name: &str,
    test: impl Fn(&Occurrence<'_>) -> bool,
) -> bool {
    let Ok(found) = occurrences_in(files, file, name) else { return true };
    found.iter().any(|occurrence| occurrence.import().is_none() && test(occurrence))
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
        found.retain(|occurrence| {
            occurrence
                .routes()
                .first()
                .is_some_and(|route| is_in_directory(outer, &route.resolution))
        });
        found.dedup_by_key(|occurrence| occurrence.span());
        places.extend(found.iter().map(Occurrence::location));
    }
    places
}

fn is_in_directory(outer: &OuterCrate, meaning: &Resolution<'_>) -> bool {
    match meaning {
        Resolution::Item(home, _) => outer.is_in_directory(home.file),
        Resolution::Module(path) => {
            path.starts_with(&outer.module)
                && path.get(outer.module.len()).is_some_and(|name| name != "..")
        }
        // A macro of the directory may give it.
        Resolution::Elsewhere(path) => {
            path.len() == outer.module.len() + 1 && path.starts_with(&outer.module)
        }
        Resolution::Member(..) | Resolution::Library(_) | Resolution::Foreign(_) => false,
    }
}
