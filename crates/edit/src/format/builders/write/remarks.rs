//! Plain comments above entries and types.

use rustc_hash::FxHashMap;
use schemast_base::{Diagnostic, Result};
use schemast_source::resolve::ScopeRef;
use schemast_source::splice::comment_lines;
use schemast_vocabulary::signature::Part;

use super::{Editor, step};
use crate::format::builders::read::require;
use crate::workspace::Workspace;

pub(crate) fn add_remarks(
    workspace: &mut Workspace,
    type_name: &str,
    remarks: &[(Option<&str>, &str)],
) -> Result<()> {
    step(workspace, |editor| {
        let owner = require(editor.files, type_name)?.read();
        let mut starts = FxHashMap::default();
        for entry in owner.entries(Part::Field).iter().chain(owner.entries(Part::Edge)) {
            let (provenance, expr) = &entry.outer;
            starts.entry(entry.chain.name()).or_insert((provenance.place, expr.span.start));
        }
        let start_of_impl = (owner.declaration.place, owner.declaration.block.span.start);

        for (subject, text) in remarks {
            let start = subject.and_then(|name| starts.get(name).copied());
            let (place, offset) = start.unwrap_or(start_of_impl);
            editor.add_remark(place, offset, text)?;
        }
        Ok(())
    })
}

impl<'a> Editor<'a> {
    /// Writes the lines of `text` above the line of `offset`, unless they are there.
    fn add_remark(&mut self, place: ScopeRef<'a>, offset: usize, text: &str) -> Result<()> {
        let layout = place.layout();
        let line_start = layout.line_start(offset);
        let lines_above = layout.text[..line_start].lines().rev().map(str::trim);
        let present: Vec<&str> = lines_above.take_while(|line| line.starts_with("//")).collect();

        let mut new_text = String::new();
        for line in comment_lines("//", text).map_err(Diagnostic::hidden_character)?.lines() {
            if !present.contains(&line) {
                new_text += &format!("{}{line}\n", layout.indent(offset));
            }
        }
        self.splice(place).insert(line_start, new_text);
        Ok(())
    }
}
