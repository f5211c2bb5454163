//! Carries out changes to lists, then reads the files again to see that they say what was asked.

use std::collections::BTreeMap;

use schemast_base::{Diagnostic, Result, Span, codes};
use schemast_source::evaluate::{ListSlot, Provenance};
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::list::List;
use schemast_source::syntax::{self, Condition, ExprKind, Function, Item, ItemKind, StatementKind};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::Part;

use super::{Editor, Namesakes, unsafe_edit};
use crate::Context;
use crate::format::builders::read::{Reading, require};

/// What is to become of one list of one type.
pub(crate) struct Revision {
    type_name: String,
    part: Part,
    before: Vec<Chain>,
    /// One for each entry that the reader found.
    pub(crate) changes: Vec<Change>,
    pub(crate) added: Vec<Chain>,
    /// The order that the entries are to have, if it matters.
    pub(crate) order: Option<Vec<Chain>>,
    /// Whether all entries that share code with a changed one change alike.
    pub(crate) shared_too: bool,
}

#[derive(Clone)]
pub(crate) enum Change {
    Keep,
    Become(Chain),
    Remove,
}

impl Revision {
    /// One that changes nothing yet.
    pub(crate) fn of(reading: &Reading<'_>, part: Part) -> Revision {
        let before: Vec<Chain> =
            reading.entries(part).iter().map(|entry| entry.chain.clone()).collect();
        let changes = vec![Change::Keep; before.len()];
        Revision {
            type_name: reading.name().to_owned(),
            part,
            before,
            changes,
            added: Vec::new(),
            order: None,
            shared_too: false,
        }
    }

    /// The entry at `position` as it is to be, unless it is to go.
    pub(crate) fn current(&self, position: usize) -> Option<&Chain> {
        match &self.changes[position] {
            Change::Keep => Some(&self.before[position]),
            Change::Become(chain) => Some(chain),
            Change::Remove => None,
        }
    }

    pub(crate) fn set(&mut self, position: usize, chain: Chain) {
        self.changes[position] =
            if chain == self.before[position] { Change::Keep } else { Change::Become(chain) };
    }

    /// The entries as they are to be.
    pub(crate) fn outcome(&self) -> impl Iterator<Item = &Chain> {
        (0..self.before.len()).filter_map(|at| self.current(at)).chain(&self.added)
    }

    /// Whether the last entry of its list goes.
    pub(crate) fn is_emptied(&self) -> bool {
        self.alters_entries() && self.outcome().next().is_none()
    }

    pub(crate) fn alters_entries(&self) -> bool {
        self.changes.iter().any(|change| !matches!(change, Change::Keep))
    }

    pub(crate) fn is_idle(&self) -> bool {
        !self.alters_entries()
            && self.added.is_empty()
            && self.order.as_ref().is_none_or(|order| *order == self.before)
    }
}

/// The revisions of one type must be next to each other, in the order of their parts.
pub(crate) fn revise(context: &mut Context, mut revisions: Vec<Revision>) -> Result<()> {
    revisions.retain(|revision| !revision.is_idle());
    // Each round sees the text that the one before it left.
    each_type(context, &revisions, Revision::alters_entries, |editor, reading, revisions| {
        revisions.iter().try_for_each(|revision| editor.alter(reading, revision))
    })?;
    each_type(
        context,
        &revisions,
        |revision| !revision.added.is_empty(),
        |editor, reading, revisions| {
            editor.append(
                reading,
                &revisions
                    .iter()
                    .map(|revision| (revision.part, &revision.added[..]))
                    .collect::<Vec<_>>(),
            )
        },
    )?;
    each_type(
        context,
        &revisions,
        |_| true,
        |editor, reading, revisions| {
            for revision in revisions {
                verify(reading, revision)?;
                editor.reorder(reading, revision);
            }
            Ok(())
        },
    )
}

fn each_type(
    context: &mut Context,
    revisions: &[Revision],
    is_wanted: fn(&Revision) -> bool,
    work: impl for<'a> Fn(&mut Editor<'a>, &Reading<'a>, &[&Revision]) -> Result<()> + Send + Sync,
) -> Result<()> {
    let wanted: Vec<&Revision> = revisions.iter().filter(|revision| is_wanted(revision)).collect();
    context.step(|editor| {
        let types: Vec<_> = wanted.chunk_by(|a, b| a.type_name == b.type_name).collect();
        editor.each(&types, |editor, revisions| {
            let reading = require(editor.files, &revisions[0].type_name)?.read();
            editor.avoids_imports = reading.declaration.block.condition != Condition::Always;
            work(editor, &reading, revisions)
        })
    })
}

fn verify(reading: &Reading<'_>, revision: &Revision) -> Result<()> {
    let entries = reading.entries(revision.part);
    let found: Option<Vec<usize>> = positions(entries, revision.outcome()).collect();
    if found.is_some_and(|found| found.len() == entries.len()) {
        return Ok(());
    }
    let cause = format!(
        "the {} of `{}` are built in a way that this edit cannot follow",
        revision.part.method(),
        reading.name()
    );
    Err(unsafe_edit(reading.declaration.location(), cause).into())
}

/// For each chain, the position of an entry that equals it and serves no earlier one.
fn positions<'c>(
    entries: &[WrittenEntry<'_>],
    chains: impl Iterator<Item = &'c Chain>,
) -> impl Iterator<Item = Option<usize>> {
    let namesakes = Namesakes::among(entries.iter().map(|entry| &entry.chain));
    let mut is_taken = vec![false; entries.len()];
    chains.map(move |chain| {
        let found = namesakes.of(chain).find(|&at| !is_taken[at] && entries[at].chain == *chain);
        found.inspect(|&at| is_taken[at] = true)
    })
}

impl<'a> Editor<'a> {
    fn alter(&mut self, reading: &Reading<'a>, revision: &Revision) -> Result<()> {
        let listing = reading.list(revision.part);
        let mut lists: BTreeMap<(&str, Span), (&Provenance<'a>, &syntax::List, Vec<usize>)> =
            BTreeMap::new();
        for (entry, change) in listing.entries.iter().zip(&revision.changes) {
            let may_change = |provenance: &Provenance<'_>| {
                revision.shared_too && !provenance.is_repeated || provenance.is_exclusive()
            };
            match (change, &entry.list_slot) {
                (Change::Keep, _) => {}
                (Change::Become(target), _) => self.modify(entry, target, revision.shared_too)?,
                (Change::Remove, Some(ListSlot::List(provenance, list, at)))
                    if may_change(provenance) =>
                {
                    let key = (provenance.place.file.name.as_str(), list.brackets);
                    lists.entry(key).or_insert_with(|| (provenance, list, Vec::new())).2.push(*at);
                }
                (Change::Remove, Some(ListSlot::Statement(provenance, span)))
                    if may_change(provenance) =>
                {
                    self.remove_statement(provenance.place, *span)
                }
                (Change::Remove, _) => {
                    let cause = format!(
                        "this {} comes from code that other entries may share",
                        revision.part.noun()
                    );
                    return Err(unsafe_edit(entry.location(), cause).into());
                }
            }
        }
        for (provenance, list, positions) in lists.into_values() {
            // rustc cannot tell the type of the list in `extend([])`.
            let emptied = provenance
                .helpers
                .last()
                .copied()
                .or(listing.method)
                .filter(|_| positions.len() == list.items.len());
            match emptied.and_then(|function| extension_by(function, list)) {
                Some(statement) => self.remove_statement(provenance.place, statement),
                None => List::of(provenance.place.layout(), list)
                    .remove(self.splice(provenance.place), &positions),
            }
        }
        Ok(())
    }

    fn remove_statement(&mut self, place: ScopeRef<'a>, span: Span) {
        place.layout().remove_with_comments(self.splice(place), span);
    }

    fn reorder(&mut self, reading: &Reading<'a>, revision: &Revision) {
        let entries = reading.entries(revision.part);
        let Some(wanted) = &revision.order else { return };
        let order: Vec<usize> = positions(entries, wanted.iter()).flatten().collect();
        if order.is_sorted() {
            return;
        }
        let is_done = single_list(entries).filter(|_| order.len() == entries.len()).is_some_and(
            |(place, list)| List::of(place.layout(), list).reorder(self.splice(place), &order),
        );
        if !is_done {
            let message = format!(
                "the {} of `{}` keep their order, which is not the given one",
                revision.part.method(),
                reading.name()
            );
            self.notices.push(
                Diagnostic::note(codes::ORDER_KEPT, message).at(reading.declaration.location()),
            );
        }
    }
}

/// The list that holds all of `entries` and nothing else.
fn single_list<'a>(entries: &[WrittenEntry<'a>]) -> Option<(ScopeRef<'a>, &'a syntax::List)> {
    let Some(ListSlot::List(provenance, list, _)) = &entries.first()?.list_slot else {
        return None;
    };
    let is_in_it = |entry: &WrittenEntry<'_>| matches!(entry.list_slot, Some(ListSlot::List(_, other, _)) if std::ptr::eq(other, *list));
    (list.items.len() == entries.len() && entries.iter().all(is_in_it) && provenance.is_exclusive())
        .then_some((provenance.place, list))
}

/// The statement of `function` that passes `list` to a method.
fn extension_by(function: &Item, list: &syntax::List) -> Option<Span> {
    let ItemKind::Function(Function { body: Some(body), .. }) = &function.kind else { return None };
    let statement =
        body.statements.iter().find(|statement| statement.span.contains(list.brackets))?;
    let StatementKind::Expr(syntax::Expr { kind: ExprKind::Chain(_, calls), .. }) = &statement.kind
    else {
        return None;
    };
    let [syntax::Call { args, .. }] = &calls[..] else { return None };
    matches!(&args[..], [only] if only.span.end == list.brackets.end).then_some(statement.span)
}
