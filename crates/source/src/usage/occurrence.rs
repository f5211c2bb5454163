//! The places at which code has a name in a path, and what the path means there.

use std::sync::Arc;

use schemast_base::{Location, Result, Span};

use crate::files::{File, Files};
use crate::resolve::{Namespace, Resolution, Route, RouteStep, ScopeRef};
use crate::syntax::{
    Ident, Import, MacroCall, MacroDefinition, Name, NameRole, NameUse, PathId, Visibility,
};

/// Macros may call each other in a circle.
const MAX_MACRO_DEPTH: usize = 4;

/// One name in a path.
#[derive(Clone, Copy)]
pub struct Occurrence<'a> {
    /// The scope in which it is written.
    pub place: ScopeRef<'a>,
    /// The path up to it, with the name itself last.
    pub path: &'a [Name],
    /// What the path belongs to.
    pub written: Written<'a>,
    /// Where the path is looked up. For one in a `macro_rules!`, that is a call of the macro, and there
    /// is an occurrence for each call.
    pub site: Site<'a>,
    /// Whether it stands in a macro that nothing calls, and so uses nothing.
    pub is_never_expanded: bool,
}

/// What a path belongs to.
#[derive(Clone, Copy)]
pub enum Written<'a> {
    /// Code other than a `use`.
    Code(&'a NameUse),
    /// One leaf of a `use`.
    Import(&'a Import),
}

/// A point in the code.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    /// The innermost scope around it.
    pub place: ScopeRef<'a>,
    /// In the text of its file.
    pub offset: usize,
}

/// Every occurrence of `name` in the directory. It fails if a file that has the word does not parse.
pub fn occurrences<'a>(files: &'a Files, name: &str) -> Result<Vec<Occurrence<'a>>> {
    let mut found = Vec::new();
    for file in files.with_word(name) {
        found.extend(occurrences_in(files, file, name)?);
    }
    Ok(found)
}

/// The occurrences of `name` that are written in one file, in the order of the text.
pub fn occurrences_in<'a>(
    files: &'a Files,
    file: &'a File,
    name: &str,
) -> Result<Vec<Occurrence<'a>>> {
    let mut found = Vec::new();
    for occurrence in as_written(files, file, name)? {
        add_expansions(occurrence, MAX_MACRO_DEPTH, &mut found);
    }
    Ok(found)
}

/// The files that may use what `home` calls `name`, if that has this visibility. Its own file comes first.
pub fn files_that_see<'a>(home: ScopeRef<'a>, name: &str, visibility: Visibility) -> Vec<&'a File> {
    let files = home.files;
    let module = home.module();
    let mut others: Vec<&Arc<File>> = Vec::new();
    if visibility == Visibility::Private && !module.is_empty() {
        // A macro of any file may be called in the module.
        others.extend(files.in_module(&module).chain(files.with_word("macro_rules")));
        others.retain(|file| file.has_word(name));
        others.sort_by_key(|file| &file.name);
        others.dedup_by_key(|file| &file.name);
    } else {
        others.extend(files.with_word(name));
    }

    let others = others.into_iter().map(Arc::as_ref).filter(|file| file.name != home.file.name);
    std::iter::once(home.file).chain(others).collect()
}

fn as_written<'a>(files: &'a Files, file: &'a File, name: &str) -> Result<Vec<Occurrence<'a>>> {
    let mut found = Vec::new();
    if !file.has_word(name) {
        return Ok(found);
    }
    let top = ScopeRef::of_outline(files, file)?;

    let outline = file.outline()?;
    for id in outline.paths_by_name.get(name).into_iter().flatten() {
        let (whole_path, written) = match *id {
            PathId::Code(position) => {
                let name_use = &outline.name_uses[position];
                (&name_use.path, Written::Code(name_use))
            }
            PathId::Import(scope, position) => {
                let import = &outline.tree.scopes[scope].imports[position];
                (&import.path, Written::Import(import))
            }
        };
        for (position, segment) in whole_path.iter().enumerate() {
            if segment.text == name {
                found.push(Occurrence::new(top, &whole_path[..=position], written));
            }
        }
    }

    found.sort_by_key(|occurrence| occurrence.span());
    Ok(found)
}

/// Adds `occurrence`, or one for each call of the macro that its site stands in.
fn add_expansions<'a>(
    occurrence: Occurrence<'a>,
    depth_left: usize,
    found: &mut Vec<Occurrence<'a>>,
) {
    let definition = occurrence.site.macro_definition_around();
    let Some(definition) = definition.filter(|_| depth_left > 0) else {
        return found.push(occurrence);
    };

    let calls = calls_of(occurrence.site.place, definition);
    if calls.is_empty() {
        found.push(Occurrence { is_never_expanded: true, ..occurrence });
    }
    for site in calls {
        add_expansions(Occurrence { site, ..occurrence }, depth_left - 1, found);
    }
}

/// The calls of a macro of `home`, without those in its own rules.
fn calls_of<'a>(home: ScopeRef<'a>, definition: &MacroDefinition) -> Vec<Site<'a>> {
    let name = &definition.name.text;
    let mut calls = Vec::new();
    for file in home.files.with_word(name) {
        let is_home = file.name == home.file.name;
        for call in as_written(home.files, file, name).unwrap_or_default() {
            let is_recursive = is_home && definition.span.contains(call.span());
            let has_own_macro = call
                .place
                .macro_definitions(name)
                .is_some_and(|(place, _)| place.file.name != home.file.name);
            if call.role() == Some(NameRole::Macro)
                && call.is_last()
                && !is_recursive
                && !has_own_macro
            {
                calls.push(call.site);
            }
        }
    }
    calls
}

impl<'a> Site<'a> {
    fn macro_definition_around(self) -> Option<&'a MacroDefinition> {
        let mut definitions = self.place.scope().macro_definitions.iter();
        definitions.find(|definition| definition.span.contains(Span::at(self.offset)))
    }
}

impl<'a> Occurrence<'a> {
    /// That of the last name of `path`, which is written in the file of `top`.
    fn new(top: ScopeRef<'a>, path: &'a [Name], written: Written<'a>) -> Self {
        let offset = path.last().map_or(0, |name| name.span.start);
        let place = top.at(offset);
        Occurrence { place, path, written, site: Site { place, offset }, is_never_expanded: false }
    }

    /// That of the name alone.
    pub fn span(&self) -> Span {
        self.path.last().map(|name| name.span).unwrap_or_default()
    }

    /// Where it is written, for a message.
    pub fn location(&self) -> Location {
        self.place.locate(self.span())
    }

    /// The names of its path, without their places.
    pub fn segments(&self) -> Vec<Ident> {
        self.path.iter().map(|name| name.text.clone()).collect()
    }

    /// Whether the name is looked up in the scope, and not in what comes before it.
    pub fn is_first(&self) -> bool {
        self.path.len() == 1
    }

    /// Whether nothing follows it in its path.
    pub fn is_last(&self) -> bool {
        match self.written {
            Written::Code(name_use) => self.path.len() == name_use.path.len(),
            Written::Import(import) => {
                self.path.len() == import.path.len() && import.name.is_some()
            }
        }
    }

    /// The role of its path, or `None` in an import.
    pub fn role(&self) -> Option<NameRole> {
        match self.written {
            Written::Code(name_use) => Some(name_use.role),
            Written::Import(_) => None,
        }
    }

    /// The import that has it, if one does.
    pub fn import(&self) -> Option<&'a Import> {
        match self.written {
            Written::Code(_) => None,
            Written::Import(import) => Some(import),
        }
    }

    /// The innermost call of a macro, or attribute, that has it among its arguments.
    pub fn macro_call(&self) -> Option<&'a MacroCall> {
        self.place.file.outline().ok()?.macro_call_around(self.span())
    }

    /// Whether it stands in a `derive(..)`, where a name is that of a macro.
    pub fn is_derived(&self) -> bool {
        self.macro_call().is_some_and(|call| call.name == "derive")
    }

    /// Whether its path is that of a macro or an attribute, which no type can be mistaken for.
    pub fn names_macro(&self) -> bool {
        self.role() == Some(NameRole::Macro) || self.is_derived()
    }

    /// Whether the resolver has a say in what it means. It has none for a method, a variable, a generic
    /// parameter, and what follows `Self` or a generic parameter.
    pub fn is_looked_up(&self) -> bool {
        let Written::Code(name_use) = self.written else { return true };
        let is_member = matches!(
            name_use.role,
            NameRole::Method | NameRole::Associated | NameRole::TraitMember
        );
        name_use.binder.is_none() && !is_member
    }

    /// What the path means up to the name: once in code, and as a type and a value at the end of an
    /// import. There is no meaning unless it [is looked up](Self::is_looked_up).
    pub fn routes(&self) -> Vec<Route<'a>> {
        self.routes_of(&self.segments())
    }

    /// The [`routes`](Self::routes) that `path` would have in the place of its own.
    pub fn routes_of(&self, path: &[Ident]) -> Vec<Route<'a>> {
        if !self.is_looked_up() {
            return Vec::new();
        }
        let place = self.site.place;
        let route = |namespace| match self.written {
            Written::Code(_) => place.route(path, namespace),
            Written::Import(import) => place.route_in_import(import, path, namespace),
        };

        let as_type = route(Namespace::Types);
        if !self.is_last() || self.role() == Some(NameRole::Type) {
            return vec![as_type];
        }
        let as_value = route(Namespace::Values);
        if self.import().is_some() {
            return vec![as_type, as_value];
        }
        // A struct is resolved as a type, even where it stands for its constructor.
        vec![if precedence(&as_type) > precedence(&as_value) { as_type } else { as_value }]
    }
}

/// Orders two meanings of one word: one that is known wins, then that of the inner scope, and then one
/// that no glob gives.
fn precedence(route: &Route<'_>) -> (bool, usize, bool) {
    let is_known = match &route.resolution {
        Resolution::Item(..) | Resolution::Member(..) | Resolution::Library(_) => true,
        Resolution::Module(_) | Resolution::Elsewhere(_) | Resolution::Foreign(_) => false,
    };
    match route.steps.first() {
        Some(RouteStep::Item(place, _)) => (is_known, 1 + place.scope().body.start, true),
        Some(RouteStep::Import(place, import)) => {
            (is_known, 1 + place.scope().body.start, import.name.is_some())
        }
        Some(RouteStep::Missing(..) | RouteStep::AboveRoot) | None => (is_known, 0, false),
    }
}
