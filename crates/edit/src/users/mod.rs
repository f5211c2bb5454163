//! Which code may use which, found from the words of the files and without reading any type.
//!
//! It goes by names and resolves none, so it finds too much rather than too little. Callers read the types
//! that it finds to learn what is so. A file is parsed only if its text leaves a doubt.

mod pieces;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::Diagnostic;
use schemast_source::files::{File, Files};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{self, Ident};
use schemast_vocabulary::signature::Part;

pub(crate) use self::pieces::{Code, pieces_of};

/// A plan asks about each of its types. Past this many words, a long file is not searched again for each.
const SEARCHES_BEFORE_INDEX: usize = 24;
const LONG_TEXT: usize = 4096;

/// The searches so far. They hold as long as no file changes.
#[derive(Default)]
pub(crate) struct Users {
    files_by_word: FxHashMap<Ident, Arc<[Arc<File>]>>,
    /// Where each word stands in a long file, by the name of the file.
    offsets: FxHashMap<String, FxHashMap<Ident, Vec<usize>>>,
    /// By the name of a type.
    borrowings: FxHashMap<Ident, Vec<Borrowing>>,
    /// The helpers in each file that may call a list of `Self`.
    borrowings_from_self: FxHashMap<String, Vec<Borrowing>>,
    /// The syntax errors of the files that had to be looked into, by their names.
    pub(crate) unparsed: BTreeMap<String, Diagnostic>,
}

/// Code that may call a list of some type.
#[derive(Clone)]
struct Borrowing {
    borrower: Code,
    /// `None` if it may be any of them.
    part: Option<Part>,
}

impl Users {
    /// The code that may use any of `start`, be it through other code.
    pub(crate) fn of(
        &mut self,
        files: &Files,
        start: impl IntoIterator<Item = Code>,
    ) -> BTreeSet<Code> {
        let mut waiting: Vec<Code> = start.into_iter().collect();
        let mut followed: FxHashSet<Code> = waiting.iter().cloned().collect();
        let mut found = BTreeSet::new();

        while let Some(used) = waiting.pop() {
            for user in self.direct_users(files, &used) {
                if user == used {
                    continue;
                }
                if followed.insert(user.clone()) {
                    waiting.push(user.clone());
                }
                found.insert(user);
            }
        }
        found
    }

    /// The files in which `word` stands whole.
    pub(crate) fn files_with(&mut self, files: &Files, word: &str) -> Arc<[Arc<File>]> {
        let known = self.files_by_word.entry(word.into());
        known.or_insert_with(|| files.with_word(word).cloned().collect()).clone()
    }

    /// The code that has the text at `offset`.
    pub(crate) fn code_at(&mut self, files: &Files, file: &File, offset: usize) -> Vec<Code> {
        match ScopeRef::of(files, file) {
            Ok(root) => pieces::code_at(root, offset),
            Err(_) => {
                self.note_if_unparsed(file);
                Vec::new()
            }
        }
    }

    pub(crate) fn note_if_unparsed(&mut self, file: &File) {
        if let Err(error) = file.tree() {
            self.unparsed.insert(file.name.clone(), error.diagnostics()[0].clone());
        }
    }

    fn offsets_in(&mut self, file: &File, word: &str) -> Vec<usize> {
        let text = file.text();
        if text.len() <= LONG_TEXT || self.files_by_word.len() <= SEARCHES_BEFORE_INDEX {
            return syntax::word_offsets(text, word).collect();
        }

        let index = self.offsets.entry(file.name.clone()).or_insert_with(|| {
            let mut index: FxHashMap<Ident, Vec<usize>> = FxHashMap::default();
            for found in syntax::words_in(text) {
                let offset = found.as_ptr().addr() - text.as_ptr().addr();
                index.entry(found.into()).or_default().push(offset);
            }
            index
        });
        index.get(word).cloned().unwrap_or_default()
    }

    fn direct_users(&mut self, files: &Files, used: &Code) -> Vec<Code> {
        let mut users = Vec::new();
        match used {
            Code::Helper(name) | Code::Alias(name) => {
                for file in self.files_with(files, name).iter() {
                    for offset in self.offsets_in(file, name) {
                        users.extend(self.code_at(files, file, offset));
                    }
                }
            }
            Code::List(type_name, part) => {
                for borrowing in self.borrowings_from(files, type_name) {
                    if borrowing.part.is_some_and(|borrowed| borrowed != *part) {
                        continue;
                    }
                    users.push(match &borrowing.borrower {
                        // The type has this list under its other name too.
                        Code::Alias(alias) => Code::List(alias.clone(), *part),
                        borrower => borrower.clone(),
                    });
                }
            }
        }
        users
    }

    fn borrowings_from(&mut self, files: &Files, type_name: &Ident) -> &[Borrowing] {
        if !self.borrowings.contains_key(type_name) {
            let mut found = Vec::new();
            for file in self.files_with(files, type_name).iter() {
                found.extend(self.borrowings_in(files, file, type_name));
                found.extend_from_slice(self.borrowings_from_self_in(files, file));
            }
            self.borrowings.insert(type_name.clone(), found);
        }
        &self.borrowings[type_name]
    }

    fn borrowings_from_self_in(&mut self, files: &Files, file: &File) -> &[Borrowing] {
        if !self.borrowings_from_self.contains_key(&file.name) {
            let mut found = self.borrowings_in(files, file, "Self");
            found.retain(|borrowing| matches!(borrowing.borrower, Code::Helper(_)));
            self.borrowings_from_self.insert(file.name.clone(), found);
        }
        &self.borrowings_from_self[&file.name]
    }

    fn borrowings_in(&mut self, files: &Files, file: &File, type_name: &str) -> Vec<Borrowing> {
        let mut found = Vec::new();
        for offset in self.offsets_in(file, type_name) {
            let part = match sequel(&file.text()[offset + type_name.len()..]) {
                Sequel::List(part) => Some(part),
                Sequel::Unknown => None,
                Sequel::EndOfItem if follows_equals_sign(&file.text()[..offset]) => None,
                Sequel::Other if starts_type_argument(&file.text()[..offset]) => None,
                Sequel::EndOfItem | Sequel::Other => continue,
            };
            for borrower in self.code_at(files, file, offset) {
                found.push(Borrowing { borrower, part });
            }
        }
        found
    }
}

/// What follows the name of a type.
enum Sequel {
    /// The method of a list, as in `User::fields` and `<User>::fields`.
    List(Part),
    /// `as`, which starts another name or a trait, or a comment, which may hide anything.
    Unknown,
    /// A `;`, as in `type Admin = User;`.
    EndOfItem,
    /// Something that calls none of its lists.
    Other,
}

/// Whether `code` ends in the `<` of something generic other than a builder, which may call any list of the
/// type that it is given.
fn starts_type_argument(code: &str) -> bool {
    let Some(callee) = code.strip_suffix('<') else { return false };
    !["::to::", "::from::", "::of::", ".through::"].iter().any(|builder| callee.ends_with(builder))
}

/// Whether the item or statement that `code` ends in has a `=`.
fn follows_equals_sign(code: &str) -> bool {
    code.bytes().rfind(|byte| matches!(byte, b'=' | b';')) == Some(b'=')
}

fn sequel(code: &str) -> Sequel {
    let code = code.trim_start();
    let code = code.strip_prefix('>').unwrap_or(code).trim_start();
    let member = code.strip_prefix("::").map(str::trim_start);
    let rest = member.unwrap_or(code);
    let is_in_name = |character: char| character.is_alphanumeric() || "_#".contains(character);
    let word = &rest[..rest.find(|character| !is_in_name(character)).unwrap_or(rest.len())];

    if rest.starts_with('/') || word == "as" {
        Sequel::Unknown
    } else if member.is_some() {
        let part =
            Part::ALL.into_iter().find(|part| part.method() == word.trim_start_matches("r#"));
        part.map_or(Sequel::Other, Sequel::List)
    } else if rest.starts_with(';') {
        Sequel::EndOfItem
    } else {
        Sequel::Other
    }
}
