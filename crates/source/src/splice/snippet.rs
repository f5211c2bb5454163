//! New code, laid out as rustfmt's defaults would have it. Where rustfmt is installed and the
//! file is in its style, it has the last word.

use super::layout::width;

/// The widest line.
pub(super) const MAX_WIDTH: usize = 100;
/// The widest chain, array or list of arguments that stays on one line.
pub(super) const MAX_RUN: usize = 60;
/// Items up to this width fill their lines.
const SHORT_ITEM: usize = 10;

/// An expression that is yet to be broken into lines.
#[derive(Debug, Clone)]
pub enum Snippet {
    /// Written as it is.
    Atom(String),
    /// Lines that follow the indentation, each level inside them being four spaces.
    Lines(String),
    /// Items between square brackets.
    Array(Vec<Snippet>),
    /// A call and the methods called on it. A tuple is a call of nothing.
    Chain(Vec<CallSnippet>),
}

/// One call of a function or a method.
#[derive(Debug, Clone)]
pub struct CallSnippet {
    /// All that comes before the opening parenthesis.
    pub callee: String,
    /// What comes between the parentheses.
    pub args: Vec<Snippet>,
}

impl Snippet {
    /// The text on one line, if it is short enough for that wherever it stands.
    pub(super) fn flat(&self) -> Option<String> {
        match self {
            Snippet::Atom(text) | Snippet::Lines(text) => {
                if text.contains('\n') {
                    None
                } else {
                    Some(text.clone())
                }
            }
            Snippet::Array(items) => Some(format!("[{}]", flat_run(items)?)),
            Snippet::Chain(calls) => {
                let text = calls.iter().map(CallSnippet::flat).collect::<Option<String>>()?;
                // A head with one method does not count as a chain.
                if calls.len() <= 2 || width(&text) <= MAX_RUN { Some(text) } else { None }
            }
        }
    }

    /// The text for a line that is indented by `indent`, starting in `column`.
    pub fn lay_out(&self, indent: &str, unit: &str, column: usize) -> String {
        if let Some(text) = self.flat()
            && column + width(&text) < MAX_WIDTH
        {
            return text;
        }

        let inner = format!("{indent}{unit}");
        match self {
            Snippet::Atom(text) => text.clone(),
            Snippet::Lines(text) => reindented(text, indent, unit),
            Snippet::Array(items) => format!("[{}\n{indent}]", rows(items, &inner, unit)),
            Snippet::Chain(calls) => {
                let Some((head, methods)) = calls.split_first() else { return String::new() };
                let mut text = head.lay_out(indent, unit, column);
                // After a head of several lines, the methods line up with its closing parenthesis.
                let method_indent = if text.contains('\n') { indent } else { &inner };
                for method in methods {
                    text.push_str(&method.on_new_line(method_indent, unit));
                }
                text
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

    /// The text for a line that is indented by `indent`, starting in `column`.
    pub fn lay_out(&self, indent: &str, unit: &str, column: usize) -> String {
        if let Some(text) = self.flat()
            && (self.args.is_empty() || column + width(&text) < MAX_WIDTH)
        {
            return text;
        }

        // A lone argument that has brackets of its own breaks inside those.
        let callee = &self.callee;
        if let [only @ (Snippet::Array(_) | Snippet::Lines(_))] = &self.args[..] {
            return format!("{callee}({})", only.lay_out(indent, unit, column + width(callee) + 2));
        }

        let inner = format!("{indent}{unit}");
        let mut lines = String::new();
        for arg in &self.args {
            lines += &format!("\n{inner}{},", arg.line(&inner, unit));
        }
        format!("{callee}({lines}\n{indent})")
    }

    /// A line break, and the call on the line after it.
    pub(super) fn on_new_line(&self, indent: &str, unit: &str) -> String {
        format!("\n{indent}{}", self.lay_out(indent, unit, width(indent)))
    }
}

/// The items with commas between them, if they go on one line.
pub(super) fn flat_run(items: &[Snippet]) -> Option<String> {
    let text = items.iter().map(Snippet::flat).collect::<Option<Vec<_>>>()?.join(", ");
    if items.len() == 1 || width(&text) <= MAX_RUN { Some(text) } else { None }
}

/// Each item after a line break and before a comma. Items that are all short share their lines.
pub(super) fn rows(items: &[Snippet], indent: &str, unit: &str) -> String {
    let share_lines =
        items.iter().all(|item| matches!(item, Snippet::Atom(text) if width(text) <= SHORT_ITEM));

    let mut text = String::new();
    // As if a line were full, so that the first item starts a new one.
    let mut column = MAX_WIDTH;
    for item in items {
        let item = item.line(indent, unit);
        if share_lines && column + width(&item) + 2 < MAX_WIDTH {
            column += width(&item) + 2;
            text += &format!(" {item},");
        } else {
            column = width(indent) + width(&item) + 1;
            text += &format!("\n{indent}{item},");
        }
    }
    text
}

/// Indents all lines but the first by `indent`, and makes each four leading spaces one `unit`.
fn reindented(text: &str, indent: &str, unit: &str) -> String {
    let mut lines = Vec::new();
    for line in text.split('\n') {
        let code = line.trim_start_matches(' ');
        let levels = (line.len() - code.len()) / 4;
        lines.push(unit.repeat(levels) + code);
    }
    lines.join(&format!("\n{indent}"))
}
