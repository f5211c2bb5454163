//! The pieces of a file that the reader may follow from one type to another.

use schemast_base::Span;
use schemast_source::files::{File, Files};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{Ident, Impl, Import, Item, ItemKind};
use schemast_vocabulary::signature::Part;

/// A piece of code, by the name that others call it by. Namesakes in several modules count as one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Code {
    /// A list of the type that has this name.
    List(Ident, Part),
    /// A constant, a function or a macro.
    Helper(Ident),
    /// The name that `type` or `use .. as` gives to something else.
    Alias(Ident),
}

/// All the code of a file, each piece with its text. A list that has no method has no text.
pub(crate) fn pieces_of<'f>(files: &'f Files, file: &'f File) -> Vec<(Code, &'f str)> {
    let Ok(root) = ScopeRef::of(files, file) else { return Vec::new() };

    let mut pieces = Vec::new();
    for module in root.scopes().filter(|place| place.scope().outer.is_none()) {
        let scope = module.scope();
        for item in &scope.items {
            pieces.extend(code_of_item(item).map(|code| (code, module.text(item.span))));
        }
        for import in &scope.imports {
            pieces.extend(alias_of(import).map(|code| (code, module.text(import.span))));
        }

        for block in &scope.impls {
            for item in block.items.iter().filter(|item| part_of(block, item).is_none()) {
                pieces.extend(code_of_item(item).map(|code| (code, module.text(item.span))));
            }
            let Some(type_name) = implementor(module, block) else { continue };
            for part in Part::ALL {
                let method = block.items.iter().find(|item| item.name.text == part.method());
                let text = method.map_or("", |method| module.text(method.span));
                pieces.push((Code::List(type_name.clone(), part), text));
            }
        }
    }
    pieces
}

/// The code that has the text at `offset` of the file of `root`.
pub(super) fn code_at(root: ScopeRef<'_>, offset: usize) -> Vec<Code> {
    let module = root.at(offset).module_place();
    let scope = module.scope();

    if let Some(block) = around(&scope.impls, offset, |block| block.span) {
        return code_in_impl(module, block, offset);
    }
    if let Some(item) = around(&scope.items, offset, |item| item.span) {
        return code_of_item(item).into_iter().collect();
    }
    if let Some(import) = around(&scope.imports, offset, |import| import.span) {
        return alias_of(import).into_iter().collect();
    }
    let definition = around(&scope.macro_definitions, offset, |definition| definition.span);
    definition.map(|definition| Code::Helper(definition.name.text.clone())).into_iter().collect()
}

fn code_in_impl(module: ScopeRef<'_>, block: &Impl, offset: usize) -> Vec<Code> {
    let parts = match around(&block.items, offset, |item| item.span) {
        Some(item) => match part_of(block, item) {
            Some(part) => vec![part],
            None => return code_of_item(item).into_iter().collect(),
        },
        // A macro may give any of the methods.
        None if around(&block.macros, offset, |span| *span).is_some() => Part::ALL.to_vec(),
        None => return Vec::new(),
    };

    let Some(type_name) = implementor(module, block) else { return Vec::new() };
    parts.into_iter().map(|part| Code::List(type_name.clone(), part)).collect()
}

/// The one of `things`, which are in the order of the text, that has `offset`.
fn around<T>(things: &[T], offset: usize, span_of: impl Fn(&T) -> Span) -> Option<&T> {
    let found = things.get(things.partition_point(|thing| span_of(thing).end <= offset))?;
    (span_of(found).start <= offset).then_some(found)
}

fn code_of_item(item: &Item) -> Option<Code> {
    let name = item.name.text.clone();
    match item.kind {
        ItemKind::Const(_) | ItemKind::Function(_) => Some(Code::Helper(name)),
        ItemKind::Alias(_) => Some(Code::Alias(name)),
        _ => None,
    }
}

fn alias_of(import: &Import) -> Option<Code> {
    let name = import.name.as_ref()?;
    (import.path.last()?.text != *name).then(|| Code::Alias(name.clone()))
}

/// The type for which `block` implements a trait. Any trait will do, since a type too many does no harm.
fn implementor(module: ScopeRef<'_>, block: &Impl) -> Option<Ident> {
    block.trait_path.as_ref()?;
    Some(module.type_name(&block.self_type.as_ref()?.segments))
}

/// The list that an item of `block` may give.
fn part_of(block: &Impl, item: &Item) -> Option<Part> {
    block.trait_path.as_ref()?;
    Part::ALL.into_iter().find(|part| item.name.text == part.method())
}
