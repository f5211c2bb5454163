//! Creating, updating and deleting a row, with its edges.

use std::pin::Pin;

use sea_orm::{Condition, DatabaseTransaction, Value};

use super::{MAX_ITEMS, Store, edges};
use crate::generated::error::Fault;
use crate::generated::meta::{Key, Type};
use crate::generated::{Error, Kind, Operation, Row, lifecycle, values};

pub(super) type Writer<'w> = Store<'w, DatabaseTransaction>;

/// Boxed, since saving a row may save those along its edges.
type Saving<'s> = Pin<Box<dyn Future<Output = Result<Row, Error>> + Send + 's>>;

/// What a request says. Fields and edges are given by their positions.
#[derive(Default)]
pub(crate) struct Input {
    pub(crate) values: Vec<(usize, Value)>,
    pub(crate) links: Vec<(usize, Links)>,
    /// What could not be read, to be reported together with what is not valid.
    pub(crate) faults: Vec<Fault>,
    /// Whether it is the other half of a change to a symmetric edge.
    pub(crate) is_mirror: bool,
}

/// The rows that a request wants along one edge.
pub(crate) struct Links {
    pub(crate) keys: Vec<Key>,
    /// Whether rows that are linked now and not among them stay linked.
    pub(crate) adds: bool,
}

impl Input {
    pub(super) fn value(&self, field_index: usize) -> Option<&Value> {
        let (_, value) = self.values.iter().find(|(index, _)| *index == field_index)?;
        Some(value)
    }

    pub(super) fn replace_value(&mut self, field_index: usize, new_value: &Value) {
        for (index, value) in &mut self.values {
            if *index == field_index {
                value.clone_from(new_value);
            }
        }
    }

    fn links(&self, edge_index: usize) -> Option<&Links> {
        let (_, links) = self.links.iter().find(|(index, _)| *index == edge_index)?;
        Some(links)
    }

    pub(super) fn take_links(&mut self, edge_index: usize) -> Option<Links> {
        let (_, links) = self.links.extract_if(.., |(index, _)| *index == edge_index).last()?;
        Some(links)
    }
}

/// Creates a row, or updates `old`, which was found for an update.
pub(crate) fn save<'s>(
    store: &'s Writer<'s>,
    kind: Kind,
    old: Option<Row>,
    mut input: Input,
) -> Saving<'s> {
    Box::pin(async move {
        let meta = kind.meta();
        let old = old.as_ref();
        let is_new = old.is_none();
        let operation = Operation::of_save(is_new);
        let allowed = store.allowed(operation, kind)?;

        edges::settle_keys(store, kind, old, &mut input).await?;
        if let Some(old) = old {
            input.values.retain(|(field_index, value)| old.value(*field_index) != *value);
        }
        expect_valid(meta, is_new, &mut input)?;
        let mut row = meta.access.save(store.db, store.caller, old, input.values).await?;

        let mut links_own_type = false;
        for (edge_index, links) in &input.links {
            let edge = &meta.edges[*edge_index];
            edges::link(store, &row, edge, links, is_new).await?;
            links_own_type |= edge.target == kind;
        }
        for edge in meta.edges {
            if !edge.holds_key() {
                continue;
            }
            if edge.is_required && is_new && values::any_null(&row.values(edge.from)) {
                return Err(Error::of_fault(edge.fault("is required")));
            }
            if edge.is_symmetric && !input.is_mirror {
                edges::mirror(store, old, &row, edge).await?;
            }
        }

        // A caller cannot make a row that it could not have changed. And an edge to its own type may
        // have changed this one.
        if allowed != Condition::all() || links_own_type {
            let saved = store.find(operation, kind, kind.with_key(row.key())).await?;
            row = saved.ok_or_else(Error::forbidden)?;
        }
        lifecycle::after(store.db, store.caller, operation, &row).await?;
        Ok(row)
    })
}

/// What a client gives is checked before the hooks see it, and the whole row again after them.
fn expect_valid(meta: &Type, is_new: bool, input: &mut Input) -> Result<(), Error> {
    let mut faults = std::mem::take(&mut input.faults);
    check_values(meta, is_new, input, &mut faults);
    check_links(meta, is_new, input, &mut faults);

    // Only with other faults, since a hook may yet give these a value.
    if is_new && !faults.is_empty() {
        let missing = missing_fields(meta, input, &faults);
        faults.extend(missing);
    }
    Error::unless_empty(faults)
}

fn check_values(meta: &Type, is_new: bool, input: &Input, faults: &mut Vec<Fault>) {
    for (field_index, value) in &input.values {
        let field = &meta.fields[*field_index];
        if field.is_computed {
            faults.push(field.fault("is set by the database"));
        } else if !is_new && (field.is_immutable || meta.key.contains(field_index)) {
            faults.push(field.fault("cannot be changed"));
        } else if let Some(fault) = field.check(value) {
            faults.push(fault);
        }
    }
}

/// Checks the edges whose key is in other rows.
fn check_links(meta: &Type, is_new: bool, input: &Input, faults: &mut Vec<Fault>) {
    for (edge_index, edge) in meta.edges.iter().enumerate() {
        if edge.holds_key() {
            continue;
        }

        let given = input.links(edge_index);
        let ends_up_empty = match given {
            Some(links) => links.keys.is_empty() && (is_new || !links.adds),
            None => is_new,
        };
        if edge.is_required && ends_up_empty {
            faults.push(edge.fault("is required"));
        }
        if given.is_some_and(|links| links.keys.len() > MAX_ITEMS) {
            faults.push(edge.fault(format!("must have at most {MAX_ITEMS} ids")));
        }
    }
}

/// The required fields that have no value, unless they or their edges are among `faults` already.
fn missing_fields(meta: &Type, input: &Input, faults: &[Fault]) -> Vec<Fault> {
    let is_reported = |name: &str| faults.iter().any(|(reported, _)| reported == name);

    let mut missing = Vec::new();
    for (field_index, field) in meta.fields.iter().enumerate() {
        if field.is_required()
            && input.value(field_index).is_none()
            && !is_reported(field.name)
            && !meta.edges_keyed_by(field_index).any(|edge| is_reported(edge.name))
        {
            missing.push(field.fault("is required"));
        }
    }
    missing
}

/// `row` was found for a delete.
pub(crate) async fn delete(store: &Writer<'_>, row: &Row) -> Result<(), Error> {
    row.kind().meta().access.delete(store.db, store.caller, row).await?;
    lifecycle::after(store.db, store.caller, Operation::Delete, row).await
}
