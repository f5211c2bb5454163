//! Declaring local variables, constants and types, and assigning.

use std::rc::Rc;

use super::maps::Map;
use super::places::Access;
use super::{Evaluator, Node, Outcome, Place, Scope, Type, Value};

/// The left side of an assignment.
enum Target {
    Blank,
    Place(Place),
    /// The map with and without its type, and the key.
    Entry(Value, Rc<Map>, Value),
}

impl Evaluator<'_> {
    /// A `var`, `const` or `type` in a function.
    pub(super) fn declare(&mut self, declaration: &Node, scope: &mut Scope) {
        // A constant without a value repeats the last spec that has one.
        let mut defining = declaration;
        for (iota, spec) in declaration.specs().into_iter().enumerate() {
            if spec.get("value").is_some() {
                defining = spec;
            }
            let values = match spec.kind() {
                "var_spec" => self.initial_values(spec, scope),
                "const_spec" => self.constant_values(defining, iota, scope),
                _ => vec![
                    self.type_declared_by(spec, scope).map_or_else(Value::Unknown, Value::Type),
                ],
            };
            for (name, value) in spec.all("name").zip(values) {
                self.bind(scope, name.text(), value);
            }
        }
    }

    pub(super) fn constant_values(
        &mut self,
        spec: &Node,
        iota: usize,
        outer: &Scope,
    ) -> Vec<Value> {
        let mut scope = outer.inner();
        self.bind(&mut scope, "iota", Value::of_count(iota));
        self.initial_values(spec, &scope)
    }

    /// Those of the names of a `var` or `const` spec.
    pub(super) fn initial_values(&mut self, spec: &Node, scope: &Scope) -> Vec<Value> {
        let count = spec.all("name").count();
        if let Err(why) = spec.expect_valid() {
            return vec![Value::Unknown(why); count];
        }

        let declared = spec.get("type").map(|node| self.declared_as(node, scope));
        let expressions = spec.list("value");
        if expressions.is_empty() {
            let zero = self.zero(&declared.unwrap_or(Type::Unresolved), spec);
            return vec![zero.unwrap_or_else(Value::Unknown); count];
        }

        let mut values = Vec::new();
        for value in self.evaluate_list(expressions, count, scope) {
            values.push(match &declared {
                Some(declared) => self.assigned(value, declared),
                None if spec.kind() == "var_spec" => self.with_default_type(value),
                None => value,
            });
        }
        values
    }

    /// A variable that is declared with a number is an `int` or a `float64`.
    fn with_default_type(&mut self, value: Value) -> Value {
        match value {
            Value::Int(_) => self.assigned(value, &Type::Basic("int")),
            Value::Float(_) => self.assigned(value, &Type::Basic("float64")),
            _ => value,
        }
    }

    /// `:=`, which assigns to the names that the block already has.
    pub(super) fn short_declaration(&mut self, node: &Node, scope: &mut Scope) {
        let names = node.list("left");
        let values = self.evaluate_list(node.list("right"), names.len(), scope);
        for (name, value) in names.iter().zip(values) {
            if scope.block_declares(name.text()) {
                self.assign_to(name, value, scope);
            } else {
                let value = self.with_default_type(value);
                self.bind(scope, name.text(), value);
            }
        }
    }

    /// With `=`, or an operator such as `+=`.
    pub(super) fn assignment(&mut self, node: &Node, scope: &Scope) -> Outcome<()> {
        let target_nodes = node.list("left");
        let operator = node.require("operator")?.text();
        if operator != "=" {
            let operand = self.evaluate(node.require("right")?.first_child()?, scope);
            let target = node.require("left")?.first_child()?;
            self.update(target, operator.trim_end_matches('='), &operand, scope);
            return Ok(());
        }

        // All operands are evaluated before anything is assigned. A call on the right may change what the
        // left side means, and the compiler makes that call first.
        let values = self.evaluate_list(node.list("right"), target_nodes.len(), scope);
        let targets: Vec<Target> =
            target_nodes.iter().map(|node| self.target(node, scope)).collect();
        for ((target, node), value) in targets.into_iter().zip(target_nodes).zip(values) {
            self.assign(target, value, node);
        }
        Ok(())
    }

    pub(super) fn assign_to(&mut self, node: &Node, value: Value, scope: &Scope) {
        let target = self.target(node, scope);
        self.assign(target, value, node);
    }

    /// `node = node OPERATOR operand`
    pub(super) fn update(&mut self, node: &Node, operator: &str, operand: &Value, scope: &Scope) {
        let target = self.target(node, scope);
        let current = match &target {
            Target::Blank => return,
            Target::Place(place) => Ok(place.read()),
            Target::Entry(map, _, key) => self.look_up(map, key, node).map(|(value, _)| value),
        };
        let result = current.and_then(|current| {
            self.spend_on(&current, node)?;
            self.operate(&current, operator, operand, node)
        });
        self.assign(target, result.unwrap_or_else(Value::Unknown), node);
    }

    fn target(&mut self, node: &Node, scope: &Scope) -> Target {
        if node.text() == "_" {
            return Target::Blank;
        }
        let ("index_expression", [operand, key]) = (node.kind(), node.children()) else {
            return Target::Place(self.locate(node, scope, Access::Write));
        };

        let holder = self.locate(operand, scope, Access::Write);
        let key = self.evaluate(key, scope);
        let container = holder.read();
        if let Value::Map(map) = container.bare() {
            return Target::Entry(container.clone(), map.clone(), key);
        }
        let place = self.index(&holder, &[key], Access::Write, node);
        Target::Place(place.unwrap_or_else(|why| self.lost_place(why)))
    }

    fn assign(&mut self, target: Target, value: Value, node: &Node) {
        match target {
            Target::Blank => {}
            Target::Place(place) => {
                // The declared type is not kept, but the old value has it.
                let value = match place.read().own_type() {
                    Some(old_type) => self.assigned(value, old_type),
                    None => value,
                };
                self.store(&place, value, node);
            }
            Target::Entry(container, map, mut key) => {
                let mut value = value;
                if let Type::Map(key_type, value_type) = self.underlying_of(&container) {
                    key = self.assigned(key, &key_type);
                    value = self.assigned(value, &value_type);
                }
                self.insert(&map, key, value, node);
            }
        }
    }
}
