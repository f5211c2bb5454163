//! Whether a file that stopped can go on, in a session that knows nothing of the first.

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;

use super::{File, lost_state, unseen_state};
use crate::Flavour;
use crate::database::connection::{Connection, Failure};
use crate::database::history::{Checksums, History, Stop, by_hand};
use crate::statements::{Effect, Statement};

/// What MySQL says of a statement that has already had its effect: something exists, or does not.
const ALREADY_DONE: [u16; 13] =
    [1022, 1050, 1051, 1054, 1060, 1061, 1091, 1146, 1176, 1304, 1359, 1826, 3822];

/// Where an earlier run stopped, or `None` for the start.
pub(in crate::database) fn starting_point<'h>(
    connection: &mut Connection,
    file: &File<'_>,
    history: &'h History,
) -> Result<Option<&'h Stop>> {
    let migration = file.migration;
    if !history.is_half_done(migration.version()) {
        if history.records.iter().any(|record| !record.is_whole) {
            let help = "`migrate status` says which, and how to finish it";
            let fault =
                Diagnostic::error(codes::STOPPED_MIGRATION, "another migration is half done");
            return Err(fault.with_help(help).into());
        }
        return Ok(None);
    }

    let stop = history.stop_of(migration.version());
    let Some(stop) = stop.filter(|stop| stop.direction == file.direction) else {
        let mut help = history.explain(migration, file.syntax);
        if let Some(stop) = stop {
            help += &format!("\nor {}", by_hand(migration, stop.direction));
        }
        let fault = Diagnostic::error(
            codes::STOPPED_MIGRATION,
            format!("{} is half done", migration.name()),
        );
        return Err(fault.with_help(help).into());
    };

    let mark = format!("`migrate mark {} --next-line LINE`", migration.version());
    let is_edited = stop.done > file.statements.len()
        || stop.checksum != Checksums::default().of_first(stop.done, &file.statements);
    if is_edited {
        let cause = format!("its first {} statements ran and were edited since", stop.done);
        return Err(refusal(
            file,
            None,
            &cause,
            &format!("bring those back, or say where to go on with {mark}"),
        ));
    }
    if let Some(position) = stop.statement_in_doubt(&file.statements)
        && !is_safe_to_repeat(&file.statements[position])
    {
        let cause = "this statement may have run, in whole or in part, and must not run twice";
        return Err(refusal(
            file,
            Some(position),
            cause,
            &format!("see what the database has, and say where to go on with {mark}"),
        ));
    }
    lost_state::expect_nothing_lost(file, stop.done)?;
    unseen_state::expect_none(connection, file, stop.done)?;
    Ok(Some(stop))
}

/// How far a file that stopped has come, and whether repeating the command would go on with it.
pub(in crate::database) fn outlook(
    connection: &mut Connection,
    file: &File<'_>,
    history: &History,
) -> Result<String> {
    let error = match starting_point(connection, file, history) {
        Ok(_) => return Ok(history.explain(file.migration, file.syntax)),
        Err(error) => error,
    };
    let refusal =
        error.diagnostics().first().filter(|fault| fault.code() == codes::STOPPED_MIGRATION);
    let (Some(refusal), Some(stop)) = (refusal, history.stop_of(file.migration.version())) else {
        return Err(error);
    };

    let prefix = format!("{} is half done: ", file.migration.name());
    Ok(format!(
        "{}; `migrate {}` will refuse to go on, because {}; {}",
        stop.extent(&file.statements, &file.script.source),
        file.direction.command(),
        refusal.message().trim_start_matches(&prefix),
        refusal.help().unwrap_or_default().replace('\n', ", ")
    ))
}

pub(super) fn refusal(
    file: &File<'_>,
    position: Option<usize>,
    cause: &str,
    advice: &str,
) -> Error {
    let message = format!("{} is half done: {cause}", file.migration.name());
    Diagnostic::error(codes::STOPPED_MIGRATION, message)
        .at(position.map(|position| file.locate(position)))
        .with_help(format!("{advice}\nor {}", by_hand(file.migration, file.direction)))
        .into()
}

pub(super) fn shows_it_ran(failure: &Failure) -> bool {
    failure.number.is_some_and(|number| ALREADY_DONE.contains(&number))
}

/// Whether a second run of it fails or changes nothing. One that frees a name and takes it, as a swap
/// does, would succeed again, and so would one that lets the server choose a name.
fn is_safe_to_repeat(statement: &Statement) -> bool {
    let words = statement.words();
    if words.is_any_at(0, &["VACUUM", "ANALYZE", "REINDEX", "OPTIMIZE", "CLUSTER"]) {
        return true;
    }
    if statement.effect != Effect::Structure {
        return false;
    }
    if words.is_any_at(0, &["RENAME", "DROP"]) {
        return !words.has(&[","]) || words.starts_with(&["DROP"]) && words.has(&["IF", "EXISTS"]);
    }
    if !words.starts_with(&["ALTER"]) {
        return !words.has(&["CONCURRENTLY", "ON"]) && !words.has(&["OR", "REPLACE", "TABLE"]);
    }

    let count = |verbs: &[&str]| words.iter().filter(|word| word.is_any(verbs)).count();
    let renames = count(&["RENAME", "CHANGE"]);
    let reuses_name = renames > 1 || renames + count(&["DROP"]).min(1) + count(&["ADD"]).min(1) > 1;
    let adds_unnamed = (0..words.len()).any(|position| {
        let kind = ["INDEX", "KEY", "UNIQUE", "FULLTEXT", "SPATIAL"];
        words[position].is("ADD")
            && (words.is_any_at(position + 1, &["FOREIGN", "CHECK", "PARTITION"])
                || words.is_any_at(position + 1, &kind)
                    && (words.has_at(position + 2, &["("])
                        || words.is_any_at(position + 2, &kind)
                            && words.has_at(position + 3, &["("])))
    });
    !reuses_name && !adds_unnamed && !words.has(&["EXCHANGE"])
}

/// The settings among the first `done` statements that a new session is to repeat.
pub(super) fn settings_before(file: &File<'_>, done: usize) -> Vec<usize> {
    let mut settings = Vec::new();
    let mut before_transaction = 0;
    for (position, statement) in file.statements[..done].iter().enumerate() {
        match statement.effect {
            // These were for one transaction, which is over.
            Effect::Setting if statement.words().starts_with(&["SET", "TRANSACTION"]) => {}
            Effect::Setting => settings.push(position),
            Effect::Begin => before_transaction = settings.len(),
            Effect::Rollback if file.syntax.flavour == Flavour::Postgres => {
                settings.truncate(before_transaction);
            }
            _ => {}
        }
    }
    settings
}
