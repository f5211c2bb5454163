//! Running a file on MySQL, which commits before and after every change to a table.
//!
//! The progress is written in the file's own session, so it is committed or rolled back together with
//! the rows that it tells of, also inside a transaction that the file has opened.

use std::ops::Range;

use schemast::{Diagnostic, Result};
use schemast_base::codes;

use super::Run;
use crate::statements::{Effect, Statement};

/// `SAVEPOINT does not exist`.
const NO_SAVEPOINT: u16 = 1305;
/// A syntax error, and a privilege that is lacking.
const REFUSED_AT_ONCE: [u16; 2] = [1064, 1227];
/// `Some non-transactional changed tables couldn't be rolled back`.
const INCOMPLETE_ROLLBACK: &str = "1196";

pub(super) fn run(run: &mut Run<'_>) -> Result<()> {
    run.connection.execute("SET autocommit = 1, completion_type = 'NO_CHAIN'")?;
    if !run.is_half_done {
        run.ledger.start_progress(run.connection)?;
        run.save(0, false)?;
        run.record_half_done()?;
        run.is_half_done = true;
    }
    let mut without_rollback = tables_without_rollback(run)?;
    run.prepare_session()?;

    let statements = &run.file.statements;
    if let Some(position) = lock_in_force(&statements[..run.done]) {
        lock_tables(run, position)?;
    }

    let mut position = run.done;
    while position < statements.len() {
        let step = step_from(statements, position);
        run.report(position);
        run_step(run, step.clone(), &without_rollback)?;

        let statement = &statements[position];
        if statement.effect == Effect::Structure && may_make_table_without_rollback(statement) {
            without_rollback.extend(statement.words().name_at(2));
        }
        position = step.end;
    }

    run.save(statements.len(), false)?;
    run.connection.execute("COMMIT; UNLOCK TABLES; SET autocommit = 1, NAMES utf8mb4")?;
    run.record_whole()?;

    // The migration is whole, whatever becomes of this table.
    if let Err(error) = run.ledger.end_progress(run.connection) {
        let message = format!("the table {} is left over: {error}", run.ledger.progress());
        run.notices.push(Diagnostic::warning(codes::DATABASE, message));
    }
    Ok(())
}

pub(super) fn clean_up(run: &mut Run<'_>) -> Result<()> {
    run.connection.execute("ROLLBACK")?;
    let warnings = run.connection.query("SHOW WARNINGS")?;
    run.connection
        .execute("UNLOCK TABLES; SET autocommit = 1, sql_select_limit = DEFAULT, NAMES utf8mb4")?;

    let is_incomplete = warnings.iter().any(|row| row.get(1) == Some(INCOMPLETE_ROLLBACK));
    if is_incomplete {
        run.leave("a table without transactions keeps the rows that were written to it");
    }
    // A doubt from an earlier run stands until its statement has been got through.
    let has_old_doubt = run.in_doubt.is_some_and(|position| position >= run.done);
    let is_in_doubt = is_incomplete || run.failed_in_part || has_old_doubt;
    if run.is_half_done {
        // The rollback may have taken back the record of a statement that had committed by itself.
        let doubt = format!("{is_in_doubt} OR in_doubt AND done < {}", run.done);
        let progress = run.ledger.progress();
        run.connection
            .execute(format!("UPDATE {progress} SET in_doubt = ({doubt}) WHERE slot = 1"))?;
    }
    Ok(())
}

/// A statement, with those after it that ask about its outcome. Nothing of ours may come between them.
fn step_from(statements: &[Statement], start: usize) -> Range<usize> {
    let asks_about_previous = |statement: &&Statement| {
        if matches!(statement.effect, Effect::Structure | Effect::Begin | Effect::Commit) {
            return false;
        }
        let words = statement.words();
        words.has_any(&["ROW_COUNT", "FOUND_ROWS", "warning_count"])
            || words.starts_with(&["GET"]) && words.has(&["DIAGNOSTICS"])
    };
    start..start + 1 + statements[start + 1..].iter().take_while(asks_about_previous).count()
}

fn run_step(run: &mut Run<'_>, step: Range<usize>, without_rollback: &[String]) -> Result<()> {
    let statements = &run.file.statements[step.clone()];
    let has = |effect: Effect| statements.iter().any(|statement| statement.effect == effect);
    let writes_for_good = has(Effect::Rows)
        && without_rollback
            .iter()
            .any(|table| statements.iter().any(|statement| statement.words().mentions(table)));

    if has(Effect::Structure) || has(Effect::Unknown) || writes_for_good {
        return run_unprotected(run, step);
    }
    if has(Effect::Rows) {
        return change_rows(run, step);
    }

    match statements[0].effect {
        Effect::LockTables => lock_tables(run, step.start)?,
        Effect::Commit if run.done > 0 && is_writing(run, step.start) => {
            run.save(step.start + 1, false)?;
            run.done = step.start + 1;
            run.execute(step.start)?;
        }
        _ => run.execute(step.start)?,
    }
    execute_all(run, step.start + 1..step.end)
}

/// Whether the statements directly before `position` change rows. A transaction of others may be read-only.
fn is_writing(run: &Run<'_>, position: usize) -> bool {
    run.done == position && run.effect(position - 1) == Effect::Rows
}

fn execute_all(run: &mut Run<'_>, step: Range<usize>) -> Result<()> {
    step.into_iter().try_for_each(|position| run.execute(position))
}

/// `BEGIN` would free the tables that the file has locked, and turning `autocommit` off does not.
fn change_rows(run: &mut Run<'_>, step: Range<usize>) -> Result<()> {
    let needs_transaction = !is_in_transaction(run)?;
    if needs_transaction {
        run.connection.execute("SET autocommit = 0")?;
    }

    execute_all(run, step.clone())?;
    run.save(step.end, false)?;
    run.done = step.end;

    if needs_transaction {
        run.connection.execute("COMMIT; SET autocommit = 1")?;
    }
    Ok(())
}

/// Runs what cannot share a transaction with its record, so that is in doubt meanwhile.
fn run_unprotected(run: &mut Run<'_>, step: Range<usize>) -> Result<()> {
    let statement = &run.file.statements[step.start];
    run.save(run.done, true)?;

    // Until the record is written, any failure leaves the outcome open.
    run.failed_in_part = true;
    if let Err(error) = execute_all(run, step.clone()) {
        let is_untouched =
            is_all_or_nothing(statement) || never_started(statement, run.failure_number);
        run.failed_in_part = step.len() > 1 || !is_untouched;
        return Err(error);
    }
    run.save(step.end, false)?;
    run.done = step.end;
    run.failed_in_part = false;

    // The server has ended any transaction of the file, unless the statement was for other versions.
    if statement.effect == Effect::Structure && !statement.starts_with("/*") {
        run.connection.execute("COMMIT")?;
    }
    Ok(())
}

/// MariaDB drops those of a list that it finds, and the old table before it creates the new one.
fn is_all_or_nothing(statement: &Statement) -> bool {
    let words = statement.words();
    let drops_several = words.starts_with(&["DROP"]) && words.has(&[","]);
    statement.effect == Effect::Structure
        && !drops_several
        && !words.starts_with(&["CREATE", "OR", "REPLACE", "TABLE"])
}

/// A statement that runs others may get such a failure from one of those.
fn never_started(statement: &Statement, failure_number: Option<u16>) -> bool {
    let words = statement.words();
    let runs_others = words.has_any(&["CALL", "EXECUTE"]) || words.has(&[";"]);
    !runs_others && failure_number.is_some_and(|number| REFUSED_AT_ONCE.contains(&number))
}

/// Outside a transaction a savepoint is gone at once. MySQL has no variable that says it.
fn is_in_transaction(run: &mut Run<'_>) -> Result<bool> {
    match run.connection.execute("SAVEPOINT schemast_probe; RELEASE SAVEPOINT schemast_probe") {
        Ok(()) => Ok(true),
        Err(failure) if failure.number == Some(NO_SAVEPOINT) => Ok(false),
        Err(failure) => Err(failure.into()),
    }
}

/// A session that has locked tables can use no others, so ours is locked with them.
fn lock_tables(run: &mut Run<'_>, position: usize) -> Result<()> {
    let statement = &run.file.statements[position];
    let mut sql = statement.sql.clone();
    if let Some(tables) = statement.words().get(1) {
        sql.insert_str(tables.end(), &format!(" {} WRITE, ", run.ledger.progress()));
    }
    run.connection.execute(sql).or_else(|failure| run.judge(position, &failure))
}

/// The `LOCK TABLES` that still holds after these statements.
fn lock_in_force(statements: &[Statement]) -> Option<usize> {
    let last = statements.iter().rposition(|statement| {
        matches!(statement.effect, Effect::LockTables | Effect::UnlockTables | Effect::Begin)
    })?;
    (statements[last].effect == Effect::LockTables).then_some(last)
}

/// Those of engines such as MyISAM.
fn tables_without_rollback(run: &mut Run<'_>) -> Result<Vec<String>> {
    if run.file.statements.iter().all(|statement| statement.effect != Effect::Rows) {
        return Ok(Vec::new());
    }
    let rows = run.connection.query(
        "SELECT table_name FROM information_schema.tables JOIN information_schema.engines USING (engine)
         WHERE table_schema = DATABASE() AND transactions <> 'YES'",
    )?;
    Ok(rows.iter().map(|row| row.text(0)).collect())
}

fn may_make_table_without_rollback(statement: &Statement) -> bool {
    let words = statement.words();
    words.has_at(1, &["TABLE"]) && words.has_any(&["MyISAM", "Aria", "MEMORY", "CSV", "ARCHIVE"])
}
