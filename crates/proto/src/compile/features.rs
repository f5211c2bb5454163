//! How fields travel. An edition says that with features, and proto2 and proto3 with labels, options
//! and their own rules.

use super::Protos;
use super::declarations::{Enum, Field, Kind, Message, Syntax};
use super::fault::Place;
use super::literals::default_text;
use super::options::Options;
use crate::encoding::Encoding;
use crate::names::{name_and_scopes, usual_json_name};
use crate::types::{Label, ProtoType};

impl Protos {
    /// The value of a feature for the declaration at `place`, if that or its file sets one.
    fn feature(&self, options: &Options, place: Place, name: &str) -> Option<&'static str> {
        options.feature(name).or_else(|| self.file_at(place).options.feature(name))
    }

    pub(crate) fn is_proto2(&self, place: Place) -> bool {
        self.file_at(place).syntax == Syntax::Proto2
    }

    /// The label that proto2 or proto3 would give it, with `Optional` for all that tracks its presence.
    /// A message and a member of a oneof do so even if they are `Plain`.
    pub(crate) fn label(&self, field: &Field) -> Label {
        let is_edition = matches!(self.file_at(field.place).syntax, Syntax::Edition(_));
        if !is_edition || field.label != Label::Plain || field.oneof.is_some() {
            return field.label.clone();
        }
        match self.feature(&field.options, field.place, "field_presence") {
            Some("IMPLICIT") => Label::Plain,
            Some("LEGACY_REQUIRED") => Label::Required,
            _ => Label::Optional,
        }
    }

    /// As the export would declare it, which gives a message the label `optional` only if proto3 did.
    pub(crate) fn proto_type(&self, field: &Field) -> ProtoType {
        let is_proto3 = self.file_at(field.place).syntax == Syntax::Proto3;
        let label = match self.label(field) {
            Label::Optional if field.kind == Kind::Message && !is_proto3 => Label::Plain,
            label => label,
        };
        ProtoType::new(label, &field.type_name)
    }

    pub(crate) fn encoding(&self, field: &Field) -> Encoding {
        let is_proto2 = self.is_proto2(field.place);
        let feature = |name| self.feature(&field.options, field.place, name);
        let proto_type = self.proto_type(field);

        let mut encoding = Encoding {
            json_name: field.json_name.clone().filter(|name| *name != usual_json_name(&field.name)),
            default: field.default.as_ref().and_then(|value| default_text(&field.type_name, value)),
            ..Encoding::default()
        };
        if field.kind == Kind::Message && !matches!(field.label, Label::Map(_)) {
            encoding.is_group = field.is_group || feature("message_encoding") == Some("DELIMITED");
        }
        if proto_type.can_be_packed(field.kind == Kind::Enum) {
            let usual = !is_proto2 && feature("repeated_field_encoding") != Some("EXPANDED");
            encoding.is_packed = Some(field.options.flag("packed").unwrap_or(usual));
        }
        if proto_type.has_strings() {
            encoding.verifies_utf8 = Some(!is_proto2 && feature("utf8_validation") != Some("NONE"));
        }
        encoding.has_closed_enum = self.enum_of(field).map(|declared| self.is_closed(declared));
        encoding
    }

    pub(super) fn is_closed(&self, declared: &Enum) -> bool {
        self.is_proto2(declared.place)
            || self.feature(&declared.options, declared.place, "enum_type") == Some("CLOSED")
    }

    /// Whether two of its fields may have one name in JSON.
    pub(super) fn has_lenient_json(&self, message: &Message) -> bool {
        let mut around = name_and_scopes(&message.name).filter_map(|name| self.message(name));
        let format = around
            .find_map(|outer| outer.options.feature("json_format"))
            .or_else(|| self.file_at(message.place).options.feature("json_format"));
        self.is_proto2(message.place) || format == Some("LEGACY_BEST_EFFORT")
    }
}
