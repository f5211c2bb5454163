//! Describes messages to the merge.

use schemast::proto::{self, Rpc};
use schemast::{Annotation, Diagnostic, Error, Index, Result, index, naming, sql};
use schemast_base::codes;
use schemast_edit::import::{
    Existing, FoundAnnotation, FoundType, Giver, Matches, Record, RecordedAnnotation, TypeMatch,
    token,
};
use schemast_vocabulary::settings::{ProtoSettings, SqlSettings};

use super::entry::Entry;
use super::found_entry;
use super::select::TakenMessage;
use super::source::Sources;
use super::storage::StorageNames;
use super::type_names::{last_record, name_token};
use crate::annotations::{DEFAULT_PACKAGE, used_field_numbers};
use crate::options;

/// A message, with the schema that it is.
struct MatchedMessage<'m, 'a> {
    sources: &'m Sources<'m>,
    message: &'m TakenMessage,
    entries: &'m [Entry],
    matched: &'m TypeMatch<'a>,
    /// The annotations of the schema, if it exists.
    annotations: &'a [Annotation],
}

/// The names that a new table and new columns get because their usual ones are taken.
struct OtherNames {
    table: Option<String>,
    /// One for each entry.
    columns: Vec<Option<String>>,
}

/// `entries` has those of each message.
pub(super) fn of_messages(
    sources: &Sources<'_>,
    messages: &[TakenMessage],
    entries: &[Vec<Entry>],
    existing: &Existing,
    matches: &Matches<'_>,
) -> Result<Vec<FoundType>> {
    let mut matched_messages = Vec::new();
    for ((message, entries), matched) in messages.iter().zip(entries).zip(matches.types()) {
        let annotations = matched.existing.map_or(&[][..], |existing| &existing.annotations);
        matched_messages.push(MatchedMessage { sources, message, entries, matched, annotations });
    }

    // All tables and fields take their names first, so that it is key columns that give way.
    let mut storage = StorageNames::of(existing.definitions());
    let other_names: Vec<OtherNames> =
        matched_messages.iter().map(|message| message.take_names(&mut storage)).collect();

    let named_messages = matched_messages.iter().zip(other_names);
    Error::collect(named_messages.map(|(message, names)| message.describe(names, &mut storage)))
}

impl MatchedMessage<'_, '_> {
    fn take_names(&self, storage: &mut StorageNames) -> OtherNames {
        let type_name = &self.matched.name;
        let mut table = None;
        if self.matched.existing.is_none() {
            table = storage.take_table(type_name, self.message.options.table.as_deref());
        }

        let mut columns = Vec::new();
        for (entry, matched) in self.entries.iter().zip(&self.matched.entries) {
            let needs_column = matched.existing.is_none()
                && entry.field_type().is_some()
                && entry.record.token_for("storage_key").is_none();
            if needs_column {
                columns.push(storage.take_column(type_name, &matched.name));
            } else {
                columns.push(None);
            }
        }
        OtherNames { table, columns }
    }

    fn describe(&self, other_names: OtherNames, storage: &mut StorageNames) -> Result<FoundType> {
        let descriptor = &self.message.descriptor;
        let mut found = FoundType {
            comment: self.sources.comment(descriptor),
            last_record: Some(last_record(self.annotations)),
            ..FoundType::default()
        };

        let entries = self.entries.iter().zip(&self.matched.entries);
        for ((entry, matched), column) in entries.zip(other_names.columns) {
            let described = found_entry::describe(entry, self.matched, matched, column, storage);
            found.entries.push(
                described.map_err(|error| {
                    error.map(|fault| self.sources.at(&entry.descriptor, fault))
                })?,
            );
        }
        for index in &self.message.options.indexes {
            found.indexes.push(self.index(index)?);
        }
        found.annotations = self.type_annotations(&found, other_names.table)?;

        for extension in descriptor.extensions() {
            let message = format!("the extension `{}` was not imported", extension.full_name());
            let notice = Diagnostic::warning(codes::NOT_IMPORTED, message);
            found.notices.push(self.sources.at(descriptor, notice));
        }
        Ok(found)
    }

    fn index(&self, options: &options::Index) -> Result<Index> {
        let mut fields = Vec::new();
        let mut edges = Vec::new();
        for name in &options.fields {
            match self.entries.iter().find(|entry| entry.descriptor.name() == name) {
                Some(entry) if entry.field_type().is_some() => fields.push(name),
                Some(_) => edges.push(name),
                None => return Err(self.unknown_field(name).into()),
            }
        }

        let mut index = if fields.is_empty() {
            index::edges(edges)
        } else if edges.is_empty() {
            index::fields(fields)
        } else {
            index::fields(fields).edges(edges)
        };
        if options.unique {
            index = index.unique();
        }
        if let Some(name) = &options.storage_key {
            index = index.storage_key(name);
        }
        if let Some(condition) = &options.partial {
            index = index.partial(condition);
        }
        Ok(index)
    }

    fn unknown_field(&self, name: &str) -> Diagnostic {
        let descriptor = &self.message.descriptor;
        let message =
            format!("an index names `{name}`, which `{}` does not have", descriptor.name());
        let candidates = descriptor.fields().map(|field| field.name().to_owned());
        let fault = Diagnostic::error(codes::UNKNOWN_FIELD, message).suggesting(name, candidates);
        self.sources.at(descriptor, fault)
    }

    /// `found` has the indexes and the comment, which go into the record.
    fn type_annotations(
        &self,
        found: &FoundType,
        other_table: Option<String>,
    ) -> Result<Vec<FoundAnnotation>> {
        let table = self.table();
        let service = self.service();

        let mut record = Record::of_type(self.message.path());
        if let Some(name) = &self.message.options.name {
            record.push(name_token(name));
        }
        self.matched.add_tokens(found, &mut record);
        for (_, token) in table.found.iter().chain(&service.found) {
            record.push(token.clone());
        }

        let mut annotations = Vec::new();
        if let Some(numbers) = self.changed_numbers() {
            annotations.push(FoundAnnotation::Set(numbers));
        }
        if let Some(name) = other_table {
            annotations.push(FoundAnnotation::Set(sql::table(name)));
        }
        annotations.push(FoundAnnotation::Recorded(table));
        if let Some(message) = self.changed_message(&record)? {
            annotations.push(FoundAnnotation::Set(message));
        }
        annotations.push(FoundAnnotation::Recorded(service));
        Ok(annotations)
    }

    fn table(&self) -> RecordedAnnotation {
        const KEY: &str = "table";
        let given = self.message.options.table.as_ref();

        // A name that an import numbered because the usual one was taken is no edit by hand.
        let mut current = SqlSettings::of(self.annotations).table;
        if current.is_some_and(|table| is_numbered_table(table, &self.matched.name))
            && last_record(self.annotations).token_for(KEY).is_none()
        {
            current = None;
        }

        RecordedAnnotation {
            key: KEY,
            name: "sql::table",
            found: given.map(|table| (sql::table(table), token(KEY, table))),
            current_token: current.map(|table| token(KEY, table)),
        }
    }

    fn service(&self) -> RecordedAnnotation {
        const KEY: &str = "service";
        let token_of = |methods: &[Rpc]| {
            let names: Vec<&str> = methods.iter().map(|rpc| rpc.name()).collect();
            token(KEY, &names.join(" "))
        };

        let methods = &self.message.methods;
        let annotation = if methods.is_empty() {
            None
        } else if methods == Rpc::ALL {
            Some(proto::service().without("methods"))
        } else {
            Some(proto::service().methods(methods.iter().copied()))
        };
        let current_methods: Option<Vec<Rpc>> = ProtoSettings::of(self.annotations)
            .service
            .map(|service| Rpc::ALL.iter().copied().filter(|&rpc| service.has(rpc)).collect());

        RecordedAnnotation {
            key: KEY,
            name: "proto::service",
            found: annotation.map(|annotation| (annotation, token_of(methods))),
            current_token: current_methods.as_deref().map(token_of),
        }
    }

    /// The `proto::numbers` of the type, unless it stays. It numbers the entries that are not written in
    /// the type itself.
    fn changed_numbers(&self) -> Option<Annotation> {
        let mut numbers: Vec<(&str, i64)> = Vec::new();
        let mut is_changed = false;
        for (entry, matched) in self.entries.iter().zip(&self.matched.entries) {
            if let Some(existing) = &matched.existing
                && existing.giver != Giver::Itself
            {
                numbers.push((&matched.name, entry.number()));
                is_changed |= existing.mark.number != Some(entry.number());
            }
        }
        if !is_changed {
            return None;
        }

        let mut listed = ProtoSettings::of(self.annotations).numbers;
        listed.retain(|(listed_name, _)| numbers.iter().all(|(name, _)| name != listed_name));
        numbers.extend(listed);
        Some(proto::numbers(numbers.into_iter().map(|(name, number)| (name, number as i32))))
    }

    /// The `proto::message` of the type, unless it stays.
    fn changed_message(&self, record: &Record) -> Result<Option<Annotation>> {
        let descriptor = &self.message.descriptor;
        let settings = ProtoSettings::of(self.annotations);
        let before = settings.message;

        let mut used =
            used_field_numbers(&settings).map_err(|fault| self.sources.at(descriptor, fault))?;
        for number in self.matched.gone.iter().filter_map(|entry| entry.mark.number) {
            if descriptor.get_field(number as u32).is_none() {
                used.add(number..=number);
            }
        }
        for range in descriptor.reserved_ranges() {
            used.add(range.start.into()..=i64::from(range.end) - 1);
        }

        let mut annotation = proto::message();
        let had_package = before.is_some_and(|message| message.package.is_some());
        if had_package || descriptor.package_name() != DEFAULT_PACKAGE {
            annotation = annotation.package(descriptor.package_name());
        }
        if before.is_some_and(|message| message.named.is_some()) {
            annotation = annotation.named(self.message.path());
        }
        if !used.ranges().is_empty() {
            annotation = annotation.used(used.to_string());
        }
        annotation = annotation.imported(record.to_string());

        if before.is_some_and(|message| *message.annotation == annotation) {
            return Ok(None);
        }
        Ok(Some(annotation))
    }
}

/// Whether it is the usual table of the type with a number, as `tags_2`.
fn is_numbered_table(table: &str, type_name: &str) -> bool {
    table.rsplit_once('_').is_some_and(|(stem, number)| {
        stem == naming::table(type_name) && number.parse::<u32>().is_ok()
    })
}
