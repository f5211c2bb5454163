//! The test's own account of a step: where each marker must be after it, and what may rightly keep it
//! from running. Nothing here asks schemast.

use std::collections::{BTreeMap, BTreeSet};

use super::kinds::Kind;
use super::model::{Field, Id, Model, Relation};
use super::rows::{Cell, Links, Rows, generated};

/// The markers that `--fill` gives, by type and field.
pub type Fills = BTreeMap<(Id, Id), String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Up,
    /// A down file brings back a required column with stand-ins.
    Down,
}

#[derive(Debug, Clone, PartialEq)]
enum ExpectedCell {
    Exactly(Cell),
    /// NULL, or the default of the column.
    Blank(Cell),
    /// A marker that the new kind cannot hold. Only with leave may something else be found.
    Unfit(String),
    /// A stand-in.
    Anything,
}

#[derive(Debug)]
enum ExpectedLinks {
    Exactly(Links),
    /// Of a relation that changed its shape. With leave they may be gone, but never lead elsewhere.
    KeptOrGone {
        links: Links,
        is_directed: bool,
    },
    /// Of a required relation that a down file brings back.
    StandIns,
}

#[derive(Debug, Default)]
pub struct Forecast {
    ids: BTreeMap<Id, Vec<u32>>,
    cells: BTreeMap<(Id, Id), Vec<ExpectedCell>>,
    links: BTreeMap<Id, ExpectedLinks>,
    /// Markers that have no place after the step, so it must not run without leave.
    pub losses: Vec<String>,
    /// Something is removed that holds no marker. A planner cannot know that, and may ask for leave.
    pub has_removals: bool,
    /// Rows that do not suit the new tables, so the step may stop.
    pub obstacles: Vec<String>,
    /// The step converts or reshapes something, which a planner may refuse.
    pub is_unusual: bool,
    /// The columns and relations that need new markers after the step, by type and id.
    pub unmarked: BTreeSet<(Id, Id)>,
}

pub struct Step<'a> {
    pub old: &'a Model,
    pub new: &'a Model,
    pub rows: &'a Rows,
    pub fills: &'a Fills,
    pub direction: Direction,
}

impl Forecast {
    pub fn of(step: &Step<'_>) -> Forecast {
        let mut forecast = Forecast::default();
        forecast.find_removals(step);

        for (&type_id, schema) in &step.new.types {
            forecast.ids.insert(type_id, step.rows.ids.get(&type_id).cloned().unwrap_or_default());
            if let Some(old) = step.old.types.get(&type_id) {
                forecast.is_unusual |= schema.has_narrow_key && !old.has_narrow_key;
            }

            // A generated column comes after its source.
            let mut fields = step.new.fields_of(type_id);
            fields.sort_by_key(|(_, field)| field.source.is_some());
            for (field_id, field) in fields {
                forecast.follow_column(step, (type_id, field_id), field);
            }
        }

        for (&id, relation) in &step.new.relations {
            forecast.follow_relation(step, id, relation);
        }
        forecast.find_duplicates(step.new);
        forecast
    }

    fn find_removals(&mut self, step: &Step<'_>) {
        for &type_id in step.old.types.keys() {
            let name = step.old.type_name(type_id);
            if !step.new.types.contains_key(&type_id) {
                self.losses.push(format!("the type {name} is removed"));
                continue;
            }

            for (field_id, field) in step.old.fields_of(type_id) {
                if step.new.has_column(type_id, field_id) {
                    let values = &step.new.fields[&field_id].values;
                    self.has_removals |= field.values.keys().any(|id| !values.contains_key(id));
                } else if field.source.is_some() {
                    self.has_removals = true;
                } else {
                    self.losses.push(format!("the field {name}.{} is removed", field.name.now));
                }
            }
        }

        for (id, relation) in &step.old.relations {
            if !step.new.relations.contains_key(id) {
                self.losses.push(format!("the edge {} is removed", edge_path(step.old, relation)));
            }
        }
    }

    fn follow_column(&mut self, step: &Step<'_>, key: (Id, Id), field: &Field) {
        let (type_id, field_id) = key;
        let path = format!("{}.{}", step.new.type_name(type_id), field.name.now);
        let old = step.old.has_column(type_id, field_id).then(|| &step.old.fields[&field_id]);

        if let Some(old) = old {
            let is_a_source = step.new.fields.values().any(|other| other.source == Some(field_id))
                || step.old.fields.values().any(|other| other.source == Some(field_id));
            self.is_unusual |= !old.kind.widens_to(field.kind)
                || (old.kind != field.kind && is_a_source)
                || old.source != field.source;
        }

        let cells = if let Some(source) = field.source {
            if old.is_some_and(|old| old.source.is_none()) {
                self.losses.push(format!("{path} becomes generated"));
            }
            let sources = self.cells[&(type_id, source)].iter();
            sources
                .map(|cell| match cell {
                    ExpectedCell::Exactly(cell) => ExpectedCell::Exactly(generated(cell)),
                    _ => ExpectedCell::Anything,
                })
                .collect()
        } else if step.direction == Direction::Down && old.is_some_and(|old| old.source.is_some()) {
            // The markers went when the column became generated.
            vec![ExpectedCell::Anything; self.ids[&type_id].len()]
        } else if let Some(old) = old {
            // An added value goes into the rows, which shows that the column takes it.
            if field.values.keys().any(|id| !old.values.contains_key(id)) {
                self.unmarked.insert(key);
            }
            let cells = step.rows.cells[&key].iter();
            cells.map(|cell| self.follow_cell(step, key, &path, [old, field], cell)).collect()
        } else {
            self.unmarked.insert(key);
            let count = self.ids[&type_id].len();
            (0..count).map(|_| self.new_cell(step, key, &path, field)).collect::<Vec<_>>()
        };

        if cells.iter().any(|cell| !matches!(cell, ExpectedCell::Exactly(_))) {
            self.unmarked.insert(key);
        }
        self.cells.insert(key, cells);
    }

    fn new_cell(
        &mut self,
        step: &Step<'_>,
        key: (Id, Id),
        path: &str,
        field: &Field,
    ) -> ExpectedCell {
        if let Some(fill) = step.fills.get(&key) {
            ExpectedCell::Exactly(Some(fill.clone()))
        } else if field.is_optional && field.default.is_none() {
            ExpectedCell::Exactly(None)
        } else if step.direction == Direction::Down {
            ExpectedCell::Anything
        } else if field.is_optional {
            ExpectedCell::Blank(field.default.clone())
        } else if field.default.is_some() {
            ExpectedCell::Exactly(field.default.clone())
        } else {
            // If the step runs all the same, it has made a value up.
            self.obstacles.push(format!("{path} is required, and the rows have no value for it"));
            ExpectedCell::Exactly(None)
        }
    }

    fn follow_cell(
        &mut self,
        step: &Step<'_>,
        key: (Id, Id),
        path: &str,
        [old, new]: [&Field; 2],
        cell: &Cell,
    ) -> ExpectedCell {
        let Some(marker) = cell else {
            if new.is_optional {
                return ExpectedCell::Exactly(None);
            }
            if let Some(fill) = step.fills.get(&key) {
                return ExpectedCell::Exactly(Some(fill.clone()));
            }
            self.obstacles.push(format!("{path} becomes required, and a row has NULL"));
            return match step.direction {
                Direction::Up => ExpectedCell::Exactly(new.default.clone()),
                Direction::Down => ExpectedCell::Anything,
            };
        };

        if old.kind == Kind::Enum && new.kind == Kind::Enum {
            if let Some(value) = new.values.get(&old.value_id(marker).unwrap()) {
                return ExpectedCell::Exactly(Some(value.now.to_owned()));
            }
            let removal = format!("the value {marker} of {path} is removed, and a row has it");
            self.losses.push(removal.clone());
            self.obstacles.push(removal);
            return ExpectedCell::Blank(new.default.clone());
        }

        if !new.holds(marker) {
            self.obstacles.push(format!("{path} cannot hold {marker}"));
            self.unmarked.insert(key);
            return ExpectedCell::Unfit(marker.clone());
        }
        ExpectedCell::Exactly(cell.clone())
    }

    fn follow_relation(&mut self, step: &Step<'_>, id: Id, relation: &Relation) {
        let path = edge_path(step.new, relation);
        let expected = match step.old.relations.get(&id) {
            None if relation.is_required && step.direction == Direction::Down => {
                ExpectedLinks::StandIns
            }
            None => ExpectedLinks::Exactly(Links::new()),
            Some(old) => self.follow_links(&path, old, relation, &step.rows.links[&id]),
        };

        let sure_count = match &expected {
            ExpectedLinks::Exactly(links) => links.len(),
            ExpectedLinks::KeptOrGone { .. } | ExpectedLinks::StandIns => 0,
        };
        if relation.is_required {
            let row_count = self.ids[&relation.holder().unwrap().0].len();
            if sure_count < row_count {
                self.obstacles.push(format!("{path} is required, and a row has no link"));
            }
        }

        if !matches!(expected, ExpectedLinks::Exactly(_)) {
            self.unmarked.insert((relation.owner, id));
        }
        self.links.insert(id, expected);
    }

    fn follow_links(
        &mut self,
        path: &str,
        old: &Relation,
        new: &Relation,
        links: &Links,
    ) -> ExpectedLinks {
        let is_flipped = new.is_flipped_from(old);
        let old_ends = if is_flipped { [old.target, old.owner] } else { [old.owner, old.target] };
        if old_ends != [new.owner, new.target] {
            self.is_unusual = true;
            self.losses.push(format!("{path} has another target"));
            return ExpectedLinks::Exactly(Links::new());
        }

        if new.is_symmetric() && !old.is_symmetric() && *links != mirrored(links) {
            self.obstacles.push(format!("a link of {path} has no way back"));
        }

        let is_reshaped =
            old.storage() != new.storage() || old.is_symmetric() != new.is_symmetric();
        if !is_flipped && !is_reshaped {
            // The key moves into a field or out of one, whose type may be another.
            self.is_unusual |= old.key_field.is_some() != new.key_field.is_some();
            return ExpectedLinks::Exactly(links.clone());
        }

        self.is_unusual = true;
        ExpectedLinks::KeptOrGone {
            links: if is_flipped { mirrored(links) } else { links.clone() },
            is_directed: !old.is_symmetric() && !new.is_symmetric(),
        }
    }

    fn find_duplicates(&mut self, model: &Model) {
        let mut unique_sets: Vec<(Id, Vec<Id>)> = Vec::new();
        for &(type_id, field_id) in self.cells.keys() {
            if model.fields[&field_id].is_unique {
                unique_sets.push((type_id, vec![field_id]));
            }
        }
        for index in model.indexes.values().filter(|index| index.is_unique) {
            unique_sets.push((index.owner, index.fields.clone()));
        }

        for (type_id, fields) in unique_sets {
            let mut seen = BTreeSet::new();
            for row in 0..self.ids[&type_id].len() {
                let key: Option<Vec<&str>> =
                    fields.iter().map(|id| self.cells[&(type_id, *id)][row].as_key()).collect();
                if key.is_some_and(|key| !seen.insert(key)) {
                    let name = model.type_name(type_id);
                    self.obstacles.push(format!("two rows of {name} are equal in a unique index"));
                }
            }
        }
    }

    /// How the rows that were found after the step differ from the forecast.
    pub fn differences(&self, model: &Model, found: &Rows, has_leave: bool) -> Vec<String> {
        let mut differences = Vec::new();
        if found.ids != self.ids {
            return vec![format!("the ids of the rows are {:?}, not {:?}", found.ids, self.ids)];
        }

        for (key, expected) in &self.cells {
            let cells = &found.cells[key];
            if !expected.iter().zip(cells).all(|(expected, cell)| expected.allows(cell, has_leave))
            {
                let path = format!("{}.{}", model.type_name(key.0), model.fields[&key.1].name.now);
                differences.push(format!("{path} holds {cells:?}, not {expected:?}"));
            }
        }

        for (id, expected) in &self.links {
            let links = &found.links[id];
            if !expected.allows(links, has_leave) {
                let path = edge_path(model, &model.relations[id]);
                differences.push(format!("{path} links {links:?}, not {expected:?}"));
            }
        }
        differences
    }
}

impl ExpectedCell {
    fn allows(&self, found: &Cell, has_leave: bool) -> bool {
        match self {
            ExpectedCell::Exactly(cell) => found == cell,
            ExpectedCell::Blank(default) => found.is_none() || found == default,
            ExpectedCell::Unfit(marker) => has_leave || found.as_ref() == Some(marker),
            ExpectedCell::Anything => true,
        }
    }

    /// What a unique index may see in it. Stand-ins may all be equal.
    fn as_key(&self) -> Option<&str> {
        match self {
            ExpectedCell::Exactly(cell) | ExpectedCell::Blank(cell) => cell.as_deref(),
            ExpectedCell::Unfit(_) | ExpectedCell::Anything => Some(""),
        }
    }
}

impl ExpectedLinks {
    fn allows(&self, found: &Links, has_leave: bool) -> bool {
        match self {
            ExpectedLinks::Exactly(links) => found == links,
            ExpectedLinks::StandIns => true,
            ExpectedLinks::KeptOrGone { .. } if has_leave && found.is_empty() => true,
            ExpectedLinks::KeptOrGone { links, is_directed: true } => found == links,
            ExpectedLinks::KeptOrGone { links, is_directed: false } => {
                found | &mirrored(found) == links | &mirrored(links)
            }
        }
    }
}

fn mirrored(links: &Links) -> Links {
    links.iter().map(|(owner, target)| (*target, *owner)).collect()
}

fn edge_path(model: &Model, relation: &Relation) -> String {
    format!("{}.{}", model.type_name(relation.owner), relation.edge.name.now)
}
