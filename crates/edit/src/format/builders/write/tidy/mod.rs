//! Mends what an edit leaves unused, so that rustc has nothing new to warn of. Imports go. What
//! people wrote stays, with an `#[allow]`.

mod allow;
mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemast_base::{Result, workers};
use schemast_source::files::{File, Files};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{self, Ident};

use super::{Editor, step};
use crate::workspace::Workspace;

/// Names of files, each with names that it or a module inside it has come to mention less often. A file may
/// be listed more than once.
pub(super) type Losses = Vec<(String, BTreeSet<Ident>)>;

/// Tidies after the changes since `mark`, and after `earlier` losses.
pub(super) fn tidy(workspace: &mut Workspace, mut mark: usize, mut earlier: Losses) -> Result<()> {
    let mut all_lost = BTreeSet::new();
    // An import that goes may have been the last use of another.
    loop {
        let mut by_file: BTreeMap<String, BTreeSet<Ident>> = BTreeMap::new();
        for (name, lost) in earlier.drain(..).chain(losses_since(&workspace.files, mark)) {
            by_file.entry(name).or_default().extend(lost);
        }
        let losses: Losses = by_file.into_iter().collect();
        if losses.is_empty() {
            break;
        }

        mark = workspace.files.mark();
        step(workspace, |editor| {
            editor.each(&losses, |editor, (name, lost)| {
                if let Some(file) = editor.files.get(name) {
                    editor.tidy_file(ScopeRef::of(editor.files, file)?, lost);
                }
                Ok(())
            })
        })?;
        all_lost.extend(losses.into_iter().flat_map(|(_, lost)| lost));
    }

    step(workspace, |editor| {
        for name in &all_lost {
            editor.allow_if_dead(name);
        }
        Ok(())
    })
}

/// For each file, the names that it or a module inside it mentions less often than at `mark`.
pub(super) fn losses_since(files: &Files, mark: usize) -> Losses {
    let old_files = files.changed_since(mark);
    let lost_names = workers::map(&old_files, |old| lost_mentions(old, files.get(&old.name)));

    let mut losses: BTreeMap<String, BTreeSet<Ident>> = BTreeMap::new();
    let mut has_imports: BTreeMap<&str, bool> = BTreeMap::new();
    for (old, lost) in old_files.iter().zip(lost_names) {
        if lost.is_empty() {
            continue;
        }
        // A module's imports also serve the modules inside it.
        for depth in 0..old.module.len() {
            let Some(outer) = files.of_module(&old.module[..depth]) else { continue };
            if *has_imports.entry(&outer.name).or_insert_with(|| has_private_use(outer.text())) {
                losses.entry(outer.name.clone()).or_default().extend(lost.iter().cloned());
            }
        }
        losses.entry(old.name.clone()).or_default().extend(lost);
    }
    losses.into_iter().collect()
}

fn has_private_use(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("use "))
}

/// The names that `old` has more often than `new`.
fn lost_mentions(old: &File, new: Option<&Arc<File>>) -> BTreeSet<Ident> {
    let old_mentions = syntax::mentions(old.text());
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for mention in &old_mentions {
        *counts.entry(mention.name()).or_default() += 1;
    }
    for mention in syntax::mentions(new.map_or("", |file| file.text())) {
        if let Some(count) = counts.get_mut(mention.name()) {
            *count = count.saturating_sub(1);
        }
    }
    counts.into_iter().filter(|(_, count)| *count > 0).map(|(name, _)| name.into()).collect()
}

impl<'a> Editor<'a> {
    fn tidy_file(&mut self, top: ScopeRef<'a>, lost: &BTreeSet<Ident>) {
        let mentions = syntax::mentions(top.file.text());
        for place in top.scopes() {
            self.remove_unused_imports(place, &mentions, lost);
            self.tidy_variables(place, &mentions, lost);
        }
    }
}
