//! What a plan assumes of the session that runs it. A file sets that itself, so that a server's
//! settings cannot change what it means.

use super::{Purpose, Script, comment};
use crate::Flavour::Postgres;
use crate::diff::Steps;
use crate::domain::Domain;
use crate::spelling::SqlType;
use crate::tables::Column;
use crate::{Flavour, tokens};

/// Values are never cut or made up, a key of 0 stays 0, and `||` joins texts as it does under sqlx.
const MYSQL_MODE: &str =
    "'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION,PIPES_AS_CONCAT'";

impl Script {
    /// Puts the settings before the statements, and gives the session its own back after them.
    pub(super) fn wrap_in_mysql_settings(&mut self, steps: &Steps<'_>) {
        let has_backslash = self.statements.iter().any(|statement| statement.contains('\\'));
        if self.is_empty() || self.purpose == Purpose::Export && !has_backslash {
            return;
        }

        let mut settings = vec![
            ("sql_mode", MYSQL_MODE),
            ("time_zone", "'+00:00'"),
            ("foreign_key_checks", "1"),
            ("unique_checks", "1"),
        ];
        if !steps.created.is_empty() {
            settings.push(("default_storage_engine", "InnoDB"));
        }
        if self.reads_rows {
            settings.push(("sql_safe_updates", "0"));
        }
        if self.statements.iter().any(|statement| !statement.is_ascii()) {
            settings.push(("character_set_client", "utf8mb4"));
            settings.push(("collation_connection", "utf8mb4_unicode_ci"));
        }

        let set = |(name, value): (&str, &str)| {
            format!("@schemast_{name} = @@{name}, SESSION {name} = {value}")
        };
        let restore = |(name, _): (&str, &str)| format!("SESSION {name} = @schemast_{name}");
        let mut first = settings.iter().copied().map(set).collect::<Vec<_>>().join(",\n  ");
        let mut last = settings.iter().copied().map(restore).collect::<Vec<_>>().join(",\n  ");

        // Without this one, a required `timestamp` is overwritten by every update of its row. MySQL does
        // not let it be set in a transaction, which sqlx opens, so there it is only checked.
        let mut start = Script::new(Flavour::Mysql, self.purpose);
        if defines_required_timestamp(steps) {
            let setting = ("explicit_defaults_for_timestamp", "1");
            first += &format!("\n  /*M! , {} */", set(setting));
            last += &format!("\n  /*M! , {} */", restore(setting));
            start.guard(
                "explicit_defaults_for_timestamp is off, which makes the server overwrite times",
                "SELECT @@explicit_defaults_for_timestamp AS setting FROM DUAL\n\t\
                 WHERE @@explicit_defaults_for_timestamp = 0 AND VERSION() NOT LIKE '%MariaDB%'",
            );
        }

        let note = comment(
            "The plan assumes these settings. The last statement puts the former ones back.",
        );
        start.statements.insert(0, format!("{note}SET {first}"));
        self.statements.splice(..0, start.statements);
        self.push(format!("SET {last}"));
    }

    /// Puts settings that last as long as the transaction before its statements.
    pub(super) fn start_with_postgres_settings(&mut self, steps: &Steps<'_>) {
        if self.is_empty() || self.purpose == Purpose::Export {
            return;
        }
        let mut start = Script::new(Postgres, self.purpose);
        // The server reads all statements of a query before it runs one, so this cannot be set here.
        if self.statements.iter().any(|statement| has_plain_backslash(statement)) {
            start.guard(
                "standard_conforming_strings is off, which gives backslashes another meaning",
                "SELECT name, setting FROM pg_settings WHERE name = 'standard_conforming_strings' AND setting = 'off'",
            );
        }
        if self.reads_rows {
            start.explain(
                "A policy must not hide rows from a guard or an update.",
                "SET LOCAL row_security = off",
            );
        }

        let mut converted = Vec::new();
        let mut depends_on_formats = false;
        for table in &steps.kept {
            for change in table.changed.iter().filter(|change| change.conversion.needs_leave()) {
                let conversion = &change.conversion;
                let is_plain =
                    |domain: &Domain| matches!(domain, Domain::Integer(_) | Domain::Text(_));
                depends_on_formats |= !is_plain(&conversion.from) || !is_plain(&conversion.to);
                converted.push(&table.old.name);
            }
        }
        if depends_on_formats {
            start.push("SET LOCAL TimeZone = 'UTC'");
            start.push("SET LOCAL DateStyle = 'ISO, YMD'");
            start.push("SET LOCAL IntervalStyle = 'postgres'");
            start.push("SET LOCAL extra_float_digits = 3");
        }
        converted.dedup();
        if !converted.is_empty() {
            start.explain(
                "No row may change between its guard and its conversion.",
                format!("LOCK TABLE {}", Postgres.names(converted)),
            );
        }
        // A check that waits for the commit would keep the table from being altered after an update.
        if self.statements.iter().any(|statement| statement.contains("UPDATE \"")) {
            start.push("SET CONSTRAINTS ALL IMMEDIATE");
        }
        self.statements.splice(..0, start.statements);
    }
}

fn defines_required_timestamp(steps: &Steps<'_>) -> bool {
    let mut columns: Vec<&Column> = steps.created.iter().flat_map(|table| &table.columns).collect();
    for table in &steps.kept {
        columns.extend(&table.columns.added);
        columns.extend(table.changed.iter().map(|change| change.new));
    }
    columns.iter().any(|column| {
        !column.nullable && SqlType::of(&column.sql_type, Flavour::Mysql).base == "timestamp"
    })
}

/// Whether a string that is no `E'..'` has a backslash. Only users' own SQL has such strings.
fn has_plain_backslash(statement: &str) -> bool {
    if !statement.contains('\\') {
        return false;
    }
    tokens::split(statement, Postgres).iter().any(|token| {
        let has_prefix = statement[..token.start].ends_with(['E', 'e']);
        token.text.starts_with('\'') && token.text.contains('\\') && !has_prefix
    })
}
