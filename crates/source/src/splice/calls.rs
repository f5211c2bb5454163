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
    let unit = layout.unit();
    let on_own_line = last.filter(|last| layout.starts_line(last.start));
    let flat = new.iter().map(CallSnippet::flat).collect::<Option<String>>();
    let fits = |text: &String| layout.column(chain.end) + width(text) < MAX_WIDTH;
    if let Some(text) = flat.filter(|text| on_own_line.is_none() && fits(text)) {
        return splice.insert(chain.end, text);
    }
    let indent = match on_own_line {
        Some(last) => layout.indent(last.start).to_owned(),
        None if layout.is_one_line(chain) => format!("{}{unit}", layout.indent(chain.start)),
        None => layout.indent(chain.end).to_owned(),
    };
    let lines =
        new.iter().map(|call| format!("\n{indent}{}", call.lay_out(&indent, unit, width(&indent))));
    let end = layout.comma_after(chain.end).unwrap_or(chain.end);
    let has_comment = layout
        .end_with_comments(end)
        .is_some_and(|line_end| !layout.comments_in(Span::new(chain.end, line_end)).is_empty());
    let before_last = on_own_line
        .filter(|_| has_comment && in_any_order)
        .and_then(|last| layout.end_with_comments(layout.previous_token(last.start)));
    splice.insert(before_last.unwrap_or(chain.end), lines.collect::<String>());
}

/// Removes method calls, given in the order in which they are written. Each takes the comments
/// above it along, and the one beside it unless that ends the chain and so is the whole chain's.
pub fn remove(layout: Layout<'_>, splice: &mut Splice, calls: &[Span]) {
    for run in calls.chunk_by(|a, b| layout.next_token(a.end) == b.start) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let whole = Span::new(layout.start_with_comments(first.start), last.end);
        let previous = layout.previous_token(first.start);
        let ends_chain = !layout.text[layout.next_token(last.end)..].starts_with('.');
        let gap = Span::new(previous, whole.start);
        match layout.comma_after(last.end) {
            _ if !ends_chain && layout.starts_line(whole.start) => layout.remove(splice, whole),
            _ if layout.comments_in(gap).is_empty() => {
                splice.delete(Span::new(previous, whole.end))
            }
            Some(comma)
                if layout.own_lines(Span::new(whole.start, comma))
                    == Some(Span::new(layout.line_start(whole.start), layout.next_line(comma)))
                    && layout
                        .comments_in(Span::new(whole.end, layout.line_end(comma)))
                        .is_empty() =>
            {
                splice.insert(previous, ",");
                layout.remove(splice, Span::new(whole.start, comma));
            }
            _ => splice.delete(whole),
        }
    }
}
