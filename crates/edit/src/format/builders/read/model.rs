//! All the types of a directory, read together.

use std::collections::HashSet;

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Error, Result, Severity, workers};
use schemast_source::files::Files;
use schemast_source::resolve::ScopeRef;

use super::declaration::read_all;
use super::{EntryId, Merged, Reading};

pub(crate) struct Model<'a> {
    /// In the order of their names. Of two with one name, the first.
    pub(crate) readings: Vec<Reading<'a>>,
    /// The faults of whole files, and of names that are declared twice.
    pub(crate) faults: Vec<Diagnostic>,
}

/// What to leave out of a [`Model`], to see how it would fare without.
#[derive(Default, Clone)]
pub(crate) struct Omissions {
    pub(crate) types: HashSet<String>,
    pub(crate) entries: HashSet<EntryId>,
}

impl<'a> Model<'a> {
    pub(crate) fn of(files: &'a Files) -> Model<'a> {
        let (readings, faults) = read_all(files, &files.all().collect::<Vec<_>>());
        Model::new(readings, faults)
    }

    /// The model after an edit that led to `files`. A file is read again if it has a type with code
    /// that the edit touched, or for which `is_stale` holds. The faults of other files are left out.
    pub(crate) fn after_edit(
        self,
        files: &'a Files,
        is_stale: impl Fn(&Reading<'a>) -> bool + Sync,
    ) -> Model<'a> {
        let stays = |place: ScopeRef<'_>| {
            files.get(&place.file.name).is_some_and(|now| std::ptr::eq(&**now, place.file))
        };
        let is_sound = workers::map(&self.readings, |reading| {
            let (own, entries) = (reading.declaration.place, reading.all_entries());
            let written = entries.flat_map(|entry| entry.calls.iter().chain([&entry.head]));
            let mut others = written
                .map(|own| own.provenance.place)
                .filter(|place| !std::ptr::eq(place.file, own.file));
            stays(own) && others.all(stays) && !is_stale(reading)
        });
        let file_of = |reading: &Reading<'a>| reading.declaration.place.file.name.as_str();
        let mut kept: FxHashMap<&str, bool> = FxHashMap::default();
        for (reading, is_sound) in self.readings.iter().zip(is_sound) {
            *kept.entry(file_of(reading)).or_insert(true) &= is_sound;
        }
        let again = files.all().filter(|file| kept.get(file.name.as_str()) != Some(&true));
        let (fresh, faults) = read_all(files, &again.collect::<Vec<_>>());
        let mut readings = self.readings;
        readings.retain(|reading| kept[file_of(reading)]);
        readings.extend(fresh);
        Model::new(readings, faults)
    }

    fn new(mut readings: Vec<Reading<'a>>, mut faults: Vec<Diagnostic>) -> Model<'a> {
        readings.sort_by_cached_key(|reading| reading.declaration.name.clone());
        readings.dedup_by(|second, first| {
            let is_same = second.name() == first.name();
            faults.extend(is_same.then(|| second.declaration.duplicate_of(&first.declaration)));
            is_same
        });
        Model { readings, faults }
    }

    /// Refuses one in which a file does not parse, or a name is declared twice.
    pub(crate) fn whole(self) -> Result<Model<'a>> {
        let errors = self.faults.iter().filter(|fault| fault.severity() == Severity::Error);
        Error::unless_empty(errors.cloned().collect()).map(|()| self)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Reading<'a>> {
        let at = self.readings.binary_search_by(|reading| reading.name().cmp(name)).ok()?;
        Some(&self.readings[at])
    }

    pub(crate) fn merged<'r>(&'r self, reading: &'r Reading<'a>) -> Merged<'r, 'a> {
        Merged::new(reading, |name| self.get(name), |_| true)
    }
}
