//! Carries out changes to lists: alters and removes entries, adds others, and sorts them.

use std::collections::BTreeMap;

use schemast_base::{Diagnostic, Result, Span, codes};
use schemast_model::Namesakes;
use schemast_source::evaluate::{ListSlot, Provenance};
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::list::List;
use schemast_source::syntax::{
    self, Condition, Expr, ExprKind, Function, Item, ItemKind, StatementKind,
};
use schemast_source::usage::Declared;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::reading::WrittenEntry;
use schemast_vocabulary::signature::{Head, Method};

use super::tidy::{Losses, losses_since};
use super::{Editor, step, unsafe_edit};
use crate::format::builders::read::{EvaluatedType, require};
use crate::format::{EntryChange, ListChange, Reach, change_code_arguments, code_arguments};
use crate::workspace::Workspace;

/// Each round sees the text that the one before it left. Returns the names that were lost before entries
/// were added, since those may mention them again in another scope.
pub(super) fn revise(workspace: &mut Workspace, changes: &[ListChange]) -> Result<Losses> {
    let mark = workspace.files.mark();
    let altering = changes.iter().filter(|change| !change.altered.is_empty());
    for_each_type(workspace, altering, |editor, owner, changes| {
        changes.iter().try_for_each(|change| editor.alter(owner, change))
    })?;

    let mut losses = Losses::new();
    if changes.iter().any(|change| !change.added.is_empty()) {
        losses = losses_since(&workspace.files, mark);
    }

    let adding = changes.iter().filter(|change| !change.added.is_empty());
    for_each_type(workspace, adding, |editor, owner, changes| {
        let additions: Vec<_> =
            changes.iter().map(|change| (change.part, &change.added[..])).collect();
        editor.append(owner, &additions)
    })?;

    let finishing =
        changes.iter().filter(|change| change.order.is_some() || change.is_emptied_by_rename);
    for_each_type(workspace, finishing, |editor, owner, changes| {
        for change in changes {
            if change.is_emptied_by_rename {
                editor.remove_empty_method(owner, change);
            } else {
                editor.reorder(owner, change);
            }
        }
        Ok(())
    })?;
    Ok(losses)
}

/// One round of edits, in which each type is read once.
fn for_each_type<'c>(
    workspace: &mut Workspace,
    changes: impl Iterator<Item = &'c ListChange>,
    work: impl for<'a> Fn(&mut Editor<'a>, &EvaluatedType<'a>, &[&ListChange]) -> Result<()>
    + Send
    + Sync,
) -> Result<()> {
    let changes: Vec<&ListChange> = changes.collect();
    let by_type: Vec<_> =
        changes.chunk_by(|left, right| left.type_name == right.type_name).collect();
    step(workspace, |editor| {
        editor.each(&by_type, |editor, changes| {
            let owner = require(editor.files, &changes[0].type_name)?.read();
            editor.avoids_imports = owner.declaration.block.condition != Condition::Always;
            work(editor, &owner, changes)
        })
    })
}

/// A written list, and the positions of the items that it loses.
struct Thinning<'e, 'a> {
    provenance: &'e Provenance<'a>,
    list: &'a syntax::List,
    positions: Vec<usize>,
}

impl<'a> Editor<'a> {
    fn alter(&mut self, owner: &EvaluatedType<'a>, change: &ListChange) -> Result<()> {
        let written = owner.list(change.part);
        let mut thinnings: BTreeMap<(&str, Span), Thinning<'_, 'a>> = BTreeMap::new();

        // The statements that go, and the lists that lose all of their items.
        let mut emptied: Vec<(&Provenance<'a>, Span)> = Vec::new();

        for (position, entry_change, reach) in &change.altered {
            // Reading the files back will show that such a list is not what was asked for.
            let Some(entry) = written.entries.get(*position) else { continue };
            match (entry_change, &entry.list_slot) {
                (EntryChange::Become { old, new }, _) => {
                    let mut target = with_written_code(entry, old, new);
                    if *reach == Reach::AllWhoShare {
                        keep_written_types(entry, &mut target);
                    }
                    self.modify(entry, &target, *reach)
                        .map_err(|error| error.map(|fault| fault.or_at(entry.location())))?;
                }
                (EntryChange::Remove, Some(ListSlot::List(provenance, list, item)))
                    if reach.allows(provenance) =>
                {
                    let key = (provenance.place.file.name.as_str(), list.brackets);
                    let empty = || Thinning { provenance, list, positions: Vec::new() };
                    thinnings.entry(key).or_insert_with(empty).positions.push(*item);
                }
                (EntryChange::Remove, Some(ListSlot::Statement(provenance, span)))
                    if reach.allows(provenance) =>
                {
                    self.remove_statement(provenance.place, *span);
                    emptied.push((provenance, *span));
                }
                (EntryChange::Remove, _) => {
                    let noun = change.part.noun();
                    let cause = format!("this {noun} comes from code that other entries may share");
                    return Err(unsafe_edit(entry.location(), cause).into());
                }
            }
        }

        let Some(item) = written.method else { return Ok(()) };
        let method =
            Declared { home: owner.declaration.place, block: Some(owner.declaration.block), item };
        for thinning in thinnings.into_values() {
            emptied.extend(self.thin(&thinning, method)?.map(|span| (thinning.provenance, span)));
        }
        self.state_types_of_empty_lists(&emptied, method, change.part);
        Ok(())
    }

    /// Returns the list or the statement that holds no entry any more, if that is what it comes to.
    fn thin(&mut self, thinning: &Thinning<'_, 'a>, method: Declared<'a>) -> Result<Option<Span>> {
        let Thinning { provenance, list, positions } = thinning;
        let place = provenance.place;
        let holder = provenance.holder(method);
        let new_length = list.items.len() - positions.len();

        // rustc cannot tell the type of the list in `extend([])`, so the whole statement goes.
        if new_length == 0
            && let Some(statement) = statement_that_passes(holder.item, list)
        {
            self.remove_statement(place, statement);
            return Ok(Some(statement));
        }

        if !list.is_vec {
            self.shorten_array(provenance, method, list, new_length)?;
        }
        List::of(place.layout(), list).remove(self.splice(place), positions);
        Ok((new_length == 0).then_some(list.brackets))
    }

    fn remove_statement(&mut self, place: ScopeRef<'a>, span: Span) {
        place.layout().remove_with_comments(self.splice(place), span);
    }

    fn reorder(&mut self, owner: &EvaluatedType<'a>, change: &ListChange) {
        let Some(wanted) = &change.order else { return };
        let entries = owner.entries(change.part);
        let found: Vec<&Chain> = entries.iter().map(|entry| &entry.chain).collect();
        let order: Vec<usize> = Namesakes::pair(&found, wanted).into_iter().flatten().collect();
        if order.is_sorted() {
            return;
        }

        if order.len() == entries.len()
            && let Some((place, list)) = single_list(entries)
            && List::of(place.layout(), list).reorder(self.splice(place), &order)
        {
            return;
        }
        let message = format!(
            "the {} of `{}` keep their order, which is not the given one",
            change.part.method(),
            owner.name()
        );
        self.notices
            .push(Diagnostic::note(codes::ORDER_KEPT, message).at(owner.declaration.location()));
    }

    /// Removes the method if it gives an empty list and holds no comment.
    fn remove_empty_method(&mut self, owner: &EvaluatedType<'a>, change: &ListChange) {
        let Some(method) = owner.list(change.part).method else { return };
        let ItemKind::Function(Function { body: Some(body), .. }) = &method.kind else { return };
        let Some(Expr { kind: ExprKind::List(list), .. }) = &body.tail else { return };

        let place = owner.declaration.place;
        let layout = place.layout();
        let with_comments = Span::new(
            layout.start_with_comments(method.span.start),
            layout.line_end(method.span.end),
        );
        let has_comments = !place.tree.comments_in(with_comments).is_empty();
        if !list.items.is_empty() || !body.statements.is_empty() || has_comments {
            return;
        }

        let braces = owner.declaration.block.body;
        let inside = Span::new(braces.start + 1, braces.end - 1);
        if place.text(inside).trim() == place.text(method.span) {
            self.splice(place).delete(inside);
        } else {
            layout.remove(self.splice(place), method.span);
        }
    }
}

/// `new`, with the code that it shares with `old` as `entry` has that now.
fn with_written_code(entry: &WrittenEntry<'_>, old: &Chain, new: &Chain) -> Chain {
    let old_code = code_arguments(old);
    let written_code = code_arguments(&entry.chain);
    let mut target = new.clone();
    change_code_arguments(&mut target, &|argument| {
        let position = old_code.iter().position(|old| **old == *argument);
        if let Some(&written) = position.and_then(|position| written_code.get(position)) {
            *argument = written.clone();
        }
    });
    target
}

/// Leaves the types that `entry` names as Rust types as they are. A rename has changed those by now,
/// unless their paths lead to something else, which must not be written over.
fn keep_written_types(entry: &WrittenEntry<'_>, target: &mut Chain) {
    if matches!(target.head, Head::Mixin | Head::To | Head::From) && entry.with_type.is_none() {
        target.args[0] = entry.chain.args[0].clone();
    }
    if entry.written(Method::Through).is_some_and(|written| !written.call.types.is_empty())
        && let Some(written) = entry.chain.text_of(Method::Through)
        && let Some(wanted) = target.text_of(Method::Through).map(str::to_owned)
    {
        target.replace_text(Method::Through, 0, &wanted, written);
    }
}

/// The list that holds all of `entries` and nothing else.
fn single_list<'a>(entries: &[WrittenEntry<'a>]) -> Option<(ScopeRef<'a>, &'a syntax::List)> {
    let Some(ListSlot::List(provenance, list, _)) = &entries.first()?.list_slot else {
        return None;
    };
    let is_in_list = |entry: &WrittenEntry<'_>| match entry.list_slot {
        Some(ListSlot::List(_, other, _)) => std::ptr::eq(other, *list),
        _ => false,
    };
    let holds_all = list.items.len() == entries.len() && entries.iter().all(is_in_list);
    (holds_all && provenance.is_exclusive()).then_some((provenance.place, list))
}

/// The statement of `function` that passes `list` to a method, and does nothing else.
fn statement_that_passes(function: &Item, list: &syntax::List) -> Option<Span> {
    let ItemKind::Function(Function { body: Some(body), .. }) = &function.kind else { return None };
    let statement =
        body.statements.iter().find(|statement| statement.span.contains(list.brackets))?;
    let StatementKind::Expr(Expr { kind: ExprKind::Chain(_, calls), .. }) = &statement.kind else {
        return None;
    };
    let [call] = &calls[..] else { return None };
    let [argument] = &call.args[..] else { return None };
    (argument.span.end == list.brackets.end).then_some(statement.span)
}
