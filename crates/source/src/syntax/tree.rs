//! What is kept of a parsed file.

use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use schemast_base::Span;

pub type Ident = SmolStr;

#[derive(Debug, Default)]
pub struct Tree {
    /// The file itself comes first, and each scope before those inside it.
    pub scopes: Vec<Scope>,
    /// Every comment, in order.
    pub comments: Vec<Span>,
    /// The names that enums declare, which no path leads to.
    pub variants: Vec<Span>,
}

impl Tree {
    pub fn scope_at(&self, offset: usize) -> usize {
        self.scopes.iter().rposition(|scope| scope.body.contains(Span::at(offset))).unwrap_or(0)
    }

    pub fn comments_in(&self, span: Span) -> &[Span] {
        let first = self.comments.partition_point(|comment| comment.start < span.start);
        let rest = &self.comments[first..];
        &rest[..rest.partition_point(|comment| comment.end <= span.end)]
    }
}

/// A module, or a block that declares items.
#[derive(Debug, Default)]
pub struct Scope {
    /// The inline modules that lead here from the file.
    pub module: Vec<Ident>,
    /// For a block, the scope whose names it sees.
    pub outer: Option<usize>,
    /// What is between the braces.
    pub body: Span,
    /// Where the first thing after the inner attributes and docs starts.
    pub first_item: Option<usize>,
    pub condition: Condition,
    pub items: Vec<Item>,
    pub impls: Vec<Impl>,
    pub uses: Vec<Use>,
    pub imports: Vec<Import>,
    /// Macro definitions, and macro calls that stand where items do.
    pub macros: Vec<Span>,
    pub bindings: FxHashMap<Ident, Vec<Binding>>,
    /// The positions of the globs among `imports`.
    pub globs: Vec<usize>,
}

impl Scope {
    pub fn bound(&self, name: &str) -> &[Binding] {
        self.bindings.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn items_named(&self, name: &str) -> impl Iterator<Item = &Item> {
        self.bound(name).iter().filter_map(|binding| match binding {
            Binding::Item(at) => Some(&self.items[*at]),
            Binding::Import(_) => None,
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Binding {
    Item(usize),
    Import(usize),
}

/// Whether `#[cfg]` has a say in something being compiled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Condition {
    #[default]
    Always,
    Sometimes,
    InTests,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Private,
    /// `pub(crate)` and its like.
    Restricted,
    Public,
}

#[derive(Debug, Clone)]
pub struct Name {
    /// Without `r#`.
    pub text: Ident,
    pub span: Span,
}

#[derive(Debug)]
pub struct Item {
    pub name: Name,
    /// With its attributes and docs, without the plain comments above them.
    pub span: Span,
    /// The doc comments.
    pub docs: Vec<Span>,
    pub visibility: Visibility,
    pub condition: Condition,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    /// A struct, enum or union.
    Data,
    Trait,
    /// `type A = B;`, with `B` if it is a plain path.
    Alias(Option<Path>),
    /// `mod a;`, and whether `#[path]` names its file.
    FileModule {
        has_path: bool,
    },
    InlineModule,
    ExternCrate(Ident),
    /// A `const`, or a `static` that cannot change.
    Const(Expr),
    Function(Function),
}

impl ItemKind {
    pub fn is_value(&self) -> bool {
        matches!(self, ItemKind::Const(_) | ItemKind::Function(_))
    }
}

#[derive(Debug)]
pub struct Function {
    pub takes_arguments: bool,
    pub return_type: Option<Span>,
    pub body: Option<Block>,
}

#[derive(Debug)]
pub struct Impl {
    pub span: Span,
    pub trait_path: Option<Path>,
    pub self_type: Option<Path>,
    pub is_generic: bool,
    pub condition: Condition,
    /// With the braces.
    pub body: Span,
    pub items: Vec<Item>,
    pub macros: Vec<Span>,
}

#[derive(Debug)]
pub struct Use {
    pub span: Span,
    pub visibility: Visibility,
    pub has_attributes: bool,
    pub tree: UseTree,
}

#[derive(Debug)]
pub struct UseTree {
    pub span: Span,
    pub path: Vec<Name>,
    /// The braces and what is in them.
    pub group: Option<(Span, Vec<UseTree>)>,
}

/// One leaf of a `use`.
#[derive(Debug)]
pub struct Import {
    pub path: Vec<Name>,
    /// The name that it binds, or `None` for a glob.
    pub name: Option<Ident>,
    pub span: Span,
    pub visibility: Visibility,
}

#[derive(Debug, Clone)]
pub struct Path {
    pub span: Span,
    pub segments: Vec<Ident>,
    /// The type arguments of the last segment.
    pub types: Vec<Expr>,
}

impl Path {
    pub fn single(&self) -> Option<&Ident> {
        self.segments.first().filter(|_| self.segments.len() == 1)
    }
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Bool(bool),
    Int(i128),
    Float(f64),
    Str(String),
    Bytes(Vec<u8>),
    Path(Path),
    /// A call of a path.
    Call(Vec<Ident>, Box<Call>),
    /// A receiver and the methods called on it, one after another.
    Chain(Box<Expr>, Vec<Call>),
    List(List),
    Tuple(Vec<Expr>),
    /// Parentheses, `&` or `*`, which leave the value as it is.
    Wrapped(Box<Expr>),
    Negated(Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
    /// `as`, and the name of the type.
    Cast(Box<Expr>, Ident),
    Block(Box<Block>),
    For(Box<(Pattern, Expr, Block)>),
    Return(Box<Expr>),
    Macro(Ident),
    Closure,
    Unknown,
}

#[derive(Debug, Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    ShiftLeft,
}

#[derive(Debug, Clone)]
pub struct Call {
    /// From the path or the dot to the closing parenthesis.
    pub span: Span,
    /// The method, or the last segment of the path.
    pub name: Name,
    pub types: Vec<Expr>,
    pub args: Vec<Expr>,
}

/// An array or a `vec!`.
#[derive(Debug, Clone)]
pub struct List {
    /// From the opening bracket to the closing one.
    pub brackets: Span,
    pub is_vec: bool,
    pub items: Vec<Expr>,
}

#[derive(Debug, Clone)]
pub struct Block {
    /// With the braces.
    pub span: Span,
    /// The scope of the items that it declares, if it does.
    pub scope: Option<usize>,
    pub statements: Vec<Statement>,
    pub tail: Option<Expr>,
}

impl Block {
    /// The expression that ends the block, as its tail or in a last `return`.
    pub fn result(&self) -> Option<(&Expr, Span)> {
        let (expr, span) = match (&self.tail, self.statements.last()) {
            (Some(tail), _) => (tail, tail.span),
            (None, Some(Statement { span, kind: StatementKind::Expr(expr) })) => (expr, *span),
            _ => return None,
        };
        match &expr.kind {
            ExprKind::Return(value) => Some((value, span)),
            _ => self.tail.as_ref().map(|tail| (tail, span)),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Debug, Clone)]
pub enum StatementKind {
    Let(Pattern, Expr),
    Expr(Expr),
}

#[derive(Debug, Clone)]
pub enum Pattern {
    /// A variable, and where its `mut` is.
    Name(Name, Option<Span>),
    Tuple(Vec<Pattern>),
    /// Anything else, with the variables that it binds.
    Other(Vec<Name>),
}
