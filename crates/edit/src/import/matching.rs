//! Which type or entry each one of the source is, and what it is to be called here.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Error, Result, codes};
use schemast_model::Definition;

use super::by_number;
use super::existing::{Existing, ExistingEntry, names_of_type};
use super::outline::{EntryOutline, Origin, Recognition, TypeOutline};
use super::pairing::{KnownAs, Pairing, Precedence, recognise};

/// The types of a source, each with the one that it is here.
#[derive(Debug)]
pub struct Matches<'a> {
    pub(super) existing: &'a Existing,
    pub(super) recognition: Recognition,
    types: Vec<TypeMatch<'a>>,
    /// By the names of the outlines.
    positions: FxHashMap<String, usize>,
}

/// A type of the source, and the one that it is here.
#[derive(Debug)]
pub struct TypeMatch<'a> {
    /// What it is called after the import.
    pub name: String,
    /// `None` if it is new.
    pub existing: Option<&'a Definition>,
    /// In the order of the outline.
    pub entries: Vec<EntryMatch<'a>>,
    /// The entries that are to be removed: they were imported, and the source no longer has them.
    pub gone: Vec<ExistingEntry<'a>>,
    /// The entries that the source does not list for this type, and that stay.
    pub(super) others: Vec<ExistingEntry<'a>>,
    pub(super) source_name: String,
    pub(super) origin: Origin<'a>,
    /// The positions of `entries`, by their names in the source.
    positions: FxHashMap<String, usize>,
    /// The current names of `others`, by their first names. The source may know them from a mixin.
    renamed_others: FxHashMap<&'a str, &'a str>,
}

/// An entry of the source, and the one that it is here.
#[derive(Debug)]
pub struct EntryMatch<'a> {
    /// What it is called after the import.
    pub name: String,
    /// `None` if it is new.
    pub existing: Option<ExistingEntry<'a>>,
    pub(super) outline: EntryOutline<'a>,
}

/// What becomes of the entries of one type. The parts are those of a [`TypeMatch`].
pub(super) struct SortedEntries<'a> {
    pub(super) matched: Vec<EntryMatch<'a>>,
    pub(super) gone: Vec<ExistingEntry<'a>>,
    pub(super) others: Vec<ExistingEntry<'a>>,
}

impl<'a> Matches<'a> {
    /// Refuses where something of the source needs a name or a number that something else has here.
    pub fn of(
        existing: &'a Existing,
        outlines: Vec<TypeOutline<'a>>,
        recognition: Recognition,
    ) -> Result<Self> {
        let definitions = match recognition {
            Recognition::ByName => types_by_name(existing, &outlines)?,
            Recognition::AsNamed | Recognition::ByNumber(_) => outlines
                .iter()
                .map(|outline| existing.get(outline.renames.as_ref().unwrap_or(&outline.name)))
                .collect(),
        };

        let mut positions = FxHashMap::default();
        let mut types = Vec::new();
        for (outline, definition) in outlines.into_iter().zip(definitions) {
            positions.insert(outline.name.clone(), types.len());
            types.push(TypeMatch::of(existing, outline, definition, recognition));
        }
        Ok(Matches { existing, recognition, types: Error::collect(types)?, positions })
    }

    /// In the order of the outlines.
    pub fn types(&self) -> &[TypeMatch<'a>] {
        &self.types
    }

    /// The type that edges of the source call `name`.
    pub(super) fn get(&self, name: &str) -> Option<&TypeMatch<'a>> {
        self.positions.get(name).map(|&position| &self.types[position])
    }
}

fn types_by_name<'a>(
    existing: &'a Existing,
    outlines: &[TypeOutline<'a>],
) -> Result<Vec<Option<&'a Definition>>> {
    let definitions = existing.definitions();
    let source_names: Vec<&str> = outlines.iter().map(|outline| outline.name.as_str()).collect();
    let known: Vec<KnownAs<'_>> = definitions.iter().map(names_of_type).collect();

    let partners = recognise_or_refuse(&source_names, &known, "")?;
    Ok(partners.into_iter().map(|partner| partner.map(|position| &definitions[position])).collect())
}

/// Recognises by first names. Refuses a new item of the source whose name another was given here, since
/// the two would become one. `prefix` is the path of their owner, with its dot.
pub(super) fn recognise_or_refuse(
    source_names: &[&str],
    known: &[KnownAs<'_>],
    prefix: &str,
) -> Result<Vec<Option<usize>>> {
    let partners = recognise(source_names, known, Precedence::FirstName);
    let first_names: FxHashMap<&str, &str> =
        known.iter().filter_map(|names| Some((names.current, names.first?))).collect();

    let mut recognised = FxHashSet::default();
    for (&name, partner) in source_names.iter().zip(&partners) {
        if partner.is_some() {
            recognised.insert(name);
        } else if !recognised.contains(name)
            && let Some(first) = first_names.get(name)
        {
            let message =
                format!("`{prefix}{first}` was renamed to `{name}` here, and the import has both");
            let help = format!(
                "rename `{prefix}{name}` again or, if it is the `{name}` of the import, delete the record of its rename"
            );
            return Err(Diagnostic::error(codes::NAME_TAKEN, message).with_help(help).into());
        }
    }
    Ok(partners)
}

impl<'a> TypeMatch<'a> {
    fn of(
        existing: &'a Existing,
        outline: TypeOutline<'a>,
        definition: Option<&'a Definition>,
        recognition: Recognition,
    ) -> Result<Self> {
        let name = match definition {
            Some(definition) if outline.renames.is_none() => definition.name.clone(),
            _ => outline.name,
        };
        let mut present = Vec::new();
        if let Some(definition) = definition {
            present = existing.entries_of(definition);
        }

        let sorted = match recognition {
            Recognition::ByName => entries_by_name(&name, outline.entries, present)?,
            Recognition::AsNamed => entries_as_named(outline.entries, present),
            Recognition::ByNumber(numbering) => {
                if let Some(definition) = definition {
                    by_number::read_marks(definition, &mut present, numbering);
                }
                by_number::sort_entries(&name, outline.entries, present, numbering)?
            }
        };

        let mut positions = FxHashMap::default();
        for (position, entry) in sorted.matched.iter().enumerate() {
            positions.entry(entry.outline.source_name.clone()).or_insert(position);
        }
        let mut renamed_others = FxHashMap::default();
        if matches!(recognition, Recognition::ByName) {
            for names in sorted.others.iter().map(ExistingEntry::names) {
                if let Some(first) = names.first {
                    renamed_others.entry(first).or_insert(names.current);
                }
            }
        }

        Ok(TypeMatch {
            name,
            existing: definition,
            entries: sorted.matched,
            gone: sorted.gone,
            others: sorted.others,
            source_name: outline.source_name,
            origin: outline.origin,
            positions,
            renamed_others,
        })
    }

    /// The entry that the source calls so.
    pub fn entry(&self, source_name: &str) -> Option<&EntryMatch<'a>> {
        self.positions.get(source_name).map(|&position| &self.entries[position])
    }

    /// What an entry is called after the import, given what the source calls it.
    pub(super) fn name_here<'n>(&'n self, source_name: &'n str) -> &'n str {
        match self.entry(source_name) {
            Some(entry) => &entry.name,
            None => self.renamed_others.get(source_name).copied().unwrap_or(source_name),
        }
    }

    /// Whether the entry that the source calls so was there before the import.
    pub(super) fn had_entry(&self, source_name: &str) -> bool {
        match self.entry(source_name) {
            Some(entry) => entry.existing.is_some(),
            None => {
                let name = self.name_here(source_name);
                self.others.iter().any(|other| other.name == name)
            }
        }
    }
}

impl EntryMatch<'_> {
    /// Whether it keeps another name than the one that the source asks for.
    pub(super) fn is_renamed_here(&self) -> bool {
        self.name != self.outline.name
    }
}

fn entries_by_name<'a>(
    type_name: &str,
    outlines: Vec<EntryOutline<'a>>,
    present: Vec<ExistingEntry<'a>>,
) -> Result<SortedEntries<'a>> {
    let source_names: Vec<&str> = outlines.iter().map(|outline| outline.name.as_str()).collect();
    let known: Vec<KnownAs<'_>> = present.iter().map(ExistingEntry::names).collect();
    let partners = recognise_or_refuse(&source_names, &known, &format!("{type_name}."))?;
    Ok(SortedEntries::new(outlines, present, partners))
}

fn entries_as_named<'a>(
    outlines: Vec<EntryOutline<'a>>,
    present: Vec<ExistingEntry<'a>>,
) -> SortedEntries<'a> {
    let mut pairing = Pairing::new(outlines.len(), present.len());
    pairing.pair_by(
        |position| Some(outlines[position].name.as_str()),
        |position| Some(present[position].name),
    );
    SortedEntries::new(outlines, present, pairing.partners)
}

impl<'a> SortedEntries<'a> {
    /// Entries that exist keep their names, and none is gone.
    pub(super) fn new(
        outlines: Vec<EntryOutline<'a>>,
        present: Vec<ExistingEntry<'a>>,
        partners: Vec<Option<usize>>,
    ) -> Self {
        let mut unclaimed: Vec<Option<ExistingEntry<'a>>> = present.into_iter().map(Some).collect();
        let mut matched = Vec::new();
        for (outline, partner) in outlines.into_iter().zip(partners) {
            let existing = partner.and_then(|position| unclaimed[position].take());
            let name = existing.as_ref().map_or(outline.name.as_str(), |entry| entry.name);
            matched.push(EntryMatch { name: name.to_owned(), existing, outline });
        }
        SortedEntries {
            matched,
            gone: Vec::new(),
            others: unclaimed.into_iter().flatten().collect(),
        }
    }
}
