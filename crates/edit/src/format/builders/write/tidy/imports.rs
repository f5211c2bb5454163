//! The imports that an edit has left unused.

use std::sync::Arc;

use schemast_base::{Result, Span};
use schemast_source::files::File;
use schemast_source::resolve::{Namespace, Route, ScopeRef};
use schemast_source::splice::items;
use schemast_source::syntax::{self, Ident, Import, Visibility};
use schemast_source::usage::{
    Occurrence, Site, files_that_see, is_built_with, occurrences_in, reach_of_module, reach_of_name,
};

use super::allow::Need;
use super::globs::need_of_glob;
use super::losses::{Form, Loss};
use super::traits::{Methods, calls_unknown_macro, need_for_methods};
use crate::format::builders::write::Editor;

/// An import, and the scope that has it.
#[derive(Clone, Copy)]
pub(super) struct PlacedImport<'a> {
    pub(super) place: ScopeRef<'a>,
    pub(super) import: &'a Import,
}

impl<'a> Editor<'a> {
    /// `loss` is that of the file of `place`, and of the modules inside it.
    pub(super) fn tidy_private_imports(&mut self, place: ScopeRef<'a>, loss: &Loss) {
        let mut unused: Vec<Span> = Vec::new();
        for import in
            place.scope().imports.iter().filter(|import| import.visibility == Visibility::Private)
        {
            match (PlacedImport { place, import }).need(loss) {
                Need::Unused if !is_allowed_to_be_unused(place, import) => unused.push(import.span),
                Need::InDoubt => self.allow_import(place, import),
                Need::Unused | Need::Used => {}
            }
        }

        if !unused.is_empty() {
            items::remove_imports(place.layout(), self.splice(place), place.scope(), &unused);
        }
    }

    /// rustc also warns of a `pub use` that nothing uses, unless other crates could.
    pub(super) fn tidy_shared_imports(&mut self, loss: &Loss) {
        let files = self.files;
        for file in files.all().filter(|file| may_pass_on_lost_name(file, loss)) {
            let Ok(top) = ScopeRef::of_outline(files, file) else { continue };
            for place in top.scopes() {
                for import in &place.scope().imports {
                    let placed = PlacedImport { place, import };
                    if import.visibility != Visibility::Private
                        && placed.has_lost_its_use_for_others(loss)
                    {
                        self.allow_import(place, import);
                    }
                }
            }
        }
    }
}

/// Someone may want such an import for what rustc does not count as a use, such as a link in the docs.
fn is_allowed_to_be_unused(place: ScopeRef<'_>, import: &Import) -> bool {
    let mut uses = place.scope().uses.iter();
    uses.any(|item| {
        item.span.contains(import.span) && place.text(item.span).contains("unused_imports")
    })
}

/// A look at the text alone, which spares most files from being parsed.
fn may_pass_on_lost_name(file: &Arc<File>, loss: &Loss) -> bool {
    let text = file.text();
    let has_shared_import = syntax::word_offsets(text, "use").any(|offset| {
        let before = text[..offset].trim_end();
        before.ends_with("pub") || before.ends_with(')')
    });
    has_shared_import
        && (text.contains('*')
            || loss.names(Form::Method).next().is_some()
            || loss.names_in_paths().any(|name| file.has_word(name)))
}

impl<'a> PlacedImport<'a> {
    pub(super) fn site(self) -> Site<'a> {
        Site { place: self.place, offset: self.import.span.start }
    }

    fn has_lost_its_use_for_others(self, loss: &Loss) -> bool {
        let PlacedImport { place, import } = self;
        let own_reach = import.visibility.min(reach_of_module(place.files, &place.module()));
        let Some(name) = &import.name else {
            return own_reach == Visibility::Private
                && !self.is_under_glob()
                && self.need(loss) != Need::Used;
        };
        if own_reach == Visibility::Public || self.need(loss) == Need::Used {
            return false;
        }

        let reaches = [Namespace::Types, Namespace::Values].map(|namespace| {
            reach_of_name(place, name, namespace, |route| route.passes(place.file, import))
        });
        !reaches.into_iter().any(|reach| place.files.is_used_outside(name, reach))
    }

    /// Whether the module above passes on all names of this one, which may make them public.
    fn is_under_glob(self) -> bool {
        let module = self.place.module();
        let Some(parent) = self.place.parent_module() else { return false };
        parent.globs().any(|glob| {
            glob.visibility == Visibility::Public
                && glob.path.last().map(|name| &name.text) == module.last()
        })
    }

    /// An import that `loss` cannot have taken a use from counts as used, whatever else is true of it.
    fn need(self, loss: &Loss) -> Need {
        // While a file that may need it does not parse, it stays as it is.
        let need = match &self.import.name {
            Some(name) => self.need_of_name(name, loss),
            None => need_of_glob(self, loss),
        };
        match need.unwrap_or(Need::Used) {
            Need::Unused if calls_unknown_macro(self.place) => Need::InDoubt,
            need => need,
        }
    }

    fn need_of_name(self, name: &Ident, loss: &Loss) -> Result<Need> {
        let has_lost_name = loss.has_in_path(name);
        if !has_lost_name && loss.names(Form::Method).next().is_none() {
            return Ok(Need::Used);
        }
        let methods = Methods::of_import(self);
        if !has_lost_name && !methods.may_have_lost_a_call(self, loss) {
            return Ok(Need::Used);
        }

        let need =
            self.need_for_word(name, &files_that_see(self.place, name, self.import.visibility))?;
        Ok(if need == Need::Used { need } else { need.max(need_for_methods(self, &methods)?) })
    }

    /// Whether some `word` in `files` gets its meaning by way of this import.
    pub(super) fn need_for_word(self, word: &str, files: &[&'a File]) -> Result<Need> {
        let mut need = Need::Unused;
        for file in files {
            for occurrence in occurrences_in(self.place.files, file, word)? {
                if !self.serves(&occurrence) {
                    continue;
                }
                if !occurrence.is_never_expanded && is_built_with(occurrence.site, self.site()) {
                    return Ok(Need::Used);
                }
                need = Need::InDoubt;
            }
        }
        Ok(need)
    }

    fn serves(self, occurrence: &Occurrence<'a>) -> bool {
        let is_own_path = std::ptr::eq(occurrence.place.file, self.place.file)
            && occurrence.import().is_some_and(|import| import.span == self.import.span);
        // Where `#[cfg]` takes the other import away, this one may step in.
        let passes = |route: &Route<'_>| {
            route.passes(self.place.file, self.import) || route.passes_conditional_import()
        };
        !is_own_path && occurrence.routes().iter().any(passes)
    }
}
