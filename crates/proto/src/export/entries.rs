//! What a schema and its entries are called, and what types they have, in a .proto file.

use schemast::{Diagnostic, Field, FieldType, Node};
use schemast_base::codes;
use schemast_model::graph::{FieldOrEdge, MessageEntry};
use schemast_vocabulary::settings::{ProtoField, ProtoSettings};

use crate::annotations::{enum_name, field_name, message_name, package};
use crate::types::{ProtoType, is_scalar, qualified};

/// A field or an edge that is exported: a [`MessageEntry`] with its name.
pub(super) struct Entry<'g> {
    /// In the .proto file.
    pub(super) name: String,
    pub(super) source: FieldOrEdge<'g>,
    pub(super) settings: ProtoSettings<'g>,
    pub(super) number: Option<i64>,
    pub(super) is_numbered_by_type: bool,
}

/// The entries of the message of a schema: its fields, and then its edges.
pub(super) fn of(node: &Node) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    for MessageEntry { source, settings, number, is_numbered_by_type } in node.message_entries() {
        if !settings.skip {
            let name = field_name(&settings, source.name());
            entries.push(Entry { name, source, settings, number, is_numbered_by_type });
        }
    }

    // An imported field that is called `id` and is no key leaves no name for the implicit one.
    let is_id_taken = entries.iter().skip(1).any(|entry| entry.name.eq_ignore_ascii_case("id"));
    if node.has_implicit_id && is_id_taken {
        entries.remove(0);
    }
    entries
}

pub(super) fn package_of(node: &Node) -> &str {
    package(&node.proto_settings())
}

pub(super) fn full_message_name(node: &Node) -> String {
    let settings = node.proto_settings();
    qualified(package(&settings), message_name(&settings, &node.name))
}

impl<'g> Entry<'g> {
    /// What its `proto::field` says. One that is numbered by its type may have none.
    pub(super) fn given(&self) -> ProtoField<'g> {
        self.settings.field.unwrap_or_default()
    }

    /// The type that its `proto_type` names.
    pub(super) fn given_type(&self) -> Result<Option<ProtoType>, Diagnostic> {
        let Some(text) = self.given().proto_type else { return Ok(None) };
        if let Some(proto_type) = ProtoType::parse(text) {
            return Ok(Some(proto_type));
        }
        let message = format!("{text:?} is not the type of a protobuf field");
        let help = "write it as a .proto file does, such as \"sint64\" or \"repeated shop.Money\"";
        Err(Diagnostic::error(codes::BAD_ANNOTATION, message).with_help(help))
    }

    /// The type of this entry, which is `field`, in the message with the full name `message`.
    pub(super) fn field_type(&self, field: &Field, message: &str) -> Result<ProtoType, Diagnostic> {
        if let Some(given) = self.given_type()? {
            return Ok(given);
        }
        let nested_enum = qualified(message, &enum_name(&self.name));
        Ok(ProtoType::of(field.field_type(), field.is_optional(), &nested_enum))
    }

    /// The full name of the enum that the export declares for this entry, if it declares one.
    pub(super) fn declared_enum(
        &self,
        field: &Field,
        message: &str,
    ) -> Result<Option<String>, Diagnostic> {
        let name = self.field_type(field, message)?.name;
        let has_values =
            field.field_type() == FieldType::Enumeration || self.settings.enumeration.is_some();
        let is_foreign = self.given().defined_in.is_some() || name.starts_with("google.protobuf.");
        if !has_values || is_foreign || is_scalar(&name) {
            return Ok(None);
        }
        Ok(Some(name))
    }
}
