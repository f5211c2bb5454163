//! The services, with the names and numbers that entproto gives them.

use schemast::proto::Rpc;
use schemast::{Annotation, Location, Value, naming};

use super::model::{Enum, Field, File, Message, Service};
use crate::types::{EMPTY, Label, ProtoType, qualified};

/// One method of the service of a message.
pub(crate) struct Call {
    pub(crate) rpc: Rpc,
    pub(crate) name: &'static str,
    /// The messages that it needs with their fields, which count from 1. The first is its input.
    pub(crate) messages: Vec<(String, Vec<Slot>)>,
    pub(crate) output: String,
}

pub(crate) enum Slot {
    Key,
    View,
    /// A name, and a scalar or a message of the package.
    Other(String, Label, String),
}

impl Call {
    /// `entity` is the name of the message within its package.
    pub(crate) fn of(rpc: Rpc, entity: &str) -> Call {
        let one = entity.replace('.', "");
        let many = Some(naming::plural(&one))
            .filter(|plural| *plural != one)
            .unwrap_or_else(|| format!("{one}Slice"));
        let plain =
            |name: &str, of: &str| Slot::Other(name.to_owned(), Label::Plain, of.to_owned());
        let list =
            |name: &str, of: &str| Slot::Other(name.to_owned(), Label::Repeated, of.to_owned());
        let request = |verb: &str, slots| (format!("{verb}{one}Request"), slots);
        let whole = |verb| request(verb, vec![plain(&naming::snake(&one), entity)]);
        let (name, messages) = match rpc {
            Rpc::Create => ("Create", vec![whole("Create")]),
            Rpc::Get => ("Get", vec![request("Get", vec![Slot::Key, Slot::View])]),
            Rpc::Update => ("Update", vec![whole("Update")]),
            Rpc::Delete => ("Delete", vec![request("Delete", vec![Slot::Key])]),
            Rpc::List => {
                let page = vec![
                    list(&format!("{}_list", naming::snake(&one)), entity),
                    plain("next_page_token", "string"),
                ];
                (
                    "List",
                    vec![
                        request(
                            "List",
                            vec![
                                plain("page_size", "int32"),
                                plain("page_token", "string"),
                                Slot::View,
                            ],
                        ),
                        (format!("List{one}Response"), page),
                    ],
                )
            }
            _ => {
                let requests = (
                    format!("BatchCreate{many}Request"),
                    vec![list("requests", &format!("Create{one}Request"))],
                );
                (
                    "BatchCreate",
                    vec![
                        requests,
                        (
                            format!("BatchCreate{many}Response"),
                            vec![list(&naming::snake(&many), entity)],
                        ),
                        whole("Create"),
                    ],
                )
            }
        };
        let output = match (rpc, messages.get(1)) {
            (Rpc::Delete, _) => EMPTY,
            (_, response) => response.map_or(entity, |(name, _)| name),
        };
        Call { rpc, name, output: output.to_owned(), messages }
    }
}

/// Adds the service of the message `entity`, whose key is in the fields `keys`.
pub(super) fn add(
    file: &mut File,
    entity: &str,
    annotation: &Annotation,
    keys: &[Field],
    location: &Location,
) {
    let chosen = annotation.get("methods").and_then(Value::as_list);
    let rpcs = Rpc::ALL
        .iter()
        .filter(|rpc| chosen.is_none_or(|chosen| chosen.contains(&rpc.name().into())));
    let package = file.package.clone();
    let service = name(&package, entity);
    let entity = entity[package.len()..].trim_start_matches('.');
    let full = |name: &str| {
        if name == EMPTY || crate::types::is_scalar(name) {
            name.to_owned()
        } else {
            qualified(&package, name)
        }
    };
    let (mut methods, start) = (Vec::new(), file.messages.len());
    for call in rpcs.map(|&rpc| Call::of(rpc, entity)) {
        for (name, slots) in &call.messages {
            let name = full(name);
            let fields = slots.iter().flat_map(|slot| match slot {
                Slot::Key => {
                    keys.iter().map(|key| (key.name.clone(), key.proto_type.clone())).collect()
                }
                Slot::View => {
                    vec![("view".to_owned(), ProtoType::new(Label::Plain, format!("{name}.View")))]
                }
                Slot::Other(name, label, of) => {
                    vec![(name.clone(), ProtoType::new(label.clone(), full(of)))]
                }
            });
            let fields = fields
                .zip(1..)
                .map(|((name, proto_type), number)| Field::new(name, number, proto_type))
                .collect();
            if slots.iter().any(|slot| matches!(slot, Slot::View)) {
                let values = ["VIEW_UNSPECIFIED", "BASIC", "WITH_EDGE_IDS"]
                    .map(str::to_owned)
                    .into_iter()
                    .zip(0..)
                    .collect();
                file.enums.push(Enum { name: format!("{name}.View"), values, ..Enum::default() });
            }
            if file.messages[start..].iter().all(|message| message.name != name) {
                file.messages.push(Message {
                    name,
                    fields,
                    location: Some(location.clone()),
                    ..Message::default()
                });
            }
        }
        methods.push([call.name.to_owned(), full(&call.messages[0].0), full(&call.output)]);
    }
    file.services.push(Service { name: service, methods });
}

/// The full name of the service of a message.
pub(super) fn name(package: &str, message: &str) -> String {
    qualified(package, &format!("{}Service", message[package.len()..].replace('.', "")))
}
