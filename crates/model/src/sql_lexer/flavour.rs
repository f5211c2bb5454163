//! The databases, and how each writes a name and a string.

use schemast_vocabulary::Dialect;

/// The databases that we know. [`Dialect`] may gain others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Sqlite,
    Postgres,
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
    pub fn dialect(self) -> Dialect {
        match self {
            Flavour::Sqlite => Dialect::Sqlite,
            Flavour::Postgres => Dialect::Postgres,
            Flavour::Mysql => Dialect::Mysql,
        }
    }

    /// A name in quotes.
    pub fn name(self, name: &str) -> String {
        let quote = if self == Flavour::Mysql { "`" } else { "\"" };
        format!("{quote}{}{quote}", name.replace(quote, &quote.repeat(2)))
    }

    pub fn names(self, names: impl IntoIterator<Item: AsRef<str>>) -> String {
        names.into_iter().map(|name| self.name(name.as_ref())).collect::<Vec<_>>().join(", ")
    }

    /// A string literal. It holds no line break, which a checkout might change.
    pub fn text(self, text: &str) -> String {
        let quoted = |text: &str| format!("'{}'", text.replace('\'', "''"));
        let escaped = || {
            quoted(
                &text
                    .replace('\\', "\\\\")
                    .replace('\n', "\\n")
                    .replace('\r', "\\r")
                    .replace('\0', "\\0"),
            )
        };
        match self {
            Flavour::Mysql => escaped(),
            Flavour::Postgres if text.contains(['\\', '\n', '\r']) => format!("E{}", escaped()),
            Flavour::Sqlite if text.contains(['\n', '\r', '\0']) => {
                let joined = ['\n', '\r', '\0'].into_iter().fold(quoted(text), |all, c| {
                    all.replace(c, &format!("' || char({}) || '", u32::from(c)))
                });
                format!("({joined})")
            }
            _ => quoted(text),
        }
    }
}
