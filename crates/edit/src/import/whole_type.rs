//! Compares the lists and the comment of a type with those that a [`WholeSource`] gives it.

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, codes};
use schemast_model::{Definition, naming};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method};
use schemast_vocabulary::{Annotation, Index, field, sql};

use super::contrast::{Contrast, listed};
use super::edits::Phase;
use super::existing::{ExistingEntry, Giver};
use super::found::{FoundAnnotation, FoundType};
use super::matching::EntryMatch;
use super::outline::{EntryKind, EntryOutline, Origin};
use super::types::TypePlanner;
use super::whole::{WholeSource, only_here, upserted};
use crate::Remove;
use crate::mutators::merge::counterpart;

impl TypePlanner<'_, '_> {
    /// All but the fields and edges that both sides have. `found` has the names of the source.
    pub(super) fn compare_whole_type(&mut self, source: WholeSource, found: &mut FoundType) {
        let matched = self.matched;
        let Some(definition) = matched.existing else { return };
        let existing = self.matches.existing;
        let mixins: Vec<&Definition> =
            definition.mixins.iter().filter_map(|mixin| existing.get(mixin.name())).collect();

        self.compare_mixins(definition, found);
        self.compare_members(source, has_implicit_id(found, &mixins));
        self.compare_indexes(source, definition, &mixins, &mut found.indexes);
        self.compare_annotations(source, definition, &mixins, &found.annotations);
        self.compare_comment(source, definition, found.comment.as_deref());
    }

    fn compare_mixins(&mut self, definition: &Definition, found: &FoundType) {
        let type_name = &definition.name;
        let given: Vec<String> =
            found.mixins.iter().map(|name| self.references.type_name(name).to_owned()).collect();
        let current: Vec<String> =
            definition.mixins.iter().map(|mixin| mixin.name().to_owned()).collect();

        for name in current.iter().filter(|name| !given.contains(name)) {
            let message =
                format!("`{type_name}` takes in the mixin `{name}`, but not in the source");
            let notice = Diagnostic::warning(codes::DIFFERS, message);
            self.edits.notices.push(notice.with_help("an import removes no mixin"));
        }
        let mut added = given;
        added.retain(|name| !current.contains(name));
        self.note_added("the mixin", &added);
    }

    fn compare_members(&mut self, source: WholeSource, has_implicit_id: bool) {
        let matched = self.matched;
        // What a mixin gives is compared with the mixin.
        for other in matched.others.iter().filter(|other| other.giver == Giver::Itself) {
            if has_implicit_id && other.name == "id" && other.kind() == EntryKind::Field {
                self.merge_implicit_id(source, other);
                continue;
            }
            let path = format!("{}.{}", matched.name, other.name);
            self.edits.notices.push(only_here(&format!("`{path}`"), &path));
        }

        let new_entries = matched.entries.iter().filter(|entry| entry.existing.is_none());
        let added: Vec<String> = new_entries.map(|entry| entry.name.clone()).collect();
        self.note_added("the field or edge", &added);
    }

    /// `id` is written out here, and the source has the one that needs no entry.
    fn merge_implicit_id(&mut self, source: WholeSource, id: &ExistingEntry<'_>) {
        let Some(current) = id.chain else { return };
        let implicit = field::int(id.name).0;
        if !source.declares_id && !source.overwrites {
            let subject = format!("`{}.{}`", self.matched.name, id.name);
            self.warn_of_difference(source, &subject, current, &implicit);
            return;
        }

        let outline = EntryOutline {
            name: id.name.to_owned(),
            source_name: id.name.to_owned(),
            kind: EntryKind::Field,
            number: None,
            origin: Origin::default(),
        };
        let entry = EntryMatch { name: id.name.to_owned(), existing: Some(id.clone()), outline };
        self.merge_whole_entry(source, &entry, current, implicit);
    }

    fn compare_indexes(
        &mut self,
        source: WholeSource,
        definition: &Definition,
        mixins: &[&Definition],
        found: &mut [Index],
    ) {
        let type_name = &definition.name;
        let current: Vec<&Chain> = definition.indexes.iter().map(|index| &index.0).collect();
        let is_inherited = |index: &Chain| {
            mixins.iter().flat_map(|mixin| &mixin.indexes).any(|given| given.0 == *index)
        };

        let mut is_found = vec![false; current.len()];
        let mut added = Vec::new();
        for index in found {
            let mut wanted = index.0.clone();
            self.references.follow(&mut wanted);
            let Some(position) = counterpart(&current, &wanted) else {
                added.push(wanted.to_string());
                continue;
            };
            is_found[position] = true;

            let old = current[position];
            let mut given = wanted.clone();
            if source.overwrites && !is_inherited(old) {
                source.take_away_the_rest(old, &mut given);
                index.0.without.clone_from(&given.without);
            }
            let subject = format!("{} of `{type_name}`", old.describe());
            self.warn_of_difference(source, &subject, &upserted(old, &given), &wanted);
        }
        self.note_added("the index", &added);

        for (index, is_found) in current.into_iter().zip(is_found) {
            if !is_found && !is_inherited(index) {
                let name = index.text_of(Method::StorageKey).map(str::to_owned);
                let path = format!("{type_name}.{}", name.unwrap_or_else(|| index.head_spec()));
                let subject = format!("the index `{index}` of `{type_name}`");
                self.edits.notices.push(only_here(&subject, &path));
            }
        }
    }

    fn compare_annotations(
        &mut self,
        source: WholeSource,
        definition: &Definition,
        mixins: &[&Definition],
        found: &[FoundAnnotation],
    ) {
        let matched = self.matched;
        let subject = format!("`{}`", definition.name);
        let mut given = Vec::new();
        for annotation in found {
            if let FoundAnnotation::Set(Annotation(chain)) = annotation {
                let mut chain = chain.clone();
                self.references.follow(&mut chain);
                given.push(chain);
            }
        }

        let mut added = Vec::new();
        for wanted in &given {
            if !definition.annotations.iter().any(|current| current.0.shares_subject(wanted)) {
                added.push(wanted.to_string());
            }
        }
        self.note_added("the annotation", &added);

        // A type that was renamed here may keep the table that it has in the source.
        let table_of_source = sql::table(naming::table(&matched.source_name));
        let mut removed_names = FxHashSet::default();
        for annotation in &definition.annotations {
            let current = &annotation.0;
            let is_inherited = mixins.iter().any(|mixin| mixin.annotations.contains(annotation));
            if is_inherited
                || current.head == Head::RenamedFrom
                || *annotation == table_of_source
                || !source.speaks_for(&current.head.name())
            {
                continue;
            }

            let wanted = given.iter().find(|wanted| wanted.shares_subject(current));
            let outcome =
                wanted.map_or_else(|| current.clone(), |wanted| upserted(current, wanted));
            if wanted == Some(&outcome) {
                continue;
            }
            let contrast = Contrast {
                here: vec![outcome.to_string()],
                source: wanted.iter().map(ToString::to_string).collect(),
            };
            if !source.overwrites {
                self.edits.notices.push(source.difference(contrast.as_difference(&subject)));
                continue;
            }

            // All of that name go, and the upsert gives back those of the source.
            self.warn_of_change(&subject, &contrast);
            if removed_names.insert(annotation.name()) {
                let removal = Remove::annotation(&matched.name, annotation.name());
                self.edits.push(Phase::RemoveIndexOrAnnotation, &matched.origin, removal);
            }
        }
    }

    fn compare_comment(
        &mut self,
        source: WholeSource,
        definition: &Definition,
        found: Option<&str>,
    ) {
        let current = definition.comment.as_deref();
        let words = |comment: Option<&str>| -> Vec<String> {
            comment.unwrap_or_default().split_whitespace().map(str::to_owned).collect()
        };
        if words(current) == words(found) {
            return;
        }

        let on_one_line = |comment: Option<&str>| comment.map(|_| words(comment).join(" "));
        let contrast = Contrast {
            here: on_one_line(current).into_iter().collect(),
            source: on_one_line(found).into_iter().collect(),
        };
        let subject = format!("the comment of `{}`", definition.name);
        if source.overwrites {
            self.warn_of_change(&subject, &contrast);
            self.upsert(|upsert| upsert.comment(found.unwrap_or_default()));
        } else {
            self.edits.notices.push(source.difference(contrast.as_difference(&subject)));
        }
    }

    /// What is new in the source looks just like what was removed by hand.
    fn note_added(&mut self, noun: &str, names: &[String]) {
        if !names.is_empty() {
            let message = format!("`{}` gets {noun} {}", self.matched.name, listed(names));
            self.edits.notices.push(Diagnostic::note(codes::ADDED_BY_IMPORT, message));
        }
    }
}

/// Of a type that lists no `id`: whether that is its key all the same.
fn has_implicit_id(found: &FoundType, mixins: &[&Definition]) -> bool {
    let names_key = found.annotations.iter().any(|annotation| {
        matches!(annotation, FoundAnnotation::Set(Annotation(chain)) if chain.head == Head::SqlKey)
    });
    let mut inherited = mixins.iter().flat_map(|mixin| &mixin.annotations);
    !found.is_mixin && !names_key && inherited.all(|annotation| annotation.0.head != Head::SqlKey)
}
