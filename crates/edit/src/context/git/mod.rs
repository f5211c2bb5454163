//! A schema directory as it was in a git revision.

mod moved;
mod repository;
mod tree;

use std::path::{Path, PathBuf};

use schemast_base::{Diagnostic, Result, codes, encoding, shell_word};
use schemast_source::store::real_path;

use self::repository::Repository;
use self::tree::{Contents, Tree};
use super::Context;

impl Context {
    /// Reads `dir` as it was in a revision of the git repository that holds it, such as `HEAD~1`. This
    /// runs `git`.
    ///
    /// A directory that has moved since is read where it was, and a revision without the model counts as
    /// empty. The [`notices`](Self::notices) say so. `REV:PATH` names the directory, from the top of the
    /// repository. For a directory in a submodule, the revision is one of the repository that holds the
    /// current directory.
    pub fn load_revision(dir: impl AsRef<Path>, revision: &str) -> Result<Context> {
        let dir = dir.as_ref();
        let real_dir = real_path(dir);
        let repository = Repository::holding(&real_dir, revision)?;
        let (name, given_path) = split_path(revision);
        let request = Request { dir, real_dir: &real_dir, revision: name };

        let mut notices = Vec::new();
        let mut context = match (request.tree(&repository, &mut notices), given_path) {
            (Some(tree), Some(path)) => request.read_given(&tree, path)?,
            (Some(tree), None) => request.read_wherever(&tree, &mut notices)?,
            (None, None) if name == "HEAD" && repository.is_before_first_commit() => {
                let message = "there is no commit yet, so `git:HEAD` counts as an empty model";
                notices.push(Diagnostic::warning(codes::EMPTY_REVISION, message));
                request.context(dir, Contents::new())?
            }
            (None, _) => {
                let help = "check its name; a clone that is shallow or has a single branch must \
                            fetch it first";
                return Err(repository.fault("there is no such revision").with_help(help).into());
            }
        };
        context.workspace.notices.extend(notices);
        Ok(context)
    }
}

/// Splits `REV:PATH`. The colons of `:/words` and of `main@{12:00}` belong to the revision.
fn split_path(revision: &str) -> (&str, Option<&str>) {
    let mut depth = 0_usize;
    for (offset, character) in revision.char_indices() {
        match character {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            ':' if offset == 0 => break,
            ':' if depth == 0 => return (&revision[..offset], Some(&revision[offset + 1..])),
            _ => {}
        }
    }
    (revision, None)
}

/// What is to be read.
struct Request<'a> {
    /// As it was given.
    dir: &'a Path,
    real_dir: &'a Path,
    revision: &'a str,
}

impl Request<'_> {
    /// The revision in the repository that the user is in, which may have `holder` as a submodule.
    fn tree<'r>(&self, holder: &Repository<'r>, notices: &mut Vec<Diagnostic>) -> Option<Tree<'r>> {
        let here = real_path(Path::new("."));
        let mut outer = holder.clone();
        while !here.starts_with(&outer.top) {
            let Some(superproject) = outer.superproject() else {
                return Tree::of(holder, self.revision);
            };
            let submodule_path = superproject.path_within(&outer.top)?;
            outer = superproject;
            if !here.starts_with(&outer.top) {
                continue;
            }

            let lead = format!("`git:{}` is read in the submodule {submodule_path}", self.revision);
            notices.push(match Tree::of(&outer, self.revision) {
                Some(tree) if tree.entry(&submodule_path).is_ok_and(|entry| entry.is_some()) => {
                    return Some(tree);
                }
                Some(_) => {
                    let message = format!(
                        "{lead}, since that revision of this repository has no submodule there"
                    );
                    let help = "if the submodule has moved, name the commit that it was at";
                    Diagnostic::warning(codes::READ_ELSEWHERE, message).with_help(help)
                }
                None => Diagnostic::note(
                    codes::READ_ELSEWHERE,
                    format!("{lead}, since this repository has no such revision"),
                ),
            });
        }
        Tree::of(holder, self.revision)
    }

    fn read_given(&self, tree: &Tree<'_>, path: &str) -> Result<Context> {
        let path = path.trim_end_matches('/');
        if path.starts_with('/') || path.split('/').any(|part| part == "." || part == "..") {
            let cause = "the path must lead from the top of the repository, without `.` or `..`";
            return Err(tree.repository.fault(cause).into());
        }

        let contents = tree.schema_files(path)?;
        if contents.is_empty() {
            return Err(tree.repository.fault("there are no Rust files at that path").into());
        }
        self.context(Path::new(path), contents)
    }

    /// Reads the directory where `schemast.toml` had it, or where it is now, or where its types were.
    fn read_wherever(&self, tree: &Tree<'_>, notices: &mut Vec<Diagnostic>) -> Result<Context> {
        let Some(path) = tree.repository.path_within(self.real_dir) else {
            return Err(tree.repository.fault("the directory is outside of the repository").into());
        };

        if let Some(former) = moved::configured_then(tree, self.real_dir)?
            && former != path
        {
            let context = self.context(Path::new(&former), tree.schema_files(&former)?)?;
            if context.may_have_types() {
                notices.push(self.moved_from(&former));
                return Ok(context);
            }
        }

        let in_place = self.context(self.dir, tree.schema_files(&path)?)?;
        if in_place.may_have_types() {
            return Ok(in_place);
        }

        match &moved::likeliest_origins(tree, self.real_dir)?[..] {
            [] => {
                notices.push(self.counts_as_empty());
                Ok(in_place)
            }
            [former] => {
                notices.push(self.moved_from(former));
                self.context(Path::new(former), tree.schema_files(former)?)
            }
            several => {
                let choices: Vec<String> = several.iter().map(|path| self.side(path)).collect();
                let cause = format!("{} may have moved from several places", self.dir.display());
                let help = format!("write {}", choices.join(" or "));
                Err(tree.repository.fault(&cause).with_help(help).into())
            }
        }
    }

    /// Messages name its files as `REV:dir/file.rs`.
    fn context(&self, dir: &Path, contents: Contents) -> Result<Context> {
        let shown_dir = PathBuf::from(format!("{}:{}", self.revision, dir.display()));
        let texts = contents.into_iter().map(|(name, bytes)| {
            let path = shown_dir.join(&name);
            let text = encoding::decode_rust(encoding::read_limited(&bytes[..], &path, 0)?, &path)?;
            Ok((name, text))
        });
        let mut context = Context::of(&shown_dir, texts.collect::<Result<_>>()?);

        let module = if dir == self.dir { self.real_dir } else { dir };
        context.workspace.files.module_name =
            module.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(context)
    }

    fn moved_from(&self, former: &str) -> Diagnostic {
        let message = format!("`git:{}` has the model in {former}", self.revision);
        Diagnostic::note(codes::READ_ELSEWHERE, message)
    }

    fn counts_as_empty(&self) -> Diagnostic {
        let message = format!(
            "`git:{}` has no types in {}, and counts as an empty model",
            self.revision,
            self.dir.display()
        );
        let help = format!("if they were in another directory, write {}", self.side("PATH"));
        Diagnostic::warning(codes::EMPTY_REVISION, message).with_help(help)
    }

    /// How `diff` is told of a directory in the revision.
    fn side(&self, path: &str) -> String {
        format!("`{}`", shell_word(&format!("git:{}:{path}", self.revision)))
    }
}
