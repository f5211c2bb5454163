//! The edge of a foreign key, and its inverse.

use schemast::{Annotation, FieldType, OnDelete, naming, sql};

use super::{Linker, RelationId, lost_edge, no_edge};
use crate::draft::{DraftEdge, Gap};
use crate::sea_orm::entity::is_same_name;
use crate::sea_orm::expressions::{chain, last_name, segments};
use crate::sea_orm::module::result_of;
use crate::sea_orm::relations::{Relation, RelationKind, related_entity};

pub(super) struct ForeignKey {
    /// As a `belongs_to` of the holder.
    pub(super) relation: Relation,
    /// The entity that has the columns.
    pub(super) holder: usize,
    pub(super) target: usize,
    /// Whether the holder declares it. Otherwise only `answer` tells of it.
    pub(super) is_declared: bool,
    /// The `has_one` or `has_many` of the target.
    pub(super) answer: Option<RelationId>,
}

impl Linker<'_, '_> {
    /// The `has_many` or `has_one` of `target` that answers a `belongs_to`.
    pub(super) fn answer(&self, id: RelationId, target: usize) -> Option<RelationId> {
        let key = self.relation(id);
        let related_variant = self.related_variant(id.entity, target);

        self.open_relation(target, id.entity, |_, other| {
            if other.is_belongs_to() || other.via.is_some() || other.has_condition() {
                return false;
            }
            if let Some(named) = other.setting("via_rel").or(other.setting("relation_reverse")) {
                return is_same_name(named.rsplit(':').next().unwrap_or(named), &key.variant);
            }
            if !other.to.is_empty() {
                let mut pairs = other.to.iter().zip(&key.from);
                return other.to.len() == key.from.len()
                    && pairs.all(|(theirs, ours)| is_same_name(theirs, ours));
            }
            related_variant.as_ref().is_none_or(|variant| is_same_name(variant, &key.variant))
        })
    }

    /// The relation that the holder's `impl Related` for `target` stands for, which is the one that
    /// a `has_many` without columns reverses.
    fn related_variant(&self, holder: usize, target: usize) -> Option<String> {
        self.entities[holder].module.impls_of("Related").find_map(|block| {
            let definition = result_of(block, "to")?;
            let related = self.entity_at(holder, &segments(related_entity(block)?))?;
            (related == target).then(|| last_name(chain(definition).0))
        })
    }

    pub(super) fn link_key(&mut self, key: &ForeignKey) -> Result<(), Gap> {
        let ForeignKey { relation, holder, target, .. } = key;
        let Some((fields, references)) = self.fields_of(key) else {
            return Err(lost_edge(relation, "its columns are not known"));
        };
        if !self.can_refer(key, &fields, &references) {
            self.done.extend(key.answer);
            return Err(no_edge(relation, "it leads to no key or unique column of that type"));
        }
        let mut edges = self.entities[*holder].draft.edges.iter();
        if edges.any(|edge| edge.fields == fields && edge.target == self.type_name(*target)) {
            return Err(no_edge(relation, "another has the same key"));
        }

        let mut edge = self.edge_with_key(key, fields, references);
        for (option, what) in [
            ("skip_fk", "`skip_fk`, so migrations make a foreign key"),
            ("on_condition", "`on_condition`"),
        ] {
            if relation.setting(option).is_some() {
                let gap = Gap::detail(&relation.location, Some(&edge.name), what);
                self.entities[*holder].draft.gaps.push(gap);
            }
        }

        // An edge to its own type without an inverse would be symmetric.
        if key.answer.is_some() || holder == target {
            let inverse = self.edge_to_holder(key, &edge);
            edge.inverse_of = Some(inverse.name.clone());
            self.entities[*target].draft.edges.push(inverse);
        }
        self.entities[*holder].draft.edges.push(edge);
        self.done.extend(key.answer);
        Ok(())
    }

    /// The fields of the holder, and those of the target that they refer to.
    fn fields_of(&self, key: &ForeignKey) -> Option<(Vec<String>, Vec<String>)> {
        let Relation { from, to, .. } = &key.relation;
        if from.is_empty() || from.len() != to.len() {
            return None;
        }

        let mut fields = Vec::new();
        let mut references = Vec::new();
        for (column, referenced) in from.iter().zip(to) {
            fields.push(self.entities[key.holder].field_name(column)?);
            references.push(self.entities[key.target].field_name(referenced)?);
        }
        Some((fields, references))
    }

    fn can_refer(&self, key: &ForeignKey, fields: &[String], references: &[String]) -> bool {
        let holder = &self.entities[key.holder];
        let target = &self.entities[key.target];
        target.is_unique(references)
            && fields.iter().zip(references).all(|(field, referenced)| {
                family(holder.field(field).field_type())
                    == family(target.field(referenced).field_type())
            })
    }

    fn edge_with_key(
        &self,
        key: &ForeignKey,
        fields: Vec<String>,
        references: Vec<String>,
    ) -> DraftEdge {
        let relation = &key.relation;
        let holder = &self.entities[key.holder];
        let optional_count = fields.iter().filter(|name| holder.field(name).is_optional()).count();

        let on_delete = action(relation, "on_delete").unwrap_or(OnDelete::NoAction);
        let usual_on_delete =
            if optional_count == fields.len() { OnDelete::SetNull } else { OnDelete::NoAction };

        let mut edge = DraftEdge {
            location: Some(relation.location.clone()),
            name: self.free_name(key.holder, &self.names_for_edge(key, &fields)),
            target: self.type_name(key.target).to_owned(),
            unique: true,
            required: optional_count == 0 && on_delete != OnDelete::SetNull,
            constraint_names: relation.setting("fk_name").map(str::to_owned).into_iter().collect(),
            annotations: on_update_clause(relation).into_iter().collect(),
            fields,
            ..DraftEdge::default()
        };
        if references != self.entities[key.target].key {
            edge.references = references;
        }
        if on_delete != usual_on_delete {
            edge.on_delete = Some(on_delete);
        }
        if key.is_declared {
            edge.comment = relation.comment.clone();
        }
        edge
    }

    /// From the best to the worst.
    fn names_for_edge(&self, key: &ForeignKey, fields: &[String]) -> Vec<String> {
        let mut names = Vec::new();
        if let [only] = fields
            && let Some(role) = only.strip_suffix("_id")
        {
            names.push(role.to_owned());
        }
        names.push(self.noun(key.target));

        if key.is_declared {
            // SeaORM's generator numbers the relations to one entity, and calls one to its own
            // `SelfRef`.
            let name = &key.relation.name;
            let is_made_up = !key.relation.is_field
                && (name.ends_with(|last: char| last.is_ascii_digit())
                    || name.starts_with("self_ref")
                    || naming::plural(&self.noun(key.target)) == *name);
            let rank = if is_made_up { names.len() } else { 0 };
            names.insert(rank, name.clone());
        }
        names.push(format!("{}_edge", fields[0]));
        names
    }

    /// The inverse of `edge`, which is yet to be added.
    fn edge_to_holder(&mut self, key: &ForeignKey, edge: &DraftEdge) -> DraftEdge {
        let answer = key.answer.map(|id| self.relation(id).clone());
        let is_unique = match &answer {
            Some(answer) => answer.kind == Some(RelationKind::HasOne),
            None => self.entities[key.holder].is_unique(&edge.fields),
        };

        let mut name = match &answer {
            Some(answer) => answer.name.clone(),
            None if edge.name == "parent" => "child".to_owned(),
            None => format!("{}_{}", edge.name, self.noun(key.holder)),
        };
        let is_named_by_field = answer.as_ref().is_some_and(|answer| answer.is_field);
        if !is_unique && !is_named_by_field {
            name = naming::plural(&naming::singular(&name));
        }

        // Both may be edges of one type, and must then differ.
        self.entities[key.holder].draft.edges.push(edge.clone());
        let name = self.free_name(key.target, &[name.clone(), format!("{name}_edge")]);
        self.entities[key.holder].draft.edges.pop();

        DraftEdge {
            location: edge.location.clone(),
            name,
            target: self.type_name(key.holder).to_owned(),
            unique: is_unique,
            comment: answer.and_then(|answer| answer.comment),
            ..DraftEdge::default()
        }
    }
}

/// A key may refer to a column of another type of its family.
fn family(field_type: FieldType) -> FieldType {
    if field_type == FieldType::Text {
        FieldType::String
    } else if field_type.int_range().is_some() {
        FieldType::Int
    } else {
        field_type
    }
}

fn action(relation: &Relation, option: &str) -> Option<OnDelete> {
    OnDelete::from_name(&naming::snake(relation.setting(option)?))
}

fn on_update_clause(relation: &Relation) -> Option<Annotation> {
    let action = action(relation, "on_update")?;
    if action == OnDelete::NoAction {
        return None;
    }
    Some(sql::clause(format!("ON UPDATE {}", action.name().replace('_', " ").to_uppercase())))
}
