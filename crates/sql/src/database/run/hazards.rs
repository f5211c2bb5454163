//! Statements that SQLite or PostgreSQL accepts, though they do less or more than they say.

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::{Run, storage_pragmas};
use crate::Flavour::{self, Postgres, Sqlite};
use crate::statements::{Effect, Statement};

pub(super) fn is_foreign_keys_pragma(statement: &Statement) -> bool {
    statement.effect == Effect::Setting && foreign_keys_set_by(statement).is_some()
}

fn foreign_keys_set_by(statement: &Statement) -> Option<bool> {
    let words = statement.words();
    if words.pragma()? != "foreign_keys" {
        return None;
    }
    let value = words.iter().rfind(|word| word.text != ")")?;
    match value.unquoted().to_lowercase().as_str() {
        "on" | "yes" | "true" | "1" => Some(true),
        "off" | "no" | "false" | "0" => Some(false),
        _ => None,
    }
}

/// `is_wrapped` says that the statement is in a transaction which the file has not asked for.
pub(super) fn check_before(run: &mut Run<'_>, position: usize, is_wrapped: bool) -> Result<()> {
    let statement = &run.file.statements[position];
    match run.connection.flavour {
        Sqlite if statement.starts_with("DROP") => expect_no_cascade(run, position),
        Sqlite if statement.starts_with("PRAGMA") => {
            if is_wrapped {
                expect_pragma_to_count(run, position)?;
            }
            storage_pragmas::expect_effect(run, position)?;
            report_broken_keys(run, position)
        }
        Postgres
            if statement.effect == Effect::Rows
                && statement.sql.to_lowercase().contains("setval") =>
        {
            run.leave("sequences keep the values that `setval` gave them");
            Ok(())
        }
        Sqlite | Postgres | Flavour::Mysql => Ok(()),
    }
}

fn has_foreign_keys_on(run: &mut Run<'_>) -> Result<bool> {
    Ok(run.connection.value("PRAGMA foreign_keys")?.as_deref() == Some("1"))
}

fn expect_pragma_to_count(run: &mut Run<'_>, position: usize) -> Result<()> {
    let statements = &run.file.statements;
    let Some(wanted) = foreign_keys_set_by(&statements[position]) else { return Ok(()) };
    let matters = statements[position + 1..].iter().any(|later| later.effect.changes_database());
    if !matters || has_foreign_keys_on(run)? == wanted {
        return Ok(());
    }

    let cause = "SQLite would pass over this pragma, since the file runs in a transaction";
    let help = "move it to the top of the file, or make `-- no-transaction` the first line";
    Err(run.file.fault(position, cause).with_help(help).into())
}

/// The client would print what this pragma finds.
fn report_broken_keys(run: &mut Run<'_>, position: usize) -> Result<()> {
    let statement = &run.file.statements[position];
    if statement.words().pragma().as_deref() != Some("foreign_key_check") {
        return Ok(());
    }

    let rows = run
        .connection
        .query(&statement.sql)
        .map_err(|failure| run.file.fault(position, &failure.message))?;
    if let Some(first) = rows.first() {
        let message = format!(
            "this check finds {} broken foreign keys, the first from `{}` to `{}`",
            rows.len(),
            first.text(0),
            first.text(2)
        );
        run.notices
            .push(Diagnostic::warning(codes::BROKEN_KEYS, message).at(run.file.locate(position)));
    }
    Ok(())
}

/// With foreign keys on, which they are not in the sqlite3 client, `DROP TABLE` first deletes every row,
/// and that cascades. A table that is dropped in the same breath has nothing to lose.
fn expect_no_cascade(run: &mut Run<'_>, position: usize) -> Result<()> {
    let drops = run.file.statements[position..].iter().map(Statement::words);
    let drops = drops.take_while(|words| words.starts_with(&["DROP"]));
    let dropped: Vec<String> = drops
        .filter(|words| words.has_at(1, &["TABLE"]))
        .filter_map(|words| words.name_at(2))
        .collect();
    let is_table = run.file.statements[position].words().has_at(1, &["TABLE"]);
    let Some(table) = dropped.first() else { return Ok(()) };
    if !is_table || !has_foreign_keys_on(run)? {
        return Ok(());
    }

    let keys = run.connection.query(format!(
        "SELECT child.name, key.\"from\" FROM sqlite_master AS child, pragma_foreign_key_list(child.name) AS key
         WHERE child.type = 'table' AND key.\"table\" = {} COLLATE NOCASE
           AND key.on_delete IN ('CASCADE', 'SET NULL', 'SET DEFAULT')",
        Sqlite.text(table)
    ))?;
    for key in keys {
        let child = key.text(0);
        if dropped.iter().any(|name| name.eq_ignore_ascii_case(&child)) {
            continue;
        }
        let linked = format!(
            "SELECT 1 FROM {} WHERE {} IS NOT NULL LIMIT 1",
            Sqlite.name(&child),
            Sqlite.name(&key.text(1))
        );
        if run.connection.value(linked)?.is_some() {
            let cause = format!(
                "dropping `{table}` would delete or unlink the rows of `{child}` that refer to it"
            );
            let help = format!(
                "to keep them, start the file with `PRAGMA foreign_keys = OFF;`; to lose them, put `DELETE FROM {table};` first"
            );
            return Err(run.file.fault(position, &cause).with_help(help).into());
        }
    }
    Ok(())
}

/// A concurrent build that fails leaves an invalid index, which `IF NOT EXISTS` later takes for done.
/// `outcome` is that of the statement.
pub(super) fn check_index(run: &mut Run<'_>, position: usize, outcome: Result<()>) -> Result<()> {
    let index = match (invalid_index(run, position), &outcome) {
        (Ok(Some(index)), _) => index,
        (Err(error), Ok(())) => return Err(error),
        (Ok(None) | Err(_), _) => return outcome,
    };

    run.leave(&format!(
        "the invalid index {index} is left, so run `DROP INDEX CONCURRENTLY {index}` first"
    ));
    outcome?;
    Err(run
        .file
        .fault(
            position,
            "an index of this name exists, but a build that failed has left it invalid",
        )
        .into())
}

fn invalid_index(run: &mut Run<'_>, position: usize) -> Result<Option<String>> {
    let words = run.file.statements[position].words();
    if !words.starts_with(&["CREATE"]) {
        return Ok(None);
    }
    let Some(keywords) = words.find(&["INDEX", "CONCURRENTLY"]) else { return Ok(None) };
    let Some(on) = words.find(&["ON"]) else { return Ok(None) };

    let table: String = words.path_at(on + 1).iter().map(|word| word.text).collect();
    let mut sql = format!(
        "SELECT indexrelid::regclass FROM pg_catalog.pg_index, pg_catalog.pg_class
         WHERE pg_class.oid = indexrelid AND NOT indisvalid AND indrelid = to_regclass({})",
        Postgres.text(&table)
    );
    if on > keywords + 2 {
        sql += &format!(
            " AND relname = (parse_ident({}))[1]::name",
            Postgres.text(words[on - 1].text)
        );
    }
    Ok(run.connection.value(sql)?)
}

/// Whether the database says that it takes a statement only outside a transaction.
pub(super) fn refuses_transaction(message: &str) -> bool {
    ["inside a transaction", "within a transaction", "invalid transaction termination"]
        .iter()
        .any(|words| message.contains(words))
}
