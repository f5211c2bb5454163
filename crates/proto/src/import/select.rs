//! Which messages become schemas.

use std::collections::HashSet;

use prost_reflect::MessageDescriptor;
use schemast::proto::Rpc;
use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::services;
use super::source::Sources;
use crate::options::{self, OnMessage, Schema};

pub(super) struct Taken {
    pub(super) descriptor: MessageDescriptor,
    pub(super) options: Schema,
    /// The methods of its service, if it has one of the form that the export writes.
    pub(super) methods: Vec<Rpc>,
    /// The schema that it is, or is to be.
    pub(super) type_name: String,
    /// The name that the schema has now, if the `name` option is to change it.
    pub(super) former_name: Option<String>,
}

impl Taken {
    /// The name within the package: `Outer.Inner`.
    pub(super) fn path(&self) -> &str {
        let (full, package) = (self.descriptor.full_name(), self.descriptor.package_name());
        full[package.len()..].trim_start_matches('.')
    }
}

pub(super) fn messages(sources: &Sources<'_>, takes_all: bool) -> Result<Vec<Taken>> {
    let protos = sources.protos;
    let mut seen = HashSet::new();
    let files = protos
        .wanted
        .iter()
        .filter(|name| seen.insert(*name))
        .filter_map(|name| protos.pool.get_file_by_name(name));
    let files: Vec<_> = files.collect();
    let mut waiting: Vec<MessageDescriptor> =
        files.iter().flat_map(|file| file.messages()).collect();
    waiting.reverse();
    let (mut methods, wrappers) = services::recognise(&files);
    let (mut taken, mut count) = (Vec::new(), 0);
    while let Some(descriptor) = waiting.pop() {
        waiting.extend(
            descriptor
                .child_messages()
                .filter(|child| !child.is_map_entry())
                .collect::<Vec<_>>()
                .into_iter()
                .rev(),
        );
        count += 1;
        let options: OnMessage =
            options::read(&descriptor.options()).map_err(|fault| sources.at(&descriptor, fault))?;
        let options = options.schema.unwrap_or_default();
        if options.is_marked || takes_all && !wrappers.contains(descriptor.full_name()) {
            let methods = methods.remove(descriptor.full_name()).unwrap_or_default();
            taken.push(Taken {
                descriptor,
                options,
                methods,
                type_name: String::new(),
                former_name: None,
            });
        }
    }
    if !taken.is_empty() {
        return Ok(taken);
    }
    let names = protos.wanted.join(", ");
    let fault = match count {
        0 => Diagnostic::error(codes::NO_MESSAGES, format!("there is no message in {names}")).with_help("messages of the files that these only import are not taken"),
        _ => Diagnostic::error(codes::NO_MESSAGES, format!("no message of {names} is marked for generation")).with_help(
            "mark some with `option (schemast.schema).gen = true;`, or take all of them with `--all`, which for the plugin is the option `all`",
        ),
    };
    Err(fault.into())
}
