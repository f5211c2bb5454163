//! The types of protobuf fields, and which goes with which type of a schema's field.

use std::fmt;

use schemast::{Field, FieldType};

use crate::names::is_identifier;

const TIMESTAMP: &str = "google.protobuf.Timestamp";
const ANY_JSON: &str = "google.protobuf.Value";
pub(crate) const EMPTY: &str = "google.protobuf.Empty";

/// Each scalar, the type of field that holds all of it, and its wrapper without `Value`.
const SCALARS: [(&str, FieldType, Option<&str>); 15] = [
    ("double", FieldType::Float, Some("Double")),
    ("float", FieldType::Float32, Some("Float")),
    ("int32", FieldType::Int32, Some("Int32")),
    ("int64", FieldType::Int64, Some("Int64")),
    ("uint32", FieldType::Uint32, Some("UInt32")),
    ("uint64", FieldType::Uint64, Some("UInt64")),
    ("bool", FieldType::Bool, Some("Bool")),
    ("string", FieldType::String, Some("String")),
    ("bytes", FieldType::Bytes, Some("Bytes")),
    ("sint32", FieldType::Int32, None),
    ("sint64", FieldType::Int64, None),
    ("fixed32", FieldType::Uint32, None),
    ("fixed64", FieldType::Uint64, None),
    ("sfixed32", FieldType::Int32, None),
    ("sfixed64", FieldType::Int64, None),
];

/// Pairs of scalars of which the second reads all that was written as the first.
const WIDENINGS: [(&str, &str); 5] = [
    ("int32", "int64"),
    ("uint32", "uint64"),
    ("uint32", "int64"),
    ("sint32", "sint64"),
    ("string", "bytes"),
];

/// The type of a field as a .proto file declares it, with full names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ProtoType {
    pub(crate) label: Label,
    /// A scalar, a message or an enum. For a map, that of the values.
    pub(crate) name: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Label {
    Plain,
    Optional,
    Required,
    Repeated,
    /// With the type of the keys.
    Map(String),
}

impl Label {
    pub(crate) fn is_single(&self) -> bool {
        matches!(self, Label::Plain | Label::Optional | Label::Required)
    }
}

impl ProtoType {
    pub(crate) fn new(label: Label, name: impl Into<String>) -> ProtoType {
        ProtoType { label, name: name.into() }
    }

    pub(crate) fn parse(text: &str) -> Option<ProtoType> {
        let (label, name) = split_label(text.trim())?;
        let name = name.trim().trim_start_matches('.');
        name.split('.').all(is_identifier).then(|| ProtoType::new(label, name))
    }

    /// The type that a field is exported with unless it says otherwise. An enumeration's would be
    /// `enum_name`.
    pub(crate) fn of(field_type: FieldType, is_optional: bool, enum_name: &str) -> ProtoType {
        let (label, name) = match field_type {
            FieldType::Bool => (Label::Plain, "bool"),
            FieldType::Bytes | FieldType::Uuid => (Label::Plain, "bytes"),
            FieldType::Int | FieldType::Int64 => (Label::Plain, "int64"),
            FieldType::Int8 | FieldType::Int16 | FieldType::Int32 => (Label::Plain, "int32"),
            FieldType::Uint | FieldType::Uint64 => (Label::Plain, "uint64"),
            FieldType::Uint8 | FieldType::Uint16 | FieldType::Uint32 => (Label::Plain, "uint32"),
            FieldType::Float => (Label::Plain, "double"),
            FieldType::Float32 => (Label::Plain, "float"),
            FieldType::Time => (Label::Plain, TIMESTAMP),
            FieldType::Json => (Label::Plain, ANY_JSON),
            FieldType::Enumeration => (Label::Plain, enum_name),
            FieldType::Strings => (Label::Repeated, "string"),
            FieldType::Ints => (Label::Repeated, "int64"),
            FieldType::Floats => (Label::Repeated, "double"),
            // Strings and texts, and the types that travel as text: decimals, dates and others.
            _ => (Label::Plain, "string"),
        };

        if is_optional
            && label == Label::Plain
            && let Some(wrapper) = wrapper_of(name)
        {
            return ProtoType::new(label, format!("google.protobuf.{wrapper}Value"));
        }
        ProtoType::new(label, name)
    }

    /// The type of field for the scalar that this is, or that it wraps.
    fn scalar(&self) -> Option<FieldType> {
        let wrapped =
            self.name.strip_prefix("google.protobuf.").and_then(|name| name.strip_suffix("Value"));
        for (scalar, field_type, wrapper) in SCALARS {
            if scalar == self.name || wrapper.is_some() && wrapper == wrapped {
                return Some(field_type);
            }
        }
        None
    }

    /// With the label `optional`, if it has no other.
    pub(crate) fn with_presence(self) -> ProtoType {
        if self.label == Label::Plain { ProtoType::new(Label::Optional, self.name) } else { self }
    }

    /// Whether it is a list of numbers, given whether its name is that of an enum.
    pub(crate) fn can_be_packed(&self, is_enum: bool) -> bool {
        let is_number = is_scalar(&self.name) && self.name != "string" && self.name != "bytes";
        self.label == Label::Repeated && (is_number || is_enum)
    }

    /// Whether it holds strings, be it only as the keys of a map.
    pub(crate) fn has_strings(&self) -> bool {
        self.name == "string" || matches!(&self.label, Label::Map(key) if key == "string")
    }

    pub(crate) fn is_wrapper(&self) -> bool {
        self.scalar().is_some() && !is_scalar(&self.name)
    }

    /// The type of field that holds its values, given whether its name is that of an enum.
    pub(crate) fn field_type(&self, is_enum: bool) -> FieldType {
        match (&self.label, self.scalar()) {
            (Label::Map(_), _) => FieldType::Json,
            (Label::Repeated, _) if is_enum => FieldType::Strings,
            (Label::Repeated, Some(FieldType::String)) => FieldType::Strings,
            (Label::Repeated, Some(FieldType::Int32 | FieldType::Int64 | FieldType::Uint32)) => {
                FieldType::Ints
            }
            (Label::Repeated, Some(FieldType::Float | FieldType::Float32)) => FieldType::Floats,
            (Label::Repeated, _) => FieldType::Json,
            _ if is_enum => FieldType::Enumeration,
            (_, Some(scalar)) => scalar,
            _ if self.name == TIMESTAMP => FieldType::Time,
            _ if self.name == "google.type.Date" => FieldType::Date,
            _ => FieldType::Json,
        }
    }

    /// Whether a field of another type than [`field_type`](Self::field_type) gives, such as `uuid`
    /// for a string, can travel as this.
    pub(crate) fn can_carry(&self, field: &Field, is_enum: bool) -> bool {
        let natural = self.field_type(is_enum);
        let wanted = field.field_type();
        if natural == wanted {
            return true;
        }
        if natural == FieldType::Enumeration {
            return false;
        }

        let has_text_form = matches!(
            wanted,
            FieldType::Uuid | FieldType::Time | FieldType::Json | FieldType::Enumeration
        );
        let are_exported_alike =
            ProtoType::of(natural, false, "") == ProtoType::of(wanted, false, "");
        are_exported_alike || natural == FieldType::String && has_text_form
    }

    /// Whether whoever reads this understands all that was written as `old`.
    pub(crate) fn reads(&self, old: &ProtoType) -> bool {
        let has_same_shape =
            self.label == old.label || self.label.is_single() && old.label.is_single();
        let holds_all_values =
            self.name == old.name || WIDENINGS.contains(&(old.name.as_str(), self.name.as_str()));
        has_same_shape && holds_all_values
    }

    /// The declaration, with `name` for the name of the type.
    pub(crate) fn spelled(&self, name: &str) -> String {
        match &self.label {
            Label::Plain => name.to_owned(),
            Label::Optional => format!("optional {name}"),
            Label::Required => format!("required {name}"),
            Label::Repeated => format!("repeated {name}"),
            Label::Map(key) => format!("map<{key}, {name}>"),
        }
    }
}

impl fmt::Display for ProtoType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(&self.name))
    }
}

/// The label of a declared type, and the rest of it.
fn split_label(text: &str) -> Option<(Label, &str)> {
    if let Some(arguments) = text.strip_prefix("map<") {
        let (key, value) = arguments.strip_suffix('>')?.split_once(',')?;
        let key = key.trim();
        if !is_map_key(key) {
            return None;
        }
        return Some((Label::Map(key.to_owned()), value));
    }

    Some(match text.split_once(' ') {
        Some(("optional", name)) => (Label::Optional, name),
        Some(("required", name)) => (Label::Required, name),
        Some(("repeated", name)) => (Label::Repeated, name),
        _ => (Label::Plain, text),
    })
}

fn wrapper_of(scalar: &str) -> Option<&'static str> {
    let (_, _, wrapper) = SCALARS.into_iter().find(|(name, ..)| *name == scalar)?;
    wrapper
}

pub(crate) fn is_scalar(name: &str) -> bool {
    SCALARS.iter().any(|(scalar, ..)| *scalar == name)
}

pub(crate) fn is_map_key(name: &str) -> bool {
    is_scalar(name) && !["double", "float", "bytes"].contains(&name)
}
