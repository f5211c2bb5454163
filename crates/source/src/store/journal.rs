//! The list of the files that a write changes, as it is kept in the directory meanwhile.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

/// How far a write has come. The name of the journal says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Staging,
    Commit,
    Undo,
}

impl Phase {
    /// The phase of the write that was cut short in `dir`, if one was.
    pub(super) fn interrupted_in(dir: &Path) -> Option<Phase> {
        let phases = [Phase::Commit, Phase::Undo, Phase::Staging];
        phases.into_iter().find(|phase| phase.journal_path(dir).exists())
    }

    pub(super) fn journal_path(self, dir: &Path) -> PathBuf {
        dir.join(match self {
            Phase::Staging => ".schemast-staging",
            Phase::Commit => ".schemast-commit",
            Phase::Undo => ".schemast-undo",
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Journal {
    version: u32,
    pub(super) files: Vec<Record>,
}

/// One file, with the [`fingerprint`] of its text before and after. `None` means no file.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub(super) path: String,
    pub(super) old: Option<u64>,
    pub(super) new: Option<u64>,
}

impl Journal {
    pub(super) fn new(files: Vec<Record>) -> Journal {
        Journal { version: VERSION, files }
    }

    /// Whether this release could have written it in `dir`. One that leads elsewhere is not followed.
    pub(super) fn is_valid_in(&self, dir: &Path) -> bool {
        let sibling_module = super::sibling_module(dir);
        self.version == VERSION
            && self.files.iter().all(|record| {
                stays_inside(&record.path) || sibling_module.as_ref() == Some(&record.path)
            })
    }
}

fn stays_inside(path: &str) -> bool {
    Path::new(path).components().all(|part| matches!(part, Component::Normal(_)))
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
pub(super) fn fingerprint(bytes: &[u8]) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for &byte in bytes {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    hash
}
