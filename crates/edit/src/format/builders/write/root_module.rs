//! New files, and the root module that declares them.

use heck::{ToSnakeCase, ToUpperCamelCase};
use schemast_base::{Diagnostic, Result, codes};
use schemast_model::Kind;
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::{comment_lines, items, line_end_at};
use schemast_source::syntax::{self, ItemKind, Visibility};
use schemast_vocabulary::signature::PRELUDE;

use super::names::spelled;
use super::step;
use crate::format::builders::read::{find, types_in};
use crate::workspace::{Pending, Workspace};

/// How much [`register`] is to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Registration {
    AsNeeded,
    /// Creates the root module even if it has nothing to declare.
    Always,
}

impl Pending {
    /// Whether the root module does not have `name` yet, but will.
    pub(super) fn will_export(&self, files: &Files, home: ScopeRef<'_>, name: &str) -> bool {
        let is_declared = |stem| files.get(&files.root).is_some_and(|root| root.has_word(stem));
        let is_new = matches!(&home.module()[..], [stem] if home.index == 0 && (self.files.contains(&home.file.name) || !is_declared(stem)));
        is_new && is_exported(files, name)
    }
}

/// Whether importing a type of this name would hide one that schema files use.
pub(crate) fn is_reserved(name: &str) -> bool {
    name != "Self" && schemast_model::naming::is_reserved(name)
}

/// Whether the root module can re-export `name` without breaking the code that sees its names.
pub(crate) fn is_exported(files: &Files, name: &str) -> bool {
    let is_for_root = |root: &File| root.mentions_of(name).any(|found| found.is_bare());
    !is_reserved(name)
        || !(files.with_globs().any(|file| globs_root(files, file))
            || files.get(&files.root).is_some_and(|root| is_for_root(root)))
}

fn globs_root(files: &Files, file: &File) -> bool {
    let is_glob = |top: ScopeRef<'_>| {
        let mut globs = top.scopes().flat_map(|place| {
            place.globs().map(move |glob| place.resolve_import(glob, Namespace::Types))
        });
        globs.any(|meaning| matches!(meaning, Resolution::Module(module) if module.is_empty()))
    };
    ScopeRef::of(files, file).is_ok_and(is_glob)
}

/// The name of a type's file, without `.rs`.
pub(crate) fn file_stem(type_name: &str) -> String {
    let stem = type_name.to_snake_case();
    let special =
        ["mod", "lib", "main", "std", "core", "alloc", "schemast", "con", "prn", "aux", "nul"];
    let is_port = stem.len() == 4
        && ["com", "lpt"].iter().any(|port| stem.starts_with(port))
        && stem.ends_with(|c: char| c.is_ascii_digit());
    let is_taken = syntax::is_keyword(&stem)
        || is_port
        || special.contains(&stem.as_str())
        || PRELUDE.contains(&stem.as_str());
    if is_taken { stem + "_" } else { stem }
}

/// `stem`, or `stem` with a number, such that no file or module in `folder` has it in any case.
pub(crate) fn vacant_name(files: &Files, folder: &str, stem: &str, type_name: &str) -> String {
    let module: Vec<syntax::Ident> = folder.split_terminator('/').map(Into::into).collect();
    let is_vacant = |stem: &String| {
        let name = format!("{folder}{stem}.rs");
        let is_unread =
            files.dir.join(&name).symlink_metadata().is_ok() && !files.was_loaded(&name);
        let parent = files
            .of_module(&module)
            .filter(|parent| parent.has_word(stem))
            .and_then(|_| ScopeRef::of_module(files, &module));
        // A line that was left when the file was deleted by hand can serve again.
        let is_left = |parent: ScopeRef<'_>| {
            parent
                .scope()
                .items_named(stem)
                .any(|item| matches!(item.kind, ItemKind::FileModule { has_path: false }))
        };
        let is_used = |file: &File| {
            file.mentions().iter().any(|found| {
                found.path.len() == 2 && found.path[0] == *stem && found.name() != type_name
            })
        };
        let hides_crate = || {
            let seeing = files.with_globs_and_word(stem).filter(|file| globs_root(files, file));
            seeing
                .chain(files.of_module(&module).filter(|parent| parent.has_word(stem)))
                .any(|file| is_used(file))
        };
        !files.has_module_like(&format!("{folder}{stem}"))
            && !is_unread
            && (parent.is_some_and(is_left)
                || parent.is_none_or(|parent| parent.scope().bound(stem).is_empty())
                    && !hides_crate())
    };
    let numbered = (2..).map(|number| format!("{}_{number}", stem.trim_end_matches('_')));
    std::iter::once(stem.to_owned()).chain(numbered).find(is_vacant).unwrap_or_default()
}

/// Refuses a name that a new type cannot have, or that already names something else.
pub(crate) fn expect_free_name(files: &Files, name: &str) -> Result<()> {
    let is_camel = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric())
    };
    let is_usable = |name: &str| {
        is_camel(name) && syntax::is_identifier(name) && name != "Placeholder" && name.len() <= 128
    };
    if !is_usable(name) {
        let camel = name.to_upper_camel_case();
        let help = match is_usable(&camel) {
            true => format!("did you mean `{camel}`?"),
            false => "use up to 128 ASCII letters and digits, start with a capital, and avoid `Self` and `Placeholder`".to_owned(),
        };
        return Err(Diagnostic::error(codes::BAD_NAME, format!("`{name}` cannot name a type"))
            .with_help(help)
            .into());
    }
    let homes = [files.get(&files.root), files.get(&format!("{}.rs", file_stem(name)))];
    for file in homes.into_iter().flatten().filter(|file| file.has_word(name)) {
        let place = ScopeRef::of(files, file)?;
        let imports = place
            .scope()
            .imports
            .iter()
            .filter(|import| file.module.is_empty() && import.name.as_deref() == Some(name));
        // An import of the missing type itself is waiting for it.
        let mut imports = imports.filter(|import| !matches!(place.resolve_import(import, Namespace::Types), Resolution::Elsewhere(path) if path.len() == 2 && import.path.len() <= 3 && path[0] == file_stem(name)));
        if let Some(span) = place
            .scope()
            .items_named(name)
            .map(|item| item.name.span)
            .next()
            .or(imports.next().map(|import| import.span))
        {
            let fault = Diagnostic::error(
                codes::NAME_TAKEN,
                format!("`{name}` already names something that is not a schema"),
            );
            return Err(fault
                .at(place.locate(span))
                .with_help(format!(
                    "choose another name, or write `impl Schema for {name} {{}}` for it"
                ))
                .into());
        }
    }
    Ok(())
}

/// Creates the file of a type with no entries.
pub(crate) fn create_type(
    workspace: &mut Workspace,
    name: &str,
    kind: Kind,
    comment: &str,
) -> Result<()> {
    let docs: String = comment_lines("///", comment)
        .map_err(Diagnostic::hidden_character)?
        .lines()
        .map(|line| format!("{line}\n"))
        .collect();
    let files = &mut workspace.files;
    expect_free_name(files, name)?;
    let trait_name = kind.trait_name();
    let text = match name == trait_name {
        true => {
            format!("{docs}pub struct {name};\n\nimpl schemast::{trait_name} for {name} {{}}\n")
        }
        false => format!(
            "use schemast::prelude::*;\n\n{docs}pub struct {name};\n\nimpl {trait_name} for {name} {{}}\n"
        ),
    };
    let file = format!("{}.rs", vacant_name(files, "", &file_stem(name), name));
    files.set(&file, text.replace('\n', line_end(files)));
    workspace.pending.files.insert(file);
    Ok(())
}

/// The line end for new files.
fn line_end(files: &Files) -> &'static str {
    let mut models = files.get(&files.root).into_iter().chain(files.all());
    models.find(|file| file.text().contains('\n')).map_or("\n", |file| line_end_at(file.text(), 0))
}

/// Declares the waiting files in the root module, and re-exports their types.
pub(crate) fn register(workspace: &mut Workspace, registration: Registration) -> Result<()> {
    // They stay pending, since the edit may yet be taken back to before this point.
    let Pending { files: mut names, named_types, .. } = workspace.pending.clone();
    let files = &mut workspace.files;
    let root = files.root.clone();
    for name in named_types {
        let file = find(files, &name)?.map(|declaration| declaration.place.file);
        let is_undeclared = |file: &&File| matches!(&file.module[..], [stem] if files.get(&root).is_none_or(|root| !root.has_word(stem)));
        names.extend(file.filter(is_undeclared).map(|file| file.name.clone()));
    }
    names.retain(|name| files.get(name).is_some_and(|file| file.module.len() == 1));
    if names.is_empty() && registration == Registration::AsNeeded {
        return Ok(());
    }
    if files.get(&root).is_none() {
        names.extend(
            files.all().filter(|file| file.module.len() == 1).map(|file| file.name.clone()),
        );
        files.set(&root, format!("//! The data model.{}", line_end(files)));
    }
    step(workspace, |editor| {
        let files = editor.files;
        let Some(root) = files.get(&root) else { return Ok(()) };
        let place = ScopeRef::of(files, root)?;
        let (mut modules, mut exports) = (Vec::new(), Vec::new());
        for file in names.iter().filter_map(|name| files.get(name)) {
            let stem = &file.module[0];
            if !stem.is_ascii() || !syntax::is_identifier(stem) && !syntax::is_keyword(stem) {
                let message = format!(
                    "{} cannot be declared as a module under its name",
                    file.source.path.display()
                );
                editor.notices.push(Diagnostic::warning(codes::UNDECLARED_FILE, message));
                continue;
            }
            if place.scope().bound(stem).is_empty() {
                modules.push(spelled(stem));
            }
            let is_globbed =
                place.globs().any(|glob| glob.path.last().is_some_and(|last| last.text == *stem));
            for declaration in types_in(files, file).unwrap_or_default() {
                let name = declaration.name.as_str();
                let is_public = declaration.item.is_some_and(|(home, item)| {
                    home.index == 0
                        && item.visibility == Visibility::Public
                        && home.file.name == file.name
                });
                if is_public
                    && !is_globbed
                    && place.scope().bound(name).is_empty()
                    && is_exported(files, name)
                {
                    exports.push(format!("{}::{name}", spelled(stem)));
                } else if is_public && !is_globbed && place.scope().bound(name).is_empty() {
                    let message = format!(
                        "`{name}` is not re-exported, since it would hide another `{name}`"
                    );
                    editor.notices.push(
                        Diagnostic::note(codes::NOT_EXPORTED, message).at(declaration.location()),
                    );
                    modules.pop_if(|last| *last == spelled(stem));
                    modules.push(format!("pub {}", spelled(stem)));
                }
            }
        }
        modules.sort_by(|a, b| a.trim_start_matches("pub ").cmp(b.trim_start_matches("pub ")));
        exports.sort_by_key(|path| path.replace("::", " "));
        let (layout, scope, splice) = (place.layout(), place.scope(), editor.splice(place));
        let modules: Vec<&str> = modules.iter().map(String::as_str).collect();
        let module_lines = items::add_modules(layout, splice, scope, &modules);
        let export_lines = items::add_exports(layout, splice, scope, &exports);
        let last_module =
            scope.items.iter().rfind(|item| matches!(item.kind, ItemKind::FileModule { .. }));
        let lines = module_lines.into_iter().chain(export_lines).collect::<Vec<_>>().join("\n\n");
        match (last_module, scope.first_item) {
            _ if lines.is_empty() => {}
            (Some(last), _) => items::insert_after(layout, splice, last.span, &lines, true),
            (None, Some(first)) => items::insert_before(layout, splice, first, &lines, true),
            (None, None) => items::insert_last(layout, splice, &lines),
        }
        Ok(())
    })
}
