//! Creating files whose texts have reached the disk before they replace others.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write as _};
use std::path::Path;

/// How new texts are made to reach the disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flush {
    Each,
    /// The whole file system at once, which for many files is several times quicker.
    #[cfg(target_os = "linux")]
    Together,
}

impl Flush {
    /// The quickest way for `file_count` files in `folders`, which belong to `dir`.
    #[cfg(target_os = "linux")]
    pub(super) fn choose(dir: &Path, file_count: usize, folders: &BTreeSet<&Path>) -> Flush {
        const MANY_FILES: usize = 50;

        if file_count > MANY_FILES && folders.iter().all(|folder| device(folder) == device(dir)) {
            Flush::Together
        } else {
            Flush::Each
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub(super) fn choose(_: &Path, _: usize, _: &BTreeSet<&Path>) -> Flush {
        Flush::Each
    }

    /// To be called once all files are created.
    pub(super) fn finish(self, #[allow(unused_variables)] dir: &Path) -> io::Result<()> {
        match self {
            Flush::Each => Ok(()),
            #[cfg(target_os = "linux")]
            Flush::Together => Ok(rustix::fs::syncfs(fs::File::open(dir)?)?),
        }
    }
}

/// The device that `path` is on, or will be on.
#[cfg(target_os = "linux")]
fn device(path: &Path) -> Option<u64> {
    use std::os::unix::fs::MetadataExt;

    let metadata = path.ancestors().find_map(|ancestor| ancestor.metadata().ok())?;
    Some(metadata.dev())
}

/// Creates a file with the owner and the permissions of `model`. What is at `path` is replaced, and
/// never written through.
pub(super) fn create(
    path: &Path,
    bytes: &[u8],
    model: Option<fs::Metadata>,
    flush: Flush,
) -> io::Result<()> {
    let mut file = match fs::File::create_new(path) {
        Ok(file) => file,
        Err(_) => {
            remove_if_present(path)?;
            fs::File::create_new(path)?
        }
    };

    if let Some(model) = model {
        #[cfg(unix)]
        copy_owner(&file, &model);
        file.set_permissions(model.permissions())?;
    }

    file.write_all(bytes)?;
    if flush == Flush::Each {
        file.sync_data()?;
    }
    Ok(())
}

/// Only root may give a file away; anyone else keeps at least the group.
#[cfg(unix)]
fn copy_owner(file: &fs::File, model: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    if fchown(file, Some(model.uid()), Some(model.gid())).is_err() {
        let _ = fchown(file, None, Some(model.gid()));
    }
}

pub(super) fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}
