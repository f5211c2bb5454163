//! The files that come with protoc, which need not be on disk.

use prost_reflect::{DescriptorPool, Kind as ReflectedKind, Syntax};
use schemast::Result;

use super::declarations::File;
use super::decode::decode;
use super::options::FEATURE_SET;

/// These declare only options and features, none of which an import reads.
const OPTION_FILES: [&str; 8] = [
    "c_sharp_features.proto",
    "cpp_features.proto",
    "cpp_file_options.proto",
    "cpp_options.proto",
    "go_features.proto",
    "java_features.proto",
    "json_enumvalue_options.proto",
    "json_options.proto",
];

/// The options and features that are newer than the descriptor.proto of `prost_reflect`.
const NEWER_FIELDS: [(&str, u32, &str); 5] = [
    ("google.protobuf.FieldOptions", 22, "feature_support"),
    ("google.protobuf.EnumValueOptions", 4, "feature_support"),
    (FEATURE_SET, 7, "enforce_naming_style"),
    (FEATURE_SET, 8, "default_symbol_visibility"),
    (FEATURE_SET, 9, "enforce_proto_limits"),
];

/// `index` is the position that the file is to have among those that are linked.
pub(super) fn file(index: usize, name: &str) -> Result<Option<File>> {
    if let Some(file) = DescriptorPool::global().get_file_by_name(name) {
        return decode(index, &file.encode_to_vec()).map(Some);
    }

    let short_name = name.strip_prefix("google/protobuf/").unwrap_or_default();
    Ok(OPTION_FILES.contains(&short_name).then(|| File::stand_in(index, name, [])))
}

/// One of Google's well-known types.
pub(crate) struct WellKnownType {
    /// The file that declares it.
    pub(crate) path: String,
    /// If it is an enum, whether that is closed.
    pub(crate) is_closed: Option<bool>,
}

pub(crate) fn type_named(name: &str) -> Option<WellKnownType> {
    if !name.starts_with("google.protobuf.") {
        return None;
    }
    let pool = DescriptorPool::global();
    if let Some(message) = pool.get_message_by_name(name) {
        let path = message.parent_file().name().to_owned();
        return Some(WellKnownType { path, is_closed: None });
    }

    let file = pool.get_enum_by_name(name)?.parent_file();
    let is_closed = Some(file.syntax() == Syntax::Proto2);
    Some(WellKnownType { path: file.name().to_owned(), is_closed })
}

/// A field of a message of descriptor.proto.
pub(super) struct OptionField {
    pub(super) name: String,
    pub(super) is_flag: bool,
}

pub(super) fn field(message: &str, number: u32) -> Option<OptionField> {
    if let Some((.., name)) =
        NEWER_FIELDS.iter().find(|newer| (newer.0, newer.1) == (message, number))
    {
        return Some(OptionField { name: (*name).to_owned(), is_flag: false });
    }
    let field = DescriptorPool::global().get_message_by_name(message)?.get_field(number)?;
    Some(OptionField {
        name: field.name().to_owned(),
        is_flag: field.kind() == ReflectedKind::Bool,
    })
}
