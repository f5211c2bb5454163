//! Fields with a `rust_type`.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use sea_orm::sea_query::{ArrayType, ColumnType, Nullable, ValueType, ValueTypeErr};
use sea_orm::{ColIdx, DbErr, QueryResult, TryFromU64, TryGetError, TryGetable, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A `T` of yours, which is stored as the `S` that has the same JSON.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Custom<T, S>(pub T, #[serde(skip)] PhantomData<S>);

fn through_json<T: DeserializeOwned>(value: impl Serialize) -> Option<T> {
    serde_json::from_value(serde_json::to_value(value).ok()?).ok()
}

impl<T: fmt::Debug, S> fmt::Debug for Custom<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T, S> Deref for Custom<T, S> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T, S> From<T> for Custom<T, S> {
    fn from(value: T) -> Self {
        Custom(value, PhantomData)
    }
}

/// One that is no `S` becomes a value of a kind that no field has, which fails validation.
impl<T: Serialize, S: DeserializeOwned + Into<Value>> From<Custom<T, S>> for Value {
    fn from(value: Custom<T, S>) -> Value {
        through_json::<S>(value.0).map_or(char::REPLACEMENT_CHARACTER.into(), S::into)
    }
}

impl<T, S: Nullable> Nullable for Custom<T, S> {
    fn null() -> Value {
        S::null()
    }
}

impl<T: DeserializeOwned, S: ValueType + Serialize> ValueType for Custom<T, S> {
    fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
        through_json::<T>(<S as ValueType>::try_from(value)?).map(Custom::from).ok_or(ValueTypeErr)
    }

    fn type_name() -> String {
        S::type_name()
    }

    fn array_type() -> ArrayType {
        S::array_type()
    }

    fn column_type() -> ColumnType {
        S::column_type()
    }
}

impl<T: DeserializeOwned, S: TryGetable + Serialize> TryGetable for Custom<T, S> {
    fn try_get_by<I: ColIdx>(row: &QueryResult, column: I) -> Result<Self, TryGetError> {
        let Some(value) = through_json::<T>(S::try_get_by(row, column)?) else {
            let type_name = std::any::type_name::<T>();
            return Err(
                DbErr::Type(format!("the column {column:?} holds what is no {type_name}")).into()
            );
        };
        Ok(Custom::from(value))
    }
}

impl<T: DeserializeOwned, S: TryFromU64 + Serialize> TryFromU64 for Custom<T, S> {
    fn try_from_u64(number: u64) -> Result<Self, DbErr> {
        through_json::<T>(S::try_from_u64(number)?)
            .map(Custom::from)
            .ok_or(DbErr::ConvertFromU64("Custom"))
    }
}
