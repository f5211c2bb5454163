//! Paths as the file system sees them.

use std::path::{Component, Path, PathBuf};

/// The absolute path without links, of a file that need not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let Some((mut real, missing)) = split_at_existing(&absolute) else { return absolute };

    for part in missing.components() {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
        }
    }
    real
}

/// The real path of the longest start that exists, and the rest.
fn split_at_existing(path: &Path) -> Option<(PathBuf, &Path)> {
    for start in path.ancestors() {
        if let Ok(real) = start.canonicalize() {
            return Some((real, path.strip_prefix(start).ok()?));
        }
    }
    None
}
