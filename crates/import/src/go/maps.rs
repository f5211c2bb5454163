//! Maps.
//!
//! Go goes over a map in a random order. The evaluator takes one, and notes the loop, so that its caller can
//! try other orders and see whether they matter.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::comparison::Key;
use super::{Evaluator, Node, Outcome, Place, Unknown, Value};

pub(crate) struct Map {
    entries: RefCell<BTreeMap<Key, Entry>>,
    /// How many keys were ever added.
    added: Cell<usize>,
    born: usize,
    /// Why it may have other entries.
    doubt: OnceCell<Unknown>,
}

#[derive(Clone)]
struct Entry {
    key: Value,
    place: Place,
    serial: usize,
}

/// The order in which loops go over maps. Those that it does not name go by the order of the keys.
#[derive(Clone, Default)]
pub(crate) enum MapOrder {
    #[default]
    ByKey,
    Reversed(Vec<Node>),
    /// The first key comes last.
    Rotated(Vec<Node>),
}

impl Map {
    pub(super) fn doubt(&self) -> Option<&Unknown> {
        self.doubt.get()
    }

    /// If that is new, it returns when the map was born.
    pub(super) fn put_in_doubt(&self, why: &Unknown) -> Option<usize> {
        self.doubt.set(why.clone()).ok().map(|()| self.born)
    }

    fn expect_no_doubt(&self) -> Outcome<()> {
        self.doubt().map_or(Ok(()), |why| Err(why.clone()))
    }

    pub(super) fn length(&self) -> Outcome<usize> {
        self.expect_no_doubt()?;
        Ok(self.entries.borrow().len())
    }

    pub(super) fn get(&self, key: &Value, node: &Node) -> Outcome<Option<Value>> {
        self.expect_no_doubt()?;
        Ok(self.entries.borrow().get(&Key::of(key, node)?).map(|entry| entry.place.read()))
    }

    /// By the order of the keys, whatever the doubt.
    pub(super) fn known_pairs(&self) -> Vec<(Value, Value)> {
        self.entries
            .borrow()
            .values()
            .map(|entry| (entry.key.clone(), entry.place.read()))
            .collect()
    }

    pub(super) fn as_written(&self) -> Outcome<Vec<(Value, Value)>> {
        self.expect_no_doubt()?;
        let mut entries: Vec<Entry> = self.entries.borrow().values().cloned().collect();
        entries.sort_by_key(|entry| entry.serial);
        Ok(entries.into_iter().map(|entry| (entry.key, entry.place.read())).collect())
    }
}

impl Evaluator<'_> {
    pub(super) fn new_map(&mut self) -> Rc<Map> {
        Rc::new(Map {
            entries: RefCell::default(),
            added: Cell::new(0),
            born: self.current_condition(),
            doubt: OnceCell::new(),
        })
    }

    pub(super) fn insert(&mut self, map: &Rc<Map>, key: Value, value: Value, node: &Node) {
        let sort_key = match self.spend_on(&key, node).and_then(|()| Key::of(&key, node)) {
            Ok(sort_key) => sort_key,
            Err(why) => return self.doubt_entries(map, &[key, value], &why),
        };

        let existing = map.entries.borrow().get(&sort_key).map(|entry| entry.place.clone());
        if let Some(place) = existing {
            return self.store(&place, value, node);
        }
        if let Some(why) = self.condition_since(map.born) {
            return self.doubt_entries(map, &[key, value], &why);
        }

        let place = self.new_place_born(value, map.born);
        let serial = map.added.replace(map.added.get() + 1);
        map.entries.borrow_mut().insert(sort_key, Entry { key, place, serial });
    }

    pub(super) fn delete(&mut self, map: &Rc<Map>, key: &Value, node: &Node) {
        let sort_key = match self.spend_on(key, node).and_then(|()| Key::of(key, node)) {
            Ok(sort_key) => sort_key,
            Err(why) => return self.doubt_entries(map, &[], &why),
        };
        if !map.entries.borrow().contains_key(&sort_key) {
            return;
        }

        match self.condition_since(map.born) {
            Some(why) => self.doubt_entries(map, &[], &why),
            None => drop(map.entries.borrow_mut().remove(&sort_key)),
        }
    }

    /// The map may have changed, and may hold the `lost` values.
    fn doubt_entries(&mut self, map: &Map, lost: &[Value], why: &Unknown) {
        if let Some(born) = map.put_in_doubt(why) {
            self.note_change(born);
        }
        self.escape_all(lost, why);
    }

    /// In the order in which the loop at `node` is to meet them.
    pub(super) fn pairs_for_loop(&mut self, map: &Map, node: &Node) -> Vec<(Value, Value)> {
        let mut pairs = map.known_pairs();
        self.budget.burn(pairs.len());
        if pairs.len() < 2 {
            return pairs;
        }

        let site = self.blamed(node).clone();
        match &self.map_order {
            MapOrder::Reversed(loops) if loops.contains(&site) => pairs.reverse(),
            MapOrder::Rotated(loops) if loops.contains(&site) => pairs.rotate_left(1),
            _ => {}
        }
        if !self.loops_over_maps.contains(&site) {
            self.loops_over_maps.push(site);
        }
        pairs
    }
}
