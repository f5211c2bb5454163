//! The constants and pure functions of Go's standard library that schemas use.

use super::expressions::MAX_LENGTH;
use super::{Node, Outcome, Value};

pub(super) fn constant(package: &str, name: &str) -> Option<Value> {
    let bits = |start: &str| {
        name.strip_prefix(start).and_then(|rest| {
            if rest.is_empty() {
                Some(64)
            } else {
                rest.parse::<u32>().ok().filter(|bits| (8..=64).contains(bits))
            }
        })
    };
    Some(match (package, name) {
        ("math", _) if let Some(bits) = bits("MaxInt") => Value::Int((1 << (bits - 1)) - 1),
        ("math", _) if let Some(bits) = bits("MinInt") => Value::Int(-(1 << (bits - 1))),
        ("math", _) if let Some(bits) = bits("MaxUint") => Value::Int((1 << bits) - 1),
        ("math", "MaxFloat64") => Value::Float(f64::MAX),
        ("math", "MaxFloat32") => Value::Float(f32::MAX.into()),
        ("math", "Pi") => Value::Float(std::f64::consts::PI),
        ("time", "Nanosecond") => Value::Int(1),
        ("time", "Microsecond") => Value::Int(1_000),
        ("time", "Millisecond") => Value::Int(1_000_000),
        ("time", "Second") => Value::Int(1_000_000_000),
        ("time", "Minute") => Value::Int(60_000_000_000),
        ("time", "Hour") => Value::Int(3_600_000_000_000),
        _ => return None,
    })
}

/// `None` for a function that is not known.
pub(super) fn call(package: &str, name: &str, arguments: &[Value], at: &Node) -> Option<Outcome> {
    let argument = |position: usize| arguments.get(position).unwrap_or(&Value::Nil);
    let text = |position| argument(position).text(at);
    let result = || -> Outcome<Option<Value>> {
        let text = match (package, name) {
            ("fmt", "Sprintf") => formatted(&text(0)?, &arguments[1..], at)?,
            ("fmt", "Sprint") | ("strconv", "Itoa") if arguments.len() == 1 => {
                formatted("%v", arguments, at)?
            }
            ("strconv", "Quote") => formatted("%q", arguments, at)?,
            ("strings", "ToLower") => text(0)?.to_lowercase(),
            ("strings", "ToUpper") => text(0)?.to_uppercase(),
            ("strings", "TrimSpace") => text(0)?.trim().to_owned(),
            ("strings", "TrimPrefix") => {
                text(0)?.strip_prefix(&text(1)?).unwrap_or(&text(0)?).to_owned()
            }
            ("strings", "TrimSuffix") => {
                text(0)?.strip_suffix(&text(1)?).unwrap_or(&text(0)?).to_owned()
            }
            ("strings", "ReplaceAll") if text(0)?.len() * text(2)?.len() < MAX_LENGTH * 10 => {
                text(0)?.replace(&text(1)?, &text(2)?)
            }
            ("strings", "Join") if text(1)?.len() < 1000 => argument(0).texts(at)?.join(&text(1)?),
            ("strings", "Split") => {
                return Ok(Some(Value::list(
                    text(0)?.split(&text(1)?).map(Value::of_text).collect(),
                )));
            }
            ("strings", "HasPrefix") => {
                return Ok(Some(Value::Bool(text(0)?.starts_with(&text(1)?))));
            }
            ("strings", "HasSuffix") => {
                return Ok(Some(Value::Bool(text(0)?.ends_with(&text(1)?))));
            }
            ("strings", "Contains") => return Ok(Some(Value::Bool(text(0)?.contains(&text(1)?)))),
            ("time", "Duration") => return Ok(Some(argument(0).clone())),
            _ => return Ok(None),
        };
        Ok(Some(Value::of_text(text)))
    };
    result().transpose()
}

fn formatted(format: &str, arguments: &[Value], at: &Node) -> Outcome<String> {
    let (mut text, mut rest, mut next) = (String::new(), format, 0);
    while let Some((before, mut verb)) = rest.split_once('%') {
        text += before;
        if let Some((number, after)) =
            verb.strip_prefix('[').and_then(|inside| inside.split_once(']'))
        {
            (next, verb) = (number.parse::<usize>().unwrap_or(0).wrapping_sub(1), after);
        }
        let (letter, value) = (verb.chars().next(), arguments.get(next).unwrap_or(&Value::Nil));
        text += &match (letter, value.plain()) {
            (Some('%'), _) => "%".to_owned(),
            (Some('s' | 'v'), Value::Text(own)) => own.to_string(),
            (Some('q'), Value::Text(own)) => format!("{own:?}"),
            // A type with a name may print as something else.
            (Some('d'), Value::Int(own)) => own.to_string(),
            (Some('v'), Value::Int(own)) if value.type_name().is_none() => own.to_string(),
            (Some('t' | 'v'), Value::Bool(own)) => own.to_string(),
            _ => return Err(value.misfit(at, "a plain `%s`, `%d`, `%q` or `%v`")),
        };
        (rest, next) = (&verb[1..], next.wrapping_add(usize::from(letter != Some('%'))));
    }
    Ok(text + rest)
}
