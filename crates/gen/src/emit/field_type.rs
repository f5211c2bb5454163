//! The Rust type of a field.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use schemast::{Dialect, FieldType, Result};

use crate::model::{Field, Model};
use crate::user_code::UserCode;

const TEXT_TYPES: [&str; 7] =
    ["text", "varchar", "character varying", "character", "char", "citext", "name"];

/// The forms of one field's type, as the module of its entity writes them.
pub(super) struct RustType {
    /// What a user's function gives or takes.
    pub(super) plain: TokenStream,
    /// As the column has it.
    pub(super) value: TokenStream,
    /// As the model has it.
    pub(super) whole: TokenStream,
    /// Whether it is the user's own.
    pub(super) is_custom: bool,
}

impl RustType {
    pub(super) fn of(
        model: &Model<'_>,
        type_index: usize,
        field: &Field<'_>,
        user_code: &mut UserCode<'_>,
    ) -> Result<RustType> {
        let (mut plain, mut value) = match &field.enumeration {
            Some((home, name)) if *home == type_index => (quote!(String), quote!(#name)),
            Some((home, name)) => {
                let module = &model.types[*home].module;
                (quote!(String), quote!(super::#module::#name))
            }
            None => built_in(field),
        };

        let mut is_custom = false;
        if let Some(declared) = field.declared()
            && let Some(text) = declared.get_rust_type()
        {
            let given = user_code.rust_type(&model.types[type_index], declared, text)?;
            if given.to_string() != value.to_string() {
                value = quote!(types::Custom<#given, #value>);
                plain = given;
                is_custom = true;
            }
        }

        let mut whole = value.clone();
        if field.is_sensitive() {
            whole = quote!(types::Secret<#whole>);
        }
        if field.is_optional {
            whole = quote!(Option<#whole>);
        }
        Ok(RustType { plain, value, whole, is_custom })
    }
}

/// The [`plain`](RustType::plain) type and the [`value`](RustType::value) type.
fn built_in(field: &Field<'_>) -> (TokenStream, TokenStream) {
    let is_retyped =
        Dialect::ALL.iter().any(|dialect| field.source.get_schema_type(*dialect).is_some());
    let same = |tokens: TokenStream| (tokens.clone(), tokens);

    if let Some(range) = field.kind().int_range() {
        let is_signed = *range.start() < 0;
        let bits = (range.end() - range.start()).count_ones();
        let plain = format_ident!("{}{bits}", if is_signed { "i" } else { "u" });

        // PostgreSQL has no unsigned integers, and none of 8 bits.
        if is_signed && bits > 8 && !is_retyped {
            return same(quote!(#plain));
        }
        return (quote!(#plain), quote!(types::Int<#plain>));
    }

    match field.kind() {
        FieldType::Bool => same(quote!(bool)),
        FieldType::Bytes => (quote!(Vec<u8>), quote!(types::Bytes)),
        FieldType::Float | FieldType::Float32 if is_retyped => (quote!(f64), quote!(types::Real)),
        FieldType::Float => same(quote!(f64)),
        FieldType::Float32 => same(quote!(f32)),
        FieldType::Decimal => (quote!(rust_decimal::Decimal), quote!(types::Decimal)),
        FieldType::Time if is_retyped => (quote!(types::Time), quote!(types::Timestamp)),
        FieldType::Time => same(quote!(types::Time)),
        FieldType::Date => same(quote!(types::Date)),
        FieldType::Uuid => (quote!(uuid::Uuid), quote!(types::Uuid)),
        FieldType::Json => (quote!(serde_json::Value), quote!(types::Json)),
        FieldType::Strings => (quote!(Vec<String>), quote!(types::List<String>)),
        FieldType::Ints => (quote!(Vec<i64>), quote!(types::List<i64>)),
        FieldType::Floats => (quote!(Vec<f64>), quote!(types::List<f64>)),
        FieldType::Other => (quote!(String), quote!(types::Other)),
        _ => same(quote!(String)),
    }
}

/// SeaORM's `column_type`, where that of the Rust type would not do on PostgreSQL.
pub(super) fn column_type(field: &Field<'_>) -> Option<String> {
    use FieldType::{Enumeration, Other, String, Text, Uuid};
    if !matches!(field.kind(), String | Text | Enumeration | Other | Uuid) {
        return None;
    }

    let given = field.source.get_schema_type(Dialect::Postgres)?.trim();
    let (item, brackets) = match given.split_once('[') {
        Some((item, _)) => (item, "[]"),
        None => (given, ""),
    };
    let name = bare_name(item);
    if TEXT_TYPES.contains(&name.as_str()) && brackets.is_empty() {
        return (field.kind() == Uuid).then(|| "Text".to_owned());
    }

    let target = format!("{}{brackets}", catalogue_name(&name));
    Some(format!("cast({target:?})"))
}

/// The name of a PostgreSQL type without its schema, its size and its quotes.
fn bare_name(sql_type: &str) -> String {
    let without_size = match (sql_type.split_once('('), sql_type.rsplit_once(')')) {
        (Some((before, _)), Some((_, after))) => format!("{}{after}", before.trim_end()),
        _ => sql_type.to_owned(),
    };

    let name = without_size.rsplit('.').next().unwrap_or_default().trim();
    match name.strip_prefix('"') {
        Some(quoted) => quoted.trim_end_matches('"').to_owned(),
        None => name.to_lowercase(),
    }
}

/// A cast quotes the name of its type, and so takes only the name that the catalogue has.
fn catalogue_name(name: &str) -> &str {
    match name {
        "bigint" => "int8",
        "integer" | "int" => "int4",
        "smallint" => "int2",
        "boolean" => "bool",
        "real" => "float4",
        "double precision" => "float8",
        "decimal" => "numeric",
        "bit varying" => "varbit",
        "character varying" => "varchar",
        "character" | "char" => "bpchar",
        "time without time zone" => "time",
        "time with time zone" => "timetz",
        "timestamp without time zone" => "timestamp",
        "timestamp with time zone" => "timestamptz",
        other => other,
    }
}
