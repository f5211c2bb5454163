//! The test's own picture of the schemas. Each item has an id that no edit changes, so the test always
//! knows which is which. Names in the database follow the rules that the manual gives.

use std::collections::BTreeMap;

use super::kinds::Kind;

pub type Id = u32;

#[derive(Debug, Clone, PartialEq)]
pub struct Name {
    pub now: &'static str,
    /// The one that the item was created under.
    pub first: &'static str,
}

impl Name {
    pub fn new(name: &'static str) -> Name {
        Name { now: name, first: name }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Model {
    pub types: BTreeMap<Id, Type>,
    pub fields: BTreeMap<Id, Field>,
    pub relations: BTreeMap<Id, Relation>,
    pub indexes: BTreeMap<Id, Index>,
    last_id: Id,
}

/// The owner of the fields of the one mixin.
pub const MIXIN: Id = 0;
pub const MIXIN_NAME: &str = "Shared";

#[derive(Debug, Clone, PartialEq)]
pub struct Type {
    pub name: Name,
    pub table: Option<&'static str>,
    pub has_mixin: bool,
    /// Whether its `id` has 32 bits.
    pub has_narrow_key: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Field {
    /// A type, or [`MIXIN`].
    pub owner: Id,
    pub name: Name,
    pub kind: Kind,
    pub storage_key: Option<&'static str>,
    pub is_optional: bool,
    pub is_unique: bool,
    pub has_check: bool,
    /// A marker.
    pub default: Option<String>,
    /// Of an enum.
    pub values: BTreeMap<Id, Name>,
    /// Whether PostgreSQL keeps the enum in a type of its own.
    pub has_enum_type: bool,
    /// The field that it is generated from, by adding one.
    pub source: Option<Id>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Relation {
    pub owner: Id,
    pub target: Id,
    /// The `edge::to`, in the owner.
    pub edge: Edge,
    /// The `edge::from`, in the target.
    pub inverse: Option<Edge>,
    pub storage_key: Option<&'static str>,
    pub join_columns: Option<[&'static str; 2]>,
    /// The field that holds the key, with an id of its own.
    pub key_field: Option<(Id, Name)>,
    pub is_required: bool,
    pub cascades: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Edge {
    pub id: Id,
    pub name: Name,
    pub is_unique: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Index {
    pub owner: Id,
    pub fields: Vec<Id>,
    /// A relation whose key is in the owner's table.
    pub relation: Option<Id>,
    pub name: Option<&'static str>,
    pub is_unique: bool,
    pub is_descending: bool,
    /// Whether it has only the rows with a value in its first field.
    pub is_partial: bool,
}

/// Where the links of a relation are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// A column in the table of the owner.
    OwnerKey,
    /// A column in the table of the target.
    TargetKey,
    JoinTable,
}

/// The table that holds the links of a relation, and its columns with the ids of both ends.
pub struct LinkColumns {
    pub table: String,
    pub owner: String,
    pub target: String,
}

impl Model {
    pub fn new_id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    pub fn type_name(&self, id: Id) -> &'static str {
        if id == MIXIN { MIXIN_NAME } else { self.types[&id].name.now }
    }

    /// Every name that the test gives to a type has its plural in `s`.
    pub fn table(&self, type_id: Id) -> String {
        match self.types[&type_id].table {
            Some(table) => table.to_owned(),
            None => format!("{}s", self.type_name(type_id).to_lowercase()),
        }
    }

    /// The fields of a type, with those of its mixin.
    pub fn fields_of(&self, type_id: Id) -> Vec<(Id, &Field)> {
        let has_mixin = self.types.get(&type_id).is_some_and(|found| found.has_mixin);
        self.fields
            .iter()
            .filter(|(_, field)| field.owner == type_id || (has_mixin && field.owner == MIXIN))
            .map(|(id, field)| (*id, field))
            .collect()
    }

    pub fn has_column(&self, type_id: Id, field_id: Id) -> bool {
        self.fields_of(type_id).iter().any(|(id, _)| *id == field_id)
    }

    /// The column or the join table of a relation.
    pub fn storage_name(&self, relation: &Relation) -> String {
        if let Some((_, name)) = &relation.key_field {
            return name.now.to_owned();
        }
        if let Some(name) = relation.storage_key {
            return name.to_owned();
        }
        format!("{}_{}", self.type_name(relation.owner).to_lowercase(), relation.edge.name.now)
    }

    pub fn link_columns(&self, relation: &Relation) -> LinkColumns {
        let name = self.storage_name(relation);
        let id = "id".to_owned();
        match relation.storage() {
            Storage::OwnerKey => {
                LinkColumns { table: self.table(relation.owner), owner: id, target: name }
            }
            Storage::TargetKey => {
                LinkColumns { table: self.table(relation.target), owner: name, target: id }
            }
            Storage::JoinTable => {
                let [owner, target] = self.join_columns(relation);
                LinkColumns { table: name, owner, target }
            }
        }
    }

    fn join_columns(&self, relation: &Relation) -> [String; 2] {
        if let Some(columns) = relation.join_columns {
            return columns.map(str::to_owned);
        }

        let target = if relation.owner == relation.target {
            relation.inverse.as_ref().unwrap_or(&relation.edge).name.now
        } else {
            self.type_name(relation.target)
        };
        [self.type_name(relation.owner), target].map(|name| format!("{}_id", name.to_lowercase()))
    }
}

impl Field {
    pub fn column(&self) -> &'static str {
        self.storage_key.unwrap_or(self.name.now)
    }

    pub fn value_id(&self, name: &str) -> Option<Id> {
        self.values.iter().find(|(_, value)| value.now == name).map(|(id, _)| *id)
    }

    pub fn holds(&self, marker: &str) -> bool {
        if self.kind == Kind::Enum {
            self.value_id(marker).is_some()
        } else {
            self.kind.holds(marker)
        }
    }

    /// The marker with this number.
    pub fn marker(&self, number: u32) -> String {
        if self.kind != Kind::Enum {
            return self.kind.marker(number);
        }
        let position = number as usize % self.values.len();
        self.values.values().nth(position).unwrap().now.to_owned()
    }
}

impl Relation {
    pub fn is_symmetric(&self) -> bool {
        self.owner == self.target && self.inverse.is_none()
    }

    pub fn is_one_to_one(&self) -> bool {
        self.edge.is_unique && self.storage() == Storage::TargetKey
    }

    pub fn storage(&self) -> Storage {
        let inverse_is_unique = self.inverse.as_ref().map(|inverse| inverse.is_unique);
        match (self.edge.is_unique, inverse_is_unique) {
            (_, Some(true)) => Storage::TargetKey,
            (true, _) => Storage::OwnerKey,
            (false, Some(false)) => Storage::JoinTable,
            (false, None) if self.is_symmetric() => Storage::JoinTable,
            (false, None) => Storage::TargetKey,
        }
    }

    /// The type whose table has the key, and its edge. A one-to-many relation may lack that edge.
    pub fn holder(&self) -> Option<(Id, &Edge)> {
        match self.storage() {
            Storage::OwnerKey => Some((self.owner, &self.edge)),
            Storage::TargetKey => Some((self.target, self.inverse.as_ref()?)),
            Storage::JoinTable => None,
        }
    }

    /// Whether the `edge::to` and the `edge::from` of `old` have changed places.
    pub fn is_flipped_from(&self, old: &Relation) -> bool {
        self.edge.id != old.edge.id
    }
}
