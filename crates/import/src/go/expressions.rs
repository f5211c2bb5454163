//! Evaluating an expression by its kind, and slicing.
//!
//! All operands are evaluated even if one is not known, since each may change something.

use super::calls::Function;
use super::limits::{BYTES_PER_STEP, expect_length};
use super::literals::{number, rune, unquoted};
use super::places::Access;
use super::slices::Slice;
use super::{Evaluator, Node, Outcome, Place, Scope, Type, Value};

impl Evaluator<'_> {
    pub(super) fn evaluate(&mut self, node: &Node, scope: &Scope) -> Value {
        let outcome = self.nested(node, |evaluator| {
            let value = evaluator.expression(node, scope)?;
            if let Value::Text(text) = value.bare() {
                expect_length(text.len(), "string", node)?;
                evaluator.spend(text.len() / BYTES_PER_STEP, node)?;
            }
            Ok(value)
        });
        outcome.unwrap_or_else(Value::Unknown)
    }

    /// Types are expressions too.
    fn expression(&mut self, node: &Node, scope: &Scope) -> Outcome {
        if let Some(place) = self.place_of(node, scope, Access::Read) {
            return Ok(place?.read());
        }

        match node.kind() {
            "nil" => Ok(Value::Nil),
            "true" => Ok(Value::Bool(true)),
            "false" => Ok(Value::Bool(false)),
            "int_literal" | "float_literal" => number(node).ok_or_else(|| node.unsupported()),
            "interpreted_string_literal" | "raw_string_literal" => {
                unquoted(node.text()).map(Value::of_text).ok_or_else(|| node.unsupported())
            }
            "rune_literal" => rune(node.text()).ok_or_else(|| node.unsupported()),
            "func_literal" => Ok(Function::of_code(node, scope.clone())),
            "composite_literal" => self.composite_literal(node, scope),

            "slice_type"
            | "array_type"
            | "implicit_length_array_type"
            | "map_type"
            | "pointer_type"
            | "struct_type"
            | "interface_type"
            | "function_type"
            | "channel_type" => self.type_literal(node, scope).map(Value::Type),

            // One that failed would have made ent's generator panic.
            "type_assertion_expression" => Ok(self.evaluate(node.first_child()?, scope)),
            "call_expression" | "type_conversion_expression" => self.call(node, scope),
            "slice_expression" => self.slice(node, scope),
            "unary_expression" => self.unary(node, scope),
            "binary_expression" => self.binary(node, scope),

            _ => {
                self.give_up_on(node, scope, &node.unsupported());
                Err(node.unsupported())
            }
        }
    }

    /// The right side of an assignment to `count` names. One expression may give them all.
    pub(super) fn evaluate_list(
        &mut self,
        nodes: &[Node],
        count: usize,
        scope: &Scope,
    ) -> Vec<Value> {
        match nodes {
            [only] if count > 1 => self
                .several_values(only, count, scope)
                .unwrap_or_else(|why| vec![Value::Unknown(why); count]),
            _ => self.evaluate_each(nodes, scope),
        }
    }

    pub(super) fn evaluate_each(&mut self, nodes: &[Node], scope: &Scope) -> Vec<Value> {
        nodes.iter().map(|node| self.evaluate(node, scope)).collect()
    }

    fn several_values(&mut self, node: &Node, count: usize, scope: &Scope) -> Outcome<Vec<Value>> {
        match node.kind() {
            "index_expression" => self.checked_index(node, scope).map(Vec::from),
            "type_assertion_expression" => self.checked_assertion(node, scope).map(Vec::from),
            _ => match self.evaluate(node, scope) {
                Value::Tuple(values) if values.len() == count => Ok(values),
                other => Err(other.misfit(node, "more than one value")),
            },
        }
    }

    fn slice(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let holder = self.locate(node.require("operand")?, scope, Access::Read).through_pointer();
        let bounds = ["start", "end", "capacity"]
            .map(|role| node.get(role).map(|bound| self.evaluate(bound, scope)));

        self.part_of(&holder, bounds, node).inspect_err(|why| match holder.read().bare() {
            Value::Array(_) => self.escape(&Value::Pointer(holder.clone()), why),
            other => self.escape(other, why),
        })
    }

    fn part_of(&mut self, holder: &Place, bounds: [Option<Value>; 3], node: &Node) -> Outcome {
        let operand = holder.read();
        let [start, end, limit] =
            bounds.map(|bound| bound.map(|bound| bound.count(node)).transpose());
        let start = start?.unwrap_or(0);
        let end = end?;

        let mut slice_type = operand.own_type().cloned();
        let whole = match operand.bare() {
            Value::Text(text) => {
                let part = text.get(start..end.unwrap_or(text.len()));
                let part = part.ok_or_else(|| node.out_of_range())?;
                return Ok(Value::of_text(part).with_type_of(&operand));
            }
            Value::Nil if start == 0 && end.unwrap_or(0) == 0 => return Ok(operand),
            Value::Array(items) => {
                self.spend(items.len(), node)?;
                if let Type::Array(_, item_type) = self.underlying_of(&operand) {
                    slice_type = Some(Type::Slice(item_type));
                }
                let places = (0..items.len()).map(|position| holder.item(position));
                Slice::over(places.collect(), holder.born())
            }
            _ => self.as_slice(&operand, node),
        };

        let part =
            whole.part(start, end.unwrap_or(whole.known_length()), limit?, node)?.into_value();
        Ok(match slice_type {
            Some(slice_type) => part.with_type(&slice_type),
            None => part,
        })
    }
}
