//! The functions of `strings` and `strconv`.

use super::format::quoted;
use crate::go::conversions::character;
use crate::go::limits::expect_length;
use crate::go::{Evaluator, Node, Outcome, Type, Value};

impl Evaluator<'_> {
    /// `None` for a function that is not known. The length of a result is checked before it is made.
    pub(super) fn call_strings(
        &mut self,
        name: &str,
        arguments: &[Value],
        node: &Node,
    ) -> Outcome<Option<Value>> {
        let argument = |position: usize| arguments.get(position).unwrap_or(&Value::Nil);
        let text = |position: usize| argument(position).text(node);

        let result = match name {
            "Join" => {
                let mut length = 0;
                let separator = text(1)?;
                let mut pieces = Vec::new();
                for item in argument(0).items(node)? {
                    let piece = item.text(node)?;
                    length += piece.len() + separator.len();
                    expect_length(length - separator.len(), "string", node)?;
                    pieces.push(piece);
                }
                self.spend(pieces.len(), node)?;
                pieces.join(&separator)
            }
            "Repeat" => {
                let count = argument(1).count(node)?;
                expect_length(text(0)?.len().saturating_mul(count), "string", node)?;
                text(0)?.repeat(count)
            }
            "Replace" | "ReplaceAll" => {
                let most = if name == "Replace" { argument(3).int(node)? } else { -1 };
                let (whole, old, new) = (text(0)?, text(1)?, text(2)?);
                let count = whole.matches(&old).take(most.try_into().unwrap_or(usize::MAX)).count();
                expect_length(whole.len() - count * old.len() + count * new.len(), "string", node)?;
                whole.replacen(&old, &new, count)
            }
            "Split" | "SplitN" | "Fields" => {
                let pieces = match name {
                    "Fields" => text(0)?.split_whitespace().map(Value::of_text).collect(),
                    "Split" => split(&text(0)?, &text(1)?, -1),
                    _ => split(&text(0)?, &text(1)?, argument(2).int(node)?),
                };
                let slice = self.new_slice(pieces, node)?.with_open_capacity().into_value();
                return Ok(Some(slice.with_type(&Type::Slice(Type::Basic("string").into()))));
            }
            "ContainsRune" | "IndexByte" | "IndexRune" => {
                let position = text(0)?.find(character(argument(1).int(node)?));
                let is_test = name == "ContainsRune";
                return Ok(Some(if is_test {
                    Value::Bool(position.is_some())
                } else {
                    index(position)
                }));
            }
            _ if arguments.iter().any(|value| matches!(value.bare(), Value::Function(_))) => {
                return Ok(None);
            }
            _ if arguments.len() == 1 => return Ok(of_one(name, &text(0)?)),
            _ if arguments.len() == 2 => return Ok(of_two(name, &text(0)?, &text(1)?)),
            _ => return Ok(None),
        };
        Ok(Some(Value::of_text(result)))
    }
}

fn of_one(name: &str, text: &str) -> Option<Value> {
    Some(Value::of_text(match name {
        "Clone" => text.to_owned(),
        "TrimSpace" => text.trim().to_owned(),
        "ToLower" => text.chars().map(lower).collect(),
        "ToUpper" => text.chars().map(upper).collect(),
        "Title" if text.is_ascii() => {
            let mut title = String::new();
            for letter in text.chars() {
                let is_in_word =
                    title.ends_with(|last: char| last.is_alphanumeric() || last == '_');
                title.push(if is_in_word { letter } else { upper(letter) });
            }
            title
        }
        _ => return None,
    }))
}

fn of_two(name: &str, text: &str, other: &str) -> Option<Value> {
    let is_listed = |letter: char| other.contains(letter);
    let cut = |rest: Option<&str>| {
        Value::Tuple(vec![Value::of_text(rest.unwrap_or(text)), Value::Bool(rest.is_some())])
    };
    // The functions that take a set of characters look at all of it for each one of the text.
    let is_small_set = other.len() < 1000;

    Some(match name {
        "Trim" if is_small_set => Value::of_text(text.trim_matches(is_listed)),
        "TrimLeft" if is_small_set => Value::of_text(text.trim_start_matches(is_listed)),
        "TrimRight" if is_small_set => Value::of_text(text.trim_end_matches(is_listed)),
        "ContainsAny" if is_small_set => Value::Bool(text.contains(is_listed)),
        "TrimPrefix" => Value::of_text(text.strip_prefix(other).unwrap_or(text)),
        "TrimSuffix" => Value::of_text(text.strip_suffix(other).unwrap_or(text)),
        "CutPrefix" => cut(text.strip_prefix(other)),
        "CutSuffix" => cut(text.strip_suffix(other)),
        "Cut" => {
            let halves = text.split_once(other);
            let (before, after) = halves.unwrap_or((text, ""));
            Value::Tuple(vec![
                Value::of_text(before),
                Value::of_text(after),
                Value::Bool(halves.is_some()),
            ])
        }
        "HasPrefix" => Value::Bool(text.starts_with(other)),
        "HasSuffix" => Value::Bool(text.ends_with(other)),
        "Contains" => Value::Bool(text.contains(other)),
        "EqualFold" => Value::Bool(text.chars().map(lower).eq(other.chars().map(lower))),
        "Index" => index(text.find(other)),
        "LastIndex" => index(text.rfind(other)),
        "Count" => Value::of_count(text.matches(other).count()),
        "Compare" => Value::Int(text.cmp(other) as i128),
        _ => return None,
    })
}

fn index(position: Option<usize>) -> Value {
    position.map_or(Value::Int(-1), Value::of_count)
}

/// Into at most `most` pieces, unless that is negative. An empty separator stands between all characters.
fn split(text: &str, separator: &str, most: i128) -> Vec<Value> {
    let most = usize::try_from(most).unwrap_or(usize::MAX);
    if !separator.is_empty() {
        return text.splitn(most, separator).map(Value::of_text).collect();
    }

    let starts: Vec<usize> = text.char_indices().map(|(start, _)| start).take(most).collect();
    let ends = starts.iter().skip(1).copied().chain([text.len()]);
    starts.iter().zip(ends).map(|(&start, end)| Value::of_text(&text[start..end])).collect()
}

/// Go maps one character to one, and so leaves `ß` as it is.
fn upper(letter: char) -> char {
    let mut mapped = letter.to_uppercase();
    if mapped.len() == 1 { mapped.next().unwrap_or(letter) } else { letter }
}

fn lower(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

/// `None` for a function that is not known, and for a call that gives an error.
pub(super) fn call_strconv(name: &str, arguments: &[Value], node: &Node) -> Outcome<Option<Value>> {
    let without_error = |number: i64, type_name| {
        Value::Tuple(vec![Value::Int(number.into()).with_type(&Type::Basic(type_name)), Value::Nil])
    };
    Ok(match (name, arguments) {
        ("Itoa", [number]) => Some(Value::of_text(number.int(node)?.to_string())),
        ("FormatInt" | "FormatUint", [number, base]) if base.int(node)? == 10 => {
            Some(Value::of_text(number.int(node)?.to_string()))
        }
        ("FormatBool", [flag]) => Some(Value::of_text(flag.flag(node)?.to_string())),
        ("Quote", [text]) => quoted(&text.text(node)?).map(Value::of_text),
        ("Atoi", [text]) => {
            text.text(node)?.parse().ok().map(|number| without_error(number, "int"))
        }
        ("ParseInt", [text, base, bits]) if base.int(node)? == 10 && bits.int(node)? == 64 => {
            text.text(node)?.parse().ok().map(|number| without_error(number, "int64"))
        }
        _ => None,
    })
}
