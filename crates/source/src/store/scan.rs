//! Finding and reading the Rust files of a directory.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use schemast_base::{Error, Result, workers};

use schemast_base::encoding::{decode_rust, read_limited};

/// Each file's path within `dir`, with `/` between its parts, and its text.
pub fn scan(dir: &Path) -> Result<Vec<(String, String)>> {
    let mut names = find(dir)?;
    let has_root = ["mod.rs", "lib.rs", "main.rs"].iter().any(|root| names.contains(*root));
    names.extend(sibling_module(dir).filter(|name| !has_root && dir.join(name).is_file()));
    let wanted = names.iter().filter(|name| is_schema_file(name, |other| names.contains(other)));
    let wanted: Vec<&String> = wanted.collect();
    let texts = workers::map(&wanted, |name| read(&dir.join(name)));
    Ok(wanted.into_iter().cloned().zip(Error::collect(texts)?).collect())
}

/// What a directory that does not exist yet has: the file of its module, if that is beside it.
pub fn scan_absent(dir: &Path) -> Result<Vec<(String, String)>> {
    let name = format!("{}.rs", dir.file_name().unwrap_or_default().to_string_lossy());
    let path = dir.with_file_name(&name);
    Ok(if path.is_file() { vec![(format!("../{name}"), read(&path)?)] } else { Vec::new() })
}

/// `../schema.rs` for the directory `schema`: where its module is when it has no `mod.rs`.
pub fn sibling_module(dir: &Path) -> Option<String> {
    Some(format!("../{}.rs", dir.canonicalize().ok()?.file_name()?.to_str()?))
}

fn read(path: &Path) -> Result<String> {
    let file = fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    decode_rust(read_limited(file, path, size)?, path)
}

/// Visits each file and folder once, by its own name rather than by a link where it can.
fn find(dir: &Path) -> Result<BTreeSet<String>> {
    let root = dir.canonicalize().map_err(|cause| Error::io("read", dir, cause))?;
    let mut found = BTreeSet::new();
    let mut seen: HashSet<PathBuf> = root.ancestors().map(Path::to_owned).collect();
    let mut folders = vec![(String::new(), root)];
    let mut links: VecDeque<String> = VecDeque::new();
    loop {
        let mut next = Vec::new();
        if let Some((folder, real)) = folders.pop() {
            let unreadable = |cause| Error::io("read", &dir.join(&folder), cause);
            let mut new_links = Vec::new();
            for entry in fs::read_dir(&real).map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                let name = entry.file_name().to_string_lossy().into_owned();
                match entry.file_type().map_err(unreadable)? {
                    _ if name.starts_with('.') => {}
                    kind if kind.is_symlink() => new_links.push(format!("{folder}{name}")),
                    kind => next.push((format!("{folder}{name}"), entry.path(), kind)),
                }
            }
            new_links.sort();
            links.extend(new_links);
        } else if let Some(name) = links.pop_front() {
            // A link that dangles or loops leads to nothing that could be read.
            let Ok(real) = dir.join(&name).canonicalize() else { continue };
            let Ok(metadata) = real.metadata() else { continue };
            next.push((name, real, metadata.file_type()));
        } else {
            return Ok(found);
        }
        for (name, real, kind) in next {
            if kind.is_dir() && !real.join("CACHEDIR.TAG").exists() && seen.insert(real.clone()) {
                folders.push((name + "/", real));
            } else if kind.is_file() && name.ends_with(".rs") && seen.insert(real) {
                found.insert(name);
            }
        }
    }
}

/// Whether `path` is a Rust file that is neither hidden nor a copy that an editor, a file manager
/// or a merge tool left beside a file for which `exists` holds.
pub fn is_schema_file(path: &str, exists: impl Fn(&str) -> bool) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    let folder = &path[..path.len() - name.len()];
    let Some(stem) = name.strip_suffix(".rs") else { return false };
    let marks = [" ", ".", "~", "(", "_BACKUP_", "_BASE_", "_LOCAL_", "_REMOTE_", "_flymake"];
    let marked = marks.iter().filter_map(|mark| stem.split_once(mark)).map(|(start, _)| start);
    let prefixed = ["flycheck_", "Copy of "].into_iter().filter_map(|mark| stem.strip_prefix(mark));
    let is_hidden = path.split('/').any(|part| part.starts_with('.') && part != "..");
    !is_hidden && !marked.chain(prefixed).any(|original| exists(&format!("{folder}{original}.rs")))
}
