//! The values of the interpreter, and arithmetic on them.

use std::ops::RangeInclusive;

use schemast_base::Diagnostic;

use super::{Builder, ListSlot};
use crate::syntax::Operator;

/// A plain value.
#[derive(Debug, Clone)]
pub enum Literal {
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(String),
}

#[derive(Clone)]
pub enum Evaluated<'a, B: Builder<'a>> {
    Data(Literal),
    Variant(B::Variant),
    Tuple(Vec<Evaluated<'a, B>>),
    List(Vec<Evaluated<'a, B>>),
    Entry(Box<B>),
    Opaque(Diagnostic),
}

impl<'a, B: Builder<'a>> Evaluated<'a, B> {
    pub(super) fn size(&self) -> usize {
        match self {
            Evaluated::Tuple(items) | Evaluated::List(items) => {
                1 + items.iter().map(Evaluated::size).sum::<usize>()
            }
            Evaluated::Entry(entry) => 1 + entry.call_count(),
            Evaluated::Data(Literal::Text(text)) => 1 + text.len() / 64,
            _ => 1,
        }
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            Evaluated::Tuple(items) | Evaluated::List(items) => {
                1 + items.iter().map(Evaluated::depth).max().unwrap_or(0)
            }
            _ => 0,
        }
    }

    pub(super) fn held_by(mut self, list_slot: ListSlot<'a>) -> Self {
        if let Evaluated::Entry(entry) = &mut self {
            entry.set_list_slot(list_slot);
        }
        self
    }

    pub(super) fn spoil(&mut self, cause: &Diagnostic) {
        match self {
            Evaluated::List(items) => items.push(Evaluated::Opaque(cause.clone())),
            Evaluated::Opaque(_) => {}
            other => *other = Evaluated::Opaque(cause.clone()),
        }
    }

    /// The items of a list. Anything else gives one opaque item.
    pub fn into_items(self, otherwise: impl FnOnce() -> Diagnostic) -> Vec<Evaluated<'a, B>> {
        match self {
            Evaluated::List(items) => items,
            Evaluated::Opaque(_) => vec![self],
            _ => vec![Evaluated::Opaque(otherwise())],
        }
    }
}

/// The least and the greatest value of one of Rust's integer types.
pub(super) fn int_range(rust_type: &str) -> Option<RangeInclusive<i128>> {
    Some(match rust_type {
        "i8" => i8::MIN.into()..=i8::MAX.into(),
        "i16" => i16::MIN.into()..=i16::MAX.into(),
        "i32" => i32::MIN.into()..=i32::MAX.into(),
        "i64" | "isize" => i64::MIN.into()..=i64::MAX.into(),
        "u8" => 0..=u8::MAX.into(),
        "u16" => 0..=u16::MAX.into(),
        "u32" => 0..=u32::MAX.into(),
        "u64" | "usize" => 0..=u64::MAX.into(),
        _ => return None,
    })
}

pub(super) fn arithmetic<'a, B: Builder<'a>>(
    left: Literal,
    operator: Operator,
    right: Literal,
) -> Option<Evaluated<'a, B>> {
    let float = |value: &Literal| match *value {
        Literal::Float(number) => Some(number),
        Literal::Int(0) => Some(0.0),
        _ => None,
    };
    if let (Literal::Int(a), Literal::Int(b)) = (&left, &right) {
        let result = match operator {
            Operator::Add => a.checked_add(*b),
            Operator::Subtract => a.checked_sub(*b),
            Operator::Multiply => a.checked_mul(*b),
            Operator::Divide => a.checked_div(*b),
            Operator::ShiftLeft => a.checked_mul(2_i128.checked_pow(u32::try_from(*b).ok()?)?),
        };
        return result.map(|number| Evaluated::Data(Literal::Int(number)));
    }
    let (a, b) = (float(&left)?, float(&right)?);
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::ShiftLeft => return None,
    };
    result.is_finite().then(|| Evaluated::Data(Literal::Float(result)))
}
