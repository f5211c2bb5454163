//! Annotations for the database.

use super::chain::Arg;
use super::signature::Head;
use crate::Annotation;

spelled! {
    /// A kind of database.
    Dialect {
        /// SQLite.
        Sqlite = "sqlite",
        /// PostgreSQL.
        Postgres = "postgres",
        /// MySQL and MariaDB.
        Mysql = "mysql",
    }
}

/// Names the table of a type.
pub fn table(name: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::SqlTable, [Arg::text(name)])
}

/// Adds a check constraint to a type or field. [`Annotation::named`] names it.
pub fn check(condition: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::SqlCheck, [Arg::text(condition)])
}

/// Gives a field a default that the database computes. See also [`Annotation::dialect`].
pub fn default_expr(expression: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::SqlDefault, [Arg::text(expression)])
}

/// Makes these fields the primary key of a type, in place of `id`.
pub fn key(fields: impl IntoIterator<Item = impl AsRef<str>>) -> Annotation {
    Annotation::new(Head::SqlKey, [Arg::texts(fields)])
}

/// Sets the character set of a type or field.
pub fn charset(name: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::SqlCharset, [Arg::text(name)])
}

/// Sets the collation of a type or field.
pub fn collation(name: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::SqlCollation, [Arg::text(name)])
}

/// Sets the size of a field's column, without adding a validator.
pub fn size(size: usize) -> Annotation {
    Annotation::new(Head::SqlSize, [Arg::Value(size.into())])
}

/// SQL for what the vocabulary has no word for. It goes after the definition of a field's column, of an
/// edge's foreign key or of a type's table: `"ON UPDATE CASCADE"`, `"STRICT"`.
pub fn clause(sql: impl AsRef<str>) -> Annotation {
    Annotation::new(Head::SqlClause, [Arg::text(sql)])
}

/// Keeps the database from numbering an integer key by itself.
pub fn no_increment() -> Annotation {
    Annotation::new(Head::SqlNoIncrement, [])
}
