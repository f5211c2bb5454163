//! Evaluates chains of methods.

use schemast_base::{Diagnostic, Span};

use super::{Builder, Evaluated, Frame, Literal, NEEDS_RUNNING, NOT_A_LIST};
use crate::syntax::{Call, Expr};

/// The methods that change a value's type at most.
const CONVERSIONS: [&str; 11] = [
    "as_ref",
    "as_slice",
    "clone",
    "cloned",
    "collect",
    "copied",
    "into",
    "into_iter",
    "iter",
    "to_owned",
    "to_vec",
];

impl<'a, B: Builder<'a>> Frame<'a, '_, B> {
    /// `span` is that of the whole chain.
    pub(super) fn chain(
        &mut self,
        receiver: &'a Expr,
        calls: &'a [Call],
        span: Span,
    ) -> Evaluated<'a, B> {
        let mut value = self.eval(receiver);
        if let Evaluated::Entry(entry) = &mut value {
            entry.reserve(calls.len());
        }

        for call in calls {
            value = self.method(value, call, Span::new(span.start, call.span.end));
        }
        value
    }

    /// `so_far` is the span of the chain up to the end of `call`.
    fn method(
        &mut self,
        receiver: Evaluated<'a, B>,
        call: &'a Call,
        so_far: Span,
    ) -> Evaluated<'a, B> {
        match (receiver, call.name.text.as_str(), &call.args[..]) {
            (Evaluated::Entry(mut entry), "clone", []) => {
                entry.mark_repeated();
                Evaluated::Entry(entry)
            }
            (value, name, []) if CONVERSIONS.contains(&name) => value,
            (Evaluated::Entry(mut entry), ..) => {
                entry.extend(self, call);
                Evaluated::Entry(entry)
            }
            (text @ Evaluated::Data(Literal::Text(_)), "to_string" | "as_str", []) => text,
            (list @ (Evaluated::List(_) | Evaluated::Opaque(_)), "chain", [more]) => {
                let lists = vec![list, self.eval(more)];
                concatenated(lists, || self.fault(more.span, NOT_A_LIST))
            }
            (Evaluated::List(lists), "concat", []) => {
                concatenated(lists, || self.fault(so_far, NEEDS_RUNNING))
            }
            (Evaluated::Opaque(first_fault), ..) => {
                self.give_up(call.span, NEEDS_RUNNING);
                Evaluated::Opaque(first_fault)
            }
            (_, name, _) => self.give_up(so_far, &format!("`{name}` is not followed")),
        }
    }
}

fn concatenated<'a, B: Builder<'a>>(
    lists: Vec<Evaluated<'a, B>>,
    not_a_list: impl Fn() -> Diagnostic,
) -> Evaluated<'a, B> {
    Evaluated::List(lists.into_iter().flat_map(|list| list.into_items(&not_a_list)).collect())
}
