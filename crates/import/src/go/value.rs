//! What expressions come to.

use std::cell::RefCell;
use std::rc::Rc;

use schemast::Location;

use super::packages::{Item, usual_name};
use super::{Cell, Node, Outcome, Scope, new_cell};

/// Why something has no value.
#[derive(Debug, Clone)]
pub(crate) struct Unknown {
    pub(crate) location: Location,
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
    /// The results of a function that has none, or several.
    Tuple(Vec<Value>),
    Type(Type),
    Function(Rc<Function>),
    /// Its import path.
    Package(String),
    Foreign(Rc<RefCell<Foreign>>),
    Unknown(Unknown),
}

#[derive(Clone)]
pub(crate) enum Type {
    Basic(String),
    /// Also an array.
    Slice(Rc<Type>),
    /// With the type of its values.
    Map(Rc<Type>),
    Pointer(Rc<Type>),
    Named(Rc<NamedType>),
    /// The import path of a package that is not on disk, and a name in it.
    Foreign(String, String),
    /// Any other, as it is written.
    Literal(Node, Scope),
}

/// A type that a package on disk declares.
pub(crate) struct NamedType {
    pub(super) item: Item,
    /// Those of a generic type.
    pub(super) arguments: Vec<Value>,
    /// The alias that it was reached by.
    pub(crate) alias: Option<String>,
}

/// A function, a closure, or a method whose receiver is bound in `scope`.
pub(crate) struct Function {
    pub(super) node: Node,
    pub(super) scope: Scope,
}

/// Something from a package that is not on disk, and all that was selected and called on it.
#[derive(Clone)]
pub(crate) struct Foreign {
    pub(crate) package: String,
    /// There is at least one.
    pub(crate) calls: Vec<Call>,
    /// The whole expression.
    pub(crate) node: Node,
}

/// One link of a foreign chain: `.Name` or `.Name(arguments)`.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) name: String,
    /// `None` if it was only selected.
    pub(crate) arguments: Option<Vec<Value>>,
    /// That of the name.
    pub(crate) node: Node,
    pub(crate) argument_nodes: Vec<Node>,
}

impl NamedType {
    pub(crate) fn name(&self) -> &str {
        self.item.node.name()
    }

    /// Its declaration.
    pub(crate) fn node(&self) -> &Node {
        &self.item.node
    }

    /// The name of its package.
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

    /// Whether it is one of ent's, whose methods change the builder that they are called on.
    pub(super) fn is_of_ent(&self) -> bool {
        self.package.starts_with("entgo.io/")
    }

    pub(super) fn unknown(&self) -> Unknown {
        let excerpt = self.node.excerpt();
        self.node.unknown(format!("`{excerpt}` comes from {}, which is not on disk", self.package))
    }
}

impl Call {
    pub(crate) fn arguments(&self) -> &[Value] {
        self.arguments.as_deref().unwrap_or_default()
    }

    /// One that is missing is `nil`.
    pub(crate) fn argument(&self, position: usize) -> &Value {
        self.arguments().get(position).unwrap_or(&Value::Nil)
    }

    /// An argument that must be a string.
    pub(crate) fn text(&self, position: usize) -> Outcome<String> {
        self.argument(position).text(&self.node)
    }

    /// All arguments, which must be strings.
    pub(crate) fn texts(&self) -> Outcome<Vec<String>> {
        self.arguments().iter().map(|argument| argument.text(&self.node)).collect()
    }

    /// As `Validate(func(s string) error {…)`.
    pub(crate) fn excerpt(&self) -> String {
        let arguments: Vec<String> =
            self.argument_nodes.iter().take(2).map(Node::excerpt).collect();
        format!("{}({})", self.name, arguments.join(", "))
    }
}

/// Making values.
impl Value {
    pub(super) fn of_items(items: Vec<Value>) -> Value {
        Value::List(Rc::new(RefCell::new(items)))
    }

    pub(super) fn of_text(text: impl AsRef<str>) -> Value {
        Value::Text(text.as_ref().into())
    }

    pub(super) fn of_function(node: &Node, scope: Scope) -> Value {
        Value::Function(Rc::new(Function { node: node.clone(), scope }))
    }

    pub(super) fn of_foreign(chain: Foreign) -> Value {
        Value::Foreign(Rc::new(RefCell::new(chain)))
    }

    pub(super) fn of_named_type(
        item: &Item,
        arguments: Vec<Value>,
        alias: Option<String>,
    ) -> Value {
        Value::Type(Type::Named(Rc::new(NamedType { item: item.clone(), arguments, alias })))
    }

    pub(super) fn pointer_to(value: Value) -> Value {
        Value::Pointer(new_cell(value))
    }

    pub(crate) fn with_type(self, value_type: &Type) -> Value {
        Value::Typed(value_type.clone(), Rc::new(self))
    }

    /// A constant takes the type of the place that it is put in, if that type is known and has a name.
    pub(super) fn assigned_to(self, declared: Option<&Type>) -> Value {
        match (declared, &self) {
            (Some(named @ Type::Named(_)), Value::Int(_) | Value::Text(_)) => self.with_type(named),
            _ => self,
        }
    }
}

/// Reading values.
impl Value {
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
            Value::Typed(value_type, _) => Some(value_type.clone()),
            Value::Pointer(cell) if let Value::Typed(value_type, _) = &*cell.borrow() => {
                Some(value_type.clone())
            }
            _ => None,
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
                let chain = chain.borrow();
                let [Call { name, arguments: None, .. }] = &chain.calls[..] else { return None };
                Some(Type::Foreign(chain.package.clone(), name.clone()))
            }
            _ => None,
        }
    }

    pub(crate) fn foreign(&self) -> Option<Foreign> {
        let Value::Foreign(chain) = self.plain() else { return None };
        Some(chain.borrow().clone())
    }

    /// Why it is not the `wanted` kind of value.
    pub(crate) fn misfit(&self, place: &Node, wanted: &str) -> Unknown {
        self.why_unknown().unwrap_or_else(|| {
            place.unknown(format!("{wanted} is expected at `{}`", place.excerpt()))
        })
    }

    /// `None` unless it is foreign or could not be evaluated.
    pub(super) fn why_unknown(&self) -> Option<Unknown> {
        match self.plain() {
            Value::Unknown(unknown) => Some(unknown),
            Value::Foreign(chain) => Some(chain.borrow().unknown()),
            _ => None,
        }
    }

    pub(crate) fn text(&self, place: &Node) -> Outcome<String> {
        match self.plain() {
            Value::Text(text) => Ok(text.to_string()),
            _ => Err(self.misfit(place, "a string")),
        }
    }

    pub(crate) fn int(&self, place: &Node) -> Outcome<i128> {
        match self.plain() {
            Value::Int(number) => Ok(number),
            Value::Float(number) if number.fract() == 0.0 => Ok(number as i128),
            _ => Err(self.misfit(place, "an integer")),
        }
    }

    pub(crate) fn flag(&self, place: &Node) -> Outcome<bool> {
        match self.plain() {
            Value::Bool(flag) => Ok(flag),
            _ => Err(self.misfit(place, "true or false")),
        }
    }

    pub(crate) fn items(&self, place: &Node) -> Outcome<Vec<Value>> {
        match self.plain() {
            Value::Nil => Ok(Vec::new()),
            Value::List(items) => Ok(items.borrow().clone()),
            _ => Err(self.misfit(place, "a slice")),
        }
    }

    pub(crate) fn texts(&self, place: &Node) -> Outcome<Vec<String>> {
        self.items(place)?.iter().map(|item| item.text(place)).collect()
    }

    /// Of a map with strings for keys.
    pub(crate) fn pairs(&self, place: &Node) -> Outcome<Vec<(String, Value)>> {
        let pairs = match self.plain() {
            Value::Nil => return Ok(Vec::new()),
            Value::Map(pairs) => pairs,
            _ => return Err(self.misfit(place, "a map")),
        };
        pairs.borrow().iter().map(|(key, value)| Ok((key.text(place)?, value.clone()))).collect()
    }

    /// `None` if that is not known.
    pub(super) fn equals(&self, other: &Value) -> Option<bool> {
        match (self.plain(), other.plain()) {
            (Value::Unknown(_) | Value::Foreign(_), _) => None,
            (_, Value::Unknown(_) | Value::Foreign(_)) => None,
            (Value::Nil, other) | (other, Value::Nil) => Some(matches!(other, Value::Nil)),
            (Value::Bool(left), Value::Bool(right)) => Some(left == right),
            (Value::Int(left), Value::Int(right)) => Some(left == right),
            (Value::Float(left), Value::Float(right)) => Some(left == right),
            (Value::Text(left), Value::Text(right)) => Some(left == right),
            _ => None,
        }
    }
}

/// Where a map has `key`. It fails if that cannot be told of one of its keys.
pub(super) fn position_in_map(
    pairs: &[(Value, Value)],
    key: &Value,
    place: &Node,
) -> Outcome<Option<usize>> {
    let mut found = None;
    for (position, (candidate, _)) in pairs.iter().enumerate() {
        let is_equal = candidate.equals(key).ok_or_else(|| place.unsupported())?;
        if is_equal && found.is_none() {
            found = Some(position);
        }
    }
    Ok(found)
}
