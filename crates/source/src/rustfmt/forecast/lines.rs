//! Where rustfmt breaks the lines of a list of entries. Throughout, `None` says that the code cannot
//! be made to fit.

use std::cell::Cell;

use super::Style;
use super::expr::{Expr, List};
use crate::splice::snippet::{MAX_RUN, MAX_WIDTH, SHORT_ITEM};

const TAB: usize = 4;

/// A last method of this many lines starts on the line of its chain if it can.
const TALL: usize = 5;

/// The place for a piece of code.
#[derive(Clone, Copy)]
struct Room {
    /// Of the line that it starts on.
    indent: usize,
    column: usize,
    /// The column that its first and last lines must not pass.
    end: usize,
    /// Whether the methods of a chain may go on lines of their own.
    breaks_chains: bool,
}

impl Room {
    fn width(self) -> usize {
        self.end.saturating_sub(self.column)
    }

    fn on_new_line(self, indent: usize, end: usize) -> Room {
        Room { indent, column: indent, end, ..self }
    }

    fn holds(self, text: &str) -> bool {
        let last = text.rsplit_once('\n').map_or("", |(_, last)| last);
        first_line(text) <= self.width()
            && last.len() <= self.end
            && text.split('\n').all(|line| line.len() <= MAX_WIDTH)
    }
}

pub(super) struct Typesetter {
    style: Style,
    /// Set on meeting a rare case whose rules are left out here.
    is_in_doubt: Cell<bool>,
}

impl Typesetter {
    pub(super) fn new(style: Style) -> Self {
        Typesetter { style, is_in_doubt: Cell::new(false) }
    }

    pub(super) fn is_certain(&self) -> bool {
        !self.is_in_doubt.get()
    }

    /// The text of a list that is the body of a method.
    pub(super) fn body(&self, list: &List<'_>) -> Option<String> {
        let indent = 2 * TAB;
        self.list(list, Room { indent, column: indent, end: MAX_WIDTH, breaks_chains: true })
    }

    fn expr(&self, expr: &Expr<'_>, room: Room) -> Option<String> {
        match expr {
            Expr::Word(word) => {
                let is_raw = word.starts_with('r') && word.contains('"');
                let may_stick_out = is_raw || self.style == Style::Of2024 && word.starts_with('"');
                (word.len() <= room.width() || may_stick_out).then(|| (*word).to_owned())
            }
            Expr::List(list) => self.list(list, room),
            Expr::Chain(head, methods) => self.chain(head, methods, room),
        }
    }

    fn list(&self, list: &List<'_>, room: Room) -> Option<String> {
        let List { name, brackets: [open, close], items } = list;
        if name.ends_with('>') && name.len() + 2 > room.width() {
            self.is_in_doubt.set(true);
        }
        if name.len() > room.width() && !name.starts_with('.') {
            return None;
        }
        let between = Room { column: room.column + name.len() + 1, end: room.end - 1, ..room };
        let below = room.on_new_line(room.indent + TAB, MAX_WIDTH - 1);
        let inside = match &items[..] {
            [] if between.column <= between.end => String::new(),
            [] => line_break(room.indent),
            [only] if let Some(text) = self.hugged(name, only, between, below) => text,
            _ => {
                let texts = items.iter().map(|item| self.expr(item, below));
                let texts = texts.collect::<Option<Vec<_>>>()?;
                let run = texts.iter().map(|text| text.len() + 2).sum::<usize>() - 2;
                let is_flat = run <= between.width()
                    && (run <= MAX_RUN || items.len() == 1)
                    && !texts.iter().any(|text| text.contains('\n'));
                match is_flat {
                    true => texts.join(", "),
                    false => rows(items, &texts, below) + &line_break(room.indent),
                }
            }
        };
        let mut text = String::with_capacity(name.len() + inside.len() + 2);
        text.push_str(name);
        text.push(*open);
        text.push_str(&inside);
        text.push(*close);
        Some(text)
    }

    /// The only item of a list, if it starts right after the bracket, however many lines it takes.
    fn hugged(&self, name: &str, only: &Expr<'_>, between: Room, below: Room) -> Option<String> {
        let room = match only {
            Expr::Word(_) => return None,
            Expr::List(List { name: "", .. }) => between,
            Expr::List(_) => Room { end: between.end.min(between.column + MAX_RUN), ..between },
            Expr::Chain(..) if name.len() < TAB => between,
            Expr::Chain(..) if name == "vec!" && self.style == Style::Until2021 => between,
            Expr::Chain(..) => Room { breaks_chains: false, ..between },
        };
        let text = self.expr(only, room)?;
        if first_line(&text) > between.width().min(MAX_RUN) {
            return None;
        }
        if height(&text) == 2 && self.expr(only, below).is_some_and(|own| height(&own) == 1) {
            self.is_in_doubt.set(true);
        }
        Some(text)
    }

    fn chain(&self, head: &List<'_>, methods: &[List<'_>], room: Room) -> Option<String> {
        let (last, middle) = methods.split_last()?;
        let mut parts = vec![self.list(head, room)?];
        // Methods line up with the bracket that closes a head of several lines.
        let closing = parts[0].rsplit_once('\n').map(|(_, line)| line.len());
        let indent = room.indent + if closing.is_some() { 0 } else { TAB };
        let (whole_line, last_line) =
            (room.on_new_line(indent, MAX_WIDTH), room.on_new_line(indent, room.end));
        for method in middle {
            parts.push(self.list(method, whole_line)?);
        }
        let used = closing.unwrap_or_else(|| parts.iter().map(String::len).sum());
        let limit = if middle.is_empty() { room.width() } else { room.width().min(MAX_RUN) };
        let left = limit.saturating_sub(used);
        let may_be_flat = left > 0 && !parts.iter().any(|part| part.contains('\n'));
        let (text, is_beside) = match (may_be_flat, closing) {
            (true, _) => self.last_method(last, room, used, left, last_line)?,
            (_, Some(_)) => self.last_method(last, whole_line, used, left, last_line)?,
            _ => (self.list(last, last_line)?, false),
        };
        parts.push(text);
        let text = match is_beside && may_be_flat {
            true => parts.concat(),
            false if room.breaks_chains => parts.join(&line_break(indent)),
            false => return None,
        };
        room.holds(&text).then_some(text)
    }

    /// Chooses between starting `used` columns into `room`, with `left` for the first line, and
    /// starting on `own_line`. Says whether it is the former.
    fn last_method(
        &self,
        method: &List<'_>,
        room: Room,
        used: usize,
        left: usize,
        own_line: Room,
    ) -> Option<(String, bool)> {
        let unhindered = self.list(method, room)?;
        let after = Room { column: room.column + used, ..room };
        let Some(beside) = (used <= room.width()).then(|| self.list(method, after)).flatten()
        else {
            return Some((unhindered, false));
        };
        let fits = first_line(&beside) <= left;
        if fits && !(2..TALL).contains(&height(&beside)) {
            return Some((beside, true));
        }
        Some(match self.list(method, own_line) {
            Some(apart) if !fits || height(&apart) < height(&beside) => (apart, false),
            _ => (beside, fits),
        })
    }
}

/// Each item after a line break and before a comma, but short literals and names fill their lines.
fn rows(items: &[Expr<'_>], texts: &[String], room: Room) -> String {
    let is_short = |item: &Expr<'_>| match item {
        Expr::Word(word) => word.len() <= SHORT_ITEM && (word.contains('"') || !word.contains(':')),
        _ => false,
    };
    let fills = items.iter().all(is_short);
    let new_line = line_break(room.indent);
    let (mut rows, mut column, mut count) = (String::new(), room.end, 0);
    for (at, text) in texts.iter().enumerate() {
        // The comma that ends a single row may stick out.
        let comma = usize::from(count > 1 || at + 1 < texts.len());
        if fills && column + 1 + text.len() + comma <= room.end {
            rows.push(' ');
            column += 1;
        } else {
            rows.push_str(&new_line);
            (column, count) = (room.indent, count + 1);
        }
        rows.push_str(text);
        rows.push(',');
        column += text.len() + 1;
    }
    rows
}

fn line_break(indent: usize) -> String {
    format!("\n{:indent$}", "")
}

fn first_line(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn height(text: &str) -> usize {
    1 + memchr::memchr_iter(b'\n', text.as_bytes()).count()
}
