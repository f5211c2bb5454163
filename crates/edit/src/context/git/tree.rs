//! The files of one revision.

use std::collections::{BTreeMap, BTreeSet};

use schemast_base::Result;
use schemast_source::store;

use super::repository::Repository;

/// The mode that git gives a symbolic link.
const LINK_MODE: &str = "120000";
const SUBMODULE_MODE: &str = "160000";

/// The bytes of files, by their paths within the schema directory.
pub(super) type Contents = BTreeMap<String, Vec<u8>>;

/// Paths lead from the top of the repository, and have `/` between their parts.
pub(super) struct Tree<'r> {
    pub(super) repository: Repository<'r>,
    id: String,
}

/// What a path leads to, through links.
pub(super) enum Object {
    File { id: String, bytes: Vec<u8> },
    Folder { id: String },
    Nothing,
}

/// What a walk through a folder has found so far.
#[derive(Default)]
struct Walk {
    /// The ids of the folders and files that it has come to, since links may loop. The first is
    /// that of the schema directory.
    seen: Vec<String>,
    contents: Contents,
}

/// The paths within a folder, at any depth.
#[derive(Default)]
struct Listing {
    rust_files: Vec<String>,
    links: Vec<String>,
    /// Each with the commit that is recorded for it.
    submodules: Vec<(String, String)>,
}

impl<'r> Tree<'r> {
    /// `None` if the repository has no such revision.
    pub(super) fn of(repository: &Repository<'r>, revision: &str) -> Option<Tree<'r>> {
        // Some forms, such as `:/words`, would take `^{tree}` as a part of themselves.
        let object = repository.resolve(revision)?;
        let id = repository.resolve(&format!("{object}^{{tree}}"))?;
        Some(Tree { repository: repository.clone(), id })
    }

    /// The files that loading the directory at `path` would read.
    pub(super) fn schema_files(&self, path: &str) -> Result<Contents> {
        if let Some((submodule, rest)) = self.submodule_on_the_way(path)? {
            return submodule.schema_files(rest);
        }

        let prefix = if path.is_empty() { String::new() } else { format!("{path}/") };
        let mut walk = Walk::default();
        self.read_folder(&prefix, "", &mut walk)?;
        let mut contents = walk.contents;
        let all_names: BTreeSet<String> = contents.keys().cloned().collect();
        contents.retain(|name, _| store::is_schema_file(name, |other| all_names.contains(other)));

        // The root module of `schema/` may be `schema.rs` beside it.
        let has_root =
            ["mod.rs", "lib.rs", "main.rs"].iter().any(|root| contents.contains_key(*root));
        if !has_root && let Some(bytes) = self.file(&format!("{path}.rs"))? {
            let dir_name = path.rsplit('/').next().unwrap_or(path);
            contents.insert(format!("../{dir_name}.rs"), bytes);
        }
        Ok(contents)
    }

    /// The bytes of the file at `path`, if there is one.
    pub(super) fn file(&self, path: &str) -> Result<Option<Vec<u8>>> {
        match self.read(&[path.to_owned()])?.pop() {
            Some(Object::File { bytes, .. }) => Ok(Some(bytes)),
            _ => Ok(None),
        }
    }

    /// The paths of all Rust files that are no links.
    pub(super) fn rust_files(&self) -> Result<Vec<String>> {
        Ok(self.list(self.id.clone(), &mut Walk::default())?.rust_files)
    }

    /// The mode and the id of what is at `path` itself, be it a link or a submodule.
    pub(super) fn entry(&self, path: &str) -> Result<Option<(String, String)>> {
        let output = self.repository.run(&["ls-tree", "--full-tree", &self.id, "--", path], "")?;
        let description = String::from_utf8_lossy(&output);
        let words: Vec<&str> = description.split_whitespace().take(3).collect();
        let [mode, _, id] = words[..] else { return Ok(None) };
        Ok(Some((mode.to_owned(), id.to_owned())))
    }

    /// The submodule that `path` is or leads into, and the rest of the path.
    fn submodule_on_the_way<'p>(&self, path: &'p str) -> Result<Option<(Tree<'r>, &'p str)>> {
        if path.is_empty() {
            return Ok(None);
        }
        for end in path.match_indices('/').map(|(end, _)| end).chain([path.len()]) {
            let (start, rest) = path.split_at(end);
            if let Some((mode, commit)) = self.entry(start)?
                && mode == SUBMODULE_MODE
            {
                return Ok(Some((self.submodule(start, &commit)?, rest.trim_start_matches('/'))));
            }
        }
        Ok(None)
    }

    fn submodule(&self, path: &str, commit: &str) -> Result<Tree<'r>> {
        let repository = self.repository.submodule(path);
        repository.and_then(|repository| Tree::of(&repository, commit)).ok_or_else(|| {
            let cause = format!("the commit {commit} of the submodule {path} is not here");
            let help = "get it with `git submodule update --init --recursive`, or with `git fetch` \
                        in the submodule";
            self.repository.fault(&cause).with_help(help).into()
        })
    }

    /// Collects the files whose paths start with `path_prefix`, under names that start with
    /// `name_prefix` instead.
    fn read_folder(&self, path_prefix: &str, name_prefix: &str, walk: &mut Walk) -> Result<()> {
        let found = self.read(&[path_prefix.trim_end_matches('/').to_owned()])?.pop();
        let Some(Object::Folder { id }) = found else { return Ok(()) };
        if walk.seen.contains(&id) {
            return Ok(());
        }
        let Listing { rust_files, links, submodules } = self.list(id, walk)?;

        for (name, commit) in submodules {
            let submodule = self.submodule(&format!("{path_prefix}{name}"), &commit)?;
            submodule.read_folder("", &format!("{name_prefix}{name}/"), walk)?;
        }

        let names: Vec<&String> = rust_files.iter().chain(&links).collect();
        let paths: Vec<String> = names.iter().map(|name| format!("{path_prefix}{name}")).collect();
        for (position, (name, object)) in names.iter().zip(self.read(&paths)?).enumerate() {
            let is_link = position >= rust_files.len();
            match object {
                Object::File { id, bytes } => {
                    let is_repeat = is_link && walk.seen.contains(&id);
                    if name.ends_with(".rs") && !is_repeat {
                        walk.seen.push(id);
                        walk.contents.insert(format!("{name_prefix}{name}"), bytes);
                    }
                }
                Object::Folder { .. } => {
                    let path_prefix = format!("{path_prefix}{name}/");
                    self.read_folder(&path_prefix, &format!("{name_prefix}{name}/"), walk)?;
                }
                Object::Nothing => {}
            }
        }
        Ok(())
    }

    /// Lists a folder, and notes it and the folders in it as seen.
    fn list(&self, folder_id: String, walk: &mut Walk) -> Result<Listing> {
        let output =
            self.repository.run(&["ls-tree", "--full-tree", "-r", "-t", "-z", &folder_id], "")?;
        walk.seen.push(folder_id);

        let mut listing = Listing::default();
        for line in String::from_utf8_lossy(&output).split('\0') {
            let Some((description, name)) = line.split_once('\t') else { continue };
            let words: Vec<&str> = description.split(' ').collect();
            match words[..] {
                // A link to a folder above the schema directory would lead here again.
                [_, "tree", id] if walk.seen[0] == id => return Ok(Listing::default()),
                [_, "tree", id] => walk.seen.push(id.to_owned()),
                [SUBMODULE_MODE, _, commit] => {
                    listing.submodules.push((name.to_owned(), commit.to_owned()));
                }
                [LINK_MODE, ..] => listing.links.push(name.to_owned()),
                [_, "blob", _] if name.ends_with(".rs") => listing.rust_files.push(name.to_owned()),
                _ => {}
            }
        }
        Ok(listing)
    }

    /// What each of `paths` leads to.
    pub(super) fn read(&self, paths: &[String]) -> Result<Vec<Object>> {
        if let Some(path) = paths.iter().find(|path| path.contains('\n')) {
            return Err(self
                .repository
                .fault(&format!("the name {path:?} has a line break"))
                .into());
        }
        let input: String = paths.iter().map(|path| format!("{}:{path}\n", self.id)).collect();
        let output = self.repository.run(&["cat-file", "--batch", "--follow-symlinks"], &input)?;

        let mut rest = &output[..];
        let mut objects = Vec::new();
        for path in paths {
            let (header, body) = take_answer(&mut rest);
            let words: Vec<&str> = header.split(' ').collect();
            objects.push(match words[..] {
                [id, "blob", _] => Object::File { id: id.to_owned(), bytes: body.to_vec() },
                [id, "tree", _] => Object::Folder { id: id.to_owned() },
                ["symlink", _] => {
                    let cause = format!("{path} is a link that leaves the repository");
                    return Err(self.repository.fault(&cause).into());
                }
                _ => Object::Nothing,
            });
        }
        Ok(objects)
    }
}

/// Takes one answer of `git cat-file --batch` off `output`: a header line and, if that ends with a
/// size, so many bytes and a line break.
fn take_answer<'o>(output: &mut &'o [u8]) -> (String, &'o [u8]) {
    let header_end = output.iter().position(|&byte| byte == b'\n').unwrap_or(output.len());
    let header = String::from_utf8_lossy(&output[..header_end]).into_owned();
    *output = output.get(header_end + 1..).unwrap_or_default();

    let size = header.rsplit(' ').next().and_then(|word| word.parse::<usize>().ok());
    let Some(size) = size else { return (header, &[]) };
    let body = output.get(..size).unwrap_or_default();
    *output = output.get(size + 1..).unwrap_or_default();
    (header, body)
}
