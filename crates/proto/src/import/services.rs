//! Knowing the services that entproto and the export write. Their requests and responses are no
//! part of the model.

use std::collections::{HashMap, HashSet};

use prost_reflect::{FileDescriptor, Kind, MessageDescriptor, ServiceDescriptor};
use schemast::proto::Rpc;

use crate::export::services::{Call, Slot};
use crate::types::{EMPTY, qualified};

/// The methods for each message that has such a service, and the messages that those only wrap it in.
pub(super) fn recognise(files: &[FileDescriptor]) -> (HashMap<String, Vec<Rpc>>, HashSet<String>) {
    let (mut methods, mut wrappers) = (HashMap::new(), HashSet::new());
    for (entity, rpcs, own) in
        files.iter().flat_map(FileDescriptor::services).filter_map(|service| of_service(&service))
    {
        methods.insert(entity, rpcs);
        wrappers.extend(own);
    }
    (methods, wrappers)
}

fn of_service(service: &ServiceDescriptor) -> Option<(String, Vec<Rpc>, Vec<String>)> {
    let (name, package) = (service.name().strip_suffix("Service")?, service.package_name());
    let entity = service.parent_pool().get_message_by_name(&qualified(package, name))?;
    let (mut rpcs, mut wrappers) = (Vec::new(), Vec::new());
    for method in service.methods() {
        let call = Rpc::ALL
            .iter()
            .map(|&rpc| Call::of(rpc, name))
            .find(|call| call.name == method.name())?;
        let output =
            if call.output == EMPTY { EMPTY.to_owned() } else { qualified(package, &call.output) };
        if method.is_client_streaming()
            || method.is_server_streaming()
            || method.input().name() != call.messages[0].0
            || method.output().full_name() != output
        {
            return None;
        }
        for (name, slots) in &call.messages {
            let message = service.parent_pool().get_message_by_name(&qualified(package, name))?;
            wrappers
                .push(has_shape(&message, slots, &entity).then(|| message.full_name().to_owned())?);
        }
        rpcs.push(call.rpc);
    }
    rpcs.sort();
    Some((entity.full_name().to_owned(), rpcs, wrappers)).filter(|(_, rpcs, _)| !rpcs.is_empty())
}

/// A key must be the `id` that the export would write there.
fn has_shape(message: &MessageDescriptor, slots: &[Slot], entity: &MessageDescriptor) -> bool {
    let fits = |(field, slot): (prost_reflect::FieldDescriptor, &Slot)| match slot {
        Slot::Key => {
            field.name() == "id"
                && entity.get_field_by_name("id").is_some_and(|id| id.kind() == field.kind())
        }
        Slot::View => field.name() == "view" && matches!(field.kind(), Kind::Enum(_)),
        Slot::Other(name, ..) => field.name() == name,
    };
    message.fields().map(|field| field.number()).eq(1..=slots.len() as u32)
        && message.fields().zip(slots).all(fits)
}
