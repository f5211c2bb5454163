//! What happens around a change to one row: defaults, hooks and validation.

use sea_orm::*;

use super::{Error, Kind, Record, Row, error};
use crate::hooks;
use crate::policy::Caller;

/// What a caller does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    Create,
    /// Reads one row, loads rows along an edge, or names one in an edge.
    Read,
    Update,
    Delete,
    List,
}

impl Operation {
    pub(crate) fn of_save(is_new: bool) -> Operation {
        if is_new { Operation::Create } else { Operation::Update }
    }
}

pub(crate) async fn before_save<E: Record>(
    db: &impl ConnectionTrait,
    caller: &Caller,
    mut active: E::ActiveModel,
    is_new: bool,
) -> Result<E::ActiveModel, Error> {
    let meta = E::KIND.meta();
    for (field, column) in meta.fields.iter().zip(E::Column::iter()) {
        let is_open = if is_new { active.is_not_set(column) } else { !active.get(column).is_set() };
        if let Some(value) = is_open.then(|| field.fallback(is_new)).flatten() {
            active.try_set(column, value)?;
        }
    }
    if !meta.is_join_table {
        hooks::before(db, caller, Operation::of_save(is_new), E::change(&mut active)).await?;
    }
    let faults = meta.fields.iter().zip(E::Column::iter()).enumerate().filter_map(
        |(at, (field, column))| match active.get(column) {
            ActiveValue::NotSet if is_new && field.is_required() => {
                Some(field.fault("is required"))
            }
            ActiveValue::Set(_)
                if !is_new
                    && field.is_immutable
                    && !meta.key.contains(&at)
                    && field.fallback(false).is_none() =>
            {
                Some(field.fault("cannot be changed"))
            }
            ActiveValue::Set(value) => field.check(&value),
            ActiveValue::Unchanged(value) if is_new => field.check(&value),
            _ => None,
        },
    );
    Error::unless_empty(faults.collect()).map(|()| active)
}

pub(crate) async fn before_delete<E: Record>(
    db: &impl ConnectionTrait,
    caller: &Caller,
    mut active: E::ActiveModel,
) -> Result<E::ActiveModel, Error> {
    if !E::KIND.meta().is_join_table {
        hooks::before(db, caller, Operation::Delete, E::change(&mut active)).await?;
    }
    Ok(active)
}

pub(crate) async fn after(
    db: &impl ConnectionTrait,
    caller: &Caller,
    operation: Operation,
    row: &Row,
) -> Result<(), Error> {
    if row.kind().meta().is_join_table {
        Ok(())
    } else {
        hooks::after(db, caller, operation, row).await
    }
}

/// The whole row, where only its key may be given.
pub(crate) async fn completed<E: Record>(
    db: &impl ConnectionTrait,
    active: E::ActiveModel,
) -> Result<E::ActiveModel, DbErr> {
    let key: Option<Vec<_>> = E::PrimaryKey::iter()
        .map(|part| Some(part.into_column().eq(active.get(part.into_column()).into_value()?)))
        .collect();
    let Some(key) = key.filter(|_| E::Column::iter().any(|column| active.is_not_set(column)))
    else {
        return Ok(active);
    };
    Ok(key
        .into_iter()
        .fold(E::find(), QueryFilter::filter)
        .one(db)
        .await?
        .map_or(active, IntoActiveModel::into_active_model))
}

/// Refuses a decimal that the database has rounded.
pub(crate) fn expect_exact<E: Record>(active: &E::ActiveModel, row: &Row) -> Result<(), Error> {
    let is_rounded = |&(at, column): &(usize, E::Column)| matches!(active.get(column), ActiveValue::Set(given @ Value::Decimal(_)) if given != row.value(at));
    let rounded = E::Column::iter().enumerate().filter(is_rounded);
    Error::unless_empty(
        rounded
            .map(|(at, _)| {
                E::KIND.meta().fields[at].fault("has more digits than the database keeps")
            })
            .collect(),
    )
}

/// Names the fields of a unique index, as far as the message of the database tells.
pub(crate) fn explained(kind: Kind, cause: DbErr) -> Error {
    let (meta, message) = (
        kind.meta(),
        error::of_database(&cause).map(|own| own.message().to_owned()).unwrap_or_default(),
    );
    let error = Error::from(cause);
    // MySQL has the value before the name.
    let place = message
        .rsplit("for key")
        .next()
        .unwrap_or_default()
        .replace(meta.table, "")
        .replace(|c: char| !c.is_alphanumeric(), "_")
        + "_";
    let named = meta.fields.iter().filter(|field| {
        error.is_duplicate
            && place.contains(&format!("_{}_", field.column))
            && field.column != "key"
    });
    match named.map(|field| field.fault("is taken")).collect::<Vec<_>>() {
        fields if fields.is_empty() => error,
        fields => Error { is_duplicate: true, ..Error::of_fields(error.status, fields) },
    }
}
