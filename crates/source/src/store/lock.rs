//! Keeps two runs from working on one directory at once. The system frees the lock when its
//! process ends, however it ends.

use std::fs::File;
use std::io;
use std::path::Path;

use schemast_base::{Error, Result};

/// A lock on a directory, held until this is dropped.
#[derive(Debug)]
pub struct Lock {
    _held: File,
}

impl Lock {
    /// Waits until nobody writes.
    pub fn shared(dir: &Path) -> Result<Lock> {
        Lock::take(dir, File::lock_shared)
    }

    /// Waits until nobody reads or writes.
    pub fn exclusive(dir: &Path) -> Result<Lock> {
        Lock::take(dir, File::lock)
    }

    fn take(dir: &Path, wait: fn(&File) -> io::Result<()>) -> Result<Lock> {
        let file = open(dir).map_err(|cause| Error::io("open", dir, cause))?;
        // Some network file systems have no locks. A write there still sees and refuses a file
        // that changed since it was loaded.
        while wait(&file).is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {}
        Ok(Lock { _held: file })
    }
}

/// The directory itself is locked, so no lock file is left among the sources.
#[cfg(unix)]
fn open(dir: &Path) -> io::Result<File> {
    File::open(dir)
}

#[cfg(not(unix))]
fn open(dir: &Path) -> io::Result<File> {
    let id = super::journal::fingerprint(dir.canonicalize()?.as_os_str().as_encoded_bytes());
    let path = std::env::temp_dir().join(format!("schemast-{id:016x}.lock"));
    File::options().create(true).truncate(false).write(true).open(path)
}
