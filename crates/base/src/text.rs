//! Texts that people wrote, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::{Error, Result, encoding};

/// The character that some editors put at the start of a file.
pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// A range of bytes in a text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// The empty span at `offset`.
    pub fn at(offset: usize) -> Span {
        Span::new(offset, offset)
    }

    /// These bytes of `text`.
    pub fn of(self, text: &str) -> &str {
        &text[self.start..self.end]
    }

    /// Whether `other` lies wholly within this span.
    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span::new(range.start, range.end)
    }
}

/// A text, and the path by which messages call it.
#[derive(Debug)]
pub struct Source {
    /// The path that messages show.
    pub path: PathBuf,
    /// The whole text, with its byte-order mark if it has one.
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// A text that many locations can share.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source { path: path.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    /// The place of `span`, with each end moved back to the start of a character.
    pub fn locate(self: &Arc<Self>, span: Span) -> Location {
        let bound = |offset| self.text.floor_char_boundary(offset);
        Location { source: self.clone(), span: Span::new(bound(span.start), bound(span.end)) }
    }

    /// The number and the start of the line that holds `offset`.
    fn line(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes());
            let mut starts = vec![text_start(&self.text)];
            starts.extend(breaks.map(|line_break| line_break + 1));
            starts
        });
        let number = starts.partition_point(|&start| start <= offset).max(1);
        (number, starts[number - 1])
    }
}

/// The offset after the byte-order mark, if there is one.
pub fn text_start(text: &str) -> usize {
    if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len_utf8() } else { 0 }
}

/// A text that messages can point into, for importers and other sources of mutators.
#[derive(Debug, Clone)]
pub struct SourceFile(#[doc(hidden)] pub Arc<Source>);

impl SourceFile {
    /// A text that messages call `path`.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> SourceFile {
        SourceFile(Source::new(path, text))
    }

    /// Reads a file of up to 16 MiB in UTF-8 or UTF-16, without its byte-order mark.
    pub fn read(path: impl AsRef<Path>) -> Result<SourceFile> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        let bytes = encoding::read_limited(file, path, 0)?;
        let mut text = encoding::decode_any(bytes, path)?;
        text.drain(..text_start(&text));
        Ok(SourceFile::new(path, text))
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The place of these bytes.
    pub fn locate(&self, bytes: Range<usize>) -> Location {
        self.0.locate(Span::new(bytes.start, bytes.end.max(bytes.start)))
    }
}

/// A place in a file. It prints as `path:line:column`.
#[derive(Clone)]
pub struct Location {
    source: Arc<Source>,
    #[doc(hidden)]
    pub span: Span,
}

impl Location {
    /// The file, under the directory as it was given.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.source.line(self.span.start).0
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        let (line, marked) = self.source_line();
        line[..marked.start].chars().count() + 1
    }

    /// The text at this place, which may span lines.
    pub fn text(&self) -> &str {
        self.span.of(&self.source.text)
    }

    /// The line where this place starts, without its line end, and the bytes of it that are meant.
    pub fn source_line(&self) -> (&str, Range<usize>) {
        let (_, start) = self.source.line(self.span.start);
        let line = self.source.text[start..].lines().next().unwrap_or_default();
        let within = |offset: usize| offset.saturating_sub(start).min(line.len());
        (line, within(self.span.start)..within(self.span.end))
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        self.span == other.span && self.path() == other.path()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path().display(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
