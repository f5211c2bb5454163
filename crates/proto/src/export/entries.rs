//! What a schema and its entries are called, and what types they have, in a .proto file.

use schemast::{Diagnostic, Field, FieldType, Node};
use schemast_base::codes;
use schemast_model::graph::{FieldOrEdge, MessageEntry};
use schemast_vocabulary::settings::{ProtoField, ProtoSettings};
use schemast_vocabulary::signature::Method;

use crate::annotations::{
    enum_name, extension_numbers, field_name, message_name, package, used_field_numbers,
};
use crate::compile::well_known;
use crate::names::{qualified, usual_json_name};
use crate::types::{ProtoType, is_scalar};

/// A field or an edge that is exported: a [`MessageEntry`] with its name.
pub(super) struct Entry<'g> {
    /// In the .proto file.
    pub(super) name: String,
    pub(super) source: FieldOrEdge<'g>,
    pub(super) settings: ProtoSettings<'g>,
    pub(super) number: Option<i64>,
    pub(super) is_numbered_by_type: bool,
    /// Whether its message follows the rules of proto2.
    pub(super) is_proto2: bool,
}

/// The entries of the message of a schema: its fields, and then its edges.
pub(super) fn of(node: &Node) -> Vec<Entry<'_>> {
    let is_proto2 = node.proto_settings().message.is_some_and(|message| message.is_proto2());
    let mut entries = Vec::new();
    for MessageEntry { source, settings, number, is_numbered_by_type } in node.message_entries() {
        if !settings.skip {
            let name = field_name(&settings, source.name());
            entries.push(Entry { name, source, settings, number, is_numbered_by_type, is_proto2 });
        }
    }

    if node.has_implicit_id
        && let Some((id, others)) = entries.split_first()
        && !has_room_for_id(node, id, others)
    {
        entries.remove(0);
    }
    entries
}

/// An imported message may leave the implicit `id` no name, or no number.
fn has_room_for_id(node: &Node, id: &Entry<'_>, others: &[Entry<'_>]) -> bool {
    let settings = node.proto_settings();
    let is_name_taken = others.iter().any(|entry| {
        entry.name.eq_ignore_ascii_case("id")
            || entry.given().oneof == Some("id")
            || entry.json_name() == "id"
            || usual_json_name(&entry.name) == "id"
    });
    if is_name_taken
        || settings.message.is_some_and(|message| message.reserved_names().contains(&"id"))
    {
        return false;
    }

    let is_imported = settings.message.is_some_and(|message| message.imported.is_some());
    if id.number.is_some() || !is_imported {
        return true;
    }
    // What cannot be read is refused when the numbers are given out.
    let used = used_field_numbers(&settings).unwrap_or_default();
    let taken = used.union(&extension_numbers(&settings).unwrap_or_default());
    taken.with(others.iter().filter_map(|entry| entry.number)).free_after(0).is_some()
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

    /// Whether its `proto::field` has this setting.
    pub(super) fn says(&self, method: Method) -> bool {
        self.given().chain.is_some_and(|chain| chain.has(method))
    }

    pub(super) fn json_name(&self) -> String {
        let given = self.given().chain.and_then(|chain| chain.text_of(Method::JsonName));
        given.map_or_else(|| usual_json_name(&self.name), str::to_owned)
    }

    /// Whether its enum is closed, if it has one.
    pub(super) fn has_closed_enum(&self) -> bool {
        self.says(Method::ClosedEnum) || self.is_proto2 && !self.says(Method::OpenEnum)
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
        // Google's own files can be imported too, and then their enums are declared like any other.
        let is_googles =
            well_known::type_named(&name).is_some() && !message.starts_with("google.protobuf.");
        let is_foreign = self.given().defined_in.is_some() || is_googles;
        if !has_values || is_foreign || is_scalar(&name) {
            return Ok(None);
        }
        Ok(Some(name))
    }
}
