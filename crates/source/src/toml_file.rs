//! Reading TOML, with messages that point into it.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use schemast_base::{
    Diagnostic, Error, Location, Result, Source, Span, codes, encoding, text_start,
};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub struct TomlFile {
    source: Arc<Source>,
    /// With spaces for the byte-order mark, so that offsets stay the same.
    plain: String,
}

pub struct Table<'t> {
    source: &'t Arc<Source>,
    span: Span,
    entries: &'t DeTable<'t>,
}

/// A string, and where it is.
pub struct Text {
    pub text: String,
    pub location: Location,
}

impl TomlFile {
    pub fn open(path: &Path) -> Result<TomlFile> {
        TomlFile::read(
            std::fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?,
            path,
        )
    }

    /// Takes UTF-8 and UTF-16. Messages call it `path`.
    pub fn read(reader: impl Read, path: &Path) -> Result<TomlFile> {
        let text = encoding::decode_any(encoding::read_limited(reader, path, 0)?, path)?;
        let start = text_start(&text);
        Ok(TomlFile { plain: " ".repeat(start) + &text[start..], source: Source::new(path, text) })
    }

    pub fn parse<T>(&self, read: impl FnOnce(Table<'_>) -> Result<T>) -> Result<T> {
        let root = DeTable::parse(&self.plain).map_err(|error| {
            let location = self.source.locate(error.span().map_or(Span::at(0), Span::from));
            let fault = Diagnostic::error(
                codes::TOML,
                format!("this is not valid TOML: {}", error.message()),
            );
            match location.source_line().0 {
                line if line.contains(['“', '”', '‘', '’']) => {
                    fault.with_help("use straight quotes")
                }
                line if line.contains('\u{a0}') => {
                    fault.with_help("this line has a no-break space")
                }
                line if line.contains('\\') => {
                    fault.with_help("a backslash stays as it is between single quotes")
                }
                _ => fault,
            }
            .at(location)
        })?;
        read(Table { source: &self.source, span: Span::at(0), entries: root.get_ref() })
    }
}

impl<'t> Table<'t> {
    pub fn location(&self) -> Location {
        self.source.locate(self.span)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    pub fn expect_keys(&self, known: &[&str]) -> Result<()> {
        let unknown = self.entries.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        let fault = |key: &Spanned<std::borrow::Cow<'_, str>>| {
            let fault = Diagnostic::error(
                codes::UNKNOWN_KEY,
                format!("there is no key `{}` here", key.get_ref()),
            );
            fault.at(self.source.locate(key.span().into())).choosing(key.get_ref(), known)
        };
        Error::unless_empty(unknown.map(fault).collect())
    }

    /// Refuses a `version` that a later release wrote.
    pub fn expect_version(&self, newest: u32) -> Result<()> {
        let Some(value) = self.entries.get("version") else { return Ok(()) };
        match value.get_ref().as_integer().and_then(|number| number.as_str().parse::<u32>().ok()) {
            Some(version) if version > newest => {
                let fault = Diagnostic::error(
                    codes::NEWER_VERSION,
                    format!(
                        "this file is of version {version}, and this schemast reads up to {newest}"
                    ),
                );
                Err(fault
                    .at(self.source.locate(value.span().into()))
                    .with_help("install a newer schemast")
                    .into())
            }
            Some(1..) => Ok(()),
            _ => Err(self.wrong("version", value, "a whole number from 1 up")),
        }
    }

    fn wrong(&self, key: &str, value: &Spanned<DeValue<'_>>, wanted: &str) -> Error {
        let fault = Diagnostic::error(codes::WRONG_VALUE, format!("`{key}` must be {wanted}"));
        fault.at(self.source.locate(value.span().into())).into()
    }

    fn text_of(&self, key: &str, value: &Spanned<DeValue<'_>>, wanted: &str) -> Result<Text> {
        let text = value.get_ref().as_str().ok_or_else(|| self.wrong(key, value, wanted))?;
        // In a text of several lines, the line ends are the editor's doing.
        let location = self.source.locate(value.span().into());
        let text = if location.text().contains("\r\n") {
            text.replace("\r\n", "\n")
        } else {
            text.to_owned()
        };
        Ok(Text { text, location })
    }

    pub fn text(&self, key: &str) -> Result<Option<Text>> {
        self.entries.get(key).map(|value| self.text_of(key, value, "a string")).transpose()
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        let Some(value) = self.entries.get(key) else { return Ok(false) };
        value.get_ref().as_bool().ok_or_else(|| self.wrong(key, value, "`true` or `false`"))
    }

    fn items(&self, key: &str, wanted: &str) -> Result<&'t [Spanned<DeValue<'t>>]> {
        let Some(value) = self.entries.get(key) else { return Ok(&[]) };
        Ok(value.get_ref().as_array().ok_or_else(|| self.wrong(key, value, wanted))?)
    }

    pub fn texts(&self, key: &str) -> Result<Vec<Text>> {
        let wanted = "a list of strings";
        self.items(key, wanted)?.iter().map(|item| self.text_of(key, item, wanted)).collect()
    }

    pub fn tables(&self, key: &str) -> Result<Vec<Table<'t>>> {
        let wanted = format!("a list of tables, each under `[[{key}]]`");
        let table = |item: &'t Spanned<DeValue<'t>>| {
            let entries =
                item.get_ref().as_table().ok_or_else(|| self.wrong(key, item, &wanted))?;
            Ok(Table { source: self.source, span: item.span().into(), entries })
        };
        self.items(key, &wanted)?.iter().map(table).collect()
    }
}
