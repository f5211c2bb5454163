//! The start of a spec, up to its first modifier.

use schemast_base::Diagnostic;

use super::scanner::Scanner;
use super::{Result, bad_spec};
use crate::chain::{Arg, Chain};
use crate::signature::{Head, Method, Part};
use crate::{EnumValue, FieldType};

/// `email:string` or `role:enum(admin,member)`.
pub(super) fn field(scanner: &mut Scanner<'_>) -> Result<Chain> {
    let name = name_and_colon(scanner, "email:string:unique")?;
    let field_type = match scanner.bare(&['(']) {
        "enum" => FieldType::Enumeration,
        typed => FieldType::from_name(typed).ok_or_else(|| unknown_type(typed))?,
    };

    if field_type == FieldType::Enumeration {
        let values = Arg::enum_values(enum_values(scanner)?);
        return Ok(Chain::new(Head::Field(field_type), [name, values]));
    }
    if scanner.eat('(') {
        let fault = bad_spec(format!("`{field_type}` takes no arguments"));
        return Err(fault.with_help("a length is written `:max_len=255`"));
    }
    Ok(Chain::new(Head::Field(field_type), [name]))
}

/// `pets:Pet`.
pub(super) fn edge(scanner: &mut Scanner<'_>) -> Result<Chain> {
    let name = name_and_colon(scanner, "pets:Pet")?;
    let target = scanner.bare(&[]);
    if target.is_empty() || target.contains(':') {
        let fault = bad_spec(format!("`{target}` is not the name of a type"));
        return Err(fault.with_help("give the name alone, without a path"));
    }

    let chain = Chain::new(Head::To, [Arg::text(target), name]);
    Ok(Chain { is_undirected: true, ..chain })
}

/// `name,age`, or `edges=owner` with or without a colon before it.
pub(super) fn index(scanner: &mut Scanner<'_>) -> Result<Chain> {
    let mut head = Head::IndexFields;
    let after_colon = scanner.rest.strip_prefix(':').unwrap_or(scanner.rest);
    if let Some(edges) = after_colon.strip_prefix("edges=") {
        head = Head::IndexEdges;
        scanner.rest = edges;
    }

    let names = scanner.words()?;
    if names.is_empty() || names.iter().any(|name| name.text.is_empty()) {
        let fault = bad_spec("a spec of an index starts with its fields");
        return Err(fault.with_help("for example, `name,age:unique` or `edges=owner`"));
    }
    Ok(Chain::new(head, [Arg::texts(names.iter().map(|name| &name.text))]))
}

fn name_and_colon(scanner: &mut Scanner<'_>, example: &str) -> Result<Arg> {
    let name = scanner.bare(&[]);
    if name.is_empty() || name.contains(':') || !scanner.eat(':') || scanner.is_at_segment_end() {
        let fault = bad_spec("a spec starts with a name and a type");
        return Err(fault.with_help(format!("for example, `{example}`")));
    }
    Ok(Arg::text(name))
}

/// `(admin,Png=image/png)`, or nothing.
fn enum_values(scanner: &mut Scanner<'_>) -> Result<Vec<EnumValue>> {
    let mut values = Vec::new();
    if !scanner.eat('(') || scanner.eat(')') {
        return Ok(values);
    }

    loop {
        let name = scanner.word(&[',', '=', ')'])?;
        let stored = if scanner.eat('=') { scanner.word(&[',', ')'])? } else { name.clone() };

        let is_last = scanner.eat(')');
        if !is_last && !scanner.eat(',') {
            let fault = bad_spec("the `(` of the values is never closed");
            return Err(fault.with_help("put a value that holds a colon in quotes"));
        }
        if name.is_missing() || stored.is_missing() {
            let fault = bad_spec("a value is missing between the commas");
            return Err(fault.with_help("write '' for the empty text"));
        }

        values.push(EnumValue { name: name.text, value: stored.text });
        if is_last {
            return Ok(values);
        }
    }
}

fn unknown_type(typed: &str) -> Diagnostic {
    let fault = bad_spec(format!("there is no field type `{typed}`"));
    if let Some(meant) = type_known_elsewhere_as(typed) {
        return fault.with_help(format!("did you mean `{meant}`?"));
    }
    if Method::find(Part::Field, typed).is_some() {
        return fault.with_help(format!(
            "the type comes before the modifiers, as in `email:string:{typed}`"
        ));
    }

    let names: Vec<&str> = FieldType::ALL.iter().map(|known| known.short_name()).collect();
    fault.choosing(typed, &names)
}

/// The type that Rust or SQL calls `name`.
fn type_known_elsewhere_as(name: &str) -> Option<FieldType> {
    match name.to_lowercase().as_str() {
        "varchar" | "char" | "str" => Some(FieldType::String),
        "datetime" | "timestamp" | "timestamptz" => Some(FieldType::Time),
        "double" | "real" | "f64" | "float64" => Some(FieldType::Float),
        "bigint" | "long" | "number" => Some(FieldType::Int),
        "numeric" | "money" => Some(FieldType::Decimal),
        "blob" | "binary" | "bytea" => Some(FieldType::Bytes),
        // `i32`, `u8`, `f32`.
        other => {
            let spelled_out =
                other.replacen('i', "int", 1).replacen('u', "uint", 1).replacen('f', "float", 1);
            FieldType::from_name(&spelled_out)
        }
    }
}
