//! Adding, removing and ordering the items between two brackets.

use rustc_hash::FxHashSet;
use schemast_base::Span;

use super::layout::width;
use super::snippet::{MAX_RUN, MAX_WIDTH, flat_run, rows};
use super::{Layout, Snippet, Splice};
use crate::syntax;

/// Items with commas between them.
pub struct List<'a> {
    /// The file that holds the list.
    pub layout: Layout<'a>,
    /// From the opening bracket to the closing one.
    pub brackets: Span,
    /// Each item, without its comments and its comma.
    pub items: Vec<Span>,
}

/// `vec![..]` for a line that is indented by `indent`.
pub fn new_vec(items: &[Snippet], indent: &str, unit: &str) -> String {
    match flat_run(items) {
        Some(run) if width(&run) <= MAX_RUN => format!("vec![{run}]"),
        _ => format!("vec![{}\n{indent}]", rows(items, &format!("{indent}{unit}"), unit)),
    }
}

impl<'a> List<'a> {
    /// The list that an array or a `vec!` is.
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

    /// The lines of an item and its comments, if it has them to itself.
    fn own_lines(&self, item: Span) -> Option<Span> {
        self.layout.own_lines(self.whole(item))
    }

    /// The new items go straight after the last one, so that a comment at the end of the list
    /// does not become theirs.
    pub fn append(&self, splice: &mut Splice, new: &[Snippet]) {
        let layout = self.layout;
        let Some(&last) = self.items.last() else { return self.fill(splice, new) };

        let whole = self.whole(last);
        let line_end = layout.end_with_comments(whole.end);
        let line_starter =
            self.items.iter().rev().find(|item| layout.starts_line(self.whole(**item).start));
        if line_starter.is_none() && line_end.is_none() {
            return self.append_inline(splice, last, new);
        }

        let unit = layout.unit();
        let indent = match line_starter {
            Some(item) => layout.indent(item.start).to_owned(),
            None => format!("{}{unit}", layout.indent(self.brackets.start)),
        };
        let mut lines = rows(new, &indent, unit);

        // A list that ends without a comma goes on doing so.
        let has_comma = whole.end > last.end;
        if !has_comma {
            splice.insert(last.end, ",");
            lines.pop();
        }
        splice.insert(line_end.unwrap_or(whole.end), lines);
    }

    /// Appends to a list in which no item starts a line.
    fn append_inline(&self, splice: &mut Splice, last: Span, new: &[Snippet]) {
        let layout = self.layout;
        let inside_end = self.inside().end;
        let comma = layout.comma_after(last.end);

        if let Some(run) = flat_run(new)
            && layout.column_up_to(self.brackets.end, MAX_WIDTH) + width(&run) + 2 <= MAX_WIDTH
        {
            // The comments after the last item stay beside it, unless its comma comes first.
            let offset = match layout.comments_in(Span::new(last.end, inside_end)).last() {
                Some(comment) if comma.is_none_or(|comma| comma > comment.end) => comment.end,
                _ => last.end,
            };
            return splice.insert(offset, format!(", {run}"));
        }

        // The line is full, so each item gets one of its own.
        let unit = layout.unit();
        let outer = layout.indent(self.brackets.start);
        let inner = format!("{outer}{unit}");
        for item in &self.items {
            let start = self.whole(*item).start;
            splice.replace(Span::new(layout.skip_blanks_back(start), start), format!("\n{inner}"));
        }

        let missing_comma = if comma.is_some() { "" } else { "," };
        let before_bracket = Span::new(layout.skip_blanks_back(inside_end), inside_end);
        let lines = rows(new, &inner, unit);
        splice.replace(before_bracket, format!("{missing_comma}{lines}\n{outer}"));
    }

    /// Appends to a list that has no items.
    fn fill(&self, splice: &mut Splice, new: &[Snippet]) {
        let layout = self.layout;
        let inside = self.inside();
        let unit = layout.unit();
        let outer = layout.indent(self.brackets.start);
        let lines = rows(new, &format!("{outer}{unit}"), unit);

        // There is a token in `[x; 0]`, which has to go.
        let has_token = layout.next_token(inside.start) < inside.end;
        if !has_token && !layout.comments_in(inside).is_empty() {
            return match layout.end_with_comments(inside.start) {
                Some(line_end) => splice.insert(line_end, lines),
                None => splice.insert(inside.end, format!("{lines}\n{outer}")),
            };
        }

        if let Some(run) = flat_run(new)
            && width(&run) <= MAX_RUN
            && layout.column_up_to(inside.start, MAX_WIDTH) + width(&run) < MAX_WIDTH
        {
            layout.replace(splice, inside, &run);
        } else {
            layout.replace(splice, inside, &format!("{lines}\n{outer}"));
        }
    }

    /// Removes the items at `positions`, each with its own comments.
    pub fn remove(&self, splice: &mut Splice, positions: &[usize]) {
        let layout = self.layout;
        let removed: FxHashSet<usize> = positions.iter().copied().collect();
        let removed_comments = self.comments_of(positions);

        let last_kept = (0..self.items.len()).rfind(|position| !removed.contains(position));
        let Some(last_kept) = last_kept else {
            let comments = layout.comments_in(self.inside());
            if comments.iter().all(|comment| removed_comments.contains(comment)) {
                return splice.delete(self.inside());
            }
            for &position in positions {
                layout.remove(splice, self.whole(self.items[position]));
            }
            return;
        };

        // An item at the end of the last line takes the comma before it along, so that the list
        // ends as it did. That deletes all since the last item that stays, so no comment that
        // stays may be in between.
        let kept_end = self.items[last_kept].end;
        let last_on_own_lines = (last_kept + 1..self.items.len())
            .rfind(|&position| self.own_lines(self.items[position]).is_some());
        let first_trailing = last_on_own_lines.unwrap_or(last_kept) + 1;
        let later_comments = layout.comments_in(Span::new(kept_end, self.brackets.end));
        let kept_comment =
            later_comments.iter().find(|comment| !removed_comments.contains(comment));

        for &position in positions {
            let item = self.items[position];
            let follows_kept_comment = kept_comment.is_some_and(|comment| comment.start < item.end);
            if position >= first_trailing && !follows_kept_comment {
                splice.delete(Span::new(kept_end, item.end));
            } else {
                layout.remove(splice, self.whole(item));
            }
        }
    }

    /// The comments that belong to the items at `positions`.
    fn comments_of(&self, positions: &[usize]) -> FxHashSet<Span> {
        let mut comments = FxHashSet::default();
        for &position in positions {
            let whole = self.whole(self.items[position]);
            let reach = self.layout.own_lines(whole).unwrap_or(whole);
            for &comment in self.layout.comments_in(reach) {
                if reach.contains(comment) {
                    comments.insert(comment);
                }
            }
        }
        comments
    }

    /// Puts the item that is at `order[n]` in place `n`, with its comments. Returns `false`, having
    /// done nothing, if it is not clear whose the comments are.
    pub fn reorder(&self, splice: &mut Splice, order: &[usize]) -> bool {
        let layout = self.layout;
        let lines: Option<Vec<Span>> =
            self.items.iter().map(|item| self.own_lines(*item)).collect();
        if lines.is_none() && self.has_comments_between_items() {
            return false;
        }

        // Whole lines move if every item has its own. If not, the commas stay where they are.
        let places = lines.as_ref().unwrap_or(&self.items);
        for (to, &from) in order.iter().enumerate() {
            if to == from {
                continue;
            }
            let mut moved = places[from].of(layout.text).to_owned();
            let item_end = self.items[from].end;
            if lines.is_some() && layout.comma_after(item_end).is_none() {
                moved.insert(item_end - places[from].start, ',');
            }
            splice.put_moved(places[to], moved);
        }
        true
    }

    fn has_comments_between_items(&self) -> bool {
        let within_items: usize =
            self.items.iter().map(|item| self.layout.comments_in(*item).len()).sum();
        self.layout.comments_in(self.inside()).len() > within_items
    }
}
