//! The functions that Go has built in.

use std::rc::Rc;

use super::{Evaluator, MAX_LENGTH, Node, Outcome, Type, Value};

/// `cap` and `copy` are known so that they are refused as what they are.
pub(super) fn is_builtin(name: &str) -> bool {
    ["append", "len", "cap", "make", "new", "copy"].contains(&name)
}

impl Evaluator {
    pub(super) fn call_builtin(
        &mut self,
        name: &str,
        arguments: &[Value],
        place: &Node,
    ) -> Outcome {
        let (first, rest) = arguments.split_first().ok_or_else(|| place.unsupported())?;
        match (name, first.as_type()) {
            ("append", _) => self.append(first, rest, place),
            ("len", _) => length(first, place),
            ("make", Some(made_type)) => self.make(&made_type, rest.first(), place),
            ("new", Some(pointee)) => Ok(Value::pointer_to(self.zero(&pointee, place)?)),
            ("new", None) => Ok(Value::pointer_to(first.clone())),
            _ => Err(place.unsupported()),
        }
    }

    fn append(&mut self, slice: &Value, added: &[Value], place: &Node) -> Outcome {
        let mut items = slice.items(place)?;
        items.extend_from_slice(added);
        if items.len() > MAX_LENGTH {
            return Err(place.unknown("this slice is past the limit"));
        }
        self.burn(items.len() / 8);

        let result = Value::of_items(items);
        Ok(match slice.type_of() {
            Some(slice_type) => result.with_type(&slice_type),
            None => result,
        })
    }

    fn make(&mut self, made_type: &Type, length: Option<&Value>, place: &Node) -> Outcome {
        let Type::Slice(element) = self.underlying(made_type)? else {
            return Ok(Value::Map(Rc::default()).with_type(made_type));
        };

        let zero = self.zero(&element, place)?;
        let length = match length {
            Some(length) => length.int(place)?.clamp(0, MAX_LENGTH as i128) as usize,
            None => 0,
        };
        Ok(Value::of_items(vec![zero; length]).with_type(made_type))
    }
}

fn length(value: &Value, place: &Node) -> Outcome {
    let length = match value.plain() {
        Value::Text(text) => text.len(),
        Value::Map(pairs) => pairs.borrow().len(),
        _ => {
            let items = value.items(place)?;
            // An item that is not known may stand for several.
            if let Some(unknown) = items.iter().find(|item| matches!(item, Value::Unknown(_))) {
                return Ok(unknown.clone());
            }
            items.len()
        }
    };
    Ok(Value::Int(length as i128))
}
