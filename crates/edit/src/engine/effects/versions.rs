//! The types as they were and as they are. Only those whose code may have changed are read twice.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemast_base::{Severity, workers};
use schemast_model::{Declaration, Model};
use schemast_source::files::Files;
use schemast_source::syntax::Ident;
use schemast_vocabulary::signature::Part;

use super::difference::Difference;
use crate::users::{Code, Users, pieces_of};
use crate::workspace::Workspace;

/// Past this many types with changes, it is quicker to read all types than to search for the neighbours.
const MANY_TYPES: usize = 64;

pub(super) struct Versions<'w> {
    pub(super) workspace: &'w Workspace,
    pub(super) users: Users,
    /// The types that have been read, and the names that were looked for in vain.
    types: BTreeMap<Ident, TypeVersions>,
    /// The types whose code may have changed.
    pub(super) suspects: Vec<Ident>,
    /// Those among them whose own lists did, or that came or went.
    pub(super) changed: BTreeSet<Ident>,
    /// Whether all types have been read.
    pub(super) is_whole: bool,
    /// The names that code which could not be read may declare.
    unread: FxHashSet<String>,
}

/// One type. Both versions are the same reading, unless it is a suspect.
#[derive(Default, Clone)]
pub(super) struct TypeVersions {
    pub(super) before: Option<Arc<Declaration>>,
    pub(super) after: Option<Arc<Declaration>>,
}

/// The types that have been read, in both versions.
pub(super) struct Models {
    pub(super) before: Model,
    pub(super) after: Model,
}

impl TypeVersions {
    pub(super) fn both(&self) -> impl Iterator<Item = &Declaration> {
        self.before.iter().chain(&self.after).map(|declaration| &**declaration)
    }

    pub(super) fn difference(&self) -> Difference<'_> {
        Difference::of_own(self.before.as_deref(), self.after.as_deref())
    }

    /// Whether it came or went, or became another kind, or one of its lists became opaque or clear.
    pub(super) fn is_reshaped(&self) -> bool {
        let shape = |declaration: &Declaration| {
            (declaration.kind, Part::ALL.map(|part| declaration.list(part).opaque.is_empty()))
        };
        self.before.as_deref().map(shape) != self.after.as_deref().map(shape)
    }
}

impl<'w> Versions<'w> {
    /// Reads the types whose code may have changed after `mark`.
    pub(super) fn since(workspace: &'w mut Workspace, mark: usize) -> Self {
        let mut users = Users::default();
        let edited = edited_code(&mut workspace.files, mark);
        let mut suspects = types_among(edited.clone());
        // If each type is a suspect already, as after a first import, there is no other to find.
        if suspects.len() <= MANY_TYPES || !has_every_type(&workspace.files, &suspects) {
            let mut reached = users.of(&workspace.files, edited.iter().cloned());
            reached.extend(edited);
            suspects = types_among(reached);
        }

        let format = workspace.format;
        let old_readings = workspace.files.as_at(mark, |files| {
            workers::map(&suspects, |name| format.find(files, name).ok().flatten().map(Arc::new))
        });

        let mut versions = Versions {
            workspace,
            users,
            types: BTreeMap::new(),
            suspects: Vec::new(),
            changed: BTreeSet::new(),
            is_whole: false,
            unread: FxHashSet::default(),
        };
        if suspects.len() > MANY_TYPES {
            versions.read_all();
        } else {
            versions.read_each(&suspects);
        }

        for (name, old_reading) in suspects.iter().zip(old_readings) {
            let suspect = versions.types.entry(name.clone()).or_default();
            suspect.before = old_reading;
            if suspect.is_reshaped() || !suspect.difference().is_empty() {
                versions.changed.insert(name.clone());
            }
        }
        versions.suspects = suspects;
        versions
    }

    pub(super) fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    /// A type that has been read.
    pub(super) fn get(&self, name: &str) -> &TypeVersions {
        &self.types[name]
    }

    pub(super) fn has_read(&self, name: &str) -> bool {
        self.is_whole || self.types.contains_key(name)
    }

    /// The names of the types that have been read.
    pub(super) fn names(&self) -> Vec<Ident> {
        self.types.keys().cloned().collect()
    }

    /// Reads types with the mixins that they take in or took in.
    pub(super) fn read(&mut self, mut names: Vec<Ident>) {
        while !names.is_empty() && !self.is_whole {
            self.read_each(&names);

            let declarations = names.iter().flat_map(|name| self.get(name).both());
            let uses = declarations.flat_map(|declaration| declaration.entries(Part::Mixin));
            let mixins = uses.map(|entry| entry.chain.name()).filter(|name| !self.has_read(name));
            names = mixins.map(Ident::from).collect();
        }
    }

    fn read_each(&mut self, names: &[Ident]) {
        let missing: BTreeSet<&Ident> = names.iter().filter(|name| !self.has_read(name)).collect();
        let missing: Vec<&Ident> = missing.into_iter().collect();

        let workspace = self.workspace;
        for (name, reading) in
            missing.iter().zip(workers::map(&missing, |name| workspace.find(name)))
        {
            if reading.is_err() {
                self.unread.insert(name.to_string());
                for file in workspace.files.that_may_declare(name) {
                    self.users.note_if_unparsed(file);
                }
            }
            let found = reading.ok().flatten().map(Arc::new);
            self.types
                .insert((*name).clone(), TypeVersions { before: found.clone(), after: found });
        }
    }

    pub(super) fn read_all(&mut self) {
        let mut model = self.workspace.model();
        self.is_whole = true;
        self.unread.extend(model.unread_types.drain());

        let has_errors = model.faults.iter().any(|fault| fault.severity() == Severity::Error);
        for file in self.workspace.files.all().filter(|_| has_errors) {
            self.users.note_if_unparsed(file);
        }
        for declaration in model.into_declarations() {
            let name = Ident::from(&declaration.name);
            let found = Some(declaration);
            self.types.entry(name).or_insert(TypeVersions { before: found.clone(), after: found });
        }
    }

    /// A check of these finds no fault with the naming of a type that has not been read.
    pub(super) fn models(&self) -> Models {
        let mut unread = self.unread.clone();
        if !self.is_whole {
            let declarations = self.types.values().flat_map(TypeVersions::both);
            let entries = declarations.flat_map(Declaration::all_entries);
            let named = entries.flat_map(|entry| entry.chain.named_types());
            unread.extend(named.filter(|name| !self.has_read(name)).map(str::to_owned));
        }

        let old_types = self.types.values().filter_map(|versions| versions.before.clone());
        let new_types = self.types.values().filter_map(|versions| versions.after.clone());
        let mut before = Model::new(old_types.collect(), Vec::new());
        let mut after = Model::new(new_types.collect(), Vec::new());
        before.unread_types = unread.clone();
        after.unread_types = unread;
        Models { before, after }
    }
}

/// Whether the sorted `names` have those of all types.
fn has_every_type(files: &Files, names: &[Ident]) -> bool {
    let all: Vec<_> = files.all().collect();
    let verdicts = workers::map(&all, |file| {
        pieces_of(files, file).iter().all(|(code, _)| match code {
            Code::List(type_name, _) => names.binary_search(type_name).is_ok(),
            Code::Helper(_) | Code::Alias(_) => true,
        })
    });
    verdicts.into_iter().all(|has_its_types| has_its_types)
}

/// The names of the types that have a list among `code`, each once.
pub(super) fn types_among(code: BTreeSet<Code>) -> Vec<Ident> {
    let mut names = Vec::new();
    for piece in code {
        if let Code::List(type_name, _) = piece {
            names.push(type_name);
        }
    }
    names.dedup();
    names
}

/// The code that came, went or got another text after `mark`.
fn edited_code(files: &mut Files, mark: usize) -> BTreeSet<Code> {
    let names: Vec<Ident> = files.names_changed_since(mark).into_iter().collect();
    let pieces_in = |files: &Files| -> FxHashSet<(usize, Code, String)> {
        let by_file = workers::map(&names, |name| {
            files.get(name).map_or(Vec::new(), |file| pieces_of(files, file))
        });

        let mut pieces = FxHashSet::default();
        for (file_index, of_file) in by_file.into_iter().enumerate() {
            pieces.extend(of_file.into_iter().map(|(code, text)| (file_index, code, text.into())));
        }
        pieces
    };

    let old_pieces = files.as_at(mark, pieces_in);
    let new_pieces = pieces_in(files);
    old_pieces.symmetric_difference(&new_pieces).map(|(_, code, _)| code.clone()).collect()
}
