//! The writer: turns changes in meaning into the smallest changes in text.

mod append;
mod docs;
mod editor;
mod modify;
mod modules;
mod names;
mod namesakes;
mod references;
mod remarks;
mod remove_type;
mod rename_type;
mod render;
mod revise;
mod tidy;

pub(crate) use docs::set_comments;
pub(crate) use editor::Editor;
pub(crate) use modules::{
    PendingModules, Registration, create_type, expect_free_name, file_stem, is_exported,
    is_reserved, register, vacant_name,
};
pub(crate) use namesakes::Namesakes;
pub(crate) use remove_type::{TypeRemoval, remove_empty_method};
pub(crate) use rename_type::TypeRename;
pub(crate) use revise::{Change, Revision, revise};
pub(crate) use tidy::tidy;

use schemast_base::{Diagnostic, Location, codes};

/// A refusal to edit code whose other uses or whose outcome we cannot see.
pub(crate) fn unsafe_edit(location: Location, cause: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::UNSAFE_EDIT, cause).at(location).with_help("make this change by hand")
}
