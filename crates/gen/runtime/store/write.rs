//! Creating, updating and deleting a row, with its edges.

use std::pin::Pin;

use sea_orm::{Condition, DatabaseTransaction, Value};

use super::{MAX_ITEMS, Store, edges};
use crate::generated::meta::{Key, Storage};
use crate::generated::{Error, Kind, Operation, Row, lifecycle, values};

pub(super) type Writer<'w> = Store<'w, DatabaseTransaction>;
type Saving<'s> = Pin<Box<dyn Future<Output = Result<Row, Error>> + Send + 's>>;

/// What a request says. Fields and edges are given by their positions.
#[derive(Default)]
pub(crate) struct Input {
    pub(crate) values: Vec<(usize, Value)>,
    pub(crate) links: Vec<(usize, Links)>,
    /// What could not be read, to be reported together with what is not valid.
    pub(crate) faults: Vec<(String, String)>,
    /// Whether it is the other half of a change to a symmetric edge.
    pub(crate) is_mirror: bool,
}

pub(crate) struct Links {
    pub(crate) keys: Vec<Key>,
    /// Whether rows that are linked now and not among them stay linked.
    pub(crate) adds: bool,
}

/// Creates a row, or updates `old`, which was found for an update.
pub(crate) fn save<'s>(
    store: &'s Writer<'s>,
    kind: Kind,
    old: Option<Row>,
    mut input: Input,
) -> Saving<'s> {
    Box::pin(async move {
        let (meta, operation) = (kind.meta(), Operation::of_save(old.is_none()));
        let allowed = store.allowed(operation, kind)?;
        edges::settle_own(store, kind, old.as_ref(), &mut input).await?;
        input.values.retain(|(at, value)| old.as_ref().is_none_or(|old| old.value(*at) != *value));
        expect_valid(kind, old.is_none(), &mut input)?;
        let mut row = meta.access.save(store.db, store.caller, old.as_ref(), input.values).await?;
        for (at, links) in &input.links {
            edges::link(store, &row, &meta.edges[*at], links, old.is_none()).await?;
        }
        for edge in meta.edges.iter().filter(|edge| matches!(edge.storage, Storage::Own)) {
            if edge.is_required
                && old.is_none()
                && row.values(edge.from).iter().any(values::is_null)
            {
                Error::unless_empty(vec![edge.fault("is required")])?;
            }
            if edge.is_symmetric && !input.is_mirror {
                edges::mirror(store, old.as_ref(), &row, edge).await?;
            }
        }
        // A caller cannot make a row that it could not have changed. And an edge to its own type may have changed this one.
        if allowed != Condition::all()
            || input.links.iter().any(|(at, _)| meta.edges[*at].target == kind)
        {
            row = store
                .find(operation, kind, kind.with_key(row.key()))
                .await?
                .ok_or_else(Error::forbidden)?;
        }
        lifecycle::after(store.db, store.caller, operation, &row).await.map(|()| row)
    })
}

/// What a client gives is checked before the hooks see it, and the whole row again after them.
fn expect_valid(kind: Kind, is_new: bool, input: &mut Input) -> Result<(), Error> {
    let (meta, mut faults) = (kind.meta(), std::mem::take(&mut input.faults));
    faults.extend(input.values.iter().filter_map(|(at, value)| match &meta.fields[*at] {
        field if field.is_computed => Some(field.fault("is set by the database")),
        field if !is_new && (field.is_immutable || meta.key.contains(at)) => {
            Some(field.fault("cannot be changed"))
        }
        field => field.check(value),
    }));
    for (at, edge) in
        meta.edges.iter().enumerate().filter(|(_, edge)| !matches!(edge.storage, Storage::Own))
    {
        let given = input.links.iter().find(|(own, _)| *own == at).map(|(_, links)| links);
        faults.extend(
            (edge.is_required
                && given.map_or(is_new, |links| links.keys.is_empty() && (is_new || !links.adds)))
            .then(|| edge.fault("is required")),
        );
        faults.extend(
            given
                .filter(|links| links.keys.len() > MAX_ITEMS)
                .map(|_| edge.fault(format!("must have at most {MAX_ITEMS} ids"))),
        );
    }
    // Only with other faults, since a hook may yet give these a value.
    if is_new && !faults.is_empty() {
        let missing = meta.fields.iter().enumerate().filter(|(at, field)| {
            field.is_required() && input.values.iter().all(|(own, _)| own != at)
        });
        let is_named = |at: usize, name: &str| {
            let edges = meta
                .edges
                .iter()
                .filter(|edge| matches!(edge.storage, Storage::Own) && edge.from.contains(&at));
            edges
                .map(|edge| edge.name)
                .chain([name])
                .any(|name| faults.iter().any(|(own, _)| own == name))
        };
        faults.extend(
            missing
                .filter(|(at, field)| !is_named(*at, field.name))
                .map(|(_, field)| field.fault("is required"))
                .collect::<Vec<_>>(),
        );
    }
    Error::unless_empty(faults)
}

/// `row` was found for a delete.
pub(crate) async fn delete(store: &Writer<'_>, row: &Row) -> Result<(), Error> {
    row.kind().meta().access.delete(store.db, store.caller, row).await?;
    lifecycle::after(store.db, store.caller, Operation::Delete, row).await
}
