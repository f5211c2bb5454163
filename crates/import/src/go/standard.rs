//! The constants and pure functions of Go's standard library that schemas use.

use super::{MAX_LENGTH, Node, Outcome, Value};

pub(super) fn constant(package: &str, name: &str) -> Option<Value> {
    match package {
        "math" => constant_of_math(name),
        "time" => nanoseconds_in(name).map(Value::Int),
        _ => None,
    }
}

fn constant_of_math(name: &str) -> Option<Value> {
    match name {
        "MaxFloat64" => Some(Value::Float(f64::MAX)),
        "MaxFloat32" => Some(Value::Float(f32::MAX.into())),
        "Pi" => Some(Value::Float(std::f64::consts::PI)),
        _ if let Some(bits) = bits_after("MaxInt", name) => Some(Value::Int((1 << (bits - 1)) - 1)),
        _ if let Some(bits) = bits_after("MinInt", name) => Some(Value::Int(-(1 << (bits - 1)))),
        _ if let Some(bits) = bits_after("MaxUint", name) => Some(Value::Int((1 << bits) - 1)),
        _ => None,
    }
}

/// 32 for `MaxInt32`, and 64 for `MaxInt`.
fn bits_after(prefix: &str, name: &str) -> Option<u32> {
    match name.strip_prefix(prefix)? {
        "" => Some(64),
        digits => digits.parse().ok().filter(|bits| (8..=64).contains(bits)),
    }
}

fn nanoseconds_in(unit: &str) -> Option<i128> {
    match unit {
        "Nanosecond" => Some(1),
        "Microsecond" => Some(1_000),
        "Millisecond" => Some(1_000_000),
        "Second" => Some(1_000_000_000),
        "Minute" => Some(60_000_000_000),
        "Hour" => Some(3_600_000_000_000),
        _ => None,
    }
}

/// `None` for a function that is not known.
pub(super) fn call(
    package: &str,
    name: &str,
    arguments: &[Value],
    place: &Node,
) -> Outcome<Option<Value>> {
    let first = arguments.first().unwrap_or(&Value::Nil);
    let text = match (package, name) {
        ("strings", _) => return call_strings(name, arguments, place),
        ("time", "Duration") => return Ok(Some(first.clone())),
        ("fmt", "Sprintf") => formatted(&first.text(place)?, &arguments[1..], place)?,
        ("fmt", "Sprint") | ("strconv", "Itoa") if arguments.len() == 1 => {
            formatted("%v", arguments, place)?
        }
        ("strconv", "Quote") => formatted("%q", arguments, place)?,
        _ => return Ok(None),
    };
    Ok(Some(Value::of_text(text)))
}

/// A call whose result could be huge is not known.
fn call_strings(name: &str, arguments: &[Value], place: &Node) -> Outcome<Option<Value>> {
    let argument = |position: usize| arguments.get(position).unwrap_or(&Value::Nil);
    let text = |position: usize| argument(position).text(place);

    Ok(Some(match name {
        "ToLower" => Value::of_text(text(0)?.to_lowercase()),
        "ToUpper" => Value::of_text(text(0)?.to_uppercase()),
        "TrimSpace" => Value::of_text(text(0)?.trim()),
        "TrimPrefix" => {
            let whole = text(0)?;
            Value::of_text(whole.strip_prefix(&text(1)?).unwrap_or(&whole))
        }
        "TrimSuffix" => {
            let whole = text(0)?;
            Value::of_text(whole.strip_suffix(&text(1)?).unwrap_or(&whole))
        }
        "ReplaceAll" if text(0)?.len() * text(2)?.len() < MAX_LENGTH * 10 => {
            Value::of_text(text(0)?.replace(&text(1)?, &text(2)?))
        }
        "Join" if text(1)?.len() < 1000 => {
            Value::of_text(argument(0).texts(place)?.join(&text(1)?))
        }
        "Split" => Value::of_items(text(0)?.split(&text(1)?).map(Value::of_text).collect()),
        "HasPrefix" => Value::Bool(text(0)?.starts_with(&text(1)?)),
        "HasSuffix" => Value::Bool(text(0)?.ends_with(&text(1)?)),
        "Contains" => Value::Bool(text(0)?.contains(&text(1)?)),
        _ => return Ok(None),
    }))
}

/// What `fmt.Sprintf` gives, for verbs without flags or widths.
fn formatted(format: &str, arguments: &[Value], place: &Node) -> Outcome<String> {
    let mut text = String::new();
    let mut rest = format;
    let mut next_argument: usize = 0;

    while let Some((before, mut directive)) = rest.split_once('%') {
        text.push_str(before);

        // `%[2]s` names its argument, counting from 1. One that is out of range finds none.
        if let Some((number, after)) =
            directive.strip_prefix('[').and_then(|tail| tail.split_once(']'))
        {
            next_argument = number.parse::<usize>().unwrap_or(0).wrapping_sub(1);
            directive = after;
        }

        let mut letters = directive.chars();
        match letters.next() {
            Some('%') => text.push('%'),
            verb => {
                let value = arguments.get(next_argument).unwrap_or(&Value::Nil);
                let printed = verb.and_then(|verb| printed(verb, value));
                let misfit = || value.misfit(place, "a plain `%s`, `%d`, `%q` or `%v`");
                text.push_str(&printed.ok_or_else(misfit)?);
                next_argument = next_argument.wrapping_add(1);
            }
        }
        rest = letters.as_str();
    }
    Ok(text + rest)
}

fn printed(verb: char, value: &Value) -> Option<String> {
    match (verb, value.plain()) {
        ('s' | 'v', Value::Text(text)) => Some(text.to_string()),
        ('q', Value::Text(text)) => Some(format!("{text:?}")),
        ('d', Value::Int(number)) => Some(number.to_string()),
        // A type with a name may print as something else.
        ('v', Value::Int(number)) if value.type_name().is_none() => Some(number.to_string()),
        ('t' | 'v', Value::Bool(flag)) => Some(flag.to_string()),
        _ => None,
    }
}
