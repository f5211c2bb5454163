//! What is kept of a parsed file.

use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;

use crate::source::Span;

pub(crate) type Ident = SmolStr;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    /// The file itself comes first, and each scope before those inside it.
    pub(crate) scopes: Vec<Scope>,
    /// Every comment, in order.
    pub(crate) comments: Vec<Span>,
    /// The names that enums declare, which no path leads to.
    pub(crate) variants: Vec<Span>,
}

impl Tree {
    pub(crate) fn scope_at(&self, offset: usize) -> usize {
        self.scopes.iter().rposition(|scope| scope.body.contains(Span::at(offset))).unwrap_or(0)
    }

    pub(crate) fn comments_in(&self, span: Span) -> &[Span] {
        let first = self.comments.partition_point(|comment| comment.start < span.start);
        let rest = &self.comments[first..];
        &rest[..rest.partition_point(|comment| comment.end <= span.end)]
    }
}

/// A module, or a block that declares items.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    /// The inline modules that lead here from the file.
    pub(crate) module: Vec<Ident>,
    /// For a block, the scope whose names it sees.
    pub(crate) outer: Option<usize>,
    /// What is between the braces.
    pub(crate) body: Span,
    /// Where the first thing after the inner attributes and docs starts.
    pub(crate) first_item: Option<usize>,
    pub(crate) condition: Condition,
    pub(crate) items: Vec<Item>,
    pub(crate) impls: Vec<Impl>,
    pub(crate) uses: Vec<Use>,
    pub(crate) imports: Vec<Import>,
    /// Macro definitions, and macro calls that stand where items do.
    pub(crate) macros: Vec<Span>,
    pub(crate) bindings: FxHashMap<Ident, Vec<Binding>>,
    /// The positions of the globs among `imports`.
    pub(crate) globs: Vec<usize>,
}

impl Scope {
    pub(crate) fn bound(&self, name: &str) -> &[Binding] {
        self.bindings.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn items_named(&self, name: &str) -> impl Iterator<Item = &Item> {
        self.bound(name).iter().filter_map(|binding| match binding {
            Binding::Item(at) => Some(&self.items[*at]),
            Binding::Import(_) => None,
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Binding {
    Item(usize),
    Import(usize),
}

/// Whether `#[cfg]` has a say in something being compiled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) enum Condition {
    #[default]
    Always,
    Sometimes,
    InTests,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Visibility {
    Private,
    /// `pub(crate)` and its like.
    Restricted,
    Public,
}

#[derive(Debug, Clone)]
pub(crate) struct Name {
    /// Without `r#`.
    pub(crate) text: Ident,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) name: Name,
    /// With its attributes and docs, without the plain comments above them.
    pub(crate) span: Span,
    /// The doc comments.
    pub(crate) docs: Vec<Span>,
    pub(crate) visibility: Visibility,
    pub(crate) condition: Condition,
    pub(crate) kind: ItemKind,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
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
    pub(crate) fn is_value(&self) -> bool {
        matches!(self, ItemKind::Const(_) | ItemKind::Function(_))
    }
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) takes_arguments: bool,
    pub(crate) return_type: Option<Span>,
    pub(crate) body: Option<Block>,
}

#[derive(Debug)]
pub(crate) struct Impl {
    pub(crate) span: Span,
    pub(crate) trait_path: Option<Path>,
    pub(crate) self_type: Option<Path>,
    pub(crate) is_generic: bool,
    pub(crate) condition: Condition,
    /// With the braces.
    pub(crate) body: Span,
    pub(crate) items: Vec<Item>,
    pub(crate) macros: Vec<Span>,
}

#[derive(Debug)]
pub(crate) struct Use {
    pub(crate) span: Span,
    pub(crate) visibility: Visibility,
    pub(crate) has_attributes: bool,
    pub(crate) tree: UseTree,
}

#[derive(Debug)]
pub(crate) struct UseTree {
    pub(crate) span: Span,
    pub(crate) path: Vec<Name>,
    /// The braces and what is in them.
    pub(crate) group: Option<(Span, Vec<UseTree>)>,
}

/// One leaf of a `use`.
#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) path: Vec<Name>,
    /// The name that it binds, or `None` for a glob.
    pub(crate) name: Option<Ident>,
    pub(crate) span: Span,
    pub(crate) visibility: Visibility,
}

#[derive(Debug, Clone)]
pub(crate) struct Path {
    pub(crate) span: Span,
    pub(crate) segments: Vec<Ident>,
    /// The type arguments of the last segment.
    pub(crate) types: Vec<Expr>,
}

impl Path {
    pub(crate) fn single(&self) -> Option<&Ident> {
        self.segments.first().filter(|_| self.segments.len() == 1)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub(crate) span: Span,
    pub(crate) kind: ExprKind,
}

#[derive(Debug, Clone)]
pub(crate) enum ExprKind {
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
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    ShiftLeft,
}

#[derive(Debug, Clone)]
pub(crate) struct Call {
    /// From the path or the dot to the closing parenthesis.
    pub(crate) span: Span,
    /// The method, or the last segment of the path.
    pub(crate) name: Name,
    pub(crate) types: Vec<Expr>,
    pub(crate) args: Vec<Expr>,
}

/// An array or a `vec!`.
#[derive(Debug, Clone)]
pub(crate) struct List {
    /// From the opening bracket to the closing one.
    pub(crate) brackets: Span,
    pub(crate) is_vec: bool,
    pub(crate) items: Vec<Expr>,
}

#[derive(Debug, Clone)]
pub(crate) struct Block {
    /// With the braces.
    pub(crate) span: Span,
    /// The scope of the items that it declares, if it does.
    pub(crate) scope: Option<usize>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) tail: Option<Expr>,
}

impl Block {
    /// The expression that ends the block, as its tail or in a last `return`.
    pub(crate) fn result(&self) -> Option<(&Expr, Span)> {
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
pub(crate) struct Statement {
    pub(crate) span: Span,
    pub(crate) kind: StatementKind,
}

#[derive(Debug, Clone)]
pub(crate) enum StatementKind {
    Let(Pattern, Expr),
    Expr(Expr),
}

#[derive(Debug, Clone)]
pub(crate) enum Pattern {
    /// A variable, and where its `mut` is.
    Name(Name, Option<Span>),
    Tuple(Vec<Pattern>),
    /// Anything else, with the variables that it binds.
    Other(Vec<Name>),
}
