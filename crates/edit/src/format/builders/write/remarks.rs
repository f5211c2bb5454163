//! Plain comments above entries and types.

use schemast_base::{Diagnostic, Result};
use schemast_source::splice::comment_lines;
use schemast_vocabulary::signature::Part;

use crate::Context;
use crate::format::builders::read::require;

impl Context {
    /// Writes `//` comments into a type: each above the field or edge that it names, or else above the
    /// `impl`. One that the file already has there is not repeated.
    #[doc(hidden)]
    pub fn add_remarks(&mut self, type_name: &str, remarks: &[(Option<&str>, &str)]) -> Result<()> {
        self.transaction(|context| {
            context.step(|editor| {
                let reading = require(editor.files, type_name)?.read();
                for (subject, text) in remarks {
                    let mut entries = [Part::Field, Part::Edge]
                        .into_iter()
                        .flat_map(|part| reading.entries(part));
                    let (place, at) = match entries
                        .find(|entry| Some(entry.chain.name()) == *subject)
                    {
                        Some(entry) => (entry.outer.0.place, entry.outer.1.span.start),
                        None => (reading.declaration.place, reading.declaration.block.span.start),
                    };
                    let (layout, lines) = (
                        place.layout(),
                        comment_lines("//", text).map_err(Diagnostic::hidden_character)?,
                    );
                    let start = layout.line_start(at);
                    let above = layout.text[..start]
                        .lines()
                        .rev()
                        .map(str::trim)
                        .take_while(|line| line.starts_with("//"));
                    let new = lines.lines().filter(|line| !above.clone().any(|own| own == *line));
                    editor.splice(place).insert(
                        start,
                        new.map(|line| format!("{}{line}\n", layout.indent(at)))
                            .collect::<String>(),
                    );
                }
                Ok(())
            })
        })
    }
}
