//! Reads a list of entries that has only calls, arrays, tuples, paths and ASCII literals.

/// An entry with an annotation that has a list of pairs is five deep. Each level more costs a few times
/// as much to lay out.
const MAX_DEPTH: usize = 6;

/// A `vec![..]`, and its text.
pub(super) struct Entries<'t> {
    pub(super) text: &'t str,
    pub(super) list: List<'t>,
}

pub(super) enum Expr<'t> {
    /// A literal or a path.
    Word(&'t str),
    List(List<'t>),
    /// A call, and at least one method.
    Chain(List<'t>, Vec<List<'t>>),
}

/// Items in brackets.
pub(super) struct List<'t> {
    /// What is called; a method has its dot. It is empty for an array or a tuple.
    pub(super) name: &'t str,
    pub(super) brackets: [char; 2],
    pub(super) items: Vec<Expr<'t>>,
}

impl<'t> Entries<'t> {
    pub(super) fn starting(text: &'t str) -> Option<Self> {
        let mut reader = Reader { rest: text.strip_prefix("vec![")? };
        let list = reader.items("vec!", ['[', ']'], 1)?;
        Some(Entries { text: &text[..text.len() - reader.rest.len()], list })
    }
}

struct Reader<'t> {
    rest: &'t str,
}

impl<'t> Reader<'t> {
    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Passes spaces and one line break. rustfmt keeps an empty line in some places.
    fn skip_space(&mut self) {
        self.eat('\n');
        self.rest = self.rest.trim_start_matches(' ');
    }

    /// Reads on from after the opening bracket.
    fn items(&mut self, name: &'t str, brackets: [char; 2], depth: usize) -> Option<List<'t>> {
        let mut items = Vec::new();
        loop {
            self.skip_space();
            if self.eat(brackets[1]) {
                return Some(List { name, brackets, items });
            }
            items.push(self.expr(depth)?);
            if !self.eat(',') && !self.rest.starts_with(brackets[1]) {
                return None;
            }
        }
    }

    fn arguments(&mut self, name: &'t str, depth: usize) -> Option<List<'t>> {
        (depth < MAX_DEPTH && self.eat('(')).then(|| self.items(name, ['(', ')'], depth + 1))?
    }

    fn expr(&mut self, depth: usize) -> Option<Expr<'t>> {
        if let Some(length) = literal_length(self.rest) {
            return Some(Expr::Word(self.take(length)));
        }
        if depth < MAX_DEPTH && self.eat('[') {
            return self.items("", ['[', ']'], depth + 1).map(Expr::List);
        }
        if self.rest.starts_with('(') {
            return self.arguments("", depth).filter(|tuple| tuple.items.len() > 1).map(Expr::List);
        }
        let path = self.take(path_length(self.rest)?);
        if !self.rest.starts_with('(') {
            return (!path.contains('<')).then_some(Expr::Word(path));
        }
        // rustfmt has other rules for names that are no longer than a tab.
        let head = self.arguments(path, depth).filter(|_| path.len() > 4)?;
        let mut methods = Vec::new();
        loop {
            let before = self.rest;
            self.skip_space();
            let Some(name) = self.rest.strip_prefix('.') else {
                self.rest = before;
                break;
            };
            let name = self.take(1 + path_length(name)?);
            methods.push(self.arguments(name, depth)?);
        }
        Some(if methods.is_empty() { Expr::List(head) } else { Expr::Chain(head, methods) })
    }
}

/// Of words with `::` between them, where the last may be one type in angle brackets.
fn path_length(text: &str) -> Option<usize> {
    let plain = |text: &str| {
        let is_other = |byte: u8| !byte.is_ascii_alphanumeric() && !b"_:".contains(&byte);
        let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic());
        text.bytes().position(is_other).filter(|_| is_word)
    };
    let length = plain(text)?;
    let Some(argument) = text[length..].strip_prefix('<') else { return Some(length) };
    let inner = plain(argument)?;
    argument[inner..].starts_with('>').then_some(length + inner + 2)
}

fn literal_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let length = match bytes {
        [b'r', b'"', ..] => 3 + text[2..].find('"')?,
        [b'r', b'#', b'"', ..] => 5 + text[3..].find("\"#")?,
        [b'"', ..] => {
            let mut at = 1;
            loop {
                at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)?;
                if bytes[at] == b'"' {
                    break at + 1;
                }
                at += 2;
            }
        }
        [b'-', b'0'..=b'9', ..] | [b'0'..=b'9', ..] => {
            let is_fraction = |at: usize| bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
            (1..bytes.len()).find(|&at| match bytes[at] {
                b'.' => !is_fraction(at),
                byte => !byte.is_ascii_alphanumeric() && byte != b'_',
            })?
        }
        _ => return None,
    };
    // rustfmt measures other characters in bytes here and in columns there.
    bytes[..length].iter().all(|byte| (b' '..=b'~').contains(byte)).then_some(length)
}
