//! The type arguments of generic functions and types.

use std::rc::Rc;

use super::calls::{Arguments, Code, Function};
use super::{Evaluator, Node, Scope, Type, Value};

/// The type parameters that are yet to be bound, each with what is known of it.
type Inferred<'n> = Vec<(&'n str, Option<Type>)>;

impl Evaluator<'_> {
    /// `generic[arguments]`. `None` if it is no generic function or type.
    pub(super) fn instance(&mut self, generic: &Value, arguments: &[Value]) -> Option<Value> {
        let types = arguments.iter().map(|argument| argument.as_type().unwrap_or(Type::Unresolved));
        match generic {
            Value::Type(Type::Named(named)) => {
                let mut instance = (**named).clone();
                instance.arguments = types.collect();
                Some(Value::Type(Type::Named(Rc::new(instance))))
            }
            Value::Function(function) if let Function::Code(code) = &**function => {
                let mut scope = code.scope.clone();
                for (name, argument) in code.node.type_parameters().zip(types) {
                    self.bind(&mut scope, name.text(), Value::Type(argument));
                }
                Some(Function::of_code(&code.node, scope))
            }
            Value::Foreign(_) if arguments.first()?.as_type().is_some() => Some(generic.clone()),
            _ => None,
        }
    }

    /// Binds the type parameters that the call does not give, from its arguments.
    pub(super) fn infer_types(&mut self, code: &Code, arguments: &Arguments, scope: &mut Scope) {
        let names = code.node.type_parameters().map(Node::text);
        let mut inferred: Inferred<'_> =
            names.filter(|name| scope.find(name).is_none()).map(|name| (name, None)).collect();
        if inferred.is_empty() {
            return;
        }

        let mut patterns = Vec::new();
        let mut values = arguments.values.iter();
        for parameter in code.node.list("parameters") {
            let Some(pattern) = parameter.get("type") else { continue };
            if parameter.kind() != "variadic_parameter_declaration" {
                let count = parameter.all("name").count().max(1);
                patterns.extend(values.by_ref().take(count).map(|value| (pattern, value)));
            } else if let Some(spread) = &arguments.spread {
                if let Type::Slice(item_type) = self.underlying_of(spread) {
                    self.unify(pattern, &item_type, &mut inferred);
                }
            } else {
                patterns.extend(values.by_ref().map(|value| (pattern, value)));
            }
        }

        // A slice tells the declared type of its items, and a lone value may be a constant or in an
        // interface.
        patterns.sort_by_key(|(_, value)| match value.bare() {
            Value::Slice(_) | Value::Map(_) | Value::Nil | Value::Function(_) => 0,
            _ if value.own_type().is_some() => 1,
            _ => 2,
        });
        for (pattern, value) in patterns {
            self.unify_with_value(pattern, value, &mut inferred);
            self.unify_constraints(&code.node, &mut inferred);
        }

        for (name, argument) in inferred {
            self.bind(scope, name, Value::Type(argument.unwrap_or(Type::Unresolved)));
        }
    }

    fn unify_with_value(&mut self, pattern: &Node, value: &Value, inferred: &mut Inferred<'_>) {
        if let Value::Function(function) = value.bare()
            && let Function::Code(code) = &**function
            && let Some((pattern, result)) = pattern.get("result").zip(code.node.get("result"))
            && result.kind() != "parameter_list"
        {
            let result_type = self.declared_as(result, &code.scope);
            self.unify(pattern, &result_type, inferred);
        } else if let Some(value_type) = value.dynamic_type() {
            self.unify(pattern, &value_type, inferred);
        }
    }

    /// `E` follows from `S` in `[S ~[]E, E any]`.
    fn unify_constraints(&mut self, function: &Node, inferred: &mut Inferred<'_>) {
        for declaration in function.list("type_parameters") {
            let known = inferred.iter().find(|(name, _)| *name == declaration.name());
            if let Some((_, Some(actual))) = known.cloned()
                && let Some(constraint) = declaration.get("type")
            {
                self.unify(constraint, &actual, inferred);
            }
        }
    }

    /// `pattern` is a type as it is written, in which the parameters may stand.
    fn unify(&mut self, pattern: &Node, actual: &Type, inferred: &mut Inferred<'_>) {
        self.budget.burn(1);
        if let Some((_, slot)) = inferred.iter_mut().find(|(name, _)| *name == pattern.text()) {
            if slot.is_none() && !matches!(actual, Type::Unresolved) {
                *slot = Some(actual.clone());
            }
            return;
        }

        let parts: Vec<(&Node, Type)> = match (pattern.kind(), pattern.children(), actual) {
            ("type_constraint" | "type_elem" | "negated_type", [inner], _) => {
                vec![(inner, actual.clone())]
            }
            ("generic_type", _, Type::Named(named)) => {
                pattern.list("type_arguments").iter().zip(named.arguments.clone()).collect()
            }
            (kind, children, _) => match (kind, children, self.underlying(actual)) {
                ("slice_type", [item], Ok(Type::Slice(inner)))
                | ("pointer_type", [item], Ok(Type::Pointer(inner))) => {
                    vec![(item, (*inner).clone())]
                }
                ("map_type", [key, value], Ok(Type::Map(key_type, value_type))) => {
                    vec![(key, (*key_type).clone()), (value, (*value_type).clone())]
                }
                _ => Vec::new(),
            },
        };
        for (pattern, actual) in parts {
            self.unify(pattern, &actual, inferred);
        }
    }
}
