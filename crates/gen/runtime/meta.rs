//! What the schemas say of each type, as the code here reads it.

use sea_orm::Value;
use sea_orm::sea_query::{Nullable, ValueType};
use serde::de::DeserializeOwned;

use super::error::Fault;
use super::record::Access;
use super::rules::Rule;
use super::{Kind, values};

/// The values of the fields of a primary key.
pub(crate) type Key = Vec<Value>;

pub(crate) struct Type {
    pub(crate) name: &'static str,
    pub(crate) table: &'static str,
    /// In the order of the columns of the entity. Elsewhere a field is given by its position here.
    pub(crate) fields: &'static [Field],
    pub(crate) key: &'static [usize],
    pub(crate) edges: &'static [Edge],
    /// Whether it is only the table of a many-to-many edge, which has no hooks and no policy.
    pub(crate) is_join_table: bool,
    pub(crate) access: &'static dyn Access,
}

impl Type {
    /// The edges that keep their key, or a part of it, in this field.
    pub(crate) fn edges_keyed_by(&self, field_index: usize) -> impl Iterator<Item = &'static Edge> {
        self.edges.iter().filter(move |edge| edge.holds_key() && edge.from.contains(&field_index))
    }
}

/// Where a value comes from if none is given.
pub(crate) enum Fallback {
    None,
    Text(&'static str),
    Now,
    Uuid,
    With(fn() -> Value),
    Database,
}

pub(crate) struct Field {
    /// In JSON. The key column of an edge has the name of the edge.
    pub(crate) name: &'static str,
    pub(crate) column: &'static str,
    /// What a value must be, as in "a UUID".
    pub(crate) expected: &'static str,
    pub(crate) is_optional: bool,
    pub(crate) is_immutable: bool,
    pub(crate) is_sensitive: bool,
    /// Whether only the database gives it a value.
    pub(crate) is_computed: bool,
    pub(crate) default: Fallback,
    pub(crate) update_default: Fallback,
    pub(crate) rules: &'static [Rule],
    pub(crate) null: fn() -> Value,
    /// The value after a trip through the Rust type, if it is one of that.
    pub(crate) typed: fn(Value) -> Option<Value>,
    /// Reads a value from its JSON.
    pub(crate) decode: fn(&str) -> Option<Value>,
}

impl Field {
    pub(crate) const fn of<T: ValueType + Nullable + Into<Value> + DeserializeOwned>(
        name: &'static str,
        column: &'static str,
        expected: &'static str,
    ) -> Field {
        Field {
            name,
            column,
            expected,
            is_optional: false,
            is_immutable: false,
            is_sensitive: false,
            is_computed: false,
            default: Fallback::None,
            update_default: Fallback::None,
            rules: &[],
            null: T::null,
            typed: |value| <T as ValueType>::try_from(value).ok().map(Into::into),
            decode: |json| serde_json::from_str::<Option<T>>(json).ok().map(Value::from),
        }
    }

    /// From a text as a URL has it.
    pub(crate) fn parse(&self, text: &str) -> Option<Value> {
        let value = values::parse(&(self.null)(), text)?;
        (self.typed)(value).filter(values::is_storable)
    }

    /// The value of another field, which may be an integer of another width.
    pub(crate) fn adopt(&self, value: &Value) -> Option<Value> {
        self.parse(&values::text(value))
    }

    pub(crate) fn fault(&self, cause: impl Into<String>) -> Fault {
        (self.name.to_owned(), cause.into())
    }

    /// The fault of a value that is not of its type.
    pub(crate) fn misfit(&self) -> Fault {
        self.fault(format!("must be {}", self.expected))
    }

    pub(crate) fn is_required(&self) -> bool {
        !self.is_optional && matches!(self.default, Fallback::None)
    }

    /// The default of a new row, or else that of an update.
    pub(crate) fn fallback(&self, is_new: bool) -> Option<Value> {
        let fallback = if is_new { &self.default } else { &self.update_default };
        match fallback {
            Fallback::None | Fallback::Database => None,
            Fallback::Text(text) => self.parse(text),
            Fallback::Uuid => self.parse(&uuid::Uuid::new_v4().to_string()),
            Fallback::With(function) => Some(function()),
            Fallback::Now => {
                // No database keeps more than microseconds.
                let now = chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Micros, true);
                // A date takes the start of it.
                self.parse(&now).or_else(|| self.parse(&now[.."2030-01-31".len()]))
            }
        }
    }
}

/// Where the key of an edge is kept.
pub(crate) enum Storage {
    /// The fields `from` hold the key.
    Own,
    /// The fields `to` of the target hold it.
    Target,
    /// A type, and its fields that hold the keys of this side and of the target.
    Junction(Kind, usize, usize),
}

pub(crate) struct Edge {
    /// In JSON.
    pub(crate) name: &'static str,
    pub(crate) target: Kind,
    pub(crate) storage: Storage,
    /// The fields of this type that the edge starts from.
    pub(crate) from: &'static [usize],
    /// The fields of the target that it ends at.
    pub(crate) to: &'static [usize],
    pub(crate) is_unique: bool,
    pub(crate) is_required: bool,
    pub(crate) is_immutable: bool,
    pub(crate) is_symmetric: bool,
}

impl Edge {
    /// An optional edge to many rows.
    pub(crate) const fn of(
        name: &'static str,
        target: Kind,
        storage: Storage,
        from: &'static [usize],
        to: &'static [usize],
    ) -> Edge {
        Edge {
            name,
            target,
            storage,
            from,
            to,
            is_unique: false,
            is_required: false,
            is_immutable: false,
            is_symmetric: false,
        }
    }

    /// Whether the key is in the row that the edge starts from.
    pub(crate) fn holds_key(&self) -> bool {
        matches!(self.storage, Storage::Own)
    }

    pub(crate) fn fault(&self, cause: impl Into<String>) -> Fault {
        (self.name.to_owned(), cause.into())
    }
}
