//! The start of a spec, up to its first modifier.

use schemast_base::{Diagnostic, shell_word};

use super::member::{Parts, Spelling};
use super::scanner::Scanner;
use super::{Result, bad_spec, generators};
use crate::chain::{Arg, Chain};
use crate::signature::{Head, Method, Part};
use crate::{EnumValue, FieldType};

/// What Rails takes after the type of a column, or in its place.
const INDEX_WORDS: [&str; 2] = ["index", "uniq"];

const COMMON_TYPES_OF_GENERATORS: [&str; 6] =
    ["integer", "boolean", "bigint", "datetime", "references", "belongs_to"];

/// A field or an edge, by its type: that of an edge starts with a capital.
pub(super) fn field_or_edge(scanner: &mut Scanner<'_>) -> Result<Parts> {
    let mut ahead = *scanner;
    let name = ahead.bare(&[]);
    let Some(typed) = ahead.peek_segment() else {
        // A capital is more likely to start the name of another type than that of a field.
        if name.starts_with(char::is_lowercase) && name.chars().all(is_word_character) {
            *scanner = ahead;
            return Ok(untyped(name));
        }
        return field(scanner);
    };
    if !typed.starts_with(char::is_uppercase) {
        return field(scanner);
    }

    let lower_case = typed.to_lowercase();
    let as_field = generators::read_column(name, &lower_case, &mut Scanner { rest: "" });
    if as_field.is_ok_and(|field| field.is_some()) {
        let fault = bad_spec(format!("`{typed}` may be a type of field, or a schema"));
        let whole = shell_word(scanner.rest);
        let as_field = whole.replacen(&format!(":{typed}"), &format!(":{lower_case}"), 1);
        let help = format!("write `{as_field}` for a field, or `--edge {whole}` for an edge");
        return Err(fault.with_help(help));
    }
    edge(scanner)
}

/// `email:string` or `role:enum(admin,member)`, or what Rails and Loco take.
pub(super) fn field(scanner: &mut Scanner<'_>) -> Result<Parts> {
    let mut after_name = *scanner;
    let name = name_and_colon(scanner, "string")?;
    let typed = scanner.bare(&['(']);

    if INDEX_WORDS.contains(&typed) {
        after_name.bare(&[]);
        *scanner = after_name;
        return Ok(untyped(name));
    }
    if generators::is_reference(typed) {
        return generators::read_reference(name, typed, scanner);
    }

    let parts = match our_type(name, typed, *scanner)? {
        Some(FieldType::Enumeration) => {
            let args = [Arg::text(name), Arg::enum_values(enum_values(scanner)?)];
            let field = Chain::new(Head::Field(FieldType::Enumeration), args);
            return Ok(Parts::new(field, Spelling::Ours));
        }
        Some(field_type) => {
            Parts::new(Chain::new(Head::Field(field_type), [Arg::text(name)]), Spelling::Ours)
        }
        None => match generators::read_column(name, typed, scanner)? {
            Some(field) => Parts::new(field, Spelling::Generator),
            None => return Err(unknown_type(name, typed, scanner.rest)),
        },
    };
    if scanner.rest.starts_with('(') {
        return Err(unwanted_arguments(&parts.member, typed, scanner.rest));
    }
    Ok(parts)
}

/// The type, if it is spelled our way. `ahead` has what follows it.
fn our_type(name: &str, typed: &str, ahead: Scanner<'_>) -> Result<Option<FieldType>> {
    let next = ahead.peek_segment().unwrap_or_default();
    match typed {
        // Loco lists the values where we have a modifier, which has no comma before its `=`.
        "enum" if next.contains(',') && !next.contains('=') => Ok(None),
        "enum" => Ok(Some(FieldType::Enumeration)),
        "time" if INDEX_WORDS.contains(&next) => {
            let instant = format!("{name}:datetime{}", ahead.rest);
            Err(generators::time_or_time_of_day(name, instant, ahead.rest))
        }
        _ => Ok(FieldType::from_name(typed)),
    }
}

fn untyped(name: &str) -> Parts {
    Parts::new(Chain::new(Head::Field(FieldType::String), [Arg::text(name)]), Spelling::Untyped)
}

/// `pets:Pet` or `user:references`.
pub(super) fn edge(scanner: &mut Scanner<'_>) -> Result<Parts> {
    let name = name_and_colon(scanner, "Type")?;
    let target = scanner.bare(&[]);
    if generators::is_reference(target) {
        return generators::read_reference(name, target, scanner);
    }
    if target.is_empty() || target.contains(':') {
        let fault = bad_spec(format!("`{target}` is not the name of a type"));
        return Err(fault.with_help("give the name alone, without a path"));
    }
    Ok(Parts::new(undirected_edge(name, target), Spelling::Ours))
}

pub(super) fn undirected_edge(name: &str, target: &str) -> Chain {
    let chain = Chain::new(Head::To, [Arg::text(target), Arg::text(name)]);
    Chain { is_undirected: true, ..chain }
}

/// The index that covers one field or edge.
pub(super) fn index_on(member: &Chain) -> Chain {
    let head = if member.is_edge() { Head::IndexEdges } else { Head::IndexFields };
    Chain::new(head, [Arg::texts([member.name()])])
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

fn name_and_colon<'a>(scanner: &mut Scanner<'a>, example_type: &str) -> Result<&'a str> {
    let name = scanner.bare(&[]);
    if name.is_empty() || name.contains(':') || !scanner.eat(':') || scanner.is_at_segment_end() {
        let is_name = !name.is_empty() && name.chars().all(is_word_character);
        let example_name = if is_name { name } else { "name" };
        let fault = bad_spec("a spec starts with a name and a type");
        return Err(fault.with_help(format!("for example, `{example_name}:{example_type}`")));
    }
    Ok(name)
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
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
            if !scanner.rest.contains(')') {
                return Err(fault.with_help("write `)` after the last value"));
            }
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

/// The fault of `string(255)` and its like. `rest` starts with the parenthesis.
fn unwanted_arguments(field: &Chain, typed: &str, rest: &str) -> Diagnostic {
    let (arguments, rest) = rest[1..].split_once(')').unwrap_or_default();
    let numbers: Option<Vec<u32>> =
        arguments.split(',').map(|number| number.trim().parse().ok()).collect();

    let meant = match (field.field_type(), numbers.as_deref()) {
        (Some(FieldType::Decimal), Some([precision, scale])) => {
            format!("decimal{{{precision}.{scale}}}")
        }
        (Some(FieldType::String | FieldType::Text | FieldType::Bytes), Some([length])) => {
            format!("{typed}:max_len={length}")
        }
        _ => typed.to_owned(),
    };
    let spec = shell_word(&format!("{}:{meant}{rest}", field.name()));
    bad_spec(format!("`{typed}` takes no arguments")).with_help(format!("write `{spec}`"))
}

fn unknown_type(name: &str, typed: &str, rest: &str) -> Diagnostic {
    let fault = bad_spec(format!("there is no field type `{typed}`"));
    let marks = &typed[typed.trim_end_matches(['!', '^', '?']).len()..];
    let typed = &typed[..typed.len() - marks.len()];

    if let Some(meant) = type_known_elsewhere_as(typed) {
        return fault.with_help(format!("did you mean `{meant}{marks}`?"));
    }
    if Method::find(Part::Field, typed.split('=').next().unwrap_or(typed)).is_some() {
        let example = shell_word(&format!("{name}:TYPE:{typed}{rest}"));
        return fault.with_help(format!("the type comes before the modifiers: `{example}`"));
    }
    if typed.contains('{') && !typed.contains('}') {
        return fault.with_help(format!("did you mean `{typed}}}{marks}`?"));
    }
    if typed.strip_prefix("decimal").is_some_and(|digits| digits.parse::<u32>().is_ok()) {
        let help = "a shell splits `decimal{10,2}` at its comma; write `decimal{10.2}`";
        return fault.with_help(help);
    }
    if typed.starts_with(char::is_uppercase) && typed.chars().all(is_word_character) {
        let edge = shell_word(&format!("{name}:{typed}{rest}"));
        return fault.with_help(format!("for an edge to that type, write `--edge {edge}`"));
    }

    let names: Vec<&str> = FieldType::ALL.iter().map(|known| known.short_name()).collect();
    let nearest = schemast_base::nearest(typed, names.iter().chain(&COMMON_TYPES_OF_GENERATORS));
    match nearest {
        Some(meant) => fault.with_help(format!("did you mean `{meant}{marks}`?")),
        None => fault.choosing(typed, &names),
    }
}

/// The type that Rust or SQL calls `name`.
fn type_known_elsewhere_as(name: &str) -> Option<FieldType> {
    match name.to_lowercase().as_str() {
        "varchar" | "char" | "str" => Some(FieldType::String),
        "datetime" | "timestamp" | "timestamptz" => Some(FieldType::Time),
        "double" | "real" | "f64" | "float64" => Some(FieldType::Float),
        "bigint" | "long" | "number" => Some(FieldType::Int),
        "integer" => Some(FieldType::Int32),
        "boolean" => Some(FieldType::Bool),
        "numeric" => Some(FieldType::Decimal),
        "blob" | "binary" | "bytea" => Some(FieldType::Bytes),
        // `i32`, `u8`, `f32`.
        other => {
            let spelled_out =
                other.replacen('i', "int", 1).replacen('u', "uint", 1).replacen('f', "float", 1);
            FieldType::from_name(other).or_else(|| FieldType::from_name(&spelled_out))
        }
    }
}
