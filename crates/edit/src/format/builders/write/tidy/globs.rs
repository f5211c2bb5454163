//! Whether a glob is still needed.

use std::collections::BTreeSet;

use schemast_base::Result;
use schemast_source::files::File;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{Ident, MacroCall, NameRole, Visibility};
use schemast_source::usage::{Occurrence, is_built_with, occurrences_in};
use schemast_vocabulary::signature::PRELUDE;

use super::allow::Need;
use super::imports::PlacedImport;
use super::losses::{Form, Loss};
use super::traits::{Methods, need_for_methods};
use crate::format::builders::write::is_reserved;

/// The names in lower case that mean something without any import.
const BUILT_IN: [&str; 26] = [
    "alloc", "bool", "char", "core", "crate", "drop", "f32", "f64", "i128", "i16", "i32", "i64",
    "i8", "isize", "schemast", "self", "size_of", "std", "str", "super", "u128", "u16", "u32",
    "u64", "u8", "usize",
];

pub(super) fn need_of_glob(glob: PlacedImport<'_>, loss: &Loss) -> Result<Need> {
    let place = glob.place;
    if place.is_unreadable(glob.import) {
        return need_of_unreadable_glob(glob, loss);
    }

    // What was lost may have been the very type that the glob brought in.
    let is_local =
        matches!(place.resolve_import(glob.import, Namespace::Types), Resolution::Module(_));
    let may_be_its_type = |name: &Ident| is_local && is_unknown_type(place, name);
    let has_lost_name =
        loss.names_in_paths().any(|name| supplies(glob, name) || may_be_its_type(name));
    if !has_lost_name && loss.names(Form::Method).next().is_none() {
        return Ok(Need::Used);
    }

    let mut need = Need::Unused;
    for file in viewers(glob) {
        let names: BTreeSet<&Ident> = file.outline()?.paths_by_name.keys().collect();
        for name in names {
            if supplies(glob, name) {
                need = need.max(glob.need_for_word(name, &[file])?);
            } else if may_be_its_type(name) && waits_for_type(glob, file, name)? {
                // Such a name may as well come from a glob that leads out of the directory.
                let has_other_source = ScopeRef::of_outline(place.files, file)?
                    .scopes()
                    .any(ScopeRef::sees_unreadable_glob);
                need = need.max(if has_other_source { Need::InDoubt } else { Need::Used });
            }
            if need == Need::Used {
                return Ok(need);
            }
        }
    }

    let methods = Methods::of_import(glob);
    if !has_lost_name && !methods.may_have_lost_a_call(glob, loss) {
        return Ok(Need::Used);
    }
    Ok(need.max(need_for_methods(glob, &methods)?))
}

/// The files whose code may be looked up in the scope of `glob`, with its own first.
fn viewers<'a>(glob: PlacedImport<'a>) -> Vec<&'a File> {
    let PlacedImport { place, import } = glob;
    let module = if import.visibility == Visibility::Private { place.module() } else { Vec::new() };
    let others = place.files.in_module(&module).chain(place.files.with_word("macro_rules"));
    let others = others.filter(|file| file.name != place.file.name).map(|file| &**file);
    std::iter::once(place.file).chain(others).collect()
}

fn supplies(glob: PlacedImport<'_>, name: &str) -> bool {
    let namespaces = [Namespace::Types, Namespace::Values];
    namespaces
        .into_iter()
        .any(|namespace| glob.place.through_glob(glob.import, name, namespace).is_some())
}

/// Whether `name` looks like a type of the user's, but means nothing at `place`.
fn is_unknown_type(place: ScopeRef<'_>, name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        && name != "Self"
        && !is_reserved(name)
        && place.lookup(name, Namespace::Types).is_none()
}

/// Whether `file` has a `name` that means nothing yet, and may come by way of `glob` once the directory has
/// such a type, or that a macro there gives.
fn waits_for_type(glob: PlacedImport<'_>, file: &File, name: &str) -> Result<bool> {
    let found = occurrences_in(glob.place.files, file, name)?;
    Ok(found.iter().any(|occurrence| is_unbound(occurrence) && !occurrence.is_derived()))
}

/// Whether nothing that can be read gives the name its meaning.
fn is_unbound(occurrence: &Occurrence<'_>) -> bool {
    occurrence.is_first() && occurrence.routes().iter().any(|route| route.steps.is_empty())
}

/// What such a glob gives is not known, so it never goes.
fn need_of_unreadable_glob(glob: PlacedImport<'_>, loss: &Loss) -> Result<Need> {
    let place = glob.place;
    let is_unbound_here = |name: &&Ident| {
        let is_standard = BUILT_IN.contains(&name.as_str())
            || MacroCall::is_standard(name)
            || is_reserved(name) && !PRELUDE.contains(&name.as_str());
        let namespaces = [Namespace::Types, Namespace::Values];
        !is_standard
            && namespaces.into_iter().all(|namespace| place.lookup(name, namespace).is_none())
    };
    let uses_of = |name: &str| -> Result<Vec<Occurrence<'_>>> {
        let mut found = occurrences_in(place.files, place.file, name)?;
        found.retain(|occurrence| {
            is_unbound(occurrence)
                && place.scope().body.contains(occurrence.span())
                && is_built_with(occurrence.site, glob.site())
        });
        Ok(found)
    };

    let mut is_as_before = !Methods::Unknown.may_have_lost_a_call(glob, loss);
    for name in loss.names(Form::First).filter(is_unbound_here) {
        is_as_before &= !uses_of(name)?.is_empty();
    }
    if is_as_before {
        return Ok(Need::Used);
    }

    // If there is no other such glob, each name that nothing binds comes from this one. The start of a
    // longer path may be a crate, though, and a macro or an attribute may come from anywhere.
    for name in place.file.outline()?.paths_by_name.keys().filter(is_unbound_here) {
        let needs_glob = |occurrence: &Occurrence<'_>| {
            matches!(occurrence.role(), Some(NameRole::Value | NameRole::Type))
                && (occurrence.is_last() || name.starts_with(char::is_uppercase))
                && count_unreadable_globs(occurrence.site.place) == 1
        };
        if uses_of(name)?.iter().any(needs_glob) {
            return Ok(Need::Used);
        }
    }
    Ok(Need::InDoubt)
}

/// How many of them code at `place` sees.
fn count_unreadable_globs(place: ScopeRef<'_>) -> usize {
    place
        .outward()
        .map(|scope| scope.globs().filter(|glob| scope.is_unreadable(glob)).count())
        .sum()
}
