//! The plugin protocol of protoc and buf.

use std::collections::HashMap;
use std::path::PathBuf;

use prost::Message;
use prost_reflect::DescriptorPool;
use prost_reflect::prost_types::compiler::{
    CodeGeneratorResponse, code_generator_response as response,
};
use schemast::{Config, Context, Diagnostic, Error, Mutator, Result};
use schemast_base::codes;

use crate::compile::{Protos, refuse_edition};
use crate::import::{Import, Selection};

/// The files stay encoded, since decoding them as plain descriptors would drop their options.
#[derive(Clone, PartialEq, Message)]
struct Request {
    #[prost(string, repeated, tag = "1")]
    file_to_generate: Vec<String>,
    #[prost(string, tag = "2")]
    parameter: String,
    #[prost(bytes = "vec", repeated, tag = "15")]
    proto_file: Vec<Vec<u8>>,
}

/// As much of a file's descriptor as it takes to refuse an edition.
#[derive(Clone, PartialEq, Message)]
struct FileHead {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, tag = "12")]
    syntax: String,
    #[prost(int32, tag = "14")]
    edition: i32,
}

/// What `--schema_opt` says.
struct Parameters {
    selection: Selection,
    /// The directory to edit in place.
    schema_dir: Option<PathBuf>,
}

/// Answers an encoded `CodeGeneratorRequest` with an encoded `CodeGeneratorResponse`, which holds any
/// fault. The notices are for standard error.
///
/// The parameter `all` takes every message. With `schemadir=DIR` that directory is edited in place;
/// otherwise the response has every file of the project's schema directory, merged.
pub fn respond(request: &[u8]) -> (Vec<u8>, Vec<Diagnostic>) {
    let mut response = CodeGeneratorResponse {
        supported_features: Some(response::Feature::Proto3Optional as u64),
        ..Default::default()
    };
    let mut notices = Vec::new();

    match generate(request, &mut notices) {
        Ok(files) => response.file = files,
        Err(error) => response.error = Some(error.to_string()),
    }
    (response.encode_to_vec(), notices)
}

fn generate(request: &[u8], notices: &mut Vec<Diagnostic>) -> Result<Vec<response::File>> {
    let request = Request::decode(request).map_err(|cause| not_a_request(&cause))?;
    let parameters = Parameters::parse(&request.parameter)?;
    let pool = decode_files(&request.proto_file)?;
    let protos = Protos { pool, wanted: request.file_to_generate, sources: HashMap::new() };
    let import = Import::of(protos, parameters.selection);

    if let Some(dir) = parameters.schema_dir {
        let (context, _) = Context::edit(dir, |context| import.mutate(context))?;
        notices.extend_from_slice(context.notices());
        return Ok(Vec::new());
    }

    let mut context = Context::load(Config::discover()?.dir)?;
    import.mutate(&mut context)?;
    notices.extend_from_slice(context.notices());
    files_for_protoc(&context)
}

fn decode_files(files: &[Vec<u8>]) -> Result<DescriptorPool> {
    let mut pool = DescriptorPool::new();
    for file in files {
        let head = FileHead::decode(&file[..]).map_err(|cause| not_a_request(&cause))?;
        if head.syntax == "editions" {
            let edition = match head.edition {
                1000 => "2023".to_owned(),
                1001 => "2024".to_owned(),
                other => format!("number {other}"),
            };
            return Err(refuse_edition(&edition).prefixed(&head.name).into());
        }

        pool.decode_file_descriptor_proto(&file[..]).map_err(|cause| {
            Diagnostic::error(codes::PROTO, cause.to_string()).prefixed(&head.name)
        })?;
    }
    Ok(pool)
}

/// Every file of the directory. protoc can neither delete a file nor write outside of its output.
fn files_for_protoc(context: &Context) -> Result<Vec<response::File>> {
    let outside = context.dir().join("..");
    for change in context.changes() {
        if change.after.is_none() || change.path.starts_with(&outside) {
            let message = format!(
                "{} must change in a way that a plugin cannot ask for",
                change.path.display()
            );
            let help = format!(
                "let the plugin edit the directory itself, with the option `schemadir={}`",
                context.dir().display()
            );
            return Err(Diagnostic::error(codes::PLUGIN, message).with_help(help).into());
        }
    }

    let inside = context.files().filter(|(name, _)| !name.starts_with("../"));
    let files = inside.map(|(name, text)| response::File {
        name: Some(name.to_owned()),
        content: Some(text.to_owned()),
        ..Default::default()
    });
    Ok(files.collect())
}

fn not_a_request(cause: &prost::DecodeError) -> Error {
    let message = format!("the input is not a request from protoc: {cause}");
    Diagnostic::error(codes::PLUGIN, message).into()
}

impl Parameters {
    fn parse(text: &str) -> Result<Parameters> {
        let mut parameters = Parameters { selection: Selection::Marked, schema_dir: None };

        for parameter in text.split(',').map(str::trim).filter(|parameter| !parameter.is_empty()) {
            let (key, value) = match parameter.split_once('=') {
                Some((key, value)) => (key, Some(value)),
                None => (parameter, None),
            };
            match (key, value) {
                ("all", None | Some("true")) => parameters.selection = Selection::All,
                ("all", Some("false")) => parameters.selection = Selection::Marked,
                ("schemadir", Some(dir)) if !dir.is_empty() => {
                    parameters.schema_dir = Some(dir.into());
                }
                // Every Go plugin takes these, so a configuration for protoc-gen-ent may have them.
                ("paths" | "module", _) => {}
                _ if key.starts_with('M') && key.ends_with(".proto") => {}
                _ => {
                    let message = format!("there is no option `{parameter}`");
                    let help = "the options are `all` and `schemadir=DIR`";
                    return Err(Diagnostic::error(codes::PLUGIN, message).with_help(help).into());
                }
            }
        }
        Ok(parameters)
    }
}
