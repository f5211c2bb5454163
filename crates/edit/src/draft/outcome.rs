//! What a draft comes to: the changes to write, and what the files must say afterwards.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemast_base::{Result, Span};
use schemast_model::{Declaration, Entry, Model, Piece};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

use super::draft_type::DraftType;
use super::{Cause, Draft};
use crate::format::{Changes, EntryChange, ListChange, Reach, unsafe_edit};

pub(crate) struct Outcome {
    pub(crate) changes: Changes,
    /// The types that change, each with the lists of it that do.
    pub(crate) expected: Vec<(Arc<Declaration>, Vec<Part>)>,
    /// All types as they were, if an edit read them all.
    pub(crate) before: Option<Model>,
}

impl Draft<'_> {
    pub(crate) fn finish(self) -> Result<Outcome> {
        self.expect_shared_code_to_agree()?;

        let mut changes = Changes::default();
        let mut expected = Vec::new();
        for draft_type in self.changed_types.iter().map(|id| &self.types[id]) {
            if draft_type.is_removed {
                continue;
            }

            let mut parts = Vec::new();
            for part in Part::ALL {
                if let Some(change) = self.list_change(draft_type, part)? {
                    changes.lists.push(change);
                    parts.push(part);
                }
            }
            if let Some(comment) = &draft_type.comment {
                changes.comments.push((draft_type.name.clone(), comment.clone()));
            }
            if !parts.is_empty() || draft_type.name != draft_type.base.name {
                expected.push((draft_type.declaration(), parts));
            }
        }

        changes.type_renames = self.type_renames;
        changes.type_removals = self.type_removals;
        Ok(Outcome { changes, expected, before: self.base })
    }

    /// `None` if the list stays as it is written.
    fn list_change(&self, draft_type: &DraftType, part: Part) -> Result<Option<ListChange>> {
        let list = draft_type.list(part);
        if list.changed.is_empty() && list.order.is_none() {
            return Ok(None);
        }

        let written = draft_type.base.entries(part);
        let mut altered = Vec::new();
        let mut added = Vec::new();
        for (&position, (entry, cause)) in &list.changed {
            let old = written.get(position).map(|entry| &entry.chain);
            let reach = if *cause == Cause::Edit { Reach::OneEntry } else { Reach::AllWhoShare };
            let Some(Entry { chain: new, .. }) = entry.as_deref() else {
                if old.is_some() {
                    altered.push((position, EntryChange::Remove, reach));
                }
                continue;
            };

            self.workspace.format.expect_expressible(old, new)?;
            match old {
                None => added.push(new.clone()),
                // With renames of types, the code may have come to mean something else by then.
                Some(old) if old == new && self.type_renames.is_empty() => {}
                Some(old) => {
                    let change = EntryChange::Become { old: old.clone(), new: new.clone() };
                    altered.push((position, change, reach));
                }
            }
        }

        let entries = draft_type.entries(part);
        let mut order: Option<Vec<Chain>> = None;
        if list.order.is_some()
            && (!added.is_empty() || !entries.is_sorted_by_key(|entry| entry.id))
        {
            order = Some(entries.iter().map(|entry| entry.chain.clone()).collect());
        }
        if altered.is_empty() && added.is_empty() && order.is_none() {
            return Ok(None);
        }

        let is_emptied_by_rename =
            entries.is_empty() && altered.iter().any(|(.., reach)| *reach == Reach::AllWhoShare);
        let type_name = draft_type.name.clone();
        Ok(Some(ListChange { type_name, part, altered, added, order, is_emptied_by_rename }))
    }

    /// A rename changes code that several entries share. A helper that gives entries to two types cannot
    /// change for one of them.
    fn expect_shared_code_to_agree(&self) -> Result<()> {
        let mut renamed = FxHashSet::default();
        let mut renamed_code: FxHashSet<(&Path, Span)> = FxHashSet::default();
        for draft_type in self.changed_types.iter().map(|id| &self.types[id]) {
            for part in Part::ALL {
                for (&position, (_, cause)) in &draft_type.list(part).changed {
                    let id = draft_type.id_at(part, position);
                    if *cause == Cause::Rename {
                        renamed.insert(id);
                        renamed_code
                            .extend(draft_type.written_entry(id).and_then(|entry| code_of(entry)));
                    }
                }
            }
        }

        let Some(base) = self.base.as_ref().filter(|_| !renamed_code.is_empty()) else {
            return Ok(());
        };
        for declaration in base.declarations() {
            for entry in declaration.all_entries().filter(|entry| !renamed.contains(&entry.id)) {
                if code_of(entry).is_some_and(|code| renamed_code.contains(&code)) {
                    let cause = format!(
                        "this code also gives {} of `{}`, which is to stay as it is",
                        entry.chain.describe(),
                        declaration.name
                    );
                    return Err(unsafe_edit(entry.location.clone(), cause).into());
                }
            }
        }
        Ok(())
    }
}

fn code_of(entry: &Entry) -> Option<(&Path, Span)> {
    let (_, head) = entry.source_map.iter().find(|(piece, _)| *piece == Piece::Head)?;
    Some((head.path(), head.span))
}
