//! The record of one entry: a head and the calls after it. Fields, edges, indexes, annotations
//! and mixins all wrap it, so one reader, one merge and one writer serve them all.

use super::annotation::Annotation;
use super::code::Code;
use super::signature::{Head, Method, Slot};
use super::value::Value;

#[derive(Debug, Clone)]
pub struct Chain {
    pub head: Head,
    pub args: Vec<Arg>,
    /// In the order of calling, overridden ones included.
    pub calls: Vec<Call>,
    /// The names of the modifiers that an upsert is to take away.
    pub without: Vec<String>,
    /// Whether this is the spec of an edge that does not say which way it goes.
    pub is_undirected: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub method: Method,
    pub args: Vec<Arg>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Arg {
    Value(Value),
    Code(Code),
    Annotation(Box<Annotation>),
    /// The source text of what the reader could not evaluate.
    #[cfg(feature = "text")]
    Opaque(String),
}

impl Arg {
    pub fn text(text: impl AsRef<str>) -> Arg {
        Arg::Value(text.as_ref().into())
    }

    pub fn texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Arg {
        Arg::Value(Value::List(texts.into_iter().map(|text| text.as_ref().into()).collect()))
    }

    /// The last segment of the type's path.
    pub fn type_name<T>() -> Arg {
        let path = std::any::type_name::<T>();
        let path = path.split('<').next().unwrap_or(path);
        Arg::text(path.rsplit("::").next().unwrap_or(path))
    }

    pub fn value(&self) -> Option<&Value> {
        match self {
            Arg::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        self.value()?.as_str()
    }

    pub fn items(&self) -> &[Value] {
        self.value().and_then(Value::as_list).unwrap_or_default()
    }

    pub fn strs(&self) -> Vec<&str> {
        self.items().iter().filter_map(Value::as_str).collect()
    }

    pub fn code(&self) -> Option<&Code> {
        match self {
            Arg::Code(code) => Some(code),
            _ => None,
        }
    }

    pub fn annotation(&self) -> Option<&Annotation> {
        match self {
            Arg::Annotation(annotation) => Some(annotation),
            _ => None,
        }
    }
}

impl Call {
    pub fn str(&self, position: usize) -> Option<&str> {
        self.args.get(position)?.as_str()
    }

    pub fn value(&self, position: usize) -> Option<&Value> {
        self.args.get(position)?.value()
    }

    /// Whether the later of the two calls overrides the earlier.
    pub fn shares_slot(&self, other: &Call) -> bool {
        match (self.method.slot(), other.method.slot()) {
            (Slot::PerArgument(a), Slot::PerArgument(b)) if a == b => {
                match (&self.args[0], &other.args[0]) {
                    (Arg::Annotation(a), Arg::Annotation(b)) => a.0.shares_subject(&b.0),
                    (Arg::Code(a), Arg::Code(b)) => a.source().is_some() && a == b,
                    (a, b) => a == b,
                }
            }
            (a, b) => a == b,
        }
    }
}

impl Chain {
    pub fn new(head: Head, args: impl Into<Vec<Arg>>) -> Chain {
        Chain {
            head,
            args: args.into(),
            calls: Vec::new(),
            without: Vec::new(),
            is_undirected: false,
        }
    }

    pub fn with(mut self, method: Method, args: impl Into<Vec<Arg>>) -> Chain {
        self.calls.push(Call { method, args: args.into() });
        self
    }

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
        self.calls.iter().enumerate().filter(|(at, _)| self.is_effective(*at))
    }

    pub fn all(&self, method: Method) -> impl Iterator<Item = &Call> {
        let calls = self.calls.iter().enumerate();
        calls
            .filter(move |(at, call)| call.method == method && self.is_effective(*at))
            .map(|(_, call)| call)
    }

    pub fn get(&self, method: Method) -> Option<&Call> {
        self.all(method).last()
    }

    pub fn has(&self, method: Method) -> bool {
        self.get(method).is_some()
    }

    pub fn text_of(&self, method: Method) -> Option<&str> {
        self.get(method)?.str(0)
    }

    pub fn texts_of(&self, method: Method) -> Vec<&str> {
        self.get(method).map(|call| call.args[0].strs()).unwrap_or_default()
    }

    pub fn attributes(&self) -> Vec<&str> {
        self.all(Method::Attribute).filter_map(|call| call.str(0)).collect()
    }

    pub fn annotations(&self) -> Vec<&Annotation> {
        self.all(Method::Annotation).filter_map(|call| call.args[0].annotation()).collect()
    }

    /// The fields and the edges of an index, whichever of them its head names.
    pub fn columns(&self) -> [Vec<&str>; 2] {
        [(Head::IndexFields, Method::Fields), (Head::IndexEdges, Method::Edges)].map(
            |(head, method)| match self.get(method) {
                Some(call) => call.args[0].strs(),
                None if self.head == head => self.args[0].strs(),
                None => Vec::new(),
            },
        )
    }

    /// Whether two annotations set the same thing, so that one of them overrides the other.
    pub fn shares_subject(&self, other: &Chain) -> bool {
        let same = |method| self.get(method) == other.get(method);
        self.head == other.head
            && match self.head {
                Head::SqlCheck if self.has(Method::Named) && other.has(Method::Named) => {
                    same(Method::Named)
                }
                Head::Custom | Head::SqlCheck => self.args == other.args,
                _ => same(Method::Dialect) && same(Method::Operation),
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
        let is_index = |chain: &Chain| matches!(chain.head, Head::IndexFields | Head::IndexEdges);
        let same_head = match is_index(self) && is_index(other) {
            true => self.columns() == other.columns(),
            false => self.head == other.head && self.args == other.args,
        };
        same_head && {
            let ours: Vec<&Call> = self.modifiers().collect();
            let theirs: Vec<&Call> = other.modifiers().collect();
            ours.len() == theirs.len() && ours.iter().all(|call| theirs.contains(call))
        }
    }
}
