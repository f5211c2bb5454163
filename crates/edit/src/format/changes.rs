//! A change in meaning, as a format is asked to write it.

use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;

/// All that one or more edits come to. It is to be made in the order of the fields, so the later ones
/// call types by their new names.
#[derive(Default)]
pub(crate) struct Changes {
    /// In rounds. The renames of one round share no name, so they can be made at once.
    pub(crate) type_renames: Vec<Vec<TypeRename>>,
    /// Those of one type are next to each other, in the order of their parts.
    pub(crate) lists: Vec<ListChange>,
    /// The name of a type, and its doc comment. An empty one takes the comment away.
    pub(crate) comments: Vec<(String, String)>,
    /// The names of the types that go.
    pub(crate) type_removals: Vec<String>,
}

pub(crate) struct TypeRename {
    pub(crate) old: String,
    pub(crate) new: String,
}

/// What is to become of one list of one type.
pub(crate) struct ListChange {
    pub(crate) type_name: String,
    pub(crate) part: Part,
    /// The entries that change, by their positions in the list as it was read, in order.
    pub(crate) altered: Vec<(usize, EntryChange, Reach)>,
    /// The entries that go after those that are there.
    pub(crate) added: Vec<Chain>,
    /// All entries in the order that they are to have, if that matters.
    pub(crate) order: Option<Vec<Chain>>,
    /// Whether a rename takes the last entry away. What holds the list may then go too, since a rename
    /// and its reverse should leave no trace.
    pub(crate) is_emptied_by_rename: bool,
}

pub(crate) enum EntryChange {
    /// `old` is its meaning before any of the changes. The code that `new` shares with that stays as it is
    /// written, even if a rename of a type has changed it since.
    Become {
        old: Chain,
        new: Chain,
    },
    Remove,
}

/// Whether a change may touch code that also makes other entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    OneEntry,
    /// All entries that share the code change alike, as in a rename.
    AllWhoShare,
}
