//! What a statement does to the database and to the session.

use super::Words;
use crate::Flavour;
use crate::tokens::{Kind, Syntax};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It changes nothing.
    Read,
    /// It gives the session a value that depends on no row, so another session can repeat it.
    Setting,
    /// It leaves something else in the session alone, such as a computed variable.
    Session,
    Begin,
    Commit,
    Rollback,
    /// MySQL's `LOCK TABLES`.
    LockTables,
    UnlockTables,
    /// It adds an enum type or value unless that exists, so the file can still start over after it.
    AddValue,
    /// It changes rows, and can share a transaction with its record.
    Rows,
    /// It creates, alters or drops something.
    Structure,
    /// It may do anything, as a procedure does.
    Unknown,
}

/// Words before a `(` that change nothing, and give the same for the same arguments in any session.
const STEADY_CALLS: &[&str] = &[
    "and",
    "as",
    "cast",
    "char",
    "coalesce",
    "concat",
    "concat_ws",
    "convert",
    "database",
    "else",
    "find_in_set",
    "greatest",
    "if",
    "ifnull",
    "in",
    "instr",
    "least",
    "left",
    "length",
    "locate",
    "lower",
    "not",
    "nullif",
    "or",
    "regexp_replace",
    "replace",
    "right",
    "select",
    "substr",
    "substring",
    "substring_index",
    "then",
    "trim",
    "upper",
    "version",
    "when",
];

/// Other words before a `(` that change nothing. Any other function may be one that writes.
const READING_CALLS: &[&str] = &[
    "all",
    "any",
    "avg",
    "by",
    "count",
    "exists",
    "found_rows",
    "from",
    "group_concat",
    "having",
    "join",
    "last_insert_id",
    "max",
    "min",
    "now",
    "on",
    "over",
    "pg_sleep",
    "row_count",
    "sleep",
    "sum",
    "union",
    "using",
    "uuid",
    "where",
];

const SESSION_PRAGMAS: &[&str] = &[
    "busy_timeout",
    "cache_size",
    "case_sensitive_like",
    "defer_foreign_keys",
    "foreign_keys",
    "ignore_check_constraints",
    "legacy_alter_table",
    "recursive_triggers",
    "synchronous",
    "temp_store",
    "trusted_schema",
    "writable_schema",
];

const READING_PRAGMAS: &[&str] =
    &["foreign_key_check", "foreign_key_list", "integrity_check", "quick_check", "table_info"];

impl Effect {
    /// Whether the database may differ after it, so that running it twice could do harm.
    pub(crate) fn changes_database(self) -> bool {
        matches!(self, Effect::Rows | Effect::Structure | Effect::Unknown)
    }

    pub(super) fn of(words: &Words<'_>, flavour: Flavour) -> Effect {
        use Flavour::{Mysql, Postgres, Sqlite};
        let Some(first) = words.first() else { return Effect::Read };

        match (first.text.to_uppercase().as_str(), flavour) {
            ("BEGIN", Mysql) if words.has_at(1, &["NOT", "ATOMIC"]) => Effect::Unknown,
            ("BEGIN", _) => Effect::Begin,
            ("START", _) if words.has_at(1, &["TRANSACTION"]) => Effect::Begin,
            ("ROLLBACK", _) if words.has(&["TO"]) => Effect::Session,
            ("COMMIT", _) | ("END", Sqlite | Postgres) => Effect::Commit,
            ("ROLLBACK", _) | ("ABORT", Postgres) => Effect::Rollback,
            ("SAVEPOINT" | "RELEASE" | "PREPARE" | "DEALLOCATE", _) => Effect::Session,
            ("DROP", Mysql) if words.has_at(1, &["PREPARE"]) => Effect::Session,
            ("LOCK", Mysql) if words.is_any_at(1, &["TABLE", "TABLES"]) => Effect::LockTables,
            ("UNLOCK", Mysql) if words.is_any_at(1, &["TABLE", "TABLES"]) => Effect::UnlockTables,
            ("LOCK", Postgres) | ("SHOW", _) => Effect::Read,
            ("SET", Mysql) => of_mysql_set(words),
            ("SET" | "RESET", Postgres) | ("USE", Mysql) => Effect::Setting,
            ("ATTACH" | "DETACH", Sqlite) => Effect::Setting,
            ("PRAGMA", Sqlite) => of_pragma(words),
            ("SELECT", Postgres) if is_set_config(words) => Effect::Setting,
            ("SELECT" | "WITH" | "VALUES" | "(", _) | ("DO", Mysql) => of_query(words, flavour),
            ("INSERT" | "UPDATE" | "DELETE" | "REPLACE" | "MERGE" | "COPY", _) => Effect::Rows,
            ("CREATE" | "DROP", _) if words.is_any_at(1, &["TEMP", "TEMPORARY"]) => {
                if only_calls(words, &[STEADY_CALLS, READING_CALLS]) || !words.has(&["SELECT"]) {
                    Effect::Session
                } else {
                    Effect::Rows
                }
            }
            ("CREATE", _)
                if words.is_any_at(3, &["TEMP", "TEMPORARY"]) && words.has_at(1, &["OR"]) =>
            {
                Effect::Rows
            }
            ("ALTER", Postgres) if words.has(&["ADD", "VALUE", "IF", "NOT", "EXISTS"]) => {
                Effect::AddValue
            }
            ("DO", Postgres) if only_ensures_enum(words) => Effect::AddValue,
            ("CREATE" | "ALTER" | "DROP" | "RENAME" | "TRUNCATE", _) => Effect::Structure,
            ("GRANT" | "REVOKE" | "COMMENT", _) => Effect::Structure,
            _ => Effect::Unknown,
        }
    }
}

fn of_query(words: &Words<'_>, flavour: Flavour) -> Effect {
    let into_variable = flavour == Flavour::Mysql && words.has(&["INTO", "@"]);
    let writes = words.has_any(&["INSERT", "UPDATE", "DELETE", "MERGE"])
        || words.has(&["INTO"]) && !into_variable
        || !only_calls(words, &[STEADY_CALLS, READING_CALLS]);

    if writes {
        Effect::Rows
    } else if into_variable || words.has(&[":", "="]) {
        Effect::Session
    } else {
        Effect::Read
    }
}

fn of_mysql_set(words: &Words<'_>) -> Effect {
    // `@@global.name` without an `=` after it is only read.
    let sets_server = (1..words.len()).any(|position| {
        let is_scope = words.is_any_at(position, &["GLOBAL", "PERSIST", "PERSIST_ONLY"]);
        let is_keyword = position == 1 || words[position - 1].text == ",";
        let is_assigned =
            words.has_at(position + 3, &["="]) || words.has_at(position + 3, &[":", "="]);
        is_scope && (is_keyword || is_assigned)
    });
    if sets_server || words.is_any_at(1, &["PASSWORD", "DEFAULT", "STATEMENT", "RESOURCE"]) {
        return Effect::Unknown;
    }
    if !only_calls(words, &[STEADY_CALLS, READING_CALLS]) || words.has(&["NEXT", "VALUE"]) {
        return Effect::Rows;
    }

    let reads_rows = words.has(&["SELECT"]) && words.has(&["FROM"]);
    let reads_moment = words.has_any(&[
        "CURRENT_TIMESTAMP",
        "CURRENT_DATE",
        "CURRENT_TIME",
        "LOCALTIME",
        "LOCALTIMESTAMP",
        "UTC_TIMESTAMP",
        "UTC_DATE",
        "UTC_TIME",
        "timestamp",
        "identity",
        "last_insert_id",
        "warning_count",
    ]);
    // The next statement that needs one of these uses it up, so it must not be set a second time.
    let is_used_up =
        words.has_any(&["insert_id", "rand_seed1", "rand_seed2", "gtid_next", "gtid_seq_no"]);
    if reads_rows || reads_moment || is_used_up || !only_calls(words, &[STEADY_CALLS]) {
        Effect::Session
    } else {
        Effect::Setting
    }
}

fn of_pragma(words: &Words<'_>) -> Effect {
    match words.pragma() {
        Some(name) if SESSION_PRAGMAS.contains(&name.as_str()) => Effect::Setting,
        Some(name) if READING_PRAGMAS.contains(&name.as_str()) => Effect::Read,
        _ => Effect::Unknown,
    }
}

/// `SELECT set_config('name', 'value', false)`, as pg_dump writes it.
fn is_set_config(words: &Words<'_>) -> bool {
    let other_words = ["SELECT", "pg_catalog", "set_config", "true", "false"];
    words.has(&["set_config", "("])
        && words.iter().all(|token| token.kind != Kind::Word || token.is_any(&other_words))
}

/// A block that creates an enum type or, if that exists, at most adds the values that it lacks.
fn only_ensures_enum(words: &Words<'_>) -> bool {
    let [_, quoted] = words[..] else { return false };
    let Some(body) = quoted.dollar_quoted() else { return false };
    let body = Words::of(body, Syntax::usual(Flavour::Postgres));

    let handler = ["EXCEPTION", "WHEN", "duplicate_object", "THEN"];
    let is_repeatable = |position: usize| {
        let start =
            if body.has_at(position, &handler) { position + handler.len() } else { position };
        let after_name = start + 2 + body.path_at(start + 2).len();
        body.is_any_at(start, &["NULL", "END"])
            || body.has_at(start, &["ALTER", "TYPE"])
                && body.has_at(after_name, &["ADD", "VALUE", "IF", "NOT", "EXISTS"])
    };
    let mut later_statements = (1..body.len()).filter(|&position| body[position - 1].text == ";");
    body.starts_with(&["BEGIN", "CREATE", "TYPE"])
        && body.has(&["AS", "ENUM"])
        && body.has(&handler)
        && later_statements.all(is_repeatable)
}

fn only_calls(words: &Words<'_>, known: &[&[&str]]) -> bool {
    words.array_windows().all(|[name, next]| {
        let is_call = next.text == "(" && matches!(name.kind, Kind::Word | Kind::Name);
        !is_call || known.iter().any(|names| name.is_any(names))
    })
}
