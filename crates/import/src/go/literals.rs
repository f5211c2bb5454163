//! Values that are written out: numbers, strings, slices, maps and structs.

use std::rc::Rc;

use super::limits::expect_length;
use super::{Evaluator, Node, Outcome, Scope, Type, Value};

/// The prefixes of integers with their bases, in the order in which they are tried.
const BASES: [(&str, u32); 5] = [("0x", 16), ("0b", 2), ("0o", 8), ("0", 8), ("", 10)];

pub(super) fn number(literal: &Node) -> Option<Value> {
    let text = literal.text().replace('_', "").to_lowercase();
    if literal.kind() == "float_literal" {
        return text.parse().ok().map(Value::Float);
    }
    let integer = BASES
        .into_iter()
        .find_map(|(prefix, base)| i128::from_str_radix(text.strip_prefix(prefix)?, base).ok())?;
    Some(Value::Int(integer))
}

pub(super) fn rune(literal: &str) -> Option<Value> {
    let character = unquoted(literal)?.chars().next()?;
    Some(Value::Int(u32::from(character).into()))
}

/// The content of a string or a rune. `None` if it is not UTF-8.
pub(super) fn unquoted(literal: &str) -> Option<String> {
    let mut rest = literal.get(1..literal.len().checked_sub(1)?)?;
    if literal.starts_with('`') {
        return Some(rest.replace('\r', ""));
    }

    let mut bytes = Vec::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        rest = unescape(escape, &mut bytes)?;
    }
    bytes.extend(rest.bytes());
    String::from_utf8(bytes).ok()
}

/// Adds what the escape at the start of `text` stands for, and returns the text after it.
fn unescape<'t>(text: &'t str, bytes: &mut Vec<u8>) -> Option<&'t str> {
    let code =
        |start: usize, end: usize, base| u32::from_str_radix(text.get(start..end)?, base).ok();
    let letter = text.chars().next()?;

    let (character, length) = match letter {
        'x' | '0'..='7' => {
            let byte = if letter == 'x' { code(1, 3, 16)? } else { code(0, 3, 8)? };
            bytes.push(byte as u8);
            return text.get(3..);
        }
        'u' => (char::from_u32(code(1, 5, 16)?)?, 5),
        'U' => (char::from_u32(code(1, 9, 16)?)?, 9),
        'a' => ('\x07', 1),
        'b' => ('\x08', 1),
        't' => ('\t', 1),
        'n' => ('\n', 1),
        'v' => ('\x0b', 1),
        'f' => ('\x0c', 1),
        'r' => ('\r', 1),
        // A quote or a backslash.
        other => (other, other.len_utf8()),
    };
    bytes.extend(character.to_string().bytes());
    text.get(length..)
}

/// One element of a composite literal.
struct Element<'n> {
    key: Option<&'n Node>,
    value: &'n Node,
}

fn elements_of(body: &Node) -> Outcome<Vec<Element<'_>>> {
    let mut elements = Vec::new();
    for element in body.children() {
        let first = element.first_child()?;
        elements.push(match element.get("value") {
            Some(value) => Element { key: Some(first.first_child()?), value: value.first_child()? },
            None => Element { key: None, value: first },
        });
    }
    Ok(elements)
}

impl Evaluator<'_> {
    pub(super) fn composite_literal(&mut self, literal: &Node, scope: &Scope) -> Outcome {
        let body = literal.require("body")?;
        let value = self
            .evaluate_type(literal.require("type")?, scope)
            .and_then(|literal_type| self.composite(&literal_type, body, literal, scope));
        if let Err(why) = &value {
            self.give_up_on(body, scope, why);
        }
        value
    }

    /// `body` is what stands in braces, and `literal` the whole of it.
    fn composite(
        &mut self,
        literal_type: &Type,
        body: &Node,
        literal: &Node,
        scope: &Scope,
    ) -> Outcome {
        let elements = elements_of(body)?;
        let bare = match self.underlying(literal_type)? {
            // The items of `[]*T{{..}}` leave out `&T`.
            Type::Pointer(pointee) => {
                let value = self.nested(literal, |evaluator| {
                    evaluator.composite(&pointee, body, literal, scope)
                })?;
                return Ok(Value::Pointer(self.new_place(value)));
            }
            Type::Slice(item_type) => {
                let items = self.items_of(&item_type, &elements, 0, literal, scope)?;
                self.new_slice(items, literal)?.into_value()
            }
            Type::Array(length, item_type) => {
                let length = length.unwrap_or(0);
                Value::Array(Rc::new(self.items_of(&item_type, &elements, length, literal, scope)?))
            }
            Type::Map(key_type, value_type) => {
                let map = self.new_map();
                for element in elements {
                    let key = element.key.ok_or_else(|| literal.unsupported())?;
                    let key = self.element(&key_type, key, scope);
                    let value = self.element(&value_type, element.value, scope);
                    self.insert(&map, key, value, literal);
                }
                Value::Map(map)
            }
            Type::Literal(..) | Type::Foreign(..) => {
                self.struct_of(literal_type, &elements, literal, scope)?
            }
            Type::Basic(_) | Type::Named(_) | Type::Unresolved => return Err(literal.unsupported()),
        };

        self.spend_on(&bare, literal)?;
        Ok(bare.with_type(literal_type))
    }

    /// Bare braces take their type from the slice or the map.
    fn element(&mut self, declared: &Type, node: &Node, scope: &Scope) -> Value {
        if node.kind() != "literal_value" {
            let value = self.evaluate(node, scope);
            return self.assigned(value, declared);
        }

        let value = self.nested(node, |evaluator| evaluator.composite(declared, node, node, scope));
        value.unwrap_or_else(|why| {
            self.give_up_on(node, scope, &why);
            Value::Unknown(why)
        })
    }

    /// An element may give its position, as in `[...]string{Red: "red"}`. Those between are zero.
    fn items_of(
        &mut self,
        item_type: &Type,
        elements: &[Element<'_>],
        least_length: usize,
        literal: &Node,
        scope: &Scope,
    ) -> Outcome<Vec<Value>> {
        let mut given = Vec::new();
        let mut position = 0;
        for element in elements {
            if let Some(key) = element.key {
                position = self.evaluate(key, scope).count(key)?;
            }
            given.push((position, self.element(item_type, element.value, scope)));
            position += 1;
        }

        let length = given.iter().map(|(position, _)| position + 1).fold(least_length, usize::max);
        expect_length(length, "slice", literal)?;
        self.spend(length, literal)?;
        let zero = if length > given.len() { self.zero(item_type, literal)? } else { Value::Nil };

        let mut items = vec![zero; length];
        for (position, value) in given {
            items[position] = value;
        }
        Ok(items)
    }

    fn struct_of(
        &mut self,
        struct_type: &Type,
        elements: &[Element<'_>],
        literal: &Node,
        scope: &Scope,
    ) -> Outcome {
        let declared = self.struct_fields(struct_type)?;

        let mut fields = Vec::new();
        for (position, element) in elements.iter().enumerate() {
            let name = match (element.key, declared.get(position)) {
                (Some(key), _) => key.text().to_owned(),
                (None, Some(field)) => field.name.clone(),
                // The fields of a foreign struct are not known.
                (None, None) => position.to_string(),
            };
            let field_type = match declared.iter().find(|field| field.name == name) {
                Some(field) => self.declared_as(&field.type_node, &field.scope),
                None => Type::Unresolved,
            };
            fields.push((name, self.element(&field_type, element.value, scope)));
        }
        Ok(Value::Struct(Rc::new(fields), literal.clone()))
    }
}
