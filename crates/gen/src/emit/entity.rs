//! The module of one entity.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::TokenStream;
use quote::quote;
use schemast::{Error, Result};
use syn::ext::IdentExt;

use super::field_type::{RustType, column_type};
use super::{comment_lines, docs, items, meta, relations};
use crate::model::{Field, Model, Names, Type};
use crate::user_code::UserCode;

const IMPORTS: &str = "\
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};

use crate::generated::meta::{Edge, Fallback, Field, Storage, Type};
use crate::generated::rules::{self, Pattern, Rule};
use crate::generated::types::{self, Cast};
use crate::generated::{Kind, record};
";

pub(crate) fn entity(
    model: &Model<'_>,
    at: usize,
    code: &mut UserCode<'_>,
    denies_unknown_fields: bool,
) -> Result<String> {
    let own = &model.types[at];
    let types =
        Error::collect(own.fields.iter().map(|field| RustType::of(model, at, field, code)))?;
    let members = own
        .fields
        .iter()
        .zip(&types)
        .enumerate()
        .map(|(position, (field, rust_type))| member(own, position, field, rust_type));
    let comment = docs(
        own.node.map_or(Some("The pairs of a many-to-many edge."), |node| node.comment.as_deref()),
    );
    let (table, strictness) =
        (own.table, denies_unknown_fields.then(|| quote!(#[serde(deny_unknown_fields)])));
    let structure = items(quote! {
        #comment
        #[derive(Debug, Clone, PartialEq, DeriveEntityModel, Serialize, Deserialize)]
        #[sea_orm(table_name = #table)]
        #strictness
        pub struct Model { #(#members,)* }
    })?;
    let enums: String =
        own.fields.iter().filter(|field| field.is_declared).filter_map(enumeration).collect();
    let (relations, meta) = (relations::of(model, at), meta::of(model, at, &types, code)?);
    Ok(format!("{IMPORTS}\n{structure}{enums}\n{}", items(quote!(#relations #meta))?))
}

fn member(own: &Type<'_>, position: usize, field: &Field<'_>, rust_type: &RustType) -> TokenStream {
    let (name, whole, others) = (&field.member, &rust_type.whole, &field.attributes.others);
    let mut comment = field.declared().and_then(|own| own.get_comment()).map(str::to_owned);
    if field.declared().is_some_and(|own| own.is_deprecated()) {
        comment = Some(format!("Deprecated. {}", comment.unwrap_or_default()));
    }
    let comment = docs(comment.as_deref());
    let [column, serde] = [
        (quote!(sea_orm), column_settings(own, position, field)),
        (quote!(serde), serde_settings(field, rust_type)),
    ]
    .map(|(name, settings)| (!settings.is_empty()).then(|| quote!(#[#name(#(#settings),*)])));
    quote!(#comment #column #serde #(#[#others])* pub #name: #whole)
}

fn column_settings(own: &Type<'_>, position: usize, field: &Field<'_>) -> Vec<TokenStream> {
    let (name, variant, column) =
        (field.member.unraw().to_string(), field.variant.to_string(), field.column);
    // SeaORM derives the variant from the field, and the column from the variant.
    let is_usual = variant == name.to_upper_camel_case()
        && column == name
        && variant.to_snake_case() == name
        && name.is_ascii()
        && !name.contains(|c: char| c.is_ascii_digit());
    let (is_key, counts) = (own.key.contains(&position), field.counts);
    let settings = [
        is_key.then(|| quote!(primary_key)),
        (is_key && (!counts || field.kind() != schemast::FieldType::Int))
            .then(|| quote!(auto_increment = #counts)),
        field.declared().filter(|own| own.is_unique()).map(|_| quote!(unique)),
        (!is_usual).then(|| quote!(column_name = #column, enum_name = #variant)),
        column_type(field).map(|text| quote!(column_type = #text)),
    ];
    settings.into_iter().flatten().collect()
}

fn serde_settings(field: &Field<'_>, rust_type: &RustType) -> Vec<TokenStream> {
    let (given, json) = (&field.attributes, &field.json);
    if !field.is_declared {
        return vec![quote!(skip)];
    }
    let is_left_out = field.is_optional && !field.source.is_nillable() && field.is_written();
    let may_be_absent = field.is_optional && given.decoder().is_some()
        || field.is_sensitive() && !field.is_optional && !rust_type.is_custom;
    let settings = [
        (field.member.unraw() != json && !given.has("rename")).then(|| quote!(rename = #json)),
        (field.is_sensitive() && given.is_written()).then(|| quote!(skip_serializing)),
        (is_left_out && !given.has("skip_serializing_if"))
            .then(|| quote!(skip_serializing_if = "Option::is_none")),
        (may_be_absent && !given.has("default")).then(|| quote!(default)),
    ];
    settings
        .into_iter()
        .flatten()
        .chain(given.serde.iter().map(|setting| quote!(#setting)))
        .collect()
}

/// As text, since no formatter lays out the inside of a macro.
fn enumeration(field: &Field<'_>) -> Option<String> {
    let (name, mut variants) = (&field.enumeration.as_ref()?.1, Names::without("ALL Error Target"));
    let comment: String = comment_lines(field.source.get_comment().unwrap_or_default())
        .map(|line| format!("    ///{line}\n"))
        .collect();
    let line = |own: schemast::EnumValue| {
        format!("        {} = {:?},\n", variants.camel(&own.name), own.value)
    };
    let values: String = field.source.values().into_iter().map(line).collect();
    Some(format!("\ntypes::enumeration! {{\n{comment}    {name} {{\n{values}    }}\n}}\n"))
}
