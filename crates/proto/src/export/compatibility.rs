//! The changes that would make a client of the previous files fail or misread.

use std::collections::{HashMap, HashSet};

use schemast::{Graph, Location};

use super::columns::{message_name, package_of};
use super::model::{Enum, Field, File, Message};
use crate::types::{ProtoType, qualified};

/// What breaks, and where in the schema files.
pub(super) type Break = (String, Option<Location>);

struct Comparer<'f> {
    messages: [HashMap<&'f str, &'f Message>; 2],
    enums: [HashMap<&'f str, &'f Enum>; 2],
    /// The pairs of an old and a new type that have been compared. Their names do not travel.
    seen: HashSet<(&'f str, &'f str)>,
    /// The new name of each message whose schema was renamed.
    renamed: HashMap<String, String>,
    breaks: Vec<Break>,
}

pub(super) fn breaks(old: &[File], new: &[File], graph: &Graph) -> Vec<Break> {
    let renamed = graph.nodes().iter().filter_map(|node| {
        Some((qualified(package_of(node), node.renamed_from()?), message_name(node)))
    });
    let mut comparer = Comparer {
        messages: [old, new].map(|files| {
            files
                .iter()
                .flat_map(|file| &file.messages)
                .map(|own| (own.name.as_str(), own))
                .collect()
        }),
        enums: [old, new].map(|files| {
            files.iter().flat_map(|file| &file.enums).map(|own| (own.name.as_str(), own)).collect()
        }),
        seen: HashSet::new(),
        renamed: renamed.collect(),
        breaks: Vec::new(),
    };
    for message in old.iter().flat_map(|file| &file.messages) {
        if let Some(successor) = comparer.successor(&message.name) {
            comparer.of_messages(message, successor);
        }
    }
    for service in old.iter().flat_map(|file| &file.services) {
        let now =
            new.iter().flat_map(|file| &file.services).find(|other| other.name == service.name);
        let is_gone = |name: &&String| {
            now.is_none_or(|now| now.methods.iter().all(|[other, ..]| other != *name))
        };
        let gone: Vec<&str> = service
            .methods
            .iter()
            .map(|[name, ..]| name)
            .filter(is_gone)
            .map(String::as_str)
            .collect();
        if !gone.is_empty() {
            let place = comparer
                .successor(service.name.trim_end_matches("Service"))
                .and_then(|message| message.location.clone());
            comparer.breaks.push((
                format!("`{}` would no longer answer {}", service.name, gone.join(", ")),
                place,
            ));
        }
    }
    comparer.breaks
}

impl<'f> Comparer<'f> {
    fn successor(&self, name: &str) -> Option<&'f Message> {
        let renamed =
            self.renamed.get(name).filter(|new| !self.messages[0].contains_key(new.as_str()));
        self.messages[1].get(renamed.map_or(name, String::as_str)).copied()
    }

    fn of_messages(&mut self, old: &'f Message, new: &'f Message) {
        for field in &new.fields {
            let (name, number) = (&field.name, field.number);
            let cause = match old.fields.iter().find(|other| other.number == number) {
                None if old.reserved.contains(number) => {
                    Some(format!("would take the number {number}, which is reserved"))
                }
                None => old
                    .fields
                    .iter()
                    .find(|other| {
                        other.name == *name
                            && new.fields.iter().all(|kept| kept.number != other.number)
                            && self.has_moved(other, field)
                    })
                    .map(|other| {
                        format!("would move from the number {} to {number}", other.number)
                    }),
                Some(before) => self.of_fields((old, before), (new, field)),
            };
            self.breaks.extend(cause.map(|cause| {
                (
                    format!("`{}.{name}` {cause}", new.name),
                    field.location.clone().or(new.location.clone()),
                )
            }));
        }
    }

    /// A field of the same name and another type is a new one, which is how a type is changed safely.
    fn has_moved(&self, old: &Field, new: &Field) -> bool {
        new.proto_type.reads(&old.proto_type)
    }

    fn of_fields(
        &mut self,
        (old, before): (&'f Message, &'f Field),
        (new, field): (&'f Message, &'f Field),
    ) -> Option<String> {
        let is_swapped = new.fields.iter().any(|other| other.name == before.name)
            || old.fields.iter().any(|other| other.name == field.name);
        if before.name != field.name && is_swapped && !field.is_renamed {
            return Some(format!("would take the number {} of `{}`", field.number, before.name));
        }
        if !self.is_readable(&before.proto_type, &field.proto_type) {
            return Some(format!(
                "would change from `{}` to `{}`",
                before.proto_type, field.proto_type
            ));
        }
        // Two fields that could both be set must not come to exclude each other, nor the reverse.
        let rivals = |message: &Message, of: &Field| -> Vec<i64> {
            let others = message.fields.iter().filter(|other| {
                of.oneof.is_some() && other.oneof == of.oneof && other.number != of.number
            });
            let mut numbers: Vec<i64> = others
                .map(|other| other.number)
                .filter(|number| {
                    [old, new]
                        .iter()
                        .all(|side| side.fields.iter().any(|own| own.number == *number))
                })
                .collect();
            numbers.sort_unstable();
            numbers
        };
        (rivals(old, before) != rivals(new, field))
            .then(|| "would move into or out of a oneof".to_owned())
    }

    fn is_readable(&mut self, old: &'f ProtoType, new: &'f ProtoType) -> bool {
        let as_before = ProtoType::new(new.label.clone(), &old.name);
        match (
            self.enums[0].get(old.name.as_str()).copied(),
            self.enums[1].get(new.name.as_str()).copied(),
        ) {
            (Some(before), Some(after)) => {
                if self.seen.insert((&old.name, &new.name)) {
                    self.of_enums(before, after);
                }
                as_before.reads(old)
            }
            _ if self.successor(&old.name).is_some_and(|message| message.name == new.name) => {
                as_before.reads(old)
            }
            _ => new.reads(old),
        }
    }

    fn of_enums(&mut self, old: &Enum, new: &Enum) {
        let is_placeholder = |name: &str| name.ends_with("_UNSPECIFIED");
        for (name, number) in &new.values {
            let before =
                old.values.iter().find(|(other, _)| other == name).map(|(_, number)| *number);
            let zero = old.values.first().filter(|_| *number == 0 && before.is_none());
            let cause = match (before, zero) {
                (Some(before), _) if before != *number => {
                    format!("would move from the number {before} to {number}")
                }
                (_, Some((zero, _))) if is_placeholder(zero) != is_placeholder(name) => {
                    format!("would take the number 0 of `{zero}`")
                }
                _ if old.reserved.contains(*number) => {
                    format!("would take the number {number}, which is reserved")
                }
                _ => continue,
            };
            self.breaks.push((format!("`{name}` of `{}` {cause}", new.name), new.location.clone()));
        }
    }
}
