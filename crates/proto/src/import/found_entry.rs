//! Describes one field of a message to the merge.

use schemast::{Annotation, Edge, Field, FieldType, Placeholder, Result, edge, field, proto};
use schemast_edit::import::{
    Claim, EntryMatch, FoundEntry, Giver, Record, TypeMatch, numbered_name,
};
use schemast_vocabulary::chain::{Arg, Chain};
use schemast_vocabulary::settings::{ProtoField, ProtoSettings};
use schemast_vocabulary::signature::{Head, Method};

use super::entry::{EdgeShape, Entry, FieldShape, STRUCT_TAG, Shape, oneof_of};
use super::storage::StorageNames;
use super::values;
use crate::annotations::enum_name;
use crate::types::{Label, ProtoType, qualified};

/// A field of a message, with the entry that it is in the schema.
struct MatchedField<'m, 'a> {
    entry: &'m Entry,
    owner: &'m TypeMatch<'a>,
    matched: &'m EntryMatch<'a>,
    /// Empty unless it was imported before.
    last_record: &'m Record,
}

/// `column` is another name for the column of a new field.
pub(super) fn describe(
    entry: &Entry,
    owner: &TypeMatch<'_>,
    matched: &EntryMatch<'_>,
    column: Option<String>,
    storage: &mut StorageNames,
) -> Result<FoundEntry> {
    let no_record = Record::default();
    let last_record =
        matched.existing.as_ref().map_or(&no_record, |existing| &existing.mark.record);
    let field = MatchedField { entry, owner, matched, last_record };

    match &entry.shape {
        Shape::Field(shape) => field.as_field(shape, column),
        Shape::Edge(shape) => Ok(field.as_edge(shape, storage)),
    }
}

impl MatchedField<'_, '_> {
    fn as_field(&self, shape: &FieldShape, column: Option<String>) -> Result<FoundEntry> {
        let entry = self.entry;
        let current = self.current_field();
        let field_type = match &current {
            Some(current) if self.keeps_type(current, shape) => current.field_type(),
            _ => shape.field_type,
        };

        // The export declares an enum again, unless it belongs to another file.
        let is_declared_here =
            entry.defined_in.is_none() && !entry.proto_type.name.starts_with("google.protobuf.");
        let is_enumeration = field_type == FieldType::Enumeration;
        let is_retyped = current.as_ref().is_some_and(|current| current.field_type() != field_type);

        let mut merged = values::Merged::default();
        let mut loses_values = false;
        match &shape.values {
            Some(descriptor) if is_enumeration || is_declared_here => {
                let current = current.as_ref().filter(|_| !is_retyped);
                let name = entry.descriptor.name();
                merged = values::merge(descriptor, name, current, self.last_record)?;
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
            field = field.without("proto::enumeration").without("value_renamed_from");
        }
        if let Some(column) = column {
            field = field.storage_key(column);
        }
        for annotation in merged.annotation.into_iter().chain(self.changed_struct_tag()) {
            field = field.annotation(annotation);
        }

        let message = entry.descriptor.parent_message().full_name();
        let own_enum = qualified(message, &enum_name(entry.descriptor.name()));
        let is_optional = self.matched.will_have(Method::Optional, &entry.record);
        let claim = self.claim(&ProtoType::of(field_type, is_optional, &own_enum));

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
    fn keeps_type(&self, current: &Field, shape: &FieldShape) -> bool {
        let last_word = self.last_record.type_word();
        if last_word == self.entry.record.type_word() {
            return true;
        }
        let is_chosen_by_hand = last_word != Some(current.field_type().name());
        is_chosen_by_hand && self.entry.proto_type.can_carry(current, shape.values.is_some())
    }

    fn as_edge(&self, shape: &EdgeShape, storage: &mut StorageNames) -> FoundEntry {
        let entry = self.entry;
        let is_new = self.matched.existing.is_none();
        let is_unique = entry.record.has("unique");

        let mut edge = self.directed_edge(shape);
        let names_its_storage =
            ["storage_key", "field"].iter().any(|key| entry.record.token_for(key).is_some());
        if is_new && shape.inverse.is_none() && !names_its_storage {
            // Only an option can make it many-to-many.
            let may_join = !is_unique && entry.descriptor.options().extensions().next().is_some();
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
        if is_new && shape.needs_inverse {
            found.companion = Some(self.way_back(shape, is_unique));
        }
        found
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

    /// The inverse of a new edge that leads to its own type.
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
    fn claim(&self, usual: &ProtoType) -> Claim {
        Claim::Changes { record: self.entry.record.clone(), stamp: self.field_annotation(usual) }
    }

    /// The `proto::field` of the entry. It takes away the settings that no longer apply.
    fn field_annotation(&self, usual: &ProtoType) -> Annotation {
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
            entry.record.has("optional"),
            &usual.name,
        );
        let is_usual =
            entry.proto_type == *usual || is_unchanged && entry.proto_type == as_imported;
        let declared = entry.proto_type.to_string();
        let states_type = !is_usual || before.proto_type == Some(&declared);

        let mut annotation = proto::field(entry.descriptor.number());
        if states_type {
            annotation = annotation.proto_type(declared);
        } else if before.proto_type.is_some() {
            annotation = annotation.without("proto_type");
        }
        if let Some(file) = &entry.defined_in {
            annotation = annotation.defined_in(file);
        } else if before.defined_in.is_some() {
            annotation = annotation.without("defined_in");
        }
        if let Some(oneof) = oneof_of(&entry.descriptor) {
            annotation = annotation.oneof(oneof);
        } else if before.oneof.is_some() {
            annotation = annotation.without("oneof");
        }
        match before.named {
            Some(name) if is_unchanged => annotation = annotation.named(name),
            Some(_) => annotation = annotation.without("named"),
            None => {}
        }
        annotation.imported(entry.record.to_string())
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
