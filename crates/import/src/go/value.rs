//! What expressions come to.

use std::rc::Rc;

use schemast::Location;

use super::calls::Function;
use super::limits::BYTES_PER_STEP;
use super::maps::Map;
use super::packages::usual_name;
use super::slices::Slice;
use super::{Call, Foreign, Node, Outcome, Place, Type};

/// Why something has no value.
#[derive(Debug, Clone)]
pub(crate) struct Unknown {
    pub(crate) location: Location,
    pub(crate) cause: Rc<str>,
}

#[derive(Clone)]
pub(crate) enum Value {
    Nil,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(Rc<str>),
    Slice(Rc<Slice>),
    Array(Rc<Vec<Value>>),
    Map(Rc<Map>),
    /// The fields that were set, and where it was made.
    Struct(Rc<Vec<(String, Value)>>, Node),
    Function(Rc<Function>),
    /// One of those above, with its type.
    Typed(Type, Rc<Value>),
    Pointer(Place),
    /// The results of a function that has none, or several.
    Tuple(Vec<Value>),
    Type(Type),
    /// Its import path.
    Package(Rc<str>),
    Foreign(Rc<Foreign>),
    /// One of ent's. Its methods change the descriptor at that place.
    Builder(Place),
    /// That of a field, an edge or an index, as the calls that would build it.
    Descriptor(Rc<Foreign>),
    Unknown(Unknown),
}

/// Making values.
impl Value {
    pub(super) fn of_text(text: impl AsRef<str>) -> Value {
        Value::Text(text.as_ref().into())
    }

    pub(super) fn of_count(count: usize) -> Value {
        Value::Int(count as i128)
    }

    /// What is not known stays so.
    pub(crate) fn with_type(self, value_type: &Type) -> Value {
        match self {
            Value::Typed(_, inner) => Value::Typed(value_type.clone(), inner),
            Value::Unknown(_) | Value::Foreign(_) => self,
            _ => Value::Typed(value_type.clone(), Rc::new(self)),
        }
    }

    pub(super) fn with_type_of(self, other: &Value) -> Value {
        match other {
            Value::Typed(value_type, _) => self.with_type(value_type),
            _ => self,
        }
    }
}

/// Reading values.
impl Value {
    /// Without its type.
    pub(super) fn bare(&self) -> &Value {
        match self {
            Value::Typed(_, inner) => inner,
            _ => self,
        }
    }

    /// Without its type, and what it points at.
    pub(crate) fn plain(&self) -> Value {
        self.plain_with_type().bare().clone()
    }

    /// What it points at.
    pub(super) fn plain_with_type(&self) -> Value {
        let mut value = self.clone();
        // A pointer may lead back to itself.
        for _ in 0..16 {
            let Value::Pointer(place) = value.bare() else { return value };
            value = place.read();
        }
        Value::Nil
    }

    pub(super) fn known(self) -> Outcome {
        match self {
            Value::Unknown(unknown) => Err(unknown),
            value => Ok(value),
        }
    }

    pub(super) fn own_type(&self) -> Option<&Type> {
        match self {
            Value::Typed(value_type, _) => Some(value_type),
            _ => None,
        }
    }

    /// Of it, or of what it points at, or would if it were not nil.
    pub(crate) fn type_of(&self) -> Option<Type> {
        match self.plain_with_type().own_type()? {
            Type::Pointer(pointee) => Some((**pointee).clone()),
            value_type => Some(value_type.clone()),
        }
    }

    /// The name of its type, or of the function that gave it, as `decimal.Decimal`.
    pub(crate) fn type_name(&self) -> Option<String> {
        match self.type_of() {
            Some(Type::Named(named)) => Some(format!("{}.{}", named.package(), named.name())),
            Some(Type::Foreign(package, name)) => Some(format!("{}.{name}", usual_name(&package))),
            _ => Some(self.foreign()?.head()),
        }
    }

    /// The type that it is. A foreign name that was never called may be one.
    pub(super) fn as_type(&self) -> Option<Type> {
        match self {
            Value::Type(value_type) => Some(value_type.clone()),
            Value::Foreign(chain) => {
                let [Call { name, arguments: None, .. }] = &chain.calls[..] else { return None };
                Some(Type::Foreign(chain.package.clone(), name.as_str().into()))
            }
            _ => None,
        }
    }

    pub(crate) fn foreign(&self) -> Option<Rc<Foreign>> {
        let Value::Foreign(chain) = self.plain() else { return None };
        Some(chain)
    }

    /// Why it is not the `wanted` kind of value.
    pub(crate) fn misfit(&self, node: &Node, wanted: &str) -> Unknown {
        self.why_unknown().unwrap_or_else(|| {
            node.unknown(format!("{wanted} is expected at `{}`", node.excerpt()))
        })
    }

    /// `None` unless it is foreign or could not be evaluated.
    pub(crate) fn why_unknown(&self) -> Option<Unknown> {
        match self.plain() {
            Value::Unknown(unknown) => Some(unknown),
            Value::Foreign(chain) => Some(chain.unknown()),
            _ => None,
        }
    }

    pub(crate) fn text(&self, node: &Node) -> Outcome<String> {
        match self.plain() {
            Value::Text(text) => Ok(text.to_string()),
            _ => Err(self.misfit(node, "a string")),
        }
    }

    pub(crate) fn int(&self, node: &Node) -> Outcome<i128> {
        match self.plain() {
            Value::Int(number) => Ok(number),
            Value::Float(number) if number.fract() == 0.0 => Ok(number as i128),
            _ => Err(self.misfit(node, "an integer")),
        }
    }

    /// A length or a position.
    pub(super) fn count(&self, node: &Node) -> Outcome<usize> {
        let number = u32::try_from(self.int(node)?).map_err(|_| node.out_of_range())?;
        Ok(number as usize)
    }

    pub(crate) fn flag(&self, node: &Node) -> Outcome<bool> {
        match self.plain() {
            Value::Bool(flag) => Ok(flag),
            _ => Err(self.misfit(node, "true or false")),
        }
    }

    /// The items that a slice is known to have had, and why it may have others now.
    pub(crate) fn known_items(&self, node: &Node) -> (Vec<Value>, Option<Unknown>) {
        match self.plain() {
            Value::Nil => (Vec::new(), None),
            Value::Array(items) => (items.to_vec(), None),
            Value::Slice(slice) => (slice.items(), slice.doubt().map(|doubt| doubt.why)),
            _ => (Vec::new(), Some(self.misfit(node, "a slice"))),
        }
    }

    pub(crate) fn items(&self, node: &Node) -> Outcome<Vec<Value>> {
        match self.known_items(node) {
            (items, None) => Ok(items),
            (_, Some(why)) => Err(why),
        }
    }

    pub(crate) fn texts(&self, node: &Node) -> Outcome<Vec<String>> {
        self.items(node)?.iter().map(|item| item.text(node)).collect()
    }

    /// Of a map with strings for keys, as they were written.
    pub(crate) fn pairs(&self, node: &Node) -> Outcome<Vec<(String, Value)>> {
        let pairs = match self.plain() {
            Value::Nil => return Ok(Vec::new()),
            Value::Map(map) => map.as_written()?,
            _ => return Err(self.misfit(node, "a map")),
        };
        pairs.into_iter().map(|(key, value)| Ok((key.text(node)?, value))).collect()
    }

    /// The fields of a struct that were set.
    pub(crate) fn field(&self, name: &str) -> Option<Value> {
        let Value::Struct(fields, _) = self.bare() else { return None };
        fields.iter().find(|(field_name, _)| field_name == name).map(|(_, value)| value.clone())
    }

    /// How much a copy of it holds, in steps. The count stops at `limit`.
    pub(super) fn weight(&self, limit: usize) -> usize {
        let mut weight = 0;
        let mut unvisited = vec![self];
        while let Some(value) = unvisited.pop()
            && weight < limit
        {
            let before = unvisited.len();
            match value.bare() {
                Value::Text(text) => weight += text.len() / BYTES_PER_STEP,
                Value::Array(items) => unvisited.extend(items.iter()),
                Value::Struct(fields, _) => unvisited.extend(fields.iter().map(|(_, value)| value)),
                Value::Foreign(chain) | Value::Descriptor(chain) => {
                    weight += chain.calls.len();
                    unvisited.extend(chain.calls.iter().flat_map(Call::arguments));
                }
                Value::Function(function) if let Function::Code(code) = &**function => {
                    unvisited.extend(&code.receiver);
                }
                // The others are small, or only refer to what they hold.
                _ => {}
            }
            weight += unvisited.len() - before;
        }
        weight
    }
}
