//! Random edits of a model. The pools of names are small, so that names are used again and swapped.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::kinds::{INT, INTEGERS, Kind, OTHERS, TEXTS};
use super::model::{Edge, Field, Id, Index, MIXIN, Model, Name, Relation, Storage, Type};

const TYPE_NAMES: &[&str] = &["Ant", "Bee", "Cow", "Dog"];
const TABLE_NAMES: &[&str] = &["ants", "bees", "stock"];
const FIELD_NAMES: &[&str] = &["alpha", "beta", "gamma", "delta", "omega"];
const COLUMN_NAMES: &[&str] = &["alpha", "beta", "kept"];
const VALUE_NAMES: &[&str] = &["red", "green", "blue", "grey"];
const EDGE_NAMES: &[&str] = &["friend", "rival", "pal", "mate"];
const LINK_NAMES: &[&str] = &["link_a", "link_b"];
const KEY_FIELD_NAMES: &[&str] = &["ref_a", "ref_b"];
const INDEX_NAMES: &[&str] = &["by_a", "by_b"];
/// What one of two items is called while they swap names.
const SPARE_NAME: &str = "spare";
const SPARE_TYPE_NAME: &str = "Spare";

/// An edit returns `None` if the model has nothing that it could be made on.
pub type Edit = fn(&mut Draft<'_>) -> Option<()>;

/// The edits that make a first model.
pub const OPENING: &[Edit] =
    &[add_type, add_type, add_field, add_field, add_field, add_field, add_relation, add_relation];

/// With their weights.
const EDITS: &[(usize, Edit)] = &[
    (2, add_type),
    (2, remove_type),
    (5, rename_type),
    (2, swap_types),
    (2, set_table),
    (2, toggle_mixin),
    (1, toggle_narrow_key),
    (12, add_field),
    (5, remove_field),
    (12, rename_field),
    (4, swap_fields),
    (3, set_storage_key),
    (6, convert_field),
    (4, toggle_optional),
    (3, toggle_unique),
    (3, set_default),
    (2, toggle_check),
    (3, add_generated_field),
    (2, toggle_generated),
    (5, add_value),
    (4, remove_value),
    (6, rename_value),
    (3, swap_values),
    (5, add_relation),
    (2, remove_relation),
    (5, rename_edge),
    (3, swap_edges),
    (2, set_link_name),
    (3, set_join_columns),
    (2, set_key_field),
    (2, toggle_required),
    (1, toggle_cascade),
    (3, reshape_relation),
    (2, retarget_relation),
    (3, flip_relation),
    (4, add_index),
    (2, remove_index),
];

pub fn random_edit(rng: &mut Rng) -> Edit {
    let tickets = EDITS.iter().flat_map(|(weight, edit)| std::iter::repeat_n(*edit, *weight));
    rng.choice(tickets.collect::<Vec<_>>()).unwrap()
}

/// The models that an edit goes through, of which the last is its result.
pub fn draft(edit: Edit, model: &Model, migrated: &Model, rng: &mut Rng) -> Option<Vec<Model>> {
    let mut draft = Draft { model: model.clone(), stages: Vec::new(), rng };
    edit(&mut draft)?;
    if draft.model == *model || !is_sound(&draft.model) || !can_be_judged(migrated, &draft.model) {
        return None;
    }

    draft.end_stage();
    Some(draft.stages)
}

/// Whether all three databases can hold the model. What `check` refuses is left to it.
fn is_sound(model: &Model) -> bool {
    let fields_are_sound = model.fields.values().all(|field| {
        let can_be_generated =
            field.kind == INT && field.is_optional && !field.is_unique && field.default.is_none();
        let source_is_sound = field.source.is_none_or(|id| {
            let source = model.fields.get(&id);
            source.is_some_and(|source| INTEGERS.contains(&source.kind) && source.source.is_none())
        });
        (field.kind.can_be_unique() || !field.is_unique)
            && (can_be_generated || field.source.is_none())
            && source_is_sound
    });

    let relations_are_sound = model.relations.values().all(|relation| {
        let is_joined = relation.storage() == Storage::JoinTable;
        let needs_holder = relation.is_required || relation.key_field.is_some();
        let lacks_holder = needs_holder && relation.holder().is_none();
        let requires_itself = relation.is_required && relation.owner == relation.target;
        let is_named_twice = relation.key_field.is_some() && relation.storage_key.is_some();
        let has_stray_modifier =
            if is_joined { relation.cascades } else { relation.join_columns.is_some() };
        !(lacks_holder || requires_itself || is_named_twice || has_stray_modifier)
    });

    // The links of two edges cannot be told apart in one column.
    let mut key_fields = std::collections::BTreeSet::new();
    let key_fields_differ =
        model.relations.values().all(|relation| match (relation.holder(), &relation.key_field) {
            (Some((holder, _)), Some((_, name))) => key_fields.insert((holder, name.now)),
            _ => true,
        });

    let indexes_are_sound = model.indexes.values().all(|index| {
        let has_fields = index.fields.iter().all(|id| {
            let kind = model.fields[id].kind;
            let suits = if index.is_unique { kind.can_be_unique() } else { kind.is_indexable() };
            suits && model.has_column(index.owner, *id)
        });
        let has_edge = index.relation.is_none_or(|id| {
            model.relations[&id].holder().is_some_and(|(holder, _)| holder == index.owner)
        });
        has_fields && has_edge
    });

    fields_are_sound && relations_are_sound && key_fields_differ && indexes_are_sound
}

/// Whether there is one right result for the step from `migrated`.
fn can_be_judged(migrated: &Model, model: &Model) -> bool {
    // Text that was an enum has no place to record that one of the values was renamed.
    let values_are_clear = model.fields.iter().all(|(id, field)| {
        let old = migrated.fields.get(id);
        field.kind == Kind::Enum || old.is_none_or(|old| old.values == field.values)
    });

    let sides_are_clear = model.relations.iter().all(|(id, relation)| {
        let Some(old) = migrated.relations.get(id) else { return true };
        let has_the_same_edges =
            old.inverse.as_ref().is_some_and(|edge| edge.id == relation.edge.id)
                && relation.inverse.as_ref().is_some_and(|edge| edge.id == old.edge.id);
        !relation.is_flipped_from(old) || has_the_same_edges
    });

    values_are_clear && sides_are_clear && !super::identity::is_undecidable(migrated, model)
}

pub struct Draft<'r> {
    model: Model,
    stages: Vec<Model>,
    rng: &'r mut Rng,
}

impl Draft<'_> {
    fn end_stage(&mut self) {
        self.stages.push(self.model.clone());
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).copied()
    }

    /// One of the names, or else none.
    fn maybe(&mut self, names: &[&'static str]) -> Option<&'static str> {
        if self.one_in(3) { None } else { self.pick(names) }
    }

    fn type_id(&mut self) -> Option<Id> {
        self.rng.choice(self.model.types.keys()).copied()
    }

    fn field_id(&mut self, is_fit: impl Fn(Id, &Field) -> bool) -> Option<Id> {
        let fit = self.model.fields.iter().filter(|(id, field)| is_fit(**id, field));
        self.rng.choice(fit.map(|(id, _)| *id).collect::<Vec<_>>())
    }

    fn enum_id(&mut self) -> Option<Id> {
        self.field_id(|_, field| field.kind == Kind::Enum)
    }

    fn relation_id(&mut self, is_fit: impl Fn(Id, &Relation) -> bool) -> Option<Id> {
        let fit = self.model.relations.iter().filter(|(id, relation)| is_fit(**id, relation));
        self.rng.choice(fit.map(|(id, _)| *id).collect::<Vec<_>>())
    }

    /// A relation whose key nothing else is tied to.
    fn loose_relation_id(&mut self) -> Option<Id> {
        let indexed: Vec<Id> =
            self.model.indexes.values().filter_map(|index| index.relation).collect();
        self.relation_id(|id, relation| {
            !relation.is_required && relation.key_field.is_none() && !indexed.contains(&id)
        })
    }

    fn schema(&mut self, id: Id) -> &mut Type {
        self.model.types.get_mut(&id).unwrap()
    }

    fn field(&mut self, id: Id) -> &mut Field {
        self.model.fields.get_mut(&id).unwrap()
    }

    fn relation(&mut self, id: Id) -> &mut Relation {
        self.model.relations.get_mut(&id).unwrap()
    }

    fn any_field(&mut self) -> Option<&mut Field> {
        let id = self.field_id(|_, _| true)?;
        Some(self.field(id))
    }

    fn any_relation(&mut self) -> Option<&mut Relation> {
        let id = self.relation_id(|_, _| true)?;
        Some(self.relation(id))
    }

    fn free_name(&mut self, pool: &[&'static str], taken: &[&str]) -> Option<&'static str> {
        let free: Vec<&str> = pool.iter().copied().filter(|name| !taken.contains(name)).collect();
        self.pick(&free)
    }

    fn free_type_name(&mut self) -> Option<&'static str> {
        let taken: Vec<&str> = self.model.types.values().map(|schema| schema.name.now).collect();
        self.free_name(TYPE_NAMES, &taken)
    }

    fn free_field_name(&mut self, owner: Id) -> Option<&'static str> {
        let fields = self.model.fields_of(owner);
        let taken: Vec<&str> = fields.iter().map(|(_, field)| field.name.now).collect();
        self.free_name(FIELD_NAMES, &taken)
    }

    fn free_value_name(&mut self, field_id: Id) -> Option<&'static str> {
        let taken: Vec<&str> = self.field(field_id).values.values().map(|name| name.now).collect();
        self.free_name(VALUE_NAMES, &taken)
    }

    fn free_edge_name(&mut self, type_id: Id) -> Option<&'static str> {
        let mut taken = Vec::new();
        for relation in self.model.relations.values() {
            if relation.owner == type_id {
                taken.push(relation.edge.name.now);
            }
            if relation.target == type_id {
                taken.extend(relation.inverse.as_ref().map(|inverse| inverse.name.now));
            }
        }
        self.free_name(EDGE_NAMES, &taken)
    }

    fn new_edge(&mut self, type_id: Id) -> Option<Edge> {
        let name = Name::new(self.free_edge_name(type_id)?);
        Some(Edge { id: self.model.new_id(), name, is_unique: self.rng.bool() })
    }

    /// Swaps the names of two items in three renames. `rename` returns the name that an item had.
    fn swap_names(
        &mut self,
        [first, second]: [Id; 2],
        spare: &'static str,
        rename: impl Fn(&mut Self, Id, &'static str) -> &'static str,
    ) {
        let first_name = rename(self, first, spare);
        self.end_stage();
        let second_name = rename(self, second, first_name);
        self.end_stage();
        rename(self, first, second_name);
    }

    /// Returns the name that the value had.
    fn rename_value(&mut self, field_id: Id, value_id: Id, name: &'static str) -> &'static str {
        let field = self.field(field_id);
        let old = std::mem::replace(&mut field.values.get_mut(&value_id).unwrap().now, name);
        if field.default.as_deref() == Some(old) {
            field.default = Some(name.to_owned());
        }
        old
    }

    fn drop_relation(&mut self, id: Id) {
        self.model.relations.remove(&id);
        self.model.indexes.retain(|_, index| index.relation != Some(id));
    }
}

fn add_type(draft: &mut Draft<'_>) -> Option<()> {
    if draft.model.types.len() >= 3 {
        return None;
    }

    let schema = Type {
        name: Name::new(draft.free_type_name()?),
        table: if draft.one_in(8) { draft.pick(TABLE_NAMES) } else { None },
        has_mixin: draft.one_in(4),
        has_narrow_key: draft.one_in(8),
    };
    let id = draft.model.new_id();
    draft.model.types.insert(id, schema);
    Some(())
}

fn remove_type(draft: &mut Draft<'_>) -> Option<()> {
    if draft.model.types.len() < 2 {
        return None;
    }

    let id = draft.type_id()?;
    while let Some(relation) =
        draft.relation_id(|_, relation| relation.owner == id || relation.target == id)
    {
        draft.drop_relation(relation);
    }
    draft.model.indexes.retain(|_, index| index.owner != id);
    draft.model.fields.retain(|_, field| field.owner != id);
    draft.model.types.remove(&id);
    Some(())
}

fn rename_type(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.type_id()?;
    draft.schema(id).name.now = draft.free_type_name()?;
    Some(())
}

fn swap_types(draft: &mut Draft<'_>) -> Option<()> {
    let pair = [draft.type_id()?, draft.type_id()?];
    if pair[0] == pair[1] {
        return None;
    }
    draft.swap_names(pair, SPARE_TYPE_NAME, |draft, id, name| {
        std::mem::replace(&mut draft.schema(id).name.now, name)
    });
    Some(())
}

fn set_table(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.type_id()?;
    draft.schema(id).table = draft.maybe(TABLE_NAMES);
    Some(())
}

fn toggle_mixin(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.type_id()?;
    draft.schema(id).has_mixin ^= true;
    Some(())
}

fn toggle_narrow_key(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.type_id()?;
    draft.schema(id).has_narrow_key ^= true;
    Some(())
}

fn plain_field(owner: Id, name: &'static str, kind: Kind) -> Field {
    Field {
        owner,
        name: Name::new(name),
        kind,
        storage_key: None,
        is_optional: true,
        is_unique: false,
        has_check: false,
        default: None,
        values: BTreeMap::new(),
        has_enum_type: false,
        source: None,
    }
}

fn add_field(draft: &mut Draft<'_>) -> Option<()> {
    let has_mixin = draft.model.types.values().any(|schema| schema.has_mixin);
    let owner = if has_mixin && draft.one_in(3) { MIXIN } else { draft.type_id()? };
    let kind = match draft.rng.u8(..9) {
        0 | 1 => draft.pick(&INTEGERS)?,
        2 | 3 => draft.pick(&TEXTS)?,
        4 | 5 => Kind::Enum,
        _ => draft.pick(&OTHERS)?,
    };

    let mut field = plain_field(owner, draft.free_field_name(owner)?, kind);
    if kind == Kind::Enum {
        for name in &VALUE_NAMES[..draft.rng.usize(2..=3)] {
            field.values.insert(draft.model.new_id(), Name::new(name));
        }
        field.has_enum_type = draft.one_in(3);
    }
    field.is_optional = draft.rng.bool();
    field.is_unique = draft.one_in(10);
    field.has_check = draft.one_in(10);
    if draft.one_in(3) {
        field.default = Some(field.marker(draft.rng.u32(9000..9100)));
    }
    if draft.one_in(10) {
        field.storage_key = draft.pick(COLUMN_NAMES);
    }

    let id = draft.model.new_id();
    draft.model.fields.insert(id, field);
    Some(())
}

fn remove_field(draft: &mut Draft<'_>) -> Option<()> {
    let removed = draft.field_id(|_, _| true)?;
    draft.model.fields.retain(|id, field| *id != removed && field.source != Some(removed));

    let fields = &draft.model.fields;
    draft.model.indexes.retain(|_, index| index.fields.iter().all(|id| fields.contains_key(id)));
    Some(())
}

fn rename_field(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.field_id(|_, _| true)?;
    let owner = draft.field(id).owner;
    draft.field(id).name.now = draft.free_field_name(owner)?;
    Some(())
}

fn swap_fields(draft: &mut Draft<'_>) -> Option<()> {
    let first = draft.field_id(|_, _| true)?;
    let owner = draft.field(first).owner;
    let second = draft.field_id(|id, field| id != first && field.owner == owner)?;
    draft.swap_names([first, second], SPARE_NAME, |draft, id, name| {
        std::mem::replace(&mut draft.field(id).name.now, name)
    });
    Some(())
}

fn set_storage_key(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_field()?.storage_key = draft.maybe(COLUMN_NAMES);
    Some(())
}

fn convert_field(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.field_id(|_, _| true)?;
    let conversions = draft.field(id).kind.conversions();
    draft.field(id).kind = draft.pick(&conversions)?;
    draft.field(id).default = None;
    Some(())
}

fn toggle_optional(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_field()?.is_optional ^= true;
    Some(())
}

fn toggle_unique(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_field()?.is_unique ^= true;
    Some(())
}

fn set_default(draft: &mut Draft<'_>) -> Option<()> {
    let number = if draft.one_in(3) { None } else { Some(draft.rng.u32(9000..9100)) };
    let field = draft.any_field()?;
    field.default = number.map(|number| field.marker(number));
    Some(())
}

fn toggle_check(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_field()?.has_check ^= true;
    Some(())
}

fn add_generated_field(draft: &mut Draft<'_>) -> Option<()> {
    let source = draft.field_id(|_, field| INTEGERS.contains(&field.kind))?;
    let owner = draft.field(source).owner;
    let mut field = plain_field(owner, draft.free_field_name(owner)?, INT);
    field.source = Some(source);

    let id = draft.model.new_id();
    draft.model.fields.insert(id, field);
    Some(())
}

fn toggle_generated(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.field_id(|_, field| INTEGERS.contains(&field.kind))?;
    if draft.field(id).source.take().is_some() {
        return Some(());
    }

    let owner = draft.field(id).owner;
    let source = draft.field_id(|other_id, other| {
        other_id != id && other.owner == owner && INTEGERS.contains(&other.kind)
    })?;
    let field = draft.field(id);
    field.source = Some(source);
    field.kind = INT;
    field.is_optional = true;
    field.default = None;
    Some(())
}

fn add_value(draft: &mut Draft<'_>) -> Option<()> {
    let field_id = draft.enum_id()?;
    let name = Name::new(draft.free_value_name(field_id)?);
    let id = draft.model.new_id();
    draft.field(field_id).values.insert(id, name);
    Some(())
}

fn value_id(draft: &mut Draft<'_>, field_id: Id) -> Option<Id> {
    draft.rng.choice(draft.model.fields[&field_id].values.keys()).copied()
}

fn remove_value(draft: &mut Draft<'_>) -> Option<()> {
    let field_id = draft.enum_id()?;
    let id = value_id(draft, field_id)?;
    let field = draft.field(field_id);
    let removed = field.values.remove(&id)?;
    if field.values.is_empty() || field.default.as_deref() == Some(removed.now) {
        return None;
    }
    Some(())
}

fn rename_value(draft: &mut Draft<'_>) -> Option<()> {
    let field_id = draft.enum_id()?;
    let id = value_id(draft, field_id)?;
    let name = draft.free_value_name(field_id)?;
    draft.rename_value(field_id, id, name);
    Some(())
}

fn swap_values(draft: &mut Draft<'_>) -> Option<()> {
    let field_id = draft.enum_id()?;
    let pair = [value_id(draft, field_id)?, value_id(draft, field_id)?];
    if pair[0] == pair[1] {
        return None;
    }
    draft.swap_names(pair, SPARE_NAME, |draft, id, name| draft.rename_value(field_id, id, name));
    Some(())
}

fn add_relation(draft: &mut Draft<'_>) -> Option<()> {
    let owner = draft.type_id()?;
    let target = draft.type_id()?;
    let relation = Relation {
        owner,
        target,
        edge: draft.new_edge(owner)?,
        inverse: None,
        storage_key: if draft.one_in(5) { draft.pick(LINK_NAMES) } else { None },
        join_columns: None,
        key_field: None,
        is_required: draft.one_in(8),
        cascades: draft.one_in(5),
    };
    let id = draft.model.new_id();
    draft.model.relations.insert(id, relation);

    if !draft.one_in(3) {
        draft.relation(id).inverse = Some(draft.new_edge(target)?);
    }
    Some(())
}

fn remove_relation(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.relation_id(|_, _| true)?;
    draft.drop_relation(id);
    Some(())
}

fn rename_edge(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.relation_id(|_, _| true)?;
    if draft.one_in(3) {
        let target = draft.relation(id).target;
        draft.relation(id).inverse.as_mut()?.name.now = draft.free_edge_name(target)?;
    } else {
        let owner = draft.relation(id).owner;
        draft.relation(id).edge.name.now = draft.free_edge_name(owner)?;
    }
    Some(())
}

fn swap_edges(draft: &mut Draft<'_>) -> Option<()> {
    let first = draft.relation_id(|_, _| true)?;
    let owner = draft.relation(first).owner;
    let second = draft.relation_id(|id, relation| id != first && relation.owner == owner)?;
    draft.swap_names([first, second], SPARE_NAME, |draft, id, name| {
        std::mem::replace(&mut draft.relation(id).edge.name.now, name)
    });
    Some(())
}

fn set_link_name(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_relation()?.storage_key = draft.maybe(LINK_NAMES);
    Some(())
}

fn set_join_columns(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.relation_id(|_, relation| relation.storage() == Storage::JoinTable)?;
    let choices = [None, Some(["near_id", "far_id"]), Some(["far_id", "near_id"])];
    draft.relation(id).join_columns = draft.pick(&choices)?;
    Some(())
}

/// Moves the key into a field, or renames that field.
fn set_key_field(draft: &mut Draft<'_>) -> Option<()> {
    let name = draft.pick(KEY_FIELD_NAMES)?;
    let id = draft.model.new_id();
    let relation = draft.any_relation()?;
    match &mut relation.key_field {
        Some((_, old)) if old.now == name => return None,
        Some((_, old)) => old.now = name,
        None => relation.key_field = Some((id, Name::new(name))),
    }
    Some(())
}

fn toggle_required(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_relation()?.is_required ^= true;
    Some(())
}

fn toggle_cascade(draft: &mut Draft<'_>) -> Option<()> {
    draft.any_relation()?.cascades ^= true;
    Some(())
}

/// Changes how many rows an end leads to, or whether there is a way back.
fn reshape_relation(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.loose_relation_id()?;
    let target = draft.relation(id).target;
    match draft.rng.u8(..3) {
        0 => draft.relation(id).edge.is_unique ^= true,
        1 => draft.relation(id).inverse.as_mut()?.is_unique ^= true,
        _ if draft.relation(id).inverse.is_some() => draft.relation(id).inverse = None,
        _ => draft.relation(id).inverse = Some(draft.new_edge(target)?),
    }
    Some(())
}

fn retarget_relation(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.loose_relation_id()?;
    draft.relation(id).target = draft.type_id()?;
    draft.relation(id).inverse = None;
    Some(())
}

/// Moves the `edge::to` of a many-to-many relation to the other type.
fn flip_relation(draft: &mut Draft<'_>) -> Option<()> {
    let id = draft.relation_id(|_, relation| relation.storage() == Storage::JoinTable)?;
    let relation = draft.relation(id);
    std::mem::swap(&mut relation.edge, relation.inverse.as_mut()?);
    std::mem::swap(&mut relation.owner, &mut relation.target);
    Some(())
}

fn add_index(draft: &mut Draft<'_>) -> Option<()> {
    let owner = draft.type_id()?;
    let mut fields: Vec<Id> = draft.model.fields_of(owner).iter().map(|(id, _)| *id).collect();
    draft.rng.shuffle(&mut fields);
    fields.truncate(draft.rng.usize(..=2));

    let mut relation = None;
    if fields.is_empty() || draft.one_in(3) {
        relation = Some(draft.relation_id(|_, relation| {
            relation.holder().is_some_and(|(holder, _)| holder == owner)
        })?);
    }

    let is_unique = relation.is_none() && draft.one_in(3);
    let index = Index {
        owner,
        name: if draft.one_in(3) { draft.pick(INDEX_NAMES) } else { None },
        is_unique,
        // MySQL has no unique index of some rows.
        is_partial: !is_unique && !fields.is_empty() && draft.one_in(3),
        is_descending: !fields.is_empty() && draft.one_in(5),
        fields,
        relation,
    };
    // An upsert would take it for a change of the other.
    let is_taken = draft.model.indexes.values().any(|other| {
        (other.name.is_some() && other.name == index.name)
            || (other.owner == owner && other.fields == index.fields && other.relation == relation)
    });
    if is_taken {
        return None;
    }

    let id = draft.model.new_id();
    draft.model.indexes.insert(id, index);
    Some(())
}

fn remove_index(draft: &mut Draft<'_>) -> Option<()> {
    let id = *draft.rng.choice(draft.model.indexes.keys())?;
    draft.model.indexes.remove(&id);
    Some(())
}
