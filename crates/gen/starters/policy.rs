//! Who may do what. As it is here, anyone may do anything.

use http::HeaderMap;
use sea_orm::{Condition, DatabaseConnection};

use crate::{Error, Kind, Operation};

/// Who makes a request. Hooks get the default when your own code changes a row.
#[derive(Debug, Default)]
pub struct Caller {}

/// Runs once for each request, with its headers or its gRPC metadata.
#[allow(unused_variables)]
pub async fn identify(db: &DatabaseConnection, headers: &HeaderMap) -> Result<Caller, Error> {
    Ok(Caller {})
}

/// Refuses an operation with `Error::forbidden()`, or narrows it to the rows that meet a condition.
#[allow(unused_variables)]
pub fn allow(caller: &Caller, operation: Operation, kind: Kind) -> Result<Condition, Error> {
    Ok(Condition::all())
}
