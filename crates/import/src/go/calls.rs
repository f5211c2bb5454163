//! What can be called, and call expressions.

use std::rc::Rc;

use super::builtins::is_builtin;
use super::loops::LoopBody;
use super::places::Access;
use super::{Evaluator, Node, Outcome, Place, Scope, Value};

pub(crate) enum Function {
    Code(Code),
    /// `T.Method`, which takes the receiver first. It has the name of the method.
    Unbound(Node),
    /// The descriptor of one of ent's builders, and the name of a method with its node.
    OfBuilder(Place, String, Node),
    LoopBody(Rc<LoopBody>),
}

/// A function, a closure, or a method with its receiver.
pub(crate) struct Code {
    pub(super) node: Node,
    pub(super) scope: Scope,
    pub(super) receiver: Option<Value>,
}

#[derive(Clone, Default)]
pub(super) struct Arguments {
    pub(super) values: Vec<Value>,
    /// The slice before `...`.
    pub(super) spread: Option<Value>,
}

impl Function {
    pub(super) fn of_code(node: &Node, scope: Scope) -> Value {
        Value::Function(Rc::new(Function::Code(Code { node: node.clone(), scope, receiver: None })))
    }

    pub(super) fn of_method(node: &Node, scope: Scope, receiver: Value) -> Value {
        let code = Code { node: node.clone(), scope, receiver: Some(receiver) };
        Value::Function(Rc::new(Function::Code(code)))
    }

    pub(super) fn node(&self) -> &Node {
        match self {
            Function::Code(Code { node, .. })
            | Function::Unbound(node)
            | Function::OfBuilder(_, _, node) => node,
            Function::LoopBody(body) => body.node(),
        }
    }
}

impl Value {
    fn code(&self) -> Option<&Code> {
        match self.bare() {
            Value::Function(function) if let Function::Code(code) = &**function => Some(code),
            _ => None,
        }
    }

    pub(super) fn has_pointer_receiver(&self) -> bool {
        self.code().is_some_and(|code| matches!(code.receiver, Some(Value::Pointer(_))))
    }

    /// The name of a function in its declaration.
    pub(crate) fn declaration(&self) -> Option<&Node> {
        let declaration = &self.code()?.node;
        Some(declaration.get("name").unwrap_or(declaration))
    }
}

impl Arguments {
    pub(super) fn of(values: Vec<Value>) -> Arguments {
        Arguments { values, spread: None }
    }

    /// With the items of the spread slice. If it may have more, one unknown value stands for those.
    pub(super) fn flattened(&self, node: &Node) -> Vec<Value> {
        let mut values = self.values.clone();
        if let Some(spread) = &self.spread {
            let (items, doubt) = spread.known_items(node);
            values.extend(items);
            values.extend(doubt.map(Value::Unknown));
        }
        values
    }

    /// With the spread slice itself.
    pub(super) fn all(&self) -> Vec<Value> {
        self.values.iter().chain(&self.spread).cloned().collect()
    }
}

impl Evaluator<'_> {
    /// A call expression, or a conversion.
    pub(super) fn call(&mut self, node: &Node, scope: &Scope) -> Outcome {
        let callee = node.first_child()?;
        if self.names_builtin(callee, scope) {
            let arguments = self.arguments(node, scope);
            return self.call_builtin(callee.text(), &arguments, node);
        }

        let function = self.callee(node, scope)?;
        let arguments = self.arguments(node, scope);
        Ok(self.apply(&function, arguments, node))
    }

    pub(super) fn names_builtin(&self, callee: &Node, scope: &Scope) -> bool {
        let name = callee.text();
        if !is_builtin(name) || scope.find(name).is_some() {
            return false;
        }
        let package = self.packages.get(&scope.file.package).ok().flatten();
        package.is_none_or(|package| !package.items.contains_key(name))
    }

    pub(super) fn callee(&mut self, call: &Node, scope: &Scope) -> Outcome {
        let callee = call.first_child()?;
        let function = if callee.kind() == "selector_expression" {
            let holder = self.locate(callee.first_child()?, scope, Access::Read);
            self.select(&holder, callee, Access::Read).map(|place| place.read()).unwrap_or_else(
                |why| {
                    // A method that is not known may change its receiver.
                    self.escape(&Value::Pointer(holder.through_pointer()), &why);
                    Value::Unknown(why)
                },
            )
        } else {
            self.evaluate(callee, scope)
        };

        // The grammar also takes `functions[i](..)` for a call with type arguments.
        let Some(type_arguments) = call.get("type_arguments") else { return Ok(function) };
        let keys = self.evaluate_each(type_arguments.children(), scope);
        let holder = self.new_place(function);
        Ok(self
            .index(&holder, &keys, Access::Read, call)
            .map_or_else(Value::Unknown, |place| place.read()))
    }

    pub(super) fn arguments(&mut self, call: &Node, scope: &Scope) -> Arguments {
        let mut arguments = Arguments::default();
        for node in call.argument_nodes() {
            match (node.kind(), node.children()) {
                ("variadic_argument", [slice]) => {
                    let spread = self.evaluate(slice, scope);
                    if let Value::Slice(slice) = spread.bare() {
                        self.budget.burn(slice.known_length());
                    }
                    arguments.spread = Some(spread);
                }
                _ => match self.evaluate(node, scope) {
                    Value::Tuple(values) => arguments.values.extend(values),
                    value => arguments.values.push(value),
                },
            }
        }
        arguments
    }

    /// Calls a function, or converts to a type. If that fails, the arguments are in doubt.
    pub(super) fn apply(&mut self, callee: &Value, arguments: Arguments, node: &Node) -> Value {
        let result = self.nested(node, |evaluator| match (callee.bare(), &arguments.values[..]) {
            (Value::Function(function), _) => evaluator.call_function(function, &arguments, node),
            (Value::Foreign(function), _) => Ok(evaluator
                .call_foreign(function, &arguments, node)
                .unwrap_or_else(Value::Unknown)),
            (Value::Type(target), [value]) => evaluator.convert(target, value, node),
            _ => Err(callee.misfit(node, "a function")),
        });
        result.unwrap_or_else(|why| {
            self.escape_all(&arguments.all(), &why);
            Value::Unknown(why)
        })
    }

    fn call_function(
        &mut self,
        function: &Function,
        arguments: &Arguments,
        node: &Node,
    ) -> Outcome {
        match function {
            Function::Code(code) if let Some(name) = self.name_of_protobuf_enum(code, node) => name,
            Function::Code(code) => self.call_code(code, arguments, node),
            Function::OfBuilder(descriptor, method, name_node) => {
                self.call_builder(descriptor, method, name_node, arguments, node)
            }
            Function::LoopBody(body) => Ok(self.yield_to(body, arguments, node)),
            Function::Unbound(name) => {
                let (receiver, rest) =
                    arguments.values.split_first().ok_or_else(|| node.unsupported())?;
                let method =
                    self.method(receiver, name.text(), name)?.ok_or_else(|| name.unsupported())?;
                let rest = Arguments { values: rest.to_vec(), spread: arguments.spread.clone() };
                Ok(self.apply(&method, rest, node))
            }
        }
    }
}
