//! Adding and removing imports, module lines and other items.

use schemast_base::{Span, text_start};

use super::siblings::Siblings;
use super::{Layout, Splice};
use crate::syntax::{Condition, Item, ItemKind, Scope, Visibility};

pub use super::imports::{add_exports, add_imports, remove_imports};

/// Puts `lines` after the item at `span`, with a blank line between them if `apart`.
pub fn insert_after(layout: Layout<'_>, splice: &mut Splice, span: Span, lines: &str, apart: bool) {
    let gap = if apart { "\n\n" } else { "\n" };
    let lines = indented(lines, layout.indent(span.start));
    let offset = layout.end_with_comments(span.end).unwrap_or(span.end);
    splice.insert(offset, format!("{gap}{lines}"));
}

/// Puts `lines` before the item that starts at `start`, and before its comments, with a blank line
/// between them if `apart`.
pub fn insert_before(
    layout: Layout<'_>,
    splice: &mut Splice,
    start: usize,
    lines: &str,
    apart: bool,
) {
    let gap = if apart { "\n\n" } else { "\n" };
    let indent = layout.indent(start);
    let lines = indented(lines, indent);
    // The first line gets the indentation that the item had, and the item gets a new one.
    let text = format!("{}{gap}{indent}", lines.trim_start());
    splice.insert(layout.start_with_comments(start), text);
}

/// Puts `lines` at the end of a file, after a blank line.
pub fn insert_last(layout: Layout<'_>, splice: &mut Splice, lines: &str) {
    let text = &layout.text[text_start(layout.text)..];
    let line_breaks = text[text.trim_end().len()..].matches('\n').count();
    let missing = if text.trim().is_empty() { 0 } else { 2_usize.saturating_sub(line_breaks) };
    splice.insert(layout.text.len(), format!("{}{lines}\n", "\n".repeat(missing)));
}

/// Indents each line that is not empty.
pub fn indented(lines: &str, indent: &str) -> String {
    let mut text = String::with_capacity(lines.len());
    for line in lines.split_inclusive('\n') {
        if line != "\n" {
            text.push_str(indent);
        }
        text.push_str(line);
    }
    text
}

/// Adds `mod name;` for each of the sorted `names`, public if it starts with `pub ` or if most of
/// the others are. Returns the lines instead if the scope has no such line to put them beside.
pub fn add_modules(
    layout: Layout<'_>,
    splice: &mut Splice,
    scope: &Scope,
    names: &[&str],
) -> Option<String> {
    if names.is_empty() {
        return None;
    }

    let modules: Vec<&Item> =
        scope.items.iter().filter(|item| is_plain_module_line(item)).collect();
    let public = modules.iter().filter(|item| item.visibility == Visibility::Public).count();
    let usual_visibility = if public * 2 > modules.len() { "pub " } else { "" };

    let mut new_lines = Vec::new();
    for &name in names {
        new_lines.push(match name.strip_prefix("pub ") {
            Some(name) => (name, format!("pub mod {name};")),
            None => (name, format!("{usual_visibility}mod {name};")),
        });
    }

    let keyed = modules.iter().map(|item| (item.name.text.to_string(), item.span));
    let Some(siblings) = Siblings::new(keyed) else {
        let lines: Vec<String> = new_lines.into_iter().map(|(_, line)| line).collect();
        return Some(lines.join("\n"));
    };
    for (name, line) in &new_lines {
        siblings.insert(layout, splice, name, line);
    }
    None
}

fn is_plain_module_line(item: &Item) -> bool {
    matches!(item.kind, ItemKind::FileModule { .. }) && item.condition == Condition::Always
}
