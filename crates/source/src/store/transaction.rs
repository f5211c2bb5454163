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
use std::io::{self, Write as _};
use std::path::{Component, Path, PathBuf};

use schemast_base::{Diagnostic, Error, Result, codes, workers};
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;
const STAGING: &str = ".schemast-staging";
const COMMIT: &str = ".schemast-commit";
const UNDO: &str = ".schemast-undo";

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

#[derive(Serialize, Deserialize)]
struct Journal {
    version: u32,
    files: Vec<Record>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    path: String,
    old: Option<u64>,
    new: Option<u64>,
}

/// Called before each change to the disk. Tests make it fail.
type Gate<'a> = &'a (dyn Fn() -> io::Result<()> + Sync);

/// The caller holds the exclusive lock.
pub fn commit(dir: &Path, writes: &[Write<'_>]) -> Result<()> {
    Disk { dir, gate: &|| Ok(()) }.commit(writes)
}

pub fn is_interrupted(dir: &Path) -> bool {
    [STAGING, COMMIT, UNDO].iter().any(|name| dir.join(name).exists())
}

/// Ends a write that was cut short, and says how. The caller holds the exclusive lock.
pub fn recover(dir: &Path) -> Result<Option<Diagnostic>> {
    Disk { dir, gate: &|| Ok(()) }.recover()
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
pub(super) fn fingerprint(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

struct Disk<'a> {
    dir: &'a Path,
    gate: Gate<'a>,
}

/// A record with its paths worked out.
struct Target<'a> {
    record: &'a Record,
    path: PathBuf,
    staged: PathBuf,
    backup: PathBuf,
}

impl Target<'_> {
    fn holds(&self, expected: Option<u64>) -> bool {
        match expected {
            Some(expected) => fs::read(&self.path).is_ok_and(|own| fingerprint(&own) == expected),
            None => self.path.symlink_metadata().is_err(),
        }
    }

    /// Whether the commit phase has yet to come to it.
    fn is_waiting(&self) -> bool {
        match self.record.new {
            Some(_) => self.staged.exists(),
            None => self.backup.symlink_metadata().is_err(),
        }
    }
}

impl Disk<'_> {
    fn commit(&self, writes: &[Write<'_>]) -> Result<()> {
        let record = |write: &Write<'_>| Record {
            path: write.path.to_owned(),
            old: write.old.map(fingerprint),
            new: write.new.map(fingerprint),
        };
        let journal = Journal { version: VERSION, files: writes.iter().map(record).collect() };
        let mut targets = self.targets(&journal);
        self.expect_unchanged(&targets)?;
        if let Err(error) = self.stage(&journal, &targets, writes) {
            // What a failed sweep leaves, the next run sweeps.
            let _ = self.sweep(&targets);
            return Err(error.map(|fault| match fault.help() {
                Some(_) => fault,
                None => fault.with_help("no file was changed"),
            }));
        }
        if let Err(error) = self.finish(&targets) {
            let undone = self.advance(COMMIT, UNDO).and_then(|()| self.undo(&targets));
            let help = match undone {
                Ok(()) => "no file was changed",
                Err(_) => "the next run will finish or undo this write",
            };
            return Err(error.map(|fault| fault.with_help(help)));
        }
        // A file that is new has left nothing beside it.
        targets.retain(|target| target.record.old.is_some());
        let _ = self.advance(COMMIT, STAGING).and_then(|()| self.sweep(&targets));
        Ok(())
    }

    fn targets<'j>(&self, journal: &'j Journal) -> Vec<Target<'j>> {
        let target = |record: &'j Record| {
            let named = self.dir.join(&record.path);
            // A link is written through, but deleting takes the link and not what it leads to.
            let is_link = record.old.is_some() && record.new.is_some() && named.is_symlink();
            let path = if is_link { named.canonicalize().unwrap_or(named) } else { named };
            let name = path.file_name().unwrap_or_default().as_encoded_bytes();
            let beside =
                |end| path.with_file_name(format!(".schemast-{:016x}.{end}", fingerprint(name)));
            Target { record, staged: beside("new"), backup: beside("old"), path }
        };
        journal.files.iter().map(target).collect()
    }

    fn expect_unchanged(&self, targets: &[Target<'_>]) -> Result<()> {
        let changed =
            workers::map(targets, |target| (!target.holds(target.record.old)).then_some(target));
        let fault = |target: &Target<'_>| {
            let path = self.dir.join(&target.record.path);
            let message = format!("{} has changed since it was loaded", path.display());
            Diagnostic::error(codes::CONFLICT, message)
                .with_help("no file was changed; load the directory and make the edit again")
        };
        Error::unless_empty(changed.into_iter().flatten().map(fault).collect())
    }

    fn step(&self, path: &Path, change: impl FnOnce() -> io::Result<()>) -> Result<()> {
        (self.gate)().and_then(|()| change()).map_err(|cause| Error::io("write", path, cause))
    }

    fn advance(&self, from: &str, to: &str) -> Result<()> {
        self.step(self.dir, || fs::rename(self.dir.join(from), self.dir.join(to)))
    }

    fn stage(&self, journal: &Journal, targets: &[Target<'_>], writes: &[Write<'_>]) -> Result<()> {
        self.step(self.dir, || {
            create(&self.dir.join(STAGING), &serde_json::to_vec(journal)?, None, Flush::Each)
        })?;
        let new = targets.iter().filter(|target| target.record.old.is_none());
        for folder in folders_of(new) {
            self.step(folder, || fs::create_dir_all(folder))?;
        }
        let flush = Flush::for_many(self.dir, targets);
        let pairs: Vec<_> = targets.iter().zip(writes).collect();
        let staged = workers::map(&pairs, |(target, write)| {
            let Target { path, staged, backup, .. } = target;
            self.step(path, || write.old.map_or(Ok(()), |_| remove(backup)))?;
            let Some(bytes) = write.new else { return Ok(()) };
            let model = write.old.map(|_| path).or(write.modelled_on.as_ref());
            let model = model.and_then(|model| model.metadata().ok());
            self.step(path, || create(staged, bytes, model, flush))?;
            self.step(path, || match write.old {
                Some(_) => {
                    fs::hard_link(path, backup).or_else(|_| fs::copy(path, backup).map(drop))
                }
                None => Ok(()),
            })
        });
        staged.into_iter().collect::<Result<()>>()?;
        self.step(self.dir, || flush.finish(self.dir))?;
        // Staging takes the longest, and an editor may have saved meanwhile.
        self.expect_unchanged(targets)?;
        self.advance(STAGING, COMMIT)
    }

    fn finish<'t>(&self, waiting: impl IntoIterator<Item = &'t Target<'t>>) -> Result<()> {
        waiting.into_iter().try_for_each(|target| {
            self.step(&target.path, || match target.record.new {
                Some(_) => fs::rename(&target.staged, &target.path),
                None => fs::rename(&target.path, &target.backup),
            })
        })
    }

    fn undo(&self, targets: &[Target<'_>]) -> Result<()> {
        for target in targets.iter().filter(|target| target.holds(target.record.new)) {
            self.step(&target.path, || match target.record.old {
                Some(_) => fs::rename(&target.backup, &target.path),
                None => fs::remove_file(&target.path),
            })?;
        }
        self.advance(UNDO, STAGING)?;
        self.sweep(targets)
    }

    fn sweep(&self, targets: &[Target<'_>]) -> Result<()> {
        let sweep = |path: &PathBuf| self.step(path, || remove(path));
        let swept = workers::map(targets, |target| {
            sweep(&target.staged).and_then(|()| sweep(&target.backup))
        });
        swept.into_iter().collect::<Result<()>>()?;
        sweep(&self.dir.join(STAGING))
    }

    fn recover(&self) -> Result<Option<Diagnostic>> {
        let phase = [COMMIT, UNDO, STAGING].into_iter().find(|name| self.dir.join(name).exists());
        let Some(phase) = phase else { return Ok(None) };
        let journal = self.read_journal(phase)?;
        let targets = self.targets(&journal);
        if phase == STAGING {
            return self.sweep(&targets).map(|()| None);
        }
        let (waiting, done): (Vec<_>, Vec<_>) =
            targets.iter().partition(|target| target.is_waiting());
        let edited_before = waiting.iter().find(|target| !target.holds(target.record.old));
        let edited_after = done.iter().find(|target| !target.holds(target.record.new));
        let outcome = match (phase, edited_before, edited_after) {
            (COMMIT, None, _) => {
                self.finish(waiting)?;
                self.advance(COMMIT, STAGING)?;
                self.sweep(&targets)?;
                "finished"
            }
            (COMMIT, Some(before), Some(after)) => {
                let [before, after] = [before, after].map(|target| target.path.display());
                let message = format!(
                    "a write was cut short after {after} and before {before}, and both were edited since"
                );
                return Err(self.stuck(message).into());
            }
            _ => {
                self.advance(phase, UNDO)?;
                self.undo(&targets)?;
                "undid"
            }
        };
        Ok(Some(Diagnostic::note(
            codes::RECOVERED,
            format!("{outcome} a write that was cut short"),
        )))
    }

    fn read_journal(&self, phase: &str) -> Result<Journal> {
        let path = self.dir.join(phase);
        let bytes = fs::read(&path).map_err(|cause| Error::io("read", &path, cause))?;
        let sibling = super::sibling_module(self.dir);
        let is_ours = |record: &Record| {
            let mut parts = Path::new(&record.path).components();
            parts.all(|part| matches!(part, Component::Normal(_)))
                || sibling.as_ref() == Some(&record.path)
        };
        match serde_json::from_slice::<Journal>(&bytes) {
            Ok(journal) if journal.version == VERSION && journal.files.iter().all(is_ours) => {
                Ok(journal)
            }
            // Nothing is staged until the journal is whole.
            Err(_) if phase == STAGING => Ok(Journal { version: VERSION, files: Vec::new() }),
            _ => Err(self
                .stuck(format!("{} is damaged, or from a newer schemast", path.display()))
                .into()),
        }
    }

    fn stuck(&self, message: String) -> Diagnostic {
        Diagnostic::error(codes::INTERRUPTED, message).with_help(format!(
            "check the files in {}, then delete the `.schemast-*` files there, which hold the old and new texts",
            self.dir.display()
        ))
    }
}

fn folders_of<'t>(targets: impl IntoIterator<Item = &'t Target<'t>>) -> BTreeSet<&'t Path> {
    targets.into_iter().filter_map(|target| target.path.parent()).collect()
}

fn create(path: &Path, bytes: &[u8], model: Option<fs::Metadata>, flush: Flush) -> io::Result<()> {
    let open = || fs::File::create_new(path);
    let mut file = open().or_else(|_| remove(path).and_then(|()| open()))?;
    if let Some(model) = model {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away; anyone else keeps at least the group.
            let _ = fchown(&file, Some(model.uid()), Some(model.gid()))
                .or_else(|_| fchown(&file, None, Some(model.gid())));
        }
        file.set_permissions(model.permissions())?;
    }
    file.write_all(bytes)?;
    if flush == Flush::Each { file.sync_data() } else { Ok(()) }
}

/// How new texts are made to reach the disk before they replace the old ones.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flush {
    Each,
    /// The whole file system at once, which for many files is several times quicker.
    #[cfg(target_os = "linux")]
    Together,
}

impl Flush {
    #[cfg(target_os = "linux")]
    fn for_many(dir: &Path, targets: &[Target<'_>]) -> Flush {
        use std::os::unix::fs::MetadataExt;
        let device = |path: &Path| {
            path.ancestors().find_map(|path| path.metadata().ok()).map(|found| found.dev())
        };
        let is_one_device =
            || folders_of(targets).iter().all(|folder| device(folder) == device(dir));
        if targets.len() > 50 && is_one_device() { Flush::Together } else { Flush::Each }
    }

    #[cfg(not(target_os = "linux"))]
    fn for_many(_: &Path, _: &[Target<'_>]) -> Flush {
        Flush::Each
    }

    fn finish(self, #[allow(unused_variables)] dir: &Path) -> io::Result<()> {
        match self {
            Flush::Each => Ok(()),
            #[cfg(target_os = "linux")]
            Flush::Together => Ok(rustix::fs::syncfs(fs::File::open(dir)?)?),
        }
    }
}

fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}

#[cfg(test)]
#[path = "transaction_tests.rs"]
mod tests;
