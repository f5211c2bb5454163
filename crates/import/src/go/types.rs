//! Types: what they are defined as, their fields and their zero values.

use std::rc::Rc;

use super::limits::expect_length;
use super::packages::{base_name, usual_name};
use super::{Evaluator, Node, Outcome, Scope, Value};

const BASIC_TYPES: [&str; 17] = [
    "any", "bool", "error", "float32", "float64", "int", "int8", "int16", "int32", "int64",
    "string", "uint", "uint8", "uint16", "uint32", "uint64", "uintptr",
];

/// How deep two types are compared.
const MAX_TYPE_DEPTH: usize = 6;

#[derive(Clone)]
pub(crate) enum Type {
    Basic(&'static str),
    Slice(Rc<Type>),
    /// The length is `None` for `[...]T`.
    Array(Option<usize>, Rc<Type>),
    Map(Rc<Type>, Rc<Type>),
    Pointer(Rc<Type>),
    Named(Rc<NamedType>),
    /// The import path of a package that is not on disk, and a name in it.
    Foreign(Rc<str>, Rc<str>),
    /// A struct, an interface, a function or a channel, as it is written.
    Literal(Node, Scope),
    /// One that could not be evaluated or inferred.
    Unresolved,
}

/// A type that a package on disk declares.
#[derive(Clone)]
pub(crate) struct NamedType {
    node: Node,
    pub(super) scope: Scope,
    /// Those of a generic type.
    pub(super) arguments: Vec<Type>,
    /// The alias that it was reached by.
    pub(crate) alias: Option<String>,
}

/// A field of a struct type. An embedded one is named for its type.
pub(super) struct StructField {
    pub(super) name: String,
    pub(super) type_node: Node,
    /// In which `type_node` is to be evaluated.
    pub(super) scope: Scope,
    pub(super) is_embedded: bool,
}

impl NamedType {
    pub(super) fn new(spec: &Node, scope: &Scope) -> NamedType {
        NamedType { node: spec.clone(), scope: scope.clone(), arguments: Vec::new(), alias: None }
    }

    pub(crate) fn name(&self) -> &str {
        self.node.name()
    }

    /// Its declaration.
    pub(crate) fn node(&self) -> &Node {
        &self.node
    }

    /// The name of its package.
    pub(crate) fn package(&self) -> &str {
        usual_name(&self.scope.file.package)
    }

    pub(crate) fn is_generic(&self) -> bool {
        !self.arguments.is_empty()
    }
}

impl Type {
    pub(super) fn basic(name: &str) -> Option<Type> {
        let name = match name {
            "byte" => "uint8",
            "rune" => "int32",
            other => other,
        };
        BASIC_TYPES.into_iter().find(|basic| *basic == name).map(Type::Basic)
    }

    /// Of an underlying type.
    pub(super) fn is_interface(&self) -> bool {
        match self {
            Type::Basic(name) => ["any", "error"].contains(name),
            Type::Literal(node, _) => node.kind() == "interface_type",
            _ => false,
        }
    }

    /// `None` if that is not known.
    pub(super) fn is_same_as(&self, other: &Type) -> Option<bool> {
        are_same(&[(self, other)], MAX_TYPE_DEPTH)
    }
}

fn are_same(pairs: &[(&Type, &Type)], levels_left: usize) -> Option<bool> {
    let inner = |pairs: &[(&Type, &Type)]| are_same(pairs, levels_left.checked_sub(1)?);
    for pair in pairs {
        let is_same = match pair {
            (Type::Unresolved, _) | (_, Type::Unresolved) => return None,
            (Type::Basic(left), Type::Basic(right)) => left == right,
            (Type::Slice(left), Type::Slice(right))
            | (Type::Pointer(left), Type::Pointer(right)) => inner(&[(left, right)])?,
            (Type::Array(left_length, left), Type::Array(right_length, right)) => {
                (*left_length)? == (*right_length)? && inner(&[(left, right)])?
            }
            (Type::Map(left_key, left), Type::Map(right_key, right)) => {
                inner(&[(left_key, right_key), (left, right)])?
            }
            (Type::Named(left), Type::Named(right)) => {
                let arguments: Vec<_> = left.arguments.iter().zip(&right.arguments).collect();
                left.node == right.node && inner(&arguments)?
            }
            (Type::Foreign(left_package, left), Type::Foreign(right_package, right)) => {
                left_package == right_package && left == right
            }
            (Type::Literal(left, _), Type::Literal(right, _)) if left == right => true,
            // It may be written in two ways, or be an alias.
            (Type::Literal(..), Type::Literal(..) | Type::Basic("any"))
            | (Type::Basic("any"), Type::Literal(..))
            | (Type::Foreign(..), _)
            | (_, Type::Foreign(..)) => return None,
            _ => false,
        };
        if !is_same {
            return Some(false);
        }
    }
    Some(true)
}

impl Evaluator<'_> {
    pub(super) fn evaluate_type(&mut self, node: &Node, scope: &Scope) -> Outcome<Type> {
        let value = self.evaluate(node, scope);
        value.as_type().ok_or_else(|| value.misfit(node, "a type"))
    }

    /// For a type that may never be needed.
    pub(super) fn declared_as(&mut self, node: &Node, scope: &Scope) -> Type {
        self.evaluate_type(node, scope).unwrap_or(Type::Unresolved)
    }

    /// A type that is written out, such as `[]string`.
    pub(super) fn type_literal(&mut self, node: &Node, scope: &Scope) -> Outcome<Type> {
        let mut part = |role: &str| Ok(Rc::new(self.declared_as(node.require(role)?, scope)));
        Ok(match node.kind() {
            "slice_type" => Type::Slice(part("element")?),
            "implicit_length_array_type" => Type::Array(None, part("element")?),
            "map_type" => Type::Map(part("key")?, part("value")?),
            "array_type" => {
                let element = part("element")?;
                let length = self.evaluate(node.require("length")?, scope).count(node)?;
                expect_length(length, "array", node)?;
                Type::Array(Some(length), element)
            }
            "pointer_type" => Type::Pointer(Rc::new(self.declared_as(node.first_child()?, scope))),
            _ => Type::Literal(node.clone(), scope.clone()),
        })
    }

    /// The type that it is defined as, in the end.
    pub(super) fn underlying(&mut self, of_type: &Type) -> Outcome<Type> {
        let Type::Named(named) = of_type else { return Ok(of_type.clone()) };
        let mut scope = named.scope.inner();
        for (name, argument) in named.node.type_parameters().zip(&named.arguments) {
            self.bind(&mut scope, name.text(), Value::Type(argument.clone()));
        }

        self.nested(&named.node, |evaluator| {
            let definition = evaluator.evaluate_type(named.node.require("type")?, &scope)?;
            evaluator.underlying(&definition)
        })
    }

    /// That of the value itself, and not of what it points at.
    pub(super) fn underlying_of(&mut self, value: &Value) -> Type {
        let Some(value_type) = value.own_type() else { return Type::Unresolved };
        self.underlying(value_type).unwrap_or(Type::Unresolved)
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
        self.budget.burn(fields.len() / 8);
        Ok(fields)
    }

    pub(super) fn zero(&mut self, of_type: &Type, node: &Node) -> Outcome {
        let bare = match self.underlying(of_type)? {
            interface if interface.is_interface() => return Ok(Value::Nil),
            Type::Basic("string") => Value::of_text(""),
            Type::Basic("bool") => Value::Bool(false),
            Type::Basic("float32" | "float64") => Value::Float(0.0),
            // The other basic types are integers.
            Type::Basic(_) => Value::Int(0),
            // A function or a channel.
            Type::Literal(literal, _) if literal.kind() != "struct_type" => Value::Nil,
            Type::Literal(..) | Type::Foreign(..) => Value::Struct(Rc::default(), node.clone()),
            Type::Array(length, item_type) => {
                let item = self.nested(node, |evaluator| evaluator.zero(&item_type, node))?;
                self.spend(length.unwrap_or(0), node)?;
                let array = Value::Array(Rc::new(vec![item; length.unwrap_or(0)]));
                self.spend_on(&array, node)?;
                array
            }
            Type::Pointer(_) | Type::Slice(_) | Type::Map(..) => Value::Nil,
            Type::Named(_) | Type::Unresolved => {
                return Err(node.unknown(format!("the type of `{}` is not known", node.excerpt())));
            }
        };
        Ok(bare.with_type(of_type))
    }
}
