//! Fields and edges that were imported, and then removed here. Their own records go with them, so the
//! record of their type gets a token, such as `deleted=2#3fa21c`: the number, and a digest of the record.

use rustc_hash::FxHashSet;
use schemast_base::Result;
use schemast_model::{EntryId, Model};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::proto;
use schemast_vocabulary::settings::ProtoSettings;
use schemast_vocabulary::signature::{Head, Method, Part};

use super::found::{Claim, FoundEntry};
use super::matching::EntryMatch;
use super::record::{REMOVED, Record, token};
use crate::draft::{Cause, Draft};

/// An entry of the source that was removed here.
pub(super) struct RemovedEntry {
    /// For the record of this import.
    pub(super) token: String,
    /// Whether the source has changed it since it was removed, or since the last import.
    pub(super) has_changed: bool,
}

impl RemovedEntry {
    /// `last_record` is that of the type.
    pub(super) fn of(
        entry: &EntryMatch<'_>,
        found: &FoundEntry,
        last_record: Option<&Record>,
    ) -> Option<RemovedEntry> {
        let Claim::Changes { record, .. } = &found.claim else { return None };
        if entry.existing.is_some() {
            return None;
        }
        let number = entry.outline.number?;
        let last_token = last_record?.token_with_prefix(&format!("{REMOVED}={number}#"))?;

        let token = token_of(number, record);
        Some(RemovedEntry { has_changed: token != last_token, token })
    }
}

/// Notes in the records of their types which of the entries that go were imported.
pub(crate) fn record_removals(
    draft: &mut Draft<'_>,
    model: &Model,
    removed: &FxHashSet<EntryId>,
) -> Result<()> {
    for owner in model.declarations() {
        let members = owner.entries(Part::Field).iter().chain(owner.entries(Part::Edge));
        let tokens: Vec<String> = members
            .filter(|entry| removed.contains(&entry.id))
            .filter_map(|entry| token_of_entry(&entry.chain))
            .collect();
        if tokens.is_empty() {
            continue;
        }

        let with_message = draft.namesakes(owner.id, &[proto::message().0], &[])?;
        let Some(declaration) = with_message.get(&owner.name) else { continue };
        let mut annotations = declaration.entries(Part::Annotation).iter();
        if let Some(message) = annotations.rfind(|entry| entry.chain.head == Head::ProtoMessage)
            && let Some(text) = message.chain.text_of(Method::Imported)
        {
            let mut record = Record::parse_type(text);
            for token in tokens {
                record.push(token);
            }
            let mut chain = message.chain.clone();
            for call in chain.calls.iter_mut().filter(|call| call.method == Method::Imported) {
                call.args = vec![Arg::text(record.to_string())];
            }
            draft.set(message.id, chain, Cause::Edit);
        }
    }
    Ok(())
}

/// `None` unless it was imported.
fn token_of_entry(entry: &Chain) -> Option<String> {
    let field = ProtoSettings::of(entry.annotations()).field?;
    Some(token_of(field.number?, &Record::parse_entry(field.imported?)))
}

fn token_of(number: i64, record: &Record) -> String {
    token(&format!("{REMOVED}={number}"), &record.to_string())
}
