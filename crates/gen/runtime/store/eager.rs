//! Loading the rows along edges, with one query for an edge however many rows there are, and one more for
//! a junction.

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::Arc;

use sea_orm::sea_query::Order;
use sea_orm::{ConnectionTrait, Value};

use super::Store;
use crate::generated::meta::{Edge, Storage};
use crate::generated::{Error, Kind, Operation, Row, StatusCode, values};

/// The most rows along one edge, which keeps a query under the limits of the databases.
const MAX_ROWS: usize = 30_000;
/// The most rows in one response, counting each as often as it is shown.
const MAX_SHOWN: usize = 200_000;

/// An edge to load, by its position, and those to load from its rows.
pub(crate) struct Along(pub(crate) usize, pub(crate) &'static [Along]);

pub(crate) struct Tree {
    pub(crate) row: Row,
    /// For each edge that was asked for. `None` if the policy refuses its type.
    pub(crate) edges: Vec<Option<Vec<Arc<Tree>>>>,
    size: usize,
}

type Loading<'l> = Pin<Box<dyn Future<Output = Result<Vec<Tree>, Error>> + Send + 'l>>;

fn too_many() -> Error {
    Error::new(
        StatusCode::UNPROCESSABLE_ENTITY,
        "too many rows are along the edges; ask for a smaller page",
    )
}

/// Integers of any width are equal here.
fn identity(row: &Row, fields: &[usize]) -> Vec<String> {
    row.values(fields).iter().map(values::text).collect()
}

pub(crate) fn load<'l, C: ConnectionTrait>(
    store: &'l Store<'l, C>,
    rows: Vec<Row>,
    wanted: &'l [Along],
) -> Loading<'l> {
    Box::pin(async move {
        let mut trees: Vec<Tree> =
            rows.into_iter().map(|row| Tree { row, edges: Vec::new(), size: 1 }).collect();
        let Some(meta) = trees.first().map(|first| first.row.kind().meta()) else {
            return Ok(trees);
        };
        for Along(at, further) in wanted {
            let edge = &meta.edges[*at];
            let found = match along(store, &trees, edge, further).await {
                Err(error) if error.is_refusal() => None,
                found => Some(found?),
            };
            for tree in &mut trees {
                let own = identity(&tree.row, edge.from);
                let is_set = !tree.row.values(edge.from).iter().any(values::is_null);
                let list = found
                    .as_ref()
                    .map(|found| found.get(&own).filter(|_| is_set).cloned().unwrap_or_default());
                tree.size += list.iter().flatten().map(|other| other.size).sum::<usize>();
                tree.edges.push(list);
            }
        }
        if trees.iter().map(|tree| tree.size).sum::<usize>() > MAX_SHOWN {
            Err(too_many())
        } else {
            Ok(trees)
        }
    })
}

/// The rows along an edge, by the values that it starts from.
async fn along<C: ConnectionTrait>(
    store: &Store<'_, C>,
    trees: &[Tree],
    edge: &Edge,
    further: &[Along],
) -> Result<HashMap<Vec<String>, Vec<Arc<Tree>>>, Error> {
    let mut sets: Vec<Vec<Value>> = trees.iter().map(|tree| tree.row.values(edge.from)).collect();
    let mut starts: Option<HashMap<Vec<String>, Vec<Vec<String>>>> = None;
    if let Storage::Junction(junction, near, far) = edge.storage {
        let (pairs, starts) =
            (matching(store, junction, &[near], sets).await?, starts.insert(HashMap::new()));
        pairs.iter().for_each(|pair| {
            starts.entry(identity(pair, &[far])).or_default().push(identity(pair, &[near]))
        });
        sets = pairs.iter().map(|pair| pair.values(&[far])).collect();
    }
    let mut found: HashMap<_, Vec<_>> = HashMap::new();
    for tree in load(store, matching(store, edge.target, edge.to, sets).await?, further)
        .await?
        .into_iter()
        .map(Arc::new)
    {
        let end = identity(&tree.row, edge.to);
        for start in starts
            .as_mut()
            .map_or_else(|| vec![end.clone()], |starts| starts.remove(&end).unwrap_or_default())
        {
            found.entry(start).or_default().push(tree.clone());
        }
    }
    Ok(found)
}

async fn matching<C: ConnectionTrait>(
    store: &Store<'_, C>,
    kind: Kind,
    fields: &[usize],
    mut sets: Vec<Vec<Value>>,
) -> Result<Vec<Row>, Error> {
    let (mut select, mut seen) =
        (store.select(Operation::Read, kind)?, std::collections::HashSet::new());
    sets.retain(|set| !set.iter().any(values::is_null) && seen.insert(set.clone()));
    if sets.len() * fields.len() > MAX_ROWS {
        return Err(too_many());
    }
    kind.order_by_key(
        select.and_where(kind.having(fields, &sets)).limit(MAX_ROWS as u64 + 1),
        Order::Asc,
    );
    let rows = if sets.is_empty() { Vec::new() } else { store.rows(kind, &select).await? };
    if rows.len() > MAX_ROWS { Err(too_many()) } else { Ok(rows) }
}
