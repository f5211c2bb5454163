//! Telling the directory of a model from other folders, without parsing anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::DEFAULT_DIR;

/// The files that can be the root module of their folder.
const ROOT_FILES: [&str; 3] = ["mod.rs", "lib.rs", "main.rs"];

/// Folders of what was built, what others wrote and what serves as a sample. A model in one of them is
/// not that of the project.
const FOREIGN_FOLDERS: [&str; 8] =
    ["benches", "examples", "fixtures", "node_modules", "target", "testdata", "tests", "vendor"];

pub(crate) fn is_foreign_folder(name: &str) -> bool {
    name.starts_with('.') || FOREIGN_FOLDERS.contains(&name)
}

/// The names after `impl Schema for` and `impl Mixin for` at the starts of lines.
pub(crate) fn implementing_types(code: &str) -> impl Iterator<Item = &str> {
    code.lines().filter_map(|line| {
        let (trait_path, rest) = line.trim_start().strip_prefix("impl ")?.split_once(" for ")?;
        let trait_name = trait_path.rsplit("::").next()?;
        let type_name = rest.split([' ', '{']).next()?;
        matches!(trait_name, "Schema" | "Mixin").then_some(type_name)
    })
}

/// Other crates have traits of those names too.
pub(crate) fn uses_vocabulary(code: &str) -> bool {
    code.lines().any(|line| line.contains("schemast::") && !line.trim_start().starts_with("//"))
}

/// The schema directories that hold these files, each of which declares a type.
pub(crate) fn directories_of(
    type_files: &[PathBuf],
    is_file: &dyn Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    let mut directories = BTreeSet::new();
    // The types of one tree of modules are one model, in the deepest folder that has them all.
    let mut by_top_module: BTreeMap<&Path, &Path> = BTreeMap::new();

    for file in type_files {
        let Some(folder) = file.parent() else { continue };
        let top = top_module(folder, is_file);
        let mut modules = folder.ancestors().take_while(|module| module.starts_with(top));

        if let Some(usual) = modules.find(|module| module.ends_with(DEFAULT_DIR)) {
            directories.insert(usual.to_owned());
        } else if file.file_stem().is_some_and(|stem| stem == DEFAULT_DIR) {
            directories.insert(file.with_extension(""));
        } else if has_root_module(top, is_file) {
            let shared = by_top_module.entry(top).or_insert(folder);
            *shared = shared.ancestors().find(|above| folder.starts_with(above)).unwrap_or(top);
        }
    }
    directories.extend(by_top_module.into_values().map(Path::to_owned));

    // A directory has all that is below it.
    let mut outermost: Vec<PathBuf> = Vec::new();
    for directory in directories {
        if !outermost.iter().any(|outer| directory.starts_with(outer)) {
            outermost.push(directory);
        }
    }
    outermost
}

/// The highest folder, from `folder` upward, that is a module below the root of its crate.
pub(super) fn top_module<'p>(folder: &'p Path, is_file: &dyn Fn(&Path) -> bool) -> &'p Path {
    let modules_above = folder.ancestors().skip(1).take_while(|above| is_module(above, is_file));
    modules_above.last().unwrap_or(folder)
}

fn is_module(folder: &Path, is_file: &dyn Fn(&Path) -> bool) -> bool {
    is_file(&folder.join("mod.rs")) || is_file(&folder.with_added_extension("rs"))
}

pub(super) fn has_root_module(folder: &Path, is_file: &dyn Fn(&Path) -> bool) -> bool {
    is_module(folder, is_file) || ROOT_FILES.iter().any(|root| is_file(&folder.join(root)))
}
