//! The plugin protocol of protoc and buf.
//!
//! A plugin is not told its output directory, and protoc replaces whatever is there with the files that
//! the plugin returns. So this one returns none, and edits the schema directory itself.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use prost::Message;
use schemast::{Config, Context, Diagnostic, Error, Mutator, Result};
use schemast_base::codes;

use crate::compile::{self, declarations::EDITIONS};
use crate::import::{Import, Selection};

/// `FEATURE_PROTO3_OPTIONAL` and `FEATURE_SUPPORTS_EDITIONS` of plugin.proto.
const SUPPORTED_FEATURES: u64 = 1 | 2;
const EDITION_PROTO2: i32 = 998;

/// A `CodeGeneratorRequest`, whose files stay encoded.
#[derive(Message)]
struct Request {
    #[prost(string, repeated, tag = "1")]
    file_to_generate: Vec<String>,
    #[prost(string, tag = "2")]
    parameter: String,
    #[prost(bytes = "vec", repeated, tag = "15")]
    proto_file: Vec<Vec<u8>>,
    /// The files to generate once more, with the options that are not meant for run time.
    #[prost(bytes = "vec", repeated, tag = "17")]
    source_file_descriptors: Vec<Vec<u8>>,
}

/// As much of a file's descriptor as it takes to tell which it is.
#[derive(Message)]
struct FileHead {
    #[prost(string, tag = "1")]
    name: String,
}

/// A `CodeGeneratorResponse` without files.
#[derive(Message)]
struct Response {
    #[prost(string, optional, tag = "1")]
    error: Option<String>,
    #[prost(uint64, tag = "2")]
    supported_features: u64,
    #[prost(int32, tag = "3")]
    minimum_edition: i32,
    #[prost(int32, tag = "4")]
    maximum_edition: i32,
}

/// What `--schema_opt` says.
struct Parameters {
    selection: Selection,
    schema_dir: Option<PathBuf>,
}

/// Answers an encoded `CodeGeneratorRequest` with an encoded `CodeGeneratorResponse`, which holds any
/// fault. The notices are for standard error.
///
/// It edits the project's schema directory in place, or the one that the parameter `schemadir=DIR` names,
/// and the response has no files. The parameter `all` takes every message.
pub fn respond(request: &[u8]) -> (Vec<u8>, Vec<Diagnostic>) {
    let (error, notices) = match merge(request) {
        Ok(notices) => (None, notices),
        Err(error) => (Some(error.to_string()), Vec::new()),
    };

    let [.., (_, maximum_edition)] = EDITIONS;
    let response = Response {
        error,
        supported_features: SUPPORTED_FEATURES,
        minimum_edition: EDITION_PROTO2,
        maximum_edition,
    };
    (response.encode_to_vec(), notices)
}

/// Returns the notices.
fn merge(request: &[u8]) -> Result<Vec<Diagnostic>> {
    let request = Request::decode(request).map_err(not_a_request)?;
    let parameters = Parameters::parse(&request.parameter)?;
    let protos = compile::decode(&fullest_files(&request)?, &request.file_to_generate)?;
    let import = Import::of(protos, parameters.selection);

    let dir = match &parameters.schema_dir {
        Some(dir) => dir.clone(),
        None => project_dir()?,
    };
    let (context, changes) = Context::edit(&dir, |context| import.mutate(context))?;

    let mut notices = context.notices().to_vec();
    if parameters.schema_dir.is_none() && !changes.is_empty() {
        let message = format!("the messages were merged into the project's {}", dir.display());
        let help = "`--schema_out` has no say in that; the option `schemadir=DIR` has";
        notices.push(Diagnostic::note(codes::PLUGIN, message).with_help(help));
    }
    Ok(notices)
}

/// Each file once.
fn fullest_files(request: &Request) -> Result<Vec<&[u8]>> {
    let mut names = HashSet::new();
    let mut files = Vec::new();
    for file in request.source_file_descriptors.iter().chain(&request.proto_file) {
        if names.insert(FileHead::decode(&file[..]).map_err(not_a_request)?.name) {
            files.push(&file[..]);
        }
    }
    Ok(files)
}

/// Without a `schemast.toml`, only a directory that is evidently meant for schemas counts.
fn project_dir() -> Result<PathBuf> {
    let config = Config::discover()?;
    if config.path.is_some() || is_for_schemas(&config.dir) {
        return Ok(config.dir);
    }

    let message =
        "there is no schema directory here, and a plugin is not told what `--schema_out` names";
    let help = "name the directory with `--schema_opt=schemadir=DIR`, or run `schemast init --dir DIR` once";
    Err(Diagnostic::error(codes::PLUGIN, message).with_help(help).into())
}

/// Whether it exists, and has Rust files or nothing but hidden ones.
fn is_for_schemas(dir: &Path) -> bool {
    let Ok(entries) = dir.read_dir() else { return false };
    let mut names: Vec<String> =
        entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.retain(|name| !name.starts_with('.'));
    names.is_empty() || names.iter().any(|name| name.ends_with(".rs"))
}

fn not_a_request(cause: prost::DecodeError) -> Error {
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
