//! Starting rustfmt early.

use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::Mutex;

use super::settings::Settings;

/// A rustfmt that is started before there is anything to format, since starting takes it longer than
/// formatting a file does. The default has none waiting.
#[derive(Default)]
pub struct StandbyRustfmt(Mutex<Option<WaitingProcess>>);

struct WaitingProcess {
    /// It has the settings of this folder, and is of no use for another.
    folder: PathBuf,
    child: Child,
}

impl StandbyRustfmt {
    /// Starts one for the files of `folder`.
    pub fn start(folder: &Path) -> StandbyRustfmt {
        let settings = Settings::of(folder);
        let process =
            settings.spawn().map(|child| WaitingProcess { folder: settings.folder, child });
        StandbyRustfmt(Mutex::new(process))
    }

    pub(super) fn take(&self, folder: &Path) -> Option<Child> {
        let process = self.0.lock().ok()?.take_if(|process| process.folder == folder)?;
        Some(process.child)
    }
}

impl Drop for StandbyRustfmt {
    fn drop(&mut self) {
        if let Ok(Some(process)) = self.0.get_mut()
            && process.child.kill().is_ok()
        {
            let _ = process.child.wait();
        }
    }
}
