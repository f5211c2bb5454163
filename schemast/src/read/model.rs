//! All the types of a directory, read together.

use std::collections::HashSet;

use super::{Entry, Merged, Reading, read_all};
use crate::Diagnostic;
use crate::files::Files;

pub(crate) struct Model<'a> {
    /// In the order of their names. Of two with one name, the first.
    pub(crate) readings: Vec<Reading<'a>>,
    /// The faults of whole files, and of names that are declared twice.
    pub(crate) faults: Vec<Diagnostic>,
}

/// Tells the entries of one [`Model`] apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct EntryId(usize);

/// What to leave out of a [`Model`], to see how it would fare without.
#[derive(Default, Clone)]
pub(crate) struct Omissions {
    pub(crate) types: HashSet<String>,
    pub(crate) entries: HashSet<EntryId>,
}

impl Entry<'_> {
    pub(crate) fn id(&self) -> EntryId {
        EntryId(std::ptr::from_ref(self).addr())
    }
}

impl<'a> Model<'a> {
    pub(crate) fn of(files: &'a Files) -> Model<'a> {
        let (mut readings, mut faults) = read_all(files);
        readings.dedup_by(|second, first| {
            let is_same = second.name() == first.name();
            faults.extend(is_same.then(|| second.declaration.duplicate_of(&first.declaration)));
            is_same
        });
        Model { readings, faults }
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Reading<'a>> {
        let at = self.readings.binary_search_by(|reading| reading.name().cmp(name)).ok()?;
        Some(&self.readings[at])
    }

    pub(crate) fn merged<'r>(&'r self, reading: &'r Reading<'a>) -> Merged<'r, 'a> {
        Merged::new(reading, |name| self.get(name), |_| true)
    }
}
