//! Which messages become schemas.

use std::collections::{HashMap, HashSet};

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::Selection;
use super::services::{self, KnownService};
use crate::compile::Protos;
use crate::compile::declarations::Message;
use crate::options::{self, OnMessage};

/// A message that becomes a schema.
pub(super) struct TakenMessage<'p> {
    pub(super) declared: &'p Message,
    pub(super) package: &'p str,
    pub(super) options: options::Schema,
    /// Its service, if it has one of the form that the export writes.
    pub(super) service: Option<KnownService<'p>>,
    /// The schema that it is, or is to be. It is empty until names are assigned.
    pub(super) type_name: String,
    /// The name that the schema has now, if the `name` option is to change it.
    pub(super) former_name: Option<String>,
}

impl TakenMessage<'_> {
    /// The name within the package: `Outer.Inner`.
    pub(super) fn path(&self) -> &str {
        self.declared.name[self.package.len()..].trim_start_matches('.')
    }
}

/// In the order of the files, each before those that are nested in it. Refuses if there is none.
pub(super) fn messages(protos: &Protos, selection: Selection) -> Result<Vec<TakenMessage<'_>>> {
    let mut services_by_entity = HashMap::new();
    let mut wrappers = HashSet::new();
    for service in protos.wanted_files().flat_map(|file| &file.services) {
        if let Some(known) = services::recognise(protos, service) {
            wrappers.extend(known.wrappers.iter().map(|&wrapper| wrapper.name.as_str()));
            services_by_entity.insert(known.entity.name.as_str(), known);
        }
    }

    let mut taken = Vec::new();
    for file in protos.wanted_files() {
        for declared in &file.messages {
            let options: OnMessage = options::read(protos, &declared.options)
                .map_err(|fault| protos.at(declared.place, fault))?;
            let options = options.schema.unwrap_or_default();

            let name = declared.name.as_str();
            if options.is_marked || selection == Selection::All && !wrappers.contains(name) {
                taken.push(TakenMessage {
                    declared,
                    package: &file.package,
                    options,
                    service: services_by_entity.remove(name),
                    type_name: String::new(),
                    former_name: None,
                });
            }
        }
    }
    if taken.is_empty() { Err(no_messages(protos).into()) } else { Ok(taken) }
}

fn no_messages(protos: &Protos) -> Diagnostic {
    let file_names: Vec<&str> = protos.wanted_files().map(|file| file.name.as_str()).collect();
    let file_names = file_names.join(", ");
    let (message, help) = if protos.wanted_files().all(|file| file.messages.is_empty()) {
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
    Diagnostic::error(codes::NO_MESSAGES, message).with_help(help)
}
