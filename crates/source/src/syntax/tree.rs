//! What is kept of a parsed file: its scopes, items and imports.

use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use schemast_base::Span;

use super::{Block, Expr, Path};

/// The text of a name, which is cheap to clone.
pub type Ident = SmolStr;

/// One parsed file.
#[derive(Debug, Default)]
pub struct Tree {
    /// The file itself comes first, and each scope before those inside it.
    pub scopes: Vec<Scope>,
    /// The positions of all scopes but the file's, in the order in which they start in the text.
    pub scopes_by_start: Vec<usize>,
    /// The position of the scope of each inline module, by its path from the file.
    pub inline_modules: FxHashMap<Vec<Ident>, usize>,
    /// Every comment, in order.
    pub comments: Vec<Span>,
    /// The names that enums declare, which no path leads to.
    pub variants: Vec<Span>,
}

impl Tree {
    /// The position of the innermost scope around `offset`.
    pub fn scope_at(&self, offset: usize) -> usize {
        let has_started = |index: &usize| self.scopes[*index].body.start <= offset;
        let started = &self.scopes_by_start[..self.scopes_by_start.partition_point(has_started)];

        // The last scope to start either holds the offset, or lies within the one that does.
        let mut index = started.last().copied().unwrap_or(0);
        while index != 0 && self.scopes[index].body.end < offset {
            index = self.scopes[index].enclosing;
        }
        index
    }

    /// The position of the scope of the module with this path from the file.
    pub fn scope_of_module(&self, path: &[Ident]) -> Option<usize> {
        if path.is_empty() { Some(0) } else { self.inline_modules.get(path).copied() }
    }

    /// The comments that lie wholly within `span`.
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
    /// The scope in whose text it stands, whether it sees that one's names or not.
    pub enclosing: usize,
    /// What is between the braces.
    pub body: Span,
    /// Where the first thing after the inner attributes and docs starts.
    pub first_item: Option<usize>,
    /// With that of the scopes around it.
    pub condition: Condition,
    /// The items that have a name.
    pub items: Vec<Item>,
    /// The `impl` blocks.
    pub impls: Vec<Impl>,
    /// The `use` items as they are written.
    pub uses: Vec<Use>,
    /// The leaves of all of `uses`.
    pub imports: Vec<Import>,
    /// Macro definitions, and macro calls that stand where items do.
    pub macros: Vec<Span>,
    /// The definitions among `macros`.
    pub macro_definitions: Vec<MacroDefinition>,
    /// What binds each name, in the order of the text.
    pub bindings: FxHashMap<Ident, Vec<Binding>>,
    /// The positions of the globs among `imports`.
    pub globs: Vec<usize>,
}

impl Scope {
    /// The items and imports that are called `name`.
    pub fn bound(&self, name: &str) -> &[Binding] {
        self.bindings.get(name).map_or(&[], Vec::as_slice)
    }

    /// The items that are called `name`.
    pub fn items_named(&self, name: &str) -> impl Iterator<Item = &Item> {
        self.bound(name).iter().filter_map(|binding| match binding {
            Binding::Item(position) => Some(&self.items[*position]),
            Binding::Import(_) => None,
        })
    }
}

/// What gives a scope a name.
#[derive(Debug, Clone, Copy)]
pub enum Binding {
    /// A position in [`Scope::items`].
    Item(usize),
    /// A position in [`Scope::imports`].
    Import(usize),
}

/// Whether `#[cfg]` has a say in something being compiled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Condition {
    /// It has no `#[cfg]`.
    #[default]
    Always,
    /// It has a `#[cfg]` other than `#[cfg(test)]`.
    Sometimes,
    /// It has `#[cfg(test)]`.
    InTests,
}

/// How far an item or an import can be seen, from the narrowest to the widest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visibility {
    /// Without `pub`.
    Private,
    /// `pub(crate)` and its like.
    Restricted,
    /// `pub`.
    Public,
}

/// A name at its place.
#[derive(Debug, Clone)]
pub struct Name {
    /// Without `r#`.
    pub text: Ident,
    /// With `r#`.
    pub span: Span,
}

/// Something that is declared with a name, in a scope or in an `impl`.
#[derive(Debug)]
pub struct Item {
    /// The name that it binds.
    pub name: Name,
    /// With its attributes and docs, without the plain comments above them.
    pub span: Span,
    /// The doc comments.
    pub docs: Vec<Span>,
    /// As it is written.
    pub visibility: Visibility,
    /// By its own attributes.
    pub condition: Condition,
    /// What it is.
    pub kind: ItemKind,
}

/// What an [`Item`] is.
#[derive(Debug)]
pub enum ItemKind {
    /// A struct, enum or union.
    Data,
    /// A trait.
    Trait,
    /// `type A = B;`, with `B` if it is a plain path.
    Alias(Option<Path>),
    /// `mod a;`
    FileModule {
        /// Whether `#[path]` names its file.
        has_path: bool,
    },
    /// `mod a { .. }`
    InlineModule,
    /// `extern crate`, with the crate's own name.
    ExternCrate(Ident),
    /// A `const` or a `static`. The value of one that can change is unknown.
    Const(Expr),
    /// A function or a method.
    Function(Function),
}

impl ItemKind {
    /// Whether it is a struct, an enum or a union.
    pub fn is_data(&self) -> bool {
        matches!(self, ItemKind::Data)
    }

    /// Whether its name is that of a value, and not of a type or a module.
    pub fn is_value(&self) -> bool {
        matches!(self, ItemKind::Const(_) | ItemKind::Function(_))
    }
}

/// A function or a method.
#[derive(Debug)]
pub struct Function {
    /// Whether it has a parameter, be that `self`.
    pub takes_arguments: bool,
    /// Whether it has the parameter `self`.
    pub takes_self: bool,
    /// The type after `->`.
    pub return_type: Option<Span>,
    /// `None` if it is only declared.
    pub body: Option<Block>,
}

/// A `macro_rules!`.
#[derive(Debug)]
pub struct MacroDefinition {
    /// The name of the macro.
    pub name: Name,
    /// With its attributes and docs.
    pub span: Span,
    /// Whether it has `#[macro_export]`.
    pub is_exported: bool,
}

/// An `impl` block.
#[derive(Debug)]
pub struct Impl {
    /// With its attributes and docs.
    pub span: Span,
    /// `None` for an inherent block.
    pub trait_path: Option<Path>,
    /// `None` if the type is not a plain path.
    pub self_type: Option<Path>,
    /// Whether it has generic parameters.
    pub is_generic: bool,
    /// By its own attributes.
    pub condition: Condition,
    /// With the braces.
    pub body: Span,
    /// Its functions, constants and types.
    pub items: Vec<Item>,
    /// The macro calls among its items.
    pub macros: Vec<Span>,
}

/// A `use` item as it is written.
#[derive(Debug)]
pub struct Use {
    /// With its attributes and docs.
    pub span: Span,
    /// As it is written.
    pub visibility: Visibility,
    /// Whether it has any attribute, such as `#[cfg]`.
    pub has_attributes: bool,
    /// What follows `use`.
    pub tree: UseTree,
}

/// A path in a `use`, which may end with a group of more.
#[derive(Debug)]
pub struct UseTree {
    /// With its group, or its `as`.
    pub span: Span,
    /// Without the names of the trees around it.
    pub path: Vec<Name>,
    /// The braces and what is in them.
    pub group: Option<(Span, Vec<UseTree>)>,
}

/// One leaf of a `use`.
#[derive(Debug)]
pub struct Import {
    /// From the start of the `use`, without a last `self` or `*`.
    pub path: Vec<Name>,
    /// The name that it binds, or `None` for a glob.
    pub name: Option<Ident>,
    /// That of the leaf alone.
    pub span: Span,
    /// That of its `use`.
    pub visibility: Visibility,
    /// By the attributes of its `use`.
    pub condition: Condition,
}

impl Import {
    /// The name that `as` gives it, if that is another one and not `_`.
    pub fn alias(&self) -> Option<&Ident> {
        let own_name = &self.path.last()?.text;
        self.name.as_ref().filter(|name| *name != own_name && *name != "_")
    }

    /// The names of its path, without their places.
    pub fn segments(&self) -> Vec<Ident> {
        self.path.iter().map(|name| name.text.clone()).collect()
    }
}
