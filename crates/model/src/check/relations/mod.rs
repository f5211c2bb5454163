//! The second pass: pairs each edge with its inverse, and works out its cardinality and storage by
//! ent's rules.

mod foreign_key;
mod inverse;
mod join_table;
mod pair;

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::{Head, Method, Part};

use self::inverse::{Answer, find_answered_edge, second_inverse};
use self::pair::{EdgePair, End};
use super::{Checker, Relation};
use crate::Piece;
use crate::graph::Cardinality;

/// Where an edge is in a [`Checker`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EdgePosition {
    /// Among the schemas.
    schema: usize,
    /// Among the edges of that schema.
    edge: usize,
}

/// What the `edge::from`s of a model say of its `edge::to`s.
#[derive(Default)]
struct Inverses {
    /// For each `edge::to` that is answered, the position of the answer among its target's edges.
    found: FxHashMap<EdgePosition, usize>,
    /// The positions of two schemas, of which the second tries in vain to answer an edge of the first.
    unresolved: FxHashSet<(usize, usize)>,
}

impl Checker<'_> {
    /// Fills in the relations of all schemas.
    pub(super) fn relate(&mut self) {
        let inverses = self.find_inverses();
        for (position, target) in self.edges_with_targets(Head::To) {
            self.relate_edge(position, target, &inverses);
        }
    }

    /// The edges that start with `head` and lead to a schema, each with the position of that schema.
    fn edges_with_targets(&self, head: Head) -> Vec<(EdgePosition, usize)> {
        let mut edges = Vec::new();
        for (schema_index, schema) in self.schemas.iter().enumerate() {
            for (edge_index, edge) in schema.edges.iter().enumerate() {
                // Of two edges with one name, another pass reports the second.
                if edge.chain().head == head
                    && schema.edge_position(edge.name()) == Some(edge_index)
                    && let Some(target) = self.schema_position(edge.chain().edge_target())
                {
                    edges.push((EdgePosition { schema: schema_index, edge: edge_index }, target));
                }
            }
        }
        edges
    }

    fn find_inverses(&mut self) -> Inverses {
        let mut inverses = Inverses::default();
        for (position, target) in self.edges_with_targets(Head::From) {
            let schema = &self.schemas[position.schema];
            let edge = schema.edges[position.edge];

            let fault = match find_answered_edge(schema, edge, &self.schemas[target]) {
                Answer::Edge(edge_index) => {
                    let answered = EdgePosition { schema: target, edge: edge_index };
                    let Some(&first) = inverses.found.get(&answered) else {
                        inverses.found.insert(answered, position.edge);
                        continue;
                    };
                    Some(second_inverse(schema.edges[first], edge))
                }
                Answer::Fault(fault) => Some(fault),
                Answer::Unknown => None,
            };

            inverses.unresolved.insert((target, position.schema));
            if let Some(fault) = fault {
                let location = edge.entry.locate(&Piece::HeadArgument(Chain::INVERSE_POSITION));
                self.findings.push(schema.finding(edge, fault.at(location)));
            }
        }
        inverses
    }

    /// Fills in the relation of an `edge::to`, and that of its inverse.
    fn relate_edge(&mut self, position: EdgePosition, target: usize, inverses: &Inverses) {
        let inverse = inverses.found.get(&position).copied();
        let owner = &self.schemas[position.schema];
        let target_schema = &self.schemas[target];
        let edge = owner.edges[position.edge];
        let near = End { schema: owner, edge: Some(edge) };
        let far = End {
            schema: target_schema,
            edge: inverse.map(|edge_index| target_schema.edges[edge_index]),
        };

        let may_miss_inverse = inverse.is_none()
            && (inverses.unresolved.contains(&(position.schema, target))
                || target_schema.is_open(Part::Edge));
        let is_certain = !may_miss_inverse && !near.has_opaque_code() && !far.has_opaque_code();

        let inverse_cardinality =
            Cardinality::of(far.has(Method::Unique), near.has(Method::Unique));
        let mut pair = EdgePair::new(near, far, edge.name());
        let storage = pair.storage(self);
        let EdgePair { cardinality, is_symmetric, findings, .. } = pair;
        if is_certain {
            self.findings.extend(findings);
        }

        if let Some(inverse) = inverse {
            self.schemas[target].relations[inverse] = Some(Relation {
                target: position.schema,
                inverse: Some(position.edge),
                cardinality: inverse_cardinality,
                is_symmetric,
                storage: storage.reversed(),
                is_certain,
            });
        }
        self.schemas[position.schema].relations[position.edge] =
            Some(Relation { target, inverse, cardinality, is_symmetric, storage, is_certain });
    }
}
