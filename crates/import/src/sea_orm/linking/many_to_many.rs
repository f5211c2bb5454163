//! The edge that goes through a junction, and its inverse.

use schemast::naming;

use super::{Linker, RelationId, no_edge};
use crate::draft::{DraftEdge, Gap};
use crate::sea_orm::entity::is_same_name;
use crate::sea_orm::relations::Relation;

/// The entity whose rows are the pairs, as one side sees it.
#[derive(PartialEq)]
struct Junction {
    entity: usize,
    /// Its field that leads to this side.
    near_field: String,
    /// Its field that leads to the other.
    far_field: String,
}

impl Junction {
    fn reversed(&self) -> Junction {
        Junction {
            entity: self.entity,
            near_field: self.far_field.clone(),
            far_field: self.near_field.clone(),
        }
    }
}

fn is_reverse(relation: &Relation) -> bool {
    relation.setting("reverse").is_some()
}

impl Linker<'_, '_> {
    pub(super) fn link_many_to_many(&mut self, id: RelationId, target: usize) -> Result<(), Gap> {
        let source = id.entity;
        let mut relation = self.relation(id).clone();

        // One that is marked `reverse` becomes the inverse of the one that is not.
        if is_reverse(&relation)
            && let Some(forward) = self.open_relation(target, source, |_, other| {
                other.via == relation.via && !is_reverse(other)
            })
        {
            self.done.insert(forward);
            return self.link_many_to_many(forward, target);
        }
        if relation.name.is_empty() {
            relation = relation.with_variant(self.type_name(target));
        }

        let Some(junction) = self.junction(source, target, &relation) else {
            return Err(no_edge(&relation, "it goes through no junction of two keys"));
        };
        let answer = self.open_relation(target, source, |other_id, other| {
            let is_marked = is_reverse(other) && other.via == relation.via;
            other_id != id
                && other.via.is_some()
                && (is_marked || self.junction(target, source, other) == Some(junction.reversed()))
        });
        self.done.extend(answer);

        if !self.holds_each_pair_once(&junction) {
            let name = self.type_name(junction.entity);
            let cause = format!("`{name}` may hold a pair twice; its two edges lead the same way");
            return Err(no_edge(&relation, &cause));
        }

        let answer = answer.map(|answer| self.relation(answer).clone());
        self.add_edges(source, target, &junction, &relation, answer.as_ref());
        Ok(())
    }

    fn add_edges(
        &mut self,
        source: usize,
        target: usize,
        junction: &Junction,
        relation: &Relation,
        answer: Option<&Relation>,
    ) {
        let mut edge = self.edge_across(source, target, junction, Some(relation));
        edge.location = Some(relation.location.clone());

        let mut rows_names =
            vec![naming::plural(&self.noun(junction.entity)), format!("{}_rows", edge.name)];
        rows_names.retain(|name| *name != edge.name);
        let junction_name = self.type_name(junction.entity).to_owned();
        edge.through = Some((junction_name, self.free_name(source, &rows_names)));

        if self.are_columns_ambiguous(source, target, junction) {
            let rows = &self.entities[junction.entity];
            let column = |name: &str| rows.field(name).get_storage_key().unwrap_or(name).to_owned();
            edge.join_columns = Some([column(&junction.near_field), column(&junction.far_field)]);
        }
        let edge_name = edge.name.clone();
        self.entities[source].draft.edges.push(edge);

        let mut inverse = self.edge_across(target, source, &junction.reversed(), answer);
        inverse.location = Some(relation.location.clone());
        inverse.inverse_of = Some(edge_name);
        self.entities[target].draft.edges.push(inverse);
    }

    /// The name, target and comment of one of the two edges.
    fn edge_across(
        &self,
        source: usize,
        target: usize,
        junction: &Junction,
        declared: Option<&Relation>,
    ) -> DraftEdge {
        let wanted = match declared {
            Some(relation) if !relation.name.is_empty() => relation.name.clone(),
            _ if source == target => naming::plural(junction.far_field.trim_end_matches("_id")),
            _ => naming::plural(&self.noun(target)),
        };
        let second_choice = format!("{wanted}_by_{}", self.noun(junction.entity));

        DraftEdge {
            name: self.free_name(source, &[wanted, second_choice]),
            target: self.type_name(target).to_owned(),
            comment: declared.and_then(|relation| relation.comment.clone()),
            ..DraftEdge::default()
        }
    }

    fn junction(&self, source: usize, target: usize, relation: &Relation) -> Option<Junction> {
        let entity = self.entity_at(source, &[relation.via.clone()?, "Entity".to_owned()])?;
        let near_field = self.key_fields(entity, source, &relation.from).into_iter().next()?;
        let mut far_fields = self.key_fields(entity, target, &relation.to).into_iter();
        let far_field = far_fields.find(|field| *field != near_field)?;
        Some(Junction { entity, near_field, far_field })
    }

    /// The fields of `junction` that are each a whole key to `side`. With `names`, only that of the
    /// relation which is so called.
    fn key_fields(&self, junction: usize, side: usize, names: &[String]) -> Vec<String> {
        let mut fields = Vec::new();
        for id in self.relations_between(junction, side) {
            let key = self.relation(id);
            let is_named = names
                .iter()
                .all(|name| is_same_name(name, &key.variant) || is_same_name(name, &key.name));
            if let [column] = &key.from[..]
                && key.is_belongs_to()
                && is_named
            {
                fields.extend(self.entities[junction].field_name(column));
            }
        }
        fields
    }

    fn holds_each_pair_once(&self, junction: &Junction) -> bool {
        let rows = &self.entities[junction.entity];
        let fields = [junction.near_field.clone(), junction.far_field.clone()];
        let has_edge = |field: &String| {
            let mut edges = rows.draft.edges.iter();
            edges.any(|edge| edge.fields == [field.as_str()] && edge.references.is_empty())
        };
        fields.iter().all(has_edge) && (rows.key.len() != 1 || rows.is_unique(&fields))
    }

    /// Whether the types alone do not tell which column of the junction is whose.
    fn are_columns_ambiguous(&self, source: usize, target: usize, junction: &Junction) -> bool {
        let edges = &self.entities[junction.entity].draft.edges;
        let has_several_to = |side: usize| {
            edges.iter().filter(|edge| edge.target == self.type_name(side)).count() > 1
        };
        source == target || has_several_to(source) || has_several_to(target)
    }
}
