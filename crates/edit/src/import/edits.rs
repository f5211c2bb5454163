//! The edits of an import, in the order in which they can be made.

use std::fmt;

use schemast_base::{Diagnostic, Error, Result, workers};

use super::found::{FoundType, Remark};
use super::matching::Matches;
use super::outline::Origin;
use super::types;
use super::whole::WholeSource;
use crate::{Context, Mutator, UpsertSchema};

/// Every step of one phase comes before those of the next, across all types.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    RenameType,
    RemoveIndexOrAnnotation,
    RemoveInverse,
    RemoveEdge,
    RemoveField,
    /// Out of the way, for names that change places.
    RenameAside,
    RenameEntry,
    RenameValue,
    /// The only phase after the upserts, which may give a default another value.
    RemoveValue,
}

/// A rename or a removal.
struct Step<'a> {
    phase: Phase,
    mutator: Box<dyn Mutator>,
    cause: Origin<'a>,
}

/// All that an import is to do and to say.
#[derive(Default)]
#[must_use]
pub struct Edits<'a> {
    steps: Vec<Step<'a>>,
    upserts: Vec<UpsertSchema>,
    /// One for each upsert.
    upsert_causes: Vec<Origin<'a>>,
    /// Each with the name of its type.
    pub(super) remarks: Vec<(String, Vec<Remark>)>,
    pub(super) notices: Vec<Diagnostic>,
}

impl<'a> Edits<'a> {
    /// `found` has one type for each of `matches`, in that order.
    pub fn plan(matches: &Matches<'a>, found: Vec<FoundType>) -> Result<Self> {
        Edits::plan_for(matches, found, None)
    }

    pub(super) fn plan_for(
        matches: &Matches<'a>,
        found: Vec<FoundType>,
        whole_source: Option<WholeSource>,
    ) -> Result<Self> {
        let mut edits = Edits::default();
        let types = matches.types().iter().zip(found);
        Error::collect(types.map(|(matched, found_type)| {
            types::plan(&mut edits, matches, matched, found_type, whole_source)
        }))?;

        edits.steps.sort_by_key(|step| step.phase);
        Ok(edits)
    }

    /// Whether it is known that no entry changes.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.upserts.is_empty()
    }

    /// Makes the edits. Call it under [`mutate`](crate::mutate), which takes them back if one fails.
    pub fn apply(self, context: &mut Context) -> Result<()> {
        for notice in self.notices {
            context.notify(notice);
        }

        let early_count = self.steps.partition_point(|step| step.phase < Phase::RemoveValue);
        let (early_steps, late_steps) = self.steps.split_at(early_count);
        for step in early_steps {
            make(context, &*step.mutator, &step.cause)?;
        }
        make_upserts(context, &self.upserts, &self.upsert_causes)?;
        workers::free(self.upserts);
        for step in late_steps {
            make(context, &*step.mutator, &step.cause)?;
        }

        for (type_name, remarks) in &self.remarks {
            let remarks: Vec<(Option<&str>, &str)> = remarks
                .iter()
                .map(|remark| (remark.entry.as_deref(), remark.text.as_str()))
                .collect();
            context.add_remarks(type_name, &remarks)?;
        }
        Ok(())
    }

    pub(super) fn push(&mut self, phase: Phase, cause: &Origin<'a>, step: impl Mutator + 'static) {
        self.steps.push(Step { phase, mutator: Box::new(step), cause: cause.clone() });
    }

    pub(super) fn push_upsert(&mut self, cause: &Origin<'a>, upsert: UpsertSchema) {
        self.upserts.push(upsert);
        self.upsert_causes.push(cause.clone());
    }
}

impl fmt::Debug for Edits<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Edits").field("upserts", &self.upserts).finish_non_exhaustive()
    }
}

fn make(context: &mut Context, mutator: &dyn Mutator, cause: &Origin<'_>) -> Result<()> {
    mutator.mutate(context).map_err(|error| error.map(|fault| cause.blame(fault)))
}

fn make_upserts(
    context: &mut Context,
    upserts: &[UpsertSchema],
    causes: &[Origin<'_>],
) -> Result<()> {
    let outcome = upserts.mutate(context);
    if outcome.is_ok() || !causes.iter().any(Origin::is_known) {
        return outcome;
    }

    // Together they are quicker, but one by one they show which part of the source is at fault.
    for (upsert, cause) in upserts.iter().zip(causes) {
        make(context, upsert, cause)?;
    }
    Ok(())
}
