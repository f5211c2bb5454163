//! Edits that must not share a draft.
//!
//! A draft adds up changes in meaning, and that usually comes to the same text as making them one by one.
//! Where it would not, the later edit waits until the earlier ones are written.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_model::{Entry, TypeId, naming};
use schemast_vocabulary::chain::Chain;

use super::words::words_in;
use crate::format::code_arguments;

#[derive(Default)]
pub(super) struct Interference {
    /// Whether the present edit must wait.
    pub(super) is_found: bool,
    /// The number of the present edit.
    pub(super) edit: usize,
    /// The words of the closures and paths that edits have given.
    given_words: FxHashSet<String>,
    has_renamed_type: bool,
    /// For each type, the first edit that changed an entry whose values come from other code.
    indirect_changes: FxHashMap<TypeId, usize>,
}

impl Interference {
    /// Code is only text to the model. A rename or a removal of a type finds it in the files alone, and
    /// the draft does not see what a rename makes of it.
    pub(super) fn note_given(&mut self, chain: &Chain) {
        for code in code_arguments(chain).iter().filter_map(|argument| argument.code()?.source()) {
            self.is_found |= self.has_renamed_type;
            self.given_words.extend(words_in(code));
        }
    }

    pub(super) fn note_type_rename(&mut self, old_name: &str) {
        self.note_type_going(old_name);
        self.has_renamed_type = true;
    }

    /// The name of a type goes, and perhaps that of its module.
    pub(super) fn note_type_going(&mut self, name: &str) {
        let module = naming::snake(name);
        self.is_found |= self.given_words.contains(&name.to_lowercase())
            || self.given_words.contains(&module)
            || self.given_words.contains(&format!("{module}_"));
    }

    /// `written` is what the files have, `current` what the draft has, and `new` is `None` for a removal.
    pub(super) fn note_change(&mut self, written: &Entry, current: &Chain, new: Option<&Chain>) {
        // What becomes of a constant depends on how many of its uses earlier edits have left.
        if written.is_indirect {
            let first_edit = *self.indirect_changes.entry(written.id.owner).or_insert(self.edit);
            self.is_found |= first_edit != self.edit;
        }

        if let Some(new) = new
            && *current != written.chain
        {
            self.is_found |= mixes_value_changes(&written.chain, current, new);
        }
    }
}

/// A value keeps its place and its comment if values only go, or if they only change and are added. Once
/// both have happened, the two lists no longer show which value is which.
fn mixes_value_changes(written: &Chain, current: &Chain, new: &Chain) -> bool {
    let [written, current, new] = [written, current, new].map(Chain::enum_values);
    let never_shrank = written.len() <= current.len() && current.len() <= new.len();
    let only_shrank = is_subsequence(&current, &written) && is_subsequence(&new, &current);
    !never_shrank && !only_shrank
}

fn is_subsequence<T: PartialEq>(part: &[T], whole: &[T]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|item| rest.any(|other| other == item))
}
