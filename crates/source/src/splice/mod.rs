//! Changing Rust source by byte ranges, in the style of the text around each change. It knows
//! nothing of the vocabulary.

pub mod calls;
pub mod items;
mod layout;
pub mod list;
mod snippet;

pub use layout::{Layout, line_end_at};
pub use snippet::{CallSnippet, Snippet, comment_lines, string_literal};

use schemast_base::{Span, text_start};

/// Changes to one text. All ranges refer to the text as it was.
#[derive(Debug, Default)]
pub struct Splice {
    changes: Vec<Change>,
}

#[derive(Debug, PartialEq)]
struct Change {
    span: Span,
    text: String,
    kind: Kind,
}

#[derive(Debug, PartialEq)]
enum Kind {
    /// New text, whose `\n` become the line end that is used there.
    Written,
    /// Text from elsewhere in the file.
    Moved,
    /// Whole lines go, and so does a blank line that only set them apart.
    Lines,
}

impl Splice {
    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.changes.push(Change { span, text: text.into(), kind: Kind::Written });
    }

    /// Insertions at one offset come out in the order of calling.
    pub fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.replace(Span::at(at), text);
    }

    pub fn delete(&mut self, span: Span) {
        self.replace(span, "");
    }

    pub fn absorb(&mut self, other: Splice) {
        self.changes.extend(other.changes);
    }

    fn put_moved(&mut self, span: Span, text: String) {
        self.changes.push(Change { span, text, kind: Kind::Moved });
    }

    fn delete_lines(&mut self, span: Span) {
        self.changes.push(Change { span, text: String::new(), kind: Kind::Lines });
    }

    /// Fails with the place where two changes contradict each other.
    pub fn apply(mut self, text: &str) -> Result<String, Span> {
        self.changes.sort_by_key(|change| change.span);
        self.changes.dedup_by(|a, b| a == b && a.span.start < a.span.end);
        let (mut new, mut done, mut seams) = (String::with_capacity(text.len()), 0, Vec::new());
        let mut was_deletion = false;
        for Change { span, text: written, kind } in self.changes {
            if span.start < done && !(was_deletion && written.is_empty()) {
                return Err(span);
            }
            new.push_str(&text[done..span.start.max(done)]);
            match kind {
                Kind::Written => {
                    new.push_str(&written.replace('\n', line_end_at(text, span.start)))
                }
                Kind::Moved => new.push_str(&written),
                Kind::Lines => seams.push(new.len()),
            }
            (done, was_deletion) = (done.max(span.end), written.is_empty());
        }
        new.push_str(&text[done..]);
        let lost_last_line = seams.last() == Some(&new.len());
        let mut closed = usize::MAX;
        for seam in seams.into_iter().rev() {
            closed = close_seam(&mut new, seam.min(closed));
        }
        if lost_last_line && !text.ends_with('\n') {
            new.truncate(new.trim_end_matches(['\r', '\n']).len());
        }
        Ok(new)
    }
}

/// Takes out a blank line at `seam` that no longer sets anything apart. Returns where the seam is
/// afterwards.
fn close_seam(text: &mut String, seam: usize) -> usize {
    let (before, after) = (&text[text_start(text).min(seam)..seam], &text[seam..]);
    let above = before.split_inclusive('\n').next_back().unwrap_or_default();
    let below = after.split_inclusive('\n').next().unwrap_or_default();
    let is_blank = |line: &str| !line.is_empty() && line.trim().is_empty();
    let opens = above.is_empty() || above.trim_end().ends_with(['[', '{', '(']);
    let closes = below.is_empty() || below.trim_start().starts_with([']', '}', ')']);
    let gone = match (is_blank(above), is_blank(below)) {
        (blank, true) if blank || opens => seam..seam + below.len(),
        (true, _) if closes => seam - above.len()..seam,
        _ => seam..seam,
    };
    text.replace_range(gone.clone(), "");
    gone.start
}
