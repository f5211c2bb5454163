//! The modules that differ from model to model.

mod entity;
mod field_type;
mod meta;
mod relations;
mod servers;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use schemast::{Error, Result};

pub(crate) use self::entity::entity;
pub(crate) use self::meta::text;
pub(crate) use self::servers::{messages, resources};
use crate::Generate;
use crate::model::Model;

const ALLOWED_LINTS: &str = "\
// A model need not use all that is here, and its names and comments are its authors' own.
#![allow(dead_code, unused_imports, unused_macros, non_camel_case_types, rustdoc::all)]
#![allow(clippy::doc_lazy_continuation, clippy::doc_overindented_list_items)]
#![allow(clippy::enum_variant_names, clippy::large_enum_variant, clippy::module_inception)]
#![allow(clippy::upper_case_acronyms)]
";

const EXPORTS: &str = "\
pub use error::{Error, StatusCode};
pub use lifecycle::Operation;
pub use record::Record;
";

/// The items, with an empty line between them.
pub(crate) fn items(tokens: TokenStream) -> Result<String> {
    let file: syn::File = syn::parse2(tokens)
        .map_err(|cause| Error::new(format!("the generated code would not parse: {cause}")))?;
    let text = |item: syn::Item| prettyplease::unparse(&syn::parse_quote!(#item));
    Ok(file.items.into_iter().map(text).collect::<Vec<_>>().join("\n"))
}

/// What goes after the `///` of each line.
fn comment_lines(text: &str) -> impl Iterator<Item = String> {
    text.lines().map(|line| {
        let line = line.replace('\t', " ").replace(is_refused_in_comments, "");
        format!(" {line}").trim_end().to_owned()
    })
}

/// rustc refuses control characters, and those that turn the direction of text.
fn is_refused_in_comments(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn docs(text: Option<&str>) -> TokenStream {
    let lines = comment_lines(text.unwrap_or_default());
    quote!(#(#[doc = #lines])*)
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

fn positions(all: &[usize]) -> TokenStream {
    let all = all.iter().copied().map(number);
    quote!(&[#(#all),*])
}

/// `entity/mod.rs`
pub(crate) fn entities(model: &Model<'_>) -> String {
    let mut modules: Vec<String> =
        model.types.iter().map(|entity| format!("pub mod {};\n", entity.module)).collect();
    modules.sort();
    format!("//! A SeaORM entity for each table.\n\n{}", modules.concat())
}

/// `mod.rs`
pub(crate) fn root(model: &Model<'_>, options: &Generate, has_mirror: bool) -> String {
    let modules = [
        ("mod api;", options.has_server()),
        ("pub mod entity;", true),
        ("mod error;", true),
        ("mod grpc;", options.has_grpc),
        ("pub mod json;", true),
        ("mod lifecycle;", true),
        ("mod messages;", options.has_grpc),
        ("mod meta;", true),
        ("mod record;", true),
        ("mod resources;", options.has_rest),
        ("mod rest;", options.has_rest),
        ("mod rules;", true),
        ("pub mod schema;", has_mirror),
        ("pub mod server;", options.has_server()),
        ("mod store;", options.has_server()),
        ("pub mod types;", true),
        ("mod values;", true),
    ];
    let mut text = format!("{ALLOWED_LINTS}\n");
    for (line, is_present) in modules {
        if is_present {
            text += &format!("{line}\n");
        }
    }

    text.push('\n');
    if options.has_server() {
        text += "pub use api::{Api, Db};\n";
    }
    text += EXPORTS;

    text += "\nrecord::records! {\n";
    for entity in &model.types {
        text += &format!("    {} = {},\n", entity.name, entity.module);
    }
    text += "}\n";
    text + &routes(options)
}

/// The function that joins the routes of the servers, if there is any.
fn routes(options: &Generate) -> String {
    let (parameter, body) = match (options.has_rest, options.has_grpc) {
        (true, true) => ("paths", "rest::routes(paths).merge(grpc::routes())"),
        (true, false) => ("paths", "rest::routes(paths)"),
        (false, true) => ("_", "grpc::routes()"),
        (false, false) => return String::new(),
    };
    format!(
        "\ntype Paths = serde_json::Map<String, serde_json::Value>;\n\n\
         fn routes({parameter}: Paths) -> axum::Router<sea_orm::DatabaseConnection> {{\n    {body}\n}}\n"
    )
}
