//! Which crate of a Cargo package has the modules of a folder, and in which edition.
//!
//! `cargo metadata` knows the editions, but takes as long as a whole edit, and fails on a manifest that
//! is being worked on.

use std::fs;
use std::path::{Path, PathBuf};

use schemast_base::text_start;
use toml::{Table, Value};

use crate::store::real_path;
use crate::syntax::word_offsets;

/// The edition of a package that names none.
const FIRST_EDITION: &str = "2015";

/// The tables that list targets, each with the folder in which cargo finds such targets by itself.
const TARGET_LISTS: [(&str, &str); 4] =
    [("bin", "src/bin"), ("example", "examples"), ("test", "tests"), ("bench", "benches")];

/// What cargo says of the files in one folder.
#[derive(Default)]
pub(crate) struct Target {
    /// The folder of the crate's first file. `None` if no crate is known to have the files.
    pub(crate) root_folder: Option<PathBuf>,
    pub(crate) edition: Option<String>,
}

impl Target {
    /// `folder` is absolute and has no links. It need not exist.
    pub(crate) fn of(folder: &Path) -> Target {
        let Some(manifest) = folder.ancestors().find_map(Manifest::read) else {
            return Target::default();
        };
        let Some(package) = manifest.table.get("package") else {
            // Any member of this workspace may have the files, by `#[path]`.
            return Target { root_folder: None, edition: manifest.workspace_edition() };
        };

        let roots = manifest.crate_roots(package);
        let root = owner(&roots, folder, &manifest.folder);
        let own_edition = root.and_then(|root| root.edition.clone());
        Target {
            root_folder: root.map(|root| root.folder().to_owned()),
            edition: own_edition.or_else(|| manifest.package_edition(package)),
        }
    }
}

/// The package that has a folder.
#[derive(Default)]
pub(crate) struct Package {
    /// Where its manifest is.
    pub(crate) folder: Option<PathBuf>,
    /// The first file of each of its targets, with the library's before the others.
    pub(crate) root_files: Vec<PathBuf>,
    /// What its other targets call the library.
    pub(crate) library_name: Option<String>,
    /// The level that its manifest gives each of rustc's lints.
    pub(crate) lint_levels: Vec<(String, String)>,
}

impl Package {
    /// `folder` is absolute and has no links. It need not exist.
    pub(crate) fn of(folder: &Path) -> Package {
        let Some(manifest) = folder.ancestors().find_map(Manifest::read) else {
            return Package::default();
        };
        let Some(package) = manifest.table.get("package") else { return Package::default() };

        let library_name = manifest.table.get("lib").and_then(|library| text(library, "name"));
        Package {
            root_files: manifest.crate_roots(package).into_iter().map(|root| root.file).collect(),
            library_name: library_name.or(text(package, "name")).map(|name| name.replace('-', "_")),
            lint_levels: manifest.lint_levels(package).unwrap_or_default(),
            folder: Some(manifest.folder),
        }
    }
}

struct Manifest {
    folder: PathBuf,
    table: Table,
}

impl Manifest {
    fn read(folder: &Path) -> Option<Manifest> {
        Some(Manifest { folder: folder.to_owned(), table: read_toml(&folder.join("Cargo.toml"))? })
    }

    fn lint_levels(&self, package: &Value) -> Option<Vec<(String, String)>> {
        let mut lints = self.table.get("lints")?.clone();
        if lints.get("workspace").is_some() {
            lints = self.workspace(package)?.table.get("workspace")?.get("lints")?.clone();
        }

        let mut levels = Vec::new();
        for (lint, setting) in lints.get("rust")?.as_table()? {
            let level = setting.as_str().or(text(setting, "level"))?;
            levels.push((lint.replace('-', "_"), level.to_owned()));
        }
        Some(levels)
    }

    /// A package has the edition of its workspace only if it asks for that.
    fn package_edition(&self, package: &Value) -> Option<String> {
        match package.get("edition") {
            None => Some(FIRST_EDITION.to_owned()),
            Some(Value::String(edition)) => Some(edition.clone()),
            Some(_) => self.workspace(package)?.workspace_edition(),
        }
    }

    fn workspace_edition(&self) -> Option<String> {
        text(self.table.get("workspace")?.get("package")?, "edition").map(str::to_owned)
    }

    /// The one that the package names, or else the nearest that does not exclude it.
    fn workspace(&self, package: &Value) -> Option<Manifest> {
        if let Some(path) = text(package, "workspace") {
            return Manifest::read(&self.folder.join(path));
        }
        let mut manifests = self.folder.ancestors().filter_map(Manifest::read);
        manifests.find(|manifest| manifest.is_workspace_of(&self.folder))
    }

    fn is_workspace_of(&self, package_folder: &Path) -> bool {
        let Some(workspace) = self.table.get("workspace") else { return false };
        let lists_package = |key: &str| {
            let mut paths = items(workspace.get(key)).iter().filter_map(Value::as_str);
            paths.any(|path| package_folder.starts_with(self.folder.join(path)))
        };
        !lists_package("exclude") || lists_package("members")
    }

    /// The first files of its targets: the library, those that it lists, and those that cargo finds.
    fn crate_roots(&self, package: &Value) -> Vec<CrateRoot> {
        let mut roots = Vec::new();
        let mut add = |path: &Path, target: Option<&Value>| {
            let Ok(file) = self.folder.join(path).canonicalize() else { return };
            if file.is_file() && !roots.iter().any(|root: &CrateRoot| root.file == file) {
                let edition = target.and_then(|target| text(target, "edition"));
                roots.push(CrateRoot { file, edition: edition.map(str::to_owned) });
            }
        };

        let library = self.table.get("lib");
        let library_path = library.and_then(|library| text(library, "path"));
        add(Path::new(library_path.unwrap_or("src/lib.rs")), library);

        for (kind, usual_folder) in TARGET_LISTS {
            for target in items(self.table.get(kind)) {
                let name = text(target, "name").unwrap_or_default();
                if let Some(path) = text(target, "path") {
                    add(Path::new(path), Some(target));
                } else if kind == "bin" && text(package, "name") == Some(name) {
                    add(Path::new("src/main.rs"), Some(target));
                } else {
                    add(Path::new(&format!("{usual_folder}/{name}.rs")), Some(target));
                    add(Path::new(&format!("{usual_folder}/{name}/main.rs")), Some(target));
                }
            }
        }

        add(Path::new("src/main.rs"), None);
        add(Path::new(text(package, "build").unwrap_or("build.rs")), None);
        for (_, usual_folder) in TARGET_LISTS {
            for path in sorted_entries(&self.folder.join(usual_folder)) {
                let is_rust_file = path.extension().is_some_and(|extension| extension == "rs");
                add(&if is_rust_file { path } else { path.join("main.rs") }, None);
            }
        }
        roots
    }
}

/// The first file of a crate.
struct CrateRoot {
    file: PathBuf,
    /// That of the target, if it has one of its own.
    edition: Option<String>,
}

impl CrateRoot {
    fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(&self.file)
    }

    /// Whether it stands in `folder`, or has a `mod` line that leads there or to a module above.
    fn reaches(&self, folder: &Path) -> bool {
        let Ok(code) = fs::read_to_string(&self.file) else { return false };
        if let Ok(way_down) = folder.strip_prefix(self.folder()) {
            let Some(module) = way_down.iter().next() else { return true };
            if declares_module(&code, &module.to_string_lossy()) {
                return true;
            }
        }

        path_attributes(&code).any(|path| {
            let file = real_path(&self.folder().join(path));
            file.parent().is_some_and(|module_folder| folder.starts_with(module_folder))
        })
    }
}

/// The crate that declares the modules of `folder`, or else the nearest one around it, which is the
/// one to declare them later.
fn owner<'r>(roots: &'r [CrateRoot], folder: &Path, package: &Path) -> Option<&'r CrateRoot> {
    // A build script is around everything in its package.
    let is_around =
        |root: &CrateRoot| root.folder() != package && folder.starts_with(root.folder());
    let nearness = |root: &CrateRoot| if is_around(root) { root.file.iter().count() } else { 0 };

    // The sort is stable, so the library stays before a binary beside it.
    let mut nearest_first: Vec<&CrateRoot> = roots.iter().collect();
    nearest_first.sort_by_key(|root| std::cmp::Reverse(nearness(root)));

    let declaring = nearest_first.iter().find(|root| root.reaches(folder));
    declaring.or(nearest_first.first().filter(|root| is_around(root))).copied()
}

fn declares_module(code: &str, name: &str) -> bool {
    word_offsets(code, name).any(|offset| {
        let line_start = code[..offset].rsplit('\n').next().unwrap_or_default();
        line_start.split_whitespace().next_back() == Some("mod") && !line_start.contains("//")
    })
}

/// The texts of the `#[path = ".."]` attributes.
fn path_attributes(code: &str) -> impl Iterator<Item = &str> {
    code.split("#[path").skip(1).filter_map(|rest| rest.split('"').nth(1))
}

fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn text<'v>(table: &'v Value, key: &str) -> Option<&'v str> {
    table.get(key)?.as_str()
}

fn items(list: Option<&Value>) -> &[Value] {
    list.and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

/// `None` for a file that cannot be read, which is for cargo or rustfmt to report.
pub(crate) fn read_toml(path: &Path) -> Option<Table> {
    let text = fs::read_to_string(path).ok()?;
    text[text_start(&text)..].parse().ok()
}
