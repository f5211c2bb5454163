//! Makes edits: plans them on a draft, has the format write the result, reads that back and checks it.
//! Whatever the format, an edit is made whole and as it was meant, or not at all.

mod effects;
mod verify;

use std::ops::Range;

use schemast_base::{Error, Result, workers};

pub(crate) use self::effects::report_effects;
use crate::draft::{Draft, Sight};
use crate::workspace::Workspace;

/// An edit in terms of the model. It knows no format.
pub(crate) trait Edit: Sync {
    /// Makes the change in `draft`. If it fails, the draft is thrown away.
    fn plan(&self, draft: &mut Draft<'_>) -> Result<()>;

    /// The types that it will ask for, unless it reads them all.
    fn types_to_read(&self) -> Vec<&str> {
        Vec::new()
    }

    /// What messages call it, if it must leave the model without a new fault and planning does not
    /// make sure of that.
    fn checked_as(&self) -> Option<&'static str> {
        None
    }
}

/// An edit that failed.
pub(crate) struct Failure {
    /// Its position among the edits.
    pub(crate) position: usize,
    pub(crate) error: Error,
}

/// Enough edits to keep the cores busy while their types are read.
const READ_AHEAD: usize = 64;

/// Makes the edits in order. The caller takes back what was done if one fails.
///
/// They are first tried together, which writes each file once. If that fails, it is tried in parts.
/// So an error always comes from an edit that was made alone, after those before it.
pub(crate) fn apply(workspace: &mut Workspace, edits: &[&dyn Edit]) -> Result<(), Failure> {
    // Work is handed from one of the workers to the others quicker than from outside.
    workers::on_deep_stack(|| {
        let mut waiting: Vec<Range<usize>> = Vec::new();
        waiting.push(0..edits.len());

        while let Some(run) = waiting.pop() {
            let Err(setback) =
                workspace.attempt(|workspace| together(workspace, &edits[run.clone()]))
            else {
                continue;
            };
            if run.len() == 1 {
                return Err(Failure { position: run.start, error: setback.error });
            }

            let parts = match setback.position {
                Some(position) => {
                    let suspect = run.start + position;
                    [run.start..suspect, suspect..suspect + 1, suspect + 1..run.end]
                }
                None => {
                    let middle = run.start + run.len() / 2;
                    [run.start..middle, middle..middle, middle..run.end]
                }
            };
            waiting.extend(parts.into_iter().rev().filter(|part| !part.is_empty()));
        }
        Ok(())
    })
}

/// Why edits could not be made together.
struct Setback {
    /// The position of the edit whose planning failed. `None` if writing or checking did.
    position: Option<usize>,
    error: Error,
}

fn together(workspace: &mut Workspace, edits: &[&dyn Edit]) -> Result<(), Setback> {
    let sight = if edits.len() == 1 { Sight::Whole } else { Sight::Surroundings };
    let mut draft = Draft::new(workspace, sight);

    for (position, edit) in edits.iter().enumerate() {
        if position % READ_AHEAD == 0 {
            let coming = edits[position..].iter().take(READ_AHEAD);
            draft.read_ahead(coming.flat_map(|edit| edit.types_to_read()).collect());
        }
        edit.plan(&mut draft)
            .and_then(|()| draft.end_edit())
            .map_err(|error| Setback { position: Some(position), error })?;
    }

    let of_all = |error| Setback { position: None, error };
    // The check compares the whole model with what it was.
    if edits.iter().any(|edit| edit.checked_as().is_some()) {
        draft.read_all().map_err(of_all)?;
    }
    let outcome = draft.finish().map_err(of_all)?;
    verify::write_and_verify(workspace, outcome, edits).map_err(of_all)
}
