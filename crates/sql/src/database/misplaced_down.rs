//! Statements that were meant to undo a migration, but would run forward.
//!
//! Only files that have not begun to run are looked at, so a database that has applied one goes on.

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::run::{Direction, File};
use crate::statements::Statement;

/// The last word of the name of a down file, for one tool or another.
const DOWN_WORDS: &[&str] = &["down", "downgrade", "revert", "rollback", "undo"];

/// How the comment starts that other tools put between the two halves of a file.
const DOWN_MARKS: &[&str] = &[
    "!downs",
    "+goose down",
    "+migrate down",
    "+micrate down",
    "// @undo",
    "//@undo",
    "create above / drop below",
    "migrate:down",
];

/// These are such a mark only if they are the whole comment, since a sentence may start with them.
const DOWN_HEADINGS: &[&str] = &["down", "down migration"];

/// Refuses an up file that is named as a down file, or that has a down section.
pub(super) fn expect_none(file: &File<'_>) -> Result<()> {
    if let Some(separator) = separator_before_down_word(file) {
        // `5_scale_down.sql` may be an honest name, so it is enough to warn unless data is at stake.
        if separator == '.' || file.statements.iter().any(removes_something) {
            let message =
                format!("{} is named like a down file, but would run forward", file.path());
            return Err(Diagnostic::error(codes::BAD_MIGRATION, message)
                .with_help(rename_help(file))
                .into());
        }
    }

    let text = file.script.source.text();
    let mut gap_start = 0;
    for statement in &file.statements {
        let mut line_start = gap_start;
        for line in text[gap_start..statement.span.start].split_inclusive('\n') {
            if is_down_mark(line) {
                let message = "the statements below this line would run too, and undo those above";
                let place =
                    file.script.source.locate(line_start..line_start + line.trim_end().len());
                let help = "move them into a `.down.sql` file, and delete this line";
                return Err(Diagnostic::error(codes::BAD_SQL, message)
                    .at(place)
                    .with_help(help)
                    .into());
            }
            line_start += line.len();
        }

        // The rows of a `COPY` are no comments, whatever they look like.
        gap_start = statement.span.end;
        if let Some(rows) = &statement.copy_data {
            gap_start += text[gap_start..].find(rows).map_or(0, |start| start + rows.len());
        }
    }
    Ok(())
}

/// The warning for a file that runs forward although its name may be that of a down file.
pub(super) fn doubt_about_name(file: &File<'_>) -> Option<Diagnostic> {
    separator_before_down_word(file)?;
    let message = format!("{} is named like a down file, but runs forward", file.path());
    Some(Diagnostic::warning(codes::BAD_MIGRATION, message).with_help(rename_help(file)))
}

fn rename_help(file: &File<'_>) -> String {
    format!(
        "if it undoes a migration, give it the name of that one and the ending `.down.sql`; if not, name it {}.up.sql",
        file.migration.name()
    )
}

/// The `.` of `2_b.undo.sql`, or the `_` of `2_b_down.sql`.
fn separator_before_down_word(file: &File<'_>) -> Option<char> {
    if file.direction == Direction::Down || file.path().ends_with(".up.sql") {
        return None;
    }
    let name = file.migration.name().to_lowercase();
    let before = DOWN_WORDS.iter().find_map(|word| name.strip_suffix(word))?;
    before.chars().next_back().filter(|last| !last.is_alphanumeric())
}

fn removes_something(statement: &Statement) -> bool {
    let words = statement.words();
    words.has_any(&["DROP", "TRUNCATE"])
        || words.starts_with(&["DELETE"])
        || words.has(&["DELETE", "FROM"])
}

/// `line` stands between two statements, and may start with the `;` of the first.
fn is_down_mark(line: &str) -> bool {
    let line = line.trim_start_matches([';', ' ', '\t', '\u{feff}']);
    if !line.starts_with("--") && !line.starts_with('#') {
        return false;
    }
    let is_ornament = |c: char| c.is_whitespace() || "-#=:".contains(c);
    let comment = line.trim_matches(is_ornament).to_lowercase();
    DOWN_MARKS.iter().any(|mark| comment.starts_with(mark))
        || DOWN_HEADINGS.contains(&comment.as_str())
}
