//! The variables that an edit has left unused, or no longer changes.

use schemast_base::{Result, Span};
use schemast_source::resolve::ScopeRef;
use schemast_source::syntax::{self, NameRole, NameUse, Variable};
use schemast_source::usage::{Site, is_built_with};

use super::allow::Need;
use super::losses::{Form, Loss};
use crate::format::builders::write::Editor;

/// Methods that change a list.
const CHANGING: [&str; 9] = [
    "append",
    "extend",
    "extend_from_slice",
    "insert",
    "pop",
    "push",
    "retain",
    "reverse",
    "truncate",
];

/// Methods that do not.
const READING: [&str; 9] =
    ["as_slice", "clone", "concat", "into", "into_iter", "is_empty", "iter", "len", "to_vec"];

impl<'a> Editor<'a> {
    pub(super) fn tidy_variables(&mut self, top: ScopeRef<'a>, loss: &Loss) -> Result<()> {
        let outline = top.file.outline()?;
        for variable in &outline.variables {
            if !loss.has(Form::Variable, &variable.name.text) {
                continue;
            }
            let name = variable.name.span;
            let site = |offset| Site { place: top.at(offset), offset };

            let mut need = Need::Unused;
            let mut need_of_mut = Need::Unused;
            let rest = Span::new(name.end, top.file.text().len());
            for name_use in
                outline.name_uses_in(rest).iter().filter(|name_use| name_use.binder == Some(name))
            {
                let is_in_all_builds = is_built_with(site(name_use.span().start), site(name.start));
                let at_most = if is_in_all_builds { Need::Used } else { Need::InDoubt };
                need = need.max(at_most);
                need_of_mut = need_of_mut.max(need_to_be_mutable(top, name_use).min(at_most));
            }

            self.tidy_mut(top, variable, need_of_mut);
            if need != Need::Used && !variable.name.text.starts_with('_') {
                self.allow(top, variable.statement, name, "unused_variables", need);
            }
        }
        Ok(())
    }

    fn tidy_mut(&mut self, top: ScopeRef<'a>, variable: &Variable, need: Need) {
        let Some(keyword) = variable.mut_keyword else { return };
        match need {
            Need::Unused => {
                self.splice(top).delete(Span::new(keyword.start, variable.name.span.start))
            }
            Need::InDoubt => self.allow(top, variable.statement, keyword, "unused_mut", need),
            Need::Used => {}
        }
    }
}

/// Whether one use of a variable needs its `mut`.
fn need_to_be_mutable(top: ScopeRef<'_>, name_use: &NameUse) -> Need {
    let layout = top.layout();
    let span = name_use.span();
    let before = &layout.text[..layout.previous_token(span.start)];
    let after = &layout.text[layout.next_token(span.end)..];

    if before.ends_with("&mut") || after.starts_with("= ") {
        return Need::Used;
    }
    if let Some(call) = after.strip_prefix('.') {
        let method = syntax::words_in(call).next().unwrap_or_default();
        if CHANGING.contains(&method) || method.starts_with("sort") || method.ends_with("_mut") {
            return Need::Used;
        }
        return if READING.contains(&method) { Need::Unused } else { Need::InDoubt };
    }

    let is_whole_value = after.starts_with([',', ';', ')', ']', '}', '{']);
    if is_whole_value && name_use.role == NameRole::Value { Need::Unused } else { Need::InDoubt }
}
