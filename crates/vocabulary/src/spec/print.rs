//! From an entry to its spec. An annotation has none, and prints as Rust.

use std::fmt::{self, Display, Formatter};

use schemast_source::splice::string_literal;

use crate::chain::{Arg, Call, Chain};
use crate::signature::{Head, Method, Param, Part};
use crate::{Annotation, Edge, Field, FieldType, Index, Value};

macro_rules! as_specs {
    ($($(#[$doc:meta])* $type:ty;)*) => {$(
        $(#[$doc])*
        impl Display for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

as_specs! {
    /// Prints the spec, such as `email:string:unique`.
    Field;
    /// Prints the spec, such as `owner:User:from=pets:unique`.
    Edge;
    /// Prints the spec, such as `name,age:unique`.
    Index;
    /// Prints the Rust expression, such as `sql::table("users")`.
    Annotation;
}

impl Display for Chain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.head.part() == Part::Annotation {
            write!(f, "{}({})", self.head.name(), as_rust(self.head.params(), &self.args))?;
            let mut calls = self.effective();
            return calls.try_for_each(|call| {
                write!(f, ".{}({})", call.method.name(), as_rust(call.method.params(), &call.args))
            });
        }
        f.write_str(&self.head_spec())?;
        for call in self.modifiers() {
            match (self.head, call.method, call.value(0)) {
                (Head::Field(FieldType::Bytes), Method::Default, Some(Value::List(bytes))) => {
                    let digits =
                        bytes.iter().filter_map(Value::as_int).map(|byte| format!("{byte:02x}"));
                    write!(f, ":default=0x{}", digits.collect::<String>())?;
                }
                _ => write!(f, ":{call}")?,
            }
        }
        self.without.iter().try_for_each(|name| write!(f, ":no-{name}"))
    }
}

/// As a modifier of a spec.
impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let last = self.args.len().saturating_sub(1);
        let args = self.args.iter().enumerate().map(|(at, arg)| match arg {
            // Bare, it might be read as a number.
            Arg::Value(Value::Text(text))
                if self.method == Method::Default && !text.starts_with(char::is_alphabetic) =>
            {
                quoted(text)
            }
            Arg::Value(value) => as_word(value, if at == last { "" } else { "," }),
            Arg::Code(code) => word(code.source().unwrap_or("<compiled>"), ""),
            Arg::Annotation(annotation) if annotation.to_string().contains(['\\', '#']) => {
                quoted(&annotation.to_string())
            }
            Arg::Annotation(annotation) => annotation.to_string(),
            Arg::Opaque(code) => format!("<{code}>"),
        });
        let equals = if self.args.is_empty() { "" } else { "=" };
        write!(f, "{}{equals}{}", self.method.name(), args.collect::<Vec<_>>().join(","))
    }
}

impl Chain {
    /// The spec without its modifiers.
    pub fn head_spec(&self) -> String {
        let name = self.name();
        match self.head {
            Head::Field(FieldType::Enumeration) => {
                let values = Field(self.clone()).values().into_iter().map(|value| {
                    match value.name == value.value {
                        true => word(&value.value, ",=)"),
                        false => {
                            format!("{}={}", word(&value.name, ",=)"), word(&value.value, ",)"))
                        }
                    }
                });
                format!("{name}:enum({})", values.collect::<Vec<_>>().join(","))
            }
            Head::Field(field_type) => format!("{name}:{field_type}"),
            Head::To => format!("{name}:{}", self.str(0)),
            Head::From => format!("{name}:{}:from={}", self.str(0), word(self.str(2), "")),
            Head::IndexFields | Head::IndexEdges => {
                match self.columns().map(|names| as_word(&names.into(), "")) {
                    [fields, edges] if edges.is_empty() => fields,
                    [fields, edges] if fields.is_empty() => format!("edges={edges}"),
                    [fields, edges] => format!("{fields}:edges={edges}"),
                }
            }
            _ => name.to_owned(),
        }
    }

    /// For messages: "the field `name`".
    pub fn describe(&self) -> String {
        let name = match self.head.part() {
            Part::Index => self.head_spec(),
            Part::Annotation => Annotation(self.clone()).name(),
            _ => self.name().to_owned(),
        };
        format!("the {} `{name}`", self.head.part().noun())
    }
}

fn as_word(value: &Value, stops: &str) -> String {
    match value {
        Value::Text(text) => word(text, stops),
        Value::List(items) => {
            items.iter().map(|item| as_word(item, ",")).collect::<Vec<_>>().join(",")
        }
        other => other.to_string(),
    }
}

/// `text`, in quotes if it would not read back bare.
fn word(text: &str, stops: &str) -> String {
    let has_stop = text.contains(|c| stops.contains(c))
        || text.replace("::", "").contains(':')
        || text.ends_with(':');
    let is_special = ["", "true", "false"].contains(&text)
        || text.starts_with(['"', '\'', ':'])
        || text.trim() != text;
    if has_stop || is_special { quoted(text) } else { text.to_owned() }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn as_rust(params: &[Param], args: &[Arg]) -> String {
    let args = params.iter().zip(args).map(|(&param, arg)| match arg {
        Arg::Value(value) => literal(param, value),
        Arg::Opaque(code) => code.clone(),
        Arg::Code(_) | Arg::Annotation(_) => String::new(),
    });
    args.collect::<Vec<_>>().join(", ")
}

fn literal(param: Param, value: &Value) -> String {
    let each = |items: &[Value], param| {
        items.iter().map(|item| literal(param, item)).collect::<Vec<_>>().join(", ")
    };
    match (param, value) {
        (Param::Variant(choice), Value::Text(text)) => {
            let name = choice.spellings().iter().find(|(_, spelling)| spelling == text);
            format!("{}::{}", choice.path().join("::"), name.map_or("", |(name, _)| name))
        }
        (Param::Variants(choice), Value::List(items)) => {
            format!("[{}]", each(items, Param::Variant(choice)))
        }
        (Param::Numbering, Value::List(pairs)) => {
            let pairs = pairs.iter().map(|pair| {
                format!("({})", each(pair.as_list().unwrap_or_default(), Param::Value))
            });
            format!("[{}]", pairs.collect::<Vec<_>>().join(", "))
        }
        (_, Value::List(items)) => format!("[{}]", each(items, Param::Value)),
        (_, Value::Text(text)) => string_literal(text),
        (_, other) => other.to_string(),
    }
}
