//! Whether two values are equal, and which is the lesser.

use std::cmp::Ordering;
use std::rc::Rc;

use super::{Node, Outcome, Type, Value};

/// How deep the structs and arrays in a key may nest.
const MAX_KEY_DEPTH: usize = 16;

/// A value that can be compared, without its type.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// Of any type, since a field that was never set equals one that was set to this.
    Zero,
    True,
    Int(i128),
    Float(u64),
    Text(Rc<str>),
    Address((usize, Vec<String>)),
    Array(Vec<Key>),
    /// The fields that are not zero, by name.
    Struct(Vec<(String, Key)>),
}

impl Key {
    pub(super) fn of(value: &Value, node: &Node) -> Outcome<Key> {
        key_of(value, MAX_KEY_DEPTH).ok_or_else(|| value.misfit(node, "a value that is known"))
    }
}

fn key_of(value: &Value, levels_left: usize) -> Option<Key> {
    let of_part = |part: &Value| key_of(part, levels_left.checked_sub(1)?);
    Some(match value.bare() {
        Value::Nil | Value::Bool(false) | Value::Int(0) => Key::Zero,
        Value::Bool(true) => Key::True,
        Value::Int(number) => Key::Int(*number),
        Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e30 => {
            return key_of(&Value::Int(*number as i128), levels_left);
        }
        Value::Float(number) => Key::Float(number.to_bits()),
        Value::Text(text) if text.is_empty() => Key::Zero,
        Value::Text(text) => Key::Text(text.clone()),
        Value::Pointer(place) | Value::Builder(place) => Key::Address(place.address()),
        Value::Array(items) => {
            let keys = items.iter().map(of_part).collect::<Option<Vec<Key>>>()?;
            if keys.iter().all(|key| *key == Key::Zero) { Key::Zero } else { Key::Array(keys) }
        }
        // A foreign type that looks like a struct here may be anything.
        Value::Struct(..) if matches!(value.own_type(), Some(Type::Foreign(..))) => return None,
        Value::Struct(fields, _) => {
            let mut keys = Vec::new();
            for (name, field) in fields.iter() {
                keys.push((name.clone(), of_part(field)?));
            }
            keys.retain(|(_, key)| *key != Key::Zero);
            keys.sort();
            if keys.is_empty() { Key::Zero } else { Key::Struct(keys) }
        }
        _ => return None,
    })
}

impl Value {
    /// Go's `==`. `None` if that is not known.
    pub(super) fn equals(&self, other: &Value) -> Option<bool> {
        match (self, other) {
            (Value::Nil, value) | (value, Value::Nil) => return value.is_nil(),
            _ => {}
        }

        let is_equal = key_of(self, MAX_KEY_DEPTH)? == key_of(other, MAX_KEY_DEPTH)?;
        // Only values in interfaces can differ in type.
        let differ_in_type = match (self.own_type(), other.own_type()) {
            (Some(left @ Type::Named(_)), Some(right @ Type::Named(_))) => {
                left.is_same_as(right) == Some(false)
            }
            _ => !self.is_of_same_kind_as(other),
        };
        Some(is_equal && !differ_in_type)
    }

    fn is_of_same_kind_as(&self, other: &Value) -> bool {
        let is_number = |value: &Value| matches!(value.bare(), Value::Int(_) | Value::Float(_));
        std::mem::discriminant(self.bare()) == std::mem::discriminant(other.bare())
            || is_number(self) && is_number(other)
    }

    fn is_nil(&self) -> Option<bool> {
        match self.bare() {
            Value::Nil => Some(true),
            Value::Foreign(chain) if chain.makes_an_error() => Some(false),
            Value::Unknown(_) | Value::Foreign(_) => None,
            Value::Slice(slice) => slice.length().ok().map(|_| false),
            Value::Struct(fields, _) if fields.is_empty() => {
                let may_be_an_interface = matches!(self.own_type(), Some(Type::Foreign(..)));
                if may_be_an_interface { None } else { Some(false) }
            }
            _ => Some(false),
        }
    }

    /// Whether it is the zero value of its type, for certain.
    pub(crate) fn is_zero(&self) -> bool {
        key_of(self, MAX_KEY_DEPTH) == Some(Key::Zero)
    }

    /// Of two numbers or two strings.
    pub(super) fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self.bare(), other.bare()) {
            (Value::Text(left), Value::Text(right)) => Some(left.cmp(right)),
            (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
            _ => self.as_float()?.partial_cmp(&other.as_float()?),
        }
    }

    pub(super) fn as_float(&self) -> Option<f64> {
        match self.bare() {
            Value::Int(number) => Some(*number as f64),
            Value::Float(number) => Some(*number),
            _ => None,
        }
    }

    /// Whether one can stand for the other. Of two unknown values, either can.
    pub(super) fn is_same_as(&self, other: &Value) -> bool {
        match (self.bare(), other.bare()) {
            (Value::Unknown(_), Value::Unknown(_)) => true,
            (Value::Slice(left), Value::Slice(right)) => left.is_same_as(right),
            (Value::Map(left), Value::Map(right)) => Rc::ptr_eq(left, right),
            (Value::Function(left), Value::Function(right)) => Rc::ptr_eq(left, right),
            (Value::Foreign(left), Value::Foreign(right))
            | (Value::Descriptor(left), Value::Descriptor(right)) => Rc::ptr_eq(left, right),
            (Value::Struct(left, _), Value::Struct(right, _)) if Rc::ptr_eq(left, right) => true,
            (Value::Type(left), Value::Type(right)) => left.is_same_as(right) == Some(true),
            _ => self.equals(other) == Some(true),
        }
    }
}
