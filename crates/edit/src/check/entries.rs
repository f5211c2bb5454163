//! The first pass: each entry by itself, and the types that it names.

use schemast_base::{Diagnostic, Location, codes};
use schemast_source::syntax;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::rules::{self, Position};
use schemast_vocabulary::signature::{Method, Part};

use super::{Checker, Finding, Given, Opacity};
use crate::format::builders::read::{Kind, Merged, Reading};

impl<'r, 'a> Checker<'r, 'a> {
    pub(super) fn merged(&self, reading: &'r Reading<'a>) -> Merged<'r, 'a> {
        Merged::new(
            reading,
            |name| self.reading(name),
            |entry| !self.omitted.entries.contains(&entry.id()),
        )
    }

    pub(super) fn entries_of(&self, giver: &'r Reading<'a>) -> Vec<Finding<'r, 'a>> {
        let mut findings = Vec::new();
        let entries = Part::ALL.into_iter().flat_map(|part| giver.entries(part));
        for entry in entries.filter(|entry| !self.omitted.entries.contains(&entry.id())) {
            let own = rules::faults(&entry.chain).into_iter().map(|fault| {
                fault.diagnostic.at(match fault.position {
                    Position::Head => entry.head.location(),
                    Position::HeadArgument(at) => entry.head_arg_location(at),
                    Position::Call(at) => entry.calls[at].location(),
                })
            });
            let faults = own.chain(self.type_faults(entry));
            findings.extend(faults.map(|diagnostic| Finding {
                diagnostic,
                host: giver.name(),
                culprit: Some(Given { giver, entry }),
            }));
        }
        if giver.declaration.kind == Kind::Mixin {
            findings.extend(self.cycle_of(giver));
        }
        findings
    }

    fn type_faults(&self, entry: &WrittenEntry<'a>) -> Vec<Diagnostic> {
        let through = entry.written(Method::Through).map(|written| written.arg_location(0));
        let (kind, first) = match entry.part() {
            Part::Mixin => (Kind::Mixin, entry.chain.args[0].as_str()),
            Part::Edge => (Kind::Schema, entry.chain.args[0].as_str()),
            _ => return Vec::new(),
        };
        let named = [
            first.zip(Some(entry.head_arg_location(0))),
            entry.chain.text_of(Method::Through).zip(through),
        ];
        named
            .into_iter()
            .flatten()
            .filter_map(|(name, location)| self.type_fault(name, kind, location))
            .collect()
    }

    fn type_fault(&self, name: &str, kind: Kind, location: Location) -> Option<Diagnostic> {
        let (noun, code) = match kind {
            Kind::Schema => ("schema", codes::UNKNOWN_TARGET),
            Kind::Mixin => ("mixin", codes::UNKNOWN_MIXIN),
        };
        let fault = match self.reading(name) {
            Some(found) if found.declaration.kind == kind => return None,
            Some(found) => {
                Diagnostic::error(codes::WRONG_KIND, format!("`{name}` is not a {noun}"))
                    .with_related(
                        found.declaration.location(),
                        format!("it implements `{}`", found.declaration.kind.trait_name()),
                    )
            }
            None if name == "Placeholder" || self.may_be_unread(name) => return None,
            None => {
                let known = self.readings().filter(|reading| reading.declaration.kind == kind);
                let flag = if kind == Kind::Mixin { " --as-mixin" } else { "" };
                Diagnostic::error(code, format!("there is no {noun} `{name}`"))
                    .with_help(format!("create it with `schemast upsert {name}{flag}`"))
                    .suggesting(name, known.map(Reading::name))
            }
        };
        Some(fault.at(location))
    }

    /// Whether a file that does not parse, or a macro, may declare `name`.
    fn may_be_unread(&self, name: &str) -> bool {
        let is_in_macro = |file: &std::sync::Arc<schemast_source::files::File>| {
            let mut macros = file
                .tree()
                .into_iter()
                .flat_map(|tree| &tree.scopes)
                .flat_map(|scope| &scope.macros);
            macros.any(|span| syntax::word_offsets(span.of(file.text()), name).next().is_some())
        };
        let has_hidden = self.model.faults.iter().any(|fault| fault.code() == codes::OPAQUE);
        self.opacity == Opacity::MayHideEntries
            && !self.model.faults.is_empty()
            && (self
                .files
                .that_may_declare(name)
                .iter()
                .any(|file| file.tree().is_err() || has_hidden)
                || has_hidden && self.files.with_word(name).any(is_in_macro))
    }

    /// A cycle is reported once, for the first of its mixins.
    fn cycle_of(&self, mixin: &'r Reading<'a>) -> Option<Finding<'r, 'a>> {
        let merged = self.merged(mixin);
        let entry = *merged.cycles.first()?;
        let leads_back = |other: &&'r Reading<'a>| {
            self.merged(other).mixins.iter().any(|reached| reached.name() == mixin.name())
        };
        if merged.mixins.iter().filter(|other| other.name() < mixin.name()).any(leads_back) {
            return None;
        }
        let diagnostic = Diagnostic::error(
            codes::MIXIN_CYCLE,
            format!("the mixin `{}` takes itself in", mixin.name()),
        )
        .at(entry.location())
        .with_related(mixin.declaration.location(), "the cycle starts here")
        .with_help("take this entry out, or move what the mixins share into another");
        Some(Finding { diagnostic, host: mixin.name(), culprit: None })
    }
}
