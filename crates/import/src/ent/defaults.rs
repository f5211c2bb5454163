//! Defaults: constants, and functions that we know.

use schemast::{Field, FieldType};

use crate::go::{Call, Evaluator, Foreign, Node, Type, Value};

/// How deep the slices and maps of a JSON default may nest.
const MAX_JSON_DEPTH: usize = 8;
/// How many values it may have.
const MAX_JSON_VALUES: usize = 10_000;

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
        evaluator.result_of_every_call(argument, &call.node).ok()?
    } else {
        argument.clone()
    };

    // `time.Now()` is called when the program starts, and gives one value for all rows. `time.Now`, and a
    // function that calls it, give one for each.
    let generator =
        value.foreign().filter(|chain| is_function || chain.calls[0].arguments.is_none());
    let gives_now = generator.as_deref().is_some_and(is_now);

    if call.name == "UpdateDefault" {
        return if gives_now { Some(field.update_default_now()) } else { None };
    }
    if gives_now {
        return Some(field.default_now());
    }
    if generator.as_deref().is_some_and(is_random_uuid) {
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
        (FieldType::Json, _) => {
            let mut writer = JsonWriter { evaluator, place, values_left: MAX_JSON_VALUES };
            Some(writer.json(value, MAX_JSON_DEPTH)?.to_string().into())
        }
        (FieldType::Bytes, Value::Slice(_)) if let Some(text) = printable_text(value, place) => {
            Some(text.into())
        }
        (
            FieldType::Bytes | FieldType::Strings | FieldType::Ints | FieldType::Floats,
            Value::Slice(_) | Value::Array(_),
        ) => {
            let constants: Option<Vec<_>> = value.items(place).ok()?.iter().map(constant).collect();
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

/// Bytes that read as a text are written as one.
fn printable_text(bytes: &Value, place: &Node) -> Option<String> {
    let items = bytes.items(place).ok()?;
    let bytes = items.iter().map(|item| u8::try_from(item.int(place).ok()?).ok());
    let text = String::from_utf8(bytes.collect::<Option<_>>()?).ok()?;
    if text.is_empty() || text.contains(char::is_control) { None } else { Some(text) }
}

struct JsonWriter<'w, 'p> {
    evaluator: &'w mut Evaluator<'p>,
    place: &'w Node,
    values_left: usize,
}

impl JsonWriter<'_, '_> {
    /// A value of slices, maps and constants.
    fn json(&mut self, value: &Value, levels_left: usize) -> Option<serde_json::Value> {
        self.values_left = self.values_left.checked_sub(1)?;
        if self.has_own_encoding(value) {
            return None;
        }

        match value.plain() {
            Value::Slice(_) | Value::Array(_) => {
                let items = value.items(self.place).ok()?;
                items.iter().map(|item| self.json(item, levels_left.checked_sub(1)?)).collect()
            }
            Value::Map(_) => {
                let mut object = serde_json::Map::new();
                for (key, item) in value.pairs(self.place).ok()? {
                    object.insert(key, self.json(&item, levels_left.checked_sub(1)?)?);
                }
                Some(object.into())
            }
            Value::Text(text) => {
                self.values_left = self.values_left.checked_sub(text.len() / 16)?;
                Some((*text).into())
            }
            _ => serde_json::to_value(constant(value)?).ok(),
        }
    }

    /// Go writes bytes in base 64, and asks a type that has a method for it.
    fn has_own_encoding(&mut self, value: &Value) -> bool {
        match value.type_of() {
            Some(Type::Slice(item)) => matches!(*item, Type::Basic("uint8")),
            Some(Type::Named(_)) => ["MarshalJSON", "MarshalText"]
                .iter()
                .any(|name| !matches!(self.evaluator.method_of(value, name, self.place), Ok(None))),
            _ => false,
        }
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
