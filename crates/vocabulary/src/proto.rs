//! Annotations for Protocol Buffers.

use super::chain::Arg;
use super::signature::Head;
use crate::{Annotation, Value};

spelled! {
    /// A method of a [`service`].
    Rpc {
        /// Creates one row.
        Create = "create",
        /// Reads one row.
        Get = "get",
        /// Changes one row.
        Update = "update",
        /// Deletes one row.
        Delete = "delete",
        /// Reads a page of rows.
        List = "list",
        /// Creates many rows.
        BatchCreate = "batch_create",
    }
}

/// Makes a type a message. See also [`Annotation::package`].
pub fn message() -> Annotation {
    Annotation::new(Head::ProtoMessage, [])
}

/// Gives a type a service, with every method unless [`Annotation::methods`] chooses.
pub fn service() -> Annotation {
    Annotation::new(Head::ProtoService, [])
}

/// Gives a field or edge its number.
pub fn field(number: u32) -> Annotation {
    Annotation::new(Head::ProtoField, [Arg::Value(number.into())])
}

/// Gives the values of an enum field their numbers: `[("admin", 1), ("member", 2)]`.
pub fn enumeration(numbers: impl IntoIterator<Item = (impl AsRef<str>, i32)>) -> Annotation {
    numbering(Head::ProtoEnumeration, numbers)
}

/// On a type, gives numbers to its implicit `id` and to the fields and edges of its mixins.
pub fn numbers(numbers: impl IntoIterator<Item = (impl AsRef<str>, i32)>) -> Annotation {
    numbering(Head::ProtoNumbers, numbers)
}

fn numbering(head: Head, numbers: impl IntoIterator<Item = (impl AsRef<str>, i32)>) -> Annotation {
    let mut pairs = Vec::new();
    for (name, number) in numbers {
        pairs.push(Value::List(vec![name.as_ref().into(), number.into()]));
    }
    Annotation::new(head, [Arg::Value(Value::List(pairs))])
}

/// Leaves a type, field or edge out of the messages.
pub fn skip() -> Annotation {
    Annotation::new(Head::ProtoSkip, [])
}
