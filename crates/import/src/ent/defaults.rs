//! Defaults: constants, and functions that we know.

use schemast::{Field, FieldType};

use crate::go::{Call, Evaluator, Foreign, Node, Type, Value};

/// How deep the slices and maps of a JSON default may nest.
const MAX_JSON_DEPTH: usize = 8;

pub(super) fn constant(value: &Value) -> Option<schemast::Value> {
    match value.plain() {
        Value::Bool(flag) => Some(flag.into()),
        Value::Int(number) => Some(number.into()),
        // `1e4` is an integer where one is needed.
        Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e18 => {
            Some((number as i64).into())
        }
        Value::Float(number) => Some(number.into()),
        Value::Text(text) => Some((*text).into()),
        _ => None,
    }
}

/// `call` is `Default`, `DefaultFunc` or `UpdateDefault`. `None` if it has no counterpart.
pub(super) fn with_default(evaluator: &mut Evaluator, field: Field, call: &Call) -> Option<Field> {
    let argument = call.argument(0);
    let is_function = matches!(argument.plain(), Value::Function(_));
    let value = if is_function {
        evaluator.apply(argument, Vec::new(), &call.node).ok()?
    } else {
        argument.clone()
    };

    // `time.Now()` is called when the program starts, and gives one value for all rows. `time.Now`, and a
    // function that calls it, give one for each.
    let generator =
        value.foreign().filter(|chain| is_function || chain.calls[0].arguments.is_none());
    let gives_now = generator.as_ref().is_some_and(is_now);

    if call.name == "UpdateDefault" {
        return if gives_now { Some(field.update_default_now()) } else { None };
    }
    if gives_now {
        return Some(field.default_now());
    }
    if generator.as_ref().is_some_and(is_random_uuid) {
        return Some(field.default_uuid());
    }
    let fixed = fixed_default(evaluator, field.field_type(), &value, &call.node)?;
    Some(field.default(fixed))
}

fn fixed_default(
    evaluator: &mut Evaluator,
    field_type: FieldType,
    value: &Value,
    place: &Node,
) -> Option<schemast::Value> {
    match (field_type, value.plain()) {
        (FieldType::Json, _) => Some(json(value, place, MAX_JSON_DEPTH)?.to_string().into()),
        (
            FieldType::Bytes | FieldType::Strings | FieldType::Ints | FieldType::Floats,
            Value::List(items),
        ) => {
            let constants: Option<Vec<_>> = items.borrow().iter().map(constant).collect();
            Some(constants?.into())
        }
        (FieldType::Decimal, _) => {
            let is_zero = value.foreign()?.head().ends_with(".Zero");
            if is_zero { Some("0".into()) } else { None }
        }
        // An enum of numbers is stored by name.
        (FieldType::Enumeration, Value::Int(_))
            if matches!(value.type_of(), Some(Type::Named(_))) =>
        {
            constant(&evaluator.invoke(value, "String", place).ok()??)
        }
        _ => constant(value),
    }
}

/// A value of slices, maps and constants.
fn json(value: &Value, place: &Node, levels_left: usize) -> Option<serde_json::Value> {
    let nested = |item: &Value| json(item, place, levels_left.checked_sub(1)?);
    match value.plain() {
        Value::List(items) => items.borrow().iter().map(nested).collect(),
        Value::Map(_) => {
            let mut object = serde_json::Map::new();
            for (key, item) in value.pairs(place).ok()? {
                object.insert(key, nested(&item)?);
            }
            Some(object.into())
        }
        _ => serde_json::to_value(constant(value)?).ok(),
    }
}

/// In any time zone.
fn is_now(chain: &Foreign) -> bool {
    let changes_zone = |call: &Call| ["UTC", "Local", "In"].contains(&call.name.as_str());
    chain.head() == "time.Now" && chain.calls[1..].iter().all(changes_zone)
}

fn is_random_uuid(chain: &Foreign) -> bool {
    let is_random = match chain.head().as_str() {
        "uuid.New" | "uuid.NewString" | "uuid.NewV4" => true,
        "uuid.Must" => {
            let inner = chain.calls[0].argument(0).foreign();
            inner.is_some_and(|inner| matches!(&*inner.head(), "uuid.NewRandom" | "uuid.NewV4"))
        }
        _ => false,
    };
    is_random && chain.calls[1..].iter().all(|call| call.name == "String")
}
