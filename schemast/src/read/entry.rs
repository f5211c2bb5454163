//! An entry as the reader found it: its meaning, and where each part of it is written.

use super::Place;
use crate::source::Span;
use crate::syntax::{self, Expr, ExprKind, Item, List};
use crate::vocabulary::chain::Chain;
use crate::vocabulary::signature::{Method, Part};
use crate::{Diagnostic, Location};

/// Where an expression was evaluated, and how the reader came there.
#[derive(Clone)]
pub(crate) struct Site<'a> {
    pub(crate) place: Place<'a>,
    /// The functions and constants that were followed from the method.
    pub(crate) helpers: Vec<&'a Item>,
    /// Whether a loop or a clone makes several entries of the same text.
    pub(crate) is_repeated: bool,
}

impl Site<'_> {
    /// Whether a change here changes one entry and nothing else.
    pub(crate) fn is_exclusive(&self) -> bool {
        // Its definition and one call.
        let is_used_once = |helper: &&Item| self.place.files.count_mentions(&helper.name.text) == 2;
        !self.is_repeated && self.helpers.iter().all(is_used_once)
    }
}

/// One call of a builder.
#[derive(Clone)]
pub(crate) struct Written<'a> {
    pub(crate) site: Site<'a>,
    pub(crate) call: &'a syntax::Call,
    /// The entry that its argument is, if that is an annotation.
    pub(crate) annotation: Option<Box<Entry<'a>>>,
}

impl<'a> Written<'a> {
    pub(crate) fn location(&self) -> Location {
        self.site.place.locate(self.call.span)
    }

    /// The argument at `position`, counting type arguments first.
    pub(crate) fn arg(&self, position: usize) -> Option<&'a Expr> {
        self.call.types.iter().chain(&self.call.args).nth(position)
    }

    pub(crate) fn arg_location(&self, position: usize) -> Location {
        self.site.place.locate(self.arg(position).map_or(self.call.span, |arg| arg.span))
    }
}

/// What puts an entry into its list.
#[derive(Clone)]
pub(crate) enum Holder<'a> {
    List(Site<'a>, &'a List, usize),
    /// A `push` or an `insert`.
    Statement(Site<'a>, Span),
}

#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub(crate) chain: Chain,
    pub(crate) head: Written<'a>,
    /// One for each of the chain's calls.
    pub(crate) calls: Vec<Written<'a>>,
    /// The `with_type` that names the target, if one does.
    pub(crate) with_type: Option<Box<Written<'a>>>,
    /// The outermost expression that gives this entry. New calls go after it.
    pub(crate) outer: (Site<'a>, &'a Expr),
    pub(crate) holder: Option<Holder<'a>>,
    /// Its calls and arguments that could not be evaluated.
    pub(crate) opaque: Vec<Diagnostic>,
}

impl<'a> Entry<'a> {
    pub(crate) fn part(&self) -> Part {
        self.chain.head.part()
    }

    /// Where its name is, or its head if it has none.
    pub(crate) fn location(&self) -> Location {
        match self.part() {
            Part::Field | Part::Mixin => self.head_arg_location(0),
            Part::Edge => self.head_arg_location(1),
            Part::Index | Part::Annotation => self.head.location(),
        }
    }

    pub(crate) fn head_arg_location(&self, position: usize) -> Location {
        self.with_type
            .as_deref()
            .filter(|_| position == 0)
            .unwrap_or(&self.head)
            .arg_location(position)
    }

    /// The last call of `method`.
    pub(crate) fn written(&self, method: Method) -> Option<&Written<'a>> {
        Some(&self.calls[self.chain.calls.iter().rposition(|call| call.method == method)?])
    }

    /// Where `text` stands in a list among its arguments, or else where the entry is.
    pub(crate) fn location_of_text(&self, text: &str) -> Location {
        let found = std::iter::once(&self.head).chain(&self.calls).find_map(|written| {
            let items = written.call.args.iter().flat_map(|arg| match &arg.kind {
                ExprKind::List(list) => &list.items[..],
                _ => &[],
            });
            let mut items =
                items.filter(|item| matches!(&item.kind, ExprKind::Str(own) if own == text));
            Some(written.site.place.locate(items.next()?.span))
        });
        found.unwrap_or_else(|| self.location())
    }

    /// Where `method` is called, or else where the entry is.
    pub(crate) fn location_of(&self, method: Method) -> Location {
        self.written(method).map_or_else(|| self.location(), Written::location)
    }
}
