//! The places in the code that name a type.

use rustc_hash::FxHashSet;
use schemast_base::{Diagnostic, Location, Result, Span, codes};
use schemast_source::files::Files;
use schemast_source::resolve::{Namespace, Resolution, Route, RouteStep, ScopeRef};
use schemast_source::syntax::{self, Binding, Condition, Ident, MacroCall, NameRole};
use schemast_source::usage::{Declared, Occurrence, occurrences, occurrences_in};
use schemast_vocabulary::reading::VOCABULARY;
use schemast_vocabulary::signature::Method;

use super::outer_crate::expect_own_root;
use super::{is_reserved, unsafe_edit};
use crate::format::builders::read::require;

/// The occurrences of the name of a type, without those that are known to mean something else.
pub(super) struct References<'a> {
    /// The struct of the type.
    pub(super) definition: Declared<'a>,
    pub(super) certain: Vec<Occurrence<'a>>,
    /// Those that may mean the type.
    pub(super) doubtful: Vec<Occurrence<'a>>,
}

/// What an occurrence of the name of a type means.
#[derive(Clone, PartialEq, Eq)]
enum Meaning<'a> {
    TheType,
    SomethingElse,
    /// Only a macro knows whether it is a path at all.
    Unknown,
    Unresolved(DeadEnd<'a>),
}

/// Where the resolver lost track of a path. All paths that end there mean the same.
#[derive(Clone, PartialEq, Eq, Hash)]
enum DeadEnd<'a> {
    /// Nothing in this file is seen to bind the name.
    Unbound(&'a str),
    /// A module of the directory is not seen to have it.
    InDirectory(Vec<Ident>),
    OutsideDirectory(Vec<Ident>),
}

pub(super) fn references_to_type<'a>(files: &'a Files, name: &str) -> Result<References<'a>> {
    expect_own_root(files)?;
    let written = require(files, name)?;
    let Some((home, item)) = written.item else {
        let cause = format!("the struct of `{name}` is not in the directory");
        return Err(unsafe_edit(written.location(), cause).into());
    };
    let definition = Declared::in_scope(home, item);
    expect_one_meaning_in_all_builds(definition)?;

    let found = occurrences(files, name)?;
    let mut meanings: Vec<Meaning<'_>> =
        found.iter().map(|one| meaning_of(one, definition)).collect();
    settle_by_entries(&found, &mut meanings);

    let mut references = References { definition, certain: Vec::new(), doubtful: Vec::new() };
    for (position, (occurrence, meaning)) in found.iter().zip(&meanings).enumerate() {
        // A word in a `macro_rules!` occurs once for each call.
        if position > 0 && is_same_word(&found[position - 1], occurrence) {
            if (*meaning == Meaning::TheType) == (meanings[position - 1] == Meaning::TheType) {
                continue;
            }
            let cause =
                format!("`{name}` means the type in some calls of this macro, and not in others");
            return Err(unsafe_edit(occurrence.location(), cause).into());
        }

        match meaning {
            Meaning::TheType => references.certain.push(*occurrence),
            Meaning::Unknown | Meaning::Unresolved(_) => references.doubtful.push(*occurrence),
            Meaning::SomethingElse => {}
        }
    }
    expect_no_variant_from_macro(&references, &found)?;
    Ok(references)
}

impl References<'_> {
    /// A warning for each doubtful occurrence, which the edit leaves as it is.
    pub(super) fn doubts(&self) -> Vec<Diagnostic> {
        let name = self.definition.name();
        self.doubtful.iter().map(|occurrence| doubt(name, occurrence.location())).collect()
    }
}

/// The warning of a `name` that may mean the type.
pub(super) fn doubt(name: &str, location: Location) -> Diagnostic {
    let message = format!("this `{name}` may mean the type, and was left as it is");
    Diagnostic::warning(codes::POSSIBLE_REFERENCE, message)
        .at(location)
        .with_help("if it does, change it by hand")
}

fn is_same_word(left: &Occurrence<'_>, right: &Occurrence<'_>) -> bool {
    let is_same_import =
        left.import().map(|import| import.span) == right.import().map(|import| import.span);
    std::ptr::eq(left.place.file, right.place.file) && left.span() == right.span() && is_same_import
}

fn meaning_of<'a>(occurrence: &Occurrence<'a>, definition: Declared<'a>) -> Meaning<'a> {
    if occurrence.names_macro() {
        return Meaning::SomethingElse;
    }
    let routes = occurrence.routes();
    let Some(route) = routes.first() else { return Meaning::SomethingElse };

    let meaning = meaning_of_route(occurrence, route, definition);
    match occurrence.macro_call() {
        Some(call) if meaning != Meaning::SomethingElse => {
            meaning_in_macro(occurrence, call, meaning)
        }
        _ => meaning,
    }
}

fn meaning_of_route<'a>(
    occurrence: &Occurrence<'a>,
    route: &Route<'a>,
    definition: Declared<'a>,
) -> Meaning<'a> {
    let name = definition.name();
    // What `use other as name` gives stays, whatever `other` comes to be called.
    let is_alias = |step: &RouteStep<'_>| matches!(step, RouteStep::Import(_, import) if import.alias() == Some(name));
    if route.steps.iter().any(is_alias) {
        return Meaning::SomethingElse;
    }

    let dead_end = match &route.resolution {
        meaning if definition.is_meant_by(meaning) => return Meaning::TheType,
        Resolution::Elsewhere(path) if route.ends_in_directory() => {
            if is_exported_by_macro(&path[..path.len() - 1], definition) {
                return Meaning::TheType;
            }
            DeadEnd::InDirectory(path.clone())
        }
        Resolution::Elsewhere(path) => DeadEnd::OutsideDirectory(path.clone()),
        Resolution::Foreign(path) if path.len() == 1 && !is_reserved(name) => {
            DeadEnd::Unbound(&occurrence.site.place.file.name)
        }
        Resolution::Foreign(_)
        | Resolution::Library(_)
        | Resolution::Module(_)
        | Resolution::Item(..)
        | Resolution::Member(..) => return Meaning::SomethingElse,
    };

    match occurrence.site.place.leads_back(&occurrence.segments(), name) {
        Some(true) => Meaning::TheType,
        Some(false) => Meaning::SomethingElse,
        None => Meaning::Unresolved(dead_end),
    }
}

/// What becomes of the `meaning` that a word would have as code, among the arguments of `call`.
fn meaning_in_macro<'a>(
    occurrence: &Occurrence<'a>,
    call: &MacroCall,
    meaning: Meaning<'a>,
) -> Meaning<'a> {
    let span = occurrence.span();
    let before = occurrence.place.text(Span::new(call.arguments.start, span.start));
    let is_in_string = syntax::ends_in_string(before);
    let is_capture = is_in_string && before.ends_with(['{', ':', '.']) && !before.ends_with("::");

    if call.name == "stringify" {
        Meaning::Unknown
    } else if !is_capture || call.format_string.is_some_and(|string| string.contains(span)) {
        meaning
    } else if MacroCall::is_standard(&call.name) {
        Meaning::SomethingElse
    } else {
        Meaning::Unknown
    }
}

/// Whether `module` lies above the type, and has a macro that is given the name of the next module on
/// the way there. Such a macro declares modules and passes their names on.
fn is_exported_by_macro(module: &[Ident], definition: Declared<'_>) -> bool {
    let home = definition.home.module();
    let Some(next) = home.strip_prefix(module).and_then(<[Ident]>::first) else { return false };
    ScopeRef::of_module(definition.home.files, module)
        .is_some_and(|place| has_in_macro(place, next))
}

/// Whether a macro that stands among the items of `place` has `word`.
pub(super) fn has_in_macro(place: ScopeRef<'_>, word: &str) -> bool {
    let mut macros = place.scope().macros.iter();
    macros.any(|span| syntax::word_offsets(place.text(*span), word).next().is_some())
}

/// The model goes by the name that an entry such as `edge::to::<Pet>` gives. So wherever its path ends,
/// the type is.
fn settle_by_entries<'a>(found: &[Occurrence<'a>], meanings: &mut [Meaning<'a>]) {
    let mut ends_of_type = FxHashSet::default();
    for (occurrence, meaning) in found.iter().zip(meanings.iter()) {
        if let Meaning::Unresolved(dead_end) = meaning
            && is_named_by_entry(occurrence)
        {
            ends_of_type.insert(dead_end.clone());
        }
    }

    for meaning in meanings {
        if matches!(meaning, Meaning::Unresolved(dead_end) if ends_of_type.contains(dead_end)) {
            *meaning = Meaning::TheType;
        }
    }
}

/// Whether it is the type argument of a builder, or the type in `impl Schema for`.
pub(super) fn is_named_by_entry(occurrence: &Occurrence<'_>) -> bool {
    let place = occurrence.place;
    let Ok(outline) = place.file.outline() else { return false };
    let start = occurrence.path[0].span.start;
    let Some(previous) = outline.name_uses_in(Span::new(0, start)).last() else { return false };
    if !occurrence.is_last() || previous.span().end > start {
        return false;
    }

    let between: String =
        place.text(Span::new(previous.span().end, start)).split_whitespace().collect();
    let path = previous.segments();
    match between.as_str() {
        "::<" if previous.role == NameRole::Method => path == [Method::Through.name()],
        "::<" => place.resolve(&path, Namespace::Values).in_library(&VOCABULARY).is_some(),
        "for" => place.resolve(&path, Namespace::Types).in_library(&VOCABULARY).is_some(),
        _ => false,
    }
}

/// Where a string that is given to an attribute or to a macro has `name` in a path, as
/// `belongs_to = "super::pet::Pet"` has. Only the macro knows whether that is code.
pub(super) fn paths_in_strings(files: &Files, name: &str) -> Vec<Location> {
    let mut places = Vec::new();
    for file in files.with_word(name) {
        // A root module is long, has the name of every type, and seldom has a macro.
        let Some(outline) = file.outline().ok().filter(|outline| !outline.macro_calls.is_empty())
        else {
            continue;
        };
        let text = file.text();
        for start in syntax::word_offsets(text, name) {
            let span = Span::new(start, start + name.len());
            if !text[..start].ends_with("::") && !text[span.end..].starts_with("::") {
                continue;
            }
            let Some(call) = outline.macro_call_around(span) else {
                continue;
            };
            if MacroCall::is_standard(&call.name)
                || !syntax::ends_in_string(&text[call.arguments.start..start])
            {
                continue;
            }
            // The strings of serde's options are read as paths.
            let found = occurrences_in(files, file, name).unwrap_or_default();
            if found.iter().all(|occurrence| occurrence.span() != span) {
                places.push(file.locate(span));
            }
        }
    }
    places
}

/// Whether an entry in the file of `place` names a type by the lone word `name`.
pub(super) fn is_spelling_of_entry(place: ScopeRef<'_>, name: &str) -> bool {
    let found = occurrences_in(place.files, place.file, name).unwrap_or_default();
    found.iter().any(|occurrence| occurrence.is_first() && is_named_by_entry(occurrence))
}

/// Refuses if `#[cfg]` chooses between the type and a namesake, since no one name would serve both.
fn expect_one_meaning_in_all_builds(definition: Declared<'_>) -> Result<()> {
    let files = definition.home.files;
    let name = definition.name();
    for file in files.with_word(name).filter(|file| file.has_word("cfg")) {
        for place in ScopeRef::of_outline(files, file)?.scopes() {
            let Some((span, meanings)) = meanings_by_build(place, name) else { continue };
            let count = meanings.iter().filter(|meaning| definition.is_meant_by(meaning)).count();
            if 0 < count && count < meanings.len() {
                let cause =
                    format!("`{name}` means the type in some builds, and something else in others");
                return Err(unsafe_edit(place.locate(span), cause).into());
            }
        }
    }
    Ok(())
}

/// If `place` binds `name` only under `#[cfg]`: where it does, and all that the name may mean there.
fn meanings_by_build<'a>(place: ScopeRef<'a>, name: &str) -> Option<(Span, Vec<Resolution<'a>>)> {
    let scope = place.scope();
    let mut first_span = None;
    let mut meanings = Vec::new();
    for binding in scope.bound(name) {
        let (span, condition, meaning) = match *binding {
            Binding::Item(position) => {
                let item = &scope.items[position];
                (item.name.span, item.condition, Resolution::Item(place, item))
            }
            Binding::Import(position) => {
                let import = &scope.imports[position];
                (import.span, import.condition, place.resolve_import(import, Namespace::Types))
            }
        };
        if condition == Condition::Always {
            return None;
        }
        first_span.get_or_insert(span);
        meanings.push(meaning);
    }

    let span = first_span?;
    meanings
        .extend(place.globs().filter_map(|glob| place.through_glob(glob, name, Namespace::Types)));
    meanings.extend(place.outer().and_then(|outer| outer.lookup(name, Namespace::Types)));
    Some((span, meanings))
}

/// A macro may make a variant of the word that it is given. The sign of that is a path such as
/// `Kind::Pet` whose `Kind` is not seen to be declared anywhere.
fn expect_no_variant_from_macro(
    references: &References<'_>,
    found: &[Occurrence<'_>],
) -> Result<()> {
    let is_given_to_macro = |occurrence: &&Occurrence<'_>| {
        let call = occurrence.macro_call();
        occurrence.is_first() && call.is_some_and(|call| !MacroCall::is_standard(&call.name))
    };
    let is_member_of_unknown_type = |occurrence: &&Occurrence<'_>| {
        let [.., owner, _] = occurrence.path else { return false };
        let is_unknown = |route: &Route<'_>| match &route.resolution {
            Resolution::Foreign(path) => path.len() == 2,
            _ => route.ends_in_directory(),
        };
        owner.text.starts_with(char::is_uppercase) && occurrence.routes().iter().any(is_unknown)
    };

    let Some(argument) = references.certain.iter().find(is_given_to_macro) else { return Ok(()) };
    let Some(member) = found.iter().find(is_member_of_unknown_type) else { return Ok(()) };
    let cause = format!(
        "this macro may declare something else under the name `{}`",
        references.definition.name()
    );
    Err(unsafe_edit(argument.location(), cause)
        .with_related(member.location(), "such as this")
        .into())
}
