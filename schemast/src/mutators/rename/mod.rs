//! Renames a type, a field, an edge or an enum value, with every reference to it.
//!
//! ```text
//! field::string("name")          with `User.name` to `full_name` becomes
//! index::fields(["name"])
//!
//! field::string("full_name").renamed_from("name")
//! index::fields(["full_name"])
//! ```

mod follow;
mod renaming;

use std::collections::HashMap;

use self::renaming::Renaming;
pub(super) use self::renaming::{find_value, set_values};
use super::Mutator;
use super::subject::Subject;
use crate::check::{Checker, Opacity};
use crate::files::Files;
use crate::read::{Model, Omissions};
use crate::vocabulary::signature::Part;
use crate::write::{self, Registration};
use crate::{Context, Diagnostic, Error, Result};

/// Renames something and follows every reference in the directory: file names, `mod` lines,
/// imports, edges, inverses, indexes, keys, defaults, and the SQL of checks and partial indexes.
///
/// It records the original name with `renamed_from`, so that a migration keeps the data. Renaming
/// back takes that away. Opaque code that may hold a reference is listed in the
/// [notices](Context::notices). A rename that is already made changes nothing.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rename {
    subject: Subject,
    to: String,
}

impl Rename {
    /// Renames what `path` leads to: `User`, `User.name` or `User.role.admin`.
    pub fn new(path: &str, to: impl Into<String>) -> Self {
        Rename { subject: Subject::parse(path), to: to.into() }
    }

    /// Renames a schema or a mixin.
    pub fn schema(name: impl Into<String>, to: impl Into<String>) -> Self {
        Rename { subject: Subject::of_type(name), to: to.into() }
    }

    /// Renames a field.
    pub fn field(
        type_name: impl Into<String>,
        name: impl Into<String>,
        to: impl Into<String>,
    ) -> Self {
        Rename { subject: Subject::of_member(type_name, Part::Field, name), to: to.into() }
    }

    /// Renames an edge.
    pub fn edge(
        type_name: impl Into<String>,
        name: impl Into<String>,
        to: impl Into<String>,
    ) -> Self {
        Rename { subject: Subject::of_member(type_name, Part::Edge, name), to: to.into() }
    }

    /// Renames a value of an enumeration, or the name that a value has in generated code.
    pub fn value(
        type_name: impl Into<String>,
        field: impl Into<String>,
        value: impl Into<String>,
        to: impl Into<String>,
    ) -> Self {
        Rename {
            subject: Subject::of_member(type_name, Part::Field, field).with_value(value),
            to: to.into(),
        }
    }
}

impl Mutator for Rename {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        context.transaction(|context| {
            write::register(context, Registration::AsNeeded)?;
            let mark = context.files.mark();
            let model = context.model()?;
            let Some(renaming) = Renaming::of(&context.files, &model, &self.subject, &self.to)?
            else {
                let notice =
                    Diagnostic::note("already-done", format!("it is already called `{}`", self.to));
                context.notify(notice);
                return Ok(());
            };
            let nothing = Omissions::default();
            let before = Checker::run(&context.files, &model, &nothing, Opacity::HidesNothing);
            let faults_before = count_by_code(&before);
            let (revisions, notices) = follow::references(&model, &before, &renaming)?;
            let type_rename =
                renaming.of_type().map(|name| write::TypeRename::prepare(&model, name, &self.to));
            let drops_hint =
                type_rename.is_some() && revisions.iter().any(write::Revision::is_emptied);
            context.notices.extend(notices);
            write::revise(context, revisions)?;
            if drops_hint {
                write::remove_empty_method(context, &self.subject.type_name, Part::Annotation)?;
            }
            write::tidy(context, mark)?;
            type_rename.map_or(Ok(()), |rename| rename.apply(context))?;
            expect_no_new_faults(&context.files, faults_before)
        })
    }
}

fn count_by_code(checker: &Checker<'_, '_>) -> HashMap<&'static str, usize> {
    let mut counts = HashMap::new();
    checker.errors().for_each(|finding| *counts.entry(finding.diagnostic.code()).or_default() += 1);
    counts
}

/// The new name may be one that a table or a column already has.
fn expect_no_new_faults(files: &Files, before: HashMap<&'static str, usize>) -> Result<()> {
    let (model, nothing) = (Model::of(files), Omissions::default());
    let checker = Checker::run(files, &model, &nothing, Opacity::HidesNothing);
    let after = count_by_code(&checker);
    let faults = checker.errors().map(|finding| &finding.diagnostic);
    let fresh = faults.filter(|fault| after.get(fault.code()) > before.get(fault.code()));
    Error::unless_empty(fresh.map(|fault| fault.clone().prefixed("after this rename")).collect())
}
