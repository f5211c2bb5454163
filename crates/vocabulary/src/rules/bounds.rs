//! Whether any value meets all the validators of a field.

use std::cmp::Ordering;

use schemast_base::{Diagnostic, codes};

use super::{Fault, Position};
use crate::chain::Chain;
use crate::{Validator, Value};

/// A lower or an upper bound that a call sets.
struct Bound {
    call_index: usize,
    measure: Measure,
    value: Value,
    /// Whether `value` itself is out of bounds.
    is_exclusive: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Measure {
    Number,
    Length,
}

impl Bound {
    fn number(call_index: usize, value: &Value) -> Bound {
        Bound { call_index, measure: Measure::Number, value: value.clone(), is_exclusive: false }
    }

    fn exclusive_zero(call_index: usize) -> Bound {
        Bound { is_exclusive: true, ..Bound::number(call_index, &Value::Int(0)) }
    }

    fn length(call_index: usize, length: u64) -> Bound {
        Bound { call_index, measure: Measure::Length, value: length.into(), is_exclusive: false }
    }
}

/// The first pair of validators that no value can meet.
pub(super) fn contradiction(chain: &Chain) -> Option<Fault> {
    let (lower_bounds, upper_bounds) = bounds(chain);
    for lower in &lower_bounds {
        if let Some(upper) = upper_bounds.iter().find(|upper| leave_nothing(lower, upper)) {
            return Some(fault(chain, lower, upper));
        }
    }
    None
}

/// The lower bounds and the upper ones.
fn bounds(chain: &Chain) -> (Vec<Bound>, Vec<Bound>) {
    let mut lower = Vec::new();
    let mut upper = Vec::new();
    for (call_index, call) in chain.effective_with_positions() {
        let Some(validator) = Validator::of(call) else { continue };
        match validator {
            Validator::Min(min) => lower.push(Bound::number(call_index, min)),
            Validator::Max(max) => upper.push(Bound::number(call_index, max)),
            Validator::Range(min, max) => {
                lower.push(Bound::number(call_index, min));
                upper.push(Bound::number(call_index, max));
            }
            Validator::Positive => lower.push(Bound::exclusive_zero(call_index)),
            Validator::NonNegative => lower.push(Bound::number(call_index, &Value::Int(0))),
            Validator::Negative => upper.push(Bound::exclusive_zero(call_index)),
            Validator::MinLen(min) => lower.push(Bound::length(call_index, min)),
            Validator::NotEmpty => lower.push(Bound::length(call_index, 1)),
            Validator::MaxLen(max) => upper.push(Bound::length(call_index, max)),
            Validator::Matches(_) | Validator::Custom(_) => {}
        }
    }
    (lower, upper)
}

fn leave_nothing(lower: &Bound, upper: &Bound) -> bool {
    if lower.measure != upper.measure {
        return false;
    }
    match lower.value.compare(&upper.value) {
        Some(Ordering::Greater) => true,
        Some(Ordering::Equal) => lower.is_exclusive || upper.is_exclusive,
        Some(Ordering::Less) | None => false,
    }
}

fn fault(chain: &Chain, lower: &Bound, upper: &Bound) -> Fault {
    let message = if lower.call_index == upper.call_index {
        format!("no value is in the range from {} to {}", lower.value, upper.value)
    } else {
        let lower_call = &chain.calls[lower.call_index];
        let upper_call = &chain.calls[upper.call_index];
        format!("no value meets both `{lower_call}` and `{upper_call}`")
    };
    let position = Position::Call(lower.call_index.min(upper.call_index));
    position.fault(Diagnostic::error(codes::BAD_BOUND, message))
}
