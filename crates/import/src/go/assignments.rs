//! Declaring local variables, and assigning to variables, fields and items.

use std::rc::Rc;

use super::operators::operate;
use super::value::position_in_map;
use super::{Evaluator, Node, Outcome, Scope, Value};

impl Evaluator {
    /// A `var` or `const` in a function.
    pub(super) fn declare(&mut self, declaration: &Node, scope: &mut Scope) {
        for spec in declaration.specs() {
            for (position, name) in spec.all("name").enumerate() {
                let value = self.initial_value(spec, position, scope);
                scope.bind(name.text(), value.unwrap_or_else(Value::Unknown));
            }
        }
    }

    /// With `:=`, `=`, or an operator such as `+=`.
    pub(super) fn assignment(&mut self, node: &Node, scope: &mut Scope) -> Outcome<()> {
        let targets = node.list("left");
        let operator = node.get("operator").map_or(":=", Node::text);
        let values = self.evaluate_list(node.list("right"), targets.len(), scope);

        for (target, value) in targets.iter().zip(values) {
            match operator {
                ":=" => scope.bind(target.text(), value),
                "=" => self.assign(target, value, scope)?,
                _ => self.update(target, operator.trim_end_matches('='), &value, scope)?,
            }
        }
        Ok(())
    }

    /// `target = target OPERATOR operand`
    pub(super) fn update(
        &mut self,
        target: &Node,
        operator: &str,
        operand: &Value,
        scope: &Scope,
    ) -> Outcome<()> {
        let current = self.evaluate(target, scope)?;
        self.assign(target, operate(&current, operator, operand, target)?, scope)
    }

    fn assign(&mut self, target: &Node, value: Value, scope: &Scope) -> Outcome<()> {
        if target.kind() == "identifier" {
            if target.text() != "_" {
                self.variable(target, scope)?.replace(value);
            }
            return Ok(());
        }

        let container = self.evaluate(target.require("operand")?, scope)?;
        match (target.kind(), &container) {
            ("unary_expression", Value::Pointer(cell)) => {
                cell.replace(value);
                Ok(())
            }
            ("selector_expression", _) => self.assign_field(target, &container, value, scope),
            ("index_expression", _) => self.assign_item(target, &container, value, scope),
            _ => Err(target.unsupported()),
        }
    }

    /// A struct is a value, so a changed copy takes its place.
    fn assign_field(
        &mut self,
        target: &Node,
        container: &Value,
        value: Value,
        scope: &Scope,
    ) -> Outcome<()> {
        let Value::Struct(fields, literal) = container.plain() else {
            return Err(target.unsupported());
        };
        let struct_type = container.type_of().ok_or_else(|| target.unsupported())?;
        let name = target.require("field")?.text();

        let mut fields = fields.to_vec();
        fields.retain(|(field_name, _)| field_name != name);
        fields.push((name.to_owned(), value));
        let changed = Value::Struct(Rc::new(fields), literal).with_type(&struct_type);

        if let Value::Pointer(cell) = container {
            cell.replace(changed);
            return Ok(());
        }
        self.assign(target.require("operand")?, changed, scope)
    }

    fn assign_item(
        &mut self,
        target: &Node,
        container: &Value,
        value: Value,
        scope: &Scope,
    ) -> Outcome<()> {
        match container.plain() {
            Value::List(items) => {
                let position = self.evaluate(target.require("index")?, scope)?.int(target)?;
                let mut items = items.borrow_mut();
                *items.get_mut(position as usize).ok_or_else(|| target.unsupported())? = value;
            }
            Value::Map(pairs) => {
                let key = self.evaluate(target.require("index")?, scope)?;
                let position = position_in_map(&pairs.borrow(), &key, target)?;
                let mut pairs = pairs.borrow_mut();
                self.burn(pairs.len());
                match position {
                    Some(position) => pairs[position].1 = value,
                    None => pairs.push((key, value)),
                }
            }
            _ => return Err(target.unsupported()),
        }
        Ok(())
    }
}
