//! Types: what they are defined as, their fields, their zero values, and conversions.

use std::rc::Rc;

use super::packages::base_name;
use super::{Evaluator, Node, Outcome, Scope, Type, Value};

/// A field of a struct type. An embedded one is named for its type.
pub(super) struct StructField {
    pub(super) name: String,
    pub(super) type_node: Node,
    /// In which `type_node` is to be evaluated.
    pub(super) scope: Scope,
    pub(super) is_embedded: bool,
}

impl Evaluator {
    pub(super) fn evaluate_type(&mut self, node: &Node, scope: &Scope) -> Outcome<Type> {
        let value = self.evaluate(node, scope)?;
        value.as_type().ok_or_else(|| value.misfit(node, "a type"))
    }

    /// The type that it is defined as, in the end.
    pub(crate) fn underlying(&mut self, of_type: &Type) -> Outcome<Type> {
        let Type::Named(named) = of_type else { return Ok(of_type.clone()) };
        let mut scope = Scope::of(&named.item.file);
        scope.bind_type_arguments(named.node(), &named.arguments);

        self.nested(named.node(), |evaluator| {
            let definition = evaluator.evaluate_type(named.node().require("type")?, &scope)?;
            evaluator.underlying(&definition)
        })
    }

    /// A type that is no struct has none.
    pub(super) fn struct_fields(&mut self, of_type: &Type) -> Outcome<Vec<StructField>> {
        let Type::Literal(node, scope) = self.underlying(of_type)? else { return Ok(Vec::new()) };
        let declarations = node.children().iter().flat_map(Node::children);

        let mut fields = Vec::new();
        for declaration in declarations.filter(|node| node.kind() == "field_declaration") {
            let type_node = declaration.require("type")?;
            let mut names: Vec<&str> = declaration.all("name").map(Node::text).collect();
            let is_embedded = names.is_empty();
            if is_embedded {
                names.push(base_name(type_node.text()));
            }

            for name in names {
                fields.push(StructField {
                    name: name.to_owned(),
                    type_node: type_node.clone(),
                    scope: scope.clone(),
                    is_embedded,
                });
            }
        }
        Ok(fields)
    }

    pub(crate) fn zero(&mut self, of_type: &Type, place: &Node) -> Outcome {
        let plain = match self.underlying(of_type)? {
            Type::Basic(name) => match name.as_str() {
                "string" => Value::of_text(""),
                "bool" => Value::Bool(false),
                "float32" | "float64" => Value::Float(0.0),
                "any" | "error" => return Ok(Value::Nil),
                // The other basic types are integers.
                _ => Value::Int(0),
            },
            // An interface, a function or a channel.
            Type::Literal(node, _) if node.kind() != "struct_type" => return Ok(Value::Nil),
            Type::Literal(..) | Type::Foreign(..) => Value::Struct(Rc::default(), place.clone()),
            // A nil pointer has the methods of what it would point at.
            Type::Pointer(pointee) => return Ok(Value::Nil.with_type(&pointee)),
            Type::Slice(_) | Type::Map(_) | Type::Named(_) => Value::Nil,
        };
        Ok(plain.with_type(of_type))
    }

    /// `target(value)`
    pub(super) fn convert(&mut self, target: &Type, value: &Value, place: &Node) -> Outcome {
        let plain = match (self.underlying(target)?, value.plain()) {
            (Type::Pointer(pointee), plain) => return Ok(plain.with_type(&pointee)),
            // In an interface, a value keeps its own type.
            (Type::Literal(node, _), _) if node.kind() != "struct_type" => return Ok(value.clone()),
            (Type::Basic(name), Value::Int(number)) if name.starts_with("float") => {
                Value::Float(number as f64)
            }
            (Type::Basic(name), Value::Float(number)) if name.contains("int") => {
                Value::Int(number as i128)
            }
            (Type::Basic(name), Value::Int(_) | Value::List(_)) if name == "string" => {
                return Err(place.unsupported());
            }
            (_, plain) => plain,
        };
        Ok(plain.with_type(target))
    }
}
