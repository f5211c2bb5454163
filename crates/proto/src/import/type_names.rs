//! Which schema each message is. A schema records its message, so a name that is given once stays.

use std::collections::{HashMap, HashSet};

use heck::ToUpperCamelCase;
use schemast::{Definition, Kind, naming};

use super::record::{Record, token};
use super::select::Taken;
use crate::annotations::{Annotations, DEFAULT_PACKAGE};
use crate::types::qualified;

/// The schema for each full name of a message: those taken now, and those imported before.
pub(super) type TypeNames = HashMap<String, String>;

pub(super) fn assign(taken: &mut [Taken], existing: &[Definition]) -> TypeNames {
    let mut known: HashMap<String, &Definition> = HashMap::new();
    let mut free: HashSet<&str> = HashSet::new();
    for own in existing.iter().filter(|own| own.kind == Kind::Schema) {
        let annotations = Annotations(own.annotations.iter().collect());
        let package = annotations.text("message", "package");
        if annotations.get("message").is_some() {
            known.insert(
                qualified(package.unwrap_or(DEFAULT_PACKAGE), annotations.message_name(&own.name)),
                own,
            );
        }
        if package.is_none() && annotations.text("message", "imported").is_none() {
            free.insert(&own.name);
        }
    }
    let mut names: TypeNames =
        known.iter().map(|(full, own)| (full.clone(), own.name.clone())).collect();
    let mut used: HashSet<String> = existing.iter().map(|own| own.name.clone()).collect();
    let mut claimed: HashSet<&str> = HashSet::new();
    for message in taken.iter_mut() {
        let Some(own) =
            known.get(message.descriptor.full_name()).filter(|own| claimed.insert(&own.name))
        else {
            continue;
        };
        free.remove(own.name.as_str());
        let record = Record::parse(
            Annotations(own.annotations.iter().collect()).text("message", "imported"),
        );
        let wanted = message
            .options
            .name
            .clone()
            .filter(|name| *name != own.name && !record.has(&token("name", name)));
        message.former_name = wanted.as_ref().map(|_| own.name.clone());
        message.type_name = wanted.unwrap_or_else(|| own.name.clone());
        used.insert(message.type_name.clone());
    }

    let mut new: Vec<&mut Taken> =
        taken.iter_mut().filter(|message| message.type_name.is_empty()).collect();
    // Names that are asked for come first, then those that are nested least, whatever the order of the files.
    new.sort_by_cached_key(|message| {
        (
            message.options.name.is_none(),
            message.path().matches('.').count(),
            message.descriptor.full_name().to_owned(),
        )
    });
    let mut packages: HashMap<String, HashSet<String>> = HashMap::new();
    new.iter().for_each(|message| {
        _ = packages
            .entry(own_name(message))
            .or_default()
            .insert(message.descriptor.package_name().to_owned())
    });
    for message in new {
        let name = own_name(message);
        let is_shared = message.options.name.is_none() && packages[&name].len() > 1;
        let long = camel(message.descriptor.package_name()) + &name;
        let is_adopted = !is_shared && free.remove(name.as_str());
        let numbered =
            (2..).map(|number| format!("{}{number}", if is_shared { &long } else { &name }));
        let mut candidates =
            [name.clone(), long.clone()].into_iter().skip(usize::from(is_shared)).chain(numbered);
        message.type_name = if is_adopted {
            name.clone()
        } else {
            candidates.find(|name| !used.contains(name)).unwrap_or_default()
        };
        used.insert(message.type_name.clone());
    }
    names.extend(
        taken
            .iter()
            .map(|message| (message.descriptor.full_name().to_owned(), message.type_name.clone())),
    );
    names
}

fn own_name(message: &Taken) -> String {
    message.options.name.clone().unwrap_or_else(|| match camel(message.path()) {
        name if naming::is_reserved(&name) => name + "Message",
        name if !name.starts_with(|c: char| c.is_ascii_uppercase()) => format!("Message{name}"),
        name => name,
    })
}

/// Joins the parts of a dotted name, and keeps those that Rust takes as they are.
fn camel(path: &str) -> String {
    let is_camel =
        |part: &str| part.starts_with(|c: char| c.is_ascii_uppercase()) && !part.contains('_');
    path.split('.')
        .map(|part| if is_camel(part) { part.to_owned() } else { part.to_upper_camel_case() })
        .collect()
}
