//! New code, laid out as rustfmt's defaults would have it. Where rustfmt is installed and the
//! file is in its style, it has the last word.

use super::layout::width;

pub(super) const MAX_WIDTH: usize = 100;
/// The widest chain, array or list of arguments that stays on one line.
pub(super) const MAX_RUN: usize = 60;
/// Items up to this width fill their lines.
pub(super) const SHORT_ITEM: usize = 10;

#[derive(Debug, Clone)]
pub enum Snippet {
    /// Written as it is.
    Atom(String),
    /// Lines that follow the indentation, each level inside them being four spaces.
    Lines(String),
    Array(Vec<Snippet>),
    /// A call and the methods called on it. A tuple is a call of nothing.
    Chain(Vec<CallSnippet>),
}

#[derive(Debug, Clone)]
pub struct CallSnippet {
    /// All that comes before the opening parenthesis.
    pub callee: String,
    pub args: Vec<Snippet>,
}

impl Snippet {
    /// The text on one line, if it is short enough for that wherever it stands.
    pub(super) fn flat(&self) -> Option<String> {
        match self {
            Snippet::Atom(text) | Snippet::Lines(text) => {
                Some(text.clone()).filter(|text| !text.contains('\n'))
            }
            Snippet::Array(items) => Some(format!("[{}]", flat_run(items)?)),
            Snippet::Chain(calls) => {
                let text = calls.iter().map(CallSnippet::flat).collect::<Option<String>>()?;
                (calls.len() <= 2 || width(&text) <= MAX_RUN).then_some(text)
            }
        }
    }

    /// The text for a line that is indented by `indent`, starting in `column`.
    pub fn lay_out(&self, indent: &str, unit: &str, column: usize) -> String {
        if let Some(text) = self.flat().filter(|text| column + width(text) < MAX_WIDTH) {
            return text;
        }
        let inner = format!("{indent}{unit}");
        match self {
            Snippet::Atom(text) => text.clone(),
            Snippet::Lines(text) => {
                let lines = text.split('\n').map(|line| {
                    let code = line.trim_start_matches(' ');
                    unit.repeat((line.len() - code.len()) / 4) + code
                });
                lines.collect::<Vec<_>>().join(&format!("\n{indent}"))
            }
            Snippet::Array(items) => format!("[{}\n{indent}]", rows(items, &inner, unit)),
            Snippet::Chain(calls) => {
                let Some((head, methods)) = calls.split_first() else { return String::new() };
                let head = head.lay_out(indent, unit, column);
                let indent = if head.contains('\n') { indent } else { &inner };
                let line = |call: &CallSnippet| {
                    format!("\n{indent}{}", call.lay_out(indent, unit, width(indent)))
                };
                head + &methods.iter().map(line).collect::<String>()
            }
        }
    }

    /// The text for a line of its own.
    pub fn line(&self, indent: &str, unit: &str) -> String {
        self.lay_out(indent, unit, width(indent))
    }
}

impl CallSnippet {
    pub(super) fn flat(&self) -> Option<String> {
        Some([&self.callee, "(", &flat_run(&self.args)?, ")"].concat())
    }

    pub fn lay_out(&self, indent: &str, unit: &str, column: usize) -> String {
        let callee = &self.callee;
        match (self.flat(), &self.args[..]) {
            (Some(text), args) if args.is_empty() || column + width(&text) < MAX_WIDTH => text,
            (_, [only @ (Snippet::Array(_) | Snippet::Lines(_))]) => {
                format!("{callee}({})", only.lay_out(indent, unit, column + width(callee) + 2))
            }
            (_, args) => {
                let inner = format!("{indent}{unit}");
                let row = |arg: &Snippet| format!("\n{inner}{},", arg.line(&inner, unit));
                format!("{callee}({}\n{indent})", args.iter().map(row).collect::<String>())
            }
        }
    }
}

/// The items with commas between them, if they go on one line.
pub(super) fn flat_run(items: &[Snippet]) -> Option<String> {
    let text = items.iter().map(Snippet::flat).collect::<Option<Vec<_>>>()?.join(", ");
    (items.len() == 1 || width(&text) <= MAX_RUN).then_some(text)
}

/// Each item after a line break and before a comma.
pub(super) fn rows(items: &[Snippet], indent: &str, unit: &str) -> String {
    let is_short =
        |item: &Snippet| matches!(item, Snippet::Atom(text) if width(text) <= SHORT_ITEM);
    let fills = items.iter().all(is_short);
    let (mut text, mut column) = (String::new(), MAX_WIDTH);
    for item in items {
        let item = item.line(indent, unit);
        if fills && column + width(&item) + 2 < MAX_WIDTH {
            column += width(&item) + 2;
            text += &format!(" {item},");
        } else {
            column = width(indent) + width(&item) + 1;
            text += &format!("\n{indent}{item},");
        }
    }
    text
}

/// Whether a reader would not see `c`, or rustc would refuse it in a literal or a comment.
fn is_hidden_char(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// A literal for `text`, raw where that saves escapes.
pub fn string_literal(text: &str) -> String {
    if text.contains(['\\', '"']) && !text.contains(is_hidden_char) && !text.contains("\"#") {
        let hash = if text.contains('"') { "#" } else { "" };
        return format!("r{hash}\"{text}\"{hash}");
    }
    let mut literal = String::with_capacity(text.len() + 2);
    literal.push('"');
    for c in text.chars() {
        match matches!(c, '\\' | '"') || is_hidden_char(c) {
            true => literal.extend(c.escape_default()),
            false => literal.push(c),
        }
    }
    literal + "\""
}

/// Each line of `text` after `mark`. Fails with a character that a comment must not hold.
pub fn comment_lines(mark: &str, text: &str) -> Result<String, char> {
    let lines = text.trim_end().lines().map(str::trim_end);
    match lines.clone().flat_map(str::chars).find(|&c| c != '\t' && is_hidden_char(c)) {
        Some(hidden) => Err(hidden),
        None => Ok(lines
            .map(|line| format!("{mark} {line}").trim_end().to_owned())
            .collect::<Vec<_>>()
            .join("\n")),
    }
}
