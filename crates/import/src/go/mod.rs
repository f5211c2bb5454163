//! A small evaluator of Go. Of ent it knows only that a call changes its builder, and what a builder
//! is called. What comes from a package that is not on disk is
//! kept as the calls that were made on it. What cannot be evaluated is a value too, which says why.

mod calls;
mod expressions;
mod literals;
mod packages;
mod standard;
mod statements;
mod syntax;
mod value;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

pub(crate) use packages::{Package, Packages};
pub(crate) use syntax::{File, Node};
pub(crate) use value::{Call, Foreign, Type, Unknown, Value};

const FUEL: usize = 500_000;

type Cell = Rc<RefCell<Value>>;
type Outcome<T = Value> = Result<T, Unknown>;

pub(crate) struct Machine {
    pub(crate) packages: Packages,
    /// The constants and variables of packages, by the path of the package and their name.
    globals: HashMap<(String, String), Cell>,
    fuel: usize,
    depth: usize,
}

impl Machine {
    pub(crate) fn new(packages: Packages) -> Machine {
        Machine { packages, globals: HashMap::new(), fuel: FUEL, depth: 0 }
    }

    /// Allows as many steps again.
    pub(crate) fn refuel(&mut self) {
        self.fuel = FUEL;
    }
}

/// The variables in reach.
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
    fn of(file: &Rc<File>) -> Scope {
        Scope { file: file.clone(), innermost: None }
    }

    fn bind(&mut self, name: &str, value: Value) {
        let binding = Binding {
            name: name.to_owned(),
            cell: Rc::new(RefCell::new(value)),
            outer: self.innermost.take(),
        };
        self.innermost = Some(Rc::new(binding));
    }

    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.innermost.as_deref(), |binding| binding.outer.as_deref())
    }
}
