//! The types of columns, such as `integer`, `string!`, `decimal{10,2}` and `var_binary:16`.

use schemast_base::Diagnostic;

use super::{Marks, ask, brace_items, split_braces};
use crate::chain::{Arg, Chain};
use crate::signature::{Head, Method};
use crate::spec::scanner::Scanner;
use crate::spec::{Result, bad_spec};
use crate::{Dialect, EnumValue, FieldType, Value};

/// The types that Rails has only on PostgreSQL, and calls as that does.
const POSTGRES_TYPES: [&str; 16] = [
    "cidr",
    "citext",
    "daterange",
    "hstore",
    "inet",
    "int4range",
    "int8range",
    "interval",
    "ltree",
    "macaddr",
    "numrange",
    "point",
    "tsrange",
    "tstzrange",
    "tsvector",
    "xml",
];

/// The most digits that PostgreSQL lets a number be declared with.
const MAX_PRECISION: u32 = 1000;

/// The field `name` of the type `typed`, with the parameters that follow it in `scanner`. `None` if
/// neither tool has such a type.
pub(in crate::spec) fn read(
    name: &str,
    typed: &str,
    scanner: &mut Scanner<'_>,
) -> Result<Option<Chain>> {
    let mut marks = Marks::default();
    let (type_name, braces) = split_braces(marks.take(typed));
    let mut column = Column { name, type_name: marks.take(type_name), marks, scanner };

    let field = match braces {
        Some(inside) => Some(column.with_braces(inside)?),
        None => column.without_braces()?,
    };
    column.marks.expect_agreement()?;
    Ok(field.map(|field| column.marks.apply_to(field)))
}

/// The question for a `time` that is spelled as only Rails or Loco would. `instant` is the spec to offer for
/// our meaning, and `rest` is what follows the type.
pub(in crate::spec) fn time_or_time_of_day(name: &str, instant: String, rest: &str) -> Diagnostic {
    let time_of_day = with_column_type(field(name, FieldType::Other), "time", Dialect::ALL);
    ask(
        "`time` is an instant here, but a time of day in Rails and Loco",
        &[(instant, "for an instant"), (format!("{time_of_day}{rest}"), "for a time of day")],
    )
}

/// The type that is the same thing under our name.
fn plain_type(type_name: &str) -> Option<FieldType> {
    Some(match type_name {
        "boolean" => FieldType::Bool,
        "tiny_int" | "tinyint" => FieldType::Int8,
        "small_int" | "smallint" => FieldType::Int16,
        "integer" => FieldType::Int32,
        "big_int" | "bigint" => FieldType::Int,
        "small_unsigned" => FieldType::Uint16,
        "unsigned" | "big_unsigned" => FieldType::Uint,
        "double" => FieldType::Float,
        "numeric" => FieldType::Decimal,
        "datetime" | "date_time" | "timestamp" | "timestamptz" | "ts" | "tstz" => FieldType::Time,
        "binary" | "blob" => FieldType::Bytes,
        "jsonb" => FieldType::Json,
        "enumeration" => return None,
        ours => FieldType::from_name(ours)?,
    })
}

/// A spec, while its type is read.
struct Column<'c, 'a> {
    name: &'c str,
    /// Without its marks and braces.
    type_name: &'c str,
    marks: Marks,
    scanner: &'c mut Scanner<'a>,
}

impl<'a> Column<'_, 'a> {
    fn without_braces(&mut self) -> Result<Option<Chain>> {
        let Column { name, type_name, marks, .. } = *self;
        let string = field(name, FieldType::String);

        Ok(Some(match type_name {
            "float" if marks.is_required => {
                let offers = [
                    (self.offer(FieldType::Float), "for 64 bits"),
                    (self.offer(FieldType::Float32), "for 32"),
                ];
                return Err(ask("`float` has 64 bits here and in Rails, but 32 in Loco", &offers));
            }
            "time" if marks.is_required => {
                let rest = self.modifiers_and_rest();
                return Err(time_or_time_of_day(name, self.offer(FieldType::Time), &rest));
            }
            "rich_text" => return Err(self.kept_elsewhere(FieldType::Text, "for its HTML")),
            "attachment" => return Err(self.kept_elsewhere(FieldType::Bytes, "for the file")),
            "attachments" => return Err(self.kept_elsewhere(FieldType::Strings, "for their URLs")),
            "primary_key" => {
                let fault = bad_spec("every schema has a key `id` that counts up");
                let help = "leave this out; for a key of another name, give an `int` field and \
                            the annotation `sql::key`";
                return Err(fault.with_help(help));
            }

            "digest" => {
                field(&format!("{name}_digest"), FieldType::String).with(Method::Sensitive, [])
            }
            "token" => string.with(Method::Unique, []),
            "money" => decimal(name, "19", "4")?,
            "decimal_len" => {
                let precision = self.parameter("10:2")?;
                decimal(name, precision, self.parameter("10:2")?)?
            }
            "var_binary" => {
                field(name, FieldType::Bytes).with(Method::MaxLen, [length(self.parameter("16")?)?])
            }
            "binary_len" => {
                let length = length(self.parameter("16")?)?;
                let bytes = field(name, FieldType::Bytes);
                bytes.with(Method::MinLen, [length.clone()]).with(Method::MaxLen, [length])
            }
            "array" => self.array()?,
            "enum" => self.enumeration()?,
            _ if POSTGRES_TYPES.contains(&type_name) => {
                with_column_type(field(name, FieldType::Other), type_name, &[Dialect::Postgres])
            }
            _ => return Ok(plain_type(type_name).map(|field_type| field(name, field_type))),
        }))
    }

    fn with_braces(&self, inside: &str) -> Result<Chain> {
        let name = self.name;
        match (self.type_name, &brace_items(inside)[..]) {
            ("decimal" | "numeric", [precision, scale]) => decimal(name, precision, scale),
            ("decimal" | "numeric", _) => {
                let offer =
                    (format!("{name}:decimal{{10.2}}"), "for ten digits, two of them decimals");
                Err(ask("`decimal` takes a precision and a scale", &[offer]))
            }
            ("integer", [bytes]) => match bytes.parse() {
                Ok(1) => Ok(field(name, FieldType::Int8)),
                Ok(2) => Ok(field(name, FieldType::Int16)),
                Ok(3..=4) => Ok(field(name, FieldType::Int32)),
                Ok(5..=8) => Ok(field(name, FieldType::Int)),
                _ => {
                    let offer = (self.offer(FieldType::Int), "for the widest");
                    Err(ask("the braces of `integer` hold its bytes, from 1 to 8", &[offer]))
                }
            },
            ("text", [size @ ("tiny" | "medium" | "long")]) => {
                let text = field(name, FieldType::Text);
                Ok(with_column_type(text, &format!("{size}text"), &[Dialect::Mysql]))
            }
            ("binary", [size @ ("tiny" | "medium" | "long")]) => {
                let bytes = field(name, FieldType::Bytes);
                Ok(with_column_type(bytes, &format!("{size}blob"), &[Dialect::Mysql]))
            }
            (type_name, items) => match (plain_type(type_name), items) {
                (
                    Some(sized @ (FieldType::String | FieldType::Text | FieldType::Bytes)),
                    [limit],
                ) => Ok(field(name, sized).with(Method::MaxLen, [length(limit)?])),
                _ => {
                    let offer =
                        (format!("{name}:{type_name}{}", self.modifiers_and_rest()), "alone");
                    Err(ask(format!("`{type_name}` does not take `{{{inside}}}`"), &[offer]))
                }
            },
        }
    }

    fn array(&mut self) -> Result<Chain> {
        let list_type = match self.parameter("string")? {
            "string" => FieldType::Strings,
            "int" | "big_int" => FieldType::Ints,
            "float" | "double" => FieldType::Floats,
            other => {
                let offer = (self.offer(FieldType::Json), "for a list of anything");
                return Err(ask(format!("there are no lists of `{other}`"), &[offer]));
            }
        };
        Ok(field(self.name, list_type))
    }

    fn enumeration(&mut self) -> Result<Chain> {
        let values: Vec<&str> = self.parameter("a,b")?.split(',').map(str::trim).collect();
        if values.contains(&"") {
            return Err(bad_spec("a value is missing between the commas"));
        }
        let values = Arg::enum_values(values.into_iter().map(EnumValue::from));
        Ok(Chain::new(Head::Field(FieldType::Enumeration), [Arg::text(self.name), values]))
    }

    /// The next segment. Loco takes marks after the type and after its last parameter.
    fn parameter(&mut self, example: &str) -> Result<&'a str> {
        let Column { name, type_name, .. } = *self;
        if self.scanner.eat(':') {
            let parameter = self.marks.take(self.scanner.bare(&[]));
            if !parameter.is_empty() && !parameter.contains('=') {
                return Ok(parameter);
            }
        }
        let fault = bad_spec(format!("`{type_name}` lacks a parameter"));
        Err(fault.with_help(format!("for example, `{name}:{type_name}:{example}`")))
    }

    fn kept_elsewhere(&self, field_type: FieldType, meaning: &str) -> Diagnostic {
        let cause =
            format!("`{}` is no column: Rails keeps it in tables of its own", self.type_name);
        ask(cause, &[(self.offer(field_type), meaning)])
    }

    /// The whole spec with another type, in our spelling.
    fn offer(&self, field_type: FieldType) -> String {
        format!("{}:{field_type}{}", self.name, self.modifiers_and_rest())
    }

    /// The marks as our modifiers, and what has not been read.
    fn modifiers_and_rest(&self) -> String {
        let marked = self.marks.apply_to(field(self.name, FieldType::String));
        let modifiers = marked.to_string().split_off(marked.head_spec().len());
        modifiers + self.scanner.rest
    }
}

fn field(name: &str, field_type: FieldType) -> Chain {
    Chain::new(Head::Field(field_type), [Arg::text(name)])
}

fn with_column_type(mut field: Chain, column_type: &str, dialects: &[Dialect]) -> Chain {
    for dialect in dialects {
        field = field.with(Method::SchemaType, [Arg::text(dialect.name()), Arg::text(column_type)]);
    }
    field
}

fn decimal(name: &str, precision: &str, scale: &str) -> Result<Chain> {
    let (precision, scale) = (whole_number(precision)?, whole_number(scale)?);
    if !(1..=MAX_PRECISION).contains(&precision) || scale > precision {
        let fault = bad_spec(format!("no number has {precision} digits, {scale} of them decimals"));
        let help =
            format!("give all digits first, from 1 to {MAX_PRECISION}, and then the decimals");
        return Err(fault.with_help(help));
    }

    let digits = format!("({precision},{scale})");
    let field = field(name, FieldType::Decimal);
    let field = with_column_type(field, &format!("numeric{digits}"), &[Dialect::Postgres]);
    Ok(with_column_type(field, &format!("decimal{digits}"), &[Dialect::Mysql, Dialect::Sqlite]))
}

fn length(text: &str) -> Result<Arg> {
    Ok(Arg::Value(Value::Int(whole_number(text)?.into())))
}

fn whole_number(text: &str) -> Result<u32> {
    text.parse().map_err(|_| bad_spec(format!("`{text}` is not a whole number up to {}", u32::MAX)))
}
