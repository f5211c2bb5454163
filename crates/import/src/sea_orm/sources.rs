//! The Rust files of the entities, and those of their workspace that define the types of columns.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use schemast::{Diagnostic, Error, Location, Result, SourceFile};
use schemast_base::codes;
use syn::spanned::Spanned;
use syn::{Item, UseTree};

use super::attributes::{derives, inside};

/// The parser recurses for brackets, and for the operators and calls of one expression.
const MAX_DEPTH: usize = 2000;

pub(super) struct Module {
    /// From the folder that is imported.
    pub(super) path: Vec<String>,
    pub(super) items: Vec<Item>,
    source: SourceFile,
}

pub(super) struct Sources {
    pub(super) modules: Vec<Module>,
    dir: PathBuf,
    workspace: OnceCell<Vec<Rc<SourceFile>>>,
}

impl Module {
    pub(super) fn locate(&self, syntax: &impl Spanned) -> Location {
        self.source.locate(syntax.span().byte_range())
    }

    /// The path that a `use` here gives this name to.
    pub(super) fn used(&self, name: &str) -> Option<Vec<String>> {
        fn find(tree: &UseTree, name: &str) -> Option<Vec<String>> {
            match tree {
                UseTree::Path(own) => {
                    Some([vec![own.ident.to_string()], find(&own.tree, name)?].concat())
                }
                UseTree::Name(own) if own.ident == name => Some(vec![name.to_owned()]),
                UseTree::Rename(own) if own.rename == name => Some(vec![own.ident.to_string()]),
                UseTree::Group(own) => own.items.iter().find_map(|tree| find(tree, name)),
                _ => None,
            }
        }
        self.items
            .iter()
            .find_map(|item| if let Item::Use(own) = item { find(&own.tree, name) } else { None })
    }

    /// What `function` of an `impl` of this trait gives, for each such `impl`.
    pub(super) fn results<'m>(
        &'m self,
        trait_name: &'m str,
        function: &'m str,
    ) -> impl Iterator<Item = (&'m syn::ItemImpl, &'m syn::Expr)> {
        let blocks = self
            .items
            .iter()
            .filter_map(|item| if let Item::Impl(own) = item { Some(own) } else { None });
        blocks
            .filter(move |own| {
                own.trait_
                    .as_ref()
                    .and_then(|(path, _)| path.segments.last())
                    .is_some_and(|last| last.ident == trait_name)
            })
            .filter_map(move |block| {
                block.items.iter().find_map(|item| match item {
                    syn::ImplItem::Fn(own)
                        if own.sig.ident == function
                            && let Some(syn::Stmt::Expr(result, None)) = own.block.stmts.last() =>
                    {
                        Some((block, result))
                    }
                    _ => None,
                })
            })
    }

    pub(super) fn enumeration(&self, name: &str) -> Option<&syn::ItemEnum> {
        self.items.iter().find_map(|item| {
            if let Item::Enum(own) = item
                && own.ident == name
            {
                Some(own)
            } else {
                None
            }
        })
    }

    fn definition(&self, name: &str) -> Option<Item> {
        let is_column = |attributes: &[syn::Attribute]| {
            ["DeriveActiveEnum", "FromJsonQueryResult", "DeriveValueType"]
                .iter()
                .any(|name| derives(attributes, name))
        };
        let is_it = |item: &&Item| match item {
            Item::Enum(own) => own.ident == name && is_column(&own.attrs),
            Item::Struct(own) => own.ident == name && is_column(&own.attrs),
            Item::Type(own) => own.ident == name,
            _ => false,
        };
        let derived = || self.enumeration(name.strip_suffix("Discriminants")?).map(discriminants);
        self.items.iter().find(is_it).cloned().or_else(|| derived().filter(|own| is_column(&own.attrs)).map(Item::Enum)).or_else(|| {
            let is_for_it = |block: &syn::ItemImpl| matches!(&*block.self_ty, syn::Type::Path(own) if own.path.is_ident(name));
            Some(of_column_type(&self.results("ValueType", "column_type").find(|(block, _)| is_for_it(block))?.1.to_token_stream()))
        })
    }

    fn macros(&self) -> impl Iterator<Item = &syn::ItemMacro> {
        self.items
            .iter()
            .filter_map(|item| if let Item::Macro(own) = item { Some(own) } else { None })
    }

    /// Of a type that a macro of this module implements `ValueType` for.
    fn by_macro(&self, name: &str) -> Option<Item> {
        let calls = self.macros().filter(|own| {
            own.ident.is_none()
                && own.mac.tokens.clone().into_iter().any(|token| token.to_string() == name)
        });
        calls
            .filter_map(|call| call.mac.path.get_ident())
            .find_map(|called| self.column_type_in(called.to_token_stream(), &mut HashSet::new()))
            .map(|body| of_column_type(&body))
    }

    /// The body of the first `column_type` function in these tokens, or in the macros that they name.
    fn column_type_in(
        &self,
        tokens: TokenStream,
        seen: &mut HashSet<String>,
    ) -> Option<TokenStream> {
        let tokens: Vec<_> = tokens.into_iter().collect();
        tokens.iter().enumerate().find_map(|(at, token)| match token {
            TokenTree::Group(own) => self.column_type_in(own.stream(), seen),
            TokenTree::Ident(word) if word == "column_type" => {
                tokens[at..].iter().find_map(|token| {
                    if let TokenTree::Group(body) = token
                        && body.delimiter() == Delimiter::Brace
                    {
                        Some(body.stream())
                    } else {
                        None
                    }
                })
            }
            TokenTree::Ident(word) if seen.insert(word.to_string()) => self.column_type_in(
                self.macros().find(|own| own.ident.as_ref() == Some(word))?.mac.tokens.clone(),
                seen,
            ),
            _ => None,
        })
    }
}

/// A definition that says the same as a `column_type` function with this body.
fn of_column_type(body: &TokenStream) -> Item {
    let text = body.to_string();
    syn::parse_quote!(
        #[sea_orm(column_type = #text)]
        struct Own;
    )
}

/// The enum that strum derives, as far as its attributes go.
fn discriminants(own: &syn::ItemEnum) -> syn::ItemEnum {
    let passed_on = |attributes: &mut Vec<syn::Attribute>| {
        let lists = attributes
            .iter()
            .filter(|own| own.path().is_ident("strum_discriminants"))
            .flat_map(|own| inside(&own.meta));
        *attributes = lists.map(|meta| syn::parse_quote!(#[#meta])).collect();
    };
    let mut derived = own.clone();
    passed_on(&mut derived.attrs);
    derived.variants.iter_mut().for_each(|variant| passed_on(&mut variant.attrs));
    derived
}

impl Sources {
    pub(super) fn read(dir: &Path) -> Result<Sources> {
        let mut modules = Vec::new();
        for file in rust_files(dir)? {
            let inside = file.strip_prefix(dir).unwrap_or(&file).with_extension("");
            let path = inside
                .iter()
                .map(|part| part.to_string_lossy().into_owned())
                .filter(|part| !["mod", "lib", "main"].contains(&part.as_str()));
            modules.extend(parse(&SourceFile::read(&file)?, path.collect())?);
        }
        Ok(Sources { modules, dir: dir.to_owned(), workspace: OnceCell::new() })
    }

    /// Of a type that a column can have. There is none if the workspace has several that differ.
    pub(super) fn definition(&self, name: &str, from: &Module) -> Option<Item> {
        let name =
            from.used(name).and_then(|mut path| path.pop()).unwrap_or_else(|| name.to_owned());
        let only = |all: Vec<Item>| {
            all.first().cloned().filter(|first| {
                all.iter()
                    .all(|own| quote::quote!(#own).to_string() == quote::quote!(#first).to_string())
            })
        };
        let near: Vec<Item> = self
            .modules
            .iter()
            .filter_map(|module| module.definition(&name).or_else(|| module.by_macro(&name)))
            .collect();
        let far = || {
            let mentions = |source: &&Rc<SourceFile>| {
                let (text, name) = (source.text(), name.trim_end_matches("Discriminants"));
                ["enum", "struct", "type"]
                    .iter()
                    .any(|word| text.contains(&format!("{word} {name}")))
                    || text.contains("column_type") && text.contains(name)
            };
            let modules = self
                .workspace()
                .iter()
                .filter(mentions)
                .filter_map(|source| parse(source, Vec::new()).ok())
                .flatten();
            modules
                .filter_map(|module| module.definition(&name).or_else(|| module.by_macro(&name)))
                .collect()
        };
        from.definition(&name).or_else(|| only(if near.is_empty() { far() } else { near }))
    }

    fn workspace(&self) -> &[Rc<SourceFile>] {
        self.workspace.get_or_init(|| {
            let full = self.dir.canonicalize().unwrap_or_default();
            let manifests: Vec<_> = full
                .ancestors()
                .filter_map(|folder| {
                    Some((folder, std::fs::read_to_string(folder.join("Cargo.toml")).ok()?))
                })
                .collect();
            let root = manifests
                .iter()
                .find(|(_, text)| text.contains("[workspace"))
                .or(manifests.first());
            let files = root.and_then(|(folder, _)| rust_files(folder).ok()).unwrap_or_default();
            files.iter().filter_map(|file| SourceFile::read(file).ok()).map(Rc::new).collect()
        })
    }
}

fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .map_err(|cause| Error::io("read", folder, cause))?;
    let mut files = Vec::new();
    for entry in entries {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        match entry.file_type().is_ok_and(|own| own.is_dir()) {
            _ if name.starts_with('.') => {}
            true if name != "node_modules" && !path.join("CACHEDIR.TAG").exists() => {
                files.extend(rust_files(&path)?)
            }
            false if name.ends_with(".rs") && path.is_file() => files.push(path),
            _ => {}
        }
    }
    files.sort();
    Ok(files)
}

/// The file, and the modules inside it but for its tests.
fn parse(source: &SourceFile, path: Vec<String>) -> Result<Vec<Module>> {
    let fault = |error: syn::Error| {
        Diagnostic::error(codes::SYNTAX, format!("syntax error: {error}"))
            .at(source.locate(error.span().byte_range()))
    };
    let tokens: TokenStream =
        source.text().parse().map_err(|error: proc_macro2::LexError| fault(error.into()))?;
    if let Some(token) = too_deep(tokens.clone(), 0) {
        return Err(Diagnostic::error(codes::LIMIT, "this is nested past the limit")
            .at(source.locate(token.span().byte_range()))
            .into());
    }
    let (mut open, mut modules) =
        (vec![(path, syn::parse2::<syn::File>(tokens).map_err(fault)?.items)], Vec::new());
    while let Some((path, items)) = open.pop() {
        for item in &items {
            let is_for_tests = |own: &syn::Attribute| {
                quote::quote!(#own).to_string().replace(' ', "") == "#[cfg(test)]"
            };
            if let Item::Mod(syn::ItemMod { ident, content: Some((_, inner)), attrs, .. }) = item
                && !attrs.iter().any(is_for_tests)
            {
                open.insert(0, ([&path[..], &[ident.to_string()]].concat(), inner.clone()));
            }
        }
        modules.push(Module { path, items, source: source.clone() });
    }
    Ok(modules)
}

fn too_deep(tokens: TokenStream, outer: usize) -> Option<TokenTree> {
    let (mut depth, mut angles) = (outer, 0_usize);
    tokens.into_iter().find_map(|token| {
        match &token {
            _ if depth + angles > MAX_DEPTH => return Some(token),
            TokenTree::Punct(mark) => match mark.as_char() {
                ';' => (depth, angles) = (outer, 0),
                ',' | '#' => depth = outer,
                '<' | '|' => angles += 1,
                '>' => (depth, angles) = (depth + 1, angles.saturating_sub(1)),
                _ => depth += 1,
            },
            TokenTree::Group(group) => {
                angles *= usize::from(group.delimiter() != Delimiter::Brace);
                depth += 1;
                return too_deep(group.stream(), depth + angles + 8);
            }
            TokenTree::Ident(word)
                if ["fn", "struct", "enum", "impl", "mod"].iter().any(|own| word == own)
                    && depth > outer + 8 =>
            {
                depth -= 8
            }
            _ => depth += 1,
        }
        None
    })
}
