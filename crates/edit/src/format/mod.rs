//! The ways in which Rust files can hold a model.

mod builders;
mod changes;
mod code;

use std::panic::RefUnwindSafe;

use schemast_base::{Diagnostic, Location, Result};
use schemast_model::{Declaration, Kind};
use schemast_source::files::{File, Files};
use schemast_source::resolve::Library;
use schemast_vocabulary::chain::Chain;

pub(crate) use self::builders::Builders;
pub(crate) use self::changes::{Changes, EntryChange, ListChange, Reach, TypeRename};
pub(crate) use self::code::{change_code_arguments, code_arguments};
use crate::workspace::Workspace;

/// Reads files into declarations, says what it can express, and turns a change in meaning into byte
/// edits.
///
/// A format need not take anything back, check a model or run rustfmt. The engine does those, and it
/// reads the files again after [`write`](Self::write), so an edit that comes out wrong is refused.
pub(crate) trait Format: Sync + RefUnwindSafe {
    /// The crate whose items its files use.
    fn library(&self) -> &'static Library;

    /// The types of one file. It may look into others.
    fn read_file(&self, files: &Files, file: &File) -> Result<FileReading>;

    /// The one type called `name`. It parses as few files as it can, which makes an upsert quick.
    fn find(&self, files: &Files, name: &str) -> Result<Option<Declaration>>;

    /// Whether a file that parses declares `name`.
    fn has_type(&self, files: &Files, name: &str) -> bool;

    /// Whether the code that led to these `faults` of whole files may declare `name`.
    fn may_hide_type(&self, files: &Files, name: &str, faults: &[Diagnostic]) -> bool;

    /// Warnings about the files that are no matter of the model, such as a missing `mod` line.
    fn layout_faults(&self, files: &Files) -> Vec<Diagnostic>;

    /// Refuses a name that a new type cannot have, or that already names something else.
    fn expect_free_name(&self, files: &Files, name: &str) -> Result<()>;

    /// Refuses what `new` has, `old` has not, and this format has no way to write.
    fn expect_expressible(&self, old: Option<&Chain>, new: &Chain) -> Result<()>;

    /// The code besides its declaration that would go with a type. It refuses if other code that names
    /// the type would stay. The entries at `going` name it, and do not stay.
    fn code_of_type(&self, files: &Files, name: &str, going: &[Location]) -> Result<Vec<Location>>;

    /// Creates what an empty directory needs.
    fn init(&self, workspace: &mut Workspace) -> Result<()>;

    /// Creates a type that has no entries.
    fn create_type(
        &self,
        workspace: &mut Workspace,
        name: &str,
        kind: Kind,
        comment: &str,
    ) -> Result<()>;

    /// Makes the files say what `changes` asks for, and touches no other byte.
    fn write(&self, workspace: &mut Workspace, changes: &Changes) -> Result<()>;

    /// Writes plain comments into a type: each above the field or edge that it names, or else above
    /// the type.
    fn add_remarks(
        &self,
        workspace: &mut Workspace,
        type_name: &str,
        remarks: &[(Option<&str>, &str)],
    ) -> Result<()>;

    /// Does the [pending](Workspace::pending) work, at the end of a transaction.
    fn finish(&self, workspace: &mut Workspace) -> Result<()>;
}

/// What one file declares.
pub(crate) struct FileReading {
    pub(crate) declarations: Vec<Declaration>,
    /// One for each piece of code that may declare more.
    pub(crate) warnings: Vec<Diagnostic>,
}

/// A refusal to edit code whose other uses or whose outcome we cannot see.
pub(crate) fn unsafe_edit(
    location: impl Into<Option<Location>>,
    cause: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(schemast_base::codes::UNSAFE_EDIT, cause)
        .at(location)
        .with_help("make this change by hand")
}
