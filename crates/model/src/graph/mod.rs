//! The resolved and checked model that every output reads.
//!
//! A [`Node`] has what was written. [`SchemaFacts`] has what follows from it, so that no two outputs
//! work the same thing out in two ways.

mod column;
mod facts;
mod json;
mod link;
mod message;
mod node;

use std::sync::OnceLock;

use schemast_base::Diagnostic;

pub use self::column::{
    ColumnFacts, ColumnPlace, Filling, column_name, computes_column, is_serial_type, strict_type,
};
pub use self::facts::{EdgeAccess, EdgeFacts, FieldAccess, FieldFacts, SchemaFacts};
pub use self::link::{Cardinality, JoinTable, KeyColumn, Link, Storage};
pub use self::message::{FieldOrEdge, MessageEntry};
pub use self::node::{Member, Node};

/// The schemas of a directory with their mixins merged and their edges paired. It exists only for
/// a directory that passes `Context::check`.
///
/// It implements [`serde::Serialize`], in the shape that `docs/library.md` describes.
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
    /// One for each of the `nodes`. Diagrams and comparisons need none, so they wait for their first
    /// reader.
    facts: OnceLock<Vec<SchemaFacts>>,
}

impl Graph {
    pub(crate) fn new(nodes: Vec<Node>, opaque: Vec<Diagnostic>) -> Graph {
        Graph { nodes, opaque, facts: OnceLock::new() }
    }

    /// The schemas, in the order of their names. Mixins are not among them.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The schema called `name`.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes.get(self.position(name)?)
    }

    /// The code whose meaning is missing from a partial graph.
    pub fn opaque(&self) -> &[Diagnostic] {
        &self.opaque
    }
}

/// What the outputs ask of a graph.
#[doc(hidden)]
impl Graph {
    /// The index in [`nodes`](Self::nodes) of the schema called `name`.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.nodes.binary_search_by(|node| node.name.as_str().cmp(name)).ok()
    }

    /// Each of the [`nodes`](Self::nodes), with what follows from it.
    pub fn schemas(&self) -> impl Iterator<Item = (&Node, &SchemaFacts)> {
        let facts = self
            .facts
            .get_or_init(|| self.nodes.iter().map(|node| SchemaFacts::of(node, self)).collect());
        self.nodes.iter().zip(facts)
    }
}
