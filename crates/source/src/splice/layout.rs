//! Lines, indentation, and which comments belong to what.

use schemast_base::{Span, text_start};

use super::Splice;

/// A text, and where its comments are.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub text: &'a str,
    pub comments: &'a [Span],
}

/// How the line that holds `at` ends or, if it does not, the line before it.
pub fn line_end_at(text: &str, at: usize) -> &'static str {
    let end = text[at..].find('\n').map(|found| at + found).or_else(|| text.rfind('\n'));
    if end.is_some_and(|end| text[..end].ends_with('\r')) { "\r\n" } else { "\n" }
}

const BLANKS: [char; 2] = [' ', '\t'];

impl<'a> Layout<'a> {
    pub fn line_start(self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(text_start(self.text).min(at), |found| found + 1)
    }

    /// Where the line ends, before its `\r\n` or `\n`.
    pub fn line_end(self, at: usize) -> usize {
        let line = self.text[at..].split('\n').next().unwrap_or_default();
        at + line.trim_end_matches('\r').len()
    }

    pub fn next_line(self, at: usize) -> usize {
        self.text[at..].find('\n').map_or(self.text.len(), |found| at + found + 1)
    }

    pub fn indent(self, at: usize) -> &'a str {
        let start = self.line_start(at);
        &self.text[start..self.skip_blanks(start)]
    }

    pub fn column(self, at: usize) -> usize {
        width(&self.text[self.line_start(at)..at])
    }

    pub fn starts_line(self, at: usize) -> bool {
        let start = self.skip_blanks_back(at);
        start <= text_start(self.text) || self.text[..start].ends_with('\n')
    }

    pub fn is_one_line(self, span: Span) -> bool {
        !span.of(self.text).contains('\n')
    }

    pub(super) fn skip_blanks(self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start_matches(BLANKS).len()
    }

    pub(super) fn skip_blanks_back(self, at: usize) -> usize {
        self.text[..at].trim_end_matches(BLANKS).len()
    }

    /// One level of indentation, as the file first uses it.
    pub fn unit(self) -> &'a str {
        let mut opened = self.text.match_indices('\n').filter(|(at, _)| {
            self.text[..*at].trim_end_matches('\r').ends_with(['{', '['])
                && self.comments_in(Span::new(*at - 1, *at)).is_empty()
        });
        let deeper = opened.find_map(|(at, _)| {
            self.indent(at + 1).strip_prefix(self.indent(at)).filter(|unit| !unit.is_empty())
        });
        deeper.unwrap_or("    ")
    }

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

    fn comment_from(self, start: usize) -> Option<Span> {
        let at = self.comments.binary_search_by_key(&start, |comment| comment.start).ok()?;
        Some(self.without_line_end(self.comments[at]))
    }

    /// The comment that only white space keeps from `at`.
    fn comment_before(self, at: usize) -> Option<Span> {
        let end = self.text[..at].trim_end().len();
        let comment = self.comments_in(Span::new(end.checked_sub(1)?, end)).first()?;
        Some(Span::new(comment.start, end))
    }

    /// Where the next token starts.
    pub fn next_token(self, mut at: usize) -> usize {
        loop {
            at = self.text.len() - self.text[at..].trim_start().len();
            match self.comment_from(at) {
                Some(comment) => at = comment.end,
                None => return at,
            }
        }
    }

    /// Where the token before `at` ends.
    pub fn previous_token(self, mut at: usize) -> usize {
        while let Some(comment) = self.comment_before(at) {
            at = comment.start;
        }
        self.text[..at].trim_end().len()
    }

    /// The end of the comma that follows `at`, if one does.
    pub(super) fn comma_after(self, at: usize) -> Option<usize> {
        let next = self.next_token(at);
        self.text[next..].starts_with(',').then_some(next + 1)
    }

    /// If nothing but comments follows `at` on its line, the end of that line, or of the last
    /// line on which such a comment is continued in the same column.
    pub fn end_with_comments(self, mut at: usize) -> Option<usize> {
        let mut column = None;
        while let Some(comment) = self.comment_from(self.skip_blanks(at)) {
            column = Some(self.column(comment.start));
            at = comment.end;
        }
        let mut end = self.line_end(at);
        if self.skip_blanks(at) < end {
            return None;
        }
        while let Some(comment) = self.comment_from(self.skip_blanks(self.next_line(end)))
            && column == Some(self.column(comment.start))
            && self.skip_blanks(comment.end) >= self.line_end(comment.end)
        {
            end = self.line_end(comment.end);
        }
        Some(end)
    }

    /// Where what starts at `at` starts with its own comments: those before it on its line and
    /// those on the lines directly above. A comment that opens the file is the file's.
    pub fn start_with_comments(self, at: usize) -> usize {
        let previous = self.previous_token(at);
        let floor =
            if previous > text_start(self.text) { self.end_with_comments(previous) } else { None };
        let mut start = at;
        while let Some(comment) = self.comment_before(start)
            && comment.start >= floor.unwrap_or(0)
            && self.text[comment.end..start].matches('\n').count() <= 1
            && !["//!", "/*!"].iter().any(|inner| comment.of(self.text).starts_with(inner))
        {
            start = comment.start;
        }
        if start == text_start(self.text) { at } else { start }
    }

    /// The whole lines of `span` and of the comments after it, if it has them to itself.
    pub fn own_lines(self, span: Span) -> Option<Span> {
        let end = self.end_with_comments(span.end).filter(|_| self.starts_line(span.start))?;
        Some(Span::new(self.line_start(span.start), self.next_line(end)))
    }

    /// Removes `span` with its lines if it has them to itself, else with the blanks beside it.
    pub fn remove(self, splice: &mut Splice, span: Span) {
        match self.own_lines(span) {
            Some(lines) => splice.delete_lines(lines),
            None if self.end_with_comments(span.end).is_some() => {
                splice.delete(Span::new(self.skip_blanks_back(span.start), span.end));
            }
            None => splice.delete(Span::new(span.start, self.skip_blanks(span.end))),
        }
    }

    /// Removes `span` and its own comments.
    pub fn remove_with_comments(self, splice: &mut Splice, span: Span) {
        self.remove(splice, Span::new(self.start_with_comments(span.start), span.end));
    }

    /// Replaces `span`. Comments inside it are kept, before the new text.
    pub fn replace(self, splice: &mut Splice, span: Span, text: &str) {
        let kept = self.comments_in(span).iter().map(|comment| {
            let comment = comment.of(self.text).trim_end().replace("\r\n", "\n");
            match comment.starts_with("//") {
                true => format!("{comment}\n{}", self.indent(span.start)),
                false => format!("{comment} "),
            }
        });
        splice.replace(span, kept.collect::<String>() + text);
    }
}

/// The columns that `text` takes, with a tab as four.
pub(super) fn width(text: &str) -> usize {
    text.chars().map(|c| if c == '\t' { 4 } else { 1 }).sum()
}
