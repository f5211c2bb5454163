//! The changes that would make a client of the previous files fail or misread.

use std::collections::{HashMap, HashSet};

use schemast::{Graph, Location};

use super::entries::{full_message_name, package_of};
use super::model::{Enum, Field, File, Message, Service};
use crate::names::{qualified, usual_json_name};
use crate::types::{Label, ProtoType};

/// One change that breaks clients.
pub(super) struct Break {
    pub(super) message: String,
    /// In the schema files.
    pub(super) location: Option<Location>,
}

pub(super) fn breaks(old: &[File], new: &[File], graph: &Graph) -> Vec<Break> {
    let mut renamed = HashMap::new();
    for node in graph.nodes() {
        if let Some(old_name) = node.renamed_from() {
            renamed.insert(qualified(package_of(node), old_name), full_message_name(node));
        }
    }
    let mut comparison = Comparison {
        old: Declarations::of(old),
        new: Declarations::of(new),
        compared_enums: HashSet::new(),
        renamed,
        breaks: Vec::new(),
    };

    for message in old.iter().flat_map(|file| &file.messages) {
        if let Some(successor) = comparison.successor(&message.name) {
            comparison.compare_messages(message, successor);
        }
    }
    for service in old.iter().flat_map(|file| &file.services) {
        comparison.compare_service(service);
    }
    comparison.breaks
}

/// What some files declare, by full names.
#[derive(Default)]
struct Declarations<'f> {
    messages: HashMap<&'f str, &'f Message>,
    enums: HashMap<&'f str, &'f Enum>,
    services: HashMap<&'f str, &'f Service>,
}

impl<'f> Declarations<'f> {
    fn of(files: &'f [File]) -> Declarations<'f> {
        let mut all = Declarations::default();
        for file in files {
            for message in &file.messages {
                all.messages.insert(&message.name, message);
            }
            for enumeration in &file.enums {
                all.enums.insert(&enumeration.name, enumeration);
            }
            for service in &file.services {
                all.services.insert(&service.name, service);
            }
        }
        all
    }

    /// What a reader gets if `field` is absent, unless that is the zero. An enum's is a number, since its
    /// names do not travel.
    fn default_of(&self, field: &Field) -> Option<String> {
        let default = field.encoding.default.as_deref();
        let declared = self.enums.get(field.proto_type.name.as_str());
        let text = match (declared.filter(|_| field.proto_type.label.is_single()), default) {
            (Some(declared), Some(name)) => declared.number_of(name)?.to_string(),
            (Some(declared), None) => declared.numbers().next()?.to_string(),
            (None, _) => default?.to_owned(),
        };

        let zero = match field.proto_type.name.as_str() {
            "string" | "bytes" => "",
            "bool" => "false",
            _ => "0",
        };
        (text != zero).then_some(text)
    }
}

struct Comparison<'f> {
    old: Declarations<'f>,
    new: Declarations<'f>,
    /// The pairs of an old and a new enum that have been compared. Their names do not travel.
    compared_enums: HashSet<(&'f str, &'f str)>,
    /// The new name of each message whose schema was renamed.
    renamed: HashMap<String, String>,
    breaks: Vec<Break>,
}

impl<'f> Comparison<'f> {
    /// The new message that stands for the old one called `name`.
    fn successor(&self, name: &str) -> Option<&'f Message> {
        let name = match self.renamed.get(name) {
            // If the old files have the new name too, they are from after the rename.
            Some(new_name) if !self.old.messages.contains_key(new_name.as_str()) => new_name,
            _ => name,
        };
        self.new.messages.get(name).copied()
    }

    fn compare_service(&mut self, old: &Service) {
        let new = self.new.services.get(old.name.as_str());
        let mut gone = Vec::new();
        for method in &old.methods {
            if !new.is_some_and(|new| new.has_method(&method.name)) {
                gone.push(method.name.as_str());
            }
        }
        if gone.is_empty() {
            return;
        }

        let served = self.successor(old.name.trim_end_matches("Service"));
        self.breaks.push(Break {
            message: format!("`{}` would no longer answer {}", old.name, gone.join(", ")),
            location: served.and_then(|message| message.location.clone()),
        });
    }

    fn compare_messages(&mut self, old: &'f Message, new: &'f Message) {
        for field in &new.fields {
            let cause = match old.field_numbered(field.number) {
                Some(old_field) => self.fault_of_kept_number(old, old_field, new, field),
                None => fault_of_new_number(old, new, field),
            };
            if let Some(cause) = cause {
                self.breaks.push(Break {
                    message: format!("`{}.{}` {cause}", new.name, field.name),
                    location: field.location.as_ref().or(new.location.as_ref()).cloned(),
                });
            }
        }

        for field in old.fields.iter().filter(|field| is_required(field)) {
            if new.field_numbered(field.number).is_none() {
                self.breaks.push(Break {
                    message: format!("`{}.{}` is required, and would go", new.name, field.name),
                    location: new.location.clone(),
                });
            }
        }
    }

    /// What is wrong with `new_field` having the number of `old_field`.
    fn fault_of_kept_number(
        &mut self,
        old: &Message,
        old_field: &'f Field,
        new: &Message,
        new_field: &'f Field,
    ) -> Option<String> {
        let is_swapped = old_field.name != new_field.name
            && !new_field.is_renamed
            && (new.field_named(&old_field.name).is_some()
                || old.field_named(&new_field.name).is_some());
        if is_swapped {
            let number = new_field.number;
            return Some(format!("would take the number {number} of `{}`", old_field.name));
        }

        let old_type = &old_field.proto_type;
        let new_type = &new_field.proto_type;
        if !self.is_readable(old_type, new_type) {
            return Some(format!("would change from `{old_type}` to `{new_type}`"));
        }

        // Two fields that could both be set must not come to exclude each other, nor the reverse.
        if oneof_rivals(old_field, old, new) != oneof_rivals(new_field, new, old) {
            return Some("would move into or out of a oneof".to_owned());
        }
        if self.old.default_of(old_field) != self.new.default_of(new_field) {
            return Some("would have another default".to_owned());
        }
        fault_of_encoding(old_field, new_field)
    }

    /// Whether `new` reads what was written as `old`. It also compares the enums that they name.
    fn is_readable(&mut self, old: &'f ProtoType, new: &'f ProtoType) -> bool {
        let mut is_same_type =
            self.successor(&old.name).is_some_and(|message| message.name == new.name);
        if let Some(&old_enum) = self.old.enums.get(old.name.as_str())
            && let Some(&new_enum) = self.new.enums.get(new.name.as_str())
        {
            is_same_type = true;
            if self.compared_enums.insert((&old.name, &new.name)) {
                self.compare_enums(old_enum, new_enum);
            }
        }

        // Only the label can make a difference between two names for one type.
        if is_same_type {
            return ProtoType::new(new.label.clone(), &old.name).reads(old);
        }
        new.reads(old)
    }

    fn compare_enums(&mut self, old: &Enum, new: &Enum) {
        for (name, number) in &new.values {
            if let Some(cause) = fault_of_value(old, name, *number) {
                self.breaks.push(Break {
                    message: format!("`{name}` of `{}` {cause}", new.name),
                    location: new.location.clone(),
                });
            }
        }
    }
}

fn is_required(field: &Field) -> bool {
    field.proto_type.label == Label::Required
}

/// Every reader takes a list whether it is packed or not.
fn fault_of_encoding(old: &Field, new: &Field) -> Option<String> {
    if is_required(old) != is_required(new) {
        let change = if is_required(new) { "become" } else { "no longer be" };
        return Some(format!("would {change} required"));
    }
    if old.encoding.is_group != new.encoding.is_group {
        let change = if new.encoding.is_group { "become" } else { "no longer be" };
        return Some(format!("would {change} a group"));
    }

    // A field may be renamed, and its name in JSON then follows.
    let [old_name, new_name] = [old, new].map(|field| {
        field.encoding.json_name.clone().unwrap_or_else(|| usual_json_name(&field.name))
    });
    let is_given = old.encoding.json_name.is_some() || old.name == new.name;
    (is_given && old_name != new_name)
        .then(|| format!("would change its name in JSON from {old_name:?} to {new_name:?}"))
}

/// What is wrong with `field` of `new` having a number that no field of `old` has.
fn fault_of_new_number(old: &Message, new: &Message, field: &Field) -> Option<String> {
    let number = field.number;
    if old.reserved.contains(number) {
        return Some(format!("would take the number {number}, which is reserved"));
    }
    if is_required(field) {
        return Some("would be new and required".to_owned());
    }

    // A field of the same name and another type is a new one, which is how a type is changed safely.
    let namesake = old.field_named(&field.name)?;
    let has_moved = new.field_numbered(namesake.number).is_none()
        && field.proto_type.reads(&namesake.proto_type);
    has_moved.then(|| format!("would move from the number {} to {number}", namesake.number))
}

/// The numbers of the fields that share a oneof with `field`, as far as `other_version` has them too.
fn oneof_rivals(field: &Field, message: &Message, other_version: &Message) -> Vec<i64> {
    if field.oneof.is_none() {
        return Vec::new();
    }

    let mut numbers = Vec::new();
    for rival in message.fields.iter().filter(|rival| rival.oneof == field.oneof) {
        if rival.number != field.number && other_version.field_numbered(rival.number).is_some() {
            numbers.push(rival.number);
        }
    }
    numbers.sort_unstable();
    numbers
}

/// What is wrong with the successor of `old` having this value.
fn fault_of_value(old: &Enum, name: &str, number: i64) -> Option<String> {
    let old_number = old.number_of(name);
    if let Some(old_number) = old_number
        && old_number != number
    {
        return Some(format!("would move from the number {old_number} to {number}"));
    }

    // An absent value would come to mean something, or cease to.
    if number == 0
        && old_number.is_none()
        && let Some((old_zero, 0)) = old.values.first()
        && is_placeholder(old_zero) != is_placeholder(name)
    {
        return Some(format!("would take the number 0 of `{old_zero}`"));
    }

    if old.reserved.contains(number) {
        return Some(format!("would take the number {number}, which is reserved"));
    }
    None
}

fn is_placeholder(value: &str) -> bool {
    value.ends_with("_UNSPECIFIED")
}
