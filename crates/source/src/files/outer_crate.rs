//! The crate that has the directory as one of its modules. Its other files are read, to tell what
//! a path that leaves the directory means and who uses the directory's items. They are never written.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use schemast_base::Source;

use super::{File, Files};
use crate::resolve::Library;
use crate::store;
use crate::syntax::{self, Ident, ItemKind, Visibility, words_in};

/// The folders of a package whose files may use its library.
const OTHER_TARGETS: [&str; 3] = ["benches", "examples", "tests"];

/// The crate around a directory.
#[derive(Debug)]
pub struct OuterCrate {
    /// The path of the directory's module, without `crate`.
    pub module: Vec<Ident>,
    /// Whether other crates can name that module.
    pub is_module_public: bool,
    /// The folder of `lib.rs` or `main.rs`.
    root_dir: PathBuf,
    root_name: &'static str,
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
    /// Climbs from the directory for as long as each folder's module declares the one below.
    pub(super) fn find(files: &Files) -> Option<OuterCrate> {
        if files.dir.as_os_str().is_empty() {
            return None;
        }
        let real_dir = store::real_path(&files.dir);
        let mut module: Vec<Ident> = Vec::new();
        let mut is_module_public = true;

        for folder in real_dir.ancestors() {
            let name = folder.file_name()?.to_str()?;
            let parent = folder.parent()?;
            module.insert(0, name.into());

            for root_name in ["lib.rs", "main.rs"] {
                let Some(visibility) = mod_line(&parent.join(root_name), name) else { continue };
                is_module_public &= visibility == Visibility::Public && root_name == "lib.rs";
                return Some(OuterCrate {
                    root_dir: shortest_spelling(parent, &files.dir),
                    module,
                    is_module_public,
                    root_name,
                    library: files.library,
                    outside: OnceLock::new(),
                    whole: OnceLock::new(),
                });
            }

            let parent_files = [parent.join("mod.rs"), parent.with_added_extension("rs")];
            let visibility = parent_files.iter().find_map(|path| mod_line(path, name))?;
            is_module_public &= visibility == Visibility::Public;
        }
        None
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
            let module_path = self.module.join("/");
            texts.extend(self.read_folder(&module_path));
            let sibling = format!("{module_path}.rs");
            texts.extend(self.read(sibling));

            let mut files = Files::new(&self.root_dir, self.library, texts);
            self.root_name.clone_into(&mut files.root);
            files
        })
    }

    /// Whether one of [`files`](Self::files) belongs to the directory.
    pub fn is_in_directory(&self, file: &File) -> bool {
        file.module.starts_with(&self.module)
    }

    fn outside(&self) -> &Outside {
        self.outside.get_or_init(|| {
            let module_path = self.module.join("/");
            let mut names = store::rust_files(&self.root_dir.join("."), Some(&module_path));
            names.retain(|name| name.strip_suffix(".rs") != Some(&module_path));
            let mut texts: Vec<_> = names.into_iter().filter_map(|name| self.read(name)).collect();

            if self.root_dir.join("../Cargo.toml").is_file() {
                for folder in OTHER_TARGETS {
                    texts.extend(self.read_folder(&format!("../{folder}")));
                }
            }
            // A binary beside the library is no module of it. Nor is the library one of the binary.
            if self.root_name == "main.rs" {
                texts.retain(|(name, _)| name != "lib.rs");
            }

            let words =
                texts.iter().flat_map(|(_, text)| words_in(text)).map(Ident::from).collect();
            Outside { texts, words }
        })
    }

    fn read_folder(&self, folder: &str) -> Vec<(String, String)> {
        let names = store::rust_files(&self.root_dir.join(folder), None).into_iter();
        names.filter_map(|name| self.read(format!("{folder}/{name}"))).collect()
    }

    /// A file that cannot be read is not part of a crate that builds.
    fn read(&self, name: String) -> Option<(String, String)> {
        let text = store::read_rust(&self.root_dir.join(&name)).ok()?;
        Some((name, text))
    }
}

/// The visibility of `mod name;` in the file at `path`, if it has that line.
fn mod_line(path: &Path, name: &str) -> Option<Visibility> {
    let text = store::read_rust(path).ok()?;
    let tree = syntax::parse(&Source::new(path, text)).ok()?;
    let mut items = tree.scopes[0].items_named(name);
    let line = items.find(|item| matches!(item.kind, ItemKind::FileModule { has_path: false }))?;
    Some(line.visibility)
}

/// `real_folder` as a start of the path that the user gave, if it is one.
fn shortest_spelling(real_folder: &Path, given: &Path) -> PathBuf {
    let mut starts = given.ancestors();
    starts
        .find(|start| store::real_path(&start.join(".")) == real_folder)
        .unwrap_or(real_folder)
        .to_owned()
}
