//! Reading TOML, with messages that point into it.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use schemast_base::{
    Diagnostic, Error, Location, Result, Source, Span, codes, encoding, text_start,
};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The text of a TOML file, not yet parsed.
pub struct TomlFile {
    source: Arc<Source>,
    /// With spaces for the byte-order mark, so that offsets stay the same.
    plain: String,
}

/// One table of a file. Its methods refuse a value of the wrong type, and point at it.
pub struct Table<'t> {
    source: &'t Arc<Source>,
    span: Span,
    entries: &'t DeTable<'t>,
}

/// A string, and where it is.
pub struct Text {
    /// The string, without its quotes and escapes.
    pub text: String,
    /// Where it is written, with its quotes.
    pub location: Location,
}

impl TomlFile {
    /// Reads the file at `path`.
    pub fn open(path: &Path) -> Result<TomlFile> {
        let file = std::fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        TomlFile::read(file, path)
    }

    /// Takes UTF-8 and UTF-16. Messages call it `path`.
    pub fn read(reader: impl Read, path: &Path) -> Result<TomlFile> {
        let bytes = encoding::read_limited(reader, path, 0)?;
        let text = encoding::decode_any(bytes, path)?;
        let start = text_start(&text);
        let plain = " ".repeat(start) + &text[start..];
        Ok(TomlFile { plain, source: Source::new(path, text) })
    }

    /// Parses the text, and gives its top table to `read`.
    pub fn parse<T>(&self, read: impl FnOnce(Table<'_>) -> Result<T>) -> Result<T> {
        let root = DeTable::parse(&self.plain).map_err(|error| self.syntax_fault(&error))?;
        read(Table { source: &self.source, span: Span::at(0), entries: root.get_ref() })
    }

    fn syntax_fault(&self, error: &toml::de::Error) -> Diagnostic {
        let location = self.source.locate(error.span().map_or(Span::at(0), Span::from));
        let message = format!("this is not valid TOML: {}", error.message());
        let mut fault = Diagnostic::error(codes::TOML, message);

        let (line, _) = location.source_line();
        if line.contains(['“', '”', '‘', '’']) {
            fault = fault.with_help("use straight quotes");
        } else if line.contains('\u{a0}') {
            fault = fault.with_help("this line has a no-break space");
        } else if line.contains('\\') {
            fault = fault.with_help("a backslash stays as it is between single quotes");
        }
        fault.at(location)
    }
}

impl<'t> Table<'t> {
    /// Where the table starts.
    pub fn location(&self) -> Location {
        self.source.locate(self.span)
    }

    /// Whether it has `key`.
    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// Refuses each key that is not among `known`.
    pub fn expect_keys(&self, known: &[&str]) -> Result<()> {
        let mut faults = Vec::new();
        for key in self.entries.keys() {
            let name: &str = key.get_ref();
            if !known.contains(&name) {
                let message = format!("there is no key `{name}` here");
                let fault = Diagnostic::error(codes::UNKNOWN_KEY, message).at(self.locate(key));
                faults.push(fault.choosing(name, known));
            }
        }
        Error::unless_empty(faults)
    }

    /// Refuses a `version` that a later release wrote.
    pub fn expect_version(&self, newest: u32) -> Result<()> {
        let Some(value) = self.entries.get("version") else { return Ok(()) };
        let number = value.get_ref().as_integer();
        let Some(version @ 1..) = number.and_then(|number| number.as_str().parse::<u32>().ok())
        else {
            return Err(self.wrong_value("version", value, "a whole number from 1 up"));
        };

        if version > newest {
            let message = format!(
                "this file is of version {version}, and this schemast reads up to {newest}"
            );
            let fault = Diagnostic::error(codes::NEWER_VERSION, message).at(self.locate(value));
            return Err(fault.with_help("install a newer schemast").into());
        }
        Ok(())
    }

    fn locate<T>(&self, written: &Spanned<T>) -> Location {
        self.source.locate(written.span().into())
    }

    fn wrong_value(&self, key: &str, value: &Spanned<DeValue<'_>>, wanted: &str) -> Error {
        let message = format!("`{key}` must be {wanted}");
        Diagnostic::error(codes::WRONG_VALUE, message).at(self.locate(value)).into()
    }

    fn text_of(&self, key: &str, value: &Spanned<DeValue<'_>>, wanted: &str) -> Result<Text> {
        let text = value.get_ref().as_str().ok_or_else(|| self.wrong_value(key, value, wanted))?;
        let location = self.locate(value);

        // In a text of several lines, the line ends are the editor's doing.
        let text = if location.text().contains("\r\n") {
            text.replace("\r\n", "\n")
        } else {
            text.to_owned()
        };
        Ok(Text { text, location })
    }

    /// The string at `key`, if there is one.
    pub fn text(&self, key: &str) -> Result<Option<Text>> {
        self.entries.get(key).map(|value| self.text_of(key, value, "a string")).transpose()
    }

    /// The boolean at `key`; `false` if it is absent.
    pub fn flag(&self, key: &str) -> Result<bool> {
        let Some(value) = self.entries.get(key) else { return Ok(false) };
        value.get_ref().as_bool().ok_or_else(|| self.wrong_value(key, value, "`true` or `false`"))
    }

    fn items(&self, key: &str, wanted: &str) -> Result<&'t [Spanned<DeValue<'t>>]> {
        let Some(value) = self.entries.get(key) else { return Ok(&[]) };
        Ok(value.get_ref().as_array().ok_or_else(|| self.wrong_value(key, value, wanted))?)
    }

    /// The list of strings at `key`; empty if it is absent.
    pub fn texts(&self, key: &str) -> Result<Vec<Text>> {
        let wanted = "a list of strings";
        self.items(key, wanted)?.iter().map(|item| self.text_of(key, item, wanted)).collect()
    }

    /// The tables under `[[key]]`; none if it is absent.
    pub fn tables(&self, key: &str) -> Result<Vec<Table<'t>>> {
        let wanted = format!("a list of tables, each under `[[{key}]]`");
        let mut tables = Vec::new();
        for item in self.items(key, &wanted)? {
            let Some(entries) = item.get_ref().as_table() else {
                return Err(self.wrong_value(key, item, &wanted));
            };
            tables.push(Table { source: self.source, span: item.span().into(), entries });
        }
        Ok(tables)
    }
}
