//! Changing Rust source by byte ranges, in the style of the text around each change. It knows
//! nothing of the vocabulary.
//!
//! A function that takes many places looks at the list or the file around them once, not once for
//! each place.

pub mod calls;
mod imports;
pub mod items;
mod layout;
pub mod list;
mod literals;
mod seams;
mod siblings;
mod snippet;

pub use layout::{Layout, line_end_at};
pub use literals::{comment_lines, string_literal};
pub use snippet::{CallSnippet, Snippet};

use schemast_base::Span;

/// Changes to one text. All ranges refer to the text as it was.
#[derive(Debug, Default)]
pub struct Splice {
    changes: Vec<Change>,
}

#[derive(Debug, PartialEq)]
struct Change {
    span: Span,
    text: String,
    kind: ChangeKind,
}

#[derive(Debug, PartialEq)]
enum ChangeKind {
    /// New text, whose `\n` become the line end that is used there.
    Written,
    /// Text from elsewhere in the file.
    Moved,
    /// Whole lines go, and so does a blank line that only set them apart.
    DeletedLines,
}

impl Splice {
    /// Puts `text` in place of `span`. Its `\n` become the line end that is used there.
    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.changes.push(Change { span, text: text.into(), kind: ChangeKind::Written });
    }

    /// Insertions at one offset come out in the order of calling.
    pub fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(Span::at(offset), text);
    }

    /// Takes out `span`. Deletions may overlap each other.
    pub fn delete(&mut self, span: Span) {
        self.replace(span, "");
    }

    /// Adds the changes of `other`, which are to the same text.
    pub fn absorb(&mut self, other: Splice) {
        self.changes.extend(other.changes);
    }

    fn put_moved(&mut self, span: Span, text: String) {
        self.changes.push(Change { span, text, kind: ChangeKind::Moved });
    }

    fn delete_lines(&mut self, span: Span) {
        self.changes.push(Change { span, text: String::new(), kind: ChangeKind::DeletedLines });
    }

    /// The changed text. Fails with the place where two changes contradict each other.
    pub fn apply(mut self, text: &str) -> Result<String, Span> {
        self.changes.sort_by_key(|change| change.span);
        // The same replacement twice is one, but the same insertion twice is two.
        self.changes.dedup_by(|next, first| next == first && next.span.start < next.span.end);

        let mut changed = String::with_capacity(text.len());
        let mut seams = Vec::new();
        let mut line_ends = LineEnds::new(text);
        let mut consumed = 0;
        let mut follows_deletion = false;
        for change in self.changes {
            let is_deletion = change.text.is_empty();
            if change.span.start >= consumed {
                changed.push_str(&text[consumed..change.span.start]);
            } else if !(follows_deletion && is_deletion) {
                return Err(change.span);
            }

            match change.kind {
                ChangeKind::Written if change.text.contains('\n') => {
                    changed.push_str(&change.text.replace('\n', line_ends.at(change.span.start)));
                }
                ChangeKind::Written | ChangeKind::Moved => changed.push_str(&change.text),
                ChangeKind::DeletedLines => seams.push(changed.len()),
            }
            consumed = consumed.max(change.span.end);
            follows_deletion = is_deletion;
        }
        changed.push_str(&text[consumed..]);

        let lost_last_line = seams.last() == Some(&changed.len());
        let mut changed = seams::close(changed, &seams);
        if lost_last_line && !text.ends_with('\n') {
            changed.truncate(changed.trim_end_matches(['\r', '\n']).len());
        }
        Ok(changed)
    }
}

/// Does what [`line_end_at`] does for offsets that never go down, and reads each line once.
struct LineEnds<'a> {
    text: &'a str,
    /// `line_end` holds for the offsets before this one.
    known_until: usize,
    line_end: &'static str,
}

impl<'a> LineEnds<'a> {
    fn new(text: &'a str) -> Self {
        LineEnds { text, known_until: 0, line_end: "\n" }
    }

    fn at(&mut self, offset: usize) -> &'static str {
        if offset >= self.known_until {
            self.line_end = line_end_at(self.text, offset);
            self.known_until = match self.text[offset..].find('\n') {
                Some(distance) => offset + distance + 1,
                None => usize::MAX,
            };
        }
        self.line_end
    }
}

#[cfg(test)]
mod tests;
