//! Finds what says how a type of the application's own is stored.

use std::collections::HashSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Item, ItemEnum};

use super::attributes::{arguments, derives};
use super::module::{Module, result_of};
use super::paths::Destination;
use super::sources::{self, Sources};

/// What strum appends to the name of an enum for the one that it derives.
const DISCRIMINANTS: &str = "Discriminants";

pub(super) struct Definition<'s> {
    /// An alias, or a struct or an enum with the attributes that tell its column type.
    pub(super) item: Item,
    /// The module that has it, if that is in the folder that is imported.
    pub(super) home: Option<&'s Module>,
}

/// A definition that was found by its name alone.
#[derive(Clone)]
pub(super) struct Candidate {
    item: Item,
    /// Whether its module declares a type of the name, and does not just implement a trait for one.
    is_declared_there: bool,
}

impl Sources {
    /// The definition of the type that `path` names in `from`.
    pub(super) fn definition<'s>(
        &'s self,
        path: &[String],
        from: &'s Module,
    ) -> Option<Definition<'s>> {
        let destination = self.follow_type(from, path);
        let (name, qualifier) = destination.names.split_last()?;

        // The resolver does not see a type that a macro or a derive makes.
        let is_bare = qualifier.is_empty() && path.len() == 1;
        let home = destination.module.or(is_bare.then_some(from));
        if let Some(item) = home.and_then(|home| home.definition(name)) {
            return Some(Definition { item, home });
        }
        self.definition_by_name(&destination)
    }

    /// Looks in the folder, and then in its workspace. There is none if several differ.
    fn definition_by_name(&self, destination: &Destination<'_>) -> Option<Definition<'_>> {
        let (name, qualifier) = destination.names.split_last()?;
        // Where the type itself was found, another declaration of its name is a namesake.
        let may_be_it =
            |candidate: &Candidate| destination.module.is_none() || !candidate.is_declared_there;

        let mut found = Vec::new();
        for module in &self.modules {
            if let Some(candidate) = module.candidate(name).filter(may_be_it) {
                found.push(Definition { item: candidate.item, home: Some(module) });
            }
        }

        let is_in_named_module = |definition: &Definition<'_>| {
            let home_name = definition.home.and_then(|home| home.path.last());
            home_name.is_some() && home_name == qualifier.last()
        };
        if found.iter().any(is_in_named_module) {
            found.retain(is_in_named_module);
        }

        if found.is_empty() {
            for candidate in self.candidates_in_workspace(name).into_iter().filter(may_be_it) {
                found.push(Definition { item: candidate.item, home: None });
            }
        }

        let texts = found.iter().map(|definition| definition.item.to_token_stream().to_string());
        if texts.collect::<HashSet<_>>().len() > 1 {
            return None;
        }
        found.into_iter().next()
    }

    fn candidates_in_workspace(&self, name: &str) -> Vec<Candidate> {
        let mut known = self.workspace_candidates.borrow_mut();
        let candidates = known.entry(name.to_owned()).or_insert_with(|| {
            let mut candidates = Vec::new();
            for file in self.workspace().iter().filter(|file| may_define(file.text(), name)) {
                let modules = sources::parse(file, "").unwrap_or_default();
                candidates.extend(modules.iter().filter_map(|module| module.candidate(name)));
            }
            candidates
        });
        candidates.clone()
    }
}

/// Whether a file is worth parsing for the type `name`.
fn may_define(text: &str, name: &str) -> bool {
    let name = name.trim_end_matches(DISCRIMINANTS);
    let keywords = ["enum", "struct", "type"];
    keywords.iter().any(|keyword| text.contains(&format!("{keyword} {name}")))
        || (text.contains("column_type") && text.contains(name))
}

impl Module {
    fn candidate(&self, name: &str) -> Option<Candidate> {
        let item = self.definition(name).or_else(|| self.definition_by_macro(name))?;
        let is_declared_there = self.items.iter().any(|item| declares(item, name));
        Some(Candidate { item, is_declared_there })
    }

    fn definition(&self, name: &str) -> Option<Item> {
        if let Some(item) = self.items.iter().find(|item| declares(item, name) && is_stored(item)) {
            return Some(item.clone());
        }

        if let Some(stem) = name.strip_suffix(DISCRIMINANTS)
            && let Some(enumeration) = self.enumeration(stem)
        {
            let derived = Item::Enum(discriminants(enumeration));
            if is_stored(&derived) {
                return Some(derived);
            }
        }

        self.impls_of("ValueType").find_map(|block| {
            let syn::Type::Path(self_type) = &*block.self_ty else { return None };
            let result = result_of(block, "column_type")?;
            self_type.path.is_ident(name).then(|| with_column_type(&result.to_token_stream()))
        })
    }

    /// Of a type that a macro of this module implements `ValueType` for.
    fn definition_by_macro(&self, name: &str) -> Option<Item> {
        for call in self.macros().filter(|item| item.ident.is_none()) {
            let mut arguments = call.mac.tokens.clone().into_iter();
            if arguments.any(|token| token.to_string() == name)
                && let Some(called) = call.mac.path.get_ident()
                && let Some(body) =
                    self.column_type_in(called.to_token_stream(), &mut HashSet::new())
            {
                return Some(with_column_type(&body));
            }
        }
        None
    }

    /// The body of the first `column_type` function in these tokens, or in the macros that they name.
    fn column_type_in(
        &self,
        tokens: TokenStream,
        seen_words: &mut HashSet<String>,
    ) -> Option<TokenStream> {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        tokens.iter().enumerate().find_map(|(position, token)| match token {
            TokenTree::Group(group) => self.column_type_in(group.stream(), seen_words),
            TokenTree::Ident(word) if word == "column_type" => first_block(&tokens[position..]),
            TokenTree::Ident(word) if seen_words.insert(word.to_string()) => {
                let definition = self.macros().find(|item| item.ident.as_ref() == Some(word))?;
                self.column_type_in(definition.mac.tokens.clone(), seen_words)
            }
            _ => None,
        })
    }
}

fn declares(item: &Item, name: &str) -> bool {
    match item {
        Item::Enum(enumeration) => enumeration.ident == name,
        Item::Struct(structure) => structure.ident == name,
        Item::Type(alias) => alias.ident == name,
        _ => false,
    }
}

/// Whether the item itself says how it is stored.
fn is_stored(item: &Item) -> bool {
    match item {
        Item::Enum(ItemEnum { attrs, .. }) | Item::Struct(syn::ItemStruct { attrs, .. }) => {
            let known = ["DeriveActiveEnum", "FromJsonQueryResult", "DeriveValueType"];
            known.iter().any(|derive| derives(attrs, derive))
        }
        Item::Type(_) => true,
        _ => false,
    }
}

/// What is between the first braces.
fn first_block(tokens: &[TokenTree]) -> Option<TokenStream> {
    tokens.iter().find_map(|token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group.stream()),
        _ => None,
    })
}

/// A definition that says the same as a `column_type` function with this body.
fn with_column_type(body: &TokenStream) -> Item {
    let text = body.to_string();
    syn::parse_quote!(
        #[sea_orm(column_type = #text)]
        struct Stored;
    )
}

/// The enum that strum derives, as far as its attributes go.
fn discriminants(original: &ItemEnum) -> ItemEnum {
    let mut derived = original.clone();
    derived.attrs = passed_to_discriminants(&derived.attrs);
    for variant in &mut derived.variants {
        variant.attrs = passed_to_discriminants(&variant.attrs);
    }
    derived
}

fn passed_to_discriminants(attributes: &[Attribute]) -> Vec<Attribute> {
    let mut passed = Vec::new();
    for attribute in attributes {
        if attribute.path().is_ident("strum_discriminants") {
            for meta in arguments(&attribute.meta) {
                passed.push(syn::parse_quote!(#[#meta]));
            }
        }
    }
    passed
}
