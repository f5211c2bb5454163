//! The crate that has the directory as one of its modules. Its other files are read, to tell what
//! a path that leaves the directory means and who uses the directory's items. They are never written.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use schemast_base::Location;

use super::crate_root::{self, Descent};
use super::{File, Files};
use crate::cargo_target::Package;
use crate::resolve::Library;
use crate::store;
use crate::syntax::{Ident, ItemKind, words_in};

/// The folders of a package whose files may use its library.
const OTHER_TARGETS: [&str; 3] = ["benches", "examples", "tests"];

/// The crate around a directory. If the directory is a whole crate, it is the package around that.
#[derive(Debug)]
pub struct OuterCrate {
    /// The path of the directory's module, without `crate`.
    pub module: Vec<Ident>,
    /// Whether other crates can name that module.
    pub is_module_public: bool,
    /// Where that module is, if it is written out in the file above the directory.
    pub inline_module: Option<Location>,
    /// What paths can start with in the place of `crate`: the library's name, and those that
    /// `extern crate self` gives.
    pub(crate) own_names: Vec<Ident>,
    /// Each lint with the level that the manifest or the root file gives it.
    lint_levels: Vec<(String, String)>,
    /// The folder of the root file.
    root_dir: PathBuf,
    root_name: String,
    is_below_manifest: bool,
    /// The first files of the targets that the manifest puts in folders of their own, from `root_dir`.
    far_targets: Vec<String>,
    library: &'static Library,
    outside: OnceLock<Outside>,
    whole: OnceLock<Files>,
}

/// The files that are not in the directory.
#[derive(Debug)]
struct Outside {
    texts: Vec<(String, String)>,
    words: FxHashSet<Ident>,
}

impl OuterCrate {
    pub(super) fn find(files: &Files) -> Option<OuterCrate> {
        if files.dir.as_os_str().is_empty() {
            return None;
        }
        // A directory that is a link belongs to the crate that has the link, if one does.
        let parent = files.dir.parent().map(|parent| store::real_path(&parent.join(".")));
        let link = parent.zip(files.dir.file_name()).map(|(parent, name)| parent.join(name));
        let by_link =
            link.filter(|link| link.is_symlink()).and_then(|link| OuterCrate::around(files, link));
        by_link.or_else(|| OuterCrate::around(files, store::real_path(&files.dir)))
    }

    /// `dir` is the absolute path of the directory.
    fn around(files: &Files, dir: PathBuf) -> Option<OuterCrate> {
        let package = Package::of(&dir);
        let descent =
            if files.is_whole_crate() || package.root_files.contains(&dir.join(&files.root)) {
                Descent {
                    root_file: dir.join(&files.root),
                    module: Vec::new(),
                    is_public: true,
                    inline_module: None,
                }
            } else {
                crate_root::find(&dir, &package.root_files)?
            };

        let root_dir = descent.root_file.parent()?;
        let root_name = descent.root_file.file_name()?.to_str()?;
        let (root_source, root_tree) = crate_root::parse(&descent.root_file)?;
        let top = &root_tree.scopes[0];
        let is_library = top.items_named("main").next().is_none();

        let aliases = top
            .items
            .iter()
            .filter(|item| matches!(&item.kind, ItemKind::ExternCrate(name) if name == "self"));
        let mut own_names: Vec<Ident> = aliases.map(|item| item.name.text.clone()).collect();
        own_names.extend(package.library_name.filter(|_| is_library).map(Ident::from));

        let is_usual = |path: &Path| OTHER_TARGETS.iter().any(|folder| path.starts_with(folder));
        let mut far_targets = Vec::new();
        for file in package.root_files.iter().filter(|file| !file.starts_with(root_dir)) {
            if let Some(path) = root_dir.parent().and_then(|above| file.strip_prefix(above).ok())
                && !is_usual(path)
            {
                far_targets.push(format!("../{}", path.to_string_lossy().replace('\\', "/")));
            }
        }

        let mut lint_levels = package.lint_levels;
        lint_levels.extend(lint_levels_in(&root_source.text));
        Some(OuterCrate {
            module: descent.module,
            is_module_public: descent.is_public && is_library,
            inline_module: descent.inline_module,
            own_names,
            lint_levels,
            root_dir: shortest_spelling(root_dir, &files.dir),
            root_name: root_name.to_owned(),
            is_below_manifest: package.folder.as_deref() == root_dir.parent(),
            far_targets,
            library: files.library,
            outside: OnceLock::new(),
            whole: OnceLock::new(),
        })
    }

    /// The level, such as `deny`, that the whole crate is given for a lint or a group of lints.
    pub fn lint_level(&self, lint: &str) -> Option<&str> {
        self.lint_levels.iter().rfind(|(name, _)| name == lint).map(|(_, level)| level.as_str())
    }

    /// Whether `word` stands in a file outside the directory, be it in code, a comment or a string.
    pub fn has_word(&self, word: &str) -> bool {
        self.outside().words.contains(word)
    }

    /// The files of the crate as the disk has them, with those of the directory and of the package's
    /// tests, examples and benchmarks.
    pub fn files(&self) -> &Files {
        self.whole.get_or_init(|| {
            let mut texts = self.outside().texts.clone();
            texts.extend(self.read_folder(&self.module.join("/")));
            texts.extend(self.read(self.sibling_file()));
            Files::of_crate(&self.root_dir, self.library, texts, &self.root_name, &self.own_names)
        })
    }

    /// Whether one of [`files`](Self::files) belongs to the directory.
    pub fn is_in_directory(&self, file: &File) -> bool {
        file.module.starts_with(&self.module) && !file.name.starts_with("../")
    }

    /// The file beside the directory that may have its module.
    fn sibling_file(&self) -> String {
        format!("{}.rs", self.module.join("/"))
    }

    fn outside(&self) -> &Outside {
        self.outside.get_or_init(|| {
            let mut texts = Vec::new();
            if !self.module.is_empty() {
                let mut names =
                    store::rust_files(&self.root_dir.join("."), Some(&self.module.join("/")));
                names.retain(|name| *name != self.sibling_file());
                texts.extend(names.into_iter().filter_map(|name| self.read(name)));
            }
            texts.extend(self.far_targets.iter().filter_map(|name| self.read(name.clone())));
            if self.is_below_manifest {
                for folder in OTHER_TARGETS {
                    texts.extend(self.read_folder(&format!("../{folder}")));
                }
            }

            let words =
                texts.iter().flat_map(|(_, text)| words_in(text)).map(Ident::from).collect();
            Outside { texts, words }
        })
    }

    fn read_folder(&self, folder: &str) -> Vec<(String, String)> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let names = store::rust_files(&self.root_dir.join(folder).join("."), None).into_iter();
        names.filter_map(|name| self.read(format!("{prefix}{name}"))).collect()
    }

    /// A file that cannot be read is not part of a crate that builds.
    fn read(&self, name: String) -> Option<(String, String)> {
        let text = store::read_rust(&self.root_dir.join(&name)).ok()?;
        Some((name, text))
    }
}

/// What the attributes such as `#![deny(missing_docs)]` at the starts of lines say.
fn lint_levels_in(text: &str) -> Vec<(String, String)> {
    let mut levels = Vec::new();
    for attribute in format!("\n{text}").split("\n#![").skip(1) {
        let mut words = words_in(attribute.split(']').next().unwrap_or_default());
        if let Some(level @ ("allow" | "warn" | "deny" | "forbid")) = words.next() {
            levels.extend(words.map(|lint| (lint.to_owned(), level.to_owned())));
        }
    }
    levels
}

/// `real_folder` as a start of the path that the user gave, if it is one.
fn shortest_spelling(real_folder: &Path, given: &Path) -> PathBuf {
    let mut starts = given.ancestors();
    starts
        .find(|start| store::real_path(&start.join(".")) == real_folder)
        .unwrap_or(real_folder)
        .to_owned()
}
