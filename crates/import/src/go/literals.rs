//! Types, and values that are written out.

use std::cell::RefCell;
use std::rc::Rc;

use super::packages::base_name;
use super::value::Named;
use super::{Machine, Node, Outcome, Scope, Type, Value};

pub(super) fn number(node: &Node) -> Option<Value> {
    let text = node.text().replace('_', "").to_lowercase();
    if node.kind() == "float_literal" {
        return text.parse().ok().map(Value::Float);
    }
    let bases = [("0x", 16), ("0b", 2), ("0o", 8), ("0", 8), ("", 10)];
    bases
        .into_iter()
        .find_map(|(start, base)| i128::from_str_radix(text.strip_prefix(start)?, base).ok())
        .map(Value::Int)
}

/// The content of a string or a rune.
pub(super) fn unquoted(text: &str) -> Option<String> {
    let mut rest = text.get(1..text.len().checked_sub(1)?)?;
    if text.starts_with('`') {
        return Some(rest.replace('\r', ""));
    }
    let mut bytes = Vec::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let code = |digits: std::ops::Range<usize>, base| {
            u32::from_str_radix(escape.get(digits)?, base).ok()
        };
        let (length, code, is_byte) = match escape.chars().next()? {
            'x' => (3, code(1..3, 16)?, true),
            '0'..='7' => (3, code(0..3, 8)?, true),
            'u' => (5, code(1..5, 16)?, false),
            'U' => (9, code(1..9, 16)?, false),
            letter => (
                letter.len_utf8(),
                "abtnvfr".find(letter).map_or(letter.into(), |at| at as u32 + 7),
                false,
            ),
        };
        bytes.extend(if is_byte {
            vec![code as u8]
        } else {
            char::from_u32(code)?.to_string().into_bytes()
        });
        rest = &escape[length..];
    }
    String::from_utf8([&bytes, rest.as_bytes()].concat()).ok()
}

/// A field of a struct type. An embedded one is named for its type.
pub(super) struct Member {
    pub(super) name: String,
    pub(super) type_node: Node,
    pub(super) scope: Scope,
    pub(super) is_embedded: bool,
}

impl Named {
    /// With its type parameters bound.
    fn scope(&self) -> Scope {
        let mut scope = Scope::of(&self.item.file);
        let names = self.item.node.list("type_parameters").iter().flat_map(|own| own.all("name"));
        names.zip(&self.arguments).for_each(|(name, value)| scope.bind(name.text(), value.clone()));
        scope
    }
}

impl Value {
    pub(super) fn as_type(&self) -> Option<Type> {
        match self {
            Value::Type(own) => Some(own.clone()),
            Value::Foreign(own)
                if let [only] = &own.borrow().calls[..]
                    && only.arguments.is_none() =>
            {
                Some(Type::Foreign(own.borrow().package.clone(), only.name.clone()))
            }
            _ => None,
        }
    }
}

impl Machine {
    pub(super) fn type_at(&mut self, node: &Node, scope: &Scope) -> Outcome<Type> {
        let value = self.evaluate(node, scope)?;
        value.as_type().ok_or_else(|| value.misfit(node, "a type"))
    }

    /// The type that it is defined as, in the end.
    pub(crate) fn underlying(&mut self, own: &Type) -> Outcome<Type> {
        let Type::Named(named) = own else { return Ok(own.clone()) };
        self.nested(named.node(), |machine| {
            let next = machine.type_at(named.node().need("type")?, &named.scope())?;
            machine.underlying(&next)
        })
    }

    pub(super) fn members(&mut self, own: &Type) -> Outcome<Vec<Member>> {
        let Type::Literal(node, scope) = self.underlying(own)? else { return Ok(Vec::new()) };
        let mut members = Vec::new();
        for declaration in node
            .children()
            .iter()
            .flat_map(Node::children)
            .filter(|own| own.kind() == "field_declaration")
        {
            let type_node = declaration.need("type")?;
            let member = |name: &str, is_embedded| Member {
                name: name.to_owned(),
                type_node: type_node.clone(),
                scope: scope.clone(),
                is_embedded,
            };
            members.extend(declaration.all("name").map(|name| member(name.text(), false)));
            members.extend(
                declaration
                    .get("name")
                    .is_none()
                    .then(|| member(base_name(type_node.text()), true)),
            );
        }
        Ok(members)
    }

    pub(crate) fn zero(&mut self, own: &Type, at: &Node) -> Outcome {
        let plain = match self.underlying(own)? {
            Type::Basic(name) => match name.as_str() {
                "string" => Value::of_text(""),
                "bool" => Value::Bool(false),
                "any" | "error" => return Ok(Value::Nil),
                "float32" | "float64" => Value::Float(0.0),
                _ => Value::Int(0),
            },
            Type::Literal(node, _) if node.kind() != "struct_type" => return Ok(Value::Nil),
            Type::Literal(..) | Type::Foreign(..) => Value::Struct(Rc::default(), at.clone()),
            Type::Pointer(inner) => return Ok(Value::Typed((*inner).clone(), Rc::new(Value::Nil))),
            _ => Value::Nil,
        };
        Ok(Value::Typed(own.clone(), Rc::new(plain)))
    }

    pub(super) fn converted(&mut self, own: &Type, value: &Value, at: &Node) -> Outcome {
        let plain = match (self.underlying(own)?, value.plain()) {
            (Type::Pointer(inner), plain) => {
                return Ok(Value::Typed((*inner).clone(), Rc::new(plain)));
            }
            (Type::Literal(node, _), _) if node.kind() != "struct_type" => return Ok(value.clone()),
            (Type::Basic(name), Value::Int(number)) if name.starts_with("float") => {
                Value::Float(number as f64)
            }
            (Type::Basic(name), Value::Float(number)) if name.contains("int") => {
                Value::Int(number as i128)
            }
            (Type::Basic(name), Value::Int(_) | Value::List(_)) if name == "string" => {
                return Err(at.unsupported());
            }
            (_, plain) => plain,
        };
        Ok(Value::Typed(own.clone(), Rc::new(plain)))
    }

    /// `body` is what stands in braces, and `at` the whole literal.
    pub(super) fn composite(
        &mut self,
        own: &Type,
        body: &Node,
        at: &Node,
        scope: &Scope,
    ) -> Outcome {
        let underlying = self.underlying(own)?;
        if let Type::Pointer(inner) = &underlying {
            return self.nested(at, |machine| machine.composite(inner, body, at, scope));
        }
        let mut elements = Vec::new();
        for element in body.children() {
            let (key, node) = if element.kind() == "keyed_element" {
                (Some(element.first()?.first()?), element.need("value")?.first()?)
            } else {
                (None, element.first()?)
            };
            let value = match (&underlying, node.kind()) {
                (Type::Slice(item) | Type::Map(item), "literal_value") => {
                    self.composite(item, node, node, scope).unwrap_or_else(Value::Unknown)
                }
                _ => self.lenient(node, scope),
            };
            elements.push((key, value));
        }
        let plain = match underlying {
            Type::Slice(_) if elements.iter().any(|(key, _)| key.is_some()) => {
                return Err(at.unsupported());
            }
            Type::Slice(item) => {
                Value::list(elements.into_iter().map(|(_, value)| typed_as(&item, value)).collect())
            }
            Type::Map(_) => {
                let pairs = elements.into_iter().map(|(key, value)| {
                    (key.map_or(Value::Nil, |key| self.lenient(key, scope)), value)
                });
                Value::Map(Rc::new(RefCell::new(pairs.collect())))
            }
            _ => {
                let members = self.members(own)?;
                let name = |at: usize| {
                    members.get(at).map_or_else(|| at.to_string(), |member| member.name.clone())
                };
                let fields = elements.into_iter().enumerate().map(|(at, (key, value))| {
                    (key.map_or_else(|| name(at), |key| key.text().to_owned()), value)
                });
                Value::Struct(Rc::new(fields.collect()), at.clone())
            }
        };
        Ok(Value::Typed(own.clone(), Rc::new(plain)))
    }
}

/// A constant takes the type of the place that it is put in.
pub(super) fn typed_as(own: &Type, value: Value) -> Value {
    match (own, &value) {
        (Type::Named(_), Value::Int(_) | Value::Text(_)) => {
            Value::Typed(own.clone(), Rc::new(value))
        }
        _ => value,
    }
}
