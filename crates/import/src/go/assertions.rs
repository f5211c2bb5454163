//! The types that values have when the program runs: assertions, and switches on types.

use std::rc::Rc;

use super::{Evaluator, Node, Outcome, Scope, Type, Value};

impl Value {
    /// A constant has the type that Go gives it by default.
    pub(super) fn dynamic_type(&self) -> Option<Type> {
        match self {
            Value::Typed(value_type, _) => Some(value_type.clone()),
            Value::Bool(_) => Some(Type::Basic("bool")),
            Value::Int(_) => Some(Type::Basic("int")),
            Value::Float(_) => Some(Type::Basic("float64")),
            Value::Text(_) => Some(Type::Basic("string")),
            Value::Pointer(place) => match place.read() {
                // It may lead back to itself.
                Value::Pointer(_) => None,
                pointee => Some(Type::Pointer(Rc::new(pointee.dynamic_type()?))),
            },
            _ => None,
        }
    }
}

impl Evaluator<'_> {
    /// `value, ok := operand.(T)`
    pub(super) fn checked_assertion(&mut self, node: &Node, scope: &Scope) -> Outcome<[Value; 2]> {
        let value = self.evaluate(node.require("operand")?, scope);
        let type_node = node.require("type")?;

        Ok(match self.has_type(&value, type_node, scope) {
            Ok(true) => [value, Value::Bool(true)],
            Ok(false) => {
                let asserted = self.declared_as(type_node, scope);
                [self.zero(&asserted, type_node).unwrap_or_else(Value::Unknown), Value::Bool(false)]
            }
            Err(why) => {
                // A builder is of no use but as itself, since any call on a nil one would panic.
                if matches!(value, Value::Builder(_)) {
                    return Ok([value, Value::Unknown(why)]);
                }
                self.escape(&value, &why);
                [Value::Unknown(why.clone()), Value::Unknown(why)]
            }
        })
    }

    /// `type_node` may also be `nil`.
    pub(super) fn has_type(
        &mut self,
        value: &Value,
        type_node: &Node,
        scope: &Scope,
    ) -> Outcome<bool> {
        if let Some(why) = value.why_unknown() {
            return Err(why);
        }
        if type_node.text() == "nil" || matches!(value, Value::Nil) {
            return Ok(type_node.text() == "nil" && matches!(value, Value::Nil));
        }

        let wanted = self.evaluate_type(type_node, scope)?;
        let not_known = || {
            type_node
                .unknown(format!("it is not known what has the type `{}`", type_node.excerpt()))
        };
        match self.underlying(&wanted)? {
            Type::Basic("any") => Ok(true),
            Type::Basic("error") => {
                self.has_method(value, "Error", type_node)?.ok_or_else(not_known)
            }
            Type::Literal(interface, scope) if interface.kind() == "interface_type" => {
                for element in interface.children() {
                    let has_it = if element.kind() == "method_elem" {
                        self.has_method(value, element.name(), element)?.ok_or_else(not_known)?
                    } else {
                        self.nested(element, |evaluator| {
                            evaluator.has_type(value, element, &scope)
                        })?
                    };
                    if !has_it {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => {
                let actual = value.dynamic_type().ok_or_else(not_known)?;
                match (actual.is_same_as(&wanted), &wanted) {
                    // It may be an interface.
                    (Some(false), Type::Foreign(..)) | (None, _) => Err(not_known()),
                    (Some(is_same), _) => Ok(is_same),
                }
            }
        }
    }

    /// `None` if the value may have methods that are not on disk.
    fn has_method(&mut self, value: &Value, name: &str, node: &Node) -> Outcome<Option<bool>> {
        if value.dynamic_type().is_none() {
            return Ok(None);
        }
        if let Some(method) = self.method(value, name, node)? {
            // Only a pointer has the methods that take one.
            let is_pointer = matches!(value.dynamic_type(), Some(Type::Pointer(_)));
            return Ok(Some(is_pointer || !method.has_pointer_receiver()));
        }

        let holder = self.new_place(value.plain_with_type());
        let is_all_known = self.embedded_fields(&holder, node)?.is_empty()
            && !matches!(value.type_of(), Some(Type::Foreign(..)));
        Ok(if is_all_known { Some(false) } else { None })
    }
}
