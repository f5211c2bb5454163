//! Your code around each change to a row. An error undoes the whole request.

use sea_orm::ConnectionTrait;

use crate::policy::Caller;
use crate::{Change, Error, Operation, Row};

/// Runs once the defaults are set. It may change the row:
///
/// ```text
/// if let Change::User(user) = change {
///     user.name = sea_orm::Set("Ann".to_owned());
/// }
/// ```
#[allow(unused_variables)]
pub async fn before(
    db: &impl ConnectionTrait,
    caller: &Caller,
    operation: Operation,
    change: Change<'_>,
) -> Result<(), Error> {
    Ok(())
}

/// Runs once the row and its edges are written, in the same transaction.
#[allow(unused_variables)]
pub async fn after(
    db: &impl ConnectionTrait,
    caller: &Caller,
    operation: Operation,
    row: &Row,
) -> Result<(), Error> {
    Ok(())
}
