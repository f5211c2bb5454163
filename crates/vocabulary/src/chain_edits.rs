//! What the mutators do to a [`Chain`].

use super::chain::{Arg, Chain};
use super::signature::Method;
use crate::Value;

impl Chain {
    /// Whether an upsert of this edge leaves the one that exists an `edge::to` or an `edge::from`.
    pub fn keeps_direction(&self) -> bool {
        self.is_undirected && !self.without.iter().any(|name| name == "from")
    }

    /// Replaces a text in one argument of the calls of `method`.
    pub fn replace_text(&mut self, method: Method, position: usize, old: &str, new: &str) {
        for call in &mut self.calls {
            if call.method == method
                && let Some(arg) = call.args.get_mut(position)
            {
                arg.replace_text(old, new);
            }
        }
    }

    /// Runs `change` on each annotation of the entry, overridden ones included.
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
        if let Arg::Value(value) = self {
            replace_in_value(value, old, new);
        }
    }
}

fn replace_in_value(value: &mut Value, old: &str, new: &str) {
    match value {
        Value::Text(text) if text == old => new.clone_into(text),
        Value::List(items) => {
            for item in items {
                replace_in_value(item, old, new);
            }
        }
        Value::Text(_) | Value::Bool(_) | Value::Int(_) | Value::Float(_) => {}
    }
}
