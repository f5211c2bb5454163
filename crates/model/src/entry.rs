//! One item of a type's lists: what it means, and where it is written.

use std::sync::atomic::{AtomicU64, Ordering};

use schemast_base::{Diagnostic, Location};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Method, Part};

/// Tells one reading of a type from every other. It stays the same when the type is renamed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u64);

impl TypeId {
    /// An id that nothing has yet. Files are read on several threads, so the order of ids means nothing.
    pub fn fresh() -> TypeId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        TypeId(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Tells an entry from every other. It stays the same when the entry changes, or others go.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntryId {
    /// The type that has the entry in its own list.
    pub owner: TypeId,
    /// The list.
    pub part: Part,
    /// Its position in the list as that was read. Entries that an edit adds are numbered on from there.
    pub position: usize,
}

/// A mixin that is taken in, a field, an edge, an index or an annotation.
#[derive(Debug, Clone)]
pub struct Entry {
    /// Its identity.
    pub id: EntryId,
    /// Its meaning.
    pub chain: Chain,
    /// Where its name is written, or its start if it has no name.
    pub location: Location,
    /// Where its pieces are written. A format lists those that it can point at.
    pub source_map: Vec<(Piece, Location)>,
    /// Its modifiers and arguments that could not be read.
    pub opaque: Vec<Diagnostic>,
    /// Whether a value of it comes from other code, such as a constant.
    pub is_indirect: bool,
}

/// A piece of an entry that a message can point at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece {
    /// What starts the entry. Entries that have the same place for it are made by the same code.
    Head,
    /// The argument of the head at this position.
    HeadArgument(usize),
    /// The call at this position of the chain.
    Call(usize),
    /// The position of a call, and of one of its arguments.
    CallArgument(usize, usize),
    /// This text, as an item of a list.
    ListItem(String),
}

impl Entry {
    /// The list that it belongs in.
    pub fn part(&self) -> Part {
        self.id.part
    }

    /// The same entry with another meaning. Its calls are no longer those that are written.
    pub fn with_chain(&self, chain: Chain) -> Entry {
        let mut source_map = self.source_map.clone();
        source_map.retain(|(piece, _)| !matches!(piece, Piece::Call(_) | Piece::CallArgument(..)));
        Entry {
            id: self.id,
            chain,
            location: self.location.clone(),
            source_map,
            opaque: self.opaque.clone(),
            is_indirect: self.is_indirect,
        }
    }

    /// Where `piece` is written, or else where the entry is.
    pub fn locate(&self, piece: &Piece) -> Location {
        let found = self.source_map.iter().find(|(listed, _)| listed == piece);
        found.map_or(&self.location, |(_, location)| location).clone()
    }

    /// Where `method` is last called, or else where the entry is.
    pub fn locate_call(&self, method: Method) -> Location {
        match self.last_call_of(method) {
            Some(call) => self.locate(&Piece::Call(call)),
            None => self.location.clone(),
        }
    }

    /// Where the last call of `method` has an argument, or else where the entry is.
    pub fn locate_argument(&self, method: Method, argument: usize) -> Location {
        match self.last_call_of(method) {
            Some(call) => self.locate(&Piece::CallArgument(call, argument)),
            None => self.location.clone(),
        }
    }

    /// Where `text` stands in a list among its arguments, or else where the entry is.
    pub fn locate_list_item(&self, text: &str) -> Location {
        self.locate(&Piece::ListItem(text.to_owned()))
    }

    fn last_call_of(&self, method: Method) -> Option<usize> {
        self.chain.calls.iter().rposition(|call| call.method == method)
    }
}
