//! Finding and reading the Rust files of a directory.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{fs, io};

use schemast_base::encoding::{decode_rust, read_limited};
use schemast_base::{Error, Result, workers};

/// What editors, file managers and merge tools put after the name of a file to name its copy.
const COPY_MARKS: [&str; 9] =
    [" ", ".", "~", "(", "_BACKUP_", "_BASE_", "_LOCAL_", "_REMOTE_", "_flymake"];

/// What they put before it.
const COPY_PREFIXES: [&str; 2] = ["flycheck_", "Copy of "];

/// Each file's path within `dir`, with `/` between its parts, and its text.
pub fn scan(dir: &Path) -> Result<Vec<(String, String)>> {
    let mut names = Search::run(dir, None)?;
    let has_root = ["mod.rs", "lib.rs", "main.rs"].iter().any(|root| names.contains(*root));
    if !has_root
        && let Some(sibling) = sibling_module(dir)
        && dir.join(&sibling).is_file()
    {
        names.insert(sibling);
    }

    let wanted: Vec<&String> =
        names.iter().filter(|name| is_schema_file(name, |other| names.contains(other))).collect();
    let texts = Error::collect(workers::map(&wanted, |name| read_rust(&dir.join(name))))?;
    Ok(wanted.into_iter().cloned().zip(texts).collect())
}

/// The names of the Rust files under `dir`, without those in its folder `except`. A folder that cannot
/// be searched has none.
pub(crate) fn rust_files(dir: &Path, except: Option<&str>) -> Vec<String> {
    let names = Search::run(dir, except).unwrap_or_default();
    let files = names.iter().filter(|name| is_schema_file(name, |other| names.contains(other)));
    files.cloned().collect()
}

/// What a directory that does not exist yet has: the file of its module, if that is beside it.
pub fn scan_absent(dir: &Path) -> Result<Vec<(String, String)>> {
    let name = format!("{}.rs", dir.file_name().unwrap_or_default().to_string_lossy());
    let path = dir.with_file_name(&name);
    if !path.is_file() {
        return Ok(Vec::new());
    }
    Ok(vec![(format!("../{name}"), read_rust(&path)?)])
}

/// `../schema.rs` for the directory `schema`: where its module is when it has no `mod.rs`.
pub fn sibling_module(dir: &Path) -> Option<String> {
    let real = dir.canonicalize().ok()?;
    Some(format!("../{}.rs", real.file_name()?.to_str()?))
}

/// Whether `path` is a Rust file that is neither hidden nor a copy that an editor, a file manager
/// or a merge tool left beside a file for which `exists` holds.
pub fn is_schema_file(path: &str, exists: impl Fn(&str) -> bool) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    let folder = &path[..path.len() - name.len()];
    let Some(stem) = name.strip_suffix(".rs") else { return false };
    if path.split('/').any(|part| part.starts_with('.') && part != "..") {
        return false;
    }

    let before_marks = COPY_MARKS.iter().filter_map(|mark| Some(stem.split_once(mark)?.0));
    let after_prefixes = COPY_PREFIXES.iter().filter_map(|prefix| stem.strip_prefix(prefix));
    let mut original_stems = before_marks.chain(after_prefixes);
    !original_stems.any(|original| exists(&format!("{folder}{original}.rs")))
}

pub(crate) fn read_rust(path: &Path) -> Result<String> {
    let file = fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    decode_rust(read_limited(file, path, size)?, path)
}

/// A walk through a directory. It visits each file and folder once, by its own name rather than by
/// a link where it can. All names are paths within the directory.
struct Search {
    found: BTreeSet<String>,
    /// The real paths that were visited. Those above the directory count, so that no link leads up.
    seen: HashSet<PathBuf>,
    /// The folders yet to be read: the name with a `/` after it, and the real path.
    folders: Vec<(String, PathBuf)>,
    /// The links, which wait until no folder is left.
    links: VecDeque<String>,
}

impl Search {
    /// The names of all Rust files.
    fn run(dir: &Path, except: Option<&str>) -> Result<BTreeSet<String>> {
        let root = dir.canonicalize().map_err(|cause| Error::io("read", dir, cause))?;
        let mut search = Search {
            found: BTreeSet::new(),
            seen: root.ancestors().map(Path::to_owned).collect(),
            folders: vec![(String::new(), root)],
            links: VecDeque::new(),
        };
        search.seen.extend(except.map(|folder| super::real_path(&dir.join(folder))));

        loop {
            if let Some((folder, real)) = search.folders.pop() {
                let read = search.read_folder(&folder, &real);
                read.map_err(|cause| Error::io("read", &dir.join(&folder), cause))?;
            } else if let Some(link) = search.links.pop_front() {
                // A link that dangles or loops leads to nothing that could be read.
                let Ok(real) = dir.join(&link).canonicalize() else { continue };
                let Ok(metadata) = real.metadata() else { continue };
                search.visit(link, real, metadata.file_type());
            } else {
                return Ok(search.found);
            }
        }
    }

    fn read_folder(&mut self, folder: &str, real: &Path) -> io::Result<()> {
        let mut links = Vec::new();
        for entry in fs::read_dir(real)? {
            let entry = entry?;
            let kind = entry.file_type()?;
            let file_name = entry.file_name();
            let file_name = file_name.to_string_lossy();
            if file_name.starts_with('.') {
                continue;
            }

            let name = format!("{folder}{file_name}");
            if kind.is_symlink() {
                links.push(name);
            } else {
                self.visit(name, entry.path(), kind);
            }
        }

        links.sort();
        self.links.extend(links);
        Ok(())
    }

    fn visit(&mut self, name: String, real: PathBuf, kind: fs::FileType) {
        if kind.is_dir() {
            // Cargo marks its `target` so.
            let is_cache = real.join("CACHEDIR.TAG").exists();
            if !is_cache && self.seen.insert(real.clone()) {
                self.folders.push((name + "/", real));
            }
        } else if kind.is_file() && name.ends_with(".rs") && self.seen.insert(real) {
            self.found.insert(name);
        }
    }
}
