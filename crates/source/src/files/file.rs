//! One file in memory, with what has been worked out from its text so far.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Location, Result, Source, Span};

use super::word_index::SCANS_BEFORE_INDEX;
use crate::syntax::{self, Ident, Outline, Tree, is_word, words_in};

/// In a shorter text, a search is as quick as a look into a set.
const LONG_TEXT: usize = 4096;

/// A Rust file. Its text never changes: an edit makes another `File`.
#[derive(Debug)]
pub struct File {
    /// Within the directory, with `/` between the parts.
    pub name: String,
    /// The path of its module from the directory's.
    pub module: Vec<Ident>,
    /// Its text, and its path for messages.
    pub source: Arc<Source>,
    /// Where it comes from.
    pub origin: Origin,
    tree: OnceLock<Result<Arc<Tree>, Diagnostic>>,
    outline: OnceLock<Result<Outline, Diagnostic>>,
    words: OnceLock<FxHashSet<Ident>>,
    scans: AtomicUsize,
}

/// How a file came to be as it is.
#[derive(Debug, Clone)]
pub enum Origin {
    /// It is as it was loaded.
    Loaded,
    /// It was edited or renamed, from this loaded file.
    Edited(Arc<File>),
    /// An edit created it.
    Created,
}

impl File {
    pub(super) fn new(name: &str, module: Vec<Ident>, source: Arc<Source>, origin: Origin) -> File {
        File {
            name: name.to_owned(),
            module,
            source,
            origin,
            tree: OnceLock::new(),
            outline: OnceLock::new(),
            words: OnceLock::new(),
            scans: AtomicUsize::new(0),
        }
    }

    /// Saves parsing again, given a file with the same text.
    pub(super) fn take_tree_of(&self, twin: &File) {
        // A syntax error names its file, so it is not taken over.
        if let Some(Ok(tree)) = twin.tree.get() {
            let _ = self.tree.set(Ok(tree.clone()));
        }
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// Its syntax. It is parsed when this is first called.
    pub fn tree(&self) -> Result<&Tree> {
        // Not `get_or_init`: a thread that waits for the parser's pool may be handed this same
        // file meanwhile.
        if self.tree.get().is_none() {
            let _ = self.tree.set(syntax::parse(&self.source).map(Arc::new));
        }
        self.tree.wait().as_deref().map_err(|fault| fault.clone().into())
    }

    /// The place of these bytes.
    pub fn locate(&self, span: Span) -> Location {
        self.source.locate(span)
    }

    /// Whether `word` stands whole in it, be it in code, a comment or a string.
    pub fn has_word(&self, word: &str) -> bool {
        let is_worth_a_set = self.text().len() > LONG_TEXT
            && self.scans.fetch_add(1, Ordering::Relaxed) >= SCANS_BEFORE_INDEX;
        if is_worth_a_set && is_word(word) {
            return self
                .words
                .get_or_init(|| words_in(self.text()).map(Ident::from).collect())
                .contains(word);
        }
        syntax::word_offsets(self.text(), word).next().is_some()
    }

    /// The names in all of its code. It is parsed again when this is first called.
    pub fn outline(&self) -> Result<&Outline> {
        if self.outline.get().is_none() {
            let _ = self.outline.set(syntax::outline(&self.source));
        }
        self.outline.wait().as_ref().map_err(|fault| fault.clone().into())
    }
}
