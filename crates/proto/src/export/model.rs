//! A .proto file as far as the export is concerned. All names of types are full ones.

use std::collections::{BTreeMap, BTreeSet};

use schemast::Location;

use crate::numbers::Numbers;
use crate::types::ProtoType;

#[derive(Default)]
pub(super) struct File {
    pub(super) path: String,
    pub(super) package: String,
    pub(super) imports: BTreeSet<String>,
    /// The types that it takes from files which are not exported: the file, and whether it is an enum.
    pub(super) foreign: BTreeMap<String, (String, bool)>,
    /// Nested ones too, in the order of writing.
    pub(super) messages: Vec<Message>,
    pub(super) enums: Vec<Enum>,
    pub(super) services: Vec<Service>,
}

#[derive(Default)]
pub(super) struct Message {
    pub(super) name: String,
    pub(super) comment: Option<String>,
    pub(super) fields: Vec<Field>,
    pub(super) reserved: Numbers,
    /// In the schema files.
    pub(super) location: Option<Location>,
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) number: i64,
    pub(super) proto_type: ProtoType,
    pub(super) oneof: Option<String>,
    pub(super) comment: Option<String>,
    pub(super) is_deprecated: bool,
    /// Whether the schema says that it had another name.
    pub(super) is_renamed: bool,
    pub(super) location: Option<Location>,
}

impl Field {
    pub(super) fn new(name: impl Into<String>, number: i64, proto_type: ProtoType) -> Field {
        Field {
            name: name.into(),
            number,
            proto_type,
            oneof: None,
            comment: None,
            is_deprecated: false,
            is_renamed: false,
            location: None,
        }
    }
}

#[derive(Default)]
pub(super) struct Enum {
    pub(super) name: String,
    /// The zero comes first.
    pub(super) values: Vec<(String, i64)>,
    pub(super) reserved: Numbers,
    pub(super) location: Option<Location>,
}

pub(super) struct Service {
    pub(super) name: String,
    /// The name, the input and the output of each.
    pub(super) methods: Vec<[String; 3]>,
}

/// The scope of a full name, and its last part.
pub(super) fn split(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or(("", name))
}

/// The full name that `written` has in `scope`, by protobuf's rule: its first part is looked up from
/// the innermost scope outward.
pub(super) fn resolve(scope: &str, written: &str, exists: impl Fn(&str) -> bool) -> String {
    if let Some(full) = written.strip_prefix('.') {
        return full.to_owned();
    }
    let first = written.split('.').next().unwrap_or(written);
    let mut scopes = std::iter::successors(Some(scope), |scope| Some(split(scope).0))
        .take_while(|scope| !scope.is_empty());
    scopes
        .find(|scope| exists(&format!("{scope}.{first}")))
        .map_or_else(|| written.to_owned(), |scope| format!("{scope}.{written}"))
}

/// Every name that the files declare or use, and the scopes around those.
pub(super) fn known_names(files: &[File]) -> BTreeSet<&str> {
    let own = files.iter().flat_map(|file| {
        let declared = file
            .messages
            .iter()
            .map(|message| &message.name)
            .chain(file.enums.iter().map(|own| &own.name));
        declared.chain(file.services.iter().map(|service| &service.name)).chain(file.foreign.keys())
    });
    own.flat_map(|name| {
        std::iter::successors(Some(name.as_str()), |name| {
            Some(split(name).0).filter(|scope| !scope.is_empty())
        })
    })
    .collect()
}
