//! What expressions come to.

use std::cell::RefCell;
use std::rc::Rc;

use schemast::Location;

use super::packages::{Item, usual_name};
use super::{Cell, Node, Outcome, Scope};

/// Why something has no value.
#[derive(Debug, Clone)]
pub(crate) struct Unknown {
    pub(crate) at: Location,
    pub(crate) cause: String,
}

#[derive(Clone)]
pub(crate) enum Value {
    Nil,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(Rc<str>),
    List(Rc<RefCell<Vec<Value>>>),
    Map(Rc<RefCell<Vec<(Value, Value)>>>),
    /// The fields that were set, and where it was made.
    Struct(Rc<Vec<(String, Value)>>, Node),
    /// One of those above, with its type.
    Typed(Type, Rc<Value>),
    Pointer(Cell),
    Tuple(Vec<Value>),
    Type(Type),
    Function(Rc<Function>),
    Package(String),
    Foreign(Rc<RefCell<Foreign>>),
    Unknown(Unknown),
}

#[derive(Clone)]
pub(crate) enum Type {
    Basic(String),
    Slice(Rc<Type>),
    Map(Rc<Type>),
    Pointer(Rc<Type>),
    Named(Rc<Named>),
    /// The import path of a package that is not on disk, and a name in it.
    Foreign(String, String),
    /// Any other, as it is written.
    Literal(Node, Scope),
}

pub(crate) struct Named {
    pub(super) item: Item,
    pub(super) arguments: Vec<Value>,
    /// The alias that it was reached by.
    pub(crate) alias: Option<String>,
}

pub(crate) struct Function {
    pub(super) node: Node,
    pub(super) scope: Scope,
}

/// Something from a package that is not on disk, and all that was selected and called on it.
#[derive(Clone)]
pub(crate) struct Foreign {
    pub(crate) package: String,
    pub(crate) calls: Vec<Call>,
    /// The whole expression.
    pub(crate) node: Node,
}

#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) name: String,
    /// `None` if it was only selected.
    pub(crate) arguments: Option<Vec<Value>>,
    /// The name.
    pub(crate) node: Node,
    pub(crate) argument_nodes: Vec<Node>,
}

impl Named {
    pub(crate) fn name(&self) -> &str {
        self.item.node.name()
    }

    pub(crate) fn node(&self) -> &Node {
        &self.item.node
    }

    pub(crate) fn package(&self) -> &str {
        usual_name(&self.item.file.package)
    }

    pub(crate) fn is_generic(&self) -> bool {
        !self.arguments.is_empty()
    }
}

impl Foreign {
    /// As `time.Now`, whatever the package was imported as.
    pub(crate) fn head(&self) -> String {
        format!("{}.{}", usual_name(&self.package), self.calls[0].name)
    }

    pub(super) fn unknown(&self) -> Unknown {
        self.node.unknown(format!(
            "`{}` comes from {}, which is not on disk",
            self.node.excerpt(),
            self.package
        ))
    }
}

impl Call {
    pub(crate) fn arguments(&self) -> &[Value] {
        self.arguments.as_deref().unwrap_or_default()
    }

    pub(crate) fn argument(&self, at: usize) -> &Value {
        self.arguments().get(at).unwrap_or(&Value::Nil)
    }

    pub(crate) fn text(&self, at: usize) -> Outcome<String> {
        self.argument(at).text(&self.node)
    }

    pub(crate) fn texts(&self) -> Outcome<Vec<String>> {
        (0..self.arguments().len()).map(|at| self.text(at)).collect()
    }

    /// As `Validate(func(s string) error {…)`.
    pub(crate) fn excerpt(&self) -> String {
        format!(
            "{}({})",
            self.name,
            self.argument_nodes.iter().take(2).map(Node::excerpt).collect::<Vec<_>>().join(", ")
        )
    }
}

impl Value {
    pub(super) fn list(items: Vec<Value>) -> Value {
        Value::List(Rc::new(RefCell::new(items)))
    }

    pub(super) fn of_text(text: impl AsRef<str>) -> Value {
        Value::Text(text.as_ref().into())
    }

    /// Without its type, and what it points at.
    pub(crate) fn plain(&self) -> Value {
        let mut value = self.clone();
        // A pointer may lead back to itself.
        for _ in 0..16 {
            value = match value {
                Value::Typed(_, inner) => (*inner).clone(),
                Value::Pointer(cell) => cell.borrow().clone(),
                plain => return plain,
            };
        }
        Value::Nil
    }

    /// Of it, or of what it points at.
    pub(crate) fn type_of(&self) -> Option<Type> {
        match self {
            Value::Typed(own, _) => Some(own.clone()),
            Value::Pointer(cell) if let Value::Typed(own, _) = &*cell.borrow() => Some(own.clone()),
            _ => None,
        }
    }

    /// The name of its type, or of the function that gave it, as `decimal.Decimal`.
    pub(crate) fn type_name(&self) -> Option<String> {
        match self.type_of() {
            Some(Type::Named(own)) => Some(format!("{}.{}", own.package(), own.name())),
            Some(Type::Foreign(package, name)) => Some(format!("{}.{name}", usual_name(&package))),
            _ => Some(self.foreign()?.head()),
        }
    }

    pub(crate) fn foreign(&self) -> Option<Foreign> {
        if let Value::Foreign(own) = self.plain() { Some(own.borrow().clone()) } else { None }
    }

    /// Why it is not the `wanted` kind of value.
    pub(crate) fn misfit(&self, at: &Node, wanted: &str) -> Unknown {
        match self.plain() {
            Value::Unknown(unknown) => unknown,
            Value::Foreign(own) => own.borrow().unknown(),
            _ => at.unknown(format!("{wanted} is expected at `{}`", at.excerpt())),
        }
    }

    pub(crate) fn text(&self, at: &Node) -> Outcome<String> {
        if let Value::Text(text) = self.plain() {
            Ok(text.to_string())
        } else {
            Err(self.misfit(at, "a string"))
        }
    }

    pub(crate) fn int(&self, at: &Node) -> Outcome<i128> {
        match self.plain() {
            Value::Int(number) => Ok(number),
            Value::Float(number) if number.fract() == 0.0 => Ok(number as i128),
            _ => Err(self.misfit(at, "an integer")),
        }
    }

    pub(crate) fn flag(&self, at: &Node) -> Outcome<bool> {
        if let Value::Bool(flag) = self.plain() {
            Ok(flag)
        } else {
            Err(self.misfit(at, "true or false"))
        }
    }

    pub(crate) fn items(&self, at: &Node) -> Outcome<Vec<Value>> {
        match self.plain() {
            Value::Nil => Ok(Vec::new()),
            Value::List(items) => Ok(items.borrow().clone()),
            _ => Err(self.misfit(at, "a slice")),
        }
    }

    pub(crate) fn texts(&self, at: &Node) -> Outcome<Vec<String>> {
        self.items(at)?.iter().map(|item| item.text(at)).collect()
    }

    /// Of a map with strings for keys.
    pub(crate) fn pairs(&self, at: &Node) -> Outcome<Vec<(String, Value)>> {
        match self.plain() {
            Value::Nil => Ok(Vec::new()),
            Value::Map(pairs) => pairs
                .borrow()
                .iter()
                .map(|(key, value)| Ok((key.text(at)?, value.clone())))
                .collect(),
            _ => Err(self.misfit(at, "a map")),
        }
    }

    /// `None` if that is not known.
    pub(super) fn equals(&self, other: &Value) -> Option<bool> {
        Some(match (self.plain(), other.plain()) {
            (Value::Unknown(_), _) | (_, Value::Unknown(_)) => return None,
            (Value::Nil, Value::Foreign(_)) | (Value::Foreign(_), Value::Nil) => return None,
            (Value::Nil, other) | (other, Value::Nil) => matches!(other, Value::Nil),
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            _ => return None,
        })
    }
}
