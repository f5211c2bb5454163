//! Files and `mod` lines that do not match. schemast reads every file, while rustc reads only those
//! that are declared.

use schemast_base::{Diagnostic, codes};
use schemast_source::files::{File, Files};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{Condition, Ident, ItemKind};

use super::read::types_in;

pub(super) fn check(files: &Files) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut has_path_attribute = false;

    let tops = files.all().filter_map(|file| ScopeRef::of(files, file).ok());
    for place in tops.flat_map(ScopeRef::scopes) {
        for item in &place.scope().items {
            let ItemKind::FileModule { has_path } = item.kind else { continue };
            has_path_attribute |= has_path;

            let module = [place.module(), vec![item.name.text.clone()]].concat();
            if !has_path && item.condition == Condition::Always && !has_file(files, &module) {
                let message = format!("there is no file for the module `{}`", item.name.text);
                let fault = Diagnostic::warning(codes::MISSING_FILE, message)
                    .at(place.locate(item.name.span))
                    .with_help("the directory does not compile; take the line out");
                faults.push(fault);
            }
        }
    }

    // With `#[path]`, any line may lead to any file.
    if !has_path_attribute {
        faults.extend(files.all().flat_map(|file| unseen_types(files, file)));
    }
    faults
}

fn has_file(files: &Files, module: &[Ident]) -> bool {
    [".rs", "/mod.rs"].iter().any(|ending| {
        let name = format!("{}{ending}", module.join("/"));
        // A link may lead to a file that was read under another name.
        files.get(&name).is_some() || !files.was_loaded(&name) && files.dir.join(name).exists()
    })
}

/// A warning for each type of a file that no `mod` line leads to.
fn unseen_types(files: &Files, file: &File) -> Vec<Diagnostic> {
    let Some((parent, module_name)) = missing_line(files, &file.module) else { return Vec::new() };
    let parent_path = parent.file.source.path.display();
    let help = if schemast_source::syntax::is_identifier(module_name) {
        format!("add `mod {module_name};` to {parent_path}")
    } else {
        format!("`{module_name}` cannot name a module; rename it, and declare it in {parent_path}")
    };

    let mut warnings = Vec::new();
    for unseen in types_in(files, file).unwrap_or_default() {
        let message =
            format!("rustc does not see `{}`, since no `mod` line leads to its file", unseen.name);
        let warning = Diagnostic::warning(codes::UNDECLARED_FILE, message);
        warnings.push(warning.at(unseen.location()).with_help(&help));
    }
    warnings
}

/// The first module on the way to `module` that does not declare the next, and the name of that one.
fn missing_line<'a>(files: &'a Files, module: &'a [Ident]) -> Option<(ScopeRef<'a>, &'a Ident)> {
    for (depth, name) in module.iter().enumerate() {
        if let Some(parent) = ScopeRef::of_module(files, &module[..depth])
            && parent.scope().items_named(name).next().is_none()
            && parent.scope().macros.is_empty()
        {
            return Some((parent, name));
        }
    }
    None
}
