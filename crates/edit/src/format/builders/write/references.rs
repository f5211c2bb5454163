//! The places in the code that name a type or a module.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Location, Result, Span};
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{Binding, Ident, Import, Mention};

use super::{is_reserved, unsafe_edit};
use crate::format::builders::read::require;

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

/// The path that each moved file had before the first of the changes that are being written.
#[derive(Default)]
pub(super) struct MovedFiles(FxHashMap<PathBuf, PathBuf>);

impl MovedFiles {
    pub(super) fn record(&mut self, from: PathBuf, to: PathBuf) {
        let original = self.0.remove(&from).unwrap_or(from);
        self.0.insert(to, original);
    }

    fn original_path<'p>(&'p self, file: &'p File) -> &'p Path {
        self.0.get(&file.source.path).unwrap_or(&file.source.path)
    }
}

/// The references to the type `name`. Entries name it at `uses`. In their files the name means the type
/// even if it leads out of the directory, or nowhere.
pub(super) fn references_to_type<'a>(
    files: &'a Files,
    name: &str,
    uses: &[Location],
    moved_files: &MovedFiles,
) -> Result<Vec<Reference<'a>>> {
    let written = require(files, name)?;
    let Some((_, item)) = written.item else {
        let cause = format!("the struct of `{name}` is not in the directory");
        return Err(unsafe_edit(written.location(), cause).into());
    };

    let users: FxHashSet<&Path> = uses.iter().map(Location::path).collect();
    let mut found = references(files, name)?;
    found.retain(|reference| {
        let is_in_user = || users.contains(moved_files.original_path(reference.place.file));
        match &reference.meaning {
            Resolution::Elsewhere(_) => is_in_user(),
            Resolution::Foreign(path) => path.len() == 1 && !is_reserved(name) && is_in_user(),
            meaning => meaning.is_item(item),
        }
    });
    Ok(found)
}

/// Every use of `name` outside of comments and strings, macro calls included.
pub(super) fn references<'a>(files: &'a Files, name: &str) -> Result<Vec<Reference<'a>>> {
    let mut found = Vec::new();
    for file in files.with_word(name) {
        let top = ScopeRef::of(files, file)?;
        for mention in file.mentions_of(name).filter(|mention| !mention.is_in_string) {
            let place = top.at(mention.span.start);
            if let Some(item) = file.use_around(mention.span) {
                found.extend(references_in_use(place, item, mention.span));
            } else if !top.tree.variants.contains(&mention.span) && !is_alias(place, mention) {
                found.push(reference_in_code(place, mention));
            }
        }
    }
    Ok(found)
}

/// One for each import of the `use` at `item` whose path has a segment at `segment`.
fn references_in_use(place: ScopeRef<'_>, item: Span, segment: Span) -> Vec<Reference<'_>> {
    let imports = &place.scope().imports;
    let first = imports.partition_point(|import| import.span.start < item.start);

    let mut found = Vec::new();
    for import in imports[first..].iter().take_while(|import| item.contains(import.span)) {
        let Some(index) = import.path.iter().position(|name| name.span == segment) else {
            continue;
        };
        let path: Vec<Ident> = import.path[..=index].iter().map(|name| name.text.clone()).collect();
        let meaning = place.resolve_in_import(import, &path);
        found.push(Reference { place, span: segment, meaning, role: Role::Import(import) });
    }
    found
}

fn reference_in_code<'a>(place: ScopeRef<'a>, mention: &Mention) -> Reference<'a> {
    let role = if !mention.is_bare() {
        Role::Qualified
    } else if mention.continues {
        Role::Start
    } else {
        Role::Bare
    };
    let meaning = place.resolve(&mention.path, Namespace::Types);
    Reference { place, span: mention.span, meaning, role }
}

/// Whether `use other as name` gives the name. It then stays, whatever `other` comes to be called.
fn is_alias(place: ScopeRef<'_>, mention: &Mention) -> bool {
    let module = place.module_place().scope();
    let renames = |binding: &Binding| match binding {
        Binding::Import(index) => {
            module.imports[*index].path.last().is_some_and(|last| last.text != mention.name())
        }
        Binding::Item(_) => false,
    };
    mention.is_bare() && module.bound(mention.name()).iter().any(renames)
}
