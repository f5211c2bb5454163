//! Which items of the schema files some code needs. It goes by their names alone, so it may keep more
//! than it must, but never one that uses the vocabulary, which the generated crate does not have.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::{Item, ItemImpl, UseTree};

use super::Path;
use crate::manifest::is_dependency;
use crate::model::is_keyword;

type Words = BTreeSet<String>;

pub(super) fn module_name(name: &str) -> Ident {
    let name = name.trim_start_matches("r#").replace(|c: char| !c.is_alphanumeric(), "_");
    match is_keyword(&name) {
        true if syn::parse_str::<syn::Ident>(&format!("r#{name}")).is_ok() => {
            format_ident!("r#{name}")
        }
        true => format_ident!("module_{name}"),
        false => format_ident!("{name}"),
    }
}

/// The identifiers, and those that strings have in braces or as paths.
pub(super) fn words(tokens: &TokenStream) -> Words {
    let of_token = |token| match token {
        TokenTree::Ident(own) => Words::from([own.to_string()]),
        TokenTree::Group(group) => words(&group.stream()),
        TokenTree::Literal(text) => text
            .to_string()
            .split(['{', '"'])
            .filter_map(|part| part.split([':', '}']).next())
            .map(str::to_owned)
            .collect(),
        TokenTree::Punct(_) => Words::new(),
    };
    tokens.clone().into_iter().flat_map(of_token).collect()
}

pub(super) fn uses_vocabulary(tokens: &TokenStream) -> bool {
    let text = format!(" {} ", tokens.to_string().replace(['(', '[', '{', '<', '>'], " "));
    let has = |part: String| text.contains(&part);
    ["field", "edge", "index", "mixin", "annotation", "sql", "proto", "api", "schemast"]
        .iter()
        .any(|module| has(format!(" {module} :: ")))
        || ["Field", "Edge", "Index", "Annotation", "MixinRef"]
            .iter()
            .any(|name| has(format!(" {name} ")))
}

/// Each import of a `use`, by the name that it binds, with the first part of its path. A glob binds `*`.
fn leaves(tree: &UseTree, before: &[&Ident]) -> Vec<(String, String, TokenStream)> {
    let leaf = |name: String, own: Option<&Ident>| {
        let first = before.first().copied().or(own).map(Ident::to_string).unwrap_or_default();
        vec![(
            name,
            first,
            if before.is_empty() {
                tree.to_token_stream()
            } else {
                quote::quote!(#(#before::)* { #tree })
            },
        )]
    };
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &[before, &[&path.ident]].concat()),
        UseTree::Group(group) => group.items.iter().flat_map(|tree| leaves(tree, before)).collect(),
        UseTree::Name(name) if name.ident == "self" => {
            leaf(before.last().map(|own| own.to_string()).unwrap_or_default(), None)
        }
        UseTree::Name(name) => leaf(name.ident.to_string(), Some(&name.ident)),
        UseTree::Rename(name) => leaf(name.rename.to_string(), Some(&name.ident)),
        UseTree::Glob(_) => leaf("*".to_owned(), None),
    }
}

/// Those that an item declares.
pub(super) fn names(item: &Item) -> Words {
    let name = match item {
        Item::Use(own) => {
            return leaves(&own.tree, &[]).into_iter().map(|(name, ..)| name).collect();
        }
        Item::Const(own) => Some(&own.ident),
        Item::Enum(own) => Some(&own.ident),
        Item::Fn(own) => Some(&own.sig.ident),
        Item::Macro(own) => own.ident.as_ref(),
        Item::Static(own) => Some(&own.ident),
        Item::Struct(own) => Some(&own.ident),
        Item::Trait(own) => Some(&own.ident),
        Item::Type(own) => Some(&own.ident),
        _ => None,
    };
    name.map(Ident::to_string).into_iter().collect()
}

/// Whether a type may have a name that means something only among these items.
pub(super) fn is_bound(given: &TokenStream, items: &[Item]) -> bool {
    let (own, text) = (words(given), given.to_string());
    let is_absolute = text.contains("::")
        && !own.contains("self")
        && !own.contains("super")
        && !text.contains("crate :: schema");
    let has_glob = || {
        items.iter().any(|item| matches!(item, Item::Use(own) if leaves(&own.tree, &[]).iter().any(|(name, first, _)| name == "*" && first != "schemast")))
    };
    items.iter().any(|item| !names(item).is_disjoint(&own))
        || !is_absolute && (text.contains("::") || has_glob())
}

pub(super) struct Needs {
    words: Words,
    /// The names of the modules, and of all items but imports.
    declared: Words,
}

impl Needs {
    pub(super) fn of<'t>(
        code: impl Iterator<Item = &'t TokenStream>,
        modules: &BTreeMap<Path, Vec<Item>>,
    ) -> Needs {
        let items = modules.values().flatten().filter(|item| !matches!(item, Item::Use(_)));
        let declared = items.flat_map(names).chain(modules.keys().flatten().cloned()).collect();
        let mut needs = Needs { words: code.flat_map(words).collect(), declared };
        loop {
            let count = needs.words.len();
            let found: Words = modules
                .values()
                .flatten()
                .flat_map(|item| needs.part(item))
                .flat_map(|item| words(&item.to_token_stream()))
                .collect();
            needs.words.extend(found);
            if needs.words.len() == count {
                return needs;
            }
        }
    }

    pub(super) fn kept(&self, modules: &BTreeMap<Path, Vec<Item>>) -> BTreeMap<Path, Vec<Item>> {
        let mut kept = BTreeMap::new();
        for (path, items) in modules {
            let own: Vec<Item> = items.iter().flat_map(|item| self.part(item)).collect();
            if !own.is_empty() || path.last().is_none_or(|name| self.words.contains(name)) {
                kept.insert(path.clone(), own);
            }
        }
        kept
    }

    /// What is needed of an item.
    fn part(&self, item: &Item) -> Vec<Item> {
        match item {
            Item::Use(own) => {
                let leaves = leaves(&own.tree, &[])
                    .into_iter()
                    .filter(|(name, first, path)| self.imports(name, first, path));
                let visibility = &own.vis;
                leaves.map(|(.., path)| syn::parse_quote!(#visibility use #path;)).collect()
            }
            Item::Impl(block) => self.implementation(block).map(Item::Impl).into_iter().collect(),
            _ if names(item).is_disjoint(&self.words)
                || uses_vocabulary(&item.to_token_stream()) =>
            {
                Vec::new()
            }
            _ => {
                let mut item = item.clone();
                // A type may be that of a public field of a model.
                if let Item::Struct(syn::ItemStruct { vis, .. })
                | Item::Enum(syn::ItemEnum { vis, .. }) = &mut item
                {
                    *vis = syn::parse_quote!(pub);
                }
                vec![item]
            }
        }
    }

    /// No code names the trait of a method that it calls, nor a glob, so those stay where they can be had.
    fn imports(&self, name: &str, first: &str, path: &TokenStream) -> bool {
        let is_inside = ["self", "super"].contains(&first)
            || self.declared.contains(first)
            || path.to_string().starts_with("crate :: schema");
        let is_at_hand = ["std", "core"].contains(&first) || is_dependency(first);
        first != "schemast"
            && (self.words.contains(name) && name != "_" || is_at_hand || name == "*" && is_inside)
    }

    fn implementation(&self, block: &ItemImpl) -> Option<ItemImpl> {
        let is_needed = |tokens: TokenStream| {
            words(&tokens)
                .iter()
                .any(|word| self.words.contains(word) && self.declared.contains(word))
        };
        let mut block = block.clone();
        let of_trait = block.trait_.as_ref().map(|own| own.0.to_token_stream());
        match of_trait {
            Some(name) if words(&name).iter().any(|word| word == "Schema" || word == "Mixin") => {
                return None;
            }
            Some(name) if is_needed(name.clone()) => return Some(block),
            Some(_) => {}
            None => block.items.retain(|item| !uses_vocabulary(&item.to_token_stream())),
        }
        is_needed(block.self_ty.to_token_stream()).then_some(block)
    }
}
