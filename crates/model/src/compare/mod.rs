//! What changed in meaning between two versions of a model.

mod entries;
mod pairing;
mod report;
mod risk;

use std::collections::HashMap;

use schemast_base::{Diagnostic, Error, Result, Severity, codes};
use schemast_vocabulary::Code;
use schemast_vocabulary::signature::Head;

use crate::check::{Checker, MergedSchema, Omissions, Opacity};
use crate::{Declaration, Model};

pub use pairing::pair_by_name;

/// The differences between two models, blind to layout, order, comments, and to whether an entry
/// comes from a mixin. It prints one line for each.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// By type, in the order of the names.
    pub changes: Vec<Change>,
    /// The opaque code that both sides have alike, and that was left out.
    pub warnings: Vec<Diagnostic>,
}

/// One difference.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Change {
    /// What happened.
    pub action: Action,
    /// What it happened to.
    pub subject: Subject,
    /// `User`, `User.name` or `User.role.admin`, by the new names.
    pub path: String,
    /// What was there: a name, a spec or a modifier.
    pub before: Option<String>,
    /// What is there now.
    pub after: Option<String>,
    /// Whether stored values can be lost.
    pub loses_data: bool,
    /// Whether a client that worked before can fail.
    pub breaks_clients: bool,
}

/// What happened in a [`Change`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Action {
    /// It is new.
    Added,
    /// It is gone.
    Removed,
    /// It has another name, and `renamed_from` says that it is the same.
    Renamed,
    /// Its type or one of its modifiers is another.
    Changed,
}

/// What a [`Change`] happened to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Subject {
    /// A schema.
    Type,
    /// A field.
    Field,
    /// A value of an enumeration.
    Value,
    /// An edge.
    Edge,
    /// An index.
    Index,
    /// An annotation of a type.
    Annotation,
}

/// Compares two models. They need not pass a check, but a type's opaque code must be the same in both.
pub fn compare(old_model: &Model, new_model: &Model) -> Result<Comparison> {
    let nothing = Omissions::default();
    let before = Checker::run(old_model, &nothing, Opacity::MayHideEntries);
    let after = Checker::run(new_model, &nothing, Opacity::MayHideEntries);
    let pairs = pair_by_name(&before.schemas, &after.schemas, |schema| {
        (schema.name(), schema.annotation(Head::RenamedFrom).map(|hint| hint.chain().str(0)))
    });
    let mut warnings = shared_opaque(old_model.faults.clone(), new_model.faults.clone())?;
    let both = pairs.iter().filter_map(|(old, new)| old.zip(*new));
    warnings.extend(
        Error::collect(both.clone().map(|(old, new)| shared_opaque(opaque(old), opaque(new))))?
            .concat(),
    );
    warnings.dedup();
    let types: HashMap<&str, &str> = both.map(|(old, new)| (old.name(), new.name())).collect();
    let mut differ = entries::Differ { types, changes: Vec::new() };
    let mut pairs = pairs;
    pairs.sort_by_key(|(old, new)| new.or(*old).map(MergedSchema::name));
    pairs.into_iter().for_each(|(old, new)| differ.of_types(old, new));
    Ok(Comparison { changes: differ.changes, warnings })
}

fn opaque(schema: &MergedSchema<'_>) -> Vec<Diagnostic> {
    let missing = schema.merged.missing.iter().map(|entry| {
        Diagnostic::warning(codes::OPAQUE, format!("there is no mixin `{}`", entry.chain.name()))
            .at(entry.location.clone())
    });
    schema.merged.givers().flat_map(Declaration::opaque).cloned().chain(missing).collect()
}

/// `new`, if it is the same code as `old`.
fn shared_opaque(old: Vec<Diagnostic>, new: Vec<Diagnostic>) -> Result<Vec<Diagnostic>> {
    let code = |fault: &Diagnostic| fault.location().map(|location| Code::new(location.text()));
    let lone = [(&old, &new), (&new, &old)].into_iter().flat_map(|(own, others)| {
        own.iter().filter(|fault| !others.iter().any(|other| code(other) == code(fault)))
    });
    let help = "only one side has this code, so what changed cannot be told";
    Error::unless_empty(
        lone.map(|fault| fault.clone().with_severity(Severity::Error).with_help(help)).collect(),
    )?;
    Ok(new
        .into_iter()
        .map(|fault| fault.with_help("both sides have this code; what it gives was not compared"))
        .collect())
}
