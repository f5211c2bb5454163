//! The names that a macro may declare. Macros are not expanded, so this goes by their text.

use schemast_base::Span;

use super::{Namespace, ScopeRef};
use crate::syntax::word_offsets;

impl<'a> ScopeRef<'a> {
    /// The calls of macros among its items, each with the rules of its macro if the directory has those.
    pub fn macro_calls(self) -> impl Iterator<Item = (Span, String)> {
        let scope = self.scope();
        let is_call = |span: &&Span| {
            scope.macro_definitions.iter().all(|definition| definition.span != **span)
        };
        scope.macros.iter().filter(is_call).map(move |&span| {
            let before_bang = self.text(span).split('!').next().unwrap_or_default();
            let name = crate::syntax::words_in(before_bang).last().unwrap_or_default();
            let rules = match self.macro_definitions(name) {
                Some((home, definitions)) => {
                    definitions.iter().map(|definition| home.text(definition.span)).collect()
                }
                None => String::new(),
            };
            (span, rules)
        })
    }

    /// Whether a macro among its items is given the line `mod name;`, as `cfg_if!` and its like are.
    pub(super) fn has_mod_line_in_macro(self, name: &str) -> bool {
        let mut calls = self.scope().macros.iter().map(|span| self.text(*span));
        calls.any(|call| !call.starts_with("macro_rules") && declares(call, &["mod"], name))
    }

    /// Whether a macro that is called among its items may declare `name`, which would hide what a glob or
    /// an outer scope gives.
    pub(super) fn may_declare_by_macro(self, name: &str, namespace: Namespace) -> bool {
        if self.scope().macros.is_empty() {
            return false;
        }
        let keywords: &[&str] = match namespace {
            Namespace::Types => &["struct", "enum", "type"],
            Namespace::Values => &["const", "static", "ref", "fn"],
        };

        self.macro_calls().any(|(span, rules)| {
            let call = self.text(span);
            let is_given = word_offsets(call, name).next().is_some();
            declares(call, keywords, name)
                || declares(&rules, keywords, name)
                || is_given && declares_argument(&rules, keywords)
        })
    }
}

/// Whether `code` has `name` after one of the `keywords`.
fn declares(code: &str, keywords: &[&str], name: &str) -> bool {
    word_offsets(code, name).any(|offset| {
        let before = code[..offset].trim_end();
        keywords.iter().any(|keyword| {
            word_offsets(before, keyword).any(|start| start + keyword.len() == before.len())
        })
    })
}

/// Whether `rules` have a variable of the macro after one of the `keywords`.
fn declares_argument(rules: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| {
        word_offsets(rules, keyword)
            .any(|start| rules[start + keyword.len()..].trim_start().starts_with('$'))
    })
}
