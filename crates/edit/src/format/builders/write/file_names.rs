//! What the file of a type is called.

use heck::ToSnakeCase;
use schemast_source::files::{File, Files};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{self, Ident, ItemKind};
use schemast_source::usage::{Written, occurrences_in};
use schemast_vocabulary::signature::PRELUDE;

use super::outer_crate::clashes_outside;
use super::references::has_in_macro;
use super::root_module::globs_root;

/// The names of root files, and of the crates that every schema file can name.
const RUST_NAMES: [&str; 7] = ["mod", "lib", "main", "std", "core", "alloc", "schemast"];

/// The name of a type's file, without `.rs`.
pub(super) fn file_stem(type_name: &str) -> String {
    let stem = type_name.to_snake_case();
    let is_taken = syntax::is_keyword(&stem)
        || is_windows_device(&stem)
        || RUST_NAMES.contains(&stem.as_str())
        || PRELUDE.contains(&stem.as_str());
    if is_taken { stem + "_" } else { stem }
}

/// Windows allows no file to have such a name, with whatever ending.
fn is_windows_device(stem: &str) -> bool {
    let port_number = stem.strip_prefix("com").or_else(|| stem.strip_prefix("lpt"));
    let is_port = matches!(port_number.map(str::as_bytes), Some([b'0'..=b'9']));
    is_port || ["con", "prn", "aux", "nul"].contains(&stem)
}

/// `stem`, or `stem` with a number, such that no file or module in `folder` has it in any case.
pub(super) fn vacant_name(files: &Files, folder: &str, stem: &str, type_name: &str) -> String {
    let mut candidate = stem.to_owned();
    let mut number = 1;
    while !is_vacant(files, folder, &candidate, type_name) {
        number += 1;
        candidate = format!("{}_{number}", stem.trim_end_matches('_'));
    }
    candidate
}

fn is_vacant(files: &Files, folder: &str, stem: &str, type_name: &str) -> bool {
    let file_name = format!("{folder}{stem}.rs");
    let is_unread_file =
        files.dir.join(&file_name).symlink_metadata().is_ok() && !files.was_loaded(&file_name);
    if is_unread_file || files.has_module_like(&format!("{folder}{stem}")) {
        return false;
    }

    if folder.is_empty() && clashes_outside(files, stem) {
        return false;
    }

    // A parent that does not have the word need not be parsed.
    let parent_module: Vec<Ident> = folder.split_terminator('/').map(Into::into).collect();
    let parent_file = files.of_module(&parent_module).filter(|parent| parent.has_word(stem));
    if parent_file.is_some()
        && let Some(parent) = ScopeRef::of_module(files, &parent_module)
    {
        // A line that was left when the file was deleted by hand can serve again.
        let mut items = parent.scope().items_named(stem);
        if items.any(|item| matches!(item.kind, ItemKind::FileModule { has_path: false })) {
            return true;
        }
        if !parent.scope().bound(stem).is_empty() || has_in_macro(parent, stem) {
            return false;
        }
    }

    // The new module would hide a crate of its name from all that see the parent's names.
    let globbing_files = files.with_globs_and_word(stem).filter(|file| globs_root(files, file));
    !globbing_files.chain(parent_file).any(|file| uses_as_crate(files, file, stem, type_name))
}

/// Whether `file` has a path `stem::name` to anything but the type.
fn uses_as_crate(files: &Files, file: &File, stem: &str, type_name: &str) -> bool {
    let found = occurrences_in(files, file, stem).unwrap_or_default();
    found.iter().filter(|occurrence| occurrence.is_first()).any(|occurrence| {
        let whole_path = match occurrence.written {
            Written::Code(name_use) => &name_use.path,
            Written::Import(import) => &import.path,
        };
        whole_path.get(1).is_some_and(|name| name.text != type_name)
    })
}
