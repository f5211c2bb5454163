//! The model as some edits leave it, before any of them is written.
//!
//! A mutator asks the draft for the part of the model that concerns it, and tells it what is to change.
//! However many edits there were, the files are then changed once.

mod borrowers;
mod collector;
mod draft_type;
mod interference;
mod outcome;
mod references;
mod surroundings;
mod words;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Error, Location, Result, codes, workers};
use schemast_model::{Declaration, Entry, EntryId, Kind, Model, Piece, TypeId};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::signature::Part;

use self::borrowers::Borrowers;
use self::draft_type::DraftType;
use self::interference::Interference;
use self::references::References;
use crate::format::{TypeRename, code_arguments};
use crate::workspace::Workspace;

pub(crate) use self::draft_type::Cause;
pub(crate) use self::outcome::Outcome;
pub(crate) use self::surroundings::{Focus, Sight};

pub(crate) struct Draft<'w> {
    pub(crate) workspace: &'w mut Workspace,
    sight: Sight,
    /// The types that have been read, removed ones included.
    types: FxHashMap<TypeId, DraftType>,
    /// By the names that they have now. `None` is a name that was looked for in vain.
    ids: FxHashMap<String, Option<TypeId>>,
    /// The types with changes, in the order of their first.
    changed_types: Vec<TypeId>,
    /// All types as the files have them, once an edit has needed them all.
    base: Option<Model>,
    references: Option<References>,
    /// Names that the files still have and the draft no longer does.
    freed_names: FxHashSet<String>,
    type_renames: Vec<Vec<TypeRename>>,
    /// For each name, how many rounds of `type_renames` it takes until that name is settled.
    settled_after: FxHashMap<String, usize>,
    type_removals: Vec<String>,
    interference: Interference,
    borrowers: Borrowers,
}

/// Reading.
impl<'w> Draft<'w> {
    pub(crate) fn new(workspace: &'w mut Workspace, sight: Sight) -> Self {
        Draft {
            workspace,
            sight,
            types: FxHashMap::default(),
            ids: FxHashMap::default(),
            changed_types: Vec::new(),
            base: None,
            references: None,
            freed_names: FxHashSet::default(),
            type_renames: Vec::new(),
            settled_after: FxHashMap::default(),
            type_removals: Vec::new(),
            interference: Interference::default(),
            borrowers: Borrowers::default(),
        }
    }

    pub(crate) fn sight(&self) -> Sight {
        self.sight
    }

    /// Reads types on all cores, ahead of need. A fault shows when its type is asked for.
    pub(crate) fn read_ahead(&mut self, mut names: Vec<&str>) {
        names.sort_unstable();
        names.dedup();
        names.retain(|name| self.base.is_none() && !self.ids.contains_key(*name));

        let workspace = &*self.workspace;
        let readings = workers::map(&names, |name| workspace.find(name));
        for (name, reading) in names.into_iter().zip(readings) {
            if let Ok(found) = reading {
                self.take_in(name, found);
            }
        }
    }

    /// The type that is called `name` now. Only the files that may declare it are parsed.
    pub(crate) fn find(&mut self, name: &str) -> Result<Option<TypeId>> {
        if self.base.is_none() && !self.ids.contains_key(name) {
            let found = self.workspace.find(name)?;
            self.take_in(name, found);
        }
        Ok(self.id_of(name))
    }

    /// Like [`find`](Self::find), for a type that must exist.
    pub(crate) fn require(&mut self, name: &str) -> Result<TypeId> {
        self.find(name)?.ok_or_else(|| self.workspace.unknown_type(name))
    }

    /// A type with its own entries, as it is now.
    pub(crate) fn declaration(&self, id: TypeId) -> Arc<Declaration> {
        self.types[&id].declaration()
    }

    /// Reads all types, unless a file does not parse or a name is declared twice.
    pub(crate) fn read_all(&mut self) -> Result<()> {
        if self.base.is_some() {
            return Ok(());
        }

        let mut model = self.workspace.readable_model()?;
        let faults = std::mem::take(&mut model.faults);
        let mut declarations = model.into_declarations();
        for declaration in &mut declarations {
            match self.id_of(&declaration.name) {
                Some(id) => *declaration = self.types[&id].base.clone(),
                None => self.insert(declaration.clone()),
            }
        }
        self.base = Some(Model::new(declarations, faults));
        Ok(())
    }

    /// A type as the files have it.
    pub(crate) fn written(&self, id: TypeId) -> &Declaration {
        &self.types[&id].base
    }

    fn take_in(&mut self, name: &str, found: Option<Declaration>) {
        match found {
            Some(declaration) => self.insert(Arc::new(declaration)),
            None => {
                self.ids.insert(name.to_owned(), None);
            }
        }
    }

    fn insert(&mut self, declaration: Arc<Declaration>) {
        self.ids.insert(declaration.name.clone(), Some(declaration.id));
        self.types.insert(declaration.id, DraftType::new(declaration));
    }

    /// Among the types that have been read.
    fn id_of(&self, name: &str) -> Option<TypeId> {
        self.ids.get(name).copied().flatten()
    }

    /// The entry as it is now, unless it or its type is gone.
    fn entry(&self, id: EntryId) -> Option<&Arc<Entry>> {
        self.types[&id.owner].entry(id)
    }
}

/// Changing.
impl Draft<'_> {
    /// Fails if the edit that was just planned must wait for the earlier ones to be written.
    pub(crate) fn end_edit(&mut self) -> Result<()> {
        self.interference.edit += 1;
        let is_first = self.interference.edit == 1;
        if std::mem::take(&mut self.interference.is_found) && !is_first {
            Err(must_wait())
        } else {
            Ok(())
        }
    }

    /// An edit that brings closures or paths to functions shows its entries here, whether or not they change
    /// anything.
    pub(crate) fn note_given(&mut self, chain: &Chain) {
        self.interference.note_given(chain);
    }

    pub(crate) fn notify(&mut self, notices: impl IntoIterator<Item = Diagnostic>) {
        self.workspace.notices.extend(notices);
    }

    /// Records that the user knows of the changes to a type. Any other type that changes is named when
    /// the transaction ends.
    pub(crate) fn announce(&mut self, type_name: &str) {
        self.workspace.pending.announced_types.insert(type_name.to_owned());
    }

    /// Warns if an entry that an edit speaks of has calls that could not be read, since those may set
    /// anything. An opaque argument sets only its own modifier.
    pub(crate) fn warn_of_opaque_calls(&mut self, id: EntryId) {
        let owner = &self.types[&id.owner];
        let Some((written, current)) = owner.written_entry(id).zip(owner.entry(id)) else { return };
        let mut arguments = Vec::new();
        for argument in code_arguments(&written.chain) {
            if let Arg::Opaque(text) = argument {
                arguments.push(text.as_str());
            }
        }
        if written.opaque.len() <= arguments.len() {
            return;
        }

        let locations = written.opaque.iter().filter_map(Diagnostic::location);
        for location in locations.filter(|location| !arguments.contains(&location.text())) {
            let message = format!(
                "{} of `{}` has an opaque call, which was kept as it is",
                current.chain.describe(),
                owner.name
            );
            let warning = Diagnostic::warning(codes::OPAQUE, message).at(location.clone());
            self.workspace
                .notices
                .push(warning.with_help("make sure that it does not undo the edit"));
        }
    }

    /// Refuses a name that a new type cannot have, or that already names something else.
    pub(crate) fn expect_free_name(&self, name: &str) -> Result<()> {
        // A type had it until an earlier edit, so a type can have it.
        if self.freed_names.contains(name) {
            return Ok(());
        }
        self.workspace.format.expect_free_name(&self.workspace.files, name)
    }

    /// Creates a type with no entries. Its file is made at once, so that messages can point into it.
    pub(crate) fn create_type(&mut self, name: &str, kind: Kind, comment: &str) -> Result<TypeId> {
        if self.freed_names.contains(name) {
            return Err(must_wait());
        }
        self.workspace.format.create_type(self.workspace, name, kind, comment)?;

        let created =
            self.workspace.find(name)?.ok_or_else(|| self.workspace.unknown_type(name))?;
        let id = created.id;
        self.workspace.pending.expected_types.remove(name);
        self.workspace.pending.created_types.insert(name.to_owned());
        self.insert(Arc::new(created));
        self.changing(id);
        Ok(id)
    }

    pub(crate) fn set_comment(&mut self, id: TypeId, comment: &str) {
        self.changing(id).comment = Some(comment.to_owned());
    }

    /// Adds an entry at the end of the list that it belongs in.
    pub(crate) fn add(&mut self, owner: TypeId, chain: Chain, cause: Cause) -> EntryId {
        self.note_list_change(owner, chain.head.part(), cause);
        let id = self.changing(owner).add(chain, cause);
        self.index(id);
        id
    }

    /// Gives an entry another meaning. Only what differs is written.
    pub(crate) fn set(&mut self, id: EntryId, chain: Chain, cause: Cause) {
        self.note_change(id, Some(&chain), cause);
        self.changing(id.owner).set(id, Some(chain), cause);
        self.index(id);
        if cause == Cause::Edit {
            self.warn_of_opaque_calls(id);
        }
    }

    /// Removes an entry. What depends on it is the caller's to find.
    pub(crate) fn remove(&mut self, id: EntryId, cause: Cause) {
        self.note_change(id, None, cause);
        self.changing(id.owner).set(id, None, cause);
    }

    /// Asks that a list be written in this order.
    pub(crate) fn set_order(&mut self, owner: TypeId, part: Part, order: Vec<EntryId>) {
        self.note_list_change(owner, part, Cause::Edit);
        self.changing(owner).set_order(part, order);
    }

    /// Gives a type another name. The entries that name it are the caller's to change.
    pub(crate) fn rename_type(&mut self, id: TypeId, new: &str) -> Result<()> {
        // Removals are written after renames.
        if self.settled_after.get(new) == Some(&usize::MAX) {
            return Err(must_wait());
        }

        let old = std::mem::replace(&mut self.changing(id).name, new.to_owned());
        self.interference.note_type_rename(&old);
        self.ids.insert(old.clone(), None);
        self.ids.insert(new.to_owned(), Some(id));
        self.freed_names.remove(new);
        self.freed_names.insert(old.clone());

        let rounds = [old.as_str(), new].map(|name| self.settled_after.get(name).copied());
        let round = rounds.into_iter().flatten().max().unwrap_or(0);
        if round == self.type_renames.len() {
            self.type_renames.push(Vec::new());
        }
        self.settled_after.insert(old.clone(), round + 1);
        self.settled_after.insert(new.to_owned(), round + 1);
        self.type_renames[round].push(TypeRename { old, new: new.to_owned() });
        Ok(())
    }

    /// The code besides its declaration that would go with a type. It refuses if code that is no entry
    /// names the type.
    pub(crate) fn code_of_type(&mut self, id: TypeId) -> Result<Vec<Location>> {
        let going = self.written_uses(id);
        let workspace = &*self.workspace;
        workspace.format.code_of_type(&workspace.files, &self.written(id).name, &going)
    }

    /// Removes a type. The entries that name it are the caller's to remove.
    pub(crate) fn remove_type(&mut self, id: TypeId) {
        for entry in self.types[&id].base.all_entries().filter(|entry| entry.is_indirect) {
            self.interference.note_change(entry, &entry.chain, None);
        }

        let removed = self.changing(id);
        removed.is_removed = true;
        let name = removed.name.clone();

        self.interference.note_type_going(&name);
        self.ids.insert(name.clone(), None);
        self.freed_names.insert(name.clone());
        self.settled_after.insert(name.clone(), usize::MAX);
        self.type_removals.push(name);
    }

    fn note_change(&mut self, id: EntryId, new: Option<&Chain>, cause: Cause) {
        self.note_list_change(id.owner, id.part, cause);

        let owner = &self.types[&id.owner];
        if cause != Cause::TypeName
            && let Some(written) = owner.written_entry(id)
            && let Some(current) = owner.entry(id)
        {
            self.interference.note_change(written, &current.chain, new);
        }
    }

    fn changing(&mut self, id: TypeId) -> &mut DraftType {
        let changing = self.types.get_mut(&id).expect("an id comes from a type that was read");
        if !std::mem::replace(&mut changing.is_changed, true) {
            self.changed_types.push(id);
        }
        changing
    }

    fn index(&mut self, id: EntryId) {
        if let Some(references) = &mut self.references
            && let Some(entry) = self.types[&id.owner].entry(id)
        {
            references.add_entry(entry);
        }
    }

    /// Where the files have the calls of the entries that name a type, and for which `is_wanted` holds.
    fn written_uses(&mut self, id: TypeId) -> Vec<Location> {
        let name = self.written(id).name.clone();
        let candidates: Vec<EntryId> = match self.sight {
            Sight::Whole => self.types.values().flat_map(DraftType::written_ids).collect(),
            Sight::Surroundings => self.references().naming(&name).to_vec(),
        };

        let mut uses = Vec::new();
        for candidate in candidates.into_iter().filter(|candidate| candidate.owner != id) {
            let Some(entry) = self.types[&candidate.owner].written_entry(candidate) else {
                continue;
            };
            if entry.chain.named_types().any(|named| named == name) {
                let calls = entry
                    .source_map
                    .iter()
                    .filter(|(piece, _)| matches!(piece, Piece::Head | Piece::Call(_)));
                uses.extend(calls.map(|(_, location)| location.clone()));
            }
        }
        uses
    }
}

/// The error of an edit that needs the ones before it written first. The engine then makes it by
/// itself, so users never see this.
pub(crate) fn must_wait() -> Error {
    Error::new("this edit cannot be made together with the ones before it")
}
