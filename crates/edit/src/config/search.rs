//! Looking for the model of a project where no `schemast.toml` says where it is. All paths are absolute.

use std::collections::VecDeque;
use std::fs;
use std::io::Read as _;
use std::path::{Path, PathBuf};

use super::model_folders::{
    directories_of, has_root_module, implementing_types, is_foreign_folder, top_module,
    uses_vocabulary,
};
use super::{DEFAULT_DIR, FILE_NAME};
use crate::Context;

/// A search ends after so many folders, the nearest first.
const MAX_FOLDERS: usize = 10_000;

/// So much of a file is enough to see that it has types.
const MAX_BYTES: u64 = 1 << 20;

/// What a search comes upon.
pub(super) enum Find {
    /// A `schemast.toml`.
    Config(PathBuf),
    /// A schema directory.
    Directory(PathBuf),
}

/// `here` and the folders above it that may belong to its project, up to the top of the repository.
pub(super) fn project_folders(here: &Path) -> Vec<&Path> {
    let mut folders = Vec::new();
    for folder in here.ancestors() {
        if holds_many_projects(folder) {
            break;
        }
        folders.push(folder);
        if folder.join(".git").exists() {
            break;
        }
    }
    folders
}

/// Whether it is the root, a home directory, or a place for temporary or built files.
fn holds_many_projects(folder: &Path) -> bool {
    let mut shared = std::env::home_dir().into_iter().chain([std::env::temp_dir()]);
    folder.parent().is_none()
        || shared.any(|shared| shared.canonicalize().is_ok_and(|shared| shared == folder))
        || folder.join("CACHEDIR.TAG").exists()
        || is_sticky(folder)
}

/// Such a folder, as `/tmp` is, has the files of all users.
#[cfg(unix)]
fn is_sticky(folder: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt as _;
    folder.metadata().is_ok_and(|metadata| metadata.permissions().mode() & 0o1000 != 0)
}

#[cfg(not(unix))]
fn is_sticky(_: &Path) -> bool {
    false
}

/// The model that `folder` has in one of the usual places, or that it is a part of.
pub(super) fn model_at(folder: &Path) -> Option<PathBuf> {
    let usual_places = [folder.join(DEFAULT_DIR), folder.join("src").join(DEFAULT_DIR)];
    if let Some(dir) = usual_places.into_iter().find(|dir| has_model(dir)) {
        return Some(dir);
    }

    if !has_root_module(folder, &Path::is_file) {
        return None;
    }
    below(top_module(folder, &Path::is_file)).into_iter().find_map(|find| match find {
        Find::Directory(dir) if folder.starts_with(&dir) => Some(dir),
        _ => None,
    })
}

/// Whether `dir` has code that uses the vocabulary, or is a module that is waiting for such code.
pub(super) fn has_model(dir: &Path) -> bool {
    let root = dir.join("mod.rs");
    let is_remark = |line: &str| line.trim().is_empty() || line.starts_with("//");
    if root.is_file() && start_of(&root).lines().all(is_remark) {
        return true;
    }

    if uses_vocabulary(&start_of(&dir.with_added_extension("rs"))) {
        return true;
    }
    let mut files = Walk::new(dir).flat_map(|listing| listing.rust_files);
    files.any(|file| uses_vocabulary(&start_of(&file)))
}

/// The models in `top` and below it. Those in the folder of another `schemast.toml` are left to that.
pub(super) fn below(top: &Path) -> Vec<Find> {
    let mut configured: Vec<PathBuf> = Vec::new();
    let mut type_files = Vec::new();
    for Listing { folder, rust_files } in Walk::new(top) {
        if configured.iter().any(|above| folder.starts_with(above)) {
            continue;
        }
        if folder != top && folder.join(FILE_NAME).is_file() {
            configured.push(folder);
        } else {
            type_files.extend(files_with_types(&folder, rust_files));
        }
    }

    let configs = configured.into_iter().map(|folder| Find::Config(folder.join(FILE_NAME)));
    let mut directories = directories_of(&type_files, &Path::is_file);
    // What looked like a type may have been in a string, or be of another trait.
    directories.retain(|dir| Context::may_have_types_at(dir));
    configs.chain(directories.into_iter().map(Find::Directory)).collect()
}

/// A file may have the vocabulary from a neighbour or from its module, by `use super::*`.
fn files_with_types(folder: &Path, rust_files: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut sees_vocabulary = uses_vocabulary(&start_of(&folder.with_added_extension("rs")));
    let mut found = Vec::new();
    for file in rust_files {
        let code = start_of(&file);
        sees_vocabulary |= uses_vocabulary(&code);
        if implementing_types(&code).next().is_some() {
            found.push(file);
        }
    }
    if sees_vocabulary { found } else { Vec::new() }
}

/// Empty for what is no file or cannot be read, since that is no sign of a model.
pub(crate) fn start_of(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file()
        && let Ok(file) = fs::File::open(path)
    {
        let _ = file.take(MAX_BYTES).read_to_end(&mut bytes);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The project's own folders, the nearest first. It follows no link to a folder.
struct Walk {
    waiting: VecDeque<PathBuf>,
    visited: usize,
}

struct Listing {
    folder: PathBuf,
    rust_files: Vec<PathBuf>,
}

impl Walk {
    fn new(top: &Path) -> Walk {
        Walk { waiting: VecDeque::from([top.to_owned()]), visited: 0 }
    }
}

impl Iterator for Walk {
    type Item = Listing;

    fn next(&mut self) -> Option<Listing> {
        if self.visited == MAX_FOLDERS {
            return None;
        }
        self.visited += 1;
        let folder = self.waiting.pop_front()?;

        let mut rust_files = Vec::new();
        let mut subfolders = Vec::new();
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                subfolders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                rust_files.push(path);
            }
        }

        subfolders.retain(|subfolder| is_own_folder(subfolder));
        subfolders.sort();
        self.waiting.extend(subfolders);
        Some(Listing { folder, rust_files })
    }
}

/// A submodule, whose `.git` is a file, is a part of the project. Another clone is not.
fn is_own_folder(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let git = folder.join(".git");
    let is_other_checkout = git.is_dir() || start_of(&git).contains("/worktrees/");
    !is_foreign_folder(&name) && !is_other_checkout && !folder.join("CACHEDIR.TAG").exists()
}
