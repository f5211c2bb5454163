//! Which schema each live table is, and which field each of its columns.
//!
//! Something may have been renamed in the schemas and not yet in the database. It is then known by the
//! name that its table or column had before.

use std::collections::HashMap;

use schemast::{Graph, Node, naming};
use schemast_edit::import::{KnownAs, Precedence, recognise};
use schemast_model::sql_text;

use super::names::{self, TakenNames};
use crate::tables::{Column, Origin, Table};

/// A live table, and the schema that it is or is to be.
pub(super) struct Entity<'i> {
    pub(super) live: &'i Table,
    /// That of the schema.
    pub(super) name: String,
    /// `None` if the schema is new.
    pub(super) current: Option<CurrentSchema<'i>>,
    /// The names of its fields and edges.
    pub(super) taken: TakenNames,
    /// By the name of the live column.
    expected_columns: HashMap<&'i str, &'i Column>,
    /// By the name of the live column. The key column of an edge has no field.
    field_names: HashMap<&'i str, String>,
}

/// A schema that exists, and the table that it gives.
#[derive(Clone, Copy)]
pub(super) struct CurrentSchema<'i> {
    pub(super) node: &'i Node,
    pub(super) table: &'i Table,
}

impl<'i> Entity<'i> {
    pub(super) fn new(
        live: &'i Table,
        expected: Option<&'i Table>,
        graph: Option<&'i Graph>,
        type_names: &mut TakenNames,
    ) -> Entity<'i> {
        let current = expected.and_then(|table| {
            Some(CurrentSchema { node: graph?.node(&table.origin.name)?, table })
        });

        let mut entity = Entity {
            live,
            name: String::new(),
            current,
            taken: TakenNames::default(),
            expected_columns: HashMap::new(),
            field_names: HashMap::new(),
        };
        match current {
            Some(CurrentSchema { node, table }) => {
                let fields = node.fields.iter().map(|field| field.name());
                let edges = node.edges.iter().map(|link| link.edge.name());
                entity.name.clone_from(&node.name);
                entity.taken = TakenNames::of(fields.chain(edges));
                entity.expected_columns = recognise_columns(live, table, graph);
            }
            None => entity.name = type_names.take(&naming::type_name(&live.name), ""),
        }
        entity.name_fields();
        entity
    }

    fn name_fields(&mut self) {
        // The key has the first pick of names.
        let live = self.live;
        let (key, others): (Vec<&Column>, Vec<&Column>) =
            live.columns.iter().partition(|column| live.key.contains(&column.name));

        for column in key.into_iter().chain(others) {
            let name = match self.expected_column(&column.name) {
                Some(key_column) if key_column.origin.owner.is_some() => continue,
                Some(expected) => expected.origin.name.clone(),
                None => self.taken.take(&names::of_field(&column.name), "_"),
            };
            self.field_names.insert(&column.name, name);
        }
    }

    /// The field of a live column. `None` for the key column of an edge.
    pub(super) fn field(&self, column: &str) -> Option<&str> {
        self.field_names.get(column).map(String::as_str)
    }

    /// `None` unless each of the live columns has a field.
    pub(super) fn fields(&self, columns: &[String]) -> Option<Vec<String>> {
        columns.iter().map(|column| self.field_names.get(column.as_str()).cloned()).collect()
    }

    /// Live SQL with the names that the schema gives the columns.
    pub(super) fn in_expected_names(&self, sql: &str) -> String {
        let mut renamed: Vec<(&str, &str)> = Vec::new();
        for (live_name, expected) in &self.expected_columns {
            if *live_name != expected.name {
                renamed.push((live_name, &expected.name));
            }
        }

        let mut sql = sql.to_owned();
        for (old, new) in sql_text::one_at_a_time(renamed) {
            sql = sql_text::rename_column(&sql, &old, &new);
        }
        sql
    }

    /// What the schema makes of a live column.
    pub(super) fn expected_column(&self, column: &str) -> Option<&'i Column> {
        self.expected_columns.get(column).copied()
    }

    /// What the schema calls these live columns.
    pub(super) fn expected_names(&self, columns: &[String]) -> Vec<String> {
        let name_of = |column: &String| match self.expected_column(column) {
            Some(expected) => expected.name.clone(),
            None => column.clone(),
        };
        columns.iter().map(name_of).collect()
    }

    /// `order_line` for `OrderLine`.
    pub(super) fn noun(&self) -> String {
        names::of_field(&self.name)
    }
}

/// For each live table, the expected one that it is.
pub(super) fn recognise_tables<'i>(
    live: &[Table],
    expected: &'i [Table],
    graph: Option<&Graph>,
) -> Vec<Option<&'i Table>> {
    let mut names = Vec::new();
    for table in expected {
        let origin = &table.origin;
        let first = match &origin.owner {
            Some(owner) => {
                let owner = naming::snake(first_name_of_type(owner, graph).unwrap_or(owner));
                Some(format!("{owner}_{}", origin.was.as_ref().unwrap_or(&origin.name)))
            }
            None => origin.was.as_deref().map(naming::table),
        };
        names.push((table.name.as_str(), first));
    }

    let live_names: Vec<&str> = live.iter().map(|table| table.name.as_str()).collect();
    counterparts(&live_names, expected, &names)
}

fn recognise_columns<'i>(
    live: &'i Table,
    expected: &'i Table,
    graph: Option<&Graph>,
) -> HashMap<&'i str, &'i Column> {
    let mut names = Vec::new();
    for column in &expected.columns {
        names.push((column.name.as_str(), first_name_of_column(&column.origin, graph)));
    }

    let live_names: Vec<&str> = live.columns.iter().map(|column| column.name.as_str()).collect();
    let columns = counterparts(&live_names, &expected.columns, &names);
    live_names.into_iter().zip(columns).filter_map(|(name, column)| Some((name, column?))).collect()
}

/// A field names its column, and a type and an edge together name a key column.
fn first_name_of_column(origin: &Origin, graph: Option<&Graph>) -> Option<String> {
    let Some(owner) = &origin.owner else { return origin.was.clone() };

    let first_owner = first_name_of_type(owner, graph);
    if first_owner.is_none() && origin.was.is_none() {
        return None;
    }
    let first_edge = origin.was.as_ref().unwrap_or(&origin.name);
    Some(naming::key_column(first_owner.unwrap_or(owner), first_edge))
}

fn first_name_of_type<'g>(name: &str, graph: Option<&'g Graph>) -> Option<&'g str> {
    graph?.node(name)?.renamed_from()
}

/// For each live name, which of `expected` it means. `names` has the current and the first name of each.
fn counterparts<'i, T>(
    live_names: &[&str],
    expected: &'i [T],
    names: &[(&str, Option<String>)],
) -> Vec<Option<&'i T>> {
    let known: Vec<KnownAs<'_>> =
        names.iter().map(|(current, first)| KnownAs { current, first: first.as_deref() }).collect();
    let positions = recognise(live_names, &known, Precedence::CurrentName);
    positions.into_iter().map(|position| Some(&expected[position?])).collect()
}
