//! How a field travels, from the settings of its `proto::field` and from its message.

use schemast::{Diagnostic, FieldType};
use schemast_base::codes;
use schemast_vocabulary::signature::Method;

use super::entries::Entry;
use super::model::Field;
use crate::annotations::value_names;
use crate::compile::literals::{default_text, unescaped};
use crate::compile::options::Constant;
use crate::compile::well_known;
use crate::encoding::Encoding;
use crate::names::usual_json_name;
use crate::types::{Label, ProtoType, is_scalar};

/// A field that says nothing but its type, in a message that follows proto2 or else proto3.
/// `has_closed_enum` is `None` unless it holds an enum.
pub(super) fn plain_field(
    name: &str,
    number: i64,
    proto_type: ProtoType,
    has_closed_enum: Option<bool>,
    is_proto2: bool,
) -> Field {
    let encoding = Encoding {
        is_packed: proto_type.can_be_packed(has_closed_enum.is_some()).then_some(!is_proto2),
        verifies_utf8: proto_type.has_strings().then_some(!is_proto2),
        has_closed_enum,
        ..Encoding::default()
    };
    let mut field = Field { encoding, ..Field::new(name, number, proto_type) };
    if is_proto2 && !field.holds_messages() {
        field.proto_type = field.proto_type.with_presence();
    }
    field
}

/// The field for an entry that has this type.
pub(super) fn field(entry: &Entry<'_>, proto_type: ProtoType) -> Result<Field, Diagnostic> {
    let given = entry.given();
    let has_closed_enum = has_closed_enum(entry, &proto_type);
    let number = entry.number.unwrap_or_default();
    let mut field = plain_field(&entry.name, number, proto_type, has_closed_enum, entry.is_proto2);

    let encoding = &mut field.encoding;
    if encoding.is_packed.is_some() && (entry.says(Method::Packed) || entry.says(Method::Expanded))
    {
        encoding.is_packed = Some(entry.says(Method::Packed));
    }
    if encoding.verifies_utf8.is_some() && entry.says(Method::UnverifiedUtf8) {
        encoding.verifies_utf8 = Some(false);
    }
    let json_name = given.chain.and_then(|chain| chain.text_of(Method::JsonName));
    encoding.json_name =
        json_name.filter(|name| *name != usual_json_name(&entry.name)).map(str::to_owned);
    encoding.is_group = entry.says(Method::Group);

    if encoding.is_group
        && (!field.holds_messages() || matches!(field.proto_type.label, Label::Map(_)))
    {
        let message = format!("`group` is for a message, and not for `{}`", field.proto_type);
        return Err(Diagnostic::error(codes::BAD_ANNOTATION, message));
    }
    if let Some(text) = given.chain.and_then(|chain| chain.text_of(Method::ProtoDefault)) {
        field.encoding.default = Some(default(entry, &field, text)?);
    }

    // Neither of these can tell its zero from its absence in any other way.
    if field.encoding.default.is_some() || has_closed_enum == Some(true) {
        field.proto_type = field.proto_type.with_presence();
    }
    Ok(field)
}

/// `None` unless the entry holds an enum.
fn has_closed_enum(entry: &Entry<'_>, proto_type: &ProtoType) -> Option<bool> {
    if let Some(known) = well_known::type_named(&proto_type.name) {
        return known.is_closed;
    }

    let field_type = entry.source.field()?.field_type();
    let holds_enum = matches!(field_type, FieldType::Enumeration | FieldType::Strings)
        || entry.settings.enumeration.is_some()
        || entry.says(Method::ClosedEnum)
        || entry.says(Method::OpenEnum);
    (holds_enum && !is_scalar(&proto_type.name)).then(|| entry.has_closed_enum())
}

/// What `proto_default` says, in its plainest spelling.
fn default(entry: &Entry<'_>, field: &Field, text: &str) -> Result<String, Diagnostic> {
    let type_name = &field.proto_type.name;
    let value = match type_name.as_str() {
        _ if field.holds_messages() || !field.proto_type.label.is_single() => None,
        "string" | "bytes" => unescaped(text.as_bytes()).map(Constant::Text),
        _ => Some(Constant::Word(renamed_value(entry, text).unwrap_or_else(|| text.to_owned()))),
    };

    value.and_then(|value| default_text(type_name, &value)).ok_or_else(|| {
        let message = format!("{text:?} cannot be the `proto_default` of `{}`", field.proto_type);
        let help =
            "a single scalar or enum takes one, spelled as in a .proto file but without quotes";
        Diagnostic::error(codes::BAD_ANNOTATION, message).with_help(help)
    })
}

/// What the export calls the value that was called `name` before it was renamed here.
fn renamed_value(entry: &Entry<'_>, name: &str) -> Option<String> {
    let field = entry.source.field().filter(|_| entry.given().defined_in.is_none())?;
    let values = field.values();
    let mut names = value_names(&entry.settings, &entry.name, &values);
    if names.iter().any(|current| current == name) {
        return None;
    }

    let was_called_so = |stored: &str| field.get_value_renamed_from(stored) == Some(name);
    let position = values.iter().position(|value| was_called_so(&value.value))?;
    Some(names.swap_remove(position))
}
