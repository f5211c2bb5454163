//! What the edits come to: changed files, a diff, or a write.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use schemast_base::{Diagnostic, Error, Result, Source, text_start, workers};
use schemast_source::files::{File, Origin};
use schemast_source::rustfmt::{Job, keep_formatted};
use schemast_source::splice::{comment_lines, line_end_at};
use schemast_source::store::{self, Lock, Write};

use super::{Context, Texts, patch};

/// One file that an edit creates, changes or deletes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileChange {
    /// The file, under the directory as it was given.
    pub path: PathBuf,
    /// What it holds now; `None` if it is new.
    pub before: Option<String>,
    /// What it is to hold; `None` if it goes.
    pub after: Option<String>,
}

impl FileChange {
    /// A change to any file. `None` stands for a file that does not exist.
    pub fn new(path: impl Into<PathBuf>, before: Option<String>, after: Option<String>) -> Self {
        FileChange { path: path.into(), before, after }
    }

    /// A unified diff that `git apply` and `patch -p1` accept in the current directory.
    pub fn diff(&self) -> String {
        patch::unified(self)
    }
}

/// Makes changes to files under `dir`, all of them or none, as [`Context::print`] does. It is refused
/// if a file does not hold what its change says that it held.
pub fn write_files(dir: impl AsRef<Path>, changes: &[FileChange]) -> Result<()> {
    let dir = dir.as_ref();
    let within = |change: &FileChange| {
        let path = change
            .path
            .strip_prefix(dir)
            .ok()
            .and_then(Path::to_str)
            .filter(|path| !path.split(['/', '\\']).any(|part| part == ".."));
        path.map(|path| path.replace(std::path::MAIN_SEPARATOR, "/")).ok_or_else(|| {
            Error::new(format!("{} is not in {}", change.path.display(), dir.display()))
        })
    };
    let paths = Error::collect(changes.iter().map(within))?;
    let writes =
        changes.iter().zip(&paths).filter(|(change, _)| change.before != change.after).map(
            |(change, path)| Write {
                path,
                old: change.before.as_deref().map(str::as_bytes),
                new: change.after.as_deref().map(str::as_bytes),
                modelled_on: None,
            },
        );
    let writes: Vec<_> = writes.collect();
    if writes.is_empty() && !store::is_interrupted(dir) {
        return Ok(());
    }
    let _lock = prepare(dir)?;
    store::commit(dir, &writes)
}

impl Context {
    /// Every file as [`print`](Self::print) would leave it: its path within the directory, with `/`
    /// between the parts, and its text.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.output().iter().map(|(name, source)| (name.as_str(), source.text.as_str()))
    }

    /// Has every file start with this comment, given without its `//`. A file that already starts
    /// with it stays as it is.
    pub fn set_header(&mut self, comment: &str) -> Result<()> {
        let header = comment_lines("//", comment).map_err(Diagnostic::hidden_character)?;
        self.header = Some(header).filter(|_| !comment.trim().is_empty());
        self.output.take();
        Ok(())
    }

    /// The files that [`print`](Self::print) would touch in the directory, by their paths.
    pub fn changes(&self) -> Vec<FileChange> {
        let on_disk = self.on_disk.lock().unwrap_or_else(PoisonError::into_inner);
        let changes = differences(&on_disk, self.output()).into_iter();
        let change = |(name, before, after): Difference<'_>| {
            FileChange::new(self.dir().join(name), before.map(Into::into), after.map(Into::into))
        };
        changes.map(change).collect()
    }

    /// The [`changes`](Self::changes) as one unified diff, which is empty if there are none.
    pub fn diff(&self) -> String {
        self.changes().iter().map(FileChange::diff).collect()
    }

    /// Writes the files to `dir`, all of them or none.
    ///
    /// In the directory that was loaded, only the [`changes`](Self::changes) are written, and the
    /// write is refused if one of those files has changed since. Any other directory gets every
    /// file, in place of those of the same name.
    pub fn print(&self, dir: impl AsRef<Path>) -> Result<()> {
        let dir = dir.as_ref();
        if store::real_path(dir) != store::real_path(self.dir()) {
            return self.print_copy(dir);
        }
        let mut on_disk = self.on_disk.lock().unwrap_or_else(PoisonError::into_inner);
        let differences = differences(&on_disk, self.output());
        if differences.is_empty() {
            return Ok(());
        }
        let _lock = if self.lock.is_none() { Some(prepare(dir)?) } else { None };
        let writes = differences.iter().map(|&(path, old, new)| Write {
            path,
            old: old.map(str::as_bytes),
            new: new.map(str::as_bytes),
            modelled_on: self.model_for(path),
        });
        store::commit(dir, &writes.collect::<Vec<_>>())?;
        *on_disk = self.output().clone();
        Ok(())
    }

    fn print_copy(&self, dir: &Path) -> Result<()> {
        let _lock = prepare(dir)?;
        let files = self.output().iter().map(|(name, source)| {
            let path = if name.starts_with("../") { "mod.rs" } else { name };
            (path, fs::read(dir.join(path)).ok(), source.text.as_bytes(), self.model_for(name))
        });
        let files: Vec<_> = files.filter(|(_, old, new, _)| old.as_deref() != Some(new)).collect();
        let writes = files.iter().map(|(path, old, new, model)| Write {
            path,
            old: old.as_deref(),
            new: Some(new),
            modelled_on: model.clone(),
        });
        store::commit(dir, &writes.collect::<Vec<_>>())
    }

    /// The loaded file that the file `name` came from.
    fn model_for(&self, name: &str) -> Option<PathBuf> {
        Some(loaded(self.workspace.files.get(name)?)?.source.path.clone())
    }

    fn output(&self) -> &Texts {
        self.output.get_or_init(|| {
            let all =
                self.workspace.files.all().map(|file| (file.name.clone(), file.source.clone()));
            let mut texts: Texts = all.collect();
            let is_edited =
                |file: &&Arc<File>| loaded(file).is_none_or(|old| old.text() != file.text());
            let edited: Vec<_> = self.workspace.files.all().filter(is_edited).collect();
            let dir = store::real_path(self.dir());
            let jobs = workers::map(&edited, |file| Job {
                path: match file.origin {
                    Origin::Created => dir.join(&file.name),
                    _ => store::real_path(&file.source.path),
                },
                before: loaded(file).map(File::text),
                after: file.text(),
            });
            for (file, text) in edited.iter().zip(keep_formatted(&jobs, &self.rustfmt)) {
                texts.insert(file.name.clone(), Source::new(&file.source.path, text));
            }
            if let Some(header) = &self.header {
                let sound = self.workspace.files.all().filter(|file| file.tree().is_ok());
                for file in sound {
                    let text = with_header(&texts[&file.name].text, header);
                    texts.insert(file.name.clone(), Source::new(&file.source.path, text));
                }
            }
            texts
        })
    }
}

fn loaded(file: &File) -> Option<&File> {
    match &file.origin {
        Origin::Loaded => Some(file),
        Origin::Edited(loaded) => Some(loaded),
        Origin::Created => None,
    }
}

fn prepare(dir: &Path) -> Result<Lock> {
    fs::create_dir_all(dir).map_err(|cause| Error::io("create", dir, cause))?;
    let lock = Lock::exclusive(dir)?;
    store::recover(dir)?;
    Ok(lock)
}

/// A name, and the texts before and after.
type Difference<'a> = (&'a str, Option<&'a str>, Option<&'a str>);

fn differences<'a>(before: &'a Texts, after: &'a Texts) -> Vec<Difference<'a>> {
    let text = |texts: &'a Texts, name: &str| texts.get(name).map(|source| source.text.as_str());
    let names = before.keys().chain(after.keys().filter(|name| !before.contains_key(*name)));
    let pairs = names.map(|name| (name.as_str(), text(before, name), text(after, name)));
    let mut differences: Vec<_> = pairs.filter(|(_, before, after)| before != after).collect();
    differences.sort_by_key(|(name, ..)| *name);
    differences
}

fn with_header(text: &str, header: &str) -> String {
    let mut start = text_start(text);
    if text[start..].starts_with("#!/") {
        start = text.find('\n').map_or(text.len(), |end| end + 1);
    }
    let (before, body) = text.split_at(start);
    let opening: Vec<&str> = body.lines().take_while(|line| line.starts_with("//")).collect();
    let wanted: Vec<&str> = header.lines().collect();
    if opening.windows(wanted.len()).any(|lines| lines == wanted) {
        return text.to_owned();
    }
    let gap = if body.trim().is_empty() { "\n" } else { "\n\n" };
    let header = format!("{header}{gap}").replace('\n', line_end_at(text, start));
    format!("{before}{header}{body}")
}
