//! From a spec to an entry, by the table of signatures.

use std::str::FromStr;

use schemast_base::{Diagnostic, Error, codes};

use super::scanner::{Scanner, Word};
use crate::chain::{Arg, Chain};
use crate::reading::read_annotation;
use crate::rules::{self, Shape};
use crate::signature::{Choice, Head, Method, Param, Part};
use crate::{Annotation, Code, Edge, Field, FieldType, Index, MixinRef, Value};

type Result<T> = std::result::Result<T, Diagnostic>;

/// Far more than any entry needs, and few enough to compare each with each.
const MAX_MODIFIERS: usize = 256;

/// Reads a spec such as `email:string:unique:max_len=255`.
impl FromStr for Field {
    type Err = Error;

    fn from_str(spec: &str) -> schemast_base::Result<Field> {
        parse(spec, field_head).map(Field)
    }
}

/// Reads a spec such as `pets:Pet` or `owner:User:from=pets:unique`. In an upsert, a spec without
/// `from=` or `no-from` keeps the direction of the edge that exists.
impl FromStr for Edge {
    type Err = Error;

    fn from_str(spec: &str) -> schemast_base::Result<Edge> {
        parse(spec, edge_head).map(Edge)
    }
}

/// Reads a spec such as `name,age:unique` or `name:edges=owner`.
impl FromStr for Index {
    type Err = Error;

    fn from_str(spec: &str) -> schemast_base::Result<Index> {
        parse(spec, index_head).map(Index)
    }
}

/// Reads an annotation as a schema file has it, such as `sql::table("users")`.
impl FromStr for Annotation {
    type Err = Error;

    fn from_str(text: &str) -> schemast_base::Result<Annotation> {
        read_annotation(text.trim())
    }
}

/// Takes the name of a mixin.
impl FromStr for MixinRef {
    type Err = Error;

    fn from_str(name: &str) -> schemast_base::Result<MixinRef> {
        Ok(MixinRef(Chain::new(Head::Mixin, [Arg::text(name.trim())])))
    }
}

fn bad(cause: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::BAD_SPEC, cause)
}

fn parse(spec: &str, head: fn(&mut Scanner<'_>) -> Result<Chain>) -> schemast_base::Result<Chain> {
    let mut scanner = Scanner { rest: spec.trim() };
    let mut chain = head(&mut scanner)?;
    while scanner.eat(':') {
        chain = modifier(&mut scanner, chain)?;
        if chain.calls.len() + chain.without.len() > MAX_MODIFIERS {
            return Err(bad(format!(
                "there are more than {MAX_MODIFIERS} modifiers, which is past the limit"
            ))
            .into());
        }
    }
    if !scanner.rest.is_empty() {
        return Err(bad(format!("a `:` is missing before `{}`", scanner.rest)).into());
    }
    rules::expect_known_modifiers(&chain).map_err(|fault| fault.with_code(codes::BAD_SPEC))?;
    Ok(chain)
}

fn name_and_colon(scanner: &mut Scanner<'_>, example: &str) -> Result<Arg> {
    let name = scanner.bare(&[]);
    if name.is_empty() || name.contains(':') || !scanner.eat(':') || scanner.is_at_segment_end() {
        return Err(bad("a spec starts with a name and a type")
            .with_help(format!("for example, `{example}`")));
    }
    Ok(Arg::text(name))
}

fn field_head(scanner: &mut Scanner<'_>) -> Result<Chain> {
    let name = name_and_colon(scanner, "email:string:unique")?;
    let field_type = match scanner.bare(&['(']) {
        "enum" => FieldType::Enumeration,
        typed => FieldType::from_name(typed).ok_or_else(|| unknown_type(typed))?,
    };
    if field_type != FieldType::Enumeration {
        return match scanner.eat('(') {
            true => Err(bad(format!("`{field_type}` takes no arguments"))
                .with_help("a length is written `:max_len=255`")),
            false => Ok(Chain::new(Head::Field(field_type), [name])),
        };
    }
    let mut values = Vec::new();
    let mut is_open = scanner.eat('(') && !scanner.eat(')');
    while is_open {
        let first = scanner.word(&[',', '=', ')']).map_err(bad)?;
        let second =
            if scanner.eat('=') { Some(scanner.word(&[',', ')']).map_err(bad)?) } else { None };
        is_open = !scanner.eat(')');
        if is_open && !scanner.eat(',') {
            return Err(bad("the `(` of the values is never closed")
                .with_help("put a value that holds a colon in quotes"));
        }
        if [Some(&first), second.as_ref()]
            .into_iter()
            .flatten()
            .any(|word| word.text.is_empty() && !word.is_quoted)
        {
            return Err(bad("a value is missing between the commas")
                .with_help("write '' for the empty text"));
        }
        values.push(Value::from([first.text.as_str(), &second.as_ref().unwrap_or(&first).text]));
    }
    Ok(Chain::new(Head::Field(field_type), [name, Arg::Value(Value::List(values))]))
}

fn unknown_type(typed: &str) -> Diagnostic {
    let names = FieldType::ALL.iter().map(|known| known.name().trim_end_matches("eration"));
    let fault = bad(format!("there is no field type `{typed}`"))
        .choosing(typed, &names.collect::<Vec<_>>());
    // What Rust and SQL call them.
    let known_as = match typed.to_lowercase().as_str() {
        "varchar" | "char" | "str" => "string".to_owned(),
        "datetime" | "timestamp" | "timestamptz" => "time".to_owned(),
        "double" | "real" | "f64" | "float64" => "float".to_owned(),
        "bigint" | "long" | "number" => "int".to_owned(),
        "numeric" | "money" => "decimal".to_owned(),
        "blob" | "binary" | "bytea" => "bytes".to_owned(),
        other => other.replacen('i', "int", 1).replacen('u', "uint", 1).replacen('f', "float", 1),
    };
    match FieldType::from_name(&known_as) {
        Some(known) => fault.with_help(format!("did you mean `{known}`?")),
        None if Method::find(Part::Field, typed).is_some() => fault.with_help(format!(
            "the type comes before the modifiers, as in `email:string:{typed}`"
        )),
        None => fault,
    }
}

fn edge_head(scanner: &mut Scanner<'_>) -> Result<Chain> {
    let name = name_and_colon(scanner, "pets:Pet")?;
    let target = scanner.bare(&[]);
    if target.is_empty() || target.contains(':') {
        return Err(bad(format!("`{target}` is not the name of a type"))
            .with_help("give the name alone, without a path"));
    }
    let chain = Chain::new(Head::To, [Arg::text(target), name]);
    Ok(Chain { is_undirected: true, ..chain })
}

fn index_head(scanner: &mut Scanner<'_>) -> Result<Chain> {
    let edges = scanner.rest.strip_prefix(':').unwrap_or(scanner.rest).strip_prefix("edges=");
    scanner.rest = edges.unwrap_or(scanner.rest);
    let names = scanner.words().map_err(bad)?;
    if names.is_empty() || names.iter().any(|name| name.text.is_empty()) {
        return Err(bad("a spec of an index starts with its fields")
            .with_help("for example, `name,age:unique` or `edges=owner`"));
    }
    let head = if edges.is_some() { Head::IndexEdges } else { Head::IndexFields };
    Ok(Chain::new(head, [Arg::texts(names.iter().map(|name| &name.text))]))
}

fn modifier(scanner: &mut Scanner<'_>, mut chain: Chain) -> Result<Chain> {
    let (part, name) = (chain.head.part(), scanner.bare(&['=', '(']));
    let has_value = scanner.eat('=');
    if let Some(name) = name.strip_prefix("no-") {
        if has_value {
            return Err(bad(format!("`no-{name}` takes no value")));
        }
        return Ok(chain.without(name));
    }
    if (part, name) == (Part::Edge, "from") {
        let inverse = scanner.word(&[]).map_err(bad)?.text;
        if inverse.is_empty() {
            return Err(bad(
                "`from` needs the name of the edge that it answers, as in `from=pets`",
            ));
        }
        chain.args.truncate(2);
        chain.args.push(Arg::text(inverse));
        return Ok(Chain { head: Head::From, ..chain });
    }
    let method = Method::find(part, name).ok_or_else(|| unknown_modifier(part, name))?;
    let params = method.params();
    match (params.is_empty(), has_value) {
        (true, true) => {
            return Err(bad(format!("`{name}` takes no value"))
                .with_help(format!("`no-{name}` takes it away")));
        }
        (false, false) => {
            return Err(
                bad(format!("`{name}` needs a value")).with_help(format!("write `{name}=VALUE`"))
            );
        }
        _ => {}
    }
    let field_type =
        if let Head::Field(field_type) = chain.head { field_type } else { FieldType::Other };
    let is_temporal = matches!(Shape::of(field_type), Shape::Time | Shape::Date);
    if method == Method::Default
        && is_temporal
        && (Scanner { rest: scanner.rest }).bare(&[]) == "now"
    {
        scanner.bare(&[]);
        return Ok(chain.with(Method::DefaultNow, []));
    }
    let mut args = Vec::new();
    for (at, &param) in params.iter().enumerate() {
        if at > 0 && !scanner.eat(',') {
            return Err(bad(format!(
                "`{name}` takes {} values with a comma between them",
                params.len()
            )));
        }
        let stops: &[char] = if at + 1 < params.len() { &[','] } else { &[] };
        args.push(
            argument(scanner, param, field_type, stops)
                .map_err(|fault| fault.prefixed(&format!("`{name}`")))?,
        );
    }
    Ok(chain.with(method, args))
}

fn unknown_modifier(part: Part, typed: &str) -> Diagnostic {
    let from = (part == Part::Edge).then_some("from");
    let known: Vec<&str> = Method::of(part).map(Method::name).chain(from).collect();
    let fault = bad(format!("{} have no modifier `{typed}`", part.method()));
    let negated =
        ["no_", "not_", "not-", "!"].into_iter().find_map(|start| typed.strip_prefix(start));
    match (part, typed) {
        _ if negated.is_some_and(|name| known.contains(&name)) => {
            fault.with_help(format!("did you mean `no-{}`?", negated.unwrap_or(typed)))
        }
        (Part::Field, "required") => fault.with_help(
            "a field is required unless it is `optional`; `no-optional` takes that away",
        ),
        (Part::Field, "null" | "nullable") => fault.with_help("did you mean `optional`?"),
        (Part::Edge, "optional") => fault.with_help(
            "an edge is optional unless it is `required`; `no-required` takes that away",
        ),
        _ if !typed.starts_with(char::is_alphabetic) || typed.contains(' ') => {
            fault.with_help("put a value that holds a colon in quotes, as in comment='a: b'")
        }
        _ => fault.choosing(typed, &known),
    }
}

fn argument(
    scanner: &mut Scanner<'_>,
    param: Param,
    field_type: FieldType,
    stops: &[char],
) -> Result<Arg> {
    let mut word = || scanner.word(stops).map_err(bad);
    let value = match param {
        Param::Type | Param::Text => word()?.text.into(),
        Param::Count => {
            let text = word()?.text;
            number(&text)
                .filter(|count| count.as_int().is_some_and(|count| usize::try_from(count).is_ok()))
                .ok_or_else(|| bad(format!("`{text}` is not a whole number from 0 up")))?
        }
        Param::Number => value(word()?, FieldType::Float)?,
        Param::Variant(choice) => variant(&word()?.text, choice)?,
        Param::Value => match Shape::of(field_type) {
            Shape::List(item_type) => {
                let items =
                    scanner.words().map_err(bad)?.into_iter().map(|item| value(item, item_type));
                Value::List(items.collect::<Result<_>>()?)
            }
            _ => value(word()?, field_type)?,
        },
        Param::Code => return Ok(Arg::Code(Code::new(scanner.code().map_err(bad)?))),
        Param::Annotation => {
            let annotation = read_annotation(&scanner.code().map_err(bad)?);
            return Ok(Arg::Annotation(Box::new(
                annotation.map_err(|error| error.diagnostics()[0].clone())?,
            )));
        }
        // Only annotations take the last three, and those are written as Rust.
        Param::Texts | Param::EnumValues | Param::Numbering | Param::Variants(_) => {
            return Ok(Arg::texts(scanner.words().map_err(bad)?.iter().map(|word| &word.text)));
        }
    };
    Ok(Arg::Value(value))
}

fn number(text: &str) -> Option<Value> {
    let digits = text.replace('_', "");
    let fraction =
        || digits.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::Float);
    digits.parse().ok().map(Value::Int).or_else(fraction)
}

/// A value for a field of this type.
fn value(Word { text, is_quoted }: Word, field_type: FieldType) -> Result<Value> {
    let boolean = || text.parse().ok().map(Value::Bool);
    match Shape::of(field_type) {
        Shape::Bool => boolean().ok_or_else(|| bad(format!("`{text}` is not `true` or `false`"))),
        Shape::Integer | Shape::Fraction => {
            number(&text).ok_or_else(|| bad(format!("`{text}` is not a number")))
        }
        Shape::Bytes if !is_quoted && text.starts_with("0x") => {
            let byte = |at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok().map(Value::from);
            let bytes: Option<Vec<Value>> = (2..text.len()).step_by(2).map(byte).collect();
            bytes
                .map(Value::List)
                .ok_or_else(|| bad(format!("`{text}` is not pairs of hexadecimal digits")))
        }
        Shape::Other if !is_quoted => {
            Ok(boolean().or_else(|| number(&text)).unwrap_or(text.as_str().into()))
        }
        _ => Ok(text.into()),
    }
}

fn variant(typed: &str, choice: Choice) -> Result<Value> {
    let found =
        choice.spellings().iter().find(|(name, spelling)| [*name, spelling].contains(&typed));
    found.map(|(_, spelling)| (*spelling).into()).ok_or_else(|| {
        let known: Vec<&str> = choice.spellings().iter().map(|(_, spelling)| *spelling).collect();
        bad(format!("`{typed}` is not one of its choices")).choosing(typed, &known)
    })
}
