//! The doc comment of a type.

use schemast_base::{Diagnostic, Result};
use schemast_source::splice::{comment_lines, items};

use super::{Editor, step, unsafe_edit};
use crate::format::builders::read::require;
use crate::workspace::Workspace;

/// Takes the name of each type with its comment. An empty one takes the comment away.
pub(crate) fn set_comments(workspace: &mut Workspace, comments: &[(String, String)]) -> Result<()> {
    step(workspace, |editor| {
        editor.each(comments, |editor, (type_name, text)| editor.set_comment(type_name, text))
    })
}

impl Editor<'_> {
    fn set_comment(&mut self, type_name: &str, text: &str) -> Result<()> {
        let lines = comment_lines("///", text).map_err(Diagnostic::hidden_character)?;
        let declaration = require(self.files, type_name)?;
        let current = declaration.comment().unwrap_or_default();
        if comment_lines("///", &current).is_ok_and(|current| current == lines) {
            return Ok(());
        }
        let Some((place, item)) = declaration.item else {
            let cause = format!("the struct of `{type_name}` is not in the directory");
            return Err(unsafe_edit(declaration.location(), cause).into());
        };
        let (layout, splice) = (place.layout(), self.splice(place));
        let indent = layout.indent(item.span.start);
        let lines = items::indented(&lines, indent);
        let mut docs = item.docs.iter().map(|&doc| layout.without_line_end(doc));
        match docs.next() {
            Some(first) if text.trim().is_empty() => layout.remove(splice, first),
            Some(first) if layout.end_with_comments(first.end).is_some() => {
                splice.replace(first, lines.trim_start())
            }
            Some(first) => splice.replace(first, format!("{}\n{indent}", lines.trim_start())),
            None => splice.insert(item.span.start, format!("{}\n{indent}", lines.trim_start())),
        }
        docs.for_each(|doc| layout.remove(splice, doc));
        Ok(())
    }
}
