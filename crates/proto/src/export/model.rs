//! A .proto file as far as the export is concerned. All names of types are full ones.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use schemast::Location;

use crate::compile::declarations::Syntax;
use crate::encoding::Encoding;
use crate::names::{last_part, map_entry_name, name_and_scopes, qualified};
use crate::numbers::Numbers;
use crate::types::{Label, ProtoType, is_scalar};

#[derive(Default)]
pub(super) struct File {
    pub(super) path: String,
    pub(super) package: String,
    pub(super) syntax: Syntax,
    pub(super) imports: BTreeSet<String>,
    /// The types that it takes from files which are not exported, by their names.
    pub(super) foreign: BTreeMap<String, ForeignType>,
    /// Nested ones too, in the order of writing.
    pub(super) messages: Vec<Message>,
    pub(super) enums: Vec<Enum>,
    pub(super) services: Vec<Service>,
}

impl File {
    /// The path of the file for a package, within the output directory.
    pub(super) fn path_of(package: &str) -> String {
        if package.is_empty() {
            return "schema.proto".to_owned();
        }
        format!("{}/{}.proto", package.replace('.', "/"), last_part(package))
    }

    /// The names of its messages and enums.
    pub(super) fn type_names(&self) -> impl Iterator<Item = &String> {
        let messages = self.messages.iter().map(|message| &message.name);
        messages.chain(self.enums.iter().map(|enumeration| &enumeration.name))
    }
}

pub(super) struct ForeignType {
    /// The file that declares it.
    pub(super) path: String,
    /// If it is an enum, whether that is closed.
    pub(super) is_closed: Option<bool>,
}

#[derive(Default)]
pub(super) struct Message {
    pub(super) name: String,
    pub(super) comment: Option<String>,
    pub(super) fields: Vec<Field>,
    pub(super) reserved: Numbers,
    pub(super) reserved_names: Vec<String>,
    /// The numbers that it keeps for extensions.
    pub(super) extensions: Numbers,
    /// Whether its schema asks for the rules of proto2.
    pub(super) is_proto2: bool,
    /// Whether two of its fields have one name in JSON, as an imported file may.
    pub(super) has_json_clash: bool,
    /// In the schema files.
    pub(super) location: Option<Location>,
}

impl Message {
    pub(super) fn field_named(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub(super) fn field_numbered(&self, number: i64) -> Option<&Field> {
        self.fields.iter().find(|field| field.number == number)
    }
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) number: i64,
    pub(super) proto_type: ProtoType,
    pub(super) encoding: Encoding,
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
            encoding: Encoding::default(),
            oneof: None,
            comment: None,
            is_deprecated: false,
            is_renamed: false,
            location: None,
        }
    }

    /// Whether its values are messages: alone, in a list or in a map.
    pub(super) fn holds_messages(&self) -> bool {
        !is_scalar(&self.proto_type.name) && self.encoding.has_closed_enum.is_none()
    }

    /// Whether a reader cannot tell its zero from its absence.
    pub(super) fn has_implicit_presence(&self) -> bool {
        self.proto_type.label == Label::Plain && self.oneof.is_none() && !self.holds_messages()
    }
}

#[derive(Default)]
pub(super) struct Enum {
    pub(super) name: String,
    /// The first is what a reader gets for an absent field. Unless the enum is closed, it is the zero.
    pub(super) values: Vec<(String, i64)>,
    pub(super) is_closed: bool,
    pub(super) reserved: Numbers,
    pub(super) reserved_names: Vec<String>,
    pub(super) location: Option<Location>,
}

impl Enum {
    pub(super) fn number_of(&self, value: &str) -> Option<i64> {
        self.values.iter().find(|(name, _)| name == value).map(|(_, number)| *number)
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = i64> {
        self.values.iter().map(|(_, number)| *number)
    }
}

pub(super) struct Service {
    pub(super) name: String,
    pub(super) methods: Vec<Method>,
}

impl Service {
    pub(super) fn has_method(&self, name: &str) -> bool {
        self.methods.iter().any(|method| method.name == name)
    }
}

pub(super) struct Method {
    pub(super) name: String,
    pub(super) input: String,
    pub(super) output: String,
}

/// The full name that `written` has in `scope`, by protobuf's rule: its first part is looked up from
/// the innermost scope outward.
pub(super) fn resolve(scope: &str, written: &str, exists: impl Fn(&str) -> bool) -> String {
    if let Some(full) = written.strip_prefix('.') {
        return full.to_owned();
    }

    let first = written.split('.').next().unwrap_or(written);
    for scope in name_and_scopes(scope) {
        if exists(&format!("{scope}.{first}")) {
            return format!("{scope}.{written}");
        }
    }
    written.to_owned()
}

/// Every name that the files declare or use, and the scopes around those.
pub(super) fn known_names(files: &[File]) -> HashSet<String> {
    let mut known = HashSet::new();
    for file in files {
        let services = file.services.iter().map(|service| &service.name);
        for name in file.type_names().chain(services).chain(file.foreign.keys()) {
            known.extend(name_and_scopes(name).map(str::to_owned));
        }

        for message in &file.messages {
            let maps = message
                .fields
                .iter()
                .filter(|field| matches!(field.proto_type.label, Label::Map(_)));
            known.extend(maps.map(|map| qualified(&message.name, &map_entry_name(&map.name))));
        }
    }
    known
}
