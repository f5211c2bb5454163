//! Compiles what is about to be written, so that no file is written that protoc would refuse.

use std::collections::BTreeMap;

use schemast::{Location, Result};
use schemast_base::workers;

use super::model::File;
use crate::compile::{self, Fault, Text, declarations};
use crate::names::{last_part, name_and_scopes, scope_of};

/// `texts` has that of each file, by its path. A fault is reported in the schema that causes it.
pub(super) fn expect_to_compile(files: &[File], texts: &BTreeMap<String, String>) -> Result<()> {
    compile_texts(files, texts).map_err(|fault| {
        let location = name_and_scopes(&fault.subject).find_map(|name| location_of(files, name));
        fault.diagnostic.prefixed("protoc would refuse this").at(location).into()
    })
}

fn compile_texts(files: &[File], texts: &BTreeMap<String, String>) -> Result<(), Fault> {
    let numbered: Vec<_> = texts.iter().enumerate().collect();
    let parsed = workers::map(&numbered, |&(index, (path, text))| {
        compile::parse(index, path, &Text::new(path, text))
    });
    let mut parsed = parsed.into_iter().collect::<Result<Vec<_>, _>>()?;

    // Of the files that are imported from elsewhere, only the types that are taken from them are known.
    let mut types_by_path: BTreeMap<&str, BTreeMap<&str, Option<bool>>> = BTreeMap::new();
    for (name, foreign) in files.iter().flat_map(|file| &file.foreign) {
        let is_closed = types_by_path.entry(&foreign.path).or_default().entry(name).or_default();
        *is_closed = foreign.is_closed.max(*is_closed);
    }
    for (path, types) in types_by_path {
        parsed.push(declarations::File::stand_in(parsed.len(), path, types));
    }
    compile::verify(parsed)
}

/// Where the message, field or enum with this full name comes from.
fn location_of(files: &[File], name: &str) -> Option<Location> {
    for file in files {
        if let Some(declared) = file.enums.iter().find(|declared| declared.name == name) {
            return declared.location.clone();
        }
        for message in &file.messages {
            if message.name == name {
                return message.location.clone();
            }
            if message.name == scope_of(name)
                && let Some(field) = message.field_named(last_part(name))
            {
                return field.location.clone();
            }
        }
    }
    None
}
