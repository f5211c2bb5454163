//! Marks the variables, functions and constants that an edit has left unused.

use std::collections::BTreeSet;

use schemast_base::{Diagnostic, Span, codes};
use schemast_source::files::File;
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{
    self, Block, Function, Ident, Item, ItemKind, Mention, Pattern, StatementKind, Visibility,
};

use crate::format::builders::write::Editor;
use crate::format::builders::write::root_module::root_has_word;

impl<'a> Editor<'a> {
    /// Tidies the variables with a `lost` name in all functions of one scope.
    pub(super) fn tidy_variables(
        &mut self,
        place: ScopeRef<'a>,
        mentions: &[Mention],
        lost: &BTreeSet<Ident>,
    ) {
        let scope = place.scope();
        let in_impls = scope.impls.iter().flat_map(|block| &block.items);
        for item in scope.items.iter().chain(in_impls) {
            if let ItemKind::Function(Function { body: Some(body), .. }) = &item.kind {
                self.tidy_body(place, body, mentions, lost);
            }
        }
    }

    /// Takes away each `mut` that has become needless, and marks the variables that nothing uses.
    fn tidy_body(
        &mut self,
        place: ScopeRef<'a>,
        body: &'a Block,
        mentions: &[Mention],
        lost: &BTreeSet<Ident>,
    ) {
        for statement in &body.statements {
            let StatementKind::Let(Pattern::Name(name, mut_keyword), _) = &statement.kind else {
                continue;
            };
            if !lost.contains(&name.text) || name.text.starts_with('_') {
                continue;
            }

            let rest = Span::new(statement.span.end, body.span.end);
            let uses = uses_of_variable(mentions, &name.text, rest);
            let is_only_returned = body.result().is_some_and(|(result, _)| uses == [result.span]);
            if let Some(keyword) = mut_keyword
                && (uses.is_empty() || is_only_returned)
            {
                self.splice(place).delete(Span::new(keyword.start, name.span.start));
            }
            if uses.is_empty() {
                self.allow(place, statement.span.start, name, "unused_variables");
            }
        }
    }

    /// Marks each function, constant or static called `name` that nothing mentions any more.
    pub(super) fn allow_if_dead(&mut self, name: &str) {
        // These are also the names of the traits' methods, which every file defines.
        if ["fields", "edges"].contains(&name) {
            return;
        }

        let files = self.files;
        let defining_files = files.with_word(name).filter(|file| seems_to_define(file, name));
        let homes: Vec<_> =
            defining_files.filter_map(|file| ScopeRef::of(files, file).ok()).collect();

        for place in homes.iter().flat_map(|top| top.scopes()) {
            for item in values_named(place, name) {
                // Several files may each have a private item of this name.
                let mention_count = if item.visibility == Visibility::Private && homes.len() > 1 {
                    place.file.mentions_of(name).count()
                } else {
                    files.count_mentions(name)
                };
                let is_exported =
                    item.visibility == Visibility::Public && root_has_word(files, name);
                if mention_count != 1 || is_exported {
                    continue;
                }

                let after_docs = match item.docs.last() {
                    Some(doc) => place.layout().next_token(doc.end),
                    None => item.span.start,
                };
                self.allow(place, after_docs, &item.name, "dead_code");
            }
        }
    }

    /// Writes `#[allow(lint)]` at `offset`, unless the lint already stands between there and `name`.
    fn allow(&mut self, place: ScopeRef<'a>, offset: usize, name: &syntax::Name, lint: &str) {
        let before_name = Span::new(offset.min(name.span.start), name.span.start);
        if place.text(before_name).contains(lint) {
            return;
        }

        let layout = place.layout();
        let attribute = if layout.starts_line(offset) {
            format!("#[allow({lint})]\n{}", layout.indent(offset))
        } else {
            format!("#[allow({lint})] ")
        };
        self.splice(place).insert(offset, attribute);

        let notice =
            Diagnostic::note(codes::UNUSED_CODE, format!("`{}` is no longer used", name.text))
                .at(place.locate(name.span))
                .with_help("it stays, marked `#[allow]`; delete it if you have no use for it");
        self.notices.push(notice);
    }
}

fn uses_of_variable(mentions: &[Mention], name: &str, within: Span) -> Vec<Span> {
    let mut uses = Vec::new();
    for mention in mentions {
        if within.contains(mention.span) && mention.path == [name] && !mention.continues {
            uses.push(mention.span);
        }
    }
    uses
}

/// A look at the text alone, which spares most files from being parsed.
fn seems_to_define(file: &File, name: &str) -> bool {
    syntax::word_offsets(file.text(), name).any(|offset| {
        let before = file.text()[..offset].trim_end();
        ["fn", "const", "static"].iter().any(|keyword| before.ends_with(keyword))
    })
}

/// The values called `name` in a scope and in its `impl` blocks, apart from those of traits.
fn values_named<'a>(place: ScopeRef<'a>, name: &str) -> impl Iterator<Item = &'a Item> {
    let scope = place.scope();
    let inherent_impls = scope.impls.iter().filter(|block| block.trait_path.is_none());
    let items = scope.items.iter().chain(inherent_impls.flat_map(|block| &block.items));
    items.filter(move |item| item.name.text == name && item.kind.is_value())
}
