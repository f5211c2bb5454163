//! Loading the rows along edges, with one query for an edge however many rows there are, and one more for
//! a junction.

use std::collections::{HashMap, HashSet};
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

/// A row, with the rows along some of its edges.
pub(crate) struct Tree {
    pub(crate) row: Row,
    /// For each edge that was asked for. `None` if the policy refuses its type.
    pub(crate) edges: Vec<Option<Vec<Arc<Tree>>>>,
    /// How many rows it shows, its own included.
    size: usize,
}

/// The values of some fields as texts, so that integers of any width are equal.
type Identity = Vec<String>;

/// Boxed, since loading recurses.
type Loading<'l> = Pin<Box<dyn Future<Output = Result<Vec<Tree>, Error>> + Send + 'l>>;

/// A tree for each of `rows`, which are all of one type.
pub(crate) fn load<'l, C: ConnectionTrait>(
    store: &'l Store<'l, C>,
    rows: Vec<Row>,
    wanted: &'l [Along],
) -> Loading<'l> {
    Box::pin(async move {
        let Some(first) = rows.first() else { return Ok(Vec::new()) };
        let meta = first.kind().meta();
        let mut trees: Vec<Tree> =
            rows.into_iter().map(|row| Tree { row, edges: Vec::new(), size: 1 }).collect();

        for Along(edge_index, further) in wanted {
            let edge = &meta.edges[*edge_index];
            match load_edge(store, &trees, edge, further).await {
                Ok(found) => attach(&mut trees, edge, &found),
                Err(error) if error.is_refusal() => {
                    for tree in &mut trees {
                        tree.edges.push(None);
                    }
                }
                Err(error) => return Err(error),
            }
        }

        if trees.iter().map(|tree| tree.size).sum::<usize>() > MAX_SHOWN {
            return Err(too_many());
        }
        Ok(trees)
    })
}

/// Gives each tree its rows along `edge`.
fn attach(trees: &mut [Tree], edge: &Edge, found: &HashMap<Identity, Vec<Arc<Tree>>>) {
    for tree in trees {
        let mut children = Vec::new();
        if !values::any_null(&tree.row.values(edge.from))
            && let Some(rows) = found.get(&identity(&tree.row, edge.from))
        {
            children.clone_from(rows);
        }
        tree.size += children.iter().map(|child| child.size).sum::<usize>();
        tree.edges.push(Some(children));
    }
}

/// The rows along an edge, by the values that it starts from.
async fn load_edge<C: ConnectionTrait>(
    store: &Store<'_, C>,
    trees: &[Tree],
    edge: &Edge,
    further: &[Along],
) -> Result<HashMap<Identity, Vec<Arc<Tree>>>, Error> {
    let mut keys: Vec<Vec<Value>> = trees.iter().map(|tree| tree.row.values(edge.from)).collect();

    // Without a junction, an edge ends at the very values that it starts from.
    let mut starts_by_end = None;
    if let Storage::Junction(junction, near, far) = edge.storage {
        let pairs = matching(store, junction, &[near], keys).await?;
        let mut starts: HashMap<Identity, Vec<Identity>> = HashMap::new();
        for pair in &pairs {
            starts.entry(identity(pair, &[far])).or_default().push(identity(pair, &[near]));
        }
        starts_by_end = Some(starts);
        keys = pairs.iter().map(|pair| pair.values(&[far])).collect();
    }

    let targets = matching(store, edge.target, edge.to, keys).await?;
    let mut found: HashMap<Identity, Vec<Arc<Tree>>> = HashMap::new();
    for tree in load(store, targets, further).await? {
        let end = identity(&tree.row, edge.to);
        let starts = match &mut starts_by_end {
            Some(starts_by_end) => starts_by_end.remove(&end).unwrap_or_default(),
            None => vec![end],
        };
        let tree = Arc::new(tree);
        for start in starts {
            found.entry(start).or_default().push(tree.clone());
        }
    }
    Ok(found)
}

/// The rows that the caller may read and whose `fields` hold one of `keys`.
async fn matching<C: ConnectionTrait>(
    store: &Store<'_, C>,
    kind: Kind,
    fields: &[usize],
    mut keys: Vec<Vec<Value>>,
) -> Result<Vec<Row>, Error> {
    // The policy is asked first, so that it refuses even when there is nothing to load.
    let mut select = store.select(Operation::Read, kind)?;

    let mut seen = HashSet::new();
    keys.retain(|key| !values::any_null(key) && seen.insert(key.clone()));
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    if keys.len() * fields.len() > MAX_ROWS {
        return Err(too_many());
    }

    select.and_where(kind.having(fields, &keys)).limit(MAX_ROWS as u64 + 1);
    kind.order_by_key(&mut select, Order::Asc);
    let rows = store.rows(kind, &select).await?;
    if rows.len() > MAX_ROWS {
        return Err(too_many());
    }
    Ok(rows)
}

fn identity(row: &Row, fields: &[usize]) -> Identity {
    row.values(fields).iter().map(values::text).collect()
}

fn too_many() -> Error {
    Error::new(
        StatusCode::UNPROCESSABLE_ENTITY,
        "too many rows are along the edges; ask for a smaller page",
    )
}
