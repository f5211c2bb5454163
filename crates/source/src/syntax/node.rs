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

/// A node or a token. Those under it come right after it in the array.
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
    let elements = Vec::with_capacity(2 * tokens.len() + 1);
    let mut builder = TreeBuilder { text, tokens, elements, open_nodes: Vec::new(), offset: 0 };
    for step in steps.iter() {
        match step {
            Step::Token { kind, n_input_tokens } => builder.token(kind, n_input_tokens.into()),
            Step::Enter { kind } => builder.open(kind)?,
            Step::Exit => builder.close(),
            Step::FloatSplit { ends_in_dot } => builder.split_float(ends_in_dot)?,
            Step::Error { msg } => return Err(Fault::syntax(Span::at(builder.offset), msg)),
        }
    }
    Ok(builder.elements)
}

struct TreeBuilder<'b> {
    text: &'b str,
    /// Those that are not in the tree yet.
    tokens: &'b [Token],
    elements: Vec<Element>,
    /// Positions in `elements`.
    open_nodes: Vec<usize>,
    /// How far the tree has come in the text.
    offset: usize,
}

impl TreeBuilder<'_> {
    fn next_span(&self) -> Span {
        self.tokens.first().map_or(Span::at(self.text.len()), |token| token.span)
    }

    fn leaf(&mut self, kind: SyntaxKind, span: Span) {
        self.elements.push(Element { kind, size: 1, span });
        self.offset = span.end;
    }

    /// The parser makes one token, such as `::`, of several of the lexer's.
    fn token(&mut self, kind: SyntaxKind, part_count: usize) {
        let start = self.next_span().start;
        let (parts, rest) = self.tokens.split_at(part_count);
        self.tokens = rest;

        let end = parts.last().map_or(self.offset, |last| last.span.end);
        self.leaf(kind, Span::new(start, end));
    }

    fn open(&mut self, kind: SyntaxKind) -> Result<(), Fault> {
        let start = Span::at(self.next_span().start);
        if self.open_nodes.len() == MAX_DEPTH {
            let cause = format!("calls or operators are nested more than {MAX_DEPTH} deep");
            return Err(Fault::limit(start, cause));
        }

        self.open_nodes.push(self.elements.len());
        self.leaf(kind, start);
        Ok(())
    }

    fn close(&mut self) {
        let Some(position) = self.open_nodes.pop() else { return };
        let size = self.elements.len() - position;
        self.elements[position].size = size as u32;
        self.elements[position].span.end = self.offset;
    }

    /// In `pair.0.1` and `pair.0. len()`, one token ends a node and goes on in the next.
    fn split_float(&mut self, ends_in_dot: bool) -> Result<(), Fault> {
        let float = self.next_span();
        let Some(distance) = float.of(self.text).find('.') else {
            return Err(Fault::syntax(float, "illegal float literal"));
        };
        let dot = float.start + distance;
        self.tokens = &self.tokens[1..];

        self.leaf(SyntaxKind::NAME_REF, Span::new(float.start, dot));
        self.close();
        self.leaf(T![.], Span::new(dot, dot + 1));
        if !ends_in_dot {
            self.leaf(SyntaxKind::NAME_REF, Span::new(dot + 1, float.end));
            self.close();
        }
        Ok(())
    }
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
        std::iter::from_fn(move || {
            let child = Node::first_of(rest)?;
            rest = &rest[child.0.len()..];
            Some(child)
        })
    }

    /// With itself.
    pub(super) fn descendants(self) -> impl Iterator<Item = Node<'t>> {
        (0..self.0.len()).filter_map(move |start| Node::first_of(&self.0[start..]))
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
