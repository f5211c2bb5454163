//! The tables that tell the servers what to serve.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use schemast::{FieldType, Result};
use schemast_proto::{Description, MessageField};

use super::{items, number, positions};
use crate::model::{Model, Type};
use crate::rest::{Resource, View};

/// `resources.rs`
pub(crate) fn resources(
    model: &Model<'_>,
    resources: &[Resource],
    denies_unknown_fields: bool,
) -> Result<String> {
    let all = resources.iter().map(|resource| {
        let Resource { path, item, .. } = resource;
        let (kind, fields, filters) = (
            &model.types[resource.at].name,
            positions(&resource.fields),
            positions(&resource.filters),
        );
        let operations = resource
            .operations
            .iter()
            .map(|operation| format_ident!("{}", format!("{operation:?}")));
        let [created, read, updated, listed] =
            resource.views.each_ref().map(|own| view(model, own));
        let [on_create, on_update] = resource.edges.each_ref().map(|edges| positions(edges));
        let (edges, segments): (Vec<_>, Vec<_>) =
            resource.subresources.iter().map(|(edge, segment)| (number(*edge), segment)).unzip();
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
            subresources: &[#((#edges, #segments)),*],
        })
    });
    let items = items(quote! {
        pub(crate) const DENIES_UNKNOWN_FIELDS: bool = #denies_unknown_fields;

        pub(crate) static RESOURCES: &[Resource] = &[#(#all),*];
    })?;
    Ok(format!(
        "//! What REST serves.\n\nuse super::rest::{{Resource, View}};\nuse super::store::Along;\nuse super::{{Kind, Operation}};\n\n{items}"
    ))
}

fn view(model: &Model<'_>, view: &View) -> TokenStream {
    let mut hidden: Vec<(usize, usize)> = view
        .all()
        .into_iter()
        .flat_map(|part| part.hidden.iter().map(|&field| (part.at, field)))
        .collect();
    hidden.sort_unstable();
    hidden.dedup();
    if hidden.is_empty() && view.edges.is_empty() {
        return quote!(View::WHOLE);
    }
    let (kinds, names): (Vec<_>, Vec<_>) = hidden
        .into_iter()
        .map(|(at, field)| (&model.types[at].name, &model.types[at].fields[field].json))
        .unzip();
    let edges = along(view);
    quote!(View { hidden: &[#((Kind::#kinds, #names)),*], edges: #edges })
}

fn along(view: &View) -> TokenStream {
    let (edges, further): (Vec<_>, Vec<_>) =
        view.edges.iter().map(|(edge, further)| (number(*edge), along(further))).unzip();
    quote!(&[#(Along(#edges, #further)),*])
}

/// `messages.rs`
pub(crate) fn messages(model: &Model<'_>, description: &Description) -> Result<String> {
    let all = description.messages.iter().filter_map(|message| {
        let own = model.types.iter().find(|own| own.node.is_some_and(|node| node.name == message.schema))?;
        let (kind, name) = (&own.name, &message.name);
        let service = message.service.as_ref().map_or(quote!(None), |name| quote!(Some(#name)));
        let fields = message.fields.iter().filter_map(|field| member(own, field));
        let edges = message.fields.iter().filter_map(|field| {
            let (at, name) = (number(own.edges.iter().position(|edge| edge.name == field.entry)?), &field.name);
            Some(quote!((#at, #name)))
        });
        Some(quote!(Message { kind: Kind::#kind, name: #name, service: #service, fields: &[#(#fields),*], edges: &[#(#edges),*] }))
    });
    let items = items(quote!(pub(crate) static MESSAGES: &[Message] = &[#(#all),*];))?;
    Ok(format!(
        "//! What gRPC serves.\n\nuse super::Kind;\nuse super::grpc::{{Form, Member, Message}};\n\n{items}"
    ))
}

fn member(own: &Type<'_>, field: &MessageField) -> Option<TokenStream> {
    let at =
        own.fields.iter().position(|own| own.is_declared && own.source.name() == field.entry)?;
    let (values, numbers): (Vec<_>, Vec<_>) = field
        .values
        .iter()
        .map(|(value, number)| (value, Literal::i64_unsuffixed(*number)))
        .unzip();
    let form = match own.fields[at].kind() {
        FieldType::Uuid
            if ["bytes", "google.protobuf.BytesValue"].contains(&field.proto_type.as_str()) =>
        {
            quote!(Uuid)
        }
        _ if values.is_empty() => quote!(Plain),
        _ => quote!(Numbered(&[#((#values, #numbers)),*])),
    };
    let (at, name) = (number(at), &field.name);
    Some(quote!(Member(#at, #name, Form::#form)))
}
