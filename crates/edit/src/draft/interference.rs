//! Edits that must not share a draft.
//!
//! A draft adds up changes in meaning, and that usually comes to the same text as making them one by one.
//! Where it would not, the later edit waits until the earlier ones are written.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_model::{Entry, TypeId, naming};
use schemast_source::syntax;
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
    /// The first edit that had a say in each piece of shared text.
    first_edits: FxHashMap<SharedText, usize>,
}

/// Text whose fate depends on how many of the entries that share it earlier edits have left.
#[derive(PartialEq, Eq, Hash)]
enum SharedText {
    /// The constants and variables that give values to the entries of a type.
    ValuesOfType(TypeId),
    /// A constant, by the file that uses it and its name.
    Constant(PathBuf, String),
    /// A line of a type that has a comment.
    CommentedLine(TypeId, usize),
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
        if written.is_indirect {
            self.touch(SharedText::ValuesOfType(written.id.owner));
            for (_, location) in &written.source_map {
                for name in constants_in(location.text()) {
                    self.touch(SharedText::Constant(location.path().to_owned(), name.to_owned()));
                }
            }
        }

        let (line, _) = written.location.source_line();
        if new.is_none() && (line.contains("//") || line.contains("/*")) {
            self.touch(SharedText::CommentedLine(written.id.owner, written.location.line()));
        }

        if let Some(new) = new
            && *current != written.chain
        {
            self.is_found |= mixes_value_changes(&written.chain, current, new);
        }
    }

    fn touch(&mut self, text: SharedText) {
        let first_edit = *self.first_edits.entry(text).or_insert(self.edit);
        self.is_found |= first_edit != self.edit;
    }
}

/// The words of `code` that are spelled as constants are.
fn constants_in(code: &str) -> impl Iterator<Item = &str> {
    syntax::words_in(code)
        .filter(|word| word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase))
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
