//! The Rust types of fields that SeaORM would not read and write alike on all three databases. Each wraps
//! the plain type: make one with `.into()`, and use it through `Deref` or `.0`.

mod codecs;
mod columns;
mod custom;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use chrono::NaiveDate as Date;

pub use custom::Custom;

pub(crate) use columns::{Cast, column_type, enumeration};

pub type Time = chrono::DateTime<chrono::Utc>;

macro_rules! wrappers {
    ($($(#[$attribute:meta])* $name:ident $(<$item:ident>)? ($inner:ty);)*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Default, PartialEq)]
        pub struct $name $(<$item>)? (pub $inner);

        impl $(<$item>)? std::ops::Deref for $name $(<$item>)? {
            type Target = $inner;

            fn deref(&self) -> &$inner {
                &self.0
            }
        }

        impl $(<$item>)? From<$inner> for $name $(<$item>)? {
            fn from(inner: $inner) -> Self {
                $name(inner)
            }
        }
    )*};
}

wrappers! {
    /// An integer of a width or sign that some databases lack. A `u64` goes up to `i64::MAX`.
    #[derive(Debug, Copy, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    Int<T>(T);
    /// A floating-point number in a column of another type.
    #[derive(Debug, Copy, PartialOrd, Serialize, Deserialize)]
    Real(f64);
    /// In JSON, a string.
    #[derive(Debug, Copy, Eq, PartialOrd, Ord, Hash)]
    Decimal(rust_decimal::Decimal);
    /// A time in a column that may have no zone, where it is UTC.
    #[derive(Debug, Copy, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    Timestamp(Time);
    /// Kept as text where the database has no type for it.
    #[derive(Debug, Copy, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    Uuid(uuid::Uuid);
    /// In JSON, base64. An array of numbers is read too.
    #[derive(Debug, Eq, PartialOrd, Ord, Hash)]
    Bytes(Vec<u8>);
    #[derive(Debug, Eq, Serialize, Deserialize)]
    Json(serde_json::Value);
    /// Kept as JSON.
    #[derive(Debug, Eq, Serialize, Deserialize)]
    List<T>(Vec<T>);
    /// The text of a value of a type that only the database knows.
    #[derive(Debug, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    Other(String);
    /// The value of a sensitive field, which `Debug` does not show.
    #[derive(Copy, Eq, Deserialize)]
    Secret<T>(T);
}

impl<T> fmt::Debug for Secret<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<sensitive>")
    }
}

impl From<&str> for Secret<String> {
    fn from(text: &str) -> Self {
        Secret(text.to_owned())
    }
}
