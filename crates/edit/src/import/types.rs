//! The edits for one type: its name, comment, mixins, indexes, annotations and remarks.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::{Diagnostic, Result, codes};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::{Annotation, Index, Placeholder, mixin};

use super::contrast::Contrast;
use super::edits::{Edits, Phase};
use super::found::{FoundAnnotation, FoundType, RecordedAnnotation, Remark};
use super::matching::{Matches, TypeMatch};
use super::outline::{Origin, Recognition};
use super::record::{Record, comment_token, index_token, token};
use super::references::References;
use super::removed::RemovedEntry;
use super::three_way::{Decision, decide};
use super::whole::{WholeSource, upserted};
use crate::mutators::merge::counterpart;
use crate::{Remove, Rename, UpsertSchema};

/// Collects the edits for one type.
pub(super) struct TypePlanner<'p, 'a> {
    pub(super) edits: &'p mut Edits<'a>,
    pub(super) matches: &'p Matches<'a>,
    pub(super) matched: &'p TypeMatch<'a>,
    pub(super) references: References<'p, 'a>,
    pub(super) whole_source: Option<WholeSource>,
    /// `None` while there is nothing to set.
    upsert: Option<UpsertSchema>,
}

pub(super) fn plan<'a>(
    edits: &mut Edits<'a>,
    matches: &Matches<'a>,
    matched: &TypeMatch<'a>,
    mut found: FoundType,
    whole_source: Option<WholeSource>,
) -> Result<()> {
    let references = References::new(matches, matched, &found.entries)?;
    let mut planner =
        TypePlanner { edits, matches, matched, references, whole_source, upsert: None };
    if let Some(source) = whole_source {
        planner.compare_whole_type(source, &mut found);
    }
    let last_record = found.last_record.as_ref();

    planner.create_or_rename(found.is_mixin, last_record);
    planner.add_mixins(&found.mixins);
    if let Recognition::ByNumber(numbering) = matches.recognition {
        planner.remove_gone_entries(numbering);
    }
    planner.merge_entries(found.entries, last_record);
    planner.merge_indexes(found.indexes, last_record);
    planner.merge_comment(found.comment, last_record);
    for annotation in found.annotations {
        match annotation {
            FoundAnnotation::Set(annotation) => planner.set_annotation(annotation, last_record),
            FoundAnnotation::Recorded(recorded) => planner.merge_annotation(recorded, last_record),
        }
    }
    planner.add_remarks(found.remarks);

    if let Some(upsert) = planner.upsert {
        edits.push_upsert(&matched.origin, upsert);
    }
    edits.notices.extend(found.notices);
    Ok(())
}

impl TypeMatch<'_> {
    /// Adds to the record of the type the tokens of the indexes and the comment that the source has, and
    /// of its entries that were removed here.
    pub fn add_tokens(&self, found: &FoundType, record: &mut Record) {
        for index in &found.indexes {
            for token in self.tokens_of_index(index) {
                record.push(token);
            }
        }
        if let Some(comment) = &found.comment {
            record.push(comment_token(comment));
        }
        for (entry, found_entry) in self.entries.iter().zip(&found.entries) {
            if let Some(removed) = RemovedEntry::of(entry, found_entry, found.last_record.as_ref())
            {
                record.push(removed.token);
            }
        }
    }

    /// The index is one of the source.
    fn tokens_of_index(&self, index: &Index) -> Vec<String> {
        let columns = index_token(index, |name| self.entry(name)?.outline.number);
        let condition = index.get_partial().map(|sql| token("partial", sql));
        columns.into_iter().chain(condition).collect()
    }
}

impl<'a> TypePlanner<'_, 'a> {
    pub(super) fn upsert(&mut self, change: impl FnOnce(UpsertSchema) -> UpsertSchema) {
        let so_far = self.upsert.take().unwrap_or_else(|| UpsertSchema::new(&self.matched.name));
        self.upsert = Some(change(so_far));
    }

    pub(super) fn warn_of_conflict(&mut self, origin: &Origin<'a>, what: &str) {
        let message =
            format!("{what} changed here, but it was also edited by hand, and that was kept");
        let notice = Diagnostic::warning(codes::EDITED_BY_HAND, message).at(origin.location());
        self.edits.notices.push(notice);
    }

    /// Names what an upsert of `given` changes in `current`.
    pub(super) fn warn_of_overwriting(&mut self, subject: &str, current: &Chain, given: &Chain) {
        self.warn_of_change(subject, &Contrast::between(current, &upserted(current, given)));
    }

    pub(super) fn warn_of_change(&mut self, subject: &str, contrast: &Contrast) {
        if !contrast.is_empty() {
            let notice = Diagnostic::warning(codes::OVERWRITTEN, contrast.as_change(subject));
            self.edits.notices.push(notice);
        }
    }

    fn create_or_rename(&mut self, is_mixin: bool, last_record: Option<&Record>) {
        let matched = self.matched;
        match matched.existing {
            None => self.upsert(|upsert| upsert),
            Some(existing) if existing.name != matched.name => {
                let rename = Rename::schema(&existing.name, &matched.name);
                self.edits.push(Phase::RenameType, &matched.origin, rename);

                // Unless the source asked for the old name too, that may have been chosen by hand.
                if !last_record.is_some_and(|record| record.has(&token("name", &existing.name))) {
                    let message = format!("`{}` is now called `{}`", existing.name, matched.name);
                    let notice = Diagnostic::warning(codes::OVERWRITTEN, message);
                    self.edits.notices.push(notice.at(matched.origin.location()));
                }
            }
            Some(_) => {}
        }
        // The upsert also refuses a schema that has the name of the mixin.
        if is_mixin {
            self.upsert(UpsertSchema::as_mixin);
        }
    }

    fn add_mixins(&mut self, names: &[String]) {
        for name in names {
            let mixin = mixin::of::<Placeholder>().with_type(self.references.type_name(name));
            self.upsert(|upsert| upsert.mixin(mixin));
        }
    }

    fn merge_indexes(&mut self, indexes: Vec<Index>, last_record: Option<&Record>) {
        let matched = self.matched;
        let existing = matched.existing.iter().flat_map(|existing| &existing.indexes);
        let current: Vec<&Chain> = existing.map(|index| &index.0).collect();

        let mut found_tokens = FxHashSet::default();
        for mut index in indexes {
            if let Some(last_record) = last_record {
                let tokens = self.matched.tokens_of_index(&index);
                let is_unchanged = tokens.iter().all(|token| last_record.has(token));
                found_tokens.extend(tokens);
                if is_unchanged {
                    continue;
                }
            }
            self.references.follow(&mut index.0);
            if let Some(position) = counterpart(&current, &index.0) {
                let subject = format!("{} of `{}`", current[position].describe(), matched.name);
                self.warn_of_overwriting(&subject, current[position], &index.0);
            }
            self.upsert(|upsert| upsert.index(index));
        }

        if let Some(last_record) = last_record {
            self.remove_gone_indexes(last_record, &found_tokens);
        }
    }

    /// Removes the indexes that the last import gave and the source no longer has.
    fn remove_gone_indexes(&mut self, last_record: &Record, found_tokens: &FxHashSet<String>) {
        let matched = self.matched;
        let Some(existing) = matched.existing else { return };

        let still_found = matched.entries.iter().filter_map(|entry| entry.existing.as_ref());
        let numbers: FxHashMap<&str, i64> = still_found
            .chain(&matched.gone)
            .filter_map(|entry| Some((entry.name, entry.mark.number?)))
            .collect();

        for index in &existing.indexes {
            if let Some(token) = index_token(index, |name| numbers.get(name).copied())
                && last_record.has(&token)
                && !found_tokens.contains(&token)
            {
                let removal = Remove::index(&matched.name, index.clone());
                self.edits.push(Phase::RemoveIndexOrAnnotation, &matched.origin, removal);
            }
        }
    }

    fn merge_comment(&mut self, comment: Option<String>, last_record: Option<&Record>) {
        let matched = self.matched;
        // Without a record, nothing tells a comment that was edited or deleted here from a changed one.
        if last_record.is_none() && matched.existing.is_some() {
            return;
        }

        let recorded = last_record.and_then(|record| record.token_for("comment"));
        let found = comment.as_deref().map(comment_token);
        let current = matched.existing.and_then(|existing| existing.comment.as_deref());
        let current = current.map(comment_token);

        match decide(recorded, found.as_deref(), current.as_deref()) {
            Decision::Take => self.upsert(|upsert| upsert.comment(comment.unwrap_or_default())),
            Decision::Conflict if recorded.is_some() => {
                self.warn_of_conflict(&matched.origin, "the comment");
            }
            Decision::Conflict | Decision::Keep => {}
        }
    }

    fn set_annotation(&mut self, mut annotation: Annotation, last_record: Option<&Record>) {
        let matched = self.matched;
        self.references.follow(&mut annotation.0);

        // A source with a record sets only what it changed, and what it keeps for itself.
        let mut existing = matched.existing.iter().flat_map(|existing| &existing.annotations);
        if last_record.is_none()
            && let Some(current) = existing.find(|current| current.0.shares_subject(&annotation.0))
        {
            self.warn_of_overwriting(&format!("`{}`", matched.name), &current.0, &annotation.0);
        }
        self.upsert(|upsert| upsert.annotation(annotation));
    }

    fn merge_annotation(&mut self, annotation: RecordedAnnotation, last_record: Option<&Record>) {
        let matched = self.matched;
        let recorded = last_record.and_then(|record| record.token_for(annotation.key));
        let (found, found_token) = annotation.found.unzip();

        match decide(recorded, found_token.as_deref(), annotation.current_token.as_deref()) {
            Decision::Keep => {}
            Decision::Take => match found {
                Some(found) => self.set_annotation(found, last_record),
                None => {
                    let removal = Remove::annotation(&matched.name, annotation.head.name());
                    self.edits.push(Phase::RemoveIndexOrAnnotation, &matched.origin, removal);
                }
            },
            Decision::Conflict => {
                self.warn_of_conflict(&matched.origin, &format!("`{}`", annotation.head.name()));
            }
        }
    }

    fn add_remarks(&mut self, mut remarks: Vec<Remark>) {
        let matched = self.matched;
        if matched.existing.is_some() {
            remarks.retain(|remark| {
                remark.entry.as_ref().is_some_and(|name| !matched.had_entry(name))
            });
        }
        if !remarks.is_empty() {
            self.edits.remarks.push((matched.name.clone(), remarks));
        }
    }
}
