//! Where the interpreter found a value.

use schemast_base::Span;

use crate::resolve::ScopeRef;
use crate::syntax::List;
use crate::usage::Declared;

/// Where an expression was evaluated, and how the reader came there.
#[derive(Clone)]
pub struct Provenance<'a> {
    /// The innermost scope around the expression.
    pub place: ScopeRef<'a>,
    /// The functions and constants that were followed from the method.
    pub helpers: Vec<Declared<'a>>,
    /// Whether a loop or a clone makes several entries of the same text.
    pub is_repeated: bool,
}

impl<'a> Provenance<'a> {
    /// That of code which is reached through no helper and no loop.
    pub(super) fn direct(place: ScopeRef<'a>) -> Self {
        Provenance { place, helpers: Vec::new(), is_repeated: false }
    }

    /// The helper whose text has the expression, or else `method`, from which the reader started.
    pub fn holder(&self, method: Declared<'a>) -> Declared<'a> {
        self.helpers.last().copied().unwrap_or(method)
    }

    /// Whether a change here changes one entry and nothing else.
    pub fn is_exclusive(&self) -> bool {
        // A method of a trait, such as another type's `fields()`, has its own use besides this one.
        let is_used_once = |helper: &Declared<'_>| {
            helper.block.is_none_or(|block| block.trait_path.is_none())
                && !helper.has_more_uses_than(1)
        };
        !self.is_repeated && self.helpers.iter().all(is_used_once)
    }
}

/// What puts an entry into its list.
#[derive(Clone)]
pub enum ListSlot<'a> {
    /// An array or a `vec!`, and the position in it.
    List(Provenance<'a>, &'a List, usize),
    /// A `push` or an `insert`.
    Statement(Provenance<'a>, Span),
}
