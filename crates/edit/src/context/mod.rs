//! A schema directory in memory: loading it, reading it and editing it as one.

mod edits;
mod git;
mod output;
mod patch;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use schemast_base::{Diagnostic, Error, Result, Source, codes};
use schemast_source::files::Files;
use schemast_source::rustfmt::StandbyRustfmt;
use schemast_source::store::{self, Lock};
use schemast_vocabulary::reading::VOCABULARY;

use crate::format::builders::read::{self, Merged};
use crate::format::builders::write::{self, PendingModules, Registration};
use crate::{Definition, Kind};

pub use output::{FileChange, write_files};

/// The files of a schema directory, with the edits that have been made to them in memory.
///
/// Nothing reaches the disk before [`print`](Self::print). An edit that fails changes nothing.
pub struct Context {
    pub(crate) files: Files,
    pub(crate) waiting: PendingModules,
    pub(crate) notices: Vec<Diagnostic>,
    /// Whether the directory was there to be loaded.
    exists: bool,
    /// What the directory held when it was loaded or last printed to.
    on_disk: Mutex<Texts>,
    /// What it is to hold. Formatting runs rustfmt, so it is done once.
    output: OnceLock<Texts>,
    header: Option<String>,
    is_editing: bool,
    lock: Option<Lock>,
    rustfmt: StandbyRustfmt,
}

/// By the names of the files.
type Texts = BTreeMap<String, Arc<Source>>;

impl Context {
    /// Reads the Rust files under `dir`. A directory that does not exist yet counts as empty.
    ///
    /// Files are parsed when they are needed, so a syntax error is reported by the first call that
    /// needs that file. A write that an earlier run left half done is finished or undone first.
    pub fn load(dir: impl AsRef<Path>) -> Result<Context> {
        let dir = dir.as_ref();
        if !is_present(dir)? {
            return Context::absent(dir);
        }
        let shared = Lock::shared(dir)?;
        if !store::is_interrupted(dir) {
            return Ok(Context::of(dir, store::scan(dir)?));
        }
        drop(shared);
        Ok(Context { lock: None, ..Context::load_locked(dir)? })
    }

    /// Loads `dir`, applies `edit` and prints, while other runs of schemast wait their turn.
    /// Returns the context and the files that changed.
    ///
    /// If another program saves one of those files meanwhile, all of it is done again on what that
    /// program saved. `edit` must not load `dir` itself, which would wait for ever.
    pub fn edit(
        dir: impl AsRef<Path>,
        mut edit: impl FnMut(&mut Context) -> Result<()>,
    ) -> Result<(Context, Vec<FileChange>)> {
        let dir = dir.as_ref();
        let mut attempts_left = 4;
        loop {
            let rustfmt = StandbyRustfmt::start(dir);
            let mut context =
                if is_present(dir)? { Context::load_locked(dir)? } else { Context::absent(dir)? };
            context.rustfmt = rustfmt;
            context.transaction(&mut edit)?;
            let changes = context.changes();
            match context.print(dir) {
                Err(error) if error.code() == codes::CONFLICT && attempts_left > 0 => {
                    attempts_left -= 1
                }
                outcome => {
                    return outcome.map(|()| {
                        (
                            Context { lock: None, rustfmt: StandbyRustfmt::default(), ..context },
                            changes,
                        )
                    });
                }
            }
        }
    }

    fn load_locked(dir: &Path) -> Result<Context> {
        let lock = Lock::exclusive(dir)?;
        let notices = store::recover(dir)?.into_iter().collect();
        Ok(Context { notices, lock: Some(lock), ..Context::of(dir, store::scan(dir)?) })
    }

    fn absent(dir: &Path) -> Result<Context> {
        Ok(Context { exists: false, ..Context::of(dir, store::scan_absent(dir)?) })
    }

    fn of(dir: &Path, texts: Vec<(String, String)>) -> Context {
        let files = Files::new(dir, &VOCABULARY, texts);
        let on_disk = files.all().map(|file| (file.name.clone(), file.source.clone())).collect();
        Context {
            files,
            waiting: PendingModules::default(),
            notices: Vec::new(),
            exists: true,
            on_disk: Mutex::new(on_disk),
            output: OnceLock::new(),
            header: None,
            is_editing: false,
            lock: None,
            rustfmt: StandbyRustfmt::default(),
        }
    }

    /// The directory, as it was given.
    pub fn dir(&self) -> &Path {
        &self.files.dir
    }

    /// What the edits so far have to say, such as that an edge leads to a type that is missing.
    pub fn notices(&self) -> &[Diagnostic] {
        &self.notices
    }

    /// Adds to the [`notices`](Self::notices). It is taken back if the edit fails.
    pub fn notify(&mut self, notice: Diagnostic) {
        self.notices.push(notice);
    }

    /// Whether a schema or a mixin is called `name`. A file that does not parse has none; see
    /// [`definition`](Self::definition) to tell the two apart.
    pub fn has_type(&self, name: &str) -> bool {
        let declared = |file| read::declarations_in(&self.files, file).unwrap_or_default();
        let files = self.files.that_may_declare(name);
        files.iter().flat_map(|file| declared(file)).any(|declaration| declaration.name == name)
    }

    /// What the methods of one type return.
    pub fn definition(&self, name: &str) -> Result<Definition> {
        Ok(Merged::alone(&read::require(&self.files, name)?.read()).definition())
    }

    /// One type, with the entries of its mixins before its own.
    pub fn merged_definition(&self, name: &str) -> Result<Definition> {
        let reading = read::require(&self.files, name)?.read();
        let mixins = read::mixins_of(&self.files, &reading)?;
        let find = |name: &str| mixins.iter().find(|mixin| mixin.name() == name);
        Ok(Merged::new(&reading, find, |_| true).definition())
    }

    /// Every schema and mixin in the order of their names, as [`definition`](Self::definition)
    /// gives them, and a warning for each piece of code that may declare more.
    pub fn definitions(&self) -> Result<(Vec<Definition>, Vec<Diagnostic>)> {
        let model = self.model()?;
        let all = model.readings.iter().map(|reading| Merged::alone(reading).definition());
        Ok((all.collect(), model.faults))
    }

    /// Like [`definitions`](Self::definitions), with the entries of each type's mixins.
    pub fn merged_definitions(&self) -> Result<(Vec<Definition>, Vec<Diagnostic>)> {
        let model = self.model()?;
        let all = model.readings.iter().map(|reading| model.merged(reading).definition());
        Ok((all.collect(), model.faults))
    }

    /// All types, unless a file does not parse or a name is declared twice.
    pub(crate) fn model(&self) -> Result<read::Model<'_>> {
        self.expect_present()?;
        read::Model::of(&self.files).whole()
    }

    /// A mistyped path must not pass for an empty model.
    pub(crate) fn expect_present(&self) -> Result<()> {
        if self.exists || self.files.all().next().is_some() {
            return Ok(());
        }
        let message = format!("there is no schema directory at {}", self.dir().display());
        let help = "give the right path, or start one with `schemast init` or `schemast upsert`";
        Err(Diagnostic::error(codes::NO_DIRECTORY, message).with_help(help).into())
    }

    /// Keeps all that `work` does, or none of it.
    pub(crate) fn transaction<T>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Result<T>,
    ) -> Result<T> {
        let (mark, notices) = (self.files.mark(), self.notices.len());
        let is_outermost = !std::mem::replace(&mut self.is_editing, true);
        let mut outcome = work(self);
        if is_outermost {
            outcome = outcome.and_then(|value| self.conclude().map(|()| value));
        }
        if outcome.is_err() {
            self.files.roll_back(mark);
            self.notices.truncate(notices);
        }
        if is_outermost {
            (self.is_editing, self.waiting) = (false, PendingModules::default());
            self.files.forget_marks();
        }
        self.output.take();
        outcome
    }

    fn conclude(&mut self) -> Result<()> {
        write::register(self, Registration::AsNeeded)?;
        let mut notices = std::mem::take(&mut self.notices);
        let expected = std::mem::take(&mut self.waiting.expected_types);
        notices.extend(expected.into_iter().filter(|(name, _)| !self.has_type(name)).map(
            |(name, kind)| {
                let flag = if kind == Kind::Mixin { " --as-mixin" } else { "" };
                Diagnostic::warning(
                    codes::MISSING_TYPE,
                    format!("the type `{name}` is still missing"),
                )
                .with_help(format!(
                    "the directory compiles once it exists: `schemast upsert {name}{flag}`"
                ))
            },
        ));
        let mut seen = std::collections::HashSet::new();
        notices.retain(|notice| seen.insert(notice.to_string()));
        self.notices = notices;
        Ok(())
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("dir", &self.dir()).finish_non_exhaustive()
    }
}

fn is_present(dir: &Path) -> Result<bool> {
    match dir.metadata() {
        Ok(metadata) if metadata.is_dir() => Ok(true),
        Ok(_) => {
            let message = format!("{} is not a directory", dir.display());
            Err(Diagnostic::error(codes::NO_DIRECTORY, message).into())
        }
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(false),
        Err(cause) => Err(Error::io("read", dir, cause)),
    }
}
