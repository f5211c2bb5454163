//! Adding and removing imports, module lines and other items.

use schemast_base::{Span, text_start};

use super::list::List;
use super::{Layout, Snippet, Splice};
use crate::syntax::{ItemKind, Scope, Use, UseTree, Visibility};

/// Puts `lines` after the item at `span`, with a blank line between them if `apart`.
pub fn insert_after(layout: Layout<'_>, splice: &mut Splice, span: Span, lines: &str, apart: bool) {
    let indent = layout.indent(span.start);
    let text = format!("{}\n{}", if apart { "\n" } else { "" }, indented(lines, indent));
    splice.insert(layout.end_with_comments(span.end).unwrap_or(span.end), text);
}

/// Puts `lines` before the item that starts at `at`, and before its comments.
pub fn insert_before(layout: Layout<'_>, splice: &mut Splice, at: usize, lines: &str, apart: bool) {
    let indent = layout.indent(at);
    let text = format!(
        "{}\n{}{indent}",
        indented(lines, indent).trim_start(),
        if apart { "\n" } else { "" }
    );
    splice.insert(layout.start_with_comments(at), text);
}

/// Puts `lines` at the end of a file.
pub fn insert_last(layout: Layout<'_>, splice: &mut Splice, lines: &str) {
    let text = &layout.text[text_start(layout.text)..];
    let breaks = text[text.trim_end().len()..].matches('\n').count();
    let missing = if text.trim().is_empty() { 0 } else { 2_usize.saturating_sub(breaks) };
    splice.insert(layout.text.len(), format!("{}{lines}\n", "\n".repeat(missing)));
}

/// Indents each line that is not empty.
pub fn indented(lines: &str, indent: &str) -> String {
    let lines = lines
        .split('\n')
        .map(|line| if line.is_empty() { String::new() } else { format!("{indent}{line}") });
    lines.collect::<Vec<_>>().join("\n")
}

/// Puts each new line among `siblings`, which must not be empty, in the order of their keys.
fn insert_sorted(
    layout: Layout<'_>,
    splice: &mut Splice,
    siblings: &[(&str, Span)],
    new: &[(&str, String)],
) {
    for (key, line) in new {
        match siblings.iter().filter(|(other, _)| other < key).max_by_key(|(other, _)| *other) {
            Some((_, span)) => insert_after(layout, splice, *span, line, false),
            None => insert_before(layout, splice, siblings[0].1.start, line, false),
        }
    }
}

/// Adds `mod name;` for each of the sorted `names`, public if it starts with `pub ` or if most of
/// the others are. Returns the lines instead if the scope has no such line to put them beside.
pub fn add_modules(
    layout: Layout<'_>,
    splice: &mut Splice,
    scope: &Scope,
    names: &[&str],
) -> Option<String> {
    let modules =
        scope.items.iter().filter(|item| matches!(item.kind, ItemKind::FileModule { .. }));
    let modules: Vec<_> = modules.filter(|item| item.condition == Default::default()).collect();
    let public = modules.iter().filter(|item| item.visibility == Visibility::Public).count();
    let prefix = if public * 2 > modules.len() { "pub " } else { "" };
    let new: Vec<_> = names
        .iter()
        .map(|name| match name.strip_prefix("pub ") {
            Some(name) => (name, format!("pub mod {name};")),
            None => (*name, format!("{prefix}mod {name};")),
        })
        .collect();
    if modules.is_empty() {
        return joined(&new);
    }
    let siblings: Vec<_> =
        modules.iter().map(|item| (item.name.text.as_str(), item.span)).collect();
    insert_sorted(layout, splice, &siblings, &new);
    None
}

/// Adds `pub use path;` for each of the sorted `paths`, or returns the lines as [`add_modules`] does.
pub fn add_exports(
    layout: Layout<'_>,
    splice: &mut Splice,
    scope: &Scope,
    paths: &[String],
) -> Option<String> {
    let starts_with = |item: &Use, test: &dyn Fn(&str) -> bool| {
        item.tree.path.first().is_some_and(|first| test(&first.text))
    };
    let is_local = |first: &str| first == "self" || scope.items_named(first).next().is_some();
    let exports = scope.uses.iter().filter(|item| item.visibility != Visibility::Private);
    let exports: Vec<&Use> =
        exports.filter(|item| !item.has_attributes && starts_with(item, &is_local)).collect();
    let last = exports.last();
    let start = if last.is_some_and(|item| starts_with(item, &|first| first == "self")) {
        "self::"
    } else {
        ""
    };
    let lead = last.map_or("pub use ", |item| &layout.text[item.span.start..item.tree.span.start]);
    let lead = if lead.contains(['/', '\n']) { "pub use " } else { lead };
    let paths: Vec<String> = paths.iter().map(|path| format!("{start}{path}")).collect();
    let keys: Vec<String> = paths.iter().map(|path| sort_key(path)).collect();
    let new: Vec<_> = keys
        .iter()
        .zip(&paths)
        .map(|(key, path)| (key.as_str(), format!("{lead}{path};")))
        .collect();
    if exports.is_empty() {
        return joined(&new);
    }
    insert_among_uses(layout, splice, &exports, &new);
    None
}

fn joined(lines: &[(&str, String)]) -> Option<String> {
    let lines: Vec<&str> = lines.iter().map(|(_, line)| line.as_str()).collect();
    Some(lines.join("\n")).filter(|text| !text.is_empty())
}

/// Orders paths segment by segment.
fn sort_key(path: &str) -> String {
    path.replace("::", " ")
}

fn insert_among_uses(
    layout: Layout<'_>,
    splice: &mut Splice,
    uses: &[&Use],
    new: &[(&str, String)],
) {
    let keys: Vec<String> =
        uses.iter().map(|item| sort_key(item.tree.span.of(layout.text))).collect();
    let siblings: Vec<_> =
        keys.iter().zip(uses).map(|(key, item)| (key.as_str(), item.span)).collect();
    insert_sorted(layout, splice, &siblings, new);
}

/// Imports each of the sorted `paths`: into a group with the same start, else beside the imports
/// from the same place, else in a block of their own.
pub fn add_imports(layout: Layout<'_>, splice: &mut Splice, scope: &Scope, paths: &[&str]) {
    let plain = scope
        .uses
        .iter()
        .filter(|item| item.visibility == Visibility::Private && !item.has_attributes);
    let mut alone = Vec::new();
    let parent = |path: &'_ str| {
        path.rsplit_once("::").map_or(String::new(), |(parent, _)| parent.to_owned())
    };
    for paths in paths.chunk_by(|a, b| parent(a) == parent(b)) {
        let start = parent(paths[0]);
        let group = plain.clone().find_map(|item| {
            let is_same =
                item.tree.path.iter().map(|name| name.text.as_str()).eq(start.split("::"));
            item.tree.group.as_ref().filter(|_| is_same)
        });
        let first = start.split("::").next();
        let related: Vec<&Use> = plain
            .clone()
            .filter(|item| item.tree.path.first().map(|name| name.text.as_str()) == first)
            .collect();
        let keys: Vec<String> = paths.iter().map(|path| sort_key(path)).collect();
        let lines =
            keys.iter().zip(paths).map(|(key, path)| (key.as_str(), format!("use {path};")));
        match group {
            Some((braces, trees)) => {
                let names = paths.iter().map(|path| path.rsplit("::").next().unwrap_or(path));
                add_to_group(layout, splice, *braces, trees, names);
            }
            None if related.is_empty() => alone.extend(lines.map(|(_, line)| line)),
            None => insert_among_uses(layout, splice, &related, &lines.collect::<Vec<_>>()),
        }
    }
    match (plain.clone().next_back(), scope.first_item) {
        _ if alone.is_empty() => {}
        (Some(last), _) => insert_after(layout, splice, last.span, &alone.join("\n"), true),
        (None, Some(first)) => insert_before(layout, splice, first, &alone.join("\n"), true),
        (None, None) => splice.insert(scope.body.end, format!("\n{}\n", alone.join("\n"))),
    }
}

fn add_to_group<'n>(
    layout: Layout<'_>,
    splice: &mut Splice,
    braces: Span,
    trees: &[UseTree],
    names: impl Iterator<Item = &'n str>,
) {
    let mut last = Vec::new();
    for name in names {
        let is_later = |tree: &&UseTree| {
            tree.path
                .first()
                .is_some_and(|first| first.text != "self" && first.text.as_str() > name)
        };
        match trees.iter().find(is_later) {
            Some(next)
                if layout
                    .own_lines(Span::new(
                        next.span.start,
                        layout.comma_after(next.span.end).unwrap_or(next.span.end),
                    ))
                    .is_some() =>
            {
                insert_before(layout, splice, next.span.start, &format!("{name},"), false);
            }
            Some(next) => {
                splice.insert(layout.start_with_comments(next.span.start), format!("{name}, "))
            }
            None => last.push(Snippet::Atom(name.to_owned())),
        }
    }
    if !last.is_empty() {
        let items = trees.iter().map(|tree| tree.span).collect();
        List { layout, brackets: braces, items }.append(splice, &last);
    }
}

/// Removes the imports whose leaves are at `leaves`, and each group or `use` that this empties.
pub fn remove_imports(layout: Layout<'_>, splice: &mut Splice, scope: &Scope, leaves: &[Span]) {
    for item in &scope.uses {
        match is_emptied(&item.tree, leaves) {
            true => layout.remove(splice, item.span),
            false => thin_group(layout, splice, &item.tree, leaves),
        }
    }
}

fn is_emptied(tree: &UseTree, leaves: &[Span]) -> bool {
    match &tree.group {
        Some((_, trees)) => !trees.is_empty() && trees.iter().all(|tree| is_emptied(tree, leaves)),
        None => leaves.contains(&tree.span),
    }
}

fn thin_group(layout: Layout<'_>, splice: &mut Splice, tree: &UseTree, leaves: &[Span]) {
    let Some((braces, trees)) = &tree.group else { return };
    let (gone, kept): (Vec<usize>, Vec<usize>) =
        (0..trees.len()).partition(|&at| is_emptied(&trees[at], leaves));
    if let [only] = kept[..]
        && let UseTree { span, path, group: None } = &trees[only]
        && !gone.is_empty()
        && path.first().is_none_or(|first| first.text != "self")
        && layout.comments_in(*braces).is_empty()
    {
        return splice.replace(*braces, span.of(layout.text));
    }
    if !gone.is_empty() {
        let items = trees.iter().map(|tree| tree.span).collect();
        List { layout, brackets: *braces, items }.remove(splice, &gone);
    }
    kept.into_iter().for_each(|at| thin_group(layout, splice, &trees[at], leaves));
}
