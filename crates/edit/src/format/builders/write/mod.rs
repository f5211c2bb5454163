//! The writer: turns changes in meaning into the smallest changes in text.

mod append;
mod arrays;
mod captures;
mod docs;
mod editor;
mod empty_files;
mod file_names;
mod literals;
mod modify;
mod names;
mod new_type;
mod outer_crate;
mod references;
mod remarks;
mod remove_type;
mod rename_type;
mod render;
mod revise;
mod root_module;
mod tidy;

use schemast_base::Result;

use self::editor::{Editor, step};
use self::file_names::{file_stem, vacant_name};
pub(super) use self::new_type::{create_type, expect_free_name};

pub(super) use self::remarks::add_remarks;
pub(super) use self::remove_type::other_impls;
pub(super) use self::render::expect_expressible;
pub(super) use self::root_module::{Registration, register};
use self::root_module::{is_exported, is_reserved};
use crate::format::{Changes, Reach, unsafe_edit};
use crate::workspace::Workspace;

pub(super) fn write(workspace: &mut Workspace, changes: &Changes) -> Result<()> {
    // References are found through the root module, which must have the new types by then.

    if !changes.type_renames.is_empty() {
        register(workspace, Registration::AsNeeded)?;
        let warnings = rename_type::uses_left_behind(&workspace.files, &changes.type_renames);
        workspace.notices.extend(warnings);
    }
    for round in &changes.type_renames {
        rename_type::rename_types(workspace, round)?;
    }

    let mark = workspace.files.mark();
    let mut losses = revise::revise(workspace, &changes.lists)?;
    docs::set_comments(workspace, &changes.comments)?;

    if !changes.type_removals.is_empty() {
        losses.extend(tidy::losses_since(&workspace.files, mark));
        register(workspace, Registration::AsNeeded)?;
        remove_type::remove_types(workspace, &changes.type_removals, losses)
    } else if changes.lists.iter().any(|list| !list.altered.is_empty()) {
        tidy::tidy(workspace, mark, losses)
    } else {
        Ok(())
    }
}

impl Reach {
    /// Whether the code that the interpreter reached in this way may be changed.
    fn allows(self, provenance: &schemast_source::evaluate::Provenance<'_>) -> bool {
        self == Reach::AllWhoShare && !provenance.is_repeated || provenance.is_exclusive()
    }
}
