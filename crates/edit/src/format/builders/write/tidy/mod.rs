//! Mends what an edit leaves unused, so that rustc has nothing new to warn of, in any build. A private
//! import goes if nothing can need it. All else that people wrote stays, with an `#[allow]`.

mod allow;
mod globs;
mod imports;
mod items;
mod losses;
mod traits;
mod variables;

use std::collections::BTreeMap;

use schemast_base::Result;
use schemast_source::resolve::ScopeRef;

use self::losses::Loss;
pub(super) use self::losses::{Losses, losses_since};
use super::step;
use crate::workspace::Workspace;

/// Tidies after the changes since `mark`, and after `earlier` losses.
pub(super) fn tidy(workspace: &mut Workspace, mut mark: usize, mut earlier: Losses) -> Result<()> {
    let mut total = Loss::default();
    // An import that goes may have been the last use of another.
    loop {
        let mut by_file: BTreeMap<String, Loss> = BTreeMap::new();
        for (name, loss) in earlier.drain(..).chain(losses_since(&workspace.files, mark)) {
            total.extend(&loss);
            by_file.entry(name).or_default().extend(&loss);
        }
        let losses: Losses = by_file.into_iter().collect();
        if losses.is_empty() {
            break;
        }

        mark = workspace.files.mark();
        step(workspace, |editor| {
            editor.each(&losses, |editor, (name, loss)| {
                let Some(file) = editor.files.get(name) else { return Ok(()) };
                // A module above the edited one may not parse.
                let Ok(top) = ScopeRef::of_outline(editor.files, file) else { return Ok(()) };
                for place in top.scopes() {
                    editor.tidy_private_imports(place, loss);
                }
                editor.tidy_variables(top, loss)
            })
        })?;
    }

    if total.is_empty() {
        return Ok(());
    }
    step(workspace, |editor| {
        editor.tidy_shared_imports(&total);
        editor.tidy_items(&total);
        Ok(())
    })
}
