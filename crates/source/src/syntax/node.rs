//! The parser's steps as a tree in one array. The trees of `ra_ap_syntax` take longer to build and to
//! walk than all the rest of a check.

use ra_ap_parser::{Output, Step, SyntaxKind, T};
use ra_ap_syntax::{AstNode, ast};
use schemast_base::Span;

use super::parse::Fault;
use super::tokens::Token;

/// The deepest syntax tree. Each call in a chain adds a level, and `ra_ap_syntax` frees its trees
/// recursively on a thread of its own, whose stack we cannot choose.
const MAX_DEPTH: usize = 1000;

pub(super) struct Element {
    kind: SyntaxKind,
    /// How many elements it is, with all that are under it.
    size: u32,
    span: Span,
}

/// A node or a token, followed by all that is under it. White space and comments are left out.
#[derive(Clone, Copy)]
pub(super) struct Node<'t>(&'t [Element]);

pub(super) fn build(text: &str, tokens: &[Token], steps: &Output) -> Result<Vec<Element>, Fault> {
    let mut elements: Vec<Element> = Vec::with_capacity(2 * tokens.len() + 1);
    let (mut open, mut rest, mut offset) = (Vec::new(), tokens, 0);
    let leaf = |kind, span| Element { kind, size: 1, span };
    let close = |elements: &mut Vec<Element>, at: Option<usize>, end| {
        if let Some(at) = at {
            (elements[at].size, elements[at].span.end) = ((elements.len() - at) as u32, end);
        }
    };
    for step in steps.iter() {
        let next = rest.first().map_or(Span::at(text.len()), |token| token.span);
        match step {
            Step::Token { kind, n_input_tokens } => {
                let (own, after) = rest.split_at(n_input_tokens.into());
                (rest, offset) = (after, own.last().map_or(offset, |last| last.span.end));
                elements.push(leaf(kind, Span::new(next.start, offset)));
            }
            Step::Enter { .. } if open.len() == MAX_DEPTH => {
                let cause = format!("calls or operators are nested more than {MAX_DEPTH} deep");
                return Err(Fault::limit(Span::at(next.start), cause));
            }
            Step::Enter { kind } => {
                offset = next.start;
                open.push(elements.len());
                elements.push(leaf(kind, next));
            }
            Step::Exit => close(&mut elements, open.pop(), offset),
            // In `pair.0.1` and `pair.0. len()`, one token ends a node and goes on in the next.
            Step::FloatSplit { ends_in_dot } => {
                let illegal = || Fault::syntax(next, "illegal float literal");
                let dot = next.start + next.of(text).find('.').ok_or_else(illegal)?;
                (rest, offset) = (&rest[1..], next.end);
                elements.push(leaf(SyntaxKind::NAME_REF, Span::new(next.start, dot)));
                close(&mut elements, open.pop(), dot);
                elements.push(leaf(T![.], Span::new(dot, dot + 1)));
                if !ends_in_dot {
                    elements.push(leaf(SyntaxKind::NAME_REF, Span::new(dot + 1, offset)));
                    close(&mut elements, open.pop(), offset);
                }
            }
            Step::Error { msg } => return Err(Fault::syntax(Span::at(offset), msg)),
        }
    }
    Ok(elements)
}

impl<'t> Node<'t> {
    pub(super) fn first_of(elements: &'t [Element]) -> Option<Self> {
        elements.get(..elements.first()?.size as usize).map(Node)
    }

    pub(super) fn kind(self) -> SyntaxKind {
        self.0[0].kind
    }

    pub(super) fn span(self) -> Span {
        self.0[0].span
    }

    pub(super) fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        let mut rest = &self.0[1..];
        std::iter::from_fn(move || Node::first_of(rest).inspect(|own| rest = &rest[own.0.len()..]))
    }

    /// With itself.
    pub(super) fn descendants(self) -> impl Iterator<Item = Node<'t>> {
        (0..self.0.len()).filter_map(move |at| Node::first_of(&self.0[at..]))
    }

    pub(super) fn child(self, kind: SyntaxKind) -> Option<Node<'t>> {
        self.children().find(|child| child.kind() == kind)
    }

    pub(super) fn has(self, kind: SyntaxKind) -> bool {
        self.child(kind).is_some()
    }

    /// The children that `ra_ap_syntax` would take for an `A`.
    pub(super) fn all<A: AstNode>(self) -> impl Iterator<Item = Node<'t>> + Clone {
        self.children().filter(|child| A::can_cast(child.kind()))
    }

    pub(super) fn expr(self) -> Option<Node<'t>> {
        self.all::<ast::Expr>().next()
    }

    pub(super) fn ty(self) -> Option<Node<'t>> {
        self.all::<ast::Type>().next()
    }

    pub(super) fn pattern(self) -> Option<Node<'t>> {
        self.all::<ast::Pat>().next()
    }

    /// The first child that is not an attribute.
    pub(super) fn opening(self) -> Option<Node<'t>> {
        self.children().find(|child| child.kind() != SyntaxKind::ATTR)
    }

    /// Of a path, from the last to the first.
    pub(super) fn segments(self) -> impl Iterator<Item = Node<'t>> {
        std::iter::successors(Some(self), |path| path.child(SyntaxKind::PATH))
            .filter_map(|path| path.child(SyntaxKind::PATH_SEGMENT))
    }
}
