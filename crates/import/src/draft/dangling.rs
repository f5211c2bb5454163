//! Takes out the edges and indexes that need what was not read, so that the rest is sound.

use std::collections::{HashMap, HashSet};

use super::{DraftEdge, Gap, Model, Type};

impl Model {
    pub(crate) fn drop_dangling(&mut self) {
        // An edge that goes may take its inverse with it, and that an index.
        loop {
            let names = KnownNames::of(&self.types);
            let mut dropped_count = 0;
            for draft in &mut self.types {
                dropped_count += drop_edges(draft, &names) + drop_indexes(draft, &names);
            }
            if dropped_count == 0 {
                return;
            }
        }
    }
}

/// For each type, the names of its fields and edges with those of its mixins.
struct KnownNames(HashMap<String, HashSet<String>>);

impl KnownNames {
    fn of(types: &[Type]) -> KnownNames {
        let mut written: HashMap<&str, Vec<&str>> = HashMap::new();
        for draft in types {
            let names = written.entry(&draft.name).or_default();
            names.extend(draft.fields.iter().map(|field| field.name()));
            names.extend(draft.edges.iter().map(|edge| edge.name.as_str()));
        }

        let mut known = HashMap::new();
        for draft in types {
            let mut names = HashSet::from(["id".to_owned()]);
            for giver in draft.mixins.iter().chain([&draft.name]) {
                let given = written.get(giver.as_str()).into_iter().flatten();
                names.extend(given.map(|&name| name.to_owned()));
            }
            known.insert(draft.name.clone(), names);
        }
        KnownNames(known)
    }

    fn has_type(&self, type_name: &str) -> bool {
        self.0.contains_key(type_name)
    }

    fn has_entry(&self, type_name: &str, name: &str) -> bool {
        self.0.get(type_name).is_some_and(|names| names.contains(name))
    }

    /// A mixin may count on what its users have.
    fn lacks(&self, owner: &Type, name: &str) -> bool {
        !owner.is_mixin && !self.has_entry(&owner.name, name)
    }

    /// The first type or entry that `edge` names and that is not there.
    fn missing_for<'e>(&self, owner: &Type, edge: &'e DraftEdge) -> Option<&'e String> {
        let through = edge.through.as_ref().map(|(type_name, _)| type_name);
        let mut types = [&edge.target].into_iter().chain(through);
        let mut entries_of_target = edge.inverse_of.iter().chain(&edge.references);

        types
            .find(|name| !self.has_type(name))
            .or_else(|| entries_of_target.find(|name| !self.has_entry(&edge.target, name)))
            .or_else(|| edge.fields.iter().find(|name| self.lacks(owner, name)))
    }
}

/// Returns how many were dropped.
fn drop_edges(draft: &mut Type, names: &KnownNames) -> usize {
    let count = draft.edges.len();
    for edge in std::mem::take(&mut draft.edges) {
        let Some(missing) = names.missing_for(draft, &edge) else {
            draft.edges.push(edge);
            continue;
        };
        if let Some(location) = &edge.location {
            let what = format!("the edge `{}`, which needs `{missing}`", edge.name);
            draft.gaps.push(Gap::entry(location, what));
        }
    }
    count - draft.edges.len()
}

/// Returns how many were dropped.
fn drop_indexes(draft: &mut Type, names: &KnownNames) -> usize {
    let count = draft.indexes.len();
    for index in std::mem::take(&mut draft.indexes) {
        let missing = index.fields.iter().chain(&index.edges).find(|name| names.lacks(draft, name));
        let Some(missing) = missing else {
            draft.indexes.push(index);
            continue;
        };
        if let Some(location) = &index.location {
            draft.gaps.push(Gap::entry(location, format!("an index, which needs `{missing}`")));
        }
    }
    count - draft.indexes.len()
}
