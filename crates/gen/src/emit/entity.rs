//! The module of one entity.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::TokenStream;
use quote::quote;
use schemast::{Error, FieldType, Result};
use syn::ext::IdentExt;

use super::field_type::{RustType, column_type};
use super::{comment_lines, docs, items, meta, relations};
use crate::Generate;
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

/// `entity/NAME.rs`
pub(crate) fn entity(
    model: &Model<'_>,
    type_index: usize,
    user_code: &mut UserCode<'_>,
    options: &Generate,
) -> Result<String> {
    let entity = &model.types[type_index];
    let rust_types = Error::collect(
        entity.fields.iter().map(|field| RustType::of(model, type_index, field, user_code)),
    )?;

    let structure = items(model_struct(entity, &rust_types, options))?;
    let declared_fields = entity.fields.iter().filter(|field| field.is_declared);
    let enums: String = declared_fields.filter_map(enumeration).collect();

    let relations = relations::of(model, type_index);
    let meta = meta::of(model, type_index, &rust_types, user_code)?;
    Ok(format!("{IMPORTS}\n{structure}{enums}\n{}", items(quote!(#relations #meta))?))
}

fn model_struct(entity: &Type<'_>, rust_types: &[RustType], options: &Generate) -> TokenStream {
    let comment = match entity.node {
        Some(node) => docs(node.comment.as_deref()),
        None => docs(Some("The pairs of a many-to-many edge.")),
    };
    let table = entity.table;
    let strictness = options.denies_unknown_fields.then(|| quote!(#[serde(deny_unknown_fields)]));
    let members = rust_types.iter().enumerate();
    let members = members.map(|(field_index, rust_type)| member(entity, field_index, rust_type));

    quote! {
        #comment
        #[derive(Debug, Clone, PartialEq, DeriveEntityModel, Serialize, Deserialize)]
        #[sea_orm(table_name = #table)]
        #strictness
        pub struct Model { #(#members,)* }
    }
}

fn member(entity: &Type<'_>, field_index: usize, rust_type: &RustType) -> TokenStream {
    let field = &entity.fields[field_index];
    let comment = docs(comment_of(field).as_deref());
    let column = attribute(quote!(sea_orm), &column_settings(entity, field_index));
    let serde = attribute(quote!(serde), &serde_settings(field, rust_type));

    let others = &field.attributes.others;
    let name = &field.member;
    let whole_type = &rust_type.whole;
    quote!(#comment #column #serde #(#[#others])* pub #name: #whole_type)
}

fn comment_of(field: &Field<'_>) -> Option<String> {
    let declared = field.declared()?;
    if declared.is_deprecated() {
        return Some(format!("Deprecated. {}", declared.get_comment().unwrap_or_default()));
    }
    declared.get_comment().map(str::to_owned)
}

/// Nothing if there are no settings.
fn attribute(name: TokenStream, settings: &[TokenStream]) -> TokenStream {
    if settings.is_empty() { TokenStream::new() } else { quote!(#[#name(#(#settings),*)]) }
}

fn column_settings(entity: &Type<'_>, field_index: usize) -> Vec<TokenStream> {
    let field = &entity.fields[field_index];
    let mut settings = Vec::new();

    if entity.key.contains(&field_index) {
        settings.push(quote!(primary_key));
        let is_numbered = field.auto_increments;
        if !is_numbered || field.kind() != FieldType::Int {
            settings.push(quote!(auto_increment = #is_numbered));
        }
    }
    if field.declared().is_some_and(|declared| declared.is_unique()) {
        settings.push(quote!(unique));
    }
    if !has_usual_names(field) {
        let column = field.column;
        let variant = field.variant.to_string();
        settings.push(quote!(column_name = #column, enum_name = #variant));
    }
    if let Some(text) = column_type(field) {
        settings.push(quote!(column_type = #text));
    }
    settings
}

/// SeaORM derives the variant from the field, and the column from the variant.
fn has_usual_names(field: &Field<'_>) -> bool {
    let name = field.member.unraw().to_string();
    let variant = field.variant.to_string();
    variant == name.to_upper_camel_case()
        && field.column == name
        && variant.to_snake_case() == name
        && name.is_ascii()
        && !name.contains(|character: char| character.is_ascii_digit())
}

fn serde_settings(field: &Field<'_>, rust_type: &RustType) -> Vec<TokenStream> {
    if !field.is_declared {
        return vec![quote!(skip)];
    }
    let given = &field.attributes;
    let mut settings = Vec::new();

    let json_name = &field.json;
    if field.member.unraw() != json_name && !given.has("rename") {
        settings.push(quote!(rename = #json_name));
    }
    if field.is_sensitive() && given.is_written() {
        settings.push(quote!(skip_serializing));
    }

    let is_left_out = field.is_optional && !field.source.is_nillable() && field.is_written();
    if is_left_out && !given.has("skip_serializing_if") {
        settings.push(quote!(skip_serializing_if = "Option::is_none"));
    }

    // serde takes an `Option` with a decoder for required, and a secret is never written.
    let may_be_absent = if field.is_optional {
        given.decoder().is_some()
    } else {
        field.is_sensitive() && !rust_type.is_custom
    };
    if may_be_absent && !given.has("default") {
        settings.push(quote!(default));
    }

    settings.extend(given.serde.iter().map(|setting| quote!(#setting)));
    settings
}

/// As text, since no formatter lays out the inside of a macro.
fn enumeration(field: &Field<'_>) -> Option<String> {
    let (_, name) = field.enumeration.as_ref()?;

    let mut text = "\ntypes::enumeration! {\n".to_owned();
    for line in comment_lines(field.source.get_comment().unwrap_or_default()) {
        text += &format!("    ///{line}\n");
    }
    text += &format!("    {name} {{\n");

    let mut variants = Names::without("ALL Error Target");
    for value in field.source.values() {
        text += &format!("        {} = {:?},\n", variants.camel(&value.name), value.value);
    }
    Some(text + "    }\n}\n")
}
