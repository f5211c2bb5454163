//! From messages to schemas. This module says what the messages mean; what that does to the schemas
//! that exist is decided by the merge of [`schemast_edit::import`].

mod entry;
mod faults;
mod found_entry;
mod found_type;
mod left_out;
mod modifiers;
mod outline;
mod select;
mod services;
mod settings;
mod source;
mod storage;
mod type_names;
mod values;

use std::fmt;
use std::path::{Path, PathBuf};

use schemast::{Context, Error, Mutator, Result, workers};
use schemast_edit::import::{Edits, Existing, Matches};

use self::entry::Entry;
use crate::compile::{self, Protos};

/// A mutator that merges the messages of .proto files into the schemas.
///
/// It records what it imported beside each field, so a later run changes only what changed in the
/// .proto files, and edits by hand stay. Fields are matched by number. The result passes a check, or
/// the import is refused.
///
/// ```no_run
/// let import = schemast_proto::Import::read(["user.proto"], ["."])?.all();
/// schemast::Context::edit("schema", |context| schemast::mutate(context, &[&import]))?;
/// # Ok::<(), schemast::Error>(())
/// ```
#[must_use]
pub struct Import {
    protos: Protos,
    selection: Selection,
}

/// Which messages of the files become schemas.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Selection {
    /// Those that an option marks for generation.
    Marked,
    All,
}

impl Import {
    /// Compiles `files`. What they import is looked up in `includes` or, if there are none, in the
    /// current directory and beside the files.
    pub fn read(
        files: impl IntoIterator<Item: AsRef<Path>>,
        includes: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Import> {
        let files: Vec<PathBuf> = files.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let includes: Vec<PathBuf> =
            includes.into_iter().map(|path| path.as_ref().to_owned()).collect();
        Ok(Import::of(compile::read(&files, &includes)?, Selection::Marked))
    }

    pub(crate) fn of(protos: Protos, selection: Selection) -> Import {
        Import { protos, selection }
    }

    /// Takes every message of the files, and not only those that are marked for generation.
    pub fn all(self) -> Import {
        Import { selection: Selection::All, ..self }
    }

    fn apply(&self, context: &mut Context) -> Result<()> {
        let protos = &self.protos;
        let mut messages = select::messages(protos, self.selection)?;
        let existing = Existing::read(context)?;
        let known_faults = faults::errors(context);

        let type_names = type_names::assign(&mut messages, existing.definitions());
        let entries = Error::collect(workers::map(&messages, |message| {
            Entry::all_of(protos, &type_names, message.declared)
        }))?;

        let outlines = outline::of_messages(protos, &messages, &entries);
        let matches = Matches::of(&existing, outlines, outline::RECOGNITION)?;
        let found = found_type::of_messages(protos, &messages, &entries, &existing, &matches)?;
        for warning in left_out::warnings(protos, self.selection, &messages, &entries) {
            context.notify(warning);
        }
        workers::free(entries);

        let edits = Edits::plan(&matches, found)?;
        let changes_nothing = edits.is_empty();
        edits.apply(context)?;
        if changes_nothing {
            return Ok(());
        }
        faults::expect_no_new_ones(context, &known_faults, protos, &messages)
    }
}

impl Mutator for Import {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        schemast::mutate(context, &[&|context: &mut Context| self.apply(context)])
    }
}

impl fmt::Debug for Import {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<&str> = self.protos.wanted_files().map(|file| file.name.as_str()).collect();
        formatter.debug_struct("Import").field("files", &files).finish_non_exhaustive()
    }
}
