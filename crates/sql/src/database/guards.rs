//! Guards: statements that fail on purpose when rows are at fault, and showing those rows.

use schemast::{Diagnostic, Result};

use super::connection::{Connection, Failure};
use super::run::File;
use crate::Flavour;
use crate::statements::Statement;

const ROWS_SHOWN: usize = 10;
const LONGEST_VALUE: usize = 60;
/// `Subquery returns more than 1 row`, by which a guard fails on MySQL.
const MYSQL_TRICK: u16 = 1242;

/// On PostgreSQL a failure spoils the transaction, and the rows could no longer be looked at.
pub(super) fn prepare(
    connection: &mut Connection,
    statement: &Statement,
    is_in_transaction: bool,
) -> Result<()> {
    if needs_savepoint(connection, statement, is_in_transaction) {
        connection.execute("SAVEPOINT schemast_guard")?;
    }
    Ok(())
}

/// After a guard has passed.
pub(super) fn release(
    connection: &mut Connection,
    statement: &Statement,
    is_in_transaction: bool,
) -> Result<()> {
    if needs_savepoint(connection, statement, is_in_transaction) {
        connection.execute("RELEASE SAVEPOINT schemast_guard")?;
    }
    Ok(())
}

fn needs_savepoint(
    connection: &Connection,
    statement: &Statement,
    is_in_transaction: bool,
) -> bool {
    is_in_transaction
        && connection.flavour == Flavour::Postgres
        && statement.guard_reason().is_some()
}

/// Whether the guard failed by the trick of a planned one, whose message says nothing more.
fn has_stopped(statement: &Statement, failure: &Failure) -> bool {
    let Some(reason) = statement.guard_reason() else { return false };
    // A message may quote the reason in a way of its own.
    let start = reason.split(['\'', '"']).next().unwrap_or(reason);
    failure.number == Some(MYSQL_TRICK)
        || failure.number.is_none() && failure.message.contains(start)
}

/// The failure of the guard at `position`, with its reason in place of the message of its trick.
pub(super) fn explain(
    connection: &mut Connection,
    file: &File<'_>,
    position: usize,
    failure: &Failure,
) -> Diagnostic {
    let statement = &file.statements[position];
    let Some(reason) = statement.stated_reason() else {
        return file.fault(position, &failure.message);
    };
    let query = statement.guard_reason().and_then(|_| statement.rows_at_fault());
    let rows = query.map(|query| {
        if connection.flavour == Flavour::Postgres {
            // Outside a transaction there is no savepoint, and no need of one.
            let _ = connection.execute("ROLLBACK TO SAVEPOINT schemast_guard");
        }
        describe_rows(connection, &query)
    });

    let fault = file.fault(position, reason);
    match (has_stopped(statement, failure), rows) {
        (true, Some(Ok(Some(rows)))) => fault.with_help(rows),
        (true, Some(Err(failure))) => {
            fault.with_help(format!("the rows at fault cannot be listed: {}", failure.message))
        }
        (true, _) => fault,
        // Whatever it failed by, the rows show that the reason holds.
        (false, Some(Ok(Some(rows)))) => {
            fault.with_help(format!("{rows}\nthe database said: {}", failure.message))
        }
        (false, _) => file
            .fault(position, &failure.message)
            .with_help(format!("this statement is meant to stop the file if {reason}")),
    }
}

/// `None` if there are no rows.
fn describe_rows(connection: &mut Connection, rows: &str) -> Result<Option<String>, Failure> {
    let limit = ROWS_SHOWN + 1;
    let listing = connection.list(format!("SELECT * FROM ({rows}) AS at_fault LIMIT {limit}"))?;
    if listing.rows.is_empty() {
        return Ok(None);
    }

    let mut lines = vec!["at fault:".to_owned()];
    for row in listing.rows.iter().take(ROWS_SHOWN) {
        let cells = listing.columns.iter().zip(row);
        let cells = cells.map(|(column, cell)| format!("{column} = {}", shown(cell.as_deref())));
        lines.push(format!("  {}", cells.collect::<Vec<_>>().join(", ")));
    }
    if listing.rows.len() > ROWS_SHOWN
        && let Some(count) =
            connection.value(format!("SELECT count(*) - {ROWS_SHOWN} FROM ({rows}) AS at_fault"))?
    {
        lines.push(format!("  and {count} more"));
    }
    Ok(Some(lines.join("\n")))
}

fn shown(cell: Option<&[u8]>) -> String {
    let Some(bytes) = cell else { return "NULL".to_owned() };
    let text = match std::str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => text.replace(char::is_control, " "),
        _ => bytes.iter().fold("0x".to_owned(), |text, byte| format!("{text}{byte:02x}")),
    };
    match text.char_indices().nth(LONGEST_VALUE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
