//! What changed in meaning between two versions of a model.

mod entries;
mod pairing;
mod renames;
mod report;
mod risk;

use schemast_base::{Diagnostic, Error, Result, Severity, codes};
use schemast_vocabulary::Code;
use schemast_vocabulary::signature::Head;

use self::entries::Differ;
use self::pairing::Pair;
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
    let pairs = pair_schemas(&before, &after);

    let mut warnings = shared_opaque(old_model.faults.clone(), new_model.faults.clone())?;
    let kept_types = pairs.iter().filter_map(|(old, new)| old.zip(*new));
    let of_types = kept_types.map(|(old, new)| shared_opaque(opaque(old), opaque(new)));
    warnings.extend(Error::collect(of_types)?.into_iter().flatten());
    warnings.dedup();

    Ok(Comparison { changes: changes_among(pairs, |_| true), warnings })
}

/// What is known to have changed in the schemas for whose names `is_wanted` holds, whatever became of
/// their opaque code.
pub fn known_changes<'m>(
    before: &Checker<'m>,
    after: &Checker<'m>,
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Change> {
    changes_among(pair_schemas(before, after), is_wanted)
}

fn pair_schemas<'c, 'm>(
    before: &'c Checker<'m>,
    after: &'c Checker<'m>,
) -> Vec<Pair<'c, MergedSchema<'m>>> {
    pair_by_name(&before.schemas, &after.schemas, |schema| {
        let hint = schema.annotation(Head::RenamedFrom);
        (schema.name(), hint.map(|hint| hint.chain().str(0)))
    })
}

fn changes_among(
    mut pairs: Vec<Pair<'_, MergedSchema<'_>>>,
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Change> {
    let kept_types = pairs.iter().filter_map(|(old, new)| old.zip(*new));
    let new_type_names = kept_types.map(|(old, new)| (old.name(), new.name())).collect();
    let mut differ = Differ { new_type_names, changes: Vec::new() };

    pairs.retain(|(old, new)| new.or(*old).is_some_and(|schema| is_wanted(schema.name())));
    pairs.sort_by_key(|(old, new)| new.or(*old).map(MergedSchema::name));
    for (old, new) in pairs {
        differ.compare_types(old, new);
    }
    differ.changes
}

/// All that may give `schema` entries that were not read.
fn opaque(schema: &MergedSchema<'_>) -> Vec<Diagnostic> {
    let mut faults: Vec<_> =
        schema.merged.givers().flat_map(Declaration::opaque).cloned().collect();
    for entry in &schema.merged.missing {
        let message = format!("there is no mixin `{}`", entry.chain.name());
        faults.push(Diagnostic::warning(codes::OPAQUE, message).at(entry.location.clone()));
    }
    faults
}

/// `new`, if it is about the same code as `old`.
fn shared_opaque(old: Vec<Diagnostic>, new: Vec<Diagnostic>) -> Result<Vec<Diagnostic>> {
    let mut refusals = one_sided(&old, &new);
    refusals.extend(one_sided(&new, &old));
    Error::unless_empty(refusals)?;

    let help = "both sides have this code; what it gives was not compared";
    Ok(new.into_iter().map(|fault| fault.with_help(help)).collect())
}

/// An error for each of `faults` whose code the other side does not have.
fn one_sided(faults: &[Diagnostic], other_side: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for fault in faults {
        let code = code_of(fault);
        if !other_side.iter().any(|other| code_of(other) == code) {
            let help = "only one side has this code, so what changed cannot be told";
            errors.push(fault.clone().with_severity(Severity::Error).with_help(help));
        }
    }
    errors
}

fn code_of(fault: &Diagnostic) -> Option<Code> {
    fault.location().map(|location| Code::new(location.text()))
}
