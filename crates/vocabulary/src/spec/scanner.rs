//! Splitting a spec at its colons and commas, outside of quotes. A *segment* is what stands between
//! two colons.

use std::iter::Peekable;

use super::{Result, bad_spec};

const QUOTES: [char; 2] = ['"', '\''];

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    /// What is yet to be read.
    pub(super) rest: &'a str,
}

/// One value of a spec.
#[derive(Clone)]
pub(super) struct Word {
    pub(super) text: String,
    pub(super) is_quoted: bool,
}

impl Word {
    /// Whether nothing at all was written. `''` is the empty text.
    pub(super) fn is_missing(&self) -> bool {
        self.text.is_empty() && !self.is_quoted
    }
}

impl<'a> Scanner<'a> {
    /// Skips `mark` if it comes next.
    pub(super) fn eat(&mut self, mark: char) -> bool {
        let Some(rest) = self.rest.strip_prefix(mark) else { return false };
        self.rest = rest;
        true
    }

    /// Skips the rest of the segment if that is `text`.
    pub(super) fn eat_segment(&mut self, text: &str) -> bool {
        let mut ahead = *self;
        if ahead.bare(&[]) != text {
            return false;
        }
        *self = ahead;
        true
    }

    /// The next segment, if a colon comes next.
    pub(super) fn peek_segment(mut self) -> Option<&'a str> {
        if self.eat(':') { Some(self.bare(&[])) } else { None }
    }

    /// Whether the spec or one of its segments ends here.
    pub(super) fn is_at_segment_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(':')
    }

    /// The text up to one of `stops` or the next segment.
    pub(super) fn bare(&mut self, stops: &[char]) -> &'a str {
        let mut characters = self.rest.char_indices().peekable();
        while let Some((offset, character)) = characters.next() {
            if stops.contains(&character)
                || (character == ':' && !eat_second_colon(&mut characters))
            {
                return self.take(offset);
            }
        }
        self.take(self.rest.len())
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken.trim()
    }

    /// A bare value, or one in quotes.
    pub(super) fn word(&mut self, stops: &[char]) -> Result<Word> {
        self.rest = self.rest.trim_start();
        let Some(quote) = QUOTES.into_iter().find(|&quote| self.eat(quote)) else {
            return Ok(Word { text: self.bare(stops).to_owned(), is_quoted: false });
        };

        let text = self.up_to_closing(quote)?;
        let stray = self.bare(stops);
        if !stray.is_empty() {
            return Err(bad_spec(format!(
                "`{stray}` follows a closing {quote}; write {quote}{quote} for a quote inside quotes"
            )));
        }
        Ok(Word { text, is_quoted: true })
    }

    /// The text up to the closing `quote`. A quote that is written twice stands for itself.
    fn up_to_closing(&mut self, quote: char) -> Result<String> {
        let mut text = String::new();
        loop {
            let Some((piece, rest)) = self.rest.split_once(quote) else {
                return Err(bad_spec(format!("a {quote} is never closed")));
            };
            text.push_str(piece);
            self.rest = rest;

            if !self.eat(quote) {
                return Ok(text);
            }
            text.push(quote);
        }
    }

    /// Values with commas between them, up to the next segment.
    pub(super) fn words(&mut self) -> Result<Vec<Word>> {
        let mut words = Vec::new();
        while !self.is_at_segment_end() {
            words.push(self.word(&[','])?);
            self.eat(',');
        }
        Ok(words)
    }

    /// Rust code: in quotes, or else up to a colon that no bracket, string or closure head holds.
    pub(super) fn code(&mut self) -> Result<String> {
        if self.rest.starts_with(QUOTES) {
            return Ok(self.word(&[])?.text);
        }

        // The colons of `|text: &str|` end nothing.
        let mut body = self.rest;
        if let Some((_, after_head)) =
            self.rest.strip_prefix('|').and_then(|rest| rest.split_once('|'))
        {
            body = after_head;
        }
        let head_length = self.rest.len() - body.len();
        Ok(self.take(head_length + code_length(body)).to_owned())
    }
}

/// The length up to the first colon that stands alone, outside of brackets and strings.
fn code_length(code: &str) -> usize {
    let mut characters = code.char_indices().peekable();
    let mut depth = 0_usize;
    let mut is_in_string = false;
    while let Some((offset, character)) = characters.next() {
        match character {
            '"' => is_in_string = !is_in_string,
            '\\' if is_in_string => {
                characters.next();
            }
            _ if is_in_string => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ':' if depth == 0 && !eat_second_colon(&mut characters) => return offset,
            _ => {}
        }
    }
    code.len()
}

/// `::` is part of a path, and ends no segment.
fn eat_second_colon(characters: &mut Peekable<std::str::CharIndices<'_>>) -> bool {
    characters.next_if(|(_, next)| *next == ':').is_some()
}
