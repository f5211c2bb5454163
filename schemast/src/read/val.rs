//! The values of the interpreter, and arithmetic on them.

use super::{Entry, Holder};
use crate::syntax::Operator;
use crate::vocabulary::signature::Choice;
use crate::{Diagnostic, FieldType, Value};

#[derive(Clone)]
pub(super) enum Val<'a> {
    Data(Value),
    Variant(Choice, &'static str),
    Tuple(Vec<Val<'a>>),
    List(Vec<Val<'a>>),
    Entry(Box<Entry<'a>>),
    Opaque(Diagnostic),
}

impl<'a> Val<'a> {
    pub(super) fn size(&self) -> usize {
        match self {
            Val::Tuple(items) | Val::List(items) => 1 + items.iter().map(Val::size).sum::<usize>(),
            Val::Entry(entry) => 1 + entry.calls.len(),
            Val::Data(Value::Text(text)) => 1 + text.len() / 64,
            _ => 1,
        }
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            Val::Tuple(items) | Val::List(items) => {
                1 + items.iter().map(Val::depth).max().unwrap_or(0)
            }
            _ => 0,
        }
    }

    pub(super) fn held_by(mut self, holder: Holder<'a>) -> Self {
        if let Val::Entry(entry) = &mut self {
            entry.holder = Some(holder);
        }
        self
    }

    pub(super) fn spoil(&mut self, cause: &Diagnostic) {
        match self {
            Val::List(items) => items.push(Val::Opaque(cause.clone())),
            Val::Opaque(_) => {}
            other => *other = Val::Opaque(cause.clone()),
        }
    }

    /// The items of a list. Anything else gives one opaque item.
    pub(super) fn into_items(self, otherwise: impl FnOnce() -> Diagnostic) -> Vec<Val<'a>> {
        match self {
            Val::List(items) => items,
            Val::Opaque(_) => vec![self],
            _ => vec![Val::Opaque(otherwise())],
        }
    }
}

pub(super) fn int_range(rust_type: &str) -> Option<std::ops::RangeInclusive<i128>> {
    let (sign, width) = rust_type.split_at_checked(1)?;
    let name = format!(
        "{}{}",
        [("i", "int"), ("u", "uint")].iter().find(|(s, _)| *s == sign)?.1,
        width.replace("size", "64")
    );
    FieldType::from_name(&name).filter(|_| !width.is_empty())?.int_range()
}

pub(super) fn arithmetic<'a>(left: Value, operator: Operator, right: Value) -> Option<Val<'a>> {
    let float = |value: &Value| match *value {
        Value::Float(number) => Some(number),
        Value::Int(0) => Some(0.0),
        _ => None,
    };
    if let (Value::Int(a), Value::Int(b)) = (&left, &right) {
        let result = match operator {
            Operator::Add => a.checked_add(*b),
            Operator::Subtract => a.checked_sub(*b),
            Operator::Multiply => a.checked_mul(*b),
            Operator::Divide => a.checked_div(*b),
            Operator::ShiftLeft => a.checked_mul(2_i128.checked_pow(u32::try_from(*b).ok()?)?),
        };
        return result.map(|number| Val::Data(number.into()));
    }
    let (a, b) = (float(&left)?, float(&right)?);
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::ShiftLeft => return None,
    };
    result.is_finite().then(|| Val::Data(result.into()))
}
