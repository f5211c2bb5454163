//! Files and `mod` lines that do not match. schemast reads every file, while rustc reads only those
//! that are declared.

use schemast_base::{Diagnostic, codes};
use schemast_source::files::Files;
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{Condition, ItemKind};

use crate::format::builders::read::Model;

pub(crate) fn check(files: &Files, model: &Model<'_>) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let mut has_paths = false;
    for place in
        files.all().filter_map(|file| ScopeRef::of(files, file).ok()).flat_map(ScopeRef::scopes)
    {
        for item in &place.scope().items {
            let ItemKind::FileModule { has_path } = item.kind else { continue };
            has_paths |= has_path;
            let module = [place.module(), vec![item.name.text.clone()]].concat();
            // A link may lead to a file that was read under another name.
            let is_there = || {
                [".rs", "/mod.rs"].iter().any(|end| {
                    let name = format!("{}{end}", module.join("/"));
                    files.get(&name).is_some()
                        || !files.was_loaded(&name) && files.dir.join(name).exists()
                })
            };
            if !has_path && item.condition == Condition::Always && !is_there() {
                let fault = Diagnostic::warning(
                    codes::MISSING_FILE,
                    format!("there is no file for the module `{}`", item.name.text),
                );
                faults.push(
                    fault
                        .at(place.locate(item.name.span))
                        .with_help("the directory does not compile; take the line out"),
                );
            }
        }
    }
    for declaration in
        model.readings.iter().map(|reading| &reading.declaration).filter(|_| !has_paths)
    {
        let module = &declaration.place.file.module;
        let undeclared = (0..module.len()).find_map(|at| {
            let parent = ScopeRef::of_module(files, &module[..at])?;
            let is_missing = parent.scope().items_named(&module[at]).next().is_none()
                && parent.scope().macros.is_empty();
            is_missing.then_some((parent, &module[at]))
        });
        faults.extend(undeclared.map(|(parent, name)| {
            Diagnostic::warning(
                codes::UNDECLARED_FILE,
                format!(
                    "rustc does not see `{}`, since no `mod` line leads to its file",
                    declaration.name
                ),
            )
            .at(declaration.location())
            .with_help(format!("add `mod {name};` to {}", parent.file.source.path.display()))
        }));
    }
    faults
}
