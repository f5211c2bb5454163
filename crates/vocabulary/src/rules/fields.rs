//! Which modifiers suit which type of field, and whether they agree.

use std::cmp::Ordering;

use schemast_base::{Diagnostic, codes};

use super::values::{self, Shape};
use super::{Fault, Position, first_repeat, name_fault};
use crate::chain::{Call, Chain};
use crate::signature::{Head, Method};
use crate::{Field, FieldType, Validator, Value};

pub(super) fn check(chain: &Chain, faults: &mut Vec<Fault>) {
    let Head::Field(field_type) = chain.head else { return };
    faults.extend(name_fault(chain.name()).map(|fault| Position::HeadArgument(0).fault(fault)));
    let before = faults.len();
    for (at, call) in chain.effective_with_positions() {
        faults.extend(call_fault(field_type, call).map(|fault| Position::Call(at).fault(fault)));
    }
    if faults.len() == before {
        faults.extend(bounds_fault(chain));
    }
    if faults.len() == before {
        faults.extend(
            default_fault(chain).map(|fault| Position::of(chain, Method::Default).fault(fault)),
        );
    }
    if field_type == FieldType::Enumeration && chain.args[1].value().is_some() {
        check_values(chain, faults);
    }
    if field_type == FieldType::Other && !chain.has(Method::SchemaType) {
        let fault =
            Diagnostic::error(codes::BAD_MODIFIER, "a field of type `other` needs a `schema_type`");
        faults.push(
            Position::Head
                .fault(fault.with_help("name its column type on each database that you use")),
        );
    }
}

/// The types that `method` is for, unless `shape` is one of them.
fn mismatch(method: Method, shape: Shape) -> Option<&'static str> {
    let (suits, types) = match method {
        Method::Min
        | Method::Max
        | Method::Range
        | Method::Positive
        | Method::Negative
        | Method::NonNegative => {
            (matches!(shape, Shape::Integer | Shape::Fraction | Shape::Decimal), "numbers")
        }
        Method::MinLen | Method::MaxLen | Method::NotEmpty => (
            matches!(shape, Shape::Text | Shape::Bytes | Shape::List(_)),
            "strings, texts, bytes and lists",
        ),
        Method::Matches => (shape == Shape::Text, "strings and texts"),
        Method::DefaultNow | Method::UpdateDefaultNow => {
            (matches!(shape, Shape::Time | Shape::Date), "times and dates")
        }
        Method::DefaultUuid => (matches!(shape, Shape::Uuid | Shape::Text), "UUIDs and strings"),
        Method::ValueRenamedFrom | Method::ValueFormerNames => {
            (shape == Shape::Enumeration, "enumerations")
        }
        _ => return None,
    };
    (!suits).then_some(types)
}

fn call_fault(field_type: FieldType, call: &Call) -> Option<Diagnostic> {
    let name = call.method.name();
    if let Some(types) = mismatch(call.method, Shape::of(field_type)) {
        let fault = Diagnostic::error(
            codes::BAD_MODIFIER,
            format!("`{name}` does not apply to a field of type `{field_type}`"),
        );
        return Some(fault.with_help(format!("it is for {types}")));
    }
    match call.method {
        Method::Min | Method::Max | Method::Range => {
            let mut bounds = call.args.iter().filter_map(|arg| arg.value());
            let cause = bounds.find_map(|bound| {
                Some(format!("the bound {bound} is not {}", values::misfit(field_type, bound)?))
            })?;
            Some(Diagnostic::error(codes::BAD_BOUND, cause))
        }
        Method::Negative if field_type.int_range().is_some_and(|range| *range.start() == 0) => {
            Some(Diagnostic::error(codes::BAD_BOUND, format!("no `{field_type}` is negative")))
        }
        Method::Matches => {
            let cause = match regex_syntax::parse(call.str(0)?).err()? {
                regex_syntax::Error::Parse(error) => error.kind().to_string(),
                regex_syntax::Error::Translate(error) => error.kind().to_string(),
                error => error.to_string(),
            };
            let fault = Diagnostic::error(
                codes::BAD_REGEX,
                format!("this is not a regular expression: {cause}"),
            );
            Some(fault.with_help("patterns have the syntax of the `regex` crate"))
        }
        _ => None,
    }
}

/// A pair of validators that no value can meet.
fn bounds_fault(chain: &Chain) -> Option<Fault> {
    // Whether it bounds the length, the bound, and whether that itself is left out.
    type Bound = (bool, Value, bool);
    let number = |value: &Value| Some((false, value.clone(), false));
    let zero = |is_open| Some((false, Value::Int(0), is_open));
    let length = |length: u64| Some((true, length.into(), false));
    let bounds = |call| -> Option<(Option<Bound>, Option<Bound>)> {
        Some(match Validator::of(call)? {
            Validator::Min(min) => (number(min), None),
            Validator::Max(max) => (None, number(max)),
            Validator::Range(min, max) => (number(min), number(max)),
            Validator::Positive => (zero(true), None),
            Validator::NonNegative => (zero(false), None),
            Validator::Negative => (None, zero(true)),
            Validator::MinLen(min) => (length(min), None),
            Validator::NotEmpty => (length(1), None),
            Validator::MaxLen(max) => (None, length(max)),
            Validator::Matches(_) | Validator::Custom(_) => return None,
        })
    };
    let all: Vec<_> = chain
        .effective_with_positions()
        .filter_map(|(at, call)| Some((at, call, bounds(call)?)))
        .collect();
    let pairs = all.iter().flat_map(|low| all.iter().map(move |high| (low, high)));
    pairs.into_iter().find_map(|((low_at, low_call, (low, _)), (high_at, high_call, (_, high)))| {
        let ((is_length, low, low_is_open), (also_length, high, high_is_open)) =
            (low.as_ref()?, high.as_ref()?);
        let order = low.compare(high).filter(|_| is_length == also_length)?;
        let message = match low_at == high_at {
            true => format!("no value is in the range from {low} to {high}"),
            false => format!("no value meets both `{low_call}` and `{high_call}`"),
        };
        (order == Ordering::Greater || order == Ordering::Equal && (*low_is_open || *high_is_open))
            .then(|| {
                Position::Call(*low_at.min(high_at))
                    .fault(Diagnostic::error(codes::BAD_BOUND, message))
            })
    })
}

fn default_fault(chain: &Chain) -> Option<Diagnostic> {
    let default = chain.get(Method::Default)?.value(0)?;
    let field = Field(chain.clone());
    let fault = |cause: String| {
        Diagnostic::error(codes::BAD_DEFAULT, format!("the default {default} {cause}"))
    };
    if let Some(wanted) = values::misfit(field.field_type(), default) {
        return Some(fault(format!("is not {wanted}")));
    }
    if field.field_type() == FieldType::Enumeration {
        chain.args[1].value()?;
        let values: Vec<String> = field.values().into_iter().map(|value| value.value).collect();
        let text = default
            .as_str()
            .filter(|text| !values.is_empty() && !values.iter().any(|value| value == text))?;
        return Some(fault("is not one of the values".to_owned()).choosing(text, &values));
    }
    let breaks = |call: &&Call| {
        Validator::of(call).is_some_and(|rule| values::breaks(field.field_type(), default, rule))
    };
    Some(fault(format!("does not meet `{}`", chain.effective().find(breaks)?)))
}

fn check_values(chain: &Chain, faults: &mut Vec<Fault>) {
    let (names, values): (Vec<_>, Vec<_>) =
        Field(chain.clone()).values().into_iter().map(|value| (value.name, value.value)).unzip();
    let fault = |message: String| Diagnostic::error(codes::BAD_ENUM, message);
    let cause = match first_repeat(&values).or(first_repeat(&names)) {
        Some(value) => Some(format!("`{value}` is in this enumeration twice")),
        None => values.is_empty().then(|| "an enumeration needs a value".to_owned()),
    };
    faults.extend(cause.map(|cause| Position::HeadArgument(1).fault(fault(cause))));
    for (at, call) in chain.effective_with_positions().filter(|(_, call)| {
        matches!(call.method, Method::ValueRenamedFrom | Method::ValueFormerNames)
    }) {
        if let Some(value) =
            call.str(0).filter(|renamed| !values.iter().any(|value| value == renamed))
        {
            let fault =
                fault(format!("`{value}` is not one of the values")).suggesting(value, &values);
            faults.push(Position::Call(at).fault(fault));
        }
    }
}
