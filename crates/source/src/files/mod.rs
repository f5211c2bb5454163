//! The files of a directory in memory. Each is parsed when it is first needed, and every change
//! can be taken back.

mod crate_root;
mod file;
mod outer_crate;
mod word_index;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use schemast_base::Source;

pub use self::file::{File, Origin};
pub use self::outer_crate::OuterCrate;
use self::word_index::WordIndex;
use crate::resolve::Library;
use crate::syntax::{self, Ident};

type FileNames = BTreeSet<Ident>;

/// Stands for the name of a type that a comment keeps [`declared_names`] from seeing.
const ANY_NAME: &str = "";

/// The Rust files of one directory.
#[derive(Debug)]
pub struct Files {
    /// The directory, as it was given.
    pub dir: PathBuf,
    /// The crate that the files use.
    pub library: &'static Library,
    /// The name of the file of the directory's own module, which need not exist yet.
    pub root: String,
    /// The directory's own name, by which `crate::` paths enter it.
    pub module_name: String,
    by_name: BTreeMap<Ident, Arc<File>>,
    /// For each type name, the files that may declare it, or once did.
    by_declared_name: FxHashMap<Ident, FileNames>,
    /// For each module path in lower case, the files that are or were in or under it.
    by_module_path: FxHashMap<Ident, FileNames>,
    /// The files that have or had a glob other than that of the library's prelude.
    with_globs: FileNames,
    words: WordIndex,
    outer_crate: OnceLock<Option<Box<OuterCrate>>>,
    /// If these are the files of an [`OuterCrate`], the names that it has for itself.
    names_as_crate: Option<Vec<Ident>>,
    loaded: FileNames,
    /// Each change: the name, and the file that had it before.
    undo: Vec<(Ident, Option<Arc<File>>)>,
}

impl Files {
    /// Takes the name of each file within `dir`, and its text.
    pub fn new(dir: &Path, library: &'static Library, texts: Vec<(String, String)>) -> Files {
        let loaded: FileNames = texts.iter().map(|(name, _)| name.into()).collect();
        Files::with_root(dir, library, texts, root_among(&loaded))
    }

    /// The files of a whole crate, which paths may also enter by `own_names`.
    fn of_crate(
        dir: &Path,
        library: &'static Library,
        texts: Vec<(String, String)>,
        root: &str,
        own_names: &[Ident],
    ) -> Files {
        let files = Files::with_root(dir, library, texts, root);
        Files {
            outer_crate: OnceLock::from(None),
            names_as_crate: Some(own_names.to_vec()),
            ..files
        }
    }

    fn with_root(
        dir: &Path,
        library: &'static Library,
        texts: Vec<(String, String)>,
        root: &str,
    ) -> Files {
        let loaded: FileNames = texts.iter().map(|(name, _)| name.into()).collect();
        let real_dir = dir.canonicalize().unwrap_or_else(|_| dir.to_owned());
        let module_name = dir.file_name().or(real_dir.file_name()).unwrap_or_default();

        let mut files = Files {
            dir: dir.to_owned(),
            library,
            root: root.to_owned(),
            module_name: module_name.to_string_lossy().into_owned(),
            by_name: BTreeMap::new(),
            by_declared_name: FxHashMap::default(),
            by_module_path: FxHashMap::default(),
            with_globs: FileNames::new(),
            words: WordIndex::default(),
            outer_crate: OnceLock::new(),
            names_as_crate: None,
            loaded,
            undo: Vec::new(),
        };
        for (name, text) in texts {
            files.put(&name, text, Origin::Loaded);
        }
        files.forget_marks();
        files
    }

    /// The file of this name.
    pub fn get(&self, name: &str) -> Option<&Arc<File>> {
        self.by_name.get(name)
    }

    /// Every file, in the order of their names.
    pub fn all(&self) -> impl Iterator<Item = &Arc<File>> {
        self.by_name.values()
    }

    /// The files in which `word` stands whole, in the order of their names.
    pub fn with_word<'f>(&'f self, word: &str) -> impl Iterator<Item = &'f Arc<File>> + use<'f> {
        let files: Vec<&Arc<File>> = if let Some(names) = self.words.candidates(word) {
            let candidates = names.iter().filter_map(|name| self.get(name));
            candidates.filter(|file| file.has_word(word)).collect()
        } else {
            let finder = syntax::WordFinder::new(word);
            self.all().filter(|file| finder.offsets(file.text()).next().is_some()).collect()
        };
        files.into_iter()
    }

    /// At least those files that have a glob other than that of the library's prelude.
    pub fn with_globs(&self) -> impl Iterator<Item = &Arc<File>> {
        self.with_globs.iter().filter_map(|name| self.get(name))
    }

    /// Those of [`with_globs`](Self::with_globs) that have `word`.
    pub fn with_globs_and_word(&self, word: &str) -> impl Iterator<Item = &Arc<File>> {
        let mut files = Vec::new();
        if !self.with_globs.is_empty() {
            files.extend(self.with_word(word));
            files.retain(|file| self.with_globs.contains(file.name.as_str()));
        }
        files.into_iter()
    }

    /// The file of a module, and those of the modules inside it.
    pub fn in_module<'f>(
        &'f self,
        module: &[Ident],
    ) -> impl Iterator<Item = &'f Arc<File>> + use<'f> {
        let stem = module.join("/");
        let own_file = self.get(&format!("{stem}.rs"));

        let folder = if module.is_empty() { stem } else { stem + "/" };
        let from_folder =
            self.by_name.range::<str, _>((Bound::Included(&*folder), Bound::Unbounded));
        let inside = from_folder.take_while(move |(name, _)| name.starts_with(&folder));
        own_file.into_iter().chain(inside.map(|(_, file)| file))
    }

    /// Whether a file has this module path, or lies under it, in any case.
    pub fn has_module_like(&self, path: &str) -> bool {
        let names = self.by_module_path.get(path.to_lowercase().as_str());
        names.is_some_and(|names| names.iter().any(|name| self.by_name.contains_key(name)))
    }

    /// Whether the directory had a file of this name when it was loaded.
    pub fn was_loaded(&self, name: &str) -> bool {
        self.loaded.contains(name)
    }

    /// The crate around the directory, if `mod` lines in the folders above lead to it. The disk is
    /// searched when this is first called.
    pub fn outer_crate(&self) -> Option<&OuterCrate> {
        // Not `get_or_init`, for the reason that `File::tree` gives.
        if self.outer_crate.get().is_none() {
            let _ = self.outer_crate.set(OuterCrate::find(self).map(Box::new));
        }
        self.outer_crate.wait().as_deref()
    }

    /// Whether the directory's root is that of a crate.
    pub fn is_whole_crate(&self) -> bool {
        self.names_as_crate.is_some() || matches!(self.root.as_str(), "lib.rs" | "main.rs")
    }

    /// Whether a path that starts with `name` enters the crate of these files, as one from a binary
    /// enters its package's library.
    pub(crate) fn is_own_crate(&self, name: &Ident) -> bool {
        match &self.names_as_crate {
            Some(names) => names.contains(name),
            None => self.outer_crate().is_some_and(|outer| outer.own_names.contains(name)),
        }
    }

    /// What `crate` means in `file`, if that belongs to a binary, a test or an example beside the crate.
    pub(crate) fn root_of_other_target<'f>(&self, file: &'f File) -> Option<&'f [Ident]> {
        let length = match file.module.first()?.as_str() {
            "main" | "lib" => 1,
            "bin" => 2,
            ".." => 3,
            _ => return None,
        };
        file.module.get(..length).filter(|_| self.is_whole_crate())
    }

    /// The files that may declare `name`, found without parsing any.
    pub fn that_may_declare(&self, name: &str) -> Vec<&Arc<File>> {
        let mut names = BTreeSet::new();
        for key in [name, ANY_NAME] {
            names.extend(self.by_declared_name.get(key).into_iter().flatten());
        }
        let files = names.into_iter().filter_map(|file_name| self.get(file_name));
        files.filter(|file| file.has_word(name)).collect()
    }

    /// The file of a module that is not inline.
    pub fn of_module(&self, module: &[Ident]) -> Option<&Arc<File>> {
        if module.is_empty() {
            return self.get(&self.root);
        }
        let stem = module.join("/");
        self.get(&format!("{stem}.rs")).or_else(|| self.get(&format!("{stem}/mod.rs")))
    }

    /// Creates a file, or replaces its text.
    pub fn set(&mut self, name: &str, text: String) {
        let origin = match self.get(name) {
            Some(file) if file.text() == text => return,
            Some(file) => origin_of_successor(file),
            None => Origin::Created,
        };
        self.put(name, text, origin);
    }

    /// Gives a file another name.
    pub fn rename(&mut self, from: &str, to: &str) {
        if let Some(file) = self.get(from).cloned() {
            self.remove(from);
            self.put(to, file.text().to_owned(), origin_of_successor(&file)).take_tree_of(&file);
        }
    }

    /// Takes a file out.
    pub fn remove(&mut self, name: &str) {
        let old = self.by_name.remove(name);
        self.undo.push((name.into(), old));
    }

    fn put(&mut self, name: &str, text: String, origin: Origin) -> Arc<File> {
        for declared in declared_names(&text) {
            self.by_declared_name.entry(declared.into()).or_default().insert(name.into());
        }
        if has_foreign_glob(&text, self.library) {
            self.with_globs.insert(name.into());
        }

        let stem = name.trim_end_matches(".rs");
        if !self.by_name.contains_key(name) {
            let folder_ends = stem.match_indices('/').map(|(offset, _)| offset);
            for end in folder_ends.chain([stem.len()]) {
                let path = stem[..end].to_lowercase();
                self.by_module_path.entry(path.into()).or_default().insert(name.into());
            }
        }

        let module = if name == self.root {
            Vec::new()
        } else {
            stem.strip_suffix("/mod").unwrap_or(stem).split('/').map(Ident::from).collect()
        };
        let file =
            Arc::new(File::new(name, module, Source::new(self.dir.join(name), text), origin));
        self.words.add(name.into(), file.source.clone());
        let old = self.by_name.insert(name.into(), file.clone());
        self.undo.push((name.into(), old));
        file
    }

    /// A point to [`roll_back`](Self::roll_back) to.
    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    /// Takes back all changes after `mark`.
    pub fn roll_back(&mut self, mark: usize) {
        for (name, file) in self.undo.drain(mark..).rev() {
            match file {
                Some(file) => self.by_name.insert(name, file),
                None => self.by_name.remove(&name),
            };
        }
    }

    /// The files that were changed or removed after `mark`, as they were then.
    pub fn changed_since(&self, mark: usize) -> Vec<Arc<File>> {
        let mut seen = BTreeSet::new();
        let first_changes = self.undo[mark..].iter().filter(|(name, _)| seen.insert(name));
        first_changes.filter_map(|(_, file)| file.clone()).collect()
    }

    /// The names of the files that were created, changed or removed after `mark`.
    pub fn names_changed_since(&self, mark: usize) -> BTreeSet<Ident> {
        self.undo[mark..].iter().map(|(name, _)| name.clone()).collect()
    }

    /// Shows `work` the files as they were at `mark`, and then restores the changes.
    pub fn as_at<T>(&mut self, mark: usize, work: impl FnOnce(&Files) -> T) -> T {
        let changes = mark..self.undo.len();
        changes.clone().rev().for_each(|position| self.swap_with_undo(position));
        let outcome = work(self);
        changes.for_each(|position| self.swap_with_undo(position));
        outcome
    }

    fn swap_with_undo(&mut self, position: usize) {
        let (name, kept) = &mut self.undo[position];
        *kept = match kept.take() {
            Some(file) => self.by_name.insert(name.clone(), file),
            None => self.by_name.remove(name),
        };
    }

    /// At least the names of all types that the files declare.
    pub fn possible_type_names(&self) -> impl Iterator<Item = &Ident> {
        self.by_declared_name.keys()
    }

    /// Frees what was kept to take changes back.
    pub fn forget_marks(&mut self) {
        self.undo.clear();
    }
}

/// The file of the directory's own module: in it, beside it, or else the one to create.
fn root_among(names: &FileNames) -> &str {
    let inside = ["mod.rs", "lib.rs", "main.rs"].into_iter().find(|root| names.contains(*root));
    let beside = || names.iter().map(Ident::as_str).find(|name| name.starts_with("../"));
    inside.or_else(beside).unwrap_or("mod.rs")
}

fn origin_of_successor(file: &Arc<File>) -> Origin {
    match &file.origin {
        Origin::Loaded => Origin::Edited(file.clone()),
        origin => origin.clone(),
    }
}

/// Whether the text may have a glob other than that of the library's prelude.
fn has_foreign_glob(text: &str, library: &Library) -> bool {
    memchr::memchr_iter(b'*', text.as_bytes()).any(|offset| {
        let before = &text[..offset];
        let is_of_prelude =
            before.strip_suffix("::prelude::").is_some_and(|start| start.ends_with(library.name));
        let may_end_path = text[offset + 1..].trim_start().starts_with([';', ',', '}', '/']);
        before.trim_end().ends_with([':', '{', ',']) && may_end_path && !is_of_prelude
    })
}

/// The names after `struct` and `for`, and so at least every name of a type that has an `impl` here.
fn declared_names(text: &str) -> Vec<&str> {
    static KEYWORDS: std::sync::LazyLock<[(&str, syntax::WordFinder<'_>); 2]> =
        std::sync::LazyLock::new(|| {
            ["struct", "for"].map(|word| (word, syntax::WordFinder::new(word)))
        });

    let mut names = Vec::new();
    for (keyword, finder) in KEYWORDS.iter() {
        for start in finder.offsets(text) {
            if !is_in_line_comment(text, start) {
                names.extend(name_at_start(text[start + keyword.len()..].trim_start()));
            }
        }
    }
    names
}

fn is_in_line_comment(text: &str, offset: usize) -> bool {
    let line_start = text[..offset].rfind('\n').map_or(0, |line_end| line_end + 1);
    let line = &text[line_start..offset];
    // If a block comment ends on this line, the `//` was inside it.
    line.trim_start().starts_with("//") && !line.contains("*/")
}

/// The last name of the path that `code` starts with.
fn name_at_start(code: &str) -> Option<&str> {
    let is_in_path =
        |character: char| character.is_alphanumeric() || matches!(character, '_' | ':' | '#');
    let (path, rest) =
        code.split_at(code.find(|character| !is_in_path(character)).unwrap_or(code.len()));
    let name = memchr::memrchr2(b':', b'#', path.as_bytes()).map_or(path, |last| &path[last + 1..]);

    let is_interrupted = name.is_empty() && rest.starts_with(['/', ' ']) || rest.starts_with(" ::");
    if is_interrupted {
        Some(ANY_NAME)
    } else if name.is_empty() {
        None
    } else {
        Some(name)
    }
}
