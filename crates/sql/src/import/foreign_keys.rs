//! From a foreign key to an edge and its inverse.
//!
//! The *holder* has the key, and the *target* is what it refers to. The edge goes from the target to the
//! holder, as from an author to books, and its inverse has the key's fields.

use schemast::{Edge, KeyColumn, Link, Node, OnDelete, Placeholder, Storage, edge, naming, sql};

use super::field_types::{field_type_of, hold_like_values};
use super::{Importer, names};
use crate::Flavour;
use crate::layout::{Names, rule};
use crate::tables::{ForeignKey, Table};

/// A foreign key that can be an edge.
struct Relation<'k> {
    key: &'k ForeignKey,
    /// The positions of the entities.
    holder: usize,
    target: usize,
    /// Those of the holder.
    fields: Vec<String>,
    /// Those of the target.
    references: Vec<String>,
}

struct EdgeNames {
    edge: String,
    inverse: String,
}

impl<'i> Importer<'i> {
    pub(super) fn describe_foreign_key(&mut self, holder: usize, key: &'i ForeignKey) {
        let entity = &self.entities[holder];
        if let Some(current) = entity.current {
            let columns = entity.expected_names(&key.columns);
            let mut expected_keys = current.table.foreign_keys.iter();
            if let Some(expected) = expected_keys.find(|expected| expected.columns == columns) {
                if self.overwrites {
                    self.overwrite_rules(current.node, key, expected);
                }
                return;
            }
        }

        match self.relation(holder, key) {
            Some(relation) => self.add_edges(&relation),
            None => self.skip(&format!(
                "the foreign key from `{}` ({}) leads to no key of that type in a table that is imported",
                entity.live.name,
                key.columns.join(", ")
            )),
        }
    }

    fn relation(&self, holder: usize, key: &'i ForeignKey) -> Option<Relation<'i>> {
        let target = *self.entity_positions.get(key.table.as_str())?;
        let target_table = self.entities[target].live;

        // SQLite and MySQL take a key to columns that are not unique.
        if !target_table.is_unique(&key.references)
            || !self.has_like_ends(self.entities[holder].live, key, target_table)
        {
            return None;
        }
        let fields = self.entities[holder].fields(&key.columns)?;
        let references = self.entities[target].fields(&key.references)?;
        Some(Relation { key, holder, target, fields, references })
    }

    /// Whether the columns at both ends hold the same kind of value. SQLite does not insist on it.
    fn has_like_ends(&self, holder: &Table, key: &ForeignKey, target: &Table) -> bool {
        key.columns.iter().zip(&key.references).all(|(column, referenced)| {
            holder.column(column).zip(target.column(referenced)).is_some_and(|(from, to)| {
                hold_like_values(field_type_of(from, self.flavour), field_type_of(to, self.flavour))
            })
        })
    }

    fn add_edges(&mut self, relation: &Relation<'_>) {
        let names = self.take_edge_names(relation);
        let key = relation.key;
        let holder_table = self.entities[relation.holder].live;
        let holder = self.entities[relation.holder].name.clone();
        let target = self.entities[relation.target].name.clone();
        let is_nullable =
            |name: &String| holder_table.column(name).is_some_and(|column| column.nullable);

        let mut edge = edge::to::<Placeholder>(&names.edge).with_type(&holder);
        if holder_table.is_unique(&key.columns) {
            edge = edge.unique();
        }
        let usual_rule = if key.columns.iter().all(is_nullable) {
            OnDelete::SetNull
        } else {
            OnDelete::NoAction
        };
        edge = self.with_rules(edge, key, usual_rule);
        let usual_name = format!("{}_{}_{}", holder_table.name, key.table, names.edge);
        if !self.has_usual_name(key, &usual_name) {
            edge = edge.constraint_names([&key.name]);
        }

        let mut inverse =
            edge::from::<Placeholder>(names.inverse, &names.edge).with_type(&target).unique();
        if !key.columns.iter().any(is_nullable) && key.on_delete != rule(OnDelete::SetNull) {
            inverse = inverse.required();
        }
        inverse = match &relation.fields[..] {
            [only] => inverse.field(only),
            several => inverse.key_fields(several),
        };
        if self.entities[relation.target].live.key != key.references {
            inverse = inverse.references(&relation.references);
        }

        self.add_edge(&target, edge);
        self.add_edge(&holder, inverse);
    }

    /// `books` and `author` for `books.author_id`, or `editor_books` and `editor` for a second key.
    fn take_edge_names(&mut self, relation: &Relation<'_>) -> EdgeNames {
        let key = relation.key;
        let holder_table = self.entities[relation.holder].live;
        let target_noun = self.entities[relation.target].noun();

        let keys_to_target =
            holder_table.foreign_keys.iter().filter(|other| other.table == key.table);
        let is_unambiguous = keys_to_target.count() == 1 && relation.holder != relation.target;

        let mut candidates = Vec::new();
        if let [column] = &key.columns[..] {
            candidates.extend(names::of_key(column));
        }
        if is_unambiguous {
            candidates.push(target_noun.clone());
        } else {
            candidates.push(format!("{}_{target_noun}", relation.fields[0]));
        }
        let inverse = self.entities[relation.holder].taken.take_first(&candidates);

        let mut held = self.entities[relation.holder].noun();
        if !holder_table.is_unique(&key.columns) {
            held = naming::plural(&held);
        }
        let mut candidates = vec![format!("{inverse}_{held}")];
        if is_unambiguous || inverse == target_noun {
            candidates.insert(0, held);
        }
        let edge = self.entities[relation.target].taken.take_first(&candidates);

        EdgeNames { edge, inverse }
    }

    /// `edge` with what makes its foreign key act as `key` does.
    pub(super) fn with_rules(&self, mut edge: Edge, key: &ForeignKey, usual: OnDelete) -> Edge {
        if let Some(on_delete) = on_delete_of(key)
            && on_delete != usual
        {
            edge = edge.on_delete(on_delete);
        }
        if let Some(clause) = &key.clause {
            edge = edge.annotation(self.only_here(sql::clause(clause)));
        }
        edge
    }

    /// SQLite does not keep the names of foreign keys.
    pub(super) fn has_usual_name(&self, key: &ForeignKey, usual: &str) -> bool {
        self.flavour == Flavour::Sqlite || key.name == Names::new(self.flavour).shortened(usual)
    }

    /// Gives the edge that makes `expected` the rule and the name of `live`.
    fn overwrite_rules(&mut self, holder: &'i Node, live: &ForeignKey, expected: &ForeignKey) {
        let has_other_name = !live.name.is_empty() && live.name != expected.name;
        if !has_other_name && live.on_delete == expected.on_delete {
            return;
        }
        let Some((owner, link)) = self.edge_that_makes(holder, expected) else { return };

        let mut edge = link.edge.entry.clone();
        if let Some(on_delete) = on_delete_of(live) {
            edge = edge.on_delete(on_delete);
        }
        if has_other_name {
            edge = edge.constraint_names([&live.name]);
        }
        self.add_edge(&owner.name, edge);
    }

    /// The `edge::to` of an expected foreign key, which may start at either end, and its type.
    fn edge_that_makes(&self, holder: &'i Node, key: &ForeignKey) -> Option<(&'i Node, &'i Link)> {
        let target = self.graph?.node(&self.expected.get(key.table.as_str())?.origin.name)?;
        let is_the_key =
            |parts: &[KeyColumn]| parts.iter().map(|part| &part.column).eq(&key.columns);

        for owner in [holder, target] {
            for link in owner.edges.iter().filter(|link| link.edge.inverse_of().is_none()) {
                let makes_it = match &link.storage {
                    Storage::OwnKey(parts) => owner.name == holder.name && is_the_key(parts),
                    Storage::TargetKey(parts) => {
                        link.edge.target() == holder.name && is_the_key(parts)
                    }
                    Storage::JoinTable(_) => false,
                };
                if makes_it {
                    return Some((owner, link));
                }
            }
        }
        None
    }
}

fn on_delete_of(key: &ForeignKey) -> Option<OnDelete> {
    OnDelete::ALL.iter().copied().find(|&on_delete| rule(on_delete) == key.on_delete)
}
