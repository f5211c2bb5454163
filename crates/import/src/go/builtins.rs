//! The functions that Go has built in.

use super::calls::Arguments;
use super::limits::expect_length;
use super::slices::{Doubt, Slice};
use super::{Evaluator, HaltKind, Node, Outcome, Type, Unknown, Value};

const BUILTINS: [&str; 14] = [
    "append", "cap", "clear", "copy", "delete", "len", "make", "max", "min", "new", "panic",
    "print", "println", "recover",
];

pub(super) fn is_builtin(name: &str) -> bool {
    BUILTINS.contains(&name)
}

impl Evaluator<'_> {
    pub(super) fn call_builtin(
        &mut self,
        name: &str,
        arguments: &Arguments,
        node: &Node,
    ) -> Outcome {
        self.spend(0, node)?;
        let done = Value::Tuple(Vec::new());
        let result = match (name, &arguments.values[..]) {
            // These change nothing, even if they fail.
            ("len", [value]) => return length(value, node).map(Value::of_count),
            ("cap", [value]) => {
                return self.as_slice(value, node).capacity(node).map(Value::of_count);
            }
            ("print" | "println", _) => return Ok(done),
            ("recover", []) => return Ok(Value::Nil),
            ("panic", _) => return Err(self.panic(node)),

            ("append", [slice, added @ ..]) => self.append_all(slice, added, arguments, node),
            ("make", [made, sizes @ ..]) => self.make(made, sizes, node),
            ("new", [value]) => {
                let pointee = match value.as_type() {
                    Some(of_type) => self.zero(&of_type, node)?,
                    None => value.clone(),
                };
                Ok(Value::Pointer(self.new_place(pointee)))
            }
            ("copy", [target, source]) => self.copy(target, source, node),
            ("delete", [map, key]) => {
                if let Value::Map(map) = map.bare() {
                    self.delete(map, key, node);
                }
                Ok(done)
            }
            ("clear", [value]) => self.clear(value, node).map(|()| done),
            ("min" | "max", [first, rest @ ..]) => extreme(name, first, rest, node),
            _ => Err(node.unsupported()),
        };
        result.inspect_err(|why| self.escape_all(&arguments.all(), why))
    }

    pub(super) fn panic(&mut self, node: &Node) -> Unknown {
        let call = self.blamed(node);
        let why = call.unknown(format!("`{}` stops the program", call.excerpt()));
        self.halt(HaltKind::Panic, why)
    }

    fn append_all(
        &mut self,
        first: &Value,
        added: &[Value],
        arguments: &Arguments,
        node: &Node,
    ) -> Outcome {
        let item_type = match self.underlying_of(first) {
            Type::Slice(item_type) => (*item_type).clone(),
            _ => Type::Unresolved,
        };
        let mut items: Vec<Value> =
            added.iter().map(|item| self.assigned(item.clone(), &item_type)).collect();

        let mut doubt = None;
        if let Some(spread) = &arguments.spread {
            let spread = self.bytes_or_slice(spread, node)?;
            items.extend(spread.items());
            doubt = spread.doubt();
        }
        if items.is_empty() && doubt.is_none() {
            return Ok(first.clone());
        }

        let slice = self.as_slice(first, node);
        let site = self.blamed(node).clone();
        let longer = self.append(&slice, items, &site)?;
        if let Some(doubt) = &doubt {
            let room = Doubt { why: doubt.why.clone(), keeps_items: true };
            self.spoil_room(&longer, &room);
        }
        Ok(longer.with_doubt(doubt).into_value().with_type_of(first))
    }

    /// `append` and `copy` take a string for its bytes.
    fn bytes_or_slice(&mut self, value: &Value, node: &Node) -> Outcome<Slice> {
        if let Value::Text(_) = value.bare() {
            let bytes = self.convert(&Type::Slice(Type::Basic("uint8").into()), value, node)?;
            return Ok(self.as_slice(&bytes, node));
        }
        Ok(self.as_slice(value, node))
    }

    fn make(&mut self, made: &Value, sizes: &[Value], node: &Node) -> Outcome {
        let made_type = made.as_type().ok_or_else(|| made.misfit(node, "a type"))?;
        let item_type = match self.underlying(&made_type)? {
            Type::Map(..) => return Ok(Value::Map(self.new_map()).with_type(&made_type)),
            Type::Slice(item_type) => item_type,
            _ => return Err(node.unsupported()),
        };

        let length = match sizes.first().unwrap_or(&Value::Nil).count(node) {
            Ok(length) => length,
            Err(why) => {
                let doubt = Some(Doubt { why, keeps_items: true });
                return Ok(self
                    .as_slice(&Value::Nil, node)
                    .with_doubt(doubt)
                    .into_value()
                    .with_type(&made_type));
            }
        };
        expect_length(length, "slice", node)?;

        // A capacity that is not known, or huge, counts as any from the length up.
        let capacity = sizes.get(1).map_or(Some(length), |capacity| capacity.count(node).ok());
        let capacity = capacity.filter(|capacity| (length..=length + 1000).contains(capacity));
        let zero = self.zero(&item_type, node).unwrap_or_else(Value::Unknown);
        self.spend(length, node)?;

        let whole = self.new_slice(vec![zero; capacity.unwrap_or(length)], node)?;
        let slice = whole.part(0, length, None, node)?;
        let slice = if capacity.is_some() { slice } else { slice.with_open_capacity() };
        Ok(slice.into_value().with_type(&made_type))
    }

    fn copy(&mut self, target: &Value, source: &Value, node: &Node) -> Outcome {
        let target = self.as_slice(target, node);
        let source = self.bytes_or_slice(source, node)?;
        if let Some(doubt) = source.doubt() {
            return Err(doubt.why);
        }

        let items = source.items();
        self.spend(items.len(), node)?;
        let count = items.len().min(target.length()?);
        for (position, item) in items.into_iter().take(count).enumerate() {
            let place = target.place_to_write(position, self.blamed(node))?;
            self.store(&place, item, node);
        }
        Ok(Value::of_count(count))
    }

    fn clear(&mut self, value: &Value, node: &Node) -> Outcome<()> {
        match (value.bare(), self.underlying_of(value)) {
            (Value::Nil, _) => {}
            (Value::Map(map), _) => {
                for (key, _) in map.as_written()? {
                    self.spend(1, node)?;
                    self.delete(map, &key, node);
                }
            }
            (Value::Slice(slice), Type::Slice(item_type)) => {
                let zeros = vec![self.zero(&item_type, node)?; slice.length()?];
                let zeros = self.new_slice(zeros, node)?.into_value();
                self.copy(value, &zeros, node)?;
            }
            _ => return Err(value.misfit(node, "a slice or a map")),
        }
        Ok(())
    }
}

fn length(value: &Value, node: &Node) -> Outcome<usize> {
    match value.plain() {
        Value::Nil => Ok(0),
        Value::Text(text) => Ok(text.len()),
        Value::Array(items) => Ok(items.len()),
        Value::Slice(slice) => slice.length(),
        Value::Map(map) => map.length(),
        _ => Err(value.misfit(node, "a slice, a map or a string")),
    }
}

/// `name` is `min` or `max`.
fn extreme(name: &str, first: &Value, rest: &[Value], node: &Node) -> Outcome {
    let mut best = first;
    for value in rest {
        let misfit = || best.why_unknown().unwrap_or_else(|| value.misfit(node, "a number"));
        let order = value.compare(best).ok_or_else(misfit)?;
        if order.is_ne() && order.is_lt() == (name == "min") {
            best = value;
        }
    }
    Ok(best.clone())
}
