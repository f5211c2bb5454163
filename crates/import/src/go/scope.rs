//! The variables in reach.

use std::rc::Rc;

use super::{File, Place};

/// A copy shares the variables, and can add more of its own.
#[derive(Clone)]
pub(crate) struct Scope {
    pub(super) file: Rc<File>,
    innermost: Option<Rc<Binding>>,
    /// How many of the innermost bindings the current block has made.
    in_this_block: usize,
}

struct Binding {
    name: String,
    place: Place,
    outer: Option<Rc<Binding>>,
}

impl Scope {
    /// The top level of a file.
    pub(super) fn of(file: &Rc<File>) -> Scope {
        Scope { file: file.clone(), innermost: None, in_this_block: 0 }
    }

    /// That of a block inside it.
    pub(super) fn inner(&self) -> Scope {
        Scope { in_this_block: 0, ..self.clone() }
    }

    pub(super) fn bind(&mut self, name: &str, place: Place) {
        let outer = self.innermost.take();
        self.innermost = Some(Rc::new(Binding { name: name.to_owned(), place, outer }));
        self.in_this_block += 1;
    }

    /// A local variable or a parameter.
    pub(super) fn find(&self, name: &str) -> Option<&Place> {
        self.bindings().find(|binding| binding.name == name).map(|binding| &binding.place)
    }

    pub(super) fn block_declares(&self, name: &str) -> bool {
        self.bindings().take(self.in_this_block).any(|binding| binding.name == name)
    }

    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.innermost.as_deref(), |binding| binding.outer.as_deref())
    }
}
