//! Which files have a word. One edit asks a few times, and scanning all files is quickest for that. A
//! plan asks for each of its edits, so from some point on an index answers.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use schemast_base::Source;

use crate::syntax::{Ident, is_word, words_in};

/// About as many scans as cost what building an index does.
pub(super) const SCANS_BEFORE_INDEX: usize = 24;

#[derive(Debug, Default)]
pub(super) struct WordIndex(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    scans: usize,
    /// The files that were added or changed since the index was last asked.
    unindexed: Vec<(Ident, Arc<Source>)>,
    /// For each word, the files that have it or once did.
    files_by_word: FxHashMap<Ident, Vec<Ident>>,
}

impl WordIndex {
    pub(super) fn add(&mut self, name: Ident, source: Arc<Source>) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).unindexed.push((name, source));
    }

    /// The names of at least those files that have `word`. `None` means that all should be scanned.
    pub(super) fn candidates(&self, word: &str) -> Option<BTreeSet<Ident>> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.scans += 1;
        if state.scans <= SCANS_BEFORE_INDEX || !is_word(word) {
            return None;
        }

        for (name, source) in std::mem::take(&mut state.unindexed) {
            state.index(name, &source.text);
        }
        Some(state.files_by_word.get(word).into_iter().flatten().cloned().collect())
    }
}

impl State {
    fn index(&mut self, name: Ident, text: &str) {
        for word in words_in(text) {
            match self.files_by_word.get_mut(word) {
                Some(names) if names.last() == Some(&name) => {}
                Some(names) => names.push(name.clone()),
                None => {
                    self.files_by_word.insert(word.into(), vec![name.clone()]);
                }
            }
        }
    }
}
