//! The files of a directory in memory. Each is parsed when it is first needed, and every change
//! can be taken back.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Location, Result, Source, Span};

use crate::resolve::Library;
use crate::syntax::{self, Ident, Tree};

#[derive(Debug)]
pub struct File {
    /// Within the directory, with `/` between the parts.
    pub name: String,
    /// The path of its module from the directory's.
    pub module: Vec<Ident>,
    pub source: Arc<Source>,
    pub origin: Origin,
    tree: OnceLock<Result<Tree, Diagnostic>>,
}

#[derive(Debug, Clone)]
pub enum Origin {
    Loaded,
    /// Edited or renamed, from this loaded file.
    Edited(Arc<File>),
    Created,
}

impl File {
    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub fn tree(&self) -> Result<&Tree> {
        // Not `get_or_init`: a thread that waits for the parser's pool may be handed this same
        // file meanwhile.
        if self.tree.get().is_none() {
            let _ = self.tree.set(syntax::parse(&self.source));
        }
        self.tree.wait().as_ref().map_err(|fault| fault.clone().into())
    }

    pub fn locate(&self, span: Span) -> Location {
        self.source.locate(span)
    }

    pub fn has_word(&self, word: &str) -> bool {
        syntax::word_offsets(self.text(), word).next().is_some()
    }
}

/// Of files, and cheap to copy.
type Names = BTreeSet<Ident>;

#[derive(Debug, Clone)]
pub struct Files {
    pub dir: PathBuf,
    pub library: &'static Library,
    /// The name of the file of the directory's own module, which need not exist yet.
    pub root: String,
    /// The directory's own name, by which `crate::` paths enter it.
    pub module_name: String,
    by_name: BTreeMap<Ident, Arc<File>>,
    /// For each type name, the files that may declare it, or once did.
    hints: FxHashMap<Ident, Names>,
    /// For each module path in lower case, the files that are or were in or under it.
    under: FxHashMap<Ident, Names>,
    /// The files that have or had a glob other than that of our prelude.
    with_globs: Names,
    loaded: Names,
    undo: Vec<(Ident, Option<Arc<File>>)>,
}

impl Files {
    pub fn new(dir: &Path, library: &'static Library, texts: Vec<(String, String)>) -> Files {
        let names = || texts.iter().map(|(name, _)| name.as_str());
        let root =
            ["mod.rs", "lib.rs", "main.rs"].into_iter().find(|&root| names().any(|n| n == root));
        let root =
            root.or_else(|| names().find(|name| name.starts_with("../"))).unwrap_or("mod.rs");
        let real = dir.canonicalize().unwrap_or_else(|_| dir.to_owned());
        let mut files = Files {
            dir: dir.to_owned(),
            library,
            root: root.to_owned(),
            module_name: dir
                .file_name()
                .or(real.file_name())
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            by_name: BTreeMap::new(),
            hints: FxHashMap::default(),
            under: FxHashMap::default(),
            with_globs: BTreeSet::new(),
            loaded: names().map(Ident::from).collect(),
            undo: Vec::new(),
        };
        for (name, text) in texts {
            files.put(&name, text, Origin::Loaded);
        }
        files.undo.clear();
        files
    }

    pub fn get(&self, name: &str) -> Option<&Arc<File>> {
        self.by_name.get(name)
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<File>> {
        self.by_name.values()
    }

    pub fn with_word<'a>(&'a self, word: &'a str) -> impl Iterator<Item = &'a Arc<File>> {
        self.all().filter(move |file| file.has_word(word))
    }

    pub fn containing<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a Arc<File>> {
        let finder = memchr::memmem::Finder::new(text);
        self.all().filter(move |file| finder.find(file.text().as_bytes()).is_some())
    }

    /// Whether a file has this module path, or lies under it, in any case.
    pub fn has_module_like(&self, path: &str) -> bool {
        self.under
            .get(path.to_lowercase().as_str())
            .into_iter()
            .flatten()
            .any(|name| self.by_name.contains_key(name))
    }

    /// At least those files that have a glob other than that of our prelude.
    pub fn with_globs(&self) -> impl Iterator<Item = &Arc<File>> {
        self.with_globs.iter().filter_map(|name| self.get(name))
    }

    pub fn was_loaded(&self, name: &str) -> bool {
        self.loaded.contains(name)
    }

    /// How often the code has `name` outside of imports, its definition included.
    pub fn count_mentions(&self, name: &str) -> usize {
        let counts = self.with_word(name).map(|file| {
            let scopes = file.tree().into_iter().flat_map(|tree| &tree.scopes);
            let uses = scopes.flat_map(|scope| &scope.uses);
            let is_import = |span| uses.clone().any(|item| item.span.contains(span));
            let mentions = syntax::mentions(file.text());
            mentions.iter().filter(|found| found.name() == name && !is_import(found.span)).count()
        });
        counts.sum()
    }

    /// The files that may declare `name`, found without parsing any.
    pub fn that_may_declare(&self, name: &str) -> Vec<&Arc<File>> {
        let hinted = |key: &str| self.hints.get(key).into_iter().flatten();
        let names: BTreeSet<&Ident> = hinted(name).chain(hinted("")).collect();
        names
            .into_iter()
            .filter_map(|name| self.get(name))
            .filter(|file| file.has_word(name))
            .collect()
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
        match self.get(name) {
            Some(file) if file.text() == text => {}
            Some(file) => self.put(name, text, descent(file)),
            None => self.put(name, text, Origin::Created),
        }
    }

    pub fn rename(&mut self, from: &str, to: &str) {
        if let Some(file) = self.get(from).cloned() {
            self.remove(from);
            self.put(to, file.text().to_owned(), descent(&file));
        }
    }

    pub fn remove(&mut self, name: &str) {
        let old = self.by_name.remove(name);
        self.undo.push((name.into(), old));
    }

    fn put(&mut self, name: &str, text: String, origin: Origin) {
        for hint in declared_names(&text) {
            self.hints.entry(hint.into()).or_default().insert(name.into());
        }
        let stem = name.trim_end_matches(".rs");
        let module = match name == self.root {
            true => Vec::new(),
            false => {
                stem.strip_suffix("/mod").unwrap_or(stem).split('/').map(Ident::from).collect()
            }
        };
        if !self.by_name.contains_key(name) {
            for end in stem.match_indices('/').map(|(at, _)| at).chain([stem.len()]) {
                self.under
                    .entry(stem[..end].to_lowercase().into())
                    .or_default()
                    .insert(name.into());
            }
        }
        let is_glob = |at: usize| {
            text[..at].trim_end().ends_with([':', '{', ','])
                && !text[..at]
                    .strip_suffix("::prelude::")
                    .is_some_and(|start| start.ends_with(self.library.name))
        };
        if memchr::memchr_iter(b'*', text.as_bytes()).any(is_glob) {
            self.with_globs.insert(name.into());
        }
        let source = Source::new(self.dir.join(name), text);
        let file = File { name: name.to_owned(), module, source, origin, tree: OnceLock::new() };
        let old = self.by_name.insert(name.into(), Arc::new(file));
        self.undo.push((name.into(), old));
    }

    /// A point to [`roll_back`](Self::roll_back) to.
    pub fn mark(&self) -> usize {
        self.undo.len()
    }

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
        let first = self.undo[mark..].iter().filter(|(name, _)| seen.insert(name));
        first.filter_map(|(_, file)| file.clone()).collect()
    }

    pub fn forget_marks(&mut self) {
        self.undo.clear();
    }
}

fn descent(file: &Arc<File>) -> Origin {
    match &file.origin {
        Origin::Loaded => Origin::Edited(file.clone()),
        origin => origin.clone(),
    }
}

/// The names after `struct` and `for`, and so at least every name of a schema. `""` stands for
/// one that a comment keeps us from seeing.
fn declared_names(text: &str) -> impl Iterator<Item = &str> {
    let after =
        |word: &'static str| syntax::word_offsets(text, word).map(move |at| at + word.len());
    // A comment that ends on the same line may have code after it.
    let is_code = |at: &usize| {
        let line = &text[text[..*at].rfind('\n').map_or(0, |end| end + 1)..*at];
        !line.trim_start().starts_with("//") || line.contains("*/")
    };
    after("struct").chain(after("for")).filter(is_code).filter_map(|at| {
        let rest = text[at..].trim_start();
        let in_path = |c: char| c.is_alphanumeric() || "_:#".contains(c);
        let (path, next) = rest.split_at(rest.find(|c| !in_path(c)).unwrap_or(rest.len()));
        let name = path.rsplit([':', '#']).next().unwrap_or(path);
        let is_hidden = name.is_empty() && next.starts_with(['/', ' ']) || next.starts_with(" ::");
        if is_hidden { Some("") } else { Some(name).filter(|name| !name.is_empty()) }
    })
}
