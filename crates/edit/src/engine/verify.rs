//! Writing a draft, and making sure that the files then say what it does.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Error, Result, workers};
use schemast_model::check::{Checker, Omissions, Opacity};
use schemast_model::{Declaration, Model, Namesakes};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::Part;

use super::Edit;
use crate::draft::Outcome;
use crate::format::{Changes, change_code_arguments, code_arguments, unsafe_edit};
use crate::workspace::Workspace;

pub(super) fn write_and_verify(
    workspace: &mut Workspace,
    outcome: Outcome,
    edits: &[&dyn Edit],
) -> Result<()> {
    let Outcome { changes, expected, before } = outcome;
    let mark = workspace.files.mark();
    workspace.format.write(workspace, &changes)?;

    // Among others, an edit saw only its surroundings, and so could not tell what it does to the rest.
    let is_alone = edits.len() == 1;
    let subject = if is_alone { edits[0].checked_as() } else { Some("these edits") };
    let (Some(old_model), Some(subject)) = (&before, subject) else {
        expect_as_planned(&changed_types(workspace, &expected)?, &expected, &changes)?;
        workers::free(before.map_or(Vec::new(), Model::into_declarations));
        return Ok(());
    };

    let after = model_after(workspace, old_model, mark, &changes, &expected);
    expect_as_planned(&after, &expected, &changes)?;
    let mut faults = errors_of(&after);
    if !faults.is_empty() {
        let old_faults = errors_of(old_model);
        if is_alone {
            keep_kinds_that_grew(&mut faults, &old_faults);
        } else {
            keep_those_that_differ(&mut faults, &old_faults);
        }
    }
    workers::free(after.into_declarations());
    workers::free(before.map_or(Vec::new(), Model::into_declarations));

    let prefix = format!("after {subject}");
    Error::unless_empty(faults.into_iter().map(|fault| fault.prefixed(&prefix)).collect())
}

type Expected = [(Arc<Declaration>, Vec<Part>)];

/// Reads the types that changed, and no others.
fn changed_types(workspace: &Workspace, expected: &Expected) -> Result<Model> {
    let found = workers::map(expected, |(declaration, _)| workspace.find(&declaration.name));
    let declarations = Error::collect(found)?.into_iter().flatten().map(Arc::new);
    Ok(Model::new(declarations.collect(), Vec::new()))
}

fn model_after(
    workspace: &Workspace,
    before: &Model,
    mark: usize,
    changes: &Changes,
    expected: &Expected,
) -> Model {
    // A name that was or is a renamed type's may lead elsewhere now, in a file that is as it was.
    let renames = changes.type_renames.iter().flatten();
    let renamed: FxHashSet<&str> =
        renames.flat_map(|rename| [&*rename.old, &*rename.new]).collect();
    let changed: FxHashSet<_> = expected.iter().map(|(declaration, _)| declaration.id).collect();

    workspace.model_after(before, mark, |declaration| {
        let mut named = declaration.all_entries().flat_map(|entry| entry.chain.named_types());
        changed.contains(&declaration.id) || named.any(|name| renamed.contains(name))
    })
}

fn expect_as_planned(found: &Model, expected: &Expected, changes: &Changes) -> Result<()> {
    let verdicts = workers::map(expected, |(planned, parts)| {
        let Some(written) = found.get(&planned.name) else {
            let cause =
                format!("`{}` is declared in a way that this edit cannot follow", planned.name);
            return Err(unsafe_edit(planned.location.clone(), cause));
        };
        match parts.iter().find(|&&part| {
            !has_same_entries(&chains(planned, part, changes), &chains(written, part, changes))
        }) {
            None => Ok(()),
            Some(part) => {
                let cause = format!(
                    "the {} of `{}` are built in a way that this edit cannot follow",
                    part.method(),
                    written.name
                );
                Err(unsafe_edit(written.location.clone(), cause))
            }
        }
    });
    verdicts.into_iter().collect::<Result<(), Diagnostic>>().map_err(Error::from)
}

/// In any order, since a format says so itself if it cannot keep one.
fn has_same_entries(planned: &[Cow<'_, Chain>], written: &[Cow<'_, Chain>]) -> bool {
    let written: Vec<&Chain> = written.iter().map(|chain| &**chain).collect();
    let partners = Namesakes::pair(&written, planned.iter().map(|chain| &**chain));
    partners.len() == written.len() && partners.iter().all(Option::is_some)
}

/// The entries of a list, without the text of their code if a rename of a type may have changed that.
fn chains<'d>(declaration: &'d Declaration, part: Part, changes: &Changes) -> Vec<Cow<'d, Chain>> {
    let mut chains = Vec::new();
    for entry in declaration.entries(part) {
        let mut chain = Cow::Borrowed(&entry.chain);
        if !changes.type_renames.is_empty() && !code_arguments(&chain).is_empty() {
            change_code_arguments(chain.to_mut(), &|argument| {
                *argument = Arg::Opaque(String::new())
            });
        }
        chains.push(chain);
    }
    chains
}

fn errors_of(model: &Model) -> Vec<Diagnostic> {
    let nothing = Omissions::default();
    let checker = Checker::run(model, &nothing, Opacity::HidesNothing);
    checker.errors().map(|finding| finding.diagnostic.clone()).collect()
}

/// An edit may change the words of a fault that was there before, so only the numbers are compared.
fn keep_kinds_that_grew(faults: &mut Vec<Diagnostic>, old_faults: &[Diagnostic]) {
    let mut growth: FxHashMap<&'static str, isize> = FxHashMap::default();
    for fault in faults.iter() {
        *growth.entry(fault.code()).or_default() += 1;
    }
    for fault in old_faults {
        *growth.entry(fault.code()).or_default() -= 1;
    }
    faults.retain(|fault| growth[fault.code()] > 0);
}

/// Among several edits, one that mends a fault must not hide that another causes one of the same kind.
fn keep_those_that_differ(faults: &mut Vec<Diagnostic>, old_faults: &[Diagnostic]) {
    let mut unmatched: FxHashMap<&str, usize> = FxHashMap::default();
    for fault in old_faults {
        *unmatched.entry(fault.message()).or_default() += 1;
    }
    faults.retain(|fault| match unmatched.get_mut(fault.message()) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => true,
    });
}
