//! How the mirror writes paths and imports.

use schemast_base::Span;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Ident, Import, Use};

/// Where the generated crate has the directory's own module.
pub(super) const MIRROR_ROOT: &str = "crate::generated::schema";

/// How many names at the start of `path` the copy must have [`MIRROR_ROOT`] for.
pub(super) fn names_to_redirect(scope: ScopeRef<'_>, path: &[Ident]) -> Option<usize> {
    let count = scope.names_to_root(path)?;

    // The generated crate has `crate::schema` too.
    if path[..count] == ["crate", "schema"] {
        return None;
    }
    // A directory that is a crate leaves to the generated crate the names that it lacks.
    if count == 1 && path.len() > 1 {
        let is_lacking =
            |namespace| matches!(scope.resolve(&path[..2], namespace), Resolution::Elsewhere(_));
        if is_lacking(Namespace::Types) && is_lacking(Namespace::Values) {
            return None;
        }
    }
    Some(count)
}

/// `path` as the mirror of `scope` writes it.
pub(super) fn in_mirror(scope: ScopeRef<'_>, path: &[Ident]) -> String {
    match names_to_redirect(scope, path) {
        Some(count) if count == path.len() => MIRROR_ROOT.to_owned(),
        Some(count) => format!("{MIRROR_ROOT}::{}", spelled(&path[count..])),
        None => spelled(path),
    }
}

/// With `r#` where a name is a keyword.
pub(super) fn spelled(path: &[Ident]) -> String {
    let names = path.iter().map(|name| match name.as_str() {
        "crate" | "self" | "Self" | "super" | "_" => name.to_string(),
        keyword if syntax::is_keyword(keyword) => format!("r#{name}"),
        _ => name.to_string(),
    });
    names.collect::<Vec<_>>().join("::")
}

pub(super) fn use_of<'a>(scope: ScopeRef<'a>, import: &Import) -> Option<&'a Use> {
    scope.scope().uses.iter().find(|item| item.span.contains(import.span))
}

/// A `use` of this leaf alone, with the attributes and the visibility of the whole.
pub(super) fn import_text(scope: ScopeRef<'_>, import: &Import) -> String {
    let mut start = "use ".to_owned();
    if let Some(item) = use_of(scope, import) {
        start = scope.text(Span::new(item.span.start, item.tree.span.start)).replace("\r\n", "\n");
    }
    if let Some((before, restriction)) = start.rsplit_once("pub(in ")
        && restriction.starts_with("crate")
    {
        start = format!("{before}pub(crate) use ");
    }

    let segments = import.segments();
    let path = in_mirror(scope, &segments);
    match &import.name {
        None => format!("{start}{path}::*;"),
        Some(name) if path.rsplit([':', '#']).next() == Some(name) => format!("{start}{path};"),
        Some(name) => format!("{start}{path} as {};", spelled(std::slice::from_ref(name))),
    }
}
