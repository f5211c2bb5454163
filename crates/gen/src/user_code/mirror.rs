//! Prints the module `schema` of the generated crate.
//!
//! It has the modules of the directory. The items that a function declares go into a `const _`
//! block, where they hide the same names as in the function, and where a `static` is still one.
//! The functions that are added there belong to a struct, through which paths can reach them.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use schemast::{Error, Location, Result};
use schemast_base::Span;
use schemast_source::resolve::ScopeRef;

use super::analysis::refusal;
use super::directory::WrittenArgument;
use super::piece::{Piece, PieceKind};
use crate::emit;
use crate::model::is_keyword;

const HEAD: &str = "\
//! The validators, defaults and types of the schema files, with what they need from there.

#![allow(clippy::all, private_interfaces, unused)]

";

/// An item that the generator makes around a user's code.
pub(super) struct Addition<'a> {
    pub(super) argument: WrittenArgument<'a>,
    pub(super) item: TokenStream,
}

#[derive(Default)]
struct Module {
    content: Block,
    children: BTreeMap<String, Module>,
}

/// What a module or a block holds.
#[derive(Default)]
struct Block {
    /// The texts of items, by where they start. The parts of an `impl` share one.
    items: BTreeMap<usize, ItemText>,
    additions: Vec<TokenStream>,
    /// By where they start.
    blocks: BTreeMap<usize, Block>,
}

struct ItemText {
    text: String,
    /// What is still to be appended, once all members of an `impl` are in.
    closer: &'static str,
    location: Location,
}

/// The path of an item that is added to `scope`.
pub(super) fn path_to(scope: ScopeRef<'_>, name: &Ident) -> TokenStream {
    if scope.outer().is_some() {
        return quote!(crate::generated::schema::FunctionsInBlocks::#name);
    }
    let modules = scope.module().into_iter().map(|module| module_name(&module));
    quote!(crate::generated::schema #(::#modules)* ::#name)
}

pub(super) fn print<'a: 'p, 'p>(
    pieces: impl Iterator<Item = &'p (Piece<'a>, String)>,
    additions: &[Addition<'a>],
) -> Result<String> {
    let mut root = Module::default();

    let mut last_placed: Option<Piece<'a>> = None;
    for (piece, text) in pieces {
        // What a function or a closure declares is copied with it.
        let is_within = |scope: ScopeRef<'_>, span: Span| {
            scope.file.name == piece.scope.file.name && span.contains(piece.span())
        };
        let is_copied_already = last_placed.is_some_and(|last| is_within(last.scope, last.span()))
            || additions
                .iter()
                .any(|addition| is_within(addition.argument.scope, addition.argument.span));

        if !is_copied_already {
            root.block_of(piece.scope).place(*piece, text);
            last_placed = Some(*piece);
        }
    }

    for Addition { argument, item } in additions {
        root.block_of(argument.scope).additions.push(item.clone());
    }
    if additions.iter().any(|addition| addition.argument.scope.outer().is_some()) {
        root.content.additions.push(quote! {
            /// Has the validators and defaults that see the items of a function.
            pub(crate) struct FunctionsInBlocks;
        });
    }
    Ok(format!("{HEAD}{}", root.print()?))
}

impl Module {
    fn block_of(&mut self, scope: ScopeRef<'_>) -> &mut Block {
        let mut module = self;
        for name in scope.module() {
            module = module.children.entry(name.to_string()).or_default();
        }

        let blocks: Vec<_> = scope.outward().filter(|scope| scope.outer().is_some()).collect();
        let mut block = &mut module.content;
        for scope in blocks.into_iter().rev() {
            block = block.blocks.entry(scope.scope().body.start).or_default();
        }
        block
    }

    fn print(&self) -> Result<String> {
        let items = self.content.items_and_blocks()?;
        let additions = &self.content.additions;
        let mut text = emit::items(quote!(#items #(#additions)*))?;

        for (name, child) in &self.children {
            text += &format!("\npub mod {} {{\n{}}}\n", module_name(name), child.print()?);
        }
        Ok(text)
    }
}

impl Block {
    /// The header of an `impl` comes before its other parts.
    fn place(&mut self, piece: Piece<'_>, text: &str) {
        let mut item = ItemText {
            text: text.to_owned(),
            closer: "",
            location: piece.scope.locate(piece.span()),
        };
        match piece.kind {
            PieceKind::Scope => return,
            PieceKind::ImplBody(block) | PieceKind::ImplMember(block, _) => {
                if let Some(header) = self.items.get_mut(&block.span.start) {
                    header.text += text;
                    header.text.push('\n');
                }
                return;
            }
            PieceKind::ImplHeader(block) if block.trait_path.is_none() => {
                item.text.push('{');
                item.closer = "}";
            }
            PieceKind::ImplHeader(_)
            | PieceKind::Item(_)
            | PieceKind::Import(_)
            | PieceKind::Macro { .. } => {}
        }
        self.items.insert(piece.span().start, item);
    }

    fn items_and_blocks(&self) -> Result<TokenStream> {
        let mut tokens = TokenStream::new();
        for item in self.items.values() {
            item.parse()?.to_tokens(&mut tokens);
        }

        for block in self.blocks.values() {
            let mut inside = block.items_and_blocks()?;
            let functions = &block.additions;
            if !functions.is_empty() {
                inside.extend(quote! {
                    impl crate::generated::schema::FunctionsInBlocks { #(#functions)* }
                });
            }
            if !inside.is_empty() {
                tokens.extend(quote!(const _: () = { #inside };));
            }
        }
        Ok(tokens)
    }
}

impl ItemText {
    fn parse(&self) -> Result<syn::Item> {
        let text = format!("{}{}", self.text, self.closer);
        let mut item = syn::parse_str(&text)
            .map_err(|cause| Error::from(refusal(self.location.clone(), &cause.to_string())))?;

        // A type may be that of a public field of a model.
        if let syn::Item::Struct(syn::ItemStruct { vis, .. })
        | syn::Item::Enum(syn::ItemEnum { vis, .. }) = &mut item
        {
            *vis = syn::parse_quote!(pub);
        }
        Ok(item)
    }
}

/// The name of a file need not be one that a module can have.
fn module_name(name: &str) -> Ident {
    let name = name.replace(|character: char| !character.is_alphanumeric(), "_");
    if !is_keyword(&name) {
        format_ident!("{name}")
    } else if syn::parse_str::<syn::Ident>(&format!("r#{name}")).is_ok() {
        format_ident!("r#{name}")
    } else {
        format_ident!("module_{name}")
    }
}
