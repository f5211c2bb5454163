//! Matching the entries of a source that numbers them.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Result, codes};
use schemast_model::Definition;

use super::existing::{ExistingEntry, Giver};
use super::matching::{EntryMatch, SortedEntries};
use super::outline::{EntryKind, EntryOutline, Numbering};
use super::pairing::Pairing;

/// `name_2`, or the first such name that is free. `None` if `name` itself is free.
pub fn numbered_name(name: &str, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    if !is_taken(name) {
        return None;
    }
    (2..).map(|number| format!("{name}_{number}")).find(|candidate| !is_taken(candidate))
}

/// Gives each entry its mark, and adds the implicit `id` if that has a number.
pub(super) fn read_marks(
    definition: &Definition,
    entries: &mut Vec<ExistingEntry<'_>>,
    numbering: Numbering,
) {
    for entry in entries.iter_mut() {
        entry.mark = (numbering.mark_of)(definition, entry);
    }

    if entries.iter().all(|entry| entry.name != "id") {
        let mut id = ExistingEntry::implicit_id();
        id.mark = (numbering.mark_of)(definition, &id);
        if id.mark.number.is_some() {
            entries.push(id);
        }
    }
}

pub(super) fn sort_entries<'a>(
    type_name: &str,
    outlines: Vec<EntryOutline<'a>>,
    present: Vec<ExistingEntry<'a>>,
    numbering: Numbering,
) -> Result<SortedEntries<'a>> {
    let partners = pair(&outlines, &present);
    let mut sorted = SortedEntries::new(outlines, present, partners);
    (sorted.gone, sorted.others) = sorted.others.into_iter().partition(may_be_removed);

    let mut holders = FxHashMap::default();
    for other in &sorted.others {
        if let Some(number) = other.mark.number {
            holders.entry(number).or_insert(other.name);
        }
    }
    for entry in &mut sorted.matched {
        expect_free_number(&entry.outline, &holders)?;
        if let Some(replaced) = take_if_of_other_kind(type_name, entry)? {
            sorted.gone.push(replaced);
        }
    }

    choose_names(&mut sorted, numbering);
    Ok(sorted)
}

fn may_be_removed(entry: &ExistingEntry<'_>) -> bool {
    entry.was_imported() && entry.giver == Giver::Itself
}

fn pair(outlines: &[EntryOutline<'_>], present: &[ExistingEntry<'_>]) -> Vec<Option<usize>> {
    let mut pairing = Pairing::new(outlines.len(), present.len());
    pairing.pair_by(
        |position| outlines[position].number,
        |position| present[position].mark.number.filter(|_| present[position].was_imported()),
    );

    // A number that no import gave counts only together with a name.
    let numbered_source_name = |position: usize| {
        let outline = &outlines[position];
        Some((outline.number?, outline.source_name.as_str()))
    };
    pairing.pair_by(numbered_source_name, |position| {
        let mark = &present[position].mark;
        Some((mark.number?, mark.source_name.as_str()))
    });
    pairing.pair_by(
        |position| Some((outlines[position].number?, outlines[position].name.as_str())),
        |position| Some((present[position].mark.number?, present[position].name)),
    );
    pairing.pair_by(numbered_source_name, |position| {
        Some((present[position].mark.number?, present[position].names().first?))
    });

    // These were added by hand before the source had them, or have another number there now.
    pairing.pair_by(
        |position| Some(outlines[position].source_name.as_str()),
        |position| Some(present[position].mark.source_name.as_str()),
    );
    pairing.pair_by(
        |position| Some(outlines[position].name.as_str()),
        |position| Some(present[position].name),
    );
    pairing.partners
}

/// `holders` has the names of the entries that stay without being in the source, by their numbers.
fn expect_free_number(outline: &EntryOutline<'_>, holders: &FxHashMap<i64, &str>) -> Result<()> {
    let Some((number, holder)) = outline.number.and_then(|number| holders.get_key_value(&number))
    else {
        return Ok(());
    };
    let message = format!("the number {number} is that of `{holder}` in the schema");
    let help = "that one did not come from this file; give one of the two another number, or the same name if they are one field";
    let fault = Diagnostic::error(codes::NUMBER_TAKEN, message).with_help(help);
    Err(fault.at(outline.origin.location()).into())
}

/// A field that has become an edge, or the reverse, is removed and added anew.
fn take_if_of_other_kind<'a>(
    type_name: &str,
    entry: &mut EntryMatch<'a>,
) -> Result<Option<ExistingEntry<'a>>> {
    let Some(existing) = entry.existing.take_if(|existing| existing.kind() != entry.outline.kind)
    else {
        return Ok(None);
    };
    if existing.was_imported() {
        return Ok(Some(existing));
    }

    let kind = match existing.kind() {
        EntryKind::Field => "a field",
        EntryKind::Edge => "an edge",
    };
    let message = format!(
        "`{type_name}.{}` is {kind} that was written by hand, and this is not",
        existing.name
    );
    let fault = Diagnostic::error(codes::NAME_TAKEN, message).with_help("rename one of them");
    Err(fault.at(entry.outline.origin.location()).into())
}

/// New entries, and those that the source renamed, get the names that it asks for where those are free.
fn choose_names(sorted: &mut SortedEntries<'_>, numbering: Numbering) {
    let mut taken: FxHashSet<String> = FxHashSet::default();
    for entry in sorted.matched.iter().filter(|entry| keeps_name(entry, numbering)) {
        taken.insert(entry.name.clone());
    }
    for other in &sorted.others {
        taken.insert(other.name.to_owned());
    }

    for entry in sorted.matched.iter_mut().filter(|entry| !keeps_name(entry, numbering)) {
        let wanted = &entry.outline.name;
        entry.name =
            numbered_name(wanted, |name| taken.contains(name)).unwrap_or_else(|| wanted.clone());
        taken.insert(entry.name.clone());
    }
}

fn keeps_name(entry: &EntryMatch<'_>, numbering: Numbering) -> bool {
    let Some(existing) = &entry.existing else { return false };
    let recorded_name = existing.mark.record.source_name();
    existing.giver != Giver::Itself
        || recorded_name.is_none_or(|name| name == entry.outline.source_name)
        || is_renamed_on_both_sides(entry, numbering)
}

/// Whether the source has renamed an entry that was given yet another name by hand.
pub(super) fn is_renamed_on_both_sides(entry: &EntryMatch<'_>, numbering: Numbering) -> bool {
    let Some(existing) = &entry.existing else { return false };
    let Some(recorded_name) = existing.mark.record.source_name() else { return false };
    if recorded_name == entry.outline.source_name || existing.name == entry.outline.name {
        return false;
    }

    // The import numbers a name that is taken.
    let unnumbered = match existing.name.rsplit_once('_') {
        Some((stem, number)) if number.parse::<u32>().is_ok() => stem,
        _ => existing.name,
    };
    ![existing.name, unnumbered].iter().any(|name| (numbering.is_name_for)(name, recorded_name))
}
