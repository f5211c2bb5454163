//! The places in the code that name a type or a module.

use schemast_base::{Result, Span};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Ident, Import};

/// One name in the code, and what the path that ends with it means there.
pub(super) struct Reference<'a> {
    pub(super) place: ScopeRef<'a>,
    pub(super) span: Span,
    pub(super) meaning: Resolution<'a>,
    pub(super) role: Role<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    /// A segment of this import.
    Import(&'a Import),
    /// A name that is looked up in the scope.
    Bare,
    /// The same, before `::`.
    Start,
    /// A later segment of a path.
    Qualified,
}

/// Every use of `name` outside of comments and strings, macro calls included.
pub(super) fn references<'a>(files: &'a Files, name: &str) -> Result<Vec<Reference<'a>>> {
    let mut found = Vec::new();
    for file in files.all().filter(|file| file.has_word(name)) {
        let top = ScopeRef::of(files, file)?;
        for place in top.scopes() {
            for import in &place.scope().imports {
                let path: Vec<Ident> =
                    import.path.iter().map(|segment| segment.text.clone()).collect();
                for at in (0..path.len()).filter(|&at| path[at] == name) {
                    let meaning = place.resolve_in_import(import, &path[..=at]);
                    found.push(Reference {
                        place,
                        span: import.path[at].span,
                        meaning,
                        role: Role::Import(import),
                    });
                }
            }
        }
        // The root module is long, and most often has the name in its imports alone.
        let is_imported = |at| {
            top.scope()
                .uses
                .iter()
                .any(|item| item.span.contains(Span::at(at)) && item.span.end > at)
        };
        if syntax::word_offsets(file.text(), name).all(is_imported) {
            continue;
        }
        for mention in syntax::mentions(file.text())
            .into_iter()
            .filter(|mention| mention.name() == name && !mention.is_in_string)
        {
            let (place, span) = (top.at(mention.span.start), mention.span);
            if place.scope().uses.iter().any(|item| item.span.contains(span))
                || top.tree.variants.contains(&span)
            {
                continue;
            }
            let role = match (mention.is_bare(), mention.continues) {
                (true, false) => Role::Bare,
                (true, true) => Role::Start,
                (false, _) => Role::Qualified,
            };
            // Under an alias, the name means what it did.
            let is_alias = |import: &Import| {
                import.name.as_deref() == Some(name)
                    && import.path.last().is_some_and(|last| last.text != name)
            };
            if !mention.is_bare() || !place.module_place().scope().imports.iter().any(is_alias) {
                found.push(Reference {
                    place,
                    span,
                    meaning: place.resolve(&mention.path, Namespace::Types),
                    role,
                });
            }
        }
    }
    Ok(found)
}
