//! Adding and removing the method calls of a chain.

use schemast_base::Span;

use super::layout::width;
use super::snippet::MAX_WIDTH;
use super::{CallSnippet, Layout, Splice};

/// Adds calls to `chain`, whose last method call is `last`. With `in_any_order`, they go before a
/// last call that has a comment beside it, which would else end up beside them.
pub fn append(
    layout: Layout<'_>,
    splice: &mut Splice,
    chain: Span,
    last: Option<Span>,
    new: &[CallSnippet],
    in_any_order: bool,
) {
    let last_on_own_line = last.filter(|last| layout.starts_line(last.start));
    if last_on_own_line.is_none()
        && let Some(flat) = new.iter().map(CallSnippet::flat).collect::<Option<String>>()
        && layout.column_up_to(chain.end, MAX_WIDTH) + width(&flat) < MAX_WIDTH
    {
        return splice.insert(chain.end, flat);
    }

    let unit = layout.unit();
    let indent = match last_on_own_line {
        Some(last) => layout.indent(last.start).to_owned(),
        None if layout.is_one_line(chain) => format!("{}{unit}", layout.indent(chain.start)),
        None => layout.indent(chain.end).to_owned(),
    };
    let lines: String = new.iter().map(|call| call.on_new_line(&indent, unit)).collect();

    if in_any_order
        && let Some(last) = last_on_own_line
        && has_comment_beside_end(layout, chain)
        && let Some(before_last) = layout.end_with_comments(layout.previous_token(last.start))
    {
        splice.insert(before_last, lines);
    } else {
        splice.insert(chain.end, lines);
    }
}

fn has_comment_beside_end(layout: Layout<'_>, chain: Span) -> bool {
    let end = layout.comma_after(chain.end).unwrap_or(chain.end);
    let Some(line_end) = layout.end_with_comments(end) else { return false };
    !layout.comments_in(Span::new(chain.end, line_end)).is_empty()
}

/// Removes method calls, given in the order in which they are written. Each takes the comments
/// above it along, and the one beside it unless that ends the chain and so is the whole chain's.
pub fn remove(layout: Layout<'_>, splice: &mut Splice, calls: &[Span]) {
    for run in calls.chunk_by(|call, next| layout.next_token(call.end) == next.start) {
        remove_run(layout, splice, Span::new(run[0].start, run[run.len() - 1].end));
    }
}

/// Removes calls that follow each other.
fn remove_run(layout: Layout<'_>, splice: &mut Splice, run: Span) {
    let whole = Span::new(layout.start_with_comments(run.start), run.end);
    let ends_chain = !layout.text[layout.next_token(run.end)..].starts_with('.');
    if !ends_chain && layout.starts_line(whole.start) {
        return layout.remove(splice, whole);
    }

    let previous_end = layout.previous_token(run.start);
    if layout.comments_in(Span::new(previous_end, whole.start)).is_empty() {
        return splice.delete(Span::new(previous_end, whole.end));
    }

    // The call before has a comment. A comma that would be left alone on its line moves before that.
    if let Some(comma) = layout.comma_after(run.end)
        && fills_lines_up_to_comma(layout, whole, comma)
    {
        splice.insert(previous_end, ",");
        layout.remove(splice, Span::new(whole.start, comma));
    } else {
        splice.delete(whole);
    }
}

/// Whether `calls` and the comma after them have their lines to themselves, with no comment after.
fn fills_lines_up_to_comma(layout: Layout<'_>, calls: Span, comma: usize) -> bool {
    let Some(lines) = layout.own_lines(Span::new(calls.start, comma)) else { return false };
    lines.end == layout.next_line(comma)
        && layout.comments_in(Span::new(calls.end, layout.line_end(comma))).is_empty()
}
