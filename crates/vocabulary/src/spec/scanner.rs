//! Splitting a spec at its colons and commas, outside of quotes.

pub(super) struct Scanner<'a> {
    pub(super) rest: &'a str,
}

/// One value of a spec.
pub(super) struct Word {
    pub(super) text: String,
    pub(super) is_quoted: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Whether the spec or one of its segments ends here.
    pub(super) fn is_at_segment_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(':')
    }

    /// The text up to one of `stops` or the next segment. `::` is part of a path, and ends nothing.
    pub(super) fn bare(&mut self, stops: &[char]) -> &'a str {
        let mut chars = self.rest.char_indices().peekable();
        let mut end = self.rest.len();
        while let Some((at, c)) = chars.next() {
            if stops.contains(&c) || c == ':' && chars.next_if(|(_, next)| *next == ':').is_none() {
                end = at;
                break;
            }
        }
        self.take(end)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken.trim()
    }

    /// A bare value, or one in quotes, where a quote is written twice.
    pub(super) fn word(&mut self, stops: &[char]) -> Result<Word, String> {
        self.rest = self.rest.trim_start();
        let Some(quote) = ['"', '\''].into_iter().find(|&quote| self.eat(quote)) else {
            return Ok(Word { text: self.bare(stops).to_owned(), is_quoted: false });
        };
        let mut text = String::new();
        loop {
            let (piece, rest) =
                self.rest.split_once(quote).ok_or_else(|| format!("a {quote} is never closed"))?;
            (text, self.rest) = (text + piece, rest);
            if !self.eat(quote) {
                break;
            }
            text.push(quote);
        }
        match self.bare(stops) {
            "" => Ok(Word { text, is_quoted: true }),
            stray => Err(format!(
                "`{stray}` follows a closing {quote}; write {quote}{quote} for a quote inside quotes"
            )),
        }
    }

    /// Values with commas between them, up to the next segment.
    pub(super) fn words(&mut self) -> Result<Vec<Word>, String> {
        let mut words = Vec::new();
        while !self.is_at_segment_end() {
            words.push(self.word(&[','])?);
            self.eat(',');
        }
        Ok(words)
    }

    /// Rust code: in quotes, or else up to a colon that no bracket, string or closure head holds.
    pub(super) fn code(&mut self) -> Result<String, String> {
        if self.rest.starts_with(['"', '\'']) {
            return Ok(self.word(&[])?.text);
        }
        let head =
            self.rest.strip_prefix('|').and_then(|rest| rest.find('|')).map_or(0, |end| end + 2);
        let mut chars = self.rest.char_indices().skip_while(|(at, _)| *at < head).peekable();
        let (mut depth, mut in_string, mut end) = (0_usize, false, self.rest.len());
        while let Some((at, c)) = chars.next() {
            match c {
                '"' => in_string = !in_string,
                '\\' if in_string => drop(chars.next()),
                _ if in_string => {}
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                ':' if depth == 0 && chars.next_if(|(_, next)| *next == ':').is_none() => {
                    end = at;
                    break;
                }
                _ => {}
            }
        }
        Ok(self.take(end).to_owned())
    }
}
