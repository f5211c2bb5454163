//! Describes one field of a message to the merge.

use schemast::{
    Annotation, Diagnostic, Edge, Field, FieldType, Placeholder, Result, edge, field, proto,
};
use schemast_base::codes;
use schemast_edit::import::{
    Claim, EntryMatch, FoundEntry, Giver, Record, TypeMatch, numbered_name,
};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::settings::{ProtoField, ProtoSettings};
use schemast_vocabulary::signature::{Head, Method};

use super::entry::{EdgeShape, Entry, FieldShape, STRUCT_TAG, Shape};
use super::settings::Settings;
use super::storage::StorageNames;
use super::values;
use crate::annotations::enum_name;
use crate::compile::options::NamePart;
use crate::encoding::ENCODING_METHODS;
use crate::names::qualified;
use crate::types::{Label, ProtoType};

/// A field of a message, with the entry that it is in the schema.
struct MatchedField<'m, 'a> {
    entry: &'m Entry<'m>,
    owner: &'m TypeMatch<'a>,
    matched: &'m EntryMatch<'a>,
    /// Empty unless it was imported before.
    last_record: &'m Record,
    /// They have no location yet.
    notices: &'m mut Vec<Diagnostic>,
}

/// `column` is another name for the column of a new field.
pub(super) fn describe(
    entry: &Entry<'_>,
    owner: &TypeMatch<'_>,
    matched: &EntryMatch<'_>,
    column: Option<String>,
    storage: &mut StorageNames,
    notices: &mut Vec<Diagnostic>,
) -> Result<FoundEntry> {
    let no_record = Record::default();
    let last_record =
        matched.existing.as_ref().map_or(&no_record, |existing| &existing.mark.record);
    let mut field = MatchedField { entry, owner, matched, last_record, notices };

    match &entry.shape {
        Shape::Field(shape) => field.as_field(shape, column),
        Shape::Edge(shape) => Ok(field.as_edge(shape, storage)),
    }
}

impl MatchedField<'_, '_> {
    fn as_field(&mut self, shape: &FieldShape<'_>, column: Option<String>) -> Result<FoundEntry> {
        let entry = self.entry;
        let current = self.current_field();
        let field_type = match &current {
            Some(current) if self.keeps_type(current, shape) => current.field_type(),
            _ => shape.field_type,
        };

        let is_enumeration = field_type == FieldType::Enumeration;
        let is_retyped = current.as_ref().is_some_and(|current| current.field_type() != field_type);

        let mut merged = values::Merged::default();
        let mut loses_values = false;
        match shape.values {
            Some(source) if is_enumeration || entry.declares_type => {
                let current = current.as_ref().filter(|_| !is_retyped);
                merged = values::merge(source, &entry.declared.name, current, self.last_record)?;
            }
            _ => loses_values = is_retyped,
        }

        let mut field = if is_enumeration {
            field::enumeration(&self.matched.name, merged.added.iter().map(String::as_str))
        } else {
            Field(Chain::new(Head::Field(field_type), [Arg::text(&self.matched.name)]))
        };
        field.0.calls.clone_from(&entry.modified.calls);
        if loses_values {
            field = field
                .without(&Head::ProtoEnumeration.name())
                .without(Method::ValueRenamedFrom.name());
        }
        if let Some(column) = column {
            field = field.storage_key(column);
        }
        for annotation in merged.annotation.into_iter().chain(self.changed_struct_tag()) {
            field = field.annotation(annotation);
        }

        let own_enum = qualified(&entry.message.name, &enum_name(&entry.declared.name));
        let is_optional = self.matched.will_have(Method::Optional, &entry.record);
        let usual =
            match self.matched.existing.as_ref().map(|existing| (existing.giver, existing.chain)) {
                Some((Giver::Implicit, _)) => ProtoType::of(FieldType::Int, false, &own_enum),
                Some((Giver::Mixin(_), Some(given))) => {
                    let given_type = given.field_type().unwrap_or(field_type);
                    ProtoType::of(given_type, given.has(Method::Optional), &own_enum)
                }
                _ => ProtoType::of(field_type, is_optional, &own_enum),
            };
        let claim = self.claim(&usual);

        let mut found = FoundEntry::field(field, claim);
        if is_enumeration {
            found.value_changes = merged.changes;
        }
        Ok(found)
    }

    /// The field that is written in the schema itself.
    fn current_field(&self) -> Option<Field> {
        let existing = self.matched.existing.as_ref()?;
        if existing.giver != Giver::Itself {
            return None;
        }
        existing.chain.cloned().map(Field)
    }

    /// A type that was chosen by hand stays as long as it can travel as the field does.
    fn keeps_type(&self, current: &Field, shape: &FieldShape<'_>) -> bool {
        let last_word = self.last_record.type_word();
        if last_word == self.entry.record.type_word() {
            return true;
        }
        let is_chosen_by_hand = last_word != Some(current.field_type().name());
        is_chosen_by_hand && self.entry.proto_type.can_carry(current, shape.values.is_some())
    }

    fn as_edge(&mut self, shape: &EdgeShape, storage: &mut StorageNames) -> FoundEntry {
        let entry = self.entry;
        let is_new = self.matched.existing.is_none();
        let is_unique = entry.record.has(Method::Unique.name());

        let mut edge = self.directed_edge(shape);
        let names_its_storage = [Method::StorageKey, Method::Field]
            .iter()
            .any(|method| entry.record.token_for(method.name()).is_some());
        if is_new && shape.inverse.is_none() && !names_its_storage {
            // Only an option can make it many-to-many.
            let mut settings = entry.declared.options.0.iter();
            let may_join = !is_unique
                && settings.any(|setting| !matches!(setting.name[0], NamePart::Field(_)));
            let name = &self.matched.name;
            if let Some(key) = storage.take_key(&self.owner.name, name, &shape.target, may_join) {
                edge = edge.storage_key(key);
            }
        }
        if let Some(tag) = self.changed_struct_tag() {
            edge = edge.annotation(tag);
        }

        let label = if is_unique { Label::Plain } else { Label::Repeated };
        let claim = self.claim(&ProtoType::new(label, &entry.proto_type.name));
        let mut found = FoundEntry::edge(edge, claim);
        if shape.needs_inverse && (is_new || self.turns_to_own_type()) {
            found.companion = Some(self.way_back(shape, is_unique));
        }
        found
    }

    /// Of an edge that exists, and that the file leads to its own type: whether it did not do so yet.
    fn turns_to_own_type(&self) -> bool {
        let current = self.matched.existing.as_ref().and_then(|existing| existing.chain);
        let Some((current, owner)) = current.zip(self.owner.existing) else { return false };

        if current.head == Head::From {
            // It stays an inverse unless it was the file that made it one.
            return self.last_record.type_word().is_some_and(|word| word.contains('.'));
        }
        current.edge_target() != owner.name
    }

    /// The edge with its modifiers. It says which way it goes only if that changed in the file.
    fn directed_edge(&self, shape: &EdgeShape) -> Edge {
        let mut edge = Edge(self.entry.modified.clone()).with_type(&shape.target);
        let last_word = self.last_record.type_word();

        match &shape.inverse {
            Some(inverse) if last_word != self.entry.record.type_word() => {
                edge.0.head = Head::From;
                edge.0.args.push(Arg::text(inverse));
                edge
            }
            None if last_word.is_some_and(|word| word.contains('.')) => edge.without("from"),
            _ => edge,
        }
    }

    /// The inverse of an edge that comes to lead to its own type.
    fn way_back(&self, shape: &EdgeShape, is_unique: bool) -> Edge {
        let wanted = format!("{}_of", self.matched.name);
        let name = numbered_name(&wanted, |name| has_entry(self.owner, name)).unwrap_or(wanted);

        let mut inverse =
            edge::from::<Placeholder>(name, &self.matched.name).with_type(&shape.target);
        if !is_unique {
            inverse = inverse.unique();
        }
        inverse.annotation(proto::skip())
    }

    fn changed_struct_tag(&self) -> Option<Annotation> {
        if self.last_record.token_for(STRUCT_TAG) == self.entry.record.token_for(STRUCT_TAG) {
            return None;
        }
        self.entry.struct_tag.clone()
    }

    /// `usual` is the type that the export would give the entry without being told.
    fn claim(&mut self, usual: &ProtoType) -> Claim {
        Claim::Changes { record: self.entry.record.clone(), stamp: self.field_annotation(usual) }
    }

    /// The `proto::field` of the entry. It takes away the settings that no longer apply.
    fn field_annotation(&mut self, usual: &ProtoType) -> Annotation {
        let entry = self.entry;
        let mut before = ProtoField::default();
        if let Some(existing) = &self.matched.existing {
            before = ProtoSettings::of(existing.annotations()).field.unwrap_or_default();
        }
        let is_unchanged = *self.last_record == entry.record && before.proto_type.is_none();

        // A type that was not needed at the last import is not added for an edit by hand, which is the
        // user's say.
        let as_imported = ProtoType::of(
            entry.field_type().unwrap_or(FieldType::Json),
            entry.record.has(Method::Optional.name()),
            &usual.name,
        );
        let is_usual =
            entry.proto_type == *usual || is_unchanged && entry.proto_type == as_imported;
        let declared = entry.proto_type.to_string();
        let states_type = !is_usual || before.proto_type == Some(&declared);

        let mut annotation = proto::field(entry.number() as u32);
        if states_type {
            annotation = annotation.proto_type(declared);
        } else if before.proto_type.is_some() {
            annotation = annotation.without(Method::ProtoType.name());
        }
        if let Some(file) = &entry.defined_in {
            annotation = annotation.defined_in(file);
        } else if before.defined_in.is_some() {
            annotation = annotation.without(Method::DefinedIn.name());
        }
        if let Some(oneof) = &entry.declared.oneof {
            annotation = annotation.oneof(oneof);
        } else if before.oneof.is_some() {
            annotation = annotation.without(Method::Oneof.name());
        }
        let has_same_name = self.last_record.source_name() == Some(&entry.declared.name);
        match before.named {
            Some(name) if has_same_name => annotation = annotation.named(name),
            Some(_) => annotation = annotation.without(Method::Named.name()),
            None => {}
        }

        let settings = Settings {
            found: &entry.encoding,
            last_record: self.last_record,
            current: before.chain,
        };
        annotation = settings.apply(&ENCODING_METHODS, annotation, self.notices);
        self.note_replaced_settings(&before);
        self.warn_if_not_stamped(usual, &before);
        annotation.imported(entry.record.to_string())
    }

    /// The record does not have these two, so if it is unchanged they may have been edited by hand.
    fn note_replaced_settings(&mut self, before: &ProtoField<'_>) {
        let entry = self.entry;
        if *self.last_record != entry.record {
            return;
        }

        let declared_type = entry.proto_type.to_string();
        for (method, old, new) in [
            (Method::ProtoType, before.proto_type, Some(declared_type.as_str())),
            (Method::Oneof, before.oneof, entry.declared.oneof.as_deref()),
        ] {
            if let Some(old) = old.filter(|old| Some(*old) != new) {
                let message =
                    format!("`{}({old:?})` gives way to what the file says", method.name());
                self.notices.push(Diagnostic::note(codes::EDITED_BY_HAND, message));
            }
        }
    }

    /// Of an entry that is not written in the type, the import can set only the number.
    fn warn_if_not_stamped(&mut self, usual: &ProtoType, given: &ProtoField<'_>) {
        let entry = self.entry;
        if self.matched.existing.as_ref().is_none_or(|existing| existing.giver == Giver::Itself) {
            return;
        }

        let exported = given.proto_type.and_then(ProtoType::parse).unwrap_or_else(|| usual.clone());
        let has_type = exported == entry.proto_type
            || entry.is_proto2 && exported.with_presence() == entry.proto_type;
        let has_encoding = entry
            .encoding
            .iter()
            .all(|call| given.chain.is_some_and(|chain| chain.get(call.method) == Some(call)));
        if has_type && has_encoding && given.oneof == entry.declared.oneof.as_deref() {
            self.warn_if_mixin_differs();
            return;
        }

        let message = format!(
            "`{}` is not written in `{}` itself, so only its number was imported, and the export will declare it in another way",
            self.matched.name, self.owner.name
        );
        let help = "say how it travels in a `proto::field` where it is written";
        self.notices.push(Diagnostic::warning(codes::NOT_IMPORTED, message).with_help(help));
    }

    /// Compares what the name of a type does not show: modifiers, values, and where an edge leads.
    fn warn_if_mixin_differs(&mut self) {
        let entry = self.entry;
        let Some(existing) = &self.matched.existing else { return };
        let (Giver::Mixin(mixin), Some(given)) = (existing.giver, existing.chain) else { return };

        let has_shape = match &entry.shape {
            Shape::Field(FieldShape {
                field_type: FieldType::Enumeration,
                values: Some(source),
            }) => values::has_all(&Field(given.clone()), &entry.declared.name, source),
            Shape::Field(_) => true,
            Shape::Edge(shape) => {
                given.edge_target() == shape.target
                    && given.has(Method::Unique) == entry.modified.has(Method::Unique)
            }
        };
        let mut wanted = entry.modified.modifiers().filter(|call| call.method != Method::Comment);
        if has_shape && wanted.all(|wanted| given.modifiers().any(|call| call == wanted)) {
            return;
        }

        let message = format!(
            "`{}` has {} from the mixin `{mixin}`, in another form, and that was kept",
            self.owner.name,
            given.describe()
        );
        let help = format!("upsert `{mixin}` to change it for every type that uses the mixin");
        self.notices.push(Diagnostic::warning(codes::FROM_MIXIN, message).with_help(help));
    }
}

/// Whether a field or an edge is called so, before the import or after it.
fn has_entry(owner: &TypeMatch<'_>, name: &str) -> bool {
    let had_it = owner.existing.is_some_and(|existing| {
        existing.fields.iter().any(|field| field.name() == name)
            || existing.edges.iter().any(|edge| edge.name() == name)
    });
    had_it || owner.entries.iter().any(|entry| entry.name == name)
}
