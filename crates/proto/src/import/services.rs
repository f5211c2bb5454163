//! Knowing the services that entproto and the export write. Their requests and responses are no
//! part of the model.

use std::collections::{HashMap, HashSet};

use prost_reflect::{
    FieldDescriptor, FileDescriptor, Kind, MessageDescriptor, MethodDescriptor, ServiceDescriptor,
};
use schemast::proto::Rpc;

use crate::export::services::{Call, Slot};
use crate::types::{EMPTY, qualified};

/// The services of some files that have just that form. Messages go by their full names.
#[derive(Default)]
pub(super) struct KnownServices {
    /// For each message that has such a service, its methods in their usual order.
    pub(super) methods: HashMap<String, Vec<Rpc>>,
    /// The requests and responses, which only wrap those messages.
    pub(super) wrappers: HashSet<String>,
}

impl KnownServices {
    pub(super) fn of(files: &[FileDescriptor]) -> KnownServices {
        let mut known = KnownServices::default();
        for service in files.iter().flat_map(FileDescriptor::services) {
            if let Some(recognised) = recognise(&service) {
                known.methods.insert(recognised.entity, recognised.methods);
                known.wrappers.extend(recognised.wrappers);
            }
        }
        known
    }
}

struct Service {
    /// The message that it serves.
    entity: String,
    methods: Vec<Rpc>,
    wrappers: Vec<String>,
}

/// `None` unless the export would write each of its methods just so.
fn recognise(service: &ServiceDescriptor) -> Option<Service> {
    let package = service.package_name();
    let find_message =
        |name: &str| service.parent_pool().get_message_by_name(&qualified(package, name));
    let entity_name = service.name().strip_suffix("Service")?;
    let entity = find_message(entity_name)?;

    let mut methods = Vec::new();
    let mut wrappers = Vec::new();
    for method in service.methods() {
        let mut calls = Rpc::ALL.iter().map(|&rpc| Call::of(rpc, entity_name));
        let call = calls.find(|call| call.name == method.name())?;
        if !has_signature(&method, &call, package) {
            return None;
        }

        for (name, slots) in &call.messages {
            let wrapper = find_message(name)?;
            if !has_shape(&wrapper, slots, &entity) {
                return None;
            }
            wrappers.push(wrapper.full_name().to_owned());
        }
        methods.push(call.rpc);
    }
    if methods.is_empty() {
        return None;
    }

    methods.sort();
    Some(Service { entity: entity.full_name().to_owned(), methods, wrappers })
}

fn has_signature(method: &MethodDescriptor, call: &Call, package: &str) -> bool {
    let (input, _) = &call.messages[0];
    let output =
        if call.output == EMPTY { EMPTY.to_owned() } else { qualified(package, &call.output) };

    !method.is_client_streaming()
        && !method.is_server_streaming()
        && method.input().name() == input
        && method.output().full_name() == output
}

fn has_shape(wrapper: &MessageDescriptor, slots: &[Slot], entity: &MessageDescriptor) -> bool {
    let counts_from_one = wrapper.fields().map(|field| field.number()).eq(1..=slots.len() as u32);
    counts_from_one && wrapper.fields().zip(slots).all(|(field, slot)| fits(&field, slot, entity))
}

fn fits(field: &FieldDescriptor, slot: &Slot, entity: &MessageDescriptor) -> bool {
    match slot {
        // A key must be the `id` that the export would write there.
        Slot::Key => {
            field.name() == "id"
                && entity.get_field_by_name("id").is_some_and(|id| id.kind() == field.kind())
        }
        Slot::View => field.name() == "view" && matches!(field.kind(), Kind::Enum(_)),
        Slot::Other(name, ..) => field.name() == name,
    }
}
