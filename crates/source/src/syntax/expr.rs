//! What is kept of expressions, statements and patterns.

use schemast_base::Span;

use super::{Ident, Name};

/// A path to a type or a value.
#[derive(Debug, Clone)]
pub struct Path {
    /// With its type arguments.
    pub span: Span,
    /// Its names, from the first.
    pub segments: Vec<Ident>,
    /// The type arguments of the last segment.
    pub types: Vec<Expr>,
}

impl Path {
    /// Its name, if it has only one.
    pub fn single(&self) -> Option<&Ident> {
        match &self.segments[..] {
            [name] => Some(name),
            _ => None,
        }
    }
}

/// An expression, or a type argument.
#[derive(Debug, Clone)]
pub struct Expr {
    /// With its attributes.
    pub span: Span,
    /// What it is.
    pub kind: ExprKind,
}

/// What an [`Expr`] is.
#[derive(Debug, Clone)]
pub enum ExprKind {
    /// `true` or `false`.
    Bool(bool),
    /// An integer or a byte.
    Int(i128),
    /// A finite number.
    Float(f64),
    /// A string, with its escapes decoded.
    Str(String),
    /// A byte string, with its escapes decoded.
    Bytes(Vec<u8>),
    /// A variable, a constant, a function or a type.
    Path(Path),
    /// A call of a path.
    Call(Vec<Ident>, Box<Call>),
    /// A receiver and the methods called on it, one after another.
    Chain(Box<Expr>, Vec<Call>),
    /// An array or a `vec!`.
    List(List),
    /// A tuple.
    Tuple(Vec<Expr>),
    /// Parentheses, `&` or `*`, which leave the value as it is.
    Wrapped(Box<Expr>),
    /// `-`, and what follows it.
    Negated(Box<Expr>),
    /// Arithmetic on two values.
    Binary(Box<Expr>, Operator, Box<Expr>),
    /// `as`, and the name of the type.
    Cast(Box<Expr>, Ident),
    /// A plain block.
    Block(Box<Block>),
    /// A `for` loop: its pattern, what it goes through, and its body.
    For(Box<(Pattern, Expr, Block)>),
    /// `return` with a value.
    Return(Box<Expr>),
    /// A call of a macro other than `vec!`, and the last name of its path.
    Macro(Ident),
    /// A closure, of which nothing more is kept.
    Closure,
    /// Anything else, and whatever depends on `#[cfg]` or is nested too deep.
    Unknown,
}

/// The arithmetic that can be evaluated.
#[derive(Debug, Clone, Copy)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `<<`
    ShiftLeft,
}

/// A call of a function or a method.
#[derive(Debug, Clone)]
pub struct Call {
    /// From the path or the dot to the closing parenthesis.
    pub span: Span,
    /// The method, or the last segment of the path.
    pub name: Name,
    /// The type arguments after `name`.
    pub types: Vec<Expr>,
    /// The arguments, without a receiver.
    pub args: Vec<Expr>,
}

/// An array or a `vec!`.
#[derive(Debug, Clone)]
pub struct List {
    /// From the opening bracket to the closing one.
    pub brackets: Span,
    /// Whether it is a `vec!`.
    pub is_vec: bool,
    /// What is between the brackets.
    pub items: Vec<Expr>,
}

/// Statements between braces.
#[derive(Debug, Clone)]
pub struct Block {
    /// With the braces.
    pub span: Span,
    /// The scope of the items that it declares, if it does.
    pub scope: Option<usize>,
    /// Without those items.
    pub statements: Vec<Statement>,
    /// The last expression, if no `;` follows it.
    pub tail: Option<Expr>,
}

impl Block {
    /// The expression that ends the block, as its tail or in a last `return`, and the span of that
    /// tail or statement.
    pub fn result(&self) -> Option<(&Expr, Span)> {
        if let Some(tail) = &self.tail {
            return match &tail.kind {
                ExprKind::Return(value) => Some((value, tail.span)),
                _ => Some((tail, tail.span)),
            };
        }

        let last = self.statements.last()?;
        match &last.kind {
            StatementKind::Expr(Expr { kind: ExprKind::Return(value), .. }) => {
                Some((value, last.span))
            }
            StatementKind::Expr(_) | StatementKind::Let(..) => None,
        }
    }
}

/// A statement other than an item.
#[derive(Debug, Clone)]
pub struct Statement {
    /// With its `;`.
    pub span: Span,
    /// What it is.
    pub kind: StatementKind,
}

/// What a [`Statement`] is.
#[derive(Debug, Clone)]
pub enum StatementKind {
    /// `let`. Without a value, or with `else`, the value is unknown.
    Let(Pattern, Expr),
    /// An expression whose value is not used.
    Expr(Expr),
}

/// What a `let` or a `for` binds.
#[derive(Debug, Clone)]
pub enum Pattern {
    /// A variable, and where its `mut` is.
    Name(Name, Option<Span>),
    /// A tuple without `..`.
    Tuple(Vec<Pattern>),
    /// Anything else, with the variables that it binds.
    Other(Vec<Name>),
}
