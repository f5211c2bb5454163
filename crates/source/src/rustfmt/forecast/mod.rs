//! What rustfmt will make of a new schema file, worked out without running it.
//!
//! rustfmt takes about a millisecond for a file, which is more than all else that an import does for it.
//! New files use a few forms only, and rustfmt promises not to change its layout within a style edition.
//! A file with any other form has no forecast, and one that somebody wrote is never given one.

mod expr;
mod lines;
mod outline;

use self::expr::Entries;
use self::lines::Typesetter;
use self::outline::Piece;

/// The style editions of rustfmt, as far as they differ here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Until2021,
    Of2024,
}

impl Style {
    pub(super) fn of(edition: &str) -> Option<Style> {
        match edition {
            "2015" | "2018" | "2021" => Some(Style::Until2021),
            "2024" => Some(Style::Of2024),
            _ => None,
        }
    }
}

/// The text as rustfmt gives it with its default settings. `None` if that is not certain.
pub(super) fn of(text: &str, style: Style) -> Option<String> {
    let typesetter = Typesetter::new(style);
    let mut formatted = String::with_capacity(text.len());
    for piece in outline::pieces(text)? {
        match piece {
            Piece::Settled(text) => formatted += text,
            // If one entry is too wide for any layout, rustfmt leaves the whole list alone.
            Piece::Body(Entries { text, list }) => {
                formatted += typesetter.body(&list).as_deref().unwrap_or(text)
            }
        }
    }
    typesetter.is_certain().then_some(formatted)
}

#[cfg(test)]
mod tests;
