//! A schema directory in memory: loading it, reading it and editing it as one.

mod edits;
mod git;
mod output;
mod patch;
mod reading;

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use schemast_base::{Diagnostic, Error, Result, Source, codes};
use schemast_model::Kind;
use schemast_source::files::Files;
use schemast_source::rustfmt::StandbyRustfmt;
use schemast_source::store::{self, Lock};

use crate::engine::{self, Edit};
use crate::format::{Builders, Format};
use crate::workspace::{Checkpoint, Pending, Workspace};

pub use output::{FileChange, write_files};
pub use reading::compare;

/// The files of a schema directory, with the edits that have been made to them in memory.
///
/// Nothing reaches the disk before [`print`](Self::print). An edit that fails changes nothing.
pub struct Context {
    pub(crate) workspace: Workspace,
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
        let recovery = store::recover(dir)?;

        let mut context = Context::of(dir, store::scan(dir)?);
        context.workspace.notices.extend(recovery);
        context.lock = Some(lock);
        Ok(context)
    }

    fn absent(dir: &Path) -> Result<Context> {
        let mut context = Context::of(dir, store::scan_absent(dir)?);
        context.workspace.exists = false;
        Ok(context)
    }

    fn of(dir: &Path, texts: Vec<(String, String)>) -> Context {
        let format = &Builders;
        let files = Files::new(dir, format.library(), texts);
        let on_disk = files.all().map(|file| (file.name.clone(), file.source.clone())).collect();
        Context {
            workspace: Workspace {
                format,
                files,
                notices: Vec::new(),
                pending: Pending::default(),
                exists: true,
            },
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
        &self.workspace.files.dir
    }

    /// What the edits so far have to say, such as that an edge leads to a type that is missing.
    pub fn notices(&self) -> &[Diagnostic] {
        &self.workspace.notices
    }

    /// Adds to the [`notices`](Self::notices). It is taken back if the edit fails.
    pub fn notify(&mut self, notice: Diagnostic) {
        self.workspace.notices.push(notice);
    }

    /// Makes the edits in order, all of them or none.
    pub(crate) fn apply(&mut self, edits: &[&dyn Edit]) -> Result<()> {
        self.transaction(|context| {
            engine::apply(&mut context.workspace, edits).map_err(|failure| failure.error)
        })
    }

    /// Keeps all that `work` does, or none of it.
    pub(crate) fn transaction<T>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Result<T>,
    ) -> Result<T> {
        let checkpoint = self.workspace.checkpoint();
        let is_outermost = !self.is_editing;
        self.is_editing = true;

        let mut outcome = work(self);
        if is_outermost {
            outcome = outcome.and_then(|value| self.conclude(checkpoint).map(|()| value));
        }
        if outcome.is_err() {
            self.workspace.roll_back(checkpoint);
        }

        if is_outermost {
            self.is_editing = false;
            self.workspace.pending = Pending::default();
            self.workspace.files.forget_marks();
        }
        self.output.take();
        outcome
    }

    /// Does what was put off to the end of the outermost transaction.
    fn conclude(&mut self, start: Checkpoint) -> Result<()> {
        self.workspace.format.finish(&mut self.workspace)?;
        engine::report_effects(&mut self.workspace, start);

        for (name, kind) in std::mem::take(&mut self.workspace.pending.expected_types) {
            if !self.has_type(&name) {
                self.notify(still_missing(&name, kind));
            }
        }

        let mut seen = HashSet::new();
        self.workspace.notices.retain(|notice| seen.insert(notice.to_string()));
        Ok(())
    }
}

fn still_missing(name: &str, kind: Kind) -> Diagnostic {
    let flag = if kind == Kind::Mixin { " --as-mixin" } else { "" };
    Diagnostic::warning(codes::MISSING_TYPE, format!("the type `{name}` is still missing"))
        .with_help(format!("the directory compiles once it exists: `schemast upsert {name}{flag}`"))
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
