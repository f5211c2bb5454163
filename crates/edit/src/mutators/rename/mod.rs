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
mod hints;
mod renaming;

use std::collections::HashMap;

use schemast_base::{Diagnostic, Error, Result, codes, workers};
use schemast_source::files::Files;
use schemast_vocabulary::signature::Part;

use self::renaming::Renaming;
use super::Mutator;
use super::subject::Subject;
use crate::Context;
use crate::check::{Checker, Opacity};
use crate::format::builders::read::{Model, Omissions};
use crate::format::builders::write::{self, Registration};

pub(super) use self::renaming::{find_value, set_values};

/// Renames something and follows every reference in the directory: file names, `mod` lines,
/// imports, edges, inverses, indexes, keys, defaults, and the SQL of checks and partial indexes.
///
/// It records the original name with `renamed_from`, so that a migration keeps the data. Renaming
/// back takes that away, unless a sibling once had one of the two names. Opaque code that may hold a
/// reference is listed in the [notices](Context::notices). A rename that is already made changes nothing.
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
            context.expect_present()?;
            let (mark, old) = (context.files.mark(), context.files.clone());
            let model = Model::of(&old).whole()?;
            let Some(renaming) = Renaming::of(&old, &model, &self.subject, &self.to)? else {
                let notice = Diagnostic::note(
                    codes::ALREADY_DONE,
                    format!("it is already called `{}`", self.to),
                );
                context.notify(notice);
                return Ok(());
            };
            let nothing = Omissions::default();
            let before = Checker::relating(&old, &model, &nothing, Opacity::HidesNothing);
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
            // A name that leads to one of the two may lead elsewhere now, in a file that is as it was.
            let names = [self.subject.type_name.as_str(), &self.to];
            let model = model.after_edit(&context.files, |reading| {
                let mut named = reading.all_entries().flat_map(|entry| entry.chain.named_types());
                names.contains(&reading.name()) || named.any(|name| names.contains(&name))
            });
            expect_no_new_faults(errors(&context.files, model), &old)
        })
    }
}

/// The new name may be one that a table or a column already has.
fn expect_no_new_faults(mut faults: Vec<Diagnostic>, old: &Files) -> Result<()> {
    if faults.is_empty() {
        return Ok(());
    }
    let mut growth: HashMap<&'static str, isize> = HashMap::new();
    for (all, step) in [(&faults, 1), (&errors(old, Model::of(old)), -1)] {
        all.iter().for_each(|fault| *growth.entry(fault.code()).or_default() += step);
    }
    faults.retain(|fault| growth[fault.code()] > 0);
    Error::unless_empty(faults.into_iter().map(|own| own.prefixed("after this rename")).collect())
}

fn errors(files: &Files, model: Model<'_>) -> Vec<Diagnostic> {
    let nothing = Omissions::default();
    let checker = Checker::run(files, &model, &nothing, Opacity::HidesNothing);
    let errors = checker.errors().map(|finding| finding.diagnostic.clone()).collect();
    workers::free(model.readings);
    errors
}
