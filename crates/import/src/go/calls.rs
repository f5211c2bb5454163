//! Calls of functions, on disk and foreign.

use super::builtins::is_builtin;
use super::statements::Flow;
use super::value::Function;
use super::{Evaluator, Foreign, Node, Outcome, Scope, Type, Value, standard};

impl Function {
    /// The generic function with its type parameters bound.
    pub(super) fn instance(&self, type_arguments: &[Value]) -> Value {
        let mut scope = self.scope.clone();
        scope.bind_type_arguments(&self.node, type_arguments);
        Value::of_function(&self.node, scope)
    }
}

impl Evaluator {
    /// A call expression, or a conversion.
    pub(super) fn call(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let callee = node.first_child()?;
        let argument_nodes =
            node.get("arguments").map_or(node.children_after_first(), Node::children);

        // The receiver is evaluated once, since a builder is changed by each call on it.
        let method = callee.get("field");
        let mut receiver = None;
        if method.is_some() {
            receiver = Some(self.evaluate(callee.first_child()?, scope)?);
        }
        let arguments = self.arguments(argument_nodes, scope)?;
        if is_builtin(callee.text()) && scope.find(callee.text()).is_none() {
            return self.call_builtin(callee.text(), &arguments, node);
        }

        let mut function = match receiver.as_ref().zip(method) {
            Some((receiver, method)) => self.select(receiver, method, callee)?,
            None => self.evaluate(callee, scope)?,
        };
        if let Value::Function(generic) = &function
            && let Some(type_arguments) = node.get("type_arguments")
        {
            function = generic.instance(&self.evaluate_each(type_arguments.children(), scope));
        }

        match &function {
            Value::Foreign(chain) => {
                let chain = chain.borrow().clone();
                call_foreign(chain, receiver, arguments, argument_nodes, node)
            }
            _ => self.apply(&function, arguments, node),
        }
    }

    fn arguments(&mut self, nodes: &[Node], scope: &Scope) -> Outcome<Vec<Value>> {
        let mut arguments = Vec::new();
        for node in nodes {
            if node.kind() != "variadic_argument" {
                arguments.push(self.evaluate_leniently(node, scope));
                continue;
            }
            match self.evaluate(node.first_child()?, scope).and_then(|list| list.items(node)) {
                Ok(items) => arguments.extend(items),
                Err(unknown) => arguments.push(Value::Unknown(unknown)),
            }
        }
        Ok(arguments)
    }

    /// Calls a function that is on disk, or converts to a type.
    pub(crate) fn apply(&mut self, callee: &Value, arguments: Vec<Value>, place: &Node) -> Outcome {
        let function = match (callee.plain(), &arguments[..]) {
            (Value::Function(function), _) => function,
            (Value::Type(target), [value]) => return self.convert(&target, value, place),
            _ => return Err(callee.misfit(place, "a function")),
        };
        let declaration = &function.node;

        let mut scope = function.scope.clone();
        // Types are not inferred.
        for name in declaration.type_parameters() {
            if scope.find(name.text()).is_none() {
                scope.bind(name.text(), Value::Type(Type::Basic("any".to_owned())));
            }
        }
        self.bind_parameters(declaration, arguments, &mut scope, place)?;
        let named_results = self.bind_named_results(declaration, &mut scope)?;

        let mut results = match self.block(declaration.require("body")?.children(), &scope)? {
            Flow::Return(values) if !values.is_empty() => values,
            _ => self.evaluate_each(&named_results, &scope),
        };
        Ok(if results.len() == 1 { results.remove(0) } else { Value::Tuple(results) })
    }

    fn bind_parameters(
        &mut self,
        declaration: &Node,
        arguments: Vec<Value>,
        scope: &mut Scope,
        place: &Node,
    ) -> Outcome<()> {
        let mut arguments = arguments.into_iter();
        for parameter in declaration.list("parameters") {
            if parameter.kind() == "variadic_parameter_declaration" {
                scope.bind(parameter.name(), Value::of_items(arguments.by_ref().collect()));
                continue;
            }

            let declared = self.evaluate_type(parameter.require("type")?, scope).ok();
            let mut names: Vec<&str> = parameter.all("name").map(Node::text).collect();
            if names.is_empty() {
                names.push("_");
            }
            for name in names {
                let argument = arguments.next().ok_or_else(|| place.unsupported())?;
                scope.bind(name, argument.assigned_to(declared.as_ref()));
            }
        }
        Ok(())
    }

    /// Gives each its zero value, and returns their names.
    fn bind_named_results(&mut self, declaration: &Node, scope: &mut Scope) -> Outcome<Vec<Node>> {
        let mut names = Vec::new();
        for result in declaration.list("result") {
            if result.kind() != "parameter_declaration" {
                continue;
            }
            for name in result.all("name") {
                let declared = self.evaluate_type(result.require("type")?, scope);
                let zero = declared.and_then(|declared| self.zero(&declared, name));
                scope.bind(name.text(), zero.unwrap_or_else(Value::Unknown));
                names.push(name.clone());
            }
        }
        Ok(names)
    }
}

/// `chain` ends in the name that the expression `node` calls.
fn call_foreign(
    mut chain: Foreign,
    receiver: Option<Value>,
    arguments: Vec<Value>,
    argument_nodes: &[Node],
    node: &Node,
) -> Outcome {
    if let [function] = &chain.calls[..]
        && let Some(result) = standard::call(&chain.package, &function.name, &arguments, node)?
    {
        return Ok(result);
    }

    let Some(call) = chain.calls.last_mut().filter(|call| call.arguments.is_none()) else {
        return Err(node.unsupported());
    };
    call.arguments = Some(arguments);
    call.argument_nodes = argument_nodes.to_vec();
    chain.node = node.clone();

    match receiver {
        Some(Value::Foreign(builder)) if builder.borrow().is_of_ent() => {
            builder.replace(chain);
            Ok(Value::Foreign(builder))
        }
        _ => Ok(Value::of_foreign(chain)),
    }
}
