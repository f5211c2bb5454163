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

/// A caller field_index work on a connection or in a transaction.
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
    pub(crate) fn column(self, field_index: usize) -> Expr {
        Expr::col((self.meta().table, self.meta().fields[field_index].column))
    }

    pub(crate) fn bind(self, field_index: usize, value: Value) -> Expr {
        self.meta().access.bind(field_index, value)
    }

    /// That `fields` have one of these sets of values.
    pub(crate) fn having(self, fields: &[usize], sets: &[Vec<Value>]) -> Expr {
        let columns =
            one_or_tuple(fields.iter().map(|&field_index| self.column(field_index)).collect());
        match sets {
            [only] => columns.eq(self.bind_all(fields, only)),
            _ => columns.is_in(sets.iter().map(|set| self.bind_all(fields, set))),
        }
    }

    fn bind_all(self, fields: &[usize], set: &[Value]) -> Expr {
        let mut parts = Vec::new();
        for (&field_index, value) in fields.iter().zip(set) {
            parts.push(self.bind(field_index, value.clone()));
        }
        one_or_tuple(parts)
    }

    pub(crate) fn with_key(self, key: Vec<Value>) -> Expr {
        self.having(self.meta().key, &[key])
    }

    /// The key comes last in every order, so that pages do not overlap.
    pub(crate) fn order_by_key(self, select: &mut SelectStatement, order: Order) {
        for &field_index in self.meta().key {
            select.order_by_expr(self.column(field_index), order.clone());
        }
    }
}

fn one_or_tuple(mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { Expr::tuple(parts) }
}

impl<C: ConnectionTrait> Store<'_, C> {
    /// What the policy says: a refusal, or the condition that rows must meet.
    pub(crate) fn allowed(&self, operation: Operation, kind: Kind) -> Result<Condition, Error> {
        if kind.meta().is_join_table {
            Ok(Condition::all())
        } else {
            policy::allow(self.caller, operation, kind)
        }
    }

    /// Refuses an operation that the caller may do with no row at all.
    pub(crate) fn expect_allowed(&self, operation: Operation, kind: Kind) -> Result<(), Error> {
        self.allowed(operation, kind).map(drop)
    }

    /// The rows that the caller may do this with.
    pub(crate) fn select(
        &self,
        operation: Operation,
        kind: Kind,
    ) -> Result<SelectStatement, Error> {
        let allowed = self.allowed(operation, kind)?;
        let mut select = kind.meta().access.select();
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
        let results = self.db.query_all(select).await?;
        let mut rows = Vec::with_capacity(results.len());
        for result in &results {
            rows.push(kind.meta().access.decode(result)?);
        }
        Ok(rows)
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
        let row = self.find(operation, kind, kind.with_key(key)).await?;
        row.ok_or_else(|| Error::not_found(kind.meta().name))
    }

    pub(crate) async fn count(&self, select: &SelectStatement) -> Result<i64, Error> {
        let mut counting = select.clone();
        counting.clear_selects().clear_order_by().expr(Expr::cust("COUNT(*)"));
        match self.db.query_one(&counting).await? {
            Some(result) => Ok(result.try_get_by_index(0)?),
            None => Ok(0),
        }
    }

    /// That a row of the target is along an edge from `row`.
    pub(crate) fn along(&self, row: &Row, edge: &Edge) -> Result<Expr, Error> {
        let start = row.values(edge.from);
        if values::any_null(&start) {
            // No row meets this.
            return Ok(Expr::val(1).eq(0));
        }

        match edge.storage {
            Storage::Own | Storage::Target => Ok(edge.target.having(edge.to, &[start])),
            Storage::Junction(junction, near, far) => {
                let mut ends = self.select(Operation::Read, junction)?;
                ends.clear_selects().expr(junction.column(far));
                ends.and_where(junction.having(&[near], &[start]));
                Ok(edge.target.column(edge.to[0]).in_subquery(ends))
            }
        }
    }
}
