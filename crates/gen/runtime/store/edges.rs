//! Setting edges by id. Every row that changes for it goes through the policy and the hooks too.

use sea_orm::Value;
use sea_orm::sea_query::Expr;

use super::write::{Input, Links, Writer, delete, save};
use crate::generated::meta::{Edge, Storage};
use crate::generated::{Error, Kind, Operation, Row, StatusCode, values};

/// To a caller, a row that it may not read does not exist.
fn unknown(edge: &Edge) -> (String, String) {
    edge.fault(format!("names no {}", edge.target.meta().name))
}

fn conflict(edge: &Edge, cause: &str) -> Error {
    Error::of_fields(StatusCode::CONFLICT, vec![edge.fault(cause)])
}

/// Values for `fields` of `kind`: those of another row, or nulls.
fn holding(
    kind: Kind,
    fields: &[usize],
    theirs: Option<Vec<Value>>,
) -> Result<Vec<(usize, Value)>, Error> {
    let value = |(position, &at): (usize, &usize)| match (
        &kind.meta().fields[at],
        theirs.as_ref().map(|all| &all[position]),
    ) {
        (field, Some(value)) => field
            .adopt(value)
            .filter(|_| !values::is_null(value))
            .map(|value| (at, value))
            .ok_or_else(|| Error::invalid(field.name, "cannot hold the key of that row")),
        (field, None) => Ok((at, (field.null)())),
    };
    fields.iter().enumerate().map(value).collect()
}

/// Turns the edges whose key is in this row into values, and checks the rows that such values name.
pub(super) async fn settle_own(
    store: &Writer<'_>,
    kind: Kind,
    old: Option<&Row>,
    input: &mut Input,
) -> Result<(), Error> {
    for (at, edge) in kind
        .meta()
        .edges
        .iter()
        .enumerate()
        .filter(|(_, edge)| matches!(edge.storage, Storage::Own))
    {
        let given = |input: &Input, at: usize| {
            input.values.iter().find(|(own, _)| *own == at).map(|(_, value)| value.clone())
        };
        let Some((_, mut links)) = input.links.extract_if(.., |(own, _)| *own == at).last() else {
            let was = |at: usize| old.map(|old| old.value(at));
            let is_changed = edge
                .from
                .iter()
                .any(|&at| given(input, at).is_some_and(|value| Some(value) != was(at)));
            let key: Option<Vec<Value>> = edge
                .from
                .iter()
                .map(|&at| {
                    given(input, at).or_else(|| was(at)).filter(|value| !values::is_null(value))
                })
                .collect();
            if let Some(key) =
                key.filter(|_| is_changed && !kind.meta().is_join_table && !input.is_mirror)
                && store
                    .find(Operation::Read, edge.target, edge.target.having(edge.to, &[key]))
                    .await?
                    .is_none()
            {
                input.faults.push(kind.meta().fields[edge.from[0]].fault(unknown(edge).1));
            }
            continue;
        };
        let target = match links.keys.pop() {
            Some(key) => store
                .find(Operation::Read, edge.target, edge.target.with_key(key))
                .await?
                .map(Some)
                .ok_or_else(|| unknown(edge)),
            None if edge.is_required => Err(edge.fault("must not be null")),
            None => Ok(None),
        };
        match target {
            Err(fault) => input.faults.push(fault),
            Ok(target) => {
                for (at, value) in holding(kind, edge.from, target.map(|row| row.values(edge.to)))?
                {
                    match given(input, at) {
                        Some(other)
                            if other != value && old.is_none_or(|old| old.value(at) != other) =>
                        {
                            input.faults.push(edge.fault(format!(
                                "does not agree with `{}`",
                                kind.meta().fields[at].name
                            )))
                        }
                        // The field is as it was read, and the edge is what changes.
                        Some(other) if other != value => input
                            .values
                            .iter_mut()
                            .filter(|(own, _)| *own == at)
                            .for_each(|(_, own)| *own = value.clone()),
                        Some(_) => {}
                        None => input.values.push((at, value)),
                    }
                }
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
    let (kind, keys) = (edge.target, links.keys.iter().collect::<std::collections::HashSet<_>>());
    let visible = async |condition: Expr| {
        store.rows(kind, store.select(Operation::Read, kind)?.and_where(condition)).await
    };
    let wanted = if keys.is_empty() {
        Vec::new()
    } else {
        visible(kind.having(kind.meta().key, &links.keys)).await?
    };
    if wanted.len() < keys.len() {
        Error::unless_empty(vec![unknown(edge)])?;
    }
    let current = if is_new { Vec::new() } else { visible(store.along(row, edge)?).await? };
    let only_in = |these: &[Row], others: &[Row]| {
        let others: std::collections::HashSet<_> = others.iter().map(Row::key).collect();
        these.iter().filter(|own| !others.contains(&own.key())).cloned().collect::<Vec<_>>()
    };
    let (gone, added) = (
        if links.adds { Vec::new() } else { only_in(&current, &wanted) },
        only_in(&wanted, &current),
    );
    if edge.is_immutable && !is_new && gone.len() + added.len() > 0 {
        Error::unless_empty(vec![edge.fault("cannot be changed")])?;
    }
    for (other, joins) in
        gone.iter().map(|other| (other, false)).chain(added.iter().map(|other| (other, true)))
    {
        match edge.storage {
            Storage::Junction(junction, near, far) => {
                let ends = [row.value(edge.from[0]), other.value(edge.to[0])];
                pair(store, junction, [near, far], ends.to_vec(), joins).await?;
                if edge.is_symmetric && ends[0] != ends[1] {
                    pair(store, junction, [far, near], ends.to_vec(), joins).await?;
                }
            }
            _ => {
                point(
                    store,
                    edge,
                    edge.to,
                    kind.with_key(other.key()),
                    joins.then(|| row.values(edge.from)),
                    false,
                )
                .await?
            }
        }
    }
    Ok(())
}

async fn pair(
    store: &Writer<'_>,
    junction: Kind,
    fields: [usize; 2],
    ends: Vec<Value>,
    joins: bool,
) -> Result<(), Error> {
    if joins {
        let values = holding(junction, &fields, Some(ends))?;
        return save(store, junction, None, Input { values, ..Input::default() }).await.map(drop);
    }
    let row = store.find(Operation::Delete, junction, junction.having(&fields, &[ends])).await?;
    delete(store, &row.ok_or_else(Error::forbidden)?).await
}

/// Makes `fields` of a row of the target hold a key, or nothing. It is never taken from another row.
async fn point(
    store: &Writer<'_>,
    edge: &Edge,
    fields: &[usize],
    which: Expr,
    key: Option<Vec<Value>>,
    is_mirror: bool,
) -> Result<(), Error> {
    let other =
        store.find(Operation::Update, edge.target, which).await?.ok_or_else(Error::forbidden)?;
    let (is_free, is_set) = (other.values(fields).iter().any(values::is_null), key.is_some());
    let values = holding(edge.target, fields, key)?;
    if is_set && !is_free && values.iter().any(|(at, value)| other.value(*at) != *value) {
        return Err(conflict(edge, "names a row that belongs to another"));
    }
    if !is_set && fields.iter().any(|&at| !edge.target.meta().fields[at].is_optional) {
        return Err(conflict(edge, "would leave a row without the edge that it requires"));
    }
    save(store, edge.target, Some(other), Input { values, is_mirror, ..Input::default() })
        .await
        .map(drop)
}

/// Keeps both rows of a symmetric one-to-one edge pointing at each other.
pub(super) async fn mirror(
    store: &Writer<'_>,
    old: Option<&Row>,
    row: &Row,
    edge: &Edge,
) -> Result<(), Error> {
    let (was, now, own) =
        (old.map(|old| old.values(edge.from)), row.values(edge.from), row.values(edge.to));
    if was.as_ref() == Some(&now) {
        return Ok(());
    }
    for (partner, key) in was.map(|was| (was, None)).into_iter().chain([(now, Some(own.clone()))]) {
        if !partner.iter().any(values::is_null) && partner != own {
            point(store, edge, edge.from, edge.target.having(edge.to, &[partner]), key, true)
                .await?;
        }
    }
    Ok(())
}
