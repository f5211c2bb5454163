//! Which schema each message is. A schema records its message, so a name that is given once stays.

use std::collections::{HashMap, HashSet};

use heck::ToUpperCamelCase;
use schemast::{Annotation, Definition, Kind, naming};
use schemast_edit::import::{Record, token};
use schemast_vocabulary::settings::ProtoSettings;

use super::select::TakenMessage;
use crate::annotations::{message_name, package};
use crate::names::qualified;

/// The schemas of messages: those taken now, and those imported before.
#[derive(Default)]
pub(super) struct TypeNames {
    /// By the full name of the message.
    pub(super) schemas: HashMap<String, String>,
    /// Those that have such a message, and so get a file from the export.
    pub(super) packages: HashSet<String>,
}

/// What the last import recorded of the type that has these annotations.
pub(super) fn last_record(annotations: &[Annotation]) -> Record {
    let text = ProtoSettings::of(annotations).message.and_then(|message| message.imported);
    Record::parse_type(text.unwrap_or_default())
}

/// The token of the option `name`.
pub(super) fn name_token(name: &str) -> String {
    token("name", name)
}

struct Namer<'d> {
    /// The schemas that say which message they are, by its full name.
    by_message: HashMap<String, &'d Definition>,
    /// The schemas that were written by hand, and that a message of the same name is merged into.
    adoptable: HashSet<&'d str>,
    used: HashSet<String>,
}

/// Gives each message the name of its schema.
pub(super) fn assign(messages: &mut [TakenMessage<'_>], existing: &[Definition]) -> TypeNames {
    let mut namer = Namer::new(existing);
    let mut new_messages = Vec::new();
    for message in messages.iter_mut() {
        match namer.by_message.get(&message.declared.name) {
            Some(schema) => namer.name_known(message, schema),
            None => new_messages.push(message),
        }
    }
    namer.name_new(new_messages);

    let mut names = TypeNames::default();
    for (full_name, schema) in namer.by_message {
        names.packages.insert(package(&ProtoSettings::of(&schema.annotations)).to_owned());
        names.schemas.insert(full_name, schema.name.clone());
    }
    for message in messages {
        names.packages.insert(message.package.to_owned());
        names.schemas.insert(message.declared.name.clone(), message.type_name.clone());
    }
    names
}

impl<'d> Namer<'d> {
    fn new(existing: &'d [Definition]) -> Self {
        let mut by_message = HashMap::new();
        let mut adoptable = HashSet::new();
        for schema in existing.iter().filter(|definition| definition.kind == Kind::Schema) {
            let settings = ProtoSettings::of(&schema.annotations);
            let message = settings.message;
            if message.is_some() {
                let full_name =
                    qualified(package(&settings), message_name(&settings, &schema.name));
                by_message.insert(full_name, schema);
            }
            if message.is_none_or(|message| message.package.is_none() && message.imported.is_none())
            {
                adoptable.insert(schema.name.as_str());
            }
        }

        let used = existing.iter().map(|definition| definition.name.clone()).collect();
        Namer { by_message, adoptable, used }
    }

    /// The schema keeps its name, unless the option `name` has changed since the last import.
    fn name_known(&mut self, message: &mut TakenMessage<'_>, schema: &Definition) {
        self.adoptable.remove(schema.name.as_str());

        match &message.options.name {
            Some(name)
                if *name != schema.name
                    && !last_record(&schema.annotations).has(&name_token(name)) =>
            {
                message.type_name = name.clone();
                message.former_name = Some(schema.name.clone());
            }
            _ => message.type_name = schema.name.clone(),
        }
        self.used.insert(message.type_name.clone());
    }

    fn name_new(&mut self, mut messages: Vec<&mut TakenMessage<'_>>) {
        // Names that are asked for come first, then those that are nested least, whatever the order of
        // the files.
        messages.sort_by_cached_key(|message| {
            let nesting = message.path().matches('.').count();
            (message.options.name.is_none(), nesting, message.declared.name.clone())
        });

        let mut packages_by_name: HashMap<String, HashSet<String>> = HashMap::new();
        for message in &messages {
            let package = message.package.to_owned();
            packages_by_name.entry(short_name(message)).or_default().insert(package);
        }

        for message in messages {
            let short = short_name(message);
            let long = camel_case(message.package) + &short;
            let is_in_several_packages =
                message.options.name.is_none() && packages_by_name[&short].len() > 1;

            message.type_name = if is_in_several_packages {
                self.first_free(&[&long])
            } else if self.adoptable.remove(short.as_str()) {
                short
            } else {
                self.first_free(&[&short, &long])
            };
            self.used.insert(message.type_name.clone());
        }
    }

    /// The first of `names` that is free, or else the first with a number.
    fn first_free(&self, names: &[&str]) -> String {
        let plain = names.iter().map(|&name| name.to_owned());
        let numbered = (2..).map(|number| format!("{}{number}", names[0]));
        plain.chain(numbered).find(|name| !self.used.contains(name)).unwrap_or_default()
    }
}

/// The name of its schema, unless that is taken.
fn short_name(message: &TakenMessage<'_>) -> String {
    if let Some(name) = &message.options.name {
        return name.clone();
    }
    let name = camel_case(message.path());
    if naming::is_reserved(&name) {
        format!("{name}Message")
    } else if !starts_with_capital(&name) {
        format!("Message{name}")
    } else {
        name
    }
}

/// Joins the parts of a dotted name, and keeps those that Rust takes as they are.
fn camel_case(path: &str) -> String {
    let mut name = String::new();
    for part in path.split('.') {
        if starts_with_capital(part) && !part.contains('_') {
            name.push_str(part);
        } else {
            name.push_str(&part.to_upper_camel_case());
        }
    }
    name
}

fn starts_with_capital(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
}
