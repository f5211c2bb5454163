//! The services, with the names and numbers that entproto gives them.

use schemast::proto::Rpc;
use schemast::{Location, naming};
use schemast_vocabulary::settings::ProtoService;

use super::encoding::plain_field;
use super::model::{Enum, Field, File, Message, Method, Service};
use crate::names::qualified;
use crate::types::{EMPTY, Label, ProtoType, is_scalar};

/// The values of the enum by which a request says whether it wants the ids of edges.
pub(crate) const VIEWS: [&str; 3] = ["VIEW_UNSPECIFIED", "BASIC", "WITH_EDGE_IDS"];

/// One method of the service of a message. Its names are those within the package.
pub(crate) struct Call {
    pub(crate) rpc: Rpc,
    pub(crate) name: &'static str,
    /// The messages that it needs with their fields, which count from 1. The first is its input.
    pub(crate) messages: Vec<(String, Vec<Slot>)>,
    pub(crate) output: String,
}

/// A place for fields in a request or a response.
pub(crate) enum Slot {
    /// The fields of the key.
    Key,
    /// The field `view`, whose enum is nested in the request.
    View,
    /// A name, and a scalar or a message of the package.
    Other(String, Label, String),
}

impl Slot {
    fn single(name: &str, type_name: &str) -> Slot {
        Slot::Other(name.to_owned(), Label::Plain, type_name.to_owned())
    }

    fn list(name: &str, type_name: &str) -> Slot {
        Slot::Other(name.to_owned(), Label::Repeated, type_name.to_owned())
    }
}

impl Call {
    /// `entity` is the name of the message within its package.
    pub(crate) fn of(rpc: Rpc, entity: &str) -> Call {
        let singular = entity.replace('.', "");
        let whole_row = || vec![Slot::single(&naming::snake(&singular), entity)];
        let (name, request, output) = match rpc {
            Rpc::Create => ("Create", whole_row(), entity),
            Rpc::Get => ("Get", vec![Slot::Key, Slot::View], entity),
            Rpc::Update => ("Update", whole_row(), entity),
            Rpc::Delete => ("Delete", vec![Slot::Key], EMPTY),
            Rpc::List => return Call::list(entity, &singular),
            // `Rpc` is open to outside crates. A test below fails if it gains a method.
            _ => return Call::batch_create(entity, &singular),
        };
        let messages = vec![(format!("{name}{singular}Request"), request)];
        Call { rpc, name, messages, output: output.to_owned() }
    }

    fn list(entity: &str, singular: &str) -> Call {
        let request = vec![
            Slot::single("page_size", "int32"),
            Slot::single("page_token", "string"),
            Slot::View,
        ];
        let response = vec![
            Slot::list(&format!("{}_list", naming::snake(singular)), entity),
            Slot::single("next_page_token", "string"),
        ];

        let output = format!("List{singular}Response");
        let messages =
            vec![(format!("List{singular}Request"), request), (output.clone(), response)];
        Call { rpc: Rpc::List, name: "List", messages, output }
    }

    fn batch_create(entity: &str, singular: &str) -> Call {
        let mut plural = naming::plural(singular);
        if plural == singular {
            plural += "Slice";
        }
        let request = vec![Slot::list("requests", &format!("Create{singular}Request"))];
        let response = vec![Slot::list(&naming::snake(&plural), entity)];

        let output = format!("BatchCreate{plural}Response");
        let mut messages =
            vec![(format!("BatchCreate{plural}Request"), request), (output.clone(), response)];
        messages.extend(Call::of(Rpc::Create, entity).messages);
        Call { rpc: Rpc::BatchCreate, name: "BatchCreate", messages, output }
    }
}

/// The message that a service is for.
pub(super) struct Entity<'e> {
    /// Its full name.
    pub(super) name: &'e str,
    pub(super) key: &'e [Field],
    /// Whether it follows the rules of proto2, as its requests and responses then do.
    pub(super) is_proto2: bool,
    pub(super) location: &'e Location,
}

pub(super) fn add(file: &mut File, entity: &Entity<'_>, service: &ProtoService) {
    let package = file.package.as_str();
    let entity_in_package = entity.name[package.len()..].trim_start_matches('.');

    let mut methods = Vec::new();
    let mut messages: Vec<Message> = Vec::new();
    for &rpc in Rpc::ALL.iter().filter(|rpc| service.has(**rpc)) {
        let call = Call::of(rpc, entity_in_package);
        for (name, slots) in &call.messages {
            let name = full_name(package, name);
            // `Create` and `BatchCreate` share a request.
            if messages.iter().any(|message| message.name == name) {
                continue;
            }
            if slots.iter().any(|slot| matches!(slot, Slot::View)) {
                file.enums.push(view_enum(&name, entity.is_proto2));
            }
            let fields = fields(package, &name, slots, entity);
            let location = Some(entity.location.clone());
            messages.push(Message { name, fields, location, ..Message::default() });
        }

        let (input, _) = &call.messages[0];
        methods.push(Method {
            name: call.name.to_owned(),
            input: full_name(package, input),
            output: full_name(package, &call.output),
        });
    }

    file.messages.extend(messages);
    file.services.push(Service { name: name(package, entity.name), methods });
}

/// The full name of the service of a message.
pub(super) fn name(package: &str, message: &str) -> String {
    qualified(package, &format!("{}Service", message[package.len()..].replace('.', "")))
}

fn fields(package: &str, message: &str, slots: &[Slot], entity: &Entity<'_>) -> Vec<Field> {
    let is_proto2 = entity.is_proto2;
    let mut fields = Vec::new();
    for slot in slots {
        match slot {
            Slot::Key => {
                for part in entity.key {
                    let field = Field::new(&part.name, 0, part.proto_type.clone());
                    fields.push(Field { encoding: part.encoding.clone(), ..field });
                }
            }
            Slot::View => {
                let proto_type = ProtoType::new(Label::Plain, view_name(message));
                fields.push(plain_field("view", 0, proto_type, Some(is_proto2), is_proto2));
            }
            Slot::Other(name, label, type_name) => {
                let proto_type = ProtoType::new(label.clone(), full_name(package, type_name));
                fields.push(plain_field(name, 0, proto_type, None, is_proto2));
            }
        }
    }

    for (field, number) in fields.iter_mut().zip(1..) {
        field.number = number;
    }
    fields
}

fn view_name(request: &str) -> String {
    format!("{request}.View")
}

fn view_enum(request: &str, is_closed: bool) -> Enum {
    let values = VIEWS.into_iter().map(str::to_owned).zip(0..).collect();
    Enum { name: view_name(request), values, is_closed, ..Enum::default() }
}

/// Of a type that a [`Call`] names.
pub(crate) fn full_name(package: &str, name: &str) -> String {
    if name == EMPTY || is_scalar(name) { name.to_owned() } else { qualified(package, name) }
}

#[cfg(test)]
mod tests {
    use super::{Call, Rpc};

    #[test]
    fn each_method_has_a_call_of_its_own() {
        for &rpc in Rpc::ALL {
            assert_eq!(Call::of(rpc, "User").rpc, rpc);
        }
    }
}
