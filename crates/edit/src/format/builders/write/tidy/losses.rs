//! The names that an edit has taken out of the code. Only what they meant can have become unused.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemast_base::workers;
use schemast_source::files::{File, Files};
use schemast_source::syntax::{self, Ident, NameRole, NameUse, Outline};

use super::traits::method_of;

/// How the code had a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Form {
    /// At the start of a path.
    First,
    /// Later in a path.
    Later,
    /// As a method that a trait may have given.
    Method,
    Variable,
    /// As a field of a struct.
    Field,
}

/// The names that some code has less often than it had.
#[derive(Clone, Default)]
pub(crate) struct Loss(BTreeSet<(Form, Ident)>);

/// Names of files, each with what it or a module inside it has lost. A file may be listed more than once.
pub(crate) type Losses = Vec<(String, Loss)>;

impl Loss {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn extend(&mut self, other: &Loss) {
        self.0.extend(other.0.iter().cloned());
    }

    pub(super) fn has(&self, form: Form, name: &Ident) -> bool {
        self.0.contains(&(form, name.clone()))
    }

    pub(super) fn names(&self, form: Form) -> impl Iterator<Item = &Ident> {
        let from_form = self.0.range((form, Ident::default())..);
        from_form.take_while(move |(other, _)| *other == form).map(|(_, name)| name)
    }

    /// Whether a path had `name`, at any position.
    pub(super) fn has_in_path(&self, name: &Ident) -> bool {
        self.has(Form::First, name) || self.has(Form::Later, name)
    }

    /// The names that paths had. One may come twice.
    pub(super) fn names_in_paths(&self) -> impl Iterator<Item = &Ident> {
        self.names(Form::First).chain(self.names(Form::Later))
    }
}

/// For each file, what it or a module inside it has lost since `mark`.
pub(crate) fn losses_since(files: &Files, mark: usize) -> Losses {
    let old_files = files.changed_since(mark);
    let found = workers::map(&old_files, |old| loss_of(files, old, files.get(&old.name)));

    let mut losses: BTreeMap<String, Loss> = BTreeMap::new();
    let mut has_imports: BTreeMap<&str, bool> = BTreeMap::new();
    for (old, loss) in old_files.iter().zip(found) {
        if loss.is_empty() {
            continue;
        }
        // A module's imports also serve the modules inside it.
        for depth in 0..old.module.len() {
            let Some(outer) = files.of_module(&old.module[..depth]) else { continue };
            if *has_imports.entry(&outer.name).or_insert_with(|| has_private_use(outer.text())) {
                losses.entry(outer.name.clone()).or_default().extend(&loss);
            }
        }
        losses.entry(old.name.clone()).or_default().extend(&loss);
    }
    losses.into_iter().collect()
}

/// A look at the text alone, which spares a root module that only re-exports from being parsed.
fn has_private_use(text: &str) -> bool {
    syntax::word_offsets(text, "use").any(|offset| !text[..offset].ends_with("pub "))
}

fn loss_of(files: &Files, old: &File, new: Option<&Arc<File>>) -> Loss {
    if !syntax::may_have_lost_a_name(old.text(), new.map_or("", |file| file.text())) {
        return Loss::default();
    }
    let Ok(old_outline) = old.outline() else { return Loss::default() };

    let mut surplus: FxHashMap<(Form, Ident), isize> = FxHashMap::default();
    for name in names_of(old_outline) {
        *surplus.entry(name).or_default() += 1;
    }
    for name in new.and_then(|file| file.outline().ok()).map(names_of).unwrap_or_default() {
        *surplus.entry(name).or_default() -= 1;
    }

    let lost = surplus.into_iter().filter(|(_, count)| *count > 0);
    let mut loss = Loss(lost.map(|(name, _)| name).collect());
    add_targets_of_aliases(old_outline, &mut loss);
    add_rules_of_macros(files, &mut loss);
    loss
}

fn names_of(outline: &Outline) -> Vec<(Form, Ident)> {
    let mut names = Vec::new();
    for name_use in &outline.name_uses {
        add_names(name_use, &mut names);
    }
    for import in outline.tree.scopes.iter().flat_map(|scope| &scope.imports) {
        add_path(&import.path, &mut names);
    }
    names.extend(outline.field_reads.iter().map(|name| (Form::Field, name.text.clone())));
    names
}

fn add_names(name_use: &NameUse, names: &mut Vec<(Form, Ident)>) {
    names.extend(method_of(name_use).map(|method| (Form::Method, method)));

    let first = &name_use.path[0].text;
    match name_use.role {
        NameRole::Method | NameRole::Associated => names.push((Form::Later, first.clone())),
        NameRole::TraitMember => {}
        // A name in lower case is a new variable there.
        NameRole::Pattern if !first.starts_with(char::is_uppercase) => {}
        _ if name_use.binder.is_some() => {
            names.push((Form::Variable, first.clone()));
            names.extend(name_use.path[1..].iter().map(|name| (Form::Later, name.text.clone())));
        }
        NameRole::Value
        | NameRole::Type
        | NameRole::Macro
        | NameRole::Pattern
        | NameRole::Unparsed
        | NameRole::Visibility => {
            add_path(&name_use.path, names);
        }
    }
}

fn add_path(path: &[syntax::Name], names: &mut Vec<(Form, Ident)>) {
    for (position, name) in path.iter().enumerate() {
        let form = if position == 0 { Form::First } else { Form::Later };
        names.push((form, name.text.clone()));
    }
}

/// The import of an alias may stay, and yet what it leads to has lost a use.
fn add_targets_of_aliases(outline: &Outline, loss: &mut Loss) {
    for import in outline.tree.scopes.iter().flat_map(|scope| &scope.imports) {
        if import.alias().is_some_and(|alias| loss.has_in_path(alias)) {
            loss.0.extend(import.path.last().map(|name| (Form::Later, name.text.clone())));
        }
    }
}

/// With the call of a macro, the code in its rules has gone, and that of the macros which they call.
fn add_rules_of_macros(files: &Files, loss: &mut Loss) {
    let outlines: Vec<&Outline> =
        files.with_word("macro_rules").filter_map(|file| file.outline().ok()).collect();
    loop {
        let mut names = Vec::new();
        for outline in &outlines {
            let definitions = outline.tree.scopes.iter().flat_map(|scope| &scope.macro_definitions);
            for definition in
                definitions.filter(|definition| loss.has_in_path(&definition.name.text))
            {
                for name_use in outline.name_uses_in(definition.span) {
                    add_names(name_use, &mut names);
                }
            }
        }

        let count = loss.0.len();
        loss.0.extend(names);
        if loss.0.len() == count {
            return;
        }
    }
}
