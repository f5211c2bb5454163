//! An entry as the reader found it: its meaning, and where each part of it is written.

use schemast_base::{Diagnostic, Location};
use schemast_source::evaluate::{ListSlot, Provenance};
use schemast_source::syntax::{self, Expr, ExprKind};

use crate::chain::Chain;
use crate::signature::{Method, Part};

/// One call of a builder.
#[derive(Clone)]
pub struct WrittenCall<'a> {
    pub provenance: Provenance<'a>,
    pub call: &'a syntax::Call,
    /// The entry that its argument is, if that is an annotation.
    pub annotation: Option<Box<WrittenEntry<'a>>>,
}

impl<'a> WrittenCall<'a> {
    pub fn location(&self) -> Location {
        self.provenance.place.locate(self.call.span)
    }

    /// The argument at `position`, counting type arguments first.
    pub fn arg(&self, position: usize) -> Option<&'a Expr> {
        self.call.types.iter().chain(&self.call.args).nth(position)
    }

    pub fn arg_location(&self, position: usize) -> Location {
        self.provenance.place.locate(self.arg(position).map_or(self.call.span, |arg| arg.span))
    }
}

#[derive(Clone)]
pub struct WrittenEntry<'a> {
    pub chain: Chain,
    pub head: WrittenCall<'a>,
    /// One for each of the chain's calls.
    pub calls: Vec<WrittenCall<'a>>,
    /// The `with_type` that names the target, if one does.
    pub with_type: Option<Box<WrittenCall<'a>>>,
    /// The outermost expression that gives this entry. New calls go after it.
    pub outer: (Provenance<'a>, &'a Expr),
    pub list_slot: Option<ListSlot<'a>>,
    /// Its calls and arguments that could not be evaluated.
    pub opaque: Vec<Diagnostic>,
}

impl<'a> WrittenEntry<'a> {
    pub fn part(&self) -> Part {
        self.chain.head.part()
    }

    /// Where its name is, or its head if it has none.
    pub fn location(&self) -> Location {
        match self.part() {
            Part::Field | Part::Mixin => self.head_arg_location(0),
            Part::Edge => self.head_arg_location(1),
            Part::Index | Part::Annotation => self.head.location(),
        }
    }

    pub fn head_arg_location(&self, position: usize) -> Location {
        self.with_type
            .as_deref()
            .filter(|_| position == 0)
            .unwrap_or(&self.head)
            .arg_location(position)
    }

    /// The last call of `method`.
    pub fn written(&self, method: Method) -> Option<&WrittenCall<'a>> {
        Some(&self.calls[self.chain.calls.iter().rposition(|call| call.method == method)?])
    }

    /// Where `text` stands in a list among its arguments, or else where the entry is.
    pub fn location_of_text(&self, text: &str) -> Location {
        let found = std::iter::once(&self.head).chain(&self.calls).find_map(|written| {
            let items = written.call.args.iter().flat_map(|arg| match &arg.kind {
                ExprKind::List(list) => &list.items[..],
                _ => &[],
            });
            let mut items =
                items.filter(|item| matches!(&item.kind, ExprKind::Str(own) if own == text));
            Some(written.provenance.place.locate(items.next()?.span))
        });
        found.unwrap_or_else(|| self.location())
    }

    /// Where `method` is called, or else where the entry is.
    pub fn location_of(&self, method: Method) -> Location {
        self.written(method).map_or_else(|| self.location(), WrittenCall::location)
    }
}

/// Tells the entries of one model apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct EntryId(usize);

impl WrittenEntry<'_> {
    pub fn id(&self) -> EntryId {
        EntryId(std::ptr::from_ref(self).addr())
    }
}
