//! Tables as one kind of database is to have them. Snapshots hold these, so a field can be added here
//! but never renamed or given another meaning.

use schemast::FieldType;
use schemast_model::graph::{computes_column, is_serial_type};
use serde::{Deserialize, Serialize};

use crate::spelling::SqlType;
use crate::{Flavour, tokens};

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
    #[serde(skip_serializing_if = "StoredOrder::is_as_declared")]
    pub(crate) stored_order: StoredOrder,
    /// Of a live table, what the schemas cannot say and a rebuild cannot carry over.
    #[serde(skip)]
    pub(crate) unmodelled: Vec<String>,
}

/// On SQLite, the names of the columns as the database has them, with added ones at the end. A copy of the
/// table must keep that order, on which `SELECT *` relies. It is empty if it is that of the schemas.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct StoredOrder(pub(crate) Vec<String>);

impl StoredOrder {
    fn is_as_declared(&self) -> bool {
        self.0.is_empty()
    }
}

/// The schemas do not say it, so it is no difference between a snapshot and them.
impl PartialEq for StoredOrder {
    fn eq(&self, _: &StoredOrder) -> bool {
        true
    }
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
    /// What its `former_names` says.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) former_names: Vec<String>,
    /// For the key column of an edge from a type to itself, the end whose rows hold the key. Nothing
    /// else in the table shows which way such an edge points.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) held_by: Option<End>,
    /// For such an edge that keeps its key in fields, the end that has the fields and then the other.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) ends: Vec<Origin>,
    /// For the join table of an edge from a type to itself, whether each link goes both ways.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) is_symmetric: Option<bool>,
}

/// An end of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum End {
    Owner,
    Target,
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
    /// Of a live SQLite table, whether it is an alias of the rowid. SQLite numbers that unasked.
    #[serde(skip)]
    pub(crate) is_rowid: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) charset: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) collation: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) clause: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct EnumValue {
    pub(crate) value: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) was: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) former_names: Vec<String>,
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

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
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
    /// Its edge, if that keeps its key in fields. Otherwise the origin of its column says so.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) edge: Option<Origin>,
}

/// Older snapshots lack the edge, and that alone must not make a table a changed one.
impl PartialEq for ForeignKey {
    fn eq(&self, other: &ForeignKey) -> bool {
        let ForeignKey { name, columns, table, references, on_delete, clause, edge: _ } = self;
        *name == other.name
            && *columns == other.columns
            && *table == other.table
            && *references == other.references
            && *on_delete == other.on_delete
            && *clause == other.clause
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Check {
    pub(crate) name: String,
    pub(crate) condition: String,
}

/// How MySQL stores and compares the text of a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Encoding<'t> {
    pub(crate) charset: &'t str,
    /// `None` for the default of the character set.
    pub(crate) collation: Option<&'t str>,
}

impl Encoding<'_> {
    /// The most that one character takes.
    pub(crate) fn bytes_per_character(self) -> u64 {
        match self.charset.to_lowercase().as_str() {
            "utf8mb4" | "utf16" | "utf16le" | "utf32" | "gb18030" => 4,
            "utf8" | "utf8mb3" | "ujis" | "eucjpms" => 3,
            "ucs2" | "big5" | "gbk" | "gb2312" | "sjis" | "cp932" | "euckr" => 2,
            _ => 1,
        }
    }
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

impl Origin {
    /// The name that it had before any rename.
    pub(crate) fn first_name(&self) -> &str {
        self.was.as_deref().unwrap_or(&self.name)
    }
}

impl Table {
    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub(crate) fn columns_as_stored(&self) -> Vec<&Column> {
        let order = &self.stored_order.0;
        let mut columns: Vec<&Column> = self.columns.iter().collect();
        columns.sort_by_key(|column| {
            order.iter().position(|name| *name == column.name).unwrap_or(order.len())
        });
        columns
    }

    /// Whether it is the table of a many-to-many edge, and not that of a type.
    pub(crate) fn is_join_table(&self) -> bool {
        self.origin.owner.is_some()
    }

    /// On MySQL, the character set and the collation that a column has, by itself or from its table.
    pub(crate) fn encoding_of<'t>(&'t self, column: &'t Column) -> Encoding<'t> {
        let (charset, collation) = if column.charset.is_some() || column.collation.is_some() {
            (column.charset.as_deref(), column.collation.as_deref())
        } else {
            (self.charset.as_deref(), self.collation.as_deref())
        };
        // The name of a collation starts with that of its character set.
        let implied = collation.and_then(|name| name.split('_').next());
        Encoding { charset: charset.or(implied).unwrap_or("utf8mb4"), collation }
    }

    /// Whether no two rows can have the same values in `columns`.
    pub(crate) fn is_unique(&self, columns: &[String]) -> bool {
        let mut unique =
            self.indexes.iter().filter(|index| index.unique && index.partial.is_none());
        is_same_set(&self.key, columns) || unique.any(|index| is_same_set(&index.columns, columns))
    }
}

fn is_same_set(a: &[String], b: &[String]) -> bool {
    a.len() == b.len() && a.iter().all(|name| b.contains(name))
}

impl Column {
    pub(crate) fn field_type(&self) -> FieldType {
        FieldType::from_name(&self.kind).unwrap_or(FieldType::Other)
    }

    pub(crate) fn has_value(&self, value: &str) -> bool {
        self.values.iter().any(|listed| listed.value == value)
    }

    /// Whether the database computes it from other columns.
    pub(crate) fn is_generated(&self) -> bool {
        self.clause.as_deref().is_some_and(computes_column)
    }

    /// Its clause, if that says how the database computes it.
    pub(crate) fn generating_clause(&self) -> Option<&str> {
        if self.is_generated() { self.clause.as_deref() } else { None }
    }

    /// Whether rows that exist cannot get this column without being given a value.
    pub(crate) fn needs_value(&self) -> bool {
        !self.nullable && self.default.is_none() && !self.is_numbered() && !self.is_generated()
    }

    /// Whether the database numbers it, as a key or because of its type or its clause.
    pub(crate) fn is_numbered(&self) -> bool {
        self.increments
            || self.is_serial()
            || has_word(&self.clause, "identity")
            || has_word(&self.clause, "auto_increment")
    }

    pub(crate) fn is_serial(&self) -> bool {
        is_serial_type(&self.sql_type)
    }

    /// The name of its type, if that is one of PostgreSQL's own enums.
    pub(crate) fn native_enum(&self) -> Option<&str> {
        if self.values.is_empty() {
            return None;
        }
        let base = SqlType::of(&self.sql_type, Flavour::Postgres).base;
        let is_text = ["char", "varchar", "text", "citext"].contains(&base.as_str());
        (!is_text).then_some(&self.sql_type)
    }
}

/// Whether a clause has this word outside its strings.
pub(crate) fn has_word(clause: &Option<String>, word: &str) -> bool {
    let Some(clause) = clause else { return false };
    tokens::split(clause, Flavour::Sqlite).iter().any(|token| token.is(word))
}
