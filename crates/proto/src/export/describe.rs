//! What a server must know of the exported messages.

use std::collections::BTreeMap;

use prost::Message as _;
use prost_reflect::prost_types::{FileDescriptorProto, FileDescriptorSet};
use protox::file::{FileResolver, GoogleFileResolver};
use schemast::{Diagnostic, Graph, Node, Result, Severity};
use schemast_base::codes;

use super::entries::{self, full_message_name, package_of};
use super::model::File;
use super::{build, exported_nodes, render, services, syntax};
use crate::annotations::value_numbers;
use crate::compile::well_known;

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
/// is neither exported nor one of protobuf's own is refused, and so is a file that needs an edition.
pub fn describe(graph: &Graph) -> Result<Description> {
    let files = build::files(graph)?;
    expect_no_foreign_types(&files)?;
    if let Some(note) = files.iter().find_map(syntax::edition_note) {
        let help =
            "a server reads no edition; give each message of that package `proto2()`, or none";
        return Err(note.with_severity(Severity::Error).with_help(help).into());
    }

    // A server reads its descriptors with the library that protox links them with.
    let texts = render::files(&files, None);
    let mut compiler = protox::Compiler::with_file_resolver(Texts(texts.clone()));
    compiler.open_files(texts.keys()).map_err(|cause| {
        let message = format!("a server could not read its messages: {cause}");
        let help = "give that field another name with `named`, or `proto::skip()`";
        Diagnostic::error(codes::PROTO_CLASH, message).with_help(help)
    })?;

    let mut descriptors = FileDescriptorSet::default();
    for file in compiler.descriptor_pool().file_descriptor_protos() {
        descriptors.file.push(FileDescriptorProto { source_code_info: None, ..file.clone() });
    }

    let messages = exported_nodes(graph).map(message).collect::<Result<_, _>>()?;
    Ok(Description { descriptors: descriptors.encode_to_vec(), messages })
}

/// The exported files by their paths.
struct Texts(BTreeMap<String, String>);

impl FileResolver for Texts {
    fn open_file(&self, name: &str) -> Result<protox::file::File, protox::Error> {
        match self.0.get(name) {
            Some(text) => protox::file::File::from_source(name, text),
            None => GoogleFileResolver::new().open_file(name),
        }
    }
}

fn expect_no_foreign_types(files: &[File]) -> Result<()> {
    let mut foreign = files.iter().flat_map(|file| &file.foreign);
    let Some((name, declared)) = foreign.find(|(name, _)| well_known::type_named(name).is_none())
    else {
        return Ok(());
    };

    let messages = files.iter().flat_map(|file| &file.messages);
    let first_use =
        messages.flat_map(|message| &message.fields).find(|field| field.proto_type.name == *name);
    let location = first_use.and_then(|field| field.location.clone());
    let message =
        format!("`{name}` is declared in {}, which a server would not have", declared.path);
    let help = "import that file too, or give this field `proto::skip()`";
    Err(Diagnostic::error(codes::NOT_EXPORTED, message).at(location).with_help(help).into())
}

fn message(node: &Node) -> Result<Message, Diagnostic> {
    let name = full_message_name(node);
    let mut fields = Vec::new();
    for entry in entries::of(node) {
        let mut proto_type = String::new();
        let mut values = Vec::new();
        if let Some(field) = entry.source.field() {
            proto_type = entry.field_type(field, &name)?.name;
            if entry.declared_enum(field, &name)?.is_some() {
                for (value, number) in value_numbers(&entry.settings) {
                    values.push(((*value).to_owned(), *number));
                }
            }
        }
        let schema_name = entry.source.name().to_owned();
        fields.push(MessageField { entry: schema_name, name: entry.name, proto_type, values });
    }

    let service = node.proto_settings().service.map(|_| services::name(package_of(node), &name));
    Ok(Message { schema: node.name.clone(), name, service, fields })
}
