//! Values that are written out: numbers, strings, slices, maps and structs.

use std::cell::RefCell;
use std::rc::Rc;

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

pub(super) fn rune(literal: &str) -> Value {
    let character = unquoted(literal).and_then(|text| text.chars().next());
    Value::Int(character.map_or(0, |character| u32::from(character).into()))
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
    value: Value,
}

impl Evaluator {
    /// `body` is what stands in braces, and `literal` the whole of it.
    pub(super) fn composite(
        &mut self,
        literal_type: &Type,
        body: &Node,
        literal: &Node,
        scope: &Scope,
    ) -> Outcome {
        let underlying = self.underlying(literal_type)?;
        // The items of `[]*T{{..}}` leave out `&T`.
        if let Type::Pointer(pointee) = &underlying {
            return self
                .nested(literal, |evaluator| evaluator.composite(pointee, body, literal, scope));
        }
        let elements = self.elements(body, &underlying, scope)?;

        let plain = match &underlying {
            Type::Slice(item_type) => {
                if elements.iter().any(|element| element.key.is_some()) {
                    return Err(literal.unsupported());
                }
                let values = elements.into_iter().map(|element| element.value);
                Value::of_items(values.map(|value| value.assigned_to(Some(item_type))).collect())
            }
            Type::Map(_) => self.map_of(elements, scope),
            _ => self.struct_of(literal_type, elements, literal)?,
        };
        Ok(plain.with_type(literal_type))
    }

    fn elements<'n>(
        &mut self,
        body: &'n Node,
        container_type: &Type,
        scope: &Scope,
    ) -> Outcome<Vec<Element<'n>>> {
        let mut elements = Vec::new();
        for element in body.children() {
            let mut key = None;
            let mut node = element.first_child()?;
            if element.kind() == "keyed_element" {
                key = Some(node.first_child()?);
                node = element.require("value")?.first_child()?;
            }

            let value = match container_type {
                // Bare braces take their type from the slice or the map.
                Type::Slice(item_type) | Type::Map(item_type) if node.kind() == "literal_value" => {
                    self.composite(item_type, node, node, scope).unwrap_or_else(Value::Unknown)
                }
                _ => self.evaluate_leniently(node, scope),
            };
            elements.push(Element { key, value });
        }
        Ok(elements)
    }

    fn map_of(&mut self, elements: Vec<Element<'_>>, scope: &Scope) -> Value {
        let mut pairs = Vec::new();
        for element in elements {
            let key = element.key.map_or(Value::Nil, |key| self.evaluate_leniently(key, scope));
            pairs.push((key, element.value));
        }
        Value::Map(Rc::new(RefCell::new(pairs)))
    }

    fn struct_of(
        &mut self,
        struct_type: &Type,
        elements: Vec<Element<'_>>,
        literal: &Node,
    ) -> Outcome {
        let declared = self.struct_fields(struct_type)?;

        let mut fields = Vec::new();
        for (position, element) in elements.into_iter().enumerate() {
            let name = match (element.key, declared.get(position)) {
                (Some(key), _) => key.text().to_owned(),
                (None, Some(field)) => field.name.clone(),
                // The fields of a foreign struct are not known.
                (None, None) => position.to_string(),
            };
            fields.push((name, element.value));
        }
        Ok(Value::Struct(Rc::new(fields), literal.clone()))
    }
}
