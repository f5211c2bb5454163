//! The pieces that one path needs, or why it has no meaning in the generated crate.

use std::collections::BTreeSet;

use schemast::{Error, Result};
use schemast_base::Span;
use schemast_source::resolve::{Namespace, Resolution, Route, RouteStep, ScopeRef};
use schemast_source::syntax::{
    Binding, Condition, Ident, Import, Item, ItemKind, Name, NameRole, NameUse,
};

use super::spelling::{spelled, use_of};
use super::{Analysis, refusal, standard};
use crate::user_code::piece::{MemberUse, Piece, PieceKind};

/// A path, and from where it is resolved.
pub(super) struct PathUse<'a, 'n> {
    pub(super) scope: ScopeRef<'a>,
    /// Where in the file of `scope` it takes effect.
    pub(super) offset: usize,
    pub(super) segments: Vec<Ident>,
    /// The names as they stand in the text that is copied, if they do.
    pub(super) written: &'n [Name],
    pub(super) role: NameRole,
    pub(super) certainty: Certainty,
    /// The file and the place that a message shows.
    pub(super) shown_in: ScopeRef<'a>,
    pub(super) shown_at: Span,
}

/// Whether a path that leads nowhere is a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    MustResolve,
    MayBeUnknown,
}

impl<'a, 'n> PathUse<'a, 'n> {
    pub(super) fn of(scope: ScopeRef<'a>, name_use: &'n NameUse) -> Self {
        let certainty = match name_use.role {
            NameRole::Value | NameRole::Type => Certainty::MustResolve,
            _ => Certainty::MayBeUnknown,
        };
        PathUse {
            scope,
            offset: name_use.span().start,
            segments: name_use.segments(),
            written: &name_use.path,
            role: name_use.role,
            certainty,
            shown_in: scope,
            shown_at: name_use.span(),
        }
    }

    fn of_import(scope: ScopeRef<'a>, import: &Import) -> Self {
        PathUse {
            scope,
            offset: import.span.start,
            segments: import.segments(),
            written: &[],
            role: NameRole::Unparsed,
            certainty: Certainty::MustResolve,
            shown_in: scope,
            shown_at: import.span,
        }
    }

    pub(super) fn refusal(&self, cause: &str, help: &str) -> Error {
        let cause = format!("`{}` {cause}", spelled(&self.segments));
        refusal(self.shown_in.locate(self.shown_at), &cause).with_help(help).into()
    }

    /// Whether it is one word that is more likely a variable than anything else.
    fn looks_like_variable(&self) -> bool {
        matches!(self.role, NameRole::Pattern | NameRole::Unparsed)
            && matches!(&self.segments[..], [name] if !name.starts_with(char::is_uppercase))
    }
}

impl<'a> Analysis<'a> {
    /// The path of a type or a value.
    pub(super) fn item_path(&mut self, path: &PathUse<'a, '_>) -> Result<()> {
        let route = likeliest_route(path);
        if path.looks_like_variable() && !is_seen_to_be_no_variable(path, &route.resolution) {
            return Ok(());
        }

        if let [owner @ .., name] = &path.segments[..]
            && !owner.is_empty()
            && !matches!(route.resolution, Resolution::Item(..))
        {
            let owner = path.scope.type_name(owner);
            self.member_uses.push(MemberUse::OfType { owner, name: name.clone() });
        }

        let has_left = match &route.resolution {
            Resolution::Foreign(_) => route.steps.is_empty() && path.scope.sees_unreadable_glob(),
            Resolution::Elsewhere(_) => !route.ends_in_directory(),
            _ => false,
        };
        if has_left && !path.looks_like_variable() && path.scope.comes_back(&path.segments) {
            let help = "name it by a path that stays in the directory, such as one that starts with `super::`";
            return Err(
                path.refusal("is reached by way of the crate around the schema directory", help)
            );
        }

        self.redirect_to_mirror(path.scope, path.written);
        if route.steps.is_empty() && matches!(route.resolution, Resolution::Foreign(_)) {
            return self.unbound_path(path);
        }
        self.follow(path, &route)
    }

    /// An import brings a type and a value of its name, or just one of them.
    pub(super) fn import(&mut self, scope: ScopeRef<'a>, import: &'a Import) -> Result<()> {
        let path = PathUse::of_import(scope, import);
        let of_type = scope.route_of_import(import, Namespace::Types);
        let Some(name) = &import.name else { return self.follow(&path, &of_type) };
        self.alternatives(scope, name);

        let of_value = scope.route_of_import(import, Namespace::Values);
        if is_dead_end(&of_type) && !is_dead_end(&of_value) {
            return self.follow(&path, &of_value);
        }
        self.follow(&path, &of_type)?;
        if !is_dead_end(&of_value) {
            self.follow(&path, &of_value)?;
        }
        Ok(())
    }

    /// Needs all that `#[cfg]` may put in the place of `name`, so that rustc has the same choice.
    pub(super) fn alternatives(&mut self, place: ScopeRef<'a>, name: &str) {
        if name == "_" {
            return;
        }

        let scope = place.scope();
        for binding in scope.bound(name) {
            match *binding {
                Binding::Item(position) => {
                    let item = &scope.items[position];
                    if item.condition != Condition::Always && !is_module(item) {
                        self.need(place, PieceKind::Item(item));
                    }
                }
                Binding::Import(position) => {
                    let import = &scope.imports[position];
                    if use_of(place, import).is_some_and(|item| item.has_attributes) {
                        self.need(place, PieceKind::Import(import));
                    }
                }
            }
        }
    }

    /// Needs all that a path passes.
    pub(super) fn follow(&mut self, path: &PathUse<'a, '_>, route: &Route<'a>) -> Result<()> {
        match &route.resolution {
            Resolution::Library(_) => return Err(of_vocabulary(path)),
            Resolution::Module(module) => {
                if let Some(scope) = ScopeRef::of_module(path.scope.files, module) {
                    self.need(scope, PieceKind::Scope);
                }
            }
            Resolution::Item(..)
            | Resolution::Member(..)
            | Resolution::Elsewhere(_)
            | Resolution::Foreign(_) => {}
        }

        for step in &route.steps {
            match *step {
                RouteStep::Import(scope, import) => self.need(scope, PieceKind::Import(import)),
                RouteStep::Item(scope, item) if is_module(item) => {
                    expect_plain_module(path, scope, item)?;
                }
                RouteStep::Item(scope, item) => self.need(scope, PieceKind::Item(item)),
                RouteStep::AboveRoot => {
                    let help = "move it into the directory, or into the generated crate and name it from `crate::`";
                    return Err(path.refusal("is outside of the schema directory", help));
                }
                RouteStep::Missing(ref module, ref name) => {
                    // An import answers for its own path, which may be sound in the other namespace.
                    if !route.steps.iter().any(|step| is_named_import(step, name)) {
                        self.missing_name(path, module)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A path that names something that `module` is not seen to have.
    fn missing_name(&mut self, path: &PathUse<'a, '_>, module: &[Ident]) -> Result<()> {
        let starts_at_crate = path.scope.names_to_root(&path.segments) == Some(1);
        if starts_at_crate && module.is_empty() {
            return Ok(());
        }

        let scope = ScopeRef::of_module(path.scope.files, module);
        let may_be_given = scope.is_some_and(|scope| self.need_blind_globs(scope));
        if may_be_given || path.certainty == Certainty::MayBeUnknown {
            return Ok(());
        }
        Err(not_declared(path))
    }

    /// A path whose first name nothing in view is seen to bind.
    fn unbound_path(&mut self, path: &PathUse<'a, '_>) -> Result<()> {
        let first = &path.segments[0];
        let is_crate = path.segments.len() > 1 && !first.starts_with(char::is_uppercase);
        if is_crate || standard::has_name(first) || path.looks_like_variable() {
            return Ok(());
        }

        if self.need_blind_globs(path.scope) || path.certainty == Certainty::MayBeUnknown {
            return Ok(());
        }
        Err(not_declared(path))
    }

    /// Needs the globs in view of `start` whose names are not known, since they lead to another
    /// crate. Returns whether there is one.
    fn need_blind_globs(&mut self, start: ScopeRef<'a>) -> bool {
        let mut of_other_crates = Vec::new();
        let mut of_users_crate = Vec::new();
        for (scope, glob, route) in globs_in_view(start) {
            let piece = Piece::new(scope, PieceKind::Import(glob));
            match route.resolution {
                Resolution::Foreign(_) => of_other_crates.push(piece),
                Resolution::Elsewhere(_) if !is_dead_end(&route) => of_users_crate.push(piece),
                _ => {}
            }
        }

        // A glob of the user's crate most often passes the vocabulary on.
        let globs = if of_other_crates.is_empty() { of_users_crate } else { of_other_crates };
        self.needs.extend(&globs);
        !globs.is_empty()
    }
}

/// The globs of `start`, of the scopes around it, and of the modules that they lead to.
fn globs_in_view<'a>(start: ScopeRef<'a>) -> Vec<(ScopeRef<'a>, &'a Import, Route<'a>)> {
    let mut globs = Vec::new();
    let mut seen_modules = BTreeSet::from([start.module()]);
    let mut waiting: Vec<ScopeRef<'a>> = start.outward().collect();

    while let Some(scope) = waiting.pop() {
        for glob in scope.globs() {
            let route = scope.route_of_import(glob, Namespace::Types);
            if let Resolution::Module(module) = &route.resolution
                && seen_modules.insert(module.clone())
            {
                waiting.extend(ScopeRef::of_module(scope.files, module));
            }
            globs.push((scope, glob, route));
        }
    }
    globs
}

/// The route in the namespace that the path's place asks for, unless only the other one has it. A
/// struct is a value too, and a constant or a variant may stand where a type does.
fn likeliest_route<'a>(path: &PathUse<'a, '_>) -> Route<'a> {
    let (usual, other) = match path.role {
        NameRole::Type => (Namespace::Types, Namespace::Values),
        _ => (Namespace::Values, Namespace::Types),
    };
    let route = path.scope.route(&path.segments, usual);
    let is_unknown = matches!(route.resolution, Resolution::Foreign(_) | Resolution::Elsewhere(_));
    if !is_unknown || path.looks_like_variable() {
        return route;
    }

    let is_primitive = matches!(&path.segments[..], [name] if standard::is_primitive(name));
    let other_route = path.scope.route(&path.segments, other);
    match other_route.resolution {
        Resolution::Item(..) | Resolution::Member(..) if !is_primitive => other_route,
        _ => route,
    }
}

/// A pattern hides any item but a constant. Among the tokens of a macro, a word that the directory
/// binds is taken for that, unless it would be the vocabulary's, as `index` would.
fn is_seen_to_be_no_variable(path: &PathUse<'_, '_>, resolution: &Resolution<'_>) -> bool {
    if path.role == NameRole::Pattern {
        return matches!(resolution, Resolution::Item(_, Item { kind: ItemKind::Const(_), .. }));
    }
    !matches!(resolution, Resolution::Library(_))
}

fn is_dead_end(route: &Route<'_>) -> bool {
    route.steps.iter().any(|step| matches!(step, RouteStep::Missing(..) | RouteStep::AboveRoot))
}

/// Whether the step is an import, not a glob, whose path has `name`.
fn is_named_import(step: &RouteStep<'_>, name: &str) -> bool {
    let RouteStep::Import(_, import) = step else { return false };
    import.name.is_some() && import.path.iter().any(|segment| segment.text == name)
}

fn is_module(item: &Item) -> bool {
    matches!(item.kind, ItemKind::FileModule { .. } | ItemKind::InlineModule)
}

/// The mirror has one module for each path from the directory, and none in a function.
fn expect_plain_module(path: &PathUse<'_, '_>, scope: ScopeRef<'_>, module: &Item) -> Result<()> {
    let name = &module.name.text;
    let cause = if scope.outer().is_some() {
        "is declared inside a function"
    } else if matches!(module.kind, ItemKind::FileModule { has_path: true }) {
        "has a `#[path]`"
    } else if scope.scope().items_named(name).filter(|item| is_module(item)).count() > 1 {
        "depends on `#[cfg]`"
    } else {
        return Ok(());
    };
    let cause = format!("goes through the module `{name}`, which {cause}");
    Err(path.refusal(&cause, "make that a plain module"))
}

pub(super) fn of_vocabulary(path: &PathUse<'_, '_>) -> Error {
    let help = "keep the builders out of validators, defaults and what they use";
    path.refusal("is schemast's, which that crate does not have", help)
}

fn not_declared(path: &PathUse<'_, '_>) -> Error {
    let help = "declare it in the schema directory without a macro, or import it by its path";
    path.refusal("is not declared where it can be seen", help)
}
