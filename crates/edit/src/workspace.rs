//! The files of a directory while they are edited, with the format that they are in.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Error, Location, Result, codes, workers};
use schemast_model::{Declaration, Kind, Model};
use schemast_source::files::{File, Files};

use crate::format::Format;

/// What a [`Format`] reads and changes.
pub(crate) struct Workspace {
    pub(crate) format: &'static dyn Format,
    pub(crate) files: Files,
    /// What the edits have to say.
    pub(crate) notices: Vec<Diagnostic>,
    pub(crate) pending: Pending,
    /// Whether the directory was there to be loaded.
    pub(crate) exists: bool,
}

/// Work that is put off to the end of the outermost transaction, so that the root module is parsed
/// once and not once for each new type.
#[derive(Debug, Default, Clone)]
pub(crate) struct Pending {
    /// The files to declare, with their types.
    pub(crate) files: BTreeSet<String>,
    /// The types that new code names. Their files are declared too.
    pub(crate) named_types: BTreeSet<String>,
    /// The types that were missing when an entry named them.
    pub(crate) expected_types: BTreeMap<String, Kind>,
    /// The types that edits named, or whose changes they have told of.
    pub(crate) announced_types: FxHashSet<String>,
    /// The faults that edits have warned of in their own words, by the messages that `check` has.
    pub(crate) announced_faults: FxHashSet<String>,
    /// The types that are new, and not just renamed.
    pub(crate) created_types: FxHashSet<String>,
}

impl Workspace {
    /// Keeps all that `work` does to the files and the notices, or none of it.
    pub(crate) fn attempt<T, E>(
        &mut self,
        work: impl FnOnce(&mut Workspace) -> Result<T, E>,
    ) -> Result<T, E> {
        let checkpoint = self.checkpoint();
        work(self).inspect_err(|_| self.roll_back(checkpoint))
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { files: self.files.mark(), notices: self.notices.len() }
    }

    pub(crate) fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.files.roll_back(checkpoint.files);
        self.notices.truncate(checkpoint.notices);
    }

    /// A mistyped path must not pass for an empty model.
    pub(crate) fn expect_present(&self) -> Result<()> {
        if self.exists || self.files.all().next().is_some() {
            return Ok(());
        }
        let message = format!("there is no schema directory at {}", self.files.dir.display());
        let dir = schemast_base::shell_word(&self.files.dir.to_string_lossy());
        let help =
            format!("give the right path, or start one with `schemast upsert TYPE --dir {dir}`");
        Err(Diagnostic::error(codes::NO_DIRECTORY, message).with_help(help).into())
    }

    /// The one type called `name`. Only the files that may declare it are parsed.
    pub(crate) fn find(&self, name: &str) -> Result<Option<Declaration>> {
        self.format.find(&self.files, name)
    }

    /// The error for a type that must exist and does not.
    pub(crate) fn unknown_type(&self, name: &str) -> Error {
        let message = format!("there is no type `{name}` in {}", self.files.dir.display());
        let model = self.model();
        let known = model.declarations().iter().map(|declaration| &declaration.name);
        Diagnostic::error(codes::UNKNOWN_TYPE, message).suggesting(name, known).into()
    }

    /// All types, and the faults of the files that could not be read.
    pub(crate) fn model(&self) -> Model {
        let all: Vec<&Arc<File>> = self.files.all().collect();
        self.model_of(Vec::new(), &all)
    }

    /// All types, unless a file does not parse or a name is declared twice.
    pub(crate) fn readable_model(&self) -> Result<Model> {
        self.expect_present()?;
        let model = self.model();
        model.expect_readable()?;
        Ok(model)
    }

    /// The model that the files hold now, given the one that they held at `mark`. A file is read again
    /// if it has a type with code in a file that changed, or a type for which `is_stale` holds. The
    /// faults of other files are left out.
    pub(crate) fn model_after(
        &self,
        before: &Model,
        mark: usize,
        is_stale: impl Fn(&Declaration) -> bool + Sync,
    ) -> Model {
        let changed_files = self.files.changed_since(mark);
        let changed: FxHashSet<&Path> =
            changed_files.iter().map(|file| file.source.path.as_path()).collect();
        let must_be_read = workers::map(before.declarations(), |declaration| {
            is_stale(declaration) || has_code_in(declaration, &changed)
        });

        let mut is_file_stale: FxHashMap<&Path, bool> = FxHashMap::default();
        for (declaration, must_be_read) in before.declarations().iter().zip(must_be_read) {
            *is_file_stale.entry(declaration.body_location.path()).or_default() |= must_be_read;
        }
        let is_kept = |path: &Path| is_file_stale.get(path) == Some(&false);

        let mut kept = before.declarations().to_vec();
        kept.retain(|declaration| is_kept(declaration.body_location.path()));
        let stale: Vec<_> = self.files.all().filter(|file| !is_kept(&file.source.path)).collect();
        self.model_of(kept, &stale)
    }

    /// The model of `declarations`, and of those in `files`.
    fn model_of(&self, mut declarations: Vec<Arc<Declaration>>, files: &[&Arc<File>]) -> Model {
        // Parsing first keeps two threads from parsing a file that both need.
        workers::map(files, |file| file.tree().is_ok());

        let mut faults = Vec::new();
        for reading in workers::map(files, |file| self.format.read_file(&self.files, file)) {
            match reading {
                Ok(reading) => {
                    declarations.extend(reading.declarations.into_iter().map(Arc::new));
                    faults.extend(reading.warnings);
                }
                Err(error) => faults.extend_from_slice(error.diagnostics()),
            }
        }

        let mut model = Model::new(declarations, faults);
        if !model.faults.is_empty() {
            model.unread_types = self.unread_types(&model);
        }
        model
    }

    /// The types that are named and missing, and that code which was not read may declare.
    fn unread_types(&self, model: &Model) -> FxHashSet<String> {
        let entries = model.declarations().iter().flat_map(|declaration| declaration.all_entries());
        let named: FxHashSet<&str> = entries.flat_map(|entry| entry.chain.named_types()).collect();
        let missing = named.into_iter().filter(|name| model.get(name).is_none());
        missing
            .filter(|name| self.format.may_hide_type(&self.files, name, &model.faults))
            .map(str::to_owned)
            .collect()
    }
}

/// A state of a [`Workspace`] to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    /// A [mark](Files::mark) of the files.
    pub(crate) files: usize,
    /// How many notices there were.
    pub(crate) notices: usize,
}

fn has_code_in(declaration: &Declaration, paths: &FxHashSet<&Path>) -> bool {
    let home = declaration.body_location.path();
    // Nearly all code is at home, and comparing addresses is far quicker than hashing a path.
    let is_in_paths = |location: &Location| {
        !std::ptr::eq(location.path(), home) && paths.contains(location.path())
    };
    let mut pieces = declaration.all_entries().flat_map(|entry| &entry.source_map);

    paths.contains(home)
        || is_in_paths(&declaration.location)
        || pieces.any(|(_, location)| is_in_paths(location))
}
