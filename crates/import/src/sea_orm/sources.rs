//! The Rust files of the entities, and the others of their workspace.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use schemast::{Diagnostic, Error, Result, SourceFile};
use schemast_base::codes;
use schemast_source::files::Files;
use schemast_source::resolve::Library;
use syn::Item;
use syn::ext::IdentExt;

use super::definitions::Candidate;
use super::module::Module;

/// The parser recurses for brackets, and for the operators and calls of one expression.
const MAX_DEPTH: usize = 2000;

/// How many levels of recursion a pair of brackets, or an item, is taken to cost.
const NESTING_COST: usize = 8;

/// SeaORM judges its own types by their spelling, so none of them needs to be resolved.
static SEA_ORM: Library = Library { name: "sea_orm", prelude: &[], has_path: |_| false };

pub(super) struct Sources {
    /// Those of the folder that is imported.
    pub(super) modules: Vec<Module>,
    /// The same files, for the resolver.
    pub(super) files: Files,
    /// By the name of a type, what the workspace has that may define it.
    pub(super) workspace_candidates: RefCell<HashMap<String, Vec<Candidate>>>,
    workspace: OnceCell<Vec<SourceFile>>,
}

impl Sources {
    pub(super) fn read(dir: &Path) -> Result<Sources> {
        let mut modules = Vec::new();
        let mut texts = Vec::new();
        for path in rust_files(dir)? {
            let parts = path.strip_prefix(dir).unwrap_or(&path).iter();
            let name = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
            let source = SourceFile::read(&path)?;

            modules.extend(parse(&source, &name)?);
            texts.push((name, source.text().to_owned()));
        }

        Ok(Sources {
            modules,
            files: Files::new(dir, &SEA_ORM, texts),
            workspace_candidates: RefCell::default(),
            workspace: OnceCell::new(),
        })
    }

    /// The files of the Cargo workspace around the folder, or else of its package.
    pub(super) fn workspace(&self) -> &[SourceFile] {
        self.workspace.get_or_init(|| {
            let Some(root) = workspace_root(&self.files.dir) else { return Vec::new() };
            let paths = rust_files(&root).unwrap_or_default();
            paths.iter().filter_map(|path| SourceFile::read(path).ok()).collect()
        })
    }
}

fn workspace_root(dir: &Path) -> Option<PathBuf> {
    let mut nearest_package = None;
    for folder in dir.canonicalize().ok()?.ancestors() {
        let Ok(manifest) = std::fs::read_to_string(folder.join("Cargo.toml")) else { continue };
        if manifest.contains("[workspace") {
            return Some(folder.to_owned());
        }
        nearest_package.get_or_insert_with(|| folder.to_owned());
    }
    nearest_package
}

fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .map_err(|cause| Error::io("read", folder, cause))?;

    let mut files = Vec::new();
    for entry in entries {
        let name = entry.file_name().to_string_lossy().into_owned();
        let path = entry.path();
        if name.starts_with('.') {
            continue;
        }

        if entry.file_type().is_ok_and(|file_type| file_type.is_dir()) {
            if name != "node_modules" && !path.join("CACHEDIR.TAG").exists() {
                files.extend(rust_files(&path)?);
            }
        } else if name.ends_with(".rs") && path.is_file() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// The file, and the modules inside it but for its tests. `name` is its path within the folder.
pub(super) fn parse(source: &SourceFile, name: &str) -> Result<Vec<Module>> {
    let parts = name.strip_suffix(".rs").unwrap_or(name).split('/');
    let path = parts.filter(|part| !["mod", "lib", "main"].contains(part)).map(str::to_owned);
    let mut modules = vec![Module {
        path: path.collect(),
        file_name: name.to_owned(),
        inline_path: Vec::new(),
        items: parse_items(source)?,
        source: source.clone(),
    }];

    let mut position = 0;
    while let Some(outer) = modules.get(position) {
        let inner: Vec<Module> =
            outer.items.iter().filter_map(|item| inline(outer, item)).collect();
        modules.extend(inner);
        position += 1;
    }
    Ok(modules)
}

/// The module that `item` is, if it is an inline one and not for tests.
fn inline(outer: &Module, item: &Item) -> Option<Module> {
    let Item::Mod(syn::ItemMod { ident, content: Some((_, items)), attrs, .. }) = item else {
        return None;
    };
    let mut attributes = attrs.iter().map(|attribute| attribute.to_token_stream().to_string());
    if attributes.any(|attribute| attribute.replace(' ', "") == "#[cfg(test)]") {
        return None;
    }

    Some(Module {
        path: [&outer.path[..], &[ident.to_string()]].concat(),
        file_name: outer.file_name.clone(),
        inline_path: [&outer.inline_path[..], &[ident.unraw().to_string().into()]].concat(),
        items: items.clone(),
        source: outer.source.clone(),
    })
}

fn parse_items(source: &SourceFile) -> Result<Vec<Item>> {
    let fault = |error: syn::Error| {
        Diagnostic::error(codes::SYNTAX, format!("syntax error: {error}"))
            .at(source.locate(error.span().byte_range()))
    };
    let tokens: TokenStream =
        source.text().parse().map_err(|error: proc_macro2::LexError| fault(error.into()))?;

    if let Some(token) = first_too_deep(tokens.clone(), 0) {
        let fault = Diagnostic::error(codes::LIMIT, "this is nested past the limit");
        return Err(fault.at(source.locate(token.span().byte_range())).into());
    }
    Ok(syn::parse2::<syn::File>(tokens).map_err(fault)?.items)
}

/// The token at which the parser might recurse past the limit, by an estimate that errs upwards.
fn first_too_deep(tokens: TokenStream, outer_depth: usize) -> Option<TokenTree> {
    let mut depth = outer_depth;
    // A comma does not end the list that a `<` or a `|` may have opened.
    let mut open_lists = 0_usize;

    for token in tokens {
        if depth + open_lists > MAX_DEPTH {
            return Some(token);
        }

        match &token {
            TokenTree::Punct(mark) => match mark.as_char() {
                ';' => {
                    depth = outer_depth;
                    open_lists = 0;
                }
                ',' | '#' => depth = outer_depth,
                '<' | '|' => open_lists += 1,
                '>' => {
                    depth += 1;
                    open_lists = open_lists.saturating_sub(1);
                }
                _ => depth += 1,
            },
            TokenTree::Group(group) => {
                if group.delimiter() == Delimiter::Brace {
                    open_lists = 0;
                }
                depth += 1;
                let found = first_too_deep(group.stream(), depth + open_lists + NESTING_COST);
                if found.is_some() {
                    return found;
                }
            }
            // Items follow each other without a separator.
            TokenTree::Ident(word) if starts_item(word) && depth > outer_depth + NESTING_COST => {
                depth -= NESTING_COST;
            }
            TokenTree::Ident(_) | TokenTree::Literal(_) => depth += 1,
        }
    }
    None
}

fn starts_item(word: &syn::Ident) -> bool {
    ["fn", "struct", "enum", "impl", "mod"].iter().any(|keyword| word == keyword)
}
