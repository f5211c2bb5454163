//! From an entry to its spec. An annotation has none, and prints as Rust.

use std::fmt::{self, Display, Formatter};

use schemast_source::splice::string_literal;

use crate::chain::{Arg, Call, Chain};
use crate::signature::{Head, Method, Param, Part};
use crate::{Annotation, Edge, EnumValue, Field, FieldType, Index, Value};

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
            return self.write_as_rust(f);
        }

        f.write_str(&self.head_spec())?;
        for call in self.modifiers() {
            if self.field_type() == Some(FieldType::Bytes)
                && call.method == Method::Default
                && let Some(Arg::Value(Value::List(bytes))) = call.argument()
            {
                f.write_str(":default=0x")?;
                for byte in bytes.iter().filter_map(Value::as_int) {
                    write!(f, "{byte:02x}")?;
                }
            } else {
                write!(f, ":{call}")?;
            }
        }
        for name in &self.without {
            write!(f, ":no-{name}")?;
        }
        Ok(())
    }
}

/// As a modifier of a spec.
impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.method.name())?;
        for (position, arg) in self.args.iter().enumerate() {
            let separator = if position == 0 { '=' } else { ',' };
            // The last value may hold commas.
            let stops = if position + 1 < self.args.len() { "," } else { "" };
            write!(f, "{separator}{}", argument_spec(self.method, arg, stops))?;
        }
        Ok(())
    }
}

fn argument_spec(method: Method, arg: &Arg, stops: &str) -> String {
    match arg {
        // Bare, it might be read as a number.
        Arg::Value(Value::Text(text))
            if method == Method::Default && !text.starts_with(char::is_alphabetic) =>
        {
            quoted(text)
        }
        Arg::Value(value) => as_word(value, stops),
        Arg::Code(code) => word(code.source().unwrap_or("<compiled>"), ""),
        Arg::Annotation(annotation) => {
            // The scanner does not know raw strings, so it could not find the end of one.
            let rust = annotation.to_string();
            if rust.contains(['\\', '#']) { quoted(&rust) } else { rust }
        }
        Arg::Opaque(code) => format!("<{code}>"),
    }
}

impl Chain {
    /// The spec without its modifiers.
    pub fn head_spec(&self) -> String {
        let name = self.name();
        match self.head {
            Head::Field(FieldType::Enumeration) => {
                let values: Vec<String> = self.enum_values().iter().map(enum_value_spec).collect();
                format!("{name}:enum({})", values.join(","))
            }
            Head::Field(field_type) => format!("{name}:{field_type}"),
            Head::To | Head::From => match self.inverse_name() {
                Some(inverse) => {
                    format!("{name}:{}:from={}", self.edge_target(), word(inverse, ""))
                }
                None => format!("{name}:{}", self.edge_target()),
            },
            Head::IndexFields | Head::IndexEdges => self.index_spec(),
            _ => name.to_owned(),
        }
    }

    fn index_spec(&self) -> String {
        let fields = as_word(&self.index_fields().into(), "");
        let edges = as_word(&self.index_edges().into(), "");
        if edges.is_empty() {
            fields
        } else if fields.is_empty() {
            format!("edges={edges}")
        } else {
            format!("{fields}:edges={edges}")
        }
    }

    fn write_as_rust(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.head.name(), rust_arguments(self.head.params(), &self.args))?;
        for call in self.effective() {
            write!(
                f,
                ".{}({})",
                call.method.name(),
                rust_arguments(call.method.params(), &call.args)
            )?;
        }
        Ok(())
    }

    /// For messages: "the field `name`".
    pub fn describe(&self) -> String {
        let name = match self.head.part() {
            Part::Index => self.head_spec(),
            Part::Annotation => Annotation(self.clone()).name(),
            Part::Mixin | Part::Field | Part::Edge => self.name().to_owned(),
        };
        format!("the {} `{name}`", self.head.part().noun())
    }
}

fn enum_value_spec(EnumValue { name, value }: &EnumValue) -> String {
    if name == value {
        word(value, ",=)")
    } else {
        format!("{}={}", word(name, ",=)"), word(value, ",)"))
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
    let has_stop = text.contains(|character| stops.contains(character))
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

fn rust_arguments(params: &[Param], args: &[Arg]) -> String {
    let args = params.iter().zip(args).map(|(&param, arg)| match arg {
        Arg::Value(value) => literal(param, value),
        Arg::Opaque(code) => code.clone(),
        Arg::Code(_) | Arg::Annotation(_) => String::new(),
    });
    args.collect::<Vec<_>>().join(", ")
}

fn literal(param: Param, value: &Value) -> String {
    match (param, value) {
        (Param::Variant(choice), Value::Text(text)) => {
            let variant = choice.spellings().iter().find(|(_, spelling)| spelling == text);
            let rust_name = variant.map_or("", |(rust_name, _)| rust_name);
            format!("{}::{rust_name}", choice.path().join("::"))
        }
        (Param::Variants(choice), Value::List(items)) => {
            format!("[{}]", literals(Param::Variant(choice), items))
        }
        (Param::Numbering, Value::List(pairs)) => {
            let mut tuples = Vec::new();
            for pair in pairs {
                tuples.push(format!(
                    "({})",
                    literals(Param::Value, pair.as_list().unwrap_or_default())
                ));
            }
            format!("[{}]", tuples.join(", "))
        }
        (_, Value::List(items)) => format!("[{}]", literals(Param::Value, items)),
        (_, Value::Text(text)) => string_literal(text),
        (_, other) => other.to_string(),
    }
}

/// With commas between them.
fn literals(param: Param, items: &[Value]) -> String {
    items.iter().map(|item| literal(param, item)).collect::<Vec<_>>().join(", ")
}
