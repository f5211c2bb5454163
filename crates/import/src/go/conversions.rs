//! Giving a value another type, by assignment or by conversion.

use super::{Evaluator, Node, Outcome, Type, Value};

impl Evaluator<'_> {
    /// The value takes the type of the place that it is put in, unless that is an interface.
    pub(super) fn assigned(&mut self, value: Value, declared: &Type) -> Value {
        let takes_any_type = match value.own_type() {
            Some(Type::Named(_) | Type::Basic(_) | Type::Foreign(..)) => false,
            _ => !matches!(value, Value::Builder(_) | Value::Foreign(_) | Value::Unknown(_)),
        };
        if !takes_any_type {
            return value;
        }
        let Ok(underlying) = self.underlying(declared) else { return value };

        let bare = match (&underlying, value.bare()) {
            (interface, _) if interface.is_interface() => return value,
            (Type::Foreign(..), Value::Int(_) | Value::Text(_))
                if matches!(declared, Type::Named(_)) =>
            {
                value
            }
            (Type::Basic("string"), Value::Text(_)) | (Type::Basic("bool"), Value::Bool(_)) => {
                value
            }
            (Type::Basic("float32" | "float64"), number)
                if let Some(number) = number.as_float() =>
            {
                Value::Float(number)
            }
            (Type::Basic(name), Value::Int(number)) if wrapped(*number, name) == Some(*number) => {
                value
            }
            (Type::Basic(name), Value::Float(number))
                if number.fract() == 0.0
                    && wrapped(*number as i128, name) == Some(*number as i128) =>
            {
                Value::Int(*number as i128)
            }
            (Type::Slice(_), Value::Slice(_) | Value::Nil)
            | (Type::Map(..), Value::Map(_) | Value::Nil)
            | (Type::Array(..), Value::Array(_))
            | (Type::Pointer(_), Value::Nil)
            | (Type::Literal(..), Value::Function(_) | Value::Struct(..) | Value::Nil) => value,
            _ => return value,
        };
        bare.with_type(declared)
    }

    /// `target(value)`
    pub(super) fn convert(&mut self, target: &Type, value: &Value, node: &Node) -> Outcome {
        let bare = match (self.underlying(target)?, value.bare()) {
            // In an interface, a value keeps its own type.
            (interface, _) if interface.is_interface() => return Ok(value.clone()),
            (_, Value::Unknown(_) | Value::Foreign(_)) => return Ok(value.clone()),
            (Type::Unresolved, _) | (Type::Pointer(_), Value::Pointer(_)) => {
                return Err(node.unsupported());
            }

            (Type::Basic("string"), Value::Int(code)) => {
                Value::of_text(character(*code).to_string())
            }
            (Type::Basic("string"), Value::Slice(_) | Value::Nil) => self.text_of(value, node)?,
            (Type::Basic("float32" | "float64"), Value::Int(number)) => {
                Value::Float(*number as f64)
            }
            (Type::Basic(name), Value::Int(number)) => {
                Value::Int(wrapped(*number, name).ok_or_else(|| node.unsupported())?)
            }
            (Type::Basic(name), Value::Float(number)) if name.contains("int") => {
                Value::Int(*number as i128)
            }
            (Type::Slice(item_type), Value::Text(text)) => {
                let codes: Vec<u32> = match self.underlying(&item_type)? {
                    Type::Basic("uint8") => text.bytes().map(u32::from).collect(),
                    _ => text.chars().map(u32::from).collect(),
                };
                let items =
                    codes.into_iter().map(|code| Value::Int(code.into()).with_type(&item_type));
                self.new_slice(items.collect(), node)?.into_value()
            }
            (Type::Array(..), Value::Slice(_)) => return Err(node.unsupported()),
            (_, bare) => bare.clone(),
        };
        Ok(bare.with_type(target))
    }

    /// Of a slice of bytes or of runes.
    fn text_of(&mut self, slice: &Value, node: &Node) -> Outcome {
        let Type::Slice(item_type) = self.underlying_of(slice) else {
            return Err(node.unsupported());
        };
        let codes =
            slice.items(node)?.iter().map(|item| item.int(node)).collect::<Outcome<Vec<_>>>()?;
        self.spend(codes.len(), node)?;

        if !matches!(self.underlying(&item_type)?, Type::Basic("uint8")) {
            return Ok(Value::of_text(codes.into_iter().map(character).collect::<String>()));
        }
        let bytes = codes.into_iter().map(|code| code as u8).collect();
        String::from_utf8(bytes).map(Value::of_text).map_err(|_| node.unsupported())
    }
}

pub(super) fn character(code: i128) -> char {
    u32::try_from(code).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// What is left of a number in an integer type. `None` for any other type.
pub(super) fn wrapped(number: i128, type_name: &str) -> Option<i128> {
    let (is_signed, width) = match type_name.strip_prefix("uint") {
        Some(width) => (false, width),
        None => (true, type_name.strip_prefix("int")?),
    };
    let modulus = 1_i128 << width.parse::<u32>().unwrap_or(64);
    let unsigned = number.rem_euclid(modulus);
    Some(if is_signed && unsigned >= modulus / 2 { unsigned - modulus } else { unsigned })
}
