//! How the types are written to a column, and read from whatever type that has.

use sea_orm::sea_query::{ArrayType, ColumnType, IntoIden, Nullable, ValueType, ValueTypeErr};
use sea_orm::{ColIdx, QueryResult, TryGetError, TryGetable, Value};

use super::{Bytes, Decimal, Int, Json, List, Other, Real, Secret, Time, Timestamp, Uuid};

pub(crate) trait Cast {
    /// Text that PostgreSQL casts to and from the type `name`. SeaORM does that only for enums.
    fn cast(name: &'static str) -> ColumnType {
        ColumnType::Enum { name: name.into_iden(), variants: Vec::new() }
    }
}

impl Cast for ColumnType {}

/// Makes `$type` a type of columns. It is written as a `$stored`. It is read as each of the types after
/// `reads` in turn, until the column is one of them.
macro_rules! column_type {
    ($type:ty as $stored:ty, $column:expr, $store:expr, $load:expr; reads $($other:ty => $convert:expr),*) => {
        impl From<$type> for sea_orm::Value {
            fn from(value: $type) -> sea_orm::Value {
                let store: fn($type) -> $stored = $store;
                store(value).into()
            }
        }

        impl sea_orm::sea_query::Nullable for $type {
            fn null() -> sea_orm::Value {
                <$stored as sea_orm::sea_query::Nullable>::null()
            }
        }

        impl sea_orm::sea_query::ValueType for $type {
            fn try_from(value: sea_orm::Value) -> Result<Self, sea_orm::sea_query::ValueTypeErr> {
                let stored = <$stored as sea_orm::sea_query::ValueType>::try_from(value)?;
                let load: fn($stored) -> Option<$type> = $load;
                load(stored).ok_or(sea_orm::sea_query::ValueTypeErr)
            }

            fn type_name() -> String {
                stringify!($type).to_owned()
            }

            fn array_type() -> sea_orm::sea_query::ArrayType {
                <$stored as sea_orm::sea_query::ValueType>::array_type()
            }

            fn column_type() -> sea_orm::ColumnType {
                $column
            }
        }

        impl sea_orm::TryGetable for $type {
            fn try_get_by<I: sea_orm::ColIdx>(row: &sea_orm::QueryResult, column: I) -> Result<Self, sea_orm::TryGetError> {
                let read = <$stored as sea_orm::TryGetable>::try_get_by(row, column).map(Some);
                $(let read = match read {
                    Err(sea_orm::TryGetError::DbErr(_)) => <$other as sea_orm::TryGetable>::try_get_by(row, column).map($convert as fn($other) -> Option<$stored>),
                    read => read,
                };)*
                let misfit = || sea_orm::DbErr::Type(format!("the column {column:?} holds what is no {}", stringify!($type))).into();
                read?.and_then($load as fn($stored) -> Option<$type>).ok_or_else(misfit)
            }
        }

        impl sea_orm::TryFromU64 for $type {
            fn try_from_u64(number: u64) -> Result<Self, sea_orm::DbErr> {
                let misfit = || sea_orm::DbErr::ConvertFromU64(stringify!($type));
                let signed = <i64 as TryFrom<u64>>::try_from(number).map_err(|_| misfit())?;
                <$type as sea_orm::sea_query::ValueType>::try_from(signed.into()).map_err(|_| misfit())
            }
        }
    };
}

/// Declares the enum of a field, with the text that is stored for each variant.
macro_rules! enumeration {
    ($(#[$attribute:meta])* $name:ident { $first:ident = $first_text:literal, $($variant:ident = $text:literal,)* }) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            #[default]
            #[serde(rename = $first_text)]
            $first,
            $(#[serde(rename = $text)] $variant,)*
        }

        impl $name {
            pub const ALL: &[$name] = &[$name::$first, $($name::$variant,)*];

            /// As it is stored.
            pub fn as_str(self) -> &'static str {
                match self {
                    $name::$first => $first_text,
                    $($name::$variant => $text,)*
                }
            }
        }

        $crate::types::column_type!($name as String, sea_orm::ColumnType::Text, |variant| variant.as_str().to_owned(), |text| $name::ALL.iter().copied().find(|variant| variant.as_str() == text); reads);
    };
}

pub(crate) use {column_type, enumeration};

macro_rules! integers {
    ($($type:ty),*) => {$(
        // A `u64` past `i64::MAX` becomes negative, and so fails validation.
        column_type!(Int<$type> as i64, ColumnType::BigInteger, |wrapper| wrapper.0 as i64, |number| <$type as TryFrom<i64>>::try_from(number).ok().map(Int);
            reads i32 => |number| Some(number.into()), i16 => |number| Some(number.into()), u64 => |number| number.try_into().ok());
    )*};
}

integers!(i8, i16, i32, i64, u8, u16, u32, u64);

type Exact = rust_decimal::Decimal;

column_type!(Real as f64, ColumnType::Double, |wrapper| wrapper.0, |number| Some(Real(number));
    reads f32 => |number| Some(number.into()), i64 => |number| Some(number as f64), Exact => |number| number.try_into().ok());
column_type!(Timestamp as Time, ColumnType::Timestamp, |wrapper| wrapper.0, |time| Some(Timestamp(time));
    reads chrono::NaiveDateTime => |time| Some(time.and_utc()), chrono::NaiveDate => |day| Some(day.and_hms_opt(0, 0, 0)?.and_utc()));
column_type!(Uuid as String, ColumnType::cast("uuid"), |wrapper| wrapper.0.to_string(), |text| text.parse().ok().map(Uuid);
    reads Vec<u8> => |bytes| uuid::Uuid::from_slice(&bytes).map(|uuid| uuid.to_string()).ok().or(String::from_utf8(bytes).ok()));
column_type!(Bytes as Vec<u8>, ColumnType::Blob, |wrapper| wrapper.0, |bytes| Some(Bytes(bytes)); reads);
column_type!(Other as String, ColumnType::Text, |wrapper| wrapper.0, |text| Some(Other(text));
    reads i64 => |number| Some(number.to_string()), f64 => |number| Some(number.to_string()), chrono::NaiveTime => |time| Some(time.to_string()),
        Vec<u8> => |bytes| String::from_utf8(bytes).ok());
// SQLite keeps a number as a number, whatever the type of the column.
column_type!(Decimal as Exact, ColumnType::Decimal(None), |wrapper| wrapper.0, |number| Some(Decimal(number.normalize()));
    reads i64 => |number| Some(number.into()), String => |text| text.parse().ok());
column_type!(Json as serde_json::Value, ColumnType::JsonBinary, |wrapper| wrapper.0, |json| Some(Json(json));
    reads i64 => |number| Some(number.into()), f64 => |number| Some(number.into()), String => |text| text.parse().ok());

macro_rules! lists {
    ($($type:ty),*) => {$(
        column_type!(List<$type> as serde_json::Value, ColumnType::JsonBinary, |wrapper| wrapper.0.into(), |json| serde_json::from_value::<Option<_>>(json).ok().map(Option::unwrap_or_default);
            reads String => |text| text.parse().ok());
    )*};
}

lists!(String, i64, f64);

impl<T: Into<Value>> From<Secret<T>> for Value {
    fn from(value: Secret<T>) -> Value {
        value.0.into()
    }
}

impl<T: Nullable> Nullable for Secret<T> {
    fn null() -> Value {
        T::null()
    }
}

impl<T: ValueType> ValueType for Secret<T> {
    fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
        <T as ValueType>::try_from(value).map(Secret)
    }

    fn type_name() -> String {
        T::type_name()
    }

    fn array_type() -> ArrayType {
        T::array_type()
    }

    fn column_type() -> ColumnType {
        T::column_type()
    }
}

impl<T: TryGetable> TryGetable for Secret<T> {
    fn try_get_by<I: ColIdx>(row: &QueryResult, column: I) -> Result<Self, TryGetError> {
        T::try_get_by(row, column).map(Secret)
    }
}
