//! Describes messages to the merge.

use schemast::proto::{self, Rpc};
use schemast::{Annotation, Diagnostic, Error, Index, Result, index, naming, sql};
use schemast_base::codes;
use schemast_edit::import::{
    Existing, FoundAnnotation, FoundType, Giver, Matches, Record, RecordedAnnotation, TypeMatch,
    token,
};
use schemast_vocabulary::chain::Call;
use schemast_vocabulary::settings::{ProtoSettings, SqlSettings};
use schemast_vocabulary::signature::{Head, Method};

use super::entry::Entry;
use super::found_entry;
use super::select::TakenMessage;
use super::settings::{self, Settings};
use super::source;
use super::storage::StorageNames;
use super::type_names::{last_record, name_token};
use crate::annotations::{DEFAULT_PACKAGE, used_field_numbers};
use crate::compile::Protos;
use crate::names::{is_identifier, last_part};
use crate::numbers::Numbers;
use crate::options;

/// The settings of `proto::message` that say how it travels.
const MESSAGE_METHODS: [Method; 3] = [Method::Proto2, Method::Extensions, Method::ReservedNames];

/// A message, with the schema that it is.
struct MatchedMessage<'m, 'a> {
    protos: &'m Protos,
    message: &'m TakenMessage<'m>,
    entries: &'m [Entry<'m>],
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
    protos: &Protos,
    messages: &[TakenMessage<'_>],
    entries: &[Vec<Entry<'_>>],
    existing: &Existing,
    matches: &Matches<'_>,
) -> Result<Vec<FoundType>> {
    let mut matched_messages = Vec::new();
    for ((message, entries), matched) in messages.iter().zip(entries).zip(matches.types()) {
        let annotations = matched.existing.map_or(&[][..], |existing| &existing.annotations);
        matched_messages.push(MatchedMessage { protos, message, entries, matched, annotations });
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
                && entry.record.token_for(Method::StorageKey.name()).is_none();
            if needs_column {
                columns.push(storage.take_column(type_name, &matched.name));
            } else {
                columns.push(None);
            }
        }
        OtherNames { table, columns }
    }

    fn describe(&self, other_names: OtherNames, storage: &mut StorageNames) -> Result<FoundType> {
        let mut found = FoundType {
            comment: source::comment(&self.message.declared.comments),
            last_record: Some(last_record(self.annotations)),
            ..FoundType::default()
        };

        let entries = self.entries.iter().zip(&self.matched.entries);
        for ((entry, matched), column) in entries.zip(other_names.columns) {
            let mut notices = Vec::new();
            let described =
                found_entry::describe(entry, self.matched, matched, column, storage, &mut notices);

            let at_field = |fault| self.protos.at(entry.declared.place, fault);
            found.entries.push(described.map_err(|error| error.map(at_field))?);
            found.notices.extend(notices.into_iter().map(at_field));
        }
        for index in &self.message.options.indexes {
            found.indexes.push(self.index(index)?);
        }
        found.annotations = self.type_annotations(&mut found, other_names.table)?;
        Ok(found)
    }

    fn index(&self, options: &options::Index) -> Result<Index> {
        let mut fields = Vec::new();
        let mut edges = Vec::new();
        for name in &options.fields {
            match self.entries.iter().find(|entry| entry.declared.name == *name) {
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
        let declared = self.message.declared;
        let message =
            format!("an index names `{name}`, which `{}` does not have", last_part(&declared.name));
        let candidates = declared.fields.iter().map(|field| &field.name);
        self.at(Diagnostic::error(codes::UNKNOWN_FIELD, message).suggesting(name, candidates))
    }

    fn at(&self, fault: Diagnostic) -> Diagnostic {
        self.protos.at(self.message.declared.place, fault)
    }

    /// `found` has the indexes and the comment, which go into the record.
    fn type_annotations(
        &self,
        found: &mut FoundType,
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

        let calls = self.message_calls();
        for call in &calls {
            record.push(settings::token_of(call));
        }

        let mut annotations = Vec::new();
        if let Some(numbers) = self.changed_numbers() {
            annotations.push(FoundAnnotation::Set(numbers));
        }
        if let Some(name) = other_table {
            annotations.push(FoundAnnotation::Set(sql::table(name)));
        }
        annotations.push(FoundAnnotation::Recorded(table));
        if let Some(message) = self.changed_message(&record, &calls, &mut found.notices)? {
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
            head: Head::SqlTable,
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

        let methods = self.message.service.as_ref().map_or(&[][..], |service| &service.methods);
        let annotation = if methods.is_empty() {
            None
        } else if methods == Rpc::ALL {
            Some(proto::service().without(Method::Methods.name()))
        } else {
            Some(proto::service().methods(methods.iter().copied()))
        };
        let current_methods: Option<Vec<Rpc>> = ProtoSettings::of(self.annotations)
            .service
            .map(|service| Rpc::ALL.iter().copied().filter(|&rpc| service.has(rpc)).collect());

        RecordedAnnotation {
            key: KEY,
            head: Head::ProtoService,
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

    /// What the file says for the [`MESSAGE_METHODS`].
    fn message_calls(&self) -> Vec<Call> {
        let declared = self.message.declared;
        let mut annotation = proto::message();
        if self.protos.is_proto2(declared.place) {
            annotation = annotation.proto2();
        }

        // Only a message set has higher numbers, and that it is one is reported.
        let extensions = Numbers::of_ranges(&declared.extension_ranges).up_to_last_field();
        if !extensions.is_empty() {
            annotation = annotation.extensions(extensions.to_string());
        }

        // No field could have any other name, and an edition could not reserve it.
        let mut names =
            declared.reserved.names.iter().filter(|name| is_identifier(name)).peekable();
        if names.peek().is_some() {
            annotation = annotation.reserved_names(names);
        }
        annotation.0.calls
    }

    /// The `proto::message` of the type, unless it stays.
    fn changed_message(
        &self,
        record: &Record,
        calls: &[Call],
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Option<Annotation>> {
        let declared = self.message.declared;
        let settings = ProtoSettings::of(self.annotations);
        let before = settings.message;

        let mut used = used_field_numbers(&settings).map_err(|fault| self.at(fault))?;
        for number in self.matched.gone.iter().filter_map(|entry| entry.mark.number) {
            if declared.fields.iter().all(|field| field.number != number) {
                used.add(number..=number);
            }
        }
        used = used.union(&Numbers::of_ranges(&declared.reserved.ranges).up_to_last_field());

        let mut annotation = proto::message();
        let had_package = before.is_some_and(|message| message.package.is_some());
        if had_package || self.message.package != DEFAULT_PACKAGE {
            annotation = annotation.package(self.message.package);
        }
        if before.is_some_and(|message| message.named.is_some()) {
            annotation = annotation.named(self.message.path());
        }
        if !used.ranges().is_empty() {
            annotation = annotation.used(used.to_string());
        }

        let mut conflicts = Vec::new();
        let current = before.map(|message| &message.annotation.0);
        let settings =
            Settings { found: calls, last_record: &last_record(self.annotations), current };
        annotation = settings.apply(&MESSAGE_METHODS, annotation, &mut conflicts);
        notices.extend(conflicts.into_iter().map(|conflict| self.at(conflict)));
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
