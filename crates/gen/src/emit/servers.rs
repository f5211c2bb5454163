//! The tables that tell the servers what to serve.

use std::collections::BTreeSet;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use schemast::{FieldType, Result};
use schemast_proto::{Description, MessageField};

use super::{items, number, positions};
use crate::Generate;
use crate::model::{Model, Type};
use crate::rest::{Resource, View};

const RESOURCES_HEAD: &str = "\
//! What REST serves.

use super::rest::{Resource, View};
use super::store::Along;
use super::{Kind, Operation};
";

const MESSAGES_HEAD: &str = "\
//! What gRPC serves.

use super::Kind;
use super::grpc::{Form, Member, Message};
";

/// `resources.rs`
pub(crate) fn resources(
    model: &Model<'_>,
    resources: &[Resource],
    options: &Generate,
) -> Result<String> {
    let denies_unknown_fields = options.denies_unknown_fields;
    let literals = resources.iter().map(|resource| resource_literal(model, resource));
    let items = items(quote! {
        pub(crate) const DENIES_UNKNOWN_FIELDS: bool = #denies_unknown_fields;

        pub(crate) static RESOURCES: &[Resource] = &[#(#literals),*];
    })?;
    Ok(format!("{RESOURCES_HEAD}\n{items}"))
}

fn resource_literal(model: &Model<'_>, resource: &Resource) -> TokenStream {
    let Resource { path, item, .. } = resource;
    let kind = &model.types[resource.type_index].name;
    let operations =
        resource.operations.iter().map(|operation| format_ident!("{}", format!("{operation:?}")));
    let [created, read, updated, listed] =
        resource.views.each_ref().map(|view| view_literal(model, view));

    let fields = positions(&resource.fields);
    let filters = positions(&resource.filters);
    let [on_create, on_update] = resource.edges.each_ref().map(|edges| positions(edges));
    let subresources = resource.subresources.iter().map(|(edge_index, segment)| {
        let edge_index = number(*edge_index);
        quote!((#edge_index, #segment))
    });

    quote!(Resource {
        kind: Kind::#kind,
        path: #path,
        item: #item,
        operations: &[#(Operation::#operations),*],
        created: #created,
        read: #read,
        updated: #updated,
        listed: #listed,
        fields: #fields,
        filters: #filters,
        edges: [#on_create, #on_update],
        subresources: &[#(#subresources),*],
    })
}

fn view_literal(model: &Model<'_>, view: &View) -> TokenStream {
    let mut hidden = BTreeSet::new();
    for part in view.all() {
        hidden.extend(part.hidden.iter().map(|&field_index| (part.type_index, field_index)));
    }
    if hidden.is_empty() && view.edges.is_empty() {
        return quote!(View::WHOLE);
    }

    let hidden = hidden.into_iter().map(|(type_index, field_index)| {
        let kind = &model.types[type_index].name;
        let name = &model.types[type_index].fields[field_index].json;
        quote!((Kind::#kind, #name))
    });
    let edges = edges_to_load(view);
    quote!(View { hidden: &[#(#hidden),*], edges: #edges })
}

fn edges_to_load(view: &View) -> TokenStream {
    let edges = view.edges.iter().map(|(edge_index, nested)| {
        let edge_index = number(*edge_index);
        let further = edges_to_load(nested);
        quote!(Along(#edge_index, #further))
    });
    quote!(&[#(#edges),*])
}

/// `messages.rs`
pub(crate) fn messages(model: &Model<'_>, description: &Description) -> Result<String> {
    let mut literals = Vec::new();
    for message in &description.messages {
        let is_its_type =
            |entity: &&Type<'_>| entity.node.is_some_and(|node| node.name == message.schema);
        let Some(entity) = model.types.iter().find(is_its_type) else { continue };

        let kind = &entity.name;
        let name = &message.name;
        let service = match &message.service {
            Some(service) => quote!(Some(#service)),
            None => quote!(None),
        };
        let fields = message.fields.iter().filter_map(|field| field_member(entity, field));
        let edges = message.fields.iter().filter_map(|field| edge_member(entity, field));
        literals.push(quote!(Message {
            kind: Kind::#kind,
            name: #name,
            service: #service,
            fields: &[#(#fields),*],
            edges: &[#(#edges),*]
        }));
    }

    let items = items(quote!(pub(crate) static MESSAGES: &[Message] = &[#(#literals),*];))?;
    Ok(format!("{MESSAGES_HEAD}\n{items}"))
}

/// `None` if the member of the message is not an edge.
fn edge_member(entity: &Type<'_>, member: &MessageField) -> Option<TokenStream> {
    let edge_index = number(entity.edges.iter().position(|edge| edge.name == member.entry)?);
    let name = &member.name;
    Some(quote!((#edge_index, #name)))
}

/// `None` if the member of the message is not a field.
fn field_member(entity: &Type<'_>, member: &MessageField) -> Option<TokenStream> {
    let mut fields = entity.fields.iter();
    let field_index =
        fields.position(|field| field.is_declared && field.source.name() == member.entry)?;

    let is_bytes = matches!(member.proto_type.as_str(), "bytes" | "google.protobuf.BytesValue");
    let form = if is_bytes && entity.fields[field_index].kind() == FieldType::Uuid {
        quote!(Uuid)
    } else if member.values.is_empty() {
        quote!(Plain)
    } else {
        let pairs = member.values.iter().map(|(value, number)| {
            let number = Literal::i64_unsuffixed(*number);
            quote!((#value, #number))
        });
        quote!(Numbered(&[#(#pairs),*]))
    };

    let field_index = number(field_index);
    let name = &member.name;
    Some(quote!(Member(#field_index, #name, Form::#form)))
}
