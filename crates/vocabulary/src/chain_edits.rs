//! What the reader and the mutators ask of a [`Chain`], and do to one.

use super::chain::{Arg, Call, Chain};
use super::signature::{Head, Method};
use crate::Value;

impl Chain {
    /// The name of a field, an edge or a mixin.
    pub fn name(&self) -> &str {
        self.str(usize::from(matches!(self.head, Head::To | Head::From)))
    }

    /// The mixin, or the target of an edge and the type that it goes through.
    pub fn named_types(&self) -> impl Iterator<Item = &str> {
        let has_type = matches!(self.head, Head::Mixin | Head::To | Head::From);
        let own = self.args.first().filter(|_| has_type).and_then(Arg::as_str);
        own.into_iter().chain(self.text_of(Method::Through))
    }

    pub fn keeps_direction(&self) -> bool {
        self.is_undirected && !self.without.iter().any(|name| name == "from")
    }

    pub fn push_if(&mut self, method: Method, args: Option<Vec<Arg>>) {
        self.calls.extend(args.map(|args| Call { method, args }));
    }

    /// Replaces a text in one argument of the calls of `method`.
    pub fn replace_text(&mut self, method: Method, position: usize, old: &str, new: &str) {
        let calls = self.calls.iter_mut().filter(|call| call.method == method);
        calls.for_each(|call| call.args[position].replace_text(old, new));
    }

    pub fn edit_annotations(&mut self, mut change: impl FnMut(&mut Chain)) {
        for arg in self.calls.iter_mut().flat_map(|call| &mut call.args) {
            if let Arg::Annotation(annotation) = arg {
                change(&mut annotation.0);
            }
        }
    }
}

impl Arg {
    /// Replaces the text that this is, or that it holds in a list.
    pub fn replace_text(&mut self, old: &str, new: &str) {
        fn replace(value: &mut Value, old: &str, new: &str) {
            match value {
                Value::Text(text) if text == old => new.clone_into(text),
                Value::List(items) => items.iter_mut().for_each(|item| replace(item, old, new)),
                _ => {}
            }
        }
        if let Arg::Value(value) = self {
            replace(value, old, new);
        }
    }
}
