//! Finding the types of a directory, and reading their lists.

use std::sync::Arc;

use schemast_base::{Diagnostic, Location, Result, codes, workers};
use schemast_source::evaluate::{Evaluated, read_method};
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{self, Condition, Ident, Impl, Item};
use schemast_vocabulary::chain::Arg;
use schemast_vocabulary::reading::{VOCABULARY, WrittenEntry};
use schemast_vocabulary::signature::{Head, Method, Part};

use super::Kind;

/// An `impl Schema` or `impl Mixin`.
#[derive(Clone)]
pub(crate) struct Declaration<'a> {
    pub(crate) name: Ident,
    pub(crate) kind: Kind,
    pub(crate) place: ScopeRef<'a>,
    pub(crate) block: &'a Impl,
    /// The struct, if the directory has it.
    pub(crate) item: Option<(ScopeRef<'a>, &'a Item)>,
}

/// A type with its five lists evaluated.
pub(crate) struct Reading<'a> {
    pub(crate) declaration: Declaration<'a>,
    lists: [Listing<'a>; 5],
}

#[derive(Default)]
pub(crate) struct Listing<'a> {
    pub(crate) method: Option<&'a Item>,
    /// The entries that are known at least by name.
    pub(crate) entries: Vec<WrittenEntry<'a>>,
    /// Code that may add other entries.
    pub(crate) opaque: Vec<Diagnostic>,
}

pub(crate) fn declarations_in<'a>(
    files: &'a Files,
    file: &'a File,
) -> Result<Vec<Declaration<'a>>> {
    let scopes = ScopeRef::of(files, file)?.scopes().filter(|place| place.scope().outer.is_none());
    let blocks =
        scopes.flat_map(|place| place.scope().impls.iter().map(move |block| (place, block)));
    Ok(blocks.filter_map(|(place, block)| declaration(place, block)).collect())
}

fn declaration<'a>(place: ScopeRef<'a>, block: &'a Impl) -> Option<Declaration<'a>> {
    let implemented = place.resolve(&block.trait_path.as_ref()?.segments, Namespace::Types);
    let kind = [Kind::Schema, Kind::Mixin]
        .into_iter()
        .find(|kind| implemented.is_in_library(&VOCABULARY, &[kind.trait_name()]))?;
    if block.condition.max(place.scope().condition) == Condition::InTests || is_test_module(place) {
        return None;
    }
    let name = place.type_name(&block.self_type.as_ref()?.segments);
    let written = &block.self_type.as_ref()?.segments;
    let item = [written, std::slice::from_ref(&name)].into_iter().find_map(|path| {
        match place.resolve(path, Namespace::Types) {
            Resolution::Item(home, item) if item.name.text == name => Some((home, item)),
            _ => None,
        }
    });
    Some(Declaration { name, kind, place, block, item })
}

/// Whether the file is `#[cfg(test)] mod tests;`. Other names are not looked up, which would mean
/// parsing the parent of every file.
fn is_test_module(place: ScopeRef<'_>) -> bool {
    let module = &place.file.module;
    module.iter().enumerate().filter(|(_, name)| name.contains("test")).any(|(at, name)| {
        let parent = ScopeRef::of_module(place.files, &module[..at]);
        parent.is_some_and(|parent| {
            parent.scope().items_named(name).any(|item| item.condition == Condition::InTests)
        })
    })
}

/// The one type called `name`. Only the files that may declare it are parsed.
pub(crate) fn find<'a>(files: &'a Files, name: &str) -> Result<Option<Declaration<'a>>> {
    let mut found: Vec<Declaration<'a>> = Vec::new();
    for file in files.that_may_declare(name) {
        found.extend(declarations_in(files, file)?.into_iter().filter(|other| other.name == name));
    }
    match &found[..] {
        [first, second, ..] => Err(second.duplicate_of(first).into()),
        _ => Ok(found.pop()),
    }
}

/// Like [`find`], for a type that must exist.
pub(crate) fn require<'a>(files: &'a Files, name: &str) -> Result<Declaration<'a>> {
    find(files, name)?.ok_or_else(|| {
        let all: Vec<_> = files.all().collect();
        let known = workers::map(&all, |file| declarations_in(files, file).unwrap_or_default());
        let names = known.into_iter().flatten().map(|declaration| declaration.name);
        let message = format!("there is no type `{name}` in {}", files.dir.display());
        Diagnostic::error(codes::UNKNOWN_TYPE, message).suggesting(name, names).into()
    })
}

/// The types in `all` of the files, and the faults of whole files: errors for those that do
/// not parse, and warnings for macros that may declare more types.
pub(super) fn read_all<'a>(
    files: &'a Files,
    all: &[&'a Arc<File>],
) -> (Vec<Reading<'a>>, Vec<Diagnostic>) {
    // Parsing first keeps two threads from parsing a file that both need.
    workers::map(all, |file| file.tree().is_ok());
    let read = workers::map(all, |file| {
        let readings: Vec<_> =
            declarations_in(files, file)?.into_iter().map(Declaration::read).collect();
        Ok((readings, hidden_declarations(ScopeRef::of(files, file)?)))
    });
    let (mut readings, mut faults) = (Vec::with_capacity(all.len()), Vec::new());
    for result in read as Vec<Result<_>> {
        match result {
            Ok((found, warnings)) => {
                readings.extend(found);
                faults.extend(warnings);
            }
            Err(error) => faults.extend_from_slice(error.diagnostics()),
        }
    }
    (readings, faults)
}

/// Macros that spell out an `impl`, `include!`, and an `impl` inside a function.
fn hidden_declarations(top: ScopeRef<'_>) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    for place in top.scopes().filter(|place| place.scope().condition != Condition::InTests) {
        let scope = place.scope();
        let may_declare = |code: &str| {
            let mut ends = ["Schema", "Mixin"]
                .into_iter()
                .flat_map(|word| syntax::word_offsets(code, word).map(move |at| at + word.len()));
            code.starts_with("include!")
                || ends.any(|end| code[end..].trim_start().starts_with("for"))
        };
        let macros = scope.macros.iter().copied().filter(|span| may_declare(place.text(*span)));
        let nested = scope
            .impls
            .iter()
            .filter(|block| scope.outer.is_some() && declaration(place, block).is_some());
        faults.extend(macros.chain(nested.map(|block| block.span)).map(|span| {
            Diagnostic::warning(
                codes::OPAQUE,
                "opaque code: this may declare types that cannot be read",
            )
            .at(place.locate(span))
            .with_help("write each `impl Schema` out, in a module")
        }));
    }
    faults
}

impl<'a> Declaration<'a> {
    /// Where its name is.
    pub(crate) fn location(&self) -> Location {
        match (self.item, &self.block.self_type) {
            (Some((place, item)), _) => place.locate(item.name.span),
            (None, path) => {
                self.place.locate(path.as_ref().map_or(self.block.span, |path| path.span))
            }
        }
    }

    pub(crate) fn duplicate_of(&self, first: &Declaration<'_>) -> Diagnostic {
        let is_one_struct = self.location() == first.location();
        Diagnostic::error(
            codes::DUPLICATE_TYPE,
            format!("the type `{}` is declared twice", self.name),
        )
        .at(if is_one_struct { self.place.locate(self.block.span) } else { self.location() })
        .with_related(first.location(), "it is first declared here")
        .with_help("a name must be unique in the whole directory; rename or delete one of them")
    }

    /// The doc comment of the struct, without its marks.
    pub(crate) fn comment(&self) -> Option<String> {
        let (place, item) = self.item.filter(|(_, item)| !item.docs.is_empty())?;
        let lines = item.docs.iter().flat_map(|span| {
            let doc = place.text(*span).trim_end_matches('\r');
            let block = doc.strip_prefix("/**").and_then(|doc| doc.strip_suffix("*/"));
            let lines = block.map_or(&doc[3..], str::trim).split('\n');
            lines.map(move |line| match block {
                Some(_) => line.trim().trim_start_matches('*').trim_start(),
                None => line.strip_prefix(' ').unwrap_or(line),
            })
        });
        Some(lines.collect::<Vec<_>>().join("\n"))
    }

    pub(crate) fn read(self) -> Reading<'a> {
        Reading { lists: Part::ALL.map(|part| self.read_list(part)), declaration: self }
    }

    pub(crate) fn read_list(&self, part: Part) -> Listing<'a> {
        let opaque = |span, cause: &str| {
            Diagnostic::warning(codes::OPAQUE, format!("opaque code: {cause}"))
                .at(self.place.locate(span))
        };
        let method = self.block.items.iter().find(|item| item.name.text == part.method());
        let mut listing = Listing { method, ..Listing::default() };
        let is_certain =
            self.block.condition.max(self.place.scope().condition) == Condition::Always;
        if part == Part::Field && (!is_certain || self.block.is_generic) {
            let cause =
                if is_certain { "this type is generic" } else { "this type depends on `#[cfg]`" };
            listing.opaque.push(opaque(self.block.span, cause));
        }
        let Some(method) = method else {
            listing.opaque.extend(
                self.block.macros.iter().map(|span| opaque(*span, "macros are not expanded")),
            );
            return listing;
        };
        let wrong_kind =
            || opaque(method.name.span, &format!("this does not give a list of {}", part.method()));
        let values =
            read_method::<WrittenEntry<'a>>(self.place, self.block, method).into_items(wrong_kind);
        listing.entries.reserve_exact(values.len());
        for value in values {
            match value {
                Evaluated::Entry(entry) if entry.part() != part => {
                    listing.opaque.push(wrong_kind().at(entry.head.location()));
                }
                Evaluated::Entry(entry) if is_identified(&entry) => listing.entries.push(*entry),
                Evaluated::Entry(entry) => listing.opaque.extend(entry.opaque),
                Evaluated::Opaque(fault) => listing.opaque.push(fault),
                _ => listing.opaque.push(wrong_kind()),
            }
        }
        listing.opaque.dedup();
        listing
    }
}

/// Whether what tells this entry from the others is known.
fn is_identified(entry: &WrittenEntry<'_>) -> bool {
    let chain = &entry.chain;
    let is_known = |arg: &Arg| !matches!(arg, Arg::Opaque(_));
    match chain.head {
        Head::To | Head::From => is_known(&chain.args[1]),
        Head::IndexFields | Head::IndexEdges => {
            let columns = chain
                .calls
                .iter()
                .filter(|call| matches!(call.method, Method::Fields | Method::Edges));
            chain.args.iter().chain(columns.flat_map(|call| &call.args)).all(is_known)
        }
        Head::Field(_) | Head::Mixin | Head::Custom | Head::SqlCheck => is_known(&chain.args[0]),
        _ => true,
    }
}

impl<'a> Reading<'a> {
    pub(crate) fn name(&self) -> &str {
        &self.declaration.name
    }

    pub(crate) fn list(&self, part: Part) -> &Listing<'a> {
        &self.lists[part as usize]
    }

    pub(crate) fn entries(&self, part: Part) -> &[WrittenEntry<'a>] {
        &self.list(part).entries
    }

    pub(crate) fn all_entries(&self) -> impl Iterator<Item = &WrittenEntry<'a>> {
        self.lists.iter().flat_map(|list| &list.entries)
    }

    /// All the code in this type that could not be evaluated.
    pub(crate) fn opaque(&self) -> impl Iterator<Item = &Diagnostic> {
        self.lists.iter().flat_map(|list| {
            list.opaque.iter().chain(list.entries.iter().flat_map(|entry| &entry.opaque))
        })
    }
}
