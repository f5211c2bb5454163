//! Removes the private imports that an edit has left unused. In doubt, an import stays.

use std::collections::BTreeSet;
use std::sync::Arc;

use schemast_base::Span;
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::items;
use schemast_source::syntax::{Ident, Import, Mention, Visibility};
use schemast_vocabulary::signature::Part;

use crate::format::builders::write::{Editor, is_reserved};

impl<'a> Editor<'a> {
    /// `mentions` are those of the whole file, and `lost` the names that it has less often than before.
    pub(super) fn remove_unused_imports(
        &mut self,
        place: ScopeRef<'a>,
        mentions: &[Mention],
        lost: &BTreeSet<Ident>,
    ) {
        let users = ImportUsers { place, mentions };
        let mut unused: Vec<Span> = Vec::new();
        for import in &place.scope().imports {
            if import.visibility != Visibility::Private {
                continue;
            }
            let became_unused = match &import.name {
                Some(name) => lost.contains(name) && !users.need_name(import, name),
                None => glob_lost_a_use(place, import, lost) && !users.need_glob(import),
            };
            if became_unused {
                unused.push(import.span);
            }
        }

        if !unused.is_empty() {
            items::remove_imports(place.layout(), self.splice(place), place.scope(), &unused);
        }
    }
}

/// The code that can see the imports of one scope.
struct ImportUsers<'a> {
    place: ScopeRef<'a>,
    mentions: &'a [Mention],
}

impl ImportUsers<'_> {
    /// Whether any of it may need the import of `name`.
    fn need_name(&self, import: &Import, name: &str) -> bool {
        // A trait of the vocabulary may be there for its methods, as in `User::fields()`.
        if ["Schema", "Mixin"].contains(&name) && self.mentions.iter().any(is_list_method) {
            return true;
        }
        self.names(import).any(|used| used == name)
            || self
                .inner_files()
                .any(|file| file.has_word(name) && takes_from_outside(self.place.files, file, name))
    }

    /// Whether any of it may need something that `glob` brings in.
    fn need_glob(&self, glob: &Import) -> bool {
        let place = self.place;
        let is_local = leads_to_directory(place, glob);
        let names: BTreeSet<&str> = self.names(glob).collect();
        for name in names {
            if supplies(place, glob, name) || is_local && is_missing_type(place, name) {
                return true;
            }
        }

        // A trait is used without being named.
        if is_local && place.files.with_word("trait").next().is_some() {
            return true;
        }
        self.inner_files().any(|file| {
            file.text().contains("super::") && ScopeRef::of(place.files, file).is_ok_and(sees_outer)
        })
    }

    /// The names that code looks up in the scope, leaving out those of `import` itself.
    fn names(&self, import: &Import) -> impl Iterator<Item = &str> {
        let scope = self.place.scope();
        let use_item = scope.uses.iter().find(|item| item.span.contains(import.span));
        let reaching = self.mentions.iter().filter(move |mention| {
            scope.body.contains(mention.span)
                && !use_item.is_some_and(|item| item.span.contains(mention.span))
                && self.is_reached_by(mention)
        });
        reaching.map(Mention::name)
    }

    /// Whether a mention within the scope may be looked up in it.
    fn is_reached_by(&self, mention: &Mention) -> bool {
        let module = self.place.at(mention.span.start).module_place();
        if module.index == self.place.module_place().index {
            return mention.is_bare() || matches!(&mention.path[..], [first, _] if first == "self");
        }
        mention.path[0] == "super" || may_come_from_outer(module, mention)
    }

    /// The files of the modules inside the scope that may use its imports.
    fn inner_files(&self) -> impl Iterator<Item = &Arc<File>> {
        let module = self.place.module();
        let is_module = self.place.scope().outer.is_none();
        let depth = module.len();
        let files = self.place.files.in_module(&module);
        files.filter(move |file| is_module && file.module.len() > depth)
    }
}

/// Whether `glob` may have brought in one of the `lost` names.
fn glob_lost_a_use(place: ScopeRef<'_>, glob: &Import, lost: &BTreeSet<Ident>) -> bool {
    // What was lost may have been the very type that the glob brought in.
    let is_local = leads_to_directory(place, glob);
    lost.iter().any(|name| supplies(place, glob, name) || is_local && is_unknown_type(place, name))
}

/// Whether `name` means what it does at `place` by way of `glob`.
fn supplies(place: ScopeRef<'_>, glob: &Import, name: &str) -> bool {
    place.scope().bound(name).is_empty()
        && [Namespace::Types, Namespace::Values]
            .into_iter()
            .any(|namespace| place.through_glob(glob, name, namespace).is_some())
}

fn leads_to_directory(place: ScopeRef<'_>, glob: &Import) -> bool {
    matches!(place.resolve_import(glob, Namespace::Types), Resolution::Module(_))
}

/// Whether `name` looks like a type of the user's, but means nothing at `place`.
fn is_unknown_type(place: ScopeRef<'_>, name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        && !is_reserved(name)
        && place.lookup(name, Namespace::Types).is_none()
}

/// Whether `name` may be a type that the directory is yet to get or to re-export.
fn is_missing_type(place: ScopeRef<'_>, name: &str) -> bool {
    name != "Self" && is_unknown_type(place, name)
}

/// Whether it is a path such as `User::fields`.
fn is_list_method(mention: &Mention) -> bool {
    let [.., owner, method] = &mention.path[..] else { return false };
    owner.starts_with(char::is_uppercase) && Part::ALL.iter().any(|part| method == part.method())
}

/// Whether the module has a glob that may bring in the imports of one around it.
fn sees_outer(module: ScopeRef<'_>) -> bool {
    module.globs().any(|glob| leads_to_directory(module, glob))
}

/// Whether a mention in `module` may get its meaning from a module around it, through a glob.
fn may_come_from_outer(module: ScopeRef<'_>, mention: &Mention) -> bool {
    mention.is_bare() && module.scope().bound(mention.name()).is_empty() && sees_outer(module)
}

/// Whether `file` may get `name` from a module around it.
fn takes_from_outside(files: &Files, file: &File, name: &str) -> bool {
    let Ok(top) = ScopeRef::of(files, file) else { return true };
    file.mentions_of(name).any(|mention| {
        let module = top.at(mention.span.start).module_place();
        leads_outward(&mention.path[0])
            || imports_from_outside(module, name)
            || may_come_from_outer(module, mention)
    })
}

fn imports_from_outside(module: ScopeRef<'_>, name: &str) -> bool {
    module.scope().imports.iter().any(|import| {
        import.path.iter().any(|segment| segment.text == name)
            && leads_outward(&import.path[0].text)
    })
}

fn leads_outward(first_segment: &str) -> bool {
    matches!(first_segment, "super" | "crate")
}
