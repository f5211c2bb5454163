//! Where ent makes a table other than its schemas say, makes the schemas say so.

use std::collections::HashMap;

use schemast::{FieldType, OnDelete, field, naming, sql};

use super::field_types::field_of_type;
use super::fields::Column;
use super::schemas::Schema;
use crate::draft::{DraftEdge, DraftIndex, Gap};

/// Where an edge is: the positions of its schema, of its part, and of itself in that.
#[derive(Clone, Copy)]
struct EdgeId {
    schema: usize,
    part: usize,
    edge: usize,
}

/// An `edge.To` that has a key column. Schemas go by their positions.
struct KeyedRelation {
    edge: EdgeId,
    /// The end that starts at the table with the key: `edge`, or its inverse.
    holding_edge: EdgeId,
    /// The schema that the key refers to.
    referenced: usize,
    is_one_to_one: bool,
}

struct Fitter<'s> {
    schemas: &'s mut [Schema],
    /// By the names of the schemas.
    positions: HashMap<String, usize>,
}

/// `id_type` is that of the implicit `id`.
pub(super) fn to_tables(schemas: &mut [Schema], id_type: FieldType) {
    let mut positions = HashMap::new();
    for (position, schema) in schemas.iter_mut().enumerate() {
        keep_last_id(schema);
        keep_last_check(schema);
        drop_repeated_indexes(schema);
        settle_id(schema, id_type);
        positions.insert(schema.name.clone(), position);
    }

    let mut fitter = Fitter { schemas, positions };
    for schema in 0..fitter.schemas.len() {
        for edge in fitter.edges_of(schema) {
            fitter.fit_edge(edge);
        }
    }
    for schema in 0..fitter.schemas.len() {
        fitter.keep_names_of_indexes(schema);
    }
}

/// The `id` of a later part takes the place of an earlier one.
fn keep_last_id(schema: &mut Schema) {
    let mut has_id = false;
    for part in schema.parts.iter_mut().rev() {
        part.columns.retain(|column| {
            let is_repeat = column.is_id() && has_id;
            has_id |= column.is_id();
            !is_repeat
        });
    }
}

/// A table has one check without a name, which is that of the last part to give one.
fn keep_last_check(schema: &mut Schema) {
    let with_checks = schema.parts.iter_mut().filter(|part| part.unnamed_check.is_some());
    for part in with_checks.rev().skip(1) {
        let replaced = part.unnamed_check.take();
        part.draft.annotations.retain(|annotation| Some(annotation) != replaced.as_ref());
    }
}

fn drop_repeated_indexes(schema: &mut Schema) {
    let mut seen = Vec::new();
    for part in &mut schema.parts {
        part.draft.indexes.retain(|index| {
            let without_place = DraftIndex { location: None, ..index.clone() };
            let is_new = !seen.contains(&without_place);
            seen.push(without_place);
            is_new
        });
    }
}

/// In ent the type says whether its key is numbered, and the generator what type it has. Here the `id`
/// says both.
fn settle_id(schema: &mut Schema, id_type: FieldType) {
    let mut is_numbered = true;
    for part in &mut schema.parts {
        is_numbered &= !part.draft.annotations.contains(&sql::no_increment());
        part.draft.annotations.retain(|annotation| *annotation != sql::no_increment());
    }

    if is_numbered {
        drop_default_of_id(schema);
    }
    if let Some(id) = find_column(schema, Column::is_id) {
        if !is_numbered && id.field.field_type().int_range().is_some() {
            id.field = id.field.clone().annotation(sql::no_increment());
        }
        return;
    }
    if schema.parts.iter().any(|part| !part.draft.key.is_empty()) {
        return;
    }

    let Some(mut id) = field_of_type("id", id_type) else { return };
    if !is_numbered {
        id = id.annotation(sql::no_increment());
    }
    if id != field::int("id")
        && let Some(own_part) = schema.parts.last_mut()
    {
        own_part.draft.fields.push(id);
    }
}

/// In ent the database numbers an integer `id` though it has a default. Here a default takes the place of that.
fn drop_default_of_id(schema: &mut Schema) {
    for part in &mut schema.parts {
        let Some(id) = part.columns.iter_mut().find(|column| column.is_id()) else { continue };
        let is_numbered = id.field.field_type().int_range().is_some()
            && !id.annotations.contains(&sql::no_increment());
        if is_numbered && id.field.get_default().is_some() {
            id.field = id.field.clone().without("default");
            let what = "the default of `id`, since ent lets the database number it all the same";
            part.draft.gaps.push(Gap::detail(&id.location, Some("id"), what));
        }
    }
}

fn find_column(schema: &mut Schema, is_wanted: impl Fn(&Column) -> bool) -> Option<&mut Column> {
    schema.parts.iter_mut().flat_map(|part| &mut part.columns).find(|column| is_wanted(column))
}

impl Fitter<'_> {
    fn edges_of(&self, schema: usize) -> Vec<EdgeId> {
        let mut edges = Vec::new();
        for (part, given) in self.schemas[schema].parts.iter().enumerate() {
            edges.extend((0..given.draft.edges.len()).map(|edge| EdgeId { schema, part, edge }));
        }
        edges
    }

    fn edge(&self, id: EdgeId) -> &DraftEdge {
        &self.schemas[id.schema].parts[id.part].draft.edges[id.edge]
    }

    fn edge_mut(&mut self, id: EdgeId) -> &mut DraftEdge {
        &mut self.schemas[id.schema].parts[id.part].draft.edges[id.edge]
    }

    /// Notes that a setting of an edge is not carried over.
    fn leave_out(&mut self, id: EdgeId, what: &str) {
        let edge = self.edge(id);
        if let Some(location) = &edge.location {
            let gap = Gap::detail(location, Some(&edge.name), what);
            self.schemas[id.schema].parts[id.part].draft.gaps.push(gap);
        }
    }

    fn inverse_of(&self, id: EdgeId, target: usize) -> Option<EdgeId> {
        self.edges_of(target).into_iter().find(|&candidate| {
            let candidate = self.edge(candidate);
            candidate.inverse_of.as_ref() == Some(&self.edge(id).name)
                && candidate.target == self.schemas[id.schema].name
        })
    }

    fn fit_edge(&mut self, id: EdgeId) {
        if self.edge(id).inverse_of.is_some() {
            if self.edge_mut(id).on_delete.take().is_some() {
                self.leave_out(id, "`entsql.OnDelete`, which ent ignores on `edge.From`");
            }
            return;
        }
        let Some(&target) = self.positions.get(&self.edge(id).target) else { return };

        let inverse = self.inverse_of(id, target);
        let is_to_itself = id.schema == target;
        let is_to_one = self.edge(id).unique;
        // Without an inverse, an edge to its own type is symmetric, and any other is 1:n or n:1.
        let is_from_one = match inverse {
            Some(inverse) => self.edge(inverse).unique,
            None => is_to_one == is_to_itself,
        };

        if !is_to_one && !is_from_one {
            if self.edge_mut(id).on_delete.take().is_some_and(|rule| rule != OnDelete::Cascade) {
                self.leave_out(id, "`entsql.OnDelete`, which ent ignores on a many-to-many edge");
            }
            return;
        }

        let owner_holds_key = !is_from_one || inverse.is_none() && is_to_itself;
        let (holding_edge, referenced) = match inverse {
            _ if owner_holds_key => (id, target),
            Some(inverse) => (inverse, id.schema),
            None => return,
        };
        let is_one_to_one = is_to_one && is_from_one;
        let relation = KeyedRelation { edge: id, holding_edge, referenced, is_one_to_one };

        self.share_column(&relation);
        self.drop_impossible_settings(&relation);
        self.fit_key_field(&relation);
    }

    /// ent names an index for its type, which may have been renamed.
    fn keep_names_of_indexes(&mut self, schema: usize) {
        let Some(name_in_go) = self.schemas[schema].name_in_go.clone() else { return };
        for part in 0..self.schemas[schema].parts.len() {
            let mut indexes = std::mem::take(&mut self.schemas[schema].parts[part].draft.indexes);
            for index in indexes.iter_mut().filter(|index| index.storage_key.is_none()) {
                let mut words = vec![name_in_go.to_lowercase()];
                words.extend(index.fields.iter().map(|field| self.column_of_field(schema, field)));
                words.extend(
                    index.edges.iter().filter_map(|edge| self.column_of_edge(schema, edge)),
                );
                index.storage_key = Some(words.join("_"));
            }
            self.schemas[schema].parts[part].draft.indexes = indexes;
        }
    }

    fn column_of_field(&self, schema: usize, field: &str) -> String {
        let mut columns = self.schemas[schema].parts.iter().flat_map(|part| &part.columns);
        let column = columns.find(|column| column.field.name() == field);
        column.map_or(field, |column| &column.name).to_owned()
    }

    /// `None` if there is no such edge.
    fn column_of_edge(&self, schema: usize, name: &str) -> Option<String> {
        let mut edges = self.edges_of(schema).into_iter().map(|id| self.edge(id));
        let edge = edges.find(|edge| edge.name == name)?;
        match (&edge.fields[..], &edge.inverse_of, &edge.storage_key) {
            ([field, ..], _, _) => Some(self.column_of_field(schema, field)),
            (_, Some(answered), _) => {
                let owner = *self.positions.get(&edge.target)?;
                let mut edges = self.edges_of(owner).into_iter().map(|id| self.edge(id));
                let given = edges.find(|edge| edge.name == *answered)?.storage_key.clone();
                Some(given.unwrap_or_else(|| naming::key_column(&edge.target, answered)))
            }
            (_, None, Some(column)) => Some(column.clone()),
            (_, None, None) => Some(naming::key_column(&self.schemas[schema].name, name)),
        }
    }

    /// A key column may be one that a field already has, the `id` above all.
    fn share_column(&mut self, relation: &KeyedRelation) {
        if !self.edge(relation.holding_edge).fields.is_empty() {
            return;
        }
        let edge = self.edge(relation.edge);
        let column_name = match &edge.storage_key {
            Some(name) => name.clone(),
            None => naming::key_column(&self.schemas[relation.edge.schema].name, &edge.name),
        };

        let holder = &mut self.schemas[relation.holding_edge.schema];
        let field = match find_column(holder, |column| column.name == column_name) {
            Some(column) => column.field.name().to_owned(),
            None if column_name == "id" => column_name,
            None => return,
        };
        let is_optional = find_column(holder, |column| column.field.name() == field)
            .is_some_and(|column| column.optional);

        let holding_edge = self.edge_mut(relation.holding_edge);
        holding_edge.fields = vec![field];
        holding_edge.required = !is_optional;
    }

    fn drop_impossible_settings(&mut self, relation: &KeyedRelation) {
        // The first row of a type that refers to itself has nothing to refer to.
        let holding_edge = self.edge_mut(relation.holding_edge);
        if relation.holding_edge.schema == relation.referenced
            && holding_edge.fields.first().is_some_and(|field| field != "id")
            && holding_edge.required
        {
            holding_edge.required = false;
            let what = "`Required`, since ent lets the column of an edge to its own type be NULL";
            self.leave_out(relation.holding_edge, what);
        }

        if self.edge(relation.edge).on_delete == Some(OnDelete::SetNull)
            && self.edge(relation.holding_edge).required
        {
            self.edge_mut(relation.edge).on_delete = None;
            let what = "`entsql.OnDelete(entsql.SetNull)`, which cannot work on a required edge";
            self.leave_out(relation.edge, what);
        }
    }

    /// ent makes the column of an edge's field from the key that it refers to, and not from the field.
    fn fit_key_field(&mut self, relation: &KeyedRelation) {
        let holding_edge = self.edge(relation.holding_edge);
        let Some(field) = holding_edge.fields.first().cloned() else { return };
        let is_optional = !holding_edge.required;
        let given_name = self.edge_mut(relation.edge).storage_key.take();
        if field == "id" {
            return;
        }

        let key = find_column(&mut self.schemas[relation.referenced], Column::is_id).cloned();
        let holder = &mut self.schemas[relation.holding_edge.schema];
        let Some(column) = find_column(holder, |column| column.field.name() == field) else {
            return;
        };

        column.size = key.as_ref().and_then(|key| key.size);
        column.schema_types = key.map(|key| key.schema_types).unwrap_or_default();
        column.unique &= relation.is_one_to_one;
        column.optional = is_optional;
        if let Some(name) = given_name {
            column.name = name;
        }
    }
}
