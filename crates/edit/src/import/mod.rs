//! The merge that every import uses. It decides what an import does to the types that exist.
//!
//! An importer reads its *source* and describes what it found. It makes no edit itself.
//!
//! 1. [`Existing`] reads the types of the directory.
//! 2. The importer gives a [`TypeOutline`] of each type that it found, and a [`Recognition`]. From
//!    these, [`Matches`] works out which type or entry each one is, and what it is called here.
//! 3. The importer describes each type as a [`FoundType`], in the names of the source. The [`Claim`] of
//!    an entry says how much say the source has over one that exists.
//! 4. [`Edits`] follows the renames that were made by hand, keeps edits by hand, leaves alone what
//!    mixins give, and makes the rest. It warns of each setting that it overwrites without a record.
//!
//! An importer whose description does not depend on the matches takes all steps with [`merge`], or
//! with [`merge_whole`] if it describes all that its source has.

mod by_number;
mod contrast;
mod edits;
mod entries;
mod existing;
mod found;
mod matching;
mod outline;
mod pairing;
mod record;
mod references;
mod removed;
mod three_way;
mod types;
mod whole;
mod whole_type;

use schemast_base::Result;

pub use self::by_number::numbered_name;
pub use self::edits::Edits;
pub use self::existing::{Existing, ExistingEntry, Giver};
pub use self::found::{
    Claim, FoundAnnotation, FoundEntry, FoundType, RecordedAnnotation, Remark, ValueChanges,
};
pub use self::matching::{EntryMatch, Matches, TypeMatch};
pub use self::outline::{
    EntryKind, EntryOutline, Mark, Numbering, Origin, Recognition, TypeOutline,
};
pub use self::pairing::{KnownAs, Precedence, recognise};
pub use self::record::{Record, token};
pub(crate) use self::removed::record_removals;
pub use self::whole::WholeSource;
use crate::Context;

/// Merges types that are recognised by their names. Nothing is removed.
pub fn merge(
    context: &mut Context,
    existing: &Existing,
    found: Vec<(String, FoundType)>,
    recognition: Recognition,
) -> Result<()> {
    let (matches, found_types) = match_types(existing, found, recognition)?;
    Edits::plan(&matches, found_types)?.apply(context)
}

/// Merges the whole model of a source, and warns of all in which the types differ from it afterwards.
pub fn merge_whole(
    context: &mut Context,
    found: Vec<(String, FoundType)>,
    source: WholeSource,
) -> Result<()> {
    let existing = Existing::read(context)?;
    let (matches, found_types) = match_types(&existing, found, Recognition::ByName)?;

    let mut edits = Edits::plan_for(&matches, found_types, Some(source))?;
    whole::report_other_types(&matches, &mut edits);
    edits.apply(context)
}

fn match_types(
    existing: &Existing,
    found: Vec<(String, FoundType)>,
    recognition: Recognition,
) -> Result<(Matches<'_>, Vec<FoundType>)> {
    let outlines = found.iter().map(|(name, found_type)| found_type.outline(name)).collect();
    let matches = Matches::of(existing, outlines, recognition)?;
    Ok((matches, found.into_iter().map(|(_, found_type)| found_type).collect()))
}
