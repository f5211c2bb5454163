//! What can go wrong, in words that a client may see.

use std::fmt;

use sea_orm::sqlx::error::{DatabaseError, ErrorKind};
use sea_orm::sqlx::mysql::MySqlDatabaseError;
use sea_orm::{DbErr, RuntimeErr, sqlx};

pub use http::StatusCode;

/// The name of a field or an edge, and what is wrong with its value.
pub(crate) type Fault = (String, String);

/// A refusal or a failure. REST answers with its status, and gRPC with the code that goes with that.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    pub status: StatusCode,
    pub detail: String,
    /// Each field at fault, with the cause.
    pub fields: Vec<(String, String)>,
    /// Whether a row with the same unique value exists.
    pub(crate) is_duplicate: bool,
}

impl Error {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Error {
        Error { status, detail: detail.into(), fields: Vec::new(), is_duplicate: false }
    }

    /// 401: the caller is not known.
    pub fn unauthorized() -> Error {
        Error::new(StatusCode::UNAUTHORIZED, "credentials are missing or wrong")
    }

    /// 403: the caller may not do this.
    pub fn forbidden() -> Error {
        Error::new(StatusCode::FORBIDDEN, "this is not allowed")
    }

    /// 422, for one field.
    pub fn invalid(field: impl Into<String>, cause: impl Into<String>) -> Error {
        Error::of_fault((field.into(), cause.into()))
    }

    pub(crate) fn of_fault(fault: Fault) -> Error {
        Error::of_fields(StatusCode::UNPROCESSABLE_ENTITY, vec![fault])
    }

    pub(crate) fn not_found(type_name: &str) -> Error {
        Error::new(StatusCode::NOT_FOUND, format!("there is no such {type_name}"))
    }

    /// The cause goes to the log alone.
    pub(crate) fn internal(cause: impl fmt::Display) -> Error {
        tracing::error!("{cause}");
        Error::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed; its log says why")
    }

    pub(crate) fn of_fields(status: StatusCode, fields: Vec<Fault>) -> Error {
        let causes: Vec<String> =
            fields.iter().map(|(name, cause)| format!("`{name}` {cause}")).collect();
        Error { fields, ..Error::new(status, causes.join("; ")) }
    }

    pub(crate) fn unless_empty(fields: Vec<Fault>) -> Result<(), Error> {
        if fields.is_empty() {
            Ok(())
        } else {
            Err(Error::of_fields(StatusCode::UNPROCESSABLE_ENTITY, fields))
        }
    }

    pub(crate) fn is_refusal(&self) -> bool {
        [StatusCode::UNAUTHORIZED, StatusCode::FORBIDDEN].contains(&self.status)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl std::error::Error for Error {}

impl From<Error> for DbErr {
    fn from(error: Error) -> DbErr {
        DbErr::Custom(error.detail)
    }
}

pub(crate) fn of_database(error: &DbErr) -> Option<&dyn DatabaseError> {
    match error {
        DbErr::Exec(RuntimeErr::SqlxError(cause))
        | DbErr::Query(RuntimeErr::SqlxError(cause))
        | DbErr::Conn(RuntimeErr::SqlxError(cause)) => sqlx::Error::as_database_error(cause),
        _ => None,
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Error {
        if let DbErr::ConnectionAcquire(_) = error {
            return Error::new(StatusCode::SERVICE_UNAVAILABLE, "the database is busy or away");
        }
        match of_database(&error).and_then(for_client) {
            Some(known) => known,
            None => Error::internal(&error),
        }
    }
}

/// What a client may be told of an error of the database. `None` if it is the server's fault.
fn for_client(cause: &dyn DatabaseError) -> Option<Error> {
    let kind = cause.kind();
    let state = cause.code().unwrap_or_default();
    // The first two characters of an SQLSTATE are its class. SQLite has shorter numbers in its place.
    let class = if state.len() == 5 { state.get(..2) } else { None };
    let mysql_number =
        cause.try_downcast_ref::<MySqlDatabaseError>().map(MySqlDatabaseError::number);

    if kind == ErrorKind::UniqueViolation {
        let error = Error::new(StatusCode::CONFLICT, "a row with these values exists");
        return Some(Error { is_duplicate: true, ..error });
    }

    let is_restricted = matches!(&*state, "23001" | "1811");
    let is_rolled_back = class == Some("40");
    let is_busy = matches!(&*state, "5" | "517") || mysql_number == Some(1205);
    let breaks_constraint = matches!(kind, ErrorKind::CheckViolation | ErrorKind::NotNullViolation)
        || class == Some("23");
    let has_bad_value =
        matches!(class, Some("22" | "54")) || matches!(mysql_number, Some(1265 | 1267 | 1366));

    let (status, detail) = if kind == ErrorKind::ForeignKeyViolation {
        (StatusCode::CONFLICT, "rows refer to this one, or it refers to one that does not exist")
    } else if is_restricted {
        (StatusCode::CONFLICT, "rows refer to this one")
    } else if is_rolled_back {
        (StatusCode::CONFLICT, "another change came in between; try again")
    } else if is_busy {
        (StatusCode::SERVICE_UNAVAILABLE, "the database is busy")
    } else if breaks_constraint {
        (StatusCode::UNPROCESSABLE_ENTITY, "the row does not meet a constraint")
    } else if has_bad_value {
        (StatusCode::UNPROCESSABLE_ENTITY, "the database cannot hold one of the values")
    } else {
        return None;
    };
    Some(Error::new(status, detail))
}
