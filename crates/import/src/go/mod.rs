//! A small evaluator of Go.
//!
//! What comes from a package that is not on disk is *foreign*: it is kept as the calls that were made on
//! it. What cannot be evaluated is a value too, which says why, and the evaluation goes on. Two rules keep
//! the other values right:
//!
//! - Code that may or may not run is run, and what it changes becomes unknown (`branches`).
//! - What unknown code can reach is in *doubt* from then on (`doubt`).
//!
//! Of ent the evaluator knows only how builders and their descriptors change. Many functions take a `node`,
//! which is the code that a fault is reported at.

mod assertions;
mod assignments;
mod branches;
mod builders;
mod builtins;
mod calls;
mod comparison;
mod constraints;
mod conversions;
mod descriptors;
mod doubt;
mod expressions;
mod foreign;
mod frames;
mod generics;
mod import_graph;
mod initialization;
mod limits;
mod literals;
mod loops;
mod maps;
mod members;
mod memory;
mod names;
mod operators;
mod packages;
mod places;
mod scope;
mod slices;
mod standard;
mod statements;
mod syntax;
mod types;
mod value;

use std::collections::HashMap;

pub(crate) use foreign::{Call, Foreign};
pub(crate) use maps::MapOrder;
pub(crate) use packages::{Package, Packages};
pub(crate) use syntax::{File, Node};
pub(crate) use types::{NamedType, Type};
pub(crate) use value::{Unknown, Value};

use self::branches::Condition;
use self::calls::Arguments;
use self::frames::Frame;
use self::initialization::Initialization;
use self::limits::Budget;
use self::memory::{Memory, Place};
use self::scope::Scope;

pub(crate) type Outcome<T = Value> = Result<T, Unknown>;

pub(crate) struct Evaluator<'p> {
    packages: &'p Packages,
    /// What packages declare, by the path of the package and the name.
    globals: HashMap<(String, String), Place>,
    initialization: Initialization,
    memory: Memory,
    budget: Budget,
    task: Task,
    /// How many conditions there have been, which numbers them from 1.
    condition_count: usize,
    map_order: MapOrder,
    /// The loops that went over a map with several keys.
    loops_over_maps: Vec<Node>,
}

/// The state of one evaluation, such as that of a method of a schema or of a variable of a package.
#[derive(Default)]
struct Task {
    frames: Vec<Frame>,
    /// Why the code that runs now may not run at all, the innermost last.
    conditions: Vec<Condition>,
    /// While this is set, every step fails at once.
    halt: Option<Halt>,
    /// The lowest `born` of anything that became less known.
    oldest_change: Option<usize>,
    /// Whether unknown code is taken to change nothing.
    is_trusting: bool,
}

#[derive(Clone)]
struct Halt {
    kind: HaltKind,
    why: Unknown,
}

#[derive(Clone, Copy, PartialEq)]
enum HaltKind {
    /// The Go code panics. ent has run it, so a branch that does so was not taken.
    Panic,
    /// It is not known where the function goes on.
    Jump,
    Limit,
}

/// What the reader of schemas asks for. Each call is a task with steps of its own.
impl<'p> Evaluator<'p> {
    pub(crate) fn new(packages: &'p Packages, map_order: MapOrder) -> Evaluator<'p> {
        Evaluator {
            packages,
            globals: HashMap::new(),
            initialization: Initialization::default(),
            memory: Memory::default(),
            budget: Budget::default(),
            task: Task::default(),
            condition_count: 0,
            map_order,
            loops_over_maps: Vec::new(),
        }
    }

    pub(crate) fn loops_over_maps(&self) -> &[Node] {
        &self.loops_over_maps
    }

    /// The type that a package declares under `name`.
    pub(crate) fn declared_type(&mut self, path: &str, name: &str, node: &Node) -> Option<Type> {
        self.global(path, name, node).ok()??.read().as_type()
    }

    pub(crate) fn zero_of(&mut self, of_type: &Type, node: &Node) -> Outcome {
        self.as_task(|evaluator| evaluator.zero(of_type, node))
    }

    /// The type that it is defined as, in the end.
    pub(crate) fn definition_of(&mut self, of_type: &Type) -> Outcome<Type> {
        self.as_task(|evaluator| evaluator.underlying(of_type))
    }

    /// The values of the fields that a struct embeds.
    pub(crate) fn embedded_in(&mut self, value: &Value, node: &Node) -> Outcome<Vec<Value>> {
        self.as_task(|evaluator| {
            let holder = evaluator.new_place(value.plain_with_type());
            let fields = evaluator.embedded_fields(&holder, node)?;
            Ok(fields.iter().map(|field| field.place.read()).collect())
        })
    }

    /// A bound method, if the value has it.
    pub(crate) fn method_of(
        &mut self,
        receiver: &Value,
        name: &str,
        node: &Node,
    ) -> Outcome<Option<Value>> {
        self.as_task(|evaluator| evaluator.method(receiver, name, node))
    }

    /// Calls a method without arguments, if the value has it.
    pub(crate) fn invoke(
        &mut self,
        receiver: &Value,
        name: &str,
        node: &Node,
    ) -> Outcome<Option<Value>> {
        self.as_task(|evaluator| {
            let Some(result) = evaluator.call_method(receiver, name, node)? else {
                return Ok(None);
            };
            evaluator.spend_on_reading(&result, node)?;
            Ok(Some(result))
        })
    }

    /// Whether a function without arguments returns nil or an empty slice. This is for lists of hooks, whose
    /// code runs only after the schemas have been read, and so puts nothing in doubt.
    pub(crate) fn returns_nothing(&mut self, function: &Value, node: &Node) -> bool {
        self.as_task(|evaluator| {
            evaluator.task.is_trusting = true;
            let result = evaluator.apply(function, Arguments::default(), node);
            result.items(node).is_ok_and(|items| items.is_empty())
        })
    }

    /// What a function without arguments returns, however often the application calls it.
    pub(crate) fn result_of_every_call(&mut self, function: &Value, node: &Node) -> Outcome {
        self.as_task(|evaluator| {
            let why = node.unknown(format!("`{}` changes it when it is called", node.excerpt()));
            let mut result = Value::Nil;
            evaluator.repeat_perhaps(&why, |evaluator| {
                result = evaluator.apply(function, Arguments::default(), node);
                statements::Flow::Next
            })?;
            result.known()
        })
    }
}

impl Evaluator<'_> {
    /// Runs `work` apart from the task that may be under way, which goes on afterwards.
    fn as_task<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer_task = std::mem::take(&mut self.task);
        let outer_allowance = self.budget.begin_task();
        let result = work(self);
        self.budget.end_task(outer_allowance);
        self.task = outer_task;
        result
    }

    /// Stops the task, until a branch or a call catches it. Returns `why`.
    fn halt(&mut self, kind: HaltKind, why: Unknown) -> Unknown {
        self.task.halt.get_or_insert(Halt { kind, why }).why.clone()
    }

    fn is_halted(&self) -> bool {
        self.task.halt.is_some()
    }
}
