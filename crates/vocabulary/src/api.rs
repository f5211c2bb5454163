//! Annotations for the REST API.

use super::chain::Arg;
use super::signature::Head;
use crate::Annotation;

spelled! {
    /// What a client can do with a type or along an edge.
    Operation {
        /// `POST` one.
        Create = "create",
        /// `GET` one.
        Read = "read",
        /// `PATCH` one.
        Update = "update",
        /// `DELETE` one.
        Delete = "delete",
        /// `GET` a page.
        List = "list",
    }
}

/// Chooses the operations of a type or edge.
pub fn operations(operations: impl IntoIterator<Item = Operation>) -> Annotation {
    Annotation::new(Head::ApiOperations, [Arg::texts(operations.into_iter().map(Operation::name))])
}

/// On a field or edge, the serialization groups that it is in. On a type, the groups that its
/// responses show; see also [`Annotation::operation`].
pub fn groups(names: impl IntoIterator<Item = impl AsRef<str>>) -> Annotation {
    Annotation::new(Head::ApiGroups, [Arg::texts(names)])
}

/// Leaves a type, field or edge out of the API.
pub fn skip() -> Annotation {
    Annotation::new(Head::ApiSkip, [])
}
