//! Lines, indentation, and which comments belong to what.

use schemast_base::{Span, text_start};

use super::Splice;

const BLANKS: [char; 2] = [' ', '\t'];

/// A text, and where its comments are.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// The whole file.
    pub text: &'a str,
    /// Every comment, in order.
    pub comments: &'a [Span],
}

/// How the line that holds `offset` ends or, if it does not, the line before it.
pub fn line_end_at(text: &str, offset: usize) -> &'static str {
    let line_break = match text[offset..].find('\n') {
        Some(distance) => Some(offset + distance),
        None => text.rfind('\n'),
    };
    if line_break.is_some_and(|end| text[..end].ends_with('\r')) { "\r\n" } else { "\n" }
}

/// Lines and indentation.
impl<'a> Layout<'a> {
    /// Where the line that holds `offset` starts.
    pub fn line_start(self, offset: usize) -> usize {
        match memchr::memrchr(b'\n', &self.text.as_bytes()[..offset]) {
            Some(line_break) => line_break + 1,
            None => text_start(self.text).min(offset),
        }
    }

    /// Where the line ends, before its `\r\n` or `\n`.
    pub fn line_end(self, offset: usize) -> usize {
        let rest_of_line = self.text[offset..].split('\n').next().unwrap_or_default();
        offset + rest_of_line.trim_end_matches('\r').len()
    }

    /// Where the next line starts, or else where the text ends.
    pub fn next_line(self, offset: usize) -> usize {
        match self.text[offset..].find('\n') {
            Some(distance) => offset + distance + 1,
            None => self.text.len(),
        }
    }

    /// The blanks at the start of the line that holds `offset`.
    pub fn indent(self, offset: usize) -> &'a str {
        let start = self.line_start(offset);
        &self.text[start..self.skip_blanks(start)]
    }

    /// The width of what comes before `offset` on its line.
    pub fn column(self, offset: usize) -> usize {
        width(&self.text[self.line_start(offset)..offset])
    }

    /// The [`column`](Self::column), or any number from `limit` up if it is that far out. A long
    /// line takes no longer than a short one.
    pub(super) fn column_up_to(self, offset: usize, limit: usize) -> usize {
        let before = &self.text[text_start(self.text).min(offset)..offset];
        let on_line = before.chars().rev().take_while(|&character| character != '\n');
        on_line.take(limit).map(character_width).sum()
    }

    /// Whether only blanks come before `offset` on its line.
    pub fn starts_line(self, offset: usize) -> bool {
        let start = self.skip_blanks_back(offset);
        start <= text_start(self.text) || self.text[..start].ends_with('\n')
    }

    /// Whether only blanks follow `offset` on its line.
    fn ends_line(self, offset: usize) -> bool {
        let rest = self.text[self.skip_blanks(offset)..].trim_start_matches('\r');
        rest.is_empty() || rest.starts_with('\n')
    }

    /// Whether `span` holds no line break.
    pub fn is_one_line(self, span: Span) -> bool {
        !span.of(self.text).contains('\n')
    }

    pub(super) fn skip_blanks(self, offset: usize) -> usize {
        self.text.len() - self.text[offset..].trim_start_matches(BLANKS).len()
    }

    pub(super) fn skip_blanks_back(self, offset: usize) -> usize {
        self.text[..offset].trim_end_matches(BLANKS).len()
    }

    /// One level of indentation, as the file first uses it.
    pub fn unit(self) -> &'a str {
        for line_break in memchr::memchr_iter(b'\n', self.text.as_bytes()) {
            let opens_block = self.text[..line_break].trim_end_matches('\r').ends_with(['{', '['])
                && self.comments_in(Span::new(line_break - 1, line_break)).is_empty();
            if opens_block
                && let Some(unit) =
                    self.indent(line_break + 1).strip_prefix(self.indent(line_break))
                && !unit.is_empty()
            {
                return unit;
            }
        }
        "    "
    }
}

/// Comments and tokens.
impl<'a> Layout<'a> {
    /// The comments that overlap `span`.
    pub fn comments_in(self, span: Span) -> &'a [Span] {
        let first = self.comments.partition_point(|comment| comment.end <= span.start);
        let rest = &self.comments[first..];
        &rest[..rest.partition_point(|comment| comment.start < span.end)]
    }

    /// A line comment as the parser gives it takes in the `\r` of its line end.
    pub fn without_line_end(self, comment: Span) -> Span {
        Span::new(comment.start, comment.start + comment.of(self.text).trim_end().len())
    }

    fn comment_starting_at(self, start: usize) -> Option<Span> {
        let index = self.comments.binary_search_by_key(&start, |comment| comment.start).ok()?;
        Some(self.without_line_end(self.comments[index]))
    }

    /// The comment that only white space keeps from `offset`.
    fn comment_before(self, offset: usize) -> Option<Span> {
        let end = self.text[..offset].trim_end().len();
        let last_byte = Span::new(end.checked_sub(1)?, end);
        let comment = self.comments_in(last_byte).first()?;
        Some(Span::new(comment.start, end))
    }

    /// Where the next token starts.
    pub fn next_token(self, mut offset: usize) -> usize {
        loop {
            offset = self.text.len() - self.text[offset..].trim_start().len();
            match self.comment_starting_at(offset) {
                Some(comment) => offset = comment.end,
                None => return offset,
            }
        }
    }

    /// Where the token before `offset` ends.
    pub fn previous_token(self, mut offset: usize) -> usize {
        while let Some(comment) = self.comment_before(offset) {
            offset = comment.start;
        }
        self.text[..offset].trim_end().len()
    }

    /// The end of the comma that follows `offset`, if one does.
    pub(super) fn comma_after(self, offset: usize) -> Option<usize> {
        let next = self.next_token(offset);
        self.text[next..].starts_with(',').then_some(next + 1)
    }

    /// If nothing but comments follows `offset` on its line, the end of that line, or of the last
    /// line on which such a comment is continued in the same column.
    pub fn end_with_comments(self, mut offset: usize) -> Option<usize> {
        let mut last_comment = None;
        while let Some(comment) = self.comment_starting_at(self.skip_blanks(offset)) {
            last_comment = Some(comment);
            offset = comment.end;
        }
        if !self.ends_line(offset) {
            return None;
        }

        let mut end = self.line_end(offset);
        let Some(last_comment) = last_comment else { return Some(end) };
        let column = self.column(last_comment.start);
        while let Some(comment) = self.comment_starting_at(self.skip_blanks(self.next_line(end)))
            && self.column(comment.start) == column
            && self.ends_line(comment.end)
        {
            end = self.line_end(comment.end);
        }
        Some(end)
    }

    /// Where what starts at `offset` starts with its own comments: those before it on its line and
    /// those on the lines directly above. A comment that opens the file is the file's.
    pub fn start_with_comments(self, offset: usize) -> usize {
        // The comments beside the token before belong to that token.
        let previous = self.previous_token(offset);
        let mut earliest = 0;
        if previous > text_start(self.text) {
            earliest = self.end_with_comments(previous).unwrap_or(0);
        }

        let mut start = offset;
        while let Some(comment) = self.comment_before(start) {
            let is_set_apart = self.text[comment.end..start].matches('\n').count() > 1;
            if comment.start < earliest || is_set_apart || is_inner_doc(comment.of(self.text)) {
                break;
            }
            start = comment.start;
        }

        if start == text_start(self.text) { offset } else { start }
    }

    /// The whole lines of `span` and of the comments after it, if it has them to itself.
    pub fn own_lines(self, span: Span) -> Option<Span> {
        if !self.starts_line(span.start) {
            return None;
        }
        let end = self.end_with_comments(span.end)?;
        Some(Span::new(self.line_start(span.start), self.next_line(end)))
    }
}

/// Changes that look after the comments and blanks around them.
impl Layout<'_> {
    /// Removes `span` with its lines if it has them to itself, else with the blanks beside it.
    pub fn remove(self, splice: &mut Splice, span: Span) {
        if let Some(lines) = self.own_lines(span) {
            splice.delete_lines(lines);
        } else if self.end_with_comments(span.end).is_some() {
            splice.delete(Span::new(self.skip_blanks_back(span.start), span.end));
        } else {
            splice.delete(Span::new(span.start, self.skip_blanks(span.end)));
        }
    }

    /// Removes `span` and its own comments.
    pub fn remove_with_comments(self, splice: &mut Splice, span: Span) {
        self.remove(splice, Span::new(self.start_with_comments(span.start), span.end));
    }

    /// Replaces `span`. Comments inside it are kept, before the new text.
    pub fn replace(self, splice: &mut Splice, span: Span, text: &str) {
        let mut replacement = String::new();
        for comment in self.comments_in(span) {
            let comment = comment.of(self.text).trim_end();
            replacement.push_str(&comment.replace("\r\n", "\n"));
            if comment.starts_with("//") {
                replacement.push('\n');
                replacement.push_str(self.indent(span.start));
            } else {
                replacement.push(' ');
            }
        }
        replacement.push_str(text);
        splice.replace(span, replacement);
    }
}

fn is_inner_doc(comment: &str) -> bool {
    comment.starts_with("//!") || comment.starts_with("/*!")
}

/// The columns that `text` takes, with a tab as four.
pub(super) fn width(text: &str) -> usize {
    text.chars().map(character_width).sum()
}

fn character_width(character: char) -> usize {
    if character == '\t' { 4 } else { 1 }
}
