//! Unary and binary operators.

use super::conversions::wrapped;
use super::places::Access;
use super::statements::Flow;
use super::{Evaluator, Node, Outcome, Scope, Type, Value};

impl Evaluator<'_> {
    /// Any but `*`, which gives a place.
    pub(super) fn unary(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let operator = node.require("operator")?.text();
        let operand = node.require("operand")?;
        if operator == "&" {
            return Ok(Value::Pointer(self.locate(operand, scope, Access::Write)));
        }

        let value = self.evaluate(operand, scope);
        match (operator, value.bare()) {
            ("+", _) => Ok(value),
            ("-", _) => self.operate(&Value::Int(0), "-", &value, node),
            ("^", Value::Int(number)) => Ok(self.result_in(Value::Int(!number), value.own_type())),
            ("!", _) => Ok(Value::Bool(!value.flag(node)?)),
            _ => Err(value.why_unknown().unwrap_or_else(|| node.unsupported())),
        }
    }

    pub(super) fn binary(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let left = self.evaluate(node.require("left")?, scope);
        let right = node.require("right")?;
        match node.require("operator")?.text() {
            "&&" => self.unless_decided(&left, false, right, scope),
            "||" => self.unless_decided(&left, true, right, scope),
            operator => {
                let right = self.evaluate(right, scope);
                self.operate(&left, operator, &right, node)
            }
        }
    }

    /// `&&` or `||`: the right side is evaluated only if the left one is not `deciding`.
    fn unless_decided(
        &mut self,
        left: &Value,
        deciding: bool,
        right: &Node,
        scope: &Scope,
    ) -> Outcome {
        let why = match left.flag(right) {
            Ok(flag) if flag == deciding => return Ok(Value::Bool(deciding)),
            Ok(_) => return Ok(self.evaluate(right, scope)),
            Err(why) => why,
        };

        let mut is_decided = false;
        self.perhaps(&why, |evaluator| {
            is_decided =
                evaluator.evaluate(right, scope).flag(right).is_ok_and(|flag| flag == deciding);
            Flow::Next
        });
        if is_decided { Ok(Value::Bool(deciding)) } else { Err(why) }
    }

    pub(super) fn operate(
        &mut self,
        left: &Value,
        operator: &str,
        right: &Value,
        node: &Node,
    ) -> Outcome {
        let result = match operator {
            "==" | "!=" => {
                self.spend_on(left, node)?;
                self.spend_on(right, node)?;
                left.equals(right).map(|is_equal| Value::Bool(is_equal == (operator == "==")))
            }
            "<" => left.compare(right).map(|order| Value::Bool(order.is_lt())),
            "<=" => left.compare(right).map(|order| Value::Bool(order.is_le())),
            ">" => left.compare(right).map(|order| Value::Bool(order.is_gt())),
            ">=" => left.compare(right).map(|order| Value::Bool(order.is_ge())),
            "<<" | ">>" => {
                calculate(left, operator, right).map(|value| self.result_in(value, left.own_type()))
            }
            _ => self.arithmetic(left, operator, right),
        };

        result.ok_or_else(|| {
            let why = left.why_unknown().or_else(|| right.why_unknown());
            why.unwrap_or_else(|| self.blamed(node).unsupported())
        })
    }

    /// A constant takes the type of the other side.
    fn arithmetic(&mut self, left: &Value, operator: &str, right: &Value) -> Option<Value> {
        let Some(result_type) = left.own_type().or(right.own_type()) else {
            return calculate(left, operator, right);
        };
        let left = self.assigned(left.clone(), result_type);
        let right = self.assigned(right.clone(), result_type);
        Some(self.result_in(calculate(&left, operator, &right)?, Some(result_type)))
    }

    /// An integer that is too large for its type wraps around.
    fn result_in(&mut self, result: Value, result_type: Option<&Type>) -> Value {
        let Some(result_type) = result_type else { return result };
        match (&result, self.underlying(result_type)) {
            (Value::Int(number), Ok(Type::Basic(name)))
                if let Some(number) = wrapped(*number, name) =>
            {
                Value::Int(number).with_type(result_type)
            }
            _ => result.with_type(result_type),
        }
    }
}

fn calculate(left: &Value, operator: &str, right: &Value) -> Option<Value> {
    match (left.bare(), right.bare()) {
        (Value::Text(left), Value::Text(right)) if operator == "+" => {
            Some(Value::of_text(format!("{left}{right}")))
        }
        (Value::Int(left), Value::Int(right)) => {
            on_integers(*left, operator, *right).map(Value::Int)
        }
        _ => on_floats(left.as_float()?, operator, right.as_float()?).map(Value::Float),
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
