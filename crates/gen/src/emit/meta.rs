//! What the schema says of one type, as data for the code that all types share.

use base64::prelude::*;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use schemast::{DefaultValue, Error, FieldType, Result, Validator, Value};

use super::field_type::RustType;
use super::{number, positions};
use crate::model::{Edge, Field, Model, Storage, Type};
use crate::user_code::{Occasion, UserCode};

pub(super) fn of(
    model: &Model<'_>,
    at: usize,
    types: &[RustType],
    code: &mut UserCode<'_>,
) -> Result<TokenStream> {
    let own = &model.types[at];
    let fields = Error::collect(
        own.fields
            .iter()
            .zip(types)
            .map(|(field, rust_type)| Described { own, field, rust_type }.tokens(code)),
    )?;
    let edges = own.edges.iter().map(|edge| self::edge(model, edge));
    let (name, table, key, is_join_table) =
        (own.name.to_string(), own.table, positions(&own.key), own.node.is_none());
    Ok(quote! {
        pub(crate) static TYPE: Type = Type {
            name: #name,
            table: #table,
            fields: &[#(#fields),*],
            key: #key,
            edges: &[#(#edges),*],
            is_join_table: #is_join_table,
            access: &record::Table::<Entity>::NEW,
        };
    })
}

/// A struct that differs from `usual` in the flags that are set and in `others`.
fn differing(
    name: TokenStream,
    flags: &[(&str, bool)],
    others: Vec<TokenStream>,
    usual: TokenStream,
) -> TokenStream {
    let set = flags.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| format_ident!("{flag}"));
    let members: Vec<_> = set.map(|flag| quote!(#flag: true)).chain(others).collect();
    if members.is_empty() { usual } else { quote!(#name { #(#members,)* ..#usual }) }
}

fn edge(model: &Model<'_>, edge: &Edge<'_>) -> TokenStream {
    let storage = match edge.storage {
        Storage::Own => quote!(Own),
        Storage::Target => quote!(Target),
        Storage::Junction(junction, near, far) => {
            let (junction, near, far) = (&model.types[junction].name, number(near), number(far));
            quote!(Junction(Kind::#junction, #near, #far))
        }
    };
    let (name, target, from, to) =
        (&edge.json, &model.types[edge.target].name, positions(&edge.from), positions(&edge.to));
    let flags = [
        ("is_unique", edge.is_unique()),
        ("is_required", edge.is_required()),
        ("is_immutable", edge.is_immutable()),
        ("is_symmetric", edge.is_symmetric),
    ];
    differing(
        quote!(Edge),
        &flags,
        Vec::new(),
        quote!(Edge::of(#name, Kind::#target, Storage::#storage, #from, #to)),
    )
}

struct Described<'d> {
    own: &'d Type<'d>,
    field: &'d Field<'d>,
    rust_type: &'d RustType,
}

impl Described<'_> {
    fn tokens(&self, code: &mut UserCode<'_>) -> Result<TokenStream> {
        let Described { field, rust_type: RustType { value, .. }, .. } = self;
        let mut others = Vec::new();
        match field.default() {
            Some(default) => others.push(self.fallback(Occasion::Create, default, code)?),
            None => others
                .extend(field.has_database_default().then(|| quote!(default: Fallback::Database))),
        }
        if let Some(default) = field.declared().and_then(|own| own.get_update_default()) {
            others.push(self.fallback(Occasion::Update, default, code)?);
        }
        let rules = Error::collect(
            field
                .declared()
                .into_iter()
                .flat_map(|own| own.get_validators())
                .map(|rule| self.rule(rule, code)),
        )?;
        others.extend((!rules.is_empty()).then(|| quote!(rules: &[#(#rules),*])));
        others.extend(field.attributes.decoder().map(|decoder| {
            let whole = &self.rust_type.whole;
            quote!(decode: |json| {
                #[derive(Deserialize)]
                struct Own(#[serde(#decoder)] #whole);
                serde_json::from_str(json).ok().map(|Own(own)| own.into())
            })
        }));
        let flags = [
            ("is_optional", field.is_optional),
            ("is_immutable", field.is_immutable),
            ("is_sensitive", field.is_sensitive()),
            ("is_computed", field.is_computed),
        ];
        let (name, column, expected) = (&field.json, field.column, self.expected());
        Ok(differing(
            quote!(Field),
            &flags,
            others,
            quote!(Field::of::<#value>(#name, #column, #expected)),
        ))
    }

    fn fallback(
        &self,
        occasion: Occasion,
        default: DefaultValue<'_>,
        code: &mut UserCode<'_>,
    ) -> Result<TokenStream> {
        let RustType { plain, value, is_custom, .. } = self.rust_type;
        let fallback = match default {
            DefaultValue::Value(given) => {
                let text = text(self.field.kind(), given);
                quote!(Text(#text))
            }
            DefaultValue::Now => quote!(Now),
            DefaultValue::With(_) => {
                let call = code.generator(self.own, self.field.source, occasion, plain)?;
                match self.field.enumeration.is_some() && !is_custom
                    || plain.to_string() == value.to_string()
                {
                    true => quote!(With(|| #call.into())),
                    false => quote!(With(|| <#value>::from(#call).into())),
                }
            }
            _ => quote!(Uuid),
        };
        Ok(match occasion {
            Occasion::Create => quote!(default: Fallback::#fallback),
            Occasion::Update => quote!(update_default: Fallback::#fallback),
        })
    }

    fn rule(&self, validator: Validator<'_>, code: &mut UserCode<'_>) -> Result<TokenStream> {
        let (bound, length) = (
            |value: &Value| Literal::string(&text(self.field.kind(), value)),
            Literal::u64_unsuffixed,
        );
        let (name, argument) = match validator {
            Validator::Min(min) => (quote!(Min), bound(min)),
            Validator::Max(max) => (quote!(Max), bound(max)),
            Validator::NonNegative => (quote!(Min), Literal::string("0")),
            Validator::MinLen(min) => (quote!(MinLen), length(min)),
            Validator::MaxLen(max) => (quote!(MaxLen), length(max)),
            Validator::NotEmpty => (quote!(MinLen), length(1)),
            Validator::Range(min, max) => {
                let (min, max) = (bound(min), bound(max));
                return Ok(quote!(Rule::Min(#min), Rule::Max(#max)));
            }
            Validator::Positive => return Ok(quote!(Rule::Positive)),
            Validator::Negative => return Ok(quote!(Rule::Negative)),
            Validator::Matches(pattern) => {
                return Ok(
                    quote!(Rule::Matches({ static PATTERN: Pattern = Pattern::new(#pattern); &PATTERN })),
                );
            }
            Validator::Custom(function) => {
                let RustType { plain, value, is_custom, .. } = self.rust_type;
                let checks = code.validators(self.own, self.field.source, function, plain)?;
                let held =
                    if self.field.enumeration.is_some() && !is_custom { plain } else { value };
                return Ok(
                    quote!(#(Rule::Custom(|value| rules::judge(value, |own: &#held| #checks(own)))),*),
                );
            }
            other => {
                return Err(Error::new(format!("the validator {other:?} cannot be generated")));
            }
        };
        Ok(quote!(Rule::#name(#argument)))
    }

    /// What a value must be.
    fn expected(&self) -> String {
        let kind = self.field.kind();
        if self.rust_type.is_custom || self.field.attributes.has_codec() {
            return "valid for its type".to_owned();
        }
        if let Some(range) = kind.int_range().filter(|range| *range.start() > i64::MIN.into()) {
            return format!(
                "an integer from {} to {}",
                range.start(),
                range.end().min(&i64::MAX.into())
            );
        }
        let values = || {
            self.field
                .source
                .values()
                .iter()
                .map(|own| format!("{:?}", own.value))
                .collect::<Vec<_>>()
        };
        match kind {
            FieldType::Enumeration => return format!("one of {}", values().join(", ")),
            FieldType::Int | FieldType::Int64 => "a 64-bit integer",
            FieldType::Bool => "true or false",
            FieldType::Bytes => "base64, or an array of bytes",
            FieldType::Float | FieldType::Float32 => "a finite number",
            FieldType::Decimal => "a number of up to 28 digits in a string",
            FieldType::Time => "a time such as 2030-01-31T12:00:00Z",
            FieldType::Date => "a date such as 2030-01-31",
            FieldType::Uuid => "a UUID",
            FieldType::Json => "JSON",
            FieldType::Strings => "a list of strings",
            FieldType::Ints => "a list of integers",
            FieldType::Floats => "a list of numbers",
            _ => "a string",
        }
        .to_owned()
    }
}

/// As the generated `values::parse` reads it.
pub(crate) fn text(kind: FieldType, value: &Value) -> String {
    match (kind, value) {
        (FieldType::Bytes, Value::Text(text)) => BASE64_STANDARD.encode(text),
        (FieldType::Bytes, Value::List(bytes)) => BASE64_STANDARD.encode(
            bytes.iter().filter_map(|byte| u8::try_from(byte.as_int()?).ok()).collect::<Vec<_>>(),
        ),
        (_, Value::Text(text)) => text.clone(),
        (_, Value::Float(number)) => number.to_string(),
        (_, Value::List(_)) => serde_json::json!(value).to_string(),
        _ => value.to_string(),
    }
}
