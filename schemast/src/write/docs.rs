//! The doc comment of a type.

use super::unsafe_edit;
use crate::read::require;
use crate::splice::{comment_lines, items};
use crate::{Context, Diagnostic, Result};

/// An empty `text` takes the comment away.
pub(crate) fn set_comment(context: &mut Context, type_name: &str, text: &str) -> Result<()> {
    let lines = comment_lines("///", text).map_err(Diagnostic::hidden_character)?;
    context.step(|editor| {
        let declaration = require(editor.files, type_name)?;
        let current = declaration.comment().unwrap_or_default();
        if comment_lines("///", &current).is_ok_and(|current| current == lines) {
            return Ok(());
        }
        let Some((place, item)) = declaration.item else {
            let cause = format!("the struct of `{type_name}` is not in the directory");
            return Err(unsafe_edit(declaration.location(), cause).into());
        };
        let (layout, splice) = (place.layout(), editor.splice(place));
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
    })
}
