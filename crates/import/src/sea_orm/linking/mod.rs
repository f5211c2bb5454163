//! From the relations of all entities to edges and their inverses.

mod foreign_keys;
mod many_to_many;

use std::collections::{HashMap, HashSet};

use schemast::naming;

use self::foreign_keys::ForeignKey;
use super::entity::Entity;
use super::relations::Relation;
use super::sources::Sources;
use crate::draft::Gap;

/// One relation of one entity, by their positions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct RelationId {
    entity: usize,
    position: usize,
}

/// Entities are given by their positions.
struct Linker<'l, 's> {
    entities: &'l mut [Entity<'s>],
    sources: &'s Sources,
    /// The entity that each relation leads to, if it is among them.
    targets: HashMap<RelationId, usize>,
    /// The relations that have become edges, or gaps.
    done: HashSet<RelationId>,
}

/// Each takes the relations that answer its own along, so the order matters.
#[derive(Clone, Copy)]
enum Pass {
    BelongsTo,
    ThroughJunction,
    Unanswered,
}

pub(super) fn link<'s>(entities: &mut [Entity<'s>], sources: &'s Sources) {
    let mut linker = Linker { entities, sources, targets: HashMap::new(), done: HashSet::new() };
    let ids: Vec<RelationId> =
        (0..linker.entities.len()).flat_map(|entity| linker.relation_ids(entity)).collect();
    for &id in &ids {
        if let Some(target) = linker.entity_at(id.entity, &linker.relation(id).target) {
            linker.targets.insert(id, target);
        }
    }

    for pass in [Pass::BelongsTo, Pass::ThroughJunction, Pass::Unanswered] {
        for &id in &ids {
            if !linker.done.contains(&id) {
                linker.visit(pass, id);
            }
        }
    }
}

/// For a relation that is only a way to query, with no key of its own.
fn no_edge(relation: &Relation, cause: &str) -> Gap {
    let what = format!("the relation `{}`, since {cause}", relation.variant);
    Gap::detail(&relation.location, None, what)
}

/// For a relation whose key is lost.
fn lost_edge(relation: &Relation, cause: &str) -> Gap {
    Gap::entry(&relation.location, format!("the relation `{}`, since {cause}", relation.variant))
}

impl Linker<'_, '_> {
    fn visit(&mut self, pass: Pass, id: RelationId) {
        let relation = self.relation(id).clone();
        let outcome = match (pass, self.targets.get(&id).copied()) {
            (Pass::BelongsTo, Some(target)) if relation.is_belongs_to() => {
                let answer = self.answer(id, target);
                let holder = id.entity;
                self.link_key(&ForeignKey { relation, holder, target, is_declared: true, answer })
            }
            (Pass::ThroughJunction, Some(target)) if relation.via.is_some() => {
                self.link_many_to_many(id, target)
            }
            (Pass::BelongsTo | Pass::ThroughJunction, _) => return,
            (Pass::Unanswered, Some(target)) => self.link_unanswered(id, target, &relation),
            (Pass::Unanswered, None) => {
                Err(lost_edge(&relation, "its entity is not among those that are read"))
            }
        };

        self.done.insert(id);
        if let Err(gap) = outcome {
            self.entities[id.entity].draft.gaps.push(gap);
        }
    }

    /// A `has_one` or `has_many` that names its columns tells of a key that its target holds.
    fn link_unanswered(
        &mut self,
        id: RelationId,
        holder: usize,
        relation: &Relation,
    ) -> Result<(), Gap> {
        if relation.has_condition() {
            return Err(no_edge(relation, "it is a query with a condition"));
        }
        if relation.from.is_empty() {
            let cause = "no `belongs_to` of the other entity is left to answer it";
            return Err(no_edge(relation, cause));
        }

        self.link_key(&ForeignKey {
            relation: relation.reversed(),
            holder,
            target: id.entity,
            is_declared: false,
            answer: Some(id),
        })
    }

    fn relation(&self, id: RelationId) -> &Relation {
        &self.entities[id.entity].relations[id.position]
    }

    fn relation_ids(&self, entity: usize) -> impl Iterator<Item = RelationId> + use<> {
        let count = self.entities[entity].relations.len();
        (0..count).map(move |position| RelationId { entity, position })
    }

    /// The relations of `entity` that lead to `target`.
    fn relations_between(&self, entity: usize, target: usize) -> impl Iterator<Item = RelationId> {
        self.relation_ids(entity).filter(move |id| self.targets.get(id) == Some(&target))
    }

    /// The first relation from `entity` to `target` that is not done and that `fits`.
    fn open_relation(
        &self,
        entity: usize,
        target: usize,
        fits: impl Fn(RelationId, &Relation) -> bool,
    ) -> Option<RelationId> {
        let mut ids = self.relations_between(entity, target);
        ids.find(|id| !self.done.contains(id) && fits(*id, self.relation(*id)))
    }

    /// The entity that `path` names in the module of the entity `from`.
    fn entity_at(&self, from: usize, path: &[String]) -> Option<usize> {
        let start = self.entities[from].module;
        let destination = self.sources.follow_entity(start, path)?;
        if let Some(module) = destination.module
            && let Some(found) =
                self.entities.iter().position(|entity| std::ptr::eq(entity.module, module))
        {
            return Some(found);
        }

        // The path could not be followed to an entity. Of those whose module has its last name, the
        // one is taken that has most of its other names, and then the nearest.
        let name = destination.names.last()?;
        let entities = self.entities.iter().enumerate();
        let namesakes = entities.filter(|(_, entity)| entity.module.path.last() == Some(name));
        let (found, _) = namesakes.max_by_key(|(_, entity)| {
            let path = &entity.module.path;
            let named = path.iter().filter(|part| destination.names.contains(part));
            let shared = path.iter().zip(&start.path).take_while(|(theirs, ours)| theirs == ours);
            (named.count(), shared.count())
        })?;
        Some(found)
    }

    /// The first of `wanted` that no field or edge of `entity` has, or else the first with a number.
    fn free_name(&self, entity: usize, wanted: &[String]) -> String {
        let draft = &self.entities[entity].draft;
        let mut taken = vec!["id"];
        taken.extend(draft.fields.iter().map(|field| field.name()));
        for edge in &draft.edges {
            taken.push(&edge.name);
            if let Some((_, rows_edge)) = &edge.through {
                taken.push(rows_edge);
            }
        }

        let numbered = (2..).map(|number| format!("{}_{number}", wanted[0]));
        let mut candidates = wanted.iter().cloned().chain(numbered);
        candidates.find(|name| !taken.contains(&name.as_str())).unwrap_or_default()
    }

    fn type_name(&self, entity: usize) -> &str {
        &self.entities[entity].draft.name
    }

    /// The name of the type in snake case.
    fn noun(&self, entity: usize) -> String {
        naming::snake(self.type_name(entity))
    }
}
