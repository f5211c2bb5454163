//! Which messages become schemas.

use std::collections::HashSet;

use prost_reflect::{FileDescriptor, MessageDescriptor};
use schemast::proto::Rpc;
use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::Selection;
use super::services::KnownServices;
use super::source::Sources;
use crate::compile::Protos;
use crate::options::{self, OnMessage};

/// A message that becomes a schema.
pub(super) struct TakenMessage {
    pub(super) descriptor: MessageDescriptor,
    pub(super) options: options::Schema,
    /// The methods of its service, if it has one of the form that the export writes.
    pub(super) methods: Vec<Rpc>,
    /// The schema that it is, or is to be. It is empty until names are assigned.
    pub(super) type_name: String,
    /// The name that the schema has now, if the `name` option is to change it.
    pub(super) former_name: Option<String>,
}

impl TakenMessage {
    /// The name within the package: `Outer.Inner`.
    pub(super) fn path(&self) -> &str {
        let package = self.descriptor.package_name();
        self.descriptor.full_name()[package.len()..].trim_start_matches('.')
    }
}

/// In the order of the files, each before those that are nested in it. Refuses if there is none.
pub(super) fn messages(sources: &Sources<'_>, selection: Selection) -> Result<Vec<TakenMessage>> {
    let files = wanted_files(sources.protos);
    let mut services = KnownServices::of(&files);
    let candidates = all_messages(&files);

    let mut taken = Vec::new();
    for descriptor in &candidates {
        let options: OnMessage =
            options::read(&descriptor.options()).map_err(|fault| sources.at(descriptor, fault))?;
        let options = options.schema.unwrap_or_default();

        let is_wrapper = services.wrappers.contains(descriptor.full_name());
        if options.is_marked || selection == Selection::All && !is_wrapper {
            taken.push(TakenMessage {
                descriptor: descriptor.clone(),
                options,
                methods: services.methods.remove(descriptor.full_name()).unwrap_or_default(),
                type_name: String::new(),
                former_name: None,
            });
        }
    }
    if !taken.is_empty() {
        return Ok(taken);
    }

    let file_names = sources.protos.wanted.join(", ");
    let (message, help) = if candidates.is_empty() {
        (
            format!("there is no message in {file_names}"),
            "messages of the files that these only import are not taken",
        )
    } else {
        (
            format!("no message of {file_names} is marked for generation"),
            "mark some with `option (schemast.schema).gen = true;`, or take all of them with `--all`, which for the plugin is the option `all`",
        )
    };
    Err(Diagnostic::error(codes::NO_MESSAGES, message).with_help(help).into())
}

/// Each once, even if it was named twice.
fn wanted_files(protos: &Protos) -> Vec<FileDescriptor> {
    let mut seen = HashSet::new();
    let names = protos.wanted.iter().filter(|name| seen.insert(*name));
    names.filter_map(|name| protos.pool.get_file_by_name(name)).collect()
}

/// Without those that protoc makes up for the entries of maps.
fn all_messages(files: &[FileDescriptor]) -> Vec<MessageDescriptor> {
    let mut waiting: Vec<MessageDescriptor> =
        files.iter().flat_map(FileDescriptor::messages).collect();
    waiting.reverse();

    let mut messages = Vec::new();
    while let Some(message) = waiting.pop() {
        let nested: Vec<MessageDescriptor> =
            message.child_messages().filter(|child| !child.is_map_entry()).collect();
        waiting.extend(nested.into_iter().rev());
        messages.push(message);
    }
    messages
}
