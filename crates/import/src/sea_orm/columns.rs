//! From a Rust type, and a `ColumnType` if there is one, to the start of a field.

use quote::ToTokens;
use schemast::{Dialect, Field, FieldType, field};
use syn::{Expr, Item};

use super::attributes::{
    Options, derives, in_case, last_name, path, segments, text, type_argument,
};
use super::sources::{Module, Sources};
use crate::draft::with;

/// Rust types, and the `ColumnType` that SeaORM gives each.
const RUST_TYPES: &str = "char=Char String=String str=String i8=TinyInteger u8=TinyUnsigned i16=SmallInteger u16=SmallUnsigned \
    i32=Integer u32=Unsigned i64=BigInteger u64=BigUnsigned f32=Float f64=Double bool=Boolean Date=Date NaiveDate=Date \
    TimeDate=Date ChronoDate=Date Time=Time NaiveTime=Time TimeTime=Time ChronoTime=Time DateTime=DateTime NaiveDateTime=DateTime \
    TimeDateTime=DateTime PrimitiveDateTime=DateTime ChronoDateTime=DateTime DateTimeUtc=Instant DateTimeLocal=Instant \
    DateTimeWithTimeZone=Instant OffsetDateTime=Instant TimeDateTimeWithTimeZone=Instant ChronoDateTimeUtc=Instant \
    ChronoDateTimeLocal=Instant ChronoDateTimeWithTimeZone=Instant Uuid=Uuid TextUuid=String Braced=Uuid Hyphenated=Uuid Simple=Uuid Urn=Uuid Json=Json Value=Json JsonValue=Json \
    Decimal=Decimal BigDecimal=Decimal IpNetwork=Inet PgVector=Vector MacAddress=MacAddr ChronoUnixTimestamp=BigInteger \
    ChronoUnixTimestampMillis=BigInteger TimeUnixTimestamp=BigInteger TimeUnixTimestampMillis=BigInteger";

/// A `ColumnType`.
#[derive(Clone, Default)]
pub(super) struct Column {
    name: String,
    numbers: Vec<u64>,
    /// Of a custom type, or of a PostgreSQL enum.
    sql: Option<String>,
    item: Option<Box<Column>>,
    /// Of an active enum: the variants, and what is stored for each.
    pub(super) values: Vec<(String, String)>,
}

pub(super) struct Types<'s> {
    pub(super) sources: &'s Sources,
    pub(super) module: &'s Module,
}

impl Types<'_> {
    pub(super) fn of_rust(&self, own: &syn::Path, depth: usize) -> Option<Column> {
        let (name, inner) = (segments(own).pop()?, type_argument(own));
        let named = |name: &str| Some(Column { name: name.to_owned(), ..Column::default() });
        let known = RUST_TYPES
            .split_whitespace()
            .find_map(|pair| pair.strip_prefix(&name)?.strip_prefix('='));
        match (name.as_str(), inner) {
            ("Option" | "Box", Some(inner)) => self.of_rust(inner, depth),
            ("Vec", Some(inner)) if inner.is_ident("u8") => named("Blob"),
            ("Vec", Some(inner)) => {
                Some(Column { item: Some(self.of_rust(inner, depth)?.into()), ..named("Array")? })
            }
            ("DateTime", Some(_)) => named("Instant"),
            _ if let Some(name) = known => named(name),
            _ => self
                .of_definition(self.sources.definition(&name, self.module)?, depth.checked_sub(1)?),
        }
    }

    fn of_definition(&self, item: Item, depth: usize) -> Option<Column> {
        let of_type = |own: &syn::Type| {
            if let syn::Type::Path(own) = own { self.of_rust(&own.path, depth) } else { None }
        };
        let attributes = match &item {
            Item::Type(own) => return of_type(&own.ty),
            Item::Enum(syn::ItemEnum { attrs, .. })
            | Item::Struct(syn::ItemStruct { attrs, .. }) => attrs,
            _ => return None,
        };
        let options = Options::of(attributes, "sea_orm");
        let given = options
            .code("db_type")
            .or(options.code("column_type"))
            .map(|own| self.of_expression(&own, depth));
        match &item {
            _ if derives(attributes, "FromJsonQueryResult") => {
                Some(Column { name: "Json".to_owned(), ..Column::default() })
            }
            Item::Enum(own) if derives(attributes, "DeriveActiveEnum") => {
                let value = |variant: &syn::Variant| {
                    let (settings, name) =
                        (Options::of(&variant.attrs, "sea_orm"), variant.ident.to_string());
                    let number = settings
                        .value("num_value")
                        .or(variant.discriminant.as_ref().map(|(_, own)| own))
                        .map(|own| own.to_token_stream().to_string().replace(' ', ""));
                    let renamed = settings
                        .text("rename")
                        .or(options.text("rename_all"))
                        .map(|case| in_case(&name, &case));
                    Some((name, settings.text("string_value").or(renamed).or(number)?))
                };
                let given =
                    given.unwrap_or(Column { name: "Enum".to_owned(), ..Column::default() });
                let sql = (given.name == "Enum")
                    .then(|| options.text("enum_name").unwrap_or_else(|| own.ident.to_string()));
                Some(Column {
                    values: own.variants.iter().map(value).collect::<Option<_>>()?,
                    sql,
                    ..given
                })
            }
            _ if given.as_ref().is_some_and(|own| own.name != "Custom" || own.sql.is_some()) => {
                given
            }
            Item::Struct(own) if !options.has("value_type") => {
                of_type(&own.fields.iter().next()?.ty)
            }
            _ => Some(Column { name: "String".to_owned(), ..Column::default() }),
        }
    }

    /// Of `String(StringLen::N(8))`, with or without `ColumnType::`, or of `Tea::db_type()`.
    pub(super) fn of_expression(&self, expression: &Expr, depth: usize) -> Column {
        let words = expression.to_token_stream().to_string();
        let numbers = words
            .split(|c: char| !c.is_alphanumeric())
            .filter_map(|word| word.trim_end_matches("u32").parse().ok())
            .collect();
        let first = if let Expr::Call(own) = expression { own.args.first() } else { None };
        let column = Column {
            name: last_name(expression),
            numbers,
            sql: first.and_then(text),
            ..Column::default()
        };
        let mut path = path(expression);
        // `<String as ValueType>::column_type()`
        if let (Some(own), [.., name, _]) = (
            words.strip_prefix("< ").and_then(|rest| rest.split(" as ").next()?.rsplit(' ').next()),
            &mut path[..],
        ) {
            own.clone_into(name);
        }
        match (&path[..], first) {
            ([.., name, last], _)
                if ["db_type", "column_type"].contains(&last.as_str())
                    && let Ok(name) = syn::parse_str(name) =>
            {
                self.of_rust(&name, depth).unwrap_or_default()
            }
            (_, Some(Expr::Call(wrapper))) if column.name == "Array" => Column {
                item: wrapper.args.first().map(|own| self.of_expression(own, depth).into()),
                ..column
            },
            (_, Some(Expr::Call(wrapper))) if column.name == "Custom" => {
                Column { sql: wrapper.args.first().and_then(text), ..column }
            }
            _ => column,
        }
    }
}

impl Column {
    /// The field type, and the type on PostgreSQL, if that is not simply the field's own.
    fn shape(&self) -> Option<(FieldType, &'static str, bool)> {
        use FieldType::*;
        let has_size = !self.numbers.is_empty();
        Some(match self.name.as_str() {
            "String" | "string" | "Enum" => (String, "varchar", false),
            "Char" => (String, "char", true),
            "Text" => (Text, "text", false),
            "Blob" | "Binary" | "VarBinary" | "var_binary" => (Bytes, "bytea", false),
            "TinyInteger" => (Int8, "smallint", false),
            "SmallInteger" | "Year" => (Int16, "smallint", false),
            "Integer" => (Int32, "integer", false),
            "BigInteger" => (Int, "bigint", false),
            "TinyUnsigned" => (Uint8, "smallint", false),
            "SmallUnsigned" => (Uint16, "integer", false),
            "Unsigned" => (Uint32, "bigint", false),
            "BigUnsigned" => (Uint, "bigint", false),
            "Float" => (Float32, "real", false),
            "Double" => (Float, "double precision", false),
            "Decimal" => (Decimal, "numeric", has_size),
            "Money" => (Decimal, "money", true),
            "DateTime" | "Timestamp" => (Time, "timestamp", true),
            "TimestampWithTimeZone" | "Instant" => (Time, "timestamptz", false),
            "Date" => (Date, "date", false),
            "Boolean" => (Bool, "boolean", false),
            "Json" => (Json, "json", true),
            "JsonBinary" => (Json, "jsonb", false),
            "Uuid" => (Uuid, "uuid", false),
            "Time" => (Other, "time", true),
            "Interval" => (Other, "interval", true),
            "Bit" => (Other, "bit", true),
            "VarBit" => (Other, "varbit", true),
            "Cidr" => (Other, "cidr", true),
            "Inet" => (Other, "inet", true),
            "MacAddr" => (Other, "macaddr", true),
            "LTree" => (Other, "ltree", true),
            "Vector" => (Other, "vector", true),
            _ => return None,
        })
    }

    fn postgres_type(&self) -> Option<String> {
        let quoted = |name: &String| {
            if self.name == "Enum" && name.contains(|c: char| !c.is_ascii_lowercase() && c != '_') {
                format!("\"{}\"", name.replace('"', "\"\""))
            } else {
                name.clone()
            }
        };
        let (_, name, _) = self.shape().unwrap_or((FieldType::Other, "", true));
        let numbers = self.numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        let is_sized = !numbers.is_empty() && !["bytea", "money", "interval"].contains(&name);
        self.sql.as_ref().map(quoted).or((!name.is_empty())
            .then(|| if is_sized { format!("{name}({numbers})") } else { name.to_owned() }))
    }

    /// `rust` is what the Rust type alone would give.
    pub(super) fn field(&self, name: &str, rust: Option<&Column>) -> Option<Field> {
        let start = |kind: FieldType| format!("{name}:{kind}").parse::<Field>().ok();
        if let Some(item) = &self.item {
            let kind = match item.shape().map(|(kind, ..)| kind) {
                Some(FieldType::String | FieldType::Text) => FieldType::Strings,
                Some(FieldType::Float | FieldType::Float32) => FieldType::Floats,
                Some(kind) if kind.int_range().is_some() => FieldType::Ints,
                _ => FieldType::Json,
            };
            return Some(start(kind)?.schema_type(Dialect::Postgres, item.postgres_type()? + "[]"));
        }
        let Some((kind, _, is_special)) = self.shape() else {
            let kind = rust.and_then(Column::shape).map_or(FieldType::Other, |(kind, ..)| kind);
            return Some(with(start(kind)?, Dialect::ALL, |field, dialect| {
                field.schema_type(*dialect, self.sql.as_deref().unwrap_or_default())
            }))
            .filter(|_| self.sql.is_some());
        };
        let values = [Some(self), rust]
            .into_iter()
            .flatten()
            .map(|own| &own.values)
            .find(|values| !values.is_empty());
        let field = match (
            values.filter(|_| matches!(kind, FieldType::String | FieldType::Text)),
            self.name.as_str(),
            self.numbers.first(),
        ) {
            (Some(values), ..) => {
                let is_plain =
                    values.iter().all(|(name, value)| in_case(value, "PascalCase") == *name);
                let field = field::enumeration(
                    name,
                    values.iter().map(|(name, value)| (if is_plain { value } else { name }, value)),
                );
                let native = [Some(self), rust]
                    .into_iter()
                    .flatten()
                    .find(|own| own.name == "Enum" && own.sql.is_some());
                return Some(with(field, native.and_then(Column::postgres_type), |field, own| {
                    field.schema_type(Dialect::Postgres, own)
                }));
            }
            (_, "String" | "string" | "Binary" | "VarBinary", Some(length)) => {
                start(kind)?.max_len(*length as usize)
            }
            _ => start(kind)?,
        };
        let dialects = match self.name.as_str() {
            _ if !is_special => &[][..],
            "Time" => Dialect::ALL,
            "Decimal" | "Char" | "Bit" => &[Dialect::Postgres, Dialect::Mysql],
            _ => &[Dialect::Postgres],
        };
        let sql = self.postgres_type()?;
        let field = with(field, dialects, |field, dialect| field.schema_type(*dialect, &sql));
        Some(with(field, (self.name == "DateTime").then_some("datetime"), |field, own| {
            field.schema_type(Dialect::Mysql, own)
        }))
    }
}
