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
        let layout = place.layout();
        let splice = self.splice(place);
        let indent = layout.indent(item.span.start);
        let lines = items::indented(&lines, indent);
        let comment = lines.trim_start();

        // The new comment takes the place of the first old line, and the other lines go.
        let mut old_lines = item.docs.iter().map(|&doc| layout.without_line_end(doc));
        match old_lines.next() {
            Some(first) if text.trim().is_empty() => layout.remove(splice, first),
            Some(first) if layout.end_with_comments(first.end).is_some() => {
                splice.replace(first, comment)
            }
            // Code follows on the same line, and must not become part of the comment.
            Some(first) => splice.replace(first, format!("{comment}\n{indent}")),
            None => splice.insert(item.span.start, format!("{comment}\n{indent}")),
        }
        for old_line in old_lines {
            layout.remove(splice, old_line);
        }
        Ok(())
    }
}
