//! Where ent makes a table other than its schemas say, makes the schemas say so.

use std::collections::HashMap;

use schemast::{Field, FieldType, OnDelete, field, naming, sql};

use super::fields::Column;
use super::schemas::Schema;
use crate::draft::{Gap, Link, Listing, with};

/// The positions of a schema, of one of its parts, and of an edge in that.
type Place = (usize, usize, usize);

struct Fit<'s> {
    schemas: &'s mut [Schema],
    positions: HashMap<String, usize>,
}

pub(super) fn to_tables(schemas: &mut [Schema], id_type: Option<FieldType>) {
    for schema in schemas.iter_mut() {
        without_repeats(schema);
        settle_id(schema, id_type.unwrap_or(FieldType::Int));
    }
    let positions =
        schemas.iter().enumerate().map(|(at, schema)| (schema.name.clone(), at)).collect();
    let mut fit = Fit { schemas, positions };
    for place in (0..fit.schemas.len()).flat_map(|at| fit.places(at)).collect::<Vec<_>>() {
        fit.relation(place);
    }
}

/// A later `id` takes the place of an earlier one, and an index that is given twice is one.
fn without_repeats(schema: &mut Schema) {
    let (mut has_id, mut indexes) = (false, Vec::new());
    for part in schema.parts.iter_mut().rev() {
        part.columns
            .retain(|column| column.field.name() != "id" || !std::mem::replace(&mut has_id, true));
    }
    for part in &mut schema.parts {
        part.own.indexes.retain(|index| {
            let bare = Listing { at: None, ..index.clone() };
            let is_new = !indexes.contains(&bare);
            indexes.push(bare);
            is_new
        });
    }
}

/// Here it is the `id` that has a type and says whether it counts.
fn settle_id(schema: &mut Schema, id_type: FieldType) {
    let stops = schema
        .parts
        .iter_mut()
        .flat_map(|part| part.own.annotations.extract_if(.., |own| *own == sql::no_increment()))
        .last();
    let has_key = schema.parts.iter().any(|part| !part.own.key.is_empty());
    match schema
        .parts
        .iter_mut()
        .flat_map(|part| &mut part.columns)
        .find(|column| column.field.name() == "id")
    {
        Some(id) => {
            id.field = with(
                id.field.clone(),
                stops.filter(|_| id.field.field_type().int_range().is_some()),
                Field::annotation,
            )
        }
        None if has_key => {}
        None => {
            let id =
                format!("id:{id_type}").parse().ok().map(|id| with(id, stops, Field::annotation));
            schema
                .parts
                .last_mut()
                .into_iter()
                .zip(id.filter(|id| *id != field::int("id")))
                .for_each(|(last, id)| last.own.fields.push(id));
        }
    }
}

impl Fit<'_> {
    fn places(&self, at: usize) -> Vec<Place> {
        self.schemas[at]
            .parts
            .iter()
            .enumerate()
            .flat_map(|(part, own)| (0..own.own.edges.len()).map(move |edge| (at, part, edge)))
            .collect()
    }

    fn link(&mut self, (at, part, edge): Place) -> &mut Link {
        &mut self.schemas[at].parts[part].own.edges[edge]
    }

    fn column(&mut self, at: usize, is_it: impl Fn(&Column) -> bool) -> Option<&mut Column> {
        self.schemas[at]
            .parts
            .iter_mut()
            .flat_map(|part| &mut part.columns)
            .find(|column| is_it(column))
    }

    fn note(&mut self, place: Place, what: &str) {
        let link = self.link(place).clone();
        self.schemas[place.0].parts[place.1]
            .own
            .gaps
            .extend(link.at.map(|at| Gap::detail(&at, Some(&link.name), what)));
    }

    fn relation(&mut self, place: Place) {
        let (owner, to) = (place.0, self.link(place).clone());
        if to.inverse_of.is_some() {
            if self.link(place).on_delete.take().is_some() {
                self.note(place, "`entsql.OnDelete`, which ent ignores on `edge.From`");
            }
            return;
        }
        let (Some(&target), name) =
            (self.positions.get(&to.target), self.schemas[owner].name.clone())
        else {
            return;
        };
        let back = self.places(target).into_iter().find(|&other| {
            self.link(other).inverse_of.as_ref() == Some(&to.name)
                && self.link(other).target == name
        });
        let back_is_unique =
            back.map_or(to.unique == (owner == target), |back| self.link(back).unique);
        if !to.unique && !back_is_unique {
            if self.link(place).on_delete.take().is_some_and(|rule| rule != OnDelete::Cascade) {
                self.note(place, "`entsql.OnDelete`, which ent ignores on a many-to-many edge");
            }
            return;
        }
        let is_own = !back_is_unique || back.is_none() && owner == target;
        let (holder, other, edge) =
            if is_own { (owner, target, Some(place)) } else { (target, owner, back) };
        let Some(edge) = edge else { return };
        // A key column may be one that a field already has, the `id` above all.
        let column = to.storage_key.clone().unwrap_or_else(|| naming::key_column(&name, &to.name));
        let shared = self
            .column(holder, |own| own.name == column)
            .map(|own| own.field.name().to_owned())
            .or((column == "id").then(|| column.clone()));
        if let Some(field) = shared.filter(|_| self.link(edge).fields.is_empty()) {
            let is_optional = self
                .column(holder, |own| own.field.name() == field)
                .is_some_and(|own| own.optional);
            (self.link(edge).fields, self.link(edge).required) = (vec![field], !is_optional);
        }
        let field = self.link(edge).fields.first().cloned();
        // The first row of a type that refers to itself has nothing to refer to.
        if holder == other
            && field.as_ref().is_some_and(|name| name != "id")
            && std::mem::take(&mut self.link(edge).required)
        {
            self.note(
                edge,
                "`Required`, since ent lets the column of an edge to its own type be NULL",
            );
        }
        if to.on_delete == Some(OnDelete::SetNull) && self.link(edge).required {
            self.link(place).on_delete = None;
            self.note(
                place,
                "`entsql.OnDelete(entsql.SetNull)`, which cannot work on a required edge",
            );
        }
        let Some(field) = field else { return };
        let (key, given) = (
            self.column(other, |own| own.field.name() == "id").cloned(),
            self.link(place).storage_key.take(),
        );
        let is_optional = !self.link(edge).required;
        if let Some(column) = self.column(holder, |own| own.field.name() == field && field != "id")
        {
            // The column is made from the key that it refers to, and not from the field.
            (column.size, column.schema_types) =
                key.map(|key| (key.size, key.schema_types)).unwrap_or_default();
            column.unique &= to.unique && back_is_unique;
            column.optional = is_optional;
            column.name = given.unwrap_or(std::mem::take(&mut column.name));
        }
    }
}
