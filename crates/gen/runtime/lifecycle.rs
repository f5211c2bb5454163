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

/// Sets the defaults, runs the hook, and validates what that leaves.
pub(crate) async fn before_save<E: Record>(
    db: &impl ConnectionTrait,
    caller: &Caller,
    mut active: E::ActiveModel,
    is_new: bool,
) -> Result<E::ActiveModel, Error> {
    let meta = E::KIND.meta();
    for (field, column) in meta.fields.iter().zip(E::Column::iter()) {
        let is_given =
            if is_new { !active.is_not_set(column) } else { active.get(column).is_set() };
        if !is_given && let Some(value) = field.fallback(is_new) {
            active.try_set(column, value)?;
        }
    }

    if !meta.is_join_table {
        hooks::before(db, caller, Operation::of_save(is_new), E::change(&mut active)).await?;
    }

    validate::<E>(&active, is_new)?;
    Ok(active)
}

fn validate<E: Record>(active: &E::ActiveModel, is_new: bool) -> Result<(), Error> {
    let meta = E::KIND.meta();
    let mut faults = Vec::new();
    for (field_index, (field, column)) in meta.fields.iter().zip(E::Column::iter()).enumerate() {
        let is_frozen = !is_new && field.is_immutable && !meta.key.contains(&field_index);
        match active.get(column) {
            ActiveValue::NotSet if is_new && field.is_required() => {
                faults.push(field.fault("is required"));
            }
            // An update default may change even an immutable field.
            ActiveValue::Set(_) if is_frozen && field.fallback(false).is_none() => {
                faults.push(field.fault("cannot be changed"));
            }
            ActiveValue::Set(value) => faults.extend(field.check(&value)),
            ActiveValue::Unchanged(value) if is_new => faults.extend(field.check(&value)),
            ActiveValue::NotSet | ActiveValue::Unchanged(_) => {}
        }
    }
    Error::unless_empty(faults)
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
    if !E::Column::iter().any(|column| active.is_not_set(column)) {
        return Ok(active);
    }

    let mut select = E::find();
    for key_part in E::PrimaryKey::iter() {
        let column = key_part.into_column();
        let Some(value) = active.get(column).into_value() else { return Ok(active) };
        select = select.filter(column.eq(value));
    }
    match select.one(db).await? {
        Some(model) => Ok(model.into_active_model()),
        None => Ok(active),
    }
}

/// Refuses a decimal that the database has rounded.
pub(crate) fn expect_exact<E: Record>(active: &E::ActiveModel, row: &Row) -> Result<(), Error> {
    let mut faults = Vec::new();
    for (field_index, column) in E::Column::iter().enumerate() {
        if let ActiveValue::Set(given @ Value::Decimal(_)) = active.get(column)
            && given != row.value(field_index)
        {
            let field = &E::KIND.meta().fields[field_index];
            faults.push(field.fault("has more digits than the database keeps"));
        }
    }
    Error::unless_empty(faults)
}

/// Names the fields of a unique index, as far as the message of the database tells.
pub(crate) fn explained(kind: Kind, cause: DbErr) -> Error {
    let message = error::of_database(&cause).map_or("", |cause| cause.message()).to_owned();
    let error = Error::from(cause);
    if !error.is_duplicate {
        return error;
    }

    // MySQL has the value before the name.
    let meta = kind.meta();
    let index_name = message.rsplit("for key").next().unwrap_or_default().replace(meta.table, "");
    let words = index_name.replace(|character: char| !character.is_alphanumeric(), "_") + "_";

    let mut faults = Vec::new();
    for field in meta.fields {
        // PostgreSQL has the word "key" in each of these messages.
        if field.column != "key" && words.contains(&format!("_{}_", field.column)) {
            faults.push(field.fault("is taken"));
        }
    }
    if faults.is_empty() {
        return error;
    }
    Error { is_duplicate: true, ..Error::of_fields(error.status, faults) }
}
