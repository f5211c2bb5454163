//! A small evaluator of Go.
//!
//! What comes from a package that is not on disk is *foreign*: it is kept as the calls that were made on
//! it. What cannot be evaluated is a value too, which says why. Of ent the evaluator knows only that a
//! call changes its builder, and what a builder is called.
//!
//! Many functions take a `place`, which is the code that a fault is reported at.

mod assignments;
mod builtins;
mod calls;
mod expressions;
mod literals;
mod members;
mod names;
mod operators;
mod packages;
mod standard;
mod statements;
mod syntax;
mod types;
mod value;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

pub(crate) use packages::{Package, Packages};
pub(crate) use syntax::{File, Node};
pub(crate) use value::{Call, Foreign, NamedType, Type, Unknown, Value};

/// The steps that one evaluation may take.
const FUEL: usize = 500_000;
/// How deep expressions and calls may nest.
const MAX_DEPTH: usize = 2000;
/// Of a string or a slice.
const MAX_LENGTH: usize = 100_000;

/// A variable, or what a pointer points at.
type Cell = Rc<RefCell<Value>>;

fn new_cell(value: Value) -> Cell {
    Rc::new(RefCell::new(value))
}

pub(crate) type Outcome<T = Value> = Result<T, Unknown>;

pub(crate) struct Evaluator {
    pub(crate) packages: Packages,
    /// The constants and variables of packages, by the path of the package and their name.
    globals: HashMap<(String, String), Cell>,
    /// The steps that are left.
    fuel: usize,
    depth: usize,
}

impl Evaluator {
    pub(crate) fn new(packages: Packages) -> Evaluator {
        Evaluator { packages, globals: HashMap::new(), fuel: FUEL, depth: 0 }
    }

    /// Allows as many steps again.
    pub(crate) fn refuel(&mut self) {
        self.fuel = FUEL;
    }

    /// Counts work that is no step of the code, such as copying a slice.
    fn burn(&mut self, steps: usize) {
        self.fuel = self.fuel.saturating_sub(steps);
    }

    /// Counts a step and a level against the limits.
    fn nested<T>(
        &mut self,
        place: &Node,
        work: impl FnOnce(&mut Evaluator) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.fuel == 0 || self.depth == MAX_DEPTH {
            // All else fails at once too, or a recursion with two branches would never end.
            self.fuel = 0;
            return Err(place.unknown("the code loops or recurses past the limit"));
        }

        self.fuel -= 1;
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }
}

/// The variables in reach. A copy shares them, and can add more of its own.
#[derive(Clone)]
pub(crate) struct Scope {
    file: Rc<File>,
    innermost: Option<Rc<Binding>>,
}

struct Binding {
    name: String,
    cell: Cell,
    outer: Option<Rc<Binding>>,
}

impl Scope {
    /// The top level of a file.
    fn of(file: &Rc<File>) -> Scope {
        Scope { file: file.clone(), innermost: None }
    }

    fn bind(&mut self, name: &str, value: Value) {
        let outer = self.innermost.take();
        let binding = Binding { name: name.to_owned(), cell: new_cell(value), outer };
        self.innermost = Some(Rc::new(binding));
    }

    /// Binds the type parameters of a generic function or type.
    fn bind_type_arguments(&mut self, declaration: &Node, arguments: &[Value]) {
        for (name, argument) in declaration.type_parameters().zip(arguments) {
            self.bind(name.text(), argument.clone());
        }
    }

    /// A local variable or a parameter.
    fn find(&self, name: &str) -> Option<&Cell> {
        let mut binding = self.innermost.as_deref()?;
        while binding.name != name {
            binding = binding.outer.as_deref()?;
        }
        Some(&binding.cell)
    }
}
