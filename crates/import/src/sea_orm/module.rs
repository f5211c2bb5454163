//! One module of the application, and the ways to find an item in it.

use schemast::{Location, SourceFile};
use schemast_source::syntax::Ident;
use syn::spanned::Spanned;
use syn::{Expr, ImplItem, Item, ItemEnum, ItemImpl, ItemMacro, ItemStruct, Stmt};

pub(super) struct Module {
    /// From the folder that is imported, without any `mod`, `lib` or `main`.
    pub(super) path: Vec<String>,
    /// Within that folder.
    pub(super) file_name: String,
    /// The inline modules that lead here from the file.
    pub(super) inline_path: Vec<Ident>,
    pub(super) items: Vec<Item>,
    pub(super) source: SourceFile,
}

impl Module {
    pub(super) fn locate(&self, syntax: &impl Spanned) -> Location {
        self.source.locate(syntax.span().byte_range())
    }

    pub(super) fn structs(&self) -> impl Iterator<Item = &ItemStruct> {
        self.items.iter().filter_map(|item| match item {
            Item::Struct(structure) => Some(structure),
            _ => None,
        })
    }

    pub(super) fn enumeration(&self, name: &str) -> Option<&ItemEnum> {
        self.items.iter().find_map(|item| match item {
            Item::Enum(enumeration) if enumeration.ident == name => Some(enumeration),
            _ => None,
        })
    }

    /// Both definitions and calls.
    pub(super) fn macros(&self) -> impl Iterator<Item = &ItemMacro> {
        self.items.iter().filter_map(|item| match item {
            Item::Macro(definition_or_call) => Some(definition_or_call),
            _ => None,
        })
    }

    /// The blocks that implement a trait of this name.
    pub(super) fn impls_of(&self, trait_name: &str) -> impl Iterator<Item = &ItemImpl> {
        self.items.iter().filter_map(move |item| {
            let Item::Impl(block) = item else { return None };
            let (path, _) = block.trait_.as_ref()?;
            (path.segments.last()?.ident == trait_name).then_some(block)
        })
    }

    /// The last expression of `function`, in the first `impl` of this trait that has one.
    pub(super) fn result(&self, trait_name: &str, function: &str) -> Option<&Expr> {
        self.impls_of(trait_name).find_map(|block| result_of(block, function))
    }
}

/// The last expression of a function of `block`.
pub(super) fn result_of<'b>(block: &'b ItemImpl, name: &str) -> Option<&'b Expr> {
    block.items.iter().find_map(|item| {
        let ImplItem::Fn(function) = item else { return None };
        match function.block.stmts.last()? {
            Stmt::Expr(result, None) if function.sig.ident == name => Some(result),
            _ => None,
        }
    })
}
