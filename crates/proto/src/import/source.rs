//! The comments and the places of what .proto files declare, as the schemas take them.

use schemast_edit::import::Origin;

use crate::compile::declarations::Comments;
use crate::compile::{Place, Protos};

pub(super) fn origin(protos: &Protos, place: Place) -> Origin<'_> {
    Origin::new(move || protos.locate(place))
}

/// The comments above and beside a declaration, as one.
pub(super) fn comment(comments: &Comments) -> Option<String> {
    let mut lines = Vec::new();
    for text in [&comments.leading, &comments.trailing] {
        // These are what is left of `/**` and `///`.
        for line in text.trim_start_matches(['*', '/']).trim_end().lines() {
            let line = line.strip_prefix(' ').unwrap_or(line);
            lines.push(line.trim_end().replace(is_unwritable, ""));
        }
    }

    let comment = lines.join("\n").trim().to_owned();
    if comment.is_empty() { None } else { Some(comment) }
}

/// Characters that show nothing, and that a Rust comment must not hold.
fn is_unwritable(character: char) -> bool {
    let is_invisible = matches!(
        character,
        '\u{ad}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
    );
    is_invisible || character.is_control() && character != '\t'
}
