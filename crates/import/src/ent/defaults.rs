//! Defaults: constants, and functions that we know.

use schemast::{Field, FieldType};

use crate::go::{Call, Foreign, Machine, Type, Value};

pub(super) fn constant(value: &Value) -> Option<schemast::Value> {
    Some(match value.plain() {
        Value::Bool(flag) => flag.into(),
        Value::Int(number) => number.into(),
        // `1e4` is an integer where one is needed.
        Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e18 => {
            (number as i64).into()
        }
        Value::Float(number) => number.into(),
        Value::Text(text) => (*text).into(),
        _ => return None,
    })
}

/// A value of slices, maps and constants.
fn json(value: &Value, call: &Call, depth: usize) -> Option<serde_json::Value> {
    let inner = |value: &Value| json(value, call, depth.checked_sub(1)?);
    Some(match value.plain() {
        Value::List(items) => items.borrow().iter().map(inner).collect::<Option<_>>()?,
        Value::Map(_) => serde_json::Value::Object(
            value
                .pairs(&call.node)
                .ok()?
                .into_iter()
                .map(|(key, value)| Some((key, inner(&value)?)))
                .collect::<Option<_>>()?,
        ),
        _ => serde_json::to_value(constant(value)?).ok()?,
    })
}

/// `None` if it has no counterpart.
pub(super) fn default(machine: &mut Machine, field: Field, call: &Call) -> Option<Field> {
    let value = match call.argument(0).plain() {
        function @ Value::Function(_) => machine.apply(&function, Vec::new(), &call.node).ok()?,
        _ => call.argument(0).clone(),
    };
    // A call that is made when the program starts gives one value for all rows.
    let is_for_each_row = matches!(call.argument(0).plain(), Value::Function(_))
        || value.foreign().is_some_and(|own| own.calls[0].arguments.is_none());
    match (value.foreign().filter(|_| is_for_each_row), call.name.as_str()) {
        (Some(chain), "UpdateDefault") => {
            return is_now(&chain).then(|| field.update_default_now());
        }
        (_, "UpdateDefault") => return None,
        (Some(chain), _) if is_now(&chain) => return Some(field.default_now()),
        (Some(chain), _) if is_uuid(&chain) => return Some(field.default_uuid()),
        _ => {}
    }
    let fixed = match (field.field_type(), value.plain()) {
        (FieldType::Json, _) => json(&value, call, 8)?.to_string().into(),
        (
            FieldType::Bytes | FieldType::Strings | FieldType::Ints | FieldType::Floats,
            Value::List(items),
        ) => items.borrow().iter().map(constant).collect::<Option<Vec<_>>>()?.into(),
        (FieldType::Decimal, _) if value.foreign()?.head().ends_with(".Zero") => "0".into(),
        // An enum of numbers is stored by name.
        (FieldType::Enumeration, Value::Int(_))
            if matches!(value.type_of(), Some(Type::Named(_))) =>
        {
            constant(&machine.invoke(&value, "String", &call.node).ok()??)?
        }
        _ => constant(&value)?,
    };
    Some(field.default(fixed))
}

fn is_now(chain: &Foreign) -> bool {
    chain.head() == "time.Now"
        && chain.calls[1..].iter().all(|call| ["UTC", "Local", "In"].contains(&call.name.as_str()))
}

fn is_uuid(chain: &Foreign) -> bool {
    let is_random = match chain.head().as_str() {
        "uuid.Must" => chain.calls[0]
            .argument(0)
            .foreign()
            .is_some_and(|inner| ["uuid.NewRandom", "uuid.NewV4"].contains(&inner.head().as_str())),
        name => ["uuid.New", "uuid.NewString", "uuid.NewV4"].contains(&name),
    };
    is_random && chain.calls[1..].iter().all(|call| call.name == "String")
}
