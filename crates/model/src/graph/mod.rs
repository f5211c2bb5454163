//! The resolved and checked model that every output reads.

use std::ops::Deref;

use schemast_base::{Diagnostic, Location};
use schemast_vocabulary::signature::{Head, Method};
use schemast_vocabulary::{Annotation, Edge, Field, Index};

/// The schemas of a directory with their mixins merged and their edges paired. It exists only for
/// a directory that passes [`check`](crate::Context::check).
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let mut context = schemast::Context::load(dir.path())?;
/// use schemast::{Cardinality, UpsertSchema};
///
/// let user = UpsertSchema::new("User").edge("pets:Pet".parse()?);
/// let pet = UpsertSchema::new("Pet").edge("owner:User:from=pets:unique".parse()?);
/// schemast::mutate(&mut context, &[&user, &pet])?;
///
/// let graph = context.graph()?;
/// let pets = graph.node("User").and_then(|user| user.edge("pets")).unwrap();
/// assert_eq!(pets.cardinality, Cardinality::OneToMany);
/// assert_eq!(pets.inverse.as_deref(), Some("owner"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Graph {
    nodes: Vec<Node>,
    opaque: Vec<Diagnostic>,
}

impl Graph {
    pub(crate) fn new(nodes: Vec<Node>, opaque: Vec<Diagnostic>) -> Graph {
        Graph { nodes, opaque }
    }

    /// The schemas, in the order of their names. Mixins are not among them.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The schema called `name`.
    pub fn node(&self, name: &str) -> Option<&Node> {
        let at = self.nodes.binary_search_by(|node| node.name.as_str().cmp(name)).ok()?;
        Some(&self.nodes[at])
    }

    /// The code whose meaning is missing from a [partial](crate::Context::partial_graph) graph.
    pub fn opaque(&self) -> &[Diagnostic] {
        &self.opaque
    }
}

/// One schema.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Node {
    /// The name of the struct.
    pub name: String,
    /// Where the struct is.
    pub location: Location,
    /// The doc comment of the struct.
    pub comment: Option<String>,
    /// The name of its table: the plural in snake case, unless `sql::table` gives one.
    pub table: String,
    /// The names of the fields that are its primary key.
    pub key: Vec<String>,
    /// Whether the first of the `fields` is an `id` that nobody wrote.
    pub has_implicit_id: bool,
    /// The fields: the implicit `id`, those of the mixins, then its own.
    pub fields: Vec<Member<Field>>,
    /// The edges.
    pub edges: Vec<Link>,
    /// The indexes.
    pub indexes: Vec<Member<Index>>,
    /// The annotations, without those that a later one overrides.
    pub annotations: Vec<Member<Annotation>>,
    /// Whether opaque code may give it more than this. Only a partial graph has such nodes.
    pub is_partial: bool,
}

impl Node {
    /// The field called `name`.
    pub fn field(&self, name: &str) -> Option<&Member<Field>> {
        self.fields.iter().find(|field| field.name() == name)
    }

    /// The edge called `name`.
    pub fn edge(&self, name: &str) -> Option<&Link> {
        self.edges.iter().find(|link| link.edge.name() == name)
    }

    /// The fields of the primary key, in its order.
    pub fn key_fields(&self) -> impl Iterator<Item = &Member<Field>> {
        self.key.iter().filter_map(|name| self.field(name))
    }

    /// The first annotation with this [name](Annotation::name), such as `"sql::table"`.
    pub fn annotation(&self, name: &str) -> Option<&Member<Annotation>> {
        self.annotations.iter().find(|annotation| annotation.name() == name)
    }

    /// The name that it had before it was renamed.
    pub fn renamed_from(&self) -> Option<&str> {
        let hint =
            self.annotations.iter().find(|annotation| annotation.0.head == Head::RenamedFrom);
        Some(hint?.0.str(0))
    }

    /// The names that it gave up while another type had the same first name.
    pub fn former_names(&self) -> Vec<&str> {
        let hint =
            self.annotations.iter().find(|annotation| annotation.0.head == Head::RenamedFrom);
        hint.map_or(Vec::new(), |hint| hint.0.texts_of(Method::FormerNames))
    }
}

/// An entry, and where it comes from. It dereferences to the entry.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Member<T> {
    /// The entry.
    pub entry: T,
    /// Where it is written.
    pub location: Location,
    /// The mixin that gives it, unless it is the type's own.
    pub mixin: Option<String>,
}

impl<T> Deref for Member<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.entry
    }
}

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
