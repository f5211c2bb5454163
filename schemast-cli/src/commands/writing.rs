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
        // A mutator returns nothing, so the files leave it by this cell.
        let derived = std::cell::RefCell::new(Vec::new());
        let mut changes = self.changes(dir, &|context: &mut Context| {
            derived.replace(run(context)?);
            Ok(())
        })?;

        let derived = derived.into_inner();
        if self.is_for_real() {
            schemast::write_files(out, &derived)?;
        }
        changes.extend(derived);
        self.conclude(&changes)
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
        if changes.is_empty() {
            if !self.check {
                terminal::say("nothing to change");
            }
            return Ok(Outcome::Done);
        }

        if self.dry_run {
            terminal::print_diff(&changes.iter().map(FileChange::diff).collect::<String>())?;
        } else {
            let lines: Vec<String> = changes.iter().map(|change| self.summary(change)).collect();
            terminal::say(&lines.join("\n"));
        }
        Ok(Outcome::found_if(self.check))
    }

    fn summary(self, change: &FileChange) -> String {
        let (done, to_do) = match (&change.before, &change.after) {
            (None, _) => ("created", "would create"),
            (Some(_), None) => ("deleted", "would delete"),
            (Some(_), Some(_)) => ("updated", "would update"),
        };
        let verb = if self.check { to_do } else { done };
        format!("{verb} {}", change.path.display())
    }
}
