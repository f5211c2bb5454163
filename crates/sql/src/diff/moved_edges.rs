//! Edges whose key moves to another table.
//!
//! Columns are paired within their table, but the edges of one type are siblings wherever they are kept.
//! One that leaves a table or enters it must not be taken for a sibling there that had or has its name.

use std::collections::{HashMap, HashSet};

use super::identity::{Evidence, Item, Siblings};

/// An edge, and the table that has its key. `None` stands for a join table of its own.
pub(super) struct KeptEdge<'t> {
    pub(super) item: Item<'t>,
    /// By its new name, if it stays.
    pub(super) table: Option<&'t str>,
}

/// By the present name of the type that declares each edge, and the name of the edge.
#[derive(Default)]
pub(super) struct MovedEdges<'t> {
    old: HashSet<(&'t str, &'t str)>,
    new: HashSet<(&'t str, &'t str)>,
}

/// The edges of one type in one version.
#[derive(Default)]
struct Edges<'t> {
    items: Vec<Item<'t>>,
    tables: Vec<Option<&'t str>>,
}

impl<'t> MovedEdges<'t> {
    pub(super) fn between(old: Vec<KeptEdge<'t>>, new: Vec<KeptEdge<'t>>) -> Self {
        let new_by_type = by_type(new);
        let mut moved = MovedEdges::default();
        for (type_name, old) in by_type(old) {
            let Some(new) = new_by_type.get(type_name) else { continue };
            let siblings = Siblings {
                old: &old.items,
                new: &new.items,
                is_ordered: false,
                are_alike: &|before, after| old.tables[before] == new.tables[after],
                expects_loss: false,
            };

            // A doubt is for the tables to raise, where the user can settle it.
            for link in siblings.identify(&[]).unwrap_or_default() {
                if old.tables[link.old] != new.tables[link.new] {
                    moved.old.insert((type_name, old.items[link.old].name));
                    moved.new.insert((type_name, new.items[link.new].name));
                }
            }
        }
        moved
    }

    pub(super) fn is_empty(&self) -> bool {
        self.old.is_empty()
    }

    /// Whether two items that seem the same within their table are different edges.
    pub(super) fn parts(&self, old: &Item<'t>, new: &Item<'t>, evidence: Evidence) -> bool {
        let is_by_names = matches!(evidence, Evidence::Lineage | Evidence::Name);
        is_by_names
            && (self.old.contains(&(old.scope, old.name))
                || self.new.contains(&(new.scope, new.name)))
    }
}

fn by_type(edges: Vec<KeptEdge<'_>>) -> HashMap<&str, Edges<'_>> {
    let mut by_type: HashMap<&str, Edges<'_>> = HashMap::new();
    for KeptEdge { item, table } in edges {
        let of_type = by_type.entry(item.scope).or_default();
        of_type.items.push(item);
        of_type.tables.push(table);
    }
    by_type
}
