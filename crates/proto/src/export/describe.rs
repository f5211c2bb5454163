//! What a server must know of the exported messages.

use prost::Message as _;
use prost_reflect::prost_types::{FileDescriptorProto, FileDescriptorSet};
use schemast::{Diagnostic, Graph, Node, Result};
use schemast_base::codes;

use super::columns::{columns, enum_of, message_name, package_of, type_of};
use super::{annotations_of, build, compiled, is_exported, render, services};

/// The files that [`Export`](crate::Export) writes, and how the schemas are in them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Description {
    /// An encoded `FileDescriptorSet` with the files and all that they import.
    pub descriptors: Vec<u8>,
    /// One for each exported schema.
    pub messages: Vec<Message>,
}

/// The message of a schema.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Message {
    /// The name of the schema.
    pub schema: String,
    /// The full name of the message.
    pub name: String,
    /// The full name of its service.
    pub service: Option<String>,
    /// One for each field and edge that is not skipped.
    pub fields: Vec<MessageField>,
}

/// A field or an edge, as a message has it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MessageField {
    /// Its name in the schema.
    pub entry: String,
    /// Its name in the message.
    pub name: String,
    /// The scalar or the full name that a field has as its type. Empty for an edge.
    pub proto_type: String,
    /// Of an enum, each stored value and its number.
    pub values: Vec<(String, i64)>,
}

/// Describes a graph that an [`Export`](crate::Export) has given its numbers. A type from a file that
/// is neither exported nor one of protobuf's own is refused.
pub fn describe(graph: &Graph) -> Result<Description> {
    let files = build::files(graph)?;
    if let Some((name, (path, _))) = files
        .iter()
        .flat_map(|file| &file.foreign)
        .find(|(name, _)| !name.starts_with("google.protobuf."))
    {
        let mut fields =
            files.iter().flat_map(|file| &file.messages).flat_map(|message| &message.fields);
        let fault = Diagnostic::error(
            codes::NOT_EXPORTED,
            format!("`{name}` is declared in {path}, which a server would not have"),
        );
        let place = fields
            .find(|field| field.proto_type.name == *name)
            .and_then(|field| field.location.clone());
        return Err(fault
            .at(place)
            .with_help("import that file too, or give this field `proto::skip()`")
            .into());
    }
    let texts =
        files.iter().map(|file| (file.path.clone(), render::file(file, &files, None))).collect();
    let pool = compiled(&files, &texts)?;
    let bare =
        |file: &FileDescriptorProto| FileDescriptorProto { source_code_info: None, ..file.clone() };
    Ok(Description {
        descriptors: FileDescriptorSet { file: pool.file_descriptor_protos().map(bare).collect() }
            .encode_to_vec(),
        messages: graph
            .nodes()
            .iter()
            .filter(|node| is_exported(node))
            .map(message)
            .collect::<Result<_, _>>()?,
    })
}

fn message(node: &Node) -> Result<Message, Diagnostic> {
    let (name, mut fields) = (message_name(node), Vec::new());
    for column in columns(node) {
        let mut described = MessageField {
            entry: column.own_name.to_owned(),
            name: column.name,
            proto_type: String::new(),
            values: Vec::new(),
        };
        if let Some(field) = column.field {
            described.proto_type = type_of(node, field)?.name;
            if enum_of(node, field)?.is_some() {
                described.values = column
                    .annotations
                    .numbering("enumeration")
                    .into_iter()
                    .map(|(value, number)| (value.to_owned(), number))
                    .collect();
            }
        }
        fields.push(described);
    }
    let service =
        annotations_of(node).get("service").map(|_| services::name(package_of(node), &name));
    Ok(Message { schema: node.name.clone(), name, service, fields })
}
