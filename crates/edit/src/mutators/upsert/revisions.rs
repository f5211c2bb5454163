//! What an upsert makes of the lists of a type that exists.

use std::collections::BTreeMap;

use schemast_base::{Diagnostic, Error, Result, codes};
use schemast_source::files::Files;
use schemast_source::syntax;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{Field, rules};

use super::{Mode, UpsertSchema};
use crate::format::builders::read::{Kind, Merged, Reading, mixins_of, require};
use crate::format::builders::write::{Change, Namesakes, Revision};
use crate::mutators::merge::{counterpart, merge, substitute};

impl UpsertSchema {
    pub(super) fn revisions(
        &self,
        files: &Files,
        parts: &[Part],
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Revision>> {
        let reading = require(files, &self.name)?.read();
        let mixins = mixins_of(files, &reading)?;
        let merged = Merged::new(
            &reading,
            |name| mixins.iter().find(|mixin| mixin.name() == name),
            |_| true,
        );
        let revisions = parts.iter().map(|&part| self.revision(&merged, part, notices));
        let revisions = revisions.collect::<Result<Vec<_>>>()?;
        if let [fields, edges, ..] = &revisions[..] {
            self.expect_distinct_names(&merged, fields, edges, notices)?;
        }
        Ok(revisions)
    }

    fn revision(
        &self,
        merged: &Merged<'_, '_>,
        part: Part,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Revision> {
        let (reading, listing) = (merged.own, merged.own.list(part));
        let is_replacing = self.mode == Mode::Replace && part != Part::Mixin;
        let mut revision = Revision::of(reading, part);
        let (mut order, mut done) = (Vec::<&Chain>::new(), Namesakes::default());
        if is_replacing {
            if let Some(opaque) = listing.opaque.first() {
                let cause = format!(
                    "the {} of `{}` cannot be replaced, since some are opaque code",
                    part.method(),
                    self.name
                );
                return Err(unsafe_at(opaque, cause).into());
            }
            revision.changes.fill(Change::Remove);
        }
        let inherited: Vec<_> = merged
            .entries(part)
            .into_iter()
            .filter(|(giver, _)| giver.name() != self.name && part != Part::Mixin)
            .collect();
        let namesakes = Namesakes::among(listing.entries.iter().map(|entry| &entry.chain));
        for new in self.given(part) {
            rules::expect_known_modifiers(new)?;
            // When replacing, each old entry serves one new one.
            let is_open = |at: &usize| !is_replacing || revision.current(*at).is_none();
            let open: Vec<usize> = namesakes.of(new).filter(is_open).collect();
            let old = |at: usize| revision.current(at).unwrap_or(&listing.entries[at].chain);
            let own = counterpart(&open.iter().map(|&at| old(at)).collect::<Vec<_>>(), new)
                .map(|at| open[at]);
            if done.of(new).any(|at| order[at] == new) {
                continue;
            }
            if let Some(at) = own {
                let located = |fault: Diagnostic| fault.at(listing.entries[at].location());
                let target =
                    self.changed(old(at), new, notices).map_err(|error| error.map(located))?;
                revision.set(at, target);
            } else if !self.is_inherited(&inherited, new)? {
                self.expect_not_hidden(reading, new, notices)?;
                let rivals = if part == Part::Annotation { &revision.added[..] } else { &[] };
                let twin = rivals.iter().position(|added| added.shares_subject(new));
                let target = match twin {
                    Some(at) => merge(&revision.added.remove(at), new)?,
                    None => new.clone(),
                };
                rules::expect_sound(&self.name, None, &target)?;
                revision.added.push(target);
            } else {
                continue;
            }
            done.add(new, order.len());
            order.push(new);
        }
        if is_replacing {
            let removed = listing
                .entries
                .iter()
                .enumerate()
                .filter(|(at, _)| revision.current(*at).is_none());
            notices.extend(removed.map(|(_, entry)| {
                Diagnostic::note(
                    codes::REMOVED,
                    format!("removed {} from `{}`", entry.chain.describe(), self.name),
                )
            }));
            revision.order = Some(order.into_iter().cloned().collect());
        }
        Ok(revision)
    }

    /// What `new` makes of the entry that exists.
    fn changed(&self, old: &Chain, new: &Chain, notices: &mut Vec<Diagnostic>) -> Result<Chain> {
        let target = match self.mode {
            Mode::Merge => merge(old, new)?,
            Mode::Replace => substitute(old, new),
            Mode::Append if old == new => old.clone(),
            Mode::Append => {
                let message =
                    format!("`{}` already has {}, in another form", self.name, old.describe());
                let fault = Diagnostic::error(codes::DUPLICATE_NAME, message);
                return Err(fault.with_help("use `UpsertSchema` to change it").into());
            }
        };
        rules::expect_sound(&self.name, Some(old), &target)?;
        let (given, all) = (Field(new.clone()).values(), Field(target.clone()).values());
        let kept = all.iter().filter(|value| given.iter().all(|other| other.value != value.value));
        let kept: Vec<String> = kept.map(|value| format!("`{}`", value.value)).collect();
        if !kept.is_empty() && !given.is_empty() {
            let path = format!("{}.{}", self.name, new.name());
            let notice = Diagnostic::note(
                codes::VALUES_KEPT,
                format!("`{path}` also keeps {}", kept.join(", ")),
            );
            notices.push(
                notice.with_help(format!("`schemast remove {path}.VALUE` takes a value away")),
            );
        }
        Ok(target)
    }

    /// Whether a mixin already gives all that `new` asks for. One that gives it otherwise is an
    /// error, unless it is an annotation, which the type's own overrides.
    fn is_inherited(
        &self,
        inherited: &[(&Reading<'_>, &WrittenEntry<'_>)],
        new: &Chain,
    ) -> Result<bool> {
        let chains: Vec<&Chain> = inherited.iter().map(|(_, entry)| &entry.chain).collect();
        let Some((mixin, entry)) = counterpart(&chains, new).map(|at| inherited[at]) else {
            return Ok(false);
        };
        let is_given = match self.mode {
            Mode::Merge => merge(&entry.chain, new).is_ok_and(|merged| merged == entry.chain),
            Mode::Replace | Mode::Append => *new == entry.chain,
        };
        if is_given || new.head.part() == Part::Annotation {
            return Ok(is_given);
        }
        let mixin = mixin.name();
        let message = format!(
            "`{}` has {} from the mixin `{mixin}`, in another form",
            self.name,
            new.describe()
        );
        let help = format!("upsert `{mixin}` to change it for every type that uses the mixin");
        Err(Diagnostic::error(codes::FROM_MIXIN, message)
            .at(entry.location())
            .with_help(help)
            .into())
    }

    /// Opaque code may already give the entry that is about to be added.
    fn expect_not_hidden(
        &self,
        reading: &Reading<'_>,
        new: &Chain,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let (part, what) = (new.head.part(), new.describe());
        for opaque in &reading.list(part).opaque {
            let literal = format!("\"{}\"", new.name());
            let code = opaque.location().map_or("", |location| location.text());
            if matches!(part, Part::Field | Part::Edge) && code.contains(&literal)
                || part == Part::Mixin && syntax::word_offsets(code, new.name()).next().is_some()
            {
                return Err(
                    unsafe_at(opaque, format!("this opaque code may already give {what}")).into()
                );
            }
            let message = format!(
                "the {} of `{}` include opaque code, which was kept as it is",
                part.method(),
                self.name
            );
            let notice = Diagnostic::warning(codes::OPAQUE, message).at(opaque.location().cloned());
            notices.push(notice.with_help("make sure that it does not give the same entries"));
        }
        Ok(())
    }

    /// Fields and edges share their names, and indexes go by them.
    fn expect_distinct_names(
        &self,
        merged: &Merged<'_, '_>,
        fields: &Revision,
        edges: &Revision,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let inherited = |part| {
            let entries =
                merged.entries(part).into_iter().filter(|(giver, _)| giver.name() != self.name);
            entries.map(|(giver, entry)| (entry.chain.name(), giver.name())).collect::<Vec<_>>()
        };
        let known = [(fields, Part::Field), (edges, Part::Edge)].map(|(revision, part)| {
            let inherited = inherited(part).into_iter().map(|(name, _)| name);
            let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
            for name in revision.outcome().map(Chain::name).chain(inherited) {
                *counts.entry(name).or_default() += 1;
            }
            counts
        });
        let clash = |message: String| {
            Error::from(
                Diagnostic::error(codes::DUPLICATE_NAME, message)
                    .at(merged.own.declaration.location()),
            )
        };
        for (added, others, noun) in
            [(&fields.added, &known[1], "an edge"), (&edges.added, &known[0], "a field")]
        {
            if let Some(chain) = added.iter().find(|chain| others.contains_key(chain.name())) {
                return Err(clash(format!(
                    "`{}` already has {noun} called `{}`",
                    self.name,
                    chain.name()
                )));
            }
        }
        if self.given(Part::Mixin).next().is_some() {
            let mut given = inherited(Part::Field).into_iter().chain(inherited(Part::Edge));
            if let Some((name, mixin)) = given
                .find(|(name, _)| known.iter().filter_map(|own| own.get(name)).sum::<usize>() > 1)
            {
                return Err(clash(format!(
                    "the mixin `{mixin}` gives `{name}`, which `{}` already has",
                    self.name
                )));
            }
        }
        let is_whole = merged.own.declaration.kind == Kind::Schema;
        for chain in self.entries.iter().filter(|_| is_whole) {
            let [fields, edges] = match chain.head {
                Head::IndexFields | Head::IndexEdges => chain.columns(),
                Head::SqlKey => [chain.args[0].strs(), Vec::new()],
                _ => [chain.text_of(Method::Field).into_iter().collect(), Vec::new()],
            };
            for (names, known, part) in
                [(fields, &known[0], Part::Field), (edges, &known[1], Part::Edge)]
            {
                let is_missing = |name: &&str| *name != "id" && !known.contains_key(name);
                for name in
                    names.into_iter().filter(is_missing).filter(|_| !merged.may_have_more(part))
                {
                    let message = format!(
                        "{} needs the {} `{name}`, which `{}` does not have",
                        chain.describe(),
                        part.noun(),
                        self.name
                    );
                    notices.push(
                        Diagnostic::warning(codes::MISSING_ENTRY, message)
                            .suggesting(name, known.keys()),
                    );
                }
            }
        }
        Ok(())
    }
}

fn unsafe_at(opaque: &Diagnostic, cause: String) -> Diagnostic {
    Diagnostic::error(codes::UNSAFE_EDIT, cause)
        .at(opaque.location().cloned())
        .with_help("make this change by hand")
}
