//! Setting edges by id. Every row that changes for it goes through the policy and the hooks too.

use std::collections::HashSet;

use sea_orm::Value;
use sea_orm::sea_query::Expr;

use super::write::{Input, Links, Writer, delete, save};
use crate::generated::error::Fault;
use crate::generated::meta::{Edge, Key, Storage};
use crate::generated::{Error, Kind, Operation, Row, StatusCode, values};

/// Turns the edges whose key is in this row into values, and checks the rows that such values name.
pub(super) async fn settle_keys(
    store: &Writer<'_>,
    kind: Kind,
    old: Option<&Row>,
    input: &mut Input,
) -> Result<(), Error> {
    for (edge_index, edge) in kind.meta().edges.iter().enumerate() {
        if !edge.holds_key() {
            continue;
        }
        match input.take_links(edge_index) {
            Some(links) => set_key(store, kind, edge, links, old, input).await?,
            None => check_given_key(store, kind, edge, old, input).await?,
        }
    }
    Ok(())
}

/// For an edge that a request sets through its key fields: the row that they name must be there.
async fn check_given_key(
    store: &Writer<'_>,
    kind: Kind,
    edge: &Edge,
    old: Option<&Row>,
    input: &mut Input,
) -> Result<(), Error> {
    // These are written for a row that has been found already.
    if kind.meta().is_join_table || input.is_mirror {
        return Ok(());
    }

    let mut key = Vec::new();
    let mut is_changed = false;
    for &field_index in edge.from {
        let old_value = old.map(|old| old.value(field_index));
        let given = input.value(field_index).cloned();
        is_changed |= given.is_some() && given != old_value;
        match given.or(old_value) {
            Some(value) if !values::is_null(&value) => key.push(value),
            _ => return Ok(()),
        }
    }
    if !is_changed {
        return Ok(());
    }

    let condition = edge.target.having(edge.to, &[key]);
    if store.find(Operation::Read, edge.target, condition).await?.is_none() {
        input.faults.push(kind.meta().fields[edge.from[0]].fault(names_no_row(edge)));
    }
    Ok(())
}

/// For an edge that a request sets by id: its key fields get the key of that row, or nulls.
async fn set_key(
    store: &Writer<'_>,
    kind: Kind,
    edge: &Edge,
    mut links: Links,
    old: Option<&Row>,
    input: &mut Input,
) -> Result<(), Error> {
    let mut key = None;
    if let Some(id) = links.keys.pop() {
        let Some(target) =
            store.find(Operation::Read, edge.target, edge.target.with_key(id)).await?
        else {
            input.faults.push(edge.fault(names_no_row(edge)));
            return Ok(());
        };
        key = Some(target.values(edge.to));
    } else if edge.is_required {
        input.faults.push(edge.fault("must not be null"));
        return Ok(());
    }

    for (field_index, value) in key_values(kind, edge.from, key)? {
        match input.value(field_index) {
            None => input.values.push((field_index, value)),
            Some(given) if *given == value => {}
            // The field is as it was read, and the edge is what changes.
            Some(given) if old.is_some_and(|old| old.value(field_index) == *given) => {
                input.replace_value(field_index, &value);
            }
            Some(_) => {
                let field_name = kind.meta().fields[field_index].name;
                input.faults.push(edge.fault(format!("does not agree with `{field_name}`")));
            }
        }
    }
    Ok(())
}

/// Sets an edge whose key is in other rows. Rows that the caller may not read stay as they are.
pub(super) async fn link(
    store: &Writer<'_>,
    row: &Row,
    edge: &Edge,
    links: &Links,
    is_new: bool,
) -> Result<(), Error> {
    let wanted = named_rows(store, edge, &links.keys).await?;
    let mut current = Vec::new();
    if !is_new {
        current = readable_rows(store, edge.target, store.along(row, edge)?).await?;
    }

    let added = difference(&wanted, &current);
    let removed = if links.adds { Vec::new() } else { difference(&current, &wanted) };
    let is_changed = !added.is_empty() || !removed.is_empty();
    if edge.is_immutable && !is_new && is_changed {
        return Err(Error::of_fault(edge.fault("cannot be changed")));
    }

    for target in removed {
        disconnect(store, row, edge, target).await?;
    }
    for target in added {
        connect(store, row, edge, target).await?;
    }
    Ok(())
}

/// The rows of the target that have these keys. Each must be there.
async fn named_rows(store: &Writer<'_>, edge: &Edge, keys: &[Key]) -> Result<Vec<Row>, Error> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }

    let kind = edge.target;
    let rows = readable_rows(store, kind, kind.having(kind.meta().key, keys)).await?;
    let distinct_keys: HashSet<&Key> = keys.iter().collect();
    if rows.len() < distinct_keys.len() {
        return Err(Error::of_fault(edge.fault(names_no_row(edge))));
    }
    Ok(rows)
}

async fn readable_rows(store: &Writer<'_>, kind: Kind, condition: Expr) -> Result<Vec<Row>, Error> {
    let mut select = store.select(Operation::Read, kind)?;
    select.and_where(condition);
    store.rows(kind, &select).await
}

/// Those of `rows` that are not among `others`.
fn difference<'r>(rows: &'r [Row], others: &[Row]) -> Vec<&'r Row> {
    let other_keys: HashSet<Key> = others.iter().map(Row::key).collect();
    rows.iter().filter(|row| !other_keys.contains(&row.key())).collect()
}

async fn connect(store: &Writer<'_>, row: &Row, edge: &Edge, target: &Row) -> Result<(), Error> {
    let Storage::Junction(junction, near, far) = edge.storage else {
        let which = edge.target.with_key(target.key());
        return point(store, edge, Side::Target, which, Some(row.values(edge.from))).await;
    };

    let ends = junction_ends(row, edge, target);
    for fields in junction_fields(edge, near, far, &ends) {
        let values = key_values(junction, &fields, Some(ends.to_vec()))?;
        save(store, junction, None, Input { values, ..Input::default() }).await?;
    }
    Ok(())
}

async fn disconnect(store: &Writer<'_>, row: &Row, edge: &Edge, target: &Row) -> Result<(), Error> {
    let Storage::Junction(junction, near, far) = edge.storage else {
        return point(store, edge, Side::Target, edge.target.with_key(target.key()), None).await;
    };

    let ends = junction_ends(row, edge, target);
    for fields in junction_fields(edge, near, far, &ends) {
        let condition = junction.having(&fields, &[ends.to_vec()]);
        let pair = store.find(Operation::Delete, junction, condition).await?;
        delete(store, &pair.ok_or_else(Error::forbidden)?).await?;
    }
    Ok(())
}

/// The keys of two rows, as a junction holds them.
fn junction_ends(row: &Row, edge: &Edge, target: &Row) -> [Value; 2] {
    [row.value(edge.from[0]), target.value(edge.to[0])]
}

/// The fields that hold `ends` in each row of a junction. A symmetric edge has a row for each way.
fn junction_fields(edge: &Edge, near: usize, far: usize, ends: &[Value; 2]) -> Vec<[usize; 2]> {
    if edge.is_symmetric && ends[0] != ends[1] {
        vec![[near, far], [far, near]]
    } else {
        vec![[near, far]]
    }
}

/// Keeps both rows of a symmetric one-to-one edge pointing at each other.
pub(super) async fn mirror(
    store: &Writer<'_>,
    old: Option<&Row>,
    row: &Row,
    edge: &Edge,
) -> Result<(), Error> {
    let old_partner = old.map(|old| old.values(edge.from));
    let partner = row.values(edge.from);
    if old_partner.as_ref() == Some(&partner) {
        return Ok(());
    }

    let key = row.values(edge.to);
    if let Some(old_partner) = old_partner
        && !values::any_null(&old_partner)
        && old_partner != key
    {
        let which = edge.target.having(edge.to, &[old_partner]);
        point(store, edge, Side::Mirror, which, None).await?;
    }
    if !values::any_null(&partner) && partner != key {
        let which = edge.target.having(edge.to, &[partner]);
        point(store, edge, Side::Mirror, which, Some(key)).await?;
    }
    Ok(())
}

/// Why the row at the other end of an edge holds a key.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    /// The edge is stored there.
    Target,
    /// The edge is symmetric, and stored in both rows.
    Mirror,
}

/// Makes a row of the target hold a key, or nothing. It is never taken from another row.
async fn point(
    store: &Writer<'_>,
    edge: &Edge,
    side: Side,
    which: Expr,
    key: Option<Vec<Value>>,
) -> Result<(), Error> {
    let fields = match side {
        Side::Target => edge.to,
        Side::Mirror => edge.from,
    };
    let target = store.find(Operation::Update, edge.target, which).await?;
    let target = target.ok_or_else(Error::forbidden)?;

    let is_cleared = key.is_none();
    let values = key_values(edge.target, fields, key)?;
    if is_cleared {
        let all_fields = edge.target.meta().fields;
        if fields.iter().any(|&field_index| !all_fields[field_index].is_optional) {
            return Err(conflict(
                edge.fault("would leave a row without the edge that it requires"),
            ));
        }
    } else if !values::any_null(&target.values(fields))
        && values.iter().any(|(field_index, value)| target.value(*field_index) != *value)
    {
        return Err(conflict(edge.fault("names a row that belongs to another")));
    }

    let input = Input { values, is_mirror: side == Side::Mirror, ..Input::default() };
    save(store, edge.target, Some(target), input).await?;
    Ok(())
}

/// Values for `fields` of `kind`: the key of another row, or nulls.
fn key_values(
    kind: Kind,
    fields: &[usize],
    key: Option<Vec<Value>>,
) -> Result<Vec<(usize, Value)>, Error> {
    let mut assigned = Vec::new();
    for (position, &field_index) in fields.iter().enumerate() {
        let field = &kind.meta().fields[field_index];
        let Some(key) = &key else {
            assigned.push((field_index, (field.null)()));
            continue;
        };
        match field.adopt(&key[position]) {
            Some(value) if !values::is_null(&key[position]) => assigned.push((field_index, value)),
            _ => return Err(Error::invalid(field.name, "cannot hold the key of that row")),
        }
    }
    Ok(assigned)
}

/// To a caller, a row that it may not read does not exist.
fn names_no_row(edge: &Edge) -> String {
    format!("names no {}", edge.target.meta().name)
}

fn conflict(fault: Fault) -> Error {
    Error::of_fields(StatusCode::CONFLICT, vec![fault])
}
