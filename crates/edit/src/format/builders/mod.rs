//! Schema files that call the builders of the vocabulary.

mod module_lines;
mod read;
mod write;

use schemast_base::{Diagnostic, Location, Result};
use schemast_model::{Declaration, Kind};
use schemast_source::files::{File, Files};
use schemast_source::resolve::Library;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::reading::VOCABULARY;

use self::write::Registration;
use super::{Changes, FileReading, Format};
use crate::workspace::Workspace;

/// The format of `impl Schema for User { fn fields() -> Vec<Field> { .. } }`.
pub(crate) struct Builders;

impl Format for Builders {
    fn library(&self) -> &'static Library {
        &VOCABULARY
    }

    fn read_file(&self, files: &Files, file: &File) -> Result<FileReading> {
        let written_types = read::types_in(files, file)?.into_iter();
        Ok(FileReading {
            declarations: written_types.map(read::declaration).collect(),
            warnings: read::hidden_types(files, file)?,
        })
    }

    fn find(&self, files: &Files, name: &str) -> Result<Option<Declaration>> {
        Ok(read::find(files, name)?.map(read::declaration))
    }

    fn has_type(&self, files: &Files, name: &str) -> bool {
        let mut candidates = files.that_may_declare(name).into_iter();
        candidates
            .any(|file| read::types_named(files, file, name).is_ok_and(|found| !found.is_empty()))
    }

    fn may_hide_type(&self, files: &Files, name: &str, faults: &[Diagnostic]) -> bool {
        read::may_hide_type(files, name, faults)
    }

    fn layout_faults(&self, files: &Files) -> Vec<Diagnostic> {
        module_lines::check(files)
    }

    fn expect_free_name(&self, files: &Files, name: &str) -> Result<()> {
        write::expect_free_name(files, name)
    }

    fn expect_expressible(&self, old: Option<&Chain>, new: &Chain) -> Result<()> {
        write::expect_expressible(old, new)
    }

    fn code_of_type(&self, files: &Files, name: &str, going: &[Location]) -> Result<Vec<Location>> {
        write::other_impls(files, name, going)
    }

    fn init(&self, workspace: &mut Workspace) -> Result<()> {
        write::register(workspace, Registration::Always)
    }

    fn create_type(
        &self,
        workspace: &mut Workspace,
        name: &str,
        kind: Kind,
        comment: &str,
    ) -> Result<()> {
        write::create_type(workspace, name, kind, comment)
    }

    fn write(&self, workspace: &mut Workspace, changes: &Changes) -> Result<()> {
        write::write(workspace, changes)
    }

    fn add_remarks(
        &self,
        workspace: &mut Workspace,
        type_name: &str,
        remarks: &[(Option<&str>, &str)],
    ) -> Result<()> {
        write::add_remarks(workspace, type_name, remarks)
    }

    fn finish(&self, workspace: &mut Workspace) -> Result<()> {
        write::register(workspace, Registration::AsNeeded)
    }
}
