//! What all commands that write files have in common.

use std::path::Path;

use clap::Args;
use schemast::{Context, FileChange, Mutator, Result};

use crate::{Outcome, terminal};

#[derive(Args, Clone, Copy)]
pub(crate) struct Writing {
    /// Print a unified diff, and write nothing
    #[arg(long, display_order = 101)]
    dry_run: bool,
    /// Write nothing, and exit with 1 if a file would change
    #[arg(long, display_order = 102)]
    check: bool,
}

impl Writing {
    pub(super) fn is_for_real(self) -> bool {
        !self.dry_run && !self.check
    }

    pub(super) fn edit(self, dir: &Path, mutator: &dyn Mutator) -> Result<Outcome> {
        self.conclude(&self.changes(dir, mutator)?)
    }

    /// For files under `out` that may need an edit of the schemas, which is saved first.
    #[cfg(any(feature = "generator", feature = "protobuf"))]
    pub(super) fn derive(
        self,
        dir: &Path,
        out: &Path,
        run: impl Fn(&mut Context) -> Result<Vec<FileChange>>,
    ) -> Result<Outcome> {
        let files = std::cell::RefCell::new(Vec::new());
        let edits = self.changes(dir, &|context: &mut Context| {
            run(context).map(|changes| *files.borrow_mut() = changes)
        })?;
        if self.is_for_real() {
            schemast::write_files(out, &files.borrow())?;
        }
        self.conclude(&[edits, files.into_inner()].concat())
    }

    /// Makes the edit, on disk if it is for real.
    pub(super) fn changes(self, dir: &Path, mutator: &dyn Mutator) -> Result<Vec<FileChange>> {
        let (context, changes) = if self.is_for_real() {
            Context::edit(dir, |context| mutator.mutate(context))?
        } else {
            let mut context = Context::load(dir)?;
            schemast::mutate(&mut context, &[mutator])?;
            let changes = context.changes();
            (context, changes)
        };
        terminal::report(context.notices());
        // The process is about to end, which frees a large model quicker than its destructors do.
        std::mem::forget(context);
        Ok(changes)
    }

    /// Tells of the changes.
    pub(super) fn conclude(self, changes: &[FileChange]) -> Result<Outcome> {
        if self.dry_run {
            terminal::print_diff(&changes.iter().map(FileChange::diff).collect::<String>())?;
        } else if !changes.is_empty() {
            let lines = changes.iter().map(|change| {
                let (done, to_do) = match (&change.before, &change.after) {
                    (None, _) => ("created", "would create"),
                    (_, None) => ("deleted", "would delete"),
                    _ => ("updated", "would update"),
                };
                format!("{} {}", if self.check { to_do } else { done }, change.path.display())
            });
            terminal::say(&lines.collect::<Vec<_>>().join("\n"));
        }
        if changes.is_empty() && !self.check {
            terminal::say("nothing to change");
        }
        Ok(if self.check && !changes.is_empty() { Outcome::Found } else { Outcome::Done })
    }
}
