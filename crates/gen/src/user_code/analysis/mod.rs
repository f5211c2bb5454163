//! What one piece of code needs, found by resolving each name in it from where it is written.

mod macros;
mod paths;
mod spelling;
mod standard;

use std::collections::BTreeMap;

use schemast::{Diagnostic, Error, Location, Result};
use schemast_base::{Source, Span, codes};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Ident, Name, NameRole, NameUse};

use self::paths::{Certainty, PathUse};
use self::spelling::{MIRROR_ROOT, import_text, in_mirror, names_to_redirect, spelled};
use super::directory::{Directory, WrittenArgument};
use super::piece::{CopiedCode, MemberUse, Piece, PieceKind};

/// The work on one text.
struct Analysis<'a> {
    directory: &'a Directory<'a>,
    needs: Vec<Piece<'a>>,
    member_uses: Vec<MemberUse>,
    /// What is to be written otherwise in the copy.
    replacements: BTreeMap<Span, String>,
}

/// A validator or a default function.
pub(super) fn of_function<'a>(
    directory: &'a Directory<'a>,
    argument: WrittenArgument<'a>,
) -> Result<CopiedCode<'a>> {
    let mut analysis = Analysis::new(directory, argument.scope);
    for (scope, name_use) in analysis.names_in(argument.scope, argument.span)? {
        match name_use.binder {
            Some(binder) if !argument.span.contains(binder) => analysis.capture(scope, name_use)?,
            Some(_) => analysis.local_name(name_use),
            None => analysis.name(PathUse::of(scope, name_use))?,
        }
    }
    Ok(analysis.finish(argument.scope.file.text(), argument.span))
}

/// The type in the string of a `rust_type`. It is `None` if it means the same in every module.
pub(super) fn of_type<'a>(
    directory: &'a Directory<'a>,
    argument: WrittenArgument<'a>,
    type_text: &str,
) -> Result<Option<CopiedCode<'a>>> {
    const START: &str = "type Given = ";
    let source = Source::new("", format!("{START}{type_text}\n;"));
    let outline = syntax::outline(&source).map_err(|fault| fault.at(argument.location()))?;

    let module = argument.scope.module_place();
    let mut analysis = Analysis::new(directory, module);
    for name_use in &outline.name_uses {
        // A name that is unknown here may be one that the module of an entity has.
        let mut path = PathUse::of(argument.scope, name_use);
        path.shown_at = argument.span;
        path.certainty = Certainty::MayBeUnknown;
        analysis.name(path)?;
    }

    if analysis.needs.iter().any(|piece| piece.scope.outer().is_some()) {
        let cause = format!("`{type_text}` has a name that only this function has");
        let fault = refusal(argument.scope.locate(argument.span), &cause);
        return Err(fault.with_help("move its item or `use` out to the module").into());
    }
    let needs_more_than_module = analysis.needs.len() > 1;
    let may_come_from_glob = !type_text.contains("::")
        && module.globs().any(|glob| {
            !matches!(module.resolve_import(glob, Namespace::Types), Resolution::Library(_))
        });
    if !needs_more_than_module && !may_come_from_glob {
        return Ok(None);
    }
    Ok(Some(analysis.finish(&source.text, Span::new(START.len(), START.len() + type_text.len()))))
}

pub(super) fn of_piece<'a>(
    directory: &'a Directory<'a>,
    piece: Piece<'a>,
) -> Result<CopiedCode<'a>> {
    let scope = piece.scope;
    let span = piece.span();
    let mut analysis = Analysis::new(directory, scope);

    match piece.kind {
        PieceKind::Scope => {
            if let Some(around) = scope.outer().or_else(|| scope.parent_module()) {
                analysis.need(around, PieceKind::Scope);
            }
        }
        PieceKind::Import(import) => {
            analysis.import(scope, import)?;
            let text = import_text(scope, import);
            return Ok(CopiedCode { text, ..analysis.finish("", Span::default()) });
        }
        PieceKind::Item(item) => {
            analysis.alternatives(scope, &item.name.text);
            analysis.item_text(scope, span, span)?;
        }
        PieceKind::ImplHeader(block) => analysis.item_text(scope, span, block.span)?,
        PieceKind::ImplBody(block) | PieceKind::ImplMember(block, _) => {
            analysis.need(scope, PieceKind::ImplHeader(block));
            analysis.item_text(scope, span, block.span)?;
        }
        PieceKind::Macro { caller, call_offset, .. } => {
            for name_use in scope.file.outline()?.name_uses_in(span) {
                let path = PathUse::of(scope, name_use);
                analysis.name(PathUse { scope: caller, offset: call_offset, ..path })?;
            }
        }
    }
    Ok(analysis.finish(scope.file.text(), span))
}

impl<'a> Analysis<'a> {
    /// For a text that stands in `scope`.
    fn new(directory: &'a Directory<'a>, scope: ScopeRef<'a>) -> Self {
        Analysis {
            directory,
            needs: vec![Piece::new(scope, PieceKind::Scope)],
            member_uses: Vec::new(),
            replacements: BTreeMap::new(),
        }
    }

    fn need(&mut self, scope: ScopeRef<'a>, kind: PieceKind<'a>) {
        self.needs.push(Piece::new(scope, kind));
    }

    /// The names within `span`, each with its scope. The imports of the blocks there are taken
    /// care of on the way.
    fn names_in(
        &mut self,
        place: ScopeRef<'a>,
        span: Span,
    ) -> Result<Vec<(ScopeRef<'a>, &'a NameUse)>> {
        let outline = place.file.outline()?;
        let top = ScopeRef { tree: &outline.tree, index: 0, ..place };

        for block in top.scopes().skip(1).filter(|scope| span.contains(scope.scope().body)) {
            for import in &block.scope().imports {
                self.need(block, PieceKind::Import(import));
                let replaced = self.redirect_to_mirror(block, &import.path);
                if replaced.is_some_and(|start| block.text(start).contains('{')) {
                    let cause = "this path enters the schema directory inside of braces";
                    let fault = refusal(block.locate(import.span), cause);
                    return Err(fault.with_help("give it a `use` of its own").into());
                }
            }
        }

        let name_uses = outline.name_uses_in(span).iter();
        Ok(name_uses.map(|name_use| (top.at(name_use.span().start), name_use)).collect())
    }

    /// An item sees no variable or generic parameter from outside of `owner`, which is the item
    /// itself or its `impl`.
    fn item_text(&mut self, place: ScopeRef<'a>, span: Span, owner: Span) -> Result<()> {
        for (scope, name_use) in self.names_in(place, span)? {
            if name_use.binder.is_some_and(|binder| owner.contains(binder)) {
                self.local_name(name_use);
            } else {
                self.name(PathUse::of(scope, name_use))?;
            }
        }
        Ok(())
    }

    /// A path that no variable or generic parameter starts.
    fn name(&mut self, path: PathUse<'a, '_>) -> Result<()> {
        let Some(last) = path.segments.last().cloned() else { return Ok(()) };
        match path.role {
            NameRole::Method => self.member_uses.push(MemberUse::Method(last)),
            NameRole::Associated => self.member_uses.push(MemberUse::OfUnknownType(last)),
            NameRole::TraitMember => {}
            NameRole::Visibility => {
                // The modules above the mirror are not those above the directory.
                if path.segments[0] == "crate" && path.segments.len() > 1 {
                    self.replacements.insert(path.shown_at, "crate".to_owned());
                }
            }
            NameRole::Macro => self.macro_path(&path)?,
            NameRole::Value | NameRole::Type | NameRole::Pattern | NameRole::Unparsed => {
                self.item_path(&path)?;
            }
        }
        Ok(())
    }

    /// A path whose start is declared in the text that is copied.
    fn local_name(&mut self, name_use: &NameUse) {
        if let [_, .., member] = &name_use.path[..] {
            self.member_uses.push(MemberUse::OfUnknownType(member.text.clone()));
        }
    }

    /// A path whose start is declared by the function or the `impl` around the text that is copied.
    fn capture(&mut self, scope: ScopeRef<'a>, name_use: &NameUse) -> Result<()> {
        let Some((first, rest)) = name_use.path.split_first() else { return Ok(()) };
        if first.text != "Self" {
            let cause = format!("`{}` belongs to the function around it", first.text);
            return Err(refusal(scope.locate(first.span), &cause)
                .with_help("make it a constant")
                .into());
        }

        let (home, self_type) = type_of_self(scope, first.span)?;
        let mut segments = self_type.to_vec();
        let is_hidden = match home.resolve(&segments, Namespace::Types) {
            Resolution::Item(_, item) => !scope.resolve(&segments, Namespace::Types).is_item(item),
            _ => false,
        };
        if is_hidden {
            let cause = format!("`Self` is `{}`, and that name is hidden here", spelled(&segments));
            return Err(refusal(scope.locate(first.span), &cause).into());
        }

        let mut path = PathUse::of(scope, name_use);
        self.replacements.insert(first.span, in_mirror(scope, &segments));
        segments.extend(rest.iter().map(|name| name.text.clone()));
        path.written = &[];
        path.segments = segments;
        self.name(path)
    }

    /// Has a path that enters the directory from `crate` enter the mirror. Returns the part of it
    /// that is replaced.
    fn redirect_to_mirror(&mut self, scope: ScopeRef<'a>, path: &[Name]) -> Option<Span> {
        let segments: Vec<Ident> = path.iter().map(|name| name.text.clone()).collect();
        let count = names_to_redirect(scope, &segments)?;

        let start = Span::new(path[0].span.start, path[count - 1].span.end);
        self.replacements.insert(start, MIRROR_ROOT.to_owned());
        Some(start)
    }

    /// The text at `span`, with the replacements.
    fn finish(self, text: &str, span: Span) -> CopiedCode<'a> {
        let mut copy = String::new();
        let mut offset = span.start;
        for (replaced, replacement) in &self.replacements {
            if offset <= replaced.start && replaced.end <= span.end {
                copy.push_str(&text[offset..replaced.start]);
                copy.push_str(replacement);
                offset = replaced.end;
            }
        }
        copy.push_str(&text[offset..span.end]);

        let text = copy.replace("\r\n", "\n");
        CopiedCode { text, needs: self.needs, member_uses: self.member_uses }
    }
}

pub(super) fn refusal(location: Location, cause: &str) -> Diagnostic {
    let message = format!("this cannot be copied into the generated crate: {cause}");
    Diagnostic::error(codes::BAD_CODE, message).at(location)
}

/// The path of the type whose `impl` holds `span`, and the scope of that `impl`.
fn type_of_self<'a>(scope: ScopeRef<'a>, span: Span) -> Result<(ScopeRef<'a>, &'a [Ident])> {
    for home in scope.outward() {
        let Some(block) = home.scope().impls.iter().find(|block| block.span.contains(span)) else {
            continue;
        };
        match &block.self_type {
            Some(path) if path.types.is_empty() => return Ok((home, &path.segments)),
            _ => break,
        }
    }
    Err(Error::from(refusal(scope.locate(span), "`Self` is not a plain type here")))
}
