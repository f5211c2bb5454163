//! From a Rust type, or the code of a `column_type`, to SeaORM's `ColumnType`.

use quote::ToTokens;
use syn::{Attribute, Expr, Item, ItemEnum, Variant};

use super::attributes::{Options, derives, in_case};
use super::column_type::ColumnType;
use super::expressions::{compact, last_name, path, segments, text, type_argument, type_path};
use super::module::Module;
use super::sources::Sources;

/// How many aliases and wrappers a type may go through.
const MAX_DEPTH: usize = 8;

/// Reads the types that are written in one module.
#[derive(Clone, Copy)]
pub(super) struct TypeReader<'s> {
    pub(super) sources: &'s Sources,
    pub(super) module: &'s Module,
}

impl TypeReader<'_> {
    pub(super) fn of_rust_type(self, path: &syn::Path) -> Option<ColumnType> {
        self.rust_type(path, 0)
    }

    /// Of `String(StringLen::N(8))`, with or without `ColumnType::`, or of `Tea::db_type()`.
    pub(super) fn of_expression(self, expression: &Expr) -> ColumnType {
        self.expression(expression, 0)
    }

    fn rust_type(self, path: &syn::Path, depth: usize) -> Option<ColumnType> {
        let names = segments(path);
        match (names.last()?.as_str(), type_argument(path)) {
            ("Option" | "Box", Some(inner)) => self.rust_type(inner, depth),
            ("Vec", Some(inner)) if inner.is_ident("u8") => Some(ColumnType::named("Blob")),
            ("Vec", Some(inner)) => {
                let item = Box::new(self.rust_type(inner, depth)?);
                Some(ColumnType { item: Some(item), ..ColumnType::named("Array") })
            }
            ("DateTime", Some(_)) => Some(ColumnType::named("Instant")),
            _ => self.named_type(&names, depth),
        }
    }

    fn named_type(self, path: &[String], depth: usize) -> Option<ColumnType> {
        if let Some(name) = built_in(path.last()?) {
            return Some(ColumnType::named(name));
        }
        if depth == MAX_DEPTH {
            return None;
        }

        let definition = self.sources.definition(path, self.module)?;
        let reader = TypeReader { module: definition.home.unwrap_or(self.module), ..self };
        match &definition.item {
            Item::Type(alias) => reader.rust_type(type_path(&alias.ty)?, depth + 1),
            Item::Enum(enumeration) => reader.data(&definition.item, &enumeration.attrs, depth + 1),
            Item::Struct(structure) => reader.data(&definition.item, &structure.attrs, depth + 1),
            _ => None,
        }
    }

    /// Of a struct or an enum.
    fn data(self, item: &Item, attributes: &[Attribute], depth: usize) -> Option<ColumnType> {
        if derives(attributes, "FromJsonQueryResult") {
            return Some(ColumnType::named("Json"));
        }

        let options = Options::of(attributes, "sea_orm");
        let code = options.code("db_type").or(options.code("column_type"));
        let given = code.map(|expression| self.expression(&expression, depth));
        if let Item::Enum(enumeration) = item
            && derives(attributes, "DeriveActiveEnum")
        {
            return active_enum(enumeration, &options, given);
        }
        if let Some(given) = given
            && (given.name != "Custom" || given.sql_name.is_some())
        {
            return Some(given);
        }

        match item {
            Item::Struct(wrapper) if !options.has("value_type") => {
                self.rust_type(type_path(&wrapper.fields.iter().next()?.ty)?, depth)
            }
            _ => Some(ColumnType::named("String")),
        }
    }

    fn expression(self, expression: &Expr, depth: usize) -> ColumnType {
        if let Some(owner) = type_that_is_asked(expression) {
            return self.named_type(&owner, depth).unwrap_or_default();
        }

        let argument = first_argument(expression);
        let mut column_type = ColumnType {
            name: last_name(expression),
            numbers: numbers_in(expression),
            sql_name: argument.and_then(text),
            ..ColumnType::default()
        };

        // As in `Array(RcOrArc::new(..))`.
        if let Some(Expr::Call(wrapper)) = argument {
            let wrapped = wrapper.args.first();
            if column_type.name == "Array" {
                column_type.item = wrapped.map(|item| Box::new(self.expression(item, depth)));
            } else if column_type.name == "Custom" {
                column_type.sql_name = wrapped.and_then(text);
            }
        }
        column_type
    }
}

/// The path of `Tea` in `Tea::db_type()` and in `<Tea as ValueType>::column_type()`.
fn type_that_is_asked(expression: &Expr) -> Option<Vec<String>> {
    let mut names = path(expression);
    let function = names.pop()?;
    if names.is_empty() || (function != "db_type" && function != "column_type") {
        return None;
    }

    if let Expr::Call(call) = expression
        && let Expr::Path(callee) = &*call.func
        && let Some(qualified) = &callee.qself
    {
        return type_path(&qualified.ty).map(segments);
    }
    Some(names)
}

fn first_argument(expression: &Expr) -> Option<&Expr> {
    let Expr::Call(call) = expression else { return None };
    call.args.first()
}

fn numbers_in(expression: &Expr) -> Vec<u64> {
    let written = expression.to_token_stream().to_string();
    let words = written.split(|character: char| !character.is_alphanumeric());
    words.filter_map(|word| word.trim_end_matches("u32").parse().ok()).collect()
}

/// `given` is what its `db_type` says.
fn active_enum(
    enumeration: &ItemEnum,
    options: &Options,
    given: Option<ColumnType>,
) -> Option<ColumnType> {
    let mut column_type = given.unwrap_or_else(|| ColumnType::named("Enum"));
    column_type.sql_name = None;
    if column_type.name == "Enum" {
        let name = options.text("enum_name").unwrap_or_else(|| enumeration.ident.to_string());
        column_type.sql_name = Some(name);
    }

    column_type.values.clear();
    for variant in &enumeration.variants {
        column_type.values.push((variant.ident.to_string(), stored_value(variant, options)?));
    }
    Some(column_type)
}

fn stored_value(variant: &Variant, enum_options: &Options) -> Option<String> {
    let options = Options::of(&variant.attrs, "sea_orm");
    if let Some(text) = options.text("string_value") {
        return Some(text);
    }
    if let Some(case) = options.text("rename").or(enum_options.text("rename_all")) {
        return Some(in_case(&variant.ident.to_string(), &case));
    }

    let discriminant = variant.discriminant.as_ref().map(|(_, number)| number);
    options.value("num_value").or(discriminant).map(compact)
}

/// The `ColumnType` that SeaORM gives a Rust type of this name. `Instant` is short for
/// `TimestampWithTimeZone`.
fn built_in(rust_type: &str) -> Option<&'static str> {
    Some(match rust_type {
        "char" => "Char",
        "String" | "str" | "TextUuid" => "String",
        "i8" => "TinyInteger",
        "u8" => "TinyUnsigned",
        "i16" => "SmallInteger",
        "u16" => "SmallUnsigned",
        "i32" => "Integer",
        "u32" => "Unsigned",
        "i64"
        | "ChronoUnixTimestamp"
        | "ChronoUnixTimestampMillis"
        | "TimeUnixTimestamp"
        | "TimeUnixTimestampMillis" => "BigInteger",
        "u64" => "BigUnsigned",
        "f32" => "Float",
        "f64" => "Double",
        "bool" => "Boolean",
        "Date" | "NaiveDate" | "TimeDate" | "ChronoDate" => "Date",
        "Time" | "NaiveTime" | "TimeTime" | "ChronoTime" => "Time",
        "DateTime" | "NaiveDateTime" | "TimeDateTime" | "PrimitiveDateTime" | "ChronoDateTime" => {
            "DateTime"
        }
        "DateTimeUtc"
        | "DateTimeLocal"
        | "DateTimeWithTimeZone"
        | "OffsetDateTime"
        | "TimeDateTimeWithTimeZone"
        | "ChronoDateTimeUtc"
        | "ChronoDateTimeLocal"
        | "ChronoDateTimeWithTimeZone" => "Instant",
        "Uuid" | "Braced" | "Hyphenated" | "Simple" | "Urn" => "Uuid",
        "Json" | "Value" | "JsonValue" => "Json",
        "Decimal" | "BigDecimal" => "Decimal",
        "IpNetwork" => "Inet",
        "PgVector" => "Vector",
        "MacAddress" => "MacAddr",
        _ => return None,
    })
}
