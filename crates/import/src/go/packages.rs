//! Finding the packages of a module, and what each declares.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use schemast::{Error, Result, SourceFile};

use super::{File, Node};

pub(crate) struct Packages {
    /// The folder with `go.mod`, or else that of the first package.
    pub(crate) root: PathBuf,
    /// The starts of import paths, and their folders.
    roots: Vec<(String, PathBuf)>,
    /// Says of an import path whether it is never read from disk, and gives Go code that stands in for
    /// a part of it.
    library: fn(&str) -> Option<&'static str>,
    loaded: HashMap<String, Option<Rc<Package>>>,
}

#[derive(Default)]
pub(crate) struct Package {
    pub(super) name: String,
    pub(crate) files: Vec<Rc<File>>,
    /// The names of its types, in the order of their declarations.
    pub(crate) types: Vec<String>,
    /// Methods are under `Type.Method`.
    pub(super) items: HashMap<String, Item>,
    /// Whether the real package has more than this.
    pub(super) is_stand_in: bool,
}

#[derive(Clone)]
pub(super) struct Item {
    pub(super) file: Rc<File>,
    /// The function, or the spec. A constant has the spec that it repeats.
    pub(super) node: Node,
    /// Among the names of the spec.
    pub(super) position: usize,
    pub(super) iota: usize,
}

impl Packages {
    /// Also returns the import path of `dir`.
    pub(crate) fn around(
        dir: &Path,
        library: fn(&str) -> Option<&'static str>,
    ) -> Result<(Packages, String)> {
        let full = dir.canonicalize().map_err(|cause| Error::io("read", dir, cause))?;
        let mut packages =
            Packages { root: dir.to_owned(), roots: Vec::new(), library, loaded: HashMap::new() };
        let mut own = ".".to_owned();
        if let Some((up, folder)) =
            full.ancestors().enumerate().find(|(_, folder)| folder.join("go.mod").is_file())
        {
            // As it was given, if that leads there too.
            packages.root = dir
                .ancestors()
                .nth(up)
                .filter(|root| root.join(".").canonicalize().is_ok_and(|root| root == folder))
                .unwrap_or(folder)
                .to_owned();
            for line in SourceFile::read(folder.join("go.mod"))?.text().lines() {
                let words = line
                    .split("//")
                    .next()
                    .unwrap_or_default()
                    .split_whitespace()
                    .filter(|word| *word != "replace");
                match words.map(|word| word.trim_matches('"')).collect::<Vec<_>>()[..] {
                    ["module", name] => {
                        own = full
                            .iter()
                            .skip(folder.iter().count())
                            .fold(name.to_owned(), |path, part| {
                                format!("{path}/{}", part.display())
                            });
                        packages.roots.push((name.to_owned(), packages.root.clone()));
                    }
                    [name, .., "=>", path] if path.starts_with(['.', '/']) => {
                        packages.roots.push((name.to_owned(), packages.root.join(path)))
                    }
                    _ => {}
                }
            }
            packages.roots.push((String::new(), packages.root.join("vendor")));
        }
        packages.roots.push((own.clone(), dir.to_owned()));
        packages.roots.sort_by_key(|(start, _)| std::cmp::Reverse(start.len()));
        Ok((packages, own))
    }

    fn folder(&self, path: &str) -> Option<PathBuf> {
        let inside = |(start, folder): &(String, PathBuf)| {
            Some(folder.join(Path::new(path).strip_prefix(start).ok()?))
        };
        self.roots.iter().filter_map(inside).find(|folder| folder.join(".").is_dir())
    }

    /// `None` if it is not on disk.
    pub(crate) fn get(&mut self, path: &str) -> Result<Option<Rc<Package>>> {
        if !self.loaded.contains_key(path) {
            let stand_in = (self.library)(path);
            let sources = match (stand_in, self.folder(path)) {
                (Some(code), _) => vec![SourceFile::new(path, code)],
                (_, Some(folder)) => sources(&folder)?,
                _ => Vec::new(),
            };
            let mut package = Package { is_stand_in: stand_in.is_some(), ..Package::default() };
            for source in sources {
                package.add(Rc::new(File::parse(source, path)?));
            }
            self.loaded
                .insert(path.to_owned(), (!package.files.is_empty()).then(|| Rc::new(package)));
        }
        Ok(self.loaded[path].clone())
    }

    /// The path of the package that `file` calls `name`. Those that it imports with a dot are all `.`.
    pub(super) fn imported(&mut self, file: &File, name: &str) -> Vec<String> {
        let specs = file
            .root
            .children()
            .iter()
            .filter(|node| node.kind() == "import_declaration")
            .flat_map(Node::specs);
        let all: Vec<(&str, &str)> = specs
            .filter_map(|spec| {
                Some((spec.name(), spec.get("path")?.text().trim_matches(['"', '`'])))
            })
            .collect();
        let mut found: Vec<_> = all
            .iter()
            .filter(
                |(alias, path)| {
                    if alias.is_empty() { usual_name(path) == name } else { *alias == name }
                },
            )
            .collect();
        if found.is_empty() && name != "." {
            found.extend(all.iter().find(|(alias, path)| {
                alias.is_empty()
                    && self.get(path).is_ok_and(|own| own.is_some_and(|own| own.name == name))
            }));
        }
        found.into_iter().map(|(_, path)| (*path).to_owned()).collect()
    }
}

/// `ulid` for `github.com/oklog/ulid/v2`.
pub(super) fn usual_name(path: &str) -> &str {
    let is_version =
        |part: &str| part.strip_prefix('v').is_some_and(|number| number.parse::<u32>().is_ok());
    path.rsplit(['/', '.'])
        .find(|part| !is_version(part))
        .unwrap_or(path)
        .trim_start_matches("go-")
        .trim_end_matches("-go")
}

/// Without tests, programs that no build takes, and what ent has generated.
fn sources(folder: &Path) -> Result<Vec<SourceFile>> {
    let entries =
        std::fs::read_dir(folder.join(".")).map_err(|cause| Error::io("read", folder, cause))?;
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.retain(|name| {
        name.ends_with(".go")
            && !name.ends_with("_test.go")
            && !name.starts_with(['.', '_'])
            && folder.join(name).is_file()
    });
    names.sort();
    let mut all = Error::collect(names.iter().map(|name| SourceFile::read(folder.join(name))))?;
    let marks = ["//go:build ignore", "// Code generated by ent,", "// Code generated by entc,"];
    all.retain(|source| {
        !source
            .text()
            .lines()
            .take_while(|line| !line.starts_with("package "))
            .any(|line| marks.iter().any(|mark| line.starts_with(mark)))
    });
    Ok(all)
}

impl Package {
    fn add(&mut self, file: Rc<File>) {
        for node in file.root.children() {
            let mut add = |name: &str, node: &Node, position, iota| {
                self.items.insert(
                    name.to_owned(),
                    Item { file: file.clone(), node: node.clone(), position, iota },
                );
            };
            match node.kind() {
                "package_clause" => self.name = node.children().iter().map(Node::text).collect(),
                "function_declaration" => add(node.name(), node, 0, 0),
                "method_declaration" => {
                    let receiver = node
                        .list("receiver")
                        .first()
                        .and_then(|own| own.get("type"))
                        .map_or("", Node::text);
                    add(&format!("{}.{}", base_name(receiver), node.name()), node, 0, 0);
                }
                "type_declaration" => {
                    node.specs().into_iter().for_each(|spec| add(spec.name(), spec, 0, 0));
                    self.types.extend(node.specs().into_iter().map(|spec| spec.name().to_owned()));
                }
                "const_declaration" | "var_declaration" => {
                    let mut repeated = node;
                    for (iota, spec) in node.specs().into_iter().enumerate() {
                        repeated = if spec.kind() == "var_spec" || spec.get("value").is_some() {
                            spec
                        } else {
                            repeated
                        };
                        spec.all("name").enumerate().for_each(|(position, name)| {
                            add(name.text(), repeated, position, iota)
                        });
                    }
                }
                _ => {}
            }
        }
        self.files.push(file);
    }
}

/// `T` for `*pkg.T[X]`.
pub(super) fn base_name(type_text: &str) -> &str {
    type_text
        .split('[')
        .next()
        .unwrap_or_default()
        .rsplit(['*', '.'])
        .next()
        .unwrap_or_default()
        .trim()
}
