//! The databases, and how each writes a name and a string.

use schemast_vocabulary::Dialect;

/// The databases that we know. [`Dialect`] may gain others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// MySQL and MariaDB.
    Mysql,
}

impl From<Dialect> for Flavour {
    fn from(dialect: Dialect) -> Flavour {
        match dialect {
            Dialect::Sqlite => Flavour::Sqlite,
            Dialect::Mysql => Flavour::Mysql,
            _ => Flavour::Postgres,
        }
    }
}

impl Flavour {
    /// Each of them.
    pub const ALL: [Flavour; 3] = [Flavour::Sqlite, Flavour::Postgres, Flavour::Mysql];

    /// Its name in the vocabulary.
    pub fn dialect(self) -> Dialect {
        match self {
            Flavour::Sqlite => Dialect::Sqlite,
            Flavour::Postgres => Dialect::Postgres,
            Flavour::Mysql => Dialect::Mysql,
        }
    }

    /// A name in quotes.
    pub fn name(self, name: &str) -> String {
        let quote = if self == Flavour::Mysql { '`' } else { '"' };
        quoted(name, quote)
    }

    /// Names in quotes, with commas between them.
    pub fn names(self, names: impl IntoIterator<Item: AsRef<str>>) -> String {
        names.into_iter().map(|name| self.name(name.as_ref())).collect::<Vec<_>>().join(", ")
    }

    /// A string literal. It holds no line break, which a checkout might change.
    pub fn text(self, text: &str) -> String {
        match self {
            Flavour::Mysql => with_escapes(text),
            Flavour::Postgres if text.contains(['\\', '\n', '\r']) => {
                format!("E{}", with_escapes(text))
            }
            Flavour::Sqlite if text.contains(['\n', '\r', '\0']) => with_char_calls(text),
            Flavour::Postgres | Flavour::Sqlite => quoted(text, '\''),
        }
    }
}

/// `text` between two of `quote`, which is doubled inside.
pub(crate) fn quoted(text: &str, quote: char) -> String {
    let inside = text.replace(quote, &format!("{quote}{quote}"));
    format!("{quote}{inside}{quote}")
}

fn with_escapes(text: &str) -> String {
    let escaped =
        text.replace('\\', "\\\\").replace('\n', "\\n").replace('\r', "\\r").replace('\0', "\\0");
    quoted(&escaped, '\'')
}

/// SQLite has no escapes, so the string is joined from pieces.
fn with_char_calls(text: &str) -> String {
    let mut joined = quoted(text, '\'');
    for character in ['\n', '\r', '\0'] {
        joined = joined.replace(character, &format!("' || char({}) || '", u32::from(character)));
    }
    format!("({joined})")
}
