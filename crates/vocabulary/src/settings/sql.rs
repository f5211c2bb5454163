//! What the `sql::` annotations say.

use super::{Setting, text_argument};
use crate::chain::Chain;
use crate::signature::Method;
use crate::{Annotation, Dialect};

/// What the `sql::` annotations of one type, field or relation say together.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SqlSettings<'a> {
    /// The name of the table.
    pub table: Option<&'a str>,
    /// The fields of the primary key.
    pub key: Option<Vec<&'a str>>,
    /// The check constraints of all databases, in the order of writing.
    pub checks: Vec<SqlCheck<'a>>,
    /// The default that the database computes.
    pub default_expr: TextByDialect<'a>,
    /// The character set.
    pub charset: TextByDialect<'a>,
    /// The collation.
    pub collation: TextByDialect<'a>,
    /// The SQL that follows the definition.
    pub clause: TextByDialect<'a>,
    /// The size of the column.
    pub size: Option<u64>,
    /// Whether the database is kept from numbering the key.
    pub no_increment: bool,
}

impl<'a> SqlSettings<'a> {
    /// Of two annotations that set the same thing, the later one holds.
    pub fn of(annotations: impl IntoIterator<Item = &'a Annotation>) -> SqlSettings<'a> {
        let mut settings = SqlSettings::default();
        for setting in annotations.into_iter().filter_map(Setting::of) {
            match setting {
                Setting::SqlTable(name) => settings.table = Some(name),
                Setting::SqlKey(fields) => settings.key = Some(fields),
                Setting::SqlCheck(check) => settings.checks.push(check),
                Setting::SqlDefault(given) => settings.default_expr.0.push(given),
                Setting::SqlCharset(given) => settings.charset.0.push(given),
                Setting::SqlCollation(given) => settings.collation.0.push(given),
                Setting::SqlClause(given) => settings.clause.0.push(given),
                Setting::SqlSize(size) => settings.size = Some(size),
                Setting::SqlNoIncrement => settings.no_increment = true,
                // The rest speak to other outputs.
                _ => {}
            }
        }
        settings
    }

    /// The check constraints of one database.
    pub fn checks_on(&self, dialect: Dialect) -> impl Iterator<Item = &SqlCheck<'a>> {
        self.checks.iter().filter(move |check| check.dialect.is_none_or(|only| only == dialect))
    }
}

/// A check constraint.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SqlCheck<'a> {
    /// The condition, as the user wrote it.
    pub condition: &'a str,
    /// The name of the constraint, if one is given.
    pub name: Option<&'a str>,
    /// The one database that has it, or `None` for all.
    pub dialect: Option<Dialect>,
}

impl<'a> SqlCheck<'a> {
    pub(super) fn of(chain: &'a Chain) -> Option<SqlCheck<'a>> {
        let DialectText { text: condition, dialect } = DialectText::of(chain)?;
        Some(SqlCheck { condition, name: chain.text_of(Method::Named), dialect })
    }
}

/// The text of an annotation that can be limited to one database.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DialectText<'a> {
    /// The text, as the user wrote it.
    pub text: &'a str,
    /// The one database for which it holds, or `None` for all.
    pub dialect: Option<Dialect>,
}

impl<'a> DialectText<'a> {
    pub(super) fn of(chain: &'a Chain) -> Option<DialectText<'a>> {
        let dialect = match chain.get(Method::Dialect) {
            Some(call) => Some(Dialect::from_name(call.str(0)?)?),
            None => None,
        };
        Some(DialectText { text: text_argument(chain)?, dialect })
    }
}

/// The texts that several annotations of one kind give, for all databases or for one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct TextByDialect<'a>(Vec<DialectText<'a>>);

impl<'a> TextByDialect<'a> {
    /// The text that holds on one database. One for that database goes before one for all.
    pub fn get(&self, dialect: Dialect) -> Option<&'a str> {
        self.last_for(Some(dialect)).or_else(|| self.last_for(None))
    }

    /// Whether a text is given for this database alone.
    pub fn names(&self, dialect: Dialect) -> bool {
        self.last_for(Some(dialect)).is_some()
    }

    fn last_for(&self, dialect: Option<Dialect>) -> Option<&'a str> {
        self.0.iter().rfind(|given| given.dialect == dialect).map(|given| given.text)
    }
}
