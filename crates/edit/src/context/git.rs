//! A schema directory as it was in a git revision.

use std::collections::BTreeMap;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use schemast_base::{Diagnostic, Error, Result, codes, encoding};
use schemast_source::store::{self, real_path};

use super::Context;

impl Context {
    /// Reads `dir` as it was in a revision of the git repository that holds it, such as `HEAD~1`.
    /// A directory that did not exist then counts as empty. This runs `git`.
    pub fn load_revision(dir: impl AsRef<Path>, revision: &str) -> Result<Context> {
        let real = real_path(dir.as_ref());
        let folder = real.ancestors().find(|folder| folder.is_dir()).unwrap_or(&real);
        let git = Git { folder, revision };
        let text =
            |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).trim_end_matches('\n').to_owned();
        let top = real_path(Path::new(&text(git.run(&["rev-parse", "--show-toplevel"], "")?)));
        let git = Git { folder: &top, revision };
        let tree = format!("{revision}^{{tree}}");
        let tree = git.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", &tree], "");
        let tree = text(tree.map_err(|_| git.fault("there is no such revision"))?);
        let parts = real.strip_prefix(&top).unwrap_or(&real).components();
        let prefix: String =
            parts.map(|part| format!("{}/", part.as_os_str().to_string_lossy())).collect();

        let shown = PathBuf::from(format!("{revision}:{}", dir.as_ref().display()));
        let mut texts = BTreeMap::new();
        git.read_folder(&tree, &prefix, "", &mut Vec::new(), &mut texts)?;
        let names: Vec<String> = texts.keys().cloned().collect();
        texts.retain(|name, _| {
            store::is_schema_file(name, |other| names.iter().any(|name| name == other))
        });
        let has_root = ["mod.rs", "lib.rs", "main.rs"].iter().any(|root| texts.contains_key(*root));
        if let (false, Some(own)) = (has_root, real.file_name()) {
            let sibling = git.read(&tree, &[format!("{}.rs", prefix.trim_end_matches('/'))])?.pop();
            if let Some(Object::File(_, bytes)) = sibling {
                texts.insert(format!("../{}.rs", own.to_string_lossy()), bytes);
            }
        }
        let decoded = texts.into_iter().map(|(name, bytes)| {
            let path = shown.join(&name);
            let text = encoding::decode_rust(encoding::read_limited(&bytes[..], &path, 0)?, &path)?;
            Ok((name, text))
        });
        let mut context = Context::of(&shown, decoded.collect::<Result<_>>()?);
        context.workspace.files.module_name =
            real.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(context)
    }
}

struct Git<'a> {
    folder: &'a Path,
    revision: &'a str,
}

/// What a path leads to, through links, with its id.
enum Object {
    File(String, Vec<u8>),
    Folder(String),
    Nothing,
}

impl Git<'_> {
    fn fault(&self, cause: &str) -> Error {
        Diagnostic::error(codes::GIT, format!("cannot read `git:{}`: {cause}", self.revision))
            .into()
    }

    fn run(&self, args: &[&str], input: &str) -> Result<Vec<u8>> {
        let mut command = Command::new("git");
        command.args(args).current_dir(self.folder).env("GIT_LITERAL_PATHSPECS", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let unusable = |cause| self.fault(&format!("cannot run git: {cause}"));
        let mut child = command.spawn().map_err(unusable)?;
        let pipe = child.stdin.take();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
            child.wait_with_output()
        });
        let output = output.map_err(unusable)?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        match output.status.success() {
            true => Ok(output.stdout),
            false => Err(self.fault(complaint.trim().trim_start_matches("fatal: "))),
        }
    }

    /// Collects the files under `start`, named from `within`. `seen` holds the ids of the folders
    /// on the way here, since links may loop.
    fn read_folder(
        &self,
        tree: &str,
        start: &str,
        within: &str,
        seen: &mut Vec<String>,
        texts: &mut BTreeMap<String, Vec<u8>>,
    ) -> Result<()> {
        let found = self.read(tree, &[start.trim_end_matches('/').to_owned()])?.pop();
        let Some(Object::Folder(id)) = found else { return Ok(()) };
        if seen.contains(&id) {
            return Ok(());
        }
        let listing = self.run(&["ls-tree", "-r", "-t", "-z", &id], "")?;
        seen.push(id);
        let (mut files, mut links) = (Vec::new(), Vec::new());
        for line in String::from_utf8_lossy(&listing).split('\0') {
            let Some((about, name)) = line.split_once('\t') else { continue };
            match about.split(' ').collect::<Vec<_>>()[..] {
                // A link to a folder above would lead here again.
                [_, _, id] if about.starts_with("04") && seen[0] == id => return Ok(()),
                [_, "tree", id] => seen.push(id.to_owned()),
                ["120000", ..] => links.push(name.to_owned()),
                [_, "blob", _] if name.ends_with(".rs") => files.push(name.to_owned()),
                _ => {}
            }
        }
        let names: Vec<String> = files.iter().chain(&links).cloned().collect();
        let paths: Vec<String> = names.iter().map(|name| format!("{start}{name}")).collect();
        for (at, (name, object)) in names.iter().zip(self.read(tree, &paths)?).enumerate() {
            match object {
                Object::File(id, bytes)
                    if name.ends_with(".rs") && (at < files.len() || !seen.contains(&id)) =>
                {
                    seen.push(id);
                    texts.insert(format!("{within}{name}"), bytes);
                }
                Object::Folder(_) => {
                    self.read_folder(
                        tree,
                        &format!("{start}{name}/"),
                        &format!("{within}{name}/"),
                        seen,
                        texts,
                    )?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read(&self, tree: &str, paths: &[String]) -> Result<Vec<Object>> {
        if let Some(path) = paths.iter().find(|path| path.contains('\n')) {
            return Err(self.fault(&format!("the name {path:?} has a line break")));
        }
        let input: String = paths.iter().map(|path| format!("{tree}:{path}\n")).collect();
        let output = self.run(&["cat-file", "--batch", "--follow-symlinks"], &input)?;
        let mut rest = &output[..];
        let mut next = |path: &String| {
            let end = rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
            let head = String::from_utf8_lossy(&rest[..end]).into_owned();
            let size = head.rsplit(' ').next().and_then(|size| size.parse::<usize>().ok());
            let body = rest.get(end + 1..end + 1 + size.unwrap_or(0)).unwrap_or_default().to_vec();
            rest = rest.get(end + 1 + size.map_or(0, |size| size + 1)..).unwrap_or_default();
            Ok(match head.split(' ').collect::<Vec<_>>()[..] {
                [id, "blob", _] => Object::File(id.to_owned(), body),
                [id, "tree", _] => Object::Folder(id.to_owned()),
                ["symlink", _] => {
                    return Err(self.fault(&format!("{path} is a link that leaves the repository")));
                }
                _ => Object::Nothing,
            })
        };
        paths.iter().map(&mut next).collect()
    }
}
