//! The first pass: each entry by itself, and the types that it names.

use schemast_base::{Diagnostic, Location, codes};
use schemast_vocabulary::rules::{self, Position};
use schemast_vocabulary::signature::{Method, Part};

use super::{Checker, Finding, Opacity};
use crate::{Declaration, Entry, GivenEntry, Kind, Piece, WithMixins};

impl<'m> Checker<'m> {
    pub(super) fn merged(&self, declaration: &'m Declaration) -> WithMixins<'m> {
        WithMixins::new(
            declaration,
            |name| self.declaration(name),
            |entry| !self.omitted.entries.contains(&entry.id),
        )
    }

    pub(super) fn entries_of(&self, giver: &'m Declaration) -> Vec<Finding<'m>> {
        let mut findings = Vec::new();
        let entries = Part::ALL.into_iter().flat_map(|part| giver.entries(part));
        for entry in entries.filter(|entry| !self.omitted.entries.contains(&entry.id)) {
            let own = rules::faults(&entry.chain).into_iter().map(|fault| {
                fault.diagnostic.at(match fault.position {
                    Position::Head => entry.locate(&Piece::Head),
                    Position::HeadArgument(at) => entry.locate(&Piece::HeadArgument(at)),
                    Position::Call(at) => entry.locate(&Piece::Call(at)),
                })
            });
            let faults = own.chain(self.type_faults(entry));
            findings.extend(faults.map(|diagnostic| Finding {
                diagnostic,
                schema: giver.name.as_str(),
                culprit: Some(GivenEntry { giver, entry }),
            }));
        }
        if giver.kind == Kind::Mixin {
            findings.extend(self.cycle_of(giver));
        }
        findings
    }

    fn type_faults(&self, entry: &Entry) -> Vec<Diagnostic> {
        let (kind, first) = match entry.part() {
            Part::Mixin => (Kind::Mixin, entry.chain.args[0].as_str()),
            Part::Edge => (Kind::Schema, entry.chain.args[0].as_str()),
            _ => return Vec::new(),
        };
        let named = [
            first.zip(Some(entry.locate(&Piece::HeadArgument(0)))),
            entry
                .chain
                .text_of(Method::Through)
                .map(|name| (name, entry.locate_argument(Method::Through, 0))),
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
        let fault = match self.declaration(name) {
            Some(found) if found.kind == kind => return None,
            Some(found) => {
                Diagnostic::error(codes::WRONG_KIND, format!("`{name}` is not a {noun}"))
                    .with_related(
                        found.location.clone(),
                        format!("it implements `{}`", found.kind.trait_name()),
                    )
            }
            None if name == "Placeholder" || self.may_be_unread(name) => return None,
            None => {
                let known = self.declarations().filter(|declaration| declaration.kind == kind);
                let flag = if kind == Kind::Mixin { " --as-mixin" } else { "" };
                Diagnostic::error(code, format!("there is no {noun} `{name}`"))
                    .with_help(format!("create it with `schemast upsert {name}{flag}`"))
                    .suggesting(name, known.map(|declaration| &declaration.name))
            }
        };
        Some(fault.at(location))
    }

    /// Whether a file that does not parse, or a macro, may declare `name`.
    fn may_be_unread(&self, name: &str) -> bool {
        self.opacity == Opacity::MayHideEntries && self.model.unread_types.contains(name)
    }

    /// A cycle is reported once, for the first of its mixins.
    fn cycle_of(&self, mixin: &'m Declaration) -> Option<Finding<'m>> {
        let merged = self.merged(mixin);
        let entry = *merged.cycles.first()?;
        let leads_back = |other: &&'m Declaration| {
            self.merged(other)
                .mixins
                .iter()
                .any(|reached| reached.name.as_str() == mixin.name.as_str())
        };
        if merged.mixins.iter().filter(|other| other.name < mixin.name).any(leads_back) {
            return None;
        }
        let diagnostic = Diagnostic::error(
            codes::MIXIN_CYCLE,
            format!("the mixin `{}` takes itself in", mixin.name.as_str()),
        )
        .at(entry.location.clone())
        .with_related(mixin.location.clone(), "the cycle starts here")
        .with_help("take this entry out, or move what the mixins share into another");
        Some(Finding { diagnostic, schema: mixin.name.as_str(), culprit: None })
    }
}
