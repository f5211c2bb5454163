//! Adding, removing and ordering the items between two brackets.

use schemast_base::Span;

use super::layout::width;
use super::snippet::{MAX_RUN, MAX_WIDTH, flat_run, rows};
use super::{Layout, Snippet, Splice};
use crate::syntax;

/// Items with commas between them.
pub struct List<'a> {
    pub layout: Layout<'a>,
    /// From the opening bracket to the closing one.
    pub brackets: Span,
    pub items: Vec<Span>,
}

/// `vec![..]` for a line that is indented by `indent`.
pub fn new_vec(items: &[Snippet], indent: &str, unit: &str) -> String {
    match flat_run(items).filter(|run| width(run) <= MAX_RUN) {
        Some(run) => format!("vec![{run}]"),
        None => format!("vec![{}\n{indent}]", rows(items, &format!("{indent}{unit}"), unit)),
    }
}

impl<'a> List<'a> {
    pub fn of(layout: Layout<'a>, list: &syntax::List) -> List<'a> {
        let items = list.items.iter().map(|item| item.span).collect();
        List { layout, brackets: list.brackets, items }
    }

    fn inside(&self) -> Span {
        Span::new(self.brackets.start + 1, self.brackets.end - 1)
    }

    /// An item with its own comments before it and its comma after it.
    fn whole(&self, item: Span) -> Span {
        let end = self.layout.comma_after(item.end).unwrap_or(item.end);
        Span::new(self.layout.start_with_comments(item.start), end)
    }

    /// The new items go straight after the last one, so that a comment at the end of the list
    /// does not become theirs.
    pub fn append(&self, splice: &mut Splice, new: &[Snippet]) {
        let (layout, unit) = (self.layout, self.layout.unit());
        let Some(&last) = self.items.last() else { return self.fill(splice, new) };
        let whole = self.whole(last);
        let has_comma = whole.end > last.end;
        let leader =
            self.items.iter().rev().find(|item| layout.starts_line(self.whole(**item).start));
        let line_end = layout.end_with_comments(whole.end);
        if leader.is_none() && line_end.is_none() {
            return self.append_inline(splice, last, new);
        }
        let indent = match leader {
            Some(item) => layout.indent(item.start).to_owned(),
            None => format!("{}{unit}", layout.indent(self.brackets.start)),
        };
        let mut lines = rows(new, &indent, unit);
        if !has_comma {
            splice.insert(last.end, ",");
            lines.pop();
        }
        splice.insert(line_end.unwrap_or(whole.end), lines);
    }

    fn append_inline(&self, splice: &mut Splice, last: Span, new: &[Snippet]) {
        let (layout, unit) = (self.layout, self.layout.unit());
        let end = Span::new(last.end, self.inside().end);
        let after = layout.comments_in(end).last().map_or(last.end, |comment| comment.end);
        let after = if layout.comma_after(last.end).is_some_and(|comma| comma <= after) {
            last.end
        } else {
            after
        };
        let fits = |run: &String| layout.column(self.brackets.end) + width(run) + 2 <= MAX_WIDTH;
        if let Some(run) = flat_run(new).filter(fits) {
            return splice.insert(after, format!(", {run}"));
        }
        let outer = layout.indent(self.brackets.start);
        let inner = format!("{outer}{unit}");
        for item in &self.items {
            let start = self.whole(*item).start;
            splice.replace(Span::new(layout.skip_blanks_back(start), start), format!("\n{inner}"));
        }
        let comma = if layout.comma_after(last.end).is_some() { "" } else { "," };
        let close = Span::new(layout.skip_blanks_back(end.end), end.end);
        splice.replace(close, format!("{comma}{}\n{outer}", rows(new, &inner, unit)));
    }

    fn fill(&self, splice: &mut Splice, new: &[Snippet]) {
        let (layout, unit, inside) = (self.layout, self.layout.unit(), self.inside());
        let outer = layout.indent(self.brackets.start);
        let lines = rows(new, &format!("{outer}{unit}"), unit);
        let fits = |run: &String| {
            width(run) <= MAX_RUN && layout.column(inside.start) + width(run) < MAX_WIDTH
        };
        // There is a token in `[x; 0]`.
        let is_bare =
            layout.comments_in(inside).is_empty() || layout.next_token(inside.start) < inside.end;
        match (flat_run(new).filter(fits), layout.end_with_comments(inside.start)) {
            (Some(run), _) if is_bare => layout.replace(splice, inside, &run),
            (None, _) if is_bare => layout.replace(splice, inside, &format!("{lines}\n{outer}")),
            (_, Some(line_end)) => splice.insert(line_end, lines),
            (_, None) => splice.insert(inside.end, format!("{lines}\n{outer}")),
        }
    }

    /// Removes the items at `positions`, each with its own comments.
    pub fn remove(&self, splice: &mut Splice, positions: &[usize]) {
        let layout = self.layout;
        let last_kept = (0..self.items.len()).rfind(|at| !positions.contains(at));
        let reach = |at: usize| {
            let whole = self.whole(self.items[at]);
            layout.own_lines(whole).unwrap_or(whole)
        };
        let is_taken = |comment: &Span| positions.iter().any(|&at| reach(at).contains(*comment));
        if last_kept.is_none() && layout.comments_in(self.inside()).iter().all(is_taken) {
            return splice.delete(self.inside());
        }
        for &at in positions {
            let (item, whole) = (self.items[at], self.whole(self.items[at]));
            let since_kept = last_kept.filter(|&kept| kept < at).map(|kept| self.items[kept].end);
            let tail = since_kept.map(|start| Span::new(start, item.end));
            match tail.filter(|tail| layout.comments_in(*tail).iter().all(is_taken)) {
                // The comma before it goes, so that the list ends as it did.
                Some(tail)
                    if (at..self.items.len())
                        .all(|at| layout.own_lines(self.whole(self.items[at])).is_none()) =>
                {
                    splice.delete(tail);
                }
                _ => layout.remove(splice, whole),
            }
        }
    }

    /// Puts the item that is at `order[n]` in place `n`, with its comments. Returns `false`, having
    /// done nothing, if it is not clear whose the comments are.
    pub fn reorder(&self, splice: &mut Splice, order: &[usize]) -> bool {
        let (layout, text) = (self.layout, self.layout.text);
        let lines = |item: &Span| layout.own_lines(self.whole(*item));
        let blocks: Option<Vec<Span>> = self.items.iter().map(lines).collect();
        let inner: usize = self.items.iter().map(|item| layout.comments_in(*item).len()).sum();
        if blocks.is_none() && layout.comments_in(self.inside()).len() > inner {
            return false;
        }
        let places = blocks.as_ref().unwrap_or(&self.items);
        for (place, &from) in order.iter().enumerate().filter(|(place, from)| place != *from) {
            let (mut moved, end) = (places[from].of(text).to_owned(), self.items[from].end);
            if blocks.is_some() && layout.comma_after(end).is_none() {
                moved.insert(end - places[from].start, ',');
            }
            splice.put_moved(places[place], moved);
        }
        true
    }
}
