//! Tables as one kind of database is to have them. Snapshots hold these, so a field can be added here
//! but never renamed or given another meaning.

use schemast::FieldType;
use serde::{Deserialize, Serialize};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Table {
    pub(crate) name: String,
    pub(crate) origin: Origin,
    pub(crate) columns: Vec<Column>,
    pub(crate) key: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) indexes: Vec<Index>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) foreign_keys: Vec<ForeignKey>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) checks: Vec<Check>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) charset: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) collation: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) clause: Option<String>,
    /// Of a live table, what the schemas cannot say and a rebuild cannot carry over.
    #[serde(skip)]
    pub(crate) unmodelled: Vec<String>,
}

/// What in the schemas a table or a column stands for, by which it is known again after a rename.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Origin {
    /// For an edge, the type that declares it.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) owner: Option<String>,
    /// Of a type, a field or an edge.
    pub(crate) name: String,
    /// What its `renamed_from` says.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) was: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) origin: Origin,
    /// The name of the type of field whose values it holds.
    pub(crate) kind: String,
    /// For MySQL's enums just `enum`.
    #[serde(rename = "type")]
    pub(crate) sql_type: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) values: Vec<EnumValue>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) nullable: bool,
    /// As it is written after `DEFAULT`.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) default: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) increments: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) charset: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) collation: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) clause: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct EnumValue {
    pub(crate) value: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) was: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Index {
    pub(crate) name: String,
    pub(crate) columns: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) unique: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) descending: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) partial: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) method: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ForeignKey {
    pub(crate) name: String,
    pub(crate) columns: Vec<String>,
    pub(crate) table: String,
    pub(crate) references: Vec<String>,
    /// As SQL has it: `SET NULL`.
    pub(crate) on_delete: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) clause: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Check {
    pub(crate) name: String,
    pub(crate) condition: String,
}

/// A part of a table.
pub(crate) trait Named: Clone + PartialEq {
    const NOUN: &'static str;

    fn name(&self) -> &str;
}

macro_rules! named {
    ($($type:ty = $noun:literal),*) => {$(
        impl Named for $type {
            const NOUN: &'static str = $noun;

            fn name(&self) -> &str {
                &self.name
            }
        }
    )*};
}

named!(Column = "column", Index = "index", ForeignKey = "foreign key", Check = "check");

impl Table {
    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Whether no two rows can have the same values in `columns`.
    pub(crate) fn is_unique(&self, columns: &[String]) -> bool {
        let is_same = |other: &[String]| {
            other.len() == columns.len() && other.iter().all(|name| columns.contains(name))
        };
        is_same(&self.key)
            || self
                .indexes
                .iter()
                .any(|index| index.unique && index.partial.is_none() && is_same(&index.columns))
    }
}

impl Column {
    pub(crate) fn field_type(&self) -> FieldType {
        FieldType::from_name(&self.kind).unwrap_or(FieldType::Other)
    }

    pub(crate) fn has_value(&self, value: &str) -> bool {
        self.values.iter().any(|own| own.value == value)
    }

    /// Whether the database computes it from other columns.
    pub(crate) fn is_generated(&self) -> bool {
        let words = crate::tokens::split(
            self.clause.as_deref().unwrap_or_default(),
            crate::Flavour::Sqlite,
        );
        words.windows(2).any(|pair| pair[0].is("as") && pair[1].text == "(")
    }

    /// The name of its type, if that is one of PostgreSQL's own enums.
    pub(crate) fn native_enum(&self) -> Option<&str> {
        let is_text = ["char", "text"]
            .iter()
            .any(|word| crate::spelling::SqlType::of(&self.sql_type).base.ends_with(word));
        (!self.values.is_empty() && !is_text).then_some(&self.sql_type)
    }
}
