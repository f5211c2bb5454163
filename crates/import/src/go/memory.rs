//! Variables, and all else that can be assigned to.
//!
//! Structs and arrays are values that never change: assigning to a part of one puts a changed copy into the
//! cell that holds it.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use super::{Evaluator, Node, Scope, Unknown, Value};

struct Cell {
    value: RefCell<Value>,
    /// The condition under which it was made.
    born: usize,
    /// Tells it from the other cells.
    serial: usize,
    /// Whether it stands for memory that is not known, such as a field of an unknown value.
    is_lost: bool,
}

/// A cell, or a part of the value in it.
#[derive(Clone)]
pub(crate) struct Place {
    cell: Rc<Cell>,
    path: Vec<Step>,
}

#[derive(Clone)]
enum Step {
    Field(Rc<FieldStep>),
    Item(usize),
}

struct FieldStep {
    name: String,
    /// Its value as long as it has not been set.
    unset: Value,
    node: Node,
}

/// Knows all cells, to empty them in the end. That frees cycles, and long lists without a deep recursion.
#[derive(Default)]
pub(super) struct Memory {
    cells: Vec<Weak<Cell>>,
    count: usize,
}

impl Memory {
    fn allocate(&mut self, value: Value, born: usize, is_lost: bool) -> Place {
        if self.cells.len() == self.cells.capacity() {
            self.cells.retain(|cell| cell.strong_count() > 0);
            self.cells.reserve(self.cells.len() + 1024);
        }

        self.count += 1;
        let cell = Rc::new(Cell { value: RefCell::new(value), born, serial: self.count, is_lost });
        self.cells.push(Rc::downgrade(&cell));
        Place { cell, path: Vec::new() }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        let cells: Vec<Rc<Cell>> = self.cells.iter().filter_map(Weak::upgrade).collect();
        for cell in &cells {
            cell.value.replace(Value::Nil);
        }
    }
}

impl Place {
    pub(super) fn field(&self, name: &str, unset: Value, node: &Node) -> Place {
        let step = FieldStep { name: name.to_owned(), unset, node: node.clone() };
        self.with_step(Step::Field(Rc::new(step)))
    }

    pub(super) fn item(&self, position: usize) -> Place {
        self.with_step(Step::Item(position))
    }

    fn with_step(&self, step: Step) -> Place {
        let mut place = self.clone();
        place.path.push(step);
        place
    }

    pub(super) fn born(&self) -> usize {
        self.cell.born
    }

    /// Equal for two places only if they are the same.
    pub(super) fn address(&self) -> (usize, Vec<String>) {
        let steps = self.path.iter().map(|step| match step {
            Step::Field(field) => field.name.clone(),
            Step::Item(position) => position.to_string(),
        });
        (self.cell.serial, steps.collect())
    }

    /// For the place of an item of a slice, the memory that other code may reach without the slice: the array
    /// that it is a part of, or itself if there is a pointer to it.
    pub(super) fn alias(&self) -> Option<Place> {
        match self.path.split_last() {
            Some((_, whole)) => Some(Place { cell: self.cell.clone(), path: whole.to_vec() }),
            None if Rc::strong_count(&self.cell) > 1 => Some(self.clone()),
            None => None,
        }
    }

    /// What it points at, if it holds a pointer.
    pub(super) fn through_pointer(&self) -> Place {
        match self.read().bare() {
            Value::Pointer(target) => target.clone(),
            _ => self.clone(),
        }
    }

    pub(super) fn read(&self) -> Value {
        let whole = self.cell.value.borrow().clone();
        self.path.iter().fold(whole, |value, step| part_of(&value, step))
    }

    /// Whatever the conditions are. Returns false if the value around it is not known.
    pub(super) fn overwrite(&self, value: Value) -> bool {
        let whole = self.cell.value.borrow().clone();
        let Some(changed) = replaced(&whole, &self.path, value) else { return false };
        self.cell.value.replace(changed);
        !self.cell.is_lost
    }
}

fn part_of(whole: &Value, step: &Step) -> Value {
    match (whole.bare(), step) {
        (Value::Unknown(_), _) => whole.clone(),
        (Value::Foreign(chain), _) => Value::Unknown(chain.unknown()),
        (Value::Descriptor(chain), Step::Field(field)) => {
            chain.descriptor_field(&field.name, &field.node).unwrap_or_else(|| field.unset.clone())
        }
        (_, Step::Field(field)) => whole.field(&field.name).unwrap_or_else(|| field.unset.clone()),
        (Value::Array(items), Step::Item(position)) => {
            items.get(*position).cloned().unwrap_or(Value::Nil)
        }
        (_, Step::Item(_)) => Value::Nil,
    }
}

/// A copy of `whole` with `new` at the end of `path`.
fn replaced(whole: &Value, path: &[Step], new: Value) -> Option<Value> {
    let Some((step, rest)) = path.split_first() else { return Some(new) };
    let part = replaced(&part_of(whole, step), rest, new)?;

    let changed = match (whole.bare(), step) {
        (Value::Struct(fields, literal), Step::Field(field)) => {
            let mut fields = fields.to_vec();
            fields.retain(|(name, _)| *name != field.name);
            fields.push((field.name.clone(), part));
            Value::Struct(Rc::new(fields), literal.clone())
        }
        (Value::Descriptor(chain), Step::Field(field)) => {
            Value::Descriptor(Rc::new(chain.with_descriptor_field(&field.name, part, &field.node)))
        }
        (Value::Array(items), Step::Item(position)) => {
            let mut items = items.to_vec();
            *items.get_mut(*position)? = part;
            Value::Array(Rc::new(items))
        }
        _ => return None,
    };
    Some(changed.with_type_of(whole))
}

impl Evaluator<'_> {
    pub(super) fn new_place(&mut self, value: Value) -> Place {
        self.new_place_born(value, self.current_condition())
    }

    pub(super) fn new_place_born(&mut self, value: Value, born: usize) -> Place {
        self.memory.allocate(value, born, false)
    }

    /// One in memory that is not known.
    pub(super) fn lost_place(&mut self, why: Unknown) -> Place {
        let born = self.current_condition();
        self.memory.allocate(Value::Unknown(why), born, true)
    }

    /// Declares a variable.
    pub(super) fn bind(&mut self, scope: &mut Scope, name: &str, value: Value) {
        scope.bind(name, self.new_place(value));
    }

    /// Assigns. If the code may not run at all, only what the old and the new value share stays known.
    pub(super) fn store(&mut self, place: &Place, value: Value, node: &Node) {
        let value = match self.condition_since(place.born()) {
            Some(why) => {
                let old = place.read();
                let merged = self.merge(&old, &value, &why);
                if !merged.is_same_as(&old) {
                    self.note_change(place.born());
                }
                merged
            }
            None => value,
        };

        if !place.overwrite(value.clone()) {
            let why = place.read().why_unknown().unwrap_or_else(|| node.unsupported());
            self.escape(&value, &why);
        }
        if !place.path.is_empty() {
            // If this is past the limit, the next step fails.
            let whole = place.cell.value.borrow().clone();
            self.spend_on(&whole, node).ok();
        }
    }
}
