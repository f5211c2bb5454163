//! The type of a field, and the values of an enum.

use schemast::{Field, FieldType, field};

use crate::go::{Call, Evaluator, Outcome, Type, Value};

/// The field without any modifier. `head` is the call that starts it, and `calls` are the others.
pub(super) fn bare_field(
    evaluator: &mut Evaluator,
    name: &str,
    head: &Call,
    calls: &[Call],
) -> Outcome<Field> {
    // The second argument is a value of the Go type, as in `field.JSON("tags", []string{})`.
    let sample = head.argument(1);
    let field_type = match head.name.as_str() {
        "Enum" => return Ok(field::enumeration(name, enum_values(evaluator, head, calls)?)),
        "Any" => FieldType::Json,
        "JSON" => list_type_of(sample).unwrap_or(FieldType::Json),
        "Other" if sample.type_name().is_some_and(|name| name.ends_with("decimal.Decimal")) => {
            FieldType::Decimal
        }
        other => FieldType::from_name(&other.to_lowercase())
            .ok_or_else(|| head.node.unknown(format!("`field.{other}` is not known")))?,
    };
    field_of_type(name, field_type)
        .ok_or_else(|| head.node.unknown(format!("{name:?} cannot name a field")))
}

/// `None` for a name that a spec cannot have.
pub(super) fn field_of_type(name: &str, field_type: FieldType) -> Option<Field> {
    let field: Field = format!("{name}:{field_type}").parse().ok()?;
    if field.name() == name { Some(field) } else { None }
}

fn list_type_of(sample: &Value) -> Option<FieldType> {
    let Type::Slice(item) = sample.type_of()? else { return None };
    let Type::Basic(item_name) = &*item else { return None };
    match *item_name {
        "string" => Some(FieldType::Strings),
        "int" | "int64" => Some(FieldType::Ints),
        "float64" => Some(FieldType::Floats),
        _ => None,
    }
}

/// Each with its name in code first.
fn enum_values(
    evaluator: &mut Evaluator,
    head: &Call,
    calls: &[Call],
) -> Outcome<Vec<(String, String)>> {
    let named_as_stored = |value: String| (value.clone(), value);
    let mut values = Vec::new();
    for call in calls {
        match call.name.as_str() {
            "Values" => values.extend(call.texts()?.into_iter().map(named_as_stored)),
            "GoType" => {
                values.extend(values_of_go_type(evaluator, call)?.into_iter().map(named_as_stored))
            }
            "NamedValues" => {
                for [name, value] in call.texts()?.as_chunks().0 {
                    values.push((name.clone(), value.clone()));
                }
            }
            // It was assigned to the descriptor.
            "Enums" => {
                values.clear();
                for value in call.arguments() {
                    let part = |name| value.field(name).as_ref().unwrap_or(value).text(&call.node);
                    values.push((part("N")?, part("V")?));
                }
            }
            // The others are modifiers.
            _ => {}
        }
    }

    if values.is_empty() {
        return Err(head.node.unknown("this enum has no values"));
    }
    Ok(values)
}

fn values_of_go_type(evaluator: &mut Evaluator, call: &Call) -> Outcome<Vec<String>> {
    let sample = call.argument(0);
    if let Some(values) = evaluator.invoke(sample, "Values", &call.node)? {
        return values.texts(&call.node);
    }

    Err(match sample.type_of() {
        Some(Type::Foreign(package, name)) => call
            .node
            .unknown(format!("the values of `{name}` are in {package}, which is not on disk")),
        _ => sample.misfit(&call.node, "a type with a `Values` method"),
    })
}
