//! From the parser's tree to ours: expressions, statements and patterns. Whatever the reader has
//! no use for becomes [`ExprKind::Unknown`].

use ra_ap_syntax::ast::{
    self, ArithOp, BinaryOp, HasArgList, HasGenericArgs, HasLoopBody, HasName,
};
use ra_ap_syntax::{AstNode, Edition, SyntaxKind, SyntaxNode};

use super::lower::{Lower, span_of};
use super::*;
use crate::source::Span;

/// Our tree is walked and freed on the caller's stack.
const MAX_DEPTH: usize = 40;

/// The number that a program sees when it reads `number` as an `f32` and prints it.
pub(super) fn as_f32(number: f64) -> f64 {
    (number as f32).to_string().parse().unwrap_or(number)
}

impl Lower<'_> {
    pub(super) fn expr(&mut self, node: &ast::Expr) -> Expr {
        let span = self.span(node.syntax());
        self.depth += 1;
        let readable = self.depth <= MAX_DEPTH && !self.is_conditional(node.syntax());
        let kind = if readable { self.expr_kind(node) } else { None };
        self.depth -= 1;
        Expr { span, kind: kind.unwrap_or(ExprKind::Unknown) }
    }

    pub(super) fn expr_or_unknown(&mut self, node: Option<ast::Expr>, owner: &SyntaxNode) -> Expr {
        match node {
            Some(node) => self.expr(&node),
            None => Expr { span: self.span(owner), kind: ExprKind::Unknown },
        }
    }

    /// The parser may hang an attribute on any of the nodes that start with it.
    fn is_conditional(&self, node: &SyntaxNode) -> bool {
        let start = node.text_range().start();
        let leftmost = std::iter::successors(Some(node.clone()), SyntaxNode::first_child);
        span_of(node.text_range()).of(self.text).starts_with('#')
            && leftmost
                .take_while(|node| node.text_range().start() == start)
                .any(|node| self.condition(&node) != Condition::Always)
    }

    /// The range of a node, with the `vec!` that was blanked out before it.
    fn span(&self, node: &SyntaxNode) -> Span {
        let span = span_of(node.text_range());
        Span::new(self.vec_start(span.start).unwrap_or(span.start), span.end)
    }

    fn vec_start(&self, bracket: usize) -> Option<usize> {
        let at = self.vecs.binary_search_by_key(&bracket, |&(bracket, _)| bracket).ok()?;
        Some(self.vecs[at].1)
    }

    fn boxed(&mut self, node: Option<ast::Expr>) -> Option<Box<Expr>> {
        Some(Box::new(self.expr(&node?)))
    }

    fn exprs(&mut self, nodes: impl Iterator<Item = ast::Expr>) -> Vec<Expr> {
        let mut exprs: Vec<Expr> = nodes.map(|node| self.expr(&node)).collect();
        exprs.shrink_to_fit();
        exprs
    }

    fn expr_kind(&mut self, node: &ast::Expr) -> Option<ExprKind> {
        Some(match node {
            ast::Expr::Literal(node) => {
                let written = span_of(node.token().text_range()).of(self.text);
                if !written.contains('\r') {
                    return literal(node);
                }
                let parsed = ast::Expr::parse(&written.replace("\r\n", "\n"), Edition::CURRENT);
                literal(&ast::Literal::cast(parsed.syntax_node())?)?
            }
            ast::Expr::PathExpr(node) => ExprKind::Path(self.path(&node.path()?)?),
            ast::Expr::CallExpr(node) => {
                let ast::Expr::PathExpr(callee) = node.expr()? else { return None };
                let name = self.name(callee.path()?.segment()?.name_ref()?.syntax());
                let Path { span, segments, types } = self.path(&callee.path()?)?;
                let span = Span::new(span.start, node.syntax().text_range().end().into());
                let args = self.exprs(node.arg_list()?.args());
                ExprKind::Call(segments, Call { span, name, types, args })
            }
            ast::Expr::MethodCallExpr(_) => self.chain(node.clone())?,
            ast::Expr::ArrayExpr(node) => {
                let brackets = span_of(
                    node.l_brack_token()?
                        .text_range()
                        .cover(node.syntax().last_token()?.text_range()),
                );
                let mut items = self.exprs(node.exprs());
                if node.semicolon_token().is_some() {
                    let ExprKind::Int(0) = items.get(1)?.kind else { return None };
                    items.clear();
                }
                let is_vec = self.vec_start(brackets.start).is_some();
                ExprKind::List(List { brackets, is_vec, items })
            }
            ast::Expr::TupleExpr(node) => ExprKind::Tuple(self.exprs(node.fields())),
            ast::Expr::ParenExpr(node) => ExprKind::Wrapped(self.boxed(node.expr())?),
            ast::Expr::RefExpr(node) if node.mut_token().is_none() => {
                ExprKind::Wrapped(self.boxed(node.expr())?)
            }
            ast::Expr::PrefixExpr(node) => match node.op_kind()? {
                ast::UnaryOp::Deref => ExprKind::Wrapped(self.boxed(node.expr())?),
                ast::UnaryOp::Neg => ExprKind::Negated(self.boxed(node.expr())?),
                ast::UnaryOp::Not => return None,
            },
            ast::Expr::BinExpr(node) => {
                let operator = match node.op_kind()? {
                    BinaryOp::ArithOp(ArithOp::Add) => Operator::Add,
                    BinaryOp::ArithOp(ArithOp::Sub) => Operator::Subtract,
                    BinaryOp::ArithOp(ArithOp::Mul) => Operator::Multiply,
                    BinaryOp::ArithOp(ArithOp::Div) => Operator::Divide,
                    BinaryOp::ArithOp(ArithOp::Shl) => Operator::ShiftLeft,
                    _ => return None,
                };
                ExprKind::Binary(self.boxed(node.lhs())?, operator, self.boxed(node.rhs())?)
            }
            ast::Expr::CastExpr(node) => {
                let target = self.type_path(node.ty())?.single()?.clone();
                ExprKind::Cast(self.boxed(node.expr())?, target)
            }
            ast::Expr::BlockExpr(node) if node.modifier().is_none() => {
                ExprKind::Block(Box::new(self.block(node)?))
            }
            ast::Expr::ForExpr(node) => {
                let (pattern, items) = (self.pattern(&node.pat()?), self.expr(&node.iterable()?));
                ExprKind::For(Box::new((pattern, items, self.block(&node.loop_body()?)?)))
            }
            ast::Expr::ReturnExpr(node) => ExprKind::Return(self.boxed(node.expr())?),
            ast::Expr::MacroExpr(node) => {
                let name = node.macro_call()?.path()?.segment()?.name_ref()?;
                ExprKind::Macro(self.name(name.syntax()).text)
            }
            ast::Expr::ClosureExpr(_) => ExprKind::Closure,
            _ => return None,
        })
    }

    fn chain(&mut self, mut receiver: ast::Expr) -> Option<ExprKind> {
        let mut calls = Vec::new();
        while let ast::Expr::MethodCallExpr(node) = &receiver {
            calls.push(node.clone());
            receiver = node.receiver()?;
        }
        let receiver = Box::new(self.expr(&receiver));
        let mut lowered = Vec::with_capacity(calls.len());
        for node in calls.iter().rev() {
            let start = node.dot_token()?.text_range().start();
            lowered.push(Call {
                span: Span::new(start.into(), node.syntax().text_range().end().into()),
                name: self.name(node.name_ref()?.syntax()),
                types: self.type_arguments(node.generic_arg_list()),
                args: self.exprs(node.arg_list()?.args()),
            });
        }
        Some(ExprKind::Chain(receiver, lowered))
    }

    pub(super) fn type_path(&mut self, node: Option<ast::Type>) -> Option<Path> {
        let ast::Type::PathType(node) = node? else { return None };
        self.path(&node.path()?)
    }

    fn path(&mut self, node: &ast::Path) -> Option<Path> {
        let names =
            node.segments().map(|segment| Some(self.name(segment.name_ref()?.syntax()).text));
        Some(Path {
            span: span_of(node.syntax().text_range()),
            segments: names.collect::<Option<_>>()?,
            types: self.type_arguments(node.segment()?.generic_arg_list()),
        })
    }

    fn type_arguments(&mut self, list: Option<ast::GenericArgList>) -> Vec<Expr> {
        self.depth += 1;
        let arguments = list.into_iter().flat_map(|list| list.generic_args());
        let types = arguments.map(|argument| {
            let path = match &argument {
                ast::GenericArg::TypeArg(node) if self.depth <= MAX_DEPTH => {
                    self.type_path(node.ty())
                }
                _ => None,
            };
            let span = span_of(argument.syntax().text_range());
            Expr { span, kind: path.map_or(ExprKind::Unknown, ExprKind::Path) }
        });
        let types = types.collect();
        self.depth -= 1;
        types
    }

    pub(super) fn block(&mut self, node: &ast::BlockExpr) -> Option<Block> {
        let list = node.stmt_list()?;
        let item = |statement| match statement {
            ast::Stmt::Item(item) => Some(item),
            _ => None,
        };
        let mut items = list.statements().filter_map(item).peekable();
        let outer = self.scope;
        let scope = items.peek().is_some().then(|| {
            self.enter(list.syntax(), Scope { outer: Some(outer), ..Scope::default() }, items)
        });
        self.scope = scope.unwrap_or(outer);
        let statements = list.statements().filter_map(|node| self.statement(&node)).collect();
        let tail = list.tail_expr().map(|tail| self.expr(&tail));
        self.scope = outer;
        Some(Block { span: span_of(list.syntax().text_range()), scope, statements, tail })
    }

    fn statement(&mut self, node: &ast::Stmt) -> Option<Statement> {
        let syntax = node.syntax();
        let span = self.span(syntax);
        let certain = !self.is_conditional(syntax);
        let kind = match node {
            ast::Stmt::LetStmt(node) => {
                let value = node.initializer().filter(|_| certain && node.let_else().is_none());
                StatementKind::Let(self.pattern(&node.pat()?), self.expr_or_unknown(value, syntax))
            }
            ast::Stmt::ExprStmt(node) => {
                StatementKind::Expr(self.expr_or_unknown(node.expr().filter(|_| certain), syntax))
            }
            ast::Stmt::Item(ast::Item::MacroCall(_)) => {
                StatementKind::Expr(Expr { span, kind: ExprKind::Macro(Ident::default()) })
            }
            ast::Stmt::Item(_) => return None,
        };
        Some(Statement { span, kind })
    }

    fn pattern(&mut self, node: &ast::Pat) -> Pattern {
        self.depth += 1;
        let pattern = match node {
            _ if self.depth > MAX_DEPTH => None,
            ast::Pat::IdentPat(node) if node.pat().is_none() && node.ref_token().is_none() => {
                let mutable = node.mut_token().map(|token| span_of(token.text_range()));
                node.name().map(|name| Pattern::Name(self.name(name.syntax()), mutable))
            }
            ast::Pat::RefPat(node) => node.pat().map(|inner| self.pattern(&inner)),
            ast::Pat::TuplePat(node) => {
                let has_rest = node.fields().any(|field| matches!(field, ast::Pat::RestPat(_)));
                (!has_rest)
                    .then(|| Pattern::Tuple(node.fields().map(|f| self.pattern(&f)).collect()))
            }
            _ => None,
        };
        self.depth -= 1;
        pattern.unwrap_or_else(|| {
            let names = node.syntax().descendants().filter(|node| node.kind() == SyntaxKind::NAME);
            Pattern::Other(names.map(|name| self.name(&name)).collect())
        })
    }
}

fn literal(node: &ast::Literal) -> Option<ExprKind> {
    let float = |digits: String, suffix: Option<&str>| {
        let number: f64 = digits.parse().ok()?;
        let number = if suffix == Some("f32") { as_f32(number) } else { number };
        number.is_finite().then_some(ExprKind::Float(number))
    };
    match node.kind() {
        ast::LiteralKind::Bool(value) => Some(ExprKind::Bool(value)),
        ast::LiteralKind::String(token) => Some(ExprKind::Str(token.value().ok()?.into_owned())),
        ast::LiteralKind::ByteString(token) => {
            Some(ExprKind::Bytes(token.value().ok()?.into_owned()))
        }
        ast::LiteralKind::Byte(token) => Some(ExprKind::Int(token.value().ok()?.into())),
        ast::LiteralKind::FloatNumber(token) => float(token.value_string(), token.suffix()),
        ast::LiteralKind::IntNumber(token) if matches!(token.suffix(), Some("f32" | "f64")) => {
            float(token.value_string(), token.suffix())
        }
        ast::LiteralKind::IntNumber(token) => {
            Some(ExprKind::Int(token.value().ok()?.try_into().ok()?))
        }
        ast::LiteralKind::CString(_) | ast::LiteralKind::Char(_) => None,
    }
}
