//! From the relations of all entities to edges and their inverses.

use std::collections::HashSet;

use schemast::{FieldType, OnDelete, naming, sql};

use super::attributes::{chain, last_name, segments, type_argument};
use super::entity::{Entity, is_same};
use super::relations::{Kind, Relation};
use super::sources::Sources;
use crate::draft::{Gap, Link};

/// The positions of an entity and of one of its relations.
type Place = (usize, usize);

struct Linker<'l, 's> {
    entities: &'l mut [Entity<'s>],
    sources: &'l Sources,
    /// The relations that have become edges, or gaps.
    done: HashSet<Place>,
}

pub(super) fn link(entities: &mut [Entity<'_>], sources: &Sources) {
    let places: Vec<Place> = entities
        .iter()
        .enumerate()
        .flat_map(|(at, own)| (0..own.relations.len()).map(move |position| (at, position)))
        .collect();
    let mut linker = Linker { entities, sources, done: HashSet::new() };
    for pass in 0..3 {
        for &place in &places {
            let relation = linker.relation(place).clone();
            let outcome = match (pass, linker.target(place.0, &relation.target)) {
                _ if linker.done.contains(&place) => continue,
                (0, Some(target)) if relation.kind == Some(Kind::BelongsTo) => {
                    linker.foreign_key(Some(place), None, (place.0, target), &relation)
                }
                (1, Some(target)) if relation.via.is_some() => {
                    linker.many_to_many(place, target, &relation)
                }
                (0 | 1, _) => continue,
                (_, None) => Err(Gap::entry(
                    &relation.at,
                    format!(
                        "the relation `{}`, since its entity is not among those that are read",
                        relation.variant
                    ),
                )),
                (_, Some(target))
                    if !relation.from.is_empty() && relation.setting("on_condition").is_none() =>
                {
                    let reversed = Relation {
                        from: relation.to.clone(),
                        to: relation.from.clone(),
                        ..relation.clone()
                    };
                    linker.foreign_key(None, Some(place), (target, place.0), &reversed)
                }
                _ if relation.setting("on_condition").is_some() => {
                    Err(no_edge(&relation, "it is a query with a condition"))
                }
                _ => Err(no_edge(
                    &relation,
                    "no `belongs_to` of the other entity is left to answer it",
                )),
            };
            linker.done.insert(place);
            linker.entities[place.0].own.gaps.extend(outcome.err());
        }
    }
}

/// For a relation that is only a way to query, with no key of its own.
fn no_edge(relation: &Relation, cause: &str) -> Gap {
    Gap::detail(&relation.at, None, format!("the relation `{}`, since {cause}", relation.variant))
}

impl Linker<'_, '_> {
    fn relation(&self, (at, position): Place) -> &Relation {
        &self.entities[at].relations[position]
    }

    /// The entity that a path in another leads to. Of modules with one name, it is the nearest.
    fn target(&self, from: usize, path: &[String]) -> Option<usize> {
        let (own, (first, rest)) = (&self.entities[from], path.split_first()?);
        let mut path = [
            own.module
                .used(first)
                .filter(|_| first != "super")
                .unwrap_or_else(|| vec![first.clone()]),
            rest.to_vec(),
        ]
        .concat();
        if let Some(alias) = path.last().filter(|last| *last != "Entity" && *last != "Self") {
            path = self
                .sources
                .modules
                .iter()
                .filter_map(|module| module.used(alias))
                .find(|path| path.last().is_some_and(|last| last == "Entity"))?;
        }
        let Some(name) = path.iter().rev().nth(1).filter(|name| *name != "self") else {
            return Some(from);
        };
        let nearness = |other: &Entity<'_>| {
            (
                other.path.iter().filter(|part| path.contains(part)).count(),
                other.path.iter().zip(&own.path).take_while(|(a, b)| a == b).count(),
            )
        };
        (0..self.entities.len())
            .filter(|&at| self.entities[at].path.last() == Some(name))
            .max_by_key(|&at| nearness(&self.entities[at]))
    }

    /// The relations of `at` that lead to `target`, and have not been used.
    fn open(&self, at: usize, target: usize) -> impl Iterator<Item = (Place, &Relation)> {
        let all = self.entities[at]
            .relations
            .iter()
            .enumerate()
            .map(move |(position, relation)| ((at, position), relation));
        all.filter(move |(place, relation)| {
            !self.done.contains(place) && self.target(at, &relation.target) == Some(target)
        })
    }

    fn free_name(&self, at: usize, wanted: &[String]) -> String {
        let own = &self.entities[at].own;
        let edges = own.edges.iter().flat_map(|link| {
            [&link.name].into_iter().chain(link.through.iter().map(|(_, name)| name))
        });
        let taken: Vec<&str> = own
            .fields
            .iter()
            .map(|field| field.name())
            .chain(edges.map(String::as_str))
            .chain(["id"])
            .collect();
        let numbered = (2..).map(|number| format!("{}_{number}", wanted[0]));
        wanted
            .iter()
            .cloned()
            .chain(numbered)
            .find(|name| !taken.contains(&name.as_str()))
            .unwrap_or_default()
    }

    fn noun(&self, at: usize) -> String {
        naming::snake(&self.entities[at].own.name)
    }

    /// The `has_many` or `has_one` of `target` that answers a `belongs_to`.
    fn answer(&self, place: Place, target: usize) -> Option<Place> {
        let (own, holder) = (self.relation(place), &self.entities[place.0]);
        let leads_there = |block: &syn::ItemImpl| {
            block
                .trait_
                .as_ref()
                .and_then(|(path, _)| type_argument(path))
                .and_then(|path| self.target(place.0, &segments(path)))
                == Some(target)
        };
        let related = holder
            .module
            .results("Related", "to")
            .find(|(block, _)| leads_there(block))
            .map(|(_, result)| last_name(chain(result).0));
        let answers =
            |other: &Relation| match other.setting("via_rel").or(other.setting("relation_reverse"))
            {
                Some(named) => is_same(named.rsplit(':').next().unwrap_or(named), &own.variant),
                None if !other.to.is_empty() => {
                    other.to.len() == own.from.len()
                        && other.to.iter().zip(&own.from).all(|(a, b)| is_same(a, b))
                }
                None => related.as_ref().is_none_or(|variant| is_same(variant, &own.variant)),
            };
        let is_plain = |other: &Relation| {
            other.kind != Some(Kind::BelongsTo)
                && other.via.is_none()
                && other.setting("on_condition").is_none()
        };
        self.open(target, place.0)
            .find(|(_, other)| is_plain(other) && answers(other))
            .map(|(place, _)| place)
    }

    /// One of `own` and `answer` is where `key` is declared.
    fn foreign_key(
        &mut self,
        own: Option<Place>,
        answer: Option<Place>,
        (holder, target): (usize, usize),
        key: &Relation,
    ) -> Result<(), Gap> {
        let answer = answer.or_else(|| self.answer(own?, target));
        let names = |at: usize, columns: &[String]| {
            columns
                .iter()
                .map(|name| self.entities[at].field_name(name))
                .collect::<Option<Vec<_>>>()
        };
        let (fields, references) = names(holder, &key.from)
            .zip(names(target, &key.to))
            .filter(|(a, b)| !a.is_empty() && a.len() == b.len())
            .ok_or_else(|| {
                Gap::entry(
                    &key.at,
                    format!("the relation `{}`, since its columns are not known", key.variant),
                )
            })?;
        let shape = |at: usize, name: &String| match self.entities[at].field(name).field_type() {
            FieldType::Text => FieldType::String,
            kind => kind.int_range().map_or(kind, |_| FieldType::Int),
        };
        if !self.entities[target].is_unique(&references)
            || fields.iter().zip(&references).any(|(a, b)| shape(holder, a) != shape(target, b))
        {
            self.done.extend(answer);
            return Err(no_edge(key, "it leads to no key or unique column of that type"));
        }
        if self.entities[holder]
            .own
            .edges
            .iter()
            .any(|link| link.fields == fields && link.target == self.entities[target].own.name)
        {
            return Err(no_edge(key, "another has the same key"));
        }
        let is_optional: Vec<bool> =
            fields.iter().map(|name| self.entities[holder].field(name).is_optional()).collect();
        let action =
            |name| key.setting(name).and_then(|text| OnDelete::from_name(&naming::snake(text)));
        let (on_delete, usual) = (
            action("on_delete").unwrap_or(OnDelete::NoAction),
            if is_optional.contains(&false) { OnDelete::NoAction } else { OnDelete::SetNull },
        );
        let on_update = action("on_update").filter(|own| *own != OnDelete::NoAction).map(|own| {
            sql::clause(format!("ON UPDATE {}", own.name().replace('_', " ").to_uppercase()))
        });
        let role = fields[0].strip_suffix("_id").filter(|_| fields.len() == 1).map(str::to_owned);
        let declared = own.map(|_| key.name.clone());
        // The generator numbers the relations to one entity, and calls one to its own `SelfRef`.
        let is_made_up = !key.is_field
            && (key.name.ends_with(|c: char| c.is_ascii_digit())
                || key.name.starts_with("self_ref")
                || naming::plural(&self.noun(target)) == key.name);
        let wanted = if is_made_up {
            [role, Some(self.noun(target)), declared]
        } else {
            [declared, role, Some(self.noun(target))]
        };
        let mut back = Link {
            at: Some(key.at.clone()),
            name: self.free_name(
                holder,
                &wanted
                    .into_iter()
                    .flatten()
                    .chain([format!("{}_edge", fields[0])])
                    .collect::<Vec<_>>(),
            ),
            target: self.entities[target].own.name.clone(),
            unique: true,
            required: !is_optional.contains(&true) && on_delete != OnDelete::SetNull,
            references: if references == self.entities[target].key {
                Vec::new()
            } else {
                references
            },
            on_delete: Some(on_delete).filter(|own| *own != usual),
            constraint_names: key.setting("fk_name").map(str::to_owned).into_iter().collect(),
            comment: own.map(|_| key.comment.clone()).filter(|text| !text.is_empty()),
            annotations: on_update.into_iter().collect(),
            fields,
            ..Link::default()
        };
        for (option, what) in [
            ("skip_fk", "`skip_fk`, so migrations make a foreign key"),
            ("on_condition", "`on_condition`"),
        ] {
            self.entities[holder]
                .own
                .gaps
                .extend(key.setting(option).map(|_| Gap::detail(&key.at, Some(&back.name), what)));
        }
        // An edge to its own type without an inverse would be symmetric.
        if answer.is_some() || holder == target {
            let other = answer.map(|place| self.relation(place).clone());
            let is_one =
                other.as_ref().map_or(self.entities[holder].is_unique(&back.fields), |own| {
                    own.kind == Some(Kind::HasOne)
                });
            let noun = other.as_ref().map_or_else(
                || {
                    if back.name == "parent" {
                        "child".to_owned()
                    } else {
                        format!("{}_{}", back.name, self.noun(holder))
                    }
                },
                |own| own.name.clone(),
            );
            let name = if is_one || other.as_ref().is_some_and(|own| own.is_field) {
                noun
            } else {
                naming::plural(&naming::singular(&noun))
            };
            self.entities[holder].own.edges.push(back.clone());
            let name = self.free_name(target, &[name.clone(), format!("{name}_edge")]);
            self.entities[holder].own.edges.pop();
            let comment = other.map(|own| own.comment).filter(|text| !text.is_empty());
            back.inverse_of = Some(name.clone());
            let forth = Link {
                at: back.at.clone(),
                name,
                target: self.entities[holder].own.name.clone(),
                unique: is_one,
                comment,
                ..Link::default()
            };
            self.entities[target].own.edges.push(forth);
        }
        self.entities[holder].own.edges.push(back);
        self.done.extend(answer);
        Ok(())
    }

    /// The fields of the junction that lead to the entity of `relation`, and to its target.
    fn ends(
        &self,
        (at, target): (usize, usize),
        relation: &Relation,
    ) -> Option<(usize, [String; 2])> {
        let junction = self.target(at, &[relation.via.clone()?, "Entity".to_owned()])?;
        let own = &self.entities[junction];
        let keys = |to: usize, named: &[String]| {
            let is_it = |key: &&Relation| {
                key.kind == Some(Kind::BelongsTo)
                    && self.target(junction, &key.target) == Some(to)
                    && key.from.len() == 1
            };
            let is_named = |key: &&Relation| {
                named.iter().all(|name| is_same(name, &key.variant) || is_same(name, &key.name))
            };
            own.relations
                .iter()
                .filter(is_it)
                .filter(is_named)
                .filter_map(|key| own.field_name(&key.from[0]))
                .collect::<Vec<_>>()
        };
        let near = keys(at, &relation.from).into_iter().next()?;
        Some((
            junction,
            [near.clone(), keys(target, &relation.to).into_iter().find(|name| *name != near)?],
        ))
    }

    fn many_to_many(
        &mut self,
        place: Place,
        target: usize,
        relation: &Relation,
    ) -> Result<(), Gap> {
        let is_reverse = |own: &Relation| own.setting("reverse").is_some();
        let forward = self
            .open(target, place.0)
            .find(|(_, own)| own.via == relation.via && !is_reverse(own))
            .map(|(at, own)| (at, own.clone()));
        if let Some((other, forward)) = forward.filter(|_| is_reverse(relation)) {
            self.done.insert(other);
            return self.many_to_many(other, target, &forward);
        }
        let relation = &Relation {
            variant: if relation.name.is_empty() {
                self.entities[target].own.name.clone()
            } else {
                relation.variant.clone()
            },
            ..relation.clone()
        };
        let (junction, fields) = self
            .ends((place.0, target), relation)
            .ok_or_else(|| no_edge(relation, "it goes through no junction of two keys"))?;
        let is_back = |own: &Relation| {
            own.via.is_some()
                && (is_reverse(own) && own.via == relation.via
                    || self.ends((target, place.0), own)
                        == Some((junction, [fields[1].clone(), fields[0].clone()])))
        };
        let back = self
            .open(target, place.0)
            .find(|(other, own)| *other != place && is_back(own))
            .map(|(other, own)| (other, own.clone()));
        self.done.extend(back.iter().map(|(other, _)| *other));
        let (rows, has_edge) = (&self.entities[junction], |name: &String| {
            self.entities[junction]
                .own
                .edges
                .iter()
                .any(|link| link.fields == [name.as_str()] && link.references.is_empty())
        });
        if !fields.iter().all(has_edge) || rows.key.len() == 1 && !rows.is_unique(&fields) {
            return Err(no_edge(
                relation,
                &format!(
                    "`{}` may hold a pair twice; its two edges lead the same way",
                    rows.own.name
                ),
            ));
        }
        let columns = fields
            .each_ref()
            .map(|name| rows.field(name).get_storage_key().unwrap_or(name).to_owned());
        let is_ambiguous = place.0 == target
            || [place.0, target].iter().any(|&end| {
                rows.own
                    .edges
                    .iter()
                    .filter(|link| link.target == self.entities[end].own.name)
                    .count()
                    > 1
            });
        let (through, mut inverse_of) = (rows.own.name.clone(), None);
        for (at, other, declared, field) in [
            (place.0, target, Some(relation), &fields[1]),
            (target, place.0, back.as_ref().map(|(_, own)| own), &fields[0]),
        ] {
            let derived = naming::plural(&if at == other {
                field.trim_end_matches("_id").to_owned()
            } else {
                self.noun(other)
            });
            let wanted = declared
                .map(|own| own.name.clone())
                .filter(|name| !name.is_empty())
                .unwrap_or(derived);
            let name = self
                .free_name(at, &[wanted.clone(), format!("{wanted}_by_{}", self.noun(junction))]);
            let is_first = inverse_of.is_none();
            let link = Link {
                at: Some(relation.at.clone()),
                target: self.entities[other].own.name.clone(),
                inverse_of: inverse_of.replace(name.clone()),
                through: is_first.then(|| {
                    (
                        through.clone(),
                        self.free_name(
                            at,
                            &[naming::plural(&self.noun(junction)), format!("{name}_rows")]
                                .into_iter()
                                .filter(|own| *own != name)
                                .collect::<Vec<_>>(),
                        ),
                    )
                }),
                join_columns: (is_first && is_ambiguous).then(|| columns.clone()),
                comment: declared.map(|own| own.comment.clone()).filter(|text| !text.is_empty()),
                name,
                ..Link::default()
            };
            self.entities[at].own.edges.push(link);
        }
        Ok(())
    }
}
