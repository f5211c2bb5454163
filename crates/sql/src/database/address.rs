//! A database URL. The driver passes over options that it does not know, so each is checked here.

use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use schemast::{Diagnostic, Error, Result};
use schemast_base::codes;
use sqlx::ConnectOptions;
use sqlx::mysql::{MySqlConnectOptions, MySqlSslMode};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::sqlite::SqliteConnectOptions;
use url::Url;

use crate::Flavour;

const CONNECT_TIME: Duration = Duration::from_secs(30);
/// How long a run waits for another program that is writing to the same SQLite file.
const BUSY_TIME: Duration = Duration::from_secs(600);

const SQLITE_OPTIONS: &[&str] = &["mode", "cache", "immutable", "vfs"];
const POSTGRES_OPTIONS: &[&str] = &[
    "sslmode",
    "ssl-mode",
    "sslrootcert",
    "ssl-root-cert",
    "ssl-ca",
    "sslcert",
    "ssl-cert",
    "sslkey",
    "ssl-key",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
    "connect_timeout",
    "statement-cache-capacity",
];
const MYSQL_OPTIONS: &[&str] = &[
    "ssl-mode",
    "sslmode",
    "ssl-ca",
    "sslca",
    "ssl-cert",
    "sslcert",
    "ssl-key",
    "sslkey",
    "tls-sni-servername",
    "charset",
    "collation",
    "socket",
    "timezone",
    "time-zone",
    "connect_timeout",
    "statement-cache-capacity",
];
const AUTHORITY_OPTIONS: &[&str] = &["sslrootcert", "ssl-root-cert", "ssl-ca", "sslca"];

/// Options of libpq, each with a value that asks for what the driver does anyway.
const POSTGRES_GIVENS: &[(&str, &str)] = &[
    ("channel_binding", "disable"),
    ("channel_binding", "prefer"),
    ("client_encoding", "utf8"),
    ("client_encoding", "utf-8"),
    ("gssencmode", "disable"),
    ("gssencmode", "prefer"),
    ("target_session_attrs", "any"),
];

pub(super) enum Options {
    Sqlite(SqliteConnectOptions),
    Postgres(PgConnectOptions),
    Mysql(MySqlConnectOptions),
}

pub(super) struct Address {
    pub(super) options: Options,
    pub(super) connect_time: Duration,
    /// What stands after the `?`.
    query: Query,
    /// The password, as the URL has it.
    secrets: Vec<String>,
}

#[derive(Default)]
struct Query(Vec<(String, String)>);

impl Address {
    /// With `creates`, connecting creates a SQLite file that is missing.
    pub(super) fn parse(url: &str, creates: bool) -> Result<Address> {
        let url = url.trim();
        let flavour = match url.split(':').next() {
            Some("sqlite") => Flavour::Sqlite,
            Some("postgres" | "postgresql") => Flavour::Postgres,
            Some("mysql" | "mariadb") => Flavour::Mysql,
            _ => {
                let message = "a database URL starts with `sqlite:`, `postgres://` or `mysql://`";
                return Err(refusal(message, "for example, sqlite://app.db"));
            }
        };

        let query = Query::of(url, flavour)?;
        let options = match flavour {
            Flavour::Sqlite => Options::Sqlite(sqlite_options(url, &query, creates)?),
            Flavour::Postgres => Options::Postgres(postgres_options(url, &query)?),
            Flavour::Mysql => Options::Mysql(mysql_options(url, &query)?),
        };
        let connect_time = match query.get(&["connect_timeout"]).map(str::parse::<u32>) {
            None => CONNECT_TIME,
            // As for libpq, 0 sets no limit.
            Some(Ok(0)) => Duration::from_secs(u32::MAX.into()),
            Some(Ok(seconds)) => Duration::from_secs(seconds.into()),
            Some(Err(_)) => {
                return Err(refusal(
                    "`connect_timeout` must be a number of seconds",
                    "for example, 10",
                ));
            }
        };
        Ok(Address { options, connect_time, query, secrets: secrets(url) })
    }

    pub(super) fn of_sqlite_file(path: &Path) -> Address {
        Address {
            options: Options::Sqlite(SqliteConnectOptions::new().filename(path)),
            connect_time: CONNECT_TIME,
            query: Query::default(),
            secrets: Vec::new(),
        }
    }

    pub(super) fn flavour(&self) -> Flavour {
        match self.options {
            Options::Sqlite(_) => Flavour::Sqlite,
            Options::Postgres(_) => Flavour::Postgres,
            Options::Mysql(_) => Flavour::Mysql,
        }
    }

    pub(super) fn is_read_only(&self) -> bool {
        self.query.get(&["mode"]) == Some("ro")
            || matches!(self.query.get(&["immutable"]), Some("true" | "1"))
    }

    pub(super) fn has_time_zone(&self) -> bool {
        self.query.get(&["timezone", "time-zone"]).is_some()
    }

    /// The value that PostgreSQL's `options` give to a setting, as `-c name=value` or `--name=value`.
    pub(super) fn postgres_setting(&self, name: &str) -> Option<String> {
        let Options::Postgres(options) = &self.options else { return None };
        // A space in a value has a backslash before it.
        let arguments = options.get_options()?.replace("\\ ", "\0");
        arguments.split_whitespace().rev().find_map(|argument| {
            let (key, value) = argument.split_once('=')?;
            let key = key.strip_prefix("--").or_else(|| key.strip_prefix("-c")).unwrap_or(key);
            key.eq_ignore_ascii_case(name).then(|| value.replace('\0', " "))
        })
    }

    pub(super) fn without_secrets(&self, message: String) -> String {
        self.secrets.iter().fold(message, |message, secret| message.replace(secret, "***"))
    }
}

impl Query {
    fn of(url: &str, flavour: Flavour) -> Result<Query> {
        if flavour != Flavour::Sqlite && url.contains('#') {
            return Err(invalid(flavour));
        }
        let Some((_, text)) = url.split_once('?') else { return Ok(Query::default()) };
        let pairs: Vec<(String, String)> =
            url::form_urlencoded::parse(text.as_bytes()).into_owned().collect();

        let known = match flavour {
            Flavour::Sqlite => SQLITE_OPTIONS,
            Flavour::Postgres => POSTGRES_OPTIONS,
            Flavour::Mysql => MYSQL_OPTIONS,
        };
        for (key, value) in &pairs {
            let is_for_postgres = key.starts_with("options[") && key.ends_with(']')
                || POSTGRES_GIVENS.contains(&(key.as_str(), value.to_lowercase().as_str()));
            if known.contains(&key.as_str()) || flavour == Flavour::Postgres && is_for_postgres {
                continue;
            }
            // After a `?` in a password, this would be a part of that.
            if text.contains('@') {
                return Err(invalid(flavour));
            }
            return Err(unknown_option(key, known, flavour));
        }
        Ok(Query(pairs))
    }

    /// The last value under any of these names.
    fn get(&self, names: &[&str]) -> Option<&str> {
        let pair = self.0.iter().rfind(|(key, _)| names.contains(&key.as_str()));
        pair.map(|(_, value)| value.as_str())
    }

    /// Whether to check the server against the authority that it names. The servers' own clients do
    /// that unasked, and the driver only in a mode that verifies.
    fn needs_verifying_mode(&self) -> Result<bool> {
        if self.get(AUTHORITY_OPTIONS).is_none() {
            return Ok(false);
        }
        match self.get(&["sslmode", "ssl-mode"]).map(str::to_lowercase).as_deref() {
            None | Some("require" | "required") => Ok(true),
            Some(mode) if mode.starts_with("verify") => Ok(false),
            Some(_) => Err(refusal(
                "the URL names a certificate authority, and a TLS mode that would not use it",
                "take one of the two out",
            )),
        }
    }
}

fn sqlite_options(url: &str, query: &Query, creates: bool) -> Result<SqliteConnectOptions> {
    let options = SqliteConnectOptions::from_str(url).map_err(|_| invalid(Flavour::Sqlite))?;
    let file = options.get_filename();
    let mode = query.get(&["mode"]);
    let is_in_memory = mode == Some("memory")
        || url.split('?').next().is_some_and(|path| path.ends_with(":memory:"));

    if !is_in_memory && file.as_os_str().is_empty() {
        return Err(refusal("the URL names no file", "for example, sqlite://app.db"));
    }
    let may_create = !matches!(mode, Some("ro" | "rw"));
    let is_missing = !is_in_memory && !file.exists();
    if is_missing && !may_create {
        let message = format!(
            "there is no database at {}, and the `mode` of the URL creates none",
            file.display()
        );
        let code = if creates { codes::CONNECT } else { codes::NO_DATABASE };
        return Err(Diagnostic::error(code, message)
            .with_help("take `mode` out of the URL")
            .into());
    }
    if is_missing && !creates {
        let fault = Diagnostic::error(
            codes::NO_DATABASE,
            format!("there is no database at {}", file.display()),
        );
        return Err(fault.with_help("`schemast migrate apply` creates it").into());
    }
    Ok(options.create_if_missing(creates && may_create).busy_timeout(BUSY_TIME))
}

fn postgres_options(url: &str, query: &Query) -> Result<PgConnectOptions> {
    let options: PgConnectOptions = server_options(url, Flavour::Postgres)?;
    // Otherwise the driver's own value goes before one from the URL or the server.
    let options = options.extra_float_digits(None);

    let is_verified = matches!(options.get_ssl_mode(), PgSslMode::VerifyFull);
    if query.needs_verifying_mode()? && !is_verified {
        return Ok(options.ssl_mode(PgSslMode::VerifyCa));
    }
    Ok(options)
}

fn mysql_options(url: &str, query: &Query) -> Result<MySqlConnectOptions> {
    let options: MySqlConnectOptions = server_options(url, Flavour::Mysql)?;
    if options.get_database().is_none() {
        return Err(refusal(
            "the URL names no database",
            "end it with one, as mysql://user@host/shop does",
        ));
    }
    if !options.get_charset().to_lowercase().starts_with("utf8") {
        let message = "migrations are UTF-8, and the `charset` of the URL would garble their text";
        return Err(refusal(message, "take it out, or write `charset=utf8mb4`"));
    }

    // As in the client, `ROW_COUNT()` counts the rows that changed.
    let options = options.found_rows(false);
    if query.needs_verifying_mode()? {
        return Ok(options.ssl_mode(MySqlSslMode::VerifyCa));
    }
    Ok(options)
}

fn server_options<T: ConnectOptions>(url: &str, flavour: Flavour) -> Result<T> {
    let url = Url::parse(url).map_err(|_| invalid(flavour))?;
    T::from_url(&url).map_err(|_| invalid(flavour))
}

fn refusal(message: &str, help: &str) -> Error {
    Diagnostic::error(codes::BAD_URL, message).with_help(help).into()
}

/// A URL that does not parse may have been split anywhere, so nothing of it is shown.
fn invalid(flavour: Flavour) -> Error {
    let message =
        format!("cannot connect to the {} database: the URL is not valid", flavour.dialect());
    let help =
        "percent-encode any `@`, `/`, `?` or `#` in the password, and check the options after `?`";
    Diagnostic::error(codes::CONNECT, message).with_help(help).into()
}

fn unknown_option(key: &str, known: &[&str], flavour: Flavour) -> Error {
    let fault = Diagnostic::error(
        codes::BAD_URL,
        format!("the option `{key}` of the URL cannot be followed"),
    );
    if flavour == Flavour::Postgres && ["schema", "currentSchema", "search_path"].contains(&key) {
        return fault.with_help("choose a schema with `?options=-csearch_path%3DNAME`").into();
    }
    fault.choosing(key, known).into()
}

fn secrets(url: &str) -> Vec<String> {
    let after_scheme = url.split_once("://").map_or(url, |(_, rest)| rest);
    let in_authority =
        after_scheme.rsplit_once('@').and_then(|(user, _)| Some(user.split_once(':')?.1));
    let in_query = url.split(['?', '&']).filter_map(|pair| pair.strip_prefix("password="));
    in_authority
        .into_iter()
        .chain(in_query)
        .filter(|secret| !secret.is_empty())
        .map(str::to_owned)
        .collect()
}
