//! The record of one entry: a head and the calls after it. Fields, edges, indexes, annotations
//! and mixins all wrap it, so one reader, one merge and one writer serve them all.

use super::annotation::Annotation;
use super::code::Code;
use super::field::EnumValue;
use super::signature::{Head, Method, Slot};
use super::value::Value;

/// One entry as it was built. `field::string("name").unique()` has the head `field::string`, its
/// argument `"name"`, and one call.
#[derive(Debug, Clone)]
pub struct Chain {
    /// The function that starts the entry.
    pub head: Head,
    /// The arguments of the head, type arguments first.
    pub args: Vec<Arg>,
    /// In the order of calling, overridden ones included.
    pub calls: Vec<Call>,
    /// The names of the modifiers that an upsert is to take away.
    pub without: Vec<String>,
    /// Whether this is the spec of an edge that does not say which way it goes.
    pub is_undirected: bool,
}

/// One call after the head, such as `.max_len(100)`.
#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    /// What is called.
    pub method: Method,
    /// One for each of the method's [`params`](Method::params).
    pub args: Vec<Arg>,
}

/// One argument of a head or a call.
#[derive(Debug, Clone, PartialEq)]
pub enum Arg {
    /// A literal, the name of a type, or the spelling of a variant.
    Value(Value),
    /// A user's function.
    Code(Code),
    /// The argument of `.annotation(..)`.
    Annotation(Box<Annotation>),
    /// The source text of what the reader could not evaluate.
    #[cfg(feature = "text")]
    Opaque(String),
}

impl Arg {
    /// A text.
    pub fn text(text: impl AsRef<str>) -> Arg {
        Arg::Value(text.as_ref().into())
    }

    /// A list of texts.
    pub fn texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Arg {
        Arg::Value(Value::List(texts.into_iter().map(|text| text.as_ref().into()).collect()))
    }

    /// The values of an enumeration, each as a pair of its name and its stored text.
    pub fn enum_values(values: impl IntoIterator<Item = EnumValue>) -> Arg {
        let pairs = values.into_iter().map(|EnumValue { name, value }| Value::from([name, value]));
        Arg::Value(Value::List(pairs.collect()))
    }

    /// The last segment of the type's path.
    pub fn type_name<T>() -> Arg {
        let path = std::any::type_name::<T>();
        let path = path.split('<').next().unwrap_or(path);
        Arg::text(path.rsplit("::").next().unwrap_or(path))
    }

    /// The value, if this is one.
    pub fn value(&self) -> Option<&Value> {
        match self {
            Arg::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The text, if this is one.
    pub fn as_str(&self) -> Option<&str> {
        self.value()?.as_str()
    }

    /// The items of a list; none for anything else.
    pub fn items(&self) -> &[Value] {
        self.value().and_then(Value::as_list).unwrap_or_default()
    }

    /// The texts in a list; none for anything else.
    pub fn strs(&self) -> Vec<&str> {
        self.items().iter().filter_map(Value::as_str).collect()
    }

    /// The user's function, if this is one.
    pub fn code(&self) -> Option<&Code> {
        match self {
            Arg::Code(code) => Some(code),
            _ => None,
        }
    }

    /// The annotation, if this is one.
    pub fn annotation(&self) -> Option<&Annotation> {
        match self {
            Arg::Annotation(annotation) => Some(annotation),
            _ => None,
        }
    }
}

impl Call {
    /// The text of the argument at `position`.
    pub fn str(&self, position: usize) -> Option<&str> {
        self.args.get(position)?.as_str()
    }

    /// The value of the argument at `position`.
    pub fn value(&self, position: usize) -> Option<&Value> {
        self.args.get(position)?.value()
    }

    /// The argument of a method that takes one.
    pub fn argument(&self) -> Option<&Arg> {
        self.args.first()
    }

    /// The arguments of a method that takes two texts.
    pub fn text_pair(&self) -> Option<(&str, &str)> {
        self.str(0).zip(self.str(1))
    }

    /// Whether the later of the two calls overrides the earlier.
    pub fn shares_slot(&self, other: &Call) -> bool {
        let slot = self.method.slot();
        if slot != other.method.slot() {
            return false;
        }
        if let Slot::Single(_) = slot {
            return true;
        }

        match (self.argument(), other.argument()) {
            (Some(Arg::Annotation(ours)), Some(Arg::Annotation(theirs))) => {
                ours.0.shares_subject(&theirs.0)
            }
            // Compiled functions have no source by which they could be told apart.
            (Some(Arg::Code(ours)), Some(Arg::Code(theirs))) => {
                ours.source().is_some() && ours == theirs
            }
            (ours, theirs) => ours == theirs,
        }
    }
}

impl Chain {
    /// An entry with no calls yet.
    pub fn new(head: Head, args: impl Into<Vec<Arg>>) -> Chain {
        Chain {
            head,
            args: args.into(),
            calls: Vec::new(),
            without: Vec::new(),
            is_undirected: false,
        }
    }

    /// Adds a call.
    pub fn with(mut self, method: Method, args: impl Into<Vec<Arg>>) -> Chain {
        self.calls.push(Call { method, args: args.into() });
        self
    }

    /// Drops the calls of a modifier, and notes that an upsert is to take it away.
    pub fn without(mut self, modifier: &str) -> Chain {
        self.calls.retain(|call| call.method.name() != modifier);
        self.without.push(modifier.to_owned());
        self
    }

    /// The text that the head has at `position`, or `""`.
    pub fn str(&self, position: usize) -> &str {
        self.args.get(position).and_then(Arg::as_str).unwrap_or_default()
    }

    /// Whether no later call overrides the one at `position`.
    pub fn is_effective(&self, position: usize) -> bool {
        let call = &self.calls[position];
        !self.calls[position + 1..].iter().any(|later| later.shares_slot(call))
    }

    /// The calls that no later one overrides.
    pub fn effective(&self) -> impl Iterator<Item = &Call> {
        self.effective_with_positions().map(|(_, call)| call)
    }

    /// The [`effective`](Self::effective) calls, with their positions.
    pub fn effective_with_positions(&self) -> impl Iterator<Item = (usize, &Call)> {
        self.calls.iter().enumerate().filter(|(position, _)| self.is_effective(*position))
    }

    /// The effective calls of `method`.
    pub fn all(&self, method: Method) -> impl Iterator<Item = &Call> {
        let calls = self.calls.iter().enumerate();
        calls
            .filter(move |(position, call)| call.method == method && self.is_effective(*position))
            .map(|(_, call)| call)
    }

    /// The last effective call of `method`.
    pub fn get(&self, method: Method) -> Option<&Call> {
        self.all(method).last()
    }

    /// Whether `method` has an effective call.
    pub fn has(&self, method: Method) -> bool {
        self.get(method).is_some()
    }

    /// The first argument of `method`, which takes a text.
    pub fn text_of(&self, method: Method) -> Option<&str> {
        self.get(method)?.str(0)
    }

    /// The first argument of `method`, which takes a list of texts.
    pub fn texts_of(&self, method: Method) -> Vec<&str> {
        self.get(method).and_then(Call::argument).map(Arg::strs).unwrap_or_default()
    }

    /// The attributes for generated Rust code.
    pub fn attributes(&self) -> Vec<&str> {
        self.all(Method::Attribute).filter_map(|call| call.str(0)).collect()
    }

    /// The annotations that no later one overrides.
    pub fn annotations(&self) -> Vec<&Annotation> {
        self.all(Method::Annotation).filter_map(|call| call.argument()?.annotation()).collect()
    }

    /// The fields and the edges of an index, whichever of them its head names.
    pub fn columns(&self) -> [Vec<&str>; 2] {
        [self.index_fields(), self.index_edges()]
    }

    /// Whether two annotations set the same thing, so that one of them overrides the other.
    pub fn shares_subject(&self, other: &Chain) -> bool {
        if self.head != other.head {
            return false;
        }

        let agree_on = |method| self.get(method) == other.get(method);
        match self.head {
            Head::SqlCheck if self.has(Method::Named) && other.has(Method::Named) => {
                agree_on(Method::Named)
            }
            Head::Custom | Head::SqlCheck => self.args == other.args,
            _ => agree_on(Method::Dialect) && agree_on(Method::Operation),
        }
    }

    /// The calls that count, apart from those that name the columns of an index.
    pub fn modifiers(&self) -> impl Iterator<Item = &Call> {
        self.effective().filter(|call| !matches!(call.method, Method::Fields | Method::Edges))
    }
}

/// Equal in meaning: the order of calls does not count, nor do overridden ones.
impl PartialEq for Chain {
    fn eq(&self, other: &Chain) -> bool {
        let has_same_head = if self.is_index() && other.is_index() {
            self.columns() == other.columns()
        } else {
            self.head == other.head && self.args == other.args
        };
        if !has_same_head {
            return false;
        }

        let ours: Vec<&Call> = self.modifiers().collect();
        let theirs: Vec<&Call> = other.modifiers().collect();
        ours.len() == theirs.len() && ours.iter().all(|call| theirs.contains(call))
    }
}
