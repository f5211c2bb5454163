//! Mends what an edit leaves unused, so that rustc has nothing new to warn of. Imports go. What
//! people wrote stays, with an `#[allow]`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Result, Span, codes, workers};
use schemast_source::files::{File, Files};
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::splice::items;
use schemast_source::syntax::{
    self, Block, Ident, Import, Item, ItemKind, Mention, Pattern, StatementKind, Visibility,
};

use super::{Editor, step};
use crate::workspace::Workspace;

/// Tidies after the changes since `mark`.
pub(super) fn tidy(workspace: &mut Workspace, mut mark: usize) -> Result<()> {
    let mut all_lost = BTreeSet::new();
    // An import that goes may have been the last use of another.
    loop {
        let losses = losses_since(&workspace.files, mark);
        if losses.is_empty() {
            break;
        }

        mark = workspace.files.mark();
        step(workspace, |editor| {
            editor.each(&losses, |editor, (name, lost)| {
                if let Some(file) = editor.files.get(name) {
                    editor.tidy_file(ScopeRef::of(editor.files, file)?, lost);
                }
                Ok(())
            })
        })?;
        all_lost.extend(losses.into_iter().flat_map(|(_, lost)| lost));
    }

    step(workspace, |editor| {
        for name in &all_lost {
            editor.allow_if_dead(name);
        }
        Ok(())
    })
}

/// For each file, the names that it or a module inside it mentions less often than at `mark`.
fn losses_since(files: &Files, mark: usize) -> Vec<(String, BTreeSet<Ident>)> {
    let old_files = files.changed_since(mark);
    let lost_names = workers::map(&old_files, |old| lost_mentions(old, files.get(&old.name)));

    let mut losses: BTreeMap<String, BTreeSet<Ident>> = BTreeMap::new();
    let mut has_imports: BTreeMap<&str, bool> = BTreeMap::new();
    for (old, lost) in old_files.iter().zip(lost_names) {
        if lost.is_empty() {
            continue;
        }
        // A module's imports also serve the modules inside it.
        for depth in 0..old.module.len() {
            let Some(outer) = files.of_module(&old.module[..depth]) else { continue };
            if *has_imports.entry(&outer.name).or_insert_with(|| has_private_use(outer.text())) {
                losses.entry(outer.name.clone()).or_default().extend(lost.iter().cloned());
            }
        }
        losses.entry(old.name.clone()).or_default().extend(lost);
    }
    losses.into_iter().collect()
}

fn has_private_use(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("use "))
}

/// The names that `old` has more often than `new`.
fn lost_mentions(old: &File, new: Option<&Arc<File>>) -> BTreeSet<Ident> {
    let old_mentions = syntax::mentions(old.text());
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for mention in &old_mentions {
        *counts.entry(mention.name()).or_default() += 1;
    }
    for mention in syntax::mentions(new.map_or("", |file| file.text())) {
        if let Some(count) = counts.get_mut(mention.name()) {
            *count = count.saturating_sub(1);
        }
    }
    counts.into_iter().filter(|(_, count)| *count > 0).map(|(name, _)| name.into()).collect()
}

/// The code that can see the imports of one scope.
struct Audience<'a> {
    place: ScopeRef<'a>,
    mentions: &'a [Mention],
}

impl Audience<'_> {
    /// The names that code looks up in the scope, leaving out those of `import` itself.
    fn names(&self, import: &Import) -> impl Iterator<Item = &str> {
        let scope = self.place.scope();
        let own =
            scope.uses.iter().find(|item| item.span.contains(import.span)).map(|item| item.span);
        let inside = self.mentions.iter().filter(move |found| {
            scope.body.contains(found.span) && !own.is_some_and(|own| own.contains(found.span))
        });
        let reaching = inside.filter(|found| {
            let module = self.place.at(found.span.start).module_place();
            match module.index == self.place.module_place().index {
                true => found.is_bare() || found.path.len() == 2 && found.path[0] == "self",
                false => {
                    found.path[0] == "super"
                        || found.is_bare()
                            && module.scope().bound(found.name()).is_empty()
                            && sees_outer(module)
                }
            }
        });
        reaching.map(Mention::name)
    }

    /// The files of the modules inside the scope that may use its imports.
    fn inner_files(&self) -> impl Iterator<Item = &Arc<File>> {
        let module = self.place.module();
        let is_module = self.place.scope().outer.is_none();
        let depth = module.len();
        self.place
            .files
            .in_module(&module)
            .filter(move |file| is_module && file.module.len() > depth)
    }

    fn inner_files_use(&self, name: &str) -> bool {
        self.inner_files()
            .any(|file| file.has_word(name) && takes_from_outside(self.place.files, file, name))
    }
}

/// Whether the module has a glob that may bring in the imports of one around it.
fn sees_outer(module: ScopeRef<'_>) -> bool {
    module
        .globs()
        .any(|glob| matches!(module.resolve_import(glob, Namespace::Types), Resolution::Module(_)))
}

fn takes_from_outside(files: &Files, file: &File, name: &str) -> bool {
    let Ok(top) = ScopeRef::of(files, file) else { return true };
    let is_imported = |place: ScopeRef<'_>| {
        let by_name = place
            .scope()
            .imports
            .iter()
            .filter(|import| import.path.iter().any(|segment| segment.text == name));
        by_name.into_iter().any(|import| ["super", "crate"].contains(&import.path[0].text.as_str()))
    };
    file.mentions_of(name).any(|found| {
        let place = top.at(found.span.start).module_place();
        ["super", "crate"].contains(&found.path[0].as_str())
            || is_imported(place)
            || found.is_bare() && place.scope().bound(name).is_empty() && sees_outer(place)
    })
}

impl<'a> Editor<'a> {
    fn tidy_file(&mut self, top: ScopeRef<'a>, lost: &BTreeSet<Ident>) {
        let mentions = syntax::mentions(top.file.text());
        for place in top.scopes() {
            let audience = Audience { place, mentions: &mentions };
            let private = place
                .scope()
                .imports
                .iter()
                .filter(|import| import.visibility == Visibility::Private);
            let unused: Vec<Span> = private
                .filter(|import| became_unused(&audience, import, lost))
                .map(|import| import.span)
                .collect();
            if !unused.is_empty() {
                items::remove_imports(place.layout(), self.splice(place), place.scope(), &unused);
            }
            for item in items_of(place) {
                if let ItemKind::Function(syntax::Function { body: Some(body), .. }) = &item.kind {
                    self.tidy_variables(place, body, &mentions, lost);
                }
            }
        }
    }

    fn tidy_variables(
        &mut self,
        place: ScopeRef<'a>,
        body: &'a Block,
        mentions: &[Mention],
        lost: &BTreeSet<Ident>,
    ) {
        for statement in &body.statements {
            let StatementKind::Let(Pattern::Name(name, mutable), _) = &statement.kind else {
                continue;
            };
            if !lost.contains(&name.text) || name.text.starts_with('_') {
                continue;
            }
            let rest = Span::new(statement.span.end, body.span.end);
            let uses: Vec<Span> = mentions
                .iter()
                .filter(|found| {
                    rest.contains(found.span)
                        && found.path == [name.text.clone()]
                        && !found.continues
                })
                .map(|found| found.span)
                .collect();
            let is_only_returned = body.result().is_some_and(|(result, _)| uses == [result.span]);
            if let Some(word) = mutable.filter(|_| uses.is_empty() || is_only_returned) {
                self.splice(place).delete(Span::new(word.start, name.span.start));
            }
            if uses.is_empty() {
                self.allow(place, statement.span.start, name, "unused_variables");
            }
        }
    }

    fn allow_if_dead(&mut self, name: &str) {
        let files = self.files;
        let defines = |file: &&Arc<File>| {
            let mut starts =
                syntax::word_offsets(file.text(), name).map(|at| file.text()[..at].trim_end());
            starts.any(|before| ["fn", "const", "static"].iter().any(|word| before.ends_with(word)))
        };
        // These are also the names of the traits' methods, which every file defines.
        if ["fields", "edges"].contains(&name) {
            return;
        }
        let homes: Vec<_> = files
            .with_word(name)
            .filter(defines)
            .filter_map(|file| ScopeRef::of(files, file).ok())
            .collect();
        for place in homes.iter().flat_map(|top| top.scopes()) {
            let inherent = place
                .scope()
                .impls
                .iter()
                .filter(|block| block.trait_path.is_none())
                .flat_map(|block| &block.items);
            for item in place
                .scope()
                .items
                .iter()
                .chain(inherent)
                .filter(|item| item.name.text == name && item.kind.is_value())
            {
                let is_dead = match item.visibility {
                    Visibility::Private if homes.len() > 1 => {
                        place.file.mentions_of(name).count() == 1
                    }
                    _ => files.count_mentions(name) == 1,
                };
                let is_exported = files.get(&files.root).is_some_and(|root| root.has_word(name))
                    && item.visibility == Visibility::Public;
                if is_dead && !is_exported {
                    self.allow(
                        place,
                        item.docs
                            .last()
                            .map_or(item.span.start, |doc| place.layout().next_token(doc.end)),
                        &item.name,
                        "dead_code",
                    );
                }
            }
        }
    }

    fn allow(&mut self, place: ScopeRef<'a>, at: usize, name: &syntax::Name, lint: &str) {
        let layout = place.layout();
        if place.text(Span::new(at.min(name.span.start), name.span.start)).contains(lint) {
            return;
        }
        let gap = if layout.starts_line(at) {
            format!("\n{}", layout.indent(at))
        } else {
            " ".to_owned()
        };
        self.splice(place).insert(at, format!("#[allow({lint})]{gap}"));
        let notice =
            Diagnostic::note(codes::UNUSED_CODE, format!("`{}` is no longer used", name.text));
        self.notices.push(
            notice
                .at(place.locate(name.span))
                .with_help("it stays, marked `#[allow]`; delete it if you have no use for it"),
        );
    }
}

fn items_of(place: ScopeRef<'_>) -> impl Iterator<Item = &Item> {
    place.scope().items.iter().chain(place.scope().impls.iter().flat_map(|block| &block.items))
}

fn became_unused(audience: &Audience<'_>, import: &Import, lost: &BTreeSet<Ident>) -> bool {
    let place = audience.place;
    let Some(name) = &import.name else {
        let supplies = |name: &str| {
            let namespaces = [Namespace::Types, Namespace::Values].into_iter();
            let is_named = |namespace| place.through_glob(import, name, namespace).is_some();
            place.scope().bound(name).is_empty() && namespaces.into_iter().any(is_named)
        };
        // What was lost may have been the very item that the glob brought in.
        let is_ours =
            matches!(place.resolve_import(import, Namespace::Types), Resolution::Module(_));
        let is_gone = |name: &Ident| {
            is_ours
                && name.starts_with(char::is_uppercase)
                && place.lookup(name, Namespace::Types).is_none()
                && !super::is_reserved(name)
        };
        let names: BTreeSet<&str> = audience.names(import).collect();
        let may_bring_traits = || is_ours && place.files.with_word("trait").next().is_some();
        return lost.iter().any(|name| supplies(name) || is_gone(name))
            && !names.iter().any(|name| supplies(name) || is_ours && is_missing_type(place, name))
            && !may_bring_traits()
            && !audience.inner_files().any(|file| {
                file.text().contains("super::")
                    && ScopeRef::of(place.files, file).is_ok_and(sees_outer)
            });
    };
    // A trait of the vocabulary may be there for its methods, as in `User::fields()`.
    let is_for_methods = ["Schema", "Mixin"].contains(&name.as_str())
        && audience.mentions.iter().any(|found| {
            found.path.len() > 1
                && found.path[found.path.len() - 2].starts_with(char::is_uppercase)
                && ["fields", "edges", "indexes", "mixins", "annotations"].contains(&found.name())
        });
    lost.contains(name)
        && !is_for_methods
        && !audience.names(import).any(|used| used == name)
        && !audience.inner_files_use(name)
}

/// Whether `name` may be a type that the directory is yet to get or to re-export.
fn is_missing_type(place: ScopeRef<'_>, name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        && name != "Self"
        && !super::is_reserved(name)
        && place.lookup(name, Namespace::Types).is_none()
}
