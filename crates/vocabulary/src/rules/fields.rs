//! Which modifiers suit which type of field, and whether they agree.

use schemast_base::{Diagnostic, codes};

use super::values::{self, Shape};
use super::{Fault, Position, bounds, first_repeat, name_fault};
use crate::chain::{Arg, Call, Chain};
use crate::signature::Method;
use crate::{FieldType, Validator, Value};

pub(super) fn check(chain: &Chain, faults: &mut Vec<Fault>) {
    let Some(field_type) = chain.field_type() else { return };
    if let Some(fault) = name_fault(chain.name()) {
        faults.push(Position::of_name(chain).fault(fault));
    }

    check_modifiers(chain, field_type, faults);

    if chain.has_known_enum_values() {
        check_enum_values(chain, faults);
    }
    if field_type == FieldType::Other && !chain.has(Method::SchemaType) {
        let fault =
            Diagnostic::error(codes::BAD_MODIFIER, "a field of type `other` needs a `schema_type`")
                .with_help("name its column type on each database that you use, as `schema_type=postgres,inet` does");
        faults.push(Position::Head.fault(fault));
    }
}

/// Each modifier by itself, then the bounds, then the default. A fault in one step would only echo
/// in the next, so that is left out.
fn check_modifiers(chain: &Chain, field_type: FieldType, faults: &mut Vec<Fault>) {
    let earlier_faults = faults.len();
    for (call_index, call) in chain.effective_with_positions() {
        if let Some(fault) = call_fault(field_type, call) {
            faults.push(Position::Call(call_index).fault(fault));
        }
    }
    if faults.len() > earlier_faults {
        return;
    }

    if let Some(fault) = bounds::contradiction(chain) {
        faults.push(fault);
    } else if let Some(fault) = default_fault(chain, field_type) {
        faults.push(Position::of_last_call(chain, Method::Default).fault(fault));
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
    if suits { None } else { Some(types) }
}

fn call_fault(field_type: FieldType, call: &Call) -> Option<Diagnostic> {
    if let Some(types) = mismatch(call.method, Shape::of(field_type)) {
        let message =
            format!("`{}` does not apply to a field of type `{field_type}`", call.method.name());
        let fault = Diagnostic::error(codes::BAD_MODIFIER, message);
        return Some(fault.with_help(format!("it is for {types}")));
    }

    let is_unsigned = field_type.int_range().is_some_and(|range| *range.start() == 0);
    match call.method {
        Method::Min | Method::Max | Method::Range => {
            call.args.iter().filter_map(Arg::value).find_map(|bound| bound_fault(field_type, bound))
        }
        Method::Negative if is_unsigned => {
            Some(Diagnostic::error(codes::BAD_BOUND, format!("no `{field_type}` is negative")))
        }
        Method::Matches => regex_fault(call.argument()?.as_str()?),
        _ => None,
    }
}

fn bound_fault(field_type: FieldType, bound: &Value) -> Option<Diagnostic> {
    let wanted = values::misfit(field_type, bound)?;
    Some(Diagnostic::error(codes::BAD_BOUND, format!("the bound {bound} is not {wanted}")))
}

fn regex_fault(pattern: &str) -> Option<Diagnostic> {
    // The whole error would draw the pattern again, over several lines.
    let cause = match regex_syntax::parse(pattern).err()? {
        regex_syntax::Error::Parse(error) => error.kind().to_string(),
        regex_syntax::Error::Translate(error) => error.kind().to_string(),
        error => error.to_string(),
    };
    let fault =
        Diagnostic::error(codes::BAD_REGEX, format!("this is not a regular expression: {cause}"));
    Some(fault.with_help("patterns have the syntax of the `regex` crate"))
}

fn default_fault(chain: &Chain, field_type: FieldType) -> Option<Diagnostic> {
    let default = chain.get(Method::Default)?.argument()?.value()?;
    if let Some(wanted) = values::misfit(field_type, default) {
        return Some(bad_default(default, &format!("is not {wanted}")));
    }

    if field_type == FieldType::Enumeration {
        let text = default.as_str()?;
        let stored = chain.stored_enum_values();
        // With no values, they are unknown or have a fault of their own.
        if stored.is_empty() || stored.iter().any(|value| value == text) {
            return None;
        }
        return Some(bad_default(default, "is not one of the values").choosing(text, &stored));
    }

    for call in chain.effective() {
        if let Some(validator) = Validator::of(call)
            && values::breaks(field_type, default, validator)
        {
            return Some(bad_default(default, &format!("does not meet `{call}`")));
        }
    }
    None
}

fn bad_default(default: &Value, cause: &str) -> Diagnostic {
    Diagnostic::error(codes::BAD_DEFAULT, format!("the default {default} {cause}"))
}

fn check_enum_values(chain: &Chain, faults: &mut Vec<Fault>) {
    let (names, stored): (Vec<String>, Vec<String>) =
        chain.enum_values().into_iter().map(|value| (value.name, value.value)).unzip();

    let position = Position::HeadArgument(Chain::ENUM_VALUES_POSITION);
    if let Some(value) = first_repeat(&stored).or(first_repeat(&names)) {
        faults.push(position.fault(bad_enum(format!("`{value}` is in this enumeration twice"))));
    } else if stored.is_empty() {
        faults.push(position.fault(bad_enum("an enumeration needs a value")));
    }

    for (call_index, call) in chain.effective_with_positions() {
        if matches!(call.method, Method::ValueRenamedFrom | Method::ValueFormerNames)
            && let Some(renamed) = call.argument().and_then(Arg::as_str)
            && !stored.iter().any(|value| value == renamed)
        {
            let fault = bad_enum(format!("`{renamed}` is not one of the values"));
            faults.push(Position::Call(call_index).fault(fault.suggesting(renamed, &stored)));
        }
    }
}

fn bad_enum(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::BAD_ENUM, message)
}
