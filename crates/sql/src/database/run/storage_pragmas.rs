//! The pragmas that choose how SQLite stores a database. It passes over them once there is a table,
//! and the history is one.

use schemast::Result;

use super::Run;

/// Refuses such a pragma unless it asks for what holds already, or will take effect.
pub(super) fn expect_effect(run: &mut Run<'_>, position: usize) -> Result<()> {
    let statements = &run.file.statements;
    let words = statements[position].words();
    let Some(name) = words.pragma() else { return Ok(()) };
    let is_about_storage = ["auto_vacuum", "encoding", "page_size"].contains(&name.as_str());
    let is_for_attached = words.has_at(2, &["."]) && !words.has_at(1, &["main"]);
    let has_value = words.has(&["="]) || words.has(&["("]);
    if !is_about_storage || is_for_attached || !has_value {
        return Ok(());
    }

    let Some(value) = words.iter().rfind(|word| word.text != ")") else { return Ok(()) };
    let wanted = plain_spelling(&value.unquoted());
    let current = run.connection.value(format!("PRAGMA {name}"))?.unwrap_or_default();
    let current = plain_spelling(&current);
    // The modes `full` and `incremental` have the same format.
    let switches_mode = name == "auto_vacuum" && wanted != "0" && current != "0";
    if wanted == current || switches_mode {
        return Ok(());
    }

    let mut later = statements[position + 1..].iter().map(|statement| statement.words());
    let is_rewritten = later.any(|words| words.starts_with(&["VACUUM"]) && !words.has(&["INTO"]));
    let has_log = run.connection.value("PRAGMA journal_mode")?.as_deref() == Some("wal");
    let help = match name.as_str() {
        "encoding" => {
            "delete it, and create the database with this encoding and a table in sqlite3"
        }
        "page_size" if has_log => {
            "put `PRAGMA journal_mode = DELETE;` before it, and `VACUUM;` after it"
        }
        _ if is_rewritten => return Ok(()),
        _ => "make `-- no-transaction` the first line, and put `VACUUM;` after the pragma",
    };
    let cause =
        "SQLite would pass over this pragma, since the database has a table, if only its history";
    Err(run.file.fault(position, cause).with_help(help).into())
}

fn plain_spelling(value: &str) -> String {
    let value = value.to_lowercase().replace('-', "");
    let plain = match value.as_str() {
        "none" => "0",
        "full" => "1",
        "incremental" => "2",
        "utf16" if cfg!(target_endian = "big") => "utf16be",
        "utf16" => "utf16le",
        other => other,
    };
    plain.to_owned()
}
