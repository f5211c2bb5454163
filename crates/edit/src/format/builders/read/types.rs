//! Finding the types of a directory.

use schemast_base::{Diagnostic, Location, Result, codes};
use schemast_model::Kind;
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{Condition, Ident, Impl, Item, ItemKind};
use schemast_vocabulary::reading::VOCABULARY;

use super::declaration;

/// An `impl Schema` or `impl Mixin`.
#[derive(Clone)]
pub(crate) struct WrittenType<'a> {
    pub(crate) name: Ident,
    pub(crate) kind: Kind,
    /// The module of the `impl`.
    pub(crate) place: ScopeRef<'a>,
    pub(crate) block: &'a Impl,
    /// The struct, if the directory has it.
    pub(crate) item: Option<(ScopeRef<'a>, &'a Item)>,
}

/// The types that one file declares.
pub(crate) fn types_in<'a>(files: &'a Files, file: &'a File) -> Result<Vec<WrittenType<'a>>> {
    let mut types = Vec::new();
    for module in modules_in(files, file)? {
        types.extend(module.scope().impls.iter().filter_map(|block| type_of(module, block)));
    }
    Ok(types)
}

/// The types called `name` that one file declares.
pub(crate) fn types_named<'a>(
    files: &'a Files,
    file: &'a File,
    name: &str,
) -> Result<Vec<WrittenType<'a>>> {
    let mut types = Vec::new();
    for module in modules_in(files, file)? {
        let blocks = module.scope().impls.iter().filter(|block| may_be_for(module, block, name));
        types.extend(blocks.filter_map(|block| type_of(module, block)));
    }
    types.retain(|found| found.name == name);
    Ok(types)
}

/// The one type called `name`. Only the files that may declare it are parsed.
pub(crate) fn find<'a>(files: &'a Files, name: &str) -> Result<Option<WrittenType<'a>>> {
    let mut found = Vec::new();
    for file in files.that_may_declare(name) {
        found.extend(types_named(files, file, name)?);
    }
    if let [first, second, ..] = &found[..] {
        return Err(declaration(second.clone()).duplicate_of(&declaration(first.clone())).into());
    }
    Ok(found.pop())
}

/// Like [`find`], for a type that must exist.
pub(crate) fn require<'a>(files: &'a Files, name: &str) -> Result<WrittenType<'a>> {
    find(files, name)?.ok_or_else(|| {
        let message = format!("there is no type `{name}` in {}", files.dir.display());
        Diagnostic::error(codes::UNKNOWN_TYPE, message).into()
    })
}

/// The file and its inline modules, without the blocks that declare items.
fn modules_in<'a>(files: &'a Files, file: &'a File) -> Result<impl Iterator<Item = ScopeRef<'a>>> {
    Ok(ScopeRef::of(files, file)?.scopes().filter(|scope| scope.scope().outer.is_none()))
}

/// Rules out the `impl` blocks of other structs without resolving anything, for files with many types.
fn may_be_for(module: ScopeRef<'_>, block: &Impl, name: &str) -> bool {
    let Some(written) = block.self_type.as_ref().and_then(|path| path.single()) else {
        return true;
    };
    written == name
        || !module.scope().items_named(written).any(|item| matches!(item.kind, ItemKind::Data))
}

/// The type that `block` declares, if it does.
pub(super) fn type_of<'a>(place: ScopeRef<'a>, block: &'a Impl) -> Option<WrittenType<'a>> {
    let implemented = place.resolve(&block.trait_path.as_ref()?.segments, Namespace::Types);
    let kind = [Kind::Schema, Kind::Mixin]
        .into_iter()
        .find(|kind| implemented.is_in_library(&VOCABULARY, &[kind.trait_name()]))?;
    if block.condition.max(place.scope().condition) == Condition::InTests || is_test_module(place) {
        return None;
    }

    let written_path = &block.self_type.as_ref()?.segments;
    let name = place.type_name(written_path);
    let struct_at = |path: &[Ident]| match place.resolve(path, Namespace::Types) {
        Resolution::Item(home, item) if item.name.text == name => Some((home, item)),
        _ => None,
    };
    // The written path may be that of an alias.
    let item = struct_at(written_path).or_else(|| struct_at(std::slice::from_ref(&name)));
    Some(WrittenType { name, kind, place, block, item })
}

/// Whether the file is `#[cfg(test)] mod tests;`. Other names are not looked up, which would mean
/// parsing the parent of every file.
fn is_test_module(place: ScopeRef<'_>) -> bool {
    let module = &place.file.module;
    for (depth, name) in module.iter().enumerate() {
        if name.contains("test")
            && let Some(parent) = ScopeRef::of_module(place.files, &module[..depth])
            && parent.scope().items_named(name).any(|item| item.condition == Condition::InTests)
        {
            return true;
        }
    }
    false
}

impl WrittenType<'_> {
    /// Where its name is.
    pub(crate) fn location(&self) -> Location {
        match (self.item, &self.block.self_type) {
            (Some((home, item)), _) => home.locate(item.name.span),
            (None, Some(path)) => self.place.locate(path.span),
            (None, None) => self.place.locate(self.block.span),
        }
    }

    /// The doc comment of the struct, without its marks.
    pub(crate) fn comment(&self) -> Option<String> {
        let (home, item) = self.item?;
        if item.docs.is_empty() {
            return None;
        }

        let mut lines = Vec::new();
        for span in &item.docs {
            let doc = home.text(*span).trim_end_matches('\r');
            if let Some(block) = doc.strip_prefix("/**").and_then(|doc| doc.strip_suffix("*/")) {
                let block_lines = block.trim().split('\n');
                lines.extend(
                    block_lines.map(|line| line.trim().trim_start_matches('*').trim_start()),
                );
            } else {
                let line = &doc["///".len()..];
                lines.push(line.strip_prefix(' ').unwrap_or(line));
            }
        }
        Some(lines.join("\n"))
    }
}
