//! Writes many files so that all change or none.
//!
//! A journal in the directory lists the files, and its name says how far the write has come:
//!
//! 1. *staging*: each new text, and a second name for each old file, is put beside its target.
//!    No target has changed, so a later run only sweeps up.
//! 2. *commit*: the new texts are renamed over their targets. A later run finishes that.
//! 3. *undo*: a rename failed, and the old files are renamed back. A later run finishes that.
//!
//! Both ends return to *staging* and sweep. No step after the first phase needs disk space.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use schemast_base::{Diagnostic, Error, Result, codes, workers};

use super::durable::{Flush, create, remove_if_present};
use super::journal::{Journal, Phase, Record, fingerprint};

const NOTHING_CHANGED: &str = "no file was changed";

/// One file to create, replace or delete.
pub struct Write<'a> {
    /// Within the directory, with `/` between the parts.
    pub path: &'a str,
    /// What the file must hold now; `None` if it must not exist.
    pub old: Option<&'a [u8]>,
    /// `None` deletes it.
    pub new: Option<&'a [u8]>,
    /// For a new file, the file whose permissions it takes.
    pub modelled_on: Option<PathBuf>,
}

/// Makes all the writes, or none. The caller holds the exclusive lock.
pub fn commit(dir: &Path, writes: &[Write<'_>]) -> Result<()> {
    Disk { dir, gate: &|| Ok(()) }.commit(writes)
}

/// Whether a write in `dir` was cut short.
pub fn is_interrupted(dir: &Path) -> bool {
    Phase::interrupted_in(dir).is_some()
}

/// Ends a write that was cut short, and says how. The caller holds the exclusive lock.
pub fn recover(dir: &Path) -> Result<Option<Diagnostic>> {
    Disk { dir, gate: &|| Ok(()) }.recover()
}

/// Called before each change to the disk. Tests make it fail.
type Gate<'a> = &'a (dyn Fn() -> io::Result<()> + Sync);

struct Disk<'a> {
    dir: &'a Path,
    gate: Gate<'a>,
}

/// A record with its paths worked out.
struct Target<'a> {
    record: &'a Record,
    path: PathBuf,
    /// Where the new text waits.
    staged: PathBuf,
    /// The second name of the old file.
    backup: PathBuf,
}

impl<'a> Target<'a> {
    fn new(dir: &Path, record: &'a Record) -> Self {
        // A link is written through, but deleting takes the link and not what it leads to.
        let mut path = dir.join(&record.path);
        if record.old.is_some() && record.new.is_some() && path.is_symlink() {
            path = path.canonicalize().unwrap_or(path);
        }

        let id = fingerprint(path.file_name().unwrap_or_default().as_encoded_bytes());
        let staged = path.with_file_name(format!(".schemast-{id:016x}.new"));
        let backup = path.with_file_name(format!(".schemast-{id:016x}.old"));
        Target { record, path, staged, backup }
    }

    fn holds_old_text(&self) -> bool {
        self.holds(self.record.old)
    }

    fn holds_new_text(&self) -> bool {
        self.holds(self.record.new)
    }

    fn holds(&self, expected: Option<u64>) -> bool {
        match expected {
            Some(expected) => {
                fs::read(&self.path).is_ok_and(|bytes| fingerprint(&bytes) == expected)
            }
            None => self.path.symlink_metadata().is_err(),
        }
    }

    /// Whether the commit phase has yet to come to it.
    fn is_pending(&self) -> bool {
        match self.record.new {
            Some(_) => self.staged.exists(),
            None => self.backup.symlink_metadata().is_err(),
        }
    }
}

impl Disk<'_> {
    fn commit(&self, writes: &[Write<'_>]) -> Result<()> {
        let records = writes.iter().map(|write| Record {
            path: write.path.to_owned(),
            old: write.old.map(fingerprint),
            new: write.new.map(fingerprint),
        });
        let journal = Journal::new(records.collect());
        let mut targets = self.targets(&journal);
        self.expect_unchanged(&targets)?;

        if let Err(error) = self.stage(&journal, &targets, writes) {
            // What a failed sweep leaves, the next run sweeps.
            let _ = self.sweep(&targets);
            return Err(error.map(|fault| match fault.help() {
                Some(_) => fault,
                None => fault.with_help(NOTHING_CHANGED),
            }));
        }

        if let Err(error) = self.put_in_place(&targets) {
            let help = match self.undo(Phase::Commit, &targets) {
                Ok(()) => NOTHING_CHANGED,
                Err(_) => "the next run will finish or undo this write",
            };
            return Err(error.map(|fault| fault.with_help(help)));
        }

        // A file that is new has left nothing beside it. The write is done even if the sweep fails.
        targets.retain(|target| target.record.old.is_some());
        let _ = self.close(Phase::Commit, &targets);
        Ok(())
    }

    fn targets<'j>(&self, journal: &'j Journal) -> Vec<Target<'j>> {
        journal.files.iter().map(|record| Target::new(self.dir, record)).collect()
    }

    fn expect_unchanged(&self, targets: &[Target<'_>]) -> Result<()> {
        let unchanged = workers::map(targets, Target::holds_old_text);

        let mut faults = Vec::new();
        for (target, is_unchanged) in targets.iter().zip(unchanged) {
            if !is_unchanged {
                let path = self.dir.join(&target.record.path);
                let message = format!("{} has changed since it was loaded", path.display());
                let help = "no file was changed; load the directory and make the edit again";
                faults.push(Diagnostic::error(codes::CONFLICT, message).with_help(help));
            }
        }
        Error::unless_empty(faults)
    }

    /// Makes one change to the disk. An error names `path`.
    fn step(&self, path: &Path, change: impl FnOnce() -> io::Result<()>) -> Result<()> {
        (self.gate)().and_then(|()| change()).map_err(|cause| Error::io("write", path, cause))
    }

    fn advance(&self, from: Phase, to: Phase) -> Result<()> {
        self.step(self.dir, || fs::rename(from.journal_path(self.dir), to.journal_path(self.dir)))
    }

    fn stage(&self, journal: &Journal, targets: &[Target<'_>], writes: &[Write<'_>]) -> Result<()> {
        let journal_path = Phase::Staging.journal_path(self.dir);
        self.step(self.dir, || {
            create(&journal_path, &serde_json::to_vec(journal)?, None, Flush::Each)
        })?;

        let new_files = targets.iter().filter(|target| target.record.old.is_none());
        for folder in folders_of(new_files) {
            self.step(folder, || fs::create_dir_all(folder))?;
        }

        let flush = Flush::choose(self.dir, targets.len(), &folders_of(targets));
        let pairs: Vec<_> = targets.iter().zip(writes).collect();
        let staged = workers::map(&pairs, |(target, write)| self.stage_file(target, write, flush));
        staged.into_iter().collect::<Result<()>>()?;
        self.step(self.dir, || flush.finish(self.dir))?;

        // Staging takes the longest, and an editor may have saved meanwhile.
        self.expect_unchanged(targets)?;
        self.advance(Phase::Staging, Phase::Commit)
    }

    fn stage_file(&self, target: &Target<'_>, write: &Write<'_>, flush: Flush) -> Result<()> {
        let Target { path, staged, backup, .. } = target;
        let exists = write.old.is_some();
        if exists {
            self.step(path, || remove_if_present(backup))?;
        }

        // A file that is deleted becomes its own backup, in the commit phase.
        let Some(bytes) = write.new else { return Ok(()) };
        let model = if exists { Some(path) } else { write.modelled_on.as_ref() };
        let model = model.and_then(|model| model.metadata().ok());
        self.step(path, || create(staged, bytes, model, flush))?;

        if exists {
            // Not every file system has hard links.
            self.step(path, || {
                fs::hard_link(path, backup).or_else(|_| fs::copy(path, backup).map(drop))
            })?;
        }
        Ok(())
    }

    fn put_in_place<'t>(&self, pending: impl IntoIterator<Item = &'t Target<'t>>) -> Result<()> {
        for target in pending {
            self.step(&target.path, || match target.record.new {
                Some(_) => fs::rename(&target.staged, &target.path),
                None => fs::rename(&target.path, &target.backup),
            })?;
        }
        Ok(())
    }

    /// Brings back the old files of a write that is in `phase`.
    fn undo(&self, phase: Phase, targets: &[Target<'_>]) -> Result<()> {
        self.advance(phase, Phase::Undo)?;
        for target in targets.iter().filter(|target| target.holds_new_text()) {
            self.step(&target.path, || match target.record.old {
                Some(_) => fs::rename(&target.backup, &target.path),
                None => fs::remove_file(&target.path),
            })?;
        }
        self.close(Phase::Undo, targets)
    }

    /// Ends a write whose `phase` is complete.
    fn close(&self, phase: Phase, targets: &[Target<'_>]) -> Result<()> {
        self.advance(phase, Phase::Staging)?;
        self.sweep(targets)
    }

    /// Deletes what lies beside the targets, and then the journal.
    fn sweep(&self, targets: &[Target<'_>]) -> Result<()> {
        let swept = workers::map(targets, |target| {
            self.remove(&target.staged)?;
            self.remove(&target.backup)
        });
        swept.into_iter().collect::<Result<()>>()?;
        self.remove(&Phase::Staging.journal_path(self.dir))
    }

    fn remove(&self, path: &Path) -> Result<()> {
        self.step(path, || remove_if_present(path))
    }

    fn recover(&self) -> Result<Option<Diagnostic>> {
        let Some(phase) = Phase::interrupted_in(self.dir) else { return Ok(None) };
        let journal = self.read_journal(phase)?;
        let targets = self.targets(&journal);

        let outcome = match phase {
            Phase::Staging => {
                self.sweep(&targets)?;
                return Ok(None);
            }
            Phase::Commit => self.recover_commit(&targets)?,
            Phase::Undo => {
                self.undo(phase, &targets)?;
                "undid"
            }
        };
        let message = format!("{outcome} a write that was cut short");
        Ok(Some(Diagnostic::note(codes::RECOVERED, message)))
    }

    /// Goes forward or back, whichever keeps what people have edited since. Returns the verb for it.
    fn recover_commit(&self, targets: &[Target<'_>]) -> Result<&'static str> {
        let (pending, done): (Vec<_>, Vec<_>) =
            targets.iter().partition(|target| target.is_pending());

        let Some(edited_pending) = pending.iter().find(|target| !target.holds_old_text()) else {
            self.put_in_place(pending)?;
            self.close(Phase::Commit, targets)?;
            return Ok("finished");
        };
        let Some(edited_done) = done.iter().find(|target| !target.holds_new_text()) else {
            self.undo(Phase::Commit, targets)?;
            return Ok("undid");
        };

        let message = format!(
            "a write was cut short after {} and before {}, and both were edited since",
            edited_done.path.display(),
            edited_pending.path.display()
        );
        Err(self.stuck(message))
    }

    fn read_journal(&self, phase: Phase) -> Result<Journal> {
        let path = phase.journal_path(self.dir);
        let bytes = fs::read(&path).map_err(|cause| Error::io("read", &path, cause))?;
        match serde_json::from_slice::<Journal>(&bytes) {
            Ok(journal) if journal.is_valid_in(self.dir) => Ok(journal),
            // Nothing is staged until the journal is whole.
            Err(_) if phase == Phase::Staging => Ok(Journal::new(Vec::new())),
            _ => {
                Err(self.stuck(format!("{} is damaged, or from a newer schemast", path.display())))
            }
        }
    }

    fn stuck(&self, message: String) -> Error {
        let help = format!(
            "check the files in {}, then delete the `.schemast-*` files there, which hold the old and new texts",
            self.dir.display()
        );
        Diagnostic::error(codes::INTERRUPTED, message).with_help(help).into()
    }
}

fn folders_of<'t>(targets: impl IntoIterator<Item = &'t Target<'t>>) -> BTreeSet<&'t Path> {
    targets.into_iter().filter_map(|target| target.path.parent()).collect()
}

#[cfg(test)]
#[path = "transaction_tests.rs"]
mod tests;
