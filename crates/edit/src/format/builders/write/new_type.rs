//! The file of a new type, and the names that such a type can have.

use heck::ToUpperCamelCase;
use schemast_base::{Diagnostic, Location, Result, Span, codes};
use schemast_model::Kind;
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::comment_lines;
use schemast_source::syntax::{self, Import};

use super::outer_crate::expect_own_root;
use super::root_module::line_end;
use super::{file_stem, vacant_name};
use crate::workspace::Workspace;

const MAX_NAME_LENGTH: usize = 128;

/// Creates the file of a type with no entries.
pub(crate) fn create_type(
    workspace: &mut Workspace,
    name: &str,
    kind: Kind,
    comment: &str,
) -> Result<()> {
    let doc_lines = comment_lines("///", comment).map_err(Diagnostic::hidden_character)?;
    let docs: String = doc_lines.lines().map(|line| format!("{line}\n")).collect();
    let files = &mut workspace.files;
    expect_own_root(files)?;
    expect_free_name(files, name)?;

    let trait_name = kind.trait_name();
    let definition = format!("{docs}pub struct {name};");
    let text = if name == trait_name {
        // The struct would hide the trait of the prelude.
        format!("{definition}\n\nimpl schemast::{trait_name} for {name} {{}}\n")
    } else {
        format!("use schemast::prelude::*;\n\n{definition}\n\nimpl {trait_name} for {name} {{}}\n")
    };

    let file_name = format!("{}.rs", vacant_name(files, "", &file_stem(name), name));
    files.set(&file_name, text.replace('\n', line_end(files)));
    workspace.pending.files.insert(file_name);

    let is_on = |lint: &str| {
        let level = files.outer_crate().and_then(|outer| outer.lint_level(lint));
        level.is_some_and(|level| level != "allow")
    };
    if docs.is_empty() && is_on("missing_docs") {
        let message =
            format!("`{name}` has no doc comment, and the crate asks for one with `missing_docs`");
        let help = format!("give it one: `schemast upsert {name} --comment TEXT`");
        workspace.notices.push(Diagnostic::warning(codes::RUSTC_LINT, message).with_help(help));
    }
    for (lint, derived) in [
        ("missing_debug_implementations", "Debug"),
        ("missing_copy_implementations", "Clone, Copy"),
    ] {
        if is_on(lint) {
            let message = format!("the crate has the lint `{lint}`, which `{name}` does not meet");
            let help = format!("write `#[derive({derived})]` above it");
            workspace.notices.push(Diagnostic::warning(codes::RUSTC_LINT, message).with_help(help));
        }
    }
    Ok(())
}

/// Refuses a name that a new type cannot have, or that already names something else.
pub(crate) fn expect_free_name(files: &Files, name: &str) -> Result<()> {
    if !can_name_type(name) {
        return Err(bad_name(name).into());
    }

    let homes = [files.get(&files.root), files.get(&format!("{}.rs", file_stem(name)))];
    for file in homes.into_iter().flatten().filter(|file| file.has_word(name)) {
        let top = ScopeRef::of(files, file)?;
        if let Some(span) = rival_binding(top, name) {
            return Err(name_taken(name, top.locate(span)).into());
        }
    }

    // The root's `pub use` of the type would hide what one of its globs passes on.
    if files.with_globs().any(|file| file.module.is_empty())
        && files.with_word(name).next().is_some()
        && let Some(root) = ScopeRef::of_module(files, &[])
        && let Some(Resolution::Item(home, rival)) = root.lookup(name, Namespace::Types)
    {
        return Err(name_taken(name, home.locate(rival.name.span)).into());
    }
    Ok(())
}

fn name_taken(name: &str, location: Location) -> Diagnostic {
    let message = format!("`{name}` already names something that is not a schema");
    let help = format!("choose another name, or write `impl Schema for {name} {{}}` for it");
    Diagnostic::error(codes::NAME_TAKEN, message).at(location).with_help(help)
}

fn can_name_type(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && syntax::is_identifier(name)
        && name != "Placeholder"
        && name.len() <= MAX_NAME_LENGTH
}

fn bad_name(name: &str) -> Diagnostic {
    let camel_case = name.to_upper_camel_case();
    let help = if can_name_type(&camel_case) {
        format!("did you mean `{camel_case}`?")
    } else {
        format!(
            "use up to {MAX_NAME_LENGTH} ASCII letters and digits, start with a capital, and \
             avoid `Self` and `Placeholder`"
        )
    };
    Diagnostic::error(codes::BAD_NAME, format!("`{name}` cannot name a type")).with_help(help)
}

/// Where a file defines `name`, or the root module imports it.
fn rival_binding(top: ScopeRef<'_>, name: &str) -> Option<Span> {
    if let Some(item) = top.scope().items_named(name).next() {
        return Some(item.name.span);
    }
    if !top.file.module.is_empty() {
        return None;
    }

    let mut imports = top.scope().imports.iter();
    let rival = imports.find(|import| {
        import.name.as_deref() == Some(name) && !waits_for_type(top, import, name)
    })?;
    Some(rival.span)
}

/// Whether `import` leads into the file that the missing type `name` is about to get.
fn waits_for_type(top: ScopeRef<'_>, import: &Import, name: &str) -> bool {
    let Resolution::Elsewhere(path) = top.resolve_import(import, Namespace::Types) else {
        return false;
    };
    import.path.len() <= 3 && matches!(&path[..], [module, _] if *module == file_stem(name))
}
