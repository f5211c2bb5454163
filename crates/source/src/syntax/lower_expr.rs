//! From the parser's tree to ours: expressions, statements and patterns. Whatever the reader has
//! no use for becomes [`ExprKind::Unknown`].

use ra_ap_parser::SyntaxKind::*;
use ra_ap_parser::T;
use ra_ap_syntax::{AstNode, Edition, ast};
use schemast_base::Span;

use super::lower::Lower;
use super::node::Node;
use super::*;

/// Our tree is walked and freed on the caller's stack.
const MAX_DEPTH: usize = 40;

/// The number that a program sees when it reads `number` as an `f32` and prints it.
pub(super) fn as_f32(number: f64) -> f64 {
    (number as f32).to_string().parse().unwrap_or(number)
}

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
            LITERAL => literal(node.opening()?.span().of(self.text))?,
            PATH_EXPR => ExprKind::Path(self.path(node.child(PATH)?)?),
            CALL_EXPR => {
                let callee = node.expr().filter(|own| own.kind() == PATH_EXPR)?.child(PATH)?;
                let name = self.name(callee.segments().next()?.child(NAME_REF)?);
                let Path { span, segments, types } = self.path(callee)?;
                let span = Span::new(span.start, node.span().end);
                let args = self.exprs(node.child(ARG_LIST)?);
                ExprKind::Call(segments, Box::new(Call { span, name, types, args }))
            }
            METHOD_CALL_EXPR => self.chain(node)?,
            ARRAY_EXPR => {
                let opener = node.child(T!['['])?.span();
                let brackets = Span::new(opener.end - 1, node.span().end);
                let mut items = self.exprs(node);
                if node.has(T![;]) {
                    let ExprKind::Int(0) = items.get(1)?.kind else { return None };
                    items.clear();
                }
                ExprKind::List(List { brackets, is_vec: opener.start < brackets.start, items })
            }
            TUPLE_EXPR => ExprKind::Tuple(self.exprs(node)),
            PAREN_EXPR => ExprKind::Wrapped(self.boxed(node.expr())?),
            REF_EXPR if !node.has(T![mut]) => ExprKind::Wrapped(self.boxed(node.expr())?),
            PREFIX_EXPR if node.has(T![*]) => ExprKind::Wrapped(self.boxed(node.expr())?),
            PREFIX_EXPR if node.has(T![-]) => ExprKind::Negated(self.boxed(node.expr())?),
            BIN_EXPR => {
                let operator = match node.children().find(|child| child.kind().is_punct())?.kind() {
                    T![+] => Operator::Add,
                    T![-] => Operator::Subtract,
                    T![*] => Operator::Multiply,
                    T![/] => Operator::Divide,
                    T![<<] => Operator::ShiftLeft,
                    _ => return None,
                };
                let mut sides = node.all::<ast::Expr>();
                ExprKind::Binary(self.boxed(sides.next())?, operator, self.boxed(sides.next())?)
            }
            CAST_EXPR => {
                let target = self.type_path(node.ty())?.single()?.clone();
                ExprKind::Cast(self.boxed(node.expr())?, target)
            }
            // Not one that is `async`, has a label or the like.
            BLOCK_EXPR if node.opening()?.kind() == STMT_LIST => {
                ExprKind::Block(Box::new(self.block(node)?))
            }
            FOR_EXPR => {
                let (pattern, items) = (self.pattern(node.pattern()?), self.expr(node.expr()?));
                let body = self.block(node.all::<ast::Expr>().nth(1)?)?;
                ExprKind::For(Box::new((pattern, items, body)))
            }
            RETURN_EXPR => ExprKind::Return(self.boxed(node.expr())?),
            MACRO_EXPR => {
                let last = node.child(MACRO_CALL)?.child(PATH)?.segments().next()?;
                ExprKind::Macro(self.name(last.child(NAME_REF)?).text)
            }
            CLOSURE_EXPR => ExprKind::Closure,
            _ => return None,
        })
    }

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
        self.path(node.filter(|own| own.kind() == PATH_TYPE)?.child(PATH)?)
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
            let path = self.type_path(argument.ty().filter(|_| is_readable));
            let kind = path.map_or(ExprKind::Unknown, ExprKind::Path);
            types.push(Expr { span: argument.span(), kind });
        }
        self.depth -= 1;
        types
    }

    pub(super) fn block(&mut self, node: Node<'_>) -> Option<Block> {
        let (list, outer) = (node.child(STMT_LIST)?, self.scope);
        let first_item = list.all::<ast::Item>().next();
        let scope =
            first_item.map(|_| self.enter(list, Scope { outer: Some(outer), ..Scope::default() }));
        self.scope = scope.unwrap_or(outer);
        let statements = list.children().filter_map(|node| self.statement(node)).collect();
        let tail = list.expr().map(|tail| self.expr(tail));
        self.scope = outer;
        Some(Block { span: list.span(), scope, statements, tail })
    }

    fn statement(&mut self, node: Node<'_>) -> Option<Statement> {
        let span = node.span();
        let value = node.expr().filter(|_| !self.is_conditional(node) && !node.has(LET_ELSE));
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
        let pattern = match node.kind() {
            _ if self.depth > MAX_DEPTH => None,
            IDENT_PAT if node.pattern().is_none() && !node.has(T![ref]) => {
                let mutable = node.child(T![mut]).map(Node::span);
                node.child(NAME).map(|name| Pattern::Name(self.name(name), mutable))
            }
            REF_PAT => node.pattern().map(|inner| self.pattern(inner)),
            TUPLE_PAT if !node.has(REST_PAT) => {
                Some(Pattern::Tuple(node.all::<ast::Pat>().map(|own| self.pattern(own)).collect()))
            }
            _ => None,
        };
        self.depth -= 1;
        pattern.unwrap_or_else(|| {
            let names = node.descendants().filter(|node| node.kind() == NAME);
            Pattern::Other(names.map(|name| self.name(name)).collect())
        })
    }
}

fn literal(written: &str) -> Option<ExprKind> {
    // Most are spelled as they are meant, but for their line breaks.
    let plain = match written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) => {
            let text = text.replace("\\n", "\n");
            memchr::memchr2(b'\\', b'\r', text.as_bytes()).is_none().then_some(ExprKind::Str(text))
        }
        None if written.contains('.') => {
            written.parse().ok().filter(|own: &f64| own.is_finite()).map(ExprKind::Float)
        }
        None => {
            written.parse().map(ExprKind::Int).ok().or(written.parse().map(ExprKind::Bool).ok())
        }
    };
    plain.or_else(|| {
        let parsed = ast::Expr::parse(&written.replace("\r\n", "\n"), Edition::CURRENT);
        decoded(&ast::Literal::cast(parsed.syntax_node())?)
    })
}

fn decoded(node: &ast::Literal) -> Option<ExprKind> {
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
