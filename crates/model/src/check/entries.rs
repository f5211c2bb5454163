//! The first pass: each entry by itself, and the types that it names.

use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::rules::{self, Position};
use schemast_vocabulary::signature::{Method, Part};

use super::{Checker, Finding, Opacity};
use crate::{Declaration, Entry, GivenEntry, Kind, Piece};

impl<'m> Checker<'m> {
    /// The faults of the entries that `giver` has in its own lists.
    pub(super) fn entry_findings(&self, giver: &'m Declaration) -> Vec<Finding<'m>> {
        let mut findings = Vec::new();
        for entry in giver.all_entries() {
            if self.omitted.entries.contains(&entry.id) {
                continue;
            }
            let culprit = Some(GivenEntry { giver, entry });
            for diagnostic in rule_faults(entry).chain(self.named_type_faults(entry)) {
                findings.push(Finding { diagnostic, type_name: &giver.name, culprit });
            }
        }

        if giver.kind == Kind::Mixin {
            findings.extend(self.cycle_finding(giver));
        }
        findings
    }

    /// The faults in naming a mixin, the target of an edge, or the type that an edge goes through.
    fn named_type_faults(&self, entry: &Entry) -> Vec<Diagnostic> {
        let kind = match entry.part() {
            Part::Mixin => Kind::Mixin,
            Part::Edge => Kind::Schema,
            Part::Field | Part::Index | Part::Annotation => return Vec::new(),
        };

        let mut faults = Vec::new();
        if let Some(name) = entry.chain.args.get(Chain::TYPE_POSITION).and_then(Arg::as_str)
            && let Some(fault) = self.type_fault(name, kind)
        {
            faults.push(fault.at(entry.locate(&Piece::HeadArgument(Chain::TYPE_POSITION))));
        }
        if let Some(name) = entry.chain.through_type()
            && let Some(fault) = self.type_fault(name, kind)
        {
            faults.push(fault.at(entry.locate_argument(Method::Through, 0)));
        }
        faults
    }

    /// The fault of using `name` where a type of this `kind` is needed.
    fn type_fault(&self, name: &str, kind: Kind) -> Option<Diagnostic> {
        match self.declaration(name) {
            Some(found) if found.kind == kind => None,
            Some(found) => {
                let message = format!("`{name}` is not a {}", kind.noun());
                let reason = format!("it implements `{}`", found.kind.trait_name());
                let fault = Diagnostic::error(codes::WRONG_KIND, message);
                Some(fault.with_related(found.location.clone(), reason))
            }
            None if name == "Placeholder" || self.may_be_unread(name) => None,
            None => Some(self.unknown_type(name, kind)),
        }
    }

    fn unknown_type(&self, name: &str, kind: Kind) -> Diagnostic {
        let (code, flag) = match kind {
            Kind::Schema => (codes::UNKNOWN_TARGET, ""),
            Kind::Mixin => (codes::UNKNOWN_MIXIN, " --as-mixin"),
        };
        let known = self.declarations().filter(|declaration| declaration.kind == kind);
        Diagnostic::error(code, format!("there is no {} `{name}`", kind.noun()))
            .with_help(format!("create it with `schemast upsert {name}{flag}`"))
            .suggesting(name, known.map(|declaration| &declaration.name))
    }

    /// Whether a file that does not parse, or a macro, may declare `name`.
    fn may_be_unread(&self, name: &str) -> bool {
        self.opacity == Opacity::MayHideEntries && self.model.unread_types.contains(name)
    }

    /// A cycle is reported once, for the first of its mixins.
    fn cycle_finding(&self, mixin: &'m Declaration) -> Option<Finding<'m>> {
        let merged = self.with_mixins(mixin);
        let entry = *merged.cycles.first()?;
        let mut earlier = merged.mixins.iter().filter(|other| other.name < mixin.name);
        if earlier.any(|other| self.takes_in(other, mixin)) {
            return None;
        }

        let message = format!("the mixin `{}` takes itself in", mixin.name);
        let diagnostic = Diagnostic::error(codes::MIXIN_CYCLE, message)
            .at(entry.location.clone())
            .with_related(mixin.location.clone(), "the cycle starts here")
            .with_help("take this entry out, or move what the mixins share into another");
        Some(Finding { diagnostic, type_name: &mixin.name, culprit: None })
    }

    fn takes_in(&self, receiver: &'m Declaration, mixin: &Declaration) -> bool {
        self.with_mixins(receiver).mixins.iter().any(|reached| reached.name == mixin.name)
    }
}

/// Where the entry breaks a rule of the vocabulary.
fn rule_faults(entry: &Entry) -> impl Iterator<Item = Diagnostic> {
    rules::faults(&entry.chain).into_iter().map(|fault| {
        let piece = match fault.position {
            Position::Head => Piece::Head,
            Position::HeadArgument(position) => Piece::HeadArgument(position),
            Position::Call(position) => Piece::Call(position),
        };
        fault.diagnostic.at(entry.locate(&piece))
    })
}
