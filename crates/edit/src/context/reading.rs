//! What programs can ask of the model.

use std::sync::Arc;

use schemast_base::{Diagnostic, Result, codes, workers};
use schemast_model::compare::Comparison;
use schemast_model::{Declaration, Definition, Graph, Model, WithMixins};
use schemast_source::store;
use schemast_vocabulary::signature::Part;

use super::Context;

impl Context {
    /// Whether a schema or a mixin is called `name`. A file that does not parse has none; see
    /// [`definition`](Self::definition) to tell the two apart.
    pub fn has_type(&self, name: &str) -> bool {
        self.workspace.format.has_type(&self.workspace.files, name)
    }

    /// Whether the directory has any Rust file. Unlike [`files`](Self::files), it does not run rustfmt.
    #[doc(hidden)]
    pub fn has_files(&self) -> bool {
        self.workspace.files.all().next().is_some()
    }

    /// What the methods of one type return.
    pub fn definition(&self, name: &str) -> Result<Definition> {
        Ok(WithMixins::alone(&self.require(name)?).definition())
    }

    /// One type, with the entries of its mixins before its own.
    pub fn merged_definition(&self, name: &str) -> Result<Definition> {
        let declaration = self.require(name)?;
        let mixins = self.mixins_of(&declaration)?;
        Ok(mixins.with_mixins(&declaration).definition())
    }

    /// Every schema and mixin in the order of their names, as [`definition`](Self::definition)
    /// gives them, and a warning for each piece of code that may declare more.
    pub fn definitions(&self) -> Result<(Vec<Definition>, Vec<Diagnostic>)> {
        let model = self.workspace.readable_model()?;
        let definitions = workers::map(model.declarations(), |declaration| {
            WithMixins::alone(declaration).definition()
        });
        Ok((definitions, model.faults))
    }

    /// Like [`definitions`](Self::definitions), with the entries of each type's mixins.
    pub fn merged_definitions(&self) -> Result<(Vec<Definition>, Vec<Diagnostic>)> {
        let model = self.workspace.readable_model()?;
        let definitions = workers::map(model.declarations(), |declaration| {
            model.with_mixins(declaration).definition()
        });
        Ok((definitions, model.faults))
    }

    /// Every fault of the directory, in the order of files and lines. Opaque code is a warning.
    pub fn check(&self) -> Vec<Diagnostic> {
        let workspace = &self.workspace;
        if let Err(error) = workspace.expect_present() {
            return error.diagnostics().to_vec();
        }

        let model = workspace.model();
        let faults = model.check(workspace.format.layout_faults(&workspace.files));
        workers::free(model.into_declarations());
        faults
    }

    /// The checked model. It is refused, with every fault, if [`check`](Self::check) finds an error
    /// or if any code is opaque: a list that cannot be read must not pass for a shorter one.
    pub fn graph(&self) -> Result<Graph> {
        self.with_model(Model::graph)
    }

    /// Like [`graph`](Self::graph), but opaque code is only listed, in [`Graph::opaque`].
    pub fn partial_graph(&self) -> Result<Graph> {
        self.with_model(Model::partial_graph)
    }

    /// Whether it has a type, or code that cannot be read and may have one.
    pub(super) fn may_have_types(&self) -> bool {
        let workspace = &self.workspace;
        workspace.files.all().any(|file| match workspace.format.read_file(&workspace.files, file) {
            Ok(reading) => !reading.declarations.is_empty() || !reading.warnings.is_empty(),
            Err(_) => true,
        })
    }

    /// The same of a directory that is not loaded. This takes no lock, and finishes no interrupted write.
    pub(crate) fn may_have_types_at(dir: &std::path::Path) -> bool {
        let texts = if dir.is_dir() { store::scan(dir) } else { store::scan_absent(dir) };
        texts.map_or(true, |texts| Context::of(dir, texts).may_have_types())
    }

    fn with_model<T>(&self, work: impl FnOnce(&Model) -> Result<T>) -> Result<T> {
        self.workspace.expect_present()?;
        let model = self.workspace.model();
        let outcome = work(&model);
        workers::free(model.into_declarations());
        outcome
    }

    fn require(&self, name: &str) -> Result<Declaration> {
        self.workspace.find(name)?.ok_or_else(|| self.workspace.unknown_type(name))
    }

    /// Reads the mixins that a type takes in, directly or not, and no other type.
    fn mixins_of(&self, declaration: &Declaration) -> Result<Model> {
        let mut mixins = Vec::new();
        let mut seen = std::collections::HashSet::new();
        let mut waiting = declaration.entries(Part::Mixin).to_vec();
        while let Some(entry) = waiting.pop() {
            let name = entry.chain.name();
            if seen.insert(name.to_owned())
                && let Some(mixin) = self.workspace.find(name)?
            {
                waiting.extend_from_slice(mixin.entries(Part::Mixin));
                mixins.push(Arc::new(mixin));
            }
        }
        Ok(Model::new(mixins, Vec::new()))
    }
}

/// Compares two models. They need not pass a check, but their files must parse, and a type's opaque
/// code must be the same in both.
pub fn compare(old: &Context, new: &Context) -> Result<Comparison> {
    let old_model = old.workspace.readable_model()?;
    let new_model = new.workspace.readable_model()?;
    let mut comparison = schemast_model::compare::compare(&old_model, &new_model)?;

    // What a side was read from decides what the changes mean.
    let source_codes = [codes::EMPTY_REVISION, codes::READ_ELSEWHERE];
    let notices = old.notices().iter().chain(new.notices());
    let of_sources = notices.filter(|notice| source_codes.contains(&notice.code()));
    comparison.warnings.splice(0..0, of_sources.cloned());
    Ok(comparison)
}
