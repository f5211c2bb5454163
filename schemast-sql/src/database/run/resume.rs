//! Whether a file that stopped can go on, in a session that knows nothing of the first.

use schemast::{Diagnostic, Error, Result};

use super::File;
use crate::Flavour;
use crate::database::connection::Failure;
use crate::database::history::{Checksums, History, Stop, by_hand};
use crate::statements::{Effect, Statement, Words};

/// What MySQL says of a statement that has already had its effect: something exists, or does not.
const ALREADY_DONE: [u16; 13] =
    [1022, 1050, 1051, 1054, 1060, 1061, 1091, 1146, 1176, 1304, 1359, 1826, 3822];

/// Something that the first session had, and that no other can be given.
struct Lost {
    kind: LostKind,
    name: String,
    /// The statement that made it.
    origin: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum LostKind {
    Variable,
    Temporary,
    Prepared,
    /// A setting that was computed.
    Setting,
    InsertId,
}

/// Where an earlier run stopped, or `None` for the start.
pub(in crate::database) fn starting_point<'h>(
    file: &File<'_>,
    history: &'h History,
) -> Result<Option<&'h Stop>> {
    let migration = file.migration;
    if !history.is_half_done(migration.version()) {
        if history.records.iter().any(|record| !record.is_whole) {
            let help = "`migrate status` says which, and how to finish it";
            let fault = Diagnostic::error("stopped-migration", "another migration is half done");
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
        let fault =
            Diagnostic::error("stopped-migration", format!("{} is half done", migration.name()));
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
    if let Some(at) = stop.statement_in_doubt(&file.statements)
        && !is_safe_to_repeat(&file.statements[at])
    {
        let cause = "this statement may have run, in whole or in part, and must not run twice";
        return Err(refusal(
            file,
            Some(at),
            cause,
            &format!("see what the database has, and say where to go on with {mark}"),
        ));
    }
    expect_nothing_lost(file, stop.done)?;
    Ok(Some(stop))
}

fn refusal(file: &File<'_>, at: Option<usize>, cause: &str, advice: &str) -> Error {
    let message = format!("{} is half done: {cause}", file.migration.name());
    Diagnostic::error("stopped-migration", message)
        .at(at.map(|at| file.locate(at)))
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
    let adds_unnamed = (0..words.len()).any(|at| {
        let kind = ["INDEX", "KEY", "UNIQUE", "FULLTEXT", "SPATIAL"];
        words[at].is("ADD")
            && (words.is_any_at(at + 1, &["FOREIGN", "CHECK", "PARTITION"])
                || words.is_any_at(at + 1, &kind)
                    && (words.has_at(at + 2, &["("])
                        || words.is_any_at(at + 2, &kind) && words.has_at(at + 3, &["("])))
    });
    !reuses_name && !adds_unnamed && !words.has(&["EXCHANGE"])
}

/// The settings among the first `done` statements that a new session is to repeat.
pub(super) fn settings_before(file: &File<'_>, done: usize) -> Vec<usize> {
    let mut settings = Vec::new();
    let mut before_transaction = 0;
    for (at, statement) in file.statements[..done].iter().enumerate() {
        match statement.effect {
            // These were for one transaction, which is over.
            Effect::Setting if statement.words().starts_with(&["SET", "TRANSACTION"]) => {}
            Effect::Setting => settings.push(at),
            Effect::Begin => before_transaction = settings.len(),
            Effect::Rollback if file.syntax.flavour == Flavour::Postgres => {
                settings.truncate(before_transaction);
            }
            _ => {}
        }
    }
    settings
}

fn expect_nothing_lost(file: &File<'_>, done: usize) -> Result<()> {
    let all: Vec<Words<'_>> = file.statements.iter().map(Statement::words).collect();
    for lost in lost_state(file, &all, done) {
        let Some(user) = first_user(&lost, file, &all, done) else { continue };

        let what = match lost.kind {
            LostKind::Variable => format!("the variable `@{}`", lost.name),
            LostKind::Temporary => format!("the temporary `{}`", lost.name),
            LostKind::Prepared => format!("the prepared statement `{}`", lost.name),
            LostKind::Setting => "the setting".to_owned(),
            LostKind::InsertId => "the id of the row".to_owned(),
        };
        let cause = format!(
            "the rest needs {what} from line {}, which ended with the session that stopped",
            file.locate(lost.origin).line()
        );
        let advice = match lost.kind {
            LostKind::InsertId => "look the id up in this statement".to_owned(),
            _ => format!(
                "make it again with a new statement directly above line {}",
                file.locate(done).line()
            ),
        };
        return Err(refusal(file, Some(user), &cause, &advice));
    }
    Ok(())
}

fn lost_state(file: &File<'_>, all: &[Words<'_>], done: usize) -> Vec<Lost> {
    let mut state: Vec<Lost> = Vec::new();
    for (origin, words) in all[..done].iter().enumerate() {
        let effect = file.statements[origin].effect;
        let mut made: Vec<(LostKind, String)> = Vec::new();

        if let Some(name) = temporary_made_by(words) {
            made.push((LostKind::Temporary, name));
        } else if words.starts_with(&["PREPARE"]) {
            made.extend(words.name_at(1).map(|name| (LostKind::Prepared, name)));
        } else if words.is_any_at(0, &["INSERT", "REPLACE"]) {
            made.push((LostKind::InsertId, String::new()));
        } else if words.is_any_at(0, &["DROP", "DEALLOCATE"]) {
            state.retain(|lost| lost.kind == LostKind::Variable || !words.mentions(&lost.name));
        }

        if file.syntax.flavour == Flavour::Mysql {
            let uses_lost = variables(words).any(|(at, name)| {
                !is_assigned_at(words, at)
                    && state.iter().any(|lost| lost.kind == LostKind::Variable && lost.name == name)
            });
            let is_repeatable = effect == Effect::Setting && !uses_lost;
            let assigned = assigned_variables(words);
            if is_repeatable {
                state.retain(|lost| {
                    lost.kind != LostKind::Variable || !assigned.contains(&lost.name)
                });
            } else {
                made.extend(assigned.into_iter().map(|name| (LostKind::Variable, name)));
                if effect != Effect::Unknown && sets_setting(words) {
                    made.push((LostKind::Setting, String::new()));
                }
            }
            // A procedure or a prepared statement may set any variable that the file has not.
            if words.is_any_at(0, &["CALL", "EXECUTE"]) {
                let known: Vec<String> =
                    all[..origin].iter().flat_map(assigned_variables).collect();
                let later = all[origin..].iter().flat_map(variables).map(|(_, name)| name);
                made.extend(
                    later
                        .filter(|name| !known.contains(name))
                        .map(|name| (LostKind::Variable, name)),
                );
            }
        } else if effect != Effect::Setting && words.has(&["set_config", "("]) {
            made.push((LostKind::Setting, String::new()));
        }

        for (kind, name) in made {
            state.retain(|lost| lost.kind != kind || lost.name != name);
            state.push(Lost { kind, name, origin });
        }
    }
    state
}

/// The first statement from `done` on that needs what is lost, unless one makes it again before.
fn first_user(lost: &Lost, file: &File<'_>, all: &[Words<'_>], done: usize) -> Option<usize> {
    let is_named = |words: &Words<'_>| match lost.kind {
        LostKind::Variable => variables(words).any(|(_, name)| name == lost.name),
        _ => words.mentions(&lost.name),
    };
    // What the file never names again is there for a trigger, or is one.
    let works_unseen = match lost.kind {
        LostKind::Setting => true,
        LostKind::Variable => !all[lost.origin + 1..].iter().any(is_named),
        LostKind::Temporary => all[lost.origin].has(&["TRIGGER"]),
        LostKind::Prepared | LostKind::InsertId => false,
    };

    for (at, words) in all.iter().enumerate().skip(done) {
        let statement = &file.statements[at];
        let (is_remade, is_needed) = match lost.kind {
            LostKind::Variable => {
                let is_read = variables(words)
                    .any(|(at, name)| name == lost.name && !is_assigned_at(words, at));
                (is_named(words) && !is_read, is_read || words.starts_with(&["CALL"]))
            }
            LostKind::Temporary => {
                let is_cleared =
                    words.starts_with(&["DROP", "TEMPORARY", "TABLE", "IF"]) && is_named(words);
                let is_made = temporary_made_by(words)
                    .is_some_and(|name| name.eq_ignore_ascii_case(&lost.name));
                let is_in_block =
                    statement.effect == Effect::Unknown && statement.sql.contains(&lost.name);
                (
                    is_made || is_cleared,
                    is_named(words) || is_in_block || words.starts_with(&["CALL"]),
                )
            }
            LostKind::Prepared => {
                (words.starts_with(&["PREPARE"]) && is_named(words), is_named(words))
            }
            LostKind::Setting => (sets_setting(words) || words.has(&["set_config"]), false),
            LostKind::InsertId => {
                let asks =
                    words.has_any(&["LAST_INSERT_ID", "last_insert_rowid", "lastval", "currval"]);
                (!asks && words.is_any_at(0, &["INSERT", "REPLACE"]), asks)
            }
        };

        if is_remade {
            return None;
        }
        if is_needed || works_unseen && statement.effect.changes_database() {
            return Some(at);
        }
    }
    None
}

fn temporary_made_by(words: &Words<'_>) -> Option<String> {
    if !words.starts_with(&["CREATE"]) && !words.starts_with(&["SELECT"]) {
        return None;
    }
    let keyword = (1..words.len()).find(|&at| {
        words.is_any_at(at, &["TEMP", "TEMPORARY"])
            && words.is_any_at(at - 1, &["CREATE", "REPLACE", "LOCAL", "GLOBAL", "INTO"])
    });
    if let Some(at) = keyword {
        let has_kind = words.is_any_at(at + 1, &["TABLE", "VIEW", "TRIGGER", "SEQUENCE"]);
        return words.name_at(at + 1 + usize::from(has_kind));
    }

    let kind =
        (1..4).find(|&at| words.is_any_at(at, &["TABLE", "VIEW", "FUNCTION", "PROCEDURE"]))?;
    match words.path_at(kind + 1) {
        [schema, _, name] if schema.is("pg_temp") || schema.is("temp") => Some(name.unquoted()),
        _ => None,
    }
}

/// MySQL's user variables, each with the position of its `@`. An account such as `me@host` is none.
fn variables<'w>(words: &'w Words<'_>) -> impl Iterator<Item = (usize, String)> + 'w {
    let has_accounts = words.is_any_at(0, &["GRANT", "REVOKE"])
        || words.has(&["DEFINER", "="])
        || words.has_at(1, &["USER"]);
    (0..words.len())
        .filter(move |_| !has_accounts)
        .filter_map(|at| Some((at, words.variable_at(at)?)))
}

fn assigned_variables(words: &Words<'_>) -> Vec<String> {
    let may_be_set = |at: usize| is_assigned_at(words, at) || words.starts_with(&["CALL"]);
    variables(words).filter(|(at, _)| may_be_set(*at)).map(|(_, name)| name).collect()
}

fn is_assigned_at(words: &Words<'_>, at: usize) -> bool {
    let is_set_target = words.is_any_at(0, &["SET", "GET"])
        && starts_assignment(words, at)
        && words.has_at(at + 2, &["="]);

    // Back over the other names of `INTO @a, @b`.
    let mut first = at;
    while first >= 3 && words[first - 1].text == "," && words[first - 3].text == "@" {
        first -= 3;
    }
    let is_into_target = first > 0 && words[first - 1].is("INTO");
    is_set_target || is_into_target || words.has_at(at + 2, &[":", "="])
}

fn starts_assignment(words: &Words<'_>, at: usize) -> bool {
    let count = |mark: &str| words[..at].iter().filter(|word| word.text == mark).count();
    at == 1
        || at > 0
            && (words[at - 1].is("DIAGNOSTICS")
                || words[at - 1].text == "," && count("(") == count(")"))
}

/// Whether it is a `SET` of anything but user variables.
fn sets_setting(words: &Words<'_>) -> bool {
    words.starts_with(&["SET"])
        && (1..words.len())
            .any(|at| starts_assignment(words, at) && words.variable_at(at).is_none())
}
