//! What the schema says of one type, as data for the code that all types share.

use base64::prelude::*;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use schemast::{Code, DefaultValue, Error, FieldType, Result, Validator, Value};

use super::field_type::RustType;
use super::{number, positions};
use crate::model::{Edge, Field, Model, Storage, Type};
use crate::user_code::{Occasion, UserCode};

pub(super) fn of(
    model: &Model<'_>,
    type_index: usize,
    rust_types: &[RustType],
    user_code: &mut UserCode<'_>,
) -> Result<TokenStream> {
    let entity = &model.types[type_index];
    let fields =
        Error::collect(
            entity.fields.iter().zip(rust_types).map(|(field, rust_type)| {
                TypedField { entity, field, rust_type }.literal(user_code)
            }),
        )?;
    let edges = entity.edges.iter().map(|edge| edge_literal(model, edge));

    let name = entity.name.to_string();
    let table = entity.table;
    let key = positions(&entity.key);
    let is_join_table = entity.node.is_none();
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

/// `flag: true` for each flag that is set.
fn set_flags(flags: &[(&str, bool)]) -> Vec<TokenStream> {
    let mut members = Vec::new();
    for &(flag, is_set) in flags {
        if is_set {
            let flag = format_ident!("{flag}");
            members.push(quote!(#flag: true));
        }
    }
    members
}

/// A struct that differs from `usual` in `members`.
fn differing(name: TokenStream, members: &[TokenStream], usual: TokenStream) -> TokenStream {
    if members.is_empty() { usual } else { quote!(#name { #(#members,)* ..#usual }) }
}

fn edge_literal(model: &Model<'_>, edge: &Edge<'_>) -> TokenStream {
    let storage = match edge.storage {
        Storage::Own => quote!(Own),
        Storage::Target => quote!(Target),
        Storage::Junction(junction, near, far) => {
            let junction = &model.types[junction].name;
            let near = number(near);
            let far = number(far);
            quote!(Junction(Kind::#junction, #near, #far))
        }
    };
    let name = &edge.json;
    let target = &model.types[edge.target].name;
    let from = positions(&edge.from);
    let to = positions(&edge.to);
    let usual = quote!(Edge::of(#name, Kind::#target, Storage::#storage, #from, #to));

    let members = set_flags(&[
        ("is_unique", edge.is_unique()),
        ("is_required", edge.is_required()),
        ("is_immutable", edge.is_immutable()),
        ("is_symmetric", edge.is_symmetric),
    ]);
    differing(quote!(Edge), &members, usual)
}

struct TypedField<'f> {
    entity: &'f Type<'f>,
    field: &'f Field<'f>,
    rust_type: &'f RustType,
}

impl TypedField<'_> {
    fn literal(&self, user_code: &mut UserCode<'_>) -> Result<TokenStream> {
        let field = self.field;
        let mut members = set_flags(&[
            ("is_optional", field.is_optional),
            ("is_immutable", field.is_immutable),
            ("is_sensitive", field.is_sensitive()),
            ("is_computed", field.is_computed),
        ]);

        if let Some(default) = field.default() {
            let fallback = self.fallback(Occasion::Create, default, user_code)?;
            members.push(quote!(default: Fallback::#fallback));
        } else if field.has_database_default() {
            members.push(quote!(default: Fallback::Database));
        }

        if let Some(declared) = field.declared() {
            if let Some(default) = declared.get_update_default() {
                let fallback = self.fallback(Occasion::Update, default, user_code)?;
                members.push(quote!(update_default: Fallback::#fallback));
            }

            let validators = declared.get_validators().into_iter();
            let rules =
                Error::collect(validators.map(|validator| self.rules(validator, user_code)))?;
            if !rules.is_empty() {
                members.push(quote!(rules: &[#(#rules),*]));
            }
        }

        if let Some(decoder) = field.attributes.decoder() {
            let whole_type = &self.rust_type.whole;
            members.push(quote!(decode: |json| {
                #[derive(Deserialize)]
                struct Own(#[serde(#decoder)] #whole_type);
                serde_json::from_str(json).ok().map(|Own(own)| own.into())
            }));
        }

        let Field { json, column, .. } = field;
        let value_type = &self.rust_type.value;
        let expected = self.expected();
        let usual = quote!(Field::of::<#value_type>(#json, #column, #expected));
        Ok(differing(quote!(Field), &members, usual))
    }

    /// The generated enum of such a field is held as a string, which is what users' code has.
    fn is_generated_enum(&self) -> bool {
        self.field.enumeration.is_some() && !self.rust_type.is_custom
    }

    /// A variant of `Fallback`.
    fn fallback(
        &self,
        occasion: Occasion,
        default: DefaultValue<'_>,
        user_code: &mut UserCode<'_>,
    ) -> Result<TokenStream> {
        let RustType { plain, value, .. } = self.rust_type;
        Ok(match default {
            DefaultValue::Value(given) => {
                let text = text(self.field.kind(), given);
                quote!(Text(#text))
            }
            DefaultValue::Now => quote!(Now),
            DefaultValue::Uuid => quote!(Uuid),
            DefaultValue::With(_) => {
                let call = user_code.generator(self.entity, self.field.source, occasion, plain)?;
                if self.is_generated_enum() || plain.to_string() == value.to_string() {
                    quote!(With(|| #call.into()))
                } else {
                    quote!(With(|| <#value>::from(#call).into()))
                }
            }
            other => return Err(Error::new(format!("the default {other:?} cannot be generated"))),
        })
    }

    /// One `Rule`, or several with commas between them.
    fn rules(&self, validator: Validator<'_>, user_code: &mut UserCode<'_>) -> Result<TokenStream> {
        let bound = |value: &Value| Literal::string(&text(self.field.kind(), value));
        let (name, argument) = match validator {
            Validator::Min(min) => (quote!(Min), bound(min)),
            Validator::Max(max) => (quote!(Max), bound(max)),
            Validator::NonNegative => (quote!(Min), Literal::string("0")),
            Validator::MinLen(min) => (quote!(MinLen), Literal::u64_unsuffixed(min)),
            Validator::MaxLen(max) => (quote!(MaxLen), Literal::u64_unsuffixed(max)),
            Validator::NotEmpty => (quote!(MinLen), Literal::u64_unsuffixed(1)),
            Validator::Range(min, max) => {
                let min = bound(min);
                let max = bound(max);
                return Ok(quote!(Rule::Min(#min), Rule::Max(#max)));
            }
            Validator::Positive => return Ok(quote!(Rule::Positive)),
            Validator::Negative => return Ok(quote!(Rule::Negative)),
            Validator::Matches(pattern) => {
                return Ok(quote!(Rule::Matches({
                    static PATTERN: Pattern = Pattern::new(#pattern);
                    &PATTERN
                })));
            }
            Validator::Custom(function) => return self.custom_rules(function, user_code),
            other => {
                return Err(Error::new(format!("the validator {other:?} cannot be generated")));
            }
        };
        Ok(quote!(Rule::#name(#argument)))
    }

    fn custom_rules(&self, function: &Code, user_code: &mut UserCode<'_>) -> Result<TokenStream> {
        let RustType { plain, value, .. } = self.rust_type;
        let checks = user_code.validators(self.entity, self.field.source, function, plain)?;
        let held = if self.is_generated_enum() { plain } else { value };
        Ok(quote!(#(Rule::Custom(|value| rules::judge(value, |own: &#held| #checks(own)))),*))
    }

    /// What a value must be, for the message about one that is not.
    fn expected(&self) -> String {
        let kind = self.field.kind();
        if self.rust_type.is_custom || self.field.attributes.has_codec() {
            return "valid for its type".to_owned();
        }
        if let Some(range) = kind.int_range()
            && *range.start() > i64::MIN.into()
        {
            let max = (*range.end()).min(i64::MAX.into());
            return format!("an integer from {} to {max}", range.start());
        }
        if kind == FieldType::Enumeration {
            let values = self.field.source.values().into_iter();
            let quoted: Vec<String> = values.map(|value| format!("{:?}", value.value)).collect();
            return format!("one of {}", quoted.join(", "));
        }

        match kind {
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
        (FieldType::Bytes, Value::List(numbers)) => {
            let bytes = numbers.iter().filter_map(|number| u8::try_from(number.as_int()?).ok());
            BASE64_STANDARD.encode(bytes.collect::<Vec<u8>>())
        }
        (_, Value::Text(text)) => text.clone(),
        (_, Value::Float(number)) => number.to_string(),
        (_, Value::List(_)) => serde_json::json!(value).to_string(),
        _ => value.to_string(),
    }
}
