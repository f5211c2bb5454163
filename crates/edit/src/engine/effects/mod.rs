//! What a transaction has done to the rest of the model.
//!
//! One rule holds for every mutator, since it looks only at the files before and after: each fault that
//! is new gets a warning, and each type that changed without being named is named. It refuses nothing,
//! since a model may pass through faults on its way to a valid one.

mod changed_types;
mod difference;
mod faults;
mod neighbourhood;
mod opaque;
mod search;
mod versions;

use schemast_base::{Diagnostic, codes, workers};
use schemast_model::check::{Checker, Omissions, Opacity};

use self::versions::Versions;
use crate::workspace::{Checkpoint, Workspace};

/// Adds to the notices what the edits since `start` did beyond what they were asked to.
pub(crate) fn report_effects(workspace: &mut Workspace, start: Checkpoint) {
    if workspace.files.mark() == start.files {
        return;
    }
    let notices = workers::on_deep_stack(|| effects(workspace, start));
    workspace.notices.extend(notices);
}

fn effects(workspace: &mut Workspace, start: Checkpoint) -> Vec<Diagnostic> {
    let mut versions = Versions::since(workspace, start.files);
    if !versions.has_changes() {
        return Vec::new();
    }
    let workspace = versions.workspace;
    let models = neighbourhood::read(&mut versions);

    let nothing = Omissions::default();
    let (before, after) = workers::both(
        || Checker::run(&models.before, &nothing, Opacity::MayHideEntries),
        || Checker::run(&models.after, &nothing, Opacity::MayHideEntries),
    );

    let mut notices = changed_types::notices(&versions, &models, &before, &after);
    notices.extend(faults::of_checks(&before, &after, &workspace.pending));
    notices.extend(faults::of_reading(&versions));
    notices.extend(opaque::warnings(&mut versions, &models, &workspace.notices[start.notices..]));
    notices.extend(versions.users.unparsed.values().map(unchecked_file));

    drop((before, after, versions));
    workers::free(models.before.into_declarations());
    workers::free(models.after.into_declarations());
    notices
}

fn unchecked_file(syntax_error: &Diagnostic) -> Diagnostic {
    let message = "this file does not parse, so it is not known what the edit does to its types";
    Diagnostic::warning(codes::POSSIBLE_REFERENCE, message)
        .at(syntax_error.location().cloned())
        .with_help("mend it, and run `schemast check`")
}
