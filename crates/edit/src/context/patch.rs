//! Unified diffs.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use schemast_source::store::real_path;
use similar::{DiffOp, DiffTag, TextDiff};

use super::FileChange;

const CONTEXT_LINES: usize = 3;

/// There is no `diff --git` line, with which git would take paths from the top of the repository.
pub(super) fn unified(change: &FileChange) -> String {
    if change.before == change.after {
        return String::new();
    }

    let path = from_current_dir(&change.path);
    let old_name = side_name("a", &path, change.before.as_deref());
    let new_name = side_name("b", &path, change.after.as_deref());
    let mut patch = format!("--- {old_name}\n+++ {new_name}\n");

    let old = lines(change.before.as_deref());
    let new = lines(change.after.as_deref());
    let diff = TextDiff::configure().timeout(Duration::from_secs(2)).diff_slices(&old, &new);
    for hunk in diff.grouped_ops(CONTEXT_LINES) {
        push_hunk(&mut patch, &hunk, &old, &new);
    }
    patch
}

fn side_name(side: &str, path: &str, text: Option<&str>) -> String {
    match text {
        Some(_) => quoted(&format!("{side}/{path}")),
        None => "/dev/null".to_owned(),
    }
}

/// To `git apply` and `patch`, a carriage return ends no line.
fn lines(text: Option<&str>) -> Vec<&str> {
    text.unwrap_or_default().split_inclusive('\n').collect()
}

fn push_hunk(patch: &mut String, hunk: &[DiffOp], old: &[&str], new: &[&str]) {
    let Some((first, last)) = hunk.first().zip(hunk.last()) else { return };
    let old_range = hunk_range(first.old_range().start..last.old_range().end);
    let new_range = hunk_range(first.new_range().start..last.new_range().end);
    patch.push_str(&format!("@@ -{old_range} +{new_range} @@\n"));

    for (tag, old_lines, new_lines) in hunk.iter().map(DiffOp::as_tag_tuple) {
        if tag == DiffTag::Equal {
            push_lines(patch, ' ', &old[old_lines]);
        } else {
            push_lines(patch, '-', &old[old_lines]);
            push_lines(patch, '+', &new[new_lines]);
        }
    }
}

/// Lines count from one, and an empty range names the line before it.
fn hunk_range(lines: Range<usize>) -> String {
    let first = if lines.is_empty() { lines.start } else { lines.start + 1 };
    format!("{first},{}", lines.len())
}

fn push_lines(patch: &mut String, sign: char, lines: &[&str]) {
    for line in lines {
        patch.push(sign);
        patch.push_str(line);
        if !line.ends_with('\n') {
            patch.push_str("\n\\ No newline at end of file\n");
        }
    }
}

/// A name as git writes it in the header of a diff.
fn quoted(name: &str) -> String {
    let needs_quotes = name.contains(char::is_control) || name.contains(['"', '\\']);
    if !needs_quotes {
        // The tab tells `patch` where a name with spaces ends.
        return if name.contains(' ') { format!("{name}\t") } else { name.to_owned() };
    }

    let mut escaped = String::new();
    for character in name.chars() {
        if matches!(character, '"' | '\\') {
            escaped.extend(['\\', character]);
        } else if character.is_ascii_control() {
            escaped += &format!("\\{:03o}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    format!("\"{escaped}\"")
}

/// Neither tool writes through a link, so the path is that of the file itself.
fn from_current_dir(path: &Path) -> String {
    let path = real_path(path);
    let here = real_path(Path::new("."));
    let pairs = path.components().zip(here.components());
    let shared = pairs.take_while(|(left, right)| left == right).count();

    let up = here.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
