//! Adding and removing `use` items, and the names in their groups.

use rustc_hash::{FxHashMap, FxHashSet};
use schemast_base::Span;

use super::items::{insert_after, insert_before};
use super::list::List;
use super::siblings::Siblings;
use super::{Layout, Snippet, Splice};
use crate::syntax::{Scope, Use, UseTree, Visibility};

/// Adds `pub use path;` for each of the sorted `paths`. Returns the lines instead if the scope has
/// no such line to put them beside.
pub fn add_exports(
    layout: Layout<'_>,
    splice: &mut Splice,
    scope: &Scope,
    paths: &[String],
) -> Option<String> {
    if paths.is_empty() {
        return None;
    }

    let exports: Vec<&Use> =
        scope.uses.iter().filter(|item| is_local_export(scope, item)).collect();
    let (Some(last), Some(siblings)) = (exports.last(), siblings_of(layout, &exports)) else {
        let lines: Vec<String> = paths.iter().map(|path| format!("pub use {path};")).collect();
        return Some(lines.join("\n"));
    };

    // The new lines are written as the last one is, unless a comment or a line break is in the way.
    let mut keywords = &layout.text[last.span.start..last.tree.span.start];
    if keywords.contains(['/', '\n']) {
        keywords = "pub use ";
    }
    let prefix = if first_segment(&last.tree) == Some("self") { "self::" } else { "" };

    for path in paths {
        let path = format!("{prefix}{path}");
        siblings.insert(layout, splice, &sort_key(&path), &format!("{keywords}{path};"));
    }
    None
}

/// Whether `item` exports something from a module of this very scope.
fn is_local_export(scope: &Scope, item: &Use) -> bool {
    let Some(first) = first_segment(&item.tree) else { return false };
    item.visibility != Visibility::Private
        && !item.has_attributes
        && (first == "self" || scope.items_named(first).next().is_some())
}

/// Imports each of the sorted `paths`: into a group with the same start, else beside the imports
/// from the same place, else in a block of their own.
pub fn add_imports(layout: Layout<'_>, splice: &mut Splice, scope: &Scope, paths: &[&str]) {
    if paths.is_empty() {
        return;
    }

    let existing = ExistingImports::of(layout, scope);
    let mut unrelated_lines = Vec::new();
    for paths in paths.chunk_by(|path, next| parent_of(path) == parent_of(next)) {
        let parent: Vec<&str> = parent_of(paths[0]).split("::").collect();
        if let Some(group) = existing.groups.get(&parent) {
            group.add(layout, splice, paths);
        } else if let Some(siblings) = existing.by_first_segment.get(parent[0]) {
            for path in paths {
                siblings.insert(layout, splice, &sort_key(path), &format!("use {path};"));
            }
        } else {
            unrelated_lines.extend(paths.iter().map(|path| format!("use {path};")));
        }
    }

    if unrelated_lines.is_empty() {
        return;
    }
    let block = unrelated_lines.join("\n");
    if let Some(last) = existing.last {
        insert_after(layout, splice, last, &block, true);
    } else if let Some(first_item) = scope.first_item {
        insert_before(layout, splice, first_item, &block, true);
    } else {
        splice.insert(scope.body.end, format!("\n{block}\n"));
    }
}

/// The imports of a scope that new ones may join: those that are private and have no attributes.
struct ExistingImports<'a> {
    /// The first group after each path.
    groups: FxHashMap<Vec<&'a str>, Group<'a>>,
    by_first_segment: FxHashMap<&'a str, Siblings>,
    last: Option<Span>,
}

impl<'a> ExistingImports<'a> {
    fn of(layout: Layout<'_>, scope: &'a Scope) -> Self {
        let mut groups = FxHashMap::default();
        let mut related: FxHashMap<&str, Vec<&Use>> = FxHashMap::default();
        let mut last = None;
        for item in &scope.uses {
            if item.visibility != Visibility::Private || item.has_attributes {
                continue;
            }
            if let Some((braces, trees)) = &item.tree.group {
                let path = item.tree.path.iter().map(|segment| segment.text.as_str()).collect();
                groups.entry(path).or_insert_with(|| Group::new(*braces, trees));
            }
            if let Some(first) = first_segment(&item.tree) {
                related.entry(first).or_default().push(item);
            }
            last = Some(item.span);
        }

        let by_first_segment = related
            .into_iter()
            .filter_map(|(first, items)| Some((first, siblings_of(layout, &items)?)))
            .collect();
        ExistingImports { groups, by_first_segment, last }
    }
}

/// The `{A, B}` of `use path::{A, B};`.
struct Group<'a> {
    braces: Span,
    trees: &'a [UseTree],
    /// The trees that sort after all before them. Only these can be the first that sorts after a
    /// new name, and they are in order even if the group is not.
    ascending: Vec<(&'a str, Span)>,
}

impl<'a> Group<'a> {
    fn new(braces: Span, trees: &'a [UseTree]) -> Self {
        let mut ascending: Vec<(&str, Span)> = Vec::new();
        for tree in trees {
            if let Some(name) = first_segment(tree)
                && name != "self"
                && ascending.last().is_none_or(|(greatest, _)| name > *greatest)
            {
                ascending.push((name, tree.span));
            }
        }
        Group { braces, trees, ascending }
    }

    /// Puts the last segment of each path before the first tree that sorts after it.
    fn add(&self, layout: Layout<'_>, splice: &mut Splice, paths: &[&str]) {
        let mut appended = Vec::new();
        for path in paths {
            let name = path.rsplit("::").next().unwrap_or(path);
            let position = self.ascending.partition_point(|(existing, _)| *existing <= name);
            let Some(&(_, next)) = self.ascending.get(position) else {
                appended.push(Snippet::Atom(name.to_owned()));
                continue;
            };

            let with_comma =
                Span::new(next.start, layout.comma_after(next.end).unwrap_or(next.end));
            if layout.own_lines(with_comma).is_some() {
                insert_before(layout, splice, next.start, &format!("{name},"), false);
            } else {
                splice.insert(layout.start_with_comments(next.start), format!("{name}, "));
            }
        }

        if !appended.is_empty() {
            group_as_list(layout, self.braces, self.trees).append(splice, &appended);
        }
    }
}

/// Removes the imports whose leaves are at `leaves`, and each group or `use` that this empties.
pub fn remove_imports(layout: Layout<'_>, splice: &mut Splice, scope: &Scope, leaves: &[Span]) {
    let leaves: FxHashSet<Span> = leaves.iter().copied().collect();
    for item in &scope.uses {
        if is_emptied(&item.tree, &leaves) {
            layout.remove(splice, item.span);
        } else {
            remove_from_group(layout, splice, &item.tree, &leaves);
        }
    }
}

fn is_emptied(tree: &UseTree, leaves: &FxHashSet<Span>) -> bool {
    match &tree.group {
        Some((_, trees)) => !trees.is_empty() && trees.iter().all(|tree| is_emptied(tree, leaves)),
        None => leaves.contains(&tree.span),
    }
}

fn remove_from_group(
    layout: Layout<'_>,
    splice: &mut Splice,
    tree: &UseTree,
    leaves: &FxHashSet<Span>,
) {
    let Some((braces, trees)) = &tree.group else { return };
    let (removed, kept): (Vec<usize>, Vec<usize>) =
        (0..trees.len()).partition(|&position| is_emptied(&trees[position], leaves));

    if !removed.is_empty() {
        // `a::{B}` is written `a::B`.
        if let [only] = kept[..]
            && trees[only].group.is_none()
            && first_segment(&trees[only]) != Some("self")
            && layout.comments_in(*braces).is_empty()
        {
            return splice.replace(*braces, trees[only].span.of(layout.text));
        }
        group_as_list(layout, *braces, trees).remove(splice, &removed);
    }

    for position in kept {
        remove_from_group(layout, splice, &trees[position], leaves);
    }
}

fn group_as_list<'a>(layout: Layout<'a>, braces: Span, trees: &[UseTree]) -> List<'a> {
    List { layout, brackets: braces, items: trees.iter().map(|tree| tree.span).collect() }
}

fn siblings_of(layout: Layout<'_>, uses: &[&Use]) -> Option<Siblings> {
    Siblings::new(uses.iter().map(|item| (sort_key(item.tree.span.of(layout.text)), item.span)))
}

/// Orders paths segment by segment.
fn sort_key(path: &str) -> String {
    path.replace("::", " ")
}

fn first_segment(tree: &UseTree) -> Option<&str> {
    Some(tree.path.first()?.text.as_str())
}

/// `a::b` of `a::b::C`, and `""` of `C`.
fn parent_of(path: &str) -> &str {
    path.rsplit_once("::").map_or("", |(parent, _)| parent)
}
