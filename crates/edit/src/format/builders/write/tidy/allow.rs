//! Writes the `#[allow]` that keeps rustc quiet about code that may be unused.

use schemast_base::{Diagnostic, Span, codes};
use schemast_source::files::OuterCrate;
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::Import;

use crate::format::builders::write::Editor;

/// Whether some code is needed, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Unused,
    /// Only some builds need it, or only rustc could tell.
    InDoubt,
    Used,
}

impl<'a> Editor<'a> {
    /// Marks the `use` that has `import`.
    pub(crate) fn allow_import(&mut self, place: ScopeRef<'a>, import: &Import) {
        let mut uses = place.scope().uses.iter();
        let Some(item) = uses.find(|item| item.span.contains(import.span)) else { return };
        self.allow(place, item.span, import.span, "unused_imports", Need::InDoubt);
    }

    /// Puts `#[allow(lint)]` on the item or statement at `code`, unless it has that. `name` is where it
    /// names what has become unused.
    pub(super) fn allow(
        &mut self,
        place: ScopeRef<'a>,
        code: Span,
        name: Span,
        lint: &str,
        need: Need,
    ) {
        let layout = place.layout();
        // After the doc comments.
        let start = layout.next_token(code.start).min(name.start);
        let before_name = place.text(Span::new(start, name.start));
        if before_name.starts_with('#') && before_name.contains(lint) {
            return;
        }

        // rustc refuses an `#[allow]` of a lint that is forbidden.
        let is_forbidden = |outer: &OuterCrate| {
            [lint, "unused"].iter().any(|name| outer.lint_level(name) == Some("forbid"))
        };
        if self.files.outer_crate().is_some_and(is_forbidden) {
            let message = format!(
                "`{}` may no longer be used, and the crate forbids `{lint}`",
                place.text(name)
            );
            let warning = Diagnostic::warning(codes::RUSTC_LINT, message).at(place.locate(name));
            return self.notices.push(warning.with_help("delete it if rustc finds it unused"));
        }

        if self.allowed.insert((&place.file.name, start, lint.to_owned())) {
            let attribute = if layout.starts_line(start) {
                format!("#[allow({lint})]\n{}", layout.indent(start))
            } else {
                format!("#[allow({lint})] ")
            };
            self.splice(place).insert(start, attribute);
        }

        let verdict = if need == Need::Unused {
            "is no longer used"
        } else {
            "may no longer be used in every build"
        };
        let notice =
            Diagnostic::note(codes::UNUSED_CODE, format!("`{}` {verdict}", place.text(name)))
                .at(place.locate(name))
                .with_help("it stays, marked `#[allow]`; delete it if you have no use for it");
        self.notices.push(notice);
    }
}
