//! Reading the types whose code has some words, and no others.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_model::{Declaration, Kind};
use schemast_source::files::File;
use schemast_source::syntax::{self, Ident};
use schemast_vocabulary::signature::Part;

use super::versions::{Versions, types_among};

/// Parsing this many files costs about as much as looking for a rarer word.
const FEW_FILES: usize = 4;

/// After this many searches, it is quicker to read all types.
const MAX_SEARCHES: usize = 64;

/// Something that the code of a type must have, be it in a helper or a constant.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Clue {
    /// The name of a type, a member or a method.
    Word(Ident),
    /// A name in the database, in lower case here and in any case there.
    Stored(Ident),
}

impl Clue {
    pub(super) fn word(word: &str) -> Clue {
        Clue::Word(word.into())
    }

    /// `file` is known to have it.
    fn offsets_in(&self, file: &File) -> Vec<usize> {
        match self {
            Clue::Word(word) => syntax::word_offsets(file.text(), word).collect(),
            Clue::Stored(name) if name.is_ascii() => {
                syntax::word_offsets(&file.text().to_ascii_lowercase(), name).collect()
            }
            // Other letters may change their length with their case, so any string will do.
            Clue::Stored(_) => file.text().match_indices('"').map(|(offset, _)| offset).collect(),
        }
    }
}

pub(super) struct Search<'v, 'w> {
    pub(super) versions: &'v mut Versions<'w>,
    files_by_clue: FxHashMap<Clue, Arc<[Arc<File>]>>,
    /// The clues whose types have all been read.
    exhausted: FxHashSet<Clue>,
}

impl<'v, 'w> Search<'v, 'w> {
    pub(super) fn new(versions: &'v mut Versions<'w>) -> Self {
        Search { versions, files_by_clue: FxHashMap::default(), exhausted: FxHashSet::default() }
    }

    /// Reads at least the types that have all of `clues`. Any one of them will do to find those, so it
    /// takes the rarest. Give first the one that is likely to be rare.
    pub(super) fn read_types_with(&mut self, clues: &[Clue]) {
        if self.versions.is_whole || clues.iter().any(|clue| self.exhausted.contains(clue)) {
            return;
        }

        let mut counted = Vec::new();
        for clue in clues {
            let file_count = self.files_with(clue).len();
            counted.push((file_count, clue));
            if file_count <= FEW_FILES {
                break;
            }
        }

        let rarest = counted.into_iter().min_by_key(|(file_count, _)| *file_count);
        let mut waiting: Vec<Clue> = rarest.map(|(_, clue)| clue.clone()).into_iter().collect();
        while let Some(clue) = waiting.pop() {
            if self.files_by_clue.len() > MAX_SEARCHES {
                return self.versions.read_all();
            }
            if self.exhausted.insert(clue.clone()) {
                let names = self.types_with(&clue);
                waiting.extend(self.read(names));
            }
        }
    }

    /// Returns the clues to the types that take the mixins among them in, and so have their entries too.
    fn read(&mut self, names: Vec<Ident>) -> Vec<Clue> {
        self.versions.read(names.clone());
        let mut mixins = names;
        mixins.retain(|name| self.versions.get(name).both().any(is_mixin_with_references));
        mixins.into_iter().map(Clue::Word).collect()
    }

    fn types_with(&mut self, clue: &Clue) -> Vec<Ident> {
        let candidates = self.files_with(clue);
        let files = &self.versions.workspace.files;
        let users = &mut self.versions.users;

        let mut code = BTreeSet::new();
        for file in candidates.iter() {
            for offset in clue.offsets_in(file) {
                code.extend(users.code_at(files, file, offset));
            }
        }
        code.extend(users.of(files, code.clone()));
        types_among(code)
    }

    fn files_with(&mut self, clue: &Clue) -> Arc<[Arc<File>]> {
        let files = &self.versions.workspace.files;
        let users = &mut self.versions.users;
        let found = self.files_by_clue.entry(clue.clone()).or_insert_with(|| match clue {
            Clue::Word(word) => users.files_with(files, word),
            Clue::Stored(name) => {
                let finder = syntax::WordFinder::new(name);
                let has_it = |file: &&Arc<File>| {
                    finder.offsets(&file.text().to_lowercase()).next().is_some()
                };
                files.all().filter(has_it).cloned().collect()
            }
        });
        found.clone()
    }
}

/// A field concerns no other type than the one that has it.
fn is_mixin_with_references(declaration: &Declaration) -> bool {
    declaration.kind == Kind::Mixin
        && declaration.all_entries().any(|entry| entry.part() != Part::Field)
}
