//! The modules that differ from model to model.

mod entity;
mod field_type;
mod meta;
mod relations;
mod servers;

pub(crate) use entity::entity;
pub(crate) use meta::text;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use schemast::{Error, Result};
pub(crate) use servers::{messages, resources};

use crate::Generate;
use crate::model::Model;

/// The items, with an empty line between them.
pub(crate) fn items(tokens: TokenStream) -> Result<String> {
    let file: syn::File = syn::parse2(tokens)
        .map_err(|cause| Error::new(format!("the generated code would not parse: {cause}")))?;
    let text = |item: syn::Item| prettyplease::unparse(&syn::parse_quote!(#item));
    Ok(file.items.into_iter().map(text).collect::<Vec<_>>().join("\n"))
}

/// rustc refuses control characters, and those that turn the direction of text, in comments.
fn comment_lines(text: &str) -> impl Iterator<Item = String> {
    let is_safe = |c: &char| {
        !c.is_control() && !matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.lines().map(move |line| {
        format!(" {}", line.replace('\t', " ").chars().filter(is_safe).collect::<String>())
            .trim_end()
            .to_owned()
    })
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
        model.types.iter().map(|own| format!("pub mod {};\n", own.module)).collect();
    modules.sort();
    format!("//! A SeaORM entity for each table.\n\n{}", modules.concat())
}

/// `mod.rs`
pub(crate) fn root(model: &Model<'_>, options: &Generate, has_mirror: bool) -> String {
    let (server, rest, grpc) = (options.has_server(), options.has_rest, options.has_grpc);
    let lines = |all: &[(bool, &str)]| {
        all.iter()
            .filter(|(is_in, _)| *is_in)
            .map(|(_, line)| format!("{line}\n"))
            .collect::<String>()
    };
    let head = lines(&[
        (
            true,
            "// A model need not use all that is here, and its names and comments are its authors' own.",
        ),
        (
            true,
            "#![allow(dead_code, unused_imports, unused_macros, non_camel_case_types, rustdoc::all)]",
        ),
        (true, "#![allow(clippy::doc_lazy_continuation, clippy::doc_overindented_list_items)]"),
        (
            true,
            "#![allow(clippy::enum_variant_names, clippy::large_enum_variant, clippy::module_inception)]",
        ),
        (true, "#![allow(clippy::upper_case_acronyms)]\n"),
        (server, "mod api;"),
        (true, "pub mod entity;\nmod error;"),
        (grpc, "mod grpc;"),
        (true, "pub mod json;\nmod lifecycle;"),
        (grpc, "mod messages;"),
        (true, "mod meta;\nmod record;"),
        (rest, "mod resources;\nmod rest;"),
        (true, "mod rules;"),
        (has_mirror, "pub mod schema;"),
        (server, "pub mod server;\nmod store;"),
        (true, "pub mod types;\nmod values;\n"),
        (server, "pub use api::{Api, Db};"),
        (
            true,
            "pub use error::{Error, StatusCode};\npub use lifecycle::Operation;\npub use record::Record;",
        ),
    ]);
    let records: String =
        model.types.iter().map(|own| format!("    {} = {},\n", own.name, own.module)).collect();
    let routes = lines(&[
        (server, "\ntype Paths = serde_json::Map<String, serde_json::Value>;\n"),
        (rest, "fn routes(paths: Paths) -> axum::Router<sea_orm::DatabaseConnection> {"),
        (grpc && !rest, "fn routes(_: Paths) -> axum::Router<sea_orm::DatabaseConnection> {"),
        (rest && grpc, "    rest::routes(paths).merge(grpc::routes())"),
        (rest && !grpc, "    rest::routes(paths)"),
        (grpc && !rest, "    grpc::routes()"),
        (server, "}"),
    ]);
    format!("{head}\nrecord::records! {{\n{records}}}\n{routes}")
}
