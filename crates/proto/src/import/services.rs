//! Knowing the services that entproto and the export write. Their requests and responses are no
//! part of the model.

use schemast::proto::Rpc;

use crate::compile::Protos;
use crate::compile::declarations::{Field, Kind, Message, Method, Service};
use crate::export::services::{Call, Slot, VIEWS, full_name};
use crate::names::{last_part, qualified, scope_of};
use crate::types::{Label, ProtoType};

/// A service that has just that form.
pub(super) struct KnownService<'p> {
    pub(super) declared: &'p Service,
    /// The message that it serves.
    pub(super) entity: &'p Message,
    /// In their usual order.
    pub(super) methods: Vec<Rpc>,
    /// The requests and responses, which only wrap that message.
    pub(super) wrappers: Vec<&'p Message>,
    /// The fields of those that have the usual name, and that the export declares in another way.
    pub(super) unusual_fields: Vec<(&'p Message, &'p Field)>,
}

/// `None` unless the export would write each of its methods just so.
pub(super) fn recognise<'p>(protos: &'p Protos, service: &'p Service) -> Option<KnownService<'p>> {
    let package = scope_of(&service.name);
    let entity_name = last_part(&service.name).strip_suffix("Service")?;
    let mut known = KnownService {
        declared: service,
        entity: protos.message(&qualified(package, entity_name))?,
        methods: Vec::new(),
        wrappers: Vec::new(),
        unusual_fields: Vec::new(),
    };

    for method in &service.methods {
        let mut calls = Rpc::ALL.iter().map(|&rpc| Call::of(rpc, entity_name));
        let call = calls.find(|call| call.name == method.name)?;
        if !has_signature(method, &call, package) {
            return None;
        }
        for (name, slots) in &call.messages {
            known.add_wrapper(protos, protos.message(&qualified(package, name))?, slots)?;
        }
        known.methods.push(call.rpc);
    }

    known.methods.sort();
    (!known.methods.is_empty()).then_some(known)
}

fn has_signature(method: &Method, call: &Call, package: &str) -> bool {
    let (input, _) = &call.messages[0];
    !method.has_stream
        && method.input == full_name(package, input)
        && method.output == full_name(package, &call.output)
}

impl<'p> KnownService<'p> {
    /// `None` unless it has a field for each slot, and no other.
    fn add_wrapper(&mut self, protos: &Protos, wrapper: &'p Message, slots: &[Slot]) -> Option<()> {
        if wrapper.fields.len() != slots.len() {
            return None;
        }
        for (slot, number) in slots.iter().zip(1..) {
            let field = wrapper.fields.iter().find(|field| field.number == number)?;
            if !self.fits(field, slot) {
                return None;
            }
            if !self.is_as_exported(protos, field, slot) {
                self.unusual_fields.push((wrapper, field));
            }
        }
        self.wrappers.push(wrapper);
        Some(())
    }

    fn fits(&self, field: &Field, slot: &Slot) -> bool {
        match slot {
            // A key must be the `id` that the export would write there.
            Slot::Key => {
                let id = self.entity.field_named("id");
                field.name == "id" && id.is_some_and(|id| id.type_name == field.type_name)
            }
            Slot::View => field.name == "view" && field.kind == Kind::Enum,
            Slot::Other(name, ..) => field.name == *name,
        }
    }

    fn is_as_exported(&self, protos: &Protos, field: &Field, slot: &Slot) -> bool {
        let is_proto2 = protos.is_proto2(self.entity.place);
        let proto_type = protos.proto_type(field);
        let encoding = protos.encoding(field);
        if field.oneof.is_some() {
            return false;
        }

        let usual_type = match slot {
            Slot::Key => {
                return self.entity.field_named("id").is_some_and(|id| {
                    protos.proto_type(id) == proto_type && protos.encoding(id) == encoding
                });
            }
            Slot::View => {
                let values = protos.enum_of(field).into_iter().flat_map(|view| &view.values);
                let values = values.map(|value| (value.name.as_str(), value.number));
                if !values.eq(VIEWS.into_iter().zip(0..)) {
                    return false;
                }
                ProtoType::new(Label::Plain, &field.type_name)
            }
            Slot::Other(_, label, type_name) => {
                ProtoType::new(label.clone(), full_name(scope_of(&self.entity.name), type_name))
            }
        };

        let gets_presence = is_proto2 && field.kind != Kind::Message;
        let usual_type = if gets_presence { usual_type.with_presence() } else { usual_type };
        proto_type == usual_type && encoding.calls(is_proto2).is_empty()
    }
}
