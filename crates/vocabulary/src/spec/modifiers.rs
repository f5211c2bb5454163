//! The modifiers of a spec and their values, by the table of signatures.

use schemast_base::Diagnostic;

use super::scanner::{Scanner, Word};
use super::{Result, bad_spec};
use crate::chain::{Arg, Chain};
use crate::reading::read_annotation;
use crate::rules::Shape;
use crate::signature::{Choice, Method, Param, Part};
use crate::{Code, FieldType, Value};

/// Reads one modifier, such as `max_len=255` or `no-unique`, and adds it to `chain`.
pub(super) fn read(scanner: &mut Scanner<'_>, mut chain: Chain) -> Result<Chain> {
    let part = chain.head.part();
    let name = scanner.bare(&['=', '(']);
    let has_value = scanner.eat('=');

    if let Some(removed) = name.strip_prefix("no-") {
        if has_value {
            return Err(bad_spec(format!("`no-{removed}` takes no value")));
        }
        return Ok(chain.without(removed));
    }

    if part == Part::Edge && name == "from" {
        let inverse = scanner.word(&[])?.text;
        if inverse.is_empty() {
            return Err(bad_spec(
                "`from` needs the name of the edge that it answers, as in `from=pets`",
            ));
        }
        chain.set_inverse_name(Some(&inverse));
        return Ok(chain);
    }

    let method = Method::find(part, name).ok_or_else(|| unknown_modifier(part, name))?;
    let takes_value = !method.params().is_empty();
    if has_value && !takes_value {
        let fault = bad_spec(format!("`{name}` takes no value"));
        return Err(
            fault.with_help(format!("write `{name}` to set it, or `no-{name}` to take it away"))
        );
    }
    if takes_value && !has_value {
        let fault = bad_spec(format!("`{name}` needs a value"));
        return Err(fault.with_help(format!("write `{name}=VALUE`")));
    }

    let field_type = chain.field_type().unwrap_or(FieldType::Other);
    let is_temporal = matches!(Shape::of(field_type), Shape::Time | Shape::Date);
    if method == Method::Default && is_temporal && scanner.eat_segment("now") {
        return Ok(chain.with(Method::DefaultNow, []));
    }
    Ok(chain.with(method, arguments(scanner, method, field_type)?))
}

fn unknown_modifier(part: Part, typed: &str) -> Diagnostic {
    let fault = bad_spec(format!("{} have no modifier `{typed}`", part.method()));
    let mut known: Vec<&str> = Method::of(part).map(Method::name).collect();
    if part == Part::Edge {
        known.extend(["from", "inverse"]);
    }

    if part != Part::Index {
        known.push("index");
    }

    let negations = ["no_", "not_", "not-", "!"];
    if let Some(negated) = negations.into_iter().find_map(|negation| typed.strip_prefix(negation))
        && known.contains(&negated)
        && !["index", "inverse"].contains(&negated)
    {
        return fault.with_help(format!("did you mean `no-{negated}`?"));
    }

    let help = match (part, typed) {
        (Part::Field, "required") => {
            "a field is required unless it is `optional`; `no-optional` takes that away"
        }
        (Part::Field, "null" | "nullable") => "did you mean `optional`?",
        (Part::Field, "not_null" | "notnull" | "not-null") => "did you mean `no-optional`?",
        (Part::Edge, "optional" | "null" | "nullable") => {
            "an edge is optional unless it is `required`; `no-required` takes that away"
        }
        _ if !typed.starts_with(char::is_alphabetic) || typed.contains(' ') => {
            "put a value that holds a colon in quotes, as in comment='a: b'"
        }
        _ => return fault.choosing(typed, &known),
    };
    fault.with_help(help)
}

fn arguments(scanner: &mut Scanner<'_>, method: Method, field_type: FieldType) -> Result<Vec<Arg>> {
    let name = method.name();
    let params = method.params();

    let mut args = Vec::new();
    for (position, &param) in params.iter().enumerate() {
        if position > 0 && !scanner.eat(',') {
            let count = params.len();
            return Err(bad_spec(format!(
                "`{name}` takes {count} values with a comma between them"
            )));
        }

        // The last value may hold commas.
        let stops: &[char] = if position + 1 < params.len() { &[','] } else { &[] };
        let arg = argument(scanner, param, field_type, stops);
        args.push(arg.map_err(|fault| fault.prefixed(&format!("`{name}`")))?);
    }
    Ok(args)
}

fn argument(
    scanner: &mut Scanner<'_>,
    param: Param,
    field_type: FieldType,
    stops: &[char],
) -> Result<Arg> {
    Ok(match param {
        Param::Type | Param::Text => Arg::text(scanner.word(stops)?.text),
        Param::Count => Arg::Value(count(&scanner.word(stops)?.text)?),
        Param::Number => Arg::Value(value(scanner.word(stops)?, FieldType::Float)?),
        Param::Variant(choice) => Arg::text(variant(&scanner.word(stops)?.text, choice)?),
        Param::Value => match Shape::of(field_type) {
            Shape::List(item_type) => {
                let items = scanner.words()?.into_iter().map(|item| value(item, item_type));
                Arg::Value(Value::List(items.collect::<Result<_>>()?))
            }
            _ => Arg::Value(value(scanner.word(stops)?, field_type)?),
        },
        Param::Code => Arg::Code(Code::new(scanner.code()?)),
        Param::Annotation => match read_annotation(&scanner.code()?) {
            Ok(annotation) => Arg::Annotation(Box::new(annotation)),
            Err(error) => return Err(error.diagnostics()[0].clone()),
        },
        // Only annotations take the last three, and those are written as Rust.
        Param::Texts | Param::EnumValues | Param::Numbering | Param::Variants(_) => {
            Arg::texts(scanner.words()?.iter().map(|word| &word.text))
        }
    })
}

fn count(text: &str) -> Result<Value> {
    match number(text) {
        Some(Value::Int(count)) if usize::try_from(count).is_ok() => Ok(Value::Int(count)),
        _ => Err(bad_spec(format!("`{text}` is not a whole number from 0 up"))),
    }
}

fn number(text: &str) -> Option<Value> {
    let digits = text.replace('_', "");
    if let Ok(integer) = digits.parse() {
        return Some(Value::Int(integer));
    }
    let float: f64 = digits.parse().ok()?;
    float.is_finite().then_some(Value::Float(float))
}

fn boolean(text: &str) -> Option<Value> {
    text.parse().ok().map(Value::Bool)
}

/// A value for a field of this type.
fn value(Word { text, is_quoted }: Word, field_type: FieldType) -> Result<Value> {
    let (parsed, wanted) = match Shape::of(field_type) {
        Shape::Bool => (boolean(&text), "`true` or `false`"),
        Shape::Integer | Shape::Fraction => (number(&text), "a number"),
        Shape::Bytes if !is_quoted && text.starts_with("0x") => {
            (hexadecimal_bytes(&text["0x".len()..]), "pairs of hexadecimal digits")
        }
        Shape::Other if !is_quoted => {
            let literal = boolean(&text).or_else(|| number(&text));
            return Ok(literal.unwrap_or(Value::Text(text)));
        }
        _ => return Ok(Value::Text(text)),
    };
    parsed.ok_or_else(|| bad_spec(format!("`{text}` is not {wanted}")))
}

fn hexadecimal_bytes(digits: &str) -> Option<Value> {
    let mut bytes = Vec::new();
    for offset in (0..digits.len()).step_by(2) {
        let pair = digits.get(offset..offset + 2)?;
        bytes.push(u8::from_str_radix(pair, 16).ok()?);
    }
    Some(bytes.into())
}

/// The spelling in specs of a variant that is given in that spelling, or in Rust's.
fn variant(typed: &str, choice: Choice) -> Result<&'static str> {
    for &(rust_name, spelling) in choice.spellings() {
        if typed == rust_name || typed == spelling {
            return Ok(spelling);
        }
    }

    let known: Vec<&str> = choice.spellings().iter().map(|(_, spelling)| *spelling).collect();
    Err(bad_spec(format!("`{typed}` is not one of its choices")).choosing(typed, &known))
}
