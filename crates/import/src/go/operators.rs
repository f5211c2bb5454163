//! Unary and binary operators.

use std::rc::Rc;

use super::{Evaluator, Node, Outcome, Scope, Type, Value};

impl Evaluator {
    pub(super) fn unary(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let operator = node.require("operator")?.text();
        let operand = node.require("operand")?;
        if operator == "&" && operand.kind() == "identifier" {
            return self.variable(operand, scope).map(Value::Pointer);
        }

        let value = self.evaluate(operand, scope)?;
        match operator {
            "&" => Ok(Value::pointer_to(value)),
            "*" => Ok(dereference(value)),
            "+" => Ok(value),
            "-" => operate(&Value::Int(0), "-", &value, node),
            "!" => Ok(Value::Bool(!value.flag(node)?)),
            _ => Err(node.unsupported()),
        }
    }

    pub(super) fn binary(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let left = self.evaluate(node.require("left")?, scope)?;
        let operator = node.require("operator")?.text();
        if matches!(
            (operator, left.plain()),
            ("&&", Value::Bool(false)) | ("||", Value::Bool(true))
        ) {
            return Ok(left);
        }

        let right = self.evaluate(node.require("right")?, scope)?;
        operate(&left, operator, &right, node)
    }
}

/// The grammar takes `*T` for an expression where it cannot tell that `T` is a type.
fn dereference(value: Value) -> Value {
    if let Value::Pointer(cell) = &value {
        return cell.borrow().clone();
    }
    match value.as_type() {
        Some(pointee) => Value::Type(Type::Pointer(Rc::new(pointee))),
        None => value,
    }
}

/// The left side of `&&` and `||` must not have decided the result.
pub(super) fn operate(left: &Value, operator: &str, right: &Value, place: &Node) -> Outcome {
    let result = match operator {
        "==" => left.equals(right).map(Value::Bool),
        "!=" => left.equals(right).map(|is_equal| Value::Bool(!is_equal)),
        "&&" | "||" => match (left.plain(), right.plain()) {
            (Value::Bool(_), Value::Bool(last)) => Some(Value::Bool(last)),
            _ => None,
        },
        "<" | "<=" | ">" | ">=" => compare(left, operator, right).map(Value::Bool),
        _ => {
            let result_type = left.type_of().or(right.type_of());
            calculate(left, operator, right).map(|value| value.assigned_to(result_type.as_ref()))
        }
    };

    result.ok_or_else(|| {
        left.why_unknown().or_else(|| right.why_unknown()).unwrap_or_else(|| place.unsupported())
    })
}

fn compare(left: &Value, operator: &str, right: &Value) -> Option<bool> {
    let left = as_float(left)?;
    let right = as_float(right)?;
    match operator {
        "<" => Some(left < right),
        "<=" => Some(left <= right),
        ">" => Some(left > right),
        ">=" => Some(left >= right),
        _ => None,
    }
}

fn calculate(left: &Value, operator: &str, right: &Value) -> Option<Value> {
    match (left.plain(), right.plain()) {
        (Value::Text(left), Value::Text(right)) if operator == "+" => {
            Some(Value::of_text(format!("{left}{right}")))
        }
        (Value::Int(left), Value::Int(right)) => on_integers(left, operator, right).map(Value::Int),
        _ => on_floats(as_float(left)?, operator, as_float(right)?).map(Value::Float),
    }
}

fn on_integers(left: i128, operator: &str, right: i128) -> Option<i128> {
    match operator {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        "%" => left.checked_rem(right),
        // `checked_shl` would drop the bits that overflow.
        "<<" => left.checked_mul(2_i128.checked_pow(u32::try_from(right).ok()?)?),
        ">>" => left.checked_shr(u32::try_from(right).ok()?),
        "|" => Some(left | right),
        "&" => Some(left & right),
        "^" => Some(left ^ right),
        "&^" => Some(left & !right),
        _ => None,
    }
}

fn on_floats(left: f64, operator: &str, right: f64) -> Option<f64> {
    match operator {
        "+" => Some(left + right),
        "-" => Some(left - right),
        "*" => Some(left * right),
        "/" => Some(left / right),
        _ => None,
    }
}

fn as_float(value: &Value) -> Option<f64> {
    match value.plain() {
        Value::Int(number) => Some(number as f64),
        Value::Float(number) => Some(number),
        _ => None,
    }
}
