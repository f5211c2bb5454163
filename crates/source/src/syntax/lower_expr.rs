//! From the parser's tree to ours: expressions, statements and patterns. Whatever the reader has
//! no use for becomes [`ExprKind::Unknown`].

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::T;
use ra_ap_syntax::ast;
use schemast_base::Span;

use super::lower::Lower;
use super::node::Node;
use super::*;

/// Our tree is walked and freed on the caller's stack.
const MAX_DEPTH: usize = 40;

impl Lower<'_> {
    pub(super) fn expr(&mut self, node: Node<'_>) -> Expr {
        self.depth += 1;
        let readable = self.depth <= MAX_DEPTH && !self.is_conditional(node);
        let kind = if readable { self.expr_kind(node) } else { None };
        self.depth -= 1;
        Expr { span: node.span(), kind: kind.unwrap_or(ExprKind::Unknown) }
    }

    pub(super) fn expr_or_unknown(&mut self, node: Option<Node<'_>>, owner: Node<'_>) -> Expr {
        match node {
            Some(node) => self.expr(node),
            None => Expr { span: owner.span(), kind: ExprKind::Unknown },
        }
    }

    /// The parser may hang an attribute on any of the nodes that start with it.
    fn is_conditional(&self, node: Node<'_>) -> bool {
        let mut leftmost = std::iter::successors(Some(node), |node| node.children().next());
        node.span().of(self.text).starts_with('#')
            && leftmost.any(|node| self.condition(node) != Condition::Always)
    }

    fn boxed(&mut self, node: Option<Node<'_>>) -> Option<Box<Expr>> {
        Some(Box::new(self.expr(node?)))
    }

    fn exprs(&mut self, list: Node<'_>) -> Vec<Expr> {
        let nodes = list.all::<ast::Expr>();
        let mut exprs = Vec::with_capacity(nodes.clone().count());
        exprs.extend(nodes.map(|node| self.expr(node)));
        exprs
    }

    fn expr_kind(&mut self, node: Node<'_>) -> Option<ExprKind> {
        Some(match node.kind() {
            LITERAL => literal::value_of(node.opening()?.span().of(self.text))?,
            PATH_EXPR => ExprKind::Path(self.path(node.child(PATH)?)?),
            CALL_EXPR => self.call(node)?,
            METHOD_CALL_EXPR => self.chain(node)?,
            ARRAY_EXPR => ExprKind::List(self.list(node)?),
            TUPLE_EXPR => ExprKind::Tuple(self.exprs(node)),
            PAREN_EXPR => ExprKind::Wrapped(self.boxed(node.expr())?),
            REF_EXPR if !node.has(T![mut]) => ExprKind::Wrapped(self.boxed(node.expr())?),
            PREFIX_EXPR if node.has(T![*]) => ExprKind::Wrapped(self.boxed(node.expr())?),
            PREFIX_EXPR if node.has(T![-]) => ExprKind::Negated(self.boxed(node.expr())?),
            BIN_EXPR => self.binary(node)?,
            CAST_EXPR => {
                let target = self.type_path(node.ty())?.single()?.clone();
                ExprKind::Cast(self.boxed(node.expr())?, target)
            }
            // Not one that is `async`, has a label or the like.
            BLOCK_EXPR if node.opening()?.kind() == STMT_LIST => {
                ExprKind::Block(Box::new(self.block(node)?))
            }
            FOR_EXPR => self.for_loop(node)?,
            RETURN_EXPR => ExprKind::Return(self.boxed(node.expr())?),
            MACRO_EXPR => {
                let path = node.child(MACRO_CALL)?.child(PATH)?;
                ExprKind::Macro(self.last_name(path)?.text)
            }
            CLOSURE_EXPR => ExprKind::Closure,
            _ => return None,
        })
    }

    fn last_name(&self, path: Node<'_>) -> Option<Name> {
        Some(self.name(path.segments().next()?.child(NAME_REF)?))
    }

    fn call(&mut self, node: Node<'_>) -> Option<ExprKind> {
        let callee = node.expr().filter(|callee| callee.kind() == PATH_EXPR)?.child(PATH)?;
        let name = self.last_name(callee)?;
        let Path { span, segments, types } = self.path(callee)?;

        let span = Span::new(span.start, node.span().end);
        let args = self.exprs(node.child(ARG_LIST)?);
        Some(ExprKind::Call(segments, Box::new(Call { span, name, types, args })))
    }

    fn list(&mut self, node: Node<'_>) -> Option<List> {
        // The opening token of a `vec!` starts with the macro's name.
        let opener = node.child(T!['['])?.span();
        let brackets = Span::new(opener.end - 1, node.span().end);
        let is_vec = opener.start < brackets.start;

        // Of the form `[item; count]`, only the empty list is known.
        let mut items = self.exprs(node);
        if node.has(T![;]) {
            let ExprKind::Int(0) = items.get(1)?.kind else { return None };
            items.clear();
        }
        Some(List { brackets, is_vec, items })
    }

    fn binary(&mut self, node: Node<'_>) -> Option<ExprKind> {
        let operator = match node.children().find(|child| child.kind().is_punct())?.kind() {
            T![+] => Operator::Add,
            T![-] => Operator::Subtract,
            T![*] => Operator::Multiply,
            T![/] => Operator::Divide,
            T![<<] => Operator::ShiftLeft,
            _ => return None,
        };
        let mut sides = node.all::<ast::Expr>();
        Some(ExprKind::Binary(self.boxed(sides.next())?, operator, self.boxed(sides.next())?))
    }

    fn for_loop(&mut self, node: Node<'_>) -> Option<ExprKind> {
        let pattern = self.pattern(node.pattern()?);
        let items = self.expr(node.expr()?);
        let body = self.block(node.all::<ast::Expr>().nth(1)?)?;
        Some(ExprKind::For(Box::new((pattern, items, body))))
    }

    /// The parser nests the calls, with the last one outermost.
    fn chain(&mut self, mut receiver: Node<'_>) -> Option<ExprKind> {
        let mut calls = Vec::new();
        while receiver.kind() == METHOD_CALL_EXPR {
            calls.push(receiver);
            receiver = receiver.expr()?;
        }

        let receiver = Box::new(self.expr(receiver));
        let mut lowered = Vec::with_capacity(calls.len());
        for node in calls.into_iter().rev() {
            lowered.push(Call {
                span: Span::new(node.child(T![.])?.span().start, node.span().end),
                name: self.name(node.child(NAME_REF)?),
                types: self.type_arguments(node),
                args: self.exprs(node.child(ARG_LIST)?),
            });
        }
        Some(ExprKind::Chain(receiver, lowered))
    }

    pub(super) fn type_path(&mut self, node: Option<Node<'_>>) -> Option<Path> {
        self.path(node.filter(|ty| ty.kind() == PATH_TYPE)?.child(PATH)?)
    }

    fn path(&mut self, node: Node<'_>) -> Option<Path> {
        let mut segments = Vec::with_capacity(node.segments().count());
        for segment in node.segments() {
            segments.push(self.name(segment.child(NAME_REF)?).text);
        }
        segments.reverse();

        let types = self.type_arguments(node.segments().next()?);
        Some(Path { span: node.span(), segments, types })
    }

    fn type_arguments(&mut self, owner: Node<'_>) -> Vec<Expr> {
        let Some(list) = owner.child(GENERIC_ARG_LIST) else { return Vec::new() };

        self.depth += 1;
        let arguments = list.all::<ast::GenericArg>();
        let mut types = Vec::with_capacity(arguments.clone().count());
        for argument in arguments {
            let is_readable = argument.kind() == TYPE_ARG && self.depth <= MAX_DEPTH;
            let path = if is_readable { self.type_path(argument.ty()) } else { None };
            let kind = path.map_or(ExprKind::Unknown, ExprKind::Path);
            types.push(Expr { span: argument.span(), kind });
        }
        self.depth -= 1;
        types
    }

    pub(super) fn block(&mut self, node: Node<'_>) -> Option<Block> {
        let list = node.child(STMT_LIST)?;
        let outer = self.scope;
        let scope = self.block_scope(list);

        self.scope = scope.unwrap_or(outer);
        let statements = list.children().filter_map(|node| self.statement(node)).collect();
        let tail = list.expr().map(|tail| self.expr(tail));
        self.scope = outer;
        Some(Block { span: list.span(), scope, statements, tail })
    }

    fn statement(&mut self, node: Node<'_>) -> Option<Statement> {
        let span = node.span();
        let is_certain = !self.is_conditional(node) && !node.has(LET_ELSE);
        let value = if is_certain { node.expr() } else { None };

        let kind = match node.kind() {
            LET_STMT => {
                StatementKind::Let(self.pattern(node.pattern()?), self.expr_or_unknown(value, node))
            }
            EXPR_STMT => StatementKind::Expr(self.expr_or_unknown(value, node)),
            MACRO_CALL => {
                StatementKind::Expr(Expr { span, kind: ExprKind::Macro(Ident::default()) })
            }
            _ => return None,
        };
        Some(Statement { span, kind })
    }

    fn pattern(&mut self, node: Node<'_>) -> Pattern {
        self.depth += 1;
        let simple = if self.depth <= MAX_DEPTH { self.simple_pattern(node) } else { None };
        self.depth -= 1;

        simple.unwrap_or_else(|| {
            let names = node.descendants().filter(|node| node.kind() == NAME);
            Pattern::Other(names.map(|name| self.name(name)).collect())
        })
    }

    fn simple_pattern(&mut self, node: Node<'_>) -> Option<Pattern> {
        match node.kind() {
            IDENT_PAT if node.pattern().is_none() && !node.has(T![ref]) => {
                let mut_keyword = node.child(T![mut]).map(Node::span);
                Some(Pattern::Name(self.name(node.child(NAME)?), mut_keyword))
            }
            REF_PAT => Some(self.pattern(node.pattern()?)),
            TUPLE_PAT if !node.has(REST_PAT) => {
                let parts = node.all::<ast::Pat>().map(|part| self.pattern(part));
                Some(Pattern::Tuple(parts.collect()))
            }
            _ => None,
        }
    }
}
