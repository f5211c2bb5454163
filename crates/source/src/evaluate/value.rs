//! The values of the interpreter, and arithmetic on them.

use std::ops::RangeInclusive;

use schemast_base::Diagnostic;

use super::{Builder, ListSlot};
use crate::syntax::Operator;

/// A plain value.
#[derive(Debug, Clone)]
pub enum Literal {
    /// `true` or `false`.
    Bool(bool),
    /// An integer of any type.
    Int(i128),
    /// A finite number.
    Float(f64),
    /// A `&str` or a `String`.
    Text(String),
}

/// What an expression gives.
#[derive(Clone)]
pub enum Evaluated<'a, B: Builder<'a>> {
    /// A plain value.
    Data(Literal),
    /// A variant of one of the library's enums.
    Variant(B::Variant),
    /// A tuple, which is empty for code that gives nothing.
    Tuple(Vec<Evaluated<'a, B>>),
    /// An array, a `Vec` or an iterator. An opaque item stands for any number of unknown ones.
    List(Vec<Evaluated<'a, B>>),
    /// What the library's builders make.
    Entry(Box<B>),
    /// Something that cannot be told, and why.
    Opaque(Diagnostic),
}

impl<'a, B: Builder<'a>> Evaluated<'a, B> {
    pub(super) fn unit() -> Self {
        Evaluated::Tuple(Vec::new())
    }

    /// About how many steps it takes to copy.
    pub(super) fn size(&self) -> usize {
        match self {
            Evaluated::Tuple(items) | Evaluated::List(items) => {
                1 + items.iter().map(Evaluated::size).sum::<usize>()
            }
            Evaluated::Entry(entry) => 1 + entry.call_count(),
            Evaluated::Data(Literal::Text(text)) => 1 + text.len() / 64,
            Evaluated::Data(_) | Evaluated::Variant(_) | Evaluated::Opaque(_) => 1,
        }
    }

    /// How deep its lists and tuples are nested.
    pub(super) fn depth(&self) -> usize {
        match self {
            Evaluated::Tuple(items) | Evaluated::List(items) => {
                1 + items.iter().map(Evaluated::depth).max().unwrap_or(0)
            }
            Evaluated::Data(_)
            | Evaluated::Variant(_)
            | Evaluated::Entry(_)
            | Evaluated::Opaque(_) => 0,
        }
    }

    /// Has an entry record what puts it into its list.
    pub(super) fn held_by(mut self, list_slot: ListSlot<'a>) -> Self {
        if let Evaluated::Entry(entry) = &mut self {
            entry.set_list_slot(list_slot);
        }
        self
    }

    /// Records that opaque code may have changed it. A list keeps the items that are known.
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

/// `value as target`, if that loses nothing that the interpreter would keep.
pub(super) fn cast(value: &Literal, target: &str) -> Option<Literal> {
    let Literal::Int(number) = *value else { return None };
    if target == "f64" {
        return Some(Literal::Float(number as f64));
    }
    int_range(target)?.contains(&number).then_some(Literal::Int(number))
}

/// `None` if the operands do not go together, or the result is out of range.
pub(super) fn arithmetic(left: &Literal, operator: Operator, right: &Literal) -> Option<Literal> {
    if let (Literal::Int(left), Literal::Int(right)) = (left, right) {
        return integer_arithmetic(*left, operator, *right).map(Literal::Int);
    }

    let left = as_float(left)?;
    let right = as_float(right)?;
    let result = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::ShiftLeft => return None,
    };
    result.is_finite().then_some(Literal::Float(result))
}

fn integer_arithmetic(left: i128, operator: Operator, right: i128) -> Option<i128> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => left.checked_div(right),
        Operator::ShiftLeft => left.checked_mul(2_i128.checked_pow(u32::try_from(right).ok()?)?),
    }
}

fn as_float(value: &Literal) -> Option<f64> {
    match *value {
        Literal::Float(number) => Some(number),
        // A negation is a subtraction from this.
        Literal::Int(0) => Some(0.0),
        Literal::Int(_) | Literal::Bool(_) | Literal::Text(_) => None,
    }
}
