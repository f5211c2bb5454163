//! Finds the crate that has a directory as a module, by following the `mod` lines from each file that
//! may be its root.

use std::path::{Path, PathBuf};

use schemast_base::{Location, Source};

use crate::store::read_rust;
use crate::syntax::{self, Ident, ItemKind, Tree, Visibility};

/// The way from the root of a crate to a directory.
pub(super) struct Descent {
    pub(super) root_file: PathBuf,
    /// The path of the directory's module, without `crate`.
    pub(super) module: Vec<Ident>,
    /// Whether each module on the way is `pub`.
    pub(super) is_public: bool,
    /// Where the directory's module is, if it is written out in the file above.
    pub(super) inline_module: Option<Location>,
}

/// `dir` is absolute and has no links. `listed_roots` are the first files of the package's targets.
pub(super) fn find(dir: &Path, listed_roots: &[PathBuf]) -> Option<Descent> {
    for folder in dir.ancestors().skip(1) {
        let usual = ["lib.rs", "main.rs"].map(|name| folder.join(name));
        let listed = listed_roots.iter().filter(|file| file.parent() == Some(folder));
        if let Some(descent) = listed.chain(&usual).find_map(|root_file| descend(root_file, dir)) {
            return Some(descent);
        }
    }
    None
}

fn descend(root_file: &Path, dir: &Path) -> Option<Descent> {
    let mut folder = root_file.parent()?.to_owned();
    let names = dir.strip_prefix(&folder).ok()?.iter().map(|name| name.to_str().map(Ident::from));
    let module: Vec<Ident> = names.collect::<Option<_>>()?;
    let mut descent = Descent {
        root_file: root_file.to_owned(),
        module: module.clone(),
        is_public: true,
        inline_module: None,
    };

    let (mut source, mut tree) = parse(root_file)?;
    // The path from the top of the present file.
    let mut inline_path = Vec::new();
    for (depth, name) in module.iter().enumerate() {
        let scope = &tree.scopes[tree.scope_of_module(&inline_path)?];
        let line = scope.items_named(name).find(|item| !item.kind.is_value());
        folder.push(name.as_str());
        descent.inline_module = None;

        match line.map(|item| (item, &item.kind)) {
            Some((item, ItemKind::InlineModule)) => {
                descent.is_public &= item.visibility == Visibility::Public;
                descent.inline_module = Some(source.locate(item.name.span));
                inline_path.push(name.clone());
                continue;
            }
            Some((item, ItemKind::FileModule { has_path: false })) => {
                descent.is_public &= item.visibility == Visibility::Public;
            }
            Some(_) => return None,
            // As in `cfg_if! { .. mod schema; .. }`.
            None => {
                let line = format!("mod {name};");
                let code = scope
                    .macros
                    .iter()
                    .map(|span| span.of(&source.text))
                    .find(|code| code.contains(&line))?;
                descent.is_public &= code.contains(&format!("pub {line}"));
            }
        }

        if depth + 1 < module.len() {
            (source, tree) = parse(&folder.join("mod.rs"))
                .or_else(|| parse(&folder.with_added_extension("rs")))?;
            inline_path.clear();
        }
    }
    Some(descent)
}

pub(super) fn parse(path: &Path) -> Option<(std::sync::Arc<Source>, Tree)> {
    let source = Source::new(path, read_rust(path).ok()?);
    let tree = syntax::parse(&source).ok()?;
    Some((source, tree))
}
