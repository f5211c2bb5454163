//! An edge of the graph, and how its relation is stored.

use schemast_vocabulary::Edge;

use super::Member;

/// An edge, and the relation that it is one side of.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Link {
    /// The edge.
    pub edge: Member<Edge>,
    /// The name of the target's edge that leads back.
    pub inverse: Option<String>,
    /// As seen from the type that has this edge.
    pub cardinality: Cardinality,
    /// Whether it leads to its own type and is its own way back, as `friends` or `spouse` are.
    pub is_symmetric: bool,
    /// How the relation is stored.
    pub storage: Storage,
}

/// How many rows there can be on each side of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cardinality {
    /// A user and a card.
    OneToOne,
    /// A user and its pets.
    OneToMany,
    /// A pet and its owner.
    ManyToOne,
    /// A user and its groups.
    ManyToMany,
}

impl Cardinality {
    /// From whether the edge is unique, and whether its inverse is.
    pub fn of(is_unique: bool, inverse_is_unique: bool) -> Cardinality {
        match (inverse_is_unique, is_unique) {
            (true, true) => Cardinality::OneToOne,
            (true, false) => Cardinality::OneToMany,
            (false, true) => Cardinality::ManyToOne,
            (false, false) => Cardinality::ManyToMany,
        }
    }
}

impl std::fmt::Display for Cardinality {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Cardinality::OneToOne => "one-to-one",
            Cardinality::OneToMany => "one-to-many",
            Cardinality::ManyToOne => "many-to-one",
            Cardinality::ManyToMany => "many-to-many",
        })
    }
}

/// Where a relation is kept, as seen from one of its edges. Names are those that ent gives.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Storage {
    /// In columns of this type's table, of which there is usually one.
    OwnKey(Vec<KeyColumn>),
    /// In columns of the target's table.
    TargetKey(Vec<KeyColumn>),
    /// In a table of pairs.
    JoinTable(JoinTable),
}

/// A column of a foreign key.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyColumn {
    /// The name of the column.
    pub column: String,
    /// The field that shows it, if the edge names one.
    pub field: Option<String>,
    /// The field at the other end whose value it holds.
    pub references: String,
}

/// The table of a many-to-many relation.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct JoinTable {
    /// The name of the table.
    pub table: String,
    /// The column with the key of this type.
    pub own_column: String,
    /// The column with the key of the target.
    pub target_column: String,
    /// The schema whose table it is, if the edge goes [`through`](Edge::through) one.
    pub through: Option<String>,
}

impl Storage {
    /// As seen from the other side.
    pub fn reversed(&self) -> Storage {
        match self.clone() {
            Storage::OwnKey(key) => Storage::TargetKey(key),
            Storage::TargetKey(key) => Storage::OwnKey(key),
            Storage::JoinTable(join) => Storage::JoinTable(JoinTable {
                own_column: join.target_column,
                target_column: join.own_column,
                ..join
            }),
        }
    }
}
