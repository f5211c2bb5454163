//! A schema directory as it was in a git revision.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use schemast_base::{Diagnostic, Error, Result, codes, encoding};
use schemast_source::store::{self, real_path};

use super::Context;

/// The mode that git gives a symbolic link.
const LINK_MODE: &str = "120000";

/// The bytes of files, by their paths within the schema directory.
type Contents = BTreeMap<String, Vec<u8>>;

impl Context {
    /// Reads `dir` as it was in a revision of the git repository that holds it, such as `HEAD~1`.
    /// A directory that did not exist then counts as empty. This runs `git`.
    pub fn load_revision(dir: impl AsRef<Path>, revision: &str) -> Result<Context> {
        let dir = dir.as_ref();
        let real_dir = real_path(dir);
        let existing_folder =
            real_dir.ancestors().find(|folder| folder.is_dir()).unwrap_or(&real_dir);
        let top = Git { folder: existing_folder, revision }.top_folder()?;

        let git = Git { folder: &top, revision };
        let tree = Tree { id: git.tree_id()?, git };
        let contents = tree.schema_files(&real_dir)?;

        let shown_dir = PathBuf::from(format!("{revision}:{}", dir.display()));
        let texts = contents.into_iter().map(|(name, bytes)| {
            let path = shown_dir.join(&name);
            let text = encoding::decode_rust(encoding::read_limited(&bytes[..], &path, 0)?, &path)?;
            Ok((name, text))
        });
        let mut context = Context::of(&shown_dir, texts.collect::<Result<_>>()?);
        context.workspace.files.module_name =
            real_dir.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(context)
    }
}

/// Runs git in `folder`, in order to read `revision`.
struct Git<'a> {
    folder: &'a Path,
    revision: &'a str,
}

impl Git<'_> {
    fn fault(&self, cause: &str) -> Error {
        Diagnostic::error(codes::GIT, format!("cannot read `git:{}`: {cause}", self.revision))
            .into()
    }

    fn top_folder(&self) -> Result<PathBuf> {
        let output = self.run(&["rev-parse", "--show-toplevel"], "")?;
        Ok(real_path(Path::new(&only_line(&output))))
    }

    fn tree_id(&self) -> Result<String> {
        let tree = format!("{}^{{tree}}", self.revision);
        match self.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", &tree], "") {
            Ok(output) => Ok(only_line(&output)),
            Err(_) => Err(self.fault("there is no such revision")),
        }
    }

    fn run(&self, args: &[&str], input: &str) -> Result<Vec<u8>> {
        let mut command = Command::new("git");
        command.args(args).current_dir(self.folder).env("GIT_LITERAL_PATHSPECS", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let unusable = |cause| self.fault(&format!("cannot run git: {cause}"));
        let mut child = command.spawn().map_err(unusable)?;

        // Git stops reading while its output is not read, so another thread writes the input.
        let pipe = child.stdin.take();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
            child.wait_with_output()
        });
        let output = output.map_err(unusable)?;

        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(self.fault(complaint.trim().trim_start_matches("fatal: ")));
        }
        Ok(output.stdout)
    }
}

fn only_line(output: &[u8]) -> String {
    String::from_utf8_lossy(output).trim_end_matches('\n').to_owned()
}

/// All files of one revision. Paths lead from the top of the repository, where `git` runs.
struct Tree<'a> {
    git: Git<'a>,
    id: String,
}

/// What a path leads to, through links.
enum Object {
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
}

impl Tree<'_> {
    fn schema_files(&self, real_dir: &Path) -> Result<Contents> {
        let parts = real_dir.strip_prefix(self.git.folder).unwrap_or(real_dir).components();
        let prefix: String =
            parts.map(|part| format!("{}/", part.as_os_str().to_string_lossy())).collect();

        let mut walk = Walk::default();
        self.read_folder(&prefix, "", &mut walk)?;
        let mut contents = walk.contents;
        let all_names: BTreeSet<String> = contents.keys().cloned().collect();
        contents.retain(|name, _| store::is_schema_file(name, |other| all_names.contains(other)));

        // The root module of `schema/` may be `schema.rs` beside it.
        let has_root =
            ["mod.rs", "lib.rs", "main.rs"].iter().any(|root| contents.contains_key(*root));
        if !has_root && let Some(dir_name) = real_dir.file_name() {
            let sibling = format!("{}.rs", prefix.trim_end_matches('/'));
            if let Some(Object::File { bytes, .. }) = self.read(&[sibling])?.pop() {
                contents.insert(format!("../{}.rs", dir_name.to_string_lossy()), bytes);
            }
        }
        Ok(contents)
    }

    /// Collects the files whose paths start with `path_prefix`, under names that start with
    /// `name_prefix` instead.
    fn read_folder(&self, path_prefix: &str, name_prefix: &str, walk: &mut Walk) -> Result<()> {
        let found = self.read(&[path_prefix.trim_end_matches('/').to_owned()])?.pop();
        let Some(Object::Folder { id }) = found else { return Ok(()) };
        if walk.seen.contains(&id) {
            return Ok(());
        }
        let Listing { rust_files, links } = self.list(id, walk)?;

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
        let output = self.git.run(&["ls-tree", "-r", "-t", "-z", &folder_id], "")?;
        walk.seen.push(folder_id);

        let mut listing = Listing::default();
        for line in String::from_utf8_lossy(&output).split('\0') {
            let Some((description, name)) = line.split_once('\t') else { continue };
            let words: Vec<&str> = description.split(' ').collect();
            match words[..] {
                // A link to a folder above the schema directory would lead here again.
                [_, "tree", id] if walk.seen[0] == id => return Ok(Listing::default()),
                [_, "tree", id] => walk.seen.push(id.to_owned()),
                [LINK_MODE, ..] => listing.links.push(name.to_owned()),
                [_, "blob", _] if name.ends_with(".rs") => listing.rust_files.push(name.to_owned()),
                _ => {}
            }
        }
        Ok(listing)
    }

    /// What each of `paths` leads to.
    fn read(&self, paths: &[String]) -> Result<Vec<Object>> {
        if let Some(path) = paths.iter().find(|path| path.contains('\n')) {
            return Err(self.git.fault(&format!("the name {path:?} has a line break")));
        }
        let input: String = paths.iter().map(|path| format!("{}:{path}\n", self.id)).collect();
        let output = self.git.run(&["cat-file", "--batch", "--follow-symlinks"], &input)?;

        let mut rest = &output[..];
        let mut objects = Vec::new();
        for path in paths {
            let (header, body) = take_answer(&mut rest);
            let words: Vec<&str> = header.split(' ').collect();
            objects.push(match words[..] {
                [id, "blob", _] => Object::File { id: id.to_owned(), bytes: body.to_vec() },
                [id, "tree", _] => Object::Folder { id: id.to_owned() },
                ["symlink", _] => {
                    return Err(self
                        .git
                        .fault(&format!("{path} is a link that leaves the repository")));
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
