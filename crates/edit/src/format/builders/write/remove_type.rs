//! Removes a type from the code, with its imports and, if nothing else is in it, its file.

use std::collections::{BTreeMap, HashSet};

use schemast_base::{Diagnostic, Location, Result, Span, codes};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::items;
use schemast_source::syntax::{Expr, ExprKind, Function, Impl, Item, ItemKind, Visibility};
use schemast_vocabulary::signature::Part;

use super::references::{Reference, Role, references};
use super::rename_type::{references_to, users_of};
use super::{Editor, tidy};
use crate::Context;
use crate::format::builders::read::{Model, Reading, require};

pub(crate) struct TypeRemoval {
    name: String,
    users: HashSet<String>,
    /// The type's `impl` blocks, apart from the one that makes it a schema.
    pub(crate) impls: Vec<Location>,
}

/// The `impl` block that `reference` is the type of.
fn impl_of<'a>(reference: &Reference<'a>) -> Option<&'a Impl> {
    let mut impls = reference.place.scope().impls.iter();
    impls.find(|block| {
        block.self_type.as_ref().is_some_and(|path| path.span.contains(reference.span))
    })
}

impl TypeRemoval {
    /// Refuses while code other than entries, imports and its own `impl` blocks names the type.
    pub(crate) fn prepare(model: &Model<'_>, name: &str) -> Result<TypeRemoval> {
        let Some(reading) = model.get(name) else {
            return Err(schemast_base::Error::new(format!("there is no type `{name}`")));
        };
        let (declaration, users) = (&reading.declaration, users_of(model, name));
        let found = references_to(declaration.place.files, name, &users)?;
        let blocks: Vec<_> = found
            .iter()
            .filter_map(|reference| Some((reference.place, impl_of(reference)?)))
            .collect();
        let entries = model
            .readings
            .iter()
            .filter(|other| other.name() != name)
            .flat_map(Reading::all_entries);
        let naming = entries.filter(|entry| entry.chain.named_types().any(|other| other == name));
        let calls = naming.flat_map(|entry| std::iter::once(&entry.head).chain(&entry.calls));
        let mut going: Vec<(ScopeRef<'_>, Span)> =
            calls.map(|written| (written.provenance.place, written.call.span)).collect();
        going.extend(
            blocks
                .iter()
                .map(|(place, block)| (*place, block.span))
                .chain(declaration.item.map(|(place, item)| (place, item.span))),
        );
        let stays = |reference: &&Reference<'_>| {
            !matches!(reference.role, Role::Import(_))
                && !going.iter().any(|(place, span)| {
                    place.file.name == reference.place.file.name && span.contains(reference.span)
                })
        };
        let places: Vec<Location> = found
            .iter()
            .filter(stays)
            .map(|reference| reference.place.locate(reference.span))
            .collect();
        if !places.is_empty() {
            let fault = Diagnostic::error(
                codes::STILL_USED,
                format!("`{name}` is still in use, in code that schemast does not remove"),
            )
            .at(declaration.location());
            let fault = places
                .into_iter()
                .fold(fault, |fault, place| fault.with_related(place, "it is named here"));
            return Err(fault.with_help("change that code by hand first").into());
        }
        let others = blocks.iter().filter(|(_, block)| !std::ptr::eq(*block, declaration.block));
        Ok(TypeRemoval {
            name: name.to_owned(),
            users,
            impls: others.map(|(place, block)| place.locate(block.span)).collect(),
        })
    }

    /// Also tidies after all changes since `mark`.
    pub(crate) fn apply(self, context: &mut Context, mark: usize) -> Result<()> {
        let homes = context.step(|editor| {
            let found = references_to(editor.files, &self.name, &self.users)?;
            let mut going: Vec<_> = found
                .iter()
                .filter_map(|reference| Some((reference.place, impl_of(reference)?.span)))
                .collect();
            going.extend(
                require(editor.files, &self.name)?.item.map(|(place, item)| (place, item.span)),
            );
            going.iter().for_each(|(place, span)| {
                place.layout().remove_with_comments(editor.splice(*place), *span)
            });
            let is_inside = |reference: &&Reference<'_>| {
                going.iter().any(|(place, span)| {
                    place.file.name == reference.place.file.name && span.contains(reference.span)
                })
            };
            editor.remove_imports(found.iter().filter(|reference| !is_inside(reference)));
            Ok(going
                .iter()
                .map(|(place, _)| place.file.name.clone())
                .collect::<std::collections::BTreeSet<_>>())
        })?;
        tidy(context, mark)?;
        homes.iter().try_for_each(|name| remove_if_empty(context, name))
    }
}

impl<'a> Editor<'a> {
    fn remove_imports<'f>(&mut self, references: impl Iterator<Item = &'f Reference<'a>>)
    where
        'a: 'f,
    {
        let mut leaves: BTreeMap<(&str, usize), (ScopeRef<'a>, Vec<Span>)> = BTreeMap::new();
        for &Reference { place, role, .. } in references {
            if let Role::Import(import) = role {
                leaves
                    .entry((&place.file.name, place.index))
                    .or_insert_with(|| (place, Vec::new()))
                    .1
                    .push(import.span);
            }
        }
        for (place, leaves) in leaves.into_values() {
            items::remove_imports(place.layout(), self.splice(place), place.scope(), &leaves);
        }
    }
}

/// Removes a file that holds no more than private imports, with its `mod` line. The globs of one
/// that stays go if it has nothing left to give.
fn remove_if_empty(context: &mut Context, name: &str) -> Result<()> {
    let mark = context.files.mark();
    let is_empty = context.step(|editor| {
        let files = editor.files;
        let Some(file) = files.get(name) else { return Ok(false) };
        let (Some((stem, parent)), place) = (file.module.split_last(), ScopeRef::of(files, file)?) else { return Ok(false) };
        let scope = place.scope();
        let mut visibilities = scope.items.iter().map(|item| item.visibility).chain(scope.uses.iter().map(|item| item.visibility));
        if visibilities.any(|visibility| visibility != Visibility::Private) || !scope.macros.is_empty() {
            return Ok(false);
        }
        let mut rest = file.text().trim_start_matches(schemast_base::BYTE_ORDER_MARK).to_owned();
        scope.uses.iter().for_each(|item| rest = rest.replacen(place.text(item.span), "", 1));
        let is_empty = rest.trim().is_empty() && place.tree.comments.is_empty();
        let mut found = references(files, stem)?;
        found.retain(|reference| matches!(&reference.meaning, Resolution::Module(module) if *module == file.module));
        let is_useless = |reference: &&Reference<'_>| match reference.role {
            Role::Import(import) => is_empty || import.name.is_none() && matches!(reference.place.resolve_import(import, Namespace::Types), Resolution::Module(module) if module == file.module),
            _ => false,
        };
        editor.remove_imports(found.iter().filter(is_useless));
        if let Some(parent) = ScopeRef::of_module(files, parent).filter(|_| is_empty) {
            let lines = parent.scope().items_named(stem).filter(|item| matches!(item.kind, ItemKind::FileModule { .. }));
            lines.for_each(|item| parent.layout().remove(editor.splice(parent), item.span));
        }
        Ok(is_empty)
    })?;
    if is_empty {
        context.files.remove(name);
    }
    tidy(context, mark)
}

/// Removes a method that gives an empty list and holds no comment.
pub(crate) fn remove_empty_method(
    context: &mut Context,
    type_name: &str,
    part: Part,
) -> Result<()> {
    context.step(|editor| {
        let declaration = require(editor.files, type_name)?;
        let (place, block) = (declaration.place, declaration.block);
        let Some(method @ Item { kind: ItemKind::Function(Function { body: Some(body), .. }), .. }) = declaration.read_list(part).method else {
            return Ok(());
        };
        let is_empty = matches!(&body.tail, Some(Expr { kind: ExprKind::List(list), .. }) if list.items.is_empty());
        let inside = Span::new(block.body.start + 1, block.body.end - 1);
        let around = Span::new(place.layout().start_with_comments(method.span.start), place.layout().line_end(method.span.end));
        if is_empty && body.statements.is_empty() && place.tree.comments_in(around).is_empty() {
            match place.text(inside).trim() == place.text(method.span) {
                true => editor.splice(place).delete(inside),
                false => place.layout().remove(editor.splice(place), method.span),
            }
        }
        Ok(())
    })
}
