//! What the edits come to: changed files, a diff, or a write.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::PoisonError;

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
    let names = Error::collect(changes.iter().map(|change| name_within(dir, &change.path)))?;

    let mut writes = Vec::new();
    for (change, name) in changes.iter().zip(&names) {
        if change.before != change.after {
            writes.push(Write {
                path: name,
                old: change.before.as_deref().map(str::as_bytes),
                new: change.after.as_deref().map(str::as_bytes),
                modelled_on: None,
            });
        }
    }
    if writes.is_empty() && !store::is_interrupted(dir) {
        return Ok(());
    }

    let _lock = prepare(dir)?;
    store::commit(dir, &writes)
}

/// The way from `dir` to `path`, with `/` between the parts. It must not leave `dir`.
fn name_within(dir: &Path, path: &Path) -> Result<String> {
    if let Ok(relative) = path.strip_prefix(dir)
        && let Some(name) = relative.to_str()
        && !name.split(['/', '\\']).any(|part| part == "..")
    {
        return Ok(name.replace(std::path::MAIN_SEPARATOR, "/"));
    }
    Err(Error::new(format!("{} is not in {}", path.display(), dir.display())))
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
        self.header = if comment.trim().is_empty() { None } else { Some(header) };
        self.output.take();
        Ok(())
    }

    /// The files that [`print`](Self::print) would touch in the directory, by their paths.
    pub fn changes(&self) -> Vec<FileChange> {
        let on_disk = self.on_disk.lock().unwrap_or_else(PoisonError::into_inner);
        let mut changes = Vec::new();
        for Difference { name, before, after } in differences(&on_disk, self.output()) {
            let path = self.dir().join(name);
            changes.push(FileChange::new(path, before.map(Into::into), after.map(Into::into)));
        }
        changes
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
        let mut writes = Vec::new();
        for Difference { name, before, after } in differences {
            writes.push(Write {
                path: name,
                old: before.map(str::as_bytes),
                new: after.map(str::as_bytes),
                modelled_on: self.model_for(name),
            });
        }
        store::commit(dir, &writes)?;

        *on_disk = self.output().clone();
        Ok(())
    }

    fn print_copy(&self, dir: &Path) -> Result<()> {
        let _lock = prepare(dir)?;
        let output = self.output();
        let old_contents: Vec<Option<Vec<u8>>> =
            output.keys().map(|name| fs::read(dir.join(name_in_copy(name))).ok()).collect();

        let mut writes = Vec::new();
        for ((name, source), old) in output.iter().zip(&old_contents) {
            let old = old.as_deref();
            let new = Some(source.text.as_bytes());
            if old != new {
                let modelled_on = self.model_for(name);
                writes.push(Write { path: name_in_copy(name), old, new, modelled_on });
            }
        }
        store::commit(dir, &writes)
    }

    /// The loaded file that the file `name` came from.
    fn model_for(&self, name: &str) -> Option<PathBuf> {
        Some(loaded(self.workspace.files.get(name)?)?.source.path.clone())
    }

    /// The texts as they are to be written.
    fn output(&self) -> &Texts {
        self.output.get_or_init(|| {
            let files = self.workspace.files.all();
            let mut texts: Texts =
                files.map(|file| (file.name.clone(), file.source.clone())).collect();
            self.format_edited_files(&mut texts);
            if let Some(header) = &self.header {
                self.add_header(&mut texts, header);
            }
            texts
        })
    }

    fn format_edited_files(&self, texts: &mut Texts) {
        let edited: Vec<_> = self.workspace.files.all().filter(|file| is_edited(file)).collect();
        let dir = store::real_path(self.dir());
        let jobs = workers::map(&edited, |file| Job {
            path: match file.origin {
                Origin::Created => dir.join(&file.name),
                Origin::Loaded | Origin::Edited(_) => store::real_path(&file.source.path),
            },
            before: loaded(file).map(File::text),
            after: file.text(),
        });

        for (file, text) in edited.iter().zip(keep_formatted(&jobs, &self.rustfmt)) {
            texts.insert(file.name.clone(), Source::new(&file.source.path, text));
        }
    }

    /// A file that does not parse is left alone.
    fn add_header(&self, texts: &mut Texts, header: &str) {
        for file in self.workspace.files.all().filter(|file| file.tree().is_ok()) {
            let text = with_header(&texts[&file.name].text, header);
            texts.insert(file.name.clone(), Source::new(&file.source.path, text));
        }
    }
}

/// A root module that stands beside its directory moves into the copy.
fn name_in_copy(name: &str) -> &str {
    if name.starts_with("../") { "mod.rs" } else { name }
}

fn is_edited(file: &File) -> bool {
    loaded(file).is_none_or(|old| old.text() != file.text())
}

/// The file as it was loaded, unless it is new.
fn loaded(file: &File) -> Option<&File> {
    match &file.origin {
        Origin::Loaded => Some(file),
        Origin::Edited(loaded) => Some(loaded),
        Origin::Created => None,
    }
}

/// Creates and locks `dir`, and recovers from a write that was interrupted there.
fn prepare(dir: &Path) -> Result<Lock> {
    fs::create_dir_all(dir).map_err(|cause| Error::io("create", dir, cause))?;
    let lock = Lock::exclusive(dir)?;
    store::recover(dir)?;
    Ok(lock)
}

/// A file with its two texts. `None` stands for a file that does not exist.
struct Difference<'a> {
    name: &'a str,
    before: Option<&'a str>,
    after: Option<&'a str>,
}

/// In the order of the names.
fn differences<'a>(old_texts: &'a Texts, new_texts: &'a Texts) -> Vec<Difference<'a>> {
    let created = new_texts.keys().filter(|name| !old_texts.contains_key(*name));
    let mut differences = Vec::new();
    for name in old_texts.keys().chain(created) {
        let before = old_texts.get(name).map(|source| source.text.as_str());
        let after = new_texts.get(name).map(|source| source.text.as_str());
        if before != after {
            differences.push(Difference { name, before, after });
        }
    }
    differences.sort_by_key(|difference| difference.name);
    differences
}

fn with_header(text: &str, header: &str) -> String {
    // A byte order mark and a shebang must stay first.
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
