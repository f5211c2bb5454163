//! Finding every fault of a model, in ordered passes. A pass says nothing of what an earlier one
//! could not resolve, so one mistake gives one message.

mod entries;
mod host;
mod members;
mod relations;
mod storage;

use std::collections::HashSet;

use schemast_base::{Diagnostic, Severity, workers};
use schemast_source::files::Files;

use crate::Context;
use crate::format::builders::read::{Kind, Model, Omissions, Reading};

pub(crate) use host::{Given, Host};

impl Context {
    /// Every fault of the directory, in the order of files and lines. Opaque code is a warning.
    pub fn check(&self) -> Vec<Diagnostic> {
        if let Err(error) = self.expect_present() {
            return error.diagnostics().to_vec();
        }
        let model = Model::of(&self.files);
        let faults =
            Checker::run(&self.files, &model, &Omissions::default(), Opacity::MayHideEntries)
                .report();
        workers::free(model.readings);
        faults
    }
}

/// What to make of a name that is not found in a list with opaque code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opacity {
    MayHideEntries,
    /// It is a fault. Comparing two such runs shows what an edit would leave dangling.
    HidesNothing,
}

pub(crate) struct Finding<'r, 'a> {
    pub(crate) diagnostic: Diagnostic,
    /// The type in which it shows.
    pub(crate) host: &'r str,
    /// The entry without which it would not.
    pub(crate) culprit: Option<Given<'r, 'a>>,
}

pub(crate) struct Checker<'r, 'a> {
    files: &'a Files,
    model: &'r Model<'a>,
    omitted: &'r Omissions,
    opacity: Opacity,
    /// The schemas, in the order of their names.
    pub(crate) hosts: Vec<Host<'r, 'a>>,
    pub(crate) findings: Vec<Finding<'r, 'a>>,
}

impl<'r, 'a> Checker<'r, 'a> {
    pub(crate) fn run(
        files: &'a Files,
        model: &'r Model<'a>,
        omitted: &'r Omissions,
        opacity: Opacity,
    ) -> Self {
        let mut checker = Checker::relating(files, model, omitted, opacity);
        let readings: Vec<_> = checker.readings().collect();
        let (storage, [entries, members]) = workers::both(
            || checker.storage_faults(),
            || {
                let entries = workers::map(&readings, |reading| checker.entries_of(reading));
                [entries, workers::map(&checker.hosts, members::check)]
            },
        );
        checker.findings.splice(..0, entries.into_iter().flatten());
        checker.findings.extend(members.into_iter().flatten().chain(storage));
        checker
    }

    /// With the hosts and their relations, and the findings of that pass alone.
    pub(crate) fn relating(
        files: &'a Files,
        model: &'r Model<'a>,
        omitted: &'r Omissions,
        opacity: Opacity,
    ) -> Self {
        let mut checker =
            Checker { files, model, omitted, opacity, hosts: Vec::new(), findings: Vec::new() };
        let schemas: Vec<_> =
            checker.readings().filter(|reading| reading.declaration.kind == Kind::Schema).collect();
        checker.hosts =
            workers::map(&schemas, |reading| Host::new(checker.merged(reading), omitted, opacity));
        checker.relate();
        checker
    }

    fn readings(&self) -> impl Iterator<Item = &'r Reading<'a>> + use<'r, 'a> {
        let omitted = self.omitted;
        self.model.readings.iter().filter(|reading| !omitted.types.contains(reading.name()))
    }

    fn reading(&self, name: &str) -> Option<&'r Reading<'a>> {
        self.model.get(name).filter(|_| !self.omitted.types.contains(name))
    }

    pub(crate) fn host_position(&self, name: &str) -> Option<usize> {
        self.hosts.binary_search_by(|host| host.name().cmp(name)).ok()
    }

    pub(crate) fn errors(&self) -> impl Iterator<Item = &Finding<'r, 'a>> {
        self.findings.iter().filter(|finding| finding.diagnostic.severity() == Severity::Error)
    }

    /// The findings, the faults of whole files and the opaque code, each once.
    pub(crate) fn report(&self) -> Vec<Diagnostic> {
        let opaque = self.model.readings.iter().flat_map(Reading::opaque);
        let findings = self.findings.iter().map(|finding| &finding.diagnostic);
        let mut all: Vec<Diagnostic> =
            self.model.faults.iter().chain(opaque).chain(findings).cloned().collect();
        all.extend(crate::format::builders::module_lines::check(self.files, self.model));
        let mut seen = HashSet::new();
        all.retain(|fault| seen.insert(fault.to_string()));
        all.sort_by_cached_key(|fault| {
            fault.location().map(|location| (location.path().to_owned(), location.span))
        });
        all
    }
}
