//! The options of `options.proto`. They are read by number, so it does not matter which of the two
//! option files declared them.

use std::collections::BTreeMap;

use prost::Message;
use schemast::Diagnostic;
use schemast_base::codes;

use crate::compile::Protos;
use crate::compile::declarations::{Extension, Kind};
use crate::compile::options::{NamePart, Options, Setting};
use crate::option_values;

/// The name and the number of each of our extensions.
const EXTENSIONS: [(&str, i64); 3] = [("schema", 150_119), ("field", 150_119), ("edge", 150_120)];

/// What we read of the options of a message.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct OnMessage {
    #[prost(message, optional, tag = "150119")]
    pub(crate) schema: Option<Schema>,
}

/// What we read of the options of a field.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct OnField {
    #[prost(message, optional, tag = "150119")]
    pub(crate) field: Option<Field>,
    #[prost(message, optional, tag = "150120")]
    pub(crate) edge: Option<Edge>,
}

/// `(schemast.schema)`
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Schema {
    #[prost(bool, tag = "1")]
    pub(crate) is_marked: bool,
    #[prost(string, optional, tag = "2")]
    pub(crate) name: Option<String>,
    #[prost(message, repeated, tag = "100")]
    pub(crate) indexes: Vec<Index>,
    #[prost(string, optional, tag = "101")]
    pub(crate) table: Option<String>,
}

/// An `index` of a [`Schema`].
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Index {
    #[prost(string, repeated, tag = "1")]
    pub(crate) fields: Vec<String>,
    #[prost(bool, tag = "2")]
    pub(crate) unique: bool,
    #[prost(string, optional, tag = "3")]
    pub(crate) storage_key: Option<String>,
    #[prost(string, optional, tag = "4")]
    pub(crate) partial: Option<String>,
}

/// `(schemast.field)`
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Field {
    #[prost(bool, optional, tag = "1")]
    pub(crate) optional: Option<bool>,
    #[prost(bool, tag = "2")]
    pub(crate) nillable: bool,
    #[prost(bool, tag = "3")]
    pub(crate) unique: bool,
    #[prost(bool, tag = "4")]
    pub(crate) sensitive: bool,
    #[prost(bool, tag = "5")]
    pub(crate) immutable: bool,
    #[prost(string, optional, tag = "6")]
    pub(crate) comment: Option<String>,
    #[prost(string, tag = "7")]
    pub(crate) struct_tag: String,
    #[prost(string, tag = "8")]
    pub(crate) storage_key: String,
    #[prost(btree_map = "string, string", tag = "9")]
    pub(crate) schema_type: BTreeMap<String, String>,
    #[prost(string, optional, tag = "100")]
    pub(crate) field_type: Option<String>,
    #[prost(string, optional, tag = "101")]
    pub(crate) default_value: Option<String>,
    #[prost(bool, tag = "102")]
    pub(crate) default_now: bool,
    #[prost(bool, tag = "103")]
    pub(crate) update_default_now: bool,
    #[prost(double, optional, tag = "104")]
    pub(crate) min: Option<f64>,
    #[prost(double, optional, tag = "105")]
    pub(crate) max: Option<f64>,
    #[prost(bool, tag = "106")]
    pub(crate) positive: bool,
    #[prost(bool, tag = "107")]
    pub(crate) negative: bool,
    #[prost(bool, tag = "108")]
    pub(crate) non_negative: bool,
    #[prost(uint64, optional, tag = "109")]
    pub(crate) min_len: Option<u64>,
    #[prost(uint64, optional, tag = "110")]
    pub(crate) max_len: Option<u64>,
    #[prost(bool, tag = "111")]
    pub(crate) not_empty: bool,
    #[prost(string, optional, tag = "112")]
    pub(crate) matches: Option<String>,
}

/// `(schemast.edge)`
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Edge {
    #[prost(bool, optional, tag = "1")]
    pub(crate) unique: Option<bool>,
    #[prost(string, optional, tag = "2")]
    pub(crate) inverse: Option<String>,
    #[prost(bool, tag = "3")]
    pub(crate) required: bool,
    #[prost(string, tag = "4")]
    pub(crate) field: String,
    #[prost(message, optional, tag = "5")]
    pub(crate) storage_key: Option<StorageKey>,
    #[prost(string, tag = "6")]
    pub(crate) struct_tag: String,
    #[prost(bool, tag = "100")]
    pub(crate) immutable: bool,
    #[prost(string, optional, tag = "101")]
    pub(crate) on_delete: Option<String>,
}

/// The `storage_key` of an [`Edge`].
#[derive(Clone, PartialEq, Message)]
pub(crate) struct StorageKey {
    #[prost(string, tag = "1")]
    pub(crate) table: String,
    #[prost(string, repeated, tag = "2")]
    pub(crate) columns: Vec<String>,
}

/// Reads the options of a message as [`OnMessage`], or those of a field as [`OnField`].
pub(crate) fn read<T: Message + Default>(
    protos: &Protos,
    options: &Options,
) -> Result<T, Diagnostic> {
    let mut encoded = Vec::new();
    for setting in &options.0 {
        let Some(extension) = our_extension(protos, setting) else { continue };
        let path = &setting.name[1..];
        option_values::encode(protos, &extension.field, path, &setting.value, &mut encoded)
            .map_err(|cause| {
                Diagnostic::error(codes::BAD_OPTION, cause).prefixed(&setting.title())
            })?;
    }

    T::decode(&encoded[..]).map_err(|cause| {
        let message = format!("an option numbered 150119 or 150120 is not one of ours: {cause}");
        Diagnostic::error(codes::BAD_OPTION, message)
    })
}

/// The extension that `setting` gives a value, if that is one of ours.
pub(crate) fn our_extension<'p>(protos: &'p Protos, setting: &Setting) -> Option<&'p Extension> {
    let NamePart::Extension(name) = &setting.name[0] else { return None };
    protos.extension(name).filter(|Extension { field, .. }| {
        field.kind == Kind::Message && EXTENSIONS.contains(&(field.name.as_str(), field.number))
    })
}
