//! What a session that stopped has taken with it, and whether the rest of its file needs that.

use schemast::Result;

use super::resume::refusal;
use super::{File, unseen_state};
use crate::Flavour;
use crate::statements::{Effect, Statement, Words};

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
}

/// Refuses to go on after the first `done` statements if the rest needs what those left in the session.
pub(super) fn expect_nothing_lost(file: &File<'_>, done: usize) -> Result<()> {
    let all: Vec<Words<'_>> = file.statements.iter().map(Statement::words).collect();
    for lost in lost_state(file, &all, done) {
        let Some(user) = first_user(&lost, file, &all, done) else { continue };

        let what = match lost.kind {
            LostKind::Variable => format!("the variable `@{}`", lost.name),
            LostKind::Temporary => format!("the temporary `{}`", lost.name),
            LostKind::Prepared => format!("the prepared statement `{}`", lost.name),
            LostKind::Setting if lost.origin < unseen_state::session_start(file, done) => continue,
            LostKind::Setting => {
                return Err(unseen_state::doubt(file, "the setting", lost.origin, user, done));
            }
        };
        let cause = format!(
            "the rest needs {what} from line {}, which ended with the session that stopped",
            file.locate(lost.origin).line()
        );
        let advice = format!(
            "make it again with a new statement directly above line {}",
            file.locate(done).line()
        );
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
        } else if words.is_any_at(0, &["DROP", "DEALLOCATE"]) {
            state.retain(|lost| lost.kind == LostKind::Variable || !words.mentions(&lost.name));
        }

        if file.syntax.flavour == Flavour::Mysql {
            made.extend(follow_variables(&mut state, words, effect));
        }

        for (kind, name) in made {
            state.retain(|lost| lost.kind != kind || lost.name != name);
            state.push(Lost { kind, name, origin });
        }
    }
    state
}

/// Takes the variables that a statement gives a repeatable value out of `state`, and returns what it computes.
fn follow_variables(
    state: &mut Vec<Lost>,
    words: &Words<'_>,
    effect: Effect,
) -> Vec<(LostKind, String)> {
    let uses_lost = variables(words).any(|(position, name)| {
        !is_assigned_at(words, position)
            && state.iter().any(|lost| lost.kind == LostKind::Variable && lost.name == name)
    });
    let assigned = assigned_variables(words);
    if effect == Effect::Setting && !uses_lost {
        state.retain(|lost| lost.kind != LostKind::Variable || !assigned.contains(&lost.name));
        return Vec::new();
    }

    let mut computed: Vec<_> =
        assigned.into_iter().map(|name| (LostKind::Variable, name)).collect();
    if effect != Effect::Unknown && sets_setting(words) {
        computed.push((LostKind::Setting, String::new()));
    }
    computed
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
        LostKind::Prepared => false,
    };

    for (position, words) in all.iter().enumerate().skip(done) {
        let statement = &file.statements[position];
        let (is_remade, is_needed) = match lost.kind {
            LostKind::Variable => {
                let is_read = variables(words)
                    .any(|(position, name)| name == lost.name && !is_assigned_at(words, position));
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
            LostKind::Setting => (false, false),
        };

        if is_remade {
            return None;
        }
        if is_needed || works_unseen && statement.effect.changes_database() {
            return Some(position);
        }
    }
    None
}

fn temporary_made_by(words: &Words<'_>) -> Option<String> {
    if !words.starts_with(&["CREATE"]) && !words.starts_with(&["SELECT"]) {
        return None;
    }
    let keyword = (1..words.len()).find(|&position| {
        words.is_any_at(position, &["TEMP", "TEMPORARY"])
            && words.is_any_at(position - 1, &["CREATE", "REPLACE", "LOCAL", "GLOBAL", "INTO"])
    });
    if let Some(position) = keyword {
        let has_kind = words.is_any_at(position + 1, &["TABLE", "VIEW", "TRIGGER", "SEQUENCE"]);
        return words.name_at(position + 1 + usize::from(has_kind));
    }

    let kind = (1..4)
        .find(|&position| words.is_any_at(position, &["TABLE", "VIEW", "FUNCTION", "PROCEDURE"]))?;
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
        .filter_map(|position| Some((position, words.variable_at(position)?)))
}

fn assigned_variables(words: &Words<'_>) -> Vec<String> {
    let may_be_set =
        |position: usize| is_assigned_at(words, position) || words.starts_with(&["CALL"]);
    variables(words).filter(|(position, _)| may_be_set(*position)).map(|(_, name)| name).collect()
}

fn is_assigned_at(words: &Words<'_>, position: usize) -> bool {
    let is_set_target = words.is_any_at(0, &["SET", "GET"])
        && starts_assignment(words, position)
        && words.has_at(position + 2, &["="]);

    // Back over the other names of `INTO @a, @b`.
    let mut first = position;
    while first >= 3 && words[first - 1].text == "," && words[first - 3].text == "@" {
        first -= 3;
    }
    let is_into_target = first > 0 && words[first - 1].is("INTO");
    is_set_target || is_into_target || words.has_at(position + 2, &[":", "="])
}

fn starts_assignment(words: &Words<'_>, position: usize) -> bool {
    let count = |mark: &str| words[..position].iter().filter(|word| word.text == mark).count();
    position == 1
        || position > 0
            && (words[position - 1].is("DIAGNOSTICS")
                || words[position - 1].text == "," && count("(") == count(")"))
}

/// Whether it is a `SET` of anything but user variables.
fn sets_setting(words: &Words<'_>) -> bool {
    words.starts_with(&["SET"])
        && (1..words.len()).any(|position| {
            starts_assignment(words, position) && words.variable_at(position).is_none()
        })
}
