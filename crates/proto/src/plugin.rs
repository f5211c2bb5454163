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

use crate::Import;
use crate::compile::{Protos, refuse_edition};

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

#[derive(Clone, PartialEq, Message)]
struct FileHead {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, tag = "12")]
    syntax: String,
    #[prost(int32, tag = "14")]
    edition: i32,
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
    let request = Request::decode(request).map_err(|cause| unreadable(&cause))?;
    let (takes_all, dir) = parameters(&request.parameter)?;
    let mut pool = DescriptorPool::new();
    for file in &request.proto_file {
        let head = FileHead::decode(&file[..]).map_err(|cause| unreadable(&cause))?;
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
    let import =
        Import::of(Protos { pool, wanted: request.file_to_generate, sources: HashMap::new() });
    let import = if takes_all { import.all() } else { import };
    if let Some(dir) = dir {
        let (context, _) = Context::edit(dir, |context| import.mutate(context))?;
        notices.extend_from_slice(context.notices());
        return Ok(Vec::new());
    }
    let mut context = Context::load(Config::discover()?.dir)?;
    import.mutate(&mut context)?;
    notices.extend_from_slice(context.notices());
    let is_beyond_protoc = |change: &&schemast::FileChange| {
        change.after.is_none() || change.path.starts_with(context.dir().join(".."))
    };
    if let Some(change) = context.changes().iter().find(is_beyond_protoc) {
        let message =
            format!("{} must change in a way that a plugin cannot ask for", change.path.display());
        let help = format!(
            "let the plugin edit the directory itself, with the option `schemadir={}`",
            context.dir().display()
        );
        return Err(Diagnostic::error(codes::PLUGIN, message).with_help(help).into());
    }
    let inside = context.files().filter(|(name, _)| !name.starts_with("../"));
    Ok(inside
        .map(|(name, text)| response::File {
            name: Some(name.to_owned()),
            content: Some(text.to_owned()),
            ..Default::default()
        })
        .collect())
}

fn unreadable(cause: &prost::DecodeError) -> Error {
    Diagnostic::error(codes::PLUGIN, format!("the input is not a request from protoc: {cause}"))
        .into()
}

fn parameters(text: &str) -> Result<(bool, Option<PathBuf>)> {
    let (mut takes_all, mut dir) = (false, None);
    for parameter in text.split(',').map(str::trim).filter(|parameter| !parameter.is_empty()) {
        match parameter.split_once('=').unwrap_or((parameter, "true")) {
            ("all", value @ ("true" | "false")) => takes_all = value == "true",
            ("schemadir", value) if parameter.contains('=') && !value.is_empty() => {
                dir = Some(value.into())
            }
            // Every Go plugin takes these, so a configuration for protoc-gen-ent may have them.
            ("paths" | "module", _) => {}
            (key, _) if key.starts_with('M') && key.ends_with(".proto") => {}
            _ => {
                let fault =
                    Diagnostic::error(codes::PLUGIN, format!("there is no option `{parameter}`"));
                return Err(fault.with_help("the options are `all` and `schemadir=DIR`").into());
            }
        }
    }
    Ok((takes_all, dir))
}
