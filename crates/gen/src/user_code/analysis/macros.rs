//! The pieces that the call of a macro needs.

use std::path::Path;

use schemast::Result;
use schemast_source::resolve::{Namespace, Resolution, RouteStep, ScopeRef};
use schemast_source::syntax::MacroDefinition;

use super::Analysis;
use super::paths::{PathUse, of_vocabulary};
use crate::user_code::piece::PieceKind;

impl<'a> Analysis<'a> {
    /// The path of a macro or of an attribute.
    pub(super) fn macro_path(&mut self, path: &PathUse<'a, '_>) -> Result<()> {
        let Some(name) = path.segments.last() else { return Ok(()) };
        if path.segments.len() == 1 && self.macro_in_view(path, path.scope, name)? {
            return Ok(());
        }

        if ["include", "include_bytes", "include_str"].contains(&name.as_str()) {
            expect_no_file_beside(path)?;
        }

        // Macros have a namespace of their own, which the resolver knows only from imports.
        let route = path.scope.route(&path.segments, Namespace::Values);
        let is_imported = route.steps.iter().any(|step| matches!(step, RouteStep::Import(..)));
        if let Some(RouteStep::Import(home, _)) = route.steps.last()
            && let Resolution::Foreign(target) = &route.resolution
            && let [defined_name] = &target[..]
        {
            self.macro_in_view(path, *home, defined_name)?;
        }

        match &route.resolution {
            Resolution::Library(_) if path.segments[0] == "schemast" => Err(of_vocabulary(path)),
            Resolution::Foreign(_) if is_imported => {
                self.redirect_to_mirror(path.scope, path.written);
                self.follow(path, &route)
            }
            Resolution::Foreign(_) if path.segments.len() == 1 => {
                self.expect_no_macro_use(path, name)
            }
            Resolution::Elsewhere(target) if target.len() == 1 => {
                if let Some((home, definition)) = self.macro_of_any_module(&target[0])
                    && definition.is_exported
                {
                    let call_offset = path.offset;
                    self.need(
                        home,
                        PieceKind::Macro { definition, caller: path.scope, call_offset },
                    );
                }
                self.follow(path, &route)
            }
            Resolution::Elsewhere(_) if is_imported => self.follow(path, &route),
            _ => Ok(()),
        }
    }

    /// Needs the `macro_rules!` that `name` means in `scope`. Returns whether there is one.
    fn macro_in_view(
        &mut self,
        path: &PathUse<'a, '_>,
        scope: ScopeRef<'a>,
        name: &str,
    ) -> Result<bool> {
        let Some((home, definitions)) = scope.macro_definitions(name) else { return Ok(false) };

        // Which macro a name means goes by the order of the text, and the mirror has its own.
        let [definition] = definitions[..] else {
            return Err(path.refusal("is defined twice in one scope", "rename one of the macros"));
        };
        let is_in_same_scopes =
            path.scope.outward().any(|outer| std::ptr::eq(outer.scope(), home.scope()));
        if is_in_same_scopes && path.segments.len() == 1 && path.offset < definition.span.start {
            return Err(path.refusal("is defined only after this", "move the macro up"));
        }

        let kind = PieceKind::Macro { definition, caller: path.scope, call_offset: path.offset };
        self.need(home, kind);
        Ok(true)
    }

    /// A macro that is not in view is the standard library's, unless an attribute brings it here.
    fn expect_no_macro_use(&self, path: &PathUse<'a, '_>, name: &str) -> Result<()> {
        let has_attribute = path.scope.files.all().any(|file| file.has_word("macro_use"));
        if has_attribute && self.macro_of_any_module(name).is_some() {
            let help = "pass it on with `pub(crate) use`, and import it here";
            return Err(path.refusal("comes here through `#[macro_use]`", help));
        }
        Ok(())
    }

    fn macro_of_any_module(&self, name: &str) -> Option<(ScopeRef<'a>, &'a MacroDefinition)> {
        let mut modules = self.directory.scopes().filter(|scope| scope.outer().is_none());
        modules.find_map(|module| {
            let mut definitions = module.scope().macro_definitions.iter();
            Some((module, definitions.find(|definition| definition.name.text == name)?))
        })
    }
}

/// rustc looks for an included file beside the one that includes it, and the copy stands elsewhere.
fn expect_no_file_beside(path: &PathUse<'_, '_>) -> Result<()> {
    let file = path.shown_in.file;
    let arguments = file.text()[path.shown_at.end..]
        .trim_start_matches(['!', '(', ' ', '\n', '\r', '\t', 'r', '#']);
    let Some(included) = arguments.strip_prefix('"').and_then(|rest| rest.split('"').next()) else {
        return Ok(());
    };

    if Path::new(included).is_relative()
        && file.source.path.with_file_name("").join(included).is_file()
    {
        let help = "write the content as a constant";
        return Err(path.refusal("reads a file that the generated crate does not have", help));
    }
    Ok(())
}
