//! The calls that follow the start of a field.

use schemast::{Dialect, Field, FieldType, Validator};

use super::annotations::{dialect, json_name, serde_rename};
use super::defaults::{constant, with_default};
use super::fields::Column;
use super::patterns::with_ascii_classes;
use crate::go::{Call, Evaluator, Outcome, Value};

/// The field of `column` after a call, or `None` if the call has no counterpart. What the call says of the
/// column itself is set at once. It fails if the call cannot be read.
pub(super) fn modified(
    evaluator: &mut Evaluator,
    column: &mut Column,
    call: &Call,
) -> Outcome<Option<Field>> {
    let field = column.field.clone();
    match call.name.as_str() {
        "Optional" => column.optional = true,
        "Unique" => column.unique = true,
        "StorageKey" => column.name = call.text(0)?,
        "SchemaType" => column.schema_types = schema_types(call)?,
        "MaxLen" | "MaxRuneLen" if is_looser(&field, call) => {
            column.size = Some(length(call)? as u64)
        }
        "MaxLen" | "MaxRuneLen" => {
            let length = length(call)?;
            column.size = Some(length as u64);
            return Ok(Some(field.max_len(length)));
        }
        // It was assigned to the descriptor.
        "Size" => match length(call)? {
            0 if field.field_type() == FieldType::Text => return Ok(None),
            size => column.size = Some(size as u64),
        },
        // These were read with the type of the field, or with its annotations.
        "Annotations" | "Values" | "NamedValues" | "Enums" => {}
        "GoType" if field.field_type() == FieldType::Enumeration => {}
        _ => return with_modifier(evaluator, field, call),
    }
    Ok(Some(field))
}

/// For a call that leaves the type of the column alone.
fn with_modifier(evaluator: &mut Evaluator, field: Field, call: &Call) -> Outcome<Option<Field>> {
    Ok(match call.name.as_str() {
        "Nillable" => Some(field.nillable()),
        "Immutable" => Some(field.immutable()),
        "Sensitive" => Some(field.sensitive()),
        "Deprecated" => Some(field.deprecated()),
        "Comment" => call.text(0).ok().map(|text| field.comment(text)),
        "StructTag" => with_struct_tag(field, call),
        "Default" | "DefaultFunc" | "UpdateDefault" => with_default(evaluator, field, call),

        "NotEmpty" => Some(field.not_empty()),
        "Positive" => Some(field.positive()),
        "Negative" => Some(field.negative()),
        "NonNegative" => Some(field.non_negative()),
        // ent runs each validator, while here the last bound of a kind is the one that counts.
        "Min" | "Max" | "MinLen" | "MinRuneLen" if is_looser(&field, call) => Some(field),
        "MinLen" | "MinRuneLen" => length(call).ok().map(|length| field.min_len(length)),
        "Min" => match bound(call, 0) {
            Some(Bound::Int(min)) => Some(field.min(min)),
            Some(Bound::Float(min)) => Some(field.min(min)),
            None => None,
        },
        "Max" => match bound(call, 0) {
            Some(Bound::Int(max)) => Some(field.max(max)),
            Some(Bound::Float(max)) => Some(field.max(max)),
            None => None,
        },
        "Range" => match bound(call, 0).zip(bound(call, 1)) {
            Some((Bound::Int(min), Bound::Int(max))) => Some(field.range(min, max)),
            Some((min, max)) => Some(field.range(min.as_float(), max.as_float())),
            None => None,
        },
        "Match" => pattern(call).map(|pattern| field.matches(pattern)),

        "GoType" | "ValueScanner" | "Validate" => None,
        // A call that takes a function cannot shape the column.
        _ if matches!(call.argument(0).plain(), Value::Function(_)) => None,
        other => return Err(call.node.unknown(format!("`{other}` is not known"))),
    })
}

/// Whether `field` already has a stricter bound of the kind that `call` gives.
fn is_looser(field: &Field, call: &Call) -> bool {
    let Some(new) = bound(call, 0).map(Bound::as_float) else { return false };
    let number = |value| Bound::of(value).map(Bound::as_float);
    field.get_validators().into_iter().any(|validator| match (call.name.as_str(), validator) {
        ("Min", Validator::Min(old)) => number(old).is_some_and(|old| new < old),
        ("Max", Validator::Max(old)) => number(old).is_some_and(|old| new > old),
        ("MinLen" | "MinRuneLen", Validator::MinLen(old)) => new < old as f64,
        ("MaxLen" | "MaxRuneLen", Validator::MaxLen(old)) => new > old as f64,
        _ => false,
    })
}

fn length(call: &Call) -> Outcome<usize> {
    let length = call.argument(0).int(&call.node)?;
    Ok(length.clamp(0, i64::MAX.into()) as usize)
}

/// Those of the databases that we have.
fn schema_types(call: &Call) -> Outcome<Vec<(Dialect, String)>> {
    let mut types = Vec::new();
    for (name, column_type) in call.argument(0).pairs(&call.node)? {
        if let Some(dialect) = dialect(&name) {
            types.push((dialect, column_type.text(&call.node)?));
        }
    }
    Ok(types)
}

/// The text of `regexp.MustCompile("..")`.
fn pattern(call: &Call) -> Option<String> {
    let chain = call.argument(0).foreign().filter(|chain| chain.head() == "regexp.MustCompile")?;
    Some(with_ascii_classes(&chain.calls[0].text(0).ok()?))
}

fn with_struct_tag(field: Field, call: &Call) -> Option<Field> {
    let tag = call.text(0).ok()?;
    if tag.split_whitespace().any(|part| part == r#"json:"-""#) {
        return Some(field.sensitive());
    }
    // With this option a number travels as a string, which has no counterpart.
    let name = json_name(&tag).filter(|_| !tag.contains(",string"))?;
    match serde_rename(name, field.name()) {
        Some(attribute) => Some(field.attribute(attribute)),
        None => Some(field),
    }
}

#[derive(Clone, Copy)]
enum Bound {
    Int(i128),
    Float(f64),
}

impl Bound {
    fn of(value: &schemast::Value) -> Option<Bound> {
        match *value {
            schemast::Value::Int(number) => Some(Bound::Int(number)),
            schemast::Value::Float(number) => Some(Bound::Float(number)),
            _ => None,
        }
    }
    fn as_float(self) -> f64 {
        match self {
            Bound::Int(number) => number as f64,
            Bound::Float(number) => number,
        }
    }
}

fn bound(call: &Call, position: usize) -> Option<Bound> {
    Bound::of(&constant(call.argument(position))?)
}
