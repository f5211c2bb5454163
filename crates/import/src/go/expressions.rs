//! Evaluating an expression by its kind, and indexes and slices.

use std::rc::Rc;

use super::literals::{number, rune, unquoted};
use super::value::position_in_map;
use super::{Evaluator, MAX_LENGTH, Node, Outcome, Scope, Type, Value};

impl Evaluator {
    /// For a value that may never be needed: a failure is kept as a value.
    pub(super) fn evaluate_leniently(&mut self, node: &Node, scope: &Scope) -> Value {
        self.evaluate(node, scope).unwrap_or_else(Value::Unknown)
    }

    pub(super) fn evaluate(&mut self, node: &Node, scope: &Scope) -> Outcome {
        match self.nested(node, |evaluator| evaluator.expression(node, scope))? {
            Value::Unknown(unknown) => Err(unknown),
            Value::Text(text) if text.len() > MAX_LENGTH => {
                Err(node.unknown("this string is past the limit"))
            }
            value => Ok(value),
        }
    }

    /// Types are expressions too.
    fn expression(&mut self, node: &Node, scope: &Scope) -> Outcome {
        match node.kind() {
            "nil" => Ok(Value::Nil),
            "true" => Ok(Value::Bool(true)),
            "false" => Ok(Value::Bool(false)),
            "int_literal" | "float_literal" => number(node).ok_or_else(|| node.unsupported()),
            "interpreted_string_literal" | "raw_string_literal" => {
                unquoted(node.text()).map(Value::of_text).ok_or_else(|| node.unsupported())
            }
            "rune_literal" => Ok(rune(node.text())),
            "func_literal" => Ok(Value::of_function(node, scope.clone())),
            "composite_literal" => {
                let literal_type = self.evaluate_type(node.require("type")?, scope)?;
                self.composite(&literal_type, node.require("body")?, node, scope)
            }

            "slice_type" | "array_type" | "implicit_length_array_type" => {
                let element = self.evaluate_type(node.require("element")?, scope)?;
                Ok(Value::Type(Type::Slice(Rc::new(element))))
            }
            "map_type" => {
                let element = self.evaluate_type(node.require("value")?, scope)?;
                Ok(Value::Type(Type::Map(Rc::new(element))))
            }
            "pointer_type" => {
                let pointee = self.evaluate_type(node.first_child()?, scope)?;
                Ok(Value::Type(Type::Pointer(Rc::new(pointee))))
            }
            "struct_type" | "interface_type" | "function_type" | "channel_type" => {
                Ok(Value::Type(Type::Literal(node.clone(), scope.clone())))
            }

            "identifier" | "type_identifier" | "package_identifier" | "iota" => {
                Ok(self.variable(node, scope)?.borrow().clone())
            }
            "parenthesized_expression"
            | "parenthesized_type"
            | "type_elem"
            | "type_assertion_expression" => self.evaluate(node.first_child()?, scope),
            "selector_expression" | "qualified_type" => {
                let operand = self.evaluate(node.first_child()?, scope)?;
                let name = node.get("field").map_or_else(|| node.require("name"), Ok)?;
                self.select(&operand, name, node)
            }
            "call_expression" | "type_conversion_expression" => self.call(node, scope),
            "generic_type" | "type_instantiation_expression" | "index_expression" => {
                self.index(node, scope)
            }
            "slice_expression" => self.slice(node, scope),
            "unary_expression" => self.unary(node, scope),
            "binary_expression" => self.binary(node, scope),

            _ => Err(node.unsupported()),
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
            [only] if count > 1 => self.several_values(only, count, scope),
            _ => self.evaluate_each(nodes, scope),
        }
    }

    pub(super) fn evaluate_each(&mut self, nodes: &[Node], scope: &Scope) -> Vec<Value> {
        nodes.iter().map(|node| self.evaluate_leniently(node, scope)).collect()
    }

    fn several_values(&mut self, node: &Node, count: usize, scope: &Scope) -> Vec<Value> {
        // `value, ok := items[key]`
        if node.kind() == "index_expression"
            && let [map, key] = node.children()
        {
            let map = self.evaluate_leniently(map, scope).plain();
            let key = self.evaluate_leniently(key, scope);
            if let Value::Map(pairs) = map
                && let Ok(position) = position_in_map(&pairs.borrow(), &key, node)
            {
                return vec![self.evaluate_leniently(node, scope), Value::Bool(position.is_some())];
            }
        }

        match self.evaluate_leniently(node, scope) {
            Value::Tuple(values) if values.len() == count => values,
            other => vec![Value::Unknown(other.misfit(node, "more than one value")); count],
        }
    }

    /// `operand[arguments]`: an item of a slice or a map, or an instance of something generic.
    fn index(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let operand = self.evaluate(node.first_child()?, scope)?;
        let argument_nodes =
            node.get("type_arguments").map_or(node.children_after_first(), Node::children);
        let arguments = self.evaluate_each(argument_nodes, scope);
        let key = arguments.first().ok_or_else(|| node.unsupported())?;

        let underlying = match operand.type_of() {
            Some(operand_type) => Some(self.underlying(&operand_type)?),
            None => None,
        };
        match (operand.plain(), underlying) {
            (Value::Type(Type::Named(generic)), _) => {
                Ok(Value::of_named_type(&generic.item, arguments, None))
            }
            (Value::Function(generic), _) => Ok(generic.instance(&arguments)),
            (Value::Foreign(_), _) if key.as_type().is_some() => Ok(operand),
            (Value::List(items), _) => {
                let position = key.int(node)? as usize;
                items.borrow().get(position).cloned().ok_or_else(|| node.unsupported())
            }
            (Value::Map(ref pairs), _)
                if let Some(position) = position_in_map(&pairs.borrow(), key, node)? =>
            {
                Ok(pairs.borrow()[position].1.clone())
            }
            (Value::Map(_) | Value::Nil, Some(Type::Map(element))) => self.zero(&element, node),
            _ => Err(operand.misfit(node, "a slice or a map")),
        }
    }

    fn slice(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let items = self.evaluate(node.require("operand")?, scope)?.items(node)?;
        let start = self.bound(node.get("start"), scope)?.unwrap_or(0);
        let end = self.bound(node.get("end"), scope)?.unwrap_or(items.len());

        let part = items.get(start..end).ok_or_else(|| node.unsupported())?;
        Ok(Value::of_items(part.to_vec()))
    }

    fn bound(&mut self, node: Option<&Node>, scope: &Scope) -> Outcome<Option<usize>> {
        let Some(node) = node else { return Ok(None) };
        Ok(Some(self.evaluate(node, scope)?.int(node)? as usize))
    }
}
