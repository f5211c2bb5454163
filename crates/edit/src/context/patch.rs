//! Unified diffs.

use std::path::Path;
use std::time::Duration;

use schemast_source::store::real_path;
use similar::{DiffTag, TextDiff};

use super::FileChange;

const CONTEXT_LINES: usize = 3;

/// There is no `diff --git` line, with which git would take paths from the top of the repository.
pub(super) fn unified(change: &FileChange) -> String {
    if change.before == change.after {
        return String::new();
    }
    let path = from_current_dir(&change.path);
    let name = |side: &str, text: &Option<String>| match text {
        Some(_) => quoted(&format!("{side}/{path}")),
        None => "/dev/null".to_owned(),
    };
    let mut patch =
        format!("--- {}\n+++ {}\n", name("a", &change.before), name("b", &change.after));
    // To `git apply` and `patch`, a carriage return ends no line.
    let [old, new] = [&change.before, &change.after]
        .map(|text| text.as_deref().unwrap_or_default().split_inclusive('\n').collect::<Vec<_>>());
    let diff = TextDiff::configure().timeout(Duration::from_secs(2)).diff_slices(&old, &new);
    for hunk in diff.grouped_ops(CONTEXT_LINES) {
        let (Some(first), Some(last)) = (hunk.first(), hunk.last()) else { continue };
        let range = |start: usize, end: usize| {
            format!("{},{}", start + usize::from(end > start), end - start)
        };
        let old_range = range(first.old_range().start, last.old_range().end);
        let new_range = range(first.new_range().start, last.new_range().end);
        patch += &format!("@@ -{old_range} +{new_range} @@\n");
        for (tag, old_lines, new_lines) in hunk.iter().map(similar::DiffOp::as_tag_tuple) {
            let is_equal = tag == DiffTag::Equal;
            let before = old[old_lines].iter().map(|line| (if is_equal { ' ' } else { '-' }, line));
            let after = new[new_lines].iter().filter(|_| !is_equal).map(|line| ('+', line));
            for (sign, line) in before.chain(after) {
                patch.push(sign);
                patch += line;
                if !line.ends_with('\n') {
                    patch += "\n\\ No newline at end of file\n";
                }
            }
        }
    }
    patch
}

fn quoted(name: &str) -> String {
    if !name.contains(|c: char| c.is_control() || "\"\\".contains(c)) {
        return format!("{name}{}", if name.contains(' ') { "\t" } else { "" });
    }
    let escaped = name.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\{:03o}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// Neither tool writes through a link, so the path is that of the file itself.
fn from_current_dir(path: &Path) -> String {
    let (path, here) = (real_path(path), real_path(Path::new(".")));
    let shared = path.components().zip(here.components()).take_while(|(a, b)| a == b).count();
    let up = here.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
