//! The Rust type of a field.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use schemast::{Dialect, FieldType, Result};

use crate::model::{Field, Model};
use crate::user_code::UserCode;

const TEXT_TYPES: [&str; 7] =
    ["text", "varchar", "character varying", "character", "char", "citext", "name"];
/// A cast quotes the name of its type, and so takes only the name that the catalogue has.
const CATALOGUE_NAMES: &str = "bigint=int8,integer=int4,int=int4,smallint=int2,boolean=bool,real=float4,double precision=float8,\
    decimal=numeric,bit varying=varbit,character varying=varchar,character=bpchar,char=bpchar,time without time zone=time,\
    time with time zone=timetz,timestamp without time zone=timestamp,timestamp with time zone=timestamptz";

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
    /// As the module of the type `at` writes it.
    pub(super) fn of(
        model: &Model<'_>,
        at: usize,
        field: &Field<'_>,
        code: &mut UserCode<'_>,
    ) -> Result<RustType> {
        let (mut plain, mut value) = match &field.enumeration {
            Some((home, name)) if *home == at => (quote!(String), quote!(#name)),
            Some((home, name)) => {
                let module = &model.types[*home].module;
                (quote!(String), quote!(super::#module::#name))
            }
            None => built_in(field),
        };
        let own = field.declared().and_then(|own| Some((own, own.get_rust_type()?)));
        let given =
            own.map(|(own, text)| code.rust_type(&model.types[at], own, text)).transpose()?;
        let custom = given.filter(|given| given.to_string() != value.to_string());
        if let Some(given) = &custom {
            (plain, value) = (given.clone(), quote!(types::Custom<#given, #value>));
        }
        let kept = if field.is_sensitive() { quote!(types::Secret<#value>) } else { value.clone() };
        let whole = if field.is_optional { quote!(Option<#kept>) } else { kept };
        Ok(RustType { plain, value, whole, is_custom: custom.is_some() })
    }
}

fn built_in(field: &Field<'_>) -> (TokenStream, TokenStream) {
    let is_retyped =
        Dialect::ALL.iter().any(|dialect| field.source.get_schema_type(*dialect).is_some());
    let same = |tokens: TokenStream| (tokens.clone(), tokens);
    if let Some(range) = field.kind().int_range() {
        let bits = (range.end() - range.start()).count_ones();
        let plain = format_ident!("{}{bits}", if *range.start() < 0 { "i" } else { "u" });
        // PostgreSQL has no unsigned integers, and none of 8 bits.
        let is_native = *range.start() < 0 && bits > 8 && !is_retyped;
        return if is_native {
            same(quote!(#plain))
        } else {
            (quote!(#plain), quote!(types::Int<#plain>))
        };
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
    let given = field
        .source
        .get_schema_type(Dialect::Postgres)
        .filter(|_| matches!(field.kind(), String | Text | Enumeration | Other | Uuid))?
        .trim();
    let (given, array) = given.split_once('[').map_or((given, ""), |(item, _)| (item, "[]"));
    let bare = match (given.split_once('('), given.rsplit_once(')')) {
        (Some((before, _)), Some((_, after))) => format!("{}{after}", before.trim_end()),
        _ => given.to_owned(),
    };
    let last = bare.rsplit('.').next().unwrap_or_default().trim();
    let name = last
        .strip_prefix('"')
        .map_or_else(|| last.to_lowercase(), |quoted| quoted.trim_end_matches('"').to_owned());
    if TEXT_TYPES.contains(&name.as_str()) && array.is_empty() {
        return (field.kind() == Uuid).then(|| "Text".to_owned());
    }
    let known =
        CATALOGUE_NAMES.split(',').find_map(|pair| pair.strip_prefix(&name)?.strip_prefix('='));
    Some(format!("cast({:?})", format!("{}{array}", known.unwrap_or(&name))))
}
