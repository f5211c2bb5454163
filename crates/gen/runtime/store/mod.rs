//! Reading and writing rows of any type for a caller. REST and gRPC both go through here, and so through
//! the policy and the hooks.

mod eager;
mod edges;
mod write;

use sea_orm::sea_query::{Expr, ExprTrait, Order, SelectStatement};
use sea_orm::*;

pub(crate) use eager::{Along, Tree, load};
pub(crate) use write::{Input, Links, delete, save};

use super::meta::{Edge, Storage};
use super::{Error, Kind, Operation, Row, values};
use crate::policy::{self, Caller};

/// The most rows in a page, in a batch, or in one edge of a request.
pub(crate) const MAX_ITEMS: usize = 1000;

/// A caller at work on a connection or in a transaction.
pub(crate) struct Store<'s, C> {
    pub(crate) db: &'s C,
    pub(crate) caller: &'s Caller,
}

pub(crate) async fn begin(db: &DatabaseConnection) -> Result<DatabaseTransaction, DbErr> {
    // Otherwise SQLite fails a transaction that starts to write while another does.
    db.begin_with_options(TransactionOptions {
        sqlite_transaction_mode: Some(SqliteTransactionMode::Immediate),
        ..Default::default()
    })
    .await
}

impl Kind {
    pub(crate) fn column(self, at: usize) -> Expr {
        Expr::col((self.meta().table, self.meta().fields[at].column))
    }

    pub(crate) fn bind(self, at: usize, value: Value) -> Expr {
        self.meta().access.bind(at, value)
    }

    /// That `fields` have one of these sets of values.
    pub(crate) fn having(self, fields: &[usize], sets: &[Vec<Value>]) -> Expr {
        let together = |mut parts: Vec<Expr>| {
            if parts.len() == 1 { parts.remove(0) } else { Expr::tuple(parts) }
        };
        let bound = |set: &Vec<Value>| {
            together(
                fields.iter().zip(set).map(|(&at, value)| self.bind(at, value.clone())).collect(),
            )
        };
        let columns = together(fields.iter().map(|&at| self.column(at)).collect());
        if let [only] = sets {
            columns.eq(bound(only))
        } else {
            columns.is_in(sets.iter().map(bound))
        }
    }

    pub(crate) fn with_key(self, key: Vec<Value>) -> Expr {
        self.having(self.meta().key, &[key])
    }

    /// The key comes last in every order, so that pages do not overlap.
    pub(crate) fn order_by_key(self, select: &mut SelectStatement, order: Order) {
        for &at in self.meta().key {
            select.order_by_expr(self.column(at), order.clone());
        }
    }
}

impl<C: ConnectionTrait> Store<'_, C> {
    pub(crate) fn allowed(&self, operation: Operation, kind: Kind) -> Result<Condition, Error> {
        if kind.meta().is_join_table {
            Ok(Condition::all())
        } else {
            policy::allow(self.caller, operation, kind)
        }
    }

    /// The rows that the caller may do this with.
    pub(crate) fn select(
        &self,
        operation: Operation,
        kind: Kind,
    ) -> Result<SelectStatement, Error> {
        let (mut select, allowed) = (kind.meta().access.select(), self.allowed(operation, kind)?);
        // On its own, an empty `any` would be dropped, where it must match nothing.
        if allowed != Condition::all() {
            select.and_where(allowed.into());
        }
        Ok(select)
    }

    pub(crate) async fn rows(
        &self,
        kind: Kind,
        select: &SelectStatement,
    ) -> Result<Vec<Row>, Error> {
        Ok(self
            .db
            .query_all(select)
            .await?
            .iter()
            .map(|result| kind.meta().access.decode(result))
            .collect::<Result<_, _>>()?)
    }

    /// A row that is to be changed stays locked until the transaction ends.
    pub(crate) async fn find(
        &self,
        operation: Operation,
        kind: Kind,
        condition: Expr,
    ) -> Result<Option<Row>, Error> {
        let mut select = self.select(operation, kind)?;
        if matches!(operation, Operation::Update | Operation::Delete) {
            select.lock_exclusive();
        }
        Ok(self.rows(kind, select.and_where(condition)).await?.pop())
    }

    pub(crate) async fn get(
        &self,
        operation: Operation,
        kind: Kind,
        key: Vec<Value>,
    ) -> Result<Row, Error> {
        self.find(operation, kind, kind.with_key(key))
            .await?
            .ok_or_else(|| Error::not_found(kind.meta().name))
    }

    pub(crate) async fn count(&self, select: &SelectStatement) -> Result<i64, Error> {
        let mut counting = select.clone();
        counting.clear_selects().clear_order_by().expr(Expr::cust("COUNT(*)"));
        Ok(self
            .db
            .query_one(&counting)
            .await?
            .map_or(Ok(0), |result| result.try_get_by_index(0))?)
    }

    /// That a row of the target is along an edge from `row`.
    pub(crate) fn along(&self, row: &Row, edge: &Edge) -> Result<Expr, Error> {
        let own = row.values(edge.from);
        Ok(match edge.storage {
            _ if own.iter().any(values::is_null) => Expr::val(1).eq(0),
            Storage::Own | Storage::Target => edge.target.having(edge.to, &[own]),
            Storage::Junction(junction, near, far) => {
                let mut pairs = self.select(Operation::Read, junction)?;
                pairs
                    .clear_selects()
                    .expr(junction.column(far))
                    .and_where(junction.having(&[near], &[own]));
                edge.target.column(edge.to[0]).in_subquery(pairs)
            }
        })
    }
}
