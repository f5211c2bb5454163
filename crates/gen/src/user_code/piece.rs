//! The parts of the schema files that are copied or left out as a whole.

use schemast_base::Span;
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{Ident, Impl, Import, Item, MacroDefinition};

#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    /// The scope that holds it.
    pub(super) scope: ScopeRef<'a>,
    pub(super) kind: PieceKind<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum PieceKind<'a> {
    /// The module or block itself, with nothing in it.
    Scope,
    /// Any item but a module.
    Item(&'a Item),
    Import(&'a Import),
    /// What an `impl` has before its braces.
    ImplHeader(&'a Impl),
    /// The braces of the `impl` of a trait, with all that is in them.
    ImplBody(&'a Impl),
    /// One item of an inherent `impl`.
    ImplMember(&'a Impl, &'a Item),
    /// The names in a macro are resolved where it is called, so it is a piece for each call.
    Macro {
        definition: &'a MacroDefinition,
        caller: ScopeRef<'a>,
        call_offset: usize,
    },
}

/// Tells pieces apart, and orders those of one file as its text does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PieceKey<'a> {
    file: &'a str,
    start: usize,
    /// A scope starts where its first item may.
    has_text: bool,
    call: Option<(&'a str, usize)>,
}

/// A piece, or a user's function or type, as it goes into the generated crate.
#[derive(Default)]
pub(super) struct CopiedCode<'a> {
    pub(super) text: String,
    /// The pieces without which its names would mean nothing, or something else.
    pub(super) needs: Vec<Piece<'a>>,
    pub(super) member_uses: Vec<MemberUse>,
}

/// A use of an item of some `impl` or trait. Which one it is, only the types would tell.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MemberUse {
    /// `value.name()`
    Method(Ident),
    /// `Owner::name`, with the name under which the owner is declared.
    OfType { owner: Ident, name: Ident },
    /// `Self::name`, `T::name` or `<T>::name`.
    OfUnknownType(Ident),
}

impl MemberUse {
    pub(super) fn name(&self) -> &Ident {
        match self {
            MemberUse::Method(name)
            | MemberUse::OfType { name, .. }
            | MemberUse::OfUnknownType(name) => name,
        }
    }
}

impl<'a> Piece<'a> {
    pub(super) fn new(scope: ScopeRef<'a>, kind: PieceKind<'a>) -> Self {
        Piece { scope, kind }
    }

    pub(super) fn span(self) -> Span {
        match self.kind {
            PieceKind::Scope => Span::at(self.scope.scope().body.start),
            PieceKind::Item(item) | PieceKind::ImplMember(_, item) => item.span,
            PieceKind::Import(import) => import.span,
            PieceKind::ImplHeader(block) => Span::new(block.span.start, block.body.start),
            PieceKind::ImplBody(block) => block.body,
            PieceKind::Macro { definition, .. } => definition.span,
        }
    }

    /// It goes by place and not by address, since a file and its outline each have a tree.
    pub(super) fn key(self) -> PieceKey<'a> {
        let call = match self.kind {
            PieceKind::Macro { caller, call_offset, .. } => {
                Some((caller.file.name.as_str(), call_offset))
            }
            _ => None,
        };
        let has_text = !matches!(self.kind, PieceKind::Scope);
        PieceKey { file: &self.scope.file.name, start: self.span().start, has_text, call }
    }
}
