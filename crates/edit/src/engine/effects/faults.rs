//! The warnings for what `check` reports after a transaction, and did not before.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Severity, codes};
use schemast_model::check::{Checker, Finding};

use super::versions::Versions;
use crate::workspace::Pending;

/// The faults of the model, apart from those that the edits warn of in their own words.
pub(super) fn of_checks(
    before: &Checker<'_>,
    after: &Checker<'_>,
    pending: &Pending,
) -> Vec<Diagnostic> {
    let mut findings = surplus(before.findings(), after.findings(), identity);
    findings.retain(|finding| !is_announced(finding, pending));
    findings.into_iter().map(|finding| warning(&finding.diagnostic)).collect()
}

/// The code that could be read before, and is opaque now.
pub(super) fn of_reading(versions: &Versions<'_>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for suspect in versions.suspects.iter().map(|name| versions.get(name)) {
        let Some((old, new)) = suspect.before.as_ref().zip(suspect.after.as_ref()) else {
            continue;
        };
        let faults = surplus(old.opaque(), new.opaque(), Diagnostic::message);
        warnings.extend(faults.into_iter().map(warning));
    }
    warnings
}

/// Those of `new` that are left when each of `old` has taken one with the same identity.
fn surplus<'t, T: 't, I: Hash + Eq>(
    old: impl IntoIterator<Item = &'t T>,
    new: impl IntoIterator<Item = &'t T>,
    identity: impl Fn(&'t T) -> I,
) -> Vec<&'t T> {
    let mut unmatched: FxHashMap<I, usize> = FxHashMap::default();
    for fault in old {
        *unmatched.entry(identity(fault)).or_default() += 1;
    }

    let mut left = Vec::new();
    for fault in new {
        match unmatched.get_mut(&identity(fault)) {
            Some(count @ 1..) => *count -= 1,
            _ => left.push(fault),
        }
    }
    left
}

/// What makes two findings the same fault, wherever an edit has moved it.
fn identity<'f>(finding: &'f Finding<'_>) -> (&'f str, Option<String>, &'f str) {
    let culprit = finding.culprit.map(|given| given.chain().describe());
    (finding.type_name, culprit, finding.diagnostic.message())
}

fn is_announced(finding: &Finding<'_>, pending: &Pending) -> bool {
    let fault = &finding.diagnostic;
    if [codes::UNKNOWN_TARGET, codes::UNKNOWN_MIXIN].contains(&fault.code()) {
        let mut named = finding.culprit.iter().flat_map(|given| given.chain().named_types());
        return named.any(|name| {
            pending.expected_types.contains_key(name)
                && fault.message().ends_with(&format!("`{name}`"))
        });
    }
    pending.announced_faults.contains(fault.message())
}

fn warning(fault: &Diagnostic) -> Diagnostic {
    let subject = if fault.severity() == Severity::Error {
        "after this edit, `check` fails"
    } else {
        "after this edit, `check` warns"
    };
    fault.clone().prefixed(subject).with_severity(Severity::Warning).with_code(codes::NEW_FAULT)
}
