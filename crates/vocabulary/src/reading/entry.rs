//! An entry as the reader found it: its meaning, and where each part of it is written.

use schemast_base::{Diagnostic, Location};
use schemast_source::evaluate::{ListSlot, Provenance};
use schemast_source::syntax::{self, Expr, ExprKind};

use crate::chain::Chain;
use crate::signature::{Method, Part};

/// One call of a builder.
#[derive(Clone)]
pub struct WrittenCall<'a> {
    /// Where it is written, and how the reader came there.
    pub provenance: Provenance<'a>,
    /// Its syntax.
    pub call: &'a syntax::Call,
    /// The entry that its argument is, if that is an annotation.
    pub annotation: Option<Box<WrittenEntry<'a>>>,
}

impl<'a> WrittenCall<'a> {
    /// Where it is written.
    pub fn location(&self) -> Location {
        self.provenance.place.locate(self.call.span)
    }

    /// The argument at `position`, counting type arguments first.
    pub fn arg(&self, position: usize) -> Option<&'a Expr> {
        self.call.types.iter().chain(&self.call.args).nth(position)
    }

    /// Where the argument at `position` is, or else where the call is.
    pub fn arg_location(&self, position: usize) -> Location {
        let span = self.arg(position).map_or(self.call.span, |arg| arg.span);
        self.provenance.place.locate(span)
    }

    /// Where `text` stands in a list among the arguments.
    fn location_in_list(&self, text: &str) -> Option<Location> {
        for arg in &self.call.args {
            let ExprKind::List(list) = &arg.kind else { continue };
            for item in &list.items {
                if matches!(&item.kind, ExprKind::Str(literal) if literal == text) {
                    return Some(self.provenance.place.locate(item.span));
                }
            }
        }
        None
    }
}

/// One entry of a list, with the syntax that it was read from.
#[derive(Clone)]
pub struct WrittenEntry<'a> {
    /// What it means.
    pub chain: Chain,
    /// The call that starts it.
    pub head: WrittenCall<'a>,
    /// One for each of the chain's calls.
    pub calls: Vec<WrittenCall<'a>>,
    /// The `with_type` that names the target, if one does.
    pub with_type: Option<Box<WrittenCall<'a>>>,
    /// The outermost expression that gives this entry. New calls go after it.
    pub outer: (Provenance<'a>, &'a Expr),
    /// Its place in the list that holds it, if it is written in one.
    pub list_slot: Option<ListSlot<'a>>,
    /// Its calls and arguments that could not be evaluated.
    pub opaque: Vec<Diagnostic>,
}

impl<'a> WrittenEntry<'a> {
    /// The list that it belongs in.
    pub fn part(&self) -> Part {
        self.chain.head.part()
    }

    /// Where its name is, or its head if it has none.
    pub fn location(&self) -> Location {
        match self.part() {
            Part::Field | Part::Mixin | Part::Edge => {
                self.head_arg_location(self.chain.head.name_position())
            }
            Part::Index | Part::Annotation => self.head.location(),
        }
    }

    /// Where an argument of the head is. For the type, that is in `with_type` if one names it.
    pub fn head_arg_location(&self, position: usize) -> Location {
        match &self.with_type {
            Some(with_type) if position == Chain::TYPE_POSITION => with_type.arg_location(0),
            _ => self.head.arg_location(position),
        }
    }

    /// The last call of `method`.
    pub fn written(&self, method: Method) -> Option<&WrittenCall<'a>> {
        let call_index = self.chain.calls.iter().rposition(|call| call.method == method)?;
        Some(&self.calls[call_index])
    }

    /// Where `text` stands in a list among its arguments, or else where the entry is.
    pub fn location_of_text(&self, text: &str) -> Location {
        let mut calls = std::iter::once(&self.head).chain(&self.calls);
        calls.find_map(|call| call.location_in_list(text)).unwrap_or_else(|| self.location())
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
    /// Its identity, which holds as long as the entry is not moved.
    pub fn id(&self) -> EntryId {
        EntryId(std::ptr::from_ref(self).addr())
    }
}
