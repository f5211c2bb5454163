//! Slices, which share their arrays as they do in Go.
//!
//! How much room an `append` leaves is up to the compiler, so it is not known whether the next one copies the
//! array. Here it never does, and raises the *version* of the array. An item that is written in one version
//! is unknown to the slices of earlier ones.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::limits::expect_length;
use super::{Evaluator, Node, Outcome, Place, Unknown, Value};

#[derive(Clone)]
pub(crate) struct Slice {
    array: Rc<SharedArray>,
    start: usize,
    length: usize,
    /// The least that it may be.
    capacity: usize,
    is_capacity_exact: bool,
    version: usize,
    doubt: Option<Doubt>,
}

/// Why a slice may have other items than it is known to have had.
#[derive(Clone)]
pub(super) struct Doubt {
    pub(super) why: Unknown,
    /// Whether it can only have gained some.
    pub(super) keeps_items: bool,
}

struct SharedArray {
    items: RefCell<Vec<Item>>,
    version: Cell<usize>,
    born: usize,
    /// The last code that wrote to it.
    writer: RefCell<Option<Node>>,
    /// Set once unknown code has had it.
    doubt: OnceCell<Unknown>,
}

struct Item {
    place: Place,
    /// The first version that sees it for certain.
    version: usize,
}

impl Slice {
    /// With a capacity of exactly its length.
    pub(super) fn over(places: Vec<Place>, born: usize) -> Slice {
        let length = places.len();
        let items = places.into_iter().map(|place| Item { place, version: 0 }).collect();
        let array = SharedArray {
            items: RefCell::new(items),
            version: Cell::new(0),
            born,
            writer: RefCell::new(None),
            doubt: OnceCell::new(),
        };
        Slice {
            array: Rc::new(array),
            start: 0,
            length,
            capacity: length,
            is_capacity_exact: true,
            version: 0,
            doubt: None,
        }
    }

    pub(super) fn into_value(self) -> Value {
        Value::Slice(Rc::new(self))
    }

    pub(super) fn doubt(&self) -> Option<Doubt> {
        match self.array.doubt.get() {
            Some(why) => Some(Doubt { why: why.clone(), keeps_items: false }),
            None => self.doubt.clone(),
        }
    }

    /// The first cause stays.
    pub(super) fn with_doubt(&self, doubt: Option<Doubt>) -> Slice {
        let doubt = match (self.doubt.clone(), doubt) {
            (Some(first), Some(second)) => {
                Some(Doubt { why: first.why, keeps_items: first.keeps_items && second.keeps_items })
            }
            (first, second) => first.or(second),
        };
        Slice { doubt, ..self.clone() }
    }

    pub(super) fn with_open_capacity(self) -> Slice {
        Slice { is_capacity_exact: false, ..self }
    }

    /// Puts all slices of its array in doubt. If that is new, it returns when the array was born.
    pub(super) fn doubt_array(&self, why: &Unknown) -> Option<usize> {
        let has_room = !self.array.items.borrow().is_empty();
        if has_room && self.array.doubt.set(why.clone()).is_ok() {
            return Some(self.array.born);
        }
        None
    }

    /// Pointers to the parts of its array that can also be reached without a slice.
    pub(super) fn aliases(&self) -> Vec<Value> {
        let items = self.array.items.borrow();
        items.iter().filter_map(|item| item.place.alias()).map(Value::Pointer).collect()
    }

    /// With those beyond its length, which can be reached by slicing it again.
    pub(super) fn items_of_array(&self) -> Vec<Value> {
        self.array.items.borrow().iter().map(|item| item.place.read()).collect()
    }

    pub(super) fn address_of_array(&self) -> usize {
        Rc::as_ptr(&self.array).addr()
    }

    pub(super) fn is_same_as(&self, other: &Slice) -> bool {
        let shape = |slice: &Slice| {
            let keeps_items = slice.doubt.as_ref().map(|doubt| doubt.keeps_items);
            (slice.start, slice.length, slice.version, keeps_items)
        };
        Rc::ptr_eq(&self.array, &other.array) && shape(self) == shape(other)
    }

    /// Whatever the doubt.
    pub(super) fn known_length(&self) -> usize {
        self.length
    }

    pub(super) fn length(&self) -> Outcome<usize> {
        match &self.doubt {
            Some(doubt) => Err(doubt.why.clone()),
            None => Ok(self.length),
        }
    }

    pub(super) fn capacity(&self, node: &Node) -> Outcome<usize> {
        self.length()?;
        if self.is_capacity_exact { Ok(self.capacity) } else { Err(node.unsupported()) }
    }

    /// Whatever the doubt.
    pub(super) fn items(&self) -> Vec<Value> {
        (0..self.length).map(|position| self.item(position)).collect()
    }

    /// `position` is below its known length.
    pub(super) fn item(&self, position: usize) -> Value {
        let item = &self.array.items.borrow()[self.start + position];
        match &*self.array.writer.borrow() {
            Some(writer) if item.version > self.version => Value::Unknown(writer.unknown(format!(
                "`{}` may or may not change another slice, depending on its capacity",
                writer.excerpt()
            ))),
            _ => item.place.read(),
        }
    }

    pub(super) fn place_to_read(&self, position: usize, node: &Node) -> Outcome<Place> {
        self.expect_position(position, node)?;
        let item = &self.array.items.borrow()[self.start + position];
        if item.version > self.version {
            return Err(self.item(position).misfit(node, "an item"));
        }
        Ok(item.place.clone())
    }

    pub(super) fn place_to_write(&self, position: usize, node: &Node) -> Outcome<Place> {
        self.expect_position(position, node)?;
        let is_newest = self.version == self.array.version.get();

        let item = &mut self.array.items.borrow_mut()[self.start + position];
        // It is not known whether later versions see what an earlier one writes.
        item.version = if is_newest { self.version } else { usize::MAX };
        self.array.writer.replace(Some(node.clone()));
        Ok(item.place.clone())
    }

    fn expect_position(&self, position: usize, node: &Node) -> Outcome<()> {
        if let Some(doubt) = self.doubt() {
            return Err(doubt.why);
        }
        if position < self.length { Ok(()) } else { Err(node.out_of_range()) }
    }

    /// `slice[start:end:limit]`
    pub(super) fn part(
        &self,
        start: usize,
        end: usize,
        limit: Option<usize>,
        node: &Node,
    ) -> Outcome<Slice> {
        self.length()?;
        let capacity_end = limit.unwrap_or(self.capacity);
        if start > end || end > capacity_end || capacity_end > self.capacity {
            return Err(node.out_of_range());
        }
        Ok(Slice {
            start: self.start + start,
            length: end - start,
            capacity: capacity_end - start,
            is_capacity_exact: self.is_capacity_exact || limit.is_some(),
            ..self.clone()
        })
    }

    /// `None` unless a later version has written to what it sees.
    fn why_not_intact(&self) -> Option<Unknown> {
        let items = &self.array.items.borrow()[self.start..self.start + self.length];
        let position = items.iter().position(|item| item.version > self.version)?;
        self.item(position).why_unknown()
    }

    /// The slice in a new version of its array, with `places` after its items.
    fn grown(&self, places: Vec<Place>, node: &Node) -> Slice {
        let version = self.array.version.get() + 1;
        self.array.version.set(version);
        self.array.writer.replace(Some(node.clone()));

        let length = self.length + places.len();
        let mut items = self.array.items.borrow_mut();
        for (position, place) in (self.start + self.length..).zip(places) {
            match items.get_mut(position) {
                Some(item) => *item = Item { place, version },
                None => items.push(Item { place, version }),
            }
        }
        Slice { length, capacity: length, version, ..self.clone() }
    }
}

impl Evaluator<'_> {
    pub(super) fn new_slice(&mut self, items: Vec<Value>, node: &Node) -> Outcome<Slice> {
        let places = self.new_places(items, node)?;
        Ok(Slice::over(places, self.current_condition()))
    }

    fn new_places(&mut self, items: Vec<Value>, node: &Node) -> Outcome<Vec<Place>> {
        expect_length(items.len(), "slice", node)?;
        self.spend(items.len(), node)?;
        Ok(items.into_iter().map(|item| self.new_place(item)).collect())
    }

    /// Nil is an empty slice. So is what is not known, with a doubt.
    pub(super) fn as_slice(&mut self, value: &Value, node: &Node) -> Slice {
        let empty = || Slice::over(Vec::new(), self.current_condition());
        match value.bare() {
            Value::Slice(slice) => (**slice).clone(),
            Value::Nil => empty(),
            _ => {
                let doubt = Doubt { why: value.misfit(node, "a slice"), keeps_items: true };
                empty().with_doubt(Some(doubt))
            }
        }
    }

    pub(super) fn append(
        &mut self,
        slice: &Slice,
        added: Vec<Value>,
        node: &Node,
    ) -> Outcome<Slice> {
        let length = slice.length + added.len();
        expect_length(length, "slice", node)?;
        let doubt = slice.doubt();

        if doubt.is_none() && length <= slice.capacity {
            self.spend(added.len(), node)?;
            let longer = Slice { length, ..slice.clone() };
            for (position, item) in (slice.length..).zip(added) {
                let place = longer.place_to_write(position, node)?;
                self.store(&place, item, node);
            }
            return Ok(longer);
        }

        // A full array is copied, and so is the longer one that a slice in doubt may really have.
        let is_full = slice.length == slice.capacity;
        if slice.is_capacity_exact
            && doubt.as_ref().is_none_or(|doubt| doubt.keeps_items && is_full)
        {
            let mut items = slice.items();
            items.extend(added);
            return Ok(self.new_slice(items, node)?.with_open_capacity().with_doubt(doubt));
        }

        // From here on, the result may or may not share the array.
        if slice.version != slice.array.version.get() {
            self.spend(slice.length, node)?;
            if let Some(why) = slice.why_not_intact() {
                self.doubt_array(slice, &why);
            }
        }
        if let Some(doubt) = &doubt {
            self.spoil_room(slice, doubt);
        }
        let places = self.new_places(added, node)?;
        Ok(slice.grown(places, node).with_open_capacity())
    }

    /// Any number of items may have been appended to the slice, over what other slices see there.
    pub(super) fn spoil_room(&mut self, slice: &Slice, doubt: &Doubt) {
        if !doubt.keeps_items {
            return self.doubt_array(slice, &doubt.why);
        }

        let room: Vec<Place> = {
            let items = slice.array.items.borrow();
            let end =
                if slice.is_capacity_exact { slice.start + slice.capacity } else { items.len() };
            items[slice.start + slice.length..end].iter().map(|item| item.place.clone()).collect()
        };
        let lost: Vec<Value> = room.iter().map(Place::read).collect();
        for place in room {
            // What an earlier round of a loop may have appended is new each time, and so no change.
            if place.read().known().is_ok() && place.born() <= slice.array.born {
                self.note_change(place.born());
            }
            place.overwrite(Value::Unknown(doubt.why.clone()));
        }
        self.escape_all(&lost, &doubt.why);
    }

    /// Its items may have been replaced, though they themselves are as they were.
    pub(super) fn doubt_array(&mut self, slice: &Slice, why: &Unknown) {
        if let Some(born) = slice.doubt_array(why) {
            self.note_change(born);
            self.escape_all(&slice.aliases(), why);
        }
    }
}
