//! Places in .proto files, and what is wrong at them.

use schemast::{Diagnostic, Location, SourceFile};
use schemast_base::codes;

use super::declarations::{EDITIONS, File};

/// The largest line and column that are believed of a file whose text is not at hand.
const MAX_LINE: usize = 1 << 20;
const MAX_COLUMN: usize = 1 << 12;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Place {
    /// The position of the file among those that are read together.
    pub(crate) file: usize,
    pub(super) spot: Spot,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Spot {
    #[default]
    Unknown,
    Bytes {
        start: u32,
        end: u32,
    },
    /// From this offset to the end of its line.
    RestOfLine(u32),
    /// As a descriptor has it. Both count from 0.
    Position {
        line: u32,
        column: u32,
    },
}

impl Place {
    /// Somewhere in the file at this position.
    pub(super) fn in_file(file: usize) -> Place {
        Place { file, spot: Spot::Unknown }
    }

    pub(super) fn locate(self, file: &File) -> Location {
        let Some(text) = &file.text else {
            // A location needs a text, so a blank one stands in.
            let mut blank = String::new();
            if let Spot::Position { line, column } = self.spot {
                blank += &"\n".repeat(MAX_LINE.min(line as usize));
                blank += &" ".repeat(MAX_COLUMN.min(column as usize));
            }
            let end = blank.len();
            return SourceFile::new(&file.name, blank).locate(end..end);
        };
        self.locate_in(text.shown())
    }

    pub(super) fn locate_in(self, source: &SourceFile) -> Location {
        let text = source.text();
        let (start, end) = match self.spot {
            Spot::Bytes { start, end } => (start as usize, end as usize),
            Spot::RestOfLine(start) => {
                let start = text.floor_char_boundary(start as usize);
                (start, start + text[start..].lines().next().map_or(0, str::len))
            }
            Spot::Unknown | Spot::Position { .. } => (0, 0),
        };
        source.locate(text.floor_char_boundary(start)..text.ceil_char_boundary(end))
    }
}

/// Why a file does not compile.
#[derive(Debug)]
pub(crate) struct Fault {
    /// It has no location yet.
    pub(crate) diagnostic: Box<Diagnostic>,
    pub(crate) place: Place,
    /// The full name of the declaration that has it, if that is known.
    pub(crate) subject: String,
}

impl Fault {
    pub(super) fn new(place: Place, message: impl Into<String>) -> Fault {
        Fault::of(place, Diagnostic::error(codes::PROTO, message))
    }

    pub(super) fn of(place: Place, diagnostic: Diagnostic) -> Fault {
        Fault { diagnostic: Box::new(diagnostic), place, subject: String::new() }
    }

    pub(super) fn about(self, subject: impl Into<String>) -> Fault {
        Fault { subject: subject.into(), ..self }
    }

    pub(super) fn located(self, files: &[File]) -> Diagnostic {
        let location = files.get(self.place.file).map(|file| self.place.locate(file));
        self.diagnostic.at(location)
    }
}

pub(super) fn unknown_edition(edition: &str) -> Diagnostic {
    let known: Vec<String> = EDITIONS.iter().map(|(year, _)| year.to_string()).collect();
    Diagnostic::error(codes::EDITION, format!("edition {edition} is not supported"))
        .with_help(format!("the editions are {}", known.join(", ")))
}
